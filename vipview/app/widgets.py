"""Streamlit's own widgets, for a page's choices of what to show, and text that stays text."""

import re
from collections.abc import Callable, Mapping, MutableMapping
from functools import partial
from typing import Any

from vipview.app import adapter, session


def literal(text: str) -> str:
    """Markdown that shows exactly this text: no markup, link, emoji or formula."""
    # Links and emoji are found after escapes are read; an invisible joiner breaks them up.
    text = re.sub(
        r":(?=\S)|www(?=\.)|@", "\\g<0>\u2060", " ".join(text.split()), flags=re.IGNORECASE
    )
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)


def bound(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    write: Callable[[Any], object],
    *,
    key: str,
    **settings: Any,
) -> Any:
    """A widget that shows `value`. A change is an edit, which `write` makes."""
    adapter.widget(widget, label, value, partial(session.later, write), key, settings)
    return value


def stored(
    widget: Callable[..., Any],
    label: str,
    store: MutableMapping[str, Any],
    name: str,
    default: Any,
    *,
    key: str,
    **settings: Any,
) -> Any:
    """A widget for store[name]. A value that does not fit it, as from a link, gives way."""
    value = store.get(name, default)
    if not _fits(value, default, settings):
        value = default
    return bound(
        widget, label, value, lambda new: store.__setitem__(name, new), key=key, **settings
    )


def _fits(value: Any, default: Any, settings: Mapping[str, Any]) -> bool:
    if type(value) is not type(default):
        return False
    if isinstance(value, list):
        within = len(value) <= settings.get("max_selections", len(value))
        return within and all(item in settings["options"] for item in value)
    if "options" in settings:
        return value in settings["options"]
    return settings.get("min_value", value) <= value <= settings.get("max_value", value)
