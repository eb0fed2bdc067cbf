"""While a slider or a handle is held a page does less, and its picture goes by the route."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vipview.app import adapter, session
from vipview.app.widgets import literal

Colour = Literal["success", "info", "warning", "error"]


@dataclass(frozen=True)
class Held:
    """What is in the visitor's hand.

    Args:
        name: Such as "start", or the name of a parameter or an option.
        is_option: Whether it is an option of the solver.
        is_handle: Whether it is a handle on the picture.
        move: For a handle, the browser's message, as `Drag.read` takes it.
    """

    name: str
    is_option: bool = False
    is_handle: bool = False
    move: Any = None

    @property
    def changes_landscape(self) -> bool:
        """Whether it is a parameter or a part of S, and not an option or a point."""
        if self.is_handle:
            return not self.name.startswith(("start", "probe", "centre"))
        return not self.is_option


def held() -> Held | None:
    """What is being dragged or slid just now."""
    match (now := adapter.drawing()) and now.held:
        case {"kind": "drag", "value": {"name": str(name)} as move}:
            return Held(name, is_handle=True, move=move)
        case {"kind": kind, "name": str(name)}:
            return Held(name, is_option=kind == "option")
    return None


def is_hurried() -> bool:
    """Whether only the picture and the live words are wanted. The rest of the page follows."""
    return adapter.is_preview() or held() is not None


@contextmanager
def words(key: str, markup: Callable[[], str]) -> Iterator[None]:
    """A part of the page that keeps up with the picture: HTML stands in until it is drawn again."""
    if (now := adapter.drawing()) and now.preview:
        now.preview.words[key] = markup()
    with st.container(key=f"live-{key}"):
        yield


def depending_on(signature: str) -> DeltaGenerator | None:
    """A container that is not marked as behind while this digest stays. A preview gets None."""
    if (now := adapter.drawing()) and now.preview:
        now.preview.unchanged.append(signature)
        return None
    # Under a new key all its formulas would be typeset again, so an element holds the digest.
    place = st.container(key="depending", gap=None)
    place.html(f'<i data-depends-on="{signature}"></i>')
    return place


def html(key: str, markup: str) -> None:
    """Like st.html, but it keeps up with the picture. Users' text in it must be escaped."""
    with words(key, lambda: markup):
        st.html(markup)


def caption(key: str, text: str) -> None:
    """A caption of plain text that keeps up with the picture."""
    with words(key, lambda: f'<p class="vip-small">{escape(text)}</p>'):
        st.caption(literal(text))


def alert(
    key: str,
    kind: Colour,
    text: str,
    headline: str = "",
    icon: str = "",
) -> None:
    """A coloured box of plain text that keeps up with the picture. `icon` is a Material symbol."""
    # Other news is worth a drawing of the whole page, which is also what a screen reader hears.
    if (now := adapter.drawing()) and now.preview:
        now.preview.is_news |= session.memory().get(f"live.{key}") != (kind, headline)
    else:
        session.memory()[f"live.{key}"] = kind, headline
    markup = f'<p class="vip-alert vip-{kind}"><i>{icon}</i><b>{escape(headline)}</b> '
    with words(key, lambda: f"{markup}{escape(text)}</p>"):
        getattr(st, kind)(
            f"**{literal(headline)}** " * bool(headline) + literal(text),
            icon=f":material/{icon}:" if icon else None,
        )
