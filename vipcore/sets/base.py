"""What every kind of S offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np
from scipy.linalg import null_space

from vipcore.arrays import Array, row_dot, row_norm
from vipcore.caching import cached_property
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.model import Constraint


@dataclass(frozen=True, eq=False)
class FeasibleSet(ABC):
    """lower <= x <= upper, A x <= b, E x = d and curved(x) <= 0. Rows of A and E have length 1.

    The "general" inequalities are the rows of A and then the curved ones. All inequalities, in
    the order of every array of values or multipliers, are the finite lower bounds, the finite
    upper bounds and the general ones.
    """

    kind: ClassVar[str]
    noun: ClassVar[str]

    lower: Array
    upper: Array
    A: Array
    b: Array
    E: Array
    d: Array
    curved: VectorFunction | None = None
    general_labels: Sequence[str] = field(default=())
    equality_labels: Sequence[str] = field(default=())
    row_lengths: Sequence[float] = field(default=())  # of A and E as they were written
    written: Sequence[Constraint] = field(default=())  # all, as formulas in the model's graph

    @abstractmethod
    def nearest(self, targets: Array, metric: Array | None = None) -> tuple[Array, Array]:
        """The projections in the norm of `metric`, and the multipliers of all inequalities."""

    @abstractmethod
    def maximise(self, directions: Array) -> Array:
        """A point of S that maximises <c, y> for each row c; NaN if there is no maximum."""

    def project(self, targets: Array) -> Array:
        """The point of S nearest to each target (m, n)."""
        return self.nearest(targets)[0]

    def nearest_linearised(
        self, points: Array, targets: Array, metric: Array | None = None
    ) -> tuple[Array, Array]:
        """Like `nearest`, with the curved constraints replaced by their tangents at `points`."""
        return self.nearest(targets, metric)

    def natural_map(self, points: Array, values: Array) -> Array:
        """x - Π(x - F(x)), which is zero exactly at the solutions."""
        return points - self.project(points - values)

    def restricted(self, low: Array, high: Array) -> Self:
        """The intersection with a box."""
        return replace(self, lower=np.maximum(self.lower, low), upper=np.minimum(self.upper, high))

    @property
    def n(self) -> int:
        """The number of variables."""
        return len(self.lower)

    @property
    def general_count(self) -> int:
        """The number of inequalities that are not bounds."""
        return len(self.b) + (len(self.curved) if self.curved else 0)

    @cached_property
    def linear_rows(self) -> tuple[Array, Array]:
        """The finite bounds and A, as rows R with R x <= r."""
        identity = np.eye(self.n)
        low, high = np.isfinite(self.lower), np.isfinite(self.upper)
        rows = np.vstack([-identity[low], identity[high], self.A])
        return rows, np.concatenate([-self.lower[low], self.upper[high], self.b])

    @cached_property
    def E_inverse(self) -> Array:
        """The pseudo-inverse of E."""
        return np.linalg.pinv(self.E)

    def labels(self, variables: Sequence[str]) -> list[str]:
        """All inequalities and then the equalities, as text."""
        bounds = [
            f"{name} {relation} {end:.10g}"
            for relation, ends in ((">=", self.lower), ("<=", self.upper))
            for name, end in zip(variables, ends, strict=True)
            if np.isfinite(end)
        ]
        return [*bounds, *self.general_labels, *self.equality_labels]

    @cached_property
    def written_lengths(self) -> Array:
        """For each label, what turns a multiplier into that of the constraint as written."""
        general, equalities = np.split(np.array(self.row_lengths), [len(self.b)])
        bounds = np.ones(len(self.linear_rows[1]) - len(self.b))
        return np.concatenate(
            [bounds, general, np.ones(self.general_count - len(self.b)), equalities]
        )

    def curved_values(self, points: Array) -> Array:
        """(m, k): g(x) for each curved constraint g <= 0."""
        return self.curved(points) if self.curved else np.empty((len(points), 0))

    def curved_normals(self, points: Array) -> Array:
        """(m, k, n): the gradients of the curved constraints, with 0 where there is none."""
        if not self.curved:
            return np.empty((len(points), 0, self.n))
        return np.nan_to_num(self.curved.jacobian(points))

    def curved_slopes(self, points: Array) -> Array:
        """The derivative of `curved_values`; it differs from the normals only if S moves."""
        return self.curved_normals(points)

    def curvature(self, points: Array, multipliers: Array) -> Array:
        """The derivative of Σ λₖ normalₖ(x), given multipliers that end with the curved ones."""
        if not self.curved:
            return np.zeros((len(points), self.n, self.n))
        return self.curved.weighted_hessian(points, multipliers[:, -len(self.curved) :])

    def inequalities(self, points: Array) -> Array:
        """(m, k): g(x) for all inequalities g <= 0."""
        rows, ends = self.linear_rows
        linear = points @ rows.T - ends
        return np.hstack([linear, self.curved_values(points)]) if self.curved else linear

    def normals(self, points: Array) -> Array:
        """The gradients of all inequalities, (m, k, n)."""
        rows = self.linear_rows[0]
        linear = np.broadcast_to(rows, (len(points), *rows.shape))
        return np.hstack([linear, self.curved_normals(points)]) if self.curved else linear

    def violation(self, points: Array) -> Array:
        """max(0, g, |h|), and ∞ where a constraint is undefined."""
        excess = np.hstack([self.inequalities(points), np.abs(points @ self.E.T - self.d)])
        worst = excess.max(axis=1, initial=0.0)
        return np.where(np.isnan(worst), np.inf, worst)

    def contains(self, points: Array, tolerance: float = 1e-12) -> Array:
        """Whether each point is in S, up to `tolerance` times the point's size."""
        size = np.abs(points).max(axis=1) + min(1.0, self.size)
        return self.violation(points) <= tolerance * size

    @cached_property
    def size(self) -> float:
        """A length typical of S: the smallest distance of a face from the origin, but not 0."""
        distances = np.abs(np.concatenate([self.linear_rows[1], self.d]))
        distances = distances[distances > 1e-13 * distances.max(initial=0.0)]
        return float(distances.min()) if len(distances) else 1.0

    @cached_property
    def anchor(self) -> Array:
        """The point of S nearest the origin; NaN if S is empty."""
        return self.project(np.zeros((1, self.n)))[0]

    @cached_property
    def _highest(self) -> Array:
        """Row i maximises xᵢ. These points answer most other questions without a program."""
        return self.maximise(np.eye(self.n))

    @cached_property
    def extent(self) -> tuple[Array, Array]:
        """The smallest box around S, infinite where S is unbounded."""
        low, unknown = self.lower.copy(), ~(self._highest == self.lower).any(axis=0)
        if unknown.any():
            low[unknown] = self.maximise(-np.eye(self.n)[unknown])[:, unknown].diagonal()
        return np.fmax(low, self.lower), np.fmin(self._highest.diagonal(), self.upper)

    @cached_property
    def is_bounded(self) -> bool:
        """Whether S fits in a finite box."""
        return bool(np.isfinite(self.extent).all())

    @property
    def is_curved_point(self) -> bool:
        """Whether curved constraints leave one point, where no multipliers need exist."""
        return False

    @cached_property
    def hull(self) -> tuple[Array, Array]:
        """A point and an orthonormal basis (n, k) of the affine hull, hidden equalities counted."""
        if self.is_curved_point:
            return self.anchor, np.empty((self.n, 0))
        rows, ends = self.linear_rows
        known = self._highest
        tight = ~(ends - known @ rows.T > 1e-6 * (np.abs(ends) + row_norm(known)[:, None])).any(0)
        if tight.any():
            deepest = self.maximise(-rows[tight])
            room = ends[tight] - row_dot(rows[tight], deepest)
            tight[tight] = room <= 1e-11 * (np.abs(ends[tight]) + row_norm(deepest))
        equalities = np.vstack([self.E, rows[tight]])
        if not len(equalities):
            return np.zeros(self.n), np.eye(self.n)
        if ((equalities != 0).sum(axis=1) == 1).all():
            return self.anchor, np.eye(self.n)[:, ~equalities.any(axis=0)]
        return self.anchor, null_space(equalities, rcond=1e-10)

    def projection_derivative(self, nearest: Array, multipliers: Array) -> Array:
        """An element of the generalised Jacobian of Π, from what `nearest` returned."""
        active = self.normals(nearest) * (multipliers > 0)[:, :, None]
        rows = np.hstack([active, np.broadcast_to(self.E, (len(nearest), *self.E.shape))])
        inverse = np.linalg.pinv(
            np.eye(self.n) + np.nan_to_num(self.curvature(nearest, multipliers))
        )
        across = rows @ inverse
        return inverse - across.mT @ np.linalg.pinv(across @ rows.mT, rcond=1e-12) @ across
