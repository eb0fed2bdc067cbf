"""The active-set Newton step, for projections, linearised problems and the polish of solutions.

All solve KKT conditions. A step guesses which unknowns end on a bound, such as the multiplier of
an inactive constraint, and solves the linearised equations for the others.
"""

import numpy as np

from vipcore.arrays import Array, apply, row_norm, solve_each

RANK = 1e-14  # a smaller singular value is rounding, in a matrix whose rows have size 1
_CONSISTENT = 1e-6  # the share of the right-hand side that a least-squares step may leave


class NewtonStep:
    """J d = -values for the unknowns that are not held, and ways to solve it, the quickest first.

    Args:
        jacobian: (m, k, k), a matrix for each point. It is overwritten.
        values: (m, k), the equations' values.
        held: (m, k), whether each unknown ends on its bound, so that its equation is left out.
        gaps: (m, k), how far each held unknown is above that bound, if it is not on it.
    """

    def __init__(
        self, jacobian: Array, values: Array, held: Array, gaps: Array | None = None
    ) -> None:
        self._held, self._moves = held, 0.0 if gaps is None else np.where(held, -gaps, 0.0)
        if gaps is not None:
            values = values + apply(jacobian, np.asarray(self._moves))
        jacobian *= ~(held[:, :, None] | held[:, None, :])
        np.einsum("mii->mi", jacobian)[:] += held
        self._matrix, self._right = jacobian, np.where(held, 0.0, -values)

    def by_elimination(self) -> Array:
        return solve_each(self._matrix, self._right) + self._moves

    def by_elimination_if_regular(self) -> Array:
        """A matrix that is singular but for rounding gets the least-squares step."""
        matrix, right = self._equilibrated(1.0)
        regular, step = np.abs(np.linalg.det(matrix)) > RANK, np.empty_like(right)
        step[regular] = solve_each(matrix[regular], right[regular])
        if not regular.all():
            step[~regular] = apply(np.linalg.pinv(matrix[~regular], RANK), right[~regular])
        return np.where(self._held, self._moves, step)

    def by_singular_values(self, row_sizes: Array) -> tuple[Array, Array, Array]:
        """The least-squares step, the least singular value, and whether the equations are solved.

        `row_sizes` (m, k) has the scale of an equation that no free unknown enters.
        """
        matrix, right = self._equilibrated(row_sizes)
        right = made_finite(right)
        left, singular_values, right_vectors = np.linalg.svd(matrix)
        inverted = np.where(singular_values > RANK, 1 / singular_values, 0.0)
        step = apply(right_vectors.mT, inverted * apply(left.mT, right))
        consistent = row_norm(apply(matrix, step) - right) <= _CONSISTENT * row_norm(right)
        return np.where(self._held, self._moves, step), singular_values[:, -1], consistent

    def weakest_row(self, row_sizes: Array) -> Array:
        """The least share of an equation's largest entry that the free unknowns have."""
        shares = np.abs(self._matrix).max(axis=2) / row_sizes
        return np.where(self._held, 1.0, shares).min(axis=1)

    def _equilibrated(self, row_sizes: Array | float) -> tuple[Array, Array]:
        largest = np.abs(self._matrix).max(axis=2)
        largest = np.where(largest > 0, largest, row_sizes)
        return self._matrix / largest[:, :, None], self._right / largest


def made_finite(array: Array, infinity: float | None = None) -> Array:
    """nan_to_num, which is slow on small arrays, only where there is something to replace."""
    if np.count_nonzero(np.isfinite(array)) == array.size:  # quicker than all()
        return array
    return np.nan_to_num(array, posinf=infinity, neginf=infinity)
