"""The predicted rates against closed forms, and against the runs themselves."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vipcore
from vipcore.analysis.step_size import Linearised, NoLinearisation
from vipcore.solvers import SOLVERS

# For an eigenvalue μ of F's matrix, the step's eigenvalues as functions of z = tμ.
CLOSED_FORMS = {
    "projection": lambda z: 1 - z,
    "extragradient": lambda z: 1 - z + z**2,
    "popov": lambda z: 0.5 - z + np.array([[1], [-1]]) * np.sqrt(0.25 + z**2 + 0j),
}
METHODS = [
    ("projection", "step", {"solver": "projection"}),
    ("extragradient", "step", {"solver": "extragradient"}),
    *((rule, "t", {"solver": "typed", "rule": rule}) for rule in CLOSED_FORMS),
]


def linearised(problem, known=(), **keywords):
    return Linearised(vipcore.solve(problem, **keywords), known)


@pytest.mark.parametrize(("form", "option", "keywords"), METHODS)
@settings(max_examples=10)
@given(seed=st.integers(0, 999), n=st.integers(2, 5), held=st.integers(0, 1), t=st.floats(0.02, 2))
def test_the_eigenvalues_are_the_closed_forms(form, option, keywords, seed, n, held, t):
    rng = np.random.default_rng(seed)
    M = np.round(rng.normal(size=(n, n)) + np.eye(n), 2)
    # The solution has its first `held` variables on their bound, where F is 1.
    x, free = np.where(np.arange(n) < held, 0.0, 1.0), slice(held, None)
    parameters = {"M": M, "q": np.round(1 - x - M @ x, 6)}
    problem = vipcore.Problem("M x + q", "x >= 0", parameters=parameters, start=x)
    found = linearised(problem, **keywords, **{option: t})
    expected = np.ravel(CLOSED_FORMS[form](t * np.linalg.eigvals(M[free, free])))
    assert np.poly(found.eigenvalues) == pytest.approx(np.poly(expected), rel=1e-6, abs=1e-6)
    assert found.rate == pytest.approx(np.abs(expected).max(), rel=1e-6)


@pytest.mark.parametrize(
    ("keywords", "best", "rate", "limit"),
    [
        ({"solver": "projection"}, None, None, None),
        ({"solver": "extragradient"}, 0.5**0.5, 0.75**0.5, 1),
        ({"solver": "typed", "rule": "popov"}, 0.5, 0.5**0.5, 3**-0.5),
    ],
)
def test_the_best_step_and_the_limit_on_a_rotation(example, keywords, best, rate, limit):
    found = linearised(example("rotation"), max_iterations=5, **keywords)
    assert (found.curve.best, found.curve.limit) == pytest.approx((best, limit), abs=1e-5)
    assert best is None or found.rate_at(found.curve.best) == pytest.approx(rate, rel=1e-3)


@pytest.mark.parametrize(
    ("F", "best", "limit"), [("x - 1; 9y", 2 / 10, 2 / 9), ("x/1000 + y; y/1000 - x", 1e-3, 2e-3)]
)
def test_the_best_projection_step_is_the_textbook_s(F, best, limit):
    curve = linearised(vipcore.Problem(F), solver="projection", max_iterations=1).curve
    assert (curve.best, curve.limit) == pytest.approx((best, limit), rel=0.02)


def test_the_curvature_of_s_speeds_the_step():
    # P shrinks a tangent by the distance of x - tF from the centre, which is 1 + 2t.
    problem = vipcore.Problem("x - 3; y", "x^2 + y^2 <= 1", start=[0, 0.5])
    found = linearised(problem, solver="projection", step=0.25)
    assert found.eigenvalues == pytest.approx([0.75 / 1.5], abs=1e-6)


ON_A_WALL = "2x + y + z + 1; x^3 + y - z/2 - 1; y + z - 2", "x, y, z >= 0"
HEAVY_BALL = "initially v = 0 x\nv = 0.5v + F(x)\nx = P(x - t v)"
RELAXED = "x = x + 0.05 (P(x - t F(x)) - x)"


@pytest.mark.parametrize(
    "rule", ["projection", "popov", "tseng", "reflected", "golden", HEAVY_BALL, RELAXED]
)
def test_a_run_converges_at_the_predicted_rate(rule):
    problem = vipcore.Problem(*ON_A_WALL, start=[1, 1, 2])
    found = linearised(problem, solver="typed", rule=rule, t=0.2, max_iterations=3000)
    assert found.dimension == 2 and found.observed.is_own
    assert 1 - found.observed.rate == pytest.approx(1 - found.rate, rel=0.03)


def test_the_proximal_step_is_linearised_only_while_it_stays_the_same(example):
    found = linearised(example("rotation"), solver="typed", rule="proximal", t=2, r=1)
    assert found.rate == pytest.approx(5**-0.5) and found.curve.limit is None
    with pytest.raises(NoLinearisation, match="number k"):
        linearised(example("rotation"), solver="typed", rule="proximal")


def test_a_rule_that_leaves_a_corner_has_a_rate_there():
    problem = vipcore.Problem("2x + 1", "x >= 0", start=[1])
    assert linearised(problem, solver="typed", rule="tseng", t=0.3).rate == pytest.approx(0.6)
    assert linearised(problem, solver="projection").eigenvalues.size == 0


def test_a_run_that_never_comes_near_is_observed_from_beside_the_solution(example):
    found = linearised(example("rotation"), solver="projection", step=0.5, max_iterations=20)
    assert not found.observed.is_own
    assert found.observed.rate == pytest.approx(1.25**0.5) == found.rate


@pytest.mark.parametrize("solver", ["newton", "jn", "rjn"])
@pytest.mark.parametrize("name", ["himmelblau", "disk", "braess"])
def test_newton_s_method_has_every_eigenvalue_at_zero(example, solver, name):
    found = linearised(example(name), solver=solver)
    assert found.rate == 0 and found.curve is None
    assert found.observed is None or found.observed.rate < 0.05


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_is_linearised_or_says_why_not(solver):
    result = vipcore.solve(vipcore.Problem("2x - y - 1; x + y", "-2 <= x, y <= 2"), solver)
    if result.solver.uses_start:
        assert Linearised(result).rate < 1
    else:
        with pytest.raises(NoLinearisation, match="no local method"):
            Linearised(result)


def test_a_solver_of_one_s_own_is_linearised_by_its_runs():
    @dataclass(frozen=True, kw_only=True)
    class Plain(vipcore.Solver):
        uses_start = True
        step: float = vipcore.option(0.1, "τ", "The step.", 0.0, 10.0)

        def steps(self, run):
            x = run.start
            for _ in range(300):
                yield (x := run.project(x - self.step * run.F(x)))

    found = linearised(vipcore.Problem("x - 1; 3y", start=[2, 2]), solver=Plain())
    assert sorted(found.eigenvalues.real) == pytest.approx([0.7, 0.9])
    assert found.curve.limit == pytest.approx(2 / 3)


@pytest.mark.parametrize(
    ("F", "constraints", "rule", "words"),
    [
        ("x; y - 1", "x >= 0", "projection", "degenerate"),
        ("x - y; y - x", "0 <= x, y <= 1", "projection", "continuum"),
        ("x + |x|/2; y", "", "projection", "no derivative"),
        ("x^2 + 1", "", "projection", "No solution is known"),
        ("x - 1", "", "anchored", "number k"),
        ("x - 1", "", "x = P(x/2 - t F(x))", "moves on"),
        ("x - 1", "", "x = x - t F(x)/norm(F(x))", "undefined"),
    ],
)
def test_it_says_where_the_picture_does_not_apply(F, constraints, rule, words):
    with pytest.raises(NoLinearisation, match=words):
        linearised(vipcore.Problem(F, constraints), solver="typed", rule=rule, max_iterations=5)
