import numpy as np
import pytest

from vipcore import InputError, Problem
from vipcore.formula.tree.printing import latex, text

POINTS = np.array([[0.7, 1.3], [1.9, 0.4]])
x, y = POINTS.T


def first(formula, variables="x y", **keys):
    return Problem([formula, "0"], variables=variables, **keys).evaluate(POINTS)[:, 0]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("2x + y^2", 2 * x + y**2),
        ("x**2", x**2),
        ("e^x y + x^2y + x^(-1)/2", np.exp(x) * y + x**2 * y + 0.5 / x),
        ("-x^2", -(x**2)),
        ("2^3^2", 512),
        ("x^-1", 1 / x),
        ("x - -y", x + y),
        ("x/y/2", x / y / 2),
        ("x/2*y", x / 2 * y),
        ("|x - y|", abs(x - y)),
        ("2|x||y - 2|", 2 * x * abs(y - 2)),
        ("||x - 2| - 1|", abs(abs(x - 2) - 1)),
        ("cbrt(-x) + sqrt(y)", np.cbrt(-x) + np.sqrt(y)),
        ("ln(x) + log(y) + exp(x)", np.log(x * y) + np.exp(x)),
        ("sin(x)cos(y) + tan(x) + atan(y)", np.sin(x) * np.cos(y) + np.tan(x) + np.arctan(y)),
        ("sinh(x) + cosh(y) + tanh(x)", np.sinh(x) + np.cosh(y) + np.tanh(x)),
        ("min(x, y, 1) + max(0,1)", np.minimum(np.minimum(x, y), 1) + 1),
        ("pi*e^x + e", np.pi * np.exp(x) + np.e),
        ("2e-3 + 2e - x", 0.002 + 2 * np.e - x),
        ("x^y", x**y),
        ("xy", x * y),
        ("3xy^2", 3 * x * y**2),
        ("x(y + 1)", x * (y + 1)),
        ("(x + 1)(y - 1)", (x + 1) * (y - 1)),
        ("2pix", 2 * np.pi * x),
        ("sin^2(x)", np.sin(x) ** 2),
        ("x − 2·y × x²", x - 2 * y * x**2),
        ("x⁻¹\u00a0+\u202f√y + 2πx", 1 / x + np.sqrt(y) + 2 * np.pi * x),
        ("½x + 𝑦", x / 2 + y),
        (r"\frac{x}{y + 1} \cdot \sin x", x / (y + 1) * np.sin(x)),
        (r"$x\frac{1}{2}y^{2} + \sqrt{x} + \left|y\right|$", x * y**2 / 2 + np.sqrt(x) + y),
        (r"\frac{\frac{x}{2}}{y} + \sqrt[3]{x}", x / 2 / y + np.cbrt(x)),
        ("x.^2 .* y ./ 2", x**2 * y / 2),
        ("np.sin(x) + math.pi + Sin(y)", np.sin(x) + np.pi + np.sin(y)),
        ("x + y  # a comment", x + y),
        ("x + y;  % a comment", x + y),
    ],
)
def test_formulas_as_people_write_them(formula, expected):
    np.testing.assert_allclose(first(formula), expected, rtol=1e-13)
    echoed = text(Problem([formula, "0"], variables="x y").model.written.components[0].tree)
    np.testing.assert_allclose(first(echoed), expected, rtol=1e-13)


@pytest.mark.parametrize(
    "formula",
    ["x1^2*x2", "x_1^2 x_2", "x[1]^2*x[2]", "x(1)^2*x(2)", "x₁²x₂", "x_{1}^{2}x_{2}", "x1x1x2"],
)
def test_every_way_to_write_an_index(formula):
    problem = Problem([formula, "x1 + x2"])
    assert problem.variables == ("x1", "x2")
    np.testing.assert_allclose(problem.evaluate(POINTS)[:, 0], x**2 * y)


@pytest.mark.parametrize(
    "F",
    [
        "F1 = x + 1\nF2 = y x",
        "F_2(x, y) = x*y;\n\n# the first\nF_1(x, y) = x + 1,",
        "F(1) = x + 1; F(2) = x*y;",
        "(x + 1, x*y)",
        "F(x, y) = [x + 1; x*y]",
        "np.array([x + 1, x*y])",
        "x + 1, x y",
        "F_y = x*y; F_x = x + 1",
        r"x + 1 \\ x y",
    ],
)
def test_every_way_to_list_components(F):
    np.testing.assert_allclose(Problem(F).evaluate(POINTS), np.column_stack([x + 1, x * y]))


@pytest.mark.parametrize("name", ["E", "I", "S", "N", "gamma", "beta", "lambda", "e", "__class__"])
def test_names_that_python_or_sympy_reserve(name):
    np.testing.assert_allclose(first(f"{name}*x", parameters={name: 3}), 3 * x)


def test_greek_letters_are_their_names():
    np.testing.assert_allclose(first(r"λx + \lambda y", parameters={"lambda": 2}), 2 * (x + y))


def test_any_raised_letter_is_an_exponent():
    np.testing.assert_allclose(first("xᵃ", parameters={"a": 3}), x**3)


def test_a_heading_orders_the_variables_and_an_odd_order_is_announced():
    assert Problem("F(q, p) = (q - 1, p - 2)").variables == ("q", "p")
    assert "lambda, x" in Problem("x - λ; x + 1").notices[0]


