"""Decides whether a point solves the problem, whatever solver proposed it.

The point is polished by Newton's method and then tested (conditions.py). Two kinds of point need
more: those where Newton's matrix is nearly singular (refinement.py), and those where F has no
finite slope (domain_edges.py).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.formula.graph.rounding import beside_pole
from vipcore.numerics.polish import Polished, polish
from vipcore.problem import Problem
from vipcore.verification.conditions import check
from vipcore.verification.domain_edges import Edges
from vipcore.verification.multipliers import is_corner
from vipcore.verification.refinement import refine
from vipcore.verification.solution import Solution
from vipcore.verification.tolerances import (
    DISTINCT_POINTS,
    ILL_CONDITIONED,
    SAME_POINT,
    SINGULAR,
    allowed_errors,
    local_units,
    sizes,
)

__all__ = [
    "Solution",
    "index_among",
    "is_solution",
    "solutions_at",
    "solutions_near",
    "tidied",
    "verify",
]

Verdicts = list[Solution | None]

_NEAR = 1e-4  # in local units: how far from a failed point a round number or an edge is tried
_FINAL_STEP = 1e-9  # its square is below rounding
_NEARLY_CONVERGED = 1e-2  # a last Newton step, in local units, after which refining may succeed
_SETTLED = 1e-9  # one after which nothing but rounding is left
_REFINING_WORK = 600  # operations × failed points that are refined in one call
BETWEEN = 0.381966  # of the way from one point to another; not ½, where a third root often lies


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
        polished = polish(problem, points[rows], final_step=_FINAL_STEP)
        solutions = _judged(problem, polished)
        _try_edges(problem, polished.points, solutions, polished)
        if None in solutions:
            _try_corners(problem, points[rows], solutions)
    limit = reach * problem.widths
    for row, solution in zip(rows.tolist(), solutions, strict=True):
        if solution and (reach == np.inf or (np.abs(solution.x - points[row]) <= limit).all()):
            found[row] = solution
    return found


def solutions_near(problem: Problem, points: Array, reach: float) -> Verdicts:
    """Like `verify`, but in floating point alone: for points beside verified ones."""
    with np.errstate(all="ignore"):
        polished = polish(problem, points, final_step=_FINAL_STEP)
        solutions = check(problem, tidied(problem, polished.points), polished)[0]
    is_near = (np.abs(polished.points - points) <= reach * problem.widths).all(axis=1)
    return [solutions[i] if is_near[i] else None for i in range(len(points))]


def solutions_at(problem: Problem, points: Array) -> Verdicts:
    """For each point (m, n), the solution that it is as it stands, with no polish; or None."""
    with np.errstate(all="ignore"):
        solutions = check(problem, points)[0]
        _try_edges(problem, points, solutions)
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


def _judged(problem: Problem, polished: Polished) -> Verdicts:
    """Tests the polished points, with more digits and with round numbers where those may help."""
    points = polished.points
    solutions, rounded_away = check(problem, tidied(problem, points), polished)
    if problem.is_affine and _has_linear_constraints(problem):
        _try_round_numbers(problem, polished, solutions, _failed(solutions))
        return solutions
    is_unsure = polished.least_singular_value < ILL_CONDITIONED
    if None not in solutions:
        _refine(problem, polished, solutions, is_unsure.nonzero()[0].tolist())
        return solutions
    # Starts that slide into a pole are common, and nothing can save them.
    hopeful = ~beside_pole(problem.function.program, points, allowed_errors(problem, points))
    steps = (np.abs(polished.last_step) / local_units(problem, points)).max(axis=1)
    # If only rounding holds a point back, a round number nearby may well be another root.
    is_settled = (steps < _SETTLED) & ~is_unsure
    _try_round_numbers(problem, polished, solutions, hopeful & ~is_settled)
    failed = _failed(solutions)
    promising = failed & hopeful & (is_unsure | rounded_away | (steps <= _NEARLY_CONVERGED))
    rows = (~failed & is_unsure).nonzero()[0].tolist()
    _refine(problem, polished, solutions, rows + _affordable(problem, points, promising))
    _try_round_numbers(problem, polished, solutions, hopeful & is_settled)
    return solutions


def _failed(solutions: Verdicts) -> Array:
    return np.array([solution is None for solution in solutions], dtype=bool)


def _affordable(problem: Problem, points: Array, promising: Array) -> list[int]:
    """The rows of as many promising points as can be refined, by their residuals."""
    most = max(1, _REFINING_WORK // (problem.function.derivative.program.size + 20))
    rows = promising.nonzero()[0]
    if len(rows) > most:
        residuals = problem.set.natural_map(points[rows], problem.function(points[rows]))
        rows = rows[row_norm(residuals).argsort()]
    return rows[:most].tolist()


def _has_linear_constraints(problem: Problem) -> bool:
    curved = problem.set.curved
    return curved is None or max(curved.degrees) <= 1


def _refine(problem: Problem, polished: Polished, solutions: Verdicts, rows: list[int]) -> None:
    """Replaces those rows' verdicts by the ones reached with many digits."""
    if not rows or problem.set.is_curved_point:
        return
    moved: dict[int, Array] = {}
    singular = polished.least_singular_value < SINGULAR
    for row in rows:
        before = solutions[row]
        start = polished.points[row] if before is None else before.x
        solutions[row] = None
        if refined := refine(problem, start):
            singular[row] |= refined.is_multiple
            if before and (np.abs(refined.x - start) <= allowed_errors(problem, start) / 4).all():
                solutions[row] = before
            else:
                moved[row] = refined.x
    if moved:
        points, count = tidied(problem, np.array(list(moved.values()))), len(moved)
        # A singular matrix no longer calls for suspicion, so the test is not told of it.
        settled = Polished(points, np.ones(count), np.ones(count, dtype=bool), 0 * points)
        for row, solution in zip(moved, check(problem, points, settled)[0], strict=True):
            solutions[row] = solution
    for row in rows:
        if solution := solutions[row]:
            solutions[row] = replace(solution, singular=bool(singular[row]))


