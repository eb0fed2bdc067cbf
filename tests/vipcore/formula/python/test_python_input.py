import math
import pickle

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special

from vipcore import InputError, Problem, solve

M, Q = np.array([[2.0, 1, 0], [1, 2, -1e-7], [0, 1 / 3, 4]]), np.array([-1.0, 0.5, -2])
POINTS = np.random.default_rng(0).uniform(0.1, 0.9, (20, 3))
x, y, z, a = sympy.symbols("x y z a")


def filled(v):
    out = np.zeros_like(v)
    out[0], out[1:] = v[2], v[:2] ** 2
    out += 1
    out[1] *= v[0]
    return np.sin(out)


def squares(v):
    out = np.ones(2)
    out[1] += math.pow(v[0], 2)
    return out


def as_for_fsolve(v):
    v = np.asarray(v, dtype=float)
    F = np.empty(3)
    F[:2] = squares(v.astype(float))
    F[2] = math.exp(v[1]) - v[np.zeros(1, dtype=int)[0]]
    return F


def iterated(v):
    for _ in range(60):
        v = np.cos(v) * np.sin(np.roll(v, 1)) + v / 2
    return v


@pytest.mark.parametrize(
    "function",
    [
        lambda v: M @ v + Q,
        lambda v: Q - v @ M - (v - 1) / -(2 - v),
        lambda v: np.dot(M.T, v) * (v @ v) - np.linalg.solve(M, v),
        lambda v: np.array([v[1], -v[0], 3]) + np.exp(np.array([v[0], v[1], -v[2]])),
        lambda v: [np.float64(2) * v[0] - 1, 2 ** -v[1], (-v[2]) ** 2 - v[0] ** -1.5],
        lambda v: np.maximum(v - 0.5, 0) - np.minimum(Q, v[0]) + np.clip(v, 0.3, np.inf),
        lambda v: v / np.linalg.norm(v) + np.linalg.norm(v - 0.5, 1) - np.linalg.norm(v, np.inf),
        lambda v: v.sum() * v.mean() - np.cumsum(v) + np.prod(v) + v.max() - v[0] * Q,
        lambda v: np.concatenate([np.diff(v), [np.hypot(v[0], v[1])]]) + np.outer(v, v)[1],
        lambda v: np.arctan(v) + np.log10(v) + np.log1p(v) + special.erf(v) * special.expit(v),
        lambda v: np.arcsin(v) - np.arccos(v) * np.log2(v) + v ** (1 / 3),
        lambda v: np.einsum("ij,j->i", M, abs(v - 0.5)) + np.cross(v, Q),
        lambda v: np.maximum(np.stack([v[1], v[0], v[2]]), 0.5),
        np.tanh,
        filled,
        iterated,
        as_for_fsolve,
        lambda v: [math.sin(v[0]), math.log(v[1], 2), math.erf(v[2]) + math.pi],
    ],
)
def test_a_traced_function_has_its_values_and_its_jacobian(function):
    problem = Problem(function, n=3)
    expected = np.array([function(point.copy()) for point in POINTS], dtype=float)
    assert problem.evaluate(POINTS) == pytest.approx(expected, rel=1e-11)
    at = POINTS[0]
    slopes = [np.subtract(function(at + h), function(at - h)) / 2e-6 for h in 1e-6 * np.eye(3)]
    assert problem.jacobian(at[None])[0] == pytest.approx(np.transpose(slopes), abs=1e-6)
    assert pickle.loads(pickle.dumps(problem)).spec == problem.spec


def _branches(inner):
    signs = st.sampled_from(["+", "-", "*", "/"])
    return st.tuples(signs, inner, inner) | st.tuples(st.sampled_from(["neg", "square"]), inner)


def _value(tree, v):
    if not isinstance(tree, tuple):
        return v[int(tree)] if isinstance(tree, str) else tree
    left, right = _value(tree[1], v), _value(tree[-1], v)
    if tree[0] == "/":
        return left / (right * right + 1)
    results = {"+": left + right, "-": left - right, "*": left * right, "neg": -left}
    return results.get(tree[0], left**2)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.recursive(st.sampled_from(["0", "1", -2, -1, 0, 1, 0.5]), _branches, max_leaves=10))
