"""The attempts to turn polished points into solutions, in the order in which they are made."""

from dataclasses import replace

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.caching import cached_property
from vipcore.formula.graph.program import Program
from vipcore.formula.graph.rounding import beside_pole
from vipcore.numerics.polish import Polished, polish, towards_zero
from vipcore.problem import Problem
from vipcore.sets.active_set import RANK
from vipcore.verification import tolerances
from vipcore.verification.conditions import check
from vipcore.verification.domain_edges import Edges
from vipcore.verification.isolation import is_singular_off_a_side
from vipcore.verification.multipliers import is_corner
from vipcore.verification.refinement import refine
from vipcore.verification.solution import Solution
from vipcore.verification.tolerances import allowed_errors, local_units

Verdicts = list[Solution | None]

_REFINING_WORK = 600  # operations × failed points that are refined in one call
_MOST_LINEAR = 30  # variables of an affine problem that is refined
_MOST_DEGENERATE = 10  # variables of one that is refined for a multiplier of 0
_MOST_TINY = 2  # points beside 0 that are followed in one call


class Candidates:
    """Polished points, each with its verdict so far. They are first tested as they are."""

    def __init__(self, problem: Problem, starts: Array, polished: Polished) -> None:
        self.problem, self.starts, self.polished = problem, starts, polished
        self.points, curved = polished.points, problem.set.curved
        self.solutions, self.rounded_away = check(problem, tidied(problem, self.points), polished)
        self.is_linear = problem.is_affine and (curved is None or max(curved.degrees) <= 1)
        least = np.minimum(polished.least_singular_value, polished.weakest_row)
        self.is_ill_conditioned = least < tolerances.ILL_CONDITIONED

    @property
    def failed(self) -> Array:
        return np.array([solution is None for solution in self.solutions], dtype=bool)

    def failed_clear_of_poles(self) -> Array:
        """Starts that slide into a pole are common, and no attempt can make them solutions."""
        failed = self.failed
        return failed & ~self._beside_pole if failed.any() else failed

    @cached_property
    def _beside_pole(self) -> Array:
        errors = allowed_errors(self.problem, self.points)
        return beside_pole(self.problem.function.program, self.points, errors)

    @cached_property
    def last_steps(self) -> Array:
        """The length of each last Newton step, in local units."""
        return (abs(self.polished.last_step) / local_units(self.problem, self.points)).max(axis=1)

    @cached_property
    def has_converged(self) -> Array:
        return (self.last_steps < tolerances.FINAL_STEP) & ~self.is_ill_conditioned


def round_numbers_if_slow(points: Candidates) -> None:
    """At a multiple root Newton's method is slow, and a round number nearby may be the root."""
    if None in points.solutions:
        _round(points, points.is_linear | ~points.has_converged)


def more_digits(points: Candidates) -> None:
    """Refines the ill-conditioned points that passed, and failed ones that may yet converge."""
    problem, rows = points.problem, (~points.failed & points.is_ill_conditioned).nonzero()[0]
    if problem.set.is_curved_point:
        return
    if not (points.is_linear or problem.set.curved or problem.n > _MOST_DEGENERATE):
        # The polish may have held x on such a side, and so have seen a regular matrix.
        hidden = is_singular_off_a_side(problem, points.solutions, ~points.is_ill_conditioned)
        rows = np.append(rows, np.flatnonzero(hidden))
    if points.is_linear:
        # There are no multiple roots, but rounding can shift a root. A continuum needs no digits.
        least = points.polished.least_singular_value[rows]
        rows = rows[(least > RANK) & (least < tolerances.SINGULAR) & (problem.n <= _MOST_LINEAR)]
    elif (failed := points.failed_clear_of_poles()).any():
        is_close = points.last_steps <= tolerances.NEARLY_CONVERGED
        failed &= points.is_ill_conditioned | points.rounded_away | is_close
        rows = np.append(rows, _affordable(problem, points.points, failed))
    if len(rows):
        _refine(problem, points.polished, points.solutions, rows.tolist())


def round_numbers_if_converged(points: Candidates) -> None:
    """This comes after more digits, since here a round number nearby may well be another root."""
    if None in points.solutions and not points.is_linear:
        _round(points, points.has_converged)


def domain_edges(points: Candidates) -> None:
    """Polishes and judges points afresh where the argument of a root in F is 0 close by."""
    problem, x = points.problem, points.points
    if edges := Edges.of(problem):
        # Right beside an edge the slope is so large that sqrt(x² - 2) + 1e-9 passes the usual
        # test. A true solution there has a Newton step that stays clear of the edge.
        reach = np.minimum(allowed_errors(problem, x), 2 * np.abs(points.polished.last_step))
        reach[points.failed] = tolerances.NEAR * local_units(problem, x[points.failed])
        edges.judge(problem, x, reach, points.solutions, _judged_when_smooth)


