"""The rectangle that the search starts from, and the coordinates that rectangles are given in."""

import numpy as np

from vipcore.arrays import Array, row_dot, row_norm
from vipcore.formula.graph.intervals import enclose
from vipcore.problem import Problem

# Shares of the first rectangle that allow for the error of a computed projection or extent.
_LINEAR_ERROR, _CURVED_ERROR = 1e-9, 1e-6


class Cover:
    """A rectangle around S, or around the part of an unbounded S that lies in the window.

    A point u of a rectangle stands for x = origin + basis @ u. Without slanted equalities u is x
    itself, and `basis` is None. With them it is an orthonormal basis of S's affine hull.

    Attributes:
        box: The lowest and the highest corner, in u.
        region: The part of S that is searched. It is empty if the window misses S.
        is_window: Whether S goes on beyond that part.
    """

    def __init__(self, problem: Problem) -> None:
        self.is_window = not problem.set.is_bounded
        self.region = problem.set.restricted(*problem.window) if self.is_window else problem.set
        self.is_box = self.region.kind == "box"
        self.error = _CURVED_ERROR if self.region.curved else _LINEAR_ERROR
        self.basis: Array | None = None
        self.origin = np.zeros(problem.n)
        self._x_box = self.box = np.array([self.region.lower, self.region.upper])
        if self.is_box or self.is_empty:
            return
        self._x_box = self.box = self._padded(np.array(self.region.extent)).clip(*self.box)
        point, hull = self.region.hull
        if hull.shape[1] and ((hull != 0).sum(axis=0) > 1).any():
            self.basis = _upright(hull)
            self.origin = point - self.basis @ (point @ self.basis)
            ends = [row_dot(self.region.maximise(s * self.basis.T), self.basis.T) for s in (-1, 1)]
            self.box = self._padded(np.array(ends))
        else:
            self.box = np.where(hull.any(axis=1), self.box, point)

    @property
    def is_empty(self) -> bool:
        return not np.isfinite(self.region.anchor).all()

    @property
    def dimension(self) -> int:
        return int((self.box[1] > self.box[0]).sum())

    @property
    def directions(self) -> Array:
        """The direction in x of each coordinate of u, as the columns of a matrix."""
        return np.eye(len(self.origin)) if self.basis is None else self.basis

    def to_x(self, points: Array) -> Array:
        return points if self.basis is None else self.origin + points @ self.basis.T

    def to_u(self, points: Array) -> Array:
        return points if self.basis is None else points @ self.basis

    def nearest(self, points: Array) -> Array:
        """The point x of S that stands in for each control point u: the nearest one.

        A projection onto a convex set brings a point nearer to every point of the set. So a bound
        that uses the distance from u holds for x as well, and F is never needed outside S.
        """
        return points if self.is_box else self.region.project(self.to_x(points))

    def misses(self, boxes: Array, nearest: Array, metric: Array | None = None) -> Array:
        """Whether a plane parts each rectangle from S, given the points nearest their centres."""
        if self.is_box:
            return np.zeros(len(boxes), dtype=bool)
        centres = self.to_x(boxes.mean(axis=1))
        reach = (boxes[:, 1] - boxes[:, 0]) / 2 + self.error * (self.box[1] - self.box[0])
        rows, ends = self.region.linear_rows
        rounding = 1e-12 * (np.abs(centres) @ np.abs(rows.T) + np.abs(ends))
        beyond = centres @ rows.T - ends - reach @ np.abs(rows @ self.directions).T > rounding
        # The plane that touches S at the nearest point also separates at a corner or a curve.
        away = centres - nearest
        normals = away if metric is None else away @ metric
        overlap = row_dot(np.abs(self.to_u(normals)), reach)
        rounding = 1e-12 * row_norm(normals) * row_norm(centres)
        return beyond.any(axis=1) | (row_dot(normals, away) > 1.001 * overlap + rounding)

    def around(self, boxes: Array, points: Array | None = None) -> Array:
        """A box in x that holds each rectangle's part of S, and its control points (m, k, n)."""
        if self.is_box:
            return boxes
        centres = self.to_x(boxes.mean(axis=1))
        reach = (boxes[:, 1] - boxes[:, 0]) / 2 @ np.abs(self.directions.T)
        low, high = centres - reach, centres + reach
        if points is not None:
            low, high = np.fmin(low, points.min(axis=1)), np.fmax(high, points.max(axis=1))
        return np.stack([low, high], axis=1).clip(*self._x_box)

    def is_clear_of_slanted_walls(self, boxes: Array, points: Array) -> Array:
        """Whether only bounds on single coordinates of u can be active in each rectangle."""
        rows, ends = self.region.linear_rows
        along = np.abs(rows @ self.directions) * (self.box[1] > self.box[0])
        slanted = (along > 1e-12).sum(axis=1) > 1
        reach = (boxes[:, 1] - boxes[:, 0]) / 2 + self.error * (self.box[1] - self.box[0])
        highest = self.to_x(boxes.mean(axis=1)) @ rows.T + reach @ along.T
        clear = (highest < ends)[:, slanted].all(axis=1)
        if self.region.curved:
            curved = enclose(self.region.curved, *self.around(boxes, points).swapaxes(0, 1))
            clear &= curved.defined & (curved.upper < 0).all(axis=1)
        return clear

    def _padded(self, box: Array) -> Array:
        return box + self.error * (box[1] - box[0]) * [[-1], [1]]


def _upright(hull: Array) -> Array:
    """A basis of the same space that follows the first variables, as the pictures' axes do."""
    axes: list[int] = []
    for axis in range(len(hull)):
        if np.linalg.matrix_rank(hull[[*axes, axis]], 1e-9) > len(axes):
            axes.append(axis)
    q, r = np.linalg.qr(hull @ hull[axes[::-1]].T)
    basis = (q * np.sign(np.diag(r)))[:, ::-1]
    return np.where(np.abs(basis) < 1e-14, 0.0, basis)
