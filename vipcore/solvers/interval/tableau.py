"""Linear programming in whole numbers, with the fraction-free pivots of Edmonds (1967)."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

import numpy as np

from vipcore.arrays import Array

Point = tuple[Fraction, ...]
_FIRST = 2  # a row starts with its constant and its multiple of ε


def whole_numbers(row: Iterable[Fraction | int]) -> list[int]:
    """The smallest positive multiple of the row that has no fractions."""
    ratios = [entry.as_integer_ratio() for entry in row]
    common = math.lcm(*(denominator for _, denominator in ratios))
    scaled = [numerator * (common // denominator) for numerator, denominator in ratios]
    divisor = math.gcd(*scaled) or 1
    return [entry // divisor for entry in scaled]


class Tableau:
    """A polyhedron, as basic variables written in terms of the others; all of them are >= 0.

    The first n rows only track x. A strict inequality v > 0 is v >= ε for an infinitesimal ε.
    A method that returns False has found the polyhedron empty, and leaves the tableau useless.
    """

    def __init__(
        self,
        table: Array,
        scale: int,
        basic: list[int],
        others: list[int],
        check: Callable[[], None],
    ) -> None:
        self.table, self.scale, self.basic, self.others = table, scale, basic, others
        self.n, self.check = len(table) - len(basic), check

    @classmethod
    def of(
        cls,
        n: int,
        free: int,
        rows: Sequence[Sequence[int]],
        zero: Sequence[int],
        check: Callable[[], None],
    ) -> "Tableau | None":
        """The set where each row (constant, coefficients) is >= 0, and those in `zero` are 0.

        Variable i is row i, and variable len(rows) + j is column j. The first `free` columns,
        which start with x, may have either sign. None if the set is empty.
        """
        width = len(rows[0]) - 1 if rows else free
        table = np.zeros((n + len(rows), _FIRST + width), dtype=object)
        table[range(n), range(_FIRST, _FIRST + n)] = 1
        for i, row in enumerate(rows):
            table[n + i, 0], table[n + i, _FIRST:] = row[0], row[1:]
        columns = list(range(len(rows), len(rows) + width))
        tableau = cls(table, 1, list(range(len(rows))), columns[:], check)
        for variable in columns[:free]:
            tableau._eliminate(variable)
        return tableau if all(map(tableau._drop, zero)) and tableau._repair() else None

    def copy(self) -> "Tableau":
        return Tableau(self.table.copy(), self.scale, self.basic[:], self.others[:], self.check)

    def point(self) -> Point:
        return tuple(Fraction(entry, self.scale) for entry in self.table[: self.n, 0])

    def values(self) -> dict[int, int]:
        """The basic variables at the present vertex, times `scale`."""
        return dict(zip(self.basic, self.table[self.n :, 0].tolist(), strict=True))

    def make_zero(self, *variables: int) -> bool:
        return all(map(self._drop, variables)) and self._repair()

    def make_positive(self, variable: int, partner: int | None = None) -> bool:
        """Requires variable > 0, and with it partner = 0."""
        if variable in self.others:
            self.table[:, 1] += self.table[:, _FIRST + self.others.index(variable)]
        else:
            self.table[self.n + self.basic.index(variable), 1] -= self.scale
        return (partner is None or self._drop(partner)) and self._repair()

    def close(self) -> None:
        """Lets strict inequalities hold with equality."""
        self.table[:, 1] = 0

    def extreme(self, axis: int, sign: int) -> tuple[Point, Point | None]:
        """A vertex where sign · x[axis] is largest; or one, and a ray along which it grows."""
        while len(rising := np.flatnonzero(sign * self.table[axis, _FIRST:] > 0)):
            column = _FIRST + min(rising, key=self.others.__getitem__)
            rows = self.n + np.flatnonzero(self.table[self.n :, column] < 0)
            if not len(rows):
                return self.point(), tuple(map(Fraction, self.table[: self.n, column]))
            ratios = [
                (Fraction(self.table[i, 0], -self.table[i, column]), self.basic[i - self.n], i)
                for i in rows
            ]
            self._pivot(min(ratios)[2], column)
        return self.point(), None

    def _eliminate(self, free: int) -> None:
        column = _FIRST + self.others.index(free)
        rows = self.n + np.flatnonzero(self.table[self.n :, column])
        if len(rows):
            self._pivot(rows[0], column)
            self._delete_row(rows[0])
        else:  # nothing limits it, so it is the difference of two variables >= 0
            self.table = np.hstack([self.table, -self.table[:, [column]]])
            self.others.append(-1 - free)

    def _drop(self, variable: int) -> bool:
        """Sets a variable to 0 for good."""
        if variable in self.basic:
            row = self.n + self.basic.index(variable)
            constant, small, *entries = self.table[row].tolist()
            value = constant or small
            usable = [j for j, entry in enumerate(entries) if entry and entry * value <= 0]
            if not usable:
                self._delete_row(row)
                return not value
            self._pivot(row, _FIRST + max(usable, key=lambda j: abs(entries[j])))
        if variable in self.others:
            column = _FIRST + self.others.index(variable)
            self.table = np.concatenate([self.table[:, :column], self.table[:, column + 1 :]], 1)
            self.others.remove(variable)
        return True

    def _repair(self) -> bool:
        """Dual simplex steps to a feasible vertex: greedy at first, then Bland's, which ends."""
        greedy = len(self.table)
        while True:
            starts = self.table[self.n :, :_FIRST].tolist()
            broken = [i for i, start in enumerate(starts) if start < [0, 0]]
            if not broken:
                return True
            rows = {i: self.table[self.n + i, _FIRST:].tolist() for i in broken}
            best = {i: max(entries, default=0) for i, entries in rows.items()}
            if min(best.values()) <= 0:
                return False
            if (greedy := greedy - 1) > 0:
                row = min(broken, key=lambda i: (starts[i][0] << 16) // best[i])
                column = rows[row].index(best[row])
            else:
                row = min(broken, key=self.basic.__getitem__)
                helpful = [j for j, entry in enumerate(rows[row]) if entry > 0]
                column = min(helpful, key=self.others.__getitem__)
            self._pivot(self.n + row, _FIRST + column)

    def _pivot(self, row: int, column: int) -> None:
        self.check()
        table = self.table
        sign = 1 if table[row, column] > 0 else -1
        across, down = table[row] * sign, table[:, column].copy()
        pivot = across[column]
        changed = down.nonzero()[0]
        updated = (table[changed] * pivot - down[changed, None] * across) // self.scale
        if pivot != self.scale:
            same = np.flatnonzero(down == 0)
            table[same] = table[same] * pivot // self.scale
        table[changed] = updated
        table[row], table[:, column] = -across, down * sign
        table[row, column], self.scale = self.scale * sign, pivot
        i, j = row - self.n, column - _FIRST
        self.basic[i], self.others[j] = self.others[j], self.basic[i]

    def _delete_row(self, row: int) -> None:
        self.table = np.concatenate([self.table[:row], self.table[row + 1 :]])
        del self.basic[row - self.n]


def rank(rows: Iterable[Sequence[int]]) -> int:
    pending, found, previous = [list(row) for row in rows], 0, 1
    while pending := [row for row in pending if any(row)]:
        top = pending.pop()
        j = next(j for j, entry in enumerate(top) if entry)
        pending = [
            [(a * top[j] - b * row[j]) // previous for a, b in zip(row, top, strict=True)]
            for row in pending
        ]
        found, previous = found + 1, top[j]
    return found
