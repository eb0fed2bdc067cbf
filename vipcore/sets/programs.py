"""One projection or linear program on R y <= r, E y = d, solved by DAQP or else HiGHS."""

import daqp
import numpy as np
from scipy.optimize import linprog

from vipcore.arrays import Array
from vipcore.caching import cached_property
from vipcore.errors import InputError

_OPTIMAL, _EQUALITY, _NO_BOUND = 1, 5, 1e30
# DAQP's tolerances are absolute, so each problem is scaled to size 1 first. Its default, 1e-6,
# leaves points outside; the looser values are for degenerate corners, where it can cycle.
_TOLERANCES = (1e-14, 1e-12, 1e-10)
_NOISE, _SMALL = 1e-14, 1e-5  # sizes of an entry in a row of length 1
_LONG_STEP = 4.0  # in sizes of the polyhedron
_SOLVED, _INFEASIBLE, _UNBOUNDED = 0, 2, 3  # linprog's other statuses are failures
_TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
_HIGHS_SETTINGS = (
    ("highs", _TIGHT),
    ("highs-ds", _TIGHT | {"presolve": False}),
    ("highs-ds", {"presolve": False}),
    ("highs-ipm", {"presolve": False}),
)


class Programs:
    """The constraints of one polyhedron, in the form that the solvers take.

    Args:
        rows: R, with rows of length 1, and `ends` is r.
        E: The equalities' rows, and `d` their right-hand sides.
        size: A length that is typical of the polyhedron.
    """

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
        """A maximiser and the multipliers of every row; NaN if the maximum is infinite.

        For the direction 0 it gives any point, or NaN if there is none. If the solvers fail, it
        raises InputError.
        """
        cost = -direction / (np.abs(direction).max() or 1.0)
        scale = max(np.abs(self.ends).max(initial=0.0), self.size)
        if len(self.rows) and not self.is_badly_scaled:
            point, flag, multipliers = self._solve(None, cost, scale, 1e-13, eps_prox=1.0)
            # A proximal step can stall before the optimum, so the duals have to confirm it.
            if flag == _OPTIMAL and np.abs(cost + multipliers @ self.rows).max() < 1e-11:
                return point, multipliers
            # DAQP calls some products of simplices unbounded. Two long projected steps cost far
            # less than HiGHS, and the second stays where it is at a maximiser.
            stride = _LONG_STEP * scale
            if np.isfinite(first := self.project(-stride * cost)[0]).all():
                point, multipliers = self.project(first - stride * cost)
                if np.abs(cost + multipliers @ self.rows / stride).max() < 1e-13:
                    return point, multipliers / stride
        return self._maximise_by_simplex(cost, scale)

    @cached_property
    def is_badly_scaled(self) -> bool:
        """Whether a row mixes sizes so unlike that DAQP and HiGHS could lose the smaller."""
        sizes = np.abs(self.rows)
        return bool(((sizes > _NOISE) & (sizes < _SMALL)).any())

    @cached_property
    def _balance(self) -> tuple[Array, Array]:
        """Powers of 2 for rows and columns that bring entries near 1 (Curtis and Reid, 1972)."""
        sizes = np.abs(self.rows)
        used = sizes > _NOISE
        logs = np.log2(np.where(used, sizes, 1.0))
        normal = np.block([[np.diag(used.sum(axis=1)), used], [used.T, np.diag(used.sum(axis=0))]])
        powers = np.linalg.lstsq(normal, -np.append(logs.sum(axis=1), logs.sum(axis=0)))[0]
        weights, units = np.split(2.0 ** powers.round(), [len(sizes)])
        return weights, units

    def _maximise_by_simplex(self, cost: Array, scale: float) -> tuple[Array, Array]:
        k, rows, ends = self.count, self.rows, self.ends
        weights, units = np.ones(len(rows)), np.ones(len(cost))
        if self.is_badly_scaled:
            weights, units = self._balance
            rows, ends = weights[:, None] * rows * units, weights * ends
            scale = float(np.abs(ends).max()) or 1.0
        cost_scale = float(np.abs(cost * units).max()) or 1.0
        cost, ends = cost * units / cost_scale, ends / scale
        program = cost, rows[:k], ends[:k], rows[k:], ends[k:], (None, None)
        for method, options in _HIGHS_SETTINGS:
            found = linprog(*program, method=method, options=options)
            if found.status == _SOLVED:
                marginals = np.concatenate([found.ineqlin.marginals, found.eqlin.marginals])
                return found.x * units * scale, -marginals * weights * cost_scale
            # Only the direction 0 asks whether there is a point at all. For any other there is
            # one, and "infeasible" is a failure: presolve can say so of an unbounded program.
            if found.status == (_UNBOUNDED if cost.any() else _INFEASIBLE):
                return np.full(len(cost), np.nan), np.full(len(ends), np.nan)
        raise InputError(
            "A linear program over S could not be solved, so it is not known how far S reaches. "
            "Remove constraints that nearly repeat others, or bring their coefficients closer "
            "in size.",
            "constraints",
        )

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
