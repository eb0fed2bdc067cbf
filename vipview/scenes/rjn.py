"""The scene of the restricted-step Josephy-Newton method."""

from typing import cast

import numpy as np

from vipcore.merits.gaps import Gap
from vipcore.result import Result
from vipcore.solvers.rjn import RestrictedJosephyNewton, RJNStep
from vipcore.wording import count, number, point
from vipview.scene import Chart, Frame, Landscape, Layer, Scene
from vipview.scenes import common, ea
from vipview.scenes.common import Marks

_TITLES = {
    "start": "The start",
    "newton": "Full Newton step",
    "line search": "Line search",
    "gradient": "Gradient projection",
    "retreat": "F is undefined there",
}
_MOST_REJECTED = 12


def _shown(result: Result) -> list[RJNStep]:
    return [cast(RJNStep, result.steps[i]) for i in common.thinned(len(result.steps))]


def scene(result: Result) -> Scene:
    solver, steps = cast(RestrictedJosephyNewton, result.solver), _shown(result)
    region = Marks("S ∩ B(x, δ)", "regions", "region")
    direction = Marks("Newton direction", "arrows", "trial")
    target = Marks("linearised solution", "points", "trial")
    gradient = Marks("gradient step", "arrows", "gradient")
    rejected = Marks("rejected", "points", "rejected")
    frames = []
    for k, step in enumerate(steps):
        origin = step.origin.x
        region.add([[origin - step.radius, origin + step.radius]], k)
        if step.full_step:
            direction.add([[origin, step.full_step.x]], k)
            target.add([step.full_step.x], k, notes=[f"θ = {number(step.full_step.value)}"])
        if step.rule == "gradient":
            gradient.add([[origin, step.x]], k)
        trials = step.rejected[:_MOST_REJECTED]
        rejected.add([t.x for t in trials], k, notes=[f"θ = {number(t.value)}" for t in trials])
        changed = k > 1 and step.rule != steps[k - 1].rule
        has_population = step.subproblem and step.subproblem.generations
        frames.append(
            Frame(
                _TITLES[step.rule],
                _narration(solver, step, result.problem.n),
                step.evaluations,
                event=_TITLES[step.rule] if changed else "",
                inside="Watch EA solve this step" if has_population else "",
            )
        )
    charts = [
        Chart("Merit θ", {"θ": [step.value for step in steps]}, log=True),
        Chart("Radius δ", {"δ": [step.radius for step in steps]}),
    ]
    path = common.path_layers(np.array([step.x for step in steps]))
    marks: list[Marks | Layer] = [region, direction, gradient, rejected, target, *path]
    caption = common.thinning_caption(len(steps), len(result.steps))
    return common.run_scene(result, marks, frames, charts, caption=caption)


def inside(result: Result, frame: int) -> Scene:
    """EA at work on one step's linearised problem."""
    step = _shown(result)[frame]
    assert step.subproblem is not None
    linear = step.subproblem.linearisation
    gap, box = Gap(linear), linear.set
    marks, frames, charts = ea.story(step.subproblem.generations)
    low, high = box.extent
    margin = 0.08 * (high - low).max()
    around = [
        Layer("S ∩ B(x, δ)", "regions", "region", np.array([[box.lower, box.upper]])),
        Layer("linearised here", "points", "start", step.origin.x[None]),
    ]
    return Scene(
        result.problem,
        title=f"EA inside step {frame}",
        landscape=Landscape(
            "gap of the linearised problem",
            lambda x: np.where(box.contains(x, 1e-9), gap(x), np.nan),
        ),
        layers=common.layers(*around, *marks),
        frames=frames,
        charts=charts,
        modifications=step.subproblem.generations[-1].modifications,
        vector_field=linear.evaluate,
        focus=step.subproblem.solution,
        bounds=(low - margin, high + margin),
    )


def _narration(solver: RestrictedJosephyNewton, step: RJNStep, n: int) -> str:
    if step.rule == "start":
        return (
            f"At x = {point(step.x)}, θ = {number(step.value)}. Each step solves the linearised "
            "problem in the box of radius δ around x, which starts at δ_max = "
            f"{number(step.radius)}."
        )
    if step.rule == "retreat":
        return (
            f"The linearised problem is solved by {point(step.rejected[0].x)}, where F is "
            f"undefined. x stays, and δ shrinks to {number(step.next_radius)} to leave that point "
            "out."
        )
    return f"{_newton_part(solver, step)} {_search_part(step)} {_radius_part(solver, step, n)}"


def _newton_part(solver: RestrictedJosephyNewton, step: RJNStep) -> str:
    if step.full_step is None or step.subproblem is None:
        return "The sub-solver found no solution of the linearised problem."
    found = (
        "EA ran out of budget at"
        if step.subproblem.out_of_budget
        else "The linearised problem is solved by"
    )
    opening = f"{found} {point(step.full_step.x)}"
    value, allowed = number(step.full_step.value), number(solver.sigma * step.origin.value)
    if step.rule == "newton":
        return f"{opening}. There θ = {value} ≤ σθ = {allowed}, so (4.2.4) accepts it."
    failure = (
        f"θ = {value} > σθ = {allowed}" if np.isfinite(step.full_step.value) else "F is undefined"
    )
    slope, needed = number(step.slope), number(step.needed_slope)
    if step.slope <= step.needed_slope:
        verdict = f"The direction descends (∇θ·d = {slope} ≤ {needed})"
        verdict += "." if step.rule == "line search" else ", but no step along it is good enough."
    else:
        verdict = f"Nor does the direction descend enough (∇θ·d = {slope} > {needed})."
    return f"{opening}, but there {failure}. {verdict}"


def _search_part(step: RJNStep) -> str:
    if step.rule == "newton":
        return ""
    way = (
        "A line search takes" if step.rule == "line search" else "So x moves down the gradient, by"
    )
    unit = "of the step" if step.length < 1 else "times the step"
    unit = unit if step.rule == "line search" else "δ"
    tried = f" after {count(len(step.rejected), 'rejected trial')}" if step.rejected else ""
    return f"{way} {number(step.length)} {unit}{tried}, to θ = {number(step.value)}."


def _radius_part(solver: RestrictedJosephyNewton, step: RJNStep, n: int) -> str:
    smallest, largest = solver.radii(n)
    radius = number(step.next_radius)
    if step.rule == "newton" and step.on_edge:
        change = f"doubles to {radius}" if step.next_radius < largest else f"is δ_max = {radius}"
        return f"The step reached the edge of the box, so δ {change}."
    if step.next_radius in (smallest, largest):
        limit = "δ_min" if step.next_radius == smallest else "δ_max"
        length = number(float(np.abs(step.x - step.origin.x).max()))
        return f"The step's length is {length}, so δ goes to its limit {limit} = {radius}."
    return f"δ becomes the step's length, {radius}."
