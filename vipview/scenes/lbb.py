"""The scene of the Lipschitzian branch and bound method."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.result import Result
from vipcore.solvers.lbb import LBB, SINGLE_SPLITS
from vipcore.solvers.lbb.cover import Cover
from vipcore.solvers.lbb.rectangles import LBBStep, Verdict
from vipcore.wording import number
from vipview.scene import Chart, Frame, Layer, Scene, Tree
from vipview.scenes import common
from vipview.scenes.common import Marks
from vipview.scenes.lbb_words import Narrator, Stretch

_OPEN = "open rectangle"
_MOST_WAVES = 36  # frames after the single splits
_MOST_NOTES = 5000  # discarded rectangles, the oldest, that say why when they are pointed at
_SHORTEST_CUT = 0.01  # of the first rectangle; in smaller ones a cut would hide their colour


def scene(result: Result) -> Scene:
    """A frame for each of the first steps, and then one for each wave of splits."""
    solver, stretches = cast(LBB, result.solver), _stretches(cast(list[LBBStep], result.steps))
    narrator, last = Narrator(result), stretches[-1].last
    frames = [
        Frame(
            narrator.title(stretch),
            narrator.sentence(stretch),
            stretch.last.evaluations,
            narrator.event(stretch),
            lines=tuple(dict.fromkeys(line for step in stretch.steps for line in step.lines)),
            action=_action(stretch),
            x=stretch.last.x,
        )
        for stretch in stretches
    ]
    captions = [
        solver.describe_constant(last.constant),
        "Point at a discarded one to read why." * (last.cover.dimension <= 2),
    ]
    loop = solver.loop()
    if result.settings.merit != "natural":  # only the natural residual is rescaled
        loop = replace(
            loop, lines={key: text for key, text in loop.lines.items() if key != "rescale"}
        )
    return common.run_scene(
        result,
        [*_subdivision(stretches, narrator), *_marks(stretches, solver)],
        frames,
        _charts([stretch.last for stretch in stretches]),
        # Many small rectangles close in on each solution, and a solid star would hide them.
        "solution-outline" if solver.find == "all" and last.cover.dimension == 2 else "solution",
        tree=Tree(_OPEN, last.rectangles["parent"][: 2 * last.splits + 1]),
        caption=" ".join(filter(None, captions)),
        loop=loop,
    )


def _stretches(steps: Sequence[LBBStep]) -> list[Stretch]:
    """The steps of each frame. Waves grow geometrically, and the last step stands alone."""
    ends = np.arange(1, len(steps) + 1)
    if len(steps) > SINGLE_SPLITS + _MOST_WAVES + 2:
        waves = np.geomspace(SINGLE_SPLITS + 2, len(steps) - 1, _MOST_WAVES).round().astype(int)
        ends = np.unique([*ends[: SINGLE_SPLITS + 1], *waves, len(steps)])
    starts = [0, *ends[:-1].tolist()]
    return [
        Stretch(steps[start:end], steps[start - 1] if start else None)
        for start, end in zip(starts, ends.tolist(), strict=True)
    ]


def _subdivision(stretches: Sequence[Stretch], narrator: Narrator) -> list[Layer]:
    """Each rectangle while it is open, on the frames that halve or discard it, and afterwards."""
    final = stretches[-1].last
    cover, size = final.cover, 2 * final.splits + 1
    corners, gone = (final.rectangles[column][:size] for column in ("corners", "discarded"))
    splits = [stretch.last.splits for stretch in stretches]
    first = np.searchsorted(splits, (np.arange(size) + 1) // 2)
    last = np.searchsorted(splits, final.rectangles["closed"][:size]) - 1
    rows, fell = np.flatnonzero(gone), first[gone]
    notes = [narrator.note(int(row)) if i < _MOST_NOTES else "" for i, row in enumerate(rows)]
    basis = None if cover.basis is None else (cover.origin, cover.basis)
    boxes = partial(Layer, shape="boxes", basis=basis)
    fallen = partial(boxes, data=corners[rows], notes=notes)
    # The upper half of each split, and the face that it shares with the lower half.
    uppers = np.arange(2, size, 2)
    faces, at = np.stack([corners[uppers, 0], corners[uppers - 1, 1]], axis=1), first[uppers]
    is_alone = np.bincount(at, minlength=len(splits))[at] == 1
    parents, alone = final.rectangles["parent"][uppers[is_alone]], at[is_alone]
    staying = np.flatnonzero(~gone & np.isin(first, alone) & (np.arange(size) > 0))
    kept = partial(boxes, data=corners[staying], first=first[staying], last=first[staying])
    drawn = [
        kept("half that stays open", style="staying", tag="stays"),
        fallen("just discarded", style="just-discarded", first=fell, last=fell, tag="goes"),
        boxes(_OPEN, style="open", data=corners, first=first, last=last),
        boxes("just halved", style="halved", data=corners[parents], first=alone, last=alone),
    ]
    # In space or in a slice, these would cover the open boxes behind them.
    if cover.dimension <= 2:
        drawn.insert(0, fallen("discarded", style="discarded", first=fell + 1))
        lengths = corners[uppers, 1] - corners[uppers, 0]
        seen = (lengths >= _SHORTEST_CUT * (cover.box[1] - cover.box[0])).all(axis=1) | is_alone
        drawn.append(boxes("", style="cut", data=faces[seen], first=at[seen], last=at[seen]))
    if corners.shape[2] == 1 and basis is None:
        teeth = _saw_teeth(corners, *(final.rectangles[c][:size] for c in ("values", "constant")))
        until = np.where(gone, first, last)
        drawn.append(Layer("lowest that θ can be", "graph", "bound", teeth, first, until))
    return drawn


def _saw_teeth(corners: Array, values: Array, constants: Array) -> Array:
    """Lines of slope ±L from each interval's control points, down to where they meet or end."""
    xs = np.column_stack([corners[:, 0], corners.mean(axis=1), corners[:, 1]])
    with np.errstate(all="ignore"):
        values, L = np.where(np.isfinite(values), values, np.nan), constants[:, None]
        # An end at which θ is not known lies on the line from the centre.
        values = np.where(np.isnan(values), values[:, [1]] - L * np.abs(xs - xs[:, [1]]), values)
        teeth = np.empty((len(xs), 5, 2))
        teeth[:, ::2, 0], teeth[:, ::2, 1] = xs, values
        meeting = (xs[:, :2] + xs[:, 1:] - np.diff(values) / L) / 2
        # Under too small an L the lines do not meet between the points.
        meeting = np.clip(meeting, xs[:, :2], xs[:, 1:])
        falls = values[:, :2] - L * (meeting - xs[:, :2]), values[:, 1:] - L * (xs[:, 1:] - meeting)
    teeth[:, 1::2, 0], teeth[:, 1::2, 1] = meeting, np.maximum(*falls)
    return np.where(np.isfinite(teeth), teeth, np.nan)