@pytest.mark.parametrize(
    ("constraints", "lower", "upper"),
    [
        ("-a <= x, y <= a", [-2, -2], [2, 2]),
        ("0 <= x, a <= y", [0, 2], [np.inf, np.inf]),
        ("0 <= 2 x <= a", [0, -np.inf], [1, np.inf]),
        (r"x \ge 1 \\ y \ge 3", [1, 3], [np.inf, np.inf]),
    ],
)
def test_bounds_reach_the_variables_meant(constraints, lower, upper):
    region = Problem("x; y", constraints, parameters={"a": 2}).set
    assert (region.lower.tolist(), region.upper.tolist()) == (lower, upper)


def test_variables_are_inferred_in_natural_order():
    assert Problem(["x10", "x2", "x1"]).variables == ("x1", "x2", "x10")
    assert Problem(["x + 3", "4"], ["x, y >= 0"]).variables == ("x", "y")


@pytest.mark.parametrize(
    ("keys", "place", "cause"),
    [
        ({"F": ["x", "y +"]}, "F, line 2, column 3", "missing after '+'"),
        ({"F": ["sin(x"]}, "F, line 1, column 4", "never closed"),
        ({"F": ["x)"]}, "F, line 1, column 2", "closes nothing"),
        ({"F": ["x ? 2"]}, "F, line 1, column 3", "no meaning"),
        ({"F": ["x + 1,5"]}, "F, line 1", "'1,5' is ambiguous"),
        ({"F": ["1/2x"]}, "F, line 1", "ambiguous"),
        ({"F": ["1/xy", "y"], "variables": "x y"}, "F, line 1", "ambiguous"),
        ({"F": ["sin 2x"]}, "F, line 1", "ambiguous"),
        ({"F": ["e^-2x"]}, "F, line 1", "ambiguous"),
        ({"F": ["3x^1/2"]}, "F, line 1", "ambiguous"),
        ({"F": ["x % 2"]}, "F, line 1", "no meaning"),
        ({"F": ["x[-1]"]}, "F, line 1", "index"),
        ({"F": ["x[1][2]"]}, "F, line 1", "index"),
        ({"F": ["F1 = x", "F3 = y"]}, "F", "Number every"),
        ({"F": ["Fy = x", "y"]}, "F", "Name every"),
        ({"F": "x; y", "constraints": "x ≥ 0 y ≥ 0"}, "constraints, line 1", "ambiguous"),
        ({"F": "x; y", "constraints": r"x \le 1 \quad y \ge 0"}, "constraints", "ambiguous"),
        ({"F": "x; y", "constraints": "1 <= x, y <= 3 - x"}, "constraints", "ambiguous"),
        ({"F": ["[y -x]"]}, "F, line 1", "commas"),
        ({"F": ["x 2"]}, "F, line 1", "operator is missing"),
        ({"F": ["sine(x)"]}, "F, line 1", "Did you mean 'sin'"),
        ({"F": ["sinx + x"]}, "F, line 1", "Did you mean 'sin(x)'"),
        ({"F": ["x", "z"], "variables": "x y"}, "F, line 2", "Unknown name 'z'"),
        ({"F": ["x + y", "x - y + k"]}, "F, line 2", "2 components but the problem has 3"),
        ({"F": ["x", "2x"]}, "F, line 2", "2 components but the problem has 1"),
        ({"F": ["x = 1 = 2"]}, "F, line 1", "two sides"),
        ({"F": ["x <= 1"]}, "F, line 1", "without '<='"),
        ({"F": ["x'"]}, "F, line 1", "prime"),
        ({"F": ["x/0"]}, "F, line 1", "divides by zero"),
        ({"F": ["max(x)"]}, "F, line 1", "two or more"),
        ({"F": ["__import__('os').system('ls')"]}, "F, line 1", "no meaning"),
        ({"F": []}, "F", "empty"),
        ({"F": ["a"], "define": ["a = b", "b = x"]}, "define, line 1", "before it is defined"),
        ({"F": ["a"], "define": ["a = x", "a = 2"]}, "define, line 2", "already"),
        ({"F": ["x"], "constraints": ["", "x + 1"]}, "constraints, line 2", "needs <="),
        ({"F": ["x"], "constraints": ["x in {0, 1}"]}, "constraints, line 1", "interval"),
        ({"F": ["x"], "start": [1, 2]}, "start", "2 numbers"),
        ({"F": ["x"], "window": {"y": [0, 1]}}, "window", "no variable"),
        ({"F": ["x"], "parameters": {"a": "nan"}}, "parameters, a", "finite"),
    ],
)
def test_a_fault_is_named_with_its_place(keys, place, cause):
    with pytest.raises(InputError) as caught:
        Problem(**keys)
    assert str(caught.value).startswith(place)
    assert cause in caught.value.cause


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("x^2/(y+1)", r"\frac{{x}^{2}}{y + 1}"),
        ("x - (y - 1)", r"x - \left(y - 1\right)"),
        ("(-x)^2", r"{\left(-x\right)}^{2}"),
        ("x*2*-y", r"x \cdot 2\,\left(-y\right)"),
        ("(x/y)^2", r"{\left(\frac{x}{y}\right)}^{2}"),
    ],
)
def test_the_echo_keeps_the_meaning(formula, expected):
    assert (
        latex(Problem([formula, "0"], variables="x y").model.written.components[0].tree) == expected
    )


@pytest.mark.parametrize(
    "formula", ["x/x", "exp(-1/x^2)", "atan(1/x)", "1/x - 1/x", "0*log(x)", "(1/x)^0"]
)
def test_a_pole_is_never_simplified_away(formula):
    assert np.isnan(Problem([formula]).evaluate(np.zeros((1, 1)))).all()
