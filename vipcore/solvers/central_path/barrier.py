"""The equation F(x) + μ ∇B(x) = 0 of the central path, within the affine hull of S.

B is the logarithmic barrier, -Σ log(room to each wall). Vectors here are in the coordinates of an
orthonormal basis of the hull, and points are in x.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vipcore.arrays import Array, apply, apply_transposed, row_dot, row_norm, solve_each
from vipcore.caching import cached_property
from vipcore.problem import Problem
from vipcore.sets.sampling import sample

_HALVINGS = 12


class Linearised(NamedTuple):
    """The equation F/μ + ∇B = 0 at a batch of points. It is NaN at one that is not inside S."""

    push: Array  # ∇B
    residual: Array
    slope: Array  # of the residual
    metric: Array  # the Hessian of B, in which a step of length 1 may reach a wall
    rates: Array  # (m, walls, dimension): the share of its room that a move takes from each wall

    def newton_steps(self) -> Array:
        return solve_each(self.slope, -self.residual)

    def lengths(self, moves: Array) -> Array:
        return np.sqrt(np.abs(row_dot(moves, apply(self.metric, moves))))

    def errors(self, residuals: Array) -> Array:
        """The size of other residuals, in the norm that belongs to `lengths`."""
        return np.sqrt(np.abs(row_dot(residuals, solve_each(self.metric, residuals))))


@dataclass(frozen=True)
class Barrier:
    """The central path's equation for one problem.

    Args:
        problem: It counts the evaluations of F.
        anchor: If given, B also has the term ‖(x - anchor)/width‖²/2. Where S is unbounded, that
            gives the path a beginning which the walls alone may not.
    """

    problem: Problem
    anchor: Array | None = None

    @property
    def basis(self) -> Array:
        return self.problem.set.hull[1]

    @cached_property
    def walls(self) -> Array:
        """Which inequalities are not constant on the hull."""
        region = self.problem.set
        linear = row_norm(region.linear_rows[0] @ self.basis) > 1e-10
        return np.append(linear, np.ones(region.general_count - len(region.b), bool))

    def room(self, points: Array) -> Array:
        return -self.problem.set.inequalities(points)[:, self.walls]

    def inner_point(self) -> Array | None:
        """A point that touches no wall, if one is found."""
        region = self.problem.set
        points = sample(region, self.problem.window, 64, np.random.default_rng(0))
        rows = region.linear_rows[0][self.walls[: len(region.linear_rows[0])]]
        middle = points.mean(axis=0)
        if (touched := self.room(middle[None])[0, : len(rows)] <= 1e-9 * region.size).any():
            away = region.project(middle - rows[touched] * self.problem.widths.max())
            middle = (middle + away.mean(axis=0)) / 2
        tried = np.vstack([middle, (middle + points) / 2, points])
        inside = tried[(self.room(tried) > 0).all(axis=1)]
        return inside[0] if len(inside) else None

    def at(self, points: Array, mu: float) -> Linearised:
        """With μ = ∞ the equation is that of the analytic centre, and F is not evaluated."""
        problem, region, basis = self.problem, self.problem.set, self.basis
        room = self.room(points)
        nearness = 1 / np.where(room > 0, room, np.nan)
        rates = region.normals(points)[:, self.walls] @ basis * nearness[:, :, None]
        push = apply_transposed(rates, np.ones_like(room))
        slope = metric = rates.mT @ rates
        if region.curved:
            curved = slice(-len(region.curved), None)
            normals, rates = rates, rates.copy()
            # A wall that moves with x changes its room at another rate than its normal tells.
            rates[:, curved] = region.curved_slopes(points) @ basis * nearness[:, curved, None]
            bend = basis.T @ region.curvature(points, nearness) @ basis
            slope, metric = normals.mT @ rates + bend, metric + (bend + bend.mT) / 2
        if self.anchor is not None:
            spring = basis.T / problem.widths**2
            push = push + (points - self.anchor) @ spring.T
            slope, metric = slope + spring @ basis, metric + spring @ basis
        if mu == np.inf:
            return Linearised(push, push, slope, metric, rates)
        slope = slope + basis.T @ problem.jacobian(points) @ basis / mu
        return Linearised(push, push + problem.evaluate(points) @ basis / mu, slope, metric, rates)

    def newton_step(self, x: Array, here: Linearised, mu: float) -> tuple[Array, Linearised] | None:
        """The next point and the equation there, or None if no part of the step lowers the error.

        The step is shortened so that it takes the share r/(1 + r) of the room to a wall where the
        full one would take r. For a single wall that lands on the path.
        """
        step = here.newton_steps()
        share = 1 / (1 + apply(here.rates, step).max(initial=0.0))
        for _ in range(_HALVINGS if np.isfinite(step).all() else 0):
            there = self.at((trial := x + share * self.basis @ step[0])[None], mu)
            if here.errors(there.residual)[0] <= max(here.errors(here.residual)[0], 1e-9):
                return trial, there
            share /= 2
        return None

    def centre(self, x: Array, mu: float, most: int = 60) -> Array | None:
        """x(μ), by Newton's method from x, or None if that fails."""
        here = self.at(x[None], mu)
        for _ in range(most):
            if here.lengths(here.newton_steps())[0] <= 1e-7:
                return x
            if (moved := self.newton_step(x, here, mu)) is None:
                break
            x, here = moved
        return None

    def outline(self, centre: Array, mu: float, radius: float, corners: int = 36) -> Array:
        """The edge of the neighbourhood of x(μ), where the Newton step has the length `radius`.

        In more than two dimensions it is a section along the first two.
        """
        metric = self.at(centre[None], mu).metric[0, :2, :2]
        turns = np.linspace(0, 2 * np.pi, corners if len(metric) == 2 else 2, endpoint=False)
        sizes, axes = np.linalg.eigh(metric)
        circle = np.column_stack([np.cos(turns), np.sin(turns)])[:, : len(metric)]
        spokes = circle / np.sqrt(np.abs(sizes)) @ axes.T @ self.basis[:, :2].T
        low, high = np.zeros((len(turns), 1)), np.full((len(turns), 1), 4.0 * radius)
        for _ in range(8):
            there = self.at(centre + (middle := (low + high) / 2) * spokes, mu)
            is_in = there.lengths(there.newton_steps())[:, None] <= radius
            low, high = np.where(is_in, middle, low), np.where(is_in, high, middle)
        return centre + (low + high) / 2 * spokes
