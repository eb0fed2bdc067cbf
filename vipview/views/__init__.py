"""The views that are no landscape. Each lays a problem and its points out as a `Drawing`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array
from vipcore.picture import Game, Network
from vipcore.problem import Problem
from vipview.drawing import Drawing
from vipview.scene import Scene
from vipview.views import bars, cones, games, network, profile


@dataclass(frozen=True)
class DrawnView:
    """One such view.

    Args:
        label: Its name on the screen.
        suits: Whether it can show a problem.
        draw: Takes a scene and the point of each state, (states, n). A point may be outside S,
            or not finite.
        leads: Whether a problem that it suits opens on it.
    """

    label: str
    suits: Callable[[Problem], bool]
    draw: Callable[[Scene, Array], Drawing]
    leads: Callable[[Problem], bool] = lambda problem: False


def _declares(kind: type) -> Callable[[Problem], bool]:
    return lambda problem: isinstance(problem.picture, kind)


VIEWS = {
    "network": DrawnView("Network", _declares(Network), network.draw, _declares(Network)),
    "responses": DrawnView("Game", _declares(Game), games.draw, _declares(Game)),
    "profile": DrawnView("Profile", profile.suits, profile.draw, profile.leads),
    "bars": DrawnView("Bars", lambda problem: problem.n > 1, bars.draw),
    "cones": DrawnView("Cones", cones.suits, cones.draw),
}


def points_of(scene: Scene) -> Array:
    """The point of each state: those of the frames, or else the start, and then the solutions."""
    start = scene.problem.start
    played = [start if frame.x is None else frame.x for frame in scene.frames] or [start]
    return np.array([*played, *(solution.x for solution in scene.solutions)], dtype=float)


def drawing_of(scene: Scene, mode: str) -> Drawing:
    """The scene's own drawing if it is of this mode, and otherwise that of the view."""
    if scene.drawing is not None and scene.drawing.mode == mode:
        return scene.drawing
    with np.errstate(all="ignore"):  # iterates may run off to infinity
        return VIEWS[mode].draw(scene, points_of(scene))