def test_brackets_and_signs_survive(tree):
    expected = [_value(tree, point) for point in POINTS[:3]]
    traced = Problem(lambda v: [_value(tree, v), v[0]], n=2)
    symbolic = Problem([sympy.sympify(_value(tree, (x, y))), x], variables=[x, y])
    for problem in (traced, symbolic):
        assert problem.evaluate(POINTS[:3, :2])[:, 0] == pytest.approx(expected, abs=1e-9)


def test_a_matrix_gives_n_and_a_proof():
    problem = Problem(lambda x: M[:2, :2] @ x + Q[:2], lambda x: x >= 0)
    assert problem.spec.F == ("2*x1 + x2 - 1", "x1 + 2*x2 + 0.5")
    result = solve(problem.changed(constraints="0 <= x <= 5"), "interval")
    assert result.complete and result.solutions[0].x == pytest.approx([0.5, 0])


def test_where_n_and_the_names_come_from():
    assert Problem(lambda u: u**3 - 1, start=[0, 0]).variables == ("x1", "x2")
    assert Problem(lambda u: u**3 - 1, "2u1 <= 1", n=2).variables == ("u1", "u2")
    bounded = Problem(np.sin, [(0, 1), (None, 2)])
    assert bounded.spec.constraints == ("x1 >= 0", "x1 <= 1", "x2 <= 2")
    assert Problem(lambda u: u**3 - 1, variables="p, q, r").spec.F[2] == "r^3 - 1"
    assert Problem(lambda x: x - 1, lambda x: M @ x <= 1).n == 3
    assert Problem(lambda q, p: [p, -q], lambda p, q: p <= q).spec.constraints == ("p <= q",)
    assert Problem(["y", "-x"], lambda v: v @ v <= 1).spec.constraints == ("x*x + y*y <= 1",)
    assert Problem(lambda x, a: a * x, n=1, parameters={"a": 2}).spec.F == ("a*x",)
    assert np.isnan(Problem(lambda x: 0 * np.log(x), n=1).evaluate(np.array([[-1.0]])))


@pytest.mark.parametrize(
    "constraints",
    [
        lambda x: [x >= 0, x.sum() == 1],
        [lambda x: (x >= 0) & (np.inf >= x), "x1 + x2 + x3 = 1"],
        [optimize.Bounds(0, np.inf), optimize.LinearConstraint(np.ones(3), 1, 1)],
        [optimize.NonlinearConstraint(np.sum, 1, 1), {"type": "ineq", "fun": lambda x: x}],
    ],
)
def test_constraints_in_python(constraints):
    problem = Problem(lambda x: x - np.array([1, 0.5, -1]), constraints)
    assert solve(problem, "newton").solutions[0].x == pytest.approx([0.75, 0.25, 0])


def swallowing(v):
    try:
        return v if v[0] > 0 else -v
    except Exception:
        return v


def assigned(v):
    out = np.array([1.0, 2.0])
    out[0] = v[1]
    return out


