"""The scene of the interval method: a frame a round, with the boxes that are left."""

from itertools import pairwise
from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.result import Result
from vipcore.solvers.interval.records import MOST_DRAWN, TESTS, IntervalStep, Reason, sampled
from vipview.scene import FOREVER, Chart, Frame, Scene, Shape
from vipview.scenes import common
from vipview.scenes.common import Marks
from vipview.scenes.interval_faces import Faces
from vipview.scenes.interval_sides import Sides, has_length, is_side, sides_of, without_margins
from vipview.scenes.interval_words import SHAVING, STYLES, frame_of

_MOST_FRAMES = 80
_MOST_LASTING = 4000  # boxes that stay in the picture once they are drawn
_SPECK = 5e-3  # of the window: a smaller box is also marked by a point
_MARGIN = 0.02  # of the window: so much around a solution is never shaded
_MOST_MARGINS = 200
_CLEARANCE = 0.015  # of the window: the first box is drawn so much larger, clear of the boundary
_LABELS = {
    "just-discarded": "removed by the sign test",
    "newton-discarded": "removed by the Newton test",
    "outside": "outside S, or F undefined",
    "sign-shaved": "shaved by the sign test",
    "shaved": "shaved by the Newton test",
}
_TAGS = {
    "just-discarded": "sign test",
    "newton-discarded": "Newton test",
    "outside": "outside",
    "sign-shaved": "shaved: sign test",
    "shaved": "shaved: Newton test",
}


class _BoxMarks:
    """Boxes of one kind, cut to the view, with points for those too small to see."""

    def __init__(
        self, result: Result, label: str, style: str, small_label: str, shape: Shape = "boxes"
    ) -> None:
        self.boxes, self.specks = Marks(label, shape, style), Marks(small_label, "points", style)
        self._limits, self._widths = common.reach(result.problem), result.problem.widths

    def add(self, boxes: Array, first: int, last: int | None = None) -> None:
        boxes = np.nan_to_num(boxes).clip(*self._limits)
        small = (boxes[:, 1] - boxes[:, 0] < _SPECK * self._widths).all(axis=1)
        self.boxes.add(boxes[~small], first, last)
        self.specks.add(boxes[small].mean(axis=1), first, last)


def _is_whole(boxes: Array, start: IntervalStep) -> Array:
    """Which boxes are still the one that the search started from."""
    if start.noun != "box" or len(start.waiting) != 1:
        return np.zeros(len(boxes), dtype=bool)
    return np.asarray((boxes == start.waiting).all(axis=(1, 2)))


