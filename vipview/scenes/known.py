"""Lays the solutions that are known by other means over a run."""

from dataclasses import replace

from vipcore.analysis.facts import match
from vipcore.result import Result
from vipview.scene import FOREVER, Scene
from vipview.scenes.common import SolutionMarks, frames_of_discovery, layers


def with_known(
    scene: Scene, result: Result, survey: Result | None, seeks_many: bool | None = None
) -> Scene:
    """The scene with a quiet mark on each known solution, until the run finds it.

    Args:
        scene: The run's scene, which marks the solutions that it has found.
        result: The run.
        survey: A search for all the solutions, if there is one.
        seeks_many: Whether those still not found in the last frame are marked as missed. By
            default they are, unless the solver only looks for one solution.
    """
    if survey is None:
        return scene
    problem, last = result.problem, max(len(scene.frames) - 1, 0)
    seeks_many = result.solver.seeks_many if seeks_many is None else seeks_many
    is_outlined = any(layer.style == "solution-outline" for layer in scene.layers)
    style = "known-outline" if is_outlined else "known"
    waiting = SolutionMarks(problem, "solution not yet found", style)
    other = "another solution" if result.solutions else "solution, not found"
    unsought = SolutionMarks(problem, other, style)
    missed = SolutionMarks(problem, "missed by this run", "missed")
    found_in = _frames_found_in(scene, result, survey)
    for solution, frame in zip(survey.solutions, found_in, strict=True):
        if min(frame, last) > 0:
            waiting.add(solution, 0, min(frame, last) - 1)
        if frame == FOREVER:
            (missed if seeks_many else unsought).add(solution, last)
        elif solution.continuum is not None and not _has_continuum(result):
            unsought.add(solution, frame)  # the run has a point of it, and not the whole line
    marks = layers(*waiting.marks(), *unsought.marks(), *missed.marks())
    return replace(scene, layers=[*marks, *scene.layers], known=survey.solutions)


def _frames_found_in(scene: Scene, result: Result, survey: Result) -> list[int]:
    """For each of the survey's solutions, the frame in which the run first has it, or FOREVER."""
    frames = list(frames_of_discovery(result, scene.frames))
    if survey is result:
        return frames
    found_in = [FOREVER] * len(survey.solutions)
    discoveries = zip(frames, result.solutions, strict=True)
    for frame, solution in sorted(discoveries, key=lambda pair: pair[0]):
        if not (left := [i for i, when in enumerate(found_in) if when == FOREVER]):
            break
        hits = match(result.problem, [survey.solutions[i] for i in left], [solution])
        for i in (i for i, is_hit in zip(left, hits, strict=True) if is_hit):
            found_in[i] = frame
    return found_in


def _has_continuum(result: Result) -> bool:
    return any(solution.continuum is not None for solution in result.solutions)
