"""Which reading ambiguous text gets, what is said about it, and what is refused."""

import json
from pathlib import Path

import numpy as np
import pytest

from vipcore import InputError, Problem, typeset
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.model import Model, read_formula
from vipcore.formula.tree.printing import text
from vipcore.spec import Spec

M = {"M": [[2, 1], [1, 2]], "q": [-5, -6]}
PLANE = "x1 - 1; x2 - 2"


def written(problem):
    """The scalar problem in one line."""
    components = "; ".join(text(item.tree) for item in problem.model.written.components)
    constraints = "; ".join(constraint.label for constraint in problem.model.constraints)
    return f"{' '.join(problem.variables)}: {components}" + f" on {constraints}" * bool(constraints)


def test_text_that_the_first_release_read_means_what_it_did():
    """The values are that release's, of F and the constraints, on random text that it accepted."""
    path = Path(__file__).parents[2] / "data" / "first_readings.json"
    for case in json.loads(path.read_text("utf-8")):
        spec = Spec(**case["problem"])
        model = Model(spec.F, spec.constraints, spec.define, spec.variables, spec.parameters)
        assert list(model.variables) == case["variables"], case
        nodes, inputs = (
            model.components + [c.node for c in model.constraints],
            2 * len(model.variables),
        )
        values = VectorFunction(model.graph, nodes, inputs)(np.linspace(0.3, 1.4, inputs)[None])
        np.testing.assert_allclose(values[0], np.array(case["values"], float), 1e-8, err_msg=case)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"F": "sum(x + 1); sum - x", "variables": "sum x"}, "sum x: sum*(x + 1); sum - x"),
        ({"F": "log2(x + 1)", "parameters": {"log2": 0.7}}, "x: log2*(x + 1)"),
        ({"F": "x^T", "parameters": {"T": 3}}, "x: x^T"),
        ({"F": "x_i - 1; x_j", "constraints": "x_i >= 0"}, "x_i x_j: x_i - 1; x_j on x_i >= 0"),
        ({"F": "x[a + 1] + x^+2", "parameters": {"a": 1}}, "x: x*(a + 1) + x^2"),
        ({"F": "x^2 = 2"}, "x: x^2 - 2"),
        ({"F": "e^x(1) + 2e3 x(1)"}, "x1: e^x1 + 2e3*x1"),
        ({"F": "e^x(1); e^-x(2)"}, "x1 x2: e^x1; e^-x2"),
        ({"F": "e^+ x - 2^+|x|"}, "x: e^x - 2^abs(x)"),
        ({"F": "|x^+| + (x - 1)^+.*x"}, "x: abs(max(x, 0)) + max(x - 1, 0)*x"),
        ({"F": "x - 8 (0.25)"}, "x: x - 8*(0.25)"),
        ({"F": "x(1); 2*x (2)"}, "x1 x2: x1; 2*x2"),
        ({"F": r"2\frac{3}{2} - x"}, "x: 2*((3)/(2)) - x"),
        ({"F": "x[1 + r] - x0", "parameters": {"r": 1, "x0": 1}}, "x: x*(1 + r) - x0"),
        ({"F": "xₖ - cᵢ", "parameters": {"ci": 1}}, "xk: xk - ci"),
        ({"F": "xₖ - cᵢ - dⱼ", "parameters": {"cᵢ": 1}, "define": "dⱼ = 2"}, "xk: xk - ci - dj"),
        ({"F": "e1; e2", "constraints": "e >= 0"}, "e1 e2: e1; e2 on e1 >= 0; e2 >= 0"),
        ({"F": "x[1]; x[n]", "parameters": {"n": 2}}, "x1 x2: x1; x2"),
        ({"F": "xi - i for i = 1..2"}, "x1 x2: x1 - 1; x2 - 2"),
        ({"F": "F[n] = x[n]\nF[1] = 3x[1]", "parameters": {"n": 2}}, "x1 x2: 3*x1; x2"),
        (
            {"F": "x - c", "parameters": {"c1": 1, "c2": 2}, "variables": "x1 x2"},
            "x1 x2: x1 - c1; x2 - c2",
        ),
        ({"F": "p + Q", "define": "Q = q\np(Q) = 10 - Q"}, "q: 10 - Q + Q"),
        (
            {"F": "g(x); g(2x)", "define": "g(v) = v[1] - v2", "variables": "x1 x2"},
            "x1 x2: x1 - x2; 2*x1 - 2*x2",
        ),
        ({"F": "1 - g(x + 1)^2", "define": "g(z) = -z/2"}, "x: 1 - (-(x + 1)/2)^2"),
        ({"F": "x <= 1 ⟂ 3 - x >= 0"}, "x: -(3 - x) on x <= 1"),
        ({"F": "y - 1 >= 0 ⟂ x >= 0\n0 <= y ⟂ 2 <= x"}, "x y: y - 1; x - 2 on x >= 0; y >= 0"),
        ({"F": "0 <= y <= 1 ⟂ x - y\nx ⟂ x + y = 2"}, "y x: x - y; x + y - 2 on y >= 0; y <= 1"),
        ({"F": "0 <= y ⟂ x - 1\ny", "variables": "x y"}, "x y: y; x - 1 on y >= 0"),
        (
            {"F": "x", "constraints": "A x <= 3", "parameters": {"A": [1, 2]}},
            "x1 x2: x1; x2 on x1 + 2*x2 <= 3",
        ),
        ({"F": "x; y", "constraints": "x, y in R_+ × R_-"}, "x y: x; y on x >= 0; y <= 0"),
        (
            {"F": PLANE, "constraints": r"S = \{ x \in R^2 : x_1 \le 1 \}"},
            "x1 x2: x1 - 1; x2 - 2 on x1 <= 1",
        ),
        ({"F": PLANE, "constraints": "||x|| <= 2"}, "x1 x2: x1 - 1; x2 - 2 on x1^2 + x2^2 <= 2^2"),
        (
            {"F": PLANE, "constraints": "x <= x' + 1"},
            "x1 x2: x1 - 1; x2 - 2 on x1 <= x1' + 1; x2 <= x2' + 1",
        ),
        (
            {"F": "x11; x12; x21; x22", "constraints": r"\sum_j x_{ij} <= i"},
            "x11 x12 x21 x22: x11; x12; x21; x22 on x11 + x12 <= 1; x21 + x22 <= 2",
        ),
    ],
)
def test_plain_text_is_read_without_a_notice(keys, expected):
    problem = Problem(**keys)
    assert (written(problem), problem.notices) == (expected, [])


