"""One pass of all the tests over a batch of boxes. No test ever cuts away a solution."""

from dataclasses import dataclass, field

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.graph.interval_arithmetic import TINY
from vipcore.formula.graph.intervals import Enclosure, enclose, strict_signs
from vipcore.solvers.interval.mean_value import (
    MeanValueForm,
    product,
    rough_inverses,
    rounding,
    times,
)
from vipcore.solvers.interval.records import TESTS, Test
from vipcore.solvers.interval.system import FREE, Boxes, System, cases

KEPT = len(TESTS)


@dataclass
class Narrowed:
    """What the tests left of a batch of boxes."""

    boxes: Boxes  # those that may hold a solution
    origins: Array  # their places in the batch
    defined: Array
    removed_by: Array  # for each box of the batch, a place in TESTS, or KEPT
    centres: int = 0  # at which F was evaluated
    before_newton: Boxes = field(init=False)  # the same boxes, before the mean-value form
    influence: Array = field(init=False)  # (n, m), of each variable's width on the spread of G
    at_rounding_level: Array = field(init=False)  # so halving cannot help

    @property
    def removed(self) -> dict[Test, int]:
        """How many boxes each test removed."""
        return dict(zip(TESTS, np.bincount(self.removed_by, minlength=KEPT).tolist(), strict=False))

    def keep(self, boxes: Boxes, tests: dict[Test, Array]) -> Array:
        """Drops the boxes that the tests reject, each in the name of the first to do so."""
        for test, rejected in reversed(tests.items()):
            self.removed_by[self.origins[rejected]] = TESTS.index(test)
        rows = (self.removed_by[self.origins] == KEPT).nonzero()[0]
        self.boxes, self.origins, self.defined = boxes[rows], self.origins[rows], self.defined[rows]
        return rows


def narrow(system: System, boxes: Boxes) -> Narrowed:
    """Applies the tests, the cheapest first. Each sees only the boxes that are still left."""
    n, size = system.n, system.size
    values = enclose(system.values, boxes.low.T, boxes.high.T)
    result = Narrowed(boxes, np.arange(len(boxes)), values.defined, np.full(len(boxes), KEPT))
    state = boxes.state & _cases(system, *_sharpened(system, boxes, values))
    boxes = system.tightened(Boxes(boxes.low, boxes.high, state))
    outside = values.upper.T[n:size].min(axis=0, initial=0.0) < 0
    tests = {Test.OUTSIDE: outside, Test.UNDEFINED: values.nowhere, Test.SIGN: boxes.empty}
    rows = result.keep(boxes, tests)
    if size > n and len(rows):
        F = values.lower.T[size:, rows], values.upper.T[size:, rows]
        boxes = _with_bounded_multipliers(system, result.boxes, *F)
        impossible = boxes.empty
        unbounded = np.isinf(boxes.high[n:]).any(axis=0) & ~impossible
        impossible[unbounded] = system.has_dependent_normals(boxes[unbounded])
        result.keep(boxes, {Test.MULTIPLIERS: impossible})
    result.before_newton = result.boxes
    if len(result.boxes):
        _apply_mean_value_form(system, result)
    return result


def _sharpened(system: System, boxes: Boxes, values: Enclosure) -> tuple[Array, Array]:
    """Bounds with the signs of G: an end at 0 is moved off it if G is known to be never 0."""
    lower, upper = values.lower.T[: system.size], values.upper.T[: system.size]
    if (
        system.values.may_underflow
        or np.isinf(boxes.high[: system.n] - boxes.low[: system.n]).any()
    ):
        gaps = np.minimum(np.abs(lower[: system.n]), np.abs(upper[: system.n]))
        unsure = np.flatnonzero((gaps < 1e-280).any(axis=0))
        if len(unsure):
            ends = boxes.low.T[unsure], boxes.high.T[unsure]
            signs = np.zeros_like(lower)
            signs[:, unsure] = strict_signs(system.values, *ends).T[: system.size]
            return np.where(signs, signs, lower), np.where(signs, signs, upper)
    return lower, upper


def _cases(system: System, lower: Array, upper: Array) -> Array:
    """The sign test: where Gᵢ > 0, zᵢ is at its lower bound, and where Gᵢ < 0 at its upper.

    A variable on a bound with Gᵢ = 0 counts as free, and a multiplier that is 0 as pinned.
    """
    not_above, not_below = ~(lower > 0), ~(upper < 0)
    held = ~(upper <= 0)
    held[system.n :] = not_below[system.n :]
    return cases(held, ~(lower >= 0), not_above & not_below)


def _with_bounded_multipliers(system: System, boxes: Boxes, least: Array, most: Array) -> Boxes:
    """The free rows say B λ = F. For any C, then, λ = C F + (I - C B) λ, which bounds λ."""
    n, count = system.n, system.size - system.n
    free, in_use = boxes.state[:n] == FREE, ~boxes.pinned[n:]
    normals = system.normals_over(boxes)
    low, high = (
        np.where(in_use[:, None] & free, ends.T.reshape(count, n, -1), 0.0) for ends in normals[:2]
    )
    across, error = (low + high) / 2, rounding(system.size)
    down = across.transpose(1, 0, 2)
    inverse = product(rough_inverses(product(across, down), in_use), across)
    uncertainty = ((high - low) / 2 + error * np.abs(across)).sum(axis=0)
    defect = np.abs(np.eye(count)[:, :, None] * in_use - product(inverse, down)).sum(axis=1)
    defect = (defect + times(np.abs(inverse), uncertainty)) * (1 + error) + error
    least, most = np.where(free, least, 0.0), np.where(free, most, 0.0)
    middle = times(inverse, (least + most) / 2)
    reach = times(np.abs(inverse), (most - least) / 2 + error * np.maximum(-least, most) + TINY)
    worst = defect.max(axis=0)
    largest = (np.abs(middle) + reach).max(axis=0) / np.where(worst < 0.99, 1 - worst, np.nan)
    reach = (reach + defect * largest) * (1 + error) + error * np.abs(middle) + TINY
    low, high = boxes.low.copy(), boxes.high.copy()
    low[n:], high[n:] = np.fmax(low[n:], middle - reach), np.fmin(high[n:], middle + reach)
    return system.tightened(Boxes(low, high, boxes.state))


def _apply_mean_value_form(system: System, result: Narrowed) -> None:
    boxes, result.centres = result.boxes, len(result.boxes)
    form = MeanValueForm(system, boxes, result.defined)
    state = boxes.state & _cases(system, form.lower, form.upper)
    low, high = form.solved_rows(state)
    low, high = np.fmax(boxes.low, low), np.fmin(boxes.high, high)
    by_rows = ((low > high) | (state == 0)).any(axis=0)
    image = form.krawczyk()
    boxes = system.tightened(Boxes(np.fmax(low, image[0]), np.fmin(high, image[1]), state))
    rows = result.keep(boxes, {Test.MEAN_VALUE: by_rows, Test.KRAWCZYK: boxes.empty})
    result.before_newton = result.before_newton[rows]
    shares = (form.rises - form.falls)[:, : system.n]
    shares /= shares.sum(axis=1)[:, None] + TINY
    undecided = (form.lower <= 0) & (form.upper >= 0)
    result.influence = np.einsum("ijm,im->jm", shares, undecided * 1.0)[:, rows]
    noise = form.most - form.least
    at_rounding_level = ~undecided | ((form.spread <= noise) & (noise < np.inf))
    result.at_rounding_level = at_rounding_level.all(axis=0)[rows] & result.defined
