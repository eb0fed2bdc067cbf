"""A problem as text and numbers, checked for form and size but not yet understood."""

import math
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from vipcore import limits
from vipcore.errors import InputError

_LARGEST = 1e100
_ITEM = re.compile(r"(?:\[[^\[\]]{0,200}\]|[^\s,;])+")  # x, or u[1..m, 1..n] with its comma
_DOTS = re.compile(  # x1, x2, ..., xn
    r"\b([^\W\d_]{1,60})_?1[, ]{1,3}(?:\1_?2[, ]{1,3})?(?:\.\.\.|…)[, ]{1,3}\1_?(\w{1,9})"
)
_INFINITY = re.compile(r"([-−+]?)(?:(?:np\.|math\.)?[iI]nf|∞|\\infty)")
_POWER = re.compile(r"([-+]?)([0-9]{1,9}) ?(?:\^|\*\*) ?(-?[0-9]{1,2})")
Number = float | Fraction
Parameter = Number | tuple[Number, ...] | tuple[tuple[Number, ...], ...]


@dataclass(frozen=True)
class Spec:
    """The keys of a problem file, as `Problem` describes them. Text may stand for a list of lines.

    A parameter is kept as a float, as a Fraction if no short decimal is exact, or as a tuple of
    those (a vector) or of such tuples (a matrix).
    """

    F: tuple[str, ...]
    constraints: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    define: tuple[str, ...] = ()
    start: tuple[float, ...] = ()
    parameters: dict[str, Any] = field(default_factory=dict)
    window: dict[str, tuple[float, float]] = field(default_factory=dict)
    run: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    description: str = ""
    source: str = ""
    picture: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            key: _lines(getattr(self, key), key)
            for key in ("F", "constraints", "define", "picture")
        }
        checked |= {
            key: _text(getattr(self, key), key) for key in ("name", "description", "source")
        }
        checked["variables"] = _names(self.variables)
        checked["start"] = read_numbers(self.start, "start")
        checked["parameters"] = {
            name: read_parameter(value, f"parameters, {name}")
            for name, value in _table(self.parameters, "parameters").items()
        }
        checked["window"] = {
            name: _range(value, f"window, {name}")
            for name, value in _table(self.window, "window").items()
        }
        checked["run"] = _table(self.run, "run")
        for key, value in checked.items():
            object.__setattr__(self, key, value)
        texts = [*self.F, *self.constraints, *self.define, *self.picture]
        texts += [self.name, self.description, self.source]
        if sum(len(text.encode()) + 1 for text in texts) > limits.TEXT_BYTES:
            raise InputError(f"The problem is longer than {limits.TEXT_BYTES // 1000} kB of text.")
        if sum(np.size(value) for value in self.parameters.values()) > limits.ENTRIES:
            raise InputError(
                f"There are more than {limits.ENTRIES:,} numbers in all.", "parameters"
            )

    @property
    def scalar_parameters(self) -> dict[str, float]:
        """The parameters that are single numbers, which a slider or a diagram can vary."""
        return {k: float(v) for k, v in self.parameters.items() if not isinstance(v, tuple)}


def read_parameter(value: object, place: str) -> Parameter:
    """A number, a vector or a matrix, from Python's or NumPy's types or from text.

    Text may be 1/3, 10^3, [1, 2], [2 1; 1 2] or [[2, 1], [1, 2]].
    """
    if not isinstance(value, str | list | tuple | np.generic) and hasattr(value, "shape"):
        if math.prod(value.shape) > limits.ENTRIES:
            raise InputError(f"It has more than {limits.ENTRIES:,} entries.", place)
        value = np.asarray(value.toarray() if hasattr(value, "toarray") else value).tolist()
    if isinstance(value, str):
        value = _cells(value, place)
    if not isinstance(value, list | tuple | range):
        return _exact_number(value, place)
    rows: list[Any] = [
        row.tolist() if isinstance(row, np.ndarray) else row for row in value[: limits.ENTRIES + 1]
    ]
    lengths = [len(row) if isinstance(row, list | tuple) else None for row in rows]
    if not rows or 0 in lengths:
        raise InputError("A vector or a matrix needs at least one entry.", place)
    if sum(length or 1 for length in lengths) > limits.ENTRIES:
        raise InputError(f"It has more than {limits.ENTRIES:,} entries.", place)
    for number, length in enumerate(lengths, 1):
        if length != lengths[0]:
            cause = (
                f"Row {number} has length {length or 1}, but row 1 has length {lengths[0] or 1}."
            )
            raise InputError(cause, place)
    if lengths[0] is None:
        return tuple(_entry(entry, place) for entry in rows)
    return tuple(tuple(_entry(entry, place) for entry in row) for row in rows)


