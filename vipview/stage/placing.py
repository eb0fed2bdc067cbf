"""Puts a scene's layers on the plane: projected, cut by it, and faded where they lie off it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from vipcore.arrays import Array, row_dot
from vipview.scene import Layer, Scene
from vipview.stage.clipping import box_rows, clip, closed, faces, is_empty, joined, rectangle
from vipview.stage.picture import Kind, Marks, Outline, Ramp, short
from vipview.stage.plane import SLACK, Plane

FADED = 0.5  # the opacity of a mark far from the plane
# Many faded boxes behind one another would add up to a solid colour, so they are fainter still.
MANY_BOXES, FAINT = 50, 0.04
NEAR = 0.03  # marks fade over about this distance, as a share of the window
MAX_SOLIDS = 400  # regions in space that are cut by S one by one; more are drawn as boxes

Placed = tuple[Kind, Array, Array | None]  # kind, coordinates, opacity


def place_layers(scene: Scene, plane: Plane, outline: Outline) -> list[Marks]:
    return marks_of(scene, partial(_place, scene=scene, plane=plane, outline=outline))


def marks_of(scene: Scene, place: Callable[[Layer], Placed | None]) -> list[Marks]:
    """Each layer's geometry, as `place` gives it, with its timing, colours and notes."""
    result = []
    for layer in scene.layers:
        with np.errstate(all="ignore"):
            placed = place(layer) if layer.data.size else None
        if placed is None:
            continue
        kind, coordinates, opacity = placed
        marks = Marks(layer.label, layer.style, kind, coordinates, hidden=layer.hidden)
        marks.round, marks.tag = layer.shape == "balls", layer.tag
        marks.first, marks.last = _frames(layer.first), _frames(layer.last)
        marks.notes = None if layer.notes is None else list(layer.notes)
        if opacity is not None and (opacity < 0.99).any():
            marks.opacity = opacity.astype(np.float32)
            marks.is_projected = kind in ("points", "path", "lines", "arrows")
        if layer.ids is not None:
            marks.ids = np.asarray(layer.ids).astype(np.int32)
        if layer.values is not None:
            marks.values = np.asarray(layer.values, dtype=float)
            marks.shades, marks.ramp = _shades(marks.values, layer.values_label, scene)
        result.append(marks)
    return result


def _frames(frames: Array | int) -> Array | int:
    return np.asarray(frames).astype(np.int32) if np.ndim(frames) else int(frames)


def _shades(values: Array, label: str, scene: Scene) -> tuple[Array, Ramp]:
    """Places on a ramp that layers of one label share: linear near zero, logarithmic beyond."""
    alike = [x.values for x in scene.layers if x.values is not None and x.values_label == label]
    pool = np.concatenate(alike).astype(float)
    pool = pool[np.isfinite(pool)] if np.isfinite(pool).any() else np.zeros(1)
    unit = float(np.median(np.abs(pool[pool != 0]))) if pool.any() else 1.0
    low, high = np.arcsinh(np.array([pool.min(), pool.max()]) / unit)
    shades = (np.arcsinh(values / unit) - low) / (high - low or 1.0)
    texts = [short(unit * np.sinh(x)) for x in (low, high)]
    shades = np.clip(np.nan_to_num(shades), 0, 1).astype(np.float32)
    return shades, Ramp(label, [0.0, 1.0], texts)


def _place(layer: Layer, scene: Scene, plane: Plane, outline: Outline) -> Placed | None:
    n, data = scene.problem.n, layer.data
    if layer.shape == "graph":
        return ("graph", data, None) if n == 1 else None
    if layer.shape == "balls":
        return _balls(data.reshape(-1, n + 1), plane)
    if layer.shape == "polyhedra":
        return _polyhedra(data, plane)
    if layer.basis is not None:
        plane = _seen_from(plane, *layer.basis)
        n = len(plane.origin)
    if layer.shape in ("boxes", "regions"):
        reach = 1e3 * plane.spans
        corners = np.clip(data.reshape(-1, 2, n), plane.through - reach, plane.through + reach)
        if plane.dimension == 3:
            return _solids(corners, plane, scene if layer.shape == "regions" else None)
        if layer.shape == "boxes":
            return _boxes(corners, plane, None, len(corners))
        firsts = np.broadcast_to(layer.first, len(corners))
        return _boxes(corners, plane, outline.area, np.unique(firsts, return_counts=True)[1].max())

    points = data.reshape(-1, 1, n) if layer.shape in ("points", "path") else data
    coordinates, opacity = plane.to_plane(points), None
    if plane.dimension < n:
        remoteness = np.fmax.reduce(plane.remoteness(points), axis=1)
        opacity = FADED + (1 - FADED) * np.exp(-((np.nan_to_num(remoteness) / NEAR) ** 2))
    if layer.shape == "polygons" and plane.dimension == 1:
        return "boxes", _bounding(coordinates), opacity
    return "lines" if layer.shape == "segments" else layer.shape, coordinates, opacity


