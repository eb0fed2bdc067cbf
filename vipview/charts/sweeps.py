"""A sweep as a curve with its spread, or as a heat map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from plotly.colors import hex_to_rgb
from plotly.graph_objects import Figure

from vipcore import wording
from vipcore.arrays import Array
from vipcore.experiments.sweeps import Index, Sweep
from vipview.charts.base import figure_of, look_of
from vipview.theme import STYLES, VALUES

SUCCESS, FOUND, COST = MEASURES = ["Success rate", "Solutions found", "Evaluations"]


def sweep_figure(
    sweep: Sweep, measure: str, titles: Sequence[str], chosen: Index | None = None
) -> Figure:
    """A curve with its spread for one option, and a heat map for two. Values are evenly spaced."""
    axes = [
        {
            "title": title,
            "tickvals": list(range(len(values))),
            "ticktext": [_tick(value) for value in values],
            "range": [-0.5, len(values) - 0.5],
            "zeroline": False,
            "fixedrange": True,
        }
        for title, values in zip(titles, sweep.options.values(), strict=True)
    ]
    draw = _curve if len(axes) == 1 else _heat_map
    return draw(sweep, measure, axes, chosen)


def sweep_caption(sweep: Sweep, measure: str) -> str:
    seeds = "the seeds done" if sweep.remaining() else wording.count(len(sweep.seeds), "seed")
    what = {SUCCESS: f"The share of {seeds} that found a solution"}.get(
        measure, f"The mean of {seeds}"
    )
    if len(sweep.options) == 2:
        key = "; ✗ marks a cell where a run found nothing" * (measure == COST)
        return f"{what}{key}. Click a cell to replay it."
    spread = ", in a band from the least to the most" * (
        measure != SUCCESS and len(sweep.seeds) > 1
    )
    return f"{what}{spread}. Click a point to replay it."


def clicked_cell(sweep: Sweep, index: int | tuple[int, int]) -> Index | None:
    """The cell of a click on `sweep_figure`, if any of its runs is done."""
    cell, shape = index[::-1] if isinstance(index, tuple) else (index,), sweep.solutions.shape
    fits = len(cell) == len(sweep.options) and all(
        0 <= i < n for i, n in zip(cell, shape, strict=False)
    )
    return cell if fits and np.isfinite(sweep.solutions[cell]).any() else None


def _tick(value: Any) -> str:
    return (
        "auto"
        if value is None
        else wording.number(value, 6)
        if type(value) is float
        else str(value)
    )


def _spread(sweep: Sweep, measure: str) -> tuple[Array, Array, Array]:
    """The least, the mean and the most over the seeds that are done."""
    if measure == SUCCESS:
        return (100 * sweep.success_rate,) * 3
    values = sweep.solutions if measure == FOUND else sweep.evaluations
    done = np.isfinite(values).sum(axis=-1)
    mean = np.nansum(values, axis=-1) / np.where(done, done, np.nan)
    return np.fmin.reduce(values, axis=-1), mean, np.fmax.reduce(values, axis=-1)


def _notes(sweep: Sweep) -> Array:
    """For each cell, all three measures."""
    notes = np.full(sweep.solutions.shape[:-1], "", dtype=object)
    for cell in np.ndindex(notes.shape):
        if (done := np.isfinite(sweep.solutions[cell])).any():
            found, cost = sweep.solutions[cell][done], sweep.evaluations[cell][done]
            notes[cell] = (
                f"{(found > 0).sum()} of {done.sum()} solved<br>"
                f"solutions: {_range(found)}<br>"
                f"evaluations: {_range(cost)}"
            )
    return notes


def _range(counts: Array) -> str:
    return " to ".join(f"{end:,.0f}" for end in sorted({counts.min(), counts.max()}))


def _curve(sweep: Sweep, measure: str, axes: list[dict[str, Any]], chosen: Index | None) -> Figure:
    (least, mean, most), style = _spread(sweep, measure), STYLES["series-0"]
    x = list(range(len(mean)))
    edge = {
        "x": x,
        "mode": "lines",
        "line": {"width": 0, "color": style.light},
        "hoverinfo": "skip",
    }
    band = {"fill": "tonexty", "fillcolor": "rgba({},{},{},0.2)".format(*hex_to_rgb(style.light))}
    line = {"x": x, "y": mean.tolist(), "hovertext": _notes(sweep).tolist(), "hoverinfo": "text"}
    # A cheap run that found nothing must not pass for a good one.
    failed = np.where(sweep.success_rate < 1, mean, np.nan).tolist()
    traces = [
        edge | {"y": least.tolist(), "name": "least", "showlegend": False},
        edge | band | {"y": most.tolist(), "name": "most", "showlegend": False},
        look_of(style, 12) | line | {"mode": "lines+markers", "name": "mean", "showlegend": False},
    ]
    marks = {"mode": "markers", "hoverinfo": "skip"}
    if measure == COST and np.isfinite(failed).any():
        name = "a run found nothing"
        traces.append(look_of(STYLES["rejected"], 15) | marks | {"x": x, "y": failed, "name": name})
    if chosen:
        ring = {"x": list(chosen), "y": [mean[chosen]], "meta": "chosen", "showlegend": False}
        traces.append(look_of(STYLES["linked"], 22) | marks | ring)
    y = {"title": measure.lower(), "rangemode": "tozero", "fixedrange": True}
    y |= {"range": [-5, 105], "ticksuffix": "%"} if measure == SUCCESS else {}
    return figure_of(traces, axes[0], y, showlegend=True)


def _heat_map(
    sweep: Sweep, measure: str, axes: list[dict[str, Any]], chosen: Index | None
) -> Figure:
    mean = _spread(sweep, measure)[1].T
    unit = "%" * (measure == SUCCESS)
    texts = np.vectorize(lambda v: "" if np.isnan(v) else _brief(v) + unit, otypes=[object])(mean)
    if measure == COST:
        texts[sweep.success_rate.T < 1] += " ✗"
    trace = {
        "type": "heatmap",
        "name": measure,
        "z": mean.tolist(),
        "text": texts.tolist(),
        "texttemplate": "%{text}",
        "hovertext": _notes(sweep).T.tolist(),
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorscale": list(VALUES["light"]),
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    trace |= {"zmin": 0, "zmax": 100} if measure == SUCCESS else {}
    x, y = (axis | {"showgrid": False} for axis in axes)
    figure = figure_of([trace], x, y)
    if chosen:
        (i, j), line = chosen, {"color": STYLES["linked"].light, "width": 3}
        figure.add_shape(type="rect", x0=i - 0.5, x1=i + 0.5, y0=j - 0.5, y1=j + 0.5, line=line)
    return figure


def _brief(value: float) -> str:
    return f"{value / 1000:.3g}k" if 1000 <= value < 999_500 else wording.number(value)
