"""The scene of the interval method: a frame a round, with the boxes that are left."""

from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.result import Result
from vipcore.solvers.interval.records import MOST_DRAWN, IntervalStep, Reason, sampled
from vipcore.wording import count
from vipview.scene import FOREVER, Chart, Frame, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks

_MOST_FRAMES = 80
_MOST_LASTING = 4000  # boxes that stay in the picture once they are drawn
_SPECK = 5e-3  # of the window: a smaller box is also marked by a point


class _BoxMarks:
    """Boxes of one kind, cut to the view, with points for those too small to see."""

    def __init__(self, result: Result, label: str, style: str, small_label: str) -> None:
        self.boxes, self.specks = Marks(label, "boxes", style), Marks(small_label, "points", style)
        self._window, self._widths = result.problem.window, result.problem.widths

    def add(self, boxes: Array, first: int, last: int | None = None) -> None:
        low, high = self._window
        boxes = np.nan_to_num(boxes).clip(low - 1e3 * self._widths, high + 1e3 * self._widths)
        small = (boxes[:, 1] - boxes[:, 0] < _SPECK * self._widths).all(axis=1)
        self.boxes.add(boxes[~small], first, last)
        self.specks.add(boxes[small].mean(axis=1), first, last)


def scene(result: Result) -> Scene:
    steps = cast(list[IntervalStep], result.steps)
    noun = steps[0].noun
    shown = common.thinned(len(steps), most=_MOST_FRAMES)
    waiting = _BoxMarks(result, f"{noun} to examine", "box", f"tiny {noun}")
    discarded = _BoxMarks(result, "discarded", "discarded", "")
    proved = _BoxMarks(result, "holds solutions", "proved", "proved")
    undecided = _BoxMarks(result, "undecided", "undecided", "undecided spot")
    findings, end = result.outcome.details, len(shown) - 1
    solutions = sampled(np.array([s.x for s in result.solutions]).reshape(-1, result.problem.n))
    share = max(1, _MOST_LASTING // len(steps))
    for index, step in enumerate(steps):
        k = int(np.searchsorted(shown, index))
        if noun == "box":
            discarded.add(_clear_of(solutions, sampled(step.discarded, share)), k, FOREVER)
        elif shown[k] == index:
            discarded.add(step.discarded, k)  # a face's box also covers its edges, which may stay
        if shown[k] == index and not (findings and k == end):
            waiting.add(step.waiting, k)
        proved.add(step.proved, k, FOREVER)
        if not findings or k < end:
            undecided.add(sampled(step.undecided, share), k, end - 1 if findings else FOREVER)
    for region in findings.regions if findings else ():
        if noun == "box" or region.reason is not Reason.CONTINUUM:
            undecided.add(region.boxes, end, FOREVER)
    frames = [_frame(steps[index], index) for index in shown]
    left = {"left": [steps[index].left for index in shown]}
    charts = [Chart("Boxes left" if noun == "box" else "Faces left", dict(left))]
    marks = [discarded.boxes]
    marks += [layer for kind in (waiting, undecided, proved) for layer in (kind.boxes, kind.specks)]
    caption = common.thinning_caption(len(shown), len(steps))
    if noun == "box" and any(s.left > MOST_DRAWN or len(s.discarded) > share for s in steps):
        caption = f"{caption} Where a round has very many boxes, a sample is drawn.".strip()
    return common.run_scene(result, marks, frames, charts, caption=caption)


def _clear_of(solutions: Array, boxes: Array) -> Array:
    """A box is discarded for one case of its constraints, and another case may solve there."""
    holds = (boxes[:, :1] < solutions) & (solutions < boxes[:, 1:])
    return boxes[holds.all(axis=2).sum(axis=1) == 0]


def _frame(step: IntervalStep, index: int) -> Frame:
    if not index:
        return Frame("The start", _opening(step), step.evaluations)
    plural = "boxes" if step.noun == "box" else "faces"
    removed = [f"{amount:,} by {test.value}" for test, amount in step.removed.items() if amount]
    parts = [f"{count(step.examined, step.noun, plural)} examined."] if step.examined else []
    if removed:
        parts.append(f"Removed: {', '.join(removed)}.")
    if step.shrunk:
        parts.append(f"The tests shrank {step.shrunk:,} more.")
    if len(step.proved) and step.noun == "box":
        holders = count(len(step.proved), "box is", "boxes are each")
        parts.append(f"{holders} proved to hold exactly one solution.")
    elif len(step.proved):
        parts.append("On some faces every condition is met exactly: those hold solutions.")
    if len(step.undecided):
        parts.append("Some boxes are as small as they can be, and stay undecided.")
    if step.left:
        parts.append(f"{step.left:,} to go{' after splitting' * (step.noun == 'box')}.")
    title = "Beyond the window" if step.beyond_window else f"Round {index}"
    return Frame(title, " ".join(parts), step.evaluations, "proved" if len(step.proved) else "")


def _opening(step: IntervalStep) -> str:
    if step.noun == "box":
        return (
            "The search starts from a box around S, or from the window. Each round bounds F on "
            "every box, and drops what cannot hold a solution."
        )
    return (
        "F is linear piece by piece, so no rounding is needed. Each round asks of a constraint or "
        "a kink whether x lies on it or to one side, and drops the cases that are impossible."
    )
