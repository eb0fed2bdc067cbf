"""Lipschitz constants of the merit functions: Lemmas 5.2.1 and 5.2.2, and Remark 5.2.3."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.formula.graph.intervals import Enclosure, enclose
from vipcore.merits.gaps import RegularizedGap
from vipcore.sets.sampling import sample
from vipcore.solvers.base import Run
from vipcore.solvers.lbb.cover import Cover
from vipcore.wording import number

_HALVINGS = 6  # S is enclosed in 2⁶ pieces, since one box overstates the slopes
_SAMPLES = 64
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Constant:
    """The Lipschitz constant L of the merit function on all of S."""

    value: float  # the one that the run uses
    origin: Literal["affine", "interval", "typed", "sampled"]
    bound: float  # the one known to be valid; ∞ if F has a pole, an infinite slope or a gap in S

    @property
    def is_valid(self) -> bool:
        return self.value >= self.bound * (1 - _ROUNDING)

    def is_refuted_by(self, slope: float) -> bool:
        return slope > self.value * (1 + 1e-6)

    def describe(self) -> str:
        L = f"L = {number(self.value, 5)}"
        if self.origin == "affine" and self.is_valid:
            return f"{L} is a valid bound, from the exact norm of F's matrix."
        if self.origin == "interval" and self.is_valid:
            return f"{L} is a valid bound, from interval Jacobians."
        if self.is_valid:
            return f"{L} was typed, and is valid: {number(self.bound, 5)} would do."
        sources = {"typed": "was typed", "sampled": "is estimated from samples"}
        source = sources.get(self.origin, "has a safety factor under 1")
        known = (
            f"is below the valid bound {number(self.bound, 5)}"
            if np.isfinite(self.bound)
            else "is not a valid bound, as F may be undefined or infinitely steep in S"
        )
        return f"{L} {source} and {known}, so a solution can be discarded."


@dataclass(frozen=True)
class Slopes:
    """Enclosures of F and of its Jacobian on some boxes, in the coordinates of the rectangles."""

    middle: Array  # (m, k, k), or (1, k, k) for an affine F: every Jacobian is within
    radius: Array  # this much of the middle, entry by entry
    largest: Array  # the largest absolute value of each entry
    defined: Array  # F and its Jacobian are defined on the whole box
    values: Enclosure | None  # of F itself, in x; None if it is not needed

    def norms(self, left: Array | float = 1.0, right: Array | float = 1.0) -> Array:
        """A bound on ‖J‖₂ on each box, with J's entries multiplied by `left` and `right`."""
        middle, radius, largest = (
            np.where(left * right == 0, 0.0, left * matrices * right)
            for matrices in (self.middle, self.radius, self.largest)
        )
        if not radius.any():
            return spectral_norms(middle)
        # Two bounds on ‖A‖₂ for every A in the enclosure; neither is always the smaller.
        return np.minimum(spectral_norms(largest), spectral_norms(middle) + spectral_norms(radius))


