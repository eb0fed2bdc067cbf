"""Branch and prune: narrow a batch of boxes, split what is left, settle what has become small."""

from collections import Counter
from collections.abc import Generator

import numpy as np

from vipcore.analysis.verification import verify
from vipcore.arrays import Array
from vipcore.solvers.base import Run
from vipcore.solvers.interval import undecided
from vipcore.solvers.interval.narrowing import Narrowed, narrow
from vipcore.solvers.interval.records import (
    Findings,
    IntervalStep,
    Reason,
    Region,
    Test,
    confirmed,
    record_as_new,
    sampled,
)
from vipcore.solvers.interval.roots import Roots
from vipcore.solvers.interval.splitting import relative_widths, split
from vipcore.solvers.interval.system import Boxes, System

_ROUND_ENTRIES = 100_000  # of the Jacobians of a round, which bounds its memory and its time
_SETTLE_EVERY = 16  # rounds, so that a stopped run has kept what it found
_CONVERGING = 0.5  # a box that the tests shrink to this share is tested again, and not split
_MOST_PASSES = 7
_GUESSES = 12
_GUESS_ROUNDS = 4
_OUTER_ROUNDS = 40
_OUTER_BOXES = 4000
_OUTER_ROOTS = 8  # how many to settle beyond a window that has none, if the rest stays open


