"""Merit functions ‖H‖^α of the equations H = 0 of Section 2.3.1."""

from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array, apply, apply_transposed, row_norm, solve_each
from vipcore.merits.base import Merit
from vipcore.options import Slider, option

_MULTIPLIER_STEPS = 25


@dataclass(frozen=True, kw_only=True)
class _Residual(Merit):
    power: float = option(
        1.0,
        "α",
        "Power of the residual's norm; 2 smooths its zeros.",
        0.25,
        8.0,
        words="Power",
        slider=Slider(0.25, 4.0),
    )

    def _chain(self, residual: Array, transposed: Array) -> Array:
        """The gradient of ‖H‖^α from H and H'ᵀH; 0 at a zero."""
        norm, power = row_norm(residual)[:, None], self.power
        return np.where(norm == 0, 0.0, power * norm ** (power - 2) * transposed)


class NaturalResidual(_Residual):
    """The distance that one projected step along −F moves x."""

    name = "natural"
    label = "natural residual"
    latex = r"\theta(x)=\|x-\Pi_S(x-F(x))\|^{\alpha}"
    validity = "Valid on all of Rⁿ. It has a crease wherever the projection changes its active set."

    def value(self, z: Array, F: Array) -> Array:
        return row_norm(self.set.natural_map(z, F)) ** self.power

    def gradient(self, z: Array, F: Array, J: Array) -> Array:
        nearest, multipliers = self.set.nearest(z - F)
        residual = z - nearest
        along = apply(self.set.projection_derivative(nearest, multipliers), residual)
        return self._chain(residual, residual - along + apply_transposed(J, along))

    def active_set(self, x: Array) -> Array:
        return self.set.nearest(x - self.problem.evaluate(x))[1] > 0


class NormalMap(_Residual):
    """The error in equations for z, whose projection onto S is the solution: Robinson (1992)."""

    name = "normal"
    label = "normal map"
    latex = r"\theta(z)=\|F(\Pi_S z)+z-\Pi_S z\|^{\alpha},\quad x=\Pi_S z"
    validity = (
        "Valid on all of Rⁿ, in z. It has a crease along the boundary of S and wherever the "
        "projection changes its active set."
    )
    note = "It is drawn over z: a solution x on the boundary has its zero outside S, at x - F(x)."
    lives_in_x = False

    def to_x(self, z: Array) -> Array:
        return self.set.project(z)

    def lift(self, x: Array) -> Array:
        target = x - np.nan_to_num(self.problem.evaluate(x))
        return x + target - self.set.project(target)

    def value(self, z: Array, F: Array) -> Array:
        return row_norm(F + (z - self.set.project(z))) ** self.power

    def gradient(self, z: Array, F: Array, J: Array) -> Array:
        nearest, multipliers = self.set.nearest(z)
        residual = F + (z - nearest)
        turned = apply(
            self.set.projection_derivative(nearest, multipliers),
            apply_transposed(J, residual) - residual,
        )
        return self._chain(residual, residual + turned)

    def active_set(self, x: Array) -> Array:
        return self.set.nearest(x)[1] > 0


def fischer_burmeister(a: Array, b: Array) -> tuple[Array, Array, Array]:
    """ψ(a, b) = √(a² + b²) - a - b and its two slopes; at (0, 0), those along the diagonal."""
    norm = np.hypot(a, b)
    safe = np.where(norm > 0, norm, 1.0)
    corner = (norm == 0) * np.sqrt(0.5)
    return norm - a - b, a / safe + corner - 1, b / safe + corner - 1


class KKTResidual(_Residual):
    """The error in the Karush-Kuhn-Tucker (KKT) conditions, as a function of z = (x, μ, λ).

    There is a multiplier μ for every equality, and a λ for every inequality, bounds included.
    """

    name = "kkt"
    label = "KKT residual"
    latex = (
        r"\theta(x,\mu,\lambda)=\|(F+\nabla h\,\mu+\nabla g\,\lambda,\ h,\ "
        r"\psi_{\rm FB}(-g,\lambda))\|^{\alpha}"
    )
    validity = "Valid for all x and multipliers. With α = 2 it is differentiable wherever F is."
    note = "It lives in (x, μ, λ); each x is drawn with the multipliers that minimise it."
    lives_in_x = False

    def to_x(self, z: Array) -> Array:
        return z[:, : self.set.n]

    def lift(self, x: Array) -> Array:
        return self._best_multipliers(x, self.problem.evaluate(x))

    def over_x(self, x: Array) -> Array:
        F = self.problem.evaluate(x)
        with np.errstate(all="ignore"):
            return self.value(self._best_multipliers(x, F), F)

    def value(self, z: Array, F: Array) -> Array:
        return row_norm(self._system(z, F)[0]) ** self.power

    def gradient(self, z: Array, F: Array, J: Array) -> Array:
        n, equalities, x = self.set.n, len(self.set.d), self.to_x(z)
        residual, by_multipliers, by_slack = self._system(z, F)
        stationarity, gaps, complementarity = np.split(residual, [n, n + equalities], axis=1)
        in_x = apply_transposed(J + self.set.curvature(x, z[:, n + equalities :]), stationarity)
        in_x += gaps @ self.set.E - apply_transposed(
            self.set.normals(x), by_slack * complementarity
        )
        return self._chain(residual, np.hstack([in_x, apply_transposed(by_multipliers, residual)]))

    def _system(self, z: Array, F: Array) -> tuple[Array, Array, Array]:
        """H, its derivative in the multipliers, and the slopes of ψ in -g."""
        n, equalities = self.set.n, len(self.set.d)
        x, multipliers = z[:, :n], z[:, n + equalities :]
        psi, by_slack, by_own = fischer_burmeister(-self.set.inequalities(x), multipliers)
        derivative = np.zeros((len(z), z.shape[1], z.shape[1] - n))
        derivative[:, :n, :equalities] = self.set.E.T
        derivative[:, :n, equalities:] = self.set.normals(x).mT
        own = np.arange(equalities, derivative.shape[2])
        derivative[:, n + own, own] = by_own
        stationarity = F + apply(derivative[:, :n], z[:, n:])
        return np.hstack([stationarity, x @ self.set.E.T - self.set.d, psi]), derivative, by_slack

    def _best_multipliers(self, x: Array, F: Array) -> Array:
        """Levenberg-Marquardt in the multipliers, from those of the projection of x - F(x)."""
        F, n = np.nan_to_num(F), self.set.n
        nearest, multipliers = self.set.nearest_linearised(x, x - F)
        rest = F + nearest - x + apply_transposed(self.set.normals(x), multipliers)
        z = np.hstack(
            [x, np.nan_to_num(np.hstack([-rest @ np.linalg.pinv(self.set.E), multipliers]))]
        )
        if z.shape[1] == n:
            return z
        damping, rows = np.full(len(x), 1e-3), np.arange(len(x))
        residual, derivative, _ = self._system(z, F)
        for _ in range(_MULTIPLIER_STEPS):
            D, before = derivative[rows], row_norm(residual[rows])
            matrix = D.mT @ D + damping[rows, None, None] * np.eye(D.shape[2])
            trial = z[rows]
            trial[:, n:] -= solve_each(matrix, apply_transposed(D, residual[rows]))
            found, slopes, _ = self._system(trial, F[rows])
            gain = before - row_norm(found)
            kept = rows[better := gain > 0]
            z[kept], residual[kept], derivative[kept] = trial[better], found[better], slopes[better]
            damping[rows] *= np.where(better, 0.5, 8.0)
            if not len(rows := rows[np.abs(gain) > 1e-5 * before]):
                break
        return z
