"""The rounds of multistart: what each does, and the evidence that chooses the next."""

from collections.abc import Generator
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.numerics.endings import CONVERGED, UNDEFINED
from vipcore.numerics.scaled_system import ScaledSystem
from vipcore.numerics.semismooth import Descent, Rules
from vipcore.solvers.base import Run, Step
from vipcore.solvers.multistart.collector import MOST_OUTSIDE, SolutionCollector
from vipcore.solvers.multistart.poles import roots_beside_poles
from vipcore.solvers.multistart.starts import (
    enclosing,
    reaches_beyond_window,
    spread_starts,
    starts_around,
    starts_beyond,
    starts_in_boxes,
    widened,
)

if TYPE_CHECKING:
    from vipcore.solvers.multistart import Multistart

PATIENCE = 3  # Newton steps in which a start must halve its squared residual
SLOW_AFTER = 6  # Newton steps after which a round no longer waits for every start
_STRAGGLERS = 0.1  # the share of slow starts that a round with no deflation leaves behind
_RECORDED = 64  # starts of a round whose every iterate is kept, for the scene
_MOST_DEFLATED = 40
_MOST_DOUBLINGS = 4
_MOST_WORK = 50_000_000  # starts × operations in a Newton step, beyond which no round is doubled
_FRUITLESS_DOUBLINGS = 2  # in a row, after which a rare solution is taken to be alone
_ENOUGH_OUTSIDE = 8  # solutions outside the window, after which no more are sought there
_LAST_RESORT = 4  # starts that go straight to the polish if a round finds nothing
_BESIDE_POLES = 96  # starts, if a proof has left boxes open
_WIDENINGS = (1e1, 1e3, 1e6, 1e10)


class Purpose(Enum):
    """Why a round is run."""

    FIRST = "first"
    AGAIN = "again"  # nothing is known yet, so slow starts get longer
    WIDER = "wider"  # the window has twice given nothing
    DOUBLED = "doubled"  # some solution was reached from one start only
    OUTSIDE = "outside"  # several solutions lie outside the window, so their region is covered
    DEFLATED = "deflated"  # looks beside the known solutions, and beyond the window


@dataclass(kw_only=True, eq=False)
class Round(Step):
    """One batch of starts, taken to their end points."""

    purpose: Purpose
    starts: Array
    converged: int
    trails: Array  # (iterations + 1, recorded starts, n); a start that has ended stays put
    arrived: Array  # whether each recorded start converged
    lasted: Array  # the iterations that each took
    deflated: Array  # the solutions that repelled the starts
    widening: float  # the width of the region of the starts, as a multiple of the window's
    beyond: int  # starts outside the window, in a deflated round
    known: int  # solutions and continua, after the round
    new: int  # of those, how many this round found
    reached_once: Array  # the solutions that only one start has reached, after the round


