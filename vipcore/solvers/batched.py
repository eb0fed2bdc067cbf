"""Local methods that can also run from a whole batch of starts, as a map of basins needs."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.names import read_name
from vipcore.problem import Problem
from vipcore.result import Stop
from vipcore.sets.sampling import default_window, sample
from vipcore.solvers.base import Run, Solver
from vipcore.wording import point

STOPS = (Stop.BUDGET, Stop.CONVERGED, Stop.STATIONARY, Stop.DIVERGED, Stop.UNDEFINED)
UNFINISHED, CONVERGED, STALLED, DIVERGED, UNDEFINED = range(len(STOPS))


@dataclass(frozen=True, kw_only=True)
class BatchedSolver(Solver):
    uses_start = True
    uses_merit = False

    def from_starts(self, problem: Problem, starts: Array) -> tuple[Array, Array, Array]:
        """The end point, Stop and number of steps of a run from each start. Nothing is verified."""
        with np.errstate(all="ignore"):
            starts = defined_starts(problem, problem.set.project(starts))
            ends, fates, iterations = self._run_batch(problem, starts)
        return ends, np.array(STOPS, dtype=object)[fates], iterations

    @abstractmethod
    def _run_batch(self, problem: Problem, starts: Array) -> tuple[Array, Array, Array]:
        """Like `from_starts`, with places in STOPS."""


def steady_window(problem: Problem) -> tuple[Array, Array]:
    """The window as it is without a start, so that the start has no say in a method's scales."""
    given = {
        problem.variables.index(read_name(name)): ends for name, ends in problem.spec.window.items()
    }
    return default_window(problem.set, given, None)


def defined_starts(problem: Problem, starts: Array) -> Array:
    """The starts; one where F is undefined moves into S until F is defined, if it can."""
    lost = np.flatnonzero(np.isnan(problem.evaluate(starts)).any(axis=1))
    if not len(lost):
        return starts
    starts = starts.copy()
    others = sample(problem.set, steady_window(problem), 16, np.random.default_rng(0))
    others = others[np.isfinite(problem.evaluate(others)).all(axis=1)]
    for share in (0.01, 0.1, 0.5, 1.0):
        for other in others[:4]:
            if len(lost):
                points = starts[lost] + share * (other - starts[lost])
                defined = np.isfinite(problem.evaluate(points)).all(axis=1)
                starts[lost[defined]], lost = points[defined], lost[~defined]
    return starts


def single_start(run: Run) -> Array:
    """The problem's start as a batch of one, with a notice if it had to move."""
    start = run.problem.start
    starts = defined_starts(run.problem, start[None])
    if (starts[0] != start).any():
        run.notices.append(
            f"F is undefined at {point(start)}, so the run starts at {point(starts[0])}."
        )
    return starts