def _marks(stretches: Sequence[Stretch], solver: LBB) -> list[Marks]:
    discs = Marks("no solution nearer to $c$", "polygons", "excluded")
    controls = Marks("point $c$", "points", "control", tag="$c$")
    polish = Marks("Newton polish", "arrows", "trial")
    best = Marks("best point", "points", "incumbent", tag="best")
    for k, stretch in enumerate(stretches):
        step = stretch.last
        if solver.find == "first":
            best.add([step.x], k, ids=[0], notes=[f"θ = {number(step.value)}"])
        if len(stretch.steps) == 1 and step.path is not None:
            polish.add_path(step.path, k)
        for row in stretch.rows if stretch.splits <= 1 else ():
            box, values = step.rectangles["corners"][row], step.rectangles["values"][row]
            if step.rectangles["verdict"][row] == Verdict.OUTSIDE:
                continue
            places, known = np.array([box[0], box.mean(axis=0), box[1]]), np.isfinite(values)
            points = step.cover.nearest(places[known])
            controls.add(points, k, notes=[f"θ = {number(value)}" for value in values[known]])
            if step.cover.dimension == 2:
                radii = values[known] / step.rectangles["constant"][row]
                if step.rectangles["verdict"][row] == Verdict.RESCALED:  # θ_R clears all of it
                    radii = np.full(len(radii), np.linalg.norm(box[1] - box[0]))
                discs.add(_discs(step.cover, box, points, radii), k)
    return [discs, controls, polish, best]


def _discs(cover: Cover, box: Array, centres: Array, radii: Array) -> Array:
    """The part of each disc that lies in the rectangle, since L may hold only there."""
    angles, circle = np.linspace(0, 2 * np.pi, 97), np.zeros((97, box.shape[1]))
    circle[:, cover.box[1] > cover.box[0]] = np.column_stack([np.cos(angles), np.sin(angles)])
    centres, slack = cover.to_u(centres), 1e-9 * (box[1] - box[0])
    inside = ((box[0] - slack <= centres) & (centres <= box[1] + slack)).all(axis=1) & (radii > 0)
    return cover.to_x((centres[inside, None] + radii[inside, None, None] * circle).clip(*box))


def _action(stretch: Stretch) -> Array | None:
    """The corners of the rectangles that a frame is about, or the path of its polish."""
    step = stretch.last
    if not stretch.splits:
        return step.path
    boxes = step.rectangles["corners"][stretch.parents]
    low, high = boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)
    if step.cover.basis is None:
        return np.array([low, high])
    others = np.eye(len(low), dtype=bool)
    corners = [low, high, *np.where(others, high, low), *np.where(others, low, high)]
    return step.cover.to_x(np.array(corners))


def _charts(steps: Sequence[LBBStep]) -> list[Chart]:
    def shown(values: list[float]) -> Array:
        return np.where(np.isfinite(values), values, np.nan)

    bounds: dict[str, Sequence[float] | Array] = {
        "upper": shown([step.value for step in steps]),
        "lower": shown([step.lower_bound for step in steps]),
    }
    volumes = [step.volume for step in steps]
    return [
        Chart("Share still open", {"of the first rectangle": volumes}, log=True, better="lower"),
        Chart("Bounds on the least $θ$", bounds),
    ]