class Search:
    """One run of multistart.

    Args:
        options: The solver's options.
        run: The run. Solutions that it holds already are kept, and deflated.
        boxes: (k, 2, n), if it is known that further solutions in the window lie in these.
    """

    def __init__(self, options: "Multistart", run: Run, boxes: Array | None = None) -> None:
        self.options, self.run, self.boxes = options, run, boxes
        self.system = ScaledSystem(run.problem)
        self.collector = SolutionCollector(run, self.system, options.max_solutions)
        if run.solutions:
            self.collector.take_over(run.solutions[:], run.found_at[:])
        self.starts = self.rounds = 0
        self.fruitless = 0  # rounds in a row with nothing new in the window
        self.is_defined = False  # whether F was, at any start
        self._size = options.starts or options.affordable_starts(run.problem)
        self._is_larger = reaches_beyond_window(run.problem)
        self._covered_outside = 1  # solutions outside the window when their region was last covered
        self._doublings = self._fruitless_doublings = self._widenings = 0

    @property
    def is_full(self) -> bool:
        """Whether as many solutions are known as were asked for."""
        return len(self.run.solutions) >= self.options.max_solutions

    def steps(self, first: Purpose = Purpose.FIRST) -> Generator[Round, None, None]:
        """Runs rounds until the evidence, or a limit, says to stop."""
        purpose: Purpose | None = first
        while purpose and not self.run.spent:
            before, outside = self.collector.in_window, self.collector.outside_window
            step = self._round(purpose)
            self.rounds, self.starts = self.rounds + 1, self.starts + len(step.starts)
            found_more = self.collector.in_window > before
            found_more |= outside < self.collector.outside_window < _ENOUGH_OUTSIDE
            self.fruitless = 0 if found_more else self.fruitless + 1
            if purpose is Purpose.DOUBLED or found_more:
                self._fruitless_doublings = 0 if found_more else self._fruitless_doublings + 1
            purpose = self._next(step)
            if not purpose or self.run.spent:
                self.collector.finish()
                step.lines += ("stop",)
            yield step

    def _next(self, last: Round) -> Purpose | None:
        if self.is_full or self.rounds >= self.options.max_rounds:
            return None
        is_patient = self.fruitless < self.options.patience
        if not self.run.solutions:
            if self.rounds > 1 and self._is_larger and self._widenings < len(_WIDENINGS):
                return Purpose.WIDER
            return Purpose.AGAIN if self.rounds == 1 or is_patient else None
        if len(last.reached_once) and self._may_double():
            return Purpose.DOUBLED
        # If there are very many outside, as of sin(x), there is no end to them.
        outside = self.collector.outside_window
        if self._covered_outside < outside < MOST_OUTSIDE:
            return Purpose.OUTSIDE
        return Purpose.DEFLATED if last.purpose is not Purpose.DEFLATED or is_patient else None

    def _may_double(self) -> bool:
        work = (self._size << self._doublings + 1) * self.options.step_work(self.run.problem)
        return (
            self._doublings < _MOST_DOUBLINGS
            and self._fruitless_doublings < _FRUITLESS_DOUBLINGS
            and work <= _MOST_WORK
        )

    def _round(self, purpose: Purpose) -> Round:
        run, problem, system, collector = self.run, self.run.problem, self.system, self.collector
        before, widening, beyond = len(run.solutions), 1.0, 0
        known = collector.isolated_points[:0]
        if purpose is Purpose.DEFLATED:
            if self.options.deflation:
                known = collector.isolated_points[-_MOST_DEFLATED:]
            starts, beyond = self._deflated_starts(known)
        elif purpose is Purpose.WIDER:
            widening, self._widenings = _WIDENINGS[self._widenings], self._widenings + 1
            system = ScaledSystem(problem, widened(problem, widening))
            starts = spread_starts(problem, system.window, self._size, run.rng)
        elif purpose is Purpose.OUTSIDE:
            self._covered_outside = collector.outside_window
            system = ScaledSystem(problem, enclosing(problem, collector.isolated_points))
            widening = float((system.widths / problem.widths).max())
            starts = spread_starts(problem, system.window, self._size, run.rng)
        else:
            self._doublings += purpose is Purpose.DOUBLED
            starts = self._in_window(self._size << self._doublings)
            starts[0] = problem.start if purpose is not Purpose.DOUBLED else starts[0]
        order, rules = run.rng.permutation(len(starts)), self._rules(purpose)
        starts, is_far = starts[order], order < beyond
        descent = Descent(system, system.lift(starts), rules, known, is_far if beyond else None)
        trails, ends = _trails(descent), descent.ends
        collector.add_ends(system, ends)
        if not self.rounds and self.boxes is not None and len(self.boxes):
            near = starts_in_boxes(problem, self.boxes, _BESIDE_POLES, run.rng.spawn(1)[0])
            collector.add_points(roots_beside_poles(problem, near))
        if not run.solutions and widening == 1:
            collector.add_points(_least_residual(run, starts))
        self.is_defined |= bool((ends.endings != UNDEFINED).any())
        if run.solutions:
            x = run.solutions[0].x
        else:
            best = np.argmin(np.nan_to_num(ends.squares, nan=np.inf))
            x = problem.set.project(system.to_x(ends.z[:, [best]]))[0]
        return Round(
            x=x,
            value=0.0 if run.solutions else run.shown_value(x),
            lines=(LINE_OF[purpose], "newton", "verify"),
            purpose=purpose,
            starts=starts,
            converged=int((ends.endings == CONVERGED).sum()),
            trails=trails,
            arrived=ends.endings[:_RECORDED] == CONVERGED,
            lasted=ends.iterations[:_RECORDED],
            deflated=known,
            widening=widening,
            beyond=beyond,
            known=len(run.solutions),
            new=max(0, len(run.solutions) - before),
            reached_once=collector.reached_once,
        )

    def _rules(self, purpose: Purpose) -> Rules:
        """Slow starts are dropped early, unless that has left the run with no solution."""
        most = self.options.max_iterations
        if purpose in (Purpose.AGAIN, Purpose.WIDER):
            return Rules(most, progress=0.9)
        stragglers = 0.0 if purpose is Purpose.DEFLATED else _STRAGGLERS
        return Rules(
            most, 1e-6, patience=PATIENCE, drop_slow_after=SLOW_AFTER, stragglers=stragglers
        )

    def _in_window(self, count: int) -> Array:
        problem, rng = self.run.problem, self.run.rng
        if self.boxes is None or not len(self.boxes):
            return spread_starts(problem, problem.window, count, rng)
        # A root beside a pole may be easier to reach from afar, so not all go into the boxes.
        spread = spread_starts(problem, problem.window, count - count // 2, rng)
        return np.vstack([spread, starts_in_boxes(problem, self.boxes, count // 2, rng)])

    def _deflated_starts(self, known: Array) -> tuple[Array, int]:
        """The starts of a deflated round, and how many of the first lie beyond the window."""
        problem, rng = self.run.problem, self.run.rng
        size = max(self._size // 16, min(self._size, 64))
        near = size // 3 if len(known) else 0
        parts = [self._in_window(size - near)]
        if near:
            parts.append(starts_around(problem, known, near, rng))
        if not self._is_larger or self.collector.outside_window >= _ENOUGH_OUTSIDE:
            return np.vstack(parts), 0
        return np.vstack([starts_beyond(problem, size, rng), *parts]), size


LINE_OF = {
    Purpose.FIRST: "spread",
    Purpose.AGAIN: "spread",
    Purpose.WIDER: "widen",
    Purpose.DOUBLED: "double",
    Purpose.OUTSIDE: "deflate",
    Purpose.DEFLATED: "deflate",
}


def _least_residual(run: Run, points: Array) -> Array:
    """A few points for the polish. It rescales at every step, which suits a wildly varying F."""
    region, values = run.problem.set, run.problem.evaluate(points)
    best = np.argsort(row_norm(region.natural_map(points, values)))[:_LAST_RESORT]
    if not region.curved:
        return points[best]
    # Newton's method cannot reach the tip of a cone, but a long projected step lands on it.
    steps = 10 * run.problem.widths.max() * values[best] / row_norm(values[best])[:, None]
    return np.vstack([points[best], region.project(points[best] - steps)])


def _trails(descent: Descent) -> Array:
    """Runs the descent to its end, and gives the paths of its first few starts."""
    system = descent.system
    places = [descent.ends.z[: system.n, :_RECORDED].copy()]
    for move in descent.moves():
        if shown := int(move.rows.searchsorted(_RECORDED)):
            places.append(places[-1].copy())
            places[-1][:, move.rows[:shown]] = move.z[: system.n, :shown]
    return np.array(places).mT * system.widths
