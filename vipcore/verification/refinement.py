"""Newton's method with many digits, for points where floating point cannot tell what it has found.

At x = 20, both components of (y - tanh x, y - 1) are 0 to sixteen digits, and there is no solution.
Both components of (y - 1 - x⁴, y - 1) are so for all |x| < 1e-4, and there is one. With enough
digits, Newton's method runs off in the first case and closes in on x = 0 in the second. On a
continuum it stays where it is.

Steps are damped by the squared residual (Yamashita and Fukushima, 2001), so a singular matrix
needs no special care. At a multiple root they shrink by a constant factor, and the limit is
extrapolated with the ε-algorithm (Wynn, 1956).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from itertools import pairwise
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.optimize import nnls

from vipcore.arrays import Array
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import Graph
from vipcore.formula.graph.operations import operation
from vipcore.formula.graph.precise import context, node_values
from vipcore.problem import Problem
from vipcore.sets.base import FeasibleSet
from vipcore.verification.tolerances import ACCURACY, MOST_DECADES, sizes

_STEPS = 120
_PATIENCE = 5  # steps in a row that may bring no progress
_CORRECTORS = 2  # steps back to the floor of a valley, after each step along it
_NEARLY_ACTIVE = 1e-2  # a constraint further away, in sizes of x, is left out
_LONGEST_STEP = 0.05  # in sizes of x: a longer one leads to some other solution, or to none
_NEGLIGIBLE_STEP = ACCURACY / 20
_EXTRAPOLATED_FROM = 11  # iterates
_ZERO = Decimal(0)


@dataclass(frozen=True)
class Refined:
    """Where Newton's method converged, and whether it did so slowly, as at a multiple root."""

    x: Array
    is_multiple: bool = False


def refine(problem: Problem, x: Array) -> Refined | None:
    """The solution that Newton's method reaches from x with many digits, or None.

    At a corner of a curved constraint there are no equations to solve, and x is left as it is.
    """
    if (constraints := _CONSTRAINTS.get(problem.set)) is None:
        constraints = _CONSTRAINTS[problem.set] = _Constraints(problem)
    with localcontext(prec=300, Emin=MIN_EMIN, Emax=MAX_EMAX) as arithmetic:
        try:
            equations = _Equations(problem, constraints, x)
            arithmetic.prec = 2 * equations.digits  # the normal equations square the condition
            return _converge(equations)
        except _NoGradient:
            return Refined(x)
        except _NoValue:
            return None


class _NoValue(Exception):
    """F or a constraint is undefined, or needs too many digits."""


class _NoGradient(Exception):
    """A constraint has no gradient."""


class _Constraints:
    """All constraints of S, bounds too, with their coefficients as they were typed."""

    def __init__(self, problem: Problem) -> None:
        graph, listed = Graph(), problem.set.written
        nodes = graph.copies(problem.model.graph, [constraint.node for constraint in listed])
        self.copies = 2 if problem.set.kind == "moving" else 1  # S(x) takes x as y and as x
        self.function = VectorFunction(graph, nodes, problem.n * self.copies)
        self.is_equality = np.array([constraint.is_equality for constraint in listed], dtype=bool)
        self.are_curved = bool(problem.set.curved)


