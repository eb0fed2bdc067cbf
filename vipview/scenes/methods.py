"""The one place where a solver is tied to its scene, its diagnoses and its lesson measures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from vipcore import solvers
from vipcore.analysis.diagnosis import (
    Diagnosis,
    Rule,
    bounding,
    diagnose,
    newtonian,
    paths,
    populations,
    projections,
    rules,
)
from vipcore.analysis.diagnosis import walks as walking
from vipcore.result import Result
from vipcore.verification.verify import Solution
from vipview.scene import Scene
from vipview.scenes import (
    auto,
    central_path,
    common,
    ea,
    hea,
    hea_generation,
    interval,
    jn,
    lbb,
    lemke,
    multistart,
    newton,
    plain,
    projection,
    rjn,
    typed,
    walks,
)


@dataclass(frozen=True)
class Method:
    """How the runs of one solver are shown and explained."""

    scene: Callable[[Result], Scene] = plain.scene
    diagnoses: tuple[Rule, ...] = ()  # the likeliest cause first
    measures: Mapping[str, Callable[[Any], Any]] = field(default_factory=dict)  # of one step
    inside: Callable[[Result, int], Scene] | None = None  # the scene within a frame


def _fields(*names: str) -> dict[str, Callable[[Any], Any]]:
    return {name: attrgetter(name) for name in names}


_MEMBERS = {"members": lambda step: len(step.members)}
_STEP_SIZE = (projections.long_step, projections.short_step, projections.unstable_step)
METHODS: dict[type[solvers.Solver], Method] = {
    solvers.Auto: Method(auto.scene),
    solvers.Multistart: Method(multistart.scene),
    solvers.Interval: Method(interval.scene),
    solvers.RestrictedJosephyNewton: Method(
        rjn.scene,
        (
            newtonian.stationary_point,
            newtonian.radius_at_ceiling,
            newtonian.radius_at_floor,
            newtonian.sub_solver_budget,
            newtonian.gradient_fallback,
        ),
        _fields("rule", "radius"),
        rjn.inside,
    ),
    solvers.JosephyNewton: Method(jn.scene, (newtonian.no_next_step,), _fields("residual")),
    solvers.HEA: Method(
        hea.scene,
        (populations.covering_hump, populations.collapse, populations.tunnel_radius),
        _MEMBERS | _fields("children", "ineffective"),
        hea_generation.scene,
    ),
    solvers.Annealing: Method(
        walks.annealing_scene,
        (populations.covering_hump, walking.wrong_temperature, walking.gave_up),
        _fields("round", "ineffective"),
    ),
    solvers.Tabu: Method(
        walks.tabu_scene,
        (populations.covering_hump, walking.boxed_in, walking.gave_up),
        _fields("round", "ineffective"),
    ),
    solvers.EA: Method(ea.scene, measures=_MEMBERS | _fields("children")),
    solvers.LBB: Method(
        lbb.scene,
        (bounding.constant_too_small, bounding.constant_too_large),
        {"volume": lambda step: 100 * step.volume},
    ),
    solvers.Projection: Method(projection.scene, (projections.circling, *_STEP_SIZE)),
    solvers.Extragradient: Method(projection.scene, _STEP_SIZE),
    solvers.SemismoothNewton: Method(
        newton.scene, (newtonian.stationary_point,), _fields("residual")
    ),
    solvers.Lemke: Method(
        lemke.scene, (paths.secondary_ray,), {"artificial": lambda step: step.values[-1]}
    ),
    solvers.CentralPath: Method(
        central_path.scene, (paths.broken_path, paths.slow_fall), _fields("mu", "distance")
    ),
    solvers.Typed: Method(
        typed.scene, (rules.undefined_map, rules.slow_towards_vertices, projections.unstable_step)
    ),
}


def method_of(result: Result) -> Method:
    """A subclass shares its parent's entry, unless it takes steps of its own."""
    kind = type(result.solver)
    parents = (each for each in kind.__mro__ if each in METHODS and each.steps is kind.steps)
    return next((METHODS[each] for each in parents), Method())


def scene_of(result: Result) -> Scene:
    return method_of(result).scene(result) if result.steps else common.run_scene(result, [], [], [])


def scene_inside(result: Result, frame: int) -> Scene:
    """The scene of a frame whose `inside` is set."""
    inside = method_of(result).inside
    return inside(result, frame) if inside else scene_of(result)


def diagnoses_of(
    result: Result,
    known: Sequence[Solution] = (),
    should_stop: Callable[[], bool] = lambda: False,
) -> list[Diagnosis]:
    """What went wrong, with remedies that were tried. `known` are solutions found otherwise."""
    return diagnose(result, method_of(result).diagnoses, known, should_stop)
