"""The gap functions of Section 2.3.2, and the D-gap and penalty forms of Section 2.3.3."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from vipcore.arrays import Array, apply_transposed, row_dot
from vipcore.errors import InputError
from vipcore.merits.base import Merit
from vipcore.numerics.inequality import Inequality
from vipcore.options import Slider, option


def _weight(default: float, symbol: str, words: str, help: str, slider: Slider | None) -> Any:
    return option(default, symbol, help, 1e-9, 1e9, words=words, slider=slider)


class Gap(Merit):
    """The most that ⟨F(x), x − y⟩ can be for y in S: Auslender (1976); Hearn (1982)."""

    name = "gap"
    label = "gap function"
    latex = r"\theta(x)=\max_{y\in S}\,\langle F(x),x-y\rangle"
    validity = (
        "Valid on S. It has a crease wherever the maximiser jumps, and on an unbounded S it is "
        "infinite wherever -F(x) points along a direction in which S never ends."
    )
    only_on_set = True

    def value(self, z: Array, F: Array) -> Array:
        gaps = row_dot(F, z - self.set.maximise(-F))
        return np.where(np.isnan(gaps) & np.isfinite(F).all(axis=1), np.inf, gaps)

    def gradient(self, z: Array, F: Array, J: Array) -> Array:
        return F + apply_transposed(J, z - self.set.maximise(-F))

    def active_set(self, x: Array) -> Array:
        return (
            self.set.inequalities(self.set.maximise(-self.problem.evaluate(x)))
            > -1e-8 * self.set.size
        )


@dataclass(frozen=True, kw_only=True)
class _Regularized(Merit):
    """What the functions share that subtract c/2 ‖x − y‖² in the norm of G."""

    G: tuple[tuple[float, ...], ...] | None = option(
        None,
        "G",
        "Symmetric positive definite matrix of that term: its diagonal, or rows as in 2 1; 1 2.",
        kind="matrix",
        auto="identity",
        words="Metric",
    )
    metric: Array | None = field(init=False, repr=False, compare=False)  # G as an n by n matrix

    def on(self, problem: Inequality) -> Self:
        bound = super().on(problem)
        vars(bound)["metric"] = None if self.G is None else _checked_metric(self.G, bound.set.n)
        return bound

    def _maximiser(self, x: Array, F: Array, c: float | Array) -> tuple[Array, Array]:
        return self.set.nearest(self._target(x, F, c), self.metric)

    def _target(self, x: Array, F: Array, c: float | Array) -> Array:
        return x - (F if self.metric is None else F @ np.linalg.inv(self.metric)) / c

    def _weighted(self, step: Array) -> Array:
        return step if self.metric is None else step @ self.metric

    def _gap(self, x: Array, F: Array, c: float | Array) -> Array:
        if self.set.kind == "box" and self.metric is None:
            step = self.set.natural_map(x, F / c)
        else:
            step = x - self._maximiser(x, F, c)[0]
        return row_dot(F - c / 2 * self._weighted(step), step)

    def _gap_gradient(self, x: Array, F: Array, J: Array, c: float | Array) -> Array:
        step = x - self._maximiser(x, F, c)[0]
        return F + apply_transposed(J, step) - c * self._weighted(step)


class _Linearized(_Regularized):
    """The maximum is taken over Γ(x), in which tangents at x replace the curved constraints."""

    handles_moving_sets = True

    def _maximiser(self, x: Array, F: Array, c: float | Array) -> tuple[Array, Array]:
        return self.set.nearest_linearised(x, self._target(x, F, c), self.metric)

    def _gap_gradient(self, x: Array, F: Array, J: Array, c: float | Array) -> Array:
        y, multipliers = self._maximiser(x, F, c)
        gradient = F + apply_transposed(J, x - y) - c * self._weighted(x - y)
        if self.set.curved:  # Γ(x) turns, and may slide, as x moves
            sliding = self.set.curved_slopes(x) - self.set.curved_normals(x)
            gradient += c * apply_transposed(self.set.curvature(x, multipliers), x - y)
            gradient -= c * apply_transposed(sliding, multipliers[:, -len(self.set.curved) :])
        return gradient


@dataclass(frozen=True, kw_only=True)
class RegularizedGap(_Regularized):
    """The gap, less a quadratic term that makes it finite and smooth: Fukushima (1992)."""

    name = "regularized-gap"
    label = "regularized gap"
    latex = r"\theta_c(x)=\max_{y\in S}\,\langle F(x),x-y\rangle-\tfrac c2\|x-y\|_G^2"
    validity = "Valid on S, and it can be negative outside. Differentiable wherever F is."
    only_on_set = True

    c: float = _weight(
        1.0, "c", "Regularisation", "Weight of the regularising term.", Slider(0.01, 100, log=True)
    )

    def value(self, z: Array, F: Array) -> Array:
        return self._gap(z, F, self.c)

    def gradient(self, z: Array, F: Array, J: Array) -> Array:
        return self._gap_gradient(z, F, J, self.c)

    def active_set(self, x: Array) -> Array:
        return self._maximiser(x, self.problem.evaluate(x), self.c)[1] > 0


class LinearizedGap(_Linearized, RegularizedGap):
    """The regularized gap over the tangents of S: Taji and Fukushima (1996)."""

    name = "linearized-gap"
    label = "linearized gap"
    latex = (
        r"\theta^{\rm lin}_c(x)=\max_{y\in\Gamma(x)}\langle F(x),x-y\rangle-\tfrac c2\|x-y\|_G^2"
    )
    validity = (
        "Valid on S. Γ(x) replaces curved constraints by their tangents at x, so on a polyhedron "
        "this is the regularized gap. It has directional derivatives."
    )


@dataclass(frozen=True, kw_only=True)
class DGap(_Regularized):
    """The difference of two regularized gaps: Peng (1997); Yamashita, Taji and Fukushima (1997)."""

    name = "d-gap"
    label = "D-gap"
    latex = r"\theta_{ab}(x)=\theta_a(x)-\theta_b(x),\quad 0<a<b"
    validity = "Valid on all of Rⁿ, with no constraint. Differentiable wherever F is."

    a: float = _weight(
        0.9, "a", "Smaller weight", "The smaller weight of the D-gap function.", None
    )
    b: float = _weight(
        1.1, "b", "Larger weight", "The larger weight of the D-gap function.", Slider(1, 100, True)
    )

    def value(self, z: Array, F: Array) -> Array:
        gaps = self._gap(_twice(z), _twice(F), self._weights(len(z)))
        return np.maximum(gaps[: len(z)] - gaps[len(z) :], 0.0)

    def gradient(self, z: Array, F: Array, J: Array) -> Array:
        both = self._gap_gradient(_twice(z), _twice(F), _twice(J), self._weights(len(z)))
        return both[: len(z)] - both[len(z) :]

    def _weights(self, count: int) -> Array:
        """A column of a and then of b, so that both gaps take one batch of projections."""
        return np.array([[self.a], [self.b]]).repeat(count, axis=0)

    def active_set(self, x: Array) -> Array:
        F = self.problem.evaluate(x)
        return np.hstack([self._maximiser(x, F, c)[1] > 0 for c in (self.a, self.b)])

    def objection(self) -> str | None:
        if self.a >= self.b:
            return f"The D-gap needs a < b, but a = {self.a:g} and b = {self.b:g}."
        return super().objection()


class LinearizedDGap(_Linearized, DGap):
    """The difference of two linearized gaps, which needs no projection onto a curved set."""

    name = "linearized-d-gap"
    label = "linearized D-gap"
    latex = r"\theta^{\rm lin}_{ab}(x)=\theta^{\rm lin}_a(x)-\theta^{\rm lin}_b(x),\quad 0<a<b"
    validity = (
        "Valid on all of Rⁿ. On a polyhedron it is the D-gap; it has directional derivatives."
    )


@dataclass(frozen=True, kw_only=True)
class Penalty(RegularizedGap):
    """The regularized gap plus an exact penalty on the largest violation of a constraint."""

    name = "penalty"
    label = "penalty form"
    latex = r"p(x)=\theta_c(x)+\rho\max\{0,\ g_i(x),\ |h_j(x)|\}"
    validity = (
        "Valid on S, and near S if ρ is large enough. Far outside it can be negative for every ρ, "
        "since the gap may fall quadratically and the penalty only rises linearly. It has a crease "
        "along the boundary of S."
    )
    only_on_set = False

    penalty_weight: float = option(
        10.0,
        "ρ",
        "Weight of the constraint violation.",
        1e-6,
        1e12,
        words="Penalty weight",
        slider=Slider(0.01, 1000.0, log=True),
    )

    def value(self, z: Array, F: Array) -> Array:
        return super().value(z, F) + self.penalty_weight * self.set.violation(z)

    def gradient(self, z: Array, F: Array, J: Array) -> Array:
        gaps = z @ self.set.E.T - self.set.d
        excess = np.hstack([np.zeros((len(z), 1)), self.set.inequalities(z), np.abs(gaps)])
        slopes = [
            np.zeros_like(z)[:, None],
            self.set.normals(z),
            np.sign(gaps)[:, :, None] * self.set.E,
        ]
        worst = np.hstack(slopes)[np.arange(len(z)), excess.argmax(axis=1)]
        return super().gradient(z, F, J) + self.penalty_weight * worst


def _checked_metric(G: tuple[tuple[float, ...], ...], n: int) -> Array:
    shape = {len(row) for row in G}
    if len(G) == 1 and shape <= {1, n}:
        matrix = np.eye(n) * np.array(G[0])
    elif len(G) == n and shape == {n}:
        matrix = np.array(G)
    else:
        raise InputError(f"Give {n} numbers for its diagonal, or {n} rows of {n}.", "option G")
    eigenvalues = np.linalg.eigvalsh(matrix)
    if (matrix != matrix.T).any() or eigenvalues[0] <= max(1e-12 * eigenvalues[-1], 1e-50):
        raise InputError("It must be symmetric and positive definite.", "option G")
    return matrix


def _twice(batch: Array) -> Array:
    return np.concatenate([batch, batch])
