"""A scene as an animated Plotly figure, for notebooks, where the app's player does not run."""

import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.merits.tunneling import Tunneling
from vipview.scene import Scene
from vipview.stage.compose import compose, mode_shown
from vipview.stage.picture import Picture, Terrain
from vipview.stage.plane import plane_of
from vipview.stage.traces import (
    Trace,
    colour_scale,
    literal,
    mark_trace,
    raster_trace,
    solid_trace,
    typeset,
)
from vipview.stage.view import LANDSCAPES, View
from vipview.theme import LANDSCAPE, STYLES

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

MAX_FRAMES = 120  # every frame carries its own copy of the marks, and of a deforming landscape
MAX_BYTES = 6_000_000  # of all frames, so a run with many marks gets fewer
_NOTEBOOK_VIEW = View(resolution=81)


def plotly_figure(scene: Scene, view: View | None = None) -> "Figure":
    """A scene as a plain Plotly figure, which opens on the last frame and can play them all.

    Args:
        scene: The marks and frames, in the problem's own variables.
        view: How to look at them; by default flat, on a coarser grid than the player's.
    """
    from plotly.graph_objects import Figure

    view = view or _NOTEBOOK_VIEW
    if view.mode not in ("auto", *LANDSCAPES):
        cause = f"A Plotly figure shows a landscape. For '{view.mode}', use show or save_figure."
        raise InputError(cause, "view")
    if mode_shown(scene, view) not in LANDSCAPES:
        view = replace(view, mode="flat")
    picture = compose(scene, view)
    stills, count = _Stills(scene, view, picture), max(len(scene.frames), 1)
    moving, changes, room = stills.moving(), {}, MAX_BYTES
    for frame in _coarse_to_fine(count):
        traces = stills.traces(frame)
        if (room := room - _bytes([traces[i] for i in moving])) < 0:
            break
        changes[frame] = [traces[i] for i in moving]
    shown, frames = np.array(sorted(changes)), []
    layout = _layout(picture) | {"title": _title(picture, count - 1)}
    if len(shown) > 1:
        layout |= _controls(shown, count)
        frames = [
            {
                "name": str(frame),
                "data": changes[frame],
                "traces": moving,
                "layout": {"title": _title(picture, frame)},
            }
            for frame in shown
        ]
    return Figure({"data": stills.traces(count - 1), "layout": layout, "frames": frames})


def _coarse_to_fine(count: int) -> list[int]:
    """Frames in an order of which every beginning is spread over the run: the last one first."""
    even = np.unique(np.linspace(0, count - 1, MAX_FRAMES).round()).astype(int).tolist()
    halving = sorted(range(1, len(even)), key=lambda place: -(place & -place))
    return list(dict.fromkeys([even[-1], even[0], *(even[place] for place in halving)]))


def _bytes(part: Any) -> int:
    """About how long it is as JSON, in which an array is in base 64."""
    if isinstance(part, np.ndarray):
        return part.nbytes * 3 // 2
    if isinstance(part, dict):
        return sum(len(key) + 4 + _bytes(value) for key, value in part.items())
    return sum(map(_bytes, part)) if isinstance(part, list) else len(ascii(part)) + 1


