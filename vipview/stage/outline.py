"""The feasible set as an interval, a region of the plane or a solid."""

import numpy as np
from contourpy import contour_generator
from scipy.spatial import ConvexHull, QhullError

from vipcore.arrays import Array, row_dot
from vipcore.problem import Problem
from vipview.stage.clipping import clip, closed, faces, is_empty, joined, rectangle
from vipview.stage.picture import Marks, Outline
from vipview.stage.plane import Plane
from vipview.stage.view import free_directions

_FAR = 20  # an unbounded polygon is cut off at this many times the picture's width
_SHADOW_SIDES = 24
_MISSED = "S does not meet this picture."
_TOUCHED = "This slice only touches S: choose other variables or another point."


def outline_of(problem: Problem, plane: Plane) -> Outline:
    """What the plane shows of S."""
    if free_directions(problem) is None:
        point = plane.to_plane(problem.set.hull[0])
        dot = Marks("S", "set", "points", point[None, None])
        return Outline(joined([], plane.dimension), None, [dot], "S is a single point.")
    curved = problem.set.kind not in ("box", "polyhedron")
    if plane.dimension == 3:
        return _curved_solid(problem, plane) if curved else _polytope(problem, plane)
    if plane.dimension == 1:
        return _interval(problem, plane, curved)
    return _curved_region(problem, plane) if curved else _polygon(problem, plane)


def shadow_of(problem: Problem, plane: Plane, outline: Outline, points: Array) -> list[Marks]:
    """Where S lies behind a slice or before it, so that no point of S seems to have left it.

    Args:
        problem: The problem, whose S has directions that the plane lacks.
        plane: The slice.
        outline: Its section of S.
        points: (m, n), the marks' points.
    """
    if outline.area is None or not np.isfinite(outline.area).any():
        return []
    region, corners = problem.set, outline.area[np.isfinite(outline.area).all(axis=1)]
    with np.errstate(all="ignore"):
        off = points[(plane.remoteness(points) > 1e-3) & region.contains(points, 1e-9)]
    if not len(off):
        return []
    if region.kind in ("box", "polyhedron"):  # of a curved S, the part that the marks span
        angles = np.linspace(0, 2 * np.pi, _SHADOW_SIDES, endpoint=False)
        directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ plane.basis.T
        near = region.restricted(plane.through - 5 * plane.spans, plane.through + 5 * plane.spans)
        off = np.vstack([off, near.maximise(directions)])
    corners = np.vstack([corners, plane.to_plane(off[np.isfinite(off).all(axis=1)])])
    try:
        ring = closed(corners[ConvexHull(corners / (plane.high - plane.low)).vertices])
    except QhullError:
        return []
    rings = joined([ring, outline.area], 2)[None]
    return [Marks("S, off this plane", "shadow", "polygons", rings, backdrop=True)]


def contains(problem: Problem, plane: Plane, coordinates: Array) -> Array:
    """Which points of the plane are in S."""
    if free_directions(problem) is None:
        return np.zeros(len(coordinates), dtype=bool)
    if problem.set.kind in ("box", "polyhedron"):
        normals, offsets = plane.restrict(*problem.set.linear_rows)
        return (normals @ coordinates.T - offsets[:, None]).max(axis=0, initial=0) <= 0
    return _excess(problem, plane, coordinates) <= 0


def nearest_on(edges: Array, points: Array) -> Array:
    """For each point, the nearest one on a polyline that NaN rows may break."""
    whole = np.isfinite(edges[:-1] + edges[1:]).all(axis=1)
    tails, steps = edges[:-1][whole], np.diff(edges, axis=0)[whole]
    offsets = points[:, None] - tails
    shares = row_dot(offsets, steps) / np.maximum(row_dot(steps, steps), np.finfo(float).tiny)
    gaps = offsets - np.clip(shares, 0, 1)[..., None] * steps
    return points - gaps[np.arange(len(points)), row_dot(gaps, gaps).argmin(axis=1)]


def _excess(problem: Problem, plane: Plane, coordinates: Array) -> Array:
    """The largest constraint value, apart from those that are zero all over the plane."""
    with np.errstate(all="ignore"):
        values = problem.set.inequalities(plane.from_plane(coordinates))
    always_zero = (np.abs(values) <= 1e-9 * plane.spans.min()).all(axis=0) & (len(values) > 1)
    return values[:, ~always_zero].max(axis=1, initial=-np.inf)


def _far_polygon(problem: Problem, plane: Plane) -> tuple[Array, Array, Array]:
    reach = _FAR * (plane.high - plane.low)
    low, high = plane.low - reach, plane.high + reach
    return clip(rectangle(low, high)[None], *plane.restrict(*problem.set.linear_rows)), low, high


