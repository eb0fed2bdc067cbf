"""The scene of the evolutionary algorithm on a polytope."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from vipcore.merits.gaps import Gap
from vipcore.result import Result
from vipcore.solvers.ea.evolution import Generation
from vipcore.solvers.ea.window import gap_problem, searched_set
from vipcore.wording import count, number, point
from vipview.scene import Chart, Frame, Landscape, Layer, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks
from vipview.scenes.families import Families, around, best_fitness_report, spread

_TITLES = {"start": "The first population", "refinement": "Final refinement"}


def scene(result: Result) -> Scene:
    """The generations of a run of `ea`, over the gap function that it minimised."""
    generations, problem = cast(list[Generation], result.steps), result.problem
    marks, frames, charts = story(generations)
    caption = common.thinning_caption(len(frames), len(generations))
    landscape = common.merit_landscape(result.merit)
    if not problem.set.is_bounded:
        note = "S is unbounded, so the gap is measured over a box a little larger than the window."
        gap, searched = Gap().on(gap_problem(problem)), searched_set(problem)
        landscape = Landscape(
            gap.label, lambda x: np.where(searched.contains(x, 1e-9), gap(x), np.nan), True, note
        )
    return common.run_scene(
        result,
        marks,
        frames,
        charts,
        landscape=landscape,
        modifications=generations[-1].modifications,
        caption=caption,
    )


def story(
    generations: Sequence[Generation],
) -> tuple[list[Marks | Layer], list[Frame], list[Chart]]:
    """The marks, frames and charts of a run, whether on its own or inside a step of rJN."""
    families, searches = Families(), Marks("walk downhill", "arrows", "local")
    frames: list[Frame] = []
    shown = common.thinned(len(generations))
    for k, t in enumerate(shown):
        now, before = generations[t], generations[max(t - 1, 0)]
        families.members.add(now.members, k, ids=now.ids)
        families.best.add(now.members[:1], k)
        families.add_generation(k, now.children, now.survivors, now.parents, now.replaced)
        for path in now.searches:
            searches.add_path(path, k)
        tunnels = now.modifications[len(before.modifications) :]
        for tunnel in tunnels:
            families.add_tunnel(k, tunnel)
        action = [now.members, now.replaced, *now.searches]
        action += [around(tunnel.centre, tunnel.rho_t) for tunnel in tunnels]
        frames.append(
            Frame(
                _TITLES.get(now.phase, f"Generation {t}"),
                _narration(now, before),
                now.evaluations or now.gap_evaluations,
                event="tunnel" if tunnels else "local search" * bool(now.searches),
                modifications=len(now.modifications),
                lines=now.lines,
                action=np.vstack(action) if k else None,
                x=now.x,
            )
        )
    centre = Layer("centre of S", "points", "centre", generations[0].centre[None], 0, 0)
    gaps = [generations[t].value for t in shown]
    charts = [
        Chart("Best gap $θ$", {"θ": gaps}, log=True, better="lower"),
        Chart("Members' spread", {"spread": [spread(generations[t].members) for t in shown]}),
    ]
    return [centre, *families.marks(), searches], frames, charts


def _narration(now: Generation, before: Generation) -> str:
    if now.phase == "start":
        return (
            f"{len(now.members)} members are drawn at random, on rays from the centre. The best "
            f"has $θ = {number(now.value)}$."
        )
    if now.phase == "refinement":
        return (
            f"The search ends with $θ = {number(before.value)}$, and a last walk downhill takes "
            f"the best point to {point(now.x)}."
        )
    kept = len(now.survivors)
    parts = [
        f"Of {len(now.children)} children, {kept} beat the worst members and replace them."
        if kept > 1
        else f"Of {len(now.children)} children, one beats the worst member and replaces it."
        if kept
        else f"None of the {len(now.children)} children beats the worst member."
    ]
    if now.searches:
        taken = sum(len(path) - 1 for path in now.searches)
        walk = (
            f"walks {count(taken, 'step')} downhill" if taken else "looks for a way down, in vain"
        )
        parts.append(f"The best $f_c$ has stalled, so the best member {walk}.")
    if tunnels := now.modifications[len(before.modifications) :]:
        parts.append(
            f"A tunnel of radius $ρ_t = {number(tunnels[0].rho_t)}$ goes at "
            f"{point(tunnels[0].centre, 3, 4)}, because {tunnels[0].reason}."
        )
    else:
        parts.append(best_fitness_report(before.log_fitness[0], now.log_fitness[0]))
    return " ".join(parts)
