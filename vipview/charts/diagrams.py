"""Branches of solutions over a parameter."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from vipcore.experiments.branches import Diagram
from vipview.charts.base import figure_of, look_of
from vipview.theme import STYLES

Line = list[tuple[float, float]]

_STABILITY = {
    "attracting": "series-0",
    "saddle": "series-1",
    "repelling": "series-3",
    "neutral": "series-2",
    "undecided": "series-7",
}


def diagram_figure(diagram: Diagram, axis: int, current: float | None = None) -> Figure:
    """One of the diagram's axes against the parameter, told apart by stability."""
    lines: dict[str, list[Line]] = defaultdict(list)
    continua: list[Line] = []
    sections = diagram.sections
    arriving: dict[int, tuple[str, Line]] = {}
    for section, after in zip(sections, [*sections[1:], None], strict=False):
        leaving: dict[int, tuple[str, Line]] = {}
        for i, solution in enumerate(section.solutions):
            heights, kind = section.heights[i][:, axis], section.stability[i]
            point = section.value, float(heights[0])
            if solution.continuum is not None:
                continua.append([(section.value, y) for y in (heights.min(), heights.max())])
                continue
            before, line = arriving.get(i, ("", []))
            line.append(point)
            if kind != before:
                lines[kind].append(line := [point])
            if after and i in section.links:
                leaving[section.links[i]] = kind, line
        arriving = leaving
    styles = {kind: look_of(STYLES[_STABILITY[kind]], 4) for kind in lines}
    if continua:
        lines["continuum"], styles["continuum"] = continua, look_of(STYLES["continuum"], 6)
    traces = [
        styles[kind]
        | _xy([point for line in pieces for point in (*line, (None, None))])
        | {"name": kind, "mode": "lines+markers"}
        for kind, pieces in lines.items()
    ]
    ends = [(s.value, s.heights[i][0, axis]) for s, i, escapes in diagram.ends if not escapes]
    if ends:
        look = look_of(STYLES["set"], 12)
        traces.append(look | _xy(ends) | {"name": "end of a branch", "mode": "markers"})
    margin = 0.02 * (diagram.high - diagram.low)
    x = {"title": diagram.parameter, "range": [diagram.low - margin, diagram.high + margin]}
    y: dict[str, Any] = {"title": diagram.axes[axis]}
    if any(end.escapes for end in diagram.ends):
        y["range"] = _range_away_from_poles(diagram, axis)
    figure = figure_of(traces, x | {"zeroline": False}, y, showlegend=True)
    if current is not None:
        line_style = {"color": STYLES["discarded"].light, "width": 1.5, "dash": "dot"}
        figure.add_shape(
            type="line", x0=current, x1=current, y0=0, y1=1, yref="paper", line=line_style
        )
    return figure


def _range_away_from_poles(diagram: Diagram, axis: int) -> list[float] | None:
    """Beside a pole the values are so large that they would flatten every other."""
    poles = np.array([end.section.value for end in diagram.ends if end.escapes])
    heights = [
        height
        for section in diagram.sections
        if np.abs(poles - section.value).min() > 0.03 * (diagram.high - diagram.low)
        for rows in section.heights
        for height in rows[:, axis]
        if np.isfinite(height)
    ]
    if not heights or not (spare := 0.1 * np.ptp(heights)):
        return None
    return [min(heights) - spare, max(heights) + spare]


def _xy(points: Sequence[tuple[Any, Any]]) -> dict[str, Any]:
    return {"x": [x for x, _ in points], "y": [y for _, y in points]}
