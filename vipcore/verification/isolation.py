"""Shows from derivatives alone that a solution is isolated, where that is possible."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from vipcore.arrays import Array, apply, row_norm
from vipcore.formula.graph.rounding import beside_kink
from vipcore.problem import Problem
from vipcore.sets.active_set import made_finite
from vipcore.verification.solution import Solution
from vipcore.verification.tolerances import (
    ACTIVE,
    ILL_CONDITIONED,
    PROBE_DISTANCES,
    SLOPE_NOISE,
    local_units,
)

_CLOSE_BY = 1e-7  # in local units; further off, the slopes around tiny simple roots are large too
_MOST_WEAK = 4  # active constraints with a multiplier of 0, all of whose subsets are tried


def active_normals(problem: Problem, solution: Solution) -> tuple[Array, Array]:
    """The unit normals of the active inequalities, and whether each has a multiplier above 0."""
    normals, active, binding = _activity(problem, [solution])
    return normals[0, active[0]], binding[0, active[0]]


def may_have_neighbours(problem: Problem, solutions: Sequence[Solution]) -> Array:
    """For each solution, False if the implicit function theorem already isolates it."""
    unsure = np.array([solution.singular for solution in solutions], dtype=bool)
    if problem.function.has_kinks and solutions:
        points = np.array([solution.x for solution in solutions])
        reach = PROBE_DISTANCES.min() * local_units(problem, points)
        unsure |= beside_kink(problem.function.derivative.program, points, reach)
    if solutions and not problem.is_affine:
        is_flat = _has_flat_component(problem, np.array([solution.x for solution in solutions]))
        unsure |= is_flat & [not solution.proved for solution in solutions]
    return unsure | is_singular_off_a_side(problem, solutions, ~unsure)


def is_singular_off_a_side(
    problem: Problem, solutions: Sequence[Solution | None], wanted: Array
) -> Array:
    """Whether a wanted solution has a multiplier of 0, without whose constraint it is singular."""
    found = {i: s for i, s in enumerate(solutions) if s and s.multipliers and wanted[i]}
    rows, unsure = list(found), np.zeros(len(solutions), dtype=bool)
    if rows:
        normals, active, binding = _activity(problem, list(found.values()))
        for k in np.flatnonzero((active & ~binding).any(axis=1)):
            x, used = found[rows[k]].x, active[k]
            unsure[rows[k]] = not _is_regular(problem, x, normals[k, used], binding[k, used])
    return unsure


def _has_flat_component(problem: Problem, points: Array) -> Array:
    """Whether a row of the Jacobian is far smaller than it is close by, as that of y² at 0.

    The polish scales each row to size 1, so its singular values do not show this.
    """
    way = 1 / np.sqrt(np.arange(2, problem.n + 2))  # unlikely to lie along a continuum
    beside = points + _CLOSE_BY * way * local_units(problem, points)
    here, there = np.split(np.abs(problem.jacobian(np.vstack([points, beside]))).max(axis=2), 2)
    return np.asarray((here < ILL_CONDITIONED * there).any(axis=1))


def _activity(problem: Problem, solutions: Sequence[Solution]) -> tuple[Array, Array, Array]:
    """All inequalities' unit normals, which are active, and which have a multiplier above 0."""
    region, x = problem.set, np.array([solution.x for solution in solutions])
    normals, units = region.normals(x), local_units(problem, x)
    labels = region.labels(problem.variables)[: normals.shape[1]]
    written = np.array([[s.multipliers.get(label, np.nan) for label in labels] for s in solutions])
    # The pieces of a constraint such as |x| <= 1 share a label, so the label alone does not tell.
    active = region.inequalities(x) >= -ACTIVE * apply(np.abs(normals), units)
    lengths = np.maximum(row_norm(normals), 1e-300)
    normals = normals / lengths[:, :, None]
    change = SLOPE_NOISE * apply(np.abs(made_finite(problem.jacobian(x))), units)
    noise = apply(np.abs(normals), change + 1e-12 * np.abs([s.F for s in solutions]))
    multipliers = written * region.written_lengths[: len(labels)] * lengths
    return normals, active & ~np.isnan(written), multipliers > noise


def _is_regular(problem: Problem, x: Array, normals: Array, binding: Array) -> bool:
    """Whether Newton's matrix is regular, whichever constraints without a multiplier x leaves."""
    weak, n = np.flatnonzero(~binding), problem.n
    jacobian = problem.jacobian(x[None])[0]
    if problem.set.curved or len(weak) > _MOST_WEAK or not 0 < np.abs(jacobian).max() < np.inf:
        return False
    rows = np.vstack([normals, problem.set.E])
    kept = np.ones((2 ** len(weak), len(rows)), dtype=bool)
    kept[:, weak] = list(product([False, True], repeat=len(weak)))
    matrices = np.zeros((len(kept), n + len(rows), n + len(rows)))
    matrices[:, :n, :n] = jacobian / np.abs(jacobian).max()
    matrices[:, n:, :n] = rows * kept[:, :, None]
    matrices[:, :n, n:] = matrices[:, n:, :n].mT
    matrices[:, n:, n:] = np.eye(len(rows)) * ~kept[:, None]
    return bool(np.linalg.svd(matrices, compute_uv=False).min() > ILL_CONDITIONED)
