"""The rules of Algorithm 4.2.2, for a batch of runs. A single run is a batch of one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from vipcore.arrays import Array, BatchFunction, row_norm
from vipcore.problem import Problem
from vipcore.solvers.base import Stop, has_diverged
from vipcore.solvers.rjn.options import NewtonOptions

_EDGE_TOLERANCE = 1e-6  # a step this close to the radius, relatively, has reached the box's edge


@dataclass
class Points:
    """Points with F and the merit function θ there, a row for each run."""

    x: Array
    F: Array
    value: Array  # ∞ where F is undefined

    def __getitem__(self, rows: Array) -> "Points":
        return Points(self.x[rows], self.F[rows], self.value[rows])

    def __setitem__(self, rows: Array, other: "Points") -> None:
        self.x[rows], self.F[rows], self.value[rows] = other.x, other.F, other.value


Path = Callable[[Array, Array], Array]  # the points of some runs, at step lengths (m, 1)
# Armijo's rule for some runs along their paths: which of them succeed, and the points reached.
Search = Callable[[Array, Path], tuple[Array, Points]]


def reasons_to_stop(
    options: NewtonOptions, problem: Problem, here: Points, gradient: Array, steps: Array | int
) -> Array:
    """Step 2: for each run the Stop that holds, or None. A later reason overrides an earlier."""
    stops = np.full(len(gradient), None)
    stops[steps == options.max_iterations] = Stop.BUDGET
    projected = options.domain(problem.set).natural_map(here.x, gradient)
    stops[row_norm(projected) <= options.eps_2] = Stop.STATIONARY
    stops[has_diverged(problem, here.x)] = Stop.DIVERGED
    stops[here.value <= options.eps_1] = Stop.CONVERGED
    return stops


class Moves:
    """Steps 3 and 4. In each run, the first rule that applies gives the next point and radius.

    Args:
        options: The method's constants.
        here: Where the runs are.
        gradient: Of θ there.
        radius: Of each run's box.
        full: The Newton points, with NaN for a run that has none.
    """

    def __init__(
        self, options: NewtonOptions, here: Points, gradient: Array, radius: Array, full: Points
    ) -> None:
        self.options, self.here, self.gradient = options, here, gradient
        self.radius, self.full, self.direction = radius, full, full.x - here.x
        self.length = np.abs(self.direction).max(axis=1)
        self.on_edge = self.length >= radius * (1 - _EDGE_TOLERANCE)
        self.slope = np.vecdot(gradient, self.direction)
        self.needed_slope = -options.rho * _norm(self.direction) ** options.p
        self.rule = np.full(len(radius), "", dtype=object)  # stays empty where none applies
        self.there = here[np.arange(len(radius))]

    def make(self, along_newton: Search, along_gradient: Search, project: BatchFunction) -> Array:
        """Fills in `rule` and `there`, and gives the next radii."""
        here, full, radius = self.here, self.full, self.radius
        smallest, largest = self.options.radii(here.x.shape[1])

        taken = full.value <= self.options.sigma * here.value  # Step 3(a)
        self.there[taken], self.rule[taken] = full[taken], "newton"
        wanted = np.where(taken & self.on_edge, 2 * radius, self.length)
        if taken.all():
            return wanted.clip(smallest, largest)

        def search(rule: str, runs: Array, along: Search, path: Path) -> None:
            if len(rows := np.flatnonzero(runs)):
                found, best = along(rows, path)
                rows = rows[found]
                self.there[rows], self.rule[rows] = best[found], rule
                wanted[rows] = np.abs(best.x[found] - here.x[rows]).max(axis=1)

        is_steep = ~taken & (self.slope <= self.needed_slope) & (self.needed_slope < 0)  # 3(b)
        search(
            "line search", is_steep, along_newton, lambda i, t: here.x[i] + t * self.direction[i]
        )

        # Not in the published method: where F is undefined at x̄, the next box leaves x̄ out.
        is_undefined = np.isfinite(self.length) & ~np.isfinite(full.F).all(axis=1)
        retreats = ~taken & ~is_steep & is_undefined & (radius > smallest)
        self.rule[retreats], wanted[retreats] = "retreat", self.length[retreats] / 2

        stride = radius[:, None] * self.gradient / _norm(self.gradient)[:, None]  # Step 4
        left = self.rule == ""
        search("gradient", left, along_gradient, lambda i, t: project(here.x[i] - t * stride[i]))
        return wanted.clip(smallest, largest)


def suffices(options: NewtonOptions, before: Any, after: Any, predicted: Any) -> Any:
    """Armijo's test of θ after a step, given the change that its gradient predicts."""
    return (after <= before + options.gamma * predicted) & (after < before)


def _norm(vectors: Array) -> Array:
    return np.sqrt(np.vecdot(vectors, vectors))
