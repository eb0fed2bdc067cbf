"""Three ways to project onto a curved set, from the fastest to the surest."""

import numpy as np

from vipcore.arrays import Array, apply, apply_transposed, row_norm, solve_each
from vipcore.sets.active_set import NewtonStep
from vipcore.sets.base import FeasibleSet
from vipcore.sets.programs import Programs

_NEWTON_STEPS = 12
_BARRIER_STEPS = 80
_CUTS = 200
_MANY_ROWS = 24


def by_newton(
    region: FeasibleSet, starts: Array, targets: Array, G: Array, multipliers: Array | None = None
) -> tuple[Array, Array]:
    """Active-set Newton on each projection's KKT system; NaN where it does not converge.

    Args:
        region: The set.
        starts: (m, n), a first guess at each projection.
        targets: (m, n), the points to project.
        G: The matrix of the norm.
        multipliers: A first guess at those of all inequalities. It is overwritten.

    Returns:
        The projections and their multipliers.
    """
    points, found = starts.copy(), np.full_like(starts, np.nan)
    if multipliers is None:
        multipliers = _first_multipliers(region, starts, (targets - starts) @ G)
    pending = np.flatnonzero(np.isfinite(points).all(axis=1))
    for _ in range(_NEWTON_STEPS):
        if not len(pending):
            break
        y = points[pending]
        step, updated = _newton_step(region, y, multipliers[pending], targets[pending], G)
        points[pending], multipliers[pending] = y + step, updated
        tolerance = 1e-11 * (row_norm(y) + 1e-3 * min(1.0, region.size))
        tolerance += 1e-15 * row_norm(targets[pending])
        converged = (row_norm(step) <= tolerance) & (updated >= 0).all(axis=1)
        if len(done := pending[converged]):
            points[done] = np.clip(points[done], region.lower, region.upper)
            reach = tolerance[converged, None] * row_norm(region.normals(points[done]))
            done = done[(region.inequalities(points[done]) <= reach).all(axis=1)]
            found[done] = points[done]
        pending = pending[np.isfinite(step).all(axis=1) & np.isnan(found[pending, 0])]
    return found, multipliers


def _first_multipliers(region: FeasibleSet, points: Array, descent: Array) -> Array:
    normals, excess = region.normals(points), region.inequalities(points)
    lengths = np.maximum(row_norm(normals), 1e-150)
    near = excess / lengths >= -1e-6 * row_norm(points)[:, None]
    return near * np.maximum(apply(normals, descent), 0) / lengths**2


def _newton_step(
    region: FeasibleSet, y: Array, multipliers: Array, targets: Array, G: Array
) -> tuple[Array, Array]:
    normals, excess = region.normals(y), region.inequalities(y)
    lengths = np.maximum(row_norm(normals), 1e-150)
    active = multipliers * lengths + excess / lengths > 0
    used = np.hstack([active, np.ones((len(y), len(region.d)), dtype=bool)])
    rows = np.hstack([normals / lengths[:, :, None], np.tile(region.E, (len(y), 1, 1))])
    gaps = np.hstack([excess / lengths, y @ region.E.T - region.d])
    found = np.zeros(used.shape)
    places = np.broadcast_to(np.arange(used.shape[1]), used.shape)
    if used.shape[1] > _MANY_ROWS:  # few of them are in use, and the rest need no place
        places = np.argsort(~used, axis=1, kind="stable")[:, : used.sum(axis=1).max()]
    kept = np.arange(len(y))[:, None], places
    used, gaps = used[kept], gaps[kept]
    rows = rows[kept]
    n, k = region.n, rows.shape[1]
    matrix = np.zeros((len(y), n + k, n + k))
    matrix[:, :n, :n] = G + region.curvature(y, np.maximum(multipliers, 0))
    matrix[:, :n, n:], matrix[:, n:, :n] = rows.mT, rows
    # The system is linear in the multipliers, so their step from 0 is their new value.
    held = np.hstack([np.zeros(y.shape, dtype=bool), ~used])
    solution = NewtonStep(matrix, np.hstack([(y - targets) @ G, gaps]), held).by_elimination()
    found[kept] = solution[:, n:]
    return solution[:, :n], found[:, : active.shape[1]] / lengths


