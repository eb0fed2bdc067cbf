"""Traces the central path by its length, so that it can go round a turn, where μ rises again.

This is pseudo-arclength continuation in (x, log μ): a step along the tangent, and Newton's method
at right angles to it.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from vipcore.arrays import Array, solve_each
from vipcore.solvers.central_path.barrier import Barrier, Linearised

_LONGEST, _AT_TURN, _SHORTEST = 0.4, 0.02, 1e-5  # steps, in the norm of `Tracer._metric`
_MOST_POINTS = 600  # of one stretch
_FAR = 1e6  # windows


class Point(NamedTuple):
    """A point of the path. Its tangent ends with the change in log μ."""

    x: Array
    mu: float
    tangent: Array


@dataclass
class Stretch:
    """A piece of the path."""

    points: list[Point]
    turns: list[int] = field(default_factory=list)  # the points at which μ changes direction
    ending: Literal["reached", "infinity", "lost"] = "reached"
    evaluations: int = 0


class Tracer:
    """Follows the path on from a point at which μ falls."""

    def __init__(self, barrier: Barrier, x: Array, mu: float) -> None:
        self._barrier, self._first, self._step, self._evaluations = barrier, x, _LONGEST, 0
        down = -np.eye(barrier.basis.shape[1] + 1)[-1]
        self.point = self._point(x, mu, barrier.at(x[None], mu), down)

    def down_to(self, mu: float) -> Stretch:
        """The path as far as the next point with this μ."""
        stretch, self._evaluations = Stretch([self.point]), 0
        while self.point.mu != mu and stretch.ending == "reached":
            if len(stretch.points) > _MOST_POINTS or (new := self._next(mu)) is None:
                stretch.ending = "lost"
                break
            if new.tangent[-1] * self.point.tangent[-1] < 0:
                stretch.turns.append(len(stretch.points))
            stretch.points.append(new)
            self.point = new
            if (np.abs(new.x - self._first) > _FAR * self._barrier.problem.widths).any():
                stretch.ending = "infinity"
        stretch.evaluations = self._evaluations
        return stretch

    def _next(self, target: float) -> Point | None:
        old = self.point
        metric = self._metric(old.x, self._barrier.at(old.x[None], np.inf))
        while self._step >= _SHORTEST:
            new = self._corrected(metric, target)
            # At a kink of F the tangent jumps, however short the step is.
            is_smooth = new and new.tangent @ metric @ old.tangent > 0.95
            is_turn = new and new.tangent[-1] * old.tangent[-1] < 0
            if new and (self._step <= _AT_TURN or (is_smooth and not is_turn)):
                self._step = min(1.5 * self._step, _LONGEST)
                return new
            self._step /= 2
        return None

    def _corrected(self, metric: Array, target: float) -> Point | None:
        barrier, (x, mu, tangent) = self._barrier, self.point
        across, move = metric @ tangent, self._step * tangent
        if is_last := mu * np.exp(move[-1]) <= target:
            across, move = -np.eye(len(move))[-1], move * np.log(target / mu) / move[-1]
        for iteration in range(6):
            y, new_mu = x + barrier.basis @ move[:-1], mu * np.exp(move[-1])
            here = barrier.at(y[None], new_mu)
            self._evaluations += 1
            change = _bordered(here, across, np.append(-here.residual[0], 0.0))
            size = np.sqrt(np.abs(change @ metric @ change))
            if not size <= self._step / 2 ** (iteration + 1) + 1e-5:
                break
            move = move + change
            if size <= 1e-4:
                new_mu = target if is_last else mu * np.exp(move[-1])
                return self._point(x + barrier.basis @ move[:-1], new_mu, here, metric @ tangent)
        return None

    def _point(self, x: Array, mu: float, here: Linearised, onwards: Array) -> Point:
        tangent = _bordered(here, onwards, np.eye(len(onwards))[-1])
        return Point(x, mu, tangent / np.sqrt(np.abs(tangent @ self._metric(x, here) @ tangent)))

    def _metric(self, x: Array, here: Linearised) -> Array:
        """A step of length 1 changes μ or the room to a wall by about its own size.

        Nor does it cross more than a tenth of the window, unless x is far beyond that.
        """
        basis, widths = self._barrier.basis, self._barrier.problem.widths
        spans = np.maximum(widths / 10, np.abs(x - self._first) - widths)
        metric = np.eye(basis.shape[1] + 1)
        metric[:-1, :-1] = (here.rates[0].T @ here.rates[0] + basis.T / spans**2 @ basis) / max(
            1, basis.shape[1] / 2
        )
        return metric


def _bordered(here: Linearised, row: Array, right: Array) -> Array:
    """Solves the linearised equation in (x, log μ), with one more row."""
    by_log_mu = here.push[0] - here.residual[0]
    matrix = np.vstack([np.column_stack([here.slope[0], by_log_mu]), row])
    return solve_each(matrix[None], right[None])[0]
