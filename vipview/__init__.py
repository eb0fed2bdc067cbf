"""Pictures of runs. `figure` is the whole public API."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from vipcore import Result

__all__ = ["figure"]


def figure(result: "Result", view: str = "auto") -> "Figure":
    """An animated Plotly figure of a run. `view` is auto, flat, surface, space or parallel."""
    # Imported on use, so that the command line starts without Plotly.
    from vipview.scenes import scene_of
    from vipview.stage import View, plotly_figure

    return plotly_figure(scene_of(result), View(view))
