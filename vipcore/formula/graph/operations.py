"""Every operation of the formula graph, declared once.

To add a function, add a row to `OPERATIONS`. The parser, the evaluators, the derivatives and the
typesetting all read this table. Variables and weighted sums are not in it: they are the graph's
linear skeleton, which each evaluator handles as one matrix product.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy import special

from vipcore.arrays import Array
from vipcore.formula.graph import interval_arithmetic as intervals

if TYPE_CHECKING:
    from vipcore.formula.graph.graph import Graph

_ONE, _HALF = Fraction(1), Fraction(1, 2)


@dataclass(frozen=True)
class Operation:
    """All that is known about one operation.

    The operation `pow` has a rational exponent, which `value`, `partials`, `interval` and `precise`
    take as a last argument.

    Attributes:
        name: its name in the graph, and in formulas if it has `latex`.
        value: evaluates it on arrays, giving NaN where it is undefined.
        partials: one function for each argument. Given the graph, the node and the node's
            arguments, it returns the node of that partial derivative.
        interval: encloses it on intervals, rounding outwards.
        precise: evaluates it with mpmath, given the context and then the arguments.
        latex: how a call is typeset, with %s for the arguments. Empty if it is not typed by name.
        aliases: other names under which it may be typed.
        reserved: whether its names can never be those of a variable or a parameter.
        total: whether it is defined for all real arguments.
        kink: whether it is made of linear pieces that meet at a kink.
        pole: given its arguments, the number of the one that can cause a pole, and a quantity
            that is 0 there. The quantity is NaN where there is no pole to be near.
        steep_at: the values of its first argument at which it is finite but its slope is not.
        sign: how its strict sign follows from its arguments' signs, if it does.
        underflows: whether it can round to 0 far from any true zero.
        rational_at: whole arguments at which its value is a whole number too, with that value.
    """

    name: str
    value: Callable[..., Any]
    partials: tuple[Callable[..., int], ...]
    interval: Callable[..., Array | intervals.Partial]
    precise: Callable[..., Any]
    latex: str = ""
    aliases: tuple[str, ...] = ()
    reserved: bool = True
    total: bool = False
    kink: bool = False
    pole: Callable[..., tuple[int, Array]] | None = None
    steep_at: tuple[int, ...] = ()
    sign: Literal["positive", "same", "magnitude", "product", "quotient", "power"] | None = None
    underflows: bool = False
    rational_at: Mapping[int, int] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return operation, (self.name,)  # by name, as its functions cannot be pickled

    @property
    def arity(self) -> int:
        return len(self.partials)


def operation(name: str) -> Operation:
    """The operation of that name. An unknown name is a fault in the program, and raises."""
    try:
        return OPERATIONS[name]
    except KeyError:
        raise NotImplementedError(f"The operation '{name}' is not declared.") from None


def _nan_at_pole(values: Array, argument: Array) -> Array:
    """NaN, not ∞, at a pole: otherwise exp(-1/x²) would seem to be defined at 0."""
    if not argument.all():
        values[(argument == 0) & np.isinf(values)] = np.nan
    return values


def _rational_power(base: Array, rational: Fraction) -> Array:
    exponent = float(rational)
    if exponent in (2, 3):
        return base * base if exponent == 2 else base * base * base
    return _nan_at_pole(base**exponent, base)


def _raised(graph: "Graph", base: int, exponent: Fraction | int) -> int:
    return graph.power(base, graph.number(Fraction(exponent)))


def _one_plus_square(graph: "Graph", node: int) -> int:
    return graph.sum([(_ONE, _raised(graph, node, 2))], _ONE)


def _at_least(graph: "Graph", left: int, right: int) -> int:
    """1 where left >= right, and 0 elsewhere."""
    return graph.call("step", graph.difference(left, right))


def _arcsine_slope(graph: "Graph", node: int, a: int) -> int:
    return _raised(graph, graph.difference(graph.one, _raised(graph, a, 2)), -_HALF)


def _erf_slope(graph: "Graph", node: int, a: int) -> int:
    bell = graph.call("exp", graph.scaled(-_ONE, _raised(graph, a, 2)))
    return graph.divide(graph.scaled(Fraction(2), bell), graph.call("sqrt", graph.call("pi")))


def _logarithm(base: int, function: Callable[[Array], Array]) -> Operation:
    def slope(graph: "Graph", node: int, a: int) -> int:
        log_of_base = graph.call("log", graph.number(Fraction(base)))
        return graph.divide(graph.divide(graph.one, a), log_of_base)

    return Operation(
        f"log{base}",
        lambda a: _nan_at_pole(function(a), a),
        (slope,),
        lambda a: intervals.log(a, function),
        lambda mp, a: mp.log(a, base),
        latex=_call(f"\\log_{{{base}}}"),
        reserved=False,
        pole=lambda a: (0, a),
        rational_at={base**power: power for power in range(64)},
    )


def _call(command: str) -> str:
    return command + r"\left(%s\right)"


_DECLARED = (
    Operation(
        "pi",
        lambda: np.pi,
        (),
        intervals.pi,
        lambda mp: +mp.pi,
        total=True,
        sign="positive",
    ),
    Operation(
        "mul",
        np.multiply,
        (lambda g, node, a, b: b, lambda g, node, a, b: a),
        intervals.multiply,
        lambda mp, a, b: a * b,
        total=True,
        sign="product",
    ),
    Operation(
        "div",
        lambda a, b: _nan_at_pole(a / b, b),
        (
            lambda g, node, a, b: g.divide(g.one, b),
            lambda g, node, a, b: g.scaled(-_ONE, g.divide(node, b)),
        ),
        intervals.divide,
        lambda mp, a, b: a / b,
        pole=lambda a, b: (1, b),
        sign="quotient",
    ),
    Operation(
        "pow",
        _rational_power,
        (lambda g, node, a, p: g.scaled(p, _raised(g, a, p - 1)),),
        intervals.rational_power,
        lambda mp, a, p: a ** (mp.mpf(p.numerator) / p.denominator),
        pole=lambda a: (0, a),  # for a negative exponent
        steep_at=(0,),  # for a positive exponent that is not whole
        sign="power",
    ),
    Operation(
        "power",  # its exponent is a formula
        lambda a, b: _nan_at_pole(np.power(a, b) + 0 * np.sign(a), a),
        (
            lambda g, node, a, b: g.multiply(b, g.power(a, g.difference(b, g.one))),
            lambda g, node, a, b: g.multiply(node, g.call("log", a)),
        ),
        intervals.power,
        lambda mp, a, b: a**b,
        pole=lambda a, b: (0, np.where(b <= 0, a, np.nan)),
        steep_at=(0,),
        sign="power",
    ),
    Operation(
        "step",  # 1 from 0 upwards and 0 below; it occurs only in the derivative of a kink
        lambda a: np.heaviside(a, 1.0),
        (lambda g, node, a: g.zero,),
        intervals.step,
        lambda mp, a: mp.mpf(a >= 0),
        total=True,
    ),
    Operation(
        "abs",
        np.abs,
        (lambda g, node, a: g.sum([(Fraction(2), g.call("step", a))], -_ONE),),
        intervals.absolute,
        lambda mp, a: abs(a),
        latex=r"\left|%s\right|",
        aliases=("fabs",),
        total=True,
        kink=True,
        sign="magnitude",
    ),
    Operation(
        "min",
        np.minimum,
        (
            lambda g, node, a, b: _at_least(g, b, a),
            lambda g, node, a, b: g.difference(g.one, _at_least(g, b, a)),
        ),
        np.minimum,
        lambda mp, a, b: min(a, b),
        latex=_call(r"\min"),
        aliases=("minimum",),
        total=True,
        kink=True,
    ),
    Operation(
        "max",
        np.maximum,
        (
            lambda g, node, a, b: _at_least(g, a, b),
            lambda g, node, a, b: g.difference(g.one, _at_least(g, a, b)),
        ),
        np.maximum,
        lambda mp, a, b: max(a, b),
        latex=_call(r"\max"),
        aliases=("maximum",),
        total=True,
        kink=True,
    ),
    Operation(
        "sqrt",
        np.sqrt,
        (lambda g, node, a: g.scaled(_HALF, g.divide(g.one, node)),),
        intervals.sqrt,
        lambda mp, a: mp.sqrt(a),
        latex=r"\sqrt{%s}",
        steep_at=(0,),
        sign="same",
    ),
    Operation(
        "cbrt",
        np.cbrt,
        (lambda g, node, a: g.scaled(Fraction(1, 3), _raised(g, node, -2)),),
        intervals.odd_increasing(np.cbrt),
        lambda mp, a: mp.sign(a) * mp.cbrt(abs(a)),
        latex=r"\sqrt[3]{%s}",
        steep_at=(0,),
        total=True,
        sign="same",
    ),
    Operation(
        "exp",
        np.exp,
        (lambda g, node, a: node,),
        intervals.exp,
        lambda mp, a: mp.exp(a),
        latex=_call(r"\exp"),
        total=True,
        sign="positive",
        underflows=True,
        rational_at={0: 1},
    ),
    Operation(
        "log",
        lambda a: _nan_at_pole(np.log(a), a),
        (lambda g, node, a: g.divide(g.one, a),),
        intervals.log,
        lambda mp, a: mp.log(a),
        latex=_call(r"\ln"),
        aliases=("ln",),
        pole=lambda a: (0, a),
        rational_at={1: 0},
    ),
    _logarithm(2, np.log2),
    _logarithm(10, np.log10),
    Operation(
        "sin",
        np.sin,
        (lambda g, node, a: g.call("cos", a),),
        intervals.wave(np.sin, crest=0.5),
        lambda mp, a: mp.sin(a),
        latex=_call(r"\sin"),
        total=True,
        rational_at={0: 0},
    ),
    Operation(
        "cos",
        np.cos,
        (lambda g, node, a: g.scaled(-_ONE, g.call("sin", a)),),
        intervals.wave(np.cos, crest=0.0),
        lambda mp, a: mp.cos(a),
        latex=_call(r"\cos"),
        total=True,
        rational_at={0: 1},
    ),
    Operation(
        "tan",
        np.tan,
        (lambda g, node, a: _one_plus_square(g, node),),
        intervals.tan,
        lambda mp, a: mp.tan(a),
        latex=_call(r"\tan"),
        pole=lambda a: (0, np.cos(a)),
        rational_at={0: 0},
    ),
    Operation(
        "asin",
        np.arcsin,
        (_arcsine_slope,),
        intervals.asin,
        lambda mp, a: mp.asin(a),
        latex=_call(r"\arcsin"),
        aliases=("arcsin",),
        steep_at=(-1, 1),
        reserved=False,
        sign="same",
        rational_at={0: 0},
    ),
    Operation(
        "acos",
        np.arccos,
        (lambda g, node, a: g.scaled(-_ONE, _arcsine_slope(g, node, a)),),
        intervals.acos,
        lambda mp, a: mp.acos(a),
        latex=_call(r"\arccos"),
        aliases=("arccos",),
        steep_at=(-1, 1),
        reserved=False,
        rational_at={1: 0},
    ),
    Operation(
        "atan",
        np.arctan,
        (lambda g, node, a: g.divide(g.one, _one_plus_square(g, a)),),
        intervals.odd_increasing(np.arctan),
        lambda mp, a: mp.atan(a),
        latex=_call(r"\arctan"),
        aliases=("arctan",),
        total=True,
        sign="same",
        rational_at={0: 0},
    ),
    Operation(
        "sinh",
        np.sinh,
        (lambda g, node, a: g.call("cosh", a),),
        intervals.odd_increasing(np.sinh),
        lambda mp, a: mp.sinh(a),
        latex=_call(r"\sinh"),
        total=True,
        sign="same",
        rational_at={0: 0},
    ),
    Operation(
        "cosh",
        np.cosh,
        (lambda g, node, a: g.call("sinh", a),),
        intervals.cosh,
        lambda mp, a: mp.cosh(a),
        latex=_call(r"\cosh"),
        total=True,
        rational_at={0: 1},
    ),
    Operation(
        "tanh",
        np.tanh,
        (lambda g, node, a: _raised(g, g.call("cosh", a), -2),),
        intervals.odd_increasing(np.tanh, limit=1.0),
        lambda mp, a: mp.tanh(a),
        latex=_call(r"\tanh"),
        total=True,
        sign="same",
        rational_at={0: 0},
    ),
    Operation(
        "erf",
        special.erf,
        (_erf_slope,),
        intervals.odd_increasing(special.erf, limit=1.0),
        lambda mp, a: mp.erf(a),
        latex=_call(r"\operatorname{erf}"),
        reserved=False,
        total=True,
        sign="same",
        rational_at={0: 0},
    ),
)
OPERATIONS = {declared.name: declared for declared in _DECLARED}
FUNCTIONS = {
    spelling: declared
    for declared in _DECLARED
    if declared.latex
    for spelling in (declared.name, *declared.aliases)
}
"""The operations that are typed by name, under each of their names."""
