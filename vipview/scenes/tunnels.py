"""The marks and sentences of humps, tunnels and poles, for HEA, annealing and tabu search."""

from collections.abc import Sequence

import numpy as np

from vipcore.arrays import Array
from vipcore.solvers.hea.options import TunnelOptions
from vipcore.solvers.hea.records import HEAStep
from vipcore.solvers.walks.walk import WalkStep
from vipcore.wording import count, number, point
from vipview.scene import FOREVER
from vipview.scenes import common
from vipview.scenes.common import Marks
from vipview.scenes.families import around

RaisedStep = HEAStep | WalkStep
_SAME_PLACE = 0.05  # of the distance from the pole
_CAUSES = {
    "solution": "A solution",
    "false alarm": "A false alarm",
    "unpromising": "A dead end",
    "semi-local": "Stuck",
}


def shown(steps: Sequence[RaisedStep]) -> list[int]:
    """The steps that have a frame: in a long run, the modifications and a sample of the rest."""
    events = [i for i, step in enumerate(steps) if step.kind == "solution"]
    events += [i for i, step in enumerate(steps) if step.kind not in (None, "solution")]
    return common.thinned(len(steps), events)


def title(step: RaisedStep) -> str:
    """Of a step that places a modification, or leaves a pole."""
    if not step.kind:
        return "Searching beside the pole"
    placed = step.modifications[-1]
    what = "a pole" if placed.order else "hump and tunnel" if placed.rho_h else "tunnel"
    return f"{_CAUSES[step.kind]}: {what}"


def action(step: RaisedStep) -> Array:
    """What such a step should keep in view."""
    placed = step.modifications[-1]
    reach = 5 * placed.scale if placed.order else 1.5 * max(placed.rho_t, placed.rho_h)
    return np.vstack([around(placed.centre, reach), *(search.path for search in step.searches)])


def report(solver: TunnelOptions, step: RaisedStep, mover: str, stuck: str) -> str:
    """The sentence of such a step. `mover` reaches a zero, and `stuck` is what gets stuck."""
    if not step.kind:
        return _departure_report(solver, step)
    placed = step.modifications[-1]
    where = point(placed.centre, most=4)
    parts = [
        {
            "solution": f"{mover} has $θ ≤ ε$ at {where}, which is verified as solution "
            f"{step.solutions}.",
            "false alarm": f"{mover} has $θ ≤ ε$ at {where}, but that is no new solution.",
            "unpromising": f"The walk from {where} only led into ground already raised.",
            "semi-local": f"{stuck} stuck at {where}, which is no new solution.",
        }[step.kind]
    ]
    if placed.rho_h:
        parts.append(f"A hump of radius $ρ_h = {number(placed.rho_h)}$ lifts $f_c$ above 0 there.")
    if placed.order:
        parts.append("A pole makes $f_c$ infinite at that one point, and keeps every other zero.")
    else:
        fitted = "" if step.basin is None else ", a quarter of the basin's,"
        parts.append(
            f"A tunnel of radius $ρ_t = {number(placed.rho_t)}${fitted} raises $f_c$ all around, "
            "to drive the search away."
        )
    if step.ineffective:
        parts.append(
            f"That is failure {step.ineffective} in a row, of {solver.max_ineffective} allowed."
        )
    return " ".join(parts)


def _arrivals(solver: TunnelOptions, step: RaisedStep) -> list[list[Array]]:
    """The ends of the searches that reach a zero, in groups that look like one point."""
    groups: list[list[Array]] = []
    for search in step.searches:
        if search.after <= solver.tolerance:
            end = search.path[-1]
            near = _SAME_PLACE * np.linalg.norm(end - step.modifications[-1].centre)
            if group := next((g for g in groups if np.linalg.norm(g[0] - end) <= near), None):
                group.append(end)
            else:
                groups.append([end])
    return groups


def _departure_report(solver: TunnelOptions, step: RaisedStep) -> str:
    groups, walks = _arrivals(solver, step), len(step.searches)
    text = f"The new pole drives {count(walks, 'walk')} away from it, down $f_c$."
    if not (arrived := sum(map(len, groups))):
        return f"{text} None reaches $θ ≈ 0$."
    text += f" {count(arrived, 'reaches', 'reach')} $θ ≈ 0$"
    if arrived > len(groups):
        text += f", at just {count(len(groups), 'place')}, so their arrows overlap"
    return text + "." + f" {count(walks - arrived, 'stops', 'stop')} short." * (walks > arrived)


def marks(solver: TunnelOptions, steps: Sequence[RaisedStep]) -> list[Marks]:
    """The modification that each frame adds, the poles, and the searches that leave them."""
    ring = Marks("tunnel added now", "balls", "placed", tag="new tunnel")
    poles = Marks("pole: $f_c$ is infinite", "points", "pole")
    newest = Marks("", "points", "pole", tag="new pole")
    leaving = Marks("walk from beside the pole to its end", "arrows", "local")
    ends: dict[int, Marks] = {}  # by how many walks end there
    for k, step in enumerate(steps):
        if step.kind and (placed := step.modifications[-1]).order:
            poles.add([placed.centre], k, FOREVER, notes=[placed.reason])
            newest.add([placed.centre], k)
        elif step.kind:
            ring.add([[*placed.centre, placed.rho_t]], k, notes=[placed.reason])
        if step.phase == "departure":
            leaving.add([search.path[[0, -1]] for search in step.searches], k)
            for group in _arrivals(solver, step):
                tag = f"{count(len(group), 'walk ends', 'walks end')} here"
                ends.setdefault(len(group), Marks("", "points", "previous", tag=tag)).add(
                    group[:1], k
                )
    return [ring, poles, newest, leaving, *ends.values()]
