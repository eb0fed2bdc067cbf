"""Every vertex of the polytope {z >= 0 : M z <= 1}, in exact arithmetic.

The search pivots from the origin to all neighbouring bases, breadth first and a batch at a time,
with the fraction-free pivots of Edmonds (1967). The right side is 1 + ε r for an infinitesimal ε,
so that a vertex on more faces than it needs has few bases and not very many.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array

_FIRST = 2  # a row starts with its constant and its multiple of ε
_BATCH_ENTRIES = 200_000
_EXACT_IN_FLOATS = 2**53
_SHIFTS = (np.random.default_rng(0).permutation(62) + 1).tolist()  # r, small to keep entries short


@dataclass(frozen=True, eq=False)
class Vertices:
    """The vertices other than the origin.

    Args:
        rays: A row of whole numbers for each vertex, which is a positive multiple of it.
        zeros: For each, a number whose bit j is set if zⱼ = 0.
        tight: For each, a number whose bit i is set if row i of M z <= 1 is an equation.
    """

    rays: Array
    zeros: Array
    tight: Array

    def normalised(self, rows: Array) -> Array:
        """These vertices, each divided by the sum of its coordinates and then rounded."""
        rays = self.rays[rows].astype(object)
        return (rays / rays.sum(axis=1, keepdims=True)).astype(float)


@dataclass(eq=False)
class _Bases:
    """Tableaux: scale · (basic variable i) = row[0] + ε row[1] - Σ row[2 + j] · (other j)."""

    rows: Array  # (k, m, 2 + d), of int64 while that is safe and of Python's integers after
    scale: Array
    basic: Array  # (k, m); variable j < d is zⱼ, and d + i is the slack of row i
    others: Array  # (k, d)

    def __getitem__(self, which: Array | slice) -> "_Bases":
        return _Bases(self.rows[which], self.scale[which], self.basic[which], self.others[which])


def vertices(M: Sequence[Sequence[int]], spend: Callable[[int], bool]) -> Vertices | None:
    """Enumerates the vertices, or gives None if it was told to stop.

    Args:
        M: A matrix of positive whole numbers, with at most 62 rows and columns together.
        spend: Is told the size of each batch of bases, and returns whether to go on.
    """
    m, d = len(M), len(M[0])
    table = [[1, shift, *row] for shift, row in zip(_SHIFTS, M, strict=False)]
    kind = np.int64 if max(map(max, M)) < _EXACT_IN_FLOATS else object
    start = np.array([table], dtype=kind), np.ones(1, dtype=kind)
    level = [_Bases(*start, d + np.arange(m)[None], np.arange(d)[None])]
    seen, found = {(1 << d) - 1}, []
    size = max(1, _BATCH_ENTRIES // (m * d * min(m, d)))
    while level:
        bases, level = _joined(level), []
        found.append((bases.rows[:, :, 0].copy(), bases.basic))
        for first in range(0, len(bases.scale), size):
            neighbours = _unseen_neighbours(bases[first : first + size], seen)
            if len(neighbours.scale):
                level.append(neighbours)
            if not spend(len(neighbours.scale)):
                return None
    values, basic = (np.concatenate(parts[1:]) for parts in zip(*found, strict=True))
    point = np.zeros((len(values), m + d), dtype=values.dtype)
    np.put_along_axis(point, basic, values, axis=1)
    # Several bases may stand for one vertex, which is told by the faces that it lies on.
    faces, firsts = np.unique((point == 0) @ (1 << np.arange(m + d)), return_index=True)
    return Vertices(point[firsts, :d], faces & ((1 << d) - 1), faces >> d)


def _joined(parts: list[_Bases]) -> _Bases:
    if len(parts) == 1:
        return parts[0]
    return _Bases(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def _unseen_neighbours(bases: _Bases, seen: set[int]) -> _Bases:
    """The feasible bases that are one pivot away and not yet in `seen`, which gets them."""
    owner, row, column = _smallest_ratios(bases.rows)
    keys = (1 << bases.others).sum(axis=1)[owner]
    keys ^= (1 << bases.others[owner, column]) | (1 << bases.basic[owner, row])
    fresh = {key: i for i, key in enumerate(keys.tolist()) if key not in seen}
    seen.update(fresh)
    chosen = np.fromiter(fresh.values(), dtype=int, count=len(fresh))
    return _pivoted(bases[owner[chosen]], row[chosen], column[chosen])


def _smallest_ratios(rows: Array) -> tuple[Array, ...]:
    """The ratio test for every column: the basis, row and column of each pivot that wins it.

    A correctly rounded division keeps the order of the ratios, so only ties need whole numbers.
    """
    usable = rows[:, :, _FIRST:] > 0
    divisors = np.where(usable, rows[:, :, _FIRST:], 1)
    ratios = np.where(usable, (rows[:, :, :1] / divisors).astype(float), np.inf)
    winners = ratios == ratios.min(axis=1, keepdims=True)
    has_ties = np.count_nonzero(winners) > winners[:, 0].size
    for owner, column in np.argwhere(winners.sum(axis=1) > 1).tolist() if has_ties else ():
        tied = winners[owner, :, column].nonzero()[0]
        entries = rows[owner, tied][:, [0, 1, _FIRST + column]].tolist()
        common = math.prod(entry for _, _, entry in entries)
        exact = [(a * common // entry, b * common // entry) for a, b, entry in entries]
        winners[owner, tied, column] = [ratio == min(exact) for ratio in exact]
    return winners.nonzero()


def _pivoted(bases: _Bases, row: Array, column: Array) -> _Bases:
    """Each tableau after its own pivot. `bases` is used up."""
    each, place = np.arange(len(row)), _FIRST + column
    rows, scale = bases.rows, bases.scale
    across, down, pivot = rows[each, row], rows[each, :, place], rows[each, row, place]
    new = _determinants(
        rows, pivot[:, None, None], down[:, :, None], across[:, None], scale[:, None, None]
    )
    new[each, row], new[each, :, place] = across, -down
    new[each, row, place] = scale
    basic, others = bases.basic, bases.others
    basic[each, row], others[each, column] = others[each, column], basic[each, row]
    return _Bases(new, pivot.astype(new.dtype), basic, others)


def _determinants(a: Array, b: Array, c: Array, d: Array, divisor: Array) -> Array:
    """(a b - c d) / divisor exactly, where that is known to be a whole number."""
    if a.dtype != object:
        if np.abs(a).max(initial=0) < 2**26:  # a holds b, c and d, so no product is rounded
            return ((a * b - c * d) / divisor).astype(np.int64)
        estimate = (a * b.astype(float) - c * d.astype(float)) / divisor
        if np.abs(estimate).max() < _EXACT_IN_FLOATS / 4:
            # The products overflow, but what the estimate leaves over is below 2^58, and so it
            # comes out right in arithmetic modulo 2^64.
            guess = estimate.astype(np.int64)
            exact = guess + (a * b - c * d - guess * divisor) // divisor
            if np.abs(exact).max() < _EXACT_IN_FLOATS:
                return exact
        a, b, c, d, divisor = (part.astype(object) for part in (a, b, c, d, divisor))
    return (a * b - c * d) // divisor
