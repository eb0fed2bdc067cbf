"""Exact values of formulas, at points whose coordinates are rational or square roots of such."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import ONE, ZERO, Node
from vipcore.formula.graph.operations import operation

_MOST_BITS = 20_000


@dataclass(slots=True)
class Surd:
    """a + b√d. d is no square, and numbers that meet have the same d, unless their b is 0."""

    a: Fraction
    b: Fraction = ZERO
    d: Fraction = ZERO

    def __add__(self, other: "Surd") -> "Surd":
        return Surd(self.a + other.a, self.b + other.b if other.b else self.b, self.d or other.d)

    def __sub__(self, other: "Surd") -> "Surd":
        return Surd(self.a - other.a, self.b - other.b, self.d or other.d)

    def __mul__(self, other: "Surd") -> "Surd":
        if not self.b and not other.b:
            return Surd(self.a * other.a)
        d = self.d or other.d
        return Surd(self.a * other.a + self.b * other.b * d, self.a * other.b + self.b * other.a, d)

    def inverse(self) -> "Surd":
        norm = self.a**2 - self.b**2 * self.d
        return Surd(self.a / norm, -self.b / norm, self.d)

    @property
    def sign(self) -> int:
        leading = self.a if not self.b or self.a**2 > self.b**2 * self.d else self.b
        return (leading > 0) - (leading < 0)

    @property
    def signed_square(self) -> Fraction:
        """Tells apart numbers with a = 0 or b = 0, whatever their d."""
        return self.sign * (self.a**2 + self.b**2 * self.d)

    @property
    def bits(self) -> int:
        return _bits(self.a) + _bits(self.b)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest denominator in [low, high], by continued fractions."""
    if low <= 0 <= high:
        return ZERO
    if high < 0:
        return -simplest_between(-high, -low)
    (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
    top, bottom, last_top, last_bottom = 1, 0, 0, 1
    while (whole := -(-a // b)) * d > c:
        whole -= 1
        top, bottom, last_top, last_bottom = (
            whole * top + last_top,
            whole * bottom + last_bottom,
            top,
            bottom,
        )
        a, b, c, d = d, c - whole * d, b, a - whole * b
    return Fraction(whole * top + last_top, whole * bottom + last_bottom)


def simplest_point(low: Sequence[float], high: Sequence[float]) -> list[Surd]:
    """A guess at a point known only by a narrow box. It lies in the box."""
    point, radicand = [], ZERO
    for ends in zip(map(Fraction, low), map(Fraction, high), strict=True):
        plain = simplest_between(*ends)
        square = simplest_between(*sorted(end**2 for end in ends)) if plain else ZERO
        factor = None
        if _bits(square) < _bits(plain) and _root(square, 2) is None:
            radicand = radicand or square
            factor = _root(square / radicand, 2)
        sign = 1 if plain > 0 else -1
        point.append(Surd(plain) if factor is None else Surd(ZERO, sign * factor, radicand))
    return point


def exact_values(function: VectorFunction, point: Sequence[Surd]) -> list[Surd | None]:
    """None for an output that is undefined, or not a number of this kind."""
    graph = function.graph
    values: dict[int, Surd | None] = {}
    for number in graph.ancestors(function.nodes):
        node = graph.nodes[number]
        known = [value for arg in node.args if (value := values[arg]) is not None]
        if node.op == "var":
            value = point[node.data]
        elif len(known) == len(node.args):
            value = _value(node, known)
        else:
            vanishes = node.op == "mul" and graph.total[number] and any(not v.sign for v in known)
            value = Surd(ZERO) if vanishes else None
        values[number] = value if value is not None and value.bits <= _MOST_BITS else None
    return [values[number] for number in function.nodes]


def _value(node: Node, args: list[Surd]) -> Surd | None:
    match node.op, args:
        case "sum", _:
            pairs = zip(node.data[1], args, strict=True)
            terms = (Surd(c) * arg for c, arg in pairs if arg.a or arg.b)
            return sum(terms, Surd(node.data[0]))
        case "mul", [a, b]:
            return a * b
        case "div", [a, b]:
            return a * b.inverse() if b.sign else None
        case "abs", [a]:
            return a * Surd(Fraction(a.sign))
        case "min" | "max", [a, b]:
            return a if ((a - b).sign > 0) == (node.op == "max") else b
        case "pow" | "sqrt", [a]:
            return _power(a, node.data or Fraction(1, 2))
        case "cbrt", [a]:
            size = _power(a * Surd(Fraction(a.sign)), Fraction(1, 3))
            return None if size is None else size * Surd(Fraction(a.sign))
        case "power", [a, b]:
            return None if b.b or not b.a else _power(a, b.a)
        case _, [a] if not a.b and a.a.denominator == 1:
            known = operation(node.op).rational_at.get(a.a.numerator)
            return None if known is None else Surd(Fraction(known))
    return None


def _power(base: Surd, exponent: Fraction) -> Surd | None:
    if not base.sign:
        return base if exponent > 0 else None
    if exponent.denominator > 1:
        root = None if base.b or base.a < 0 else _root(base.a, exponent.denominator)
        return None if root is None else _power(Surd(root), Fraction(exponent.numerator))
    if abs(exponent) * base.bits > _MOST_BITS:
        return None
    factor, result = base if exponent > 0 else base.inverse(), Surd(ONE)
    for digit in f"{abs(exponent.numerator):b}":
        result = result * result * factor if digit == "1" else result * result
    return result


def _root(value: Fraction, degree: int) -> Fraction | None:
    """The root of a positive number, if it is rational and easily found."""
    if _bits(value) > 1000 or degree > 1000:
        return None
    parts = value.as_integer_ratio()
    guess = Fraction(*(math.isqrt(p) if degree == 2 else round(p ** (1 / degree)) for p in parts))
    return guess if guess**degree == value else None


def _bits(value: Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()
