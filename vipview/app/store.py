"""Problems, runs and pictures that visitors share, in caches of bounded size."""

import threading
import time
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

from cachetools import LRUCache

from vipcore import wording
from vipcore.driver import drive
from vipcore.experiments.spare_cores import SpareCores
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.settings import Settings, choose
from vipcore.solvers import DEFAULT_SOLVER
from vipcore.solvers.base import Run, Stop
from vipcore.spec import Spec
from vipview.app import jobs, live
from vipview.scene import Scene
from vipview.stage import Panel, View, render
from vipview.stage.panel import digest

T = TypeVar("T")

_SURVEY_SECONDS = 5.0
_COARSE = 49  # points along a side of a landscape that changes with the hand


class Shelf:
    """A cache that threads share, which keeps the latest values up to a total weight."""

    def __init__(self, capacity: int, weight: Callable[[Any], int] = lambda _: 1) -> None:
        self._values: LRUCache[Hashable, Any] = LRUCache(capacity, getsizeof=weight)
        self._lock = threading.Lock()

    def get(
        self,
        key: Hashable,
        make: Callable[[], T],
        worth_keeping: Callable[[T], bool] = lambda _: True,
    ) -> T:
        """The value under `key`, or else `make()`, which is kept if it is `worth_keeping`."""
        with self._lock:
            if key in self._values:
                return self._values[key]
        value = make()
        if worth_keeping(value) and self._values.getsizeof(value) <= self._values.maxsize:
            with self._lock:
                self._values[key] = value
        return value


def _problem_weight(problem: Problem) -> int:
    return 30_000 + 1_200 * len(problem.model.graph.nodes)


def _result_weight(result: Result) -> int:
    steps = 2_000 * len(result.steps) + 24 * result.evaluations * result.problem.n
    return _problem_weight(result.problem) + steps + 100_000


# The weights estimate bytes. Their floors also cap the count, so each cache is full within some
# hundred edits and memory is flat from there.
_PROBLEMS = Shelf(120_000_000, lambda problem: max(_problem_weight(problem), 1_000_000))
_RESULTS = Shelf(200_000_000, lambda result: max(_result_weight(result), 1_500_000))
_PANELS = Shelf(60_000_000, lambda panel: max(2 * len(panel.payload), 600_000))
FACTS = Shelf(100)  # small values of any page, under keys that start with their own name
_SPARE_CORES = SpareCores()
_ARRIVALS: deque[float] = deque(maxlen=20)


def note_arrival() -> None:
    """Counts a new visitor. A class that is coming in will soon need the spare cores."""
    _ARRIVALS.append(time.monotonic())
    if len(_ARRIVALS) == _ARRIVALS.maxlen and _ARRIVALS[-1] - _ARRIVALS[0] < 60:
        _SPARE_CORES.start()


def key_of(*parts: object) -> str:
    """A short key for problems, settings and plain values."""
    return digest(ascii([part.spec if isinstance(part, Problem) else part for part in parts]))


def problem_of(spec: Spec) -> Problem:
    """The problem. Those that differ only in their start are parsed once."""
    if spec.start:
        return _PROBLEMS.get(
            key_of(spec), lambda: problem_of(replace(spec, start=())).with_start(spec.start)
        )
    return _PROBLEMS.get(key_of(spec), lambda: Problem.from_spec(spec))


def result_of(problem: Problem, settings: Settings, slot: str, label: str = "") -> Result:
    """A run, with progress and a stop button if it is long."""
    key = key_of(problem, settings)

    def work(job: jobs.Job) -> Result:
        def watch(run: Run) -> bool:
            # This is called for every evaluation of F, and most runs end before any progress shows.
            if job.is_slow:
                solutions = wording.count(len(run.solutions), "solution")
                job.share = run.evaluations / run.budget
                job.note = f"{run.evaluations:,} evaluations, {solutions}."
            return job.should_stop()

        def make() -> Result:
            # A local method's run is too short to repay the journey.
            is_worth_moving = jobs.is_crowded() and not settings.solver.uses_start
            moved = _SPARE_CORES.drive(problem, settings) if is_worth_moving else None
            return moved or drive(problem, settings, watch)

        return _RESULTS.get(key, make, is_whole)

    return jobs.run(slot, key, work, label or settings.solver.label)


def is_whole(result: Result) -> bool:
    """Whether the run went to its own end, so that anyone who repeats it gets the same."""
    return result.outcome.stop not in (Stop.CANCELLED, Stop.TIME)


def run_key(result: Result) -> str:
    """Tells a run from every other, also from the same run stopped earlier."""
    return key_of(result.problem, result.settings, result.evaluations, len(result.steps))


def survey_of(problem: Problem) -> Result:
    """The solutions that the default solver finds, for any run to be read against."""
    plain = problem_of(replace(problem.spec, start=(), run={})) if problem.spec.start else problem
    settings = choose(plain, {"solver": DEFAULT_SOLVER, "max_seconds": _SURVEY_SECONDS})
    return result_of(plain, settings, "survey", "Looking for all solutions")


def survey_beside(result: Result) -> Result:
    """The run itself if the survey could add nothing to it, and otherwise the survey."""
    is_survey = result.solver.name == DEFAULT_SOLVER and not result.solver.changed()
    return (
        result if result.complete or (is_survey and is_whole(result)) else survey_of(result.problem)
    )


def panel_of(key: Hashable, scene: Callable[[], Scene], view: View) -> Panel:
    """The picture of a scene. `key` must tell it from every other scene."""
    held = live.held()
    if held and held.changes_landscape:
        view = replace(view, resolution=min(view.resolution, _COARSE))
    return _PANELS.get((key, view), lambda: render(scene(), view))
