"""The sidebar's own widgets. Unlike Streamlit's, these sliders report while they are held."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import streamlit as st
from streamlit.components.v2 import component

from vipview import javascript
from vipview.app import live, session


@dataclass(frozen=True)
class Span:
    """The ends of a slider, and whether it is logarithmic or takes whole numbers alone."""

    low: float
    high: float
    log: bool = False
    whole: bool = False


@dataclass(frozen=True)
class Control:
    """One row of a list of options or parameters.

    Args:
        name: What a change is reported under.
        words: Its name on the screen.
        symbol: Stands beside the words, with subscripts as in `δ_{min}`.
        help: Shown on pointing at the row.
        typed: The value that was set, or nothing.
        in_force: The value that holds while none is set.
        choices: Makes it a list to choose from.
        span: Gives it a slider.
        group: Folds it away under this heading.
        button: "dice" draws a random value; "play" moves the slider, whose ends can be typed.
    """

    name: str
    words: str = ""
    symbol: str = ""
    help: str = ""
    typed: str = ""
    in_force: str = ""
    choices: tuple[str, ...] = ()
    span: Span | None = None
    group: str = ""
    button: Literal["", "dice", "play"] = ""


def control_list(
    controls: Sequence[Control],
    key: str,
    write: Callable[[str, str], None],
    write_range: Callable[[str, str, str], None] | None = None,
) -> None:
    """Draws the controls. Each change goes to `write(name, text)` before the page runs again."""
    names = [control.name for control in controls]

    def receive(message: Any) -> None:
        match message:
            case {"request": int(request), "values": dict(values), "ranges": dict(ranges)}:
                for name in names:
                    if isinstance(values.get(name), str):
                        write(name, values[name])
                    match ranges.get(name):
                        case [str(low), str(high)] if write_range:
                            write_range(name, low, high)
                held = message.get("held")
                live.follow(request, held if held in names else None, write_range is None)

    rows = [vars(each) | {"span": each.span and vars(each.span)} for each in controls]
    _mount("controls", key, {"controls": rows}, receive)


def undo_buttons() -> None:
    """Undo and Redo, with their keys. The same script numbers the lines of the text areas."""
    history = session.history()
    data = {"undo": history.can_undo, "redo": history.can_redo}
    _mount("editing", "editing", data, session.travel, width="content")


def _mount(
    name: str, key: str, data: Mapping[str, Any], receive: Callable[[Any], None], **layout: Any
) -> None:
    component(f"vip_{name}", js=javascript.script(f"sidebar/{name}.js"), isolate_styles=False)(
        data=data,
        key=key,
        on_message_change=lambda: receive(st.session_state[key].get("message")),
        **layout,
    )
