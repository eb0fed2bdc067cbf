"""Turns a syntax tree into nodes of the graph."""

from collections.abc import Mapping
from fractions import Fraction
from functools import reduce

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.graph import ONE, Graph
from vipcore.formula.syntax import Tree
from vipcore.formula.tokens import exponent_error


def lower(tree: Tree, graph: Graph, names: Mapping[str, int]) -> int:
    if tree.kind == "number":
        return graph.number(_exact(tree))
    if tree.kind == "name":
        return names[tree.text]
    if tree.kind == "constant":
        if tree.text == "inf":
            raise InputError("inf can only stand alone, as a bound.", column=tree.column)
        return graph.call("pi") if tree.text == "pi" else graph.call("exp", graph.one)
    parts = [lower(part, graph, names) for part in tree.parts]
    match tree.kind:
        case "group":
            return parts[0]
        case "negate":
            return graph.scaled(-ONE, parts[0])
        case "sum":
            return graph.sum(
                zip((ONE if s == "+" else -ONE for s in tree.text), parts, strict=True)
            )
        case "juxtaposed":
            return reduce(graph.multiply, parts)
        case "product":
            result = parts[0]
            for operator, part in zip(tree.text[1:], parts[1:], strict=True):
                result = (graph.multiply if operator == "*" else graph.divide)(result, part)
            return result
        case "power":
            if tree.parts[0].kind == "constant" and tree.parts[0].text == "e":
                return graph.call("exp", parts[1])
            if abs(graph.value(parts[1]) or ONE) > limits.EXPONENT:
                raise exponent_error(tree.parts[1].column)
            return graph.power(*parts)
    if len(parts) == 1:
        return graph.call(tree.text, parts[0])
    return reduce(lambda left, right: graph.call(tree.text, left, right), parts)


def _exact(tree: Tree) -> Fraction:
    """0.1 is one tenth, so that a proof is about the problem as it was typed."""
    exponent = tree.text.lower().partition("e")[2]
    if len(tree.text) > limits.DIGITS:
        raise InputError(f"A number has more than {limits.DIGITS} digits.", column=tree.column)
    if exponent and abs(int(exponent)) > 400:
        raise InputError("This number is outside 1e-307 to 1e307.", column=tree.column)
    return Fraction(tree.text)
