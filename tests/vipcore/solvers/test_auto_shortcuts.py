"""Each shortcut of auto marks only what it has computed exactly, and leaves time to search."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.generators.case import linear, names
from vipcore import InputError, Problem, solve
from vipcore.exact.elimination import Eliminator
from vipcore.exact.linear import CONSTANT, Constraints, piecewise_forms
from vipcore.exact.monotone import is_strongly_monotone, only_solution
from vipcore.exact.polynomials import TooLarge
from vipcore.solvers.base import Run
from vipcore.solvers.multistart import Round
from vipcore.verification.verify import verify

SEEDED = settings(max_examples=120, derandomize=True, deadline=None)


def eliminator(work=1e9):
    return Eliminator(work, lambda: None)


def forms_of(matrix, constants=None):
    constants = [0] * len(matrix) if constants is None else constants.tolist()
    return [
        dict(enumerate(row)) | {CONSTANT: c}
        for row, c in zip(matrix.tolist(), constants, strict=True)
    ]


@SEEDED
@given(st.integers(0, 10**6))
def test_elimination_agrees_with_numpy(seed):
    rng = np.random.default_rng(seed)
    A, b = rng.integers(-1, 2, (4, 4)), rng.integers(-1, 2, 4)
    z = eliminator().solution(forms_of(A, b))
    is_solvable = np.linalg.matrix_rank(np.c_[A, b]) == np.linalg.matrix_rank(A)
    assert (z is not None) == is_solvable
    assert z is None or not (A @ [z.get(j, 0) for j in range(4)] + b).any()
    M = A + seed % 4 * np.eye(4, dtype=int)
    expected = np.linalg.eigvalsh(M + M.T)[0] > 1e-9
    assert is_strongly_monotone(forms_of(M), eliminator()) == expected


def test_elimination_gives_up_by_its_count():
    with pytest.raises(TooLarge):
        eliminator(100).solution(forms_of(np.random.default_rng(0).integers(1, 99, (12, 12))))


@SEEDED
@given(st.integers(0, 10**6))
def test_least_index_pivots_agree_with_the_faces_from_any_guess(seed):
    rng, x = np.random.default_rng(seed), names(3)
    B, K = rng.integers(-2, 3, (2, 3, 3))
    M = B @ B.T + np.eye(3, dtype=int) + K - K.T
    rows = rng.integers(-1, 2, (7, 3)).tolist()
    signs = ["="] * (seed % 3 == 0) + [">="] * 7
    lines = [
        f"{linear(row, x, int(rng.integers(0, 2)))} {s} 0"
        for row, s in zip(rows, signs, strict=False)
    ]
    try:
        problem = Problem(
            [linear(row, x, int(rng.integers(-9, 9))) for row in M.tolist()], lines, variables=x
        )
    except InputError:
        return
    constraints = Constraints.of(problem)
    forms = piecewise_forms(problem.model.graph, problem.function.nodes, 3)[0]
    guess = [k for k in range(len(constraints.inequalities)) if rng.random() < 0.4]
    (expected,) = solve(problem, "interval").solutions
    assert [*map(float, only_solution(forms, constraints, guess, eliminator()))] == [*expected.x]


def test_a_membrane_of_many_variables_is_computed_exactly():
    F = "2u[i] - u[i-1] - u[i+1] + 1/100 for i = 1..40"
    problem = Problem(F, "u >= -1", variables="u[1..40]", define=["u[0] = 0", "u[41] = 0"])
    (solution,) = solve(problem).solutions
    # It leaves the obstacle after 14 steps, on the parabola through 0 and -1.
    slope = (1 + Fraction(14**2, 200)) / 14
    assert solution.proved
    assert solution.x[:14].tolist() == [
        float(Fraction(i * i, 200) - slope * i) for i in range(1, 15)
    ]


def test_with_too_little_work_the_one_solution_is_not_marked():
    F = "sum(x[j]/(i+j-1) for j=1..11) - sum(1/(i+j-1) for j=1..11) for i=1..11"
    result = solve(Problem(F, "0 <= x <= 2", variables="x[1..11]"), effort=1e-6)
    assert not result.complete and not any(solution.proved for solution in result.solutions)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("F", ["1 - U - (U/2)^70", "(U - 1)(U - 1 + 1e-25)"])
def test_a_root_within_rounding_of_an_end_is_not_counted_as_that_end(F, sign):
    F = f"{sign}*({F.replace('U', f'({sign}x)')})"
    assert not solve(Problem(F, f"0 <= {sign}x <= 1")).complete


@pytest.mark.parametrize("F", ["x[i] for i = 1..9", "x[i]^3 - i for i = 1..9"])
@pytest.mark.parametrize("effort", [1, 1e-9])
@pytest.mark.parametrize("empty", ["x1 >= 0.3 + 1e-18; x1 <= 0.3", "x >= 1; sum(x) <= 9 - 1e-18"])
def test_a_set_that_is_empty_by_a_hair_has_no_solution(F, empty, effort):
    assert solve(Problem(F, empty, variables="x[1..9]"), effort=effort).status == "no_solution"


@pytest.mark.parametrize("extra", ["a x = 0", "a x = 0; a y = a"])
def test_an_equality_that_says_nothing_leaves_a_game_a_game(extra):
    simplices = f"x + y = 1; u + v = 1; x, y, u, v >= 0; {extra}"
    problem = Problem(
        "v - u; u - v; x - y; y - x", simplices, variables="x y u v", parameters={"a": 0}
    )
    result = solve(problem)
    assert "2 × 2 game" in result.message and result.solutions[0].x.tolist() == [0.5] * 4


def test_a_proof_with_too_many_faces_leaves_the_work_to_the_search():
    problem = Problem("-x[i] - i for i = 1..7", "‖x‖_1 <= 1", variables="x[1..7]")
    result = solve(problem)
    assert any(isinstance(step, Round) for step in result.steps)
    assert any(s.x == pytest.approx([0] * 6 + [1]) for s in result.solutions)


def test_a_proved_point_takes_the_place_of_its_rough_copy():
    problem = Problem("x + y - 1; x + (1 + 1e-10) y - 1 - 1e-10")
    run, (exact,) = Run(problem, problem, None, 0), verify(problem, np.array([[0.0, 1.0]]))
    run.record(replace(exact, x=np.array([-1e-6, 1 + 1e-6])))
    run.record(replace(exact, x=np.array([0.0, 1.0]), proved=True))
    assert [(s.x.tolist(), s.proved) for s in run.solutions] == [([0, 1], True)]


@pytest.mark.parametrize("costs", [[1, 2, 30], [0, 50, 100], [200, 1, 3, 40]])
def test_logit_shares_are_found_to_all_their_digits(costs):
    problem = Problem("log(x) + c", "x >= 0; sum(x) = 1", parameters={"c": costs})
    weights = np.exp(-np.array(costs, dtype=float))
    (solution,) = solve(problem).solutions
    np.testing.assert_allclose(solution.x, weights / weights.sum(), rtol=1e-11)


@pytest.mark.parametrize("tiny", ["1e-11", "1e-12"])
def test_a_wide_enclosure_does_not_mark_a_rough_point(tiny):
    F = f"sqrt(2)(x + y - 1); sqrt(2)(x + (1 + {tiny}) y - 1 - {tiny})"
    (solution,) = solve(Problem(F, "-3 <= x, y <= 3.3")).solutions
    assert solution.proved and solution.x == pytest.approx([0, 1], abs=1e-12)
