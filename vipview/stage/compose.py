"""Assembles the picture of a scene in a view."""

from typing import Any

import numpy as np

from vipcore import wording
from vipcore.arrays import Array, row_dot
from vipcore.merits.tunneling import Modification
from vipcore.solvers.loop import Loop
from vipview.scene import Chart, Frame, Raster, Scene
from vipview.stage.drawn import drawn_picture
from vipview.stage.outline import contains, outline_of
from vipview.stage.overlays import field_marks, level_marks
from vipview.stage.parallel import parallel_picture
from vipview.stage.picture import Label, Outline, Picture, Terrain
from vipview.stage.placing import place_layers
from vipview.stage.plane import Plane, plane_of, window_of
from vipview.stage.terrain import terrain_of
from vipview.stage.view import LANDSCAPES, View, mode_of

MAX_ASPECT = 6  # a longer and thinner picture than this gives up equal axis scales


def compose(scene: Scene, view: View) -> Picture:
    """Everything that the player draws of a scene, in the coordinates of the view."""
    mode, plane = mode_shown(scene, view), None
    if mode not in LANDSCAPES:
        picture = drawn_picture(scene, mode)
    elif mode == "parallel":
        picture = parallel_picture(scene)
    else:
        plane = plane_of(scene, view)
        picture = _spatial(scene, view, mode, plane)
    picture.caption = " ".join(filter(None, [scene.caption, picture.caption]))
    picture.frames = [_frame(frame, scene, plane) for frame in scene.frames]
    picture.loop = None if scene.loop is None else _loop(scene.loop)
    picture.charts = [_chart(chart) for chart in scene.charts]
    if scene.tree is not None and any(marks.label == scene.tree.layer for marks in picture.marks):
        parents = np.asarray(scene.tree.parents).astype(np.int32)
        picture.tree = {"layer": scene.tree.layer, "parents": parents}
    return picture


def mode_shown(scene: Scene, view: View) -> str:
    """The view's mode for this scene. One that has its own drawing or a raster opens on that."""
    if scene.drawing is not None and view.mode in ("auto", scene.drawing.mode):
        return scene.drawing.mode
    mode = mode_of(scene.problem, view)
    return "flat" if mode not in LANDSCAPES and scene.raster is not None else mode


def _spatial(scene: Scene, view: View, mode: str, plane: Plane) -> Picture:
    outline = outline_of(scene.problem, plane)
    names, flat = list(scene.problem.variables), plane.dimension < 3
    titles = [names[axis] if plane.aligned else f"towards {names[axis]}" for axis in plane.axes]
    levels = [level_marks(level, plane) for level in scene.levels if flat]
    layers = place_layers(scene, plane, outline)
    spans = plane.high - plane.low
    picture = Picture(
        kind="space" if not flat else "map" if plane.dimension == 2 else "curve",
        mode=mode,
        title=scene.title,
        titles=titles,
        variables=names,
        low=plane.low.tolist(),
        high=plane.high.tolist(),
        marks=[*field_marks(scene, plane), *levels, *outline.marks, *layers],
        world=f"{titles} {[bound.tolist() for bound in window_of(scene)]}",
        equal_scales=plane.dimension > 1 and bool(spans.max() <= MAX_ASPECT * spans.min()),
        origin=plane.origin.tolist(),
        directions=plane.basis.T.tolist(),
        area=outline.area,
        faces=outline.faces,
        labels=_corner_labels(plane, outline),
        modifications=[_modification(each, plane) for each in scene.modifications],
    )
    if flat and scene.raster is not None:
        picture.raster, picture.mode = _raster(scene.raster, plane), "flat"
    elif flat and scene.landscape is not None:
        picture.terrain = terrain_of(scene, scene.landscape, plane, outline, view.resolution)
    remarks = [_plane_remark(plane, names), outline.remark]
    if plane.dimension > 1 and not picture.equal_scales:
        remarks.append("The axes have different scales.")
    if picture.terrain is not None and scene.landscape is not None:
        remarks += [scene.landscape.note, _blank_remark(scene, plane, picture.terrain)]
    picture.caption = " ".join(filter(None, remarks))
    return picture


