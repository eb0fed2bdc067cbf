"""Branch and prune: narrow a batch of boxes, split what is left, settle what has become small."""

from collections import Counter
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from vipcore.arrays import Array
from vipcore.numerics.polish import polish
from vipcore.solvers.base import Run
from vipcore.solvers.interval import undecided
from vipcore.solvers.interval.narrowing import KEPT, Narrowed, narrow
from vipcore.solvers.interval.records import (
    TESTS,
    Findings,
    IntervalStep,
    Reason,
    Region,
    Slanted,
    Test,
    confirmed,
    record_as_new,
    sampled,
    stop_if_too_many,
)
from vipcore.solvers.interval.roots import Roots
from vipcore.solvers.interval.splitting import relative_widths, split
from vipcore.solvers.interval.system import FREE, Boxes, System
from vipcore.verification.tolerances import SINGULAR, sizes

_ROUND_ENTRIES = 100_000  # of the Jacobians of a round, which bounds its memory and its time
_SETTLE_EVERY = 16  # rounds, so that a stopped run has kept what it found
_MOST_READY = 256  # with more boxes ready to be settled, that is done at once
_CONVERGING = 0.5  # a box that the tests shrink to this share is tested again, and not split
# A proof is tried early for a box that has shrunk to these shares of its width and of the window.
_FAST, _EARLY = 0.05, 1e-3
_MOST_PASSES = 7  # splits of one box between two rounds
_GUESSES = 12  # Newton runs that look for solutions when the search grows large
_GUESS_STEPS, _GUESS_ROUNDS = 30, 4  # of those runs, and of the proof around their ends
MULTIPLIED = 512  # open boxes, with which the search has grown large
# Beyond the window a proof comes within a few rounds or never, so these limits end the attempt.
_OUTER_ROUNDS, _OUTER_BOXES = 14, 800
_OUTER_ROOTS = 8  # how many to settle beyond a window that has none, if the rest stays open


class _Round(NamedTuple):
    """What a round did, for its IntervalStep."""

    examined: int
    discarded: Array
    discarded_by: Array
    shrunk: int
    shaved: Array
    shaved_by: Array
    removed: Counter[Test]
    reached_newton: bool = False
    halved: bool = False
    on_slanted: tuple[Array, Array, Array, Array, Array, Array] | None = (
        None  # the end of `Slanted`
    )

    @classmethod
    def empty(cls, n: int, examined: int = 0) -> "_Round":
        none = np.empty(0, int)
        return cls(examined, np.empty((0, 2, n)), none, 0, np.empty((0, 2, 2, n)), none, Counter())


