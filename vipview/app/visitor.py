"""The server's end of one tab's stream of edits. assets/stream/stream.js is the other end.

The browser numbers its edits, and repeats each in every message until a receipt says that it was
applied. So a message may be lost, late or doubled, and may come by either of two ways.
"""

import secrets
import threading
from base64 import b64encode
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count
from typing import Any
from urllib.parse import urlencode

from vipcore.errors import InputError
from vipview.editing import edits, links
from vipview.editing.draft import Draft
from vipview.editing.edits import Change, Edit
from vipview.editing.history import Record
from vipview.editing.work import Opening, Work


@dataclass
class Preview:
    """What a drawing for the route keeps of a page: the players' data and a few words, by key."""

    pictures: dict[str, dict[str, Any]] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    unchanged: list[str] = field(default_factory=list)
    is_news: bool = False  # the whole page should follow at once


@dataclass
class Drawing:
    """One drawing of a page. It shows one state, whatever edits come in meanwhile.

    Args:
        draft: With the move of a held slider or handle in it.
        held: That move.
        stamp: Tells the browser which state this is.
        press: A press of a button, which waits for this drawing to reach the button.
        preview: If given, the drawing goes there and not to Streamlit.
    """

    visitor: "Visitor"
    draft: Draft
    held: Edit | None
    stamp: dict[str, Any]
    press: Edit | None
    preview: Preview | None = None


# The visitor whose edit is being applied, or the drawing that is being made, in this thread.
CURRENT: ContextVar["Visitor | Drawing | None"] = ContextVar("current", default=None)


@contextmanager
def current(what: "Visitor | Drawing") -> Iterator[None]:
    """Sets CURRENT for a block."""
    before = CURRENT.set(what)
    try:
        yield
    finally:
        CURRENT.reset(before)


class Visitor:
    """Threads of Streamlit and of the route share it.

    Attributes:
        token: A secret that admits the tab to the route, and tells this session from others.
        memory: What pages keep between drawings. A reload loses it.
        page: Draws the page that the visitor is on.
        later: Changes from Streamlit's own widgets, which follow the edits that came with them.
    """

    def __init__(self, query: Mapping[str, str]) -> None:
        self.token, self.lock, self.work = secrets.token_urlsafe(24), threading.RLock(), Work()
        self.memory: dict[str, Any] = {}
        self.page: Callable[[], None] = lambda: None
        self.later: list[Change] = []
        self.serial = 0  # of the browser's latest message
        self._held: Edit | None = None
        self._held_draft: Draft | None = None
        self._press: Edit | None = None
        self._file: dict[str, Any] | None = None
        self._copy = 0  # the number of the state that the browser keeps
        self._is_restored = False
        self._address = "", ""
        self._ticks = count(1)
        if links.TOO_LARGE not in query:
            self.change(lambda work: edits.open_address(work, dict(query)))
        if not self.work.entry:
            self.work.history.past.clear()
            self.change(lambda work: edits.open_address(work, {}))

    def change(self, change: Change) -> None:
        """Applies an edit."""
        with self.lock, current(self):
            self._held_draft = None
            edits.apply(self.work, change)

    def receive(self, message: Any) -> None:
        """Applies a message's new edits in order, up to any press of a button."""
        match message:
            case {"token": self.token, "serial": int(serial), "edits": list(sent)}:
                with self.lock:
                    if serial > self.serial:
                        self.serial = serial
                        self._read(message, [each for each in sent if _is_numbered(each)])

    def _read(self, message: dict[str, Any], sent: list[Edit]) -> None:
        copy, held = message.get("copy"), message.get("held")
        self._copy = copy if isinstance(copy, int) else 0
        self._held, self._held_draft = held if isinstance(held, dict) else None, None
        if "work" in message and not self._is_restored:
            self._restore(message["work"])
        self._is_restored = True
        if self._file and all(each["number"] != self._file["number"] for each in sent):
            self._file = None
        for each in sent:
            if each["number"] <= self.work.applied:
                continue
            if each.get("kind") == "press":
                self._press = each
                return
            self.work.applied = each["number"]
            self.change(edits.change_of(each))

    def _restore(self, snapshot: Any) -> None:
        try:
            work = Work.restored(snapshot)
        except InputError as error:
            work = self.work
            work.said.append(str(error))
        work.number = max(self._copy, self.work.number) + 1
        # The address has the viewer's step after a reload, and an older one after a restart.
        work.opening = self.work.opening if self.serial == 1 else Opening()
        self.work = work

    def catch_up(self) -> None:
        """Applies the changes from Streamlit's widgets, and numbers any that a page has made."""
        with self.lock:
            while self.later:
                self.change(self.later.pop(0))
            if Record.of(self.work.draft) != self.work.history.past[-1]:
                self.change(lambda work: None)

    def drawing(self, preview: Preview | None = None) -> Drawing:
        """The present state, for a page to draw."""
        with self.lock, current(self):
            if self._held and self._held_draft is None:
                self._held_draft = edits.tried(self.work, edits.change_of(self._held))
            stamp = {"token": self.token, "serial": self.serial, "applied": self.work.applied}
            stamp["tick"] = next(self._ticks)
            draft, press = self._held_draft or self.work.draft, None if preview else self._press
            return Drawing(self, draft, self._held, stamp, press, preview)

    def answer(self, press: Edit, name: str = "", contents: bytes | None = None) -> bool:
        """Ends a press, with a file if it asked for one. False if another drawing has done so."""
        with self.lock:
            if press["number"] <= self.work.applied:
                return False
            self._press, self.work.applied = None, press["number"]
            self.work.number += 1
            if contents is not None:
                data = b64encode(contents).decode()
                self._file = {"number": press["number"], "name": name, "base64": data}
            return True

    def receipt(self) -> dict[str, Any]:
        """What the browser lacks of the state, and any file that it has asked for."""
        with self.lock:
            if self.work.number <= self._copy:
                return {}
            present = self.work.history.past[-1]
            if self._address[0] != present.name:
                query = links.encode(self.work.draft) or {links.TOO_LARGE: "1"}
                self._address = present.name, urlencode(query)
            snapshot = self.work.snapshot(self._copy) | {"address": self._address[1]}
            return {"work": snapshot, "file": self._file}


def _is_numbered(sent: Any) -> bool:
    return isinstance(sent, dict) and isinstance(sent.get("number"), int)