def _interval(problem: Problem, plane: Plane, curved: bool) -> Outline:
    if curved:
        samples = plane.lattice(4001)
        members = samples[contains(problem, plane, samples)]
        low, high = plane.extent
    else:
        polygons, low, high = _far_polygon(problem, plane)
        members = polygons[~is_empty(polygons)].reshape(-1, 1)
    if not len(members):
        return Outline(joined([], 1), remark=_MISSED)
    ends = np.array([members.min(axis=0), members.max(axis=0)])
    real = ends[(ends > low) & (ends < high)].reshape(-1, 1, 1)
    return Outline(ends, marks=[Marks("ends of S", "set", "lines", real, backdrop=True)])


def _polygon(problem: Problem, plane: Plane) -> Outline:
    polygons, low, high = _far_polygon(problem, plane)
    if is_empty(polygons)[0]:
        return Outline(joined([], 2), remark=_MISSED)
    ring = closed(polygons[0])
    x, y = ((ring - ring[0]) / (plane.high - plane.low)).T
    thin = abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) < 1e-5 and plane.is_slice
    return Outline(ring, marks=_boundary([ring], low, high), remark=_TOUCHED if thin else "")


def _curved_region(problem: Problem, plane: Plane) -> Outline:
    size = 201
    excess = _excess(problem, plane, plane.lattice(size)).reshape(size, size)
    rings = positive_rings(plane, -excess)
    if not rings:
        return Outline(joined([], 2), remark=_TOUCHED if plane.is_slice else _MISSED)
    return Outline(joined(rings, 2), marks=_boundary(rings, plane.low, plane.high))


def positive_rings(plane: Plane, values: Array) -> list[Array]:
    """The closed curves around the region where values on the lattice are positive."""
    x, y = plane.ticks(len(values))
    contours = contour_generator(x, y, np.clip(values, -1e300, 1e300), fill_type="OuterOffset")
    pieces, offsets = contours.filled(0.0, np.inf)[:2]
    return [
        ring
        for piece, starts in zip(pieces, offsets, strict=True)
        for ring in np.split(np.asarray(piece), np.asarray(starts)[1:-1])
    ]


def _boundary(rings: list[Array], low: Array, high: Array) -> list[Marks]:
    """The rings without their stretches along the frame, where S goes on."""
    pieces = []
    for ring in rings:
        on_frame = np.abs(np.hstack([ring - low, ring - high])) < 1e-9 * np.tile(high - low, 2)
        breaks = np.flatnonzero((on_frame[:-1] & on_frame[1:]).any(axis=1)) + 1
        pieces += [piece for piece in np.split(ring, breaks) if len(piece) > 1]
    return [Marks("boundary of S", "set", "lines", joined(pieces, 2)[None])] if pieces else []


def _polytope(problem: Problem, plane: Plane) -> Outline:
    polygons = faces(*plane.restrict(*problem.set.linear_rows), plane.low, plane.high)
    if not len(polygons):
        return Outline(remark=_MISSED)
    near = 1e-6 * (plane.high - plane.low)
    walls = np.concatenate([polygons < plane.low + near, polygons > plane.high - near], axis=2)
    real = polygons[~walls.min(axis=1).max(axis=1)]
    remark = "S goes on beyond the frame." if len(real) < len(polygons) else ""
    if not len(real):
        return Outline(remark=remark)
    edges = Marks("boundary of S", "set", "lines", joined(closed(real), 3)[None])
    return Outline(faces=real, marks=[edges], remark=remark)


def _curved_solid(problem: Problem, plane: Plane) -> Outline:
    """The hull of boundary points, found by bisection along rays from the middle of S."""
    lattice = plane.lattice(21)
    inside = contains(problem, plane, lattice)
    if not inside.any():
        return Outline(remark=_MISSED)
    centre, span = lattice[inside].mean(axis=0), plane.high - plane.low
    inner = np.broadcast_to(centre, (600, 3))
    outer = centre + 2 * span * _sphere(len(inner))
    for _ in range(16):
        middle = (inner + outer) / 2
        framed = ((middle >= plane.low) & (middle <= plane.high)).all(axis=1)
        within = (framed & contains(problem, plane, middle))[:, None]
        inner, outer = np.where(within, middle, inner), np.where(within, outer, middle)
    try:
        return Outline(faces=inner[ConvexHull((inner - centre) / span).simplices])
    except QhullError:
        return Outline(remark="S is too thin to draw as a solid.")


def _sphere(count: int) -> Array:
    """Evenly spread unit vectors, on a golden-angle spiral."""
    z = np.linspace(-1, 1, count)
    angle, radius = np.pi * (3 - np.sqrt(5)) * np.arange(count), np.sqrt(1 - z**2)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])
