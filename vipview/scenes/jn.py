"""The scene of the classical Josephy-Newton method."""

from typing import cast

import numpy as np

from vipcore.result import Result
from vipcore.solvers.jn import JNStep
from vipcore.wording import number, point
from vipview.scene import Chart, Frame, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks


def scene(result: Result) -> Scene:
    steps = [cast(JNStep, result.steps[i]) for i in common.thinned(len(result.steps))]
    jump = Marks("to the linearised solution", "arrows", "trial")
    frames = []
    for k, step in enumerate(steps):
        state = f"{point(step.x)}, where θ = {number(step.value)}."
        if step.origin is None:
            text = f"The start is {state} Each step solves the linearised problem on all of S."
        elif step.shortened:
            text = (
                f"F is undefined at the linearised problem's solution, so x stops short, at {state}"
            )
        else:
            text = f"The problem linearised at {point(step.origin)} is solved by {state}"
        if step.origin is not None:
            jump.add([[step.origin, step.x]], k)
        frames.append(Frame("Newton step" if k else "The start", text, step.evaluations))
    charts = [Chart("Merit θ", {"θ": [step.value for step in steps]}, log=True)]
    path = common.path_layers(np.array([step.x for step in steps]))
    caption = common.thinning_caption(len(steps), len(result.steps))
    return common.run_scene(result, [jump, *path], frames, charts, caption=caption)
