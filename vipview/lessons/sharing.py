"""A lesson as a file to save, and as the value of ?lesson= in a link."""

from typing import Any

import tomli_w

from vipcore.errors import InputError
from vipcore.files import read_toml
from vipview.editing.links import LONGEST, deflated, inflated
from vipview.lessons.files import lesson_of

# A link's lesson is its file, deflated. No lesson on a server has a name that begins like this.
PREFIX = "~1"
_DEEPEST = 12
_DAMAGED = "This link to a lesson is damaged or cut short. Ask for it again, or for its file."


def as_file(table: dict[str, Any]) -> str:
    return tomli_w.dumps(table, multiline_strings=True)


def from_file(content: bytes | str) -> dict[str, Any]:
    """The table of a lesson from anywhere. Its steps may still be faulty, each by itself."""
    table = read_toml(content)
    if "F" in table and "steps" not in table:
        raise InputError("This is a problem's file and no lesson. Open it on the Explore page.")
    _require_plain(table)
    lesson_of(table)
    return table


def _require_plain(value: Any, depth: int = 0) -> None:
    """TOML has dates and NaN, which the browser could not keep."""
    if depth > _DEEPEST:
        raise InputError("The lesson is nested too deeply.")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _require_plain(item, depth + 1)
    elif not (isinstance(value, str) or (isinstance(value, int | float) and abs(value) < 1e300)):
        raise InputError(f"A lesson holds text and finite numbers, and not {str(value)[:40]}.")


def as_link(table: dict[str, Any]) -> str | None:
    """The lesson as the value of ?lesson=, or None if it is too large for a link."""
    packed = deflated(as_file(table).encode())
    return PREFIX + packed if len(packed) <= LONGEST else None


def from_link(value: str) -> dict[str, Any]:
    if (content := inflated(value.removeprefix(PREFIX))) is None:
        raise InputError(_DAMAGED)
    return from_file(content)
