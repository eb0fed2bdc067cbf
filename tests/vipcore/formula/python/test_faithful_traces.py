"""A function or a SymPy expression becomes the problem that it states, or is refused."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import optimize

from vipcore import InputError, Problem, solve

A, D = np.array([[2.0, 1], [0, 3]]), np.array([1, 2], dtype=np.uint8)
POINTS = np.random.default_rng(1).uniform(-3, 3, (20, 2))
x, y = sympy.symbols("x y")


def single(v):
    out = np.zeros(2, dtype=np.float32)
    out[:] = A @ v + 0.1
    return out


def fallback(v):
    try:
        return np.array([v[0].item() - 1, v[1]])
    except AttributeError:
        return v


def guarded(v):
    try:
        return [math.log(v[0]), v[1]]
    except ValueError:
        return [-1e3, v[1]]


@pytest.mark.parametrize(
    "function",
    [
        lambda v: [v[0] - D[0], D[1] - v[1]],
        lambda v: v - D - (v[0] - D) * D,
        lambda v: [v[0] - np.int8(-128), v[1] * np.True_],
        lambda v: [np.clip(v[0], 0, 1), np.clip(v[1], None, v[0])],
        lambda v: [np.clip(v[0], min=0.5), np.clip(0.5, v[1], 1)],
        lambda v: np.clip(np.array([v[1], v[0]]), [0, -1], 1),
        lambda v: np.clip([v[1], v[0]], 0, 1),
        lambda v: np.fmax(v, 0.5),
        lambda v: (v + 1e6) - 1e6,
        lambda v: 1 / (1 + np.exp(-50 * v)),
        lambda v: [math.exp(v[0]) - math.exp(v[0]), math.sqrt(v[1] + 3)],
        lambda v: v - pd.Series([1.0, 2.0]) + pd.DataFrame(A) @ v,
        lambda v: np.add(v, 1, where=np.array([True, False]), out=v.copy()),
        single,
    ],
)
def test_these_are_traced_rightly(function):
    expected = [function(point) for point in POINTS]
    assert Problem(function, n=2).evaluate(POINTS) == pytest.approx(np.array(expected), abs=1e-5)


@pytest.mark.filterwarnings("ignore:the matrix subclass")
@pytest.mark.parametrize(
    "function",
    [
        lambda v: v - 1 if isinstance(v[0], float) else v,
        lambda v: v + 1e-7 * (v.dtype == float),
        lambda v: np.abs(v) if isinstance(v[0], float) and v[0] < -100 else v,
        lambda v: np.fmax(np.sqrt(v), 1),
        lambda v: np.nan_to_num(np.log(v)),
        lambda v: v - np.ma.array([1.0, 2.0], mask=[False, True]),
        lambda v: v + (v * np.ma.array([1.0, 2.0], mask=[False, True])).sum(),
        lambda v: np.ravel((np.matrix(A) @ v).T * (np.matrix(A) @ v))[:2],
        lambda v: np.asarray(v * pd.Series([1, 2], index=[1, 0]) + pd.Series([3, 5])),
        lambda v: v + np.random.default_rng().random(),
        fallback,
        guarded,
    ],
)
def test_these_are_refused_or_else_right(function):
    try:
        problem = Problem(function, n=2)
    except InputError as refusal:
        assert refusal.section == "F"
        return
    for point in [*POINTS, np.array([-500.0, 1.0])]:
        expected = np.ma.filled(np.ma.array(function(point), dtype=float), np.nan)
        np.testing.assert_allclose(problem.evaluate(point[None])[0], expected, rtol=1e-12)


def test_the_refusal_shows_the_point_and_both_values():
    words = r"^F: .* At .* it gives 2 for component 1, but its traced formula gives 1\. "
    with pytest.raises(InputError, match=words):
        Problem(lambda v: [1 + isinstance(v[0], float)], n=1)


def test_a_domain_that_differs_only_outside_s_changes_no_solution():
    problem = Problem(lambda v: np.fmax(np.sqrt(v), 1) - 2, "x >= 0", n=1)
    assert solve(problem).solutions[0].x == pytest.approx([4])


def shifted(v):
    return 1e-3 * (v.dtype == float)


@pytest.mark.parametrize(
    "constraint",
    [
        lambda v: v.sum() <= 1 + shifted(v),
        lambda v: [v >= 0, v @ v <= 1 + shifted(v)],
        lambda v: np.fmin(np.sqrt(v[0]), 9) >= 1,
        lambda v: v[0] + 2 * v[1] == 1 + shifted(v),
        lambda v: (v >= -1) & (A @ v == D + shifted(v)),
        optimize.NonlinearConstraint(lambda v: v.sum() + shifted(v), 1, 1),
        {"type": "ineq", "fun": lambda v: v - shifted(v)},
    ],
)
def test_a_constraint_is_checked_on_both_sides_of_its_wall(constraint):
    with pytest.raises(InputError, match=r"constraints, line 2: .*faithfully"):
        Problem("x1; x2", ["x1 <= 5\nx2 <= 5", constraint])


@pytest.mark.parametrize(
    "constraint",
    [
        lambda v: 0.1 * v[0] + 0.7 * v[1] == 0.3,
        lambda v: np.array([v[0], v[1]]) @ [0.1, 0.7] == 0.3,
        lambda v: [np.dot([1e6, 7e6], v) == 3e6, v <= np.inf, True],
        lambda v: sum(v * [1e-9, 7e-9]) == 3e-9,
    ],
)
def test_rounding_does_not_refuse_an_equality(constraint):
    assert solve(Problem("x1; x2", constraint)).solutions[0].x == pytest.approx([0.06, 0.42])


@pytest.mark.parametrize(
    ("variables", "constraint", "lines", "is_noticed"),
    [
        ("p q", lambda q: q >= 0, ["q >= 0"], False),
        ("p1 q1 q2", lambda q: q.sum() <= 1, ["q1 + q2 <= 1"], False),
        ("p1 q1 q2", lambda q, p: q <= p, ["q1 <= p1", "q2 <= p1"], False),
        ("x y", lambda x: x >= 0, ["x >= 0"], True),
        ("x y", lambda x: x[1] >= 0, ["y >= 0"], False),
        ("x y", lambda x: np.sum(x) >= 0, ["x + y >= 0"], False),
        ("x y", lambda v: v >= 0, ["x >= 0", "y >= 0"], False),
        ("x y", [(0, None), (1, None)], ["x >= 0", "y >= 1"], False),
    ],
)
def test_an_argument_named_as_a_variable_is_that_variable(variables, constraint, lines, is_noticed):
    problem = Problem(variables.split(), constraint, variables=variables)
    assert (list(problem.spec.constraints), bool(problem.notices)) == (lines, is_noticed)


def test_an_argument_is_the_vector_if_it_is_so_in_f():
    problem = Problem(lambda x: x - 1, lambda x: x >= 0, variables="x y")
    assert problem.spec.constraints == ("x >= 0", "y >= 0")


def test_an_argument_in_the_place_of_another_variable_is_refused():
    with pytest.raises(InputError, match="'q' names variable 1, but stands in place 2"):
        Problem(["q", "r"], lambda p, q: p <= q)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"F": [x - sympy.Symbol("e")]}, "'e' is neither a variable nor a parameter.*sympy.E"),
        ({"F": [x - sympy.Symbol("e")], "variables": [x]}, "'e' is neither"),
        ({"F": [x], "constraints": [x <= sympy.Symbol("pi")]}, "constraints: .*'pi' is neither"),
        ({"F": [x - sympy.Symbol("xy"), y]}, "'xy'"),
        ({"F": [sympy.Symbol("x_1") - 2 * sympy.Symbol("x1")]}, "x1 and x_1 would both be called"),
        ({"F": [sympy.IndexedBase("x")[1], sympy.Symbol("x1")]}, "would both be called x1"),
        ({"F": [x + sympy.Dummy("x")]}, "would both be called x"),
    ],
)
def test_a_symbol_never_becomes_something_else(keys, words):
    with pytest.raises(InputError, match=words):
        Problem(**keys)


def test_a_symbol_called_e_can_be_a_parameter():
    e = sympy.Symbol("e")
    assert solve(Problem([x - e], parameters={e: 3})).solutions[0].x == [3]


THIRD, NINTH = Fraction(1, 3), Fraction(1, 9)
a, b = sympy.symbols("a b")


@pytest.mark.parametrize(
    "keys",
    [
        {"F": lambda v: v**2 - 2 * THIRD * v + NINTH, "n": 1},
        {"F": lambda v: [v[0] * v[0] - v[0] / Fraction(3, 2) - (-NINTH)], "n": 1},
        {"F": lambda v: v * (v - np.array([2 * THIRD])) + sympy.Rational(1, 9), "n": 1},
        {"F": [x**2 - 2 * a * x + b], "parameters": {a: sympy.S(1) / 3, b: sympy.S(1) / 9}},
        {"F": "x^2 - 2 c[1] x + c[2]", "parameters": {"c": sympy.Matrix([THIRD, NINTH])}},
        {"F": lambda v, c: v**2 - 2 * c[0] * v + c[1], "parameters": {"c": [THIRD, NINTH]}, "n": 1},
    ],
)
def test_fractions_stay_exact_so_that_a_double_root_is_one(keys):
    result = solve(Problem(**keys))
    assert result.complete and [s.x[0] for s in result.solutions] == [1 / 3]


def test_a_long_whole_number_keeps_its_digits():
    assert Problem(lambda v: v - (10**17 + 1), n=1).spec.F == ("x - 100000000000000001",)
    assert Problem("x - a", parameters={"a": 10**17 + 1}).spec.parameters["a"] == 10**17 + 1
