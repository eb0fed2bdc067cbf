"""The gradient of a scalar formula as text, by way of SymPy."""

from collections.abc import Collection, Mapping
from fractions import Fraction

import sympy

from vipcore import limits
from vipcore.builders.senses import Sense
from vipcore.errors import InputError
from vipcore.formula.graph.graph import Graph
from vipcore.formula.graph.operations import operation
from vipcore.formula.tree import names, printing
from vipcore.formula.tree.lowering import lower
from vipcore.formula.tree.syntax import Tree

_CALLS = ("call", "bare_call")


def written_gradient(
    tree: Tree, own: Mapping[str, Sense], variables: Collection[str]
) -> tuple[str, ...]:
    """The derivative by each of the variables `own`, negated for a maximum.

    Empty unless the formula is smooth for all values of the `variables`. SymPy would forget where
    log(x) is undefined, and cancel the pole of x/x and the root of sqrt(x)^2.
    """
    graph, used = Graph(), sorted(names.mentioned([tree]))
    nodes = {name: graph.variable(i) for i, name in enumerate(used)}
    lower(tree, graph, nodes)  # refuses numbers that would keep exact arithmetic busy for ever
    is_smooth = [_is_smooth(part, graph, nodes, own, variables) for part in tree.walk()]
    if not all(is_smooth):
        return ()
    expression = _symbolic(tree, graph, nodes, own, Fraction(1))
    signed = {"minimise": expression, "maximise": -expression}
    try:
        return tuple(str(signed[own[x]].diff(sympy.Symbol(x))).replace("**", "^") for x in own)
    except RecursionError:
        raise InputError("It is nested too deeply to be differentiated here.") from None


def _is_smooth(
    part: Tree,
    graph: Graph,
    nodes: Mapping[str, int],
    own: Collection[str],
    variables: Collection[str],
) -> bool:
    """Whether the outermost operation of a part is smooth. A kink in `own` variables raises."""

    def varies(tree: Tree, by: Collection[str] = variables) -> bool:
        return not names.mentioned([tree]).isdisjoint(by)

    if part.kind in _CALLS:
        called = operation(part.text)
        if called.kink and varies(part, own):
            cause = f"{part.text} has a kink, where there is no gradient."
            raise InputError(cause, column=part.column)
        return (called.total and not called.steep_at and not called.kink) or not varies(part)
    if part.kind == "power" and varies(part.parts[0]):
        exponent = graph.value(lower(part.parts[1], graph, nodes))
        return exponent is not None and exponent >= 0 and exponent.denominator == 1
    if part.kind == "power":
        return not varies(part) or part.parts[0].kind in ("number", "constant")
    signs = part.text if part.kind == "product" else ""
    return not any(sign == "/" and varies(p) for sign, p in zip(signs, part.parts, strict=False))


def _symbolic(
    tree: Tree, graph: Graph, nodes: Mapping[str, int], own: Collection[str], power: Fraction
) -> sympy.Expr:
    """Builds SymPy's nodes directly: its parsers would evaluate the text."""
    if not names.mentioned([tree]):
        value = graph.value(lower(tree, graph, nodes))
        if value is not None:
            return sympy.Rational(value.numerator, value.denominator)
        return sympy.Symbol(tree.text if tree.kind == "constant" else f"({printing.text(tree)})")
    if tree.kind == "name":
        return sympy.Symbol(tree.text)
    if tree.kind in _CALLS and names.mentioned([tree]).isdisjoint(own):
        return sympy.Symbol(printing.text(tree))
    if tree.kind == "power":
        exponent = graph.value(lower(tree.parts[1], graph, nodes))
        power *= abs(exponent) if exponent and abs(exponent) > 1 else 1
        if power > limits.EXPONENT:
            raise InputError(f"Its powers multiply to more than {limits.EXPONENT:,}.")
    parts = [_symbolic(part, graph, nodes, own, power) for part in tree.parts]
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
    return getattr(sympy, tree.text)(parts[0])
