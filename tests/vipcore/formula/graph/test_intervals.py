"""Every interval operation against mpmath, which shares no code with NumPy."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vipcore import Problem
from vipcore.formula.graph.interval_arithmetic import around
from vipcore.formula.graph.intervals import enclose, evaluation, strict_signs
from vipcore.formula.graph.operations import OPERATIONS

mp = mpmath.mp.clone()
mp.prec = 300
TRUTH = {
    "x*y": lambda x, y: x * y,
    "x/y": lambda x, y: x / y,
    "x^y": lambda x, y: x**y,
    "x - y": lambda x, y: mp.fsub(x, y, exact=True),
    "1 - x": lambda x, y: mp.fsub(1, x, exact=True),
    "0.1x - 3y + 1/3": lambda x, y: x / 10 - 3 * y + mp.mpf(1) / 3,
    "1e-200x + 1e200y": lambda x, y: x / 10**200 + y * 10**200,
    "min(x, y)": min,
    "max(x, y)": max,
    "abs(x)": lambda x, y: abs(x),
    "pi*x": lambda x, y: mp.pi * x,
    "log2(x)": lambda x, y: mp.log(x, 2),
    "log10(x)": lambda x, y: mp.log(x, 10),
    **{
        f"{name}(x)": lambda x, y, name=name: getattr(mp, name)(x)
        for name in ("asin", "acos", "erf")
    },
    "cbrt(x)": lambda x, y: mp.sign(x) * mp.cbrt(abs(x)),
    **{f"x^({p})": lambda x, y, p=p: x**p for p in (2, 3, 4, 7, -1, -2, -3)},
    **{f"x^({p}/3)": lambda x, y, p=p: x ** (mp.mpf(p) / 3) for p in (1, 5, -2)},
    **{
        f"{name}(x)": lambda x, y, name=name: getattr(mp, name)(x)
        for name in ("exp", "log", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
    },
}
EDGES = [0.0, 1.0, 2.0, 3.0, 0.1, np.pi / 2, np.pi, 1.5 * np.pi, 1e-320, 1e-170, 710.0, 1e17, 1e200]


def function_of(formula):
    return Problem([formula, "0"], variables=["x", "y"]).function


def on_box(formula, low, high):
    found = enclose(function_of(formula), np.array([[low, 0.0]]), np.array([[high, 0.0]]))
    return found.lower[0, 0], found.upper[0, 0], found.defined[0], found.nowhere[0]


def true_value(formula, x, y):
    try:
        value = TRUTH[formula](mp.mpf(x), mp.mpf(y))
    except ZeroDivisionError:
        return None
    return value if isinstance(value, mp.mpf) and mp.isfinite(value) else None


def test_no_operation_is_left_out():
    programs = [function_of(formula).program for formula in TRUTH]
    assert {stage.op for p in programs for stage in p.stages} >= set(OPERATIONS) - {"step"}


@pytest.mark.parametrize("formula", TRUTH)
def test_bounds_and_flags_hold_at_every_sampled_point(formula):
    rng = np.random.default_rng(0)
    shape = (2, 150, 2)
    ends = np.where(rng.random(shape) < 0.5, rng.choice(EDGES, shape), 4 * rng.random(shape))
    ends *= rng.choice([-1, 1], shape)
    ends[1, :50] = ends[0, :50]
    low, high = np.sort(ends, axis=0)
    inside = np.clip(low + rng.random(low.shape) * (high - low), low, high)
    points = [low, high, inside, np.clip(0, low, high), np.clip(inside.round(), low, high)]
    points.append(np.column_stack([low[:, 0], high[:, 1]]))
    low, high = np.where(low == -1e200, -np.inf, low), np.where(high == 1e200, np.inf, high)
    found = enclose(function_of(formula), low, high)
    assert not np.isnan([found.lower, found.upper]).any()
    signs = strict_signs(function_of(formula), low, high)[:, 0]
    for batch in points:
        for i, (x, y) in enumerate(batch):
            if (value := true_value(formula, x, y)) is None:
                assert not found.defined[i]
            else:
                assert not found.nowhere[i]
                assert float(found.lower[i, 0]) <= value <= float(found.upper[i, 0]), (x, y)
                assert signs[i] in (0, mp.sign(value))


@pytest.mark.parametrize("name", ["exp", "log", "sqrt", "sin", "cos"])
@given(low=st.floats(0.01, 20), width=st.floats(0, 4))
def test_bounds_are_as_tight_as_those_of_mpmath_intervals(name, low, width):
    theirs = getattr(mpmath.iv, name)(mpmath.iv.mpf([low, low + width]))
    ours = on_box(f"{name}(x)", low, low + width)[:2]
    assert ours == pytest.approx((float(theirs.a), float(theirs.b)), rel=1e-13, abs=1e-15)


@pytest.mark.parametrize(
    ("formula", "box", "defined", "nowhere"),
    [
        ("sqrt(1 - x)", (0, 1), True, False),
        ("sqrt(x*exp(x))", (0, 1), True, False),
        ("x/x", (-1, 1), False, False),
        ("0*log(x)", (-2, 0), False, True),
        ("exp(-1/x^2)", (0, 0), False, True),
        ("tan(x)", (1, 2), False, False),
    ],
)
def test_flags(formula, box, defined, nowhere):
    assert on_box(formula, *box)[2:] == (defined, nowhere)


@pytest.mark.parametrize("formula", ["abs(x - y)*x", "max(x^2, y) - min(x, 2y)", "abs(abs(x) - 1)"])
def test_derivative_encloses_the_slopes_across_kinks(formula):
    function = function_of(formula)
    a, b = np.random.default_rng(1).integers(-8, 9, (2, 400, 2)) / 4
    slopes = enclose(function.derivative, np.minimum(a, b), np.maximum(a, b))
    terms = np.array([slopes.lower[:, :2], slopes.upper[:, :2]]) * (b - a)
    change = (function(b) - function(a))[:, 0]
    assert (terms.min(axis=0).sum(axis=1) <= change).all()
    assert (change <= terms.max(axis=0).sum(axis=1)).all()


def test_derivative_at_a_kink_holds_both_slopes():
    found = enclose(function_of("abs(x)").derivative, np.zeros((1, 2)), np.zeros((1, 2)))
    assert (found.lower[0, 0], found.upper[0, 0]) == pytest.approx((-1, 1))


@pytest.mark.parametrize(
    ("formula", "sign"),
    [("-exp(-x)", -1), ("1/x + exp(-x)", 1), ("exp(-x) - 1/x", 0), ("-2/(1 + x^2)", -1)],
)
def test_strict_signs_out_to_infinity(formula, sign):
    low, high = np.array([[1.0, 0.0]]), np.array([[np.inf, 0.0]])
    assert strict_signs(function_of(formula), low, high).tolist() == [[sign, 0]]


def test_long_and_empty_batches(example, monkeypatch):
    monkeypatch.setattr(evaluation, "_REGISTER_BUDGET", 0)
    function = example("nash_star").function
    points = np.random.default_rng(0).uniform(0.3, 0.6, (40, function.inputs))
    found = enclose(function, points, points)
    assert found.defined.all()
    assert found.lower == pytest.approx(function(points), abs=1e-9)
    assert enclose(function, points[:0], points[:0]).upper.shape == (0, len(function))


@given(st.fractions())
def test_floats_around_a_fraction(value):
    low, high = around(value)
    assert Fraction(low) <= value <= Fraction(high)
    assert high <= np.nextafter(low, np.inf)
