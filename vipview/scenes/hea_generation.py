"""One generation of the hybrid evolutionary algorithm, a frame a child."""

import math
from typing import cast

import numpy as np

from vipcore.result import Result
from vipcore.solvers.hea import HEA
from vipcore.solvers.hea.records import Brood, Clause, Operator
from vipcore.wording import count, number
from vipview.scene import FOREVER, Chart, Frame, Layer, Scene
from vipview.scenes import common, hea
from vipview.scenes.common import Marks
from vipview.scenes.families import fitness_text

_ORIGINS = {
    Operator.GUIDED: "This child leaves one parent for a mix of the two's better coordinates.",
    Operator.BETWEEN: "One parent is better in every coordinate, and this child lies between them.",
    Operator.BEYOND: "One parent is better in every coordinate, and this child lies beyond it.",
    Operator.MULTIPOINT: "This child takes some coordinates from each parent.",
    Operator.MUTATION: "This child is a mutant: it leaves its one parent along $−F$.",
}


def scene(result: Result, frame: int) -> Scene:
    """The generation in one frame of a run: each child's parents, and whom it replaced."""
    solver, step = cast(HEA, result.solver), hea.shown_steps(result)[frame]
    brood = step.brood
    assert brood is not None
    shown = common.thinned(step.children, list(brood.changes))
    frames = [
        Frame(
            f"Child {child + 1} of {step.children:,} is {_ending(brood, child)}",
            _narration(solver, brood, child),
            step.evaluations,
            event="kept" if child in brood.changes else "",
            modifications=len(step.modifications),
            lines=step.lines,
            x=step.x,
        )
        for child in shown
    ]
    kept = np.cumsum([child in brood.changes for child in range(step.children)])
    return Scene(
        result.problem,
        title=f"Inside generation {step.generation}",
        landscape=common.merit_landscape(result.merit),
        layers=common.layers(_members(brood, shown), *_family(brood, shown)),
        frames=frames,
        loop=solver.loop(),
        charts=[Chart("Children kept so far", {"kept": kept[shown]})],
        modifications=step.modifications,
        focus=result.solutions[0].x if result.solutions else step.x,
        caption=common.thinning_caption(len(shown), step.children),
    )


def _ending(brood: Brood, child: int) -> str:
    return "kept" if child in brood.changes else "dropped"


def _members(brood: Brood, shown: list[int]) -> Layer:
    """The population that each child is judged against."""
    first = dict.fromkeys(range(brood.size), 0)
    last: dict[int, int] = {}
    for child, (left, fresh) in brood.changes.items():
        after = int(np.searchsorted(shown, child, side="right"))
        first |= dict.fromkeys([brood.size + child, *fresh], after)
        last |= dict.fromkeys(left, after - 1)
    rows = list(first)
    return Layer(
        "member",
        "points",
        "member",
        brood.points[rows],
        np.array([first[row] for row in rows]),
        np.array([last.get(row, FOREVER) for row in rows]),
        notes=[f"fitness {fitness_text(value)}" for value in brood.log_fitness[rows]],
    )


def _family(brood: Brood, shown: list[int]) -> list[Marks]:
    lineage = Marks("parent to child", "arrows", "lineage")
    parents = Marks("parent", "points", "parent")
    rivals = Marks("better member too near", "points", "found")
    leaving = Marks("member replaced", "points", "replaced")
    fresh = Marks("fresh member", "points", "accepted")
    endings = {
        "kept": Marks("child kept", "points", "newcomer"),
        "dropped": Marks("child dropped", "points", "rejected"),
    }
    for k, child in enumerate(shown):
        x = brood.points[brood.size + child]
        is_mutant = brood.operators[child] == Operator.MUTATION
        sources = brood.points[brood.parents[child, : 1 if is_mutant else 2]]
        parents.add(sources, k)
        lineage.add([[source, x] for source in sources], k)
        endings[_ending(brood, child)].add([x], k)
        if brood.clauses[child] == Clause.CROWDED:
            rivals.add([brood.points[brood.rivals[child]]], k)
        left, added = brood.changes.get(child, ([], []))
        leaving.add(brood.points[left], k)
        fresh.add(brood.points[added], k)
    return [lineage, parents, rivals, leaving, fresh, *endings.values()]


def _narration(solver: HEA, brood: Brood, child: int) -> str:
    origin = _ORIGINS[Operator(brood.operators[child])]
    fitness = fitness_text(brood.log_fitness[brood.size + child])
    clause = Clause(brood.clauses[child])
    if solver.update_rule == 1:
        offset = brood.points[brood.size + child] - brood.points[brood.rivals[child]]
        verdict = _RULE_1[clause].format(apart=number(math.hypot(*offset.tolist())))
    else:
        verdict = _rule_2(clause, brood, child, solver.spacing(brood.points.shape[1]))
    return f"{origin} Its $f_c$ is {fitness}. {verdict}"


_WORST = "That is no better than the worst member's, so it is dropped."
_RULE_1 = {
    Clause.WORST: _WORST,
    Clause.BEST: "That is the new best, so it replaces the member nearest to it.",
    Clause.CROWDED: (
        "A better member lies {apart} from it, and no nearer than that to its nearest worse "
        "member. So the child is too near the better one, and is dropped."
    ),
    Clause.NEIGHBOUR: "It is far from every better member and near a worse one, which it replaces.",
    Clause.DISTANT: "It is far from its better and its worse neighbour, so it replaces the worst.",
}


def _rule_2(clause: Clause, brood: Brood, child: int, spacing: float) -> str:
    within = f"within $ε_D = {number(spacing)}$"
    if clause == Clause.WORST:
        return _WORST
    if clause == Clause.CROWDED:
        return f"A better member lies {within}, so it is dropped."
    left, fresh = brood.changes[child]
    with np.errstate(all="ignore"):
        distance = np.linalg.norm(brood.points[left[0]] - brood.points[brood.size + child])
    effect = (
        f"replaces {count(len(left), 'worse member')} {within}"
        if distance < spacing
        else f"replaces the worst, as no member lies {within}"
    )
    head = "That is the new best, so it" if clause == Clause.BEST else "It"
    refill = f" The population is refilled with {count(len(fresh), 'point')}." if fresh else ""
    return f"{head} {effect}.{refill}"
