"""Tells the end points that have merely slid into a pole of F from those beside a solution."""

import numpy as np

from vipcore.arrays import Array, clamped
from vipcore.formula.graph.intervals import enclose
from vipcore.formula.graph.rounding import beside_pole
from vipcore.problem import Problem

_NEAR = 1e-5  # of the window


def at_empty_pole(problem: Problem, points: Array) -> Array:
    """Whether each point (m, n) is near a pole, and F's signs rule out any solution as near.

    Newton's steps are short beside a pole, so runs seem to converge there. Refuting such a point
    by the polish would take longer than the whole round did.
    """
    region, reach = problem.set, _NEAR * problem.widths
    found = beside_pole(problem.function.program, points, reach + 0 * points)
    if region.curved or not found.any():
        return np.zeros(len(points), dtype=bool)
    low, high = (
        clamped(points[found] + way, region.lower, region.upper) for way in (-reach, reach)
    )
    F = enclose(problem.function, low, high)
    # Where Fᵢ > 0 a solution has xᵢ on its lower bound, unless another constraint holds it.
    excluded = (F.lower > 0) & (low > region.lower) | (F.upper < 0) & (high < region.upper)
    found[found] = (excluded & ~np.vstack([region.A, region.E]).any(axis=0)).any(axis=1)
    return found
