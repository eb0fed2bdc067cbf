"""One projection or linear program on R y <= r, E y = d, solved by DAQP."""

import daqp
import numpy as np
from scipy.optimize import linprog

from vipcore.arrays import Array

_OPTIMAL, _EQUALITY, _NO_BOUND = 1, 5, 1e30
# DAQP's tolerances are absolute, so each problem is scaled to size 1 first. Its default, 1e-6,
# leaves points outside; the looser values are for degenerate corners, where it can cycle.
_TOLERANCES = (1e-14, 1e-12, 1e-10)


class Programs:
    def __init__(self, rows: Array, ends: Array, E: Array, d: Array, size: float) -> None:
        self.count, self.size = len(rows), size
        self.rows = np.ascontiguousarray(np.vstack([rows, E]))
        self.ends = np.concatenate([ends, d])
        self._is_equality = np.arange(len(self.ends)) >= self.count
        self._sense = (_EQUALITY * self._is_equality).astype(np.intc)
        self._identity = np.eye(self.rows.shape[1])

    def project(self, target: Array, metric: Array | None = None) -> tuple[Array, Array]:
        """The nearest point and the multipliers of every row; NaN if there is no point."""
        if not len(self.rows):
            return target, self.ends
        scale = max(np.abs(target).max(), self.size)
        hessian = self._identity if metric is None else metric / metric.max()
        for tolerance in _TOLERANCES:
            point, flag, multipliers = self._solve(
                hessian, -hessian @ target / scale, scale, tolerance
            )
            if flag == _OPTIMAL:
                return point, multipliers * (scale if metric is None else scale * metric.max())
            # A target near the origin says nothing of how far away the set is.
            scale = max(scale, -self.ends.min(), np.abs(self.ends[self.count :]).max(initial=0))
        return np.full(len(target), np.nan), np.full(len(self.ends), np.nan)

    def maximise(self, direction: Array) -> tuple[Array, Array]:
        """A maximiser and the multipliers of every row; NaN if the maximum is infinite."""
        cost = -direction / (np.abs(direction).max() or 1.0)
        scale = max(np.abs(self.ends).max(initial=0.0), self.size)
        if len(self.rows):
            point, flag, multipliers = self._solve(None, cost, scale, 1e-13, eps_prox=1.0)
            # A proximal step can stall before the optimum, so the duals have to confirm it.
            if flag == _OPTIMAL and np.abs(cost + multipliers @ self.rows).max() < 1e-11:
                return point, multipliers
        return self._maximise_by_simplex(cost, scale)

    def _maximise_by_simplex(self, cost: Array, scale: float) -> tuple[Array, Array]:
        k, ends = self.count, self.ends / scale
        tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
        found = linprog(
            cost, self.rows[:k], ends[:k], self.rows[k:], ends[k:], (None, None), options=tight
        )
        if found.status != 0:
            return np.full(len(cost), np.nan), np.full(len(ends), np.nan)
        return found.x * scale, -np.concatenate([found.ineqlin.marginals, found.eqlin.marginals])

    def _solve(
        self, hessian: Array | None, cost: Array, scale: float, tolerance: float, **settings: float
    ) -> tuple[Array, int, Array]:
        upper = self.ends / scale
        lower = np.where(self._is_equality, upper, -_NO_BOUND)
        point, _, flag, info = daqp.solve(
            hessian,
            cost,
            self.rows,
            upper,
            lower,
            self._sense.copy(),
            primal_tol=tolerance,
            **settings,
        )
        return point * scale, flag, info["lam"]
