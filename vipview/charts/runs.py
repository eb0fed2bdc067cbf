"""Convergence curves of several runs."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from vipcore.analysis.progress import progress
from vipcore.result import Result
from vipview.charts.base import figure_of, look_of
from vipview.theme import STYLES

_SMALLEST = 1e-16  # where a residual of 0 is drawn


def convergence(results: Sequence[Result], labels: Sequence[str]) -> Figure:
    """The natural residual of each run, or its count of solutions where a run finds several."""
    counts, traces = any(len(result.solutions) > 1 for result in results), []
    for i, (result, label) in enumerate(zip(results, labels, strict=True)):
        track, look = progress(result), look_of(STYLES[f"series-{i}"])
        look["legendgroup"] = label
        mode = "lines+markers" if len(track.points) < 40 else "lines"
        residuals = np.maximum(track.residuals, _SMALLEST).tolist()
        traces.append(
            look | {"x": track.evaluations.tolist(), "y": residuals, "name": label, "mode": mode}
        )
        if counts:
            times = [0, *sorted(result.found_at), result.evaluations]
            stairs = {
                "x": times,
                "y": [*range(len(result.found_at) + 1), len(result.found_at)],
                "yaxis": "y2",
                "line": look["line"] | {"shape": "hv"},
                "mode": "lines",
                "showlegend": False,
            }
            traces.append(look | stairs | {"name": label})
    y = {"title": "natural residual", "type": "log", "domain": [0.45 * counts, 1]}
    below = {"yaxis2": {"title": "solutions", "domain": [0, 0.37]}} if counts else {}
    x = {"title": "evaluations of F", "anchor": "y2" if counts else "y"}
    return figure_of(traces, x, y, showlegend=True, **below)
