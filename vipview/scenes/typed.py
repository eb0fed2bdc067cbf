"""The scene of a typed rule: the path, each named point, and the projections that moved one."""

from itertools import cycle
from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.tree.markup import markup_name
from vipcore.result import Result
from vipcore.solvers.base import Step
from vipcore.solvers.typed import Typed, TypedStep
from vipcore.wording import number, point
from vipview.scene import Scene
from vipview.scenes import plain
from vipview.scenes.common import Marks

_STYLES = ("trial", "series-0", "series-4", "series-3", "series-6", "series-7")


def scene(result: Result) -> Scene:
    rule = cast(Typed, result.solver).reading
    directions = rule.directions()
    names = dict.fromkeys(line.name for line in rule.lines if line.formula.shape == "vector")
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

    def given(step: Step) -> list[tuple[str, Array]]:
        work = cast(TypedStep, step).work
        return (
            list(zip((line.name for line in rule.lines), work.values, strict=True)) if work else []
        )

    def involved(step: Step) -> list[Array]:
        points = [value for name, value in given(step) if name in names.keys() - directions]
        return points + [outside for outside, _ in _moved(step)]

    def narrate(before: Step | None, step: Step) -> str:
        if before is None:
            numbers = cast(TypedStep, step).numbers.items()
            used = ", ".join(f"${markup_name(name)}$ = {number(value)}" for name, value in numbers)
            return plain.sentence(None, step) + f" The rule runs with {used}." * bool(used)
        values = ", then ".join(
            f"${markup_name(name)}$\u00a0=\u00a0{point(value)}" for name, value in given(step)
        )
        left = " $P$ brought a point back into $S$." * bool(_moved(step))
        return f"The lines give {values}.{left} {plain.merit_change(before, step)}"

    steps = plain.shown_steps(result)
    for k, (before, step) in enumerate(zip(steps, steps[1:], strict=False), 1):  # noqa: RUF007
        for name, value in given(step):
            if name in marks:
                marks[name].add([[before.x, before.x + value] if name in directions else value], k)
        move.add([[before.x, step.x]], k)
        back.add(_moved(step), k)
    return plain.scene(result, narrate, [move, back, *marks.values()], involved)


def _moved(step: Step) -> list[tuple[Array, Array]]:
    """The projections of points that lay outside S."""
    work = cast(TypedStep, step).work
    return [
        (outside, image)
        for outside, image in (work.projections if work else ())
        if np.abs(outside - image).max() > 1e-12 * np.abs(outside).max()
    ]
