"""The plain cases, and what is said of all others. Each row is F ¦ constraints ¦ parameters ¦ …."""

import re

import pytest

from tests.vipcore.formula.test_meaning import written
from vipcore import InputError, Problem, builders, load, solve, typeset
from vipcore.files import read_spec, write_spec
from vipcore.formula.model import Model
from vipcore.resources import ASSETS
from vipcore.spec import Spec
from vipview.cli import main

GIVEN = {"M": [[2, 1], [-1, 3]], "q": [5, 6], "B": [1, 2], "u": "[inf, 1]"}


def keys(row):
    """The keywords of 'F ¦ constraints ¦ parameters ¦ definitions ¦ variables'."""
    F, constraints, given, define, variables = [*row.split("¦"), *[""] * 4][:5]
    pairs = (word.partition("=") for word in given.split())
    parameters = {name: value or GIVEN[name] for name, _, value in pairs}
    texts = {"F": F, "constraints": constraints, "define": define, "variables": variables}
    return {key: text.strip() for key, text in texts.items()} | {"parameters": parameters}


PLAIN = {
    "a(x + 1) + x^2 y; (x - 1)(y + 2) ¦¦ a=2": "x y: a*(x + 1) + x^2*y; (x - 1)*(y + 2)",
    "e^x y + 10^-3 x; y^a x ¦¦ a=2": "x y: e^x*y + 10^-3*x; y^a*x",
    "x11; x12; x21; x22": "x11 x12 x21 x22: x11; x12; x21; x22",
    "qP(q + 1) - 1 ¦¦¦ P(q) = 9 - q": "q: q*(9 - (q + 1)) - 1",
    "x; y ¦ (x, y) in [0 1] × [0 2]": "x y: x; y on x >= 0; x <= 1; y >= 0; y <= 2",
    "price - 1": "price: price - 1",
    "[M x + q] ¦¦ M q": "x1 x2: 2*x1 + x2 + 5; -x1 + 3*x2 + 6",
    "2[x y - 1]; [2 x; 3 y]_2": "x y: 2*(x*y - 1); 3*y",
    "x - q ¦ [1 -2]*x <= 1 ¦ q": "x1 x2: x1 - 5; x2 - 6 on x1 - 2*x2 <= 1",
    "x - q ¦ (M x)_2 <= 1 ¦ M q": "x1 x2: x1 - 5; x2 - 6 on -x1 + 3*x2 <= 1",
    "(x'*q)*q + x ¦¦ q": "x1 x2: (x1*5 + x2*6)*5 + x1; (x1*5 + x2*6)*6 + x2",
    "x - q ¦ x <= x' + 1 ¦ q": "x1 x2: x1 - 5; x2 - 6 on x1 <= x1' + 1; x2 <= x2' + 1",
    "x - q ¦ sum(|x|) <= 1 ¦ q": "x1 x2: x1 - 5; x2 - 6 on abs(x1) + abs(x2) <= 1",
    "x - q ¦ B x <= 1 ¦ q B": "x1 x2: x1 - 5; x2 - 6 on x1 + 2*x2 <= 1",
    "x - q ¦ -u <= x <= u ¦ q u": "x1 x2: x1 - 5; x2 - 6 on x2 >= -1; x2 <= 1",
    "x.^2.*q - 1 ¦¦ q": "x1 x2: x1^2*5 - 1; x2^2*6 - 1",
    "F = @(y, x) [y - 1; x]": "y x: y - 1; x",
    "x - 1 <= 0 ⟂ x ¦ x <= 3": "x: (x - 1) on x <= 3",
    "0 <= 3 - x ⟂ 2x - 1 <= 0": "x: 2*x - 1 on x <= 3",
    "f(x) = 8 ¦¦¦ f(z) = z^3": "x: x^3 - 8",
    "q >= D ⟂ p >= 0\n0 <= q ⟂ 1 - p >= 0 ¦¦¦ D = 9 - p": "p q: q - D; 1 - p on p >= 0; q >= 0",
    "x1; x2; x3 ¦ x_i >= 0, i = 1, 3": "x1 x2 x3: x1; x2; x3 on x1 >= 0; x3 >= 0",
    "x1; x2 ¦ {x ≥ 0 : sum(x) = 1}": "x1 x2: x1; x2 on x1 >= 0; x2 >= 0; x1 + x2 = 1",
    "qixi − 1, i = 1, . . . , 2 ¦¦ q ¦¦ x[1..2]": "x1 x2: 5*x1 - 1; 6*x2 - 1",
    "x_{ji} for j = 1..2 ¦¦¦¦ x[1..2, 1..2]": "x1_1 x1_2 x2_1 x2_2: x1_1; x1_2; x2_1; x2_2",
}
NOTICED = {
    # Juxtaposition and brackets
    "(x + 1)[2]": "not as a label or an entry",
    "(a) x ¦¦ a=2": "not as a label",
    "a(2) - x ¦¦ a=2": "a times (2)",
    "x_{t+1} - 1 ¦¦ t=2": "x times (t + 1)",
    "x - q ¦ x(n-1) <= 1 ¦ q n=2": "x times (n - 1)",
    "x - q ¦ xn <= 1 ¦ q n=2": "x times n",
    "(M + I(n)) x ¦¦ M n=2": "I times (n)",
    "e^-a x ¦¦ a=2": "whole power",
    "e x - 1": "Write e^",
    "x* 2 - 1": "if it is a label",
    "x; y ¦ norm([x y]) <= 1": "as in MATLAB",
    "x; y ¦ [x -y] <= 1": "one formula",
    "x − 1·5": "not a decimal",
    r"\frac{d}{dx}(x^2) ¦¦ d=2": "Write grad",
    r"\foo - \frac12": "no known command",
    "g^2(x) ¦¦¦ g(x) = x + 1": "what follows as a factor",
    "g x ¦¦¦ g(x) = x + 1": "g times x",
    "e^-x^2/2 - 0.1": "then divided",
    "x^a-1 - 2 ¦¦ a=2": "ends at its + or -",
    "1/1+x - 2": "ends at its + or -",
    # Superscripts
    "x^1 - 2": "If 1 is a label",
    "x^{(2)} - 2": "If 2 is a label",
    "p^e - 2": "If e is a label",
    "q^d - 1; q": "If d is a label",
    "x_i^i for i = 1..2": "If i is a label",
    "x.^2.^3": "as in MATLAB",
    # New names
    "x2 - 4": "has a gap",
    "x21 + x22; x21": "has a gap",
    "gamma(x + 1); x": "not as a function",
    "ax - 1 ¦¦ a=2": "not as a*x",
    "ex - 2": "not as e^x",
    "log_2x - 1": "not as log2(x)",
    "x_i - q ¦¦ q": "an entry of x",
    "xlnx - 1": "not as x*ln(x)",
    "x - eps; x": "a word of the text",
    # Shapes
    "x - q ¦ x*q' <= 1 ¦ q": "column times a row",
    "x - q ¦ (q, x) >= 0 ¦ q": "one long vector",
    "x/|x| - q ¦¦ q": "entry by entry",
    "1 + q · x + x ¦¦ q": "q .* x",
    "B*x*x - q ¦¦ q B": "B .* x",
    "x - e/2 - q ¦¦ q": "2.718",
    "X ¦ sum(X) >= 1 ¦¦¦ X[1..2, 1..2]": "not over each column",
    "M*X - 1 ¦¦ M ¦¦ X[1..2, 1..2]": "matrix product",
    "X^-1 - M ¦¦ M ¦¦ X[1..2, 1..2]": "no inverse",
    # Loops
    r"x - q ¦ \sum_{i=1} x_i <= 1 ¦ q": "no upper limit",
    r"x - q ¦ \sum_{i=1}^n-1 x_i <= 1 ¦ q n=2": "-1 is taken as a factor",
    r"x - q ¦ \sum_{i \ne j} x_i x_j <= 1 ¦ q": "a constraint for each j",
    r"x - q ¦ \prod_i x_i / 2 >= 1 ¦ q": "last factor is repeated",
    "x - q ¦ x_i >= 0 and x_i <= 1 for i = 1..1 ¦ q": "condition that it follows",
    "x - q ¦ x_i >= 0, i = 1-2 ¦ q": "gives no constraint",
    r"x - q ¦ \sum_i x_i - q_i <= 1 ¦ q": "ends at the next + or -",
    r"x - q ¦ \sum_{i=1}^2 x_j <= 1 ¦ q": "Nothing uses the index i",
    "x - q ¦ x <= q_i ¦ q": "All of x",
    "x - q ¦ ∑ j xj ≤ 1 ¦ q ¦¦ x[1..2]": "taken as a factor",
    # Habits
    "M @ x + q ¦ x[1] <= 1 ¦ M q": "not the second as in Python",
    "x[0] - q[1]; x[1] - q[2] ¦¦ q": "q[1] is the first",
    "M @ x + q ¦ x[n - 1] <= 1 ¦ M q n=2": "not the last as in Python",
    "x − q − x2 ¦¦ q": "x2 is taken as an entry",
    "x₁ − 1 x₁": "lost a fraction",
    "2x ∗ − 9": "if it is a label",
    "2q1*-9": "if it is a label",
    "x^2 − e−x": "lost an exponent",
    "x−1 + x": "lost an exponent",
    "√x + 1": "root reaches further",
    "MT x − q ¦¦ M q": "transpose of M",
    "X - M ¦ X(2) <= 1 ¦ M ¦¦ X[1..2, 1..2]": "taken as a row",
    "x; y ¦ x <= 50 % of y": "is a comment",
    # The whole problem
    "g(x) ¦¦¦ g(z) = x^2": "does not use its argument",
    "F(q, p) = (q - p, p + q) ¦¦¦¦ p q": "not as F suggests",
    "y - 1; M x + q ¦¦ M q ¦¦ x[1..2] y": "not as F suggests",
    "x - 1 ¦¦ a=1 M": "No formula uses the parameters a, M.",
    "x - q - q1 ¦¦ q q1=3": "also the name of an entry",
    "f1 + f2 = 6\nf2 = 2 f1": "not as an equation in f2",
    "x[i] - i for i = 1..2 ¦¦ i=3": "another meaning",
    "e^x - 2 ¦¦ e=3": "no exponential",
    "x_i - 1 for i = 2..3\nx_1 - 2": "i = 2 pairs with x1",
    "[x_i - y_i; y_i] for i = 1..2": "i = 1 pairs with x2",
    "[x[i,j] for j in 1:2 for i in 1:2]": "pairs with x1_2",
    "x; y ¦ y' <= 1": "binds no variable",
    "x1; x2 ¦ x1,2 >= 0": "number of its own",
    "D <= q ⟂ q - 1 >= 0\np ¦¦¦ D = 9 - p": "A bound beside ⟂ varies",
    "10 - p = 2p ¦ p >= 0": "left side minus its right",
}
REFUSED = {
    r"x - M \ q ¦¦ M q": "left division",
    r"\underline{x} - x": "not a command",
    "x^* - 1": "raised star is a label",
    "x - a(1,5) ¦¦ a=2": "Write 1.5 for a decimal",
    "M.dot(x) ¦¦ M": "no methods such as .dot",
    "x - q ¦ M(1,:)*x <= 1 ¦ M q": "no slices",
    "x - q ¦ x(end) <= 1 ¦ q ¦¦ x[1..2]": "Write the last index",
    "x - q ¦ x_i <= 1 for i in [1, 2] ¦ q": "two indices or an interval",
    "x1; x2; x3 ¦ ∑ x_i = 1, x_i >= 0, i = 2..3": "range of its own",
    "x - q ¦ (B, x) <= 4 ¦ q B": "inner product or one long vector",
    "x ¦ {2x : x ≥ 1}": "by its conditions",
    "x; y ¦ X = [0, 1]": "which variables",
    "F(y, x) = (y, x) ¦ K = [0, 1] × [0, 2]": "which variables",
    "x - 1 >= 0 ⟂ x": "needs one bound on x",
    "(x + 1)'*x": "has a prime",
    "x + u ¦¦ u": "inf can only stand alone",
}


