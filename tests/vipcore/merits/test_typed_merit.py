import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.vipcore.merits.test_merits import assert_gradient_is_right
from vipcore import InputError, Problem, load, solve
from vipcore.files import write_spec
from vipcore.merits import make_merit
from vipcore.merits.typed import SHIPPED, TypedMerit
from vipcore.verification.merit_check import flaws_of
from vipview.scenes import scene_of

pytestmark = pytest.mark.filterwarnings("error")
FB = "sum((sqrt(x^2 + F(x)^2) - x - F(x))^2)"
LCP = Problem(["2x + y - 1", "x + 2y + 1"], ["x, y >= 0"], window={"x": [-1, 2], "y": [-1, 2]})


@given(st.integers(0, 10**6))
def test_the_shipped_formulas_are_the_published_functions(example, seed):
    problem = example("kojshin")
    x = np.random.default_rng(seed).uniform(-1, 3, (5, 4))
    F = problem.evaluate(x)
    fischer = ((np.hypot(x, F) - x - F) ** 2).sum(axis=1)
    assert make_merit("typed", problem, theta="fischer-burmeister")(x) == pytest.approx(fischer)
    # Peng (1997): on x ≥ 0 the implicit Lagrangian is the D-gap with the weights 1/a and a.
    d_gap = make_merit("d-gap", problem, a=0.5, b=2)(x)
    assert make_merit("typed", problem, theta="implicit-lagrangian")(x) == pytest.approx(d_gap)


@pytest.mark.parametrize("name", ["waves", "disk", "kojshin"])
@pytest.mark.parametrize(
    "theta", [*SHIPPED, "t = 0.1\ny = Π(x - t F(x))\nθ(x) = ||x - P(x - t F(y))||^2 + x[1]^2"]
)
def test_gradients_agree_with_finite_differences(example, name, theta):
    problem = example(name)
    x = np.random.default_rng(0).uniform(-1.5, 1.5, (6, problem.n))
    assert_gradient_is_right(make_merit("typed", problem, theta=theta), x)


def test_a_corner_of_the_square_root_leaves_the_other_slopes():
    merit = make_merit("typed", Problem(["x", "y - 1"], ["x, y >= 0"]), theta=FB)
    gradient = merit.value_and_gradient(np.array([[0.0, 0.0]]))[1]
    assert gradient[0] == pytest.approx([0, -12], abs=1e-4)


@pytest.mark.parametrize("solver", ["rjn", "hea", "annealing", "tabu", "newton", "auto"])
@pytest.mark.parametrize("theta", [FB, "implicit-lagrangian"])
def test_solvers_use_it(solver, theta):
    result = solve(LCP.with_start((2, 2)), solver, "typed", theta=theta)
    assert result.solutions[0].x == pytest.approx([0.5, 0]) and not result.notices


def test_f_of_x_costs_nothing_more_and_f_elsewhere_is_counted(example):
    def cost(merit, **options):
        return solve(example("josephy_star"), "rjn", merit, **options).evaluations

    assert cost("typed") == cost("natural", power=2) == cost(None, theta="squared-residual")
    assert cost("typed", theta="||x - P(x - F(x))||^2 + 0 ||F(P(x/2))||") > cost("typed")


def test_it_is_saved_with_the_problem(tmp_path):
    result = solve(LCP, "rjn", "typed", theta="implicit-lagrangian")
    path = tmp_path / "saved.toml"
    path.write_text(write_spec(LCP.changed(run=result.settings.as_table()).spec), encoding="utf-8")
    assert solve(load(path)).merit == result.merit


@pytest.mark.parametrize(
    ("theta", "kinds"),
    [
        ("x^T F(x)", {"negative", "zero at a non-solution"}),
        ("(x^T F(x))^2", {"zero at a non-solution"}),
        ("||F(x)||^2", {"zero at a non-solution", "positive at a solution"}),
        ("||x - P(x - F(x))|| + 0.001", {"positive at a solution"}),
        ("||x - P(x - F(x))|| x[2]/x[2]", {"undefined at a solution"}),
        ("0", {"zero at a non-solution"}),
    ],
)
def test_a_flaw_is_shown_at_a_point_that_has_it(theta, kinds):
    result = solve(LCP, "rjn", "typed", theta=theta)
    assert {flaw.kind for flaw in result.flaws} == kinds
    scene = scene_of(result)
    assert "fails as a merit function" in scene.loop.symbols["θ"]
    drawn = {layer.label: layer.data[0] for layer in scene.layers}
    for flaw in result.flaws:
        value, solves = result.merit(flaw.x[None])[0], np.allclose(flaw.x, [0.5, 0])
        assert {
            "negative": value < 0,
            "zero at a non-solution": abs(value) < 1e-9 and not solves,
            "positive at a solution": value > 0 and solves,
            "undefined at a solution": np.isnan(value) and solves,
        }[flaw.kind]
        assert (drawn[f"$θ$ is {flaw.kind}"] == flaw.x).all()
        assert any(flaw.sentence in notice for notice in result.notices)
    assert all(np.allclose(solution.x, [0.5, 0]) for solution in result.solutions)


@pytest.mark.parametrize("name", ["waves", "himmelblau", "disk", "kojshin", "p3", "billups"])
@pytest.mark.parametrize("power", [0.25, 1, 2, 8])
def test_a_true_merit_function_is_not_accused(example, name, power):
    assert not flaws_of(TypedMerit(theta=f"||x - P(x - F(x))||^{power}"), example(name))


def test_a_function_that_is_valid_only_on_s_can_say_so(example):
    theta = "d = x - P(x - F(x))\nF(x)^T d - ||d||^2/2"
    flaws = flaws_of(TypedMerit(theta=theta), example("disk"))
    assert flaws[0].kind == "negative" and "outside S" in flaws[0].sentence
    assert not flaws_of(TypedMerit(theta=theta, only_on_set=True), example("disk"))


@pytest.mark.parametrize(
    ("theta", "cause"),
    [
        ("", "Write a formula"),
        ("x - P(x)", "line 1.*must be a number"),
        ("||x||\n||F(x)||", "line 1.*Only the last line"),
        ("u = F(x)\n||u - y||", "line 2, column 7.*'y' has no value"),
        ("||F||", r"Write F\(x\)"),
        ("x = P(x)\n||x||", "taken"),
        ("x[3]^2", "theta, line 1"),
        ("||x - P(x", "theta, line 1"),
        ("__import__('os')", "theta, line 1"),
        ("1+" * 3000 + "1", "4,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_with_its_place(theta, cause):
    with pytest.raises(InputError, match=cause):
        solve(LCP, "rjn", "typed", theta=theta)
