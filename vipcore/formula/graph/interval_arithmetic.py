"""Interval operations. An interval is an array (2, ...) of lower and upper ends, perhaps infinite.

NumPy cannot set the rounding mode, so each result is moved outwards by more than its error.
That assumes IEEE 754 for + - × ÷, and elementary functions good to 8 units in the last place.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from vipcore.arrays import Array

EPSILON = 2.0**-52
TINY = 1e-300  # covers any underflow, and keeps clear of the slow subnormal numbers
_LIBRARY = 16 * EPSILON
_LARGEST = np.finfo(float).max
_PI = np.array([np.pi, np.nextafter(np.pi, 4)])[:, None, None]


class Partial(NamedTuple):
    """The result of an operation that has a domain, over the part of its arguments in that."""

    bounds: Array
    everywhere: Array
    nowhere: Array


def outward(ends: Array, relative: float = EPSILON, absolute: Array | float = TINY) -> Array:
    ends = np.maximum(np.minimum(ends, _LARGEST), -_LARGEST)
    error = np.abs(ends) * relative + absolute
    ends[0] -= error[0]
    ends[1] += error[1]
    return ends


def around(value: Fraction) -> tuple[float, float]:
    """The nearest floats below and above a rational number."""
    top, bottom = value.as_integer_ratio()
    try:
        nearest = top / bottom
    except OverflowError:
        return (_LARGEST, np.inf) if top > 0 else (-np.inf, -_LARGEST)
    near_top, near_bottom = nearest.as_integer_ratio()
    excess = near_top * bottom - top * near_bottom
    return (
        math.nextafter(nearest, -np.inf) if excess > 0 else nearest,
        math.nextafter(nearest, np.inf) if excess < 0 else nearest,
    )


def pi() -> Array:
    return _PI


def multiply(a: Array, b: Array) -> Array:
    products = (a[:, None] * b).reshape(4, *np.broadcast_shapes(a.shape, b.shape)[1:])
    inexact = np.logical_and(a[:, None], b).reshape(products.shape)
    # A zero factor gives exactly 0, even beside ∞. No other product may look like that.
    products = np.where(inexact, products, 0.0)
    slack = inexact * TINY
    ends = np.empty((2, *products.shape[1:]))
    np.minimum.reduce(products - slack, out=ends[0])
    np.maximum.reduce(products + slack, out=ends[1])
    return outward(ends, 2 * EPSILON, 0.0)


def absolute(a: Array) -> Array:
    return np.array([np.maximum(np.maximum(a[0], -a[1]), 0.0), np.maximum(-a[0], a[1])])


def reciprocal(a: Array) -> Partial:
    above, below = a[0] >= 0, a[1] <= 0
    one_sided = above | below
    ends = outward(1 / a[::-1], absolute=TINY * np.isfinite(a[::-1]))
    ends[0] = np.where(one_sided & (a[1] != 0), ends[0], -np.inf)
    ends[1] = np.where(one_sided & (a[0] != 0), ends[1], np.inf)
    return Partial(ends, (a[0] > 0) | (a[1] < 0), above & below)


def divide(a: Array, b: Array) -> Partial:
    inverse = reciprocal(b)
    return inverse._replace(bounds=multiply(a, inverse.bounds))


def whole_power(a: Array, exponent: int) -> Array:
    base = a if exponent % 2 else absolute(a)
    slack = TINY * (base != 0)
    if exponent == 2:
        return _not_below(0.0, outward(base * base, EPSILON, slack))
    ends = outward(base * base * base if exponent == 3 else base**exponent, _LIBRARY, slack)
    return ends if exponent % 2 else _not_below(0.0, ends)


def rational_power(a: Array, exponent: Fraction) -> Array | Partial:
    """A fractional power is defined from 0 upwards, as it is for points."""
    if exponent < 0:
        positive = rational_power(a, -exponent)
        if not isinstance(positive, Partial):
            return reciprocal(positive)._replace(everywhere=(a[0] > 0) | (a[1] < 0))
        return Partial(reciprocal(positive.bounds).bounds, a[0] > 0, a[1] <= 0)
    if exponent.denominator == 1 and exponent < 2**53:
        return whole_power(a, exponent.numerator)
    base = np.maximum(a, 0.0)
    one, other = (base**end for end in around(exponent))
    ends = np.array([np.minimum(one[0], other[0]), np.maximum(one[1], other[1])])
    return Partial(_not_below(0.0, outward(ends, _LIBRARY, TINY * (base > 0))), a[0] >= 0, a[1] < 0)


def power(a: Array, b: Array) -> Partial:
    """aᵇ. A negative base has a power only where the exponent is whole."""
    has_whole = np.floor(b[1]) >= b[0]
    signed = (a[0] < 0) & has_whole
    base = np.where(signed, absolute(a), np.maximum(a, 0.0))
    ends = exp(multiply(b, outward(np.log(base), _LIBRARY)))
    ends[0] = np.where(signed, -ends[1], ends[0])
    nowhere = ((a[1] < 0) & ~has_whole) | ((a[1] == 0) & ~signed & (b[1] < 0))
    ends[0] = np.where(base[0] == 0, np.minimum(ends[0], 0.0), ends[0])
    return Partial(ends, (a[0] > 0) | ((a[0] == 0) & (b[0] > 0)), nowhere)


def exp(a: Array) -> Array:
    return _not_below(0.0, outward(np.exp(a), _LIBRARY))


def log(a: Array, logarithm: Callable[[Array], Array] = np.log) -> Partial:
    return Partial(outward(logarithm(np.maximum(a, 0.0)), _LIBRARY, 0.0), a[0] > 0, a[1] <= 0)


def sqrt(a: Array) -> Partial:
    return Partial(outward(np.sqrt(np.maximum(a, 0.0)), EPSILON, 0.0), a[0] >= 0, a[1] < 0)


def tan(a: Array) -> Partial:
    pole = ~(_first_turn(a, 0.5)[1] < 0)
    ends = outward(np.tan(a), _LIBRARY, TINY * (a != 0))
    ends[0][pole], ends[1][pole] = -np.inf, np.inf
    return Partial(ends, ~pole, np.zeros_like(pole))


def asin(a: Array) -> Partial:
    return _on_unit_interval(a, outward(np.arcsin(a.clip(-1, 1)), _LIBRARY, TINY * (a != 0)))


def acos(a: Array) -> Partial:
    return _on_unit_interval(a, outward(np.arccos(a[::-1].clip(-1, 1)), _LIBRARY, 0.0))


def _on_unit_interval(a: Array, bounds: Array) -> Partial:
    return Partial(bounds, (a[0] >= -1) & (a[1] <= 1), (a[0] > 1) | (a[1] < -1))


def cosh(a: Array) -> Array:
    return _not_below(1.0, outward(np.cosh(absolute(a)), _LIBRARY))


def step(a: Array) -> Array:
    """Both values at 0, so that a derivative encloses the generalised Jacobian at a kink."""
    return np.array([a[0] > 0, a[1] >= 0], dtype=float)


def wave(function: Callable[[Array], Array], crest: float) -> Callable[[Array], Array]:
    """The interval form of sin or cos, which has a maximum at crest · π."""

    def operation(a: Array) -> Array:
        values = function(a)
        error = np.abs(values) * _LIBRARY + TINY * (a != 0)
        first, room = _first_turn(a, crest)
        is_odd = first % 2  # an even turn is a maximum, and an odd one a minimum
        ends = np.empty_like(values)
        ends[0] = np.where(room < 1 - is_odd, np.minimum(*(values - error)), -1.0)
        ends[1] = np.where(room < is_odd, np.maximum(*(values + error)), 1.0)
        return np.minimum(np.maximum(ends, -1.0), 1.0)

    return operation


def _first_turn(a: Array, offset: float) -> tuple[Array, Array]:
    """The least whole k for which (offset + k) π may lie in the interval, and the room after it.

    The interval surely ends before (offset + k + j) π if the room is less than j.
    """
    turns = outward(a / np.pi - offset, 4 * EPSILON, 8 * EPSILON)
    first = np.ceil(turns[0])
    return first, turns[1] - first


def odd_increasing(
    function: Callable[[Array], Array], limit: float = np.inf
) -> Callable[[Array], Array]:
    """The interval form of an odd, increasing function whose values lie within ±limit."""
    return lambda a: outward(function(a), _LIBRARY, TINY * (a != 0)).clip(-limit, limit)


def _not_below(least: float, ends: Array) -> Array:
    return np.maximum(ends, least, out=ends)
