"""Gaussian elimination on sparse rows of whole numbers, within a limit on the work."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction

from vipcore.exact.linear import CONSTANT
from vipcore.exact.polynomials import TooLarge
from vipcore.exact.tableau import whole_numbers

Equation = Mapping[int, Fraction | int]  # its terms sum to 0, with that of CONSTANT among them
_Sparse = dict[int, int]


class Eliminator:
    """Its methods raise TooLarge once they have together used up the work.

    Args:
        work: How many entries may be computed. A long one counts as several.
        check: Is called now and then, so that a run can be stopped.
    """

    def __init__(self, work: float, check: Callable[[], None]) -> None:
        self._work, self._check = work, check

    def solution(self, equations: Iterable[Equation]) -> dict[int, Fraction] | None:
        """One solution, in which the unknowns that it leaves out are 0; None if there is none."""
        rows, pivots = [_sparse(equation) for equation in equations], []
        while rows:
            # Short rows first: a bound fixes its variable, and a band stays a band.
            row = rows.pop(
                min(range(len(rows)), key=lambda i: len(rows[i]) - (CONSTANT in rows[i]))
            )
            if (column := max(row, default=None)) == CONSTANT:
                return None
            if column is not None:
                pivots.append((column, row))
                rows = self._without(column, row, rows)
        values = {CONSTANT: Fraction(1)}
        for column, row in reversed(pivots):
            rest = sum(entry * values[key] for key, entry in row.items() if key in values)
            values[column] = Fraction(-rest, row[column])
        return values

    def is_positive_definite(self, symmetric: Iterable[Equation]) -> bool:
        """By Sylvester's criterion: each pivot has the sign of a quotient of two leading minors."""
        rows = [_sparse(row) for row in symmetric]
        for column in range(len(rows)):
            if rows[0].get(column, 0) <= 0:
                return False
            rows = self._without(column, rows[0], rows[1:])
        return True

    def _without(self, column: int, pivot: _Sparse, rows: list[_Sparse]) -> list[_Sparse]:
        """The rows with that column eliminated. Each is scaled by a positive number only."""
        self._check()
        words = 1 + pivot[column].bit_length() / 400
        self._work -= len(rows) / 10
        for i, row in enumerate(rows):
            if column in row:
                common = math.gcd(pivot[column], row[column]) * (1 if pivot[column] > 0 else -1)
                a, b = pivot[column] // common, row[column] // common
                new = {key: a * entry for key, entry in row.items()}
                for key, entry in pivot.items():
                    new[key] = new.get(key, 0) - b * entry
                divisor = math.gcd(*new.values())
                rows[i] = {key: entry // divisor for key, entry in new.items() if entry}
                self._work -= len(new) * words**2
        if self._work < 0:
            raise TooLarge
        return rows


def _sparse(equation: Equation) -> _Sparse:
    keys = [key for key, entry in equation.items() if entry]
    return (
        dict(zip(keys, whole_numbers(equation[key] for key in keys), strict=True)) if keys else {}
    )
