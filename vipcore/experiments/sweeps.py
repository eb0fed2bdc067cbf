"""One or two options varied over many seeds."""

import math
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from vipcore.analysis.progress import progress
from vipcore.arrays import Array
from vipcore.driver import drive
from vipcore.errors import InputError
from vipcore.experiments.workers import ShouldStop, completed
from vipcore.options import Option
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.settings import SEED, Settings, choose
from vipcore.solvers.base import Stop
from vipcore.spec import Spec

MOST_RUNS = 100_000
_SUGGESTED = 5

Index = tuple[int, ...]  # a place along each option, and then among the seeds


class Summary(NamedTuple):
    """What is kept of one run."""

    status: str
    stop: str  # why it ended: a name of `Stop`, in lower case
    solutions: int
    evaluations: int
    steps: int
    residual: float  # the natural residual at its end
    seconds: float


@dataclass(frozen=True, eq=False)
class Sweep:
    """The arrays have an axis for each option and a last one for the seeds.

    An entry is NaN until its run is done, and stays so if the solver refuses those values.
    """

    options: dict[str, tuple[Any, ...]]
    seeds: tuple[int, ...]
    solutions: Array = field(repr=False)  # how many each run found
    evaluations: Array = field(repr=False)
    timed_out: Array = field(repr=False)  # the clock cut the run short, so a repeat may differ
    refused: dict[Index, str] = field(repr=False)  # why, by cell
    problem: Problem = field(repr=False)
    fixed: dict[str, Any] = field(repr=False)
    summaries: dict[Index, Summary] = field(repr=False, default_factory=dict)

    @property
    def success_rate(self) -> Array:
        """For each cell, the share of its runs that found a solution."""
        done = np.isfinite(self.solutions).sum(axis=-1)
        return (self.solutions > 0).sum(axis=-1) / np.where(done, done, np.nan)

    def rows(self) -> list[dict[str, Any]]:
        """A row for each finished run, with its values and its `Summary`, as pandas takes them."""
        names = [*self.options, "seed"]
        return [
            {name: self.keywords(index)[name] for name in names} | summary._asdict()
            for index, summary in sorted(self.summaries.copy().items())
        ]

    def replay(self, *index: int) -> Result:
        """The whole run behind `solutions[index]`."""
        return drive(self.problem, self.settings(index))

    def settings(self, index: Index) -> Settings:
        """The checked settings of the run at this index of the arrays."""
        return choose(self.problem, self.keywords(index))

    def keywords(self, index: Index) -> dict[str, Any]:
        """The keywords of `solve` for the run at this index of the arrays."""
        axes = self.options | {"seed": self.seeds}
        try:
            return self.fixed | {
                name: values[i] for (name, values), i in zip(axes.items(), index, strict=True)
            }
        except (ValueError, IndexError, TypeError):
            cause = f"Give a place along each axis of the shape {self.solutions.shape}."
            raise InputError(cause, "replay") from None

    def remaining(self) -> list[Index]:
        """Seed by seed, so that a sweep that is stopped early still covers every cell."""
        undone = map(tuple, np.argwhere(np.isnan(self.solutions)).tolist())
        return sorted((i for i in undone if i[:-1] not in self.refused), key=lambda i: i[-1])


def sweep(
    problem: Problem,
    options: Mapping[str, Iterable[Any]],
    *,
    seeds: int | Iterable[int] = 5,
    workers: int | None = None,
    executor: Executor | None = None,
    **fixed: Any,
) -> Sweep:
    """Solves with every combination of the values of one or two options, once for each seed.

    Args:
        problem: The variational inequality.
        options: One or two keywords of `solve`, each with its values.
        seeds: A count from seed 0, or the seeds themselves.
        workers: The most runs at once. By default the whole pool; with 1 no process is started.
        executor: Any `concurrent.futures` executor, to run on in place of that pool. It stays open.
        **fixed: Other keywords of `solve`, the same for every run.
    """
    if workers is not None:
        workers = Option(None, "", "", "integer", 1, 1024).read(workers, "workers")
    if executor is not None and not isinstance(executor, Executor):
        cause = (
            "Give a concurrent.futures executor. That of a Dask client is client.get_executor()."
        )
        raise InputError(cause, "executor")
    planned = plan(problem, options, seeds, fixed)
    for _ in fill(planned, workers, executor=executor):
        pass
    return planned


