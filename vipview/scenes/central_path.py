"""The scene of path following: the curve x(μ), its neighbourhood and the Newton steps."""

from typing import cast

import numpy as np

from vipcore.result import Result
from vipcore.solvers.central_path import CentralPath, Ending, PathStep
from vipcore.wording import number, point
from vipview.scene import FOREVER, Chart, Frame, Layer, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks, bounds_around


def scene(result: Result) -> Scene:
    problem, everything = result.problem, cast(list[PathStep], result.steps)
    turns = [i for i, step in enumerate(everything) if "turn" in step.kind]
    shown = common.thinned(len(everything), turns)
    steps = [everything[i] for i in shown]
    dimension = problem.set.hull[1].shape[1]
    label = "neighbourhood of $x(μ)$" + ", in section" * (dimension > 2)
    region = Marks(label, "polygons" if dimension > 1 else "segments", "region")
    target = Marks("$x(μ)$", "points", "control", tag="$x(μ)$")
    newton = Marks("Newton step", "arrows", "gradient")
    walked = Marks("followed along the curve", "segments", "local")
    turn = Marks("$μ$ stops falling, or rising", "points", "false-minimum", tag="$μ$ turns")
    frames = []
    for k, (i, step) in enumerate(zip(shown, steps, strict=True)):
        before = everything[max(i - 1, 0)]
        outline = next(each.outline for each in everything[i::-1] if each.curve)
        region.add([] if outline is None else [outline], k)
        target.add([step.centre], k)
        action = [before.x, step.x, step.centre, *(() if outline is None else outline)]
        if step.kind == "newton":
            newton.add([[before.x, step.x]], k)
        elif k:
            walked.add_path(walk := np.array([each.x for each in step.curve]), k)
            action += list(walk)
        if i in turns:
            turn.add([step.x], k, FOREVER)
        title, text = _narration(result, before, step)
        event = title if i in turns else ""
        frames.append(
            Frame(
                title,
                text,
                step.evaluations,
                event,
                lines=step.lines,
                action=np.array(action),
                x=step.x,
            )
        )
    curve = np.array([each.x for step in everything for each in step.curve])
    _, start, *points = common.path_layers(np.array([step.x for step in steps]))
    whole = Layer("central path", "segments", "lineage", np.stack([curve[:-1], curve[1:]], axis=1))
    return common.run_scene(
        result,
        [region, whole, walked, newton, target, turn, start, *points],
        frames,
        [Chart("The walls' push $μ$", {"μ": [step.mu for step in steps]}, log=True)],
        caption=common.thinning_caption(len(steps), len(everything)),
        bounds=bounds_around(problem, curve),
    )


def _narration(result: Result, before: PathStep, step: PathStep) -> tuple[str, str]:
    old, new = number(before.mu), number(step.mu)
    match step.kind:
        case "start":
            ending = cast(Ending | None, result.outcome.details)
            spring = " A spring towards the middle is added to the walls' push."
            return "The start", (
                f"With $μ$ = {new}, the walls of $S$ push so hard that they balance $−F$ at "
                f"{point(step.x)}.{spring * bool(ending and ending.is_anchored)}"
            )
        case "turn back":
            return "The path turns back in μ", (
                f"At {point(step.x)}, $μ$ has reached {new} and can fall no further. The curve "
                "goes on, but along it $μ$ rises. That happens only where $F$ is not monotone."
            )
        case "turn forward":
            return "The push μ falls again", (
                f"Along the curve $μ$ rises from {old} to {new}, at {point(step.x)}, and from "
                "there it falls again."
            )
        case "follow":
            why = "" if "turn" in before.kind else "Newton steps lose the path here, so "
            return "Along the curve", (
                f"{why}$x$ follows the curve to {point(step.x)}, as $μ$ goes from {old} to {new}."
            )
    beta = cast(CentralPath, result.solver).beta
    opening = "Another"
    if step.curve:
        opening = f"$μ$ falls from {old} to {new}, so $x(μ)$ moves on to {point(step.centre)}. A"
    verb = "falls" if step.distance < step.distance_before else "goes"
    verdict = "within" if step.distance <= beta else "still outside"
    return "Newton step", (
        f"{opening} Newton step takes $x$ to {point(step.x)}. Its distance $δ$ {verb} from "
        f"{number(step.distance_before)} to {number(step.distance)}, so it is {verdict} the "
        f"neighbourhood, where $δ ≤ {number(beta)}$."
    )
