"""How near a run had come to a solution as it went, by a measure that suits every solver."""

from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.result import Result
from vipcore.solvers.base import Solver


@dataclass(frozen=True)
class Progress:
    """A run's point after each of its steps. It ends where the run does."""

    steps: Array
    evaluations: Array
    points: Array
    residuals: Array  # ‖x - Π(x - F(x))‖


def progress(result: Result, most: int = 3_000) -> Progress:
    """A local method's own points; for any other, the best point so far, solutions included.

    Of a run with over `most` steps, the first third of that many are kept, and an even sample of
    the rest.
    """
    problem, count = result.problem, len(result.steps)
    head = min(most // 3, count)
    rest = np.linspace(min(head, count - 1), count - 1, min(most, count) - head)
    steps = np.union1d(np.arange(head), rest.round()).astype(int)
    points = np.array([result.steps[k].x for k in steps] or [problem.start])
    clock = np.array([result.steps[k].evaluations for k in steps] or [result.evaluations])
    steps = steps if count else np.zeros(1, dtype=int)
    with np.errstate(all="ignore"):
        residuals = row_norm(problem.set.natural_map(points, problem.evaluate(points)))
    if result.solver.uses_start and count:
        return Progress(steps, clock, points, residuals)
    # A proof examines boxes or faces, so its solutions are not among the points of its steps.
    clock[-1] = result.evaluations
    for solution, time in zip(result.solutions, result.found_at, strict=True):
        # Exact arithmetic evaluates nothing, so the last of several steps at one time is taken.
        k = max(np.searchsorted(clock, time), np.searchsorted(clock, time, "right") - 1)
        if not residuals[k] < solution.residual:
            points[k], residuals[k] = solution.x, solution.residual
    is_best = residuals <= np.fmin.accumulate(residuals)
    best = np.maximum.accumulate(np.where(is_best, np.arange(len(steps)), 0))
    return Progress(steps, clock, points[best], residuals[best])


def tolerances(solver: Solver) -> list[str]:
    """The options below which a solver takes something for 0, and stops."""
    return [
        name
        for name, option in solver.own_options().items()
        if option.group == "Stopping" and option.kind == "number" and option.low == 0
        if option.default is not None
    ]
