"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something a person typed, opened or chose cannot be used. The text says where and why."""

    def __init__(
        self, cause: str, section: str = "", line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(cause, section, line, column)
        self.cause, self.section, self.line, self.column = cause, section, line, column

    def __str__(self) -> str:
        parts = (
            self.section,
            f"line {self.line}" if self.line else "",
            f"column {self.column}" if self.column else "",
        )
        place = ", ".join(part for part in parts if part)
        return f"{place}: {self.cause}" if place else self.cause


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence to append that names the nearest known word, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(word[:100].lower(), by_lower_case, n=1)
    return f" Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""
