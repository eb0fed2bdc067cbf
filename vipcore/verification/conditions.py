"""The test that a point must pass: the KKT conditions, up to an error in its thirteenth digit.

A small residual is not enough, since 1e-9 (x - 1) is small everywhere. Each component of F has an
*allowance*: the change that the error allowed in x makes to it. The constraints' multipliers must
cancel F up to that. Where rounding could hide the answer, F is evaluated to 80 digits.
"""

import numpy as np

from vipcore.arrays import Array, apply, row_norm
from vipcore.formula.graph.precise import evaluate_precisely
from vipcore.formula.graph.rounding import beside_pole, rounding_error
from vipcore.numerics.inequality import Inequality
from vipcore.numerics.polish import Polished, polish
from vipcore.problem import Problem
from vipcore.sets.active_set import made_finite
from vipcore.sets.base import FeasibleSet
from vipcore.verification.multipliers import is_corner, multipliers
from vipcore.verification.solution import Solution
from vipcore.verification.tolerances import (
    ACCURACY,
    LARGE_RESIDUAL,
    SECANT_SPAN,
    SINGULAR,
    allowed_errors,
)


class _Precise:
    """The problem with F and its Jacobian rounded from 80 digits."""

    def __init__(self, problem: Problem) -> None:
        self.set, self.widths, self._function = problem.set, problem.widths, problem.function

    def evaluate(self, points: Array) -> Array:
        return evaluate_precisely(self._function.program, points)

    def jacobian(self, points: Array) -> Array:
        entries = evaluate_precisely(self._function.derivative.program, points)
        return entries.reshape(len(points), self.set.n, self.set.n)


def check(
    problem: Problem, points: Array, polished: Polished | None = None
) -> tuple[list[Solution | None], Array]:
    """Tests each point as it stands.

    Args:
        problem: The variational inequality.
        points: (m, n).
        polished: What the polish learnt of Newton's matrix at these points, if it has run.

    Returns:
        The solution that each point is, or None; and whether rounding hid F's value there.
    """
    region, errors = problem.set, allowed_errors(problem, points)
    values, allowance, rounded_away = _trusted_values(problem, points, errors, polished)
    excess = region.inequalities(points)
    margins = _margins(region, points, errors, excess)
    residuals = row_norm(region.natural_map(points, values))
    passing = (excess <= margins).all(axis=1) & np.isfinite(residuals + allowance.sum(axis=1))
    if len(region.d):
        gaps = np.abs(points @ region.E.T - region.d)
        passing &= (gaps <= errors @ np.abs(region.E.T)).all(axis=1)
    # Right beside a face on which F is undefined, F may point out of S and still solve nothing.
    passing &= ~beside_pole(problem.function.program, points, errors)
    plausible = (residuals <= LARGE_RESIDUAL) | (polished.consistent if polished else False)
    if region.curved:  # at a corner there are no equations, and the projection is rough
        plausible |= is_corner(region, points)
    rows = (passing & plausible).nonzero()[0]
    solutions: list[Solution | None] = [None] * len(points)
    if not len(rows):
        return solutions, rounded_away
    active = excess[rows] >= -margins[rows]
    found, exist = multipliers(
        region, points[rows], errors[rows], values[rows], allowance[rows], active
    )
    labels, equalities = region.labels(problem.variables), [True] * len(region.d)
    as_written = (found / region.written_lengths).tolist()
    for k in exist.nonzero()[0].tolist():
        i, by_label = rows[k], dict[str, float]()
        shown = active[k].tolist() + equalities
        for label, value, is_shown in zip(labels, as_written[k], shown, strict=True):
            if is_shown:  # the pieces of |x| <= 1 share a label
                by_label[label] = by_label.get(label, 0.0) + value
        singular = bool(polished and polished.least_singular_value[i] < SINGULAR)
        solutions[i] = Solution(
            points[i].copy(), float(residuals[i]), values[i] + 0.0, by_label, singular
        )
    return solutions, rounded_away


