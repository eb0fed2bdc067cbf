"""The problem min f(z), z in D, that HEA solves in place of VI(S, F)."""

from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array, apply, clamped
from vipcore.merits.tunneling import Tunneling
from vipcore.numerics.local_search import local_searches, towards_zero
from vipcore.numerics.polish import newton_direction, polish
from vipcore.sets.active_set import made_finite
from vipcore.sets.base import FeasibleSet
from vipcore.solvers.base import Run
from vipcore.solvers.hea.records import Search

_NOISE = -1e-6  # a gap below this in S is rounding, as beside a pole of F


class Space:
    """D is S for a merit function that is valid only there, and otherwise the box of S's bounds.

    z is x, except for the normal map. The KKT residual is minimised over its multipliers, so
    that the population, the humps and the picture all have n coordinates.
    """

    def __init__(self, run: Run) -> None:
        self.problem, self.merit, self.set = run.problem, run.merit, run.problem.set
        self._is_normal_map = run.merit.name == "normal"
        self._has_multipliers = run.merit.name == "kkt"
        # For points whose evaluation has been counted already.
        self._uncounted = run.merit.on(run.uncounted)
        self._bounds = (self.set.lower, self.set.upper) if self.set.curved else self.set.extent
        low, high = self.problem.window
        if self._is_normal_map:  # its zeros for the boundary of S lie outside S
            self.window = low - self.problem.widths / 4, high + self.problem.widths / 4
        else:
            self.window = np.clip(low, *self._bounds), np.clip(high, *self._bounds)
        self.best, self.lowest = self.problem.start, np.inf

    def to_x(self, z: Array) -> Array:
        """The points x that members z stand for."""
        return self.merit.to_x(z)

    def from_x(self, x: Array) -> Array:
        """The members z that stand for points x."""
        return self.merit.lift(x) if self._is_normal_map else x

    def confine(self, z: Array) -> Array:
        """The nearest points of D."""
        if self._is_normal_map:
            return z
        if not self.merit.only_on_set:
            return clamped(z, *self._bounds)
        if self.set.kind == "moving":
            inside = self.set.nearest_linearised(z, z)[0]
            return np.where(np.isfinite(inside), inside, z)
        return self.set.project(z)

    def evaluate(self, z: Array) -> tuple[Array, Array]:
        """f, which is ∞ where it is undefined or no merit function, and F."""
        F = self.problem.evaluate(self.to_x(z))
        values = self._uncounted.over_x(z) if self._has_multipliers else self.merit.value(z, F)
        usable = np.isfinite(values) & np.isfinite(F + z).all(axis=1)
        if self.merit.only_on_set:
            usable &= values > _NOISE
            if self.set.kind == "moving":
                usable &= self.set.contains(z, 1e-9)
        values = np.where(usable, np.maximum(values, 0.0), np.inf)
        if len(z) and values[best := values.argmin()] < self.lowest:
            self.best, self.lowest = z[best].copy(), float(values[best])
        return values, F

    def values(self, z: Array) -> Array:
        """f alone."""
        return self.evaluate(z)[0]

    def residuals(self, z: Array, F: Array) -> Array:
        """z - H(z), which grades each coordinate; 0 where it is undefined."""
        found = F + z - self.to_x(z) if self._is_normal_map else self.set.natural_map(z, F)
        return np.where(np.isfinite(found), found, 0.0)

    def descend(
        self,
        starts: Array,
        values: Array,
        steps: int,
        target: float,
        tunneling: Tunneling,
        leaps: bool = False,
    ) -> list[Search]:
        """A local search from each start, where f has these values.

        It lowers f, as published. Exact tunnels steer it: then it lowers the fitness.
        With `leaps` it also tries a step as long as the window against the residual, which crosses
        level ground where neither Newton's step nor the gradient leads anywhere.
        """

        def raised(z: Array, merits: Array) -> Array:
            return np.exp(tunneling.log_fitness(z, merits)) if tunneling.has_poles else merits

        paths, ends = local_searches(
            lambda z: raised(z, self.values(z)),
            lambda z: self._directions(z, tunneling, leaps),
            self.confine,
            starts,
            raised(starts, values),
            steps,
            target,
        )
        ends = ends / raised(
            np.reshape([path[-1] for path in paths], starts.shape), np.ones(len(paths))
        )
        ends = np.where([len(path) > 1 for path in paths], ends, values)
        return [Search(*each) for each in zip(paths, values.tolist(), ends.tolist(), strict=True)]

    def refine(self, z: Array) -> Array:
        """The x that Newton's method reaches from z."""
        return polish(self.problem, self.to_x(z[None])).points[0]

    def _directions(self, z: Array, tunneling: Tunneling, leaps: bool) -> Array:
        """Newton's step and Polyak's from each point, (m, ways, n)."""
        x = self.to_x(z)
        F, J = self.problem.evaluate(x), made_finite(self.problem.jacobian(x))
        newton = newton_direction(_Tangents(x, F, J, self.set, self.problem.widths), x)
        if self._is_normal_map:
            newton = self.from_x(self.set.project(x + newton)) - z
        full = self._uncounted.lift(x) if self._has_multipliers else z
        value, gradient = self.merit.value(full, F), self.merit.gradient(full, F, J)
        gradient = gradient[:, : self.set.n]
        if tunneling.has_poles:
            newton, gradient = tunneling.steer(z, newton, value, gradient)
        if self.merit.only_on_set and len(self.set.d):
            basis = self.set.hull[1]
            gradient = gradient @ basis @ basis.T
        ways = [newton, towards_zero(value, gradient)]
        if leaps:
            residuals = self.residuals(z, F)
            ways.append(-residuals / np.abs(residuals / self.problem.widths).max(axis=1)[:, None])
        return np.array(ways).swapaxes(0, 1)


@dataclass(frozen=True, eq=False)
class _Tangents:
    """F linearised at each point of a batch, so that Newton's step costs no more evaluations."""

    centres: Array
    values: Array
    slopes: Array
    set: FeasibleSet
    widths: Array

    def evaluate(self, points: Array) -> Array:
        return self.values + apply(self.slopes, points - self.centres)

    def jacobian(self, points: Array) -> Array:
        return self.slopes.copy()
