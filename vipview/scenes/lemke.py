"""The scene of Lemke's method: a sentence for each pivot, and the path of x."""

from typing import cast

import numpy as np

from vipcore.exact.complementarity import LCP, is_plain_lcp, lcp_of
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.solvers.lemke import Lemke, LemkeStep
from vipcore.wording import fraction, point
from vipview.scene import Chart, Frame, Scene
from vipview.scenes import common, tableaus
from vipview.scenes.common import Marks, bounds_around

_MOST_EXPLAINED = 8  # pairs


def scene(result: Result) -> Scene:
    problem, lcp = result.problem, lcp_of(result.problem)
    shown = common.thinned(len(result.steps))
    steps = [cast(LemkeStep, result.steps[i]) for i in shown]
    move, frames = Marks("this pivot", "arrows", "gradient"), []
    for k, (count, step) in enumerate(zip(shown, steps, strict=True)):
        before = cast(LemkeStep, result.steps[max(count - 1, 0)])
        title, text = _narration(lcp, before, step) if k else ("The start", _opening(problem, lcp))
        if (before.x != step.x).any():
            move.add([[before.x, step.x]], k)
        event = "A tie" if len(step.tied) > 1 else "A ray" if step.ray is not None else ""
        frames.append(Frame(title, text, step.evaluations, event, lines=step.lines, x=step.x))
    points = np.array([step.x for step in steps])
    path, *others = common.path_layers(points, behind=True)
    artificial = [np.nan, *(step.values[-1] for step in steps[1:])]
    drawing = tableaus.drawing(problem, lcp, cast(Lemke, result.solver).cover(lcp), steps)
    return common.run_scene(
        result,
        [path, move, *others],
        frames,
        [Chart("Artificial variable $z_0$", {"z_0": artificial}, better="lower")],
        caption=common.thinning_caption(len(steps), len(result.steps)),
        bounds=bounds_around(problem, points),
        drawing=drawing,
    )


def _opening(problem: Problem, lcp: LCP) -> str:
    q = [float(row[0]) for row in lcp.rows] if lcp.size <= _MOST_EXPLAINED else []
    meaning = "Here $z$ is $x$, and $w$ is $F(x)$."
    if not is_plain_lcp(problem):
        meaning = "The first entries of $z$ give $x$, and any others are the walls' multipliers."
    values = f", so $w = q$ = {point(q, most=_MOST_EXPLAINED)}" if q else ", so $w = q$"
    fault = " That is no solution, as $w$ has a negative entry." * (min(r[0] for r in lcp.rows) < 0)
    return f"{meaning} At first $z = 0${values}.{fault}"


def _narration(lcp: LCP, before: LemkeStep, step: LemkeStep) -> tuple[str, str]:
    def name(variable: int | None) -> str:
        letter, index = tableaus.letter_and_index(lcp, variable or 0)
        return f"${letter}_{{{index}}}$"

    entering, leaving = name(step.entering), name(step.leaving)
    opening = f"{name(before.leaving)} has just left the basis, so its partner {entering} enters."
    if step.leaving is None or step.ratios is None:
        return "A ray", f"{opening} However far it grows, no basic variable falls, so none leaves."
    others = " and ".join(name(each) for each in step.tied[:4] if each != step.leaving)
    rule = "that ends the run" if step.leaving == 2 * lcp.size else "of the lexicographic rule"
    tie = f" It ties with {others}, and is chosen because {rule}." if others else ""
    amount = fraction(step.ratios[step.leaving])
    if before.entering is None:
        return "The artificial variable enters", (
            f"Adding $z_0 d$ lifts the negative entries of $w$. The last to reach 0 is {leaving}, "
            f"at $z_0$ = {amount}, so {leaving} leaves the basis.{tie}"
        )
    old, new = before.artificial, step.artificial
    change = f"{'falls' if new < old else 'rises'} from {fraction(old)} to {fraction(new)}"
    if new == old:
        change = f"stays at {fraction(new)}"
    return "A pivot", (
        f"{opening} As it grows, the first variable to fall to 0 is {leaving}, at {entering} = "
        f"{amount}, so that leaves.{tie} $z_0$ {change}."
    )
