"""Visitors without a browser. Each sends what a browser would, on loopback.

A server from before the stream of edits is sent Streamlit's widget values instead.
"""

import asyncio
import json
import math
import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from typing import Any

from streamlit.components.v2.bidi_component.main import _make_trigger_id
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

PATIENCE = 60.0  # seconds for one answer


class Visitor:
    """One session. Like a browser, it names the messages that it holds, which are not resent."""

    def __init__(self, connection: ClientConnection, query: str, page: str) -> None:
        self.connection, self.query, self.page = connection, query, page
        self.widgets: dict[str, str] = {}  # their ids, by key and by label
        self.fragments: dict[str, str] = {}  # the fragment that each widget stands in, by its id
        self.held: dict[str, ForwardMsg] = {}
        self.text = ""  # the Markdown and the progress of the last answer
        self.received = 0  # bytes
        self.pictured_at = math.inf  # when the last edit's picture first came, by either way
        self.route: ClientConnection | None = None
        self.message: dict[str, Any] = {"token": None, "serial": 0, "edits": [], "copy": 0}

    async def ask(self, *changed: WidgetState, fragment: str = "") -> float:
        """Has the page run with these widget values, and gives the seconds until it has ended."""
        request, began = BackMsg(), time.perf_counter()
        state = request.rerun_script
        state.query_string, state.page_name = self.query, self.page
        state.fragment_id = fragment
        state.widget_states.widgets.extend(changed)
        state.cached_message_hashes.extend(list(self.held)[-6:])
        self.text = ""
        await self.connection.send(request.SerializeToString())
        while not self._is_last(await asyncio.wait_for(self.connection.recv(), PATIENCE)):
            pass
        return time.perf_counter() - began

    async def type(self, name: str, text: str) -> float:
        """Sets a field of the editor, and gives the seconds until the whole page is drawn."""
        self.pictured_at = math.inf
        if self.route is None:
            return await self.ask(WidgetState(id=self.widgets[f"text.{name}"], string_value=text))
        edit = {"kind": "text", "name": name, "value": text, "number": self.message["serial"] + 1}
        seconds = await self._by_route(edits=[edit], held=None)
        state = json.dumps({"message": self.message})
        return seconds + await self.ask(WidgetState(id=self.widgets["vip-inbox"], json_value=state))

    async def drag(self, move: dict[str, Any]) -> float:
        """Moves a handle on Explore, and gives the seconds until the picture has come."""
        if self.route is None:
            return await self._trigger("explore.player", "event", move)
        return await self._by_route(held={"kind": "drag", "key": "explore.player", "value": move})

    async def _by_route(self, **contents: Any) -> float:
        assert self.route
        self.message |= contents | {"serial": self.message["serial"] + 1}
        began = time.perf_counter()
        await self.route.send(json.dumps(self.message))
        answer = await asyncio.wait_for(self.route.recv(), PATIENCE)
        self.received += len(answer)
        self._note(json.loads(answer))
        return time.perf_counter() - began

    def _note(self, receipt: dict[str, Any]) -> None:
        self.message["token"] = receipt["stamp"]["token"]
        if receipt.get("pictures"):
            self._note_picture()
        if work := receipt.get("work"):
            self.message |= {"copy": work["number"], "edits": []}

    def _note_picture(self) -> None:
        self.pictured_at = min(self.pictured_at, time.monotonic())

    async def press(self, label: str) -> float:
        return await self.ask(WidgetState(id=self.widgets[label], trigger_value=True))

    async def _trigger(self, key: str, event: str, value: object) -> float:
        """What a component's `setTriggerValue` sends."""
        payload = json.dumps([{"event": event, "value": value}])
        trigger = _make_trigger_id(self.widgets[key], "events")
        state = WidgetState(id=trigger, json_trigger_value=payload)
        own = WidgetState(id=self.widgets[key], json_value="{}")
        return await self.ask(own, state, fragment=self.fragments[self.widgets[key]])

    def _is_last(self, data: str | bytes) -> bool:
        assert isinstance(data, bytes)
        self.received += len(data)
        message = ForwardMsg.FromString(data)
        if message.ref_hash:
            message = self.held.pop(message.ref_hash)
        if message.metadata.cacheable:
            self.held[message.hash] = message
        match message.WhichOneof("type"):
            case "script_finished":
                return message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
            case "page_info_changed":
                self.query = message.page_info_changed.query_string
            case "delta" if kind := message.delta.new_element.WhichOneof("type"):
                element = getattr(message.delta.new_element, kind)
                assert kind != "exception", "\n".join([element.message, *element.stack_trace])
                self.text += element.body if kind in ("markdown", "alert") else ""
                self.text += element.text if kind == "progress" else ""
                if kind == "bidi_component" and "vip-receipt" in element.id:
                    data = json.loads(element.bytes)
                    self._note(data["receipt"] | data)
                if kind == "bidi_component" and element.id.endswith("explore.player"):
                    self._note_picture()
                if identity := getattr(element, "id", ""):
                    self.fragments[identity] = message.delta.fragment_id
                    self.widgets[identity.split("-", 2)[-1]] = identity
                    self.widgets[getattr(element, "label", "")] = identity
        return False


@asynccontextmanager
async def visit(url: str, query: str, page: str = "") -> AsyncIterator[Visitor]:
    """A visitor who has opened a page of the server at `url` with this query."""
    address = url.replace("http", "ws", 1)
    plain: dict[str, Any] = {"max_size": None, "ping_interval": None, "proxy": None}
    plain |= {"open_timeout": PATIENCE, "origin": url}
    async with AsyncExitStack() as stack:
        connection = await stack.enter_async_context(connect(f"{address}/_stcore/stream", **plain))
        visitor = Visitor(connection, query.lstrip("?"), page)
        await visitor.ask()
        if token := visitor.message["token"]:
            route = connect(f"{address}/vip-edits", subprotocols=["vip-edits", token], **plain)
            visitor.route = await stack.enter_async_context(route)
        yield visitor
