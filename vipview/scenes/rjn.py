"""The scene of the restricted-step Josephy-Newton method."""

from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.merits.gaps import Gap
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.sets.base import FeasibleSet
from vipcore.solvers.ea import LOOP
from vipcore.solvers.rjn import RestrictedJosephyNewton, RJNStep
from vipcore.wording import number, point
from vipview.scene import Chart, Frame, Landscape, Layer, Scene, Shape
from vipview.scenes import common, ea
from vipview.scenes.common import Marks
from vipview.stage.clipping import box_rows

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
    """The box, the Newton point and the rejected trials of each step, over the merit function."""
    solver, steps = cast(RestrictedJosephyNewton, result.solver), _shown(result)
    has_tangents = solver.domain(result.problem.set) is not result.problem.set
    shape: Shape = "boxes" if has_tangents else "regions"
    box = Marks("box of this step", shape, "region")
    next_box = Marks("next box", shape, "next-region")
    polygon = Marks("polygon in place of $S$", "polyhedra", "cone", tag="polygon")
    tangents = Marks("tangent of $S$, taken at $x$", "polyhedra", "tangent")
    direction = Marks("$d$, from $x$ to $x̄$", "arrows", "trial", tag="$d$")
    target = Marks("Newton point $x̄$", "points", "trial", tag="$x̄$")
    reached = Marks("", "points", "previous", tag="$x̄$")  # it lies under the current point
    gradient = Marks("gradient step", "arrows", "gradient")
    rejected = Marks("rejected trial", "points", "rejected")
    frames = []
    for k, step in enumerate(steps):
        origin = step.origin.x
        corners = [origin - step.radius, origin + step.radius]
        if step.tangents:
            outer = _half_spaces(step.tangents, result.problem)
            sides = np.column_stack(box_rows(*corners))
            tangents.add([outer], k)
            polygon.add([np.vstack([outer, sides])], k)
        if k:
            box.add([corners], k)
        if k < len(steps) - 1 or not k:
            next_box.add([[step.x - step.next_radius, step.x + step.next_radius]], k)
        if step.full_step:
            direction.add([[origin, step.full_step.x]], k)
        if step.full_step and (step.full_step.x != step.x).any():
            target.add([step.full_step.x], k, notes=[f"θ = {number(step.full_step.value)}"])
        elif step.full_step:
            reached.add([step.x], k)
        if step.rule == "gradient":
            gradient.add([[origin, step.x]], k)
        trials = [trial for trial in step.rejected[:_MOST_REJECTED] if trial is not step.full_step]
        rejected.add([t.x for t in trials], k, notes=[f"θ = {number(t.value)}" for t in trials])
        changed = k > 1 and step.rule != steps[k - 1].rule
        has_population = step.subproblem and step.subproblem.generations
        # The box is part of the action only if it has a say in the step.
        action = [origin, step.x, *(t.x for t in trials), *(corners * (step.on_edge or not k))]
        frames.append(
            Frame(
                _TITLES[step.rule],
                _narration(solver, step, result.problem.set),
                step.evaluations,
                event=_TITLES[step.rule] if changed else "",
                inside="Watch EA solve this step" if has_population else "",
                lines=step.lines,
                action=np.array(action + ([step.full_step.x] if step.full_step else [])),
                x=step.x,
            )
        )
    radii = [step.next_radius for step in steps]
    charts = [common.merit_chart(steps), Chart("Radius $δ$ of the next box", {"δ": radii})]
    path, *ends = common.path_layers(np.array([step.x for step in steps]), behind=True)
    marks: list[Marks | Layer] = [
        tangents,
        polygon,
        box,
        next_box,
        path,
        direction,
        gradient,
        rejected,
        target,
    ]
    marks += [reached, *ends]
    caption = common.thinning_caption(len(steps), len(result.steps))
    points = np.array([step.origin.x + way * step.radius for step in steps for way in (-1, 1)])
    bounds = common.bounds_around(result.problem, points) if has_tangents else None
    return common.run_scene(result, marks, frames, charts, caption=caption, bounds=bounds)


def _half_spaces(polyhedron: FeasibleSet, problem: Problem) -> Array:
    """Its rows (a, b) for a·x ≤ b. A constraint that has no tangent here is a row of zeros."""
    rows = np.column_stack(polyhedron.linear_rows)
    wanted = len(problem.set.linear_rows[1]) + len(problem.set.curved or ())
    return np.pad(rows, ((0, wanted - len(rows)), (0, 0)))


