"""The interval method's boxes that lie on a side of a plane set, as pieces of that side."""

from typing import NamedTuple

import numpy as np

from vipcore.arrays import Array
from vipcore.problem import Problem
from vipcore.solvers.interval.records import IntervalStep
from vipview.scenes.common import reach
from vipview.stage.clipping import box_rows, clip, is_empty

_SLACK = 1e-9  # of the window: a piece may stick out of S by so much
_TINY = 0.02  # of the window: a shorter piece looks like a dot, or is hidden by a neighbour


class Sides(NamedTuple):
    """One round's pieces of the sides. Each is a segment (2, 2), and NaN if it misses S."""

    is_piece: Array  # which of the step's waiting boxes lie on a side
    waiting: Array
    removed: Array
    removed_by: Array
    shaved: Array
    shaved_by: Array
    is_tiny: Array  # which of the waiting pieces are too short to make out


def is_side(boxes: Array) -> Array:
    """Which boxes are line segments in the plane. The boundary of S would hide their outline."""
    return np.asarray(((boxes[:, 0] == boxes[:, 1]).sum(axis=1) == 1) & (boxes.shape[2] == 2))


def has_length(segments: Array) -> Array:
    """Which segments exist, and are more than a point."""
    return np.asarray((np.abs(segments[:, 1] - segments[:, 0]) > 0).any(axis=1))


def sides_of(problem: Problem, step: IntervalStep) -> Sides:
    """What a round left, removed and shaved off on the sides of S, slanted or not."""
    is_piece = is_side(step.waiting) & (step.noun == "box")
    is_gone = is_side(step.discarded) & (step.noun == "box")
    waiting, removed, by = step.waiting.copy(), step.discarded[is_gone], step.discarded_by[is_gone]
    is_cut = is_side(step.shaved[:, 0])
    shaved, shaved_by = step.shaved[is_cut], step.shaved_by[is_cut]
    if slanted := step.slanted:
        rows, is_on = slanted.rows, slanted.waiting_on >= 0
        is_piece |= is_on
        waiting[is_on] = _pieces(problem, waiting[is_on], rows[slanted.waiting_on[is_on]])
        gone = _pieces(problem, slanted.discarded, rows[slanted.discarded_on])
        removed, by = np.concatenate([removed, gone]), np.concatenate([by, slanted.discarded_by])
        before, after = (
            _pieces(problem, slanted.shaved[:, when], rows[slanted.shaved_on]) for when in (0, 1)
        )
        after = np.where(np.isnan(after), before[:, :1], after)
        shaved = np.concatenate([shaved, np.stack([before, after], axis=1)])
        shaved_by = np.concatenate([shaved_by, slanted.shaved_by])
    ends = np.concatenate([shaved[:, :, 0], shaved[:, :, 1]])
    waiting, removed, ends = (_within(problem, each) for each in (waiting[is_piece], removed, ends))
    is_tiny = (np.abs(waiting[:, 1] - waiting[:, 0]) < _TINY * problem.widths).all(axis=1)
    return Sides(is_piece, waiting, removed, by, ends, np.tile(shaved_by, 2), is_tiny)


def without_margins(segments: Array, margins: Array) -> Array:
    """What is left of the segments outside some boxes."""
    segments = segments[has_length(segments)]
    for margin in margins if len(segments) else ():
        inside = _clipped(segments, *box_rows(*margin))
        meets = ~is_empty(inside)
        rests = [np.stack([segments[meets, end], inside[meets, end]], axis=1) for end in (0, 1)]
        segments = np.concatenate([segments[~meets], *rests])
        segments = segments[has_length(segments)]
    return segments


def _pieces(problem: Problem, boxes: Array, rows: Array) -> Array:
    """The part of each line c + <a, x> = 0 in its box, from left to right."""
    boxes = boxes.clip(*reach(problem))
    c, a, b = rows.T[:, :, None]
    across = boxes[:, :, 0]
    line = np.stack([across, -(c + a * across) / b], axis=2)
    slack = _SLACK * problem.widths
    return _clipped(line, *box_rows(boxes[:, 0] - slack, boxes[:, 1] + slack))


def _within(problem: Problem, segments: Array) -> Array:
    """A side of the box around S may go on beyond a slanted side."""
    if not len(segments):
        return segments
    A, b = problem.set.A, problem.set.b
    slack = _SLACK * problem.widths
    segments = _clipped(segments.clip(*reach(problem)), A, b + np.abs(A) @ slack)
    is_corner = (np.abs(segments[:, 1] - segments[:, 0]) < 10 * slack).all(axis=1)
    return np.where(is_corner[:, None, None], segments[:, :1], segments)


def _clipped(segments: Array, normals: Array, offsets: Array) -> Array:
    """Each segment where normals @ x <= offsets, in its own direction."""
    if not len(segments):
        return segments
    corners = clip(segments, normals, offsets)
    along = np.nan_to_num(np.einsum("kvd,kd->kv", corners, segments[:, 1] - segments[:, 0]))
    ends = np.stack([along.argmin(axis=1), along.argmax(axis=1)], axis=1)
    return np.asarray(corners[np.arange(len(corners))[:, None], ends])
