"""The scene of a typed rule: the path, each named point, and what its maps did."""

from itertools import cycle
from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.tree.markup import markup_name
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.solvers.base import Step
from vipcore.solvers.typed import Typed, TypedStep
from vipcore.solvers.typed.library import shipped_as
from vipcore.solvers.typed.maps import Call
from vipcore.wording import number, point
from vipview.scene import Scene
from vipview.scenes import plain
from vipview.scenes.common import Marks

_STYLES = ("trial", "series-0", "series-4", "series-3", "series-6", "series-7")


def scene(result: Result) -> Scene:
    solver, problem = cast(Typed, result.solver), result.problem
    rule = solver.reading
    directions = rule.directions()
    names = dict.fromkeys(line.name for line in rule.lines if line.shape == "vector")
    del names["x"]
    symbols = [f"${markup_name(name)}$" for name in names]
    marks = {
        name: Marks(f"{symbol}, drawn from $x$", "arrows", style, tag=symbol)
        if name in directions
        else Marks(f"point {symbol}", "points", style, tag=symbol)
        for name, symbol, style in zip(names, symbols, cycle(_STYLES))
    }
    move = Marks("this step", "arrows", "gradient")
    back = Marks("projection onto $S$", "arrows", "projection")
    implicit = Marks("step along $−F$ at the new point", "arrows", "trial")
    way = Marks("the way to the furthest point", "segments", "carried")
    level = Marks("$S$ reaches no further than this line", "segments", "next-region")

    def given(step: Step) -> list[tuple[str, Array]]:
        work = cast(TypedStep, step).work
        lines = zip(rule.lines, work.values, strict=True) if work else ()
        return [(line.name, value) for line, value in lines if line.shape != "matrix"]

    def involved(step: Step) -> list[Array]:
        points = [value for name, value in given(step) if name in names.keys() - directions]
        points += [end for stride in _strides(problem, step) for end in stride[:2]]
        return points + [outside for outside, _ in _moved(problem, step)]

    def narrate(before: Step | None, step: Step) -> str:
        if before is None:
            numbers = cast(TypedStep, step).numbers.items()
            used = ", ".join(f"${markup_name(name)}$ = {number(value)}" for name, value in numbers)
            return plain.sentence(None, step) + f" The rule runs with {used}." * bool(used)
        values = ", then ".join(
            f"${markup_name(name)}$\u00a0=\u00a0{point(value)}" for name, value in given(step)
        )
        remarks = _remarks(problem, step)
        return " ".join([f"The lines give {values}.", *remarks, plain.merit_change(before, step)])

    steps = plain.shown_steps(result)
    for k, (before, step) in enumerate(zip(steps, steps[1:], strict=False), 1):  # noqa: RUF007
        for name, value in given(step):
            if name in marks:
                marks[name].add([[before.x, before.x + value] if name in directions else value], k)
        strides = [stride[:2] for stride in _strides(problem, step)]
        if not any(np.allclose(stride, [before.x, step.x]) for stride in strides):
            move.add([[before.x, step.x]], k)
        implicit.add(strides, k)
        back.add(_moved(problem, step), k)
        for call in _calls(step, "argmin"):
            way.add([[before.x, call.value]], k)
            level.add(_level_line(problem, call), k)
    drawn = plain.scene(
        result, narrate, [level, way, implicit, move, back, *marks.values()], involved
    )
    for frame, before, step in zip(drawn.frames[1:], steps, steps[1:], strict=False):
        frame.aim = _aim(before, step)
    if shipped := shipped_as(solver.rule):
        drawn.title = shipped.label
    return drawn


def _calls(step: Step, name: str) -> list[Call]:
    work = cast(TypedStep, step).work
    return [call for call in (work.calls if work else ()) if call.map == name]


def _aim(before: Step, step: Step) -> Array | None:
    """argmin(F(x)) for the x before the step, if the rule asked for it."""
    for _, (at,), F in _calls(step, "F"):
        for _, (slope,), y in _calls(step, "argmin"):
            if np.array_equal(at, before.x) and np.array_equal(slope, F):
                return y
    return None


def _strides(problem: Problem, step: Step) -> list[tuple[Array, Array, Array]]:
    """For each y = R(v, t): v, then v - t F(y), and y, which is the projection of that."""
    return [
        (centre, centre - length * problem.function(y[None])[0], y)
        for _, (centre, length), y in _calls(step, "R")
    ]


def _moved(problem: Problem, step: Step) -> list[tuple[Array, Array]]:
    """The projections of points that lay outside S."""
    pairs = [(call.arguments[0], call.value, 1e-12) for call in _calls(step, "P")]
    pairs += [(target, y, 1e-6) for _, target, y in _strides(problem, step)]
    return [
        (outside, image)
        for outside, image, noise in pairs
        if np.abs(outside - image).max() > noise * np.abs(outside).max()
    ]


def _level_line(problem: Problem, call: Call) -> list[Array]:
    """In the plane, the line through argmin's point on which its linear form is constant."""
    slope = call.arguments[0]
    if problem.n != 2 or not slope.any():
        return []
    along = slope[::-1] * [-1, 1] / np.linalg.norm(slope[::-1] / problem.widths)
    return [call.value + np.outer([-0.35, 0.35], along)]


def _remarks(problem: Problem, step: Step) -> list[str]:
    asked = [call.arguments[0] for call in _calls(step, "F")]
    remarks = {
        "$P$ brought a point back into $S$.": bool(_moved(problem, step)),
        "The rule asked for $F$ outside $S$.": not all(
            problem.set.contains(at[None], 1e-9)[0] for at in asked
        ),
    }
    implicit = [
        f"$R$ steps from {point(centre)} along the $−F$ of the point where it lands."
        for centre, _, _ in _strides(problem, step)[:1]
    ]
    return implicit + [remark for remark, holds in remarks.items() if holds]
