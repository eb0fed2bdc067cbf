from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.lemke import by_enumeration, lcp, p_matrix_case, random_case
from vipcore import InputError, Problem, solve
from vipcore.exact.pivoting import LemkeTableau
from vipview.scenes import diagnoses_of, scene_of

SEEDS = st.integers(0, 10**6)


@settings(max_examples=60)
@given(SEEDS)
def test_it_agrees_with_enumeration_for_a_p_matrix(seed):
    M, q = p_matrix_case(np.random.default_rng(seed))
    ((expected,), (found,)) = by_enumeration(M, q), solve(lcp(M, q), "lemke").solutions
    assert found.proved and found.x == pytest.approx(expected, abs=1e-12)


@settings(max_examples=60)
@given(SEEDS, st.booleans())
def test_it_reports_no_false_solution_and_no_false_proof(seed, is_semidefinite):
    M, q = random_case(np.random.default_rng(seed), is_semidefinite)
    result = solve(lcp(M, q), "lemke")
    for solution in result.solutions:
        assert np.minimum(solution.x, M @ solution.x + q) == pytest.approx(0, abs=1e-10)
    assert result.status != "no_solution" or solve(lcp(M, q)).status == "no_solution"
    assert result.status != "not_found" or not is_semidefinite


@settings(max_examples=30)
@given(
    SEEDS,
    st.sampled_from(
        [
            "-1 <= x <= 2",
            "x >= 0; sum(x) = 3",
            "x <= 1; sum(x) >= -2; x1 + 2x2 <= 1",
            "x1 + x2 >= 5; x1 - x2 <= 1; x2 - 3x1 <= 0; x1 + x2 <= 9; x3 = x1",
            "0 <= x <= sqrt(2); pi x1 + x2 >= 1",
        ]
    ),
)
def test_on_a_polytope_it_reaches_a_solution_whatever_the_matrix(seed, constraints):
    rng = np.random.default_rng(seed)
    numbers = {"M": rng.integers(-3, 4, (3, 3)), "q": rng.integers(-3, 4, 3)}
    problem = Problem("M x + q", constraints, parameters=numbers)
    x = solve(problem, "lemke").steps[-1].x[None]
    assert problem.set.natural_map(x, problem.evaluate(x)) == pytest.approx(0, abs=1e-9)


def test_free_variables_and_upper_bounds_need_no_rewriting():
    problem = Problem("2x + y + 7; x + 3y - z; y + z - 9", "z <= 4")
    assert solve(problem, "lemke").solutions[0].x == pytest.approx([-5, 3, 4])


def test_the_tableau_is_the_one_worked_by_hand():
    result = solve(Problem("x/2 + y - 1; -x + y/3 - 2", "x, y >= 0"), "lemke")
    _, first, second = result.steps
    assert (first.leaving, first.ratios) == (1, {0: 1, 1: 2})  # w₂ is the most negative
    # w₁ = 1 + 3/2 z₁ + 2/3 z₂ + w₂ and z₀ = 2 + z₁ - z₂/3 + w₂
    third = Fraction(1, 3)
    assert first.after.rows == [[1, Fraction(3, 2), 2 * third, 1], [2, 1, -third, 1]]
    assert (second.entering, second.leaving, second.ratios) == (3, 4, {4: 6})
    assert result.solutions[0].x.tolist() == [0, 6]


def test_the_lexicographic_rule_ends_where_the_first_row_cycles():
    """Kostreva's example (1979)."""
    M, q = np.array([[1, 2, 0], [0, 1, 2], [2, 0, 1]]), -np.ones(3, int)
    tableau = LemkeTableau(np.column_stack([q, M]).tolist(), [Fraction(1)] * 3, lambda: None)
    entering = tableau.artificial
    for _ in range(50):
        entering = tableau.complement(tableau.pivot(tableau.ratio_test(entering).tied[0], entering))
    assert tableau.artificial in tableau.basic
    result = solve(lcp(M, q), "lemke")
    assert result.solutions[0].x == pytest.approx(1 / 3)
    assert "lexicographic" in scene_of(result).frames[1].text


def test_a_ray_says_what_it_proves(example):
    proof = solve(example("no_solution"), "lemke")
    assert proof.status == "no_solution" and "y = (0, 1)" in proof.message
    miss = solve(Problem("-x + 2y - 1; 2x - y - 1", "x, y >= 0"), "lemke")
    assert miss.status == "not_found" and "no P-matrix" in miss.message
    assert [each.title for each in diagnoses_of(miss)] == ["The ray proves nothing"]


def test_rounded_coefficients_prove_nothing():
    assert solve(Problem("-sqrt(2) x - 1", "x >= 0"), "lemke").status == "not_found"
    (found,) = solve(Problem("sqrt(2) x - 1", "x >= 0"), "lemke").solutions
    assert not found.proved and found.x == pytest.approx(0.5**0.5, rel=1e-15)


def test_another_tilt_reaches_another_solution(example):
    ends = [solve(example("lcp"), "lemke", tilt=tilt).solutions[0].x.tolist() for tilt in (1, 0.5)]
    assert ends == [[3, 0], [0, 2]]


@pytest.mark.parametrize(("name", "cause"), [("waves", "not affine"), ("disk", "curved")])
def test_other_problems_are_refused(example, name, cause):
    with pytest.raises(InputError, match=cause):
        solve(example(name), "lemke")
