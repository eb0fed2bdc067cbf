"""A family u[i] as a curve over its bounds, and u[i, j] as a membrane."""

from itertools import product
from typing import NamedTuple

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.tree.names import as_entry, entry_name
from vipcore.picture import Chart
from vipcore.problem import Problem
from vipview.drawing import Axis, Drawing, Shapes, Words, shading
from vipview.scene import Scene
from vipview.views.chart import chart_drawing
from vipview.views.common import final_states, index_axis, placed, span_of

_TOUCHING = 1e-7  # of the picture's height
_LONGEST_FORCE = 0.13  # likewise; it fits the margin above the highest point
_MANY = 10  # variables, above which a family is a curve even if no formula runs over its index


class Family(NamedTuple):
    """Variables that are all the entries of one vector or matrix."""

    stem: str
    ranges: list[range]
    order: Array  # the variables' indices, in the family's shape


class _States(NamedTuple):
    """What a curve and a membrane both show."""

    family: Family
    indices: list[Array]  # along each axis, with those of the boundary
    heights: Array  # there
    u: Array  # at the variables alone
    bounds: list[Array]
    contact: Array  # (states, n)
    forces: Array  # F, where the largest at the end of the run is 1
    notes: Words
    span: tuple[float, float]  # of the heights in view


def family_of(problem: Problem) -> Family | None:
    entries = {as_entry(name): k for k, name in enumerate(problem.variables)}
    known = [entry for entry in entries if entry]
    if len(known) < max(problem.n, 3) or len({(stem, len(at)) for stem, at in known}) > 1:
        return None
    stem = known[0][0]
    ranges = [
        range(min(axis), max(axis) + 1) for axis in zip(*(at for _, at in known), strict=True)
    ]
    shape = [len(each) for each in ranges]
    if np.prod(shape) != problem.n or min(shape) < 2:
        return None
    return Family(stem, ranges, np.reshape([entries[stem, at] for at in product(*ranges)], shape))


def suits(problem: Problem) -> bool:
    if problem.picture is not None:
        return isinstance(problem.picture, Chart)
    return problem.model.is_compact and family_of(problem) is not None


def leads(problem: Problem) -> bool:
    is_indexed = any(item.loops for item in problem.model.compact.components)
    is_shape = problem.set.kind == "box" and (is_indexed or problem.n > _MANY)
    return problem.picture is not None or is_shape


def draw(scene: Scene, points: Array) -> Drawing:
    problem = scene.problem
    ends = final_states(scene)
    if isinstance(problem.picture, Chart):
        return chart_drawing(problem.picture, points, ends)
    family = family_of(problem)
    assert family is not None
    bounds = [end[family.order] for end in (problem.set.lower, problem.set.upper)]
    u, F = points[:, family.order], problem.evaluate(points)[:, family.order]
    indices, heights = _with_boundary(problem, family, points)
    # The obstacle's peak is kept in sight, however far above it the curve lies.
    seen = [heights[ends], np.clip(u, *(end[family.order] for end in problem.window))]
    low, high = span_of([*seen, bounds[0].max(), bounds[1].min()], 0.2 if u.ndim == 2 else 0.02)
    touches = [np.abs(u - bound) <= _TOUCHING * (high - low) for bound in bounds]
    largest = np.nan_to_num(np.abs(F), posinf=0).reshape(len(F), -1).max(axis=1)
    # At a solution that touches nothing F is rounding noise, which must not be magnified.
    unit = largest[ends].max() if largest[ends].max() > 1e-6 * largest.max() else largest.max()
    forces = np.clip(F / (unit if unit > 1e-9 * (high - low) else np.inf), -1.5, 1.5)
    numbers = np.stack([u, np.where(np.abs(forces) < 1e-7, 0, F)], axis=-1).reshape(len(u), -1)
    names = np.array(problem.variables)[family.order].ravel()
    notes = Words([f"{name} = {{}}, F = {{}}" for name in names], numbers, digits=5)
    view = _curve if u.ndim == 2 else _membrane
    contact = np.logical_or(*touches).reshape(len(u), -1)
    return view(_States(family, indices, heights, u, bounds, contact, forces, notes, (low, high)))


