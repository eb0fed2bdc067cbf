"""The scene of the projection and extragradient methods."""

from typing import cast

import numpy as np

from vipcore.result import Result
from vipcore.solvers.projection import Projection, ProjectionStep
from vipcore.wording import count, number, point
from vipview.scene import Chart, Frame, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks, bounds_around


def scene(result: Result) -> Scene:
    """Each step against F as an arrow, and its projection back onto S as another."""
    looks_ahead = cast(Projection, result.solver).looks_ahead
    # The first steps only: joining every tenth point of a circling path would draw a false one.
    steps = cast(list[ProjectionStep], result.steps[: common.MOST_FRAMES])
    move = "$−τF(y)$" if looks_ahead else "$−τF(x)$"
    look = Marks("look ahead", "arrows", "trial", tag="$−τF(x)$")
    ahead = Marks("point ahead $y$", "points", "trial", tag="$y$")
    carried = Marks("$−τF(y)$, read at $y$", "arrows", "carried")
    forward = Marks(f"step {move}", "arrows", "gradient", tag=move)
    outside = Marks("", "points", "previous", tag="$z$")
    back = Marks("projection onto S", "arrows", "projection")
    frames, reached, was_projected = [], [step.x for step in steps], False
    for k, step in enumerate(steps):
        for stride, arrows in zip(step.strides[::-1], (forward, look), strict=False):
            arrows.add([[step.origin, stride.target]], k)
            reached.append(stride.target)
            if stride.leaves_set:
                back.add([[stride.target, stride.projected]], k)
        ends = [x for stride in step.strides for x in (stride.target, stride.projected)]
        if len(step.strides) == 2:
            y = step.strides[0].landing
            ends.append(y + step.strides[1].target - step.origin)
            ahead.add([y], k)
            carried.add([[y, ends[-1]]], k)
        projected = bool(step.strides) and step.strides[-1].leaves_set
        if projected:
            outside.add([step.strides[-1].target], k)
        title = "Step and projection" if projected else "Step" if k else "The start"
        event = "The step leaves S" if projected and not was_projected else ""
        action = np.array([step.origin, *ends]) if k else None
        text = _narration(step)
        frames.append(
            Frame(title, text, step.evaluations, event, lines=step.lines, action=action, x=step.x)
        )
        was_projected = projected
    points = np.array([step.x for step in steps])
    if skipped := len(result.steps) - len(steps):
        steps.append(last := cast(ProjectionStep, result.steps[-1]))
        points = np.vstack([points, last.x])
        text = f"{count(skipped, 'step')} later, $x$ is {point(last.x)}."
        frames.append(Frame("The end", text, last.evaluations, "The end", x=last.x))
    path, *others = common.path_layers(points)
    if skipped:
        path.data = np.vstack([points[:-1], np.full(result.problem.n, np.nan)])
    moves = [_distance_moved(step) for step in steps]
    charts = [
        Chart("Distance moved", {"move": moves}, log=True, better="lower"),
        common.merit_chart(steps),
    ]
    return common.run_scene(
        result,
        [path, carried, look, forward, back, ahead, outside, *others],
        frames,
        charts,
        caption=common.thinning_caption(len(steps), len(result.steps)),
        bounds=bounds_around(result.problem, np.array(reached)),
    )


def _narration(step: ProjectionStep) -> str:
    if not step.strides:
        return f"The start is {point(step.x)}, and the step length is $τ = {number(step.length)}$."
    *ahead, stride = step.strides
    text = f"The step $−τF(x)$ ends at $z = {point(stride.target)}$"
    if ahead:
        text = (
            f"The look ahead reaches $y = {point(ahead[0].landing)}$. With $F$ taken there, the "
            f"step from $x$ ends at $z = {point(stride.target)}$"
        )
    if stride.leaves_set:
        text += f", outside $S$, so $x$ moves to the nearest point, {point(stride.projected)}."
    else:
        text += ", inside $S$, so $x$ moves there."
    if (stride.landing != stride.projected).any():
        text += f" But $F$ is undefined there, so it stops short, at {point(stride.landing)}."
    return f"{text} That is a move of {number(_distance_moved(step))}."


def _distance_moved(step: ProjectionStep) -> float:
    return np.nan if step.origin is None else float(np.linalg.norm(step.x - step.origin))