@pytest.mark.parametrize("row", PLAIN)
def test_a_plain_case_has_no_notice(row):
    problem = Problem(**keys(row))
    assert (written(problem), problem.notices) == (PLAIN[row], [])
    shown = typeset.whole(problem)
    assert shown.count("{") == shown.count("}")


@pytest.mark.parametrize("row", NOTICED)
def test_any_other_case_has_one(row):
    spec = Spec(**keys(row))
    model = Model(spec.F, spec.constraints, spec.define, spec.variables, spec.parameters)
    assert NOTICED[row] in " ".join(model.notices)


@pytest.mark.parametrize("row", REFUSED)
def test_or_is_refused_for_its_true_cause(row):
    with pytest.raises(InputError, match=re.escape(REFUSED[row])) as caught:
        Problem(**keys(row))
    assert caught.value.section


DOCUMENTED = [
    "X ¦ sum(sum(X)) <= 1 ¦¦¦ X[1..2, 1..2]",
    "0 <= x ⟂ M x + q >= 0 ¦¦ M q",
    "2x1 + x1(x2 + 1) + x1 x2 + x1x2; |x1| + (x2)^+ + ln(x1) + pi - e + 2^3^2",
    "x_{1} + x[1] + x(1) + x₁ + np.sin(x2) # a comment\nexp.(x2) + x2.^2",
    "(M + λI) x + M*x + M @ x + M^T x + q .* x + x/q + x^2 + |x| ¦¦ M q λ=2",
    "x + q^T x + dot(q, x) + ⟨q, x⟩ + ‖x‖_1 + (M x)_2 ¦ x'*M*x <= 9; q · x <= 9; e^T x = 1 ¦ M q",
    r"\sum_j M_{ij} x_j + q_i ¦ x_i >= 0; x_1 + … + x_n <= 1; x in R^n_+ ¦ M q n=2",
    "2u[i] - u[i-1] - c[i] for i = 1..n ¦¦ n=3 ¦ u[0] = 0; c[i] = 2i for i = 1..n ¦ u[1..n]",
    "i - p(sum(q)) + q[i] for i = 1..n ¦ q >= 0 ¦ n=3 ¦ p(Q) = 10 - Q ¦ q[1..n]",
    "grad(x^T M x, x) ¦ ||x - q|| <= 2; K = [0, 9] × [0, 9] ¦ M q",
]