class BoxSearch:
    """The search by boxes.

    Args:
        run: Counts the work, and receives the solutions.
        system: The KKT conditions.
        precision: The relative width below which a box is not split.
        batch: How many boxes a round should have.
    """

    def __init__(self, run: Run, system: System, precision: float, batch: int) -> None:
        self.run, self.system, self.precision, self.batch = run, system, precision, batch
        self.roots = Roots(run, system)
        self.examined = 0
        self._extent = system.extent(run.check)
        self._most = max(32, _ROUND_ENTRIES // system.size**2)  # boxes in a round
        self._empty = system.boxes(np.empty((0, 2, system.n)))
        self.waiting = self.small = self.early = self.undecided = self._empty
        self._regions: list[Region] = []
        self._removed: Counter[Test] = Counter()
        self._rows = np.array(system.unit_rows, dtype=float) if system.n == 2 else np.empty(0)

    def steps(self) -> Generator[IntervalStep, None, Findings]:
        """Yields each round, and returns what was left open."""
        run, n = self.run, self.system.n
        window = self._window()
        self._start(window[None], self.batch)
        yield self._step(_Round.empty(n), waiting=window[None], lines=("cover",))
        rounds, guessed = 0, False
        many = min(MULTIPLIED, 2 * self._most)
        while len(self.waiting) and not run.spent:
            done = self._round()
            rounds += 1
            known = len(self.roots.enclosures), len(self.undecided)
            if len(self.waiting) > many and not guessed and not run.spent:
                guessed = True
                self._prove_guesses()
            is_due = rounds % _SETTLE_EVERY == 0 or len(self.small) + len(self.early) > _MOST_READY
            if is_due or run.spent or not len(self.waiting):
                self._settle()
                stop_if_too_many(run, len(run.solutions))
            yield self._step(done, known)
        left = self.undecided + self.waiting + self.small + self.early
        unfinished = np.arange(len(left)) >= len(self.undecided)
        self._regions += undecided.describe(run, left.over_x(n), unfinished)
        whole = bool(np.isfinite(self._extent).all())
        if not whole and not run.spent:
            before, known = self.examined, (len(self.roots.enclosures), len(self.undecided))
            whole = self._search_beyond(window)
            done = _Round.empty(n, self.examined - before)
            step = self._step(done, known, done.discarded, ("stop",))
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

    def _start(self, boxes: Array, size: int) -> None:
        """Cuts the boxes into about that many for a first round."""
        start = self.system.boxes(boxes)
        scores = relative_widths(self.system, start, self.precision)
        self.waiting = self._split(start, scores, np.ones(len(start), dtype=bool), 0, size)

    def _round(self) -> _Round:
        """Tests the next batch of waiting boxes, and splits those that remain."""
        system, most = self.system, self._most
        boxes, self.waiting = self.waiting[:most], self.waiting[most:]
        result = self._narrow(boxes)
        earlier = boxes[result.origins]
        shrunk, halved = self._sort(earlier, result)
        # The cases on and off a slanted constraint have the same box, so they are kept apart.
        is_off = self._active(boxes).sum(axis=0) == 0
        over_x, is_gone = boxes.over_x(system.n), result.removed_by != KEPT
        stages = [each.over_x(system.n) for each in (earlier, result.before_newton, result.boxes)]
        both = np.concatenate([np.stack(stages[:2], axis=1), np.stack(stages[1:], axis=1)])
        by = np.repeat([TESTS.index(Test.SIGN), TESTS.index(Test.KRAWCZYK)], len(earlier))
        origins = np.tile(result.origins, 2)
        is_shaved = (both[:, 0] != both[:, 1]).any(axis=(1, 2))
        on_slanted = None
        if len(self._rows):
            sides = self._slanted_sides(boxes)
            gone = sampled((is_gone & (sides >= 0)).nonzero()[0])
            cut = sampled((is_shaved & (sides[origins] >= 0)).nonzero()[0])
            removals = over_x[gone], result.removed_by[gone], sides[gone]
            on_slanted = *removals, both[cut], by[cut], sides[origins[cut]]
        gone = sampled((is_gone & is_off).nonzero()[0])
        cut = sampled((is_shaved & is_off[origins]).nonzero()[0])
        return _Round(
            len(boxes),
            over_x[gone],
            result.removed_by[gone],
            shrunk,
            both[cut],
            by[cut],
            Counter(result.removed),
            result.centres > 0,
            halved,
            on_slanted,
        )

    def _active(self, boxes: Boxes) -> Array:
        """For each general inequality and each box, whether the box lies on that constraint."""
        n = self.system.n
        return np.asarray((boxes.state[n:] == FREE) & np.isfinite(self.system.floor[0][n:]))

    def _slanted_sides(self, boxes: Boxes) -> Array:
        """The one linear general inequality that each box lies on, or -1."""
        active = self._active(boxes)
        sides = active.argmax(axis=0)
        return np.where((active.sum(axis=0) == 1) & (sides < len(self._rows)), sides, -1)

    def _narrow(self, boxes: Boxes) -> Narrowed:
        self.run.check()
        result = narrow(self.system, boxes)
        self.examined += len(boxes)
        self.run.evaluations += len(boxes) + result.centres
        self._removed.update(result.removed)
        return result

    def _sort(self, earlier: Boxes, result: Narrowed) -> tuple[int, bool]:
        """Sends each box on to be settled, tested again or split.

        It gives how many shrank, and whether any was split.
        """
        system, kept = self.system, result.boxes
        if not len(kept):
            return 0, False
        before = relative_widths(system, earlier, self.precision).max(axis=0)
        widths = relative_widths(system, kept, self.precision)
        after, bounded = widths.max(axis=0), np.isfinite(kept.high - kept.low).all(axis=0)
        # Multipliers get their bounds only in the round after the one that closes the cases.
        lacks_multipliers = ~bounded & ((kept.state != earlier.state).any(axis=0) | (before > 0))
        ready = ~kept.open.any(axis=0) & ~lacks_multipliers
        small = ready & ((after == 0) | result.at_rounding_level)
        # Shrinking this fast is the mark of a simple root, which can be proved at once.
        early = ready & ~small & (after < np.minimum(_EARLY, before * _FAST))
        converging = ~small & ~early & (after < _CONVERGING * before)
        stuck = ~(small | early | converging)
        self.small += kept[small]
        self.early += kept[early]
        halves = self._split(
            kept[stuck], _scores(result, widths)[:, stuck], result.defined[stuck], 1, self.batch
        )
        self.waiting += kept[converging] + halves
        return int(np.count_nonzero(after < 0.9 * before)), bool(stuck.any())

    def _split(
        self, boxes: Boxes, scores: Array, defined: Array, at_least: int, size: int
    ) -> Boxes:
        """A round costs much the same for one box as for a hundred, so a few are split often."""
        if not len(boxes):
            return boxes
        room = max(1.0, (size - len(self.waiting)) / len(boxes))
        passes = max(at_least, min(int(np.log2(room)), _MOST_PASSES))
        return split(self.system, boxes, scores, defined, passes)

    def _settle(self) -> None:
        """Proves and records what it can. An early box that fails goes back to wait."""
        if not len(self.small) + len(self.early):
            return
        small, final = self.small + self.early, len(self.small)
        self.small = self.early = self._empty
        known = len(self.roots.enclosures)
        for first in range(0, len(small), self._most):
            boxes = small[first : first + self._most]
            empty, unsettled = self.roots.settle(boxes)
            self._removed[Test.KRAWCZYK] += int(empty.sum())
            is_final = first + np.arange(len(boxes)) < final
            if len(failed := boxes[unsettled & is_final]):
                # A box that became small in one leap has not been tested at its new size.
                self.undecided += self._narrow(failed).boxes
            self.waiting += boxes[unsettled & ~is_final]
        new = self.roots.enclosures[known:]
        for box, solution in zip(new, confirmed(self.run, new), strict=True):
            if not record_as_new(self.run, solution):
                self._regions.append(Region(Reason.UNVERIFIED, box[None]))

    def _prove_guesses(self) -> None:
        """The search may never end, so it first tries tiny boxes where Newton's method leads.

        The boxes that wait still cover these, so whatever is not proved here can be forgotten.
        """
        problem = self.run.uncounted
        starts = sampled(self.waiting.over_x(problem.n), _GUESSES).mean(axis=1)
        ends = polish(problem, problem.set.project(starts), _GUESS_STEPS)
        is_root = (np.abs(ends.last_step) < 1e-9 * sizes(problem, ends.points)).all(axis=1)
        points = ends.points[is_root & (ends.least_singular_value >= SINGULAR), None]
        margins = 1e-7 * (np.abs(points) + self.system.unit.T) * [[-1], [1]]
        kept = self.waiting, self.small, self.early, self.undecided, self._removed.copy()
        self.waiting = self.system.boxes((points + margins).clip(*self._extent))
        self.small = self.early = self._empty
        for _ in range(_GUESS_ROUNDS):
            if len(self.waiting):
                self._round()
        self._settle()
        self.waiting, self.small, self.early, self.undecided, self._removed = kept

    def _search_beyond(self, window: Array) -> bool:
        """Tries briefly to settle the unbounded rest of S, cut into slabs around the window."""
        slabs, rest = [], self._extent.copy()
        for side, axis in np.argwhere(np.isinf(self._extent)):
            slabs.append(rest.copy())
            slabs[-1][1 - side, axis] = rest[side, axis] = window[side, axis]
        # Far out F often has one sign, so that a few boxes settle it.
        self._start(np.array(slabs), self.batch // 8)
        limit, before = self.examined // 2 + _OUTER_BOXES, len(self.undecided)
        for _ in range(_OUTER_ROUNDS):
            if not 0 < len(self.waiting) <= limit or self.run.spent:
                break
            self._round()
            if not len(self.waiting):
                self._settle()
        if len(self.waiting):
            most = 0 if self.run.solutions else _OUTER_ROOTS
            self.small, self.early = (self.early + self.small)[:most], self._empty
            self._settle()
            self.waiting, self.undecided = self._empty, self.undecided[:before]
            return False
        left = self.undecided[before:].over_x(self.system.n)
        self._regions += undecided.describe(self.run, left, np.zeros(len(left), dtype=bool))
        return True

    def _step(
        self,
        done: _Round,
        known: tuple[int, int] = (0, 0),
        waiting: Array | None = None,
        lines: tuple[str, ...] = (),
    ) -> IntervalStep:
        n, left = self.system.n, self.waiting + self.small + self.early
        removed, self._removed = self._removed, Counter()
        proved = self.roots.enclosures[known[0] :]
        ran = {
            "sign": True,
            "newton": done.reached_newton,
            "prove": len(proved),
            "split": done.halved,
            "stop": not len(left) or self.run.spent,
        }
        slanted = None
        if done.on_slanted:
            slanted = Slanted(self._rows, sampled(self._slanted_sides(left)), *done.on_slanted)
        return IntervalStep(
            lines=lines or tuple(line for line, has_run in ran.items() if has_run),
            x=self.run.problem.start,
            noun="box",
            examined=done.examined,
            removed={test: removed[test] for test in Test if removed[test]},
            left=len(left),
            waiting=sampled(left.over_x(n)) if waiting is None else waiting,
            discarded=done.discarded,
            discarded_by=done.discarded_by,
            proved=proved,
            undecided=sampled(self.undecided[known[1] :].over_x(n)),
            shrunk=done.shrunk,
            shaved=done.shaved,
            shaved_by=done.shaved_by,
            removed_later=dict(removed - done.removed),
            halved=done.halved,
            ready=len(self.small) + len(self.early),
            slanted=slanted,
        )


def _scores(result: Narrowed, widths: Array) -> Array:
    """Which variables to halve: those that spread G most, without letting any stay wide."""
    shares = widths / (widths.max(axis=0) + 1e-300)
    scores = np.where(np.isfinite(result.influence), result.influence, 0.0)
    scores = scores * (np.isfinite(result.influence).all(axis=0) & result.defined)
    return (scores + 0.1 * shares) * (widths > 0)