class _Equations:
    """The KKT conditions near one point, in z = (x, multipliers), as arrays of Decimal."""

    def __init__(self, problem: Problem, constraints: _Constraints, x: Array) -> None:
        self.n, self._copies = problem.n, constraints.copies
        size, g, inputs = sizes(problem, x), constraints.function, np.tile(x, self._copies)[None]
        normals = g.jacobian(inputs)[0, :, : self.n]
        lengths = np.abs(normals) @ size
        distances = -g(inputs)[0] / lengths
        near = np.flatnonzero(~(distances > _NEARLY_ACTIVE) & (lengths != 0))
        if np.isnan(lengths[near]).any():
            raise _NoGradient
        self._is_equality = constraints.is_equality[near]
        self._F = _Formulas(problem.function, 1, np.arange(self.n))
        self._g = _Formulas(g, 2 if constraints.are_curved else 1, near)
        point = _decimals(x)
        self.decades = max(self._F.decades(point), self._g.decades(np.tile(point, self._copies)))
        if self.decades > MOST_DECADES:
            raise _NoValue
        self.digits = 60 + 3 * self.decades
        F, J = np.nan_to_num(problem.function(x[None])[0]), np.nan_to_num(problem.jacobian(x[None]))
        multipliers = _first_multipliers(F, normals[near], distances[near], self._is_equality)
        force = (np.abs(F) + np.abs(J[0]) @ size).max() or 1.0
        self.start = np.append(point, _decimals(multipliers))
        self.units = _decimals(np.append(size, force / np.abs(normals[near]).max(axis=1)))
        self._lengths = _decimals(lengths[near])

    def linearised(self, z: Array) -> tuple[Array, Array, Array]:
        """The residual and its Jacobian in the unknowns that are free, and which those are.

        The multiplier of an inactive constraint is not free, and is set to 0 in z.
        """
        n, x = self.n, z[: self.n]
        F, J = self._F.at(x, self.digits)
        g, slopes, *bends = self._g.at(np.tile(x, self._copies), self.digits)
        active = self._is_equality | (z[n:] / self.units[n:] + g / self._lengths > 0)
        z[n:][~active] = _ZERO
        k, multipliers, normals = int(active.sum()), z[n:][active], slopes[active, :n]
        matrix = np.full((n + k, n + k), _ZERO)
        matrix[:n, :n], matrix[:n, n:] = J, normals.T
        matrix[n:, :n] = slopes[active].reshape(k, self._copies, n).sum(axis=1)
        if bends and k:
            hessians = bends[0][active, :n].reshape(k, n, self._copies, n).sum(axis=2)
            matrix[:n, :n] += np.tensordot(multipliers, hessians, 1)
        free = np.append(np.ones(n, dtype=bool), active)
        return np.append(F + multipliers @ normals, g[active]), matrix * self.units[free], free


class _Formulas:
    """Some of a function's formulas with their derivatives up to some order, to many digits."""

    def __init__(self, function: VectorFunction, order: int, rows: Array) -> None:
        self._graph, self._nodes, shape = function.graph, [], [len(function)]
        for level in range(order + 1):
            function = function.derivative if level else function
            self._nodes.append(np.array(function.nodes, dtype=int).reshape(shape)[rows])
            shape.append(function.inputs)
        self._outputs = {node for nodes in self._nodes for node in nodes.ravel().tolist()}
        self._order = self._graph.ancestors(self._outputs)

    def decades(self, point: Array) -> int:
        """How many powers of ten the largest or the smallest intermediate value is from 1."""
        values = self._values(point, 100)
        if any(
            value is None and self._has_overflowed(node, values) for node, value in values.items()
        ):
            raise _NoValue
        bits = max((abs(value.exp + value.bc) for value in values.values() if value), default=0)
        return math.ceil(min(bits, 10**6) * math.log10(2))

    def at(self, point: Array, digits: int) -> list[Array]:
        """The values and the derivatives. A derivative that is undefined counts as 0."""
        values = self._values(point, digits)
        if any(values[node] is None for node in self._nodes[0].tolist()):
            raise _NoValue
        exact = {node: _from_mpmath(values[node]) for node in self._outputs}
        return [
            np.array([exact[node] for node in nodes.ravel().tolist()], object).reshape(nodes.shape)
            for nodes in self._nodes
        ]

    def _has_overflowed(self, node: int, values: dict[int, Any]) -> bool:
        """Whether a node with no value is one that is defined for all arguments, and has some."""
        op, args, _ = self._graph.nodes[node]
        return all(values[arg] is not None for arg in args) and (op == "sum" or operation(op).total)

    def _values(self, point: Array, digits: int) -> dict[int, Any]:
        if not self._order:
            return {}
        mp = context(digits)
        inputs = [mp.mpf(top) / bottom for top, bottom in (x.as_integer_ratio() for x in point)]
        return node_values(mp, self._graph, self._order, inputs)


