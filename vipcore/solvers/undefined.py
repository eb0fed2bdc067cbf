"""Steps around a start at which F is undefined."""

import numpy as np

from vipcore.arrays import Array
from vipcore.problem import Problem
from vipcore.result import Outcome, Stop
from vipcore.sets.sampling import sample
from vipcore.solvers.base import Run
from vipcore.wording import point


def defined_start(run: Run) -> tuple[Array, Array] | None:
    """The start, or a point of S near it where F is defined, and F there."""
    problem, start = run.problem, run.problem.start
    values = problem.evaluate(start[None])
    if np.isfinite(values).all():
        return start, values[0]
    others = sample(problem.set, problem.window, 16, np.random.default_rng(0))
    for share in (0.01, 0.1, 0.5, 1.0):
        points = start + share * (others - start)
        values = problem.evaluate(points)
        if len(defined := np.flatnonzero(np.isfinite(values).all(axis=1))):
            x = points[defined[0]]
            run.notices.append(
                f"F is undefined at {point(start)}, so the run starts at {point(x)}."
            )
            return x, values[defined[0]]
    return None


def undefined_everywhere(problem: Problem) -> Outcome:
    sentence = f"F is undefined at {point(problem.start)} and at every other point of S tried."
    return Outcome(Stop.UNDEFINED, sentence)
