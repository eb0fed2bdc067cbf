"""SymPy's expressions and relations as formula text. Nothing is parsed or evaluated by SymPy."""

import math
import operator
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from typing import Any

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from vipcore.errors import InputError
from vipcore.formula.graph.operations import FUNCTIONS
from vipcore.formula.python.traced import Traced, Tracer
from vipcore.formula.tree.names import read_name

_SYMBOLS = (sympy.Symbol, sympy.Indexed, MatrixElement)
_DECIDED = (
    "SymPy has already decided that this condition is {}, so it says nothing about the variables. "
    "Write an equation as sympy.Eq(a, b), and declare symbols without assumptions such as "
    "positive=True."
)


def entries(item: Any) -> list[Any]:
    """The entries of a matrix or tuple, or else the one expression."""
    if isinstance(item, sympy.MatrixExpr):
        item = item.as_explicit()
    if isinstance(item, sympy.NDimArray):
        return sympy.flatten(item)
    return list(item) if isinstance(item, sympy.MatrixBase | sympy.Tuple) else [item]


def name_of(symbol: Any) -> str:
    """x for a symbol, x1 for x[1], and x1 for the first entry of a matrix symbol."""
    if isinstance(symbol, MatrixElement) and symbol.i.is_Integer and symbol.j.is_Integer:
        return read_name(f"{symbol.parent.name}{symbol.i * symbol.parent.cols + symbol.j + 1}")
    if isinstance(symbol, sympy.Indexed) and all(index.is_Integer for index in symbol.indices):
        return read_name(f"{symbol.base}{'_'.join(map(str, symbol.indices))}")
    if not isinstance(symbol, sympy.Symbol):
        raise InputError(f"'{symbol!s:.60}' is not a symbol.")
    return read_name(symbol.name)


def named_symbols(item: Any) -> Iterator[tuple[str, str]]:
    """The name in a formula of each symbol that can have one, and how SymPy shows that symbol."""
    indexed = item.atoms(sympy.Indexed, MatrixElement)
    bases = {part for entry in indexed for part in entry.atoms(sympy.Symbol)}
    for symbol in sorted(indexed | (item.free_symbols & item.atoms(sympy.Symbol) - bases), key=str):
        with suppress(InputError):  # the writer reports it, with its line
            is_dummy = isinstance(symbol, sympy.Dummy)
            yield name_of(symbol), f"{symbol}#{symbol.dummy_index}" if is_dummy else str(symbol)


class Writer:
    """Writes SymPy's objects, and notes the names that it meets."""

    def __init__(self, tracer: Tracer) -> None:
        self.tracer = tracer
        self.names: set[str] = set()

    def components(self, item: Any) -> list[str]:
        """A formula, or the left side less the right of an equation, as SymPy's solvers take it."""
        if not isinstance(item, sympy.Eq):
            return [self.formula(item).text]
        pairs = zip(entries(item.lhs), entries(item.rhs), strict=True)
        return [f"{self.formula(left - right).text} = 0" for left, right in pairs]

    def conditions(self, item: Any) -> list[str]:
        """A relation, or several joined by And, a line each."""
        if isinstance(item, bool | sympy.logic.boolalg.BooleanAtom):
            raise InputError(_DECIDED.format(bool(item)))
        if isinstance(item, sympy.And):
            return [line for part in item.args for line in self.conditions(part)]
        if isinstance(item, sympy.Contains) and isinstance(item.args[1], sympy.Interval):
            value, interval = item.args
            return [
                " <= ".join(self.formula(x).text for x in (interval.start, value, interval.end))
            ]
        if not isinstance(item, sympy.Rel) or isinstance(item, sympy.Ne):
            raise InputError(f"'{item!s:.60}' is no condition. Use <=, >=, sympy.Eq or sympy.And.")
        pairs = zip(entries(item.lhs), entries(item.rhs), strict=True)
        sign = item.rel_op.replace("==", "=")
        return [f"{self.formula(left)} {sign} {self.formula(right)}" for left, right in pairs]

    def formula(self, expression: Any) -> Traced:
        if isinstance(expression, sympy.Poly):
            expression = expression.as_expr()
        if expression.has(sympy.Derivative, sympy.Sum, sympy.Product):
            expression = expression.doit()
        return self.tracer.formula(self._written(expression))

    def _written(self, expression: Any) -> Any:
        tracer, parts = self.tracer, expression.args
        if isinstance(expression, _SYMBOLS):
            self.names.add(name := name_of(expression))
            return tracer.symbol(name)
        if expression is sympy.pi:
            # An economist's symbol may be called pi too, and e.
            return 4 * tracer.call("atan", 1) if "pi" in tracer.taken else tracer.symbol("pi")
        if expression is sympy.E:
            return tracer.call("exp", 1)
        if expression in (sympy.oo, -sympy.oo):
            return math.copysign(math.inf, expression)
        if expression.is_Integer:
            size = tracer.symbol(str(abs(expression)))  # every digit, which a float may not hold
            return -size if expression < 0 else size
        if expression.is_Float or isinstance(expression, sympy.NumberSymbol):
            return float(expression)
        if expression.is_Add:
            return reduce(operator.add, map(self._written, expression.as_ordered_terms()))
        if expression.is_Mul or expression.is_Rational:
            return self._quotient(expression)
        if expression.is_Pow:
            if parts[1].is_Rational and parts[1] < 0:
                return self._quotient(expression)
            if parts[1] is sympy.S.Half:
                return tracer.call("sqrt", self._written(parts[0]))
            return tracer.formula(self._written(parts[0])) ** self._written(parts[1])
        name = type(expression).__name__
        if name.lower() in FUNCTIONS and type(expression) is getattr(sympy, name, None):
            return tracer.call(name.lower(), *map(self._written, parts))
        if expression.is_Relational:
            raise InputError(f"'{expression!s:.60}' is a condition, where a formula belongs.")
        if isinstance(expression, sympy.Piecewise | sympy.sign | sympy.Heaviside):
            raise InputError(
                f"{name} branches, and a formula cannot. Write it with Min, Max or Abs."
            )
        raise InputError(f"Formulas have nothing for '{expression!s:.60}'.")

    def _quotient(self, product: Any) -> Traced:
        number, factors = product.as_coeff_mul()
        above = [self._written(sympy.Integer(abs(number.p)))] if abs(number.p) != 1 else []
        below = [self._written(sympy.Integer(number.q))] if number.q != 1 else []
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                base = self.tracer.formula(self._written(factor.base))
                below.append(base if factor.exp == -1 else base ** self._written(-factor.exp))
            else:
                above.append(self._written(factor))
        result = self.tracer.formula(reduce(operator.mul, above) if above else 1)
        result = -result if number < 0 else result
        return result / reduce(operator.mul, below) if below else result
