"""What a change did: the run before it as a ghost, the difference in words, and a held length."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vipcore import wording
from vipcore.arrays import Array
from vipcore.result import Result
from vipview.scene import Layer, Scene
from vipview.scenes.common import layers, thinned

_ROUNDING = 1e-9  # of a point's size


def with_ghost(scene: Scene, before: Result) -> Scene:
    """The scene over the faint path and solutions of an earlier run in the same variables."""
    steps = before.steps if before.solver.uses_start else []
    path = np.array([steps[i].x for i in thinned(len(steps))])
    ghosts = layers(
        Layer("path before the change", "path", "ghost", path),
        Layer("solution before the change", "points", "ghost", _solutions(before)),
    )
    return replace(scene, layers=[*ghosts, *scene.layers])


def difference(before: Result, after: Result) -> str:
    """Such as "5 → 7 solutions, 3,300 → 2,100 evaluations"."""

    def change(old: int, new: int, noun: str) -> str:
        return f"{'still' if old == new else f'{old:,} →'} {wording.count(new, noun)}"

    solutions = change(len(before.solutions), len(after.solutions), "solution")
    if len(before.solutions) == len(after.solutions) == 1:
        solutions = _moved(before.solutions[0].x, after.solutions[0].x, after.problem.variables)
    return f"{solutions}, {change(before.evaluations, after.evaluations, 'evaluation')}"


def _moved(old: Array, new: Array, variables: Sequence[str]) -> str:
    """A short point whole, or else the entry that changed most."""
    is_changed = [
        wording.number(a, 3) != wording.number(b, 3) for a, b in zip(old, new, strict=True)
    ]
    moves = np.abs(new - old) * is_changed
    if moves.max() <= _ROUNDING * np.abs([old, new]).max():
        return "the same solution"
    if len(new) <= 3:
        return f"solution {wording.point(old, 3)} → {wording.point(new, 3)}"
    k = moves.argmax()
    return f"{variables[k]} moved most, {wording.number(old[k], 3)} → {wording.number(new[k], 3)}"


def with_length(scene: Scene, result: Result, name: str) -> Scene:
    """The scene with a solver's option drawn to scale, if that option is a length.

    It stands around the start of a local method, and around each solution of a global one.
    """
    solver, problem = result.solver, result.problem
    option = solver.declared().get(name)
    if option is None or not option.length:
        return scene
    radius = getattr(solver, name) or solver.in_force(problem).get(name)
    if not radius:
        return scene
    is_local = solver.uses_start or not result.solutions
    centres = problem.start[None] if is_local else _solutions(result)
    label = f"{option.words or name}: {wording.number(radius)}"
    if option.length == "box":
        layer = Layer(label, "boxes", "held", np.stack([centres - radius, centres + radius], 1))
    else:
        layer = Layer(label, "balls", "held", np.column_stack([centres, [radius] * len(centres)]))
    return replace(scene, layers=[*scene.layers, layer])


def _solutions(result: Result) -> Array:
    return np.array([solution.x for solution in result.solutions])
