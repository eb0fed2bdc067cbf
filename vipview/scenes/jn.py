"""The scene of the classical Josephy-Newton method."""

from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.result import Result
from vipcore.solvers.base import Stop
from vipcore.solvers.jn import JNStep
from vipcore.wording import number, point
from vipview.scene import Chart, Frame, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks


def scene(result: Result) -> Scene:
    """An arrow to each Newton point, over the merit function."""
    steps = [cast(JNStep, result.steps[i]) for i in common.thinned(len(result.steps))]
    jump = Marks("step to the Newton point $x̄$", "arrows", "trial")
    target = Marks("", "points", "previous", tag="$x̄$")
    frames = []
    for k, step in enumerate(steps):
        title, action = "The start", None
        text = f"At the start, {point(step.x)}, the residual is $r = {number(step.residual)}$."
        if step.origin is not None and step.target is not None:
            jump.add([[step.origin, step.target]], k)
            target.add([step.target], k)
            title, text = "Newton step", _narration(step, step.target, steps[k - 1].residual)
            action = np.array([step.origin, step.target])
        frames.append(
            Frame(title, text, step.evaluations, lines=step.lines, action=action, x=step.x)
        )
    if result.outcome.stop is Stop.NO_STEP:
        frames[-1].lines += ("linearise", "solve") * (not frames[-1].lines)
    residuals = [step.residual for step in steps]
    charts = [Chart("Residual $r$", {"r": residuals}, log=True, better="lower")]
    path, *ends = common.path_layers(np.array([step.x for step in steps]), behind=True)
    caption = common.thinning_caption(len(steps), len(result.steps))
    return common.run_scene(result, [path, jump, target, *ends], frames, charts, caption=caption)


def _narration(step: JNStep, target: Array, before: float) -> str:
    text = f"The linearised problem is solved by $x̄ = {point(target)}$"
    if step.shortened:
        text += f", where $F$ is undefined, so $x$ stops short, at {point(step.x)}."
    else:
        text += ", so $x$ moves there."
    change = f"from {number(before)} to {number(step.residual)}"
    if step.residual > before:
        return f"{text} The residual $r$ rises {change}, and nothing in the method prevents that."
    return f"{text} The residual $r$ {'falls' if step.residual < before else 'goes'} {change}."
