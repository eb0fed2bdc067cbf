"""Lets a function be traced although it fills np.zeros(n) or calls math.sin.

Those need plain numbers. So a copy of the function is made, whose global names for them stand for
forms that take formulas too. The user's own function and modules are not changed.
"""

import math
from collections.abc import Callable
from functools import partial
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from scipy import special

from vipcore.formula.python.traced import ENTRYWISE, TracedArray, clip


def _is_float(dtype: Any) -> bool:
    return dtype is None or np.issubdtype(dtype, np.floating)


def _filled(value: int, shape: Any, dtype: Any = None) -> np.ndarray:
    if not _is_float(dtype):
        return np.full(shape, value, dtype)
    return np.full(shape, value, object).view(TracedArray)


def _array(convert: Callable[..., np.ndarray], values: Any, dtype: Any = None) -> np.ndarray:
    array = convert(values)
    is_traced = array.dtype == object and _is_float(dtype)
    return array.view(TracedArray) if is_traced else convert(values, dtype)


def _log(x: Any, base: Any = None) -> Any:
    return np.log(x) if base is None else np.log(x) / np.log(base)


_STAND_INS: dict[Any, Callable[..., Any]] = {
    np.zeros: partial(_filled, 0),
    np.empty: partial(_filled, 0),
    np.ones: partial(_filled, 1),
    np.array: partial(_array, np.array),
    np.asarray: partial(_array, np.asarray),
    **{
        getattr(math, name): getattr(np if hasattr(np, name) else special, name)
        for name in ENTRYWISE.keys() & vars(math)
    },
    np.clip: clip,
    math.log: _log,
}
_BY_ID = {id(original): stand_in for original, stand_in in _STAND_INS.items()}


class _Module:
    """NumPy or math, with the stand-ins in their places."""

    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._module, name)
        return _BY_ID.get(id(value), value)


def with_stand_ins(function: Any) -> Any:
    """A copy of the function, and of those beside it in its module, that uses the stand-ins."""
    if not isinstance(function, FunctionType):
        return function
    names: dict[str, Any] = {}

    def copied(original: FunctionType) -> FunctionType:
        copy = FunctionType(
            original.__code__, names, None, original.__defaults__, original.__closure__
        )
        copy.__kwdefaults__ = original.__kwdefaults__
        return copy

    for name, value in list(function.__globals__.items()):
        if value is np or value is math:
            names[name] = _Module(value)
        elif isinstance(value, FunctionType) and value.__globals__ is function.__globals__:
            names[name] = copied(value)
        else:
            names[name] = _BY_ID.get(id(value), value)
    return copied(function)
