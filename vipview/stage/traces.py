"""The parts of a picture as Plotly traces, in the light theme."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.ndimage import map_coordinates

from vipcore.arrays import Array
from vipview.markup import MATHEMATICS, with_scripts
from vipview.stage.clipping import closed
from vipview.stage.picture import Marks, Picture
from vipview.theme import CATEGORIES, FAILURES, STYLES, VALUES

Trace = dict[str, Any]

# One walk along all the edges of a box. The bits of a corner choose low or high.
_WALKS = {2: [0, 1, 3, 2, 0], 3: [0, 1, 3, 2, 0, 4, 5, 1, 5, 7, 3, 7, 6, 2, 6, 4]}
_DRAPED = 16  # pieces of an edge that is laid on a surface
_SYMBOLS_IN_SPACE = ("circle", "square", "diamond", "cross", "x")


def literal(text: str) -> str:
    """Text that Plotly shows as it is, instead of reading tags or TeX in it."""
    return re.sub(r"[&<>$]", lambda sign: f"&#{ord(sign[0])};", text)


def typeset(markup: str) -> str:
    """A text with mathematics between dollar signs, in the few tags that Plotly reads."""
    pieces = [literal(piece.replace(r"\$", "$")) for piece in MATHEMATICS.split(markup)]
    pieces[1::2] = map(with_scripts, pieces[1::2])
    return "".join(pieces)


def colour_scale(stops: Sequence[str]) -> list[tuple[float, str]]:
    return [(index / (len(stops) - 1), colour) for index, colour in enumerate(stops)]


def mark_trace(marks: Marks, frame: int, picture: Picture, heights: Array | None) -> Trace:
    """A layer on one frame, lifted onto the heights of a curve or a surface if given."""
    showing, style = marks.showing(frame), STYLES.get(marks.style, STYLES["path"])
    shapes = polylines(marks, marks.coordinates[showing], picture, heights)
    joined = marks.kind in ("points", "path")
    if not joined:
        shapes = np.concatenate([shapes, np.full_like(shapes[:, :1], np.nan)], axis=1)
    d, corners = shapes.shape[2], shapes.shape[1]
    marker: dict[str, Any] = {"color": style.light, "size": style.size, "symbol": style.symbol}
    trace: Trace = {
        **dict(zip("xyz", shapes.reshape(-1, d).T, strict=False)),
        "type": "scatter3d" if d == 3 else "scatter",
        "name": typeset(marks.label),
        "showlegend": bool(marks.label),
        "mode": {"points": "markers", "path": "lines+markers"}.get(marks.kind, "lines"),
        "line": {"color": style.light, "width": style.width, "dash": style.dash},
        "marker": marker,
        "visible": "legendonly" if marks.hidden else True,
    }
    if marks.notes is not None:
        trace["text"] = [typeset(marks.notes[i]) for i in np.repeat(showing, corners)]
    if joined and marks.shades is not None:
        scale = {"colorscale": colour_scale(VALUES["light"]), "cmin": 0, "cmax": 1}
        marker |= {"color": marks.shades[showing], **scale}
    if d == 3:
        known = style.symbol.removesuffix("-open") in _SYMBOLS_IN_SPACE
        marker |= {"size": style.size / 2, "symbol": style.symbol if known else "diamond"}
    elif marks.kind == "arrows":
        sizes = np.tile([0, 3 + 3 * style.width, 0], len(shapes))
        marker |= {"symbol": "arrow", "angleref": "previous", "size": sizes, "line": {"width": 0}}
        trace["mode"] = "lines+markers"
    elif marks.kind in ("boxes", "polygons"):
        red, green, blue = bytes.fromhex(style.light[1:])
        trace |= {"fill": "toself", "fillcolor": f"rgba({red},{green},{blue},{style.fill})"}
    elif joined:
        marker["line"] = {"width": 2 if style.symbol.endswith("-open") else 0.7, "color": "#222"}
        marker["opacity"] = 1 if marks.opacity is None else marks.opacity[showing]
    return trace


def polylines(marks: Marks, shapes: Array, picture: Picture, heights: Array | None) -> Array:
    if marks.kind == "graph":
        top = picture.terrain.scale.top if picture.terrain else np.nan
        return shapes / [1, top]
    upright = marks.kind == "boxes" or (marks.kind == "lines" and shapes.shape[1] == 1)
    if picture.kind == "curve" and upright:
        # Intervals become bands, and single places upright lines.
        shapes = np.dstack([shapes[:, [0, -1]], np.tile([-1.0, 2.0], (len(shapes), 1))])
        heights = None
    d = shapes.shape[2]
    if marks.kind == "boxes":
        shapes = shapes[:, (np.array(_WALKS[d])[:, None] >> np.arange(d)) & 1, np.arange(d)]
    elif marks.kind == "polygons":
        shapes = closed(shapes)
    if d > 1 and heights is None:
        return shapes
    if d == 2 and 1 < shapes.shape[1] < _DRAPED:
        # Long straight edges would cut through the surface, so they get corners along the way.
        shares = np.linspace(0, 1, _DRAPED, endpoint=False)[:, None]
        along = shapes[:, :-1, None] + shares * np.diff(shapes, axis=1)[:, :, None]
        along[:, :, 0] = shapes[:, :-1]
        along = along.reshape(len(shapes), _DRAPED * (shapes.shape[1] - 1), 2)
        shapes = np.concatenate([along, shapes[:, -1:]], axis=1)
    lifted = np.full(shapes.shape[:2], -0.05 if marks.backdrop else 0.0)
    if heights is not None and not marks.backdrop:
        shares = np.nan_to_num((shapes - picture.low) / np.subtract(picture.high, picture.low))
        grid = heights if d == 2 else heights[0]
        places = np.moveaxis(np.clip(shares, 0, 1)[..., ::-1] * (len(grid) - 1), 2, 0)
        lifted = np.nan_to_num(map_coordinates(grid, places, order=1, mode="nearest"))
    return np.dstack([shapes, lifted + (0.015 if d == 2 else 0)])


def solid_trace(faces: Array | None) -> Trace:
    """Convex faces as fans of triangles."""
    faces = np.empty((0, 3, 3)) if faces is None else faces
    count, corners, _ = faces.shape
    first = np.repeat(np.arange(count) * corners, corners - 2)
    second = first + np.tile(np.arange(1, corners - 1), count)
    return {
        **dict(zip("xyz", faces.reshape(-1, 3).T, strict=True)),
        "type": "mesh3d",
        "i": first,
        "j": second,
        "k": second + 1,
        "hoverinfo": "skip",
        "color": STYLES["curve"].light,
        "opacity": 0.14,
    }


def raster_trace(raster: dict[str, Any]) -> Trace:
    codes, labels, low, high = (raster[name] for name in ("codes", "labels", "low", "high"))
    hues = len(labels) - raster["failures"]
    colours = [*np.resize(CATEGORIES, hues), *np.resize(FAILURES, raster["failures"])]
    steps = [((i + end) / len(colours), c) for i, c in enumerate(colours) for end in (0, 1)]
    ticks = (
        np.linspace(a, b, size) for a, b, size in zip(low, high, codes.shape[::-1], strict=False)
    )
    return {
        **dict(zip("xy", ticks, strict=False)),
        "type": "heatmap",
        "z": np.where(codes < 0, np.nan, codes),
        "colorscale": steps,
        "zmin": -0.5,
        "zmax": len(labels) - 0.5,
        "colorbar": {"tickvals": list(range(len(labels))), "ticktext": list(map(typeset, labels))},
    }
