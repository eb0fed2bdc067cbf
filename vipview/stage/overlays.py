"""Marks that are computed on the plane: the field −F and the zero sets of functions."""

from dataclasses import replace

import numpy as np
from contourpy import contour_generator

from vipcore.arrays import Array, row_norm
from vipview.scene import Level, Scene
from vipview.stage.clipping import joined
from vipview.stage.outline import contains, positive_rings
from vipview.stage.picture import Kind, Marks
from vipview.stage.plane import Plane

_ARROWS_A_SIDE = {1: 25, 2: 15, 3: 5}
_LEVEL_SIZE = {1: 1001, 2: 81}


def field_marks(scene: Scene, plane: Plane) -> list[Marks]:
    """Arrows along −F in S. Their lengths only rank the sizes of F, which span decades."""
    count = _ARROWS_A_SIDE[plane.dimension]
    cell = (plane.high - plane.low) / count
    centres = replace(plane, low=plane.low + cell / 2, high=plane.high - cell / 2).lattice(count)
    inside = contains(scene.problem, plane, centres)
    centres = centres[inside] if inside.any() else centres
    halves = field_vectors(scene, plane, centres, cell) / 2
    arrows = np.stack([centres - halves, centres + halves], axis=1)[halves.any(axis=1)]
    if not len(arrows):
        return []
    hidden = scene.raster is not None
    return [Marks("field −F", "field", "arrows", arrows, hidden=hidden, backdrop=True)]


def field_vectors(scene: Scene, plane: Plane, places: Array, cell: Array) -> Array:
    """An arrow along −F that fits in a cell, for each place; 0 where F is 0 or undefined."""
    function, arrows = scene.vector_field or scene.problem.evaluate, np.zeros(places.shape)
    with np.errstate(all="ignore"):
        vectors = -function(plane.from_plane(places)) @ plane.basis / cell
        sizes = np.abs(vectors).max(axis=1)
    if (usable := np.isfinite(sizes) & (sizes > 0)).any():
        sizes = sizes[usable]
        directions = vectors[usable] / sizes[:, None]
        lengths = 0.35 + 0.35 * np.sqrt(np.minimum(sizes / np.quantile(sizes, 0.8), 1))
        arrows[usable] = directions * (lengths / row_norm(directions))[:, None] * cell
    return arrows


def level_marks(level: Level, plane: Plane) -> Marks:
    size = _LEVEL_SIZE[plane.dimension]
    kind: Kind
    with np.errstate(all="ignore"):
        values = np.asarray(level.function(plane.grid(size)), dtype=float)
    if plane.dimension == 1:
        shapes = _on_a_line(values, plane, level.filled)
        kind = "boxes" if level.filled else "lines"
    elif level.filled:
        shapes, kind = (
            joined(positive_rings(plane, values.reshape(size, size)), 2)[None],
            "polygons",
        )
    else:
        x, y = plane.ticks(size)
        lines = contour_generator(x, y, values.reshape(size, size), line_type="Separate").lines(0)
        shapes, kind = joined([np.asarray(line) for line in lines], 2)[None], "lines"
    return Marks(level.label, level.style, kind, shapes, hidden=level.hidden)


def _on_a_line(values: Array, plane: Plane, filled: bool) -> Array:
    """The intervals where the values are positive, or the places where they change sign."""
    x, positive = plane.ticks(len(values))[0], values > 0
    if filled:
        changes = np.flatnonzero(np.diff(positive, prepend=False, append=False))
        return np.column_stack([x[changes[::2]], x[changes[1::2] - 1]])[..., None]
    before = np.flatnonzero(np.diff(positive) & np.isfinite(values[:-1]) & np.isfinite(values[1:]))
    share = values[before] / (values[before] - values[before + 1])
    return (x[before] + share * (x[1] - x[0])).reshape(-1, 1, 1)
