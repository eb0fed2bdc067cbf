"""Lipschitz constants of the gap function and the natural residual (Lemmas 5.2.1 and 5.2.2)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.formula.intervals import enclose
from vipcore.sets.sampling import sample
from vipcore.solvers.base import Run
from vipcore.wording import number

_HALVINGS = 6  # S is enclosed in 2⁶ pieces, since one box overstates the slopes
_SAMPLES = 64
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Constant:
    """L on all of S."""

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
        if self.origin == "affine":
            return f"{L} is a valid bound, from the exact norm of F's matrix."
        if self.origin == "interval":
            return f"{L} is a valid bound, from interval Jacobians."
        if self.is_valid:
            return f"{L} was typed, and is valid: {number(self.bound, 5)} would do."
        source = "was typed" if self.origin == "typed" else "is estimated from samples"
        known = (
            f"is below the valid bound {number(self.bound, 5)}"
            if np.isfinite(self.bound)
            else "is not a valid bound, as F may be undefined or infinitely steep in S"
        )
        return f"{L} {source} and {known}, so a solution can be discarded."


class Lipschitz:
    """Each box on which F is enclosed counts as an evaluation."""

    def __init__(self, run: Run) -> None:
        self.run, self.problem = run, run.problem
        self.box = np.array([self.problem.set.lower, self.problem.set.upper])
        self.is_gap = run.merit.name == "gap"
        self.free = self.box[1] > self.box[0]
        self.diameter = float(np.linalg.norm(self.box[1] - self.box[0]))

    def on_set(self, typed: float | None) -> Constant:
        pieces = self.box[None]
        for _ in range(0 if self.problem.is_affine else _HALVINGS):
            pieces = halves(pieces, longest_edge(pieces[0]))
        bound = float(self.on_boxes(pieces).max())
        if typed is not None:
            return Constant(typed, "typed", bound)
        if np.isfinite(bound):
            return Constant(bound, "affine" if self.problem.is_affine else "interval", bound)
        return Constant(self._estimate(), "sampled", bound)

    def on_boxes(self, boxes: Array) -> Array:
        """A valid constant on each box (2, n) within S, or ∞."""
        low, high, n = boxes[:, 0], boxes[:, 1], self.problem.n
        sizes, defined = np.zeros(len(boxes)), np.ones(len(boxes), dtype=bool)
        if self.is_gap or not self.problem.is_affine:
            self.run.check()
            self.run.evaluations += len(boxes)
            F = enclose(self.problem.function, low, high)
            sizes, defined = row_norm(np.maximum(-F.lower, F.upper)), F.defined
        if self.problem.is_affine:
            slopes = self._norms(self.problem.jacobian(low[:1]))
        else:
            J = enclose(self.problem.function.derivative, low, high)
            lower, upper = J.lower.reshape(-1, n, n), J.upper.reshape(-1, n, n)
            # Two bounds on ‖A‖₂ for every A between them; neither is always the smaller.
            centred = self._norms(upper / 2 + lower / 2) + self._norms(upper / 2 - lower / 2)
            slopes = np.minimum(self._norms(np.maximum(-lower, upper)), centred)
            defined = defined & J.defined
        constants = self._of_merit(slopes, sizes)
        return np.where(defined & ~np.isnan(constants), constants, np.inf)

    def _of_merit(self, slopes: Array, sizes: Array) -> Array:
        """L_gap = L_F L₂ + L₁ or L_nat = L_F + 2, from bounds on ‖J‖ and ‖F‖."""
        return slopes * self.diameter + sizes if self.is_gap else slopes + 2

    def _norms(self, matrices: Array) -> Array:
        matrices = np.where(self.free, matrices, 0.0)
        finite = np.isfinite(matrices).all(axis=(1, 2))
        norms = np.full(len(matrices), np.inf)
        norms[finite] = np.linalg.svd(matrices[finite], compute_uv=False)[:, 0]
        return norms

    def _estimate(self) -> float:
        points = sample(self.problem.set, (self.box[0], self.box[1]), _SAMPLES, self.run.rng)
        sizes = row_norm(self.problem.evaluate(points))
        found = self._of_merit(self._norms(self.problem.jacobian(points)), sizes)
        usable = found[np.isfinite(found + sizes)]
        return float(usable.max()) if len(usable) else 1.0


def longest_edge(box: Array) -> int:
    """The first of the longest edges, whatever rounding has done to equal ones."""
    edges = box[1] - box[0]
    return int((edges >= edges.max() * (1 - 1e-6)).argmax())


def halves(boxes: Array, axis: int) -> Array:
    """The lower and the upper half of each box."""
    both = np.repeat(boxes, 2, axis=0)
    both[::2, 1, axis] = both[1::2, 0, axis] = boxes[:, 0, axis] / 2 + boxes[:, 1, axis] / 2
    return both