class BoxSearch:
    def __init__(self, run: Run, system: System, precision: float, batch: int) -> None:
        self.run, self.system, self.precision, self.batch = run, system, precision, batch
        self.roots = Roots(run, system)
        self.examined = 0
        self._extent = system.extent(run.check)
        self._most = max(32, _ROUND_ENTRIES // system.size**2)  # boxes in a round
        self.waiting = self.small = self.undecided = system.boxes(np.empty((0, 2, system.n)))
        self._regions: list[Region] = []
        self._removed: Counter[Test] = Counter()

    def steps(self) -> Generator[IntervalStep, None, Findings]:
        run, n = self.run, self.system.n
        window = self._window()
        self._start(window[None])
        yield self._step(0, self._none(), 0, waiting=window[None])
        rounds, guessed = 0, False
        while len(self.waiting) and not run.spent:
            examined, discarded, shrunk = self._round()
            rounds += 1
            known = len(self.roots.enclosures), len(self.undecided)
            if len(self.waiting) > 2 * self._most and not guessed and not run.spent:
                guessed = True
                self._prove_guesses()
            if not len(self.waiting) or run.spent or rounds % _SETTLE_EVERY == 0:
                self._settle()
            yield self._step(examined, discarded, shrunk, known)
        left = self.undecided + self.waiting
        unfinished = np.arange(len(left)) >= len(self.undecided)
        self._regions += undecided.describe(run, left.over_x(n), unfinished)
        whole = bool(np.isfinite(self._extent).all())
        if not whole and not run.spent:
            before, known = self.examined, (len(self.roots.enclosures), len(self.undecided))
            whole = self._search_beyond(window)
            step = self._step(self.examined - before, self._none(), 0, known, self._none())
            step.beyond_window = True
            yield step
        return Findings(self._regions, self.examined, None if whole else window)

    def _window(self) -> Array:
        """All of S where it is bounded, and else the problem's window."""
        problem, extent = self.system.problem, self._extent
        reach = np.array(problem.set.extent)
        padded = reach + 1e-6 * np.array([-problem.widths, problem.widths])
        guess = np.where(np.isfinite(reach), padded, problem.window)
        window = np.where(np.isfinite(extent), extent, guess.clip(*extent))
        return np.sort(window, axis=0)

    def _start(self, boxes: Array) -> None:
        start = self.system.boxes(boxes)
        start = start[start.state.all(axis=0)]
        scores = relative_widths(self.system, start, self.precision)
        self.waiting = self._split(start, scores, np.ones(len(start), dtype=bool), 0)

    def _round(self) -> tuple[int, Array, int]:
        """How many boxes it examined, those that it discarded, and how many it shrank."""
        system, most = self.system, self._most
        boxes, self.waiting = self.waiting[:most], self.waiting[most:]
        self.run.check()
        result = narrow(system, boxes)
        self.examined += len(boxes)
        self.run.evaluations += len(boxes) + result.centres
        self._removed.update(result.removed)
        kept = result.boxes
        before = relative_widths(system, boxes, self.precision)[:, result.origins].max(axis=0)
        widths = relative_widths(system, kept, self.precision)
        after, decided = widths.max(axis=0), ~kept.open.any(axis=0)
        finite = np.isfinite(kept.high[: system.n] - kept.low[: system.n]).all(axis=0)
        small = decided & ((after == 0) | (result.blurred & finite))
        converging = ~small & (after < _CONVERGING * before)
        stuck = ~small & ~converging
        self.small += kept[small]
        self.waiting += kept[converging] + self._split(
            kept[stuck], _scores(result, widths)[:, stuck], result.defined[stuck], 1
        )
        discarded = np.ones(len(boxes), dtype=bool)
        discarded[result.origins] = False
        return len(boxes), boxes[discarded].over_x(system.n), int((after < 0.9 * before).sum())

    def _split(self, boxes: Boxes, scores: Array, defined: Array, at_least: int) -> Boxes:
        """A round costs much the same for one box as for a hundred, so a few are split often."""
        if not len(boxes):
            return boxes
        room = max(1.0, (self.batch - len(self.waiting)) / len(boxes))
        passes = max(at_least, min(int(np.log2(room)), _MOST_PASSES))
        return split(self.system, boxes, scores, defined, passes)

    def _settle(self) -> Boxes:
        """Proves and records what it can of the small boxes, and gives those left undecided."""
        small, self.small = self.small, self.small[:0]
        known, before = len(self.roots.enclosures), len(self.undecided)
        for first in range(0, len(small), self._most):
            boxes = small[first : first + self._most]
            empty, unsettled = self.roots.settle(boxes)
            self._removed[Test.KRAWCZYK] += int(empty.sum())
            self.undecided += boxes[unsettled]
        new = self.roots.enclosures[known:]
        for box, solution in zip(new, confirmed(self.run, new), strict=True):
            if not record_as_new(self.run, solution):
                self._regions.append(Region(Reason.UNVERIFIED, box[None]))
        return self.undecided[before:]

    def _prove_guesses(self) -> None:
        """The search may never end, so it first tries tiny boxes where Newton's method leads.

        The boxes that wait still cover these, so whatever is not proved here can be forgotten.
        """
        problem = self.run.uncounted
        starts = sampled(self.waiting.over_x(problem.n), _GUESSES).mean(axis=1)
        found = verify(problem, problem.set.project(starts))
        points = np.array([s.x for s in found if s and not s.singular]).reshape(-1, 1, problem.n)
        margins = 1e-7 * (np.abs(points) + self.system.unit.T) * [[-1], [1]]
        kept = self.waiting, self.small, self.undecided, self._removed.copy()
        boxes = self.system.boxes((points + margins).clip(*self._extent))
        self.waiting, self.small = boxes[boxes.state.all(axis=0)], boxes[:0]
        for _ in range(_GUESS_ROUNDS):
            if len(self.waiting):
                self._round()
        self._settle()
        self.waiting, self.small, self.undecided, self._removed = kept

    def _search_beyond(self, window: Array) -> bool:
        """Tries briefly to settle the unbounded rest of S, cut into slabs around the window."""
        slabs, rest = [], self._extent.copy()
        for side, axis in np.argwhere(np.isinf(self._extent)):
            slabs.append(rest.copy())
            slabs[-1][1 - side, axis] = rest[side, axis] = window[side, axis]
        self._start(np.array(slabs))
        limit = 2 * self.examined + _OUTER_BOXES
        for _ in range(_OUTER_ROUNDS):
            if not len(self.waiting) or self.examined > limit or self.run.spent:
                break
            self._round()
        finished, self.waiting = not len(self.waiting), self.waiting[:0]
        if not finished:
            self.small = self.small[: 0 if self.run.solutions else _OUTER_ROOTS]
        left = self._settle().over_x(self.system.n)
        if finished:
            self._regions += undecided.describe(self.run, left, np.zeros(len(left), dtype=bool))
        return finished

    def _none(self) -> Array:
        return np.empty((0, 2, self.system.n))

    def _step(
        self,
        examined: int,
        discarded: Array,
        shrunk: int,
        known: tuple[int, int] = (0, 0),
        waiting: Array | None = None,
    ) -> IntervalStep:
        n, left = self.system.n, self.waiting + self.small
        removed, self._removed = self._removed, Counter()
        return IntervalStep(
            x=self.run.problem.start,
            noun="box",
            examined=examined,
            removed={test: removed[test] for test in Test if removed[test]},
            left=len(left),
            waiting=sampled(left.over_x(n)) if waiting is None else waiting,
            discarded=sampled(discarded),
            proved=self.roots.enclosures[known[0] :],
            undecided=sampled(self.undecided[known[1] :].over_x(n)),
            shrunk=shrunk,
        )


def _scores(result: Narrowed, widths: Array) -> Array:
    """Which variables to halve: those that spread G most, without letting any stay wide."""
    shares = widths / (widths.max(axis=0) + 1e-300)
    scores = np.where(np.isfinite(result.influence), result.influence, 0.0)
    scores = scores * (np.isfinite(result.influence).all(axis=0) & result.defined)
    return (scores + 0.1 * shares) * (widths > 0)
