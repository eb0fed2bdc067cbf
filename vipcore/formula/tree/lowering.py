"""Turns a syntax tree into nodes of the graph."""

from collections.abc import Mapping
from fractions import Fraction
from functools import reduce

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.graph.derivatives import gradient
from vipcore.formula.graph.graph import ONE, Graph
from vipcore.formula.graph.operations import operation
from vipcore.formula.lex.tokens import exponent_error
from vipcore.formula.tree.syntax import Tree


def lower(tree: Tree, graph: Graph, names: Mapping[str, int]) -> int:
    """The node of a scalar formula, given the node of each name."""
    return Lowering(graph, names)(tree)


class Lowering:
    """Lowers many trees that may share parts, as the rows of A^T (A x - b) do, each part once."""

    def __init__(self, graph: Graph, names: Mapping[str, int]) -> None:
        self.graph, self.names = graph, names
        self._done: dict[int, tuple[int, Tree]] = {}  # holding the tree keeps its id in use
        self._gradients: dict[int, dict[int, int]] = {}

    def __call__(self, tree: Tree) -> int:
        if (done := self._done.get(id(tree))) is None:
            parts = [self(part) for part in tree.parts]
            if tree.kind == "gradient":
                node = self._derivative(parts[0], parts[1], tree.column)
            else:
                node = _node(tree, parts, self.graph, self.names)
            done = self._done[id(tree)] = node, tree
        return done[0]

    def _derivative(self, formula: int, variable: int, column: int | None) -> int:
        """All the derivatives of a formula are found in one pass, when the first is wanted."""
        graph = self.graph
        if formula not in self._gradients:
            support = graph.support[formula]
            inputs = [i for i in range(support.bit_length()) if support >> i & 1]
            found = gradient(graph, formula, inputs)
            self._gradients[formula] = dict(zip(inputs, found, strict=True))
        for node in graph.ancestors([formula]):
            op = graph.nodes[node].op
            depends = graph.support[node] & graph.support[variable]
            if depends and op not in ("var", "sum") and operation(op).kink:
                raise InputError(f"{op} has a kink, where there is no gradient.", column=column)
        return self._gradients[formula].get(graph.nodes[variable].data, graph.zero)


def _node(tree: Tree, parts: list[int], graph: Graph, names: Mapping[str, int]) -> int:
    if tree.kind == "number":
        return graph.number(exact(tree))
    if tree.kind == "name":
        return names[tree.text]
    if tree.kind == "constant":
        if tree.text == "inf":
            raise InputError("inf can only stand alone, as a bound.", column=tree.column)
        return graph.call("pi") if tree.text == "pi" else graph.call("exp", graph.one)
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
                result = (graph.divide if operator == "/" else graph.multiply)(result, part)
            return result
        case "power":
            if tree.parts[0].kind == "constant" and tree.parts[0].text == "e":
                return graph.call("exp", parts[1])
            if abs(graph.value(parts[1]) or ONE) > limits.EXPONENT:
                raise exponent_error(tree.parts[1].column)
            return graph.power(*parts)
    if tree.kind not in ("call", "bare_call"):
        raise InputError("Vectors, sums and indices cannot be used here.", column=tree.column)
    if len(parts) < operation(tree.text).arity:
        raise InputError(f"{tree.text} takes two or more arguments.", column=tree.column)
    if len(parts) == 1:
        return graph.call(tree.text, parts[0])
    return reduce(lambda left, right: graph.call(tree.text, left, right), parts)


def exact(tree: Tree) -> Fraction:
    """0.1 is one tenth, so that a proof is about the problem as it was typed."""
    exponent = tree.text.lower().partition("e")[2]
    if len(tree.text) > limits.DIGITS:
        raise InputError(f"A number has more than {limits.DIGITS} digits.", column=tree.column)
    if exponent and abs(int(exponent)) > 400:
        raise InputError("This number is outside 1e-307 to 1e307.", column=tree.column)
    if not exponent:  # several times faster than Fraction's own reading of text
        whole, _, decimals = tree.text.partition(".")
        return Fraction(int(whole + decimals), 10 ** len(decimals))
    return Fraction(tree.text)
