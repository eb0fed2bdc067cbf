"""Why a point is a solution: -F there is a sum of the active constraints' outward normals."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from vipcore.arrays import Array
from vipcore.problem import Problem
from vipcore.verification.solution import Solution

_ROUNDING = 1e-6  # of the largest term: how far the sum may be from -F


@dataclass(frozen=True, eq=False)
class Normal:
    """An active constraint, with its gradient and its multiplier as it was written."""

    label: str
    vector: Array
    multiplier: float
    is_equality: bool


def normals_at(problem: Problem, solution: Solution) -> list[Normal] | None:
    """The terms of -F = Σ multiplier · vector, or None where S has no normal, as at a tip."""
    region, x = problem.set, solution.x[None]
    labels = region.labels(problem.variables)
    with np.errstate(all="ignore"):
        vectors = np.vstack([region.normals(x)[0], region.E]) * region.written_lengths[:, None]
        slack = np.append(-region.inequalities(x)[0], np.zeros(len(region.d)))
    # The pieces of |x| + |y| <= 1 share a label, and only some of them are active.
    rows: list[int] = []
    for label in solution.multipliers:
        pieces = np.array([i for i, each in enumerate(labels) if each == label], dtype=int)
        least = slack[pieces].min(initial=np.inf) + 1e-9 * problem.widths.max()
        rows += pieces[slack[pieces] <= least].tolist()
    is_equality = np.array(rows) >= len(labels) - len(region.d)
    multipliers = np.array([solution.multipliers[labels[i]] for i in rows])
    if len(rows) > len(solution.multipliers):
        lowest = np.where(is_equality, -np.inf, 0.0)
        multipliers = lsq_linear(vectors[rows].T, -solution.F, (lowest, np.inf), "bvls").x
    terms = multipliers[:, None] * vectors[rows]
    size = max(np.abs(terms).max(initial=0), np.abs(solution.F).max())
    if np.abs(solution.F + terms.sum(axis=0)).max() > _ROUNDING * size + 10 * solution.residual:
        return None
    return [
        Normal(labels[i], vectors[i] + 0.0, float(multiplier), bool(equality))
        for i, multiplier, equality in zip(rows, multipliers, is_equality, strict=True)
    ]