def _point(x: Array, spans: Array) -> str:
    return wording.point(np.where(np.abs(x) < 1e-6 * spans, 0, x), digits=3)


def _plane_remark(plane: Plane, names: list[str]) -> str:
    if plane.is_slice:
        along = " and ".join(names[axis] for axis in plane.axes)
        within = "" if plane.aligned else ", within the equalities,"
        through = _point(plane.through, plane.spans)
        return f"A slice along {along}{within} through {through}. Marks off it are faded."
    if plane.dimension == len(names):
        return ""
    shape = ("line", "plane", "space")[plane.dimension - 1]
    return f"Drawn within the {shape} that holds S."


def _blank_remark(scene: Scene, plane: Plane, terrain: Terrain) -> str:
    blank = np.isnan(terrain.values).ravel()
    if terrain.masked and blank.any():
        blank &= contains(scene.problem, plane, plane.lattice(terrain.values.shape[1]))
    return "The landscape is blank where it is undefined or infinite." if blank.any() else ""


def _corner_labels(plane: Plane, outline: Outline) -> list[Label]:
    """On a tilted plane the axes say little, so the corners of S give their coordinates."""
    if plane.aligned or outline.area is None or len(plane.origin) > 4 or len(outline.area) > 9:
        return []
    span = plane.high - plane.low
    corners = outline.area[((outline.area > plane.low) & (outline.area < plane.high)).all(axis=1)]
    distinct = {_point(plane.from_plane(at), 10 * plane.spans): at for at in corners}
    middle = (plane.low + plane.high) / 2
    return [
        Label(at.tolist(), text, np.sign(np.round((at - middle) / span, 1)).tolist())
        for text, at in distinct.items()
    ]


def _modification(modification: Modification, plane: Plane) -> dict[str, Any]:
    """Its numbers, with the centre as a point of the plane and a squared distance from it."""
    centre = np.asarray(modification.centre, dtype=float)
    offset = plane.offset(centre)
    placed = {"centre": plane.to_plane(centre).tolist(), "off": float(row_dot(offset, offset))}
    return vars(modification) | placed


def _raster(raster: Raster, plane: Plane) -> dict[str, Any]:
    low, high = raster.extent or plane.extent
    return {
        "codes": np.atleast_2d(raster.codes).astype(np.int32),
        "labels": list(raster.labels),
        "failures": raster.failures,
        "low": list(low),
        "high": list(high),
    }


def _chart(chart: Chart) -> dict[str, Any]:
    series = [
        {"label": label, "values": np.asarray(values, dtype=float)}
        for label, values in chart.series.items()
    ]
    return vars(chart) | {"series": series}


def _frame(frame: Frame, scene: Scene, plane: Plane | None) -> dict[str, Any]:
    """The frame, with its action as a box of the plane."""
    fields: dict[str, Any] = vars(frame) | {"action": None}
    if scene.loop is None:
        # Only a scene with a loop writes mathematics. In any other, a dollar sign is text.
        fields |= {name: fields[name].replace("$", r"\$") for name in ("title", "text")}
    if plane is not None and frame.action is not None:
        points = plane.to_plane(np.reshape(frame.action, (-1, scene.problem.n)))
        points = points[np.isfinite(points).all(axis=1)]
        if len(points):
            fields["action"] = {"low": points.min(0).tolist(), "high": points.max(0).tolist()}
    return fields


def _loop(loop: Loop) -> dict[str, Any]:
    lines = [{"key": key, "text": text} for key, text in loop.lines.items()]
    return {"goal": loop.goal, "lines": lines, "symbols": dict(loop.symbols)}
