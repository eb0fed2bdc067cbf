"""Looks for multipliers of the active constraints that cancel F at a point, within an allowance."""

import numpy as np
from scipy.optimize import nnls

from vipcore.arrays import Array, apply_transposed, row_norm
from vipcore.formula.graph.precise import evaluate_precisely
from vipcore.sets.base import FeasibleSet
from vipcore.verification.tolerances import ACCURACY, MOST_TURN

_CORNER_PROBES = 30


def multipliers(
    region: FeasibleSet, x: Array, errors: Array, F: Array, allowance: Array, active: Array
) -> tuple[Array, Array]:
    """Multipliers of the right signs that cancel F at each of some points of S.

    Args:
        region: S.
        x: (m, n), the points, and `errors` is how far each coordinate may be off.
        F: (m, n), its values, and `allowance` is how much of each may be left.
        active: (m, k), which inequalities may have a multiplier.

    Returns:
        Those of all inequalities and then of the equalities; and at which points they exist.
    """
    used = np.hstack([active, np.ones((len(x), len(region.d)), dtype=bool)])
    if region.is_curved_point:
        return np.zeros(used.shape), np.ones(len(x), dtype=bool)
    on_bounds_only = not used[:, active.shape[1] - region.general_count :].any()
    if on_bounds_only:
        rows, found = region.linear_rows[0], np.zeros(used.shape)
        of_rows = found[:, : len(rows)] = np.maximum(-F @ rows.T, 0.0) * used[:, : len(rows)] + 0.0
        return found, (np.abs(F + of_rows @ rows) <= allowance).all(axis=1)
    found, exist = _by_least_squares(region, x, F, allowance, used)
    for i in (~exist).nonzero()[0]:
        careful = _at_one_point(region, x[i], errors[i], F[i], allowance[i], active[i])
        if careful is not None:
            found[i, used[i]], exist[i] = careful, True
    return found, exist


def _by_least_squares(
    region: FeasibleSet, x: Array, F: Array, allowance: Array, used: Array
) -> tuple[Array, Array]:
    """A quick attempt for the whole batch. It succeeds where the active normals are independent."""
    linear = region.linear_rows[0]
    parts = [np.broadcast_to(rows, (len(x), *rows.shape)) for rows in (linear, region.E)]
    if region.curved:
        parts.insert(1, _curved_normals(region, x))
    # Only as many rows are kept as some point uses.
    kept = np.arange(len(x))[:, None], np.argsort(~used, axis=1)[:, : used.sum(axis=1).max()]
    normals = np.where(used[kept][:, :, None], np.concatenate(parts, axis=1)[kept], 0.0)
    gram = normals @ normals.mT
    diagonal = np.einsum("mii->mi", gram)
    diagonal += ~used[kept]
    independent = np.linalg.det(gram) > 1e-10 * diagonal.prod(axis=1)
    gram[~independent] = np.eye(gram.shape[1])
    values = np.linalg.solve(gram, -(normals @ F[:, :, None]))[:, :, 0]
    is_equality = kept[1] >= used.shape[1] - len(region.d)
    is_noise = np.abs(values) * np.sqrt(diagonal) < 2e-15 * np.abs(F).max(axis=1, keepdims=True)
    values = np.where(is_noise | (values < 0) & ~is_equality, 0.0, values)
    terms = np.abs(F) + apply_transposed(np.abs(normals), np.abs(values))
    rest = np.abs(F + apply_transposed(normals, values))
    found = np.zeros(used.shape)
    found[kept] = values
    cancels = rest <= allowance + ACCURACY * np.minimum(terms, 10 * np.abs(F))
    return found, independent & cancels.all(axis=1)


