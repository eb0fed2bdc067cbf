"""The scene of any solver that has none of its own: its points, joined in order."""

from collections.abc import Callable, Sequence

import numpy as np

from vipcore.arrays import Array
from vipcore.result import Result
from vipcore.solvers.base import Step
from vipcore.wording import count, number, point
from vipview.scene import Chart, Frame, Layer, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks
from vipview.scenes.projection import bounds_around


def shown_steps(result: Result) -> list[Step]:
    """The first steps only: joining every tenth point of a circling path would draw a false one."""
    return result.steps[: common.MOST_FRAMES]


def sentence(before: Step | None, step: Step) -> str:
    if before is None:
        return f"The method starts at {point(step.x)}, where $θ$ = {number(step.value)}."
    return f"The point moves to {point(step.x)}. {merit_change(before, step)}"


def merit_change(before: Step, step: Step) -> str:
    old, new = number(before.value), number(step.value)
    if old == new:
        return f"$θ$ stays at {new}."
    verb = (
        "falls" if step.value < before.value else "rises" if step.value > before.value else "goes"
    )
    return f"$θ$ {verb} from {old} to {new}."


def scene(
    result: Result,
    narrate: Callable[[Step | None, Step], str] = sentence,
    marks: Sequence[Marks | Layer] = (),
    involved: Callable[[Step], Sequence[Array]] = lambda step: (),
) -> Scene:
    """The run as a path over its merit function.

    Args:
        result: A run with at least one step.
        narrate: Gives a step's sentence, from the step before it and the step.
        marks: Further layers, whose frames are those of `shown_steps`.
        involved: Gives the further points of a step that should be in view.
    """
    steps, frames, reached = shown_steps(result), [], []
    for k, (before, step) in enumerate(zip([None, *steps], steps, strict=False)):
        action = np.array([(before or step).x, step.x, *involved(step)])
        reached.append(action)
        title = "A step" if k else "The start"
        frames.append(
            Frame(
                title,
                narrate(before, step),
                step.evaluations,
                lines=step.lines,
                action=action,
                x=step.x,
            )
        )
    if skipped := len(result.steps) - len(steps):
        steps.append(last := result.steps[-1])
        text = f"{count(skipped, 'step')} later, the point is {point(last.x)}."
        frames.append(Frame("The end", text, last.evaluations, "The end", x=last.x))
    points = np.array([step.x for step in steps])
    path, *others = common.path_layers(points)
    if skipped:
        path.data = np.vstack([points[:-1], np.full(result.problem.n, np.nan)])
    moves = [np.nan, *np.linalg.norm(np.diff(path.data, axis=0), axis=1)]
    seen = np.vstack([*reached, result.problem.start])
    return common.run_scene(
        result,
        [path, *marks, *others],
        frames,
        [common.merit_chart(steps), Chart("Distance moved", {"‖Δx‖": moves}, log=True)],
        caption=common.thinning_caption(len(steps), len(result.steps)),
        bounds=bounds_around(result.problem, seen),
    )