def scene(result: Result) -> Scene:
    """A frame for each round, with what it removed, by which test, and what it left."""
    steps = cast(list[IntervalStep], result.steps)
    noun = steps[0].noun
    shown = common.thinned(len(steps), most=_MOST_FRAMES)
    if steps[0].cases and steps[0].left and result.problem.set.hull[1].size:
        return _scene_of_faces(result, steps, shown)
    waiting = _BoxMarks(result, f"{noun} to test", "open", f"tiny {noun}")
    sides = Marks("side to test", "segments", "open-side")
    clearance = _CLEARANCE * result.problem.widths * [[-1], [1]] * (result.problem.n == 2)
    proved = _BoxMarks(result, "holds solutions", "proved", "proved")
    # In many variables, most of a box around a slanted side lies outside S.
    is_cut = result.problem.n > 3 and result.problem.set.general_count > 0
    shape: Shape = "regions" if is_cut else "boxes"
    undecided = _BoxMarks(result, "undecided", "undecided", "undecided spot", shape)
    findings, end = result.outcome.details, len(shown) - 1
    share = max(1, _MOST_LASTING // len(steps))
    removals = _Removals(result, share)
    frames = []
    for index, step in enumerate(steps):
        k, pieces = int(np.searchsorted(shown, index)), sides_of(result.problem, step)
        if noun == "box" or shown[k] == index:
            removals.add(step, pieces, k)
        if shown[k] == index:
            frames.append(frame_of(step, pieces, index))
        if shown[k] == index and not (findings and k == end):
            boxes = step.waiting + _is_whole(step.waiting, steps[0])[:, None, None] * clearance
            waiting.add(boxes[~pieces.is_piece], k)
            sides.add(pieces.waiting[has_length(pieces.waiting)], k)
        proved.add(step.proved, k, FOREVER)
        if not findings or k < end:
            undecided.add(sampled(step.undecided, share), k, end - 1 if findings else FOREVER)
    for region in findings.regions if findings else ():
        if noun == "box" or region.reason is not Reason.CONTINUUM:
            undecided.add(region.boxes, end, FOREVER)
    left = {"left": [steps[index].left for index in shown]}
    charts = [Chart("Boxes left" if noun == "box" else "Faces left", dict(left), better="lower")]
    marks = [removals.earlier, *removals.fresh.values(), removals.earlier_sides, sides]
    marks += [*removals.shaved_sides.values(), removals.sides]
    marks += [layer for kind in (waiting, undecided, proved) for layer in (kind.boxes, kind.specks)]
    captions = [common.thinning_caption(len(shown), len(steps))]
    region = result.problem.set
    is_overlapping = region.curved or len(region.d) or (region.general_count and region.n > 2)
    if noun == "box" and is_overlapping:
        captions.append("Boxes around a slanted or curved side overlap the others.")
    if noun == "box" and any(s.left > MOST_DRAWN or len(s.discarded) > share for s in steps):
        captions.append("Where a round has very many boxes, a sample is drawn.")
    return common.run_scene(result, marks, frames, charts, caption=" ".join(filter(None, captions)))


def _scene_of_faces(result: Result, steps: list[IntervalStep], shown: list[int]) -> Scene:
    cases = [step.cases for step in steps if step.cases]
    points = np.reshape([solution.x for solution in result.solutions], (-1, result.problem.n))
    faces = Faces(result.problem, cases[0].rows, points)
    frames = [Frame("The faces of S", faces.opening(), steps[0].evaluations, lines=steps[0].lines)]
    for before, index in pairwise(shown):
        text, step = faces.round(cases[before + 1 : index + 1], len(frames)), steps[index]
        event = "proved" * bool(len(step.proved))
        frames.append(Frame(f"Round {index}", text, step.evaluations, event, lines=step.lines))
    return common.run_scene(result, faces.marks, frames, [])


class _Removals:
    """What the tests removed: by test on the frame that does it, and in grey afterwards.

    A box is removed for one case of its constraints, and a solution may lie on its edge or belong
    to another case. So a margin around each solution is left unshaded.
    """

    def __init__(self, result: Result, most: int) -> None:
        problem = result.problem
        self.earlier = Marks("discarded", "boxes", "discarded")
        self.fresh = {
            style: Marks(label, "boxes", style, tag=_TAGS[style])
            for style, label in _LABELS.items()
        }
        self.sides = Marks("removed from a side", "segments", "removed-side", tag="removed")
        self.shaved_sides = {
            style: Marks(f"side {_LABELS[style]}", "segments", f"{style}-side", tag=_TAGS[style])
            for style in SHAVING.values()
        }
        self.earlier_sides = Marks("discarded side", "segments", "discarded-side")
        found = [s.x[None] if s.continuum is None else s.continuum for s in result.solutions]
        points = sampled(np.vstack([np.empty((0, problem.n)), *found]), _MOST_MARGINS)
        self._margins = points[:, None] + _MARGIN * problem.widths * [[-1], [1]]
        self._limits = common.reach(problem)
        # In space or in a slice, old boxes would cover the open ones behind them.
        self._most, self._is_flat = most, problem.n <= 2

    def add(self, step: IntervalStep, sides: Sides, frame: int) -> None:
        for place, test in enumerate(TESTS):
            boxes = sampled(step.discarded[step.discarded_by == place], self._most)
            note = f"Removed by {test.value}."
            self._add(boxes, STYLES[test], note, step, frame)
            self._add_sides(self.sides, sides.removed[sides.removed_by == place], note, frame)
        for test, style in SHAVING.items():
            place, note = TESTS.index(test), f"No solution is here, so it is {_LABELS[style]}."
            shaved = sampled(step.shaved[step.shaved_by == place], self._most // 2 + 1)
            self._add(
                _without(*shaved.clip(*self._limits).swapaxes(0, 1)), style, note, step, frame
            )
            segments = sides.shaved[sides.shaved_by == place]
            self._add_sides(self.shaved_sides[style], segments, note, frame)

    def _add_sides(self, marks: Marks, segments: Array, note: str, frame: int) -> None:
        segments = without_margins(sampled(segments, self._most), self._margins)
        marks.add(segments, frame, notes=[note] * len(segments))
        self.earlier_sides.add(segments, frame + 1, FOREVER)

    def _add(self, boxes: Array, style: str, note: str, step: IntervalStep, frame: int) -> None:
        boxes = np.nan_to_num(boxes).clip(*self._limits)
        for margin in self._margins if len(boxes) else ():
            meets = ((boxes[:, 0] < margin[1]) & (margin[0] < boxes[:, 1])).all(axis=1)
            if meets.any():
                rest = _without(boxes[meets], margin[None]) if self._is_flat else boxes[:0]
                boxes = np.concatenate([boxes[~meets], rest])
        is_piece = is_side(boxes) & (step.noun == "box")
        has_size = (boxes[:, 0] != boxes[:, 1]).any(axis=1) | (boxes.shape[2] != 2)
        areas, notes = boxes[has_size & ~is_piece], [note] * len(boxes)
        self.fresh[style].add(areas, frame, notes=notes)
        # A face's box also covers its edges, which may stay.
        if step.noun == "box" and self._is_flat:
            self.earlier.add(areas, frame + 1, FOREVER, notes=notes)


def _without(boxes: Array, holes: Array) -> Array:
    """Boxes that make up what is left of each box when its hole is cut out of it."""
    rest, pieces = boxes.copy(), []
    holes = holes.clip(boxes[:, :1], boxes[:, 1:])
    for axis in range(boxes.shape[2]):
        for side in (0, 1):
            slab = rest.copy()
            slab[:, 1 - side, axis] = rest[:, side, axis] = holes[:, side, axis]
            pieces.append(slab[slab[:, 1, axis] > slab[:, 0, axis]])
    return np.concatenate(pieces)
