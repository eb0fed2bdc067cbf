"""Many linearised problems at once, each in its own box within one convex set.

This takes the course of `subproblem.solve_bounded`, so that of several solutions it chooses the
same: Newton's method from the centre first, and where that fails Lemke's method, or on a curved
set Newton's method from more starts.
"""

from dataclasses import dataclass, replace

import numpy as np

from vipcore.arrays import Array, apply, apply_transposed, row_norm
from vipcore.numerics.inequality import Linearisation
from vipcore.numerics.lemke import lemke_in_cube
from vipcore.numerics.subproblem import MORE_STARTS, solve_bounded
from vipcore.sets.active_set import NewtonStep
from vipcore.sets.base import FeasibleSet
from vipcore.sets.sampling import quasi_random

_NEWTON_STEPS, _HALVINGS = 15, 8
_SOLVED = 1e-13  # the scaled residual of the KKT system that rounding leaves
_STARTS_AT_ONCE = 100_000  # numbers in them, which bounds the memory


@dataclass(frozen=True, eq=False)
class Linearisations:
    """For each row, the inequality for F(x) = value + slope (x - centre) on S within a box.

    Args:
        set: S, which is convex.
        centre: (m, n), points of S.
        value: (m, n).
        slope: (m, n, n).
        lower: (m, n), the boxes' lowest corners, within the bounds of S.
        upper: (m, n), their highest corners.
        widths: (m, n), a length for each variable.
    """

    set: FeasibleSet
    centre: Array
    value: Array
    slope: Array
    lower: Array
    upper: Array
    widths: Array

    def taken(self, rows: Array) -> "Linearisations":
        """Some of the problems."""
        parts = (self.centre, self.value, self.slope, self.lower, self.upper, self.widths)
        return Linearisations(self.set, *(part[rows] for part in parts))

    def centred_at(self, points: Array) -> "Linearisations":
        """The same problems, written about other centres."""
        value = self.value + apply(self.slope, points - self.centre)
        return replace(self, centre=points, value=value)

    def tangents(self, steps: Array) -> tuple[Array, Array]:
        """The constraints at centre + steps: their normals (m, k, n), and their slack (m, k).

        The order is A, the curved ones, E. Bounds are not among them.
        """
        region, points = self.set, self.centre + steps
        rows, ends = np.vstack([region.A, region.E]), np.concatenate([region.b, region.d])
        # The step is kept apart from the centre, so that a tiny one keeps its digits.
        slack = ends - self.centre @ rows.T - steps @ rows.T
        normals, k = np.broadcast_to(rows, (len(points), *rows.shape)), len(region.b)
        if not region.curved:
            return normals, slack
        return (
            np.hstack([normals[:, :k], region.curved_normals(points), normals[:, k:]]),
            np.hstack([slack[:, :k], -region.curved_values(points), slack[:, k:]]),
        )

    def single(self, row: int) -> Linearisation:
        """One of the problems."""
        region = self.set.restricted(self.lower[row], self.upper[row])
        return Linearisation(
            self.centre[row], self.value[row], self.slope[row], region, self.widths[row]
        )


def solve_each_bounded(subs: Linearisations) -> Array:
    """A solution of each problem, (m, n), with NaN where none was found."""
    points, solved = _by_newton(subs)
    if len(rest := np.flatnonzero(~solved)):
        points[rest] = (_from_more_starts if subs.set.curved else _on_polyhedron)(subs.taken(rest))
    return np.clip(points, subs.lower, subs.upper)


def _on_polyhedron(subs: Linearisations) -> Array:
    """By pivoting, and one at a time where rounding defeats that."""
    points = _by_pivoting(subs)[0]
    for row in np.flatnonzero(np.isnan(points).any(axis=1)).tolist():
        if (found := solve_bounded(subs.single(row))) is not None:
            points[row] = found
    return points


