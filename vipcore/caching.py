"""`cached_property` without the lock that it has in Python 3.11.

That lock is shared by all instances. One visitor's slow set would hold up everyone's, and two
properties that need each other could deadlock. Computing a value twice does no harm here.
"""

import functools
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        def __init__(self, function: Callable[[Any], Any]) -> None:
            super().__init__(function)
            self.lock = nullcontext()


__all__ = ["cached_property"]
