"""Who may use the route, and how much, on a small server of its own on loopback."""

import json
import re
import socket
import threading
from contextlib import contextmanager
from functools import partial
from importlib import import_module

import pytest
import uvicorn
from starlette.applications import Starlette
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from vipcore.resources import ROOT
from vipview.app import adapter, jobs, route, shell
from vipview.app.visitor import Visitor


@pytest.fixture(scope="module")
def host():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(Starlette(routes=route.ROUTES), log_config=None))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        yield f"127.0.0.1:{listener.getsockname()[1]}"
        server.should_exit = True
        thread.join()


@pytest.fixture
def visitor(monkeypatch):
    own = Visitor({"example": "disk"})
    monkeypatch.setitem(adapter.VISITORS, own.token, own)
    return own


@contextmanager
def opened(host, token, origin="http://{}", path="vip-edits"):
    settings = {"origin": origin and origin.format(host), "proxy": None, "open_timeout": 60}
    with connect(f"ws://{host}/{path}", subprotocols=[route.PROTOCOL, token], **settings) as line:
        yield line


def renaming(token, serial):
    made = {"kind": "text", "name": "name", "value": str(serial), "number": serial}
    return json.dumps({"token": token, "serial": serial, "edits": [made]})


def end_of(line):
    with pytest.raises(ConnectionClosed) as closed:
        line.recv(60)
    return closed.value.rcvd.code


@pytest.mark.parametrize("path", ["vip-edits", "under/a/path/vip-edits"])
def test_the_pages_own_origin_and_token_are_answered(host, visitor, path):
    with opened(host, visitor.token, path=path) as line:
        line.send(renaming(visitor.token, 1))
        assert json.loads(line.recv(60))["work"]["applied"] == 1
    assert visitor.work.draft.text["name"] == "1"


@pytest.mark.parametrize("origin", [None, "null", "http://127.0.0.1:1", "http://[", "file://{}"])
def test_another_origin_is_refused(host, visitor, origin):
    with pytest.raises(InvalidStatus, match="403"), opened(host, visitor.token, origin):
        pass


def test_an_unknown_token_is_refused_and_so_is_one_whose_tab_has_gone(host, visitor):
    with pytest.raises(InvalidStatus, match="403"), opened(host, "unknown"):
        pass
    with opened(host, visitor.token) as line:
        del adapter.VISITORS[visitor.token]
        line.send(renaming(visitor.token, 1))
        assert end_of(line) == 1008


@pytest.mark.parametrize(
    ("message", "code"),
    [(" " * (route.LONGEST_MESSAGE + 1), 1009), ("{", 1008), (b"{}", 1008)],
    ids=["long", "no JSON", "bytes"],
)
def test_a_long_or_unreadable_message_ends_the_connection(host, visitor, message, code):
    with opened(host, visitor.token) as line:
        line.send(message)
        assert end_of(line) == code


@pytest.mark.parametrize("page", ["explore", "landscapes", "tune.page", "lessons"])
def test_each_page_gives_its_picture_outside_streamlit(host, visitor, page, monkeypatch, caplog):
    monkeypatch.setattr(jobs, "_QUICK", 600.0)
    visitor.page = partial(shell._show, import_module(f"vipview.app.{page}").show)
    held = {"kind": "option", "solver": "auto", "name": "seed", "value": "1"}
    with opened(host, visitor.token) as line:
        line.send(json.dumps({"token": visitor.token, "serial": 1, "edits": [], "held": held}))
        pictures = json.loads(line.recv(600)).get("pictures", {})
    assert any(each.get("panels") for each in pictures.values()), caplog.text


def test_only_the_adapter_touches_streamlits_state():
    """Outside Streamlit's threads, all visitors would share it."""
    sources = (ROOT / "vipview" / "app").rglob("*.py")
    pattern = re.compile(r"st\.(session_state|query_params|fragment)")
    assert [path.name for path in sources if pattern.search(path.read_text("utf-8"))] == [
        "adapter.py"
    ]


def test_a_visitor_has_one_connection_and_its_messages_are_spaced(host, visitor, monkeypatch):
    monkeypatch.setattr(route, "SHORTEST_GAP", 0.05)
    with opened(host, visitor.token) as old, opened(host, visitor.token) as new:
        began = route.time.monotonic()
        for serial in range(1, 6):
            new.send(renaming(visitor.token, serial))
        assert [json.loads(new.recv(60))["stamp"]["serial"] for _ in range(5)] == [1, 2, 3, 4, 5]
        assert route.time.monotonic() - began >= 0.19  # a slow host only adds to it
        old.send(renaming(visitor.token, 6))
        assert end_of(old) == 1008
