"""A model, or any other view that is no landscape, in one of its states."""

import numpy as np

from vipview.figures.lettering import lettered, printable
from vipview.figures.pen import INK, Pen, ramp
from vipview.figures.still import Still
from vipview.theme import STYLES

_MARGIN = 0.04  # of a drawing without axes, so that texts at its edge have room


def draw(still: Still, pen: Pen) -> None:
    assert still.picture.drawing is not None
    drawing, axes = still.picture.drawing.at(still.state, still.turned), pen.axes
    low, high = np.array([drawing.low, drawing.high])
    sides = (high - low).max() if drawing.equal_scales else high - low
    spare = 0 if drawing.axes else _MARGIN * sides
    pen.window(low - spare, high + spare, drawing.equal_scales)
    if drawing.axes:
        for axis, given in zip((axes.xaxis, axes.yaxis), drawing.axes, strict=True):
            axis.set_ticks(list(given.places), labels=[printable(text) for text in given.texts])
            axis.set_label_text(printable(given.title))
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    else:
        axes.set_axis_off()
    if scale := drawing.ramp:
        pen.scale(printable(scale.title), scale.places, scale.texts, ramp())
    strokes = {"lines": pen.lines, "arrows": pen.arrows, "areas": pen.areas, "points": pen.points}
    for shapes in drawing.shapes:
        style, points = STYLES[shapes.style], shapes.points[0]
        looks = {
            name: None if (values := getattr(shapes, name)) is None else values[0]
            for name in ("sizes", "shades", "opacity")
        }
        opacity = np.broadcast_to(1 if looks["opacity"] is None else looks["opacity"], len(points))
        if still.hides(shapes.label) or not (np.isfinite(points).any() and opacity.any()):
            continue
        if shapes.texts is None:
            points = np.clip(points, low - 1e3 * (high - low), high + 1e3 * (high - low))
            strokes[shapes.kind](points, style, lettered(shapes.label), fill=1, **looks)
            continue
        for text, places, alpha in zip(shapes.texts.at(0), points, opacity, strict=True):
            if text and alpha > 0:
                colour = INK if shapes.box == "ring" else style.light
                pen.text(text, places, [shapes.side], shapes.box, colour)
    pen.tables += drawing.tables
