"""Convergence curves of several runs, and the small charts of one."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from vipcore.analysis.progress import progress
from vipcore.errors import InputError
from vipcore.result import Result
from vipview.charts.base import figure_of, look_of
from vipview.figures.lettering import lettered
from vipview.stage.picture import Picture
from vipview.stage.traces import literal
from vipview.theme import SERIES, STYLES

CLOCKS = {"evaluations": "evaluations of F", "steps": "step k"}
USUAL_SLOPES = (0.5, 1, 2)

_SMALLEST = 1e-16  # where a residual of 0 is drawn
_SLOPE_NAMES = {0.5: "1/√k", 1: "1/k", 2: "1/k²", 3: "1/k³"}


def convergence(
    results: Sequence[Result],
    labels: Sequence[str],
    against: str = "evaluations",
    loglog: bool = False,
    slopes: Sequence[float] = (),
) -> Figure:
    """The natural residual of each run, and its count of solutions where a run finds several.

    Args:
        results: The runs.
        labels: Their names, as plain text.
        against: A key of `CLOCKS`.
        loglog: Whether that axis is logarithmic too. It then has no place for the start.
        slopes: Powers p, each drawn as a line along 1/k^p. They make both axes logarithmic.
    """
    counts, traces = any(len(result.solutions) > 1 for result in results), []
    loglog, top, last = loglog or len(slopes) > 0, _SMALLEST, 10
    for i, (result, label) in enumerate(zip(results, map(literal, labels), strict=True)):
        track, look = progress(result), look_of(STYLES[f"series-{i % len(SERIES)}"])
        clock, residuals = getattr(track, against), track.residuals
        if loglog:
            kept = (clock > 0) | (np.arange(len(clock)) == len(clock) - 1)
            clock, residuals = np.maximum(clock[kept], 1), residuals[kept]
        look |= {"legendgroup": label, "name": label}
        drawn = np.maximum(residuals, _SMALLEST)
        curve = {"x": clock.tolist(), "y": drawn.tolist(), "customdata": residuals.tolist()}
        traces.append(look | curve | {"mode": "lines+markers" if len(clock) < 40 else "lines"})
        top, last = np.fmax(top, drawn[0]), max(last, clock[-1])
        if counts:
            times = np.array([0, *sorted(result.found_at), result.evaluations])
            if against == "steps":
                places = np.searchsorted(track.evaluations, times[:-1])
                times = track.steps[np.append(np.minimum(places, len(track.steps) - 1), -1)]
            stairs = {
                "x": np.maximum(times, int(loglog)).tolist(),
                "y": [*range(len(result.found_at) + 1), len(result.found_at)],
                "yaxis": "y2",
                "line": look["line"] | {"shape": "hv"},
                "mode": "lines",
                "showlegend": False,
            }
            traces.append(look | stairs)
    traces += [_slope(power, top, last) for power in slopes]
    y = {"title": "natural residual", "type": "log", "domain": [0.45 * counts, 1]}
    found = {"title": "solutions", "domain": [0, 0.37], "tickformat": ",d"}
    x: dict[str, Any] = {"title": CLOCKS[against], "anchor": "y2" if counts else "y"}
    x |= {"type": "log", "dtick": 1} if loglog else {}
    return figure_of(traces, x, y, showlegend=True, **({"yaxis2": found} if counts else {}))


def curves(picture: Picture) -> Figure:
    """The small charts that stand beside a picture, one above another."""
    if not picture.charts or len(picture.frames) < 2:
        raise InputError("This picture has no curves beside it.")
    by_evaluations = all(chart["against"] == "evaluations" for chart in picture.charts)
    clock = [f["evaluations"] if by_evaluations else k for k, f in enumerate(picture.frames)]
    traces, axes = [], []
    for row, chart in enumerate(picture.charts, 1):
        is_log = chart["log"] and any((each["values"] > 0).any() for each in chart["series"])
        axes.append({"title": literal(lettered(chart["title"])), "type": "log" if is_log else "-"})
        for i, each in enumerate(chart["series"]):
            values = each["values"]  # which may have several for a step
            places = np.linspace(0, len(clock) - 1, len(values))
            curve = {
                "x": np.interp(places, range(len(clock)), clock).tolist(),
                "y": (np.where(values > 0, values, np.nan) if is_log else values).tolist(),
                "customdata": values.tolist(),
                "yaxis": f"y{row}",
                "mode": "lines",
                "name": literal(lettered(each["label"])),
                "showlegend": len(chart["series"]) > 1,
            }
            traces.append(look_of(STYLES[f"series-{i % len(SERIES)}"]) | curve)
    x = {"title": CLOCKS["evaluations" if by_evaluations else "steps"], "tickformat": ",d"}
    return figure_of(traces, x, axes[0], **{f"yaxis{k}": a for k, a in enumerate(axes[1:], 2)})


def _slope(power: float, top: float, last: float) -> dict[str, Any]:
    """From the largest first residual, so that a run is seen to keep up with it or not."""
    name = _SLOPE_NAMES.get(power) or f"1/k^({Fraction(power).limit_denominator(100)})"
    return {
        "x": [1, float(last)],
        "y": [float(top), float(top) * float(last) ** -power],
        "mode": "lines+text",
        "name": name,
        "text": ["", name],
        "textposition": "top left",
        "line": {"color": STYLES["ghost"].light, "width": 1},
        "showlegend": False,
        "hoverinfo": "skip",
    }
