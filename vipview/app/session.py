"""The visitor's draft: it follows them from page to page, and lives in the address bar."""

import secrets
import threading
from dataclasses import dataclass

import streamlit as st
from cachetools import LRUCache

from vipcore import limits
from vipcore.errors import InputError
from vipview.app.widgets import literal
from vipview.editing import links, watching
from vipview.editing.draft import Draft
from vipview.editing.history import History
from vipview.stage import MODE_LABELS

# From this start the first run that a visitor sees has a rejected step and a growing box.
_FIRST_EXAMPLE, _FIRST_SOLVER, _FIRST_START = "waves", "rjn", "-0.5, 0"
_MOST_TYPED_WORK = 12

# Drafts too large for a link, by a random key in the address, so that a reload keeps them too.
_KEPT: LRUCache[str, Draft] = LRUCache(64)
_KEEPING = threading.Lock()


@dataclass
class Opening:
    """Where a link or a lesson wants the player, until the problem or the run changes."""

    step: int | None = None
    mode: str = "auto"
    run: str | None = None  # the run it was first applied to


def draft() -> Draft:
    """What this visitor has typed and chosen."""
    return st.session_state.draft


def opening() -> Opening:
    """The frame and the view that the player should open on."""
    return st.session_state.setdefault("opening", Opening())


def history() -> History:
    """This visitor's edits, for Undo."""
    return st.session_state.setdefault("history", History())


def typed_work() -> list[Draft]:
    """The visitor's own problems that something else was opened over, the oldest first."""
    return st.session_state.setdefault("typed_work", [])


def adopt(new: Draft, step: int | None = None, mode: str = "auto") -> None:
    """Replaces the draft. Call it from a callback, or follow it with a rerun or a page switch."""
    old: Draft | None = st.session_state.get("draft")
    if old is not None and old is not new:
        history().note(old)
        st.session_state.pop("feedback", None)
        if old.is_own and old.text != new.text:
            others = [kept for kept in typed_work() if kept.text != old.text]
            st.session_state.typed_work = [*others, old][-_MOST_TYPED_WORK:]
    st.session_state.draft, st.session_state.opening = new, Opening(step, mode)


def travel(direction: str) -> None:
    """Undoes or redoes an edit. Call it from a callback."""
    move = history().undo if direction == "undo" else history().redo
    st.session_state.draft = move(draft())


def explore(new: Draft, step: int | None = None, mode: str = "auto") -> None:
    """Opens a draft on the Explore page. Not from a callback."""
    adopt(new, step, mode)
    st.switch_page("pages/explore.py")


def open_link() -> None:
    """Gives a new session the draft in its address, or the first example."""
    if "draft" in st.session_state:
        return
    query = st.query_params.to_dict()
    adopt(_first_draft())
    try:
        opened = _draft_in(query)
    except InputError as error:
        st.toast(literal(str(error)), duration="infinite")
        return
    step, mode = query.get("step", ""), query.get("mode", "")
    is_step = step.isascii() and step.isdigit() and len(step) < 9
    st.session_state.draft = opened or draft()
    adopt(draft(), int(step) if is_step else None, mode if mode in MODE_LABELS else "auto")


def _first_draft() -> Draft:
    first = Draft.of_example(_FIRST_EXAMPLE)
    first.text["start"] = _FIRST_START
    watching.pick(first, _FIRST_SOLVER)
    return first


def _draft_in(query: dict[str, str]) -> Draft | None:
    if "kept" in query:
        with _KEEPING:
            if kept := _KEPT.get(query["kept"]):
                return kept.copy()
        raise InputError("That problem was too large for a link. Open its file instead.", "link")
    if "s" in query:
        return links.decode(query)
    return Draft.of_example(query["example"]) if "example" in query else None


def keep_link() -> None:
    """Writes the draft to the address bar, so that a reload or a copied address has it."""
    query = links.encode(draft())
    if query is None:
        query = {"kept": st.session_state.setdefault("kept", secrets.token_urlsafe(16))}
        if sum(map(len, draft().text.values())) <= 2 * limits.TEXT_BYTES:
            with _KEEPING:
                _KEPT[query["kept"]] = draft().copy()
    shown = st.query_params.to_dict()
    others = {
        key: value for key, value in shown.items() if key not in ("v", "s", "kept", "example")
    }
    if others | query != shown:
        st.query_params.from_dict(query | others)
