"""Branching: on the cases of an entry while any is open, and then by halving a variable."""

import numpy as np

from vipcore.arrays import Array
from vipcore.solvers.interval.system import LOWER, UPPER, Boxes, System

_OFF_CENTRE = 0.4871  # so that round solutions do not fall on a cut, and into both halves
_GROWTH = 3.0  # an unbounded range is cut this many times further out
_FEW_OPEN = 4  # with more open multipliers than n and this, halving closes them more cheaply


def relative_widths(system: System, boxes: Boxes, precision: float) -> Array:
    """(n, m): widths as shares of the window, less far from it, and 0 once within the precision."""
    n, problem = system.n, system.problem
    low, high, widths = boxes.low[:n], boxes.high[:n], problem.widths[:, None]
    sizes = np.minimum(np.abs(low), np.abs(high))
    distance = np.maximum(low - problem.window[1][:, None], problem.window[0][:, None] - high)
    shares = np.minimum((high - low) / widths, 1.0 + np.maximum(distance, 0.0) / widths)
    shares /= (1.0 + np.maximum(distance, 0.0) / widths) ** 2
    return np.where(high - low > precision * (sizes + system.unit), shares + 1e-200, 0.0)


def split(system: System, boxes: Boxes, scores: Array, defined: Array, passes: int) -> Boxes:
    """Splits every box in two, `passes` times. `scores` (n, m) says which variables matter."""
    n = system.n
    for _ in range(passes):
        count, is_open = len(boxes), boxes.open
        scores = np.where(boxes.pinned[:n], 0.0, scores)
        best = scores.max(axis=0)
        ranks = np.vstack([scores / (best + 1e-300) + 2 * is_open[:n], 4.0 * is_open[n:]])
        if len(ranks) > 2 * n + _FEW_OPEN:
            ranks[:, (is_open[n:].sum(axis=0) > n + _FEW_OPEN) & (best > 0)] %= 2
        chosen, every = ranks.argmax(axis=0), np.arange(count)
        by_case, splits = ranks[chosen, every] >= 2, ranks[chosen, every] > 0
        low, high, state = (part[chosen, every] for part in (boxes.low, boxes.high, boxes.state))
        cuts = _cuts(system, low, high, np.minimum(chosen, n - 1), defined)
        bound = np.where(state & LOWER, LOWER, UPPER)
        halved = splits & ~by_case
        scores[chosen[halved], every[halved]] /= 2
        boxes, twins = boxes + boxes, count + every
        boxes.high[chosen, every] = np.where(halved, cuts, high)
        boxes.low[chosen, twins] = np.where(halved, cuts, low)
        boxes.state[chosen, every] = np.where(by_case, bound, state)
        boxes.state[chosen, twins] = np.where(by_case, state & ~bound, state) * splits
        boxes = system.tightened(boxes)
        kept = boxes.state.all(axis=0).nonzero()[0]
        boxes, scores, defined = boxes[kept], scores[:, kept % count], defined[kept % count]
    return boxes


def _cuts(system: System, low: Array, high: Array, axes: Array, defined: Array) -> Array:
    width = high - low
    cuts = low + _OFF_CENTRE * width
    if not defined.all():
        # Poles tend to lie on round numbers, and beside a pole F has one sign.
        grid = 2.0 ** np.floor(np.log2(width / 2))
        cuts = np.where(defined, cuts, np.round(cuts / grid) * grid)
    if not np.isfinite(cuts).all():
        scale = system.problem.widths[axes]
        middle = system.problem.window[0][axes] + _OFF_CENTRE * scale
        up = np.maximum(low + _GROWTH * np.maximum(low - middle, scale / 4), middle)
        down = np.minimum(high - _GROWTH * np.maximum(middle - high, scale / 4), middle)
        far = np.where(np.isfinite(low), up, np.where(np.isfinite(high), down, middle))
        cuts = np.where(np.isfinite(cuts), cuts, far)
    return np.minimum(np.maximum(cuts, low), high)
