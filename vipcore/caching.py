"""Caches that many visitors can share."""

import functools
from collections.abc import Callable, Sized
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        """`functools.cached_property` without the lock that it has in Python 3.11.

        That lock is shared by all instances. One visitor's slow set would hold up everyone's, and
        two properties that need each other could deadlock. Computing a value twice does no harm.
        """

        def __init__(self, function: Callable[[Any], Any]) -> None:
            super().__init__(function)
            self.lock = nullcontext()


__all__ = ["cached_if_short", "cached_property", "cached_up_to"]

_Text = TypeVar("_Text", bound=Sized)
_Result = TypeVar("_Result")


def cached_up_to(
    longest: int, most: int, function: Callable[[_Text], _Result]
) -> Callable[[_Text], _Result]:
    """Remembers `most` results. Those of longer texts are not kept, which bounds the memory.

    A result must never be changed.
    """
    cached = functools.lru_cache(maxsize=most)(function)

    @functools.wraps(function)
    def call(text: _Text) -> _Result:
        return cached(text) if len(text) <= longest else function(text)  # type: ignore[arg-type]

    return call


def cached_if_short(function: Callable[[_Text], _Result]) -> Callable[[_Text], _Result]:
    """Remembers the results for recent lines, since an edit or a drag changes one at most."""
    return cached_up_to(200, 1024, function)