def plan(
    problem: Problem,
    options: Mapping[str, Iterable[Any]],
    seeds: int | Iterable[int],
    fixed: Mapping[str, Any],
) -> Sweep:
    """A checked sweep with no run done yet."""
    if not isinstance(problem, Problem):
        raise InputError("sweep takes a Problem. Make one with vipcore.Problem or vipcore.load.")
    if not isinstance(options, Mapping) or not 1 <= len(options) <= 2:
        raise InputError('Give one or two, as in {"rho_h": [0.03, 0.3]}.', "options")
    if "seed" in options or "seed" in fixed:
        raise InputError("Give the seeds as seeds=5 or seeds=[3, 4].", "seed")
    axes = {str(name): _values(values, f"option {name}") for name, values in options.items()}
    listed = seeds if isinstance(seeds, Iterable) else range(SEED.read(seeds, "seeds"))
    chosen = tuple(SEED.read(seed, "seeds") for seed in _values(listed, "seeds"))
    shape = (*map(len, axes.values()), len(chosen))
    if math.prod(shape) > MOST_RUNS:
        raise InputError(f"That is {math.prod(shape):,} runs; the most is {MOST_RUNS:,}.", "sweep")
    blanks = np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(shape, dtype=bool)
    planned = Sweep(axes, chosen, *blanks, {}, problem, dict(fixed))
    for cell in np.ndindex(shape[:-1]):
        try:
            planned.settings((*cell, 0))
        except InputError as error:
            planned.refused[cell] = str(error)
            if len(planned.refused) == math.prod(shape[:-1]):
                raise
    return planned


def fill(
    planned: Sweep,
    workers: int | None = None,
    should_stop: ShouldStop = lambda: False,
    executor: Executor | None = None,
) -> Iterator[Index]:
    """Does the remaining runs, and names each when its numbers are in the arrays."""
    tasks = ((i, planned.problem.spec, planned.keywords(i)) for i in planned.remaining())
    for (index, *_), summary in completed(_run, tasks, workers, should_stop, executor):
        planned.summaries[index], planned.evaluations[index] = summary, summary.evaluations
        planned.timed_out[index] = summary.stop == Stop.TIME.name.lower()
        planned.solutions[index] = summary.solutions
        yield index


def suggested_values(option: Option, current: Any) -> list[Any]:
    """A few values within an option's range, around the current one."""
    if option.kind in ("choice", "switch"):
        return list(option.choices or (False, True))
    low, high = option.low, option.high
    if option.kind == "integer":
        if low < 0 or high - low < 2 * _SUGGESTED:
            values = np.linspace(low, high, _SUGGESTED)
        else:
            middle = current or math.sqrt(max(low, 1) * high)
            values = np.geomspace(max(middle / 4, low, 1), min(4 * middle, high), _SUGGESTED)
        return sorted({round(value) for value in values})
    if high <= 1 and (current or 0) >= 0.1:
        values = np.linspace(0.1, 0.9, _SUGGESTED)
    else:
        middle = current or (0.1 if high > 1 else 1e-6)
        decades = 4 if middle < 1e-5 else 1 if current else 2
        values = middle * np.logspace(-decades, decades, _SUGGESTED)
    rounded = (value if value == current else float(f"{value:.2g}") for value in values.tolist())
    return sorted({min(max(value, low), high) for value in rounded})


def _values(values: Iterable[Any], place: str) -> tuple[Any, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError("Give a list of values.", place)
    found = tuple(value for value, _ in zip(values, range(MOST_RUNS + 1), strict=False))
    if not 1 <= len(found) <= MOST_RUNS:
        raise InputError(f"Give from 1 to {MOST_RUNS:,} values.", place)
    return found


@cached(LRUCache(4), key=repr, lock=Lock())
def _problem_of(spec: Spec) -> Problem:
    return Problem.from_spec(spec)


def _run(task: tuple[Index, Spec, dict[str, Any]], should_stop: ShouldStop) -> Summary:
    _, spec, keywords = task
    problem = _problem_of(spec)
    result = drive(problem, choose(problem, keywords), lambda _: should_stop())
    return Summary(
        result.status,
        result.outcome.stop.name.lower(),
        len(result.solutions),
        result.evaluations,
        max(len(result.steps) - 1, 0),
        float(progress(result, most=30).residuals[-1]),
        result.seconds,
    )
