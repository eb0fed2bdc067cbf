"""A drawing as a picture for the player."""

from dataclasses import replace

import numpy as np

from vipview.drawing import Axis, Drawing
from vipview.scene import Scene
from vipview.stage.picture import Kind, Marks, Picture, Ramp
from vipview.stage.view import View
from vipview.views import drawing_of

_SWATCHES: dict[str, Kind] = {"points": "points", "lines": "lines", "arrows": "arrows"}


def drawn_picture(scene: Scene, mode: str, view: View) -> Picture:
    drawing = drawing_of(scene, mode)
    if view.rectangle and len(drawing.low) == len(view.rectangle[0]) == 2:
        low, high = view.rectangle
        axes = [Axis.between(low[k], high[k], x.title) for k, x in enumerate(drawing.axes or ())]
        drawing = replace(drawing, low=low, high=high, axes=(axes[0], axes[1]) if axes else None)
    return Picture(
        kind="drawing",
        mode=mode,
        title=scene.title,
        titles=[],
        variables=list(scene.problem.variables),
        low=list(drawing.low[:2]),
        high=list(drawing.high[:2]),
        marks=_legend(drawing),
        world=mode,
        caption=drawing.caption,
        origin=[0, 0],
        directions=[[1, 0], [0, 1]],
        drawing=drawing,
        solutions=len(scene.solutions),
        rests_on=resting_solution(scene),
    )


def resting_solution(scene: Scene) -> int | None:
    """The solution that a run shows at its end unless another is chosen: the nearest one."""
    if not scene.solutions:
        return None
    end = scene.frames[-1].x if scene.frames else None
    if end is None:
        return 0
    return int(np.argmin([np.abs(each.x - end).max() for each in scene.solutions]))


def _legend(drawing: Drawing) -> list[Marks]:
    """The legend reads marks, so each labelled group of shapes gets one that is never drawn."""
    nowhere, scale = np.full((1, 1, 2), np.nan), drawing.ramp or Axis()
    ramp = Ramp(scale.title.replace("$", r"\$"), list(scale.places), list(scale.texts))
    marks = []
    for shapes in (each for each in drawing.shapes if each.label):
        marks.append(
            Marks(shapes.label, shapes.style, _SWATCHES.get(shapes.kind, "boxes"), nowhere)
        )
        if shapes.shades is not None:
            marks[-1].shades, marks[-1].ramp = np.zeros(1), ramp
    return marks
