import re
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.lemke import lcp, p_matrix_case, random_case
from vipcore import Problem
from vipcore.analysis.matrix_classes import matrix_class
from vipcore.analysis.monotonicity import problem_card


def minors(M):
    subsets = (rows for k in range(len(M)) for rows in combinations(range(len(M)), k + 1))
    return [round(np.linalg.det(M[np.ix_(rows, rows)])) for rows in subsets]


@settings(max_examples=90)
@given(st.integers(0, 10**6), st.integers(0, 2))
def test_the_classes_and_witnesses_agree_with_all_minors(seed, kind):
    rng = np.random.default_rng(seed)
    M, q = p_matrix_case(rng) if kind == 2 else random_case(rng, kind)
    M[-1, -1] -= seed % 2
    found = matrix_class(lcp(M, q))
    assert found.p_matrix.holds == (min(minors(M)) > 0)
    assert found.semidefinite.holds == (min(minors(M + M.T)) >= 0)
    if not found.p_matrix.holds:
        *rows, value = map(int, re.findall(r"-?\d+", found.p_matrix.witness.replace("−", "-")))
        rows = np.array(rows) - 1
        assert round(np.linalg.det(M[np.ix_(rows, rows)])) == value <= 0
    if not found.semidefinite.holds:
        v = np.array(re.findall(r"-?[\d.]+", found.semidefinite.witness.split("v = ")[-1]), float)
        assert v @ M @ v < 0


def test_a_matrix_that_floats_would_call_semidefinite_is_not():
    found = matrix_class(Problem("x + y; x + (1 - 1e-30) y"))
    assert (found.semidefinite.holds, found.p_matrix.holds) == (False, False)


def test_a_large_triangular_matrix_is_decided():
    M = np.eye(30, dtype=int) + 3 * np.triu(np.ones((30, 30), int), 1)
    card = problem_card(lcp(M, -np.ones(30, int)))
    assert (card.matrix.semidefinite.holds, card.matrix.p_matrix.holds) == (False, True)
    assert "exactly one solution" in card.promises[-1]


@pytest.mark.parametrize(("name", "said"), [("lcp", "have the determinant −5"), ("waves", None)])
def test_the_card_has_a_class_only_for_an_affine_map(example, name, said):
    matrix = problem_card(example(name)).matrix
    assert said in str(matrix.p_matrix) if said else matrix is None
