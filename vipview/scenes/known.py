"""Lays the known solutions over a run, with those it missed told from those it found."""

from dataclasses import replace

from vipcore import wording
from vipcore.analysis.facts import match
from vipcore.result import Result
from vipview.scene import FOREVER, Scene
from vipview.scenes.common import Marks, layers


def with_known(scene: Scene, result: Result, survey: Result | None) -> Scene:
    if survey is None:
        return scene
    found, missed = (
        Marks("found by this run", "points", "found"),
        Marks("missed by this run", "points", "missed"),
    )
    hits = match(result.problem, survey.solutions, result.solutions)
    for solution, is_found in zip(survey.solutions, hits, strict=True):
        points = solution.x[None] if solution.continuum is None else solution.continuum
        (found if is_found else missed).add(
            points, 0, FOREVER, notes=[wording.point(x, 6) for x in points]
        )
    return replace(scene, layers=[*layers(found, missed), *scene.layers])
