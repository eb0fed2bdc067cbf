"""Tabu search (Glover, 1986), with a region around each recent point in place of the point."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.options import Slider, option
from vipcore.problem import Problem
from vipcore.solvers.loop import Loop
from vipcore.solvers.walks.walk import Place, Walk, Walker

_MOST_MOVES = 100  # in a round, which on an unbounded S could otherwise go downhill for ever


@dataclass(frozen=True, eq=False)
class Choice:
    """The moves from one point, and the one that was made."""

    origin: Place
    regions: Array  # (k, 2, n): the corners of the boxes that were tabu
    allowed: list[Place]
    forbidden: Array  # (k, n): they end in a tabu box, so F was not evaluated there
    chosen: Place | None  # None if no move was left

    @property
    def is_uphill(self) -> bool:
        return self.chosen is not None and self.chosen.log_fitness > self.origin.log_fitness


@dataclass(frozen=True, kw_only=True)
class Tabu(Walk):
    """A walk that may not return to where it has just been. Its arguments are its options."""

    name = "tabu"
    label = "Tabu search"
    copes_with = 50
    summary = (
        "A point takes its best move, uphill if need be, but may not go back where it has been. "
        "The thesis only proposes this; the details are ours."
    )

    reach: float = option(
        0.12,
        "s",
        "Length of a move, as a share of the window.",
        1e-6,
        10.0,
        words="Move's share of window",
        group="Moves",
        slider=Slider(0.01, 0.5, log=True),
    )
    tenure: int = option(
        5,
        "L",
        "How many of the latest points are tabu. With 0 the walk can go to and fro.",
        0,
        200,
        words="Length of the tabu list",
        group="Moves",
        slider=Slider(0, 20),
    )
    region: float = option(
        0.7,
        "r",
        "Half the side of a tabu box, as a share of a move's length.",
        0.01,
        10.0,
        words="Size of a tabu box",
        group="Moves",
    )
    neighbours: int | None = option(
        None,
        "m",
        "Moves considered at each step, in opposite pairs of random directions.",
        2,
        1000,
        auto="min(2n + 4, 20)",
        words="Moves considered",
        group="Moves",
    )
    patience: int = option(
        3,
        "N̄",
        "A round ends after this many moves in a row with no new best point.",
        1,
        200,
        words="Patience",
        group="Moves",
    )

    def loop(self) -> Loop:
        lines = {
            "start": "Start a round at a new point $x$.",
            "forbid": "Look at moves all around. Forbid those into a tabu box.",
            "move": "Take the best move left, even uphill. The old $x$ turns tabu.",
            "repeat": "Repeat from 2 until $N̄$ moves bring no new best point.",
        }
        return self.loop_with(lines, {"N̄": "how many moves in a row may fail to improve"})

    def in_force(self, problem: Problem) -> dict[str, Any]:
        return super().in_force(problem) | {"neighbours": self._neighbours(problem.n)}

    def explore(self, walker: Walker) -> Iterator[tuple[Choice, tuple[str, ...]]]:
        n, lengths = len(walker.widths), self.reach * walker.widths
        recent: deque[Array] = deque(maxlen=self.tenure)
        idle = 0
        for _ in range(max(_MOST_MOVES, self.patience)):
            here, best = walker.here, walker.best
            targets = walker.space.confine(here.z + lengths * self._directions(walker))
            targets = targets[(targets != here.z).any(axis=1)]  # a wall may stop a move dead
            regions = np.reshape(recent, (-1, 1, n)) + np.outer([-1, 1], self.region * lengths)
            within = (regions[:, 0] <= targets[:, None]) & (targets[:, None] <= regions[:, 1])
            is_tabu = within.all(axis=2).any(axis=1)
            allowed = [] if is_tabu.all() else walker.places(targets[~is_tabu])
            defined = [place for place in allowed if place.log_fitness < np.inf]
            if chosen := min(defined, key=lambda place: place.log_fitness, default=None):
                walker.move(chosen)
                recent.append(here.z)
            idle = 0 if walker.best is not best else idle + 1
            lines = ("forbid", *["move"] * bool(chosen), *["repeat"] * (idle == self.patience))
            yield Choice(here, regions, allowed, targets[is_tabu], chosen), lines
            if idle == self.patience:
                return

    def _directions(self, walker: Walker) -> Array:
        count = self._neighbours(n := len(walker.widths))
        ways = walker.rng.standard_normal(((count + 1) // 2, n))
        ways /= row_norm(ways)[:, None]
        # On a line there are only two directions, so there the lengths differ.
        ways *= walker.rng.uniform(0.5, 1.5, ways.shape) if n == 1 else 1.0
        return np.vstack([ways, -ways])[:count]

    def _neighbours(self, n: int) -> int:
        return self.neighbours or min(2 * n + 4, 20)
