"""All that knows Streamlit's ways: its session, its reruns, its widgets' state and its components.

Pages only draw with Streamlit. That lets the route run a page in a thread of its own, where
Streamlit's commands do nothing, and keep the pictures.
"""

import json
import logging
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import count
from typing import Any

import streamlit as st
from streamlit.components.v2 import component
from streamlit.delta_generator import DeltaGenerator

from vipview import javascript
from vipview.app.visitor import CURRENT, Drawing, Visitor, current
from vipview.editing import links

VISITORS: dict[str, Visitor] = {}  # those whose tab is connected, by token

_COPY_PATIENCE = 10.0  # seconds for the browser to hand over its copy of the work
_PART = """export default async (part) =>
  (await (window.vipReady ??= Promise.withResolvers()).promise)(part);"""


@dataclass
class _Line:
    """The stream's way through Streamlit, for one run of the script."""

    message: Any
    receipts: DeltaGenerator
    places: Iterator[int]


_line: ContextVar[_Line | None] = ContextVar("line", default=None)

# Streamlit warns of each command that is given outside its own threads.
logging.getLogger("streamlit.runtime.scriptrunner_utils.script_run_context").addFilter(
    lambda record: CURRENT.get() is None and record.threadName != "MainThread"
)


def visitor() -> Visitor:
    """The visitor whom this thread serves."""
    if (known := CURRENT.get()) is not None:
        return known.visitor if isinstance(known, Drawing) else known
    if "visitor" not in st.session_state:
        st.session_state.visitor = Visitor(query())
    return st.session_state.visitor


def query() -> dict[str, str]:
    """The address as it was when the page was opened or turned."""
    return st.query_params.to_dict()


def drawing() -> Drawing | None:
    """The drawing that this thread is making, if any."""
    return known if isinstance(known := CURRENT.get(), Drawing) else None


def is_preview() -> bool:
    """Whether the page is being drawn for the route, which needs none of its widgets."""
    return bool((now := drawing()) and now.preview)


def _dismiss(token: str) -> None:
    VISITORS.pop(token, None)


@st.cache_resource(scope="session", show_spinner=False, on_release=_dismiss)
def _until_disconnected(token: str) -> str:
    return token


@contextmanager
def listening() -> Iterator[None]:
    """Takes in the browser's message. It stands outside the pages, so it outlives a turn of page.

    The message is the state of a component, and so comes again with every rerun.
    """
    with (receipts := st.container(key="vip-stream")):
        script = javascript.script("sidebar/main.js")
        inbox = component("vip_stream", js=script, isolate_styles=False)(
            key="vip-inbox", on_message_change=lambda: None
        )
    before = _line.set(_Line(inbox.get("message"), receipts, count()))
    try:
        yield
    finally:
        _line.reset(before)


def is_listening() -> bool:
    """Until st.navigation has run once in a process, Streamlit goes to pages/ and skips app.py."""
    return _line.get() is not None


def draw(page: Callable[[], None]) -> None:
    """Applies the edits that have come, and draws the page between two receipts."""
    own, line = visitor(), _line.get()
    VISITORS[_until_disconnected(own.token)] = own
    own.page = page
    own.catch_up()
    own.receive(line and line.message)
    if line and not own.serial and (line.message or links.TOO_LARGE in st.query_params):
        _wait_for_copy(own)
    own.catch_up()
    with current(own.drawing()):
        send_receipt("begun")
        try:
            page()
        except Exception:  # Streamlit shows it. Its own reruns are no Exception.
            if (now := drawing()) and now.press:
                own.answer(now.press)
            _finish(own)
            raise
        _finish(own)


def _wait_for_copy(own: Visitor) -> None:
    """After a restart, or where the address cannot hold the problem, only the browser has it."""
    with current(own.drawing()):
        send_receipt("waiting")
    deadline = time.monotonic() + _COPY_PATIENCE
    while time.monotonic() < deadline and "visitor" in st.session_state:  # a rerun ends this here
        time.sleep(0.05)


def _finish(own: Visitor) -> None:
    own.catch_up()
    send_receipt("drawn")


def send_receipt(stage: str) -> None:
    """Tells the browser how far this drawing is, and what it lacks of the state."""
    line, now = _line.get(), drawing()
    if line is None or now is None:
        return
    with line.receipts:
        receipt = now.visitor.receipt() | {"stage": stage}
        mount(f"vip-receipt-{next(line.places)}", {"receipt": receipt})


def switch_page(name: str) -> None:
    """Turns to another page. Clearing the address would add an entry to the browser's history."""
    st.switch_page(f"pages/{name}.py", query_params=query())


def mount(key: str, data: Mapping[str, Any], **layout: Any) -> None:
    """Hands data to assets/sidebar/main.js. Nothing comes back this way."""
    if not is_preview():
        stamp = now.stamp if (now := drawing()) else None
        part = component("vip_part", js=_PART, isolate_styles=False)
        # Streamlit would search any other data for tables, which takes longer than the rest.
        part(
            data=json.dumps({**data, "stamp": stamp}).encode(),
            key=key.replace("__", "_-"),
            **layout,
        )


def widget(
    kind: Callable[..., Any],
    label: str,
    value: Any,
    changed: Callable[[Any], None],
    key: str,
    settings: Mapping[str, Any],
) -> None:
    """One of Streamlit's own widgets, which shows `value` and reports only what the visitor does.

    A browser sends every widget's value with every rerun, and an old one would pass for a change.
    So a widget that does not hold `value` is replaced by a new one. Its key gains a space, which
    Streamlit leaves out of the CSS class.
    """
    if is_preview():
        return
    keys = visitor().memory.setdefault("widgets", {})
    if st.session_state.get(keys.setdefault(key, key), value) != value:
        keys[key] = key + " " * ((len(keys[key]) - len(key) + 1) % 100)
    own = keys[key]
    if kind.__name__ == "selectbox":
        options = list(settings["options"])
        default = {"index": options.index(value) if value in options else None}
    else:
        is_choice = kind.__name__ in ("segmented_control", "pills", "multiselect")
        default = {"default" if is_choice else "value": value}
    held = [value]

    def report() -> None:
        # Streamlit also calls this for a widget that has come back to the page, as it was.
        if (new := st.session_state[own]) != held[0]:
            held[0] = new
            changed(new)

    kind(label, key=own, on_change=report, **settings, **default)