def _converge(equations: _Equations, correctors: int = 0) -> Refined | None:
    n, z = equations.n, equations.start.copy()
    noise = Decimal(10) ** (-2 * equations.digits // 3)
    progress, active_sets = _Progress(equations.units[:n]), set()
    first_length, norms = _ZERO, list[Decimal]()
    for _ in range(_STEPS):
        for _ in range(correctors):
            residual, matrix, free = equations.linearised(z)
            if np.abs(residual).max() > noise:
                z[free] += _damped_step(matrix, residual, noise, True) * equations.units[free]
        residual, matrix, free = equations.linearised(z)
        norm = np.abs(residual).max()
        if norm <= noise:
            return Refined(z[:n].astype(float), progress.is_linear)
        step = _damped_step(matrix, residual, noise)
        length = np.abs(step[:n]).max()
        first_length, norms = first_length or length, [*norms, norm]
        limit = progress.note(z, norm, length + noise)
        # The steps also die out at a least residual above 0, but there they promise no gain.
        if progress.has_arrived and np.abs(matrix @ step + residual).max() < norm / 2:
            return Refined(z[:n].astype(float), True)
        active_sets.add(free.tobytes())
        if progress.idle == _PATIENCE or length > _LONGEST_STEP:
            break
        z[free] += step * equations.units[free]
        z = z if limit is None else limit
    # At a degenerate corner the guess of the active constraints can cycle while x stands still.
    moved = np.abs((z - equations.start)[:n] / equations.units[:n]).max()
    cycles = max(moved, length) <= ACCURACY and len(active_sets) > 1
    if cycles:
        return Refined(equations.start[:n].astype(float))
    # If a multiple root lies in a curved valley, each step leaves the valley's floor. The steps
    # then shrink while the residual does not, and heavily damped ones must lead back to the floor.
    rises = sum(later > earlier for earlier, later in pairwise(norms[-_PATIENCE:]))
    is_in_valley = not correctors and length < first_length / 2 and rises >= 2
    return _converge(equations, _CORRECTORS) if is_in_valley else None


class _Progress:
    """Watches the iterates, for a lack of progress and for the steady rate of a multiple root."""

    def __init__(self, sizes: Array) -> None:
        self.idle = 0  # steps in a row without progress
        self.is_linear = self.has_arrived = False
        self._sizes, self._path = sizes, list[Array]()
        self._limit: Array | None = None
        self._has_jumped = False
        self._norm = Decimal("inf")
        self._latest_length = self._length = _ZERO

    def note(self, z: Array, norm: Decimal, length: Decimal) -> Array | None:
        """Takes an iterate, its residual and its step. Gives their limit, once that is known."""
        is_short, self._latest_length = length < self._latest_length / 20, length
        if is_short:
            # Between its steps along a curved valley, the method takes short ones back into it.
            return None
        is_steady = 1e-6 < norm / self._norm < 0.9
        # Along an asymptote the residual falls too, but the steps do not shrink.
        is_shrinking = length < self._length * Decimal("0.98")
        self.has_arrived = is_steady and length <= _NEGLIGIBLE_STEP
        self.idle = 0 if is_shrinking and norm / self._norm < 0.9 else self.idle + 1
        self._norm, self._length = norm, length
        earlier = self._path[1 - _EXTRAPOLATED_FROM :] if is_steady and is_shrinking else []
        self._path = [*earlier, z.copy()]
        if len(self._path) < 3 or self._has_jumped:
            return None
        self.is_linear = True
        before = self._limit
        self._limit = np.array([_limit(entry) for entry in zip(*self._path, strict=True)])
        if before is None:
            return None
        change = np.abs((self._limit - before)[: len(self._sizes)] / self._sizes).max()
        if change > ACCURACY / 1000:
            return None
        # The limit may be the middle of two close roots, so the method goes on from there.
        self._has_jumped, self._norm, self._latest_length = True, Decimal("inf"), _ZERO
        return self._limit


def _damped_step(
    matrix: Array, residual: Array, noise: Decimal, is_corrector: bool = False
) -> Array:
    """Solves (JᵀJ + ‖r‖² I) d = -Jᵀr, with each row of [J r] scaled to size 1 unless it is noise.

    A corrector has ‖r‖ in place of ‖r‖², which keeps it from moving along a singular direction.

    The matrix is positive definite, so it needs no pivoting. Only its lower half is formed, and
    zeros are skipped. The multipliers come last and have few entries, so they are eliminated first.
    """
    size, damping = len(residual), _ZERO
    lower, right = [[_ZERO] * (i + 1) for i in range(size)], [_ZERO] * size
    for row, value in zip(matrix.tolist(), residual, strict=True):
        if (largest := max(abs(value), *map(abs, row))) > noise:
            entries, value = [(j, a / largest) for j, a in enumerate(row) if a], value / largest
            damping += value * value
            for place, (i, a) in enumerate(entries):
                right[i] -= a * value
                for j, b in entries[: place + 1]:
                    lower[i][j] += a * b
    damping = damping.sqrt() if is_corrector else damping
    for k in reversed(range(size)):
        lower[k][k] += damping
        if not lower[k][k] > 0:
            raise _NoValue
        entries = [(j, a) for j, a in enumerate(lower[k][:k]) if a]
        for place, (i, a) in enumerate(entries):
            factor = a / lower[k][k]
            right[i] -= factor * right[k]
            for j, b in entries[: place + 1]:
                lower[i][j] -= factor * b
    step: list[Decimal] = []
    for row, value in zip(lower, right, strict=True):
        step.append((value - sum(a * d for a, d in zip(row, step, strict=False) if a)) / row[-1])
    return np.array(step, dtype=object)


def _limit(sequence: Sequence[Decimal]) -> Decimal:
    """The limit of a sequence whose error is a sum of geometric terms, by the ε-algorithm."""
    before, column, limit = [_ZERO] * len(sequence), list(sequence), sequence[-1]
    for number in range(1, len(sequence)):
        differences = [b - a for a, b in pairwise(column)]
        if not all(differences):
            break
        before, column = column, [e + 1 / d for e, d in zip(before[1:], differences, strict=False)]
        limit = limit if number % 2 else column[-1]
    return limit


def _first_multipliers(F: Array, normals: Array, distances: Array, is_equality: Array) -> Array:
    """Multipliers of the right signs that nearly cancel F, for the constraints that x is on."""
    touching = normals * (is_equality | (distances < 1e-9))[:, None]
    if not touching.any():
        return np.zeros(len(normals))
    try:
        found = nnls(np.vstack([touching, -touching * is_equality[:, None]]).T, -F)[0]
    except (RuntimeError, ValueError):
        return np.zeros(len(normals))
    return found[: len(normals)] - found[len(normals) :]


def _decimals(numbers: Array) -> Array:
    """The shortest decimals, so that 0.1 meets the 0.1 of a formula exactly."""
    if not np.isfinite(numbers).all():
        raise _NoValue
    return np.array([Decimal(repr(number)) for number in numbers.tolist()], dtype=object)


def _from_mpmath(value: Any) -> Decimal:
    if not value:
        return _ZERO
    magnitude = Decimal(int(value.man)) * Decimal(2) ** int(value.exp)
    return magnitude if value > 0 else -magnitude


_CONSTRAINTS: WeakKeyDictionary[FeasibleSet, _Constraints] = WeakKeyDictionary()
