"""The scene of semismooth Newton."""

from typing import cast

import numpy as np

from vipcore.result import Result
from vipcore.solvers.base import Stop
from vipcore.solvers.newton import NewtonStep
from vipcore.wording import number, point
from vipview.scene import Chart, Frame, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks, bounds_around


def scene(result: Result) -> Scene:
    """The steps taken and rejected, and how far outside S each point lies."""
    steps = [cast(NewtonStep, result.steps[i]) for i in common.thinned(len(result.steps))]
    taken = Marks("step $d$", "arrows", "trial", tag="$d$")
    tried = Marks("rejected step $d$", "arrows", "rejected", tag="$d$, rejected")
    way_back = Marks("distance from S", "segments", "projection")
    stall = Marks("stalled here", "points", "false-minimum")
    frames, was_outside = [], False
    for k, step in enumerate(steps):
        outside = bool((np.abs(step.x - step.nearest) > 1e-6 * result.problem.widths).any())
        if step.rejected is not None:
            tried.add([[step.x, step.rejected]], k)
        elif step.origin is not None:
            taken.add([[step.origin, step.x]], k)
        if outside:
            way_back.add([[step.x, step.nearest]], k)
        title, text = _narration(step, steps[k - 1].residual, outside)
        event = "x leaves S" if outside and not was_outside else ""
        ends = [x for x in (step.origin, step.x, step.rejected) if x is not None]
        action = np.array(ends + [step.nearest] * outside) if k else None
        frames.append(
            Frame(title, text, step.evaluations, event, lines=step.lines, action=action, x=step.x)
        )
        was_outside = outside
    if result.outcome.stop is Stop.STATIONARY and not result.solutions:
        stall.add([steps[-1].x], len(steps) - 1)
    points = np.array([step.x for step in steps])
    path, *others = common.path_layers(points, behind=True)
    charts = [
        Chart("Error $‖Φ‖$", {"‖Φ‖": [s.residual for s in steps]}, log=True, better="lower"),
        Chart("Damping $ν$ of this step", {"ν": [step.damping for step in steps]}, log=True),
    ]
    return common.run_scene(
        result,
        [path, tried, taken, way_back, *others, stall],
        frames,
        charts,
        caption=common.thinning_caption(len(steps), len(result.steps)),
        bounds=bounds_around(result.problem, points),
    )


def _narration(step: NewtonStep, before: float, outside: bool) -> tuple[str, str]:
    residual = number(step.residual)
    if step.origin is None:
        return "The start", (
            f"At the start, {point(step.x)}, the equations are off by $‖Φ‖ = {residual}$."
        )
    opening = f"With the damping $ν = {number(step.damping)}$, the step $d$"
    if step.rejected is not None:
        return "Step rejected", (
            f"{opening} does not lower $‖Φ‖$ from {residual}. So $x$ stays, and $ν$ rises to make "
            "the next step shorter and more downhill."
        )
    text = f"{opening} lowers $‖Φ‖$ from {number(before)} to {residual}, so it is taken."
    if not outside:
        return "Newton step", text
    return "Newton step, outside S", (
        f"{text} It ends {number(float(np.linalg.norm(step.x - step.nearest)))} outside $S$. The "
        "constraints are part of $Φ$, so later steps can draw $x$ back."
    )
