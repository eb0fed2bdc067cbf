"""The gradient of a scalar formula as text, by way of SymPy."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import sympy

from vipcore import limits
from vipcore.builders.senses import Sense
from vipcore.errors import InputError
from vipcore.formula.graph.graph import Graph
from vipcore.formula.tree import names, printing
from vipcore.formula.tree.lowering import lower
from vipcore.formula.tree.syntax import Tree


class cbrt(sympy.Function):
    """The real cube root. SymPy's own is complex below zero."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return 1 / (3 * self**2)


def written_gradient(tree: Tree, own: Sequence[str], sense: Sense) -> list[str]:
    """The derivative by each of the variables `own`, negated for a maximum."""
    graph = Graph()
    nodes = {name: graph.variable(i) for i, name in enumerate(sorted(names.mentioned([tree])))}
    lower(tree, graph, nodes)  # refuses numbers that would keep exact arithmetic busy for ever
    expression = _symbolic(tree, graph, nodes, Fraction(1))
    expression = -expression if sense == "maximise" else expression
    try:
        return [str(expression.diff(sympy.Symbol(name))).replace("**", "^") for name in own]
    except RecursionError:
        raise InputError("It is nested too deeply to be differentiated here.") from None


def _symbolic(tree: Tree, graph: Graph, nodes: Mapping[str, int], power: Fraction) -> sympy.Expr:
    """Builds SymPy's nodes directly: its parsers would evaluate the text."""
    if not names.mentioned([tree]):
        value = graph.value(lower(tree, graph, nodes))
        if value is not None:
            return sympy.Rational(value.numerator, value.denominator)
        return sympy.Symbol(tree.text if tree.kind == "constant" else f"({printing.text(tree)})")
    if tree.kind == "name":
        return sympy.Symbol(tree.text)
    if tree.text in ("abs", "min", "max"):
        raise InputError(f"{tree.text} has a kink, where there is no gradient.", column=tree.column)
    if tree.kind == "power":
        exponent = graph.value(lower(tree.parts[1], graph, nodes))
        power *= abs(exponent) if exponent and abs(exponent) > 1 else 1
        if power > limits.EXPONENT:
            raise InputError(f"Its powers multiply to more than {limits.EXPONENT:,}.")
    parts = [_symbolic(part, graph, nodes, power) for part in tree.parts]
    match tree.kind:
        case "group" | "negate":
            return parts[0] if tree.kind == "group" else -parts[0]
        case "sum":
            return sympy.Add(
                *(p if s == "+" else -p for s, p in zip(tree.text, parts, strict=True))
            )
        case "product":
            return sympy.Mul(
                *(1 / p if s == "/" else p for s, p in zip(tree.text, parts, strict=True))
            )
        case "juxtaposed":
            return sympy.Mul(*parts)
        case "power":
            is_exp = tree.parts[0].kind == "constant" and tree.parts[0].text == "e"
            return sympy.exp(parts[1]) if is_exp else parts[0] ** parts[1]
    if tree.text in ("log2", "log10"):
        return sympy.log(parts[0]) / sympy.Symbol(f"log({tree.text[3:]})")
    return (cbrt if tree.text == "cbrt" else getattr(sympy, tree.text))(parts[0])
