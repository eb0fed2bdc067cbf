"""The resolvent, argmin, the Jacobian and single entries in typed rules."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vipcore import InputError, Problem, solve
from vipcore.driver import drive
from vipcore.numerics.resolvent import resolvent
from vipcore.solvers import Typed
from vipview.scenes import diagnoses_of, scene_of

M, Q = np.array([[2.0, 1, 0], [-1, 3, 1], [0, -1, 1]]), np.array([-1.0, 2, -3])
FREE = Problem("M x + q", parameters={"M": M, "q": Q}, start=[1, 2, 3])
X, FX = FREE.start, M @ FREE.start + Q
MONOTONE = "braess cournot cut_cube disk explcp_star mathisum mathisum_star nash_star obstacle"
MONOTONE += " oligopoly p1 rock_paper_scissors rotation traffic pigou nguyen_dupuis spatial_prices"
MONOTONE += " membrane"


def first_step(problem, rule, **numbers):
    return solve(problem, "typed", rule=rule, max_iterations=1, **numbers).steps[1].x


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("x = R(x, 0.5)", np.linalg.solve(np.eye(3) + M / 2, X - Q / 2)),
        ("x = R(0, 2)", np.linalg.solve(np.eye(3) + 2 * M, -2 * Q)),
        ("x = x - solve(J(x), F(x))", np.linalg.solve(M, -Q)),
        ("A = J(x) + 2I\nx = x - solve(A, F(x))", X - np.linalg.solve(M + 2 * np.eye(3), FX)),
        ("x = x - 0.1 J(x)^T F(x)", X - 0.1 * M.T @ FX),
        ("x = x - 2J(x) J(x) F(x)", X - 2 * M @ M @ FX),
        ("x = (x^T J(x) x) x", X @ M @ X * X),
        ("x = [x[3], x1^2, F(x)[2]^2]", [3, 1, FX[1] ** 2]),
        ("g = F(x)\nx = x/g[3]", X / FX[2]),
        ("x[1] = x[1] - F(x)[1]/J(x)[1, 1]\nx[3] = 0", [-0.5, 2, 0]),
        ("x = [x[n + 1 - i] + F(x)[i] for i = 1..n]", X[::-1] + FX),
        ("v = [1, 0, 2]\nx = x + v", X + np.array([1, 0, 2])),
        ("R = 2; J = 0.5\nx = R(x - J(x + F(x)))", 2 * (X - 0.5 * (X + FX))),
        ("t = 2\nx = t[x - F(x)]", 2 * (X - FX)),
    ],
)
def test_a_step_is_what_numpy_computes(rule, expected):
    np.testing.assert_allclose(first_step(FREE, rule), expected, atol=1e-12)
    assert scene_of(solve(FREE, "typed", rule=rule, max_iterations=2)).frames


def test_the_maps_work_in_one_variable():
    line = Problem("x^3 - 8", "0 <= x <= 5", start=[1])
    assert first_step(line, "x = P(x - solve(J(x), F(x)))") == pytest.approx(10 / 3)
    assert first_step(line, "x = J(x) argmin(F(x))/x[1]") == pytest.approx(15)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("x = x x[4]", r"line 1, column 7: There is no x\[4\]"),
        ("x = x F(x)[4]", r"no F\(…\)\[4\]"),
        ("x[4] = 1", r"no x\[4\]: x has length 3"),
        ("x = [1, 2]", "length 2, where x has length 3"),
        ("x[1] = F(x)", "An entry of x is a number"),
        ("x = x x[1/2]", "whole number"),
        ("x = x x[0]", "counted from 1"),
        ("x = R(x)", "R takes a vector and a number"),
        ("x = solve(x, x)", "solve takes a matrix, not a vector"),
        ("x = J(x)", "makes it a matrix"),
    ],
)
def test_a_misfit_is_named(rule, cause):
    with pytest.raises(InputError, match=cause):
        solve(FREE, "typed", rule=rule)


def test_entries_are_shown_as_subscripts():
    assert Typed(rule="x[2] = x1 - F(x)[2]").loop().lines["0"] == "$x_{2} = x_{1} − F_{2} (x)$"


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([0.01, 1, 100]), st.booleans())
def test_the_resolvent_is_a_fixed_point_and_firmly_nonexpansive(seed, length, is_curved):
    constraint = "x^2 + 2y^2 <= 3" if is_curved else "x + y <= 1; x >= -1"
    problem = Problem("x^3 + 4y + atan(5x); exp(y) - 4x", constraint)
    centres = np.random.default_rng(seed).normal(size=(2, 2)) * 2
    y = resolvent(problem, centres, np.full((2, 1), length), problem.set.project(centres))
    assert problem.set.project(centres - length * problem.evaluate(y)) == pytest.approx(y, abs=1e-6)
    assert (y[0] - y[1]) @ (centres[0] - centres[1]) >= (y[0] - y[1]) @ (y[0] - y[1]) - 1e-9


@pytest.mark.parametrize("name", MONOTONE.split())
def test_the_proximal_rule_solves_every_monotone_example(example, name):
    result = solve(example(name), "typed", rule="proximal")
    assert result.solutions[0].x == pytest.approx(result.steps[-1].x, rel=1e-3, abs=1e-6)


def test_tikhonov_reaches_the_solution_of_least_norm():
    line = Problem("x + 2y - 5; 2x + 4y - 10", "x, y >= 0", start=[4, 4])
    assert solve(line, "typed", rule="tikhonov").steps[-1].x == pytest.approx([1, 2], abs=1e-6)


def test_frank_wolfe_loads_the_quickest_path_and_searches_the_line_exactly(example):
    traffic = example("traffic")
    result = solve(traffic, "typed", rule="frank-wolfe")
    for before, step in zip(result.steps, result.steps[1:], strict=False):
        times, y = traffic.evaluate(before.x[None]).reshape(2, 2), step.work.values[0]
        assert sorted(y) == pytest.approx([0, 0, 7, 8])
        assert times.ravel() @ y == pytest.approx(times.min(axis=1) @ [8, 7])
        slope = traffic.evaluate(step.x[None])[0] @ (y - before.x)
        assert slope == pytest.approx(0, abs=1e-9) or np.allclose(step.x, y)
    assert pytest.approx(15) == result.solutions[0].F


def test_a_batch_of_proximal_runs_ends_where_the_single_runs_do(example):
    cube, solver = example("cut_cube"), Typed(rule="proximal", max_iterations=3)
    starts = np.array([[0.1, 0.2, 0.3], [1, 0, 0]])
    for start, end in zip(starts, solver.from_starts(cube, starts)[0], strict=True):
        assert solve(cube.with_start(start), solver).steps[-1].x == pytest.approx(end)


@pytest.mark.parametrize(
    ("problem", "rule", "options", "title"),
    [
        (("x^1.5 + x + 1", "0 <= x <= 4"), "reflected", {}, "needs F outside S"),
        (("x + y^1.5 - 0.1; y + 1 - x", "0 <= x, y <= 4"), "tseng", {}, "needs F outside S"),
        (("x - 9", "x >= 0"), "frank-wolfe", {}, "unbounded"),
        (("y - 0.5; 0.2 - x", "-1 <= x, y <= 1"), "frank-wolfe", {}, "no gradient"),
        (("x - 0.2; y - 2", "-1 <= x, y <= 1"), "frank-wolfe", {"tolerance": 1e-9}, "zigzag"),
        (("x^3 - 2x + 2", ""), "x = R(x, 100)", {}, "resolvent"),
    ],
)
def test_a_usual_failure_is_diagnosed_and_its_remedy_works(problem, rule, options, title):
    problem = Problem(*problem)
    problem = problem.with_start([0.9, -0.7] if problem.n == 2 else ())
    result = solve(problem, "typed", rule=rule, max_iterations=40, **options)
    (diagnosis,) = diagnoses_of(result)
    assert title in diagnosis.title
    assert drive(*diagnosis.remedied(result)).solutions


@pytest.mark.parametrize("rule", ["reflected", "tseng"])
def test_a_rule_that_needs_the_map_outside_says_so(rule):
    problem = Problem("x + y - 1; y + 1 - x/2", "0 <= x, y <= 4")
    scene = scene_of(solve(problem, "typed", rule=rule))
    assert "outside $S$" in scene.loop.goal
    assert any("asked for $F$ outside $S$" in frame.text for frame in scene.frames)


def test_only_the_best_point_for_the_map_before_the_step_is_its_aim(example):
    result = solve(example("traffic"), "typed", rule="frank-wolfe", max_iterations=2)
    assert (scene_of(result).frames[2].aim == result.steps[2].work.values[0]).all()
    worst = solve(example("traffic"), "typed", rule="x = (x + argmin(-F(x)))/2", max_iterations=2)
    assert all(frame.aim is None for frame in scene_of(worst).frames)
