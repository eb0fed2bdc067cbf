"""A WebSocket of the app's own, which answers a message of edits with the new picture.

It spares the browser a rendering of the whole page for each move of the hand. Where it does not
connect, the same messages go through Streamlit.
"""

import asyncio
import json
import logging
import time
from typing import Any
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.routing import WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from vipview.app import adapter, jobs
from vipview.app.dragging import PlayerHost
from vipview.app.visitor import Preview, Visitor, current
from vipview.player import delivery

PROTOCOL = "vip-edits"
LONGEST_MESSAGE = 64_000  # characters; assets/stream/route.js sends longer ones the other way
SHORTEST_GAP = 1 / 60  # seconds from one message to the next
_REFUSED, _TOO_LONG = 1008, 1009

_connections: dict[str, WebSocket] = {}  # by token


def _token_of(socket: WebSocket) -> str | None:
    """The token of a connected visitor, if a page of this very origin offers one."""
    origin, host = urlsplit(socket.headers.get("origin", "")), socket.headers.get("host", "")
    is_own = origin.scheme in ("http", "https") and origin.netloc.lower() == host.lower()
    # It travels as a subprotocol, since proxies write addresses to their logs.
    match socket.scope.get("subprotocols"):
        case [protocol, token] if is_own and protocol == PROTOCOL and token in adapter.VISITORS:
            return str(token)
    return None


async def _serve(socket: WebSocket) -> None:
    try:
        token = _token_of(socket)
    except ValueError:  # an Origin that is no address
        token = None
    if token is None:
        await socket.close(_REFUSED)
        return
    await socket.accept(PROTOCOL)
    _connections[token] = socket
    try:
        await socket.close(await _converse(socket, token))
    except WebSocketDisconnect:
        pass
    finally:
        if _connections.get(token) is socket:
            del _connections[token]


async def _converse(socket: WebSocket, token: str) -> int:
    """Answers one message at a time, on a visitor's newest connection. Gives the reason to end."""
    while True:
        received = await socket.receive()
        if received["type"] == "websocket.disconnect":
            raise WebSocketDisconnect
        text, visitor, began = received.get("text"), adapter.VISITORS.get(token), time.monotonic()
        if text is None or visitor is None or _connections.get(token) is not socket:
            return _REFUSED
        if len(text) > LONGEST_MESSAGE:
            return _TOO_LONG
        try:
            message = json.loads(text)
        except (ValueError, RecursionError):
            return _REFUSED
        await socket.send_text(await run_in_threadpool(_answer, visitor, message))
        await asyncio.sleep(began + SHORTEST_GAP - time.monotonic())


def _answer(visitor: Visitor, message: Any) -> str:
    """The receipt, with the pictures unless they are better left to a drawing of the whole page."""
    preview = Preview()
    with jobs.foreground():
        visitor.receive(message)
        drawing = visitor.drawing(preview)
        if drawing.held:
            jobs.wait_for_others()
        answer: dict[str, Any] = {"stamp": drawing.stamp}
        try:
            with current(drawing):
                visitor.page()
        except Exception as error:  # The page meets it again, and has room to say so.
            preview.pictures.clear()
            if not isinstance(error, jobs.TakesLong):
                logging.getLogger(__name__).exception("A page failed in a preview.")
    with current(visitor):
        arrays = PlayerHost().notes
    for key, data in preview.pictures.items():
        arrays[key] = delivery.leave_out_repeats(data, arrays.get(key, ()))
    shown = vars(preview) if preview.pictures else {}
    return json.dumps(answer | visitor.receipt() | shown)


ROUTES = [WebSocketRoute("/{base_path:path}vip-edits", _serve)]
