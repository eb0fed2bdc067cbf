"""Tests that rest on the mean-value form G(z) ∈ G(c) + J(Z)(z - c), for a centre c in the box Z.

Every bound carries a term for its own rounding. A NaN, from ∞ - ∞ or 0 · ∞, tightens nothing.
"""

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.graph.interval_arithmetic import EPSILON, TINY
from vipcore.formula.graph.intervals import enclose
from vipcore.solvers.interval.system import FREE, LOWER, UPPER, Boxes, System


def rounding(terms: int) -> float:
    """More than the relative error of a few nested sums of that many products."""
    return (2 * terms + 8) * EPSILON


def times(matrices: Array, vectors: Array) -> Array:
    """M v for each box, with the boxes along the last axis."""
    return np.einsum("ijm,jm->im", matrices, vectors)


def product(left: Array, right: Array) -> Array:
    """The matrix product for each box, with the boxes along the last axis."""
    if len(left) <= 6:
        return np.einsum("ijm,jkm->ikm", left, right)
    stacks = (np.ascontiguousarray(part.transpose(2, 0, 1)) for part in (left, right))
    return np.ascontiguousarray(np.matmul(*stacks).transpose(1, 2, 0))


def rough_inverses(matrices: Array, used: Array) -> Array:
    """Inverts the used rows and columns, with zeros elsewhere. No proof needs it to be right."""
    block, identity = used[:, None] & used, np.eye(len(used))
    stack = np.where(block & np.isfinite(matrices), matrices, identity[:, :, None])
    stack = stack.transpose(2, 0, 1)
    try:
        inverses = np.linalg.inv(stack)
    except np.linalg.LinAlgError:
        stack[np.linalg.slogdet(stack)[0] == 0] = identity
        inverses = np.linalg.inv(stack)
    return np.multiply(inverses.transpose(1, 2, 0), block, order="C")


class MeanValueForm:
    """It holds on the boxes that are `defined`. A pinned entry stays an interval in the centre."""

    def __init__(self, system: System, boxes: Boxes, defined: Array) -> None:
        self.system, self.boxes = system, boxes
        size, low, high, pinned = system.size, boxes.low, boxes.high, boxes.pinned
        centre = low / 2 + high / 2
        centre = np.where(np.isfinite(centre), centre, 0.0)
        self.centre = np.minimum(np.maximum(centre, low), high)
        ends = np.where(pinned, low, self.centre), np.where(pinned, high, self.centre)
        at_centre = enclose(system.values, ends[0].T, ends[1].T)
        self.least = np.where(defined, at_centre.lower.T[:size], -np.inf)
        self.most = np.where(defined, at_centre.upper.T[:size], np.inf)
        slopes, shape = enclose(system.slopes, low.T, high.T), (size, size, len(boxes))
        self.slope_low = np.where(pinned, 0.0, slopes.lower.T.reshape(shape))
        self.slope_high = np.where(pinned, 0.0, slopes.upper.T.reshape(shape))
        self.steepest = np.maximum(-self.slope_low, self.slope_high)
        self.back, self.forth = low - ends[0], high - ends[1]
        # How far each variable can take each component below and above its value at the centre.
        self.falls = np.fmin(np.fmin(self.slope_low * self.forth, self.slope_high * self.back), 0)
        self.rises = np.fmax(np.fmax(self.slope_high * self.forth, self.slope_low * self.back), 0)
        fall, rise = self.falls.sum(axis=1), self.rises.sum(axis=1)
        self.spread = rise - fall
        self.lower = self.least + fall - (rounding(size) * (np.abs(self.least) - fall) + TINY)
        self.upper = self.most + rise + (rounding(size) * (np.abs(self.most) + rise) + TINY)

    def solved_rows(self, state: Array) -> tuple[Array, Array]:
        """Narrower ranges, from solving each row's condition for each variable in turn."""
        rising = self.slope_low > 0
        flattest = np.maximum(self.slope_low, -self.slope_high)
        flattest = np.where(flattest > 0, flattest, np.nan)
        # Bounds on |J|(z - c) if Gᵢ >= 0 and if Gᵢ <= 0, and then on ±(z - c).
        least, most = self.rises - self.upper[:, None], self.falls - self.lower[:, None]
        least = np.minimum(least / flattest, least / self.steepest)
        most = np.maximum(most / flattest, most / self.steepest)
        # A component that rises with its own variable confines it, or else it is at a bound.
        own = np.arange(len(state))
        own_rises = np.where(rising[own, own], 1.0, np.nan)
        low, high = self._moved(least[own, own] * own_rises, most[own, own] * own_rises)
        low, high = np.minimum(low, self.system.ceiling[0]), np.maximum(high, self.system.floor[1])
        least += np.where(state & UPPER, np.nan, 0.0)[:, None]
        most += np.where(state & LOWER, np.nan, 0.0)[:, None]
        back = np.fmax.reduce(np.where(rising, least, -most))
        forth = np.fmin.reduce(np.where(rising, most, -least))
        ends = self._moved(back, forth)
        return np.fmax(low, ends[0]), np.fmin(high, ends[1])

    def krawczyk(self) -> tuple[Array, Array]:
        """K = c - C G(c) + (I - C J)(Z - c) for the free entries, and NaN for the others.

        K holds every root of the free rows in Z. If it lies strictly inside Z and the other
        entries are pinned, there is exactly one (Krawczyk, 1969; Moore, 1977).
        """
        free, size = self.boxes.state == FREE, self.system.size
        error = rounding(size)
        radius = np.maximum(-self.back, self.forth)
        slope = np.where(free[:, None], (self.slope_low + self.slope_high) / 2, 0.0)
        value = np.where(free, (self.least + self.most) / 2, 0.0)
        slope_radius = (self.slope_high - self.slope_low) / 2 + error * self.steepest
        uncertainty = (
            (self.most - self.least) / 2 + error * np.abs(value) + times(slope_radius, radius)
        )
        inverse = rough_inverses(slope, free)
        defect = np.abs(np.eye(size)[:, :, None] - product(inverse, slope))
        reach = times(np.abs(inverse), np.where(free, uncertainty + TINY, 0.0)) + times(
            defect, radius
        )
        reach = np.where(free, reach * (1 + error) + TINY * radius.sum(axis=0), np.nan)
        step = -times(inverse, value)
        return self._moved(step - reach, step + reach)

    def _moved(self, back: Array, forth: Array) -> tuple[Array, Array]:
        slack = 2 * EPSILON * np.abs(self.centre) + TINY
        return (
            self.centre + back - (4 * EPSILON * np.abs(back) + slack),
            self.centre + forth + (4 * EPSILON * np.abs(forth) + slack),
        )
