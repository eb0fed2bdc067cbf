"""The line, plane or space that a view shows, and how much of it."""

from dataclasses import dataclass, replace

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.problem import Problem
from vipview.scene import Scene
from vipview.stage.clipping import box_rows, clip, faces, rectangle
from vipview.stage.spanning import spanning_points
from vipview.stage.view import View, dimension, free_directions, mode_of

# These three are shares of the window's width.
MARGIN = 0.04  # added on each side, so that the boundary of S is clear of the frame
REACH = 1.5  # the picture widens to hold marks up to this far outside the window
SLACK = 1e-8  # a slice that only touches a set must not lose it to rounding
_AROUND = 0.6  # of the triangle that spans a slice: so much of S is shown on each side of it
# Marks that the picture widens to hold. Rejected points and trust regions may run off it.
_KEPT_IN_SIGHT = (
    *("start", "current", "path", "accepted", "trial", "projection", "incumbent"),
    *("solution", "found", "missed", "series"),
)


@dataclass(frozen=True)
class Plane:
    """The points origin + basis @ u for low <= u <= high. The basis is orthonormal."""

    origin: Array  # (n,)
    basis: Array  # (n, dimension)
    low: Array
    high: Array
    axes: tuple[int, ...]  # the variable that each direction follows
    through: Array
    spans: Array  # (n,) the size of the window in each variable
    is_slice: bool  # S has directions that the plane lacks
    anchors: Array | None = None  # (3, n), if it is the plane through those points

    @property
    def span(self) -> tuple[tuple[float, ...], ...]:
        """The origin and then the directions."""
        return tuple(map(tuple, np.vstack([self.origin, self.basis.T]).tolist()))

    @property
    def dimension(self) -> int:
        return self.basis.shape[1]

    @property
    def extent(self) -> tuple[Array, Array]:
        return self.low, self.high

    @property
    def aligned(self) -> bool:
        """Whether the plane's coordinates are simply some of the variables."""
        return bool((self.basis[self.axes, range(self.dimension)] == 1).all())

    def to_plane(self, points: Array) -> Array:
        """The coordinates of the nearest points of the plane: (..., n) to (..., dimension)."""
        points = np.asarray(points, dtype=float)
        return points[..., self.axes] if self.aligned else points @ self.basis

    def from_plane(self, coordinates: Array) -> Array:
        return self.origin + np.asarray(coordinates, dtype=float) @ self.basis.T

    def offset(self, points: Array) -> Array:
        """The vectors from the plane to the points."""
        return points - self.from_plane(self.to_plane(points))

    def remoteness(self, points: Array) -> Array:
        """The distance from the plane, with each variable measured as a share of the window."""
        return row_norm(self.offset(points) / self.spans)

    def ticks(self, size: int) -> list[Array]:
        return [np.linspace(a, b, size) for a, b in zip(self.low, self.high, strict=True)]

    def lattice(self, size: int) -> Array:
        """size ** dimension coordinates from low to high, the first running fastest."""
        mesh = np.meshgrid(*self.ticks(size)[::-1], indexing="ij")
        return np.stack(mesh[::-1], axis=-1).reshape(-1, self.dimension)

    def grid(self, size: int) -> Array:
        """The lattice as points in n variables. Values on it reshape to (rows, columns)."""
        return self.from_plane(self.lattice(size))

    def restrict(self, normals: Array, offsets: Array) -> tuple[Array, Array]:
        """Half-spaces in n variables as half-spaces of the plane."""
        slack = SLACK * (np.abs(normals) @ self.spans)
        return normals @ self.basis, offsets - normals @ self.origin + slack


def window_of(scene: Scene) -> tuple[Array, Array]:
    """The box to show, with some width even in a fixed variable."""
    low, high = (np.asarray(x, dtype=float) for x in scene.bounds or scene.problem.window)
    widest = (high - low).max() or np.abs(low).max() or 2.0
    spare = np.where(high > low, 0.0, np.maximum(widest / 2, 1e-6 * np.abs(low)))
    return low - spare, high + spare


def plane_of(scene: Scene, view: View | None = None) -> Plane:
    """What a view shows of a scene. For parallel coordinates, what the flat view would.

    Args:
        scene: Its problem gives the directions, and its marks may widen the picture.
        view: The mode and the slice; by default the flat view that shows most.
    """
    view, problem = view or View(), scene.problem
    free = dimension(problem)
    count = 3 if mode_of(problem, view) == "space" else min(free, 2)
    hull = free_directions(problem)
    low, high = window_of(scene)
    is_open = free > count and not view.axes and view.through is None
    anchors = spanning_points(scene) if is_open else None
    if free > count and np.shape(view.span or ()) == (count + 1, problem.n):
        through, *directions = np.array(view.span)
        axes, basis = _along(np.transpose(directions))
    elif anchors is not None:
        through = anchors[0]
        axes, basis = _through(anchors)
    else:
        through = _anchor(scene, view, (low + high) / 2)
        axes, basis = _directions(np.eye(problem.n) if hull is None else hull, view.axes, count)
    centre, half = (low + high) / 2 @ basis, (high - low) / 2 @ np.abs(basis)
    origin = through - basis @ (through @ basis)
    plane = Plane(
        origin, basis, centre - half, centre + half, axes, through, high - low, free > count
    )
    if anchors is not None and (plane.remoteness(anchors) < 1e-6).all():
        plane = replace(plane, anchors=anchors)
        if not plane.aligned:
            low, high = np.minimum(low, anchors.min(axis=0)), np.maximum(high, anchors.max(axis=0))
    if view.extent is not None and len(view.extent[0]) == count:
        return replace(plane, low=np.array(view.extent[0]), high=np.array(view.extent[1]))
    if not plane.aligned or (plane.is_slice and len(problem.set.b) and scene.bounds is None):
        plane = _tightened(plane, problem, low, high)
    if plane.anchors is not None and not plane.aligned:
        plane = _around(plane, plane.anchors, scene)
    elif scene.bounds is None and scene.raster is None:
        plane = _widened(plane, scene)
    # The points of a tilted plane are labelled, which takes more room.
    margin = (MARGIN if plane.aligned else 2.5 * MARGIN) * (plane.high - plane.low)
    return replace(plane, low=plane.low - margin, high=plane.high + margin)


