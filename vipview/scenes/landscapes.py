"""Still pictures of a merit function: its zeros, false minima, creases and other layers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from vipcore.analysis import geometry, landscape
from vipcore.arrays import Array, BatchFunction
from vipcore.merits.base import Merit
from vipcore.merits.tunneling import Tunneling
from vipcore.problem import Problem
from vipcore.verification.verify import Solution, verify
from vipcore.wording import number, point
from vipview.scene import Layer, Level, Scene
from vipview.scenes.common import CONTINUUM, layers, merit_landscape
from vipview.scenes.continua import continuum_segments
from vipview.stage import Plane

_MOST_CURVES = 8


@dataclass(frozen=True, eq=False)
class Minima:
    """Local minima that are no solutions."""

    points: Array
    values: Array  # of the merit function itself


def blank_scene(problem: Problem, known: Sequence[Solution], merit: Merit | None = None) -> Scene:
    """The window with a margin, since some merit functions have much to show outside S."""
    low, high = problem.window
    if known:
        points = np.array([solution.x for solution in known])
        low, high = np.minimum(low, points.min(axis=0)), np.maximum(high, points.max(axis=0))
    margin = 0.08 * (high - low)
    return Scene(
        problem,
        title=merit.label if merit else "",
        landscape=merit_landscape(merit) if merit else None,
        focus=known[0].x if known else problem.start,
        bounds=(low - margin, high + margin),
        known=known,
    )


def false_minima(
    problem: Problem, merit: Merit, plane: Plane, tunneling: Tunneling | None = None
) -> Minima:
    """The local minima of the merit function, or of its tunneled form, that are no solutions."""

    def confine(u: Array) -> Array:
        return plane.to_plane(problem.set.project(plane.from_plane(u))) if merit.only_on_set else u

    def height(u: Array) -> Array:
        x = plane.from_plane(u)
        values = merit.over_x(x)
        values = (
            np.where(problem.set.contains(x, 1e-9), values, np.nan) if merit.only_on_set else values
        )
        return np.maximum(tunneling.log_fitness(x, values), -700.0) if tunneling else values

    with np.errstate(all="ignore"):
        points = plane.from_plane(landscape.local_minima(height, confine, *plane.extent)[0])
    if not len(points):
        return Minima(points, np.empty(0))
    candidates = problem.set.project(points) if merit.name == "normal" else points
    false = np.array([s is None for s in verify(problem, candidates, landscape.NEIGHBOURHOOD / 5)])
    values = merit.over_x(points)
    false |= values < -1e-9 * max(1.0, np.abs(values).max())  # the penalty form, far from S
    return Minima(points[false], values[false])


def minima_layer(minima: Minima, plane: Plane) -> Layer:
    """The false minima, each with its value to point at."""
    label = "false minimum of the slice" if plane.is_slice else "false minimum"
    notes = [
        f"{point(x)}: θ = {number(value)}"
        for x, value in zip(minima.points, minima.values, strict=True)
    ]
    return Layer(label, "points", "false-minimum", minima.points, notes=notes)


def zeros_of(merit: Merit, known: Sequence[Solution]) -> Array:
    """The points where the merit function is drawn as 0, a continuum's sample among them."""
    points = [s.x[None] if s.continuum is None else s.continuum for s in known]
    zeros = np.vstack([np.empty((0, merit.set.n)), *points])
    # The normal map is drawn over z, where its zeros are x - F(x).
    return merit.lift(zeros) if merit.name == "normal" and len(zeros) else zeros


def zero_layers(
    problem: Problem,
    merit: Merit,
    known: Sequence[Solution],
    label: str,
    tunneling: Tunneling | None = None,
) -> list[Layer]:
    """The zeros of the merit function, with a continuum as a line.

    Args:
        problem: The problem.
        merit: Its merit function.
        known: Its solutions.
        label: The legend's entry for an isolated zero.
        tunneling: Humps, under which a zero is marked as buried.
    """
    is_buried = (tunneling or Tunneling()).buries
    points = zeros_of(merit, [solution for solution in known if solution.continuum is None])
    lines = [
        continuum_segments(zeros_of(merit, [solution]), problem.widths)
        for solution in known
        if solution.continuum is not None
    ]
    segments = np.concatenate([np.empty((0, 2, problem.n)), *lines])
    covered, buried = is_buried(segments.mean(axis=1)), is_buried(points)
    return layers(
        Layer(CONTINUUM[0], "segments", CONTINUUM[1], segments[~covered]),
        Layer("buried part of a continuum", "segments", "missed", segments[covered]),
        points_layer(label, "solution", points[~buried]),
        points_layer("buried solution", "missed", points[buried]),
    )


def points_layer(label: str, style: str, points: Array) -> Layer:
    """Points that show their coordinates when pointed at."""
    return Layer(label, "points", style, points, notes=[point(x, 6) for x in points])


def crease_layer(merit: Merit, plane: Plane) -> Layer:
    """Where the active constraints change, so that the merit function may have no gradient."""
    with np.errstate(all="ignore"):
        found = plane.from_plane(
            landscape.creases(lambda u: merit.active_set(plane.from_plane(u)), *plane.extent)
        )
    if merit.only_on_set and len(found):
        found = found[merit.set.contains(found[:, 0] if found.ndim == 3 else found, 1e-9)]
    return Layer("crease", "segments" if found.ndim == 3 else "points", "crease", found)


def stream_layer(problem: Problem, plane: Plane) -> Layer:
    """Streamlines of −F, from a grid of points of the plane."""
    seeds = plane.grid(8)
    paths = geometry.streamlines(problem, seeds)
    apart = np.concatenate([paths, np.full((len(paths), 1, problem.n), np.nan)], axis=1)
    return Layer("streamlines of -F", "path", "stream", apart.reshape(-1, problem.n))


def zero_curves(problem: Problem) -> list[Level]:
    """The curve on which each component of F is 0."""

    def component(i: int) -> BatchFunction:
        return lambda x: problem.evaluate(x)[:, i]

    return [
        Level(f"F{i + 1} = 0", f"series-{i}", component(i))
        for i in range(min(problem.n, _MOST_CURVES))
    ]


def definite_region(problem: Problem) -> Level:
    """The region where F is locally strongly monotone."""
    return Level(
        "J + Jᵀ positive definite",
        "definite",
        lambda x: geometry.definiteness(problem, x),
        filled=True,
    )


def probe_layers(problem: Problem, probe: geometry.Probe) -> list[Layer]:
    x, target = probe.x, probe.x - probe.F
    marks = [Layer("x", "points", "current", x[None])]
    if not np.isfinite(probe.projection).all():
        return marks
    # Inside S the cone is {0}, so the one that explains the projection is shown.
    apex, label = (x, "normal cone") if len(probe.cone) else (probe.projection, "normal cone at Π")
    tips = apex + 0.16 * problem.widths.min() * geometry.normal_cone(problem, apex)[:6]
    wedges = np.array([[apex, a, a + b - apex, b] for a, b in combinations(tips, 2)])
    rays = np.array([[apex, tip] for tip in tips])
    return layers(
        Layer(label, "polygons", "cone", wedges)
        if len(wedges)
        else Layer(label, "arrows", "cone", rays),
        Layer("-F(x)", "arrows", "gradient", np.array([[x, target]])),
        Layer("projecting", "segments", "projection", np.array([[target, probe.projection]])),
        points_layer("x - F(x)", "trial", target[None]),
        points_layer("Π(x - F(x))", "projection", probe.projection[None]),
        None
        if probe.maximiser is None
        else points_layer("gap's maximiser", "incumbent", probe.maximiser[None]),
        *marks,
    )
