"""A problem as text and numbers, checked for form and size but not yet understood."""

import math
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vipcore import limits
from vipcore.errors import InputError

_LARGEST = 1e100


@dataclass(frozen=True)
class Spec:
    """The keys of a problem file. Text may stand for a list of lines."""

    F: tuple[str, ...]
    constraints: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    define: tuple[str, ...] = ()
    start: tuple[float, ...] = ()
    parameters: dict[str, float] = field(default_factory=dict)
    window: dict[str, tuple[float, float]] = field(default_factory=dict)
    run: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    description: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            key: _lines(getattr(self, key), key) for key in ("F", "constraints", "define")
        }
        checked |= {
            key: _text(getattr(self, key), key) for key in ("name", "description", "source")
        }
        checked["variables"] = _names(self.variables)
        checked["start"] = read_numbers(self.start, "start")
        checked["parameters"] = {
            name: read_number(value, f"parameters, {name}")
            for name, value in _table(self.parameters, "parameters").items()
        }
        checked["window"] = {
            name: _range(value, f"window, {name}")
            for name, value in _table(self.window, "window").items()
        }
        checked["run"] = _table(self.run, "run")
        for key, value in checked.items():
            object.__setattr__(self, key, value)
        texts = (*self.F, *self.constraints, *self.define, self.name, self.description, self.source)
        if sum(len(text.encode()) + 1 for text in texts) > limits.TEXT_BYTES:
            raise InputError(f"The problem is longer than {limits.TEXT_BYTES // 1000} kB of text.")


def read_number(value: object, place: str) -> float:
    if isinstance(value, str):
        if re.fullmatch(r"\s*[-−+]?\d+,\d+\s*", value):
            raise InputError(f"'{value[:40]}' is ambiguous. Write decimals with a point.", place)
        value = value.replace("−", "-")
    try:
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise ValueError
        number = float(value)
    except (ValueError, OverflowError):
        shown = f"'{value[:40]}'" if isinstance(value, str) else "This"
        raise InputError(f"{shown} is not a number.", place) from None
    if not math.isfinite(number) or abs(number) > _LARGEST:
        raise InputError("The number must be finite, and below 1e100 in size.", place)
    return number


def read_numbers(value: object, place: str) -> tuple[float, ...]:
    """A list of numbers, or text such as '(1, 2.5)'."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str):
        text = value.strip(" \t\n()[],;")
        mixed = re.search(r"[\s;]", text) and re.search(r"\d,\d", text)
        value = re.split(r"[,;]?\s+|;" if mixed else r"[\s,;]+", text) if text else []
    items = value if isinstance(value, list | tuple) else [] if value is None else [value]
    if len(items) > limits.VARIABLES:
        raise InputError(f"{len(items):,} numbers; the limit is {limits.VARIABLES}.", place)
    return tuple(read_number(item, place) for item in items)


def _range(value: object, place: str) -> tuple[float, float]:
    ends = read_numbers(value, place)
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError("Write [low, high], with low below high.", place)
    return ends[0], ends[1]


def _text(value: object, place: str) -> str:
    if isinstance(value, float | int) and not isinstance(value, bool):
        return str(value) if abs(value) < _LARGEST else str(read_number(value, place))
    if not isinstance(value, str):
        raise InputError("This must be text in quotes.", place)
    return value.encode(errors="replace").decode()


def _lines(value: object, place: str) -> tuple[str, ...]:
    items = value if isinstance(value, list | tuple) else [] if value is None else [value]
    # Blank lines stay, so that messages count lines as the editor does.
    lines = tuple(line for item in items for line in _text(item, place).splitlines() or [""])
    return lines if any(lines) else ()


def _names(value: object) -> tuple[str, ...]:
    names = tuple(re.findall(r"[^\s,;]+", " ".join(_lines(value, "variables"))))
    if len(names) > limits.VARIABLES:
        raise InputError(f"{len(names):,} variables; the limit is {limits.VARIABLES}.", "variables")
    return names


def _table(value: object, place: str) -> dict[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError("This must be a table of name = value.", place)
    if len(value) > limits.PARAMETERS:
        raise InputError(f"{len(value):,} entries; the limit is {limits.PARAMETERS}.", place)
    return dict(value)