def _directions(hull: Array, wanted: tuple[int, ...], count: int) -> tuple[tuple[int, ...], Array]:
    """Orthonormal directions within the hull, as near as may be to the wanted variables."""
    n = len(hull)
    axes: list[int] = []
    for axis in dict.fromkeys([*(a for a in wanted if 0 <= a < n), *range(n)]):
        if len(axes) < count and np.linalg.matrix_rank(hull[[*axes, axis]], 1e-9) > len(axes):
            axes.append(axis)
    # The last variable keeps its direction exactly, which stands a triangle on its base.
    q, r = np.linalg.qr(hull @ hull[axes[::-1]].T)
    basis = (q * np.sign(np.diag(r)))[:, ::-1]
    units = np.eye(n)[:, axes]
    return tuple(axes), units if np.allclose(basis, units, rtol=0, atol=1e-12) else basis


def _through(anchors: Array) -> tuple[tuple[int, ...], Array]:
    """Directions with the first two points level and the third above, unless two axes will do."""
    sides = (anchors[1:] - anchors[0]).T
    moving = np.flatnonzero(np.abs(sides).max(axis=1) > 1e-12 * np.abs(sides).max())
    if len(moving) == 2:
        return _along(np.eye(len(sides))[:, moving])
    q, r = np.linalg.qr(sides)
    return _along(q * np.sign(np.diag(r)))


def _along(basis: Array) -> tuple[tuple[int, ...], Array]:
    return tuple(np.abs(basis).argmax(axis=0).tolist()), basis


def _around(plane: Plane, anchors: Array, scene: Scene) -> Plane:
    """Narrows the picture to the points that span it, the run, and as much of S as is near."""
    points = plane.to_plane(anchors)
    size = np.ptp(points, axis=0).max()
    near_low, near_high = points.min(axis=0) - _AROUND * size, points.max(axis=0) + _AROUND * size
    marks = plane.to_plane(points_in_sight(scene))
    marks = marks[((marks >= near_low - size) & (marks <= near_high + size)).all(axis=1)]
    shown = np.vstack([np.clip(plane.extent, near_low, near_high), points, marks])
    return replace(plane, low=shown.min(axis=0), high=shown.max(axis=0))


def _anchor(scene: Scene, view: View, centre: Array) -> Array:
    problem = scene.problem
    origin, hull = problem.set.hull
    for choice in (view.through, scene.focus, problem.start):
        if choice is not None and len(choice) == problem.n and np.isfinite(choice).all():
            centre = np.asarray(choice, dtype=float)
            break
    if hull.shape[1] == problem.n:
        return centre
    return origin + hull @ ((centre - origin) @ hull)


def _tightened(plane: Plane, problem: Problem, low: Array, high: Array) -> Plane:
    """Shrinks the picture to S, since the window's projection can be far larger than S is."""
    rows = zip(problem.set.linear_rows, box_rows(low, high), strict=True)
    normals, offsets = plane.restrict(*(np.concatenate(pair) for pair in rows))
    if plane.dimension == 3:
        corners = faces(normals, offsets, plane.low, plane.high).reshape(-1, 3)
    else:
        corners = clip(rectangle(plane.low, plane.high)[None], normals, offsets)[0]
    if len(corners) and (np.ptp(corners, axis=0) > 1e-3 * (plane.high - plane.low)).all():
        return replace(plane, low=corners.min(axis=0), high=corners.max(axis=0))
    return plane


def points_in_sight(scene: Scene) -> Array:
    """The points of the marks that matter, (m, n)."""
    n = scene.problem.n
    chosen = [
        layer.data.reshape(-1, n)
        for layer in scene.layers
        if layer.shape in ("points", "path") and layer.style.startswith(_KEPT_IN_SIGHT)
    ]
    return np.vstack([np.empty((0, n)), *chosen])


def widen(low: Array, high: Array, points: Array) -> tuple[Array, Array]:
    """A box stretched over the points that are not too far from it."""
    reach = REACH * (high - low)
    near = points[((points >= low - reach) & (points <= high + reach)).all(axis=1)]
    return np.vstack([low, near]).min(axis=0), np.vstack([high, near]).max(axis=0)


def _widened(plane: Plane, scene: Scene) -> Plane:
    low, high = widen(plane.low, plane.high, plane.to_plane(points_in_sight(scene)))
    return replace(plane, low=low, high=high)
