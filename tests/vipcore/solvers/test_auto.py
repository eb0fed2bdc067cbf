import nashpy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vipcore
from benchmarks.auto import counts, game
from benchmarks.generators.case import linear, names
from vipcore import Problem, solve
from vipcore.driver import drive
from vipcore.settings import choose
from vipcore.solvers.auto.games import Matching
from vipcore.solvers.auto.pivoting import Pivoting
from vipcore.solvers.auto.roots import RootsFound
from vipcore.solvers.base import Stop
from vipcore.verification.verify import is_solution
from vipview.editing.draft import Draft

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def points(result):
    return np.array([s.x for s in result.solutions]).reshape(-1, result.problem.n)


def affine(M, q, constraints):
    x = names(len(q))
    F = [linear(row, x, c) for row, c in zip(M.tolist(), q.tolist(), strict=True)]
    return Problem(F, constraints.replace("x", ", ".join(x)), variables=x)


@pytest.mark.parametrize(
    ("saved", "given", "solver"),
    [
        ({}, {}, "auto"),
        ({}, {"seed": 3, "max_seconds": 9, "merit": "d-gap"}, "auto"),
        ({}, {"starts": 8}, "multistart"),
        ({}, {"Max-Rounds": 1}, "multistart"),
        ({"patience": 2}, {}, "multistart"),
        ({"multistart": {"starts": 8}}, {}, "multistart"),
        ({"population": 8}, {}, "auto"),
        ({"starts": 8}, {"solver": "auto"}, "auto"),
        ({"solver": "multistart"}, {}, "multistart"),
    ],
)
def test_an_option_of_multistart_chooses_multistart(saved, given, solver):
    problem = Problem("x - 1", run=saved)
    assert choose(problem, given).solver.name == solver
    assert given or Draft.of_spec(problem.spec).solver == solver


@pytest.mark.parametrize(
    ("F", "constraints", "expected"),
    [
        ("x^2 - 2", "", [-(2**0.5), 2**0.5]),
        ("x^2 + 1", "", []),
        ("x^2 + 1", "x >= 1/3", [1 / 3]),
        ("-3", "0 <= x <= 1", [1]),
        ("x^4 + 3.4x^3 + 3.6x^2 + 0.864x - 0.3456", "", [-1.2, 0.2]),
        ("(x^2 - 2)^3 (x - 1e9)", "x >= 0", [0, 2**0.5, 1e9]),
        ("(3x - 1)(x - 1)", "1/3 <= x <= 1", [1 / 3, 1]),
        ("(x - 1)(x - 1.000000000001)", "", [1, 1.000000000001]),
        ("x^150 - 1", "", [-1, 1]),
        ("1e15 (x^2 - 2)", "x >= 1", [2**0.5]),
        ("x^2/x", "-1 <= x <= 1", []),
        ("1/x - 2", "0 <= x <= 1", [0.5, 1]),
        ("1/(1/(x - 1))", "", []),
        ("x^-2 - 4", "", [-0.5, 0.5]),
        ("*".join(f"(x - {k})" for k in range(1, 21)), "", list(range(1, 21))),
    ],
)
def test_polynomials_and_their_quotients_are_settled_exactly(F, constraints, expected):
    result = solve(Problem(F, constraints))
    assert result.complete and isinstance(result.steps[-1], RootsFound)
    assert points(result).ravel().tolist() == expected
    assert all(s.proved for s in result.solutions)


def test_a_multiple_root_is_marked_singular():
    found = solve(Problem("(x^2 - 2)^2 (x - 1) x^3")).solutions
    assert [s.singular for s in found] == [True, True, False, True]


@pytest.mark.parametrize("F", ["x^900 - 1", "(x - 1)(x - 1 - 1e-30)"])
def test_a_polynomial_beyond_exact_work_or_floats_is_still_solved(F):
    result = solve(Problem(F, "0.5 <= x <= 2"))
    assert points(result)[-1] == pytest.approx([1])
    assert not any(isinstance(step, RootsFound) for step in result.steps)
    assert result.complete == (F == "x^900 - 1")


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(2, 4), st.integers(2, 5))
def test_games_agree_with_nashpy(seed, m, n):
    A, B = np.random.default_rng(seed).integers(-(10**6), 10**6, (2, m, n))
    result = solve(game(A, B))
    expected = [np.concatenate(pair) for pair in nashpy.Game(A / 1e6, B / 1e6).vertex_enumeration()]
    assert result.complete and isinstance(result.steps[-1], Matching)
    assert len(result.solutions) == len(expected)
    assert all(np.abs(points(result) - x).max(axis=1).min() < 1e-7 for x in expected)


def test_a_coordination_game_has_an_equilibrium_on_every_support():
    assert counts(solve(game(*[np.eye(6, dtype=int)] * 2)))["isolated"] == 2**6 - 1


def test_a_continuum_of_a_game_lists_its_extreme_equilibria_and_a_path_through_them():
    problem = game(*np.zeros((2, 3, 2), dtype=int))
    (everything,) = solve(problem).solutions
    pure = [[*p, *q] for p in np.eye(3) for q in np.eye(2)]
    assert sorted(everything.extreme_points.tolist()) == sorted(pure)
    assert all(corner in everything.continuum.tolist() for corner in pure)
    (bent,) = solve(game(*[np.array([[0, 0], [0, -1]])] * 2)).solutions
    assert len(bent.extreme_points) == 3
    middles = (bent.continuum[1:] + bent.continuum[:-1]) / 2
    assert np.minimum(middles[:, 1], middles[:, 3]).max() == 0


