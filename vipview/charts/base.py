"""What the charts share."""

from typing import Any

from plotly.graph_objects import Figure

from vipview.theme import Style


def figure_of(
    traces: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **more: Any
) -> Figure:
    legend = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"}
    return Figure(traces, {"template": {}, "xaxis": x, "yaxis": y, "legend": legend, **more})


def look_of(style: Style, size: float = 7) -> dict[str, Any]:
    return {
        "type": "scatter",
        "line": {"color": style.light, "dash": style.dash, "width": style.width},
        "marker": {"color": style.light, "symbol": style.symbol, "size": size},
    }
