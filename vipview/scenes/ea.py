"""The scene of the evolutionary algorithm on a polytope."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from vipcore.result import Result
from vipcore.solvers.ea.evolution import Generation
from vipcore.wording import count, number, point
from vipview.scene import Chart, Frame, Layer, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks

_MOST_CHILDREN = 100


def scene(result: Result) -> Scene:
    generations = cast(list[Generation], result.steps)
    marks, frames, charts = story(generations)
    caption = common.thinning_caption(len(frames), len(generations))
    modifications = generations[-1].modifications
    return common.run_scene(
        result, marks, frames, charts, modifications=modifications, caption=caption
    )


def story(
    generations: Sequence[Generation],
) -> tuple[list[Marks | Layer], list[Frame], list[Chart]]:
    """The marks, frames and charts of a run, whether on its own or inside a step of rJN."""
    children = Marks("children", "points", "child", hidden=True)
    members = Marks("member", "points", "member")
    newcomers = Marks("newcomer", "points", "newcomer")
    searches = Marks("local search", "arrows", "local")
    frames: list[Frame] = []
    shown = common.thinned(len(generations))
    for k, t in enumerate(shown):
        now = generations[t]
        children.add(now.children[:_MOST_CHILDREN], k)
        members.add(now.members, k, ids=now.ids)
        if now.phase == "generation":
            newcomers.add(now.members[now.newcomers], k, ids=now.ids[now.newcomers])
        for path in now.searches:
            searches.add_path(path, k)
        known = frames[-1].modifications if frames else 0
        title = {"start": "The first population", "refinement": "Final refinement"}
        event = "tunnel" if len(now.modifications) > known else "local search" * bool(now.searches)
        text, heading = _narration(now, known), title.get(now.phase, f"Generation {t}")
        frames.append(
            Frame(
                heading, text, now.evaluations or now.gap_evaluations, event, len(now.modifications)
            )
        )
    centre = Layer("analytic centre", "points", "centre", generations[0].centre[None])
    spread = [float(np.linalg.norm(generations[t].members.std(axis=0))) for t in shown]
    charts = [
        Chart("Smallest gap so far", {"gap": [generations[t].value for t in shown]}, log=True),
        Chart("Spread of the population", {"spread": spread}),
    ]
    return [centre, children, searches, members, newcomers], frames, charts


def _narration(now: Generation, known_tunnels: int) -> str:
    best = f"The smallest gap is {number(now.value)}, at {point(now.x)}."
    if now.phase == "start":
        return f"{len(now.members)} members are drawn on rays from the analytic centre. {best}"
    if now.phase == "refinement":
        taken = count(len(now.searches[0]) - 1, "step")
        return f"A local search of {taken} refines the best point. {best}"
    parts = [
        f"Of {len(now.children)} children, {now.newcomers.sum()} beat a member and replace it."
    ]
    if now.searches:
        taken = count(sum(len(path) - 1 for path in now.searches), "step")
        parts.append(f"Progress has stalled, so the best get a local search ({taken}).")
    parts += [
        f"A tunnel goes at {point(m.centre)}: {m.reason}."
        for m in now.modifications[known_tunnels:][:2]
    ]
    return " ".join([*parts, best])
