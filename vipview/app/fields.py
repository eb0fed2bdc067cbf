"""Fields and buttons that hold no state of their own: what is done to them is a numbered edit.

assets/sidebar/ draws them. Each is given its value and the edit that it sends, as in
`text("F", draft.text["F"], edit("text", name="F"))`.
"""

import re
from base64 import b64decode
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal

from vipcore.errors import InputError
from vipview.app import adapter, session
from vipview.editing.draft import as_unicode
from vipview.editing.edits import Edit, edit

_LARGEST_FILE = 1_000_000  # bytes
_group: ContextVar[list[dict[str, Any]] | None] = ContextVar("group", default=None)


def part(kind: str, label: str, *, key: str = "", width: Any = "stretch", **settings: Any) -> None:
    """Draws one of the parts in assets/sidebar/main.js. The functions below pass these on.

    Args:
        key: Tells it from the page's other parts, where its label does not.
        width: As for Streamlit's elements.
        settings: `help`, a tooltip in plain text; `is_unlabelled`, to hide the label; and what
            the part itself takes.
    """
    spec = {"type": kind, "label": label, "key": key or _key_of(label), **settings}
    if (group := _group.get()) is not None:
        group.append(spec)
    else:
        adapter.mount(spec["key"], {"part": spec}, width=width)


def _key_of(label: str) -> str:
    return re.sub(r"\W+", "-", label).strip("-")


@contextmanager
def group(
    key: str, layout: Literal["column", "row", "folder"] = "column", label: str = "", **more: Any
) -> Iterator[None]:
    """Draws the parts in the block as one element, which is quicker. `is_open` opens a folder."""
    parts: list[dict[str, Any]] = []
    before = _group.set(parts)
    try:
        yield
    finally:
        _group.reset(before)
    part(layout, label, key=key, parts=parts, **more)


def text(label: str, value: str, sends: Edit, *, lines: int = 2, **more: Any) -> None:
    """A text field of at least so many lines, with an optional `placeholder`."""
    part("text" if lines > 1 else "line", label, value=value, edit=sends, lines=lines, **more)


def choice(
    label: str, options: Mapping[str, str], value: str | None, sends: Edit, **more: Any
) -> None:
    """A list that can be searched. `options` gives the words for each value."""
    part("choice", label, options=list(options.items()), value=value, edit=sends, **more)


def switch(label: str, options: Sequence[str], value: str | None, sends: Edit, **more: Any) -> None:
    """A row of a few alternatives."""
    part("switch", label, options=list(options), value=value, edit=sends, **more)


def checkbox(label: str, value: bool, sends: Edit, **more: Any) -> None:
    """A tick box."""
    part("checkbox", label, value=value, edit=sends, **more)


def button(label: str, sends: Edit, **more: Any) -> None:
    """A button. It may be `is_primary` or `is_disabled`, and have a Material `icon`.

    Its `shortcut` is a key, such as "PageDown". `with_view` adds the first player's `frame` and
    `mode` to the edit. One that `is_single` ignores the second click of a double click.
    """
    part("button", label, edit=sends, **{"width": "content", **more})


def upload(label: str, endings: Sequence[str], sends: Edit, **more: Any) -> None:
    """A field for a file. `uploaded` reads the value that it sends."""
    part("upload", label, endings=list(endings), largest=_LARGEST_FILE, edit=sends, **more)


def uploaded(value: Any) -> tuple[str, bytes]:
    """The name and the contents of a file from `upload`."""
    try:
        return as_unicode(value["name"]), b64decode(value["base64"])
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError("It did not arrive whole.") from None


def kept(name: str, default: Any) -> Any:
    """What a kept field holds. It outlives a reload, but is in no link and no step of Undo."""
    value = session.work().kept.get(name, default)
    if type(value) is not type(default):
        return default
    return as_unicode(value) if isinstance(value, str) else value


def kept_text(label: str, name: str, default: str, **more: Any) -> str:
    """A kept text field, and its text."""
    text(label, value := kept(name, default), edit("keep", name=name), **{"key": name, **more})
    return value


def kept_switch(label: str, name: str, options: Sequence[str], **more: Any) -> str:
    """A kept row of alternatives, and the one that is chosen, at first the first."""
    value = value if (value := kept(name, "")) in options else options[0]
    switch(label, options, value, edit("keep", name=name), **{"key": name, **more})
    return value


def kept_checkbox(label: str, name: str, default: bool, **more: Any) -> bool:
    """A kept tick box, and whether it is ticked."""
    checkbox(label, value := kept(name, default), edit("keep", name=name), **{"key": name, **more})
    return value


def press_of(key: str) -> Edit | None:
    """The press that waits for this key. Every earlier edit is in the draft, and no later one."""
    now = adapter.drawing()
    return now.press if now and now.press and now.press.get("key") == key else None


def pressed(label: str, *, key: str = "", **more: Any) -> bool:
    """A button that waits its turn, and whether that turn is now."""
    button(label, edit("press", key=(key := key or _key_of(label))), key=key, **more)
    press = press_of(key)
    return press is not None and adapter.visitor().answer(press)


def download(
    label: str, name: str, contents: Callable[[], str | bytes], *, key: str = "", **more: Any
) -> None:
    """A button that waits its turn, and then saves `contents()` as a file of this name."""
    button(label, edit("press", key=(key := key or _key_of(label))), key=key, **more)
    if press := press_of(key):
        answer_with_file(press, lambda: (name, contents()))


def answer_with_file(press: Edit, make: Callable[[], tuple[str, str | bytes]]) -> None:
    """Ends a press with the name and the contents that `make` gives, or with why there are none."""
    try:
        name, made = make()
    except InputError as error:
        adapter.visitor().answer(press)
        session.say(f"No file was made. {error}")
    else:
        adapter.visitor().answer(press, name, made.encode() if isinstance(made, str) else made)
    adapter.send_receipt("begun")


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


def control_list(controls: Sequence[Control], key: str, sends: Edit) -> None:
    """Rows whose sliders report while they are held. Each adds its `name` to the edit.

    The typed ends of a slider are sent as an edit of the kind "range".
    """
    rows = [vars(each) | {"span": each.span and vars(each.span)} for each in controls]
    part("controls", "", key=key, controls=rows, edit=sends)