def _with_boundary(problem: Problem, family: Family, points: Array) -> tuple[list[Array], Array]:
    """The indices and the heights, with the boundary values such as u[0] that are defined."""
    wider = [np.arange(each.start - 1, each.stop + 1) for each in family.ranges]
    heights = np.full((len(points), *map(len, wider)), np.nan)
    heights[(slice(None), *[slice(1, -1)] * len(wider))] = points[:, family.order]
    graph, nodes = problem.definitions.lowered()
    rim = {
        place: nodes[name]
        for place in np.ndindex(heights.shape[1:])
        if (name := entry_name(family.stem, [w[i] for w, i in zip(wider, place, strict=True)]))
        in nodes
        and name not in problem.variables
    }
    if rim:
        values = VectorFunction(graph, [*rim.values()], problem.n)(points)
        heights[(slice(None), *np.transpose([*rim]))] = values
    if len(wider) == 2:  # a five-point formula never names the corners
        for i, j in product((0, -1), repeat=2):
            beside = heights[:, -2 if i else 1, j] + heights[:, i, -2 if j else 1]
            heights[:, i, j] = np.where(np.isnan(heights[:, i, j]), beside / 2, heights[:, i, j])
    for axis, indices in enumerate(wider, 1):
        is_known = np.isfinite(np.moveaxis(heights, axis, 0)).reshape(len(indices), -1).any(axis=1)
        is_known[1:-1] = True
        heights, wider[axis - 1] = heights.compress(is_known, axis), indices[is_known]
    return wider, heights


def _curve(states: _States) -> Drawing:
    family, indices, heights, u, bounds, contact, forces, notes, span = states
    i, (low, high) = np.array(family.ranges[0], dtype=float), span
    left, right = indices[0][0] - 0.5, indices[0][-1] + 0.5
    shapes = []
    outside = low - (high - low), high + (high - low)
    for bound, far, name in zip(bounds, outside, ("lower", "upper"), strict=True):
        if np.isfinite(bound).any():
            edge = placed(np.r_[i[0], i, i[-1]], np.r_[far, bound.clip(*outside), far])
            shapes.append(Shapes("areas", "obstacle", edge, f"{name} bound"))
    dots, size = placed(i, u)[:, :, None], min(11, 3 + 150 / len(i))
    tips = placed(i, u + _LONGEST_FORCE * (high - low) * forces)[:, :, None]
    pushes = np.concatenate([dots, tips], axis=2)
    shapes += [
        Shapes("arrows", "holding", pushes, "$F$", sizes=np.full(len(i), size / 5)),
        Shapes("lines", "curve", placed(indices[0], heights)[:, None], f"${family.stem}$"),
        Shapes("points", "curve", dots, sizes=np.full(len(i), 0.6 * size), notes=notes),
        Shapes("points", "contact", dots, "on its bound", sizes=size * contact),
    ]
    axes = index_axis(left, right, "index"), Axis.between(low, high, family.stem)
    caption = (
        "F is the force that holds each point in place. At a solution only a bound exerts any."
    )
    return Drawing("profile", [left, low], [right, high], shapes, axes=axes, caption=caption)


def _membrane(states: _States) -> Drawing:
    family, indices, heights, u, bounds, contact, forces, notes, span = states
    inner = np.meshgrid(*family.ranges, indexing="ij")
    whole = np.meshgrid(*indices, indexing="ij")
    shades, ramp = shading(heights.reshape(len(u), -1), family.stem, *span)
    lower, upper = (
        [Shapes("sheet", "obstacle", placed(*inner, np.clip(bound, *span)), f"{name} bound")]
        if np.isfinite(bound).any()
        else []
        for bound, name in zip(bounds, ("lower", "upper"), strict=True)
    )
    reach = span[0] - (span[1] - span[0]), span[1] + (span[1] - span[0])
    sheet = placed(*whole, heights.clip(*reach))
    skin = Shapes(
        "sheet", "mesh", sheet, f"${family.stem}$", shades=shades, opacity=np.full(1, 0.62)
    )
    largest = min(18, 170 / max(u.shape[1:]))
    sizes = largest * (0.25 + 0.75 * np.sqrt(np.abs(forces.reshape(len(u), -1)).clip(0, 1)))
    dots = placed(*inner, u.clip(*reach)).reshape(len(u), -1, 1, 3)
    touching = Shapes("points", "pressed", dots, "on its bound", sizes * contact, notes=notes)
    low, high = ([float(each[end]) for each in indices] for end in (0, -1))
    return Drawing(
        "profile",
        [*low, span[0]],
        [*high, span[1]],
        [*lower, skin, *upper, touching],
        axes=(
            index_axis(low[0], high[0], "first index"),
            index_axis(low[1], high[1], "second index"),
        ),
        equal_scales=True,
        ramp=ramp,
        caption="A dot marks a point of contact, and its size shows the force F there.",
    )
