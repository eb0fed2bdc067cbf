"""Lemke's method in exact arithmetic, a pivot at a time. numerics/lemke.py is for floats."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from vipcore.exact.complementarity import Rows
from vipcore.exact.tableau import Tableau


class RatioTest(NamedTuple):
    """How far a variable can grow. The keys and entries are places in the basis."""

    ratios: dict[int, Fraction]  # its value at which each falling variable reaches 0
    tied: list[int]  # those with the least ratio
    blocking: int | None  # the one that leaves; None on a ray


class LemkeTableau:
    """w = q + M z + d z₀, solved for its basic variables.

    For k rows, variable i is wᵢ₊₁, variable k + i is zᵢ₊₁, and variable 2k is z₀.

    Args:
        rows: For each w, its q and its row of M.
        cover: The covering vector d >= 0, which is positive wherever q is negative.
        check: Is called before each pivot, and may raise to end the work.
    """

    def __init__(self, rows: Rows, cover: Sequence[Fraction], check: Callable[[], None]) -> None:
        self.size, self.artificial = len(rows), 2 * len(rows)
        # `Tableau` works in whole numbers, so it holds each w times its row's common denominator.
        full = [[*row, d] for row, d in zip(rows, cover, strict=True)]
        self._units = [math.lcm(*(entry.denominator for entry in row)) for row in full]
        whole = [[int(a * unit) for a in row] for row, unit in zip(full, self._units, strict=True)]
        self._units += [1] * (self.size + 1)
        self._table = Tableau.unsolved(0, self.size + 1, whole, check)
        self.basic, self.others = self._table.basic, self._table.others

    def value(self, variable: int) -> Fraction:
        return self.rate(variable, None) if variable in self.basic else Fraction(0)

    def rate(self, variable: int, growing: int | None) -> Fraction:
        """How fast a variable changes with another, while all other nonbasic ones stay 0."""
        if variable not in self.basic or growing in self.basic:
            return Fraction(variable == growing)
        entry = self._table.entry(self.basic.index(variable), growing)
        return entry * Fraction(
            1 if growing is None else self._units[growing], self._units[variable]
        )

    def complement(self, variable: int) -> int:
        """zᵢ for wᵢ, and wᵢ for zᵢ."""
        return (variable + self.size) % self.artificial

    def ratio_test(self, entering: int) -> RatioTest:
        """z₀ itself enters until the last negative w has risen to 0."""
        is_first = entering == self.artificial
        rates = {place: self.rate(variable, entering) for place, variable in enumerate(self.basic)}
        speeds = {p: abs(rate) for p, rate in rates.items() if (rate > 0 if is_first else rate < 0)}
        ratios = {p: self.value(self.basic[p]) / speed for p, speed in speeds.items()}
        if not ratios:
            return RatioTest({}, [], None)
        tied = _least(ratios)
        if is_first:
            ratios = {place: -ratio for place, ratio in ratios.items() if ratio < 0}
        left = [place for place in tied if self.basic[place] == self.artificial] or tied
        # The lexicographic rule: as if each qⱼ were raised by εʲ. No two rows tie throughout.
        for w in range(self.size):
            if len(left) > 1:
                sign = 1 if w in self.basic else -1
                left = _least({p: sign * self.rate(self.basic[p], w) / speeds[p] for p in left})
        return RatioTest(ratios, tied, left[0])

    def pivot(self, place: int, entering: int) -> int:
        """Exchanges the basic variable at that place for another, and returns it."""
        leaving = self.basic[place]
        self._table.exchange(place, entering)
        return leaving


def _least(values: dict[int, Fraction]) -> list[int]:
    least = min(values.values())
    return [key for key, value in values.items() if value == least]