def _seen_from(plane: Plane, origin: Array, basis: Array) -> Plane:
    """The same plane, which lies in an affine hull, in the coordinates of that hull."""
    directions = basis.T @ plane.basis
    rounded = np.round(directions) + 0.0
    return replace(
        plane,
        origin=(plane.origin - origin) @ basis,
        basis=rounded if np.allclose(directions, rounded, rtol=0, atol=1e-9) else directions,
        axes=tuple(np.abs(directions).argmax(axis=0).tolist()),
        through=(plane.through - origin) @ basis,
        spans=plane.spans @ np.abs(basis),
    )


def _bounding(polygons: Array) -> Array:
    return np.stack([np.fmin.reduce(polygons, axis=1), np.fmax.reduce(polygons, axis=1)], axis=1)


def _projected_boxes(corners: Array, plane: Plane) -> Array:
    if plane.aligned:
        return plane.to_plane(corners)
    centres = plane.to_plane(corners.mean(axis=1))
    halves = (corners[:, 1] - corners[:, 0]) / 2 @ np.abs(plane.basis)
    return np.stack([centres - halves, centres + halves], axis=1)


def _boxes(corners: Array, plane: Plane, area: Array | None, at_once: int) -> Placed:
    """Each box's section by the plane, within `area` if given.

    A box that misses the plane is faded, and cut by the parallel plane through its centre.
    It is fainter still if many are shown `at_once`.
    """
    low, high = corners[:, 0], corners[:, 1]
    faded = FADED if at_once < MANY_BOXES else FAINT
    if plane.aligned and area is None:
        slack = SLACK * plane.spans
        meets = (low - slack <= plane.origin) & (plane.origin <= high + slack)
        meets[:, plane.axes] = True
        return "boxes", _projected_boxes(corners, plane), np.where(meets.all(axis=1), 1.0, faded)

    normals, offsets = box_rows(low, high)
    if area is None or not np.isfinite(area).any():
        span = plane.high - plane.low
        area = rectangle(plane.low - span, plane.high + span)
    ring = area[np.isfinite(area).all(axis=1)]
    subjects = np.broadcast_to(ring, (len(corners), *ring.shape))
    sections = clip(subjects, *plane.restrict(normals, offsets))
    misses = is_empty(sections)
    shifts = misses[:, None] * plane.offset(corners.mean(axis=1))
    if shifts.any():
        sections = clip(subjects, *plane.restrict(normals, offsets - shifts @ normals.T))
    opacity = np.where(misses & ~is_empty(sections), faded, 1.0)
    if plane.dimension == 1:
        return "boxes", _bounding(sections), opacity
    return "polygons", sections, opacity


def _solids(corners: Array, plane: Plane, cut_by: Scene | None) -> Placed:
    """Boxes in space, or the edges of what S or a tilted space leaves of them."""
    projected = _projected_boxes(corners, plane)
    if len(corners) > MAX_SOLIDS or (plane.aligned and cut_by is None):
        return "boxes", projected, None
    polytopes = []
    for low, high in corners:
        rows = [box_rows(low, high), *([cut_by.problem.set.linear_rows] if cut_by else [])]
        normals, offsets = (np.concatenate(part) for part in zip(*rows, strict=True))
        polytopes.append((normals, offsets))
    return _wires(polytopes, plane)


def _polyhedra(data: Array, plane: Plane) -> Placed:
    """Each polyhedron's section by the plane, as far as it can come into view."""
    polyhedra = [(rows[:, :-1], rows[:, -1]) for rows in data]
    if plane.dimension == 3:
        return _wires(polyhedra, plane)
    span = plane.high - plane.low
    around = rectangle(plane.low - span, plane.high + span)[None]
    cut = [clip(around, *plane.restrict(*rows))[0] for rows in polyhedra]
    most = max(map(len, cut))
    sections = np.array([np.pad(each, ((0, most - len(each)), (0, 0)), "edge") for each in cut])
    return (
        ("boxes", _bounding(sections), None)
        if plane.dimension == 1
        else ("polygons", sections, None)
    )


def _wires(polyhedra: list[tuple[Array, Array]], plane: Plane) -> Placed:
    """The edges of polyhedra in space, each given by its normals and offsets."""
    wires = [joined(closed(faces(*plane.restrict(*rows), *plane.extent)), 3) for rows in polyhedra]
    padded = np.full((len(wires), max(map(len, wires)), 3), np.nan)
    for row, wire in zip(padded, wires, strict=True):
        row[: len(wire)] = wire
    return "lines", padded, None


def _balls(data: Array, plane: Plane) -> Placed:
    """Each ball's section by the plane, or its faded projection if it misses the plane."""
    centres, radii = plane.to_plane(data[:, :-1])[:, None], data[:, -1]
    offsets = plane.offset(data[:, :-1])
    squared = radii**2 - row_dot(offsets, offsets)
    opacity = np.where(squared >= 0, 1.0, FADED)
    radii = np.where(squared >= 0, np.sqrt(squared), radii)[:, None, None]
    if plane.dimension == 1:
        return "boxes", centres + radii * np.array([[-1.0], [1.0]]), opacity
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    if plane.dimension == 2:
        return "polygons", centres + radii * circle, opacity
    great_circles = joined([np.insert(circle, axis, 0, axis=1) for axis in range(3)], 3)
    return "lines", centres + radii * great_circles, opacity
