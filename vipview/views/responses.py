"""The best responses of two players who choose a number each."""

from typing import Any

import numpy as np
from contourpy import contour_generator

from vipcore.arrays import Array
from vipcore.picture import Game
from vipcore.problem import Problem
from vipview.drawing import Axis, Drawing, Shapes, Words
from vipview.scene import Scene
from vipview.views.common import placed

_GRID = 161
_LOOKS = (
    ("series-0", 8.0),
    ("contact", 3.0),
)  # the wider shows beneath the other where they meet


def response_plot(scene: Scene, game: Game, points: Array) -> Drawing:
    problem = scene.problem
    low, high = problem.window
    found = points[len(points) - len(scene.solutions) :]
    low, high = np.vstack([low, found]).min(axis=0), np.vstack([high, found]).max(axis=0)
    low, high = low - 0.04 * (high - low), high + 0.04 * (high - low)
    ticks = np.linspace(low, high, _GRID).T
    grid = placed(*np.meshgrid(*ticks, indexing="ij"))
    flat = grid.reshape(-1, 2)
    excess, normals = _constraints(problem, flat)
    cell = (high - low) / (_GRID - 1)
    # In cells of the grid: how far each point is outside S.
    outside = (excess / np.maximum(np.abs(normals) @ cell, 1e-300)).max(axis=1, initial=-1.0)
    outside = np.nan_to_num(outside, nan=1.0).reshape(_GRID, _GRID)
    rings: Any = contour_generator(ticks[0], ticks[1], outside.T).filled(-np.inf, 0)[0]
    shapes = [Shapes("areas", "feasible", ring, "$S$") for ring in rings]
    for segments in (layer.data for layer in scene.layers if layer.style == "continuum"):
        widths = np.full(len(segments), 17)
        shapes.append(Shapes("lines", "solution", segments, "a continuum of solutions", widths))
    F = problem.evaluate(flat)
    for name, own, (style, width) in zip(game.names, game.variables, _LOOKS, strict=True):
        residual = _residual(F[:, own], excess, normals[:, :, own], high[own] - low[own])
        lines: Any = contour_generator(ticks[0], ticks[1], residual.reshape(_GRID, -1).T).lines(0)
        curve = np.vstack([np.empty((0, 2)), *(np.vstack([x, [np.nan] * 2]) for x in lines)])
        nearest = tuple(np.nan_to_num((curve - low) / cell).round().astype(int).T)
        curve[outside[nearest] > 1.01] = np.nan
        is_best = _is_best(F[:, own].reshape(_GRID, _GRID), outside, own)[nearest]
        label = "best response of " + name.replace("$", r"\$")
        best = np.where(is_best[:, None], curve, np.nan)
        shapes.append(Shapes("lines", style, best, label, sizes=np.full(1, width)))
        if np.isfinite(rest := np.where(is_best[:, None], np.nan, curve)).sum() > 12:
            shapes.append(Shapes("lines", "ghost", rest, "stationary, but not best"))
    played = points[: len(points) - len(found)]
    reached = np.tri(len(points), len(played), dtype=bool)[:, :, None]
    if any(layer.shape == "path" for layer in scene.layers):
        trail = np.where(
            reached, played, played[np.minimum(range(len(points)), len(played) - 1), None]
        )
        shapes.append(Shapes("lines", "trail", trail[:, None]))
    if single := [each.x for each in scene.solutions if each.continuum is None]:
        stars = np.array(single)
        notes = Words(["({}, {})"] * len(stars), stars.ravel(), digits=5)
        shapes.append(Shapes("points", "solution", stars[:, None], "solution", notes=notes))
    shapes.append(Shapes("points", "best", points[:, None, None], "current point"))
    titles = dict(zip(game.variables, game.names, strict=True))
    across, up = (
        Axis.between(
            low[k], high[k], name if titles[k] == name else f"{name}, chosen by {titles[k]}"
        )
        for k, name in enumerate(problem.variables)
    )
    caption = "The equilibria are where the two curves meet."
    if any(each.style == "ghost" for each in shapes):
        caption += " A solution on a dotted part is none: a player gains by a large move."
    if problem.set.kind != "moving" and (len(problem.set.d) or problem.set.general_count):
        caption += (
            " Where they run together along a shared constraint, the solution is the variational "
            "equilibrium: the one at which both players value that constraint alike."
        )
    return Drawing(
        "responses", low.tolist(), high.tolist(), shapes, axes=(across, up), caption=caption
    )


def _constraints(problem: Problem, points: Array) -> tuple[Array, Array]:
    """g(x) and its gradient in the free variables for all g <= 0, with an equality as two."""
    region = problem.set
    levels, rows = (
        points @ region.E.T - region.d,
        np.broadcast_to(region.E, (len(points), *region.E.shape)),
    )
    return (
        np.hstack([region.inequalities(points), levels, -levels]),
        np.hstack([region.normals(points), rows, -rows]),
    )


def _residual(F: Array, excess: Array, slopes: Array, length: float) -> Array:
    """One player's natural map, x - Π(x - F), on the interval that the other's choice leaves."""
    beyond = excess / slopes  # how far x is above the place where each constraint is tight
    above_upper = np.where(slopes > 0, beyond, -np.inf).max(axis=1, initial=-np.inf)
    above_lower = np.where(slopes < 0, beyond, np.inf).min(axis=1, initial=np.inf)
    finite = np.abs(F[np.isfinite(F)])
    push = F * length / (2 * (np.median(finite) if finite.any() else 1.0) or finite.max())
    return np.maximum(above_upper, np.minimum(push, above_lower))


def _is_best(F: Array, outside: Array, own: int) -> Array:
    """Whether each point has the player's least cost, the integral of F, to within a cell."""
    cost = np.nancumsum(F, axis=own) - np.nan_to_num(F) / 2
    least = np.where((outside <= 0) & np.isfinite(F), cost, np.inf).min(axis=own, keepdims=True)
    # The curve passes up to half a cell from a grid point, in the other's variable too.
    drift = np.ptp(np.gradient(cost, axis=1 - own), axis=own, keepdims=True)
    return ~(cost > least + 2 * np.abs(F) + np.abs(np.gradient(F, axis=own)) + 0.6 * drift)
