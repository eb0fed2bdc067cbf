"""The visitor's work, as pages read and change it."""

from collections.abc import Callable
from typing import Any

from vipview.app import adapter
from vipview.app.visitor import CURRENT
from vipview.editing.draft import Draft
from vipview.editing.work import Opening, Work


def work() -> Work:
    """All that this visitor has made. It is for reading: see `edit`."""
    own = adapter.visitor()
    with own.lock:
        return own.work


def draft() -> Draft:
    """What this visitor has typed and chosen, with the move of anything in their hand."""
    return now.draft if (now := adapter.drawing()) else work().draft


def opening() -> Opening:
    """The frame and the view that the player should open on."""
    return work().opening


def memory() -> dict[str, Any]:
    """What pages keep between drawings, and can do without after a reload."""
    return adapter.visitor().memory


def say(message: str) -> None:
    """Shows a short message in plain text."""
    work().said.append(message)


def edit(change: Callable[..., object], *arguments: Any) -> None:
    """Makes a call that changes `draft()` or `work()` the next edit. Follow it with a rerun."""
    own = adapter.visitor()
    own.change(lambda _: change(*arguments))
    if now := adapter.drawing():
        CURRENT.set(own.drawing(now.preview))


def later(change: Callable[..., object], *arguments: Any) -> None:
    """Like `edit`, for the callback of a Streamlit widget: it follows what was typed before."""
    adapter.visitor().later.append(lambda _: change(*arguments))


def explore(new: Draft, step: int | None = None, mode: str = "auto") -> None:
    """Opens a draft on the Explore page. Not from a callback."""
    edit(work().open, new, step, mode)
    adapter.switch_page("explore")