def by_barrier(
    region: FeasibleSet, centre: Array, basis: Array, targets: Array, G: Array
) -> tuple[Array, Array]:
    """A primal-dual barrier method. It stays inside S, so log and sqrt are always defined.

    It moves from `centre` along `basis`, and ignores rows that are tight on all of that plane.
    """
    free = row_norm(region.normals(centre[None])[0] @ basis) > 1e-10
    free[len(region.linear_rows[1]) :] = True
    y = np.tile(centre, (len(targets), 1))
    slack = -region.inequalities(y)[:, free]
    multipliers = np.zeros((len(y), len(free)))
    first = np.maximum(row_norm((targets - y) @ G) * row_norm(targets - y), 1e-280)[:, None]
    barrier, multipliers[:, free] = first, first / slack
    for _ in range(_BARRIER_STEPS):
        normals, weights = region.normals(y)[:, free], multipliers[:, free] / slack
        matrix = G + region.curvature(y, multipliers) + normals.mT @ (weights[:, :, None] * normals)
        descent = (targets - y) @ G - apply_transposed(normals, barrier / slack)
        step = np.nan_to_num(solve_each(basis.T @ matrix @ basis, descent @ basis)) @ basis.T
        wanted = barrier / slack + weights * apply(normals, step)
        length = np.ones((len(y), 1))
        for _ in range(12):
            after = -region.inequalities(y + length * step)[:, free]
            if (fits := (after >= 0.02 * slack).all(axis=1, keepdims=True)).all():
                break
            length = np.where(fits, length, length / 3)
        y, slack = np.where(fits, y + length * step, y), np.where(fits, after, slack)
        multipliers[:, free] = np.clip(wanted, 0.1 * barrier / slack, 10 * barrier / slack)
        barrier = np.where(length == 1, np.maximum(0.2 * barrier, 1e-16 * first), barrier)
        if (barrier <= 1e-16 * first).all():
            break
    lengths = row_norm(region.normals(y))
    return y, np.where(multipliers * lengths**2 > -region.inequalities(y), multipliers, 0.0)


def by_cutting_planes(region: FeasibleSet, defined: Array, target: Array, G: Array) -> Array:
    """Kelley's method. It needs no interior point, and gives NaN if S is empty."""
    rows, ends = region.linear_rows
    for _ in range(_CUTS):
        point = Programs(rows, ends, region.E, region.d, region.size).project(target, G)[0]
        if np.isnan(point).any():
            break
        probe, excess = _last_defined(region, defined, point)
        normals = region.curved_normals(probe[None])[0]
        lengths = np.maximum(row_norm(normals), 1e-150)
        depth = (excess + normals @ (point - probe)) / lengths
        cutting = depth > 1e-13 * (row_norm(point) + row_norm(target) + 1e-3 * region.size)
        if not cutting.any():
            flat_and_outside = (excess > 0) & (lengths <= 1e-150)
            return probe * np.nan if flat_and_outside.any() or np.isnan(excess).any() else probe
        unit = normals[cutting] / lengths[cutting, None]
        rows, ends = np.vstack([rows, unit]), np.append(ends, unit @ point - depth[cutting])
    return point


def _last_defined(region: FeasibleSet, defined: Array, point: Array) -> tuple[Array, Array]:
    """The point, or the last one on the way to it where the constraints exist; and their values."""
    way = point + np.append(0.0, np.logspace(-9, 0, 28))[:, None] * (defined - point)
    values = region.curved_values(way)
    first = np.argmax(np.isfinite(values).all(axis=1))
    return way[first], values[first]
