"""The exact arithmetic behind the proofs, against SciPy, NumPy and mpmath."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from vipcore import Problem
from vipcore.exact.tableau import Tableau, rank
from vipcore.exact.values import Surd, exact_values, simplest_between, simplest_point

SEEDS = st.integers(0, 2**32 - 1)
SMALL = st.fractions(-5, 5, max_denominator=30)


@given(seed=SEEDS, equalities=st.integers(0, 2))
def test_linear_programs(seed, equalities):
    rows = np.random.default_rng(seed).integers(-3, 4, (6, 4))
    limits = -rows[:, 1:], rows[:, 0], -rows[:equalities, 1:], rows[:equalities, 0], (None, None)
    tableau = Tableau.of(3, 3, rows.tolist(), range(equalities), lambda: None)
    assert (tableau is not None) == linprog(np.zeros(3), *limits).success
    if tableau:
        vertex, ray = tableau.extreme(0, 1)
        best = linprog([-1, 0, 0], *limits)
        assert (ray is None) == best.success
        assert ray or float(vertex[0]) == pytest.approx(-best.fun)
        room = linprog(-rows[-1, 1:], *limits)
        assert tableau.make_positive(5) == (not room.success or rows[-1, 0] - room.fun > 1e-9)


@given(seed=SEEDS, inner=st.integers(1, 5))
def test_rank(seed, inner):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-2, 3, (5, inner)) @ rng.integers(-2, 3, (inner, 4))
    assert rank(matrix.tolist()) == np.linalg.matrix_rank(matrix)


@given(SMALL, SMALL)
def test_simplest_fraction(a, b):
    low, high = sorted([a, b])
    found = simplest_between(low, high)
    assert low <= found <= high
    assert not any(high * q // 1 >= low * q for q in range(1, found.denominator))


@given(SMALL, SMALL, SMALL)
def test_signs_of_formulas_with_square_roots(a, b, c):
    formula = "abs(x^3 - y)*max(x, y) - 1/(x^2 + 1)^2 + min(x*y, 1)"
    function = Problem([formula, "0"], variables=["x", "y"]).function
    value = exact_values(function, [Surd(a, b, Fraction(2)), Surd(c)])[0]
    x, y = float(a) + float(b) * mpmath.sqrt(2), float(c)
    truth = abs(x**3 - y) * max(x, y) - 1 / (x**2 + 1) ** 2 + min(x * y, 1)
    assert float(value.a) + float(value.b) * 2**0.5 == pytest.approx(float(truth), abs=1e-8)
    assert abs(truth) < 1e-9 or value.sign == mpmath.sign(truth)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sqrt(x) + cbrt(-2x) + x^(-1.5)", Fraction(1, 8)),
        ("exp(x - 4) + log(x - 3) + (x - 4)*sin(x)", 1),
        ("sqrt(x + 1)", None),
        ("(x - 4)*log(x - 4)", None),
        ("(x - 4)/(x - 4)", None),
        ("(-x)^0.5", None),
    ],
)
def test_values_at_4(formula, expected):
    (value,) = exact_values(Problem([formula]).function, [Surd(Fraction(4))])
    assert (value and value.a) == expected


def test_guesses_fractions_and_square_roots():
    x = np.array([1 / 3, -(1.5**0.5), 6**0.5, 0.0])
    guess = simplest_point(x - 1e-14, x + 1e-14)
    assert [entry.signed_square for entry in guess] == [Fraction(1, 9), Fraction(-3, 2), 6, 0]