@pytest.mark.parametrize(
    ("F", "further", "is_game"),
    [
        (["-2c", "-a", "-d", "-2b"], "", False),
        (["-2b", "-2a", "-d", "-c"], "a <= 1/2", False),
        (["-2b + 1 + a", "-2a + d", "-d + 1 + a", "-c + d"], "a, b <= 1", True),
    ],
)
def test_a_game_is_known_by_its_structure(F, further, is_game):
    problem = Problem(F, ["a, b, c, d >= 0", "2a + 2c = 2", "b + d = 1", further])
    result = solve(problem)
    assert result.complete and isinstance(result.steps[-1], Matching) == is_game
    expected = points(solve(problem, "interval"))
    assert len(expected) == len(result.solutions)
    assert all(np.abs(points(result) - x).max(axis=1).min() < 1e-12 for x in expected)


def test_an_affine_problem_in_ten_variables_is_settled_whatever_it_takes():
    result = solve(affine(-np.eye(10, dtype=int), np.ones(10, dtype=int), "x >= 0"), effort=0.01)
    assert result.complete and len(np.unique(points(result), axis=0)) == 2**10


def test_a_large_strongly_monotone_problem_is_proved_without_faces():
    M = 2 * np.eye(30, dtype=int) - np.eye(30, k=1, dtype=int) - np.eye(30, k=-1, dtype=int)
    q = np.arange(30) % 5 - 3
    result = solve(affine(M, q, "0 <= x <= 40"))
    (x,) = points(result)
    assert result.complete and [type(step) for step in result.steps] == [Pivoting]
    assert np.clip(x - M @ x - q, 0, 40) == pytest.approx(x)


def test_monotone_but_not_strongly_is_no_proof_of_one_solution():
    M = np.eye(12, dtype=int)
    M[:2, :2] = 1
    (segment,) = solve(affine(M, -np.ones(12, dtype=int), "x >= 0")).solutions
    assert segment.continuum is not None


def test_pivoting_solves_a_game_that_the_search_does_not():
    A = np.random.default_rng(0).integers(0, 100, (16, 16))
    problem = game(A, -A)
    result = solve(problem, effort=0, search_starts=2)
    assert not solve(problem, "multistart", starts=2).solutions
    assert result.steps[0].new == 1 and is_solution(problem, points(result)).all()
    assert not result.complete and "anywhere in S" in result.message


@pytest.mark.parametrize(
    ("F", "constraints", "found", "words"),
    [
        (["tan(x)"], ["1 <= x <= 4"], 2, "only near 1.571 (a pole"),
        (["x^2 + y^2 - 1"] * 2, ["-2 <= x, y <= 2"], 2, "(a continuum)"),
        (["x - 1", "y"], ["x^4 + y^4 <= 16"], 1, "anywhere in S: nothing is proved on such"),
        (["x - 1"], ["x <= x'/2 + 1"], 1, "anywhere in S: nothing is proved on a set that moves"),
    ],
)
def test_says_where_more_may_be(F, constraints, found, words):
    result = solve(Problem(F, constraints))
    assert (len(result.solutions), result.complete) == (found, False)
    assert words in result.message


def boxes_examined(result):
    return sum(getattr(step, "examined", 0) for step in result.steps)


@pytest.mark.parametrize("name", ["mathisum_star", "nash_star"])
def test_a_hopeless_proof_ends_early_and_still_proves_the_solution(name, example, reference):
    result, patient = solve(example(name)), solve(example(name), effort=4)
    assert points(result) == pytest.approx(np.array(reference[name]["solutions"]), abs=1e-6)
    assert result.solutions[0].proved and not result.complete and not patient.complete
    assert boxes_examined(patient) > 2 * boxes_examined(result)


def test_boxes_that_multiply_around_many_roots_are_not_hopeless():
    # Rastrigin's function has 21 stationary points along each axis.
    F = [f"2{x} + 20pi*sin(2pi*{x})" for x in "xy"]
    result = solve(Problem(F, ["-5 <= x, y <= 5"]))
    assert (len(result.solutions), result.complete) == (21**2, True)


def test_the_search_finds_what_a_starved_proof_leaves(example, reference):
    result = solve(example("kojshin_star"), effort=0.07)
    assert points(result) == pytest.approx(np.array(sorted(reference["kojshin_star"]["solutions"])))
    assert {line for step in result.steps for line in step.lines} >= {"search"}


def test_the_course_of_a_run_does_not_depend_on_the_clock(example):
    quick, slow = (solve(example("mathisum"), max_seconds=limit) for limit in (60, 600))
    assert [step.evaluations for step in quick.steps] == [step.evaluations for step in slow.steps]


@pytest.mark.parametrize("name", ["herd", "p3", "waves", "mathisum", "game"])
def test_a_run_that_is_cut_short_claims_no_false_proof(name, example):
    problem = game(*[np.eye(4, dtype=int)] * 2) if name == "game" else example(name)
    whole = len(solve(problem).solutions)
    for limit in (1, 3, 20, 400):
        spent = vipcore.solve(problem, max_evaluations=limit)
        stopped = drive(problem, choose(problem, {}), lambda run, k=limit: run.evaluations >= k)
        for result in (spent, stopped):
            assert len(result.solutions) == whole or not result.complete
            assert result.complete or result.outcome.stop in (Stop.BUDGET, Stop.CANCELLED)
