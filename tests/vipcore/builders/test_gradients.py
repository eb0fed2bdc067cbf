"""Objectives and games must keep their domains, their variables and who is bound by what."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vipcore import InputError, Problem, builders, solve
from vipcore.builders import from_game, from_objective

CASES = json.loads((Path(__file__).parents[2] / "data" / "builders.json").read_text())


def solutions(spec):
    return [solution.x for solution in solve(Problem.from_spec(spec)).solutions]


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_a_built_problem_has_the_solutions_that_were_meant(case):
    spec = getattr(builders, case["builder"])(*case["arguments"])
    assert solutions(spec) == [pytest.approx(x, abs=1e-11) for x in case["solutions"]]


PARTS = ["x^2/x", "sqrt(x)^2", "log(x y)", "y log(y)", "x^a", "cbrt(x)^3", "exp(log(y))", "x/a"]
PARTS += ["x y^3", "sin(a x)", "2^x", "(x^2 - 1)/(x - 1)", "asin(y/2)", "max(a, 1) y", "log2(a) x"]
PARTS += ["x sqrt(x^2)", "x^1.5 y/(2x)", "(x y)^2 sqrt(y)/x^3"]
GRID = np.array([(x, y) for x in (-1.5, 0, 0.5, 1) for y in (-0.5, 0, 1.5, 3)])


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PARTS), min_size=1, max_size=2))
def test_every_route_gives_the_gradient_on_the_domain_of_the_objective(parts):
    text, a = " + ".join(["x y", *parts]), {"a": 2}
    f = Problem([text, "0"], variables="x y", parameters=a).evaluate
    typed = Problem(["grad(f, x)", "grad(f, y)"], define=f"f = {text}", parameters=a).evaluate(GRID)
    assert np.isnan(typed[np.isnan(f(GRID)[:, 0])]).all()
    for spec in (from_objective(text, "", a), from_game(f"x: {text}\ny: {text}", "", a)):
        np.testing.assert_allclose(Problem.from_spec(spec).evaluate(GRID), typed, atol=1e-12)
    for axis, step in enumerate(1e-6 * np.eye(2)):
        slope = (f(GRID + step) - f(GRID - step))[:, 0] / 2e-6
        both = np.isfinite(slope + typed[:, axis])
        np.testing.assert_allclose(typed[both, axis], slope[both], atol=1e-6)


def test_a_gradient_with_a_domain_is_still_proved():
    result = solve(Problem.from_spec(from_objective("x^2/2 - log(x) + y^2/2 - 4log(y)")))
    assert result.complete and [s.x.tolist() for s in result.solutions] == [[1, 2]]


def test_the_least_entropy_is_still_proved():
    result = solve(Problem.from_spec(from_objective("x log(x) + y log(y)", "0 <= x, y <= 1")))
    assert result.complete and result.solutions[0].x == pytest.approx([1 / np.e] * 2)


@pytest.mark.parametrize("text", ["x sqrt(x) + x + y", "x y sqrt(x) + x + y", "sqrt(x)^2 + y"])
def test_a_minimum_on_the_edge_of_the_domain_is_kept_if_the_slope_there_is_finite(text):
    assert [x.tolist() for x in solutions(from_objective(text, "0 <= x, y <= 3"))] == [[0, 0]]


def test_a_variable_that_only_constraints_mention_is_announced():
    assert "Only the constraints mention b" in from_objective("x^2", "x >= b").description
    spec = from_objective("||x - c||^2", "sum(x) + s = 1\ns >= 0", {"c": [1, 2]})
    assert solutions(spec) == [pytest.approx([0, 0, 1])]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("max_y min_x (x - 1)^2 + x y - y^2", [0.8, 0.4]),
        ("\\min_{x} \\max_{y} f(x, y) = (x - 1)^2 + x y - y^2", [0.8, 0.4]),
        ("minimise over x maximise over y (x - 1)^2 + x y - y^2", [0.8, 0.4]),
        ("min_x1 max_x2 x1 + x2 s.t. 0 <= x1, x2 <= 1", [0, 1]),
        ("\\min_{x_{1}} \\max_{x_{2}} x_1 + x_2 s.t. 0 <= x1, x2 <= 1", [0, 1]),
        ("min_x max_y x1 + x2 + log(y) s.t. 1 <= x1, x2, y <= 2", [1, 1, 2]),
        ("min_{x, z} max_y x + y + z s.t. 0 <= x, y, z <= 1", [0, 1, 0]),
        ("min_x max_y x^T [2 0; 0 1] y s.t. x, y >= 0; sum(x) = 1; sum(y) = 1", [1 / 3, 2 / 3] * 2),
    ],
)
def test_min_max_is_a_saddle_problem(text, expected):
    spec = from_objective(text)
    assert "saddle" in spec.description and solutions(spec) == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("build", "text", "cause"),
    [
        (from_objective, "min max x y", "min_x max_y"),
        (from_objective, "minimax x y", "min_x max_y"),
        (from_objective, "x^2 + max_y (x y - y^2)", "min_x max_y"),
        (from_objective, "min_x max_y x y z", "Write 'z' under min or under max"),
        (from_objective, "min_x max_z x^2", "'z' stands under min or max, but"),
        (from_objective, "min_x max_x x^2", "twice"),
        (from_game, "x: min_x max_y x y\ny: y^2", "line 1.*a line of its own"),
        (from_game, "x: x^2\ny: y^2 s.t. y <= w", "line 2.*Unknown name 'w'"),
    ],
)
def test_a_doubtful_description_is_refused(build, text, cause):
    with pytest.raises(InputError, match=cause):
        build(text)


@pytest.mark.parametrize(
    ("players", "constraints", "expected"),
    [
        ("x: (x - 2)^2 s.t. 0 <= x <= y\ny: (y - 1)^2", ("0 <= x", "x <= y'"), [1, 1]),
        ("x: (x - 2)^2 s.t. x <= y\ny: (y - 1)^2 s.t. y >= x", ("x <= y", "y >= x"), [1.5, 1.5]),
        ("x: (x - 2)^2 s.t. x, y >= 3\ny: (y - 1)^2", ("x, y >= 3",), [3, 3]),
        ("x[1..2]: -x1 - 2x2 s.t. x >= 0; sum(x) <= y\ny: (y - 1)^2", None, [0, 1, 1]),
        ("q[i]: -q[i] s.t. 3q[i] + sum(q) <= 10 i for i = 1..2", None, [4 / 3, 14 / 3]),
    ],
)
def test_a_players_own_constraint_binds_that_player(players, constraints, expected):
    spec = from_game(players)
    assert solutions(spec) == [pytest.approx(expected)]
    assert constraints is None or spec.constraints == constraints