def roots_beside_zero(points: Candidates) -> None:
    """The roots of log(x) + 30 and sqrt(x) - 1e-8 are too near 0 for the window's units."""
    problem = points.problem
    # This is a last resort, since most points that end beside 0 have merely slid into a pole.
    if any(points.solutions) or not problem.function.is_inexact.any():
        return
    unit = np.minimum(1.0, problem.widths)
    tiny = np.abs(points.points) < tolerances.NEAR * unit
    if not len(rows := np.flatnonzero(tiny.any(axis=1))[:_MOST_TINY]):
        return
    jacobian = problem.function.derivative  # of whose n² entries most are the same number
    slopes = Program(jacobian.graph, sorted(set(jacobian.nodes)), problem.n)
    for row in rows:
        for sign in (1, -1):
            x = np.where(tiny[row], sign * tolerances.FINAL_STEP * unit, points.points[row])
            is_inside = (problem.set.lower <= x) & (x <= problem.set.upper)
            # Logarithms are taken of the coordinates in which F has no finite slope at 0.
            probes = np.vstack([x, x * (1 - np.eye(problem.n))])
            steep = np.asarray(np.isnan(slopes(probes)).any(axis=1))
            if steep[0] or not (steep := steep[1:] & is_inside)[tiny[row]].any():
                continue
            if np.isfinite(end := towards_zero(problem, x[None], steep)).all():
                closer = problem.watched(lambda count: None)
                closer.widths = np.where(steep, np.abs(end[0]), problem.widths)
                points.solutions[row] = points.solutions[row] or _judged_when_smooth(closer, end)[0]


def cone_tips(points: Candidates) -> None:
    """Newton's method cannot converge to the tip of a cone, so a round point close by is tried."""
    problem, solutions = points.problem, points.solutions
    if problem.set.curved and None in solutions:
        unit = np.minimum(1.0, 10.0 ** np.floor(np.log10(problem.widths)))
        rounded = np.round(points.starts / unit, 3) * unit + 0.0
        if len(rows := is_corner(problem.set, rounded).nonzero()[0]):
            for row, solution in zip(rows, check(problem, rounded[rows])[0], strict=True):
                solutions[row] = solutions[row] or solution


_FOR_SMOOTH_F = (round_numbers_if_slow, more_digits, round_numbers_if_converged)
ATTEMPTS = (*_FOR_SMOOTH_F, domain_edges, roots_beside_zero, cone_tips)


def tidied(problem: Problem, points: Array) -> Array:
    """The points with 2.9999999999999996 as 3, and a coordinate right beside its bound on it."""
    errors = allowed_errors(problem, points) / 4
    for tidy in (points.round(8) + 0.0, problem.set.lower, problem.set.upper):
        points = np.where(np.abs(tidy - points) <= errors, tidy, points)
    return points


def _judged_when_smooth(problem: Problem, starts: Array) -> Verdicts:
    points = Candidates(problem, starts, polish(problem, starts))
    for attempt in _FOR_SMOOTH_F:
        attempt(points)
    return points.solutions


def _affordable(problem: Problem, points: Array, wanted: Array) -> Array:
    """The rows of as many wanted points as can be refined, by their residuals."""
    most = max(1, _REFINING_WORK // (problem.function.derivative.program.size + 20))
    rows = wanted.nonzero()[0]
    if len(rows) > most:
        residuals = problem.set.natural_map(points[rows], problem.function(points[rows]))
        rows = rows[row_norm(residuals).argsort()]
    return rows[:most]


def _refine(problem: Problem, polished: Polished, solutions: Verdicts, rows: list[int]) -> None:
    """Replaces those rows' verdicts by the ones reached with many digits."""
    moved: dict[int, Array] = {}
    singular = polished.least_singular_value < tolerances.SINGULAR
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
        # The stricter test for a singular matrix guards against asymptotes. These points have
        # converged with many digits, so they get the test for a regular one.
        regular = Polished(points, np.ones(count), np.ones(count, dtype=bool), 0 * points)
        for row, solution in zip(moved, check(problem, points, regular)[0], strict=True):
            solutions[row] = solution
    for row in rows:
        if solution := solutions[row]:
            solutions[row] = replace(solution, singular=bool(singular[row]))


def _round(points: Candidates, chosen: Array) -> None:
    """Tests round numbers near those of the chosen points that have failed."""
    if not (chosen := chosen & points.failed_clear_of_poles()).any():
        return
    problem, x = points.problem, points.points
    near, first = tolerances.NEAR * np.minimum(1.0, problem.widths), tidied(problem, x)
    zeroed = np.where(np.abs(x) <= near, 0.0, x)
    # The points as they are come first, in case tidying was what made them fail.
    for variants in (x, zeroed, np.round(x, 2) + 0.0, np.round(x, 5) + 0.0):
        is_new = (np.abs(variants - x) <= near).all(axis=1) & (variants != first).any(axis=1)
        if len(rows := (chosen & points.failed & is_new).nonzero()[0]):
            tried = variants[rows]
            if variants is zeroed:  # the other coordinates have to follow
                tried = tidied(problem, polish(problem, tried, 8).points)
            found = check(problem, tried, points.polished.moved(rows, tried))[0]
            for row, solution in zip(rows, found, strict=True):
                points.solutions[row] = solution
