"""A sparse matrix that is quick to make and to multiply by when it is small."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from vipcore.arrays import Array

try:
    # The kernel behind `csr_array @ array`, whose checks take longer than a small product does.
    from scipy.sparse._sparsetools import csr_matvecs
except ImportError:  # it is private to SciPy, so it may move
    csr_matvecs = None


@dataclass(frozen=True, eq=False)
class SparseRows:
    """A matrix in compressed rows.

    Args:
        entries: The stored numbers, row after row.
        columns: The column of each.
        starts: Where each row begins among them, and at last their number.
        width: The number of columns.
    """

    entries: Array
    columns: Array
    starts: Array
    width: int

    def with_entries(self, entries: Array) -> "SparseRows":
        """Other numbers in the same places."""
        return replace(self, entries=entries)

    def __matmul__(self, dense: Array) -> Array:
        """The product with the first `width` rows of an array of floats."""
        height, (available, count) = len(self.starts) - 1, dense.shape
        if csr_matvecs is None or available < self.width:  # the kernel checks no size
            matrix = csr_array((self.entries, self.columns, self.starts), (height, self.width))
            return matrix @ dense[: self.width]
        product = np.zeros((height, count))
        csr_matvecs(
            height, self.width, count, self.starts, self.columns, self.entries, dense, product
        )
        return product
