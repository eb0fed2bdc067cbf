"""The scene of the hybrid evolutionary algorithm."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.result import Result
from vipcore.solvers.hea import HEA
from vipcore.solvers.hea.records import Brood, Clause, HEAStep, Operator, Search
from vipcore.wording import count, number
from vipview.scene import Chart, Frame, Scene
from vipview.scenes import common, tunnels
from vipview.scenes.common import Marks
from vipview.scenes.families import (
    Families,
    best_fitness_report,
    fitness_text,
    spread,
    stall_report,
)

_RAISING = ("modification", "departure")
_TITLES = {
    "start": "The first population",
    "intensification": "Local search",
    "refinement": "Final refinement",
}


def shown_steps(result: Result) -> list[HEAStep]:
    """The steps that have a frame: in a long run, the modifications and a sample of the rest."""
    return [cast(HEAStep, result.steps[i]) for i in _shown(result)]


def _shown(result: Result) -> list[int]:
    return tunnels.shown(cast(list[HEAStep], result.steps))


def scene(result: Result) -> Scene:
    """The generations, local searches, humps and tunnels of a run, over its current fitness."""
    solver, steps = cast(HEA, result.solver), shown_steps(result)
    earlier = [cast(HEAStep, result.steps[max(i - 1, 0)]) for i in _shown(result)]
    frames = [
        Frame(
            _title(step),
            _narration(solver, step, before),
            step.evaluations,
            event=step.kind or "local search" * (step.phase == "intensification"),
            modifications=len(step.modifications),
            inside="Step through this generation" if step.brood else "",
            lines=step.lines,
            action=_action(step, before),
            x=step.x,
        )
        for step, before in zip(steps, earlier, strict=True)
    ]
    return common.run_scene(
        result,
        _marks(solver, steps),
        frames,
        _charts(steps),
        modifications=steps[-1].modifications,
        caption=_caption(result, steps),
    )


def _caption(result: Result, steps: Sequence[HEAStep]) -> str:
    parts = [common.thinning_caption(len(steps), len(result.steps))]
    if any(step.children and not step.brood for step in steps):
        parts.append("Only the earlier generations show their children.")
    widest = max((placed.rho_t for placed in steps[-1].modifications), default=0.0)
    if widest > result.problem.widths.max() / 2:
        parts.append(
            "Tunnels this wide lift the whole picture: a smaller radius shows their shape."
        )
    return " ".join(filter(None, parts))


def _action(step: HEAStep, before: HEAStep) -> Array | None:
    if step.phase in _RAISING:
        return tunnels.action(step)
    if step.phase == "intensification" and step.searches:
        return np.vstack([search.path for search in step.searches])
    return np.vstack([step.members, before.members]) if step.phase == "generation" else None


def _marks(solver: HEA, steps: Sequence[HEAStep]) -> list[Marks]:
    families = Families()
    fresh = Marks("fresh member", "points", "accepted")
    searches = Marks("walk downhill", "arrows", "local")
    walkers = Marks("end of a walk", "points", "walker", tag="walked here")
    unpromising = Marks("walk into raised ground", "arrows", "rejected")
    recent: tuple[Search, ...] = ()
    for k, step in enumerate(steps):
        notes = [f"fitness {fitness_text(value)}" for value in step.log_fitness.tolist()]
        families.members.add(step.members, k, ids=step.ids, notes=notes)
        if step.phase in ("start", "generation"):
            families.best.add(step.members[:1], k)
        if brood := step.brood:
            kept, added, replaced = _net_changes(brood, step.children)
            children = brood.points[brood.size : brood.size + step.children]
            parents = brood.parents[kept]
            # A mutant has one parent.
            is_mutant = brood.operators[kept, None] == Operator.MUTATION
            parents = brood.points[np.where(is_mutant, parents[:, :1], parents)]
            families.add_generation(k, children, children[kept], parents, brood.points[replaced])
            fresh.add(brood.points[added], k)
        # A search stays in view while the modifications that it caused are placed.
        recent = () if step.phase == "departure" else recent if step.kind else step.searches
        for search in recent:
            if search.after > search.before:  # the last refinement may fail
                continue
            (unpromising if search.unpromising else searches).add_path(search.path, k)
            if step.phase == "intensification":  # a short walk's arrow is hidden by its member
                walkers.add(search.path[-1:], k)
    return [*tunnels.marks(solver, steps), *families.marks(), fresh, searches, unpromising, walkers]


def _net_changes(brood: Brood, children: int) -> tuple[list[int], list[int], list[int]]:
    """The children that lasted the generation, the fresh rows that did, and the rows that left."""
    alive = set(range(brood.size))
    for child, (left, added) in brood.changes.items():
        alive = alive.difference(left) | {brood.size + child, *added}
    kept = [child for child in brood.changes if brood.size + child in alive]
    fresh = sorted(row for row in alive if row >= brood.size + children)
    return kept, fresh, [row for row in range(brood.size) if row not in alive]


def _charts(steps: Sequence[HEAStep]) -> list[Chart]:
    fitness = np.exp(np.minimum([step.log_fitness[0] for step in steps], 700))
    found = [step.solutions for step in steps]
    return [
        Chart("Best fitness $f_c$", {"fitness": fitness}, log=True, better="lower"),
        Chart("Solutions found", {"solutions": found}, better="higher"),
        Chart("Members' spread", {"spread": [spread(step.members) for step in steps]}),
    ]


def _title(step: HEAStep) -> str:
    if step.phase in _RAISING:
        return tunnels.title(step)
    return _TITLES.get(step.phase, f"Generation {step.generation}")


def _narration(solver: HEA, step: HEAStep, before: HEAStep) -> str:
    if step.phase == "start":
        return (
            f"{len(step.members)} members are scattered over the window. The best has the "
            f"fitness $f_c = {fitness_text(step.log_fitness[0])}$."
        )
    if step.phase == "generation":
        best = best_fitness_report(before.log_fitness[0], step.log_fitness[0])
        return f"{_generation_report(step)} {best}"
    if step.phase == "intensification":
        then, now = step.stalled or (0.0, 0.0)
        stall = stall_report(then, now, solver.eta)
        reports = " ".join(_search_report(search) for search in step.searches[:2])
        return f"{stall}, so the best members walk downhill. {reports}"
    if step.phase in _RAISING:
        mover = "The search" if solver.tunnels == "exact" else "A member"
        return tunnels.report(solver, step, mover, "The best member is still")
    if not step.searches:
        return "Each solution was refined and verified when it was found."
    (search,) = step.searches
    opening = "Last, Newton's method is tried from the best point left"
    if not search.after < search.before:
        return f"{opening}, and does not lower $θ$ from {number(search.before)}."
    return f"{opening}, and lowers $θ$ from {number(search.before)} to {number(search.after)}."


def _generation_report(step: HEAStep) -> str:
    if not step.children:
        return "All members are at one point, so there is no pair to have children."
    opening = f"Of {step.children:,} children"
    if not (brood := step.brood):
        return f"{opening}, {step.newcomers.sum()} are kept."
    kept = len(_net_changes(brood, step.children)[0])
    worse, crowded = ((brood.clauses == case).sum() for case in (Clause.WORST, Clause.CROWDED))
    ending = {0: "none is kept", 1: "one replaces a worse member"}
    parts = [f"{count(int(worse), 'is', 'are')} worse than every member"] * bool(worse)
    parts += [f"{count(int(crowded), 'is', 'are')} too near a better member"] * bool(crowded)
    if brief := len(brood.changes) - kept:
        parts.append(f"{brief} lose{'s' * (brief == 1)} to a later child")
    last = ending.get(kept, f"{kept} replace worse members")
    return f"{opening}, {', '.join(parts)}{', and ' * bool(parts)}{last}."


def _search_report(search: Search) -> str:
    if len(search.path) == 1:
        return f"One finds no way down from $θ = {number(search.before)}$."
    ending = ", but into ground already raised" if search.unpromising else ""
    return f"One takes $θ$ from {number(search.before)} to {number(search.after)}{ending}."
