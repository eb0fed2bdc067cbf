import pickle
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vipcore
from vipcore import InputError, Problem, solve
from vipcore.files import write_spec
from vipcore.settings import choose
from vipcore.solvers import Typed
from vipcore.solvers.typed.library import shipped_rules
from vipview.editing import links
from vipview.editing.draft import Draft
from vipview.scenes import scene_of

EXTRAGRADIENT = "y = P(x - t F(x))\nx = P(x - t F(y))"
TURNING = Problem(["y + 0.1x", "-x"], ["-1 <= x, y <= 1"], start=[0.9, 0.8])


def F(x):
    return np.array([x[1] + 0.1 * x[0], -x[0]])


def P(x):
    return np.clip(x, -1, 1)


def iterates(result):
    return np.array([step.x for step in result.steps])


@pytest.mark.parametrize("name", ["rotation", "waves", "disk", "rock_paper_scissors"])
@pytest.mark.parametrize("step", [0.05, 0.4])
def test_the_typed_extragradient_rule_gives_the_same_iterates(example, name, step):
    built_in = solve(example(name), "extragradient", step=step, max_iterations=300)
    typed = solve(example(name), "typed", rule=EXTRAGRADIENT, t=step, max_iterations=300)
    np.testing.assert_array_equal(iterates(typed), iterates(built_in))
    assert typed.status == built_in.status


def popov(x, y, k):
    y = P(x - 0.3 * F(y))
    return P(x - 0.3 * F(y)), y


def tseng(x, _, k):
    y = P(x - 0.3 * F(x))
    return y - 0.3 * (F(y) - F(x)), None


def reflected(x, last, k):
    return P(x - 0.3 * F(2 * x - last)), x


def golden(x, z, k):
    ratio = 1.618
    z = ((ratio - 1) * x + z) / ratio
    return P(z - 0.3 * F(x)), z


def anchored(x, start, k):
    pull = (start - x) / (k + 2)
    return P(x + pull - 0.3 * F(P(x + pull - 0.3 * F(x)))), start


@pytest.mark.parametrize(
    ("by_hand", "evaluations"),
    [(popov, 31), (tseng, 60), (reflected, 30), (golden, 30), (anchored, 60)],
)
def test_a_shipped_rule_is_the_published_recurrence(by_hand, evaluations):
    result = solve(TURNING, "typed", rule=by_hand.__name__, t=0.3, max_iterations=30)
    x = memory = TURNING.start
    for k, step in enumerate(result.steps[1:]):
        x, memory = by_hand(x, memory, k)
        np.testing.assert_allclose(step.x, x, atol=1e-14)
    assert (len(result.steps), result.evaluations) == (31, evaluations)


@pytest.mark.parametrize("name", sorted(shipped_rules().keys() - {"projection", "frank-wolfe"}))
def test_each_shipped_rule_closes_in_on_the_solution_of_rotation(example, name):
    result = solve(example("rotation"), "typed", rule=name)
    assert np.abs(result.steps[-1].x).max() < 0.01
    assert result.solutions[0].x == pytest.approx([0, 0])


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("projection", "circles"),
        ("x = x", "leaves x"),
        ("x = 0 x + 2 x0/||x0||", "leaves x"),
        ("x = 10^k x", "far outside"),
        ("d = x - x\nx = x + d/||d||", "the line for x is undefined"),
    ],
)
def test_a_rule_that_fails_is_not_said_to_solve(example, rule, said):
    result = solve(example("rotation"), "typed", rule=rule)
    assert result.status == "not_found"
    assert said in result.message
    assert scene_of(result).frames


@pytest.mark.parametrize(
    ("rule", "numbers"),
    [
        ("y = P(x - 0.4 F(x)); x = P(x - 0.4*F(y))", {}),
        ("t = 2/5  # the step\r\n\r\ny := Π(x − tF(x))\r\nx ← Π_S(x − t·F(y))", {}),
        ("t = 9\ny = proj(x - t F(x))\nx = P_S(x - t F(y))", {"t": "0.4"}),
        ("x = P(x - τ F(P(x - \\tau F(x))))", {"τ": 0.4}),
        ("g = F(x)\nb = 2a\nx = P(x - b F(P(x - b g)))", {"a": 0.2}),
        ("y = max(-1, min(1, x - t F(x)))\nx = P(x - t (y^T y)/||y||^2 F(y))", {"t": 0.4}),
        ("initially s = 0.4\ns = s k/k\nx = P(x - s F(P(x - s F(x))))", {}),
    ],
)
def test_every_spelling_gives_the_same_method(rule, numbers):
    plain = solve(TURNING, "extragradient", step=0.4, max_iterations=20)
    typed = solve(TURNING, "typed", rule=rule, max_iterations=20, **numbers)
    np.testing.assert_allclose(iterates(typed), iterates(plain), atol=1e-13)