class _Stills:
    """The traces of any frame: the backdrop first, and then one a layer."""

    def __init__(self, scene: Scene, view: View, picture: Picture) -> None:
        self._scene, self._picture, self._plane = scene, picture, plane_of(scene, view)
        self._raised = picture.terrain is not None and picture.mode == "surface"
        self._marks = [m for m in picture.marks if not (self._raised and m.backdrop)]
        self._heights: dict[int, Array] = {}

    def moving(self) -> list[int]:
        deforms, last = bool(self._scene.modifications), len(self._scene.frames) - 1
        lifted = deforms and (self._raised or self._picture.kind == "curve")
        timed = [np.max(m.first) > 0 or np.min(m.last) < last for m in self._marks]
        return [i for i, moves in enumerate([deforms, *timed]) if moves or lifted]

    def traces(self, frame: int) -> list[Trace]:
        picture, terrain = self._picture, self._picture.terrain
        heights = None if terrain is None else self._heights_on(frame, terrain)
        lift = heights if self._raised or picture.kind == "curve" else None
        marks = [mark_trace(each, frame, picture, lift) for each in self._marks]
        return [self._backdrop(heights), *marks]

    def _heights_on(self, frame: int, terrain: Terrain) -> Array:
        scene = self._scene
        count = scene.frames[frame].modifications if scene.frames else len(scene.modifications)
        if count not in self._heights:
            values = terrain.values.astype(float) * terrain.scale.top
            if count:
                points = self._plane.grid(values.shape[1])
                logs = Tunneling(scene.modifications[:count]).log_fitness(points, values.ravel())
                fitness = np.exp(np.minimum(logs, 700)).reshape(values.shape)
                values = np.where(np.isnan(values), np.nan, fitness)
            with np.errstate(over="ignore"):
                self._heights[count] = np.minimum(terrain.scale.height(values), 1).astype("f4")
        return self._heights[count]

    def _backdrop(self, heights: Array | None) -> Trace:
        picture = self._picture
        if picture.raster is not None:
            return raster_trace(picture.raster)
        if picture.kind == "space":
            return solid_trace(picture.faces)
        if heights is None or picture.terrain is None:
            return {"type": "scatter", "showlegend": False}
        ticks, ramp = self._plane.ticks(heights.shape[1]), picture.terrain.ramp
        if picture.kind == "curve":
            line = {"color": STYLES["curve"].light, "width": STYLES["curve"].width}
            return {"x": ticks[0], "y": heights[0], "line": line, "name": typeset(ramp.label)}
        bar = {"title": {"text": typeset(ramp.label), "side": "right"}, "thickness": 12}
        shared = {
            "x": ticks[0],
            "y": ticks[1],
            "z": heights,
            "hoverinfo": "x+y",
            "colorscale": colour_scale(LANDSCAPE["light"]),
            "colorbar": bar | {"tickvals": ramp.places, "ticktext": ramp.texts},
        }
        if self._raised:
            return {"type": "surface", "cmin": 0, "cmax": 1, "opacity": 0.85, **shared}
        levels = {"contours": {"start": 0, "end": 1, "size": 1 / 16}, "zmin": 0, "zmax": 1}
        return {"type": "contour", "line": {"width": 0.3}, **levels, **shared}


def _title(picture: Picture, frame: int) -> dict[str, Any]:
    title, text = literal(picture.title), literal(picture.caption)
    if picture.frames:
        told = picture.frames[frame]
        title, text = typeset(told["title"]), f"{typeset(told['text'])} {text}"
    subtitle = "<br>".join(textwrap.wrap(text, 130, max_lines=4, break_long_words=False))
    return {"text": title, "subtitle": {"text": subtitle}, "y": 0.96, "yanchor": "top"}


def _layout(picture: Picture) -> dict[str, Any]:
    axes: list[dict[str, Any]] = [
        {"title": {"text": literal(title)}, "range": [low, high], "zeroline": False}
        for title, low, high in zip(picture.titles, picture.low, picture.high, strict=False)
    ]
    layout = {"template": "plotly_white", "height": 680, "margin": {"t": 120}}
    layout["legend"] = {"x": 1.16 if picture.terrain and picture.kind == "map" else 1.02}
    if picture.kind == "parallel":
        names = [literal(title) for title in picture.titles]
        ticks = {"title": None, "tickvals": list(range(len(names))), "ticktext": names}
        return layout | {"xaxis": axes[0] | ticks, "yaxis": axes[1] | {"visible": False}}
    if picture.terrain and (picture.kind == "curve" or picture.mode == "surface"):
        ramp, bottom = picture.terrain.ramp, -0.1 if picture.terrain.scale.floor else -0.6
        scale = {"tickvals": ramp.places, "ticktext": ramp.texts, "range": [bottom, 1.05]}
        axes.append({"title": {"text": typeset(ramp.label)}, **scale})
    named = dict(zip(("xaxis", "yaxis", "zaxis"), axes, strict=False))
    if len(axes) == 3:
        return layout | {"scene": named | {"aspectmode": "cube", "uirevision": picture.world}}
    if picture.equal_scales:
        axes[0]["constrain"] = "domain"
        axes[1] |= {"constrain": "domain", "scaleanchor": "x"}
    return layout | named


def _controls(shown: Array, total: int) -> dict[str, Any]:
    def animate(label: str, frames: list[str | None] | None, milliseconds: int) -> dict[str, Any]:
        timing = {
            "frame": {"duration": milliseconds, "redraw": True},
            "transition": {"duration": 0},
        }
        return {
            "label": label,
            "method": "animate",
            "args": [frames, timing | {"mode": "immediate"}],
        }

    pace = int(np.clip(20_000 / len(shown), 100, 900))
    buttons = [animate("Play", None, pace), animate("Pause", [None], 0)]
    thinned = f" ({len(shown)} of them shown)" if len(shown) < total else ""
    slider = {
        "steps": [animate(str(frame), [str(frame)], 0) for frame in shown],
        "active": len(shown) - 1,
        "currentvalue": {"prefix": "Step ", "suffix": f" of {total - 1}{thinned}"},
        "x": 0.2,
        "len": 0.8,
        "y": -0.08,
    }
    place = {"x": 0, "xanchor": "left", "y": -0.16, "direction": "right"}
    return {"sliders": [slider], "updatemenus": [{"type": "buttons", "buttons": buttons, **place}]}