def _at_one_point(
    region: FeasibleSet, x: Array, errors: Array, F: Array, allowance: Array, active: Array
) -> Array | None:
    """Those of the active inequalities and then of the equalities, or None if there are none."""
    rows = region.linear_rows[0]
    normals = rows[active[: len(rows)]]
    if not (curved := active[len(rows) :]).any():
        return _balanced(normals, region.E, F, allowance)[0]
    curved_normals = _curved_normals(region, x[None])[0, curved]
    normals = np.vstack([normals, curved_normals])
    if np.isnan(curved_normals).any():
        return _at_corner(region, x, errors, F, allowance, normals, curved)
    size, guess = np.abs(F).max(), np.zeros((1, len(curved)))
    guess[0, curved] = size / np.maximum(row_norm(curved_normals), 1e-300)
    turn = np.minimum(np.abs(region.curvature(x[None], guess)[0]) @ errors, MOST_TURN * size)
    return _balanced(normals, region.E, F, allowance + turn)[0]


def is_corner(region: FeasibleSet, points: Array) -> Array:
    """Whether some curved constraint has no gradient at each point."""
    assert region.curved is not None
    return np.isnan(region.curved.derivative(_as_inputs(region, points)).sum(axis=1))


def _as_inputs(region: FeasibleSet, points: Array) -> Array:
    """The inputs of the curved constraints, which take the point twice if S moves."""
    assert region.curved is not None
    return np.tile(points, region.curved.inputs // region.n)


def _curved_normals(region: FeasibleSet, points: Array) -> Array:
    """NaN at a corner, and never 0 by underflow: y >= exp(x) is level nowhere."""
    assert region.curved is not None
    slopes, inputs = region.curved.derivative, _as_inputs(region, points)
    entries = slopes(inputs)
    if (
        region.curved.is_inexact.any()
        and (np.abs(entries) < 1e-280)[:, np.array(slopes.degrees) > 0].any()
    ):
        entries = evaluate_precisely(slopes.program, inputs)
    return entries.reshape(len(points), len(region.curved), -1)[:, :, : region.n]


def _at_corner(
    region: FeasibleSet,
    x: Array,
    errors: Array,
    F: Array,
    allowance: Array,
    normals: Array,
    curved: Array,
) -> Array | None:
    """The tip of a cone has no gradient, so the gradients right beside it stand in for it."""
    count = len(normals)
    owners, directions = np.arange(count), np.vstack([np.eye(region.n), -np.eye(region.n)])
    for _ in range(_CORNER_PROBES):
        nearby = _curved_normals(region, x + errors.min() * directions)[:, curved]
        normals = np.vstack([normals, *nearby])
        owners = np.append(owners, np.tile(np.arange(count - curved.sum(), count), len(nearby)))
        exists = ~np.isnan(normals).any(axis=1)
        normals, owners = normals[exists], owners[exists]
        found, rest = _balanced(normals, region.E, F, allowance + ACCURACY * np.abs(F).max())
        if found is not None:
            return np.append(np.bincount(owners, found[: len(owners)], count), found[len(owners) :])
        directions = -rest[None] / np.abs(rest).max()
    return None


def _balanced(normals: Array, E: Array, F: Array, allowance: Array) -> tuple[Array | None, Array]:
    """The multipliers if they cancel F, and what they leave of it.

    Each component is held to the size of its own terms, so a huge one excuses no other.
    """
    columns = np.vstack([normals, E, -E]).T
    if not columns.size:
        return None, F
    scale = np.full(len(F), np.abs(F).max())  # of the terms, before the multipliers are known
    for _ in range(3):
        room = allowance + ACCURACY * scale
        weights = 1 / np.maximum(room, 1e-14 * room.max() + 1e-140)
        lengths = np.maximum(row_norm(columns.T * weights), 1e-300)
        try:
            found = nnls(columns * weights[:, None] / lengths, -F * weights)[0] / lengths
        except (RuntimeError, ValueError):
            return None, F
        rest, terms = F + columns @ found, np.abs(columns) @ found
        if (np.abs(rest) > 2 * room + 1e-15 * terms).any():
            break
        # A multiplier that should be 0 may come out as rounding noise.
        for trial in (found, found * (found * lengths > 1)):
            own = np.abs(F) + np.abs(columns) @ trial
            if (np.abs(F + columns @ trial) <= 2 * allowance + ACCURACY * own).all():
                inequalities, up, down = np.split(trial, [len(normals), len(normals) + len(E)])
                return np.concatenate([inequalities, up - down]), rest
        scale = np.abs(F) + terms
    return None, rest
