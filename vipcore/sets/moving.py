"""The set S(x) of a quasi-variational inequality (Remark 3.5.2)."""

import numpy as np

from vipcore.arrays import Array
from vipcore.sets.convex import ConvexSet


class MovingSet(ConvexSet):
    """`curved` takes (y, x) and is evaluated at y = x, so membership means x ∈ S(x).

    `nearest_linearised` and `natural_map` use S(x), with curved constraints as their tangents.
    There is no one set to project onto, so `nearest` and `maximise` use the fixed linear part.
    """

    kind = "moving"
    noun = "a set that moves with x"

    def nearest(self, targets: Array, metric: Array | None = None) -> tuple[Array, Array]:
        points, linear = self.outer.nearest(targets, metric)
        return points, np.hstack(
            [linear, np.zeros((len(points), self.general_count - len(self.b)))]
        )

    def maximise(self, directions: Array) -> Array:
        return self.outer.maximise(directions)

    def natural_map(self, points: Array, values: Array) -> Array:
        return points - self.nearest_linearised(points, points - values)[0]

    def curved_values(self, points: Array) -> Array:
        return super().curved_values(np.tile(points, 2))

    def curved_normals(self, points: Array) -> Array:
        return super().curved_normals(np.tile(points, 2))[:, :, : self.n]

    def curved_slopes(self, points: Array) -> Array:
        both = super().curved_normals(np.tile(points, 2))
        return both[:, :, : self.n] + both[:, :, self.n :]

    def curvature(self, points: Array, multipliers: Array) -> Array:
        both = super().curvature(np.tile(points, 2), multipliers)[:, : self.n]
        return both[:, :, : self.n] + both[:, :, self.n :]
