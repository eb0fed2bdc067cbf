"""The curves and columns that a problem declares."""

import numpy as np

from vipcore.arrays import Array
from vipcore.picture import Chart
from vipview.drawing import Axis, Drawing, Shapes, Words, verbatim, without_noise
from vipview.views.common import index_axis, placed, span_of


def chart_drawing(chart: Chart, points: Array, ends: slice) -> Drawing:
    i, shapes, seen = np.arange(1.0, chart.length + 1), [], []
    for k, series in enumerate(chart.series):
        name, style = series.name.replace("$", r"\$"), f"series-{k % 8}"
        heights = without_noise(series.heights(points))
        words = Words([f"{verbatim(series.name)} {{}}"] * chart.length, heights)
        if series.base is not None:
            base = series.base(points)
            sides = np.stack([base, base + heights, base + heights, base], axis=-1)
            corners = placed(i[:, None] + [-0.33, -0.33, 0.33, 0.33], sides)
            shapes.append(Shapes("areas", f"columns-{k % 4}", corners, name, notes=words))
            # A column that is too short for its number says it when it is pointed at.
            is_tall = np.abs(heights) > 0.05 * np.nan_to_num(np.abs(sides[ends])).max()
            middles = placed(i, base + heights / 2)[:, :, None]
            numbers = Words(["{}"] * chart.length, heights)
            shapes.append(Shapes("texts", "words", middles, opacity=1.0 * is_tall, texts=numbers))
            seen += [sides[ends], sides[0]]
        elif len(set(series.heights.nodes)) == 1:  # one number, drawn as a level
            level = placed(np.array([0.4, chart.length + 0.6]), heights[:, :1])[:, None]
            words = Words(words.texts[0][:1], heights[:, :1])
            shapes.append(Shapes("lines", style, level, name))
            shapes.append(Shapes("texts", style, level[:, :, :1], texts=words, side=(1, 1)))
            seen += [heights[ends]]
        else:
            shapes.append(Shapes("lines", style, placed(i, heights)[:, None], name))
            shapes.append(Shapes("points", style, placed(i, heights)[:, :, None], notes=words))
            seen += [heights[ends], heights[0]]
    low, high = span_of(seen, 0.08)
    axes = index_axis(0.4, chart.length + 0.6, "index"), Axis.between(low, high)
    return Drawing("profile", [0.4, low], [chart.length + 0.6, high], shapes, axes=axes)
