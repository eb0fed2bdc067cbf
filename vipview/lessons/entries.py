"""Takes values out of the tables of a lesson file, and says what is wrong with a bad one."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from vipcore.errors import InputError, suggestion

_NOUNS = {str: "text in quotes", int: "a whole number", list: "a list", dict: "a table"}
_NOUNS[bool] = "true or false"


@contextmanager
def within(place: str) -> Iterator[None]:
    """Puts the place before any fault found inside."""
    try:
        yield
    except InputError as error:
        section = ", ".join(filter(None, [place, error.section]))
        raise InputError(error.cause, section, error.line, error.column) from None


def checked(
    table: Any, kinds: Mapping[str, type], required: Collection[str] = ()
) -> dict[str, Any]:
    """The table, once its keys are known and their values of the right kinds."""
    if not isinstance(table, dict):
        raise InputError("It must be a table.")
    for key, value in table.items():
        if not isinstance(value, kind := kinds[one_of(key, kinds, "key")]):
            raise InputError(f"'{key}' must be {_NOUNS[kind]}.")
    for key in required:
        if not table.get(key):
            raise InputError(f"'{key}' is missing.")
    return table


def one_of(word: Any, known: Collection[str], noun: str) -> str:
    """The word if it is a known one, and otherwise an InputError that calls it a `noun`."""
    if not isinstance(word, str) or word not in known:
        hint = suggestion(str(word), known) or f" Choose from: {', '.join(known)}."
        raise InputError(f"Unknown {noun} '{str(word)[:60]}'.{hint}")
    return word