@pytest.mark.parametrize("row", DOCUMENTED)
def test_the_documented_notation_has_no_notice(row):
    assert Problem(**keys(row)).notices == []


def test_an_infinite_entry_survives_a_file():
    spec = Spec(("x",), parameters={"u": [float("inf"), "-Inf", 1]})
    assert read_spec(write_spec(spec)).parameters == {"u": (float("inf"), -float("inf"), 1)}


@pytest.mark.parametrize("path", sorted((ASSETS / "examples").glob("*.toml")), ids=lambda p: p.stem)
def test_no_example_has_a_notice_about_its_reading(path):
    assert load(path).model.notices == []


BUILT = {
    "objective": lambda: builders.from_objective("(x - a)^2 + x y + exp(y)", parameters={"a": 1}),
    "quadratic": lambda: builders.from_objective(
        "x^T M x/2 + q^T x", "x >= 0", parameters={name: GIVEN[name] for name in "Mq"}
    ),
    "game": lambda: builders.from_game("x: min (x - y)^2 s.t. x >= 0\ny: max y (2 - x - y)"),
    "zero sum": lambda: builders.from_zero_sum("1 -1 0\n-1 1 2"),
    "bimatrix": lambda: builders.from_bimatrix("2 0\n0 1", "1 0\n0 2"),
    "matrices": lambda: builders.from_matrices("2 1\n1 2", "-5 -6"),
    "network": lambda: builders.from_network(
        "A, B, 10 f\nA, B, 5 + 2(f/3)^4 + flow[1] + toll", "A, B, 6", {"toll": 1}
    ),
    "function": lambda: Problem(lambda x: [x[0] ** 1 + x[1] ** 0, x[1] * -2], n=2).spec,
}


@pytest.mark.parametrize("kind", BUILT)
def test_what_a_builder_writes_has_none(kind):
    assert Problem.from_spec(BUILT[kind]()).model.notices == []


def test_a_notice_stands_beside_the_verdict(tmp_path, capsys):
    result = solve(Problem("x2 - 4"))
    [notice] = result.notices
    assert f"{result.message!r}, notices={[notice]!r}" in repr(result)
    page = result._repr_html_()
    assert page.index(result.message) < page.index(notice) < page.index("<table>")
    (path := tmp_path / "square.toml").write_text('F = "x2 - 4"')
    main(["solve", str(path)])
    assert capsys.readouterr().out.splitlines()[:2] == [notice, result.message]
