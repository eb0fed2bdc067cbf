"""Formulas as one graph of shared nodes, with exact constants and exact derivatives.

SymPy is not used here because it simplifies as it builds: x/x becomes 1 and the pole is gone,
which a proof must not miss. A shared graph also keeps hundreds of `define` lines cheap.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.graph.operations import operation

ZERO, ONE = Fraction(0), Fraction(1)
_EXACT_BITS = 2400
_FLATTEN_UP_TO = 64


class Node(NamedTuple):
    """An operation on earlier nodes.

    `op` is "var", "sum" or a name in `operations.OPERATIONS`. For a variable, `data` is its index.
    For a sum it is (offset, coefficients), and a sum with no `args` is a number. For "pow" it is
    the rational exponent.
    """

    op: str
    args: tuple[int, ...] = ()
    data: Any = None


class Graph:
    """Nodes are numbered in order of creation, so a node's arguments always come before it."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.degree: list[float] = []  # as a polynomial, or ∞
        self.total: list[bool] = []  # defined for all real arguments
        self.support: list[int] = []  # bit i is set if the node depends on variable i
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._size = 0
        self.zero, self.one = self.number(ZERO), self.number(ONE)

    def value(self, node: int) -> Fraction | None:
        """The node's value if it is a rational number."""
        op, args, data = self.nodes[node]
        return data[0] if op == "sum" and not args else None

    def number(self, value: Fraction) -> int:
        return self._add(Node("sum", (), (_representable(value), ())))

    def variable(self, index: int) -> int:
        return self._add(Node("var", (), index))

    def call(self, op: str, *args: int) -> int:
        """A declared operation on nodes. An unknown one raises, as does a wrong count of them."""
        if len(args) != operation(op).arity:
            raise TypeError(f"The operation '{op}' does not take {len(args)} arguments.")
        return self._add(Node(op, args))

    def sum(self, terms: Iterable[tuple[Fraction, int]], offset: Fraction = ZERO) -> int:
        """offset + Σ coefficient · node. A term that cancels stays if it can be undefined."""
        merged: dict[int, Fraction] = {}
        for coefficient, node in terms:
            op, args, data = self.nodes[node]
            inner: Iterable[tuple[int, Fraction]] = ((node, coefficient),)
            if op == "sum" and self._merges(coefficient, args, data):
                if data[0]:
                    offset += coefficient * data[0]
                parts = data[1] if coefficient is ONE else [times(c, coefficient) for c in data[1]]
                inner = zip(args, parts, strict=True)
            for arg, part in inner:
                merged[arg] = merged[arg] + part if arg in merged else part
        kept = sorted(arg for arg, part in merged.items() if part or not self.total[arg])
        if len(kept) == 1 and not offset and merged[kept[0]] == 1:
            return kept[0]
        data = (_representable(offset), tuple([_representable(merged[arg]) for arg in kept]))
        return self._add(Node("sum", tuple(kept), data))

    def scaled(self, coefficient: Fraction, node: int) -> int:
        return node if coefficient == 1 else self.sum([(coefficient, node)])

    def difference(self, left: int, right: int) -> int:
        return self.sum([(ONE, left), (-ONE, right)])

    def multiply(self, left: int, right: int) -> int:
        (a, left), (b, right) = self.factored(left), self.factored(right)
        return self.scaled(times(a, b), self.bare_product(left, right))

    def bare_product(self, left: int, right: int) -> int:
        """The product of two nodes that `factored` has taken the coefficients from."""
        if self.one in (left, right):
            return right if left == self.one else left
        if left == right:
            return self._add(Node("pow", (left,), Fraction(2)))
        return self._add(Node("mul", (left, right) if left < right else (right, left)))

    def divide(self, top: int, bottom: int) -> int:
        divisor = self.value(bottom)
        if divisor == 0:
            raise InputError("This divides by zero.")
        if divisor is not None:
            return self.scaled(1 / divisor, top)
        coefficient, top = self.factored(top)
        return self.scaled(coefficient, self.call("div", top, bottom))

    def power(self, base: int, exponent: int) -> int:
        p, number = self.value(exponent), self.value(base)
        if p is None:
            return self.call("power", base, exponent)
        if p == 0:
            return self.sum([(ZERO, base)], ONE)
        if p == 1:
            return base
        if number == 0 and p < 0:
            raise InputError("This divides by zero.")
        if number is not None and p.denominator == 1:
            if _bits(number) * abs(p) < _EXACT_BITS:
                return self.number(number**p.numerator)
            if (
                number
                and p * (math.log10(abs(number.numerator)) - math.log10(number.denominator)) > 308
            ):
                raise InputError("A number here is too large: the limit is about 1e308.")
        return self._add(Node("pow", (base,), p))

    def copies(
        self, source: "Graph", nodes: Sequence[int], given: Mapping[int, int] | None = None
    ) -> list[int]:
        """Another graph's formulas in this one. `given` has the nodes to use for some of theirs."""
        copies = dict(given or {})
        for node in source.ancestors(nodes):
            if node in copies:
                continue
            op, args, data = source.nodes[node]
            parts = [copies[arg] for arg in args]
            if op == "var":
                copies[node] = self.variable(data)
            elif op == "sum":
                copies[node] = self.sum(zip(data[1], parts, strict=True), data[0])
            elif op == "pow":
                copies[node] = self.power(parts[0], self.number(data))
            else:
                copies[node] = self.call(op, *parts)
        return [copies[node] for node in nodes]

    def ancestors(self, outputs: Iterable[int]) -> list[int]:
        """The nodes that the outputs need, themselves included, in order."""
        seen = set(outputs)
        pending = list(seen)
        while pending:
            for arg in self.nodes[pending.pop()].args:
                if arg not in seen:
                    seen.add(arg)
                    pending.append(arg)
        return sorted(seen)

    def _merges(self, coefficient: Fraction, args: tuple[int, ...], data: Any) -> bool:
        """Whether a sum merges into the one around it. 3(x - 0.1) stays, to be 0 at 0.1."""
        if len(args) + bool(data[0]) <= 1:
            return True
        return abs(coefficient) == 1 and len(args) <= _FLATTEN_UP_TO

    def factored(self, node: int) -> tuple[Fraction, int]:
        op, args, data = self.nodes[node]
        if op == "sum" and not args:
            return data[0], self.one
        if op == "sum" and len(args) == 1 and not data[0]:
            return data[1][0], args[0]
        return ONE, node

    def _add(self, node: Node) -> int:
        key: tuple[Any, ...] = node
        if node.op == "sum":  # pairs of integers hash many times faster than fractions
            key = (node.args, *map(Fraction.as_integer_ratio, (node.data[0], *node.data[1])))
        number = self._numbers.setdefault(key, len(self.nodes))
        if number < len(self.nodes):
            return number
        self._size += 1 + len(node.args)
        if self._size > limits.GRAPH_SIZE:
            del self._numbers[key]
            raise InputError(
                f"The formulas and their derivatives need over {limits.GRAPH_SIZE:,} operations."
            )
        op, args, data = node
        whole_power = op == "pow" and data.denominator == 1 and data.numerator > 0
        support = 1 << data if op == "var" else 0
        total = whole_power or op in ("var", "sum", "mul") or operation(op).total
        for arg in args:
            support |= self.support[arg]
            total = total and self.total[arg]
        self.nodes.append(node)
        self.support.append(support)
        self.degree.append(self._degree(node, whole_power) if support else 0)
        self.total.append(total)
        return number

    def _degree(self, node: Node, whole_power: bool) -> float:
        op, args, degree = node.op, node.args, self.degree
        if op in ("var", "sum"):
            return max([degree[arg] for arg in args], default=1.0)
        if op == "mul" or (op == "div" and degree[args[1]] == 0):
            return degree[args[0]] + degree[args[1]]
        return degree[args[0]] * float(node.data) if whole_power else math.inf


def times(a: Fraction, b: Fraction) -> Fraction:
    """a b. Most factors are 1, and arithmetic on fractions is slow."""
    return b if a is ONE or a == 1 else a if b is ONE else _representable(a * b)


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _representable(value: Fraction) -> Fraction:
    top, bottom = value.as_integer_ratio()
    magnitude = top.bit_length() - bottom.bit_length()
    if abs(magnitude) > 1020:
        size = "large: the limit is about 1e307" if magnitude > 0 else "small: the limit is 1e-307"
        raise InputError(f"A number here is too {size}.")
    if bottom.bit_length() > 4 * _EXACT_BITS:
        raise InputError("A number here has too many digits to be kept exact.")
    return value
