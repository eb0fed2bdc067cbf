"""Linear systems in batches, some of which may have no answer."""

from contextlib import suppress

import numpy as np

from vipcore.arrays import Array


def solve_each(matrices: Array, right: Array) -> Array:
    """Solves (m, n, n) for (m, n). A row is NaN where the matrix is singular or undefined."""
    found = np.full_like(right, np.nan)
    rows = np.flatnonzero(np.isfinite(matrices).all(axis=(1, 2)))
    for _ in range(2):
        with suppress(np.linalg.LinAlgError):
            found[rows] = np.linalg.solve(matrices[rows], right[rows, :, None])[:, :, 0]
            break
        rows = rows[np.linalg.slogdet(matrices[rows])[0] != 0]
    return found