def parameter_text(value: Parameter) -> str:
    """A parameter as one would type it. `read_parameter` gives the same value back."""
    if not isinstance(value, tuple):
        return str(value) if isinstance(value, Fraction) else repr(float(value)).removesuffix(".0")
    rows = [row for row in value if isinstance(row, tuple)]
    if len(rows) > 1:
        return "[" + "; ".join(" ".join(map(parameter_text, row)) for row in rows) + "]"
    return "[" + ", ".join(map(parameter_text, value)) + "]"


def parameter_as_data(value: Parameter) -> Any:
    """A parameter in the types of TOML and JSON: a fraction or inf becomes text."""
    if isinstance(value, tuple):
        return [parameter_as_data(entry) for entry in value]
    return str(value) if isinstance(value, Fraction) or math.isinf(value) else value


def _cells(text: str, place: str) -> str | list[str] | list[list[str]]:
    """The entries of a vector or a matrix in text, or the text itself if it is one number."""
    if len(text) > limits.TEXT_BYTES:
        raise InputError(f"It is longer than {limits.TEXT_BYTES // 1000} kB.", place)
    text = re.sub(
        r"\\(?:begin|end)\{[pb]?matrix\}", lambda m: "[]"["end" in m[0]], text.strip("$ \t\n")
    )
    text = re.sub(r"^(?:np\.|numpy\.)?array\((.*)\)$", r"\1", text, flags=re.DOTALL)
    text = text.replace("\\\\", ";").replace("&", " ").translate(str.maketrans("(){}", "[][]"))
    bare = re.sub(r"(?:'|\^T|ᵀ|\.T)$", "", text) if text.startswith("[") else text
    if not (bare.startswith("[") and bare.endswith("]")):
        if re.fullmatch(r"[^\s,;]+(?:[,;]\s+[^\s,;]+)+", text):
            raise InputError("Put a vector in brackets, as in [1, 2].", place)
        return text
    inside = re.sub(r" ?/ ?", "/", re.sub(r"[^\S\n]+", " ", bare[1:-1].strip(" ,;\t\r\n")))
    is_nested = inside.startswith("[") and inside.endswith("]")
    lines = re.split(r"\][\s,;]*\[", inside[1:-1]) if is_nested else re.split(r";|(?<!,)\n", inside)
    rows = []
    for line in filter(None, (line.strip(" ,\n") for line in lines)):
        if (tight := re.search(r"\d,\d", line)) and re.search(r"[\d.,]\s+[-−+\d.]", line):
            raise InputError(f"'{tight[0]}' is ambiguous. Write decimals with a point.", place)
        rows.append(re.split(r"\s*,\s*|\s+", line))
    if bare != text and len({*map(len, rows)}) == 1:  # transposed
        return [list(column) for column in zip(*rows, strict=True)]
    return rows[0] if len(rows) == 1 and not is_nested else rows


def _entry(value: object, place: str) -> Number:
    """An entry of a vector may be infinite, as a bound that is absent."""
    if isinstance(value, str) and (sign := _INFINITY.fullmatch(value.strip())):
        return -math.inf if sign[1] in ("-", "−") else math.inf
    is_infinite = isinstance(value, float | np.floating) and math.isinf(value)
    return float(value) if is_infinite else _exact_number(value, place)  # type: ignore[arg-type]


def _exact_number(value: object, place: str) -> Number:
    """A float, unless the number is a fraction that no short decimal equals."""
    if isinstance(value, str):
        text = value.replace("−", "-").strip()
        if parts := re.fullmatch(r"([-+]?[0-9.]{1,100}) ?/ ?([0-9.]{1,100})", text):
            top, bottom = (
                Fraction(repr(read_number(p, place))) if "." in p else int(p)
                for p in parts.groups()
            )
            if not bottom:
                raise InputError("This divides by zero.", place)
            value = Fraction(top, bottom)
        elif parts := _POWER.fullmatch(re.sub(r"\[(-?\d+)\]$", r"\1", text)):
            if not int(parts[2]) and int(parts[3]) < 0:
                raise InputError("This divides by zero.", place)
            value = int(parts[1] + "1") * Fraction(parts[2]) ** int(parts[3])
        elif re.search(r"\b(pi|sqrt|exp|log)\b|[π√]", text):
            raise InputError(f"'{text[:40]}' is not a number. A formula goes under define.", place)
    number = read_number(value, place)
    if isinstance(value, numbers.Rational) and (value.denominator != 1 or abs(number) >= 2**53):
        value = Fraction(int(value.numerator), int(value.denominator))
    is_exact = not isinstance(value, Fraction) or Fraction(repr(number)) == value
    return value if isinstance(value, Fraction) and not is_exact else number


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
    text = _DOTS.sub(r"\1[1..\2]", " ".join(_lines(value, "variables")))
    names = tuple(_ITEM.findall(text))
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
