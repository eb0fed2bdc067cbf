"""Assembles the picture of a scene in a view."""

from dataclasses import replace
from typing import Any

import numpy as np

from vipcore.arrays import row_dot
from vipcore.merits.tunneling import Modification
from vipcore.solvers.loop import Loop
from vipview.scene import Chart, Frame, Raster, Scene
from vipview.stage.cutting import cut_of
from vipview.stage.drawn import drawn_picture
from vipview.stage.naming import choices_of, coordinates, labels_of
from vipview.stage.outline import contains, outline_of, shadow_of
from vipview.stage.overlays import field_marks, level_marks
from vipview.stage.parallel import parallel_picture
from vipview.stage.picture import Marks, Picture, Terrain
from vipview.stage.placing import place_layers
from vipview.stage.plane import Plane, plane_of, window_of
from vipview.stage.spanning import solution_points
from vipview.stage.terrain import terrain_of
from vipview.stage.view import LANDSCAPES, View, dimension, is_too_large, mode_of
from vipview.views import VIEWS

MAX_ASPECT = 6  # a longer and thinner picture than this gives up equal axis scales
_MOST_STEPS = 120  # of a run whose steps are wide enough in a chart to show θ along them
_ALONG_STEPS = 500  # points at which θ is evaluated for that
_COARSE = 41
_OF_POINTS = ("points", "path", "segments", "arrows")


def compose(scene: Scene, view: View) -> Picture:
    """Everything that the player draws of a scene, in the coordinates of the view."""
    mode, plane = mode_shown(scene, view), None
    if mode not in LANDSCAPES:
        picture = drawn_picture(scene, mode, view)
    elif mode == "parallel":
        picture = parallel_picture(scene)
    else:
        if is_too_large(scene.problem, mode):  # a grid's memory grows with n
            view = replace(view, resolution=min(view.resolution, _COARSE))
        plane = plane_of(scene, view)
        picture = _spatial(scene, view, mode, plane)
    if picture.drawing is None or picture.mode not in VIEWS:  # it speaks of the scene's own marks
        picture.caption = " ".join(filter(None, [scene.caption, picture.caption]))
    picture.frames = [_frame(frame, scene, plane) for frame in scene.frames]
    picture.loop = None if scene.loop is None else _loop(scene.loop)
    picture.charts = [_chart(chart) for chart in _charts(scene)]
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
    titles = [names[axis] * plane.aligned for axis in plane.axes]
    levels = [level_marks(level, plane) for level in scene.levels if flat]
    layers = place_layers(scene, plane, outline)
    # Without numbers on its axes, a long thin picture gains little from equal scales.
    spans, aspect = plane.high - plane.low, MAX_ASPECT if plane.aligned else MAX_ASPECT / 2
    has_marks_off = any(marks.is_projected for marks in layers)
    if has_marks_off and plane.dimension == 2:
        points = [x.data.reshape(-1, len(names)) for x in scene.layers if x.shape in _OF_POINTS]
        layers += shadow_of(scene.problem, plane, outline, np.vstack(points))
    if plane.anchors is not None and not plane.aligned:
        dots = plane.to_plane(plane.anchors)[:, None]
        layers.append(Marks("", "dropped", "points", dots, backdrop=True))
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
        equal_scales=plane.dimension > 1 and bool(spans.max() <= aspect * spans.min()),
        origin=plane.origin.tolist(),
        directions=plane.basis.T.tolist(),
        area=outline.area,
        faces=outline.faces,
        labels=labels_of(scene, plane, outline),
        is_tilted=not plane.aligned,
        choices=choices_of(scene, plane),
        modifications=[_modification(each, plane) for each in scene.modifications],
    )
    if flat and scene.raster is not None:
        picture.raster, picture.mode = _raster(scene.raster, plane), "flat"
    elif flat and scene.landscape is not None:
        picture.terrain = terrain_of(scene, scene.landscape, plane, outline, view.resolution)
    elif scene.landscape is not None:
        picture.cut = cut_of(scene, scene.landscape, plane, outline)
    remarks = [_plane_remark(scene, plane, has_marks_off), outline.remark]
    if plane.dimension > 1 and not picture.equal_scales:
        remarks.append("The axes have different scales." if plane.aligned else "It is stretched.")
    if picture.terrain is not None and scene.landscape is not None:
        remarks += [scene.landscape.note, _blank_remark(scene, plane, picture.terrain)]
    picture.caption = " ".join(filter(None, remarks))
    return picture


def _plane_remark(scene: Scene, plane: Plane, has_marks_off: bool) -> str:
    names = scene.problem.variables
    off = " Dashed marks lie off it." * has_marks_off
    if plane.anchors is not None and not plane.aligned:
        solutions = solution_points(scene)
        on = sum(bool((solutions == x).all(axis=1).any()) for x in plane.anchors)
        through = ("the run", "a solution", "two solutions", "three solutions")[on]
        through += " and the run" * (on == 1 and _is_local(scene))
        return f"A plane through {through}, in {len(names)} variables.{off}"
    if plane.is_slice:
        along = " and ".join(names[axis] for axis in plane.axes)
        within = "" if plane.aligned else ", within the equalities,"
        through = coordinates(plane.through, plane.spans)
        return f"A slice along {along}{within} through {through}.{off}"
    if plane.dimension == len(names):
        return ""
    shape = ("line", "plane", "space")[plane.dimension - 1]
    return f"Drawn within the {shape} that holds S."


def _blank_remark(scene: Scene, plane: Plane, terrain: Terrain) -> str:
    blank = np.isnan(terrain.values).ravel()
    if terrain.masked and blank.any():
        blank &= contains(scene.problem, plane, plane.lattice(terrain.values.shape[1]))
    return "The landscape is blank where it is undefined or infinite." if blank.any() else ""


def _is_local(scene: Scene) -> bool:
    return any(layer.style == "current" for layer in scene.layers)


def _charts(scene: Scene) -> list[Chart]:
    """Beyond two dimensions no picture has θ under a local method's path, so a chart has it."""
    points = np.array([frame.x for frame in scene.frames if frame.x is not None])
    is_short = 1 < len(points) == len(scene.frames) <= _MOST_STEPS
    if not (is_short and scene.landscape and _is_local(scene) and dimension(scene.problem) > 2):
        return scene.charts
    between = int(np.clip(_ALONG_STEPS // len(points), 3, 24))
    shares = np.linspace(0, 1, between, endpoint=False)[:, None]
    with np.errstate(all="ignore"):
        along = points[:-1, None] + shares * np.diff(points, axis=0)[:, None]
        values = scene.landscape.function(np.vstack([*along, points[-1]]))
    chart = Chart("$θ$ along each step", {"θ": np.maximum(values, 0)}, log=True, better="lower")
    return [chart, *(each for each in scene.charts if list(each.series) != ["θ"])]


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