def inside(result: Result, frame: int) -> Scene:
    """EA at work on one step's linearised problem."""
    step = _shown(result)[frame]
    assert step.subproblem is not None
    linear = step.subproblem.linearisation
    gap, box = Gap().on(linear), linear.set
    marks, frames, charts = ea.story(step.subproblem.generations)
    low, high = box.extent
    margin = 0.08 * (high - low).max()
    around = [
        Layer("box of this step", "regions", "region", np.array([[box.lower, box.upper]])),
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
        loop=LOOP,
        charts=charts,
        modifications=step.subproblem.generations[-1].modifications,
        vector_field=linear.evaluate,
        focus=step.subproblem.solution,
        bounds=(low - margin, high + margin),
    )


def _narration(solver: RestrictedJosephyNewton, step: RJNStep, region: FeasibleSet) -> str:
    if step.rule == "start":
        return (
            f"At the start, {point(step.x)}, $θ = {number(step.value)}$. The first box has the "
            f"largest radius, $δ = {number(step.radius)}$."
        )
    if step.rule == "retreat":
        return (
            "$F$ is undefined at the Newton point $x̄$, and the way there is not steep enough to "
            f"search along. So $x$ stays, and $δ$ shrinks to {number(step.next_radius)}."
        )
    parts = _newton_part(solver, step), _search_part(step), _radius_part(solver, step, region.n)
    return " ".join(filter(None, (_tangent_part(step, region), *parts)))


def _tangent_part(step: RJNStep, region: FeasibleSet) -> str:
    if step.tangents is None:
        return ""
    text = "The box, cut by tangents of $S$, is the polygon in which $x̄$ is sought"
    if step.is_stretched:
        return f"{text}; it grows to $δ = {number(step.radius)}$ to reach them."
    is_outside = not region.contains(step.x[None], 1e-9)[0]
    return f"{text}{', so $x$ can end outside $S$' * is_outside}."


def _newton_part(solver: RestrictedJosephyNewton, step: RJNStep) -> str:
    if step.full_step is None or step.subproblem is None:
        return "The sub-solver found no solution of the linearised problem."
    opening = "EA ran out of budget, so $x̄$ is rough. " * step.subproblem.out_of_budget
    opening += "The box holds $x̄$ back at its edge. There" if step.on_edge else "At $x̄$,"
    if not np.isfinite(step.full_step.value):
        return f"{opening} $F$ is undefined."
    change = f"from {number(step.origin.value)} to {number(max(step.full_step.value, 0))}"
    enough = "halved" if solver.sigma == 0.5 else f"cut to {number(solver.sigma)} of its value"
    if step.rule == "newton":
        return f"{opening} $θ$ is at least {enough}, {change}, so the step is taken."
    return f"{opening} $θ$ goes {change}, so it is not {enough}."


def _search_part(step: RJNStep) -> str:
    if step.rule == "newton":
        return ""
    reached = f"$θ = {number(step.value)}$"
    if step.rule == "line search":
        if step.length == 1:
            return "But $d$ leads steeply downhill, so the search along it takes all of $d$."
        amount = f"{number(step.length)} {'of' if step.length < 1 else 'times'} $d$"
        return f"But $d$ leads steeply downhill, so a search takes {amount}, to {reached}."
    if step.full_step is None:
        cause = "So"
    elif step.slope <= step.needed_slope:
        cause = "No point along $d$ is low enough, so"
    elif step.slope < 0:
        cause = f"The slope along $d$ is {number(step.slope)}, short of the "
        cause += f"{number(step.needed_slope)} demanded, so"
    else:
        cause = "Nor does $d$ lead downhill, so"
    return f"{cause} $x$ moves down the gradient, to {reached}."


def _radius_part(solver: RestrictedJosephyNewton, step: RJNStep, n: int) -> str:
    smallest, largest = solver.radii(n)
    radius = number(step.next_radius)
    if step.rule == "newton" and step.on_edge:
        if step.next_radius < largest:
            return f"$δ$ doubles to {radius}."
        return f"$δ$ would double, but is held at $δ_{{max}} = {radius}$."
    length = number(float(np.abs(step.x - step.origin.x).max()))
    reached_edge = step.on_edge and step.rule == "line search" and step.length >= 1
    why = "As $x̄$ failed the test of line 2, the box does not double. " * reached_edge
    if step.next_radius in (smallest, largest) and length != radius:
        limit = f"${'δ_{min}' if step.next_radius == smallest else 'δ_{max}'} = {radius}$"
        return f"{why}No coordinate moves over {length}, so $δ$ takes its limit, {limit}."
    return f"{why}$δ$ becomes the largest change of a coordinate, {radius}."
