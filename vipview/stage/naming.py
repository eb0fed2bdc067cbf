"""What a picture says of single points: their true coordinates, and why a solution is one."""

from typing import Any

import numpy as np

from vipcore import wording
from vipcore.analysis.facts import without_noise
from vipcore.analysis.normals import normals_at
from vipcore.arrays import Array
from vipcore.verification.solution import Solution
from vipview.answer.listing import MOST_LISTED
from vipview.scene import Scene
from vipview.stage.picture import Label, Outline
from vipview.stage.plane import Plane

_MOST_NAMED = 8  # solutions; the names of more would cover the picture
_MOST_CORNERS = 9
_MOST_NORMALS = 6
_ARROW = 0.17  # of the picture: the longest arrow at a chosen solution
_ON_PLANE = 1e-3  # of the window


def coordinates(x: Array, spans: Array) -> str:
    """A point as it is written in a picture."""
    return wording.point(np.where(np.abs(x) < 1e-6 * spans, 0, x), digits=3).replace("-", "−")


def labels_of(scene: Scene, plane: Plane, outline: Outline) -> list[Label]:
    """On a tilted plane the axes say nothing, so points are named: the most telling first."""
    if plane.aligned:
        return []
    isolated = [each.x for each in (*scene.solutions, *scene.known) if each.continuum is None]
    named = [("", x) for x in isolated if plane.remoteness(x[None])[0] < _ON_PLANE][:_MOST_NAMED]
    starts = [layer.data[0] for layer in scene.layers if layer.style == "start" and len(layer.data)]
    named += [("start ", x) for x in starts[:1]]
    if plane.is_slice:
        named += [("", x) for x in (() if plane.anchors is None else plane.anchors)]
    else:
        named += [("", plane.from_plane(at)) for at in _corners(plane, outline)]
    labels: dict[str, Label] = {}
    middle, span = (plane.low + plane.high) / 2, plane.high - plane.low
    for noun, x in named:
        at, text = plane.to_plane(x), coordinates(x, 10 * plane.spans)
        side = np.sign(np.round((at - middle) / span, 1))
        labels.setdefault(text, Label(at.tolist(), noun + text, side.tolist()))
    return list(labels.values())


def _corners(plane: Plane, outline: Outline) -> Array:
    shape = outline.faces if plane.dimension == 3 else outline.area
    corners = np.reshape([] if shape is None else shape, (-1, plane.dimension))
    margin = 1e-5 * (plane.high - plane.low)
    corners = corners[
        ((corners > plane.low + margin) & (corners < plane.high - margin)).all(axis=1)
    ]
    distinct = np.unique((corners / margin / 100).round(), axis=0, return_index=True)[1]
    return corners[distinct] if len(distinct) <= _MOST_CORNERS else corners[:0]


def choices_of(scene: Scene, plane: Plane) -> list[dict[str, Any]]:
    """For each solution that can be chosen, its place and the arrows that show why it is one."""
    return [
        {"at": plane.to_plane(solution.x).tolist(), "arrows": _arrows(scene, solution, plane)}
        for solution in scene.solutions[:MOST_LISTED]
    ]


def _arrows(scene: Scene, solution: Solution, plane: Plane) -> list[dict[str, Any]]:
    """The heads of -F and of the terms that add up to it, all on one scale."""
    if not solution.multipliers or not (F := without_noise(scene.problem, solution)).any():
        return []
    span, normals = plane.high - plane.low, normals_at(scene.problem, solution) or []
    vectors = np.array([-F, *(each.multiplier * each.vector for each in normals)]) @ plane.basis
    sizes = np.linalg.norm(vectors / span, axis=1)
    if not np.abs(vectors[0]).max() > 1e-9 * np.abs(F).max():
        return []  # -F is at right angles to the picture
    texts = ["$−F$", *(f"{wording.number(each.multiplier)} × normal" for each in normals)]
    heads = plane.to_plane(solution.x) + _ARROW / sizes.max() * vectors
    largest = 1 + np.argsort(-sizes[1:])[:_MOST_NORMALS]
    shown = [0, *largest[sizes[largest] > 0.02 * sizes.max()]]
    return [{"head": heads[i].tolist(), "text": texts[i]} for i in shown]
