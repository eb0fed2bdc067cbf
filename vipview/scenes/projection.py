"""The scene of the projection and extragradient methods."""

from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.solvers.projection import Projection, ProjectionStep, Stride
from vipcore.wording import number, point
from vipview.scene import Chart, Frame, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks

_WIDEST_MARGIN = 0.5  # of the window


def scene(result: Result) -> Scene:
    looks_ahead = cast(Projection, result.solver).looks_ahead
    # The first steps only: joining every tenth point of a circling path would draw a false one.
    steps = cast(list[ProjectionStep], result.steps[: common.MOST_FRAMES])
    look = Marks("look ahead, -τF(x)", "arrows", "trial")
    ahead = Marks("point ahead y", "points", "trial")
    push = Marks("step -τF(y)" if looks_ahead else "step -τF(x)", "arrows", "gradient")
    back = Marks("projection onto S", "arrows", "projection")
    frames, reached, was_projected = [], [step.x for step in steps], False
    for k, step in enumerate(steps):
        for stride, arrows in zip(step.strides[::-1], (push, look), strict=False):
            arrows.add([[step.origin, stride.target]], k)
            reached.append(stride.target)
            if _left_set(stride):
                back.add([[stride.target, stride.projected]], k)
        if len(step.strides) == 2:
            ahead.add([step.strides[0].landing], k)
        projected = any(map(_left_set, step.strides))
        title = "Step and projection" if projected else "Step" if k else "The start"
        event = "The step leaves S" if projected and not was_projected else ""
        frames.append(Frame(title, _narration(step, looks_ahead), step.evaluations, event))
        was_projected = projected
    points = np.array([step.x for step in steps])
    if skipped := len(result.steps) - len(steps):
        steps.append(last := cast(ProjectionStep, result.steps[-1]))
        points = np.vstack([points, last.x])
        text = f"{skipped:,} steps later, x is {point(last.x)}."
        frames.append(Frame("The end", text, last.evaluations, "The end"))
    path, *others = common.path_layers(points)
    if skipped:
        path.data = np.vstack([points[:-1], np.full(result.problem.n, np.nan)])
    moves = [np.nan if s.origin is None else float(np.linalg.norm(s.x - s.origin)) for s in steps]
    charts = [
        Chart("Merit θ", {"θ": [step.value for step in steps]}, log=True),
        Chart("Distance moved", {"‖Δx‖": moves}, log=True),
    ]
    return common.run_scene(
        result,
        [path, look, push, back, ahead, *others],
        frames,
        charts,
        caption=common.thinning_caption(len(steps), len(result.steps)),
        bounds=bounds_around(result.problem, np.array(reached)),
    )


def bounds_around(problem: Problem, points: Array) -> tuple[Array, Array] | None:
    """The window, grown a little so that points outside it can be seen; None if there are none."""
    (low, high), widths = problem.window, problem.widths
    points = points[np.isfinite(points).all(axis=1)]
    below, above = (low - points).max(axis=0) / widths, (points - high).max(axis=0) / widths
    if max(below.max(), above.max()) <= 0.01:
        return None
    below, above = (np.clip(side + 0.03, 0, _WIDEST_MARGIN) for side in (below, above))
    return low - below * widths, high + above * widths


def _left_set(stride: Stride) -> bool:
    return bool(
        np.abs(stride.target - stride.projected).max() > 1e-12 * np.abs(stride.target).max()
    )


def _narration(step: ProjectionStep, looks_ahead: bool) -> str:
    if not step.strides:
        rule = (
            "finds y = Π(x - τF(x)), then moves to Π(x - τF(y))"
            if looks_ahead
            else "moves to Π(x - τF(x))"
        )
        return (
            f"The start is {point(step.x)}. Each step {rule}, where Π projects onto S and "
            f"τ = {number(step.length)}."
        )
    if not looks_ahead:
        return f"x - τF(x) = {_fate(step.strides[0])} There θ = {number(step.value)}."
    return (
        f"The look ahead y is x - τF(x) = {_fate(step.strides[0])} The step starts from x again, "
        f"with F from y: x - τF(y) = {_fate(step.strides[1])} There θ = {number(step.value)}."
    )


def _fate(stride: Stride) -> str:
    text = f"{point(stride.target)}, which lies in S."
    if _left_set(stride):
        text = f"{point(stride.target)}, outside S, and is projected to {point(stride.projected)}."
    if (stride.landing != stride.projected).any():
        text += f" F is undefined there, so it stops short, at {point(stride.landing)}."
    return text
