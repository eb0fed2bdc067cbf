"""Polynomials in one variable with whole coefficients, and their real roots by Sturm's theorem.

A polynomial is the list of its coefficients, the constant first and the last one not 0. SymPy can
isolate roots too, but it takes longer to import than most problems take to solve, and it cannot
be told to give up after a set amount of work.
"""

import math
from fractions import Fraction
from itertools import pairwise, zip_longest

Polynomial = list[int]

MOST_DEGREE = 200
_MOST_BITS = 3_000_000  # in all coefficients of a sequence of remainders


class TooLarge(Exception):
    """Exact arithmetic on this polynomial would take too long."""


def combination(a: int, p: Polynomial, b: int, q: Polynomial) -> Polynomial:
    """a p + b q."""
    total = [a * u + b * v for u, v in zip_longest(p, q, fillvalue=0)]
    while total and not total[-1]:
        total.pop()
    return total


def product(p: Polynomial, q: Polynomial) -> Polynomial:
    """p q."""
    if not p or not q:
        return []
    if len(p) + len(q) - 2 > MOST_DEGREE or (_bits(p) + _bits(q)) * 30 > _MOST_BITS:
        raise TooLarge
    total = [0] * (len(p) + len(q) - 1)
    for i, u in enumerate(p):
        for j, v in enumerate(q if u else ()):
            total[i + j] += u * v
    return total


def without_common_divisor(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    """p and q, divided by the largest whole number that divides all their coefficients."""
    divisor = math.gcd(*p, *q) or 1
    return [u // divisor for u in p], [v // divisor for v in q]


def derivative(p: Polynomial) -> Polynomial:
    """p′."""
    return [power * u for power, u in enumerate(p)][1:]


def quotient(p: Polynomial, q: Polynomial) -> Polynomial:
    """p / q, where q is a factor of p whose coefficients have no common divisor."""
    rest, found = p[:], []
    for shift in range(len(p) - len(q), -1, -1):
        found.append(rest[shift + len(q) - 1] // q[-1])
        for j, v in enumerate(q):
            rest[shift + j] -= found[-1] * v
    return found[::-1]


def remainders(p: Polynomial, q: Polynomial) -> list[Polynomial]:
    """Euclid's algorithm on p and q, with each remainder negated. The last is their gcd.

    With q = p′ this is the Sturm sequence of p.
    """
    sequence, bits = [_primitive(p)], 0
    while q:
        sequence.append(q := _primitive(q))
        if (bits := bits + _bits(q)) > _MOST_BITS:
            raise TooLarge
        rest, sign = sequence[-2], 1 if q[-1] > 0 else -1
        while len(rest) >= len(q):
            shifted = [0] * (len(rest) - len(q)) + q
            rest = combination(sign * q[-1], rest, -sign * rest[-1], shifted)
        q = [-u for u in rest]
    return sequence


def common_factor(p: Polynomial, q: Polynomial) -> Polynomial:
    """The greatest common divisor, whose roots are those that p and q share."""
    return remainders(p, q)[-1]


def sign_at(p: Polynomial, x: Fraction) -> int:
    """The sign of p(x): -1, 0 or 1."""
    return _sign(p, x.numerator, x.denominator)


def sign_changes(sequence: list[Polynomial], x: Fraction) -> int:
    """Along a Sturm sequence at x. From a to b the count falls by one for each root in (a, b]."""
    signs = [sign for p in sequence if (sign := sign_at(p, x))]
    return sum(a != b for a, b in pairwise(signs))


def root_bound(p: Polynomial) -> Fraction:
    """A power of 2 that is larger than |x| at every root: Fujiwara's bound, rounded up."""
    top = p[-1].bit_length() - 1
    powers = [-((top - u.bit_length()) // k) for k, u in enumerate(reversed(p)) if k and u]
    return Fraction(2) ** (2 + max(powers, default=0))


def refined(p: Polynomial, low: Fraction, high: Fraction) -> Fraction:
    """The one simple root of p in (low, high], to more digits than a float holds, by bisection."""
    if low < 0 <= high and not p[0]:
        return Fraction(0)
    scale = math.lcm(low.denominator, high.denominator)
    a, b = int(low * scale), int(high * scale)
    above = _sign(p, b, scale)
    while above and (b - a) << 64 > abs(b):
        middle, scale = a + b, 2 * scale
        sign = _sign(p, middle, scale)
        a, b, above = (middle, 2 * b, above) if sign == -above else (2 * a, middle, sign)
    return Fraction(b, scale)


def _sign(p: Polynomial, top: int, bottom: int) -> int:
    value, power = 0, 1
    for u in reversed(p):
        value, power = value * top + u * power, power * bottom
    return (value > 0) - (value < 0)


def _primitive(p: Polynomial) -> Polynomial:
    divisor = math.gcd(*p)
    return [u // divisor for u in p]


def _bits(p: Polynomial) -> int:
    return sum(u.bit_length() for u in p)