def _trusted_values(
    problem: Problem, points: Array, errors: Array, polished: Polished | None
) -> tuple[Array, Array, Array]:
    """F and its allowance, and the points at which those had to be found to 80 digits."""
    cap = _singular_cap(problem, points, polished)
    if problem.is_affine:
        allowance = errors @ np.abs(problem.jacobian(points[:1])).sum(axis=0).T
        return problem.evaluate(points), np.minimum(allowance, cap), np.zeros(len(points), bool)
    values, allowance, _ = _values_and_allowance(problem, points, errors)
    allowance = np.minimum(allowance, cap)
    rounding = rounding_error(problem.function.program, points)
    hidden = rounding > allowance + ACCURACY * np.abs(values)
    if not hidden.any():
        return values, allowance, hidden[:, 0]
    hidden &= np.array(problem.function.degrees) > 1
    rows = np.asarray(hidden.any(axis=1) & np.isfinite(values).all(axis=1))
    if rows.any():
        # 80 digits round too.
        noise = np.where(rounding > 1e-270, 1e-58 * rounding, 0.0)[rows]
        values[rows], found, change = _values_and_allowance(
            _Precise(problem), points[rows], errors[rows]
        )
        # Far out, tanh(x) - 1 is 0 to any number of digits that is asked for.
        is_flat = np.maximum(np.abs(values[rows]), change) < noise
        found = np.where(is_flat & problem.function.is_inexact, np.nan, found)
        allowance[rows] = np.minimum(found, np.broadcast_to(cap, values.shape)[rows]) + noise
    return values, allowance, rows


def _values_and_allowance(
    problem: Inequality, points: Array, errors: Array
) -> tuple[Array, Array, Array]:
    """F, how much the errors in x can change it, and its largest change along a secant."""
    count, n = points.shape
    offsets = np.eye(2 * n + 1, n, -1) - np.eye(2 * n + 1, n, -1 - n)
    around = points[:, None, :] + SECANT_SPAN * offsets * errors[:, None, :]
    found = problem.evaluate(around.reshape(-1, n)).reshape(count, 2 * n + 1, n)
    values, changes = found[:, 0], np.abs(found[:, 1:] - found[:, :1])
    secants = made_finite(np.fmax(changes[:, :n], changes[:, n:])).mT / SECANT_SPAN
    tangents = np.abs(made_finite(problem.jacobian(points))) * errors[:, None, :]
    return values, np.minimum(secants, tangents).sum(axis=2), SECANT_SPAN * secants.max(axis=2)


def _singular_cap(problem: Problem, points: Array, polished: Polished | None) -> Array | float:
    """The largest allowance where Newton's matrix is singular: a coordinate of 0 gets none.

    Far along y = 0, each component of (y, y + exp(-x)) vanishes for a tiny y of its own, and there
    is no solution. Equations that contradict each other, as x + y = 1 and x + y = 1 + 1e-9 do, get
    no larger an allowance far out than they have in the window.
    """
    if polished is None or not (singular := polished.least_singular_value < SINGULAR).any():
        return np.inf
    window, consistent = np.abs(problem.window).max(axis=0), polished.consistent.copy()
    unsure = singular & ~consistent & (np.abs(points) > 10 * window).any(axis=1)
    if unsure.any():  # the contradiction may be rounding alone
        consistent[unsure] = polish(_Precise(problem), points[unsure], 1).consistent
    reach = np.where(consistent[:, None], np.inf, 10 * window)
    slopes = np.abs(made_finite(problem.jacobian(points)))
    cap = 10 * ACCURACY * apply(slopes, np.minimum(np.abs(points), reach))
    return np.where(singular[:, None], cap, np.inf)


def _margins(region: FeasibleSet, points: Array, errors: Array, excess: Array) -> Array:
    """How much the errors in x change each inequality, by a tangent or a flatter secant."""
    if not region.curved:
        return errors @ np.abs(region.linear_rows[0].T)
    normals = region.normals(points)
    margins = apply(np.abs(normals), errors)
    close = np.abs(excess) <= margins
    close[:, : -len(region.curved)] = False
    rows, which = np.nonzero(close)
    if len(rows):
        steps = SECANT_SPAN * errors[rows] * np.sign(normals[rows, which])
        ends = region.inequalities(np.vstack([points[rows] + steps, points[rows] - steps]))
        ends = ends.reshape(2, len(rows), -1)[:, range(len(rows)), which]
        secants = np.fmax(*np.abs(ends - excess[close])) / SECANT_SPAN
        margins[close] = np.fmin(margins[close], secants)
    return margins