class Lipschitz:
    """Finds constants for the run's merit function. Enclosing F on a box is one evaluation.

    Args:
        run: The run whose merit function is meant.
        cover: The first rectangle.
        typed: The user's constant, or None to compute one.
        safety: What a computed constant is multiplied by.
    """

    def __init__(self, run: Run, cover: Cover, typed: float | None, safety: float) -> None:
        self.run, self.problem, self.cover = run, run.problem, cover
        self.typed, self.safety = typed, safety
        self.is_gap = run.merit.name != "natural"  # the gap function or the regularized gap
        self.free = cover.box[1] > cover.box[0]
        self.diameter = float(np.linalg.norm(cover.box[1] - cover.box[0]))

    def on_set(self) -> Constant:
        """The constant for all of the first rectangle."""
        cover, pieces = self.cover, self.cover.box[None]
        for _ in range(0 if self.problem.is_affine else _HALVINGS):
            pieces = halves(pieces, longest_edge(pieces[0]))
        pieces = pieces[~cover.misses(pieces, cover.nearest(pieces.mean(axis=1)))]
        bound = float(self.of_merit(self.slopes(cover.around(pieces))).max())
        if self.typed is not None:
            return Constant(self.typed, "typed", bound)
        if np.isfinite(bound):
            return Constant(
                self.safety * bound, "affine" if self.problem.is_affine else "interval", bound
            )
        return Constant(self.safety * self._estimate(), "sampled", bound)

    def slopes(self, boxes: Array) -> Slopes:
        """Encloses F and its Jacobian on each box (2, n) in x."""
        low, high, n = boxes[:, 0], boxes[:, 1], self.problem.n
        values, defined = None, np.ones(len(boxes), dtype=bool)
        if self.is_gap or not self.problem.is_affine:
            self.run.check()
            self.run.evaluations += len(boxes)
            values = enclose(self.problem.function, low, high)
            defined = values.defined
        if self.problem.is_affine:
            lower = upper = self.problem.jacobian(low[:1])
        else:
            J = enclose(self.problem.function.derivative, low, high)
            lower, upper = J.lower.reshape(-1, n, n), J.upper.reshape(-1, n, n)
            defined = defined & J.defined
        middle, radius = self._along(upper / 2 + lower / 2), upper / 2 - lower / 2
        if (basis := self.cover.basis) is None:
            largest = self._along(np.maximum(-lower, upper))
            return Slopes(middle, self._along(radius), largest, defined, values)
        radius = np.abs(basis.T) @ radius @ np.abs(basis)
        return Slopes(middle, radius, np.abs(middle) + radius, defined, values)

    def of_merit(self, slopes: Slopes, sharp: bool = False) -> Array:
        """A valid constant on each box, or ∞.

        With `sharp`, the natural residual gets √(1 + L_F²) in place of the published L_F + 2.
        That holds because 2Π - I is nonexpansive, and the residual is the mean of x + F and
        -(2Π - I)(x - F).
        """
        norms, F = slopes.norms(), slopes.values
        sizes = np.zeros(1) if F is None else row_norm(np.maximum(-F.lower, F.upper))
        constants = np.hypot(1, norms) if sharp and not self.is_gap else self._lemma(norms, sizes)
        return np.where(slopes.defined & ~np.isnan(constants), constants, np.inf)

    def _lemma(self, slopes: Array, sizes: Array) -> Array:
        """L_gap = L_F L₂ + L₁ or L_nat = L_F + 2, from bounds on ‖J‖ and ‖F‖."""
        if isinstance(merit := self.run.merit, RegularizedGap):
            return self._of_regularized_gap(merit, slopes, sizes)
        return slopes * self.diameter + sizes if self.is_gap else slopes + 2

    def _of_regularized_gap(self, merit: RegularizedGap, slopes: Array, sizes: Array) -> Array:
        """A bound on the gradient (F − cG(x − y)) + Jᵀ(x − y), for x in S and its maximiser y.

        y projects x − G⁻¹F/c onto S in the norm of G. In that norm it is within ‖G⁻¹F‖/c both of
        that point and of x, which bounds the first term and x − y, on an unbounded S too.
        """
        weights = np.ones(1) if merit.metric is None else np.linalg.eigvalsh(merit.metric)
        reach = sizes / (merit.c * weights[0])
        reach = reach if self.cover.is_window else np.minimum(reach, self.diameter)
        return np.sqrt(weights[-1] / weights[0]) * sizes + slopes * reach

    def _along(self, matrices: Array) -> Array:
        """Jacobians in u. What F does across the affine hull changes no merit function."""
        basis = self.cover.basis
        return np.where(self.free, matrices, 0.0) if basis is None else basis.T @ matrices @ basis

    def _estimate(self) -> float:
        low, high = self.cover.around(self.cover.box[None])[0]
        points = sample(self.cover.region, (low, high), _SAMPLES, self.run.rng)
        sizes = row_norm(self.problem.evaluate(points))
        found = self._lemma(spectral_norms(self._along(self.problem.jacobian(points))), sizes)
        usable = found[np.isfinite(found + sizes)]
        return float(usable.max()) if len(usable) else 1.0


def spectral_norms(matrices: Array) -> Array:
    """‖A‖₂ of each matrix, and ∞ for one with an entry that is not finite."""
    finite = np.isfinite(matrices).all(axis=(1, 2))
    norms = np.full(len(matrices), np.inf)
    norms[finite] = np.linalg.svd(matrices[finite], compute_uv=False)[:, 0]
    return norms


def longest_edge(box: Array) -> int:
    """The first of the longest edges, whatever rounding has done to equal ones."""
    edges = box[1] - box[0]
    return int((edges >= edges.max() * (1 - 1e-6)).argmax())


def halves(boxes: Array, axis: int) -> Array:
    """The lower and the upper half of each box."""
    both = np.repeat(boxes, 2, axis=0)
    both[::2, 1, axis] = both[1::2, 0, axis] = boxes[:, 0, axis] / 2 + boxes[:, 1, axis] / 2
    return both