@pytest.mark.parametrize(
    ("F", "constraints", "words"),
    [
        (lambda v: [v[0] if v[1] > 0 else 1, v[1]], (), "F: .* at `.*if v.*branches"),
        (lambda v: np.where(v > 0, v, 0), (), "branches"),
        (lambda v: [max(v[0], 0), v[1]], (), "np.maximum"),
        (lambda v: v * (v > 0), (), "branches"),
        (np.sort, (), "branches"),
        (np.sign, (), "branches"),
        (swallowing, (), "branches"),
        (lambda v: Q + v, lambda v: 0 <= v <= 1, "constraints: .*two conditions"),
        (assigned, (), "zeros_like"),
        (lambda v: [float(v[0]), v[1]], (), "without float"),
        (special.gamma, (), "gamma, which formulas do not have"),
        (lambda v: v * 1j, (), "not a real number"),
        (lambda v: v**3, (), "several lengths. Give n"),
        (lambda v: M[:2] @ v, (), "For 3 variables it returns 2 components"),
        (lambda v: (M @ v).missing, (), "On 3 variables it raised AttributeError"),
        (lambda v: np.sqrt(np.array([v[0], 2.0])), (), "np.stack in place of np.array"),
        (lambda v: None, (), "must return the components"),
        (lambda v: Q + v, lambda v: v - 1, "must return conditions"),
        ([x, y], [x == 1], "sympy.Eq"),
        ([x, y], [sympy.Symbol("x", positive=True) >= 0], "positive=True"),
        ([x, y], [sympy.Or(x > 0, y > 0)], "constraints, line 1: .* is no condition"),
        ([x, sympy.Piecewise((y, x > 0), (0, True))], (), "F, line 2: Piecewise branches"),
        ([x, sympy.gamma(y)], (), "nothing for 'gamma"),
        ([x, sympy.I * y], (), "nothing for 'I'"),
        ([x, sympy.Symbol("y + 1")], (), "cannot be a name"),
        ([x + a, y], (), "2 components but the problem has 3 variables"),
    ],
)
def test_what_cannot_become_a_formula_is_refused(F, constraints, words):
    with pytest.raises(InputError, match=words):
        Problem(F, constraints)


@pytest.mark.parametrize("n", [0, 51, 2.5, "3", 3])
def test_a_wrong_n_is_refused(n):
    with pytest.raises(InputError, match=r"^n: "):
        Problem(["y", "-x"], n=n)


def test_sympy_expressions_have_their_values():
    i, half = sympy.Symbol("i"), sympy.Rational(1, 2)
    F = sympy.Matrix(
        [
            -x / (3 * y**2) + sympy.sqrt(z) - half * sympy.pi + 2.5 / sympy.sqrt(x + 1),
            sympy.Max(x, y, half) * sympy.exp(-z) - abs(x - y) ** sympy.Rational(4, 3) + sympy.E,
            sympy.Sum(z**i / i, (i, 1, 4)) + sympy.log(x, 2) + sympy.Derivative(sympy.tan(y), y),
        ]
    )
    expected = [
        [float(each.doit().subs(zip((x, y, z), at, strict=True))) for each in F]
        for at in POINTS[:3]
    ]
    assert Problem(F).evaluate(POINTS[:3]) == pytest.approx(np.array(expected))


def test_a_problem_in_sympy_is_solved():
    cost = sympy.Symbol("cost")
    problem = Problem(
        [y - cost, x - a],
        [sympy.And(x >= 0, y >= 0), sympy.Contains(y, sympy.Interval(0, 9)), sympy.Eq(x + y, 1)],
        variables=[y, x],
        define=[sympy.Eq(cost, a / 2)],
        parameters={a: sympy.Rational(1, 2)},
        start=sympy.Matrix([1, 0]),
        window={x: (0, sympy.pi)},
    )
    assert solve(problem, "newton").solutions[0].x == pytest.approx([3 / 8, 5 / 8])

    v = sympy.MatrixSymbol("v", 2, 1)
    assert Problem(sympy.Matrix([[2, 1], [0, 3]]) * v).spec.F == ("2*v1 + v2", "3*v2")
    e, pi = sympy.symbols("e pi")
    named = Problem([e - sympy.E, pi - sympy.pi])
    assert named.evaluate(np.zeros((1, 2)))[0] == pytest.approx([-math.e, -math.pi])


def test_bounds_may_stand_beside_other_constraints_or_be_an_array():
    disk = {"type": "ineq", "fun": lambda v: 4 - v[0] ** 2 - v[1] ** 2}
    problem = Problem(lambda v: v - 5, [(0, 1), (0, None), disk])
    assert problem.set.project(np.array([[5.0, 5.0]]))[0] == pytest.approx([1, 3**0.5])
    assert Problem(lambda v: v, np.array([[0, 1]])).spec.constraints == ("x >= 0", "x <= 1")


def test_an_equation_of_sympy_is_its_left_side_less_its_right():
    problem = Problem([sympy.Eq(x**2, 2), sympy.Poly(x - y)])
    assert problem.evaluate(np.array([[3.0, 1.0]]))[0] == pytest.approx([7, 2])
