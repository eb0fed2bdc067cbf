"""The scene of the hybrid evolutionary algorithm."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from vipcore.result import Result
from vipcore.solvers.hea import HEA
from vipcore.solvers.hea.records import HEAStep, Search
from vipcore.wording import count, number, point
from vipview.scene import FOREVER, Chart, Frame, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks

_MOST_CHILDREN = 100
_MODIFICATION_TITLES = {
    "solution": "A solution: hump and tunnel",
    "false alarm": "A false alarm: hump and tunnel",
    "unpromising": "An unpromising point: tunnel",
    "semi-local": "A semi-local solution: tunnel",
}
_TITLES = {
    "start": "The first population",
    "intensification": "Local search",
    "refinement": "Final refinement",
}


def shown_steps(result: Result) -> list[HEAStep]:
    steps = cast(list[HEAStep], result.steps)
    events = [i for i, step in enumerate(steps) if step.kind == "solution"]
    events += [i for i, step in enumerate(steps) if step.kind not in (None, "solution")]
    return [steps[i] for i in common.thinned(len(steps), events)]


def fitness_text(logarithm: float) -> str:
    """f_c from its logarithm, also where it is too large for a float."""
    if 700 < logarithm < np.inf:
        return f"1e{logarithm / np.log(10):.0f}"
    return number(float(np.exp(logarithm)))


def scene(result: Result) -> Scene:
    solver, steps = cast(HEA, result.solver), shown_steps(result)
    frames = [
        Frame(
            _title(step),
            _narration(solver, step, result),
            step.evaluations,
            event=step.kind or "local search" * (step.phase == "intensification"),
            modifications=len(step.modifications),
            inside="Step through this generation" if step.brood else "",
        )
        for step in steps
    ]
    return common.run_scene(
        result,
        _marks(steps),
        frames,
        _charts(steps),
        modifications=steps[-1].modifications,
        caption=_caption(result, steps),
    )


def _caption(result: Result, steps: Sequence[HEAStep]) -> str:
    parts = [common.thinning_caption(len(steps), len(result.steps))]
    if any(step.children and not step.brood for step in steps):
        parts.append("Only the earlier generations can be stepped through.")
    widest = max((placed.rho_t for placed in steps[-1].modifications), default=0.0)
    if widest > result.problem.widths.max() / 2:
        parts.append("Tunnels this wide lift the whole picture: lower ρ_t to see their shape.")
    return " ".join(filter(None, parts))


def _marks(steps: Sequence[HEAStep]) -> list[Marks]:
    children = Marks("children", "points", "child", hidden=True)
    members = Marks("member", "points", "member")
    newcomers = Marks("newcomer", "points", "newcomer")
    searches = Marks("local search", "arrows", "local")
    unpromising = Marks("unpromising search", "arrows", "rejected")
    placed = Marks("modified now", "points", "chosen")
    false_minima = Marks("semi-local solution", "points", "false-minimum")
    recent: tuple[Search, ...] = ()
    for k, step in enumerate(steps):
        if step.brood:
            born = step.brood.points[step.brood.size :]
            children.add(born[: min(step.children, _MOST_CHILDREN)], k)
        notes = [f"f_c = {fitness_text(value)}" for value in step.log_fitness]
        members.add(step.members, k, ids=step.ids, notes=notes)
        newcomers.add(step.members[step.newcomers], k, ids=step.ids[step.newcomers])
        # A search stays in view while the modifications that it caused are placed.
        recent = recent if step.phase == "modification" else step.searches
        for search in recent:
            (unpromising if search.unpromising else searches).add_path(search.path, k)
        if step.kind:
            placed.add([step.modifications[-1].centre], k, notes=[step.modifications[-1].reason])
        if step.kind == "semi-local":
            false_minima.add([step.modifications[-1].centre], k, FOREVER)
    return [false_minima, children, searches, unpromising, members, newcomers, placed]


def _charts(steps: Sequence[HEAStep]) -> list[Chart]:
    fitness = np.exp(np.minimum([step.log_fitness[0] for step in steps], 700))
    merits = np.array([step.merits[0] for step in steps])
    with np.errstate(all="ignore"):
        spread = [float(np.linalg.norm(step.members.std(axis=0))) for step in steps]
    found = [step.solutions for step in steps]
    return [
        Chart("Best fitness", {"f_c": fitness, "f": merits}, log=True),
        Chart("Diversity", {"spread": spread}),
        Chart("Solutions found", {"solutions": found}, against="evaluations"),
    ]


def _title(step: HEAStep) -> str:
    if step.kind:
        return _MODIFICATION_TITLES[step.kind]
    return _TITLES.get(step.phase, f"Generation {step.generation}")


def _narration(solver: HEA, step: HEAStep, result: Result) -> str:
    best = f"The best has f_c = {fitness_text(step.log_fitness[0])}, at {point(step.members[0])}."
    if step.phase == "start":
        return (
            f"{len(step.members)} members are drawn from the window, each coordinate favouring the "
            f"quarters of its range used least. The fitness f_c starts as the merit f. {best}"
        )
    if step.phase == "generation":
        if not step.children:
            return f"All members are at one point, so there is no pair to breed from. {best}"
        return (
            f"{count(step.children // 2, 'pair')} of parents had {step.children:,} children. After "
            f"update rule {solver.update_rule}, {step.newcomers.sum()} of the {len(step.members)} "
            f"members are new. {best}"
        )
    if step.phase == "intensification":
        reports = " ".join(_search_report(search) for search in step.searches[:2])
        return (
            f"The best fitness has barely moved in {count(solver.patience, 'generation')}, so the "
            f"best members descend the original f. {reports}"
        )
    if step.phase == "modification":
        return _modification_report(solver, step)
    return _refinement_report(step, result)


def _search_report(search: Search) -> str:
    if len(search.path) == 1:
        return f"One finds no way down from f = {number(search.before)}."
    ending = ", but f_c rises: unpromising" if search.unpromising else ""
    steps = count(len(search.path) - 1, "step")
    return f"One goes from {number(search.before)} to {number(search.after)} in {steps}{ending}."


def _modification_report(solver: HEA, step: HEAStep) -> str:
    placed = step.modifications[-1]
    where = point(placed.centre, 3, 4)
    cause = {
        "solution": f"Solution {step.solutions} is at {where}, refined and verified.",
        "false alarm": f"f is tiny at {where}, but refining it gives no new solution.",
        "unpromising": f"The search from {where} only led back to ground already raised.",
        "semi-local": f"The best member is stuck at {where}, which is no new solution.",
    }[step.kind or "solution"]
    parts = [cause]
    if placed.rho_h:
        parts.append(f"A hump of radius {number(placed.rho_h)} lifts every zero that near.")
    fitted = "" if step.basin is None else f" (a quarter of the basin's {number(step.basin)})"
    parts.append(
        f"A tunnel of radius {number(placed.rho_t)}{fitted} multiplies f_c by up to "
        f"{fitness_text(1 / placed.eps_t)}, to drive the members away."
    )
    if step.ineffective:
        parts.append(f"That is {step.ineffective} of {solver.max_ineffective} fruitless in a row.")
    return " ".join(parts)


def _refinement_report(step: HEAStep, result: Result) -> str:
    parts = []
    if step.searches:
        (search,) = step.searches
        parts.append(
            f"Newton's method takes the best point left from f = {number(search.before)} to "
            f"{number(search.after)}."
        )
    if result.solutions:
        worst = max(solution.residual for solution in result.solutions)
        parts.append(f"The refined solutions have residuals of at most {number(worst)}.")
    return " ".join(parts)