@pytest.mark.parametrize(
    ("keys", "expected", "notice"),
    [
        ({"F": "p(x)", "define": "p = 1 - x"}, "x: p", "p(x) is taken as p,"),
        ({"F": "p(x + 1)", "define": "p = 1 - x"}, "x: p*(x + 1)", "define p(z)"),
        ({"F": "a(x)", "parameters": {"a": 2}}, "x: a*(x)", "a times (x)"),
        ({"F": "2e1 + e1"}, "e1: 2*e1 + e1", "2 times e1"),
        ({"F": "x + 2e-1", "parameters": {"e": 3}}, "x: x + 2e-1", "not as 2*e - 1"),
        ({"F": "x^2/3"}, "x: x^2/3", "fractional exponent"),
        ({"F": "sin x/2"}, "x: sin(x)/2", "divide its argument"),
        ({"F": "x^+|x|"}, "x: x^abs(x)", "positive part"),
        ({"F": "(x + 1)^+x"}, "x: (x + 1)^x", "positive part"),
        ({"F": "x^x(2)"}, "x: x^x*(2)", "a factor 2"),
        ({"F": "x - 2 (3)"}, "x: x - 2*(3)", "if it is an equation number"),
        ({"F": "x - 2 (3)\ny (4)"}, "x y: x - 2; y", "label"),
        ({"F": "10^-1/x"}, "x: 10^-1/x", "fractional exponent"),
        ({"F": r"2\frac{1}{2}x"}, "x: 2*((1)/(2))*x", "mixed number"),
        ({"F": "p(y); x", "define": "p = 1 - x"}, "x y: p*(y); x", "p times (y)"),
        ({"F": "sum(t - q)", "parameters": M}, "t: t + 5 + t + 6", "single number"),
        (
            {"F": "||x - q||^2", "variables": "x", "parameters": M},
            "x: (x + 5)^2 + (x + 6)^2",
            "single number",
        ),
        (
            {"F": "(M - 1) x", "parameters": M},
            "x1 x2: (2 - 1)*x1 + (1 - 1)*x2; (1 - 1)*x1 + (2 - 1)*x2",
            "every entry of the matrix",
        ),
        ({"F": PLANE, "constraints": "x <= e"}, "x1 x2: x1 - 1; x2 - 2 on x1 <= e; x2 <= e", "2.7"),
        ({"F": "[x^T - max(x, 2); x]"}, "T x: x^T - max(x, 2); x", "pair with T, x"),
        ({"F": "1; x1", "constraints": "x1 <= x"}, "x x1: 1; x1 on x1 <= x", "pair with x, x1"),
        (
            {"F": "x1; x2; 3", "constraints": "x1 + x2 + ξ = 1"},
            "x1 x2 xi: x1; x2; 3 on x1 + x2 + xi = 1",
            "pair with x1, x2, xi",
        ),
        ({"F": "grad(x y, y); -grad(x y, x)"}, "x y: grad(x*y, y); -grad(x*y, x)", "pair with"),
        ({"F": "2^3x"}, "x: 2^3*x", "as a factor"),
        ({"F": "(2) x"}, "x: (2)*x", "if it is a label"),
        ({"F": "[1] x\n[2] y"}, "x y: x; y", "labels"),
        ({"F": "x + 1   [2]", "constraints": "s.t. x >= 0"}, "x: x + 1 on x >= 0", "label"),
        ({"F": "p_i - pi for i = 1..2"}, "p1 p2: p1 - pi; p2 - pi", "the number π"),
        ({"F": "1) x\n2) y"}, "x y: x; y", "labels"),
        ({"F": r"x - 1 \qquad (2.1)"}, "x: x - 1", "label"),
        ({"F": "- x\n- y"}, "x y: -x; -y", "minus sign"),
        ({"F": "x % y"}, "x: x", "comment"),
        ({"F": "x + x1; x"}, "x x1: x + x1; x", "two variables"),
        ({"F": "x; xy"}, "x xy: x; xy", "not as x*y"),
        ({"F": "sinx"}, "sinx: sinx", "not as sin(x)"),
        ({"F": "x = 0", "constraints": "x >= 1"}, "x: x on x >= 1", "need not be 0"),
        ({"F": "x", "constraints": "pi >= 0"}, "x: x on 0 <= pi", "no variable"),
        ({"F": "x; y", "constraints": "||x|| <= 1"}, "x y: x; y on abs(x) <= 1", "single number"),
        (
            {"F": "x1; x2", "constraints": "|x| <= 1"},
            "x1 x2: x1; x2 on abs(x1) <= 1; abs(x2) <= 1",
            "entry by entry",
        ),
        (
            {"F": "x", "constraints": "x1 + x2 <= 1"},
            "x1 x2: x1; x2 on x1 + x2 <= 1",
            "vector (x1, x2)",
        ),
        (
            {"F": "x", "constraints": "x >= q", "parameters": M},
            "x1 x2: x1; x2 on x1 >= -5; x2 >= -6",
            "length 2",
        ),
        (
            {"F": "x1; x2", "constraints": "x >= 0", "define": "x3 = 1 - x1 - x2"},
            "x1 x2: x1; x2 on x1 >= 0; x2 >= 0; x3 >= 0",
            "(x1, x2, x3)",
        ),
        (
            {"F": "y; x", "constraints": "y >= 0; x <= 1"},
            "x y: y; x on y >= 0; x <= 1",
            "pair with x, y",
        ),
        ({"F": "1 - p + w; 2 - x; x - 1"}, "p w x: 1 - p + w; 2 - x; x - 1", "pair with p, w, x"),
    ],
)
def test_the_evident_reading_comes_with_a_notice(keys, expected, notice):
    problem = Problem(**keys)
    assert written(problem) == expected
    assert notice in " ".join(problem.notices)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"F": "p(Q)", "define": "p = 1 - x; Q = 2x"}, "product or a function"),
        ({"F": "x", "constraints": "x <= 4 (3)"}, "equation number or a factor"),
        ({"F": "x^- + 1"}, "sign of x"),
        ({"F": "x^+ x"}, "positive part or"),
        ({"F": r"x^+\left(x\right)"}, "positive part or"),
        ({"F": "grad(|x|, x)"}, "abs has a kink"),
        ({"F": "grad(x^2, 2x)"}, "by a variable or a vector"),
        ({"F": "grad(M x, x)", "parameters": M}, "must be a single number"),
        ({"F": "∇f(x)"}, "Write grad"),
        ({"F": "x^-1/2"}, "how far this exponent"),
        ({"F": "sin^2 2x"}, "how far sin reaches"),
        ({"F": "||x - q||^2", "parameters": M}, "2 variables .x1, x2.. It needs a component"),
        ({"F": "x; y", "constraints": "x in R^2_+"}, "Write .x, y. for the point"),
        ({"F": "M x - e", "parameters": M}, "vector of ones or"),
        ({"F": "M x + I", "parameters": M}, "I is the identity"),
        ({"F": "x[i] for i in range(2)"}, "Indices begin at 1"),
        ({"F": PLANE, "constraints": "x1 + x3 + ... + x9 <= 1"}, "with an index"),
        ({"F": "x; k", "constraints": "x <= 1, k in {1, 2}"}, "convex"),
        ({"F": r"2\frac{1}{2} + x"}, "sum or a product"),
        ({"F": r"x \pm 1"}, "no meaning"),
        ({"F": "fee = x"}, "'ee' is none"),
        ({"F": "sign(x)"}, "abs, min or max"),
        ({"F": "x if x > 0 else 0"}, "abs, min or max"),
        ({"F": "(x > 0)*x"}, "abs, min or max"),
        ({"F": r"\begin{cases} x & x > 0 \\ 0 & x \le 0 \end{cases}"}, "abs, min or max"),
        ({"F": "⌊x⌋"}, "abs, min or max"),
        ({"F": "log_3(x)"}, "log\\(x\\)/log\\(3\\)"),
        ({"F": "asinh(x)"}, "no function 'asinh'. Write log"),
        ({"F": "x + acosx", "variables": "x"}, "Did you mean 'acos\\(x\\)'"),
        ({"F": "x + tax", "variables": "x", "parameters": {"rate": 1}}, "Unknown name 'tax'"),
        ({"F": "x + lcos(x)", "variables": "x"}, "no variable, parameter"),
        ({"F": "x", "constraints": "x in Z"}, "convex"),
        ({"F": "x", "constraints": "x <= 0 or x >= 1"}, "convex"),
        ({"F": "x", "constraints": "0 <= x ⟂ x >= 1"}, "goes under F"),
        ({"F": "0 <= x <= 1 ⟂ x - 2 >= 0"}, "two bounds"),
        ({"F": "0 <= x ⟂ y >= 0\nx <= 1 ⟂ 2y + 1 <= 0\n0 <= x + y ⟂ x y >= 0"}, "variable"),
        ({"F": "M x + [1, 2, 3]", "parameters": M}, "length 2 is added to a vector of length 3"),
        ({"F": "M x", "variables": "x[1..3]", "parameters": M}, "2 × 2 matrix .* of length 3"),
        (
            {"F": PLANE, "constraints": "x <= [1, 2, 3]", "variables": "x1 x2"},
            "2 is compared with .* 3",
        ),
        ({"F": "q x", "variables": "x[1..2]", "parameters": M}, "a\\^T b .* or a .\\* b"),
        ({"F": "M^-1 x", "parameters": M}, "no inverse"),
        ({"F": "M^T x", "parameters": M | {"T": 2}}, "ambiguous"),
        ({"F": "M x - t; 1 - sum(x)", "parameters": M}, "cuts a vector in two"),
        ({"F": "x + q[3]", "parameters": M}, "no q\\[3\\]: q runs from q\\[1\\] to q\\[2\\]"),
        ({"F": "a[i] x[i] for i = 1..2", "parameters": {"a": 1}}, "a is a single number"),
        ({"F": "x", "variables": "x[1..n]", "parameters": {"n": 2.5}}, "whole number"),
        ({"F": r"x_i/\sum x_i for i = 1..2"}, "what this runs over"),
        ({"F": "x[i] for i = 1, 3, ..., 9"}, "steps of 1"),
        ({"F": "g(x, 1)", "define": "g(z) = z"}, "takes 1 argument"),
        ({"F": "g(x)", "define": "g(z) = g(z)"}, "before it is defined"),
        ({"F": "x", "parameters": {"M": "[1 2; 3]"}}, "Row 2 has length 1"),
        ({"F": "x", "parameters": {"c": "[1,5 2,5]"}}, "ambiguous"),
    ],
)
def test_a_refusal_names_the_cause(keys, cause):
    with pytest.raises(InputError, match=cause) as caught:
        Problem(**keys)
    assert caught.value.section


