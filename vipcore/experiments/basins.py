"""Which solution a local method reaches from each of many starts, or how it fails."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from vipcore.arrays import Array
from vipcore.driver import drive
from vipcore.experiments.workers import ShouldStop, completed
from vipcore.numerics.polish import polish
from vipcore.problem import Problem
from vipcore.settings import Settings
from vipcore.solvers.base import NEARBY, Stop
from vipcore.solvers.batched import BatchedSolver
from vipcore.solvers.rjn import batch as rjn_batch
from vipcore.spec import Spec
from vipcore.verification.verify import Solution, index_among, verify

Ending = int | Stop  # a place in `solutions`, or why the run ended with none
ANOTHER = -1  # a solution beyond those that are told apart

_MOST_SOLUTIONS = 24
_BATCH, _FEW = 2_500, 6  # starts in one piece of work: for a batch, and for single runs
_SAME_END = 1e-7  # of the window
_BESIDE_CONTINUUM = 0.05  # of the window


class _Stopped(Exception):
    pass


def takes_batches(problem: Problem, settings: Settings) -> bool:
    """Whether many starts run as one array, which is hundreds of times quicker than one by one."""
    solver = settings.solver
    if solver.max_evaluations is not None:  # a batch does not count them start by start
        return False
    return isinstance(solver, BatchedSolver) or rjn_batch.takes_batches(solver, problem)


class Basins:
    """A map in the making. `endings[i]` is None until `fill` has run from start i.

    Args:
        problem: The variational inequality.
        settings: A local method, with its options.
        starts: (m, n).
        known: Solutions found before, which keep their places in `solutions`.
    """

    def __init__(
        self, problem: Problem, settings: Settings, starts: Array, known: Sequence[Solution] = ()
    ) -> None:
        self.problem, self.settings, self.starts = problem, settings, starts
        self.solutions = list(known[:_MOST_SOLUTIONS])
        self.endings: list[Ending | None] = [None] * len(starts)

    def fill(
        self, should_stop: ShouldStop = lambda: False, workers: int | None = None
    ) -> Iterator[int]:
        """Runs from the starts in their order, and says now and then how many are done."""
        done = 0
        is_batched = takes_batches(self.problem, self.settings)
        pieces = (
            self._in_batches(should_stop) if is_batched else self._one_by_one(should_stop, workers)
        )
        for places, endings in pieces:
            for place, ending in zip(places, endings, strict=True):
                self.endings[place] = ending
            done += len(endings)
            yield done

    def _in_batches(self, should_stop: ShouldStop) -> Iterator[tuple[Sequence[int], list[Ending]]]:
        def check(_: int) -> None:
            if should_stop():
                raise _Stopped

        with suppress(_Stopped):
            for places, ends, stops in self._ends(self.problem.watched(check)):
                with np.errstate(all="ignore"):
                    endings = self._judged(ends, stops)
                yield places.tolist(), endings

    def _ends(self, problem: Problem) -> Iterator[tuple[Array, Array, Array]]:
        """For one group of starts after another: their places, last points and Stops."""
        solver, count = self.settings.solver, len(self.starts)
        if not isinstance(solver, BatchedSolver):
            merit = self.settings.merit_on(problem)
            yield from rjn_batch.ends_from(solver, problem, merit, self.starts)
            return
        # Where projecting is slow, smaller batches keep the picture and Stop alive.
        size = _BATCH if problem.set.kind == "box" and problem.n <= 10 else _BATCH // 5
        for first in range(0, count, size):
            places = np.arange(first, min(first + size, count))
            yield places, *solver.from_starts(problem, self.starts[places])[:2]

    def _judged(self, ends: Array, stops: Array) -> list[Ending]:
        """The verdict that a single run gives its last point, made once for ends that coincide."""
        problem, endings = self.problem, stops.copy()
        for stop in (Stop.CONVERGED, Stop.STATIONARY, Stop.BUDGET):
            rows = np.flatnonzero((stops == stop) & np.isfinite(ends).all(axis=1))
            if not len(rows):
                continue
            cells = np.round(ends[rows] / (_SAME_END * problem.widths)) + 0.0
            _, firsts, groups = np.unique(cells, axis=0, return_index=True, return_inverse=True)
            points, verdicts = ends[rows[firsts]], np.full(len(firsts), stop, dtype=object)
            reach, close = np.inf, np.arange(len(points))
            if stop is not Stop.CONVERGED:
                moves = np.abs(polish(problem, points).points - points) / problem.widths
                reach, close = NEARBY, np.flatnonzero(moves.max(axis=1) <= 10 * NEARBY)
            for i, solution in zip(close, verify(problem, points[close], reach), strict=True):
                verdicts[i] = self._place(solution) if solution else stop
            endings[rows] = verdicts[groups.ravel()]
        return endings.tolist()

    def _one_by_one(
        self, should_stop: ShouldStop, workers: int | None
    ) -> Iterator[tuple[Sequence[int], list[Ending]]]:
        tasks = (
            (first, self.problem.spec, self.settings, self.starts[first : first + _FEW])
            for first in range(0, len(self.starts), _FEW)
        )
        for (first, *_), ends in completed(_single_runs, tasks, workers, should_stop):
            endings = [end if isinstance(end, Stop) else self._place(end) for end in ends]
            yield range(first, first + len(ends)), endings

    def _place(self, solution: Solution) -> int:
        if (place := index_among(self.problem, solution.x, self.solutions)) is not None:
            return place
        gaps = {
            i: (np.abs(other.continuum - solution.x) / self.problem.widths).max(axis=1).min()
            for i, other in enumerate(self.solutions)
            if other.continuum is not None
        }
        if gaps and (solution.singular or min(gaps.values()) < _BESIDE_CONTINUUM):
            return min(gaps, key=gaps.__getitem__)
        if len(self.solutions) >= _MOST_SOLUTIONS:
            return ANOTHER
        self.solutions.append(solution)
        return len(self.solutions) - 1


def _single_runs(
    task: tuple[int, Spec, Settings, Array], should_stop: ShouldStop
) -> list[Solution | Stop]:
    _, spec, settings, starts = task
    ends: list[Solution | Stop] = []
    problem = Problem.from_spec(spec)
    for start in starts.tolist():
        result = drive(problem.with_start(start), settings, lambda _: should_stop())
        ends.append(result.solutions[0] if result.solutions else result.outcome.stop)
    return ends
