import numpy as np
import pytest
from scipy.sparse import csr_array

from vipcore.formula.graph import sparse_rows
from vipcore.formula.graph.sparse_rows import SparseRows

MATRIX = csr_array([[2.0, 0.0, -0.1], [0.0, 0.0, 0.0], [0.0, 3.0, 0.0], [0.3, 0.7, 1.0]])
ROWS = SparseRows(MATRIX.data, MATRIX.indices, MATRIX.indptr, 3)


@pytest.mark.parametrize("has_kernel", [True, False])
@pytest.mark.parametrize("count", [0, 1, 7])
@pytest.mark.parametrize("order", ["C", "F"])
def test_the_product_is_scipys_to_the_last_bit(has_kernel, count, order, monkeypatch):
    if not has_kernel:
        monkeypatch.setattr(sparse_rows, "csr_matvecs", None)
    dense = np.array(np.random.default_rng(0).normal(size=(5, count)), order=order)
    dense[1, :1] = np.inf  # the zeros must not multiply it
    assert np.array_equal(ROWS @ dense, MATRIX @ dense[:3])


def test_an_array_with_too_few_rows_is_refused():
    with pytest.raises(ValueError, match="dimension mismatch"):
        ROWS @ np.ones((2, 4))
