"""The KKT conditions with exact coefficients, as a problem on a box in z = (x, multipliers).

Entry i of z is at its lower bound with Gᵢ >= 0, at its upper bound with Gᵢ <= 0, or free with
Gᵢ = 0. G is F plus the multiples of the general constraints' normals, and then their slacks.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from vipcore.arrays import Array
from vipcore.exact.linear import Constraints, Row, axis_of
from vipcore.exact.tableau import rank
from vipcore.formula.graph.derivatives import differentiate
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import ONE, ZERO, Graph
from vipcore.formula.graph.interval_arithmetic import around
from vipcore.formula.graph.intervals import Enclosure, enclose
from vipcore.problem import Problem
from vipcore.solvers.interval.curved import tangent_rows

LOWER, UPPER, FREE = np.uint8(1), np.uint8(2), np.uint8(4)


def cases(lower: Array, upper: Array, free: Array) -> Array:
    """The states that have the cases for which these arrays are true."""
    return lower.view(np.uint8) | upper.view(np.uint8) * UPPER | free.view(np.uint8) * FREE


@dataclass
class Boxes:
    """A column for each box. `state` has a bit for each case that an entry may still be in."""

    low: Array
    high: Array
    state: Array

    def __len__(self) -> int:
        return self.low.shape[1]

    def __getitem__(self, which: Array | slice) -> "Boxes":
        if isinstance(which, slice):
            return Boxes(self.low[:, which], self.high[:, which], self.state[:, which])
        which = which.nonzero()[0] if which.dtype == bool else which
        return Boxes(self.low.take(which, 1), self.high.take(which, 1), self.state.take(which, 1))

    def __add__(self, other: "Boxes") -> "Boxes":
        if not len(other) or not len(self):
            return self if len(self) else other
        pairs = (self.low, other.low), (self.high, other.high), (self.state, other.state)
        return Boxes(*(np.concatenate(pair, axis=1) for pair in pairs))

    @property
    def pinned(self) -> Array:
        """Whether each entry is known to be at one of its bounds."""
        return (self.state == LOWER) | (self.state == UPPER)

    @property
    def open(self) -> Array:
        """Whether each entry may still be in more than one case."""
        return (self.state & (self.state - 1)) != 0

    @property
    def empty(self) -> Array:
        """Whether each box has an entry with no case left."""
        return np.logical_not(self.state.min(axis=0))

    def possible(self) -> "Boxes":
        """The boxes that are not empty."""
        return self[~self.empty]

    def over_x(self, n: int) -> Array:
        """(m, 2, n)."""
        return np.array([self.low[:n], self.high[:n]]).transpose(2, 0, 1)


class System:
    """The conditions of one problem. `values` computes G and `slopes` its Jacobian.

    Args:
        problem: The variational inequality.
        constraints: Its constraints, as exact rows where they are rational and linear.
    """

    def __init__(self, problem: Problem, constraints: Constraints) -> None:
        self.problem, self.constraints, self.n = problem, constraints, problem.n
        self.lower: list[Fraction | None] = [None] * self.n
        self.upper: list[Fraction | None] = [None] * self.n
        self.rows: list[Row] = []  # the general constraints that are rational and linear
        for row in constraints.inequalities:
            self._add(row, False)
        for row in constraints.equalities:
            self._add(row, True)
        self.lower += [None if c.is_equality else ZERO for c in constraints.others]
        self.size = len(self.lower)
        self.upper += [None] * (self.size - self.n)
        self.fixed = [a is not None and a == b for a, b in zip(self.lower, self.upper, strict=True)]
        # Each bound lies between two floats: (2, size, 1).
        self.floor, self.ceiling = _enclosed(self.lower, -np.inf), _enclosed(self.upper, np.inf)
        sides = (LOWER, self.floor), (UPPER, self.ceiling)
        self._bounded_sides = [(case, ends) for case, ends in sides if np.isfinite(ends).any()]
        self.unit = np.minimum(1.0, problem.widths)[:, None]
        self._build_functions()
        self._independent: dict[bytes, bool] = {}
        self._constant_normals: Enclosure | None = None

    def _add(self, row: Row, is_equality: bool) -> None:
        if (j := axis_of(row)) is None:
            self.rows.append(row)
            self.lower.append(None if is_equality else ZERO)
            return
        end, low, high = Fraction(-row[0], row[1 + j]), self.lower[j], self.upper[j]
        if is_equality or row[1 + j] > 0:
            self.lower[j] = end if low is None else max(low, end)
        if is_equality or row[1 + j] < 0:
            self.upper[j] = end if high is None else min(high, end)

    @property
    def unit_rows(self) -> list[list[Fraction]]:
        """The rows, each divided by its largest coefficient."""
        return [[Fraction(a, max(map(abs, row[1:]))) for a in row] for row in self.rows]

    def _build_functions(self) -> None:
        """`values` is G followed by F, so that it is defined only where F is."""
        n, problem = self.n, self.problem
        if self.size == n and not any(self.fixed):
            self.values, self.slopes = problem.function, problem.function.derivative
            return
        graph = Graph()  # the problem's own is shared between runs
        x = [graph.variable(i) for i in range(n)]
        others = [constraint.node for constraint in self.constraints.others]
        copies = graph.copies(problem.model.graph, [*problem.function.nodes, *others])
        slacks = []
        for offset, *entries in self.unit_rows:
            slacks.append(graph.sum(zip(entries, x, strict=True), offset))
        slacks += [graph.scaled(-ONE, node) for node in copies[n:]]
        normals = differentiate(graph, slacks, range(n))
        self.normals = VectorFunction(graph, normals, self.size) if slacks else None
        G = []
        for i, F in enumerate(copies[:n]):
            products = [
                graph.multiply(a, graph.variable(n + k)) for k, a in enumerate(normals[i::n])
            ]
            # A fixed variable is never asked to move: it counts as held at its lower bound.
            terms = [(ONE, F), *((-ONE, product) for product in products)]
            G.append(graph.one if self.fixed[i] else graph.sum(terms))
        self.values = VectorFunction(graph, G + slacks + copies[:n], self.size)
        slopes = differentiate(graph, G + slacks, range(self.size))
        self.slopes = VectorFunction(graph, slopes, self.size)

    @property
    def is_empty(self) -> bool:
        """Whether two bounds cross, by less than floating point shows."""
        ends = zip(self.lower, self.upper, strict=True)
        return any(low is not None and high is not None and low > high for low, high in ends)

    def extent(self, check: Callable[[], None]) -> Array:
        """A box (2, n) that is proved to hold S."""
        box = np.array([self.floor[0, : self.n, 0], self.ceiling[1, : self.n, 0]])
        if np.isfinite(box).all() or (self.constraints.is_box and not self.constraints.others):
            return box
        tableau = self.constraints.tableau(check, tangent_rows(self.problem, self.constraints))
        for side, axis in np.argwhere(np.isinf(box)).tolist() if tableau else ():
            assert tableau is not None
            vertex, ray = tableau.extreme(axis, 2 * side - 1)
            box[side, axis] = box[side, axis] if ray else around(vertex[axis])[side]
        return box

    def boxes(self, over_x: Array) -> Boxes:
        """Boxes (m, 2, n) with every case open and every multiplier unknown."""
        low, high = (np.repeat(end, len(over_x), 1) for end in (self.floor[0], self.ceiling[1]))
        low[: self.n], high[: self.n] = over_x.transpose(1, 2, 0)
        state = FREE | LOWER * np.isfinite(self.floor[0]) | UPPER * np.isfinite(self.ceiling[0])
        state[self.fixed] = LOWER
        return self.tightened(Boxes(low, high, np.repeat(state, len(over_x), 1))).possible()

    def tightened(self, boxes: Boxes) -> Boxes:
        """Closes the cases whose bound is out of reach, and moves pinned entries to their bound.

        An entry with no case left, or with an empty range, gets the state 0.
        """
        low, high = boxes.low, boxes.high
        has_range = low <= high
        reached = cases(low <= self.floor[1], high >= self.ceiling[0], has_range)
        state = (boxes.state & reached) * has_range.view(np.uint8)
        for case, bound in self._bounded_sides:
            pinned = state == case
            low, high = np.where(pinned, bound[0], low), np.where(pinned, bound[1], high)
        return Boxes(low, high, state)

    def normals_over(self, boxes: Boxes) -> Enclosure:
        """The gradients of the slacks on each box, or once for all if they are constant."""
        assert self.normals is not None
        if any(self.normals.degrees):
            return enclose(self.normals, boxes.low.T, boxes.high.T)
        if self._constant_normals is None:
            self._constant_normals = enclose(self.normals, boxes.low.T[:1], boxes.high.T[:1])
        return self._constant_normals

    def has_dependent_normals(self, boxes: Boxes) -> Array:
        """Whether the constraints that surely have a multiplier are linearly dependent.

        Such a box can go: by Carathéodory's theorem each solution has multipliers on independent
        constraints, and with those it lies in another box.
        """
        n = self.n
        patterns = np.vstack([~boxes.pinned[:n], boxes.state[n:] == FREE]).T.copy()
        found = np.zeros(len(boxes), dtype=bool)
        for i, pattern in enumerate(patterns):
            if (key := pattern.tobytes()) not in self._independent:
                moving = 1 + np.flatnonzero(pattern[:n])
                active = np.flatnonzero(pattern[n : n + len(self.rows)])
                rows = [[self.rows[k][j] for j in moving] for k in active]
                positive = sum(self.lower[k] is not None for k in n + np.flatnonzero(pattern[n:]))
                self._independent[key] = positive <= len(moving) and rank(rows) == len(rows)
            found[i] = not self._independent[key]
        return found


def _enclosed(bounds: Sequence[Fraction | None], missing: float) -> Array:
    return np.array([(missing,) * 2 if b is None else around(b) for b in bounds]).T[:, :, None]
