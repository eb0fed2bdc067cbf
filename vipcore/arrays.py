"""Array types and the small batched operations that every layer shares."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
BatchFunction = Callable[[Array], Array]


def row_dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def row_norm(a: Array) -> Array:
    return np.sqrt(row_dot(a, a))


def apply(matrices: Array, vectors: Array) -> Array:
    """M v for each matrix and vector of a batch."""
    return np.einsum("...ij,...j->...i", matrices, vectors)


def apply_transposed(matrices: Array, vectors: Array) -> Array:
    """Mᵀ v for each matrix and vector of a batch."""
    return np.einsum("...ij,...i->...j", matrices, vectors)