def test_the_step_number_counts_from_one_and_norms_are_those_of_numpy():
    rule = "g = F(x)\nx = x - g/(k (||g|| + ||g||_1 + norm(g, inf) + dot(g, x)^2))"
    x = TURNING.start
    for k, step in enumerate(solve(TURNING, "typed", rule=rule, max_iterations=5).steps[1:], 1):
        size = sum(np.linalg.norm(F(x), p) for p in (2, 1, np.inf)) + (F(x) @ x) ** 2
        x = x - F(x) / (k * size)
        np.testing.assert_allclose(step.x, x)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("", "One line must give the next point"),
        ("y = P(x - t F(x))", "One line must give the next point"),
        ("y = x\nP(x - t F(y))", "line 2: Write a name, = and a formula"),
        ("x = P(x - t F(z))", "line 1, column 15: F takes a vector.*No line makes 'z'"),
        ("x = P(x - t)", "column 11: A vector and a number cannot be added"),
        ("x = x F(x)", "a\\^T b for the inner product"),
        ("x = x - 1/2L F(x)", "how far this divisor reaches"),
        ("x = x^T", "neither a number nor a vector"),
        ("x = F(x, x)", "F takes a vector"),
        ("x = ||x||", "'x' is a vector, but this line makes it a number"),
        ("x = x - t G(x)", "no function 'G'"),
        ("x = x - t f(x)", "no function 'f'"),
        ("x = x - tx", "'tx' is ambiguous"),
        ("x = x - t F", "F needs an argument"),
        ("x_{k+1} = P(x_k - t F(x_k))", "Leave out the index k"),
        ("k = 2\nx = x", "k is the step's number"),
        ("s = ||s||\nx = s x", "initially s = 1"),
        ("x = x - seed F(x)", "an option's name"),
        ("t = 1/0\nx = t x", "line 1: This divides by zero"),
        ("t = log(-L)\nx = t x", "t = log\\(-L\\) is undefined"),
        ("x = __import__('os')", "line 1"),
        ("x = x\n" * 21, "20 lines"),
    ],
)
def test_a_faulty_rule_is_named(rule, cause):
    with pytest.raises(InputError, match=cause):
        solve(TURNING, "typed", rule=rule)


def test_a_number_that_the_rule_lacks_is_refused():
    with pytest.raises(InputError, match="no option 's'"):
        solve(TURNING, "typed", rule=EXTRAGRADIENT, s=1)


PIECES = "x y z t k L x0 F( P( ( ) ) ) + - * / ^ ^T ^+ || | , 0 2 1e300 = ; "
PIECES += "max( sqrt( sum( [ ] ' .* _1 $ # J( R( argmin( solve( I [1] [3] for i=1..n"
ATOMS = st.sampled_from(["x", "y", "t", "k", "L", "x0", "0", "2", "1e300", "e", "inf"])
FORMS = ["F({})", "P({})", "||{}||", "({})^T", "-({})", "log({})", "max({})", "sum({})", "({})^+"]
FORMS += ["J({})", "R({}, t)", "R(x, {})", "argmin({})", "solve(J(x), {})", "F({})[2]", "[{}, x1]"]
FORMULAS = st.recursive(
    ATOMS,
    lambda inner: (
        st.builds(str.format, st.sampled_from(FORMS), inner)
        | st.builds("({} {} {})".format, inner, st.sampled_from([*"+-*/^@ ", ".*", ".^"]), inner)
    ),
    max_leaves=4,
)


@settings(max_examples=500)
@given(
    st.builds("y = {}\nx = x + 0 ({}) x".format, FORMULAS, FORMULAS)
    | st.builds("x = {}".format, FORMULAS)
    | st.lists(st.sampled_from(PIECES.split()), max_size=9).map(
        lambda words: "x = " + " ".join(words)
    )
    | st.text(max_size=20)
)
def test_any_text_runs_or_is_refused(rule):
    with suppress(InputError):
        result = solve(TURNING, "typed", rule=rule, max_iterations=3)
        assert all(np.abs(solution.x).max() < 1e-9 for solution in result.solutions)
        assert len(scene_of(result).frames) == len(result.steps)


