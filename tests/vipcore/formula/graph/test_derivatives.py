import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from vipcore import Problem
from vipcore.files import example_names
from vipcore.formula.graph.precise import evaluate_precisely
from vipcore.sets.sampling import sample

x, y = sympy.symbols("x y", real=True)
UNARY = {name: getattr(sympy, name) for name in ("sin", "cos", "atan", "tanh", "sinh", "cosh")}
POSITIVE = {"sqrt": sympy.sqrt, "log": sympy.log, "cbrt": sympy.cbrt, "exp": sympy.exp}


def grow(parts):
    def unary(name, a):
        return f"{name}({a[0]})", UNARY[name](a[1])

    def of_positive(name, a):
        return f"{name}(2 + sin({a[0]}))", POSITIVE[name](2 + sympy.sin(a[1]))

    return st.one_of(
        st.builds(unary, st.sampled_from(sorted(UNARY)), parts),
        st.builds(of_positive, st.sampled_from(sorted(POSITIVE)), parts),
        st.builds(lambda a, b: (f"({a[0]})*({b[0]})", a[1] * b[1]), parts, parts),
        st.builds(lambda a, b: (f"{a[0]} - 3({b[0]})", a[1] - 3 * b[1]), parts, parts),
        st.builds(
            lambda a, b: (f"({a[0]})/(1 + ({b[0]})^2)", a[1] / (1 + b[1] ** 2)), parts, parts
        ),
        st.builds(lambda a: (f"(2 + cos({a[0]}))^y", (2 + sympy.cos(a[1])) ** y), parts),
        st.builds(lambda a: (f"tan(sin({a[0]}))", sympy.tan(sympy.sin(a[1]))), parts),
    )


@given(
    st.recursive(st.sampled_from([("x", x), ("y", y), ("0.5", sympy.S.Half)]), grow, max_leaves=4)
)
def test_values_and_jacobians_agree_with_sympy(pair):
    problem, at = Problem([pair[0], "1"], variables="x y"), np.array([[0.3, -0.6]])
    exact = [float(e.subs({x: 0.3, y: -0.6})) for e in (pair[1], pair[1].diff(x), pair[1].diff(y))]
    found = [problem.evaluate(at)[0, 0], *problem.jacobian(at)[0, 0]]
    np.testing.assert_allclose(found, exact, rtol=1e-9, atol=1e-12)
    precise = evaluate_precisely(problem.function.program, at)[0, 0]
    assert precise == pytest.approx(exact[0], rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("name", example_names())
def test_every_example_has_the_jacobian_of_finite_differences(example, name):
    problem = example(name)
    at = sample(problem.set, problem.window, 16, np.random.default_rng(1)).mean(axis=0)
    steps = 1e-6 * np.eye(problem.n)
    differences = (problem.evaluate(at + steps) - problem.evaluate(at - steps)).T / 2e-6
    np.testing.assert_allclose(problem.jacobian(at[None])[0], differences, rtol=1e-5, atol=1e-6)


def test_kinks_have_one_sided_slopes():
    problem = Problem(["|x| + max(x, 2y)", "min(x, y)"])
    assert problem.jacobian(np.array([[-1.0, 1.0]])).tolist() == [[[-1, 2], [1, 0]]]
    assert problem.jacobian(np.zeros((1, 2))).tolist() == [[[2, 0], [1, 0]]]


def test_a_long_batch_is_the_same_in_pieces():
    points = np.random.default_rng(0).random((200_000, 2))
    values = Problem(["sin(x) y", "3"]).evaluate(points)
    np.testing.assert_allclose(values[:, 0], np.sin(points[:, 0]) * points[:, 1])
    assert (values[:, 1] == 3).all()
