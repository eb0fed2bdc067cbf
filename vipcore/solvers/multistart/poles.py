"""Poles of F: the end points that have merely slid into one, and the roots right beside one."""

import numpy as np

from vipcore.arrays import Array, clamped, row_dot
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import Graph
from vipcore.formula.graph.intervals import enclose
from vipcore.formula.graph.rounding import beside_pole
from vipcore.numerics.polish import polish
from vipcore.problem import Problem
from vipcore.verification.tolerances import FINAL_STEP, sizes

_NEAR = 1e-5  # of the window
_OFFSETS = np.array([1e-4, -1e-4, 1e-6, -1e-6, 1e-8, -1e-8])  # from a pole, as shares of the window
_STEPS_TO_POLE, _STEPS_TO_ROOT = 6, 40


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


def roots_beside_poles(problem: Problem, points: Array) -> Array:
    """Where Newton's method converges from starts that are moved right beside a divisor's zero.

    For (x - ε)/x it converges only from 0 < x < 2ε, which random starts do not hit.
    """
    source, graph = problem.function.graph, Graph()
    divisors = {
        source.nodes[node].args[-1]
        for stage in problem.function.program.stages
        if stage.op == "div" or (stage.op == "pow" and stage.constants[0] < 0)
        for node in stage.nodes
    }
    # A power has the zeros of its base, which Newton's method finds far sooner.
    bases = {source.nodes[d].args[0] if source.nodes[d].op == "pow" else d for d in divisors}
    if not (varying := sorted(node for node in bases if source.support[node])):
        return points[:0]
    function = VectorFunction(graph, graph.copies(source, varying), problem.n)
    rows, widths = np.arange(len(points)), problem.widths
    chosen = rows, rows // len(_OFFSETS) % len(varying)
    for _ in range(_STEPS_TO_POLE):
        slopes = function.jacobian(points)[chosen] * widths
        squares = row_dot(slopes, slopes)[:, None]
        steps = function(points)[chosen][:, None] * slopes / squares
        points = points - steps * widths
    starts = points + np.resize(_OFFSETS, (len(points), 1)) * widths * slopes / np.sqrt(squares)
    starts = starts[np.abs(steps).max(axis=1) < FINAL_STEP]
    ends = polish(problem, starts, _STEPS_TO_ROOT)
    # Steps are short right beside the pole too, but there they are as long as the way to it.
    errors = np.abs(ends.last_step)
    has_converged = (errors <= FINAL_STEP * sizes(problem, ends.points)).all(axis=1)
    return ends.points[
        has_converged & ~beside_pole(problem.function.program, ends.points, 10 * errors)
    ]