def _from_more_starts(subs: Linearisations) -> Array:
    """Of the solutions that Newton's method reaches from all over each box, the nearest."""
    count, n = subs.centre.shape
    shares = quasi_random(MORE_STARTS, n, np.random.default_rng(0))
    nearest = np.empty((count, n))
    for rows in np.array_split(np.arange(count), 1 + count * shares.size // _STARTS_AT_ONCE):
        many = subs.taken(np.repeat(rows, MORE_STARTS))
        starts = many.lower + (many.upper - many.lower) * np.tile(shares, (len(rows), 1))
        starts = np.clip(subs.set.project(starts), many.lower, many.upper)
        points, solved = _by_newton(many.centred_at(starts))
        lengths = np.where(solved, row_norm(points - many.centre), np.inf)
        best = np.arange(len(rows)) * MORE_STARTS + lengths.reshape(-1, MORE_STARTS).argmin(axis=1)
        nearest[rows] = np.where(solved[best, None], points[best], np.nan)
    return nearest


def _kkt_values(subs: Linearisations, z: Array) -> tuple[Array, Array]:
    """The KKT systems' values at z = (x - centre, λ, μ), and the constraints' normals there."""
    steps, multipliers = np.split(z, [subs.set.n], axis=1)
    normals, slack = subs.tangents(steps)
    stationarity = subs.value + apply(subs.slope, steps) + apply_transposed(normals, multipliers)
    return np.hstack([stationarity, slack]), normals


def _kkt_matrix(subs: Linearisations, z: Array, normals: Array) -> Array:
    """The derivative of `_kkt_values`."""
    region, n = subs.set, subs.set.n
    matrix = np.zeros((*z.shape, z.shape[1]))
    matrix[:, :n, :n], matrix[:, :n, n:], matrix[:, n:, :n] = subs.slope, normals.mT, -normals
    if region.curved:
        multipliers = z[:, n : n + region.general_count]
        matrix[:, :n, :n] += np.nan_to_num(region.curvature(subs.centre + z[:, :n], multipliers))
    return matrix


def _by_newton(subs: Linearisations) -> tuple[Array, Array]:
    """Active-set Newton on the KKT systems: the points, and which of them are solutions."""
    count, n = subs.centre.shape
    multipliers, their_units = _first_multipliers(subs)
    units = np.hstack([subs.widths, their_units])
    signs = np.where(np.arange(multipliers.shape[1]) < subs.set.general_count, 0.0, -np.inf)
    # From here on, z and its bounds are in those units.
    z = np.hstack([np.zeros((count, n)), multipliers]) / units
    lower = np.hstack([subs.lower - subs.centre, np.tile(signs, (count, 1))]) / units
    upper = np.hstack([subs.upper - subs.centre, np.full_like(multipliers, np.inf)]) / units
    scale = np.ones_like(z)

    def residual(rows: Array, at: Array, values: Array) -> Array:
        return np.clip(values / scale[rows], at - upper[rows], at - lower[rows])

    moving, solved = np.arange(count), np.zeros(count, dtype=bool)
    for _ in range(_NEWTON_STEPS + 1):
        some, unscaled = subs.taken(moving), z[moving] * units[moving]
        values, normals = _kkt_values(some, unscaled)
        matrix = _kkt_matrix(some, unscaled, normals) * units[moving, None, :]
        largest = np.abs(matrix).max(axis=2)
        scale[moving] = np.where(largest > 0, largest, np.maximum(np.abs(values), 1e-300))
        residuals = residual(moving, z[moving], values)
        sizes = row_norm(residuals)
        solved[moving] = sizes <= _SOLVED * row_norm(z[moving]) + 1e-16
        going = ~solved[moving] & np.isfinite(sizes)
        moving, sizes = moving[going], sizes[going]
        if not len(moving):
            break
        scaled, residuals = values[going] / scale[moving], residuals[going]
        step = NewtonStep(
            matrix[going] / scale[moving, :, None], scaled, residuals != scaled, residuals
        )
        steps = step.by_elimination_if_regular()
        trying = np.arange(len(moving))
        for halving in range(_HALVINGS):
            rows = moving[trying]
            trial = np.clip(z[rows] + steps[trying] / 2**halving, lower[rows], upper[rows])
            values = _kkt_values(subs.taken(rows), trial * units[rows])[0]
            better = row_norm(residual(rows, trial, values)) < sizes[trying]
            z[rows[better]], trying = trial[better], trying[~better]
            if not len(trying):
                break
        solved[moving[trying]] = sizes[trying] <= 1e-7 * row_norm(z[moving[trying], :n]) + 1e-14
        moving = np.delete(moving, trying)
        if not len(moving):
            break
    return subs.centre + z[:, :n] * subs.widths, solved


def _first_multipliers(subs: Linearisations) -> tuple[Array, Array]:
    """Those of a short projection step from the centre, and the size that each has."""
    region, length = subs.set, subs.widths.mean(axis=1)
    scale = np.maximum(np.abs(subs.slope).max(axis=(1, 2)), np.abs(subs.value).max(axis=1) / length)
    scale[scale == 0] = 1.0
    normals, slack = subs.tangents(np.zeros_like(subs.centre))
    multipliers, sizes = np.zeros_like(slack), row_norm(normals)
    in_box = np.clip(subs.centre - subs.value / scale[:, None], subs.lower, subs.upper)
    is_cut = (apply(normals, in_box - subs.centre) > slack).any(axis=1)
    cut = np.flatnonzero(is_cut | bool(len(region.d)))
    if len(cut):
        steps = subs.taken(cut)
        steps.slope[:] = scale[cut, None, None] * np.eye(region.n)
        multipliers[cut] = np.nan_to_num(_by_pivoting(steps)[1])
    return multipliers, (scale * length)[:, None] / np.where(sizes > 0, sizes, 1.0)


def _by_pivoting(subs: Linearisations) -> tuple[Array, Array]:
    """Lemke's method in u = (x - lower) / width: the points, and the multipliers.

    A curved constraint is replaced by its tangent at the centre.
    """
    region, (count, n) = subs.set, subs.centre.shape
    width = (subs.upper - subs.lower).max(axis=1, keepdims=True)
    width[width == 0] = 1.0
    normals, slack = subs.tangents(np.zeros_like(subs.centre))
    slack, k = slack - apply(normals, subs.lower - subs.centre), region.general_count
    rows = np.hstack([np.broadcast_to(np.eye(n), (count, n, n)), normals, -normals[:, k:]])
    ends = np.hstack([subs.upper - subs.lower, slack, -slack[:, k:]]) / width
    value = subs.value + apply(subs.slope, subs.lower - subs.centre)
    u, multipliers = lemke_in_cube(subs.slope * width[:, :, None], value, rows, ends)
    general, above, below = np.split(multipliers[:, n:], [k, k + len(region.d)], axis=1)
    return subs.lower + width * u, np.hstack([general, above - below])
