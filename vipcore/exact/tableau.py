"""Linear programming in whole numbers, with the fraction-free pivots of Edmonds (1967)."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress

Point = tuple[Fraction, ...]
_SCALE, _FIRST = 2, 3  # a row starts with its constant, its multiple of ε and its denominator


def whole_numbers(row: Iterable[Fraction | int]) -> list[int]:
    """The smallest positive multiple of the row that has no fractions."""
    tops, bottoms = zip(*[entry.as_integer_ratio() for entry in row], strict=True)
    if (common := math.lcm(*bottoms)) > 1:
        tops = tuple(top * (common // bottom) for top, bottom in zip(tops, bottoms, strict=True))
    divisor = math.gcd(*tops)
    return [top // divisor for top in tops] if divisor > 1 else list(tops)


@dataclass(slots=True)
class Tableau:
    """A polyhedron, as basic variables written in terms of the others; all of them are >= 0.

    The first n rows only track x. A strict inequality v > 0 is v >= ε for an infinitesimal ε.
    A method that returns False has found the polyhedron empty, and leaves the tableau useless.
    Copies share rows, so a row is replaced and never changed.
    """

    n: int
    rows: list[list[int]]
    scale: int  # the latest pivot, and the denominator of the rows that it changed
    basic: list[int]
    others: list[int]
    check: Callable[[], None]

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
        tableau = cls.unsolved(n, width, rows, check)
        for variable in tableau.others[:free]:
            tableau._eliminate(variable)
        return tableau if tableau.make_zero(*zero) else None

    @classmethod
    def unsolved(
        cls, n: int, width: int, rows: Sequence[Sequence[int]], check: Callable[[], None]
    ) -> "Tableau":
        """The rows as basic variables in terms of `width` columns, whatever their signs."""
        table = [[0, 0, 1] + [0] * i + [1] + [0] * (width - i - 1) for i in range(n)]
        table += [[row[0], 0, 1, *row[1:]] for row in rows]
        columns = range(len(rows), len(rows) + width)
        return cls(n, table, 1, list(range(len(rows))), list(columns), check)

    def copy(self) -> "Tableau":
        return Tableau(self.n, self.rows[:], self.scale, self.basic[:], self.others[:], self.check)

    def without_x(self) -> "Tableau":
        """A copy that does not track x, so that its pivots are quicker."""
        return Tableau(
            0, self.rows[self.n :], self.scale, self.basic[:], self.others[:], self.check
        )

    def with_x(self, origin: "Tableau") -> "Tableau":
        """The closure of this polyhedron, tracking x again. It descends from origin.without_x()."""
        self.close()
        width = _FIRST + len(self.others)
        known = dict(zip(self.basic, map(self._rescaled, self.rows), strict=True))
        for j, variable in enumerate(self.others, _FIRST):
            known[variable] = [self.scale * (k == j) for k in range(width)]
        x = []
        for row in origin.rows[: origin.n]:
            total = [row[0] * self.scale] + [0] * (width - 1)
            for variable, factor in zip(origin.others, row[_FIRST:], strict=True):
                if factor and variable in known:  # any other has been set to 0
                    total = [a + factor * b for a, b in zip(total, known[variable], strict=True)]
            x.append([entry // row[_SCALE] for entry in total])
            x[-1][_SCALE] = self.scale
        return Tableau(origin.n, x + self.rows, self.scale, self.basic, self.others, self.check)

    def point(self) -> Point:
        """x at the present vertex."""
        return tuple(Fraction(row[0], row[_SCALE]) for row in self.rows[: self.n])

    def values(self) -> dict[int, int]:
        """The basic variables at the present vertex, times `scale`."""
        rows, scale = zip(self.basic, self.rows[self.n :], strict=True), self.scale
        return {name: row[0] * scale // row[_SCALE] for name, row in rows}

    def moving_axes(self) -> list[int]:
        """The coordinates of x that may vary over the polyhedron. The others surely do not."""
        return [axis for axis, row in enumerate(self.rows[: self.n]) if any(row[_FIRST:])]

    def surely_positive(self) -> set[int]:
        """Variables that are above 0 all over the polyhedron, as their own rows show."""
        rows = zip(self.basic, self.rows[self.n :], strict=True)
        return {name for name, row in rows if row[0] > 0 and min(row) >= 0}

    def directions(self) -> int:
        """At least the dimension of the polyhedron's image in x."""
        return rank(row[_FIRST:] for row in self.rows[: self.n])

    def make_zero(self, *variables: int) -> bool:
        """Requires the variables to be 0."""
        if len(variables) == 1:
            return self._drop(variables[0]) and self._repair()
        # The columns of several go in one pass. A basic variable first becomes such a column.
        for variable in variables:
            if variable in self.basic and not self._leave_basis(variable, variables):
                return False
        kept = [True] * _FIRST + [other not in variables for other in self.others]
        if not all(kept):
            self.rows = [list(compress(row, kept)) for row in self.rows]
            self.others = list(compress(self.others, kept[_FIRST:]))
        return self._repair()

    def make_positive(self, variable: int, *zero: int) -> bool:
        """Requires variable > 0, and with it that the others are 0."""
        if variable in self.others:
            j = _FIRST + self.others.index(variable)
            self.rows = [[r[0], r[1] + r[j], *r[_SCALE:]] if r[j] else r for r in self.rows]
        else:
            row = self.rows[i := self.n + self.basic.index(variable)]
            self.rows[i] = [row[0], row[1] - row[_SCALE], *row[_SCALE:]]
        return self.make_zero(*zero)

    def close(self) -> None:
        """Lets strict inequalities hold with equality."""
        self.rows = [[row[0], 0, *row[_SCALE:]] for row in self.rows]

    def extreme(self, axis: int, sign: int) -> tuple[Point, Point | None]:
        """A vertex where sign · x[axis] is largest; or one, and a ray along which it grows."""
        while rising := [j for j, a in enumerate(self.rows[axis][_FIRST:]) if sign * a > 0]:
            column = _FIRST + min(rising, key=self.others.__getitem__)
            ratios = [
                (Fraction(row[0], -row[column]), self.basic[i], i)
                for i, row in enumerate(self.rows[self.n :])
                if row[column] < 0
            ]
            if not ratios:
                return self.point(), tuple(
                    Fraction(row[column], row[_SCALE]) for row in self.rows[: self.n]
                )
            self._pivot(self.n + min(ratios)[2], column)
        return self.point(), None

    def entry(self, place: int, variable: int | None = None) -> Fraction:
        """The value of basic variable number `place`, or its rate of change with another one."""
        row = self.rows[self.n + place]
        column = 0 if variable is None else _FIRST + self.others.index(variable)
        return Fraction(row[column], row[_SCALE])

    def exchange(self, place: int, variable: int) -> None:
        """Makes a variable basic, in place of basic variable number `place`."""
        self._pivot(self.n + place, _FIRST + self.others.index(variable))

    def _eliminate(self, free: int) -> None:
        column = _FIRST + self.others.index(free)
        for i in range(self.n, len(self.rows)):
            if self.rows[i][column]:
                self._pivot(i, column)
                del self.rows[i], self.basic[i - self.n]
                return
        # Nothing limits it, so it is the difference of two variables >= 0.
        self.rows = [[*row, -row[column]] for row in self.rows]
        self.others.append(-1 - free)

    def _drop(self, variable: int) -> bool:
        """Sets a variable to 0 for good."""
        if variable in self.basic:
            return self._leave_basis(variable, ())
        if variable in self.others:
            j = _FIRST + self.others.index(variable)
            self.rows = [row[:j] + row[j + 1 :] for row in self.rows]
            self.others.remove(variable)
        return True

    def _leave_basis(self, variable: int, leaving: Sequence[int]) -> bool:
        """Sets a basic variable to 0. Its column is dropped, unless it is among those `leaving`."""
        i = self.n + self.basic.index(variable)
        row = self.rows[i]
        value = row[0] or row[1]
        usable = [
            j
            for j, other in enumerate(self.others, _FIRST)
            if row[j] and row[j] * value <= 0 and other not in leaving
        ]
        if not usable:
            del self.rows[i], self.basic[i - self.n]
            return not value
        # A pivot of 1 leaves the denominators as they are.
        sizes = [abs(row[j]) for j in usable]
        best = row[_SCALE] if row[_SCALE] in sizes else max(sizes)
        self._pivot(i, usable[sizes.index(best)], drops=not leaving)
        return True

    def _repair(self) -> bool:
        """Dual simplex steps to a feasible vertex: greedy at first, then Bland's, which ends."""
        greedy = len(self.rows)
        while True:
            rows = self.rows[self.n :]
            best = {
                i: max(row[_FIRST:], default=0)
                for i, row in enumerate(rows)
                if (row[0] or row[1]) < 0
            }
            if not best or min(best.values()) <= 0:
                return not best
            if (greedy := greedy - 1) > 0:
                i = min(best, key=lambda i: (rows[i][0] << 16) // best[i])
                column = rows[i].index(best[i], _FIRST)
            else:
                i = min(best, key=self.basic.__getitem__)
                helpful = [j for j, entry in enumerate(rows[i][_FIRST:]) if entry > 0]
                column = _FIRST + min(helpful, key=self.others.__getitem__)
            self._pivot(self.n + i, column)

    def _rescaled(self, row: list[int]) -> list[int]:
        """A copy of the row over the present scale. Its entries are determinants, and so whole."""
        scale, own = self.scale, row[_SCALE]
        return row[:] if own == scale else [entry and entry * scale // own for entry in row]

    def _pivot(self, place: int, column: int, drops: bool = False) -> None:
        """Exchanges a basic variable with another. With `drops`, the first is 0 from now on.

        A row that does not mention the column keeps its old denominator, and needs no work.
        """
        self.check()
        rows, solved = self.rows, self._rescaled(self.rows[place])
        sign = 1 if solved[column] > 0 else -1
        solved = [-entry for entry in solved] if sign > 0 else solved
        pivot, solved[column], solved[_SCALE] = -solved[column], 0, 0
        used, leaving = [(j, entry) for j, entry in enumerate(solved) if entry], sign * self.scale
        is_sparse = 2 * len(used) < len(solved)
        for i, row in enumerate(rows):
            if not (factor := row[column]):
                if drops:
                    rows[i] = row[:column] + row[column + 1 :]
                continue
            own = row[_SCALE]
            if i == place:
                new, factor = solved[:], own
            elif is_sparse or own == pivot:
                new = row[:] if own == pivot else [a and a * pivot // own for a in row]
                for j, b in used:
                    new[j] = (row[j] * pivot + factor * b) // own
            else:
                new = [(a * pivot + factor * b) // own for a, b in zip(row, solved, strict=True)]
            new[_SCALE] = pivot
            if drops:
                del new[column]
            else:
                new[column] = factor * leaving // own
            rows[i] = new
        i, j, self.scale = place - self.n, column - _FIRST, pivot
        self.basic[i], self.others[j] = self.others[j], self.basic[i]
        if drops:
            del self.others[j]


def rank(rows: Iterable[Sequence[int]]) -> int:
    """The exact rank of a matrix, by Bareiss's elimination."""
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