def test_a_batch_of_starts_ends_where_the_single_runs_do(example):
    waves, solver = example("waves"), Typed(rule="popov", max_iterations=150, tolerance=1e-5)
    starts = np.array([[-1.5, 1.5], [0.5, -1], [1.9, -0.4], [-2, -2]])
    ends, stops, counts = solver.from_starts(waves, starts)
    for start, end, stop, steps in zip(starts, ends, stops, counts, strict=True):
        single = solve(waves.changed(start=tuple(start)), solver)
        assert (single.outcome.stop, len(single.steps) - 1) == (stop, steps)
        np.testing.assert_allclose(single.steps[-1].x, end, atol=1e-9)


def test_a_named_number_can_be_swept(example):
    swept = vipcore.sweep(
        example("rotation"),
        {"t": [0.5, 1.3]},
        seeds=1,
        workers=1,
        solver="typed",
        rule=EXTRAGRADIENT,
    )
    assert swept.solutions.ravel().tolist() == [1, 0]


def test_a_rule_travels_in_links_files_and_between_processes(tmp_path):
    run = {
        "solver": "typed",
        "rule": "# λ < 1\nx = P(x - λ F(x) + c (x0 - x))",
        "lambda": 0.2,
        "c": -0.1,
    }
    settings = choose(TURNING, run)
    assert settings.solver.numbers == (("c", -0.1), ("lambda", 0.2))
    draft = Draft.of_spec(TURNING.changed(run=settings.as_table()).spec)
    assert links.decode(links.encode(draft)).settings(TURNING) == settings
    (tmp_path / "own.toml").write_text(write_spec(TURNING.changed(run=run).spec), encoding="utf-8")
    assert choose(vipcore.load(tmp_path / "own.toml"), {}) == settings
    assert pickle.loads(pickle.dumps(settings)) == settings


def test_the_rule_is_the_loop_and_its_points_and_directions_are_drawn():
    rule = "g = F(x)  # costs $1\ny = P(x - t g)\nx = P(x - t F(y))"
    scene = scene_of(solve(TURNING, "typed", rule=rule, t=0.5, max_iterations=3))
    lit = [scene.loop.lines[key] for key in scene.frames[1].lines]
    assert lit == ["$g = F(x)$: costs \\$1", "$y = P(x − t g)$", "$x = P(x − t F(y))$"]
    layers, x = {layer.label: layer.data[0] for layer in scene.layers}, TURNING.start
    np.testing.assert_allclose(layers["point $y$"], P(x - 0.5 * F(x)))
    np.testing.assert_allclose(layers["$g$, drawn from $x$"], [x, x + F(x)])


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("2*0.5*t x", "2 · 0.5 t x"),
        ("x + (x0 - x)/(k + 1)", "x + (x_{0} − x)/(k + 1)"),
        ("x - 1/k F(x)/||x||^2", "x − (1/k) F(x)/‖x‖^{2}"),
        ("sqrt(abs(x))/tau1^(1/2)/(2L)", "√(|x|)/τ_{1}^{1/2}/(2 L)"),
        ("1e-8 x^T x x .* x", "10^{−8} x^{T} x x ⊙ x"),
    ],
)
def test_a_line_is_shown_as_it_was_understood(typed, shown):
    assert Typed(rule=f"x = {typed}").loop().lines["0"] == f"$x = {shown}$"


@pytest.mark.parametrize("term", ["+x", "-t*x", "+F(x)", "*t"])
def test_a_rule_may_have_500_terms(term):
    result = solve(TURNING, "typed", rule=f"t = 1\nx = x{term * 500}", max_iterations=1)
    x = TURNING.start
    expected = {"+x": 501 * x, "-t*x": -499 * x, "+F(x)": x + 500 * F(x), "*t": x}[term]
    np.testing.assert_allclose(result.steps[1].x, expected)
    assert scene_of(result).frames


def test_vectors_are_divided_and_raised_entry_by_entry_as_in_formulas():
    rule = "initially best = inf\nbest = min(best, 1)\nx = x - best F(x)/sqrt(F(x)^2 + 0.5)"
    x = TURNING.start
    result = solve(TURNING, "typed", rule=rule, max_iterations=1)
    np.testing.assert_allclose(result.steps[1].x, x - F(x) / np.sqrt(F(x) ** 2 + 0.5))
