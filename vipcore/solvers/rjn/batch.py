"""rJN from many starts at once, for a map of its basins. It records no steps."""

from collections.abc import Iterator

import numpy as np

from vipcore.arrays import Array, row_dot
from vipcore.merits.base import Merit
from vipcore.numerics.subproblem_batch import Linearisations, solve_each_bounded
from vipcore.problem import Problem
from vipcore.solvers.base import Solver, Stop
from vipcore.solvers.rjn import RestrictedJosephyNewton
from vipcore.solvers.rjn.rules import Moves, Path, Points, reasons_to_stop, suffices
from vipcore.solvers.rjn.search import MOST_TRIALS, SHORTEST_STEP
from vipcore.solvers.undefined import defined_starts

_FIRST_WAVE, _LARGEST_WAVE = 400, 10_000  # starts; the first are few, for an early picture
_TABLEAU_ENTRIES = 2_000_000  # in all the pivoting of one wave, which bounds its memory
_STEPS_A_WAVE = 8
_TRIALS_AT_ONCE = 500  # when few runs still search, each tries several step lengths together


def takes_batches(solver: Solver, problem: Problem) -> bool:
    """Whether `ends_from` gives what single runs of this solver would."""
    return (
        isinstance(solver, RestrictedJosephyNewton)
        and solver.subsolver == "exact"
        and solver.domain(problem.set) is problem.set
        and solver.max_evaluations is None
        and problem.set.kind != "moving"
    )


def ends_from(
    solver: Solver, problem: Problem, merit: Merit, starts: Array
) -> Iterator[tuple[Array, Array, Array]]:
    """Now and then, the runs that have ended: their places in `starts`, last points and Stops.

    The starts join in waves, in their order, so that a few slow runs hold up no others.
    """
    assert isinstance(solver, RestrictedJosephyNewton)
    with np.errstate(all="ignore"):
        runs = _Runs(solver, problem, merit, starts)
    size = 2 * problem.n + problem.set.general_count + 2 * len(problem.set.d)
    largest = int(np.clip(_TABLEAU_ENTRIES // (2 * size**2), 20, _LARGEST_WAVE))
    going, joined, wave = np.arange(0), 0, min(_FIRST_WAVE, largest)
    while len(going) or joined < len(starts):
        newcomers = np.arange(joined, min(joined + wave, len(starts)))
        began = going = np.concatenate([going, newcomers])
        for _ in range(_STEPS_A_WAVE):
            with np.errstate(all="ignore"):
                going = runs.advance(going) if len(going) else going
        ended = np.setdiff1d(began, going)
        yield ended, runs.here.x[ended], runs.stops[ended]
        joined, wave = joined + len(newcomers), min(5 * wave, largest)


class _Runs:
    """The state of every run."""

    def __init__(
        self, solver: RestrictedJosephyNewton, problem: Problem, merit: Merit, starts: Array
    ) -> None:
        self.solver, self.problem, self.merit = solver, problem, merit
        self.here = self._evaluated(defined_starts(problem, problem.set.project(starts)))
        self.radius = np.full(len(starts), solver.radii(problem.n)[1])
        self.iterations = np.zeros(len(starts), dtype=int)
        self.stops = np.full(len(starts), Stop.STATIONARY, dtype=object)

    def advance(self, rows: Array) -> Array:
        """Takes one step of these runs, and gives those that go on."""
        here = self.here[rows]
        slope = np.nan_to_num(self.problem.jacobian(here.x))
        gradient = self.merit.gradient(here.x, here.F, slope)
        stops = reasons_to_stop(self.solver, self.problem, here, gradient, self.iterations[rows])
        stops[~np.isfinite(here.F).all(axis=1)] = Stop.UNDEFINED
        going = ~stops.astype(bool)
        self.stops[rows[~going]] = stops[~going]
        rows, here, slope, gradient = rows[going], here[going], slope[going], gradient[going]
        if not len(rows):
            return rows
        region, reach = self.problem.set, self.radius[rows, None]
        box = np.maximum(region.lower, here.x - reach), np.minimum(region.upper, here.x + reach)
        widths = np.minimum(self.problem.widths, 2 * reach)
        full = solve_each_bounded(Linearisations(region, here.x, here.F, slope, *box, widths))

        def search(some: Array, path: Path) -> tuple[Array, Points]:
            return self._search(here[some], gradient[some], lambda i, t: path(some[i], t[:, None]))

        moves = Moves(self.solver, here, gradient, self.radius[rows], self._evaluated(full))
        self.radius[rows] = moves.make(search, search, region.project)
        self.here[rows] = moves.there
        self.iterations[rows] += 1
        return rows[moves.rule != ""]

    def _search(self, here: Points, gradient: Array, path: Path) -> tuple[Array, Points]:
        """Armijo's rule along each path: which searches succeed, and their points."""
        solver, every = self.solver, np.arange(len(gradient))

        def passes(rows: Array, trial: Points) -> Array:
            predicted = row_dot(gradient[rows], trial.x - here.x[rows])
            return suffices(solver, here.value[rows], trial.value, predicted)

        best = self._evaluated(path(every, np.ones(len(every))))
        found = passes(every, best)
        growing, trying = every[found], every[~found]
        last = min(int(np.log(SHORTEST_STEP) / np.log(solver.beta)) + 1, MOST_TRIALS)
        lengths = solver.beta ** np.arange(1, last + 1)
        while len(trying) and len(lengths):
            now, lengths = np.split(lengths, [min(max(1, _TRIALS_AT_ONCE // len(trying)), 12)])
            rows = np.repeat(trying, len(now))
            trials = self._evaluated(path(rows, np.tile(now, len(trying))))
            passed = passes(rows, trials).reshape(len(trying), len(now))
            done = passed.any(axis=1)
            best[trying[done]] = trials[
                (np.arange(len(trying)) * len(now) + passed.argmax(1))[done]
            ]
            found[trying[done]], trying = True, trying[~done]
        for power in range(-1, solver.i_min - 1, -1):
            if not len(growing):
                break
            x = path(growing, np.full(len(growing), solver.beta**power))
            longer = self._evaluated(x)
            better = self.problem.set.contains(x) & passes(growing, longer)
            better &= longer.value < best.value[growing]
            growing = growing[better]
            best[growing] = longer[better]
        return found, best

    def _evaluated(self, x: Array) -> Points:
        F = self.problem.evaluate(x)
        value = self.merit.value(x, F)
        return Points(x, F, np.where(np.isnan(value), np.inf, value))