def _try_round_numbers(
    problem: Problem, polished: Polished, solutions: Verdicts, hopeful: Array
) -> None:
    """At a multiple root Newton's method is slow, and a round number nearby may be the root."""
    if not (hopeful & _failed(solutions)).any():
        return
    points, near = polished.points, _NEAR * np.minimum(1.0, problem.widths)
    zeroed = np.where(np.abs(points) <= near, 0.0, points)
    # The points as they are come first, in case tidying was what made them fail.
    first = tidied(problem, points)
    for variants in (points, zeroed, np.round(points, 2) + 0.0, np.round(points, 5) + 0.0):
        failed = hopeful & _failed(solutions)
        is_new = (np.abs(variants - points) <= near).all(axis=1) & (variants != first).any(axis=1)
        if len(rows := (failed & is_new).nonzero()[0]):
            tried = variants[rows]
            if variants is zeroed:  # the other coordinates have to follow
                tried = tidied(problem, polish(problem, tried, 8).points)
            found = check(problem, tried, polished.moved(rows, tried))[0]
            for row, solution in zip(rows, found, strict=True):
                solutions[row] = solution


def _try_edges(
    problem: Problem, points: Array, solutions: Verdicts, polished: Polished | None = None
) -> None:
    """Judges points afresh where the argument of a root in F is 0 close by.

    Points that have been polished may be polished again. Others are judged as they stand.
    """
    if (edges := Edges.of(problem)) is None:
        return
    reach = allowed_errors(problem, points)
    if polished:
        # Right beside an edge the slope is so large that sqrt(x² - 2) + 1e-9 passes the usual
        # test. A true solution there has a Newton step that stays clear of the edge.
        reach = np.minimum(reach, 2 * np.abs(polished.last_step))
        failed = _failed(solutions)
        reach[failed] = _NEAR * local_units(problem, points[failed])
    is_unsure = np.array([s is None or s.residual > 0 for s in solutions], dtype=bool)
    near = edges.within(points, reach) & is_unsure[:, None]
    for smooth, places, rows in edges.smoothed(problem, near):
        tried = points[rows]
        found = _judged(smooth, polish(smooth, tried)) if polished else check(smooth, tried)[0]
        for row, solution in zip(rows, found, strict=True):
            x = points[[row]] if solution is None else solution.x[None]
            is_on_edge = edges.within(x, allowed_errors(problem, x))[0, places].all()
            solutions[row] = solution if is_on_edge else None


def _try_corners(problem: Problem, points: Array, solutions: Verdicts) -> None:
    """Newton's method cannot converge to the tip of a cone, so a round point close by is tried."""
    if not problem.set.curved:
        return
    unit = np.minimum(1.0, 10.0 ** np.floor(np.log10(problem.widths)))
    rounded = np.round(points / unit, 3) * unit + 0.0
    if len(rows := is_corner(problem.set, rounded).nonzero()[0]):
        for row, solution in zip(rows, check(problem, rounded[rows])[0], strict=True):
            solutions[row] = solutions[row] or solution


def tidied(problem: Problem, points: Array) -> Array:
    """The points with 2.9999999999999996 as 3, and a coordinate right beside its bound on it."""
    errors = allowed_errors(problem, points) / 4
    for tidy in (points.round(8) + 0.0, problem.set.lower, problem.set.upper):
        points = np.where(np.abs(tidy - points) <= errors, tidy, points)
    return points
