"""Active-set Newton on the KKT system, for points that are near a solution already.

Every row and column is scaled, so the steps do not depend on the size of F or of x.
"""

from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array, clamped, row_norm
from vipcore.numerics.inequality import Inequality
from vipcore.numerics.kkt import KKTSystem
from vipcore.sets.active_set import NewtonStep, made_finite

_HALVINGS = 8  # step lengths that the line search tries
_NEGLIGIBLE_STEP = 4e-15  # relative to x: a few units in its last place


@dataclass
class Polished:
    """Where the polish ended, and what Newton's matrix was like there.

    Args:
        points: (m, n).
        least_singular_value: Of the scaled matrix. It is near 0 at a multiple root or on a
            continuum, and 1 if F is undefined at the point.
        consistent: Whether the linearised equations have a solution.
        last_step: (m, n), the last Newton step in x, whether or not it was taken.
        weakest_row: It is near 0 if an equation hardly depends on the free unknowns, as u⁴ + b
            with b on its bound. Scaling that row hides the multiple root from the singular values.
    """

    points: Array
    least_singular_value: Array
    consistent: Array
    last_step: Array
    weakest_row: Array | float = 1.0

    def moved(self, rows: Array, points: Array) -> "Polished":
        """Some of the rows, with points close by in place of their own."""
        return Polished(
            points, self.least_singular_value[rows], self.consistent[rows], self.last_step[rows]
        )


@dataclass
class _Direction:
    step: Array
    row_scale: Array
    residual: Array
    least_singular_value: Array
    consistent: Array
    weakest_row: Array


def polish(
    problem: Inequality, points: Array, iterations: int = 100, final_step: float = 0.0
) -> Polished:
    """Improves each point until rounding stops it. It does not say whether that is a solution.

    Args:
        problem: The variational inequality.
        points: (m, n), the starts.
        iterations: The most Newton steps for one point.
        final_step: A step this short, relative to x, is the last if convergence is quadratic,
            since the next would be lost in rounding.
    """
    system = KKTSystem(problem)
    n, count = system.n, len(points)
    least, consistent = np.ones(count), np.zeros(count, dtype=bool)
    last_step, weakest = np.full((count, n), np.inf), np.ones(count)
    with np.errstate(all="ignore"):
        z, units = system.lift(clamped(points, problem.set.lower, problem.set.upper))
        values = system.evaluate(z)
        moving = np.flatnonzero(np.isfinite(values).all(axis=1))
        floor = np.minimum(1.0, problem.widths)
        for _ in range(iterations):
            if not len(moving):
                break
            newton = _direction(system, z[moving], values[moving], units[moving])
            least[moving], consistent[moving] = newton.least_singular_value, newton.consistent
            weakest[moving] = newton.weakest_row
            step, size = np.abs(newton.step[:, :n]), np.abs(z[moving, :n]) + floor
            converged = (step <= _NEGLIGIBLE_STEP * size).all(axis=1)
            if final_step:
                is_fast = step.max(axis=1) < 1e-3 * np.abs(last_step[moving]).max(axis=1)
                is_fast &= newton.least_singular_value > 1e-3
                converged |= is_fast & (step <= final_step * size).all(axis=1)
            last_step[moving] = newton.step[:, :n]
            converged &= row_norm(newton.step / units[moving]) < 1e-9
            moved = _line_search(system, z, values, units, moving, newton, converged)
            moving = moving[moved & ~converged]
    return Polished(z[:, :n], least, consistent, last_step, weakest)


def towards_zero(problem: Inequality, points: Array, tiny: Array, iterations: int = 40) -> Array:
    """Newton's method in the logarithms of the coordinates `tiny` (n,), which keep their signs.

    It reaches a root such as that of log(x) + 100 in a step. The points that it has not brought
    to rest are NaN.
    """
    system, places = KKTSystem(problem), tiny.nonzero()[0]
    system.lower, system.upper = system.lower.copy(), system.upper.copy()
    system.lower[places], system.upper[places] = -np.inf, np.inf
    z, units = system.lift(points)
    for _ in range(iterations):
        units[:, places] = np.abs(z[:, places])
        values = system.evaluate(z)
        step = _direction(system, z, made_finite(values), units).step
        shares = np.abs(step / units).max(axis=1) + 0 * values.sum(axis=1)
        change = step[:, places] / z[:, places]  # upwards, a step in the logarithm would overshoot
        scaled = z[:, places] * np.where(change > 0, 1 + change, np.exp(np.maximum(change, -100)))
        z = clamped(z + step, system.lower, system.upper)
        z[:, places] = scaled
        if not (shares > 1e-9).any():
            break
    return np.where(shares[:, None] <= 1e-9, z[:, : system.n], np.nan)


def newton_direction(problem: Inequality, points: Array) -> Array:
    """One full step of the same method from each point (m, n), in x."""
    system = KKTSystem(problem)
    with np.errstate(all="ignore"):
        z, units = system.lift(points)
        values = made_finite(system.evaluate(z))
        return _direction(system, z, values, units).step[:, : system.n]


def _residual(system: KKTSystem, z: Array, scaled_values: Array, units: Array) -> Array:
    """The natural residual of the KKT system, which is a problem on a box."""
    return clamped(scaled_values, (z - system.upper) / units, (z - system.lower) / units)


def _direction(system: KKTSystem, z: Array, values: Array, units: Array) -> _Direction:
    matrix = made_finite(system.jacobian(z) * units[:, None, :], 0.0)
    row_scale = np.abs(matrix).max(axis=2)
    row_scale = np.where(row_scale > 0, row_scale, np.maximum(np.abs(values), 1e-300))
    residual = _residual(system, z, scaled := values / row_scale, units)
    equations = NewtonStep(matrix, values, residual != scaled, residual)
    step, least, consistent = equations.by_singular_values(row_scale)
    weakest = equations.weakest_row(row_scale)
    return _Direction(made_finite(step * units), row_scale, residual, least, consistent, weakest)


def _line_search(
    system: KKTSystem,
    z: Array,
    values: Array,
    units: Array,
    rows: Array,
    newton: _Direction,
    converged: Array,
) -> Array:
    """Moves each row of z by the longest halved step that lowers its residual; says which moved."""
    moved = np.zeros(len(rows), dtype=bool)
    before = row_norm(newton.residual)
    trying = np.flatnonzero(before > 0)
    for halving in range(_HALVINGS):
        if not len(trying):
            break
        at = rows[trying]
        trial = clamped(z[at] + newton.step[trying] / 2**halving, system.lower, system.upper)
        found = system.evaluate(trial)
        after = row_norm(_residual(system, trial, found / newton.row_scale[trying], units[at]))
        better = after < before[trying]
        z[at[better]], values[at[better]] = trial[better], found[better]
        moved[trying[better]] = True
        trying = trying[~better & ~converged[trying]]
    return moved
