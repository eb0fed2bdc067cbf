"""What every page stands in: navigation, styles, and the stream of edits."""

import gc
from collections.abc import Callable
from functools import cache, partial

import streamlit as st

from vipcore.errors import InputError
from vipcore.resources import ASSETS, ROOT

# An edit may come from another page than the one that is drawn, so these register their kinds now.
from vipview.app import adapter, choices, dragging, filing, jobs, lessons, roads, session, store  # noqa: F401
from vipview.app.lessons import writing
from vipview.app.widgets import literal
from vipview.player import component

_PAGES = ("explore", "landscapes", "tune", "lessons", "gallery")


def declare_pages() -> st.Page:
    """Gives the page in the address.

    Until this has run once in a process, Streamlit serves pages/ by itself. A tab that outlived a
    restart would then be sent to /explore and back, and those two entries would trap Back.
    """
    pages = [
        st.Page(ROOT / "pages" / f"{name}.py", title=name.title(), default=name == "explore")
        for name in _PAGES
    ]
    return st.navigation(pages, position="top")


def navigate() -> None:
    """Runs the page in the address."""
    st.set_page_config(page_title="VIP Explorer", page_icon=ASSETS / "icon.svg", layout="wide")
    chosen = declare_pages()
    with adapter.listening():
        chosen.run()


@cache
def _spare_imports_from_collection() -> None:
    """Otherwise each full garbage collection walks every library, and holds up all visitors."""
    gc.collect()
    gc.freeze()
    # A run records tens of thousands of objects that all stay in use, so collect less often.
    gc.set_threshold(50_000, 10, 10)


@cache
def _styles() -> str:
    """As one element they are long enough for Streamlit to send them only once."""
    sheets = ("app.css", "answer.css", "sidebar/sidebar.css", "stream/stream.css")
    return f"<style>{''.join((ASSETS / sheet).read_text('utf-8') for sheet in sheets)}</style>"


def page(show: Callable[[], None]) -> None:
    """Runs a page's `show` within the styles and the visitor's session."""
    if not adapter.is_listening():
        navigate()
        return
    st.logo(ASSETS / "logo.svg", icon_image=ASSETS / "icon.svg")
    st.html(_styles())
    _spare_imports_from_collection()
    with jobs.foreground():
        if (last := session.memory().get("page")) is None:
            store.note_arrival()
        elif last != show.__module__:  # a link within the app may name a lesson
            session.work().asked = adapter.query()
        session.memory()["page"] = show.__module__
        adapter.draw(partial(_show, show))


def _show(show: Callable[[], None]) -> None:
    _show_messages()
    with component.hosted_by(dragging.PlayerHost()):
        try:
            show()
            writing.offer_the_run()
        except InputError as error:
            st.error(literal(str(error)))
    if (now := adapter.drawing()) and now.press and now.visitor.answer(now.press):
        session.say("That click came after a change that left it nothing to do.")
    _show_messages()


def _show_messages() -> None:
    said = session.work().said
    while said and not adapter.is_preview():
        st.toast(literal(said[0]), duration="long")
        del said[:1]  # only now, since a rerun may end this drawing at any command