def test_a_zero_in_a_matrix_hides_no_pole():
    problem = Problem("A (1/x) + x", parameters={"A": [[1, 0], [1, 0]]})
    assert np.isnan(problem.evaluate(np.array([[1.0, 0.0]]))).any()


def test_whole_parameters_are_those_that_count_or_index():
    keys = {"parameters": {"n": 2, "m": 1, "a": 2}, "define": "k = m + 1"}
    problem = Problem("a x[i] + x[k] for i = 1..2", variables="x[1..n]", **keys)
    assert problem.model.whole_parameters == {"n", "m"}


def test_a_start_and_a_window_serve_a_whole_family():
    problem = Problem("x", variables="x[1..3]", start=[2], window={"x2": [0, 9], "x": [1, 3]})
    assert problem.start.tolist() == [2, 2, 2]
    assert np.transpose(problem.window).tolist() == [[1, 3], [0, 9], [1, 3]]


def test_an_unknown_name_is_offered_as_a_parameter():
    with pytest.raises(InputError) as caught:
        Problem("a x + y; a")
    assert caught.value.unknown[0] == "a"


def test_one_formula_takes_its_lengths_from_its_constants():
    read = read_formula("||x - c||^2 + t", parameters={"c": (1, -1)})
    assert text(read.written.components[0].tree) == "(x1 - 1)^2 + (x2 + 1)^2 + t"
    assert read.variables == ("t", "x1", "x2")


def test_the_echo_is_compact_and_names_pairs_and_bounds():
    problem = Problem("M x - 1", "x in R^5_+; sum(x) <= 1", parameters={"M": np.eye(5)})
    assert typeset.components(problem) == [
        r"F = M\,x - 1\quad\textcolor{gray}{\text{for } x_{1}, \dots, x_{5}}"
    ]
    assert typeset.conditions(problem)[0] == r"S:\ x_{1}, \dots, x_{5} \ge 0"
    assert typeset.givens(problem) == [r"\text{where } M \in \mathbb{R}^{5\times5}"]
    on_a_box = problem.changed(constraints="x in R^5_+")  # only there is F complementary to x
    assert typeset.written_out(on_a_box)["F"][1] == r"F_{2} = x_{2} - 1\ \perp\ x_{2}"
    assert problem.model.is_compact
    assert not Problem("x - 1; y", "x, y >= 0").model.is_compact
