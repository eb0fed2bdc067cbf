"""A monotone F on a polytope, whose Jacobian may be singular, as that of a network's paths is."""

from collections.abc import Iterator

import numpy as np

from vipcore.arrays import Array
from vipcore.numerics.inequality import Inequality
from vipcore.sets.programs import Programs

_MOST_STEPS = 80
_ROUNDING = 1e-10  # of the Jacobian's size: a smaller eigenvalue is 0
_LENGTHS = 0.8 ** np.arange(24)
_SAMPLES = 12  # of a set of solutions


def curvatures(slopes: Array, directions: Array) -> Array:
    """The eigenvalues of each Jacobian's symmetric part within some directions, on a scale of 1."""
    within = directions.T @ (slopes + slopes.transpose(0, 2, 1)) @ directions
    sizes = np.abs(slopes).sum(axis=2).max(axis=1, initial=1e-300)
    values = np.linalg.eigvalsh(within) / sizes[:, None]
    return np.where(np.abs(values) < _ROUNDING, 0.0, values)


def proximal_newton(problem: Inequality, x: Array) -> Iterator[Array]:
    """The iterates of Newton's method with a proximal term, which shrinks as the steps succeed.

    A step is a projection in the metric of the Jacobian's symmetric part, so it is Newton's own
    only if F is a gradient. Whoever calls this must verify the last point.
    """
    weight, width = 1e-2, problem.widths.max()
    for _ in range(_MOST_STEPS):
        F, slope = problem.evaluate(x[None])[0], problem.jacobian(x[None])[0]
        size = max(np.abs(slope).max(), np.abs(F).max() / width)
        if not 0 < size < np.inf:
            return
        metric = (slope + slope.T) / (2 * size)
        metric += (weight - min(np.linalg.eigvalsh(metric)[0], 0)) * np.eye(len(x))
        target = x - np.linalg.solve(metric, F / size)
        step = problem.set.nearest(target[None], metric)[0][0] - x
        if not np.abs(step).max() > 1e-9 * width:
            return
        # The longest step at whose end F has not yet turned far against it.
        along = problem.evaluate(x + _LENGTHS[:, None] * step) @ step
        passes = along <= np.abs(F @ step) / 2 + 1e-14 * np.abs(F) @ np.abs(x)
        length = _LENGTHS[np.argmax(passes)] if passes.any() else _LENGTHS[-1]
        weight = max(weight / 10, 1e-6) if length == 1 else min(weight * 4, 1.0)
        yield (x := x + length * step)


def null_space(rows: Array) -> Array:
    """An orthonormal basis of the directions that all the rows ignore. They are of size 1."""
    _, values, directions = np.linalg.svd(rows, full_matrices=len(rows) < rows.shape[1])
    return directions[(values > 1e3 * _ROUNDING).sum() :].T


def is_regular(problem: Inequality, x: Array, ignored: Array) -> bool:
    """Whether F is strongly monotone at x within its face, but for the directions it ignores."""
    rows, ends = problem.set.linear_rows
    active = np.vstack([rows[ends - rows @ x < 1e-9 * problem.widths.max()], problem.set.E])
    flat = curvatures(problem.jacobian(x[None]), null_space(active)) < 1e-7
    return flat.sum() == (null_space(active @ ignored).shape[1] if ignored.size else 0)


def others_like(problem: Inequality, x: Array, ignored: Array, rng: np.random.Generator) -> Array:
    """Solutions that differ from the solution x only in directions that F ignores.

    They are the points of S that keep tight each constraint whose multiplier at x is positive.
    """
    if not ignored.size:
        return np.empty((0, len(x)))
    (rows, ends), width = problem.set.linear_rows, problem.widths.max()
    F = problem.evaluate(x[None])[0]
    push = width * F / (np.abs(F).max() or 1.0)
    is_pressed = problem.set.nearest((x - push)[None])[1][0] > 1e-8 * width
    free = ignored @ null_space(rows[is_pressed] @ ignored) if is_pressed.any() else ignored
    lengths = np.linalg.norm(rows @ free, axis=1)
    if not (kept := lengths > 1e-7).any():
        return np.empty((0, len(x)))
    slack = np.maximum(ends - rows @ x, 0)[kept] / lengths[kept]
    none = np.empty((0, free.shape[1]))
    face = Programs((rows @ free)[kept] / lengths[kept, None], slack, none, np.empty(0), width)
    targets = width * rng.standard_normal((_SAMPLES // 2, free.shape[1]))
    moves = np.array([face.project(target)[0] for target in (*targets, *-targets)]) @ free.T
    return x + moves[np.abs(moves).max(axis=1) > 1e-5 * width]
