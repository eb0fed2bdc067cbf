"""A landscape, a curve or parallel coordinates, with the marks of one frame."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from vipcore.arrays import Array
from vipview.figures.lettering import lettered, printable
from vipview.figures.pen import BANDS, INK, Pen, ramp, rings
from vipview.figures.still import Still
from vipview.stage.picture import Marks, Ramp
from vipview.stage.traces import polylines
from vipview.theme import CATEGORIES, FAILURES, LANDSCAPE, STYLES

_AROUND = [(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)]
_MOST_TAGGED = 3
_MOST_NAMED_AXES = 12
# The pale colours of a map's areas are alike in grey, so each has a pattern too.
_HATCHES = (
    "",
    "////",
    "\\\\\\\\",
    "....",
    "||||",
    "----",
    "xxxx",
    "++++",
    "//",
    "\\\\",
    "..",
    "xx",
)


def draw(still: Still, pen: Pen) -> None:
    picture, axes, heights = still.picture, pen.axes, None
    terrain, ranges = picture.terrain, list(zip(picture.low, picture.high, strict=True))
    ranges += [(-0.6 if terrain and not terrain.scale.floor else -0.14, 1.05)]
    low, high = np.transpose(still.ranges or ranges[:2])
    pen.window(low, high, picture.equal_scales)
    names = [printable(title) for title in picture.titles]
    if picture.kind == "parallel":
        stride = -(-len(names) // _MOST_NAMED_AXES)
        axes.set_xticks(range(0, len(names), stride), names[::stride])
    elif picture.is_tilted:  # its labels give the true coordinates
        axes.set(xticks=[], yticks=[])
    else:
        axes.set(xlabel=names[0], ylabel=names[1] if picture.kind == "map" else "")
    if picture.kind != "map":
        axes.set_yticks([])
    if picture.raster is not None:
        _raster(picture.raster, pen)
    elif terrain:
        heights = (_contours if picture.kind == "map" else _curve)(still, pen)
    ramps: dict[str, Ramp] = {}
    for marks, rows in still.layers():
        shapes = polylines(marks, marks.coordinates[rows], picture, heights)
        # Far outside the panel a run may reach sizes that no PDF can hold.
        _marks(
            marks, rows, np.clip(shapes, low - 1e3 * (high - low), high + 1e3 * (high - low)), pen
        )
        ramps |= {marks.ramp.label: marks.ramp} if marks.ramp else {}
        for shape in shapes[:_MOST_TAGGED] if marks.tag and not still.is_last else ():
            pen.text(lettered(marks.tag), np.nanmean(shape, axis=0)[None], _AROUND, "paper")
    for each in ramps.values():
        pen.scale(lettered(each.label), each.places, each.texts, ramp())
    for label in picture.labels:
        (x, y, *_), (across, up, *_) = (*label.at, 0), (*label.side, 1)
        # A label leans inwards, since the panel ends beside it.
        pen.text(label.text, np.array([[x, y]]), [(-across, up or 1)], "paper")


def _heights(still: Still) -> tuple[list[Array], Array]:
    assert still.picture.terrain is not None
    ticks, values = still.landscape()
    return ticks, np.minimum(still.picture.terrain.scale.height(values), 1)


def _contours(still: Still, pen: Pen) -> None:
    (ticks, heights), terrain, area = _heights(still), still.picture.terrain, still.picture.area
    assert terrain is not None
    colours, levels = ramp(LANDSCAPE["light"]), np.linspace(0, 1, BANDS + 1)
    if np.isfinite(heights).any():
        grid = (*ticks, np.maximum(heights, 0))
        bands = pen.axes.contourf(*grid, levels, colors=colours(range(BANDS)), zorder=0.1)
        lines = pen.axes.contour(*grid, levels[1:-1], colors="#8793ad", linewidths=0.2, zorder=0.2)
        for each in (bands, lines) if terrain.masked and area is not None else ():
            each.set_clip_path(rings(np.asarray(area)), pen.axes.transData)
    pen.scale(lettered(still.landscape_label), terrain.ramp.places, terrain.ramp.texts, colours)


def _curve(still: Still, pen: Pen) -> Array:
    ((x,), heights), terrain, area = _heights(still), still.picture.terrain, still.picture.area
    assert terrain is not None
    shown = heights[0]
    if terrain.masked and area is not None:
        shown = np.where((area.min() <= x) & (x <= area.max()), shown, np.nan)
    limits, style = pen.axes.get_ylim(), STYLES["curve"]
    pen.axes.fill_between(x, shown, color=style.light, alpha=style.fill, linewidth=0, zorder=0.1)
    pen.lines(np.column_stack([x, shown])[None], style)
    pen.axes.set_yticks(terrain.ramp.places, terrain.ramp.texts)
    pen.axes.set(ylabel=lettered(still.landscape_label), ylim=limits)
    return heights


def _raster(raster: dict[str, Any], pen: Pen) -> None:
    """Each category is one shape, made of its runs of cells along the rows."""
    codes, labels = raster["codes"], raster["labels"]
    hues = len(labels) - raster["failures"]
    colours = [*np.resize(CATEGORIES, hues), *np.resize(FAILURES, raster["failures"])]
    edges = [
        np.linspace(low, high, size)[np.minimum(np.arange(size + 1), size - 1)]
        + (high - low) / max(size - 1, 1) * np.append(np.full(size, -0.5), 0.5)
        for low, high, size in zip(raster["low"], raster["high"], codes.shape[::-1], strict=False)
    ]
    x, y = (*edges, np.array(pen.axes.get_ylim()))[:2]
    for code, label in enumerate(labels):
        rows, columns = np.nonzero(np.diff(codes == code, prepend=False, append=False))
        if not len(rows):
            continue
        left, right, row = x[columns[::2]], x[columns[1::2]], rows[::2]
        corners = [(left, y[row]), (right, y[row]), (right, y[row + 1]), (left, y[row + 1])]
        hatch = _HATCHES[code % len(_HATCHES)] if code < hues else ""
        look = {"facecolor": colours[code], "edgecolor": (INK, 0.45), "lw": 0, "hatch": hatch}
        shape = Path.make_compound_path_from_polys(np.transpose(corners, (2, 0, 1)))
        pen.axes.add_artist(PathPatch(shape, zorder=0.1, **look))
        pen.name(lettered(label), Patch(**look))


def _marks(marks: Marks, rows: Array, shapes: Array, pen: Pen) -> None:
    style, label = STYLES.get(marks.style, STYLES["path"]), lettered(marks.label)
    looks: dict[str, Any] = {
        "shades": None if marks.shades is None else marks.shades[rows],
        "opacity": None if marks.opacity is None else marks.opacity[rows],
    }
    if marks.kind == "path":
        pen.lines(shapes.transpose(1, 0, 2), style, label)
        pen.points(shapes, replace(style, size=style.size / 2), **looks)
    elif marks.kind in ("boxes", "polygons"):
        pen.areas(shapes, style, label, fill=0.6, **looks)
    else:
        draw = {"points": pen.points, "arrows": pen.arrows}.get(marks.kind, pen.lines)
        draw(shapes, style, "" if marks.dotted else label, **looks)
    if marks.dotted:
        pen.points(shapes.reshape(-1, 1, 2), replace(style, size=min(style.size, 12)), label)
