"""Decides whether a point solves the problem, whatever solver proposed it.

The point is polished by Newton's method and then tested (conditions.py). Some kinds of point need
further attempts (attempts.py).
"""

from collections.abc import Sequence

import numpy as np

from vipcore.arrays import Array
from vipcore.numerics.polish import polish
from vipcore.problem import Problem
from vipcore.verification.attempts import ATTEMPTS, Candidates, Verdicts, tidied
from vipcore.verification.conditions import check
from vipcore.verification.domain_edges import Edges
from vipcore.verification.refinement import refine
from vipcore.verification.solution import Solution
from vipcore.verification.tolerances import (
    BETWEEN,
    DISTINCT_POINTS,
    FINAL_STEP,
    SAME_POINT,
    allowed_errors,
    sizes,
)


def verify(problem: Problem, points: Array, reach: float = np.inf) -> Verdicts:
    """Polishes each point, and gives the solution that it reaches or None.

    Args:
        problem: The variational inequality.
        points: (m, n).
        reach: How far the polish may move a point, as a share of the window.
    """
    found: Verdicts = [None] * len(points)
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    if not len(rows):
        return found
    with np.errstate(all="ignore"):
        polished = polish(problem, points[rows], final_step=FINAL_STEP)
        candidates = Candidates(problem, points[rows], polished)
        for attempt in ATTEMPTS:
            attempt(candidates)
    limit = reach * problem.widths
    for row, solution in zip(rows.tolist(), candidates.solutions, strict=True):
        if solution and (reach == np.inf or (np.abs(solution.x - points[row]) <= limit).all()):
            found[row] = solution
    return found


def solutions_near(problem: Problem, points: Array, reach: float) -> Verdicts:
    """Like `verify`, but in floating point alone: for points beside verified ones."""
    with np.errstate(all="ignore"):
        polished = polish(problem, points, final_step=FINAL_STEP)
        solutions = check(problem, tidied(problem, polished.points), polished)[0]
    is_near = (np.abs(polished.points - points) <= reach * problem.widths).all(axis=1)
    return [solutions[i] if is_near[i] else None for i in range(len(points))]


def solutions_at(problem: Problem, points: Array) -> Verdicts:
    """For each point (m, n), the solution that it is as it stands, with no polish; or None."""
    with np.errstate(all="ignore"):
        solutions = check(problem, points)[0]
        if edges := Edges.of(problem):
            reach = allowed_errors(problem, points)
            edges.judge(problem, points, reach, solutions, lambda *smooth: check(*smooth)[0])
    return solutions


def is_solution(problem: Problem, points: Array) -> Array:
    """Whether each point (m, n) passes as it stands, with no polish."""
    return np.array([s is not None for s in solutions_at(problem, points)], dtype=bool)


def index_among(problem: Problem, x: Array, known: Sequence[Solution]) -> int | None:
    """Which of the known solutions the point x is, or None if it is another.

    Close points are the same solution if a point between them is a solution too.
    """
    if not known:
        return None
    others = np.array([solution.x for solution in known])
    scale = sizes(problem, x)
    gaps = (np.abs(others - x) / scale).max(axis=1)
    nearest = int(gaps.argmin())
    gap = gaps[nearest]
    if not SAME_POINT < gap <= DISTINCT_POINTS:
        return nearest if gap <= SAME_POINT else None
    between = x + BETWEEN * (others[nearest] - x)
    if not is_solution(problem, between[None])[0]:
        return None
    if problem.is_affine or gap < 100 * SAME_POINT:
        return nearest
    # Between two very close roots F is 0 to sixteen digits, but Newton's method leaves that point.
    starts = np.array([x, between])
    stays = [
        found is not None and (np.abs(found.x - start) / scale).max() < gap / 5
        for start, found in zip(starts, verify(problem, starts), strict=True)
    ]
    if stays != [True, False]:
        return nearest
    # Rounding alone can scatter the copies of an ill-conditioned root, but more digits join them.
    first, second = refine(problem, x), refine(problem, others[nearest])
    are_one = first and second and (np.abs(first.x - second.x) <= SAME_POINT * scale).all()
    return nearest if are_one else None
