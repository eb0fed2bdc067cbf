"""Turns the end points of many Newton runs into a list of verified solutions and continua."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from vipcore import limits
from vipcore.arrays import Array, clamped, row_norm
from vipcore.numerics.endings import CONVERGED, UNFINISHED
from vipcore.numerics.scaled_system import ScaledSystem
from vipcore.numerics.semismooth import Ends
from vipcore.solvers.base import Run
from vipcore.solvers.multistart.poles import at_empty_pole
from vipcore.verification.continua import Continua
from vipcore.verification.domain_edges import Edges
from vipcore.verification.verify import Solution, index_among, verify

_SAME_END = 1e-8  # end points closer than this, relative to their size, are verified only once
_REACHED = 1e-4  # an end point this close to a solution, as a share of the window, has reached it
_PROMISING = 1e-12  # a squared residual at which an unfinished run is worth verifying
_BESIDE_EDGE = 0.02  # of the window: a start that stalls this near the edge of a root is followed
_IN_WINDOW = 1e-9  # a point that is outside by less than this share of the window counts as inside
# End points at which Newton's matrix is singular are slow to verify, so a round takes only a few.
_SINGULAR_FIRST = 32  # until a continuum is known
_SINGULAR_LATER = 8
_SINGULAR_WORK = 1500  # their number × n²
MOST_OUTSIDE = 24  # other end points outside the window that a round verifies, the nearest first
_HASH_WEIGHTS = np.random.default_rng(0).integers(2**62, size=limits.VARIABLES)


class SolutionCollector:
    """Verifies end points, merges repeats, and keeps `run.solutions` up to date.

    Args:
        run: The run whose solutions are kept.
        system: The problem's equations, scaled to its window.
        most: No more solutions than this are listed.
    """

    def __init__(self, run: Run, system: ScaledSystem, most: int) -> None:
        self.run, self.problem, self.system, self.most = run, run.uncounted, system, most
        self.isolated: list[Solution] = []
        self.isolated_points = np.empty((0, system.n))  # theirs, a row each
        self._is_outside = np.zeros(0, dtype=bool)  # whether each lies outside the window
        self.continua = Continua(system)
        self._found_at: dict[Solution, int] = {}
        self._arrivals: Counter[Solution] = Counter()
        self._tried = np.empty((0, system.n))

    @property
    def outside_window(self) -> int:
        """How many isolated solutions lie outside the window."""
        return int(np.count_nonzero(self._is_outside))

    @property
    def in_window(self) -> int:
        """How many solutions lie in the window, with every continuum counted."""
        return len(self.run.solutions) - self.outside_window

    @property
    def reached_once(self) -> Array:
        """The solutions in the window that no more than one start has reached, a row each.

        Their share of the starts estimates the chance that one more start finds a new solution
        (Good, 1953).
        """
        rare = [self._arrivals[s] <= 1 and not s.proved and not s.singular for s in self.isolated]
        return self.isolated_points[np.array(rare, dtype=bool) & ~self._is_outside]

    def add_ends(self, system: ScaledSystem, ends: Ends) -> None:
        """Takes in the end points of a round, which was run in the units of `system`."""
        has_arrived = (ends.endings == CONVERGED) | (ends.squares < _PROMISING)
        rows = has_arrived.nonzero()[0]
        points = system.to_x(ends.z.take(rows, 1))
        if len(rows):
            self.add_points(self._worth_verifying(system, ends, rows, points))
        if edges := Edges.of(self.problem):
            self._add_edge_points(edges, system.to_x(ends.z[:, ~has_arrived]))
        if self.isolated and len(points):
            widths = self.problem.widths
            distances = cdist(points / widths, self.isolated_points / widths)
            nearest = distances.argmin(axis=1)[distances.min(axis=1) < _REACHED]
            counts = np.bincount(nearest, minlength=len(self.isolated)).tolist()
            self._arrivals.update(dict(zip(self.isolated, counts, strict=True)))

    def add_points(self, candidates: Array) -> None:
        """Verifies the candidates, a row each, and lists those that are new solutions."""
        if not len(candidates):
            return
        self._tried = np.vstack([self._tried, candidates])
        known, new = [*self.isolated, *self.continua.members], []
        for solution in verify(self.problem, candidates):
            if solution and index_among(self.problem, solution.x, known) is None:
                self._found_at[solution] = self.run.evaluations
                known.append(solution)
                new.append(solution)
        if new:
            self._sort_in(new)
            self._publish()

    def take_over(self, solutions: Sequence[Solution], found_at: Sequence[int]) -> None:
        """Starts from what another method has found, and from when it found each."""
        self._found_at.update(zip(solutions, found_at, strict=True))
        points = [solution for solution in solutions if solution.continuum is None]
        along = [s.continuum for s in solutions if s.continuum is not None]
        self._sort_in(points)
        self._tried = np.vstack([self._tried, *(solution.x for solution in points)])
        if along:
            self.add_points(
                np.vstack([path[:: 1 + len(path) // _SINGULAR_LATER] for path in along])
            )
        self._publish()

    def finish(self) -> None:
        """Follows each continuum to its ends, which is too slow to repeat after every round."""
        if self.continua.members:
            self._publish(is_final=True)

    def _add_edge_points(self, edges: Edges, stalled: Array) -> None:
        """Newton's method stalls beside a solution at which F is infinitely steep."""
        points = edges.reached_from(self.problem, stalled, _BESIDE_EDGE * self.problem.widths)
        self.add_points(points[self._untried(points)][:_SINGULAR_FIRST])

    def _sort_in(self, solutions: list[Solution]) -> None:
        """Files each new solution as isolated, or as a point of a continuum."""
        self.isolated += self.continua.add(solutions)
        self.isolated_points = np.array([s.x for s in self.isolated]).reshape(-1, self.system.n)
        self._is_outside = self._distance_outside(self.isolated_points) > _IN_WINDOW

    def _worth_verifying(
        self, system: ScaledSystem, ends: Ends, rows: Array, points: Array
    ) -> Array:
        """The distinct new end points: the regular ones, and a well-spread few of the others."""
        # A residual that dwindles outside the window belongs to a run on its way to infinity.
        low, high = system.window
        inside = (np.abs(points - (low + high) / 2) <= 0.6 * system.widths).all(axis=1)
        kept = inside | (ends.endings[rows] != UNFINISHED)
        rows, points = rows[kept], points[kept]
        untried = self._untried(points)
        untried = untried[~at_empty_pole(self.problem, points[untried])]
        if not len(untried):
            return points[:0]
        rows, points = rows[untried], points[untried]
        room = self.most - len(self.run.solutions)
        few = _SINGULAR_LATER if self.continua.members else _SINGULAR_FIRST
        few = min(few, max(4, _SINGULAR_WORK // self.system.n**2))
        if len(points) <= min(few, room):
            return points
        regular = system.is_regular(ends.z.take(rows, 1)) & (ends.endings[rows] == CONVERGED)
        outside = self._distance_outside(points)
        room = min(room, int((outside[regular] <= _IN_WINDOW).sum()) + MOST_OUTSIDE)
        nearest = np.argsort(outside[regular], kind="stable")[:room]
        others = _far_apart(points[~regular], outside[~regular], self._tried, system.widths, few)
        return np.vstack([points[regular][nearest], others])

    def _distance_outside(self, points: Array) -> Array:
        """How far each point is from the window, with the window's sides as units."""
        return row_norm((points - clamped(points, *self.problem.window)) / self.problem.widths)

    def _untried(self, points: Array) -> Array:
        """The rows of the points that repeat neither each other nor one tried before."""
        # A window far from 0 may be narrow for its size, so lengths are taken from its near end.
        together = np.vstack([self._tried, points]) - clamped(0.0, *self.problem.window)
        floor = np.minimum(1.0, self.problem.widths)
        # Each point is hashed by its cell in a fine grid. The shift keeps round numbers off the
        # edges of the cells.
        cells = np.floor(np.arcsinh(together / floor) / _SAME_END + 0.382)
        keys = cells.astype(np.int64) @ _HASH_WEIGHTS[: len(floor)]
        first = np.unique(keys, return_index=True)[1] - len(self._tried)
        return np.sort(first[first >= 0])

    def _publish(self, is_final: bool = False) -> None:
        """Writes the list to the run, cut to the `most` that were found first."""
        entries = [(solution, self._found_at[solution]) for solution in self.isolated]
        for group in self.continua.groups():
            first = self.continua.members[group[0]]
            if is_final:
                whole = self.continua.as_solution(group)
            else:
                along = np.unique(self.continua.points[group], axis=0)
                whole = replace(first, proved=False, continuum=along)
            entries.append((whole, self._found_at[first]))
        list_in_order(self.run, sorted(entries, key=lambda entry: entry[1])[: self.most])


def list_in_order(run: Run, entries: Sequence[tuple[Solution, int]]) -> None:
    """Lists solutions by their coordinates, continua last, so that no seed changes their order.

    Args:
        run: The run whose list is replaced.
        entries: Each solution with the count of evaluations at which it was found.
    """

    def rank(entry: tuple[Solution, int]) -> tuple[bool, list[float], list[float]]:
        x = entry[0].x.tolist()
        return entry[0].continuum is not None, [float(f"{value:.9g}") for value in x], x

    ordered = sorted(entries, key=rank)
    run.solutions[:] = [solution for solution, _ in ordered]
    run.found_at[:] = [evaluations for _, evaluations in ordered]


def _far_apart(points: Array, outside: Array, taken: Array, widths: Array, count: int) -> Array:
    """Up to `count` points, each the farthest from those before it, preferring the window."""
    scaled, chosen = points / widths, []
    room = cdist(scaled, taken / widths).min(axis=1, initial=1e3)
    for _ in range(min(count, len(points))):
        chosen.append(best := int(np.argmax(room / (1 + 10 * outside) ** 2)))
        room = np.minimum(room, row_norm(scaled - scaled[best]))
    return points[chosen]
