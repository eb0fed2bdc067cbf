"""Gathers undecided boxes into regions, names the likely cause, and looks in them for solutions.

The boxes enclose what they hide for certain. The cause, and the points found, are not proved.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from vipcore.arrays import Array
from vipcore.formula.graph.intervals import enclose
from vipcore.numerics.scaled_system import ScaledSystem
from vipcore.solvers.base import Run
from vipcore.solvers.interval.records import Reason, Region, sampled
from vipcore.verification.continua import Continua
from vipcore.verification.isolation import may_have_neighbours
from vipcore.verification.verify import Solution, index_among, verify

_MOST_BOXES = 600
_MOST_PROBED = 64  # regions
_PROBES = 40  # points in all, and at least one for each region
_SMALL = 1e-4  # of the window: a region below this is one spot
_THIN = 1e-2


def describe(run: Run, boxes: Array, unfinished: Array) -> list[Region]:
    """The regions made of boxes (m, 2, n), of which the budget left some `unfinished`."""
    if not len(boxes):
        return []
    widths = run.problem.widths
    merged, places = _coarsened(boxes, widths)
    low, high = merged[:, 0] - 1e-7 * widths, merged[:, 1]
    reaches = np.ones((len(merged),) * 2, dtype=bool)
    for axis in range(len(widths)):
        reaches &= low[:, None, axis] <= high[:, axis]
    count, labels = connected_components(reaches & reaches.T, directed=False)
    regions, found = [], []
    for label in range(count):
        run.check()
        members = labels[places] == label
        region = Region(_reason(run, boxes[members], unfinished[members]), merged[labels == label])
        tried = sampled(boxes[members], max(1, _PROBES // count))
        least = int(np.clip(4 * _PROBES // count, 2, _PROBES // 4))
        found.append(_solutions_in(run, region, tried, least) if label < _MOST_PROBED else [])
        regions.append(region)
    on_continua = set(_record(run, [solution for part in found for solution in part]))
    return [
        replace(region, reason=Reason.CONTINUUM) if on_continua.intersection(part) else region
        for region, part in zip(regions, found, strict=True)
    ]


def _coarsened(boxes: Array, widths: Array) -> tuple[Array, Array]:
    """Few boxes that enclose the many, and the place of each of those among the few."""
    if len(boxes) <= _MOST_BOXES:
        return boxes, np.arange(len(boxes))
    centres = boxes.mean(axis=1)
    cells = ((centres - centres.min(axis=0)) / widths * 2**12).astype(np.int64)
    weights = np.random.default_rng(0).integers(1, 2**62, len(widths))
    while len(keys := np.unique(cells @ weights)) > _MOST_BOXES:
        cells //= 2
    places = np.searchsorted(keys, cells @ weights)
    order = np.argsort(places)
    starts = np.searchsorted(places[order], np.arange(len(keys)))
    ends = (
        np.minimum.reduceat(boxes[order, 0], starts),
        np.maximum.reduceat(boxes[order, 1], starts),
    )
    return np.stack(ends, axis=1), places


def _reason(run: Run, boxes: Array, unfinished: Array) -> Reason:
    some = sampled(boxes)
    undefined = ~enclose(run.problem.function, some[:, 0], some[:, 1]).defined
    if not unfinished.any():
        return Reason.POLE if undefined.any() else Reason.DEGENERATE
    thin = ((some[:, 1] - some[:, 0]) < _THIN * run.problem.widths).any(axis=1)
    return Reason.POLE if (undefined & thin).mean() > 0.5 else Reason.BUDGET


def _solutions_in(run: Run, region: Region, boxes: Array, least: int) -> list[Solution]:
    """The verified points that Newton's method reaches from `least` or more starts in boxes."""
    problem, (low, high) = run.uncounted, region.hull
    margin = _SMALL * problem.widths
    if (high - low <= margin).all():
        # At the edge of F's domain, the middle may be on the wrong side.
        starts = np.array([(low + high) / 2, *([low, high] * (region.reason is Reason.POLE))])
    else:
        shape = (max(len(boxes), least), problem.n)
        boxes = np.resize(boxes, (shape[0], 2, problem.n))
        starts = boxes[:, 0] + run.rng.random(shape) * (boxes[:, 1] - boxes[:, 0])
    verdicts = verify(problem, problem.set.project(starts))
    found: list[Solution] = []
    for solution in verdicts:
        is_inside = (
            solution and ((low - margin <= solution.x) & (solution.x <= high + margin)).all()
        )
        if solution and is_inside and index_among(problem, solution.x, found) is None:
            found.append(solution)
    return found


def _record(run: Run, found: list[Solution]) -> list[Solution]:
    """Records the points, with those on a continuum as one solution. Gives the latter points."""
    problem = run.uncounted
    found = [s for s in found if index_among(problem, s.x, run.solutions) is None]
    if not may_have_neighbours(problem, found).any():
        for solution in found:
            run.record(solution)
        return []
    continua = Continua(ScaledSystem(problem))
    isolated = continua.add(found)
    if continua.members:  # a proved point may turn out to be the end of a continuum
        continua.add([s for s in run.solutions if s.continuum is None])
        for i in reversed(range(len(run.solutions))):
            if run.solutions[i] in continua.members:
                del run.solutions[i], run.found_at[i]
    for solution in isolated:
        run.record(solution)
    for group in continua.groups():
        run.record(continua.as_solution(group))
    return continua.members
