"""Pictures of runs. This is the whole public API."""

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from vipcore import InputError, Problem, Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from vipview.notebook import Player

__all__ = ["figure", "link", "save_figure", "show"]


def show(*things: Any, view: str = "auto", clock: str = "auto", height: int = 620) -> "Player":
    """The app's player, for a notebook. It needs no server and no network.

    Args:
        *things: Up to four results, to play side by side. An array with a row for each step is
            played as iterates of the problem or result before it. A problem alone is a still.
        view: auto, which is the model if the problem has one; flat, surface, space or parallel;
            or network, profile, responses, bars or cones.
        clock: What keeps several runs in time: steps, or evaluations of F. With auto it is
            evaluations, if every run has counted them.
        height: In pixels.

    Returns:
        An object that displays itself as the last line of a cell. Its `save(path)` writes a page.
    """
    from vipview.notebook import player_of

    return player_of(things, view, clock, height)


def link(subject: Result | Problem, address: str = "http://localhost:8501") -> str:
    """The link that opens a run, or a problem, in the app.

    Args:
        subject: What `vipcore.solve` returned, or a problem.
        address: Where the app is served.
    """
    from vipview.notebook import link_to

    return link_to(subject, address)


def figure(result: Result, view: str = "auto") -> "Figure":
    """An animated Plotly figure of a run.

    Args:
        result: What `vipcore.solve` returned.
        view: One of auto, flat, surface, space and parallel.
    """
    if not isinstance(result, Result):
        raise InputError(
            f"figure takes a Result, not {type(result).__name__}. Get one from vipcore.solve."
        )
    # Imported on use, so that the command line starts without Plotly.
    from vipview.scenes import scene_of
    from vipview.stage import View, plotly_figure

    return plotly_figure(scene_of(result), View(str(view)))


def save_figure(
    path: str | PathLike[str],
    *results: Result,
    kind: str = "picture",
    width: float = 8.5,
    view: str = "auto",
    labels: Sequence[str] | None = None,
    against: str = "evaluations",
    loglog: bool = False,
    slopes: Sequence[float] = (),
) -> None:
    """Writes a figure for a paper: all vectors, with text that can be edited.

    Args:
        path: Its ending chooses PDF or SVG, or CSV for the figure's numbers.
        *results: What `vipcore.solve` returned.
        kind: "picture" is the last frame of up to four runs, "convergence" the residuals of up to
            eight, and "eigenvalues" the linearised step of one run of a local method.
        width: In centimetres. The type is 7 to 8 points at any width.
        view: For a picture, as in `show`. A surface is drawn as contours.
        labels: A name for each run; by default its method and the options that set it apart.
        against: For convergence, "evaluations" or "steps".
        loglog: For convergence, whether that axis is logarithmic too.
        slopes: For convergence, powers p for lines along 1/k^p. They imply `loglog`.
    """
    from vipview.saving import save

    save(path, results, kind, width, view, labels, against, loglog, slopes)
