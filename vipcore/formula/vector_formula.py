"""A formula in whole vectors that calls maps such as F and P, as an update rule's lines do.

The maps are no formulas of ours, so each call is cut out and given a name. What is left is
expanded and evaluated as a problem's formulas are, once the vectors' length n is known.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Literal, NamedTuple

import numpy as np

from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.formula.expand.expansion import Expander
from vipcore.formula.expand.scope import Scope
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import Graph
from vipcore.formula.parse.lines import Notices
from vipcore.formula.tree import names, vectors
from vipcore.formula.tree.lowering import Lowering
from vipcore.formula.tree.syntax import Tree, branch

Shape = Literal["number", "vector", "matrix"]
_SHAPES: tuple[Shape, ...] = ("number", "vector", "matrix")  # by their number of axes
Sloped = tuple[Array, Array]  # values (m, k), and their derivative (m, k, n)
_INFINITY = Tree("number", "1e300")  # the graph's constants are finite


class Signature(NamedTuple):
    """What a map takes and gives."""

    arguments: tuple[Shape, ...]
    result: Shape


class VectorFormula:
    """A formula whose shapes have been checked. Any fault in it raises InputError.

    Args:
        tree: from `parse_formula`, given the maps as its functions.
        shapes: of every name that it may use.
        maps: those that it may call.
        never_spread: numbers that may not be added to a vector, as they may be mistyped vectors.

    Attributes:
        tree: the formula as it was understood, for typesetting.
        shape: of its value.
    """

    def __init__(
        self,
        tree: Tree,
        shapes: Mapping[str, Shape],
        maps: Mapping[str, Signature],
        never_spread: Collection[str] = (),
    ) -> None:
        self._shapes, self._maps, self._never_spread = dict(shapes), maps, {*never_spread}
        self._calls: dict[str, Tree] = {}  # in the order in which they must be made
        self._compiled: dict[int, list[list[_Piece]]] = {}
        self.tree = names.resolve(self._with_plain_divisors(tree), shapes)
        self._rest = self._without_calls(self.tree)
        self.shape = self._shape(self._rest)
        self._pieces(2)

    def __call__(
        self, values: Mapping[str, Array], maps: Mapping[str, Callable[..., Array]], n: int
    ) -> Array:
        """The value on a batch, with NaN where it is undefined.

        Every value, a map's too, has a row for each point: (m, 1), (m, n) or (m, n²).
        """
        known, (*arguments, [rest]) = dict(values), self._pieces(n)
        for (name, call), pieces in zip(self._calls.items(), arguments, strict=True):
            known[name] = maps[call.text](*(piece.value(known) for piece in pieces))
        return rest.value(known)

    def with_derivative(
        self, given: Mapping[str, Sloped], maps: Mapping[str, Callable[..., Sloped]], n: int
    ) -> Sloped:
        """The value and its derivative, by the chain rule.

        Each name comes with its derivative (m, entries, n). So does each argument of a map,
        and the map returns the same.
        """
        known, (*arguments, [rest]) = dict(given), self._pieces(n)
        for (name, call), pieces in zip(self._calls.items(), arguments, strict=True):
            known[name] = maps[call.text](*(piece.with_derivative(known) for piece in pieces))
        return rest.with_derivative(known)

    def _pieces(self, n: int) -> list[list["_Piece"]]:
        """The arguments of each call, and at last the formula that is left."""
        if n not in self._compiled:
            trees = [*(call.parts for call in self._calls.values()), [self._rest]]
            self._compiled[n] = [[_Piece(t, self._entries(t, n)) for t in some] for some in trees]
        return self._compiled[n]

    def _entries(self, tree: Tree, n: int) -> dict[str, vectors.Value]:
        bound = {}
        for name in sorted(names.mentioned([tree]) & self._shapes.keys()):
            sizes = (n,) * _SHAPES.index(self._shapes[name])
            entries = vectors.array(Tree("name", f"{name}{index}") for index in np.ndindex(sizes))
            bound[name] = entries.reshape(sizes) if sizes else entries[0]
        return bound

    def _shape(self, tree: Tree) -> Shape:
        sizes = vectors.shape(_expanded(tree, self._entries(tree, 2)))
        if sizes != (2,) * len(sizes):
            raise InputError("This is neither a number nor a vector like x.", column=tree.column)
        return _SHAPES[len(sizes)]

    def _with_plain_divisors(self, tree: Tree) -> Tree:
        """1/k F(x) is (1/k) F(x), as a step is written. 1/2L could mean two things."""
        tree = tree.with_parts([self._with_plain_divisors(part) for part in tree.parts])
        if tree.kind != "product":
            return tree
        signs, parts = "", list[Tree]()
        for sign, part in zip(tree.text, tree.parts, strict=True):
            factors = part.parts if sign == "/" and part.kind == "juxtaposed" else (part,)
            after = [VectorFormula(rest, self._shapes, self._maps).shape for rest in factors[1:]]
            if after not in ([], ["vector"]):
                cause = "It is ambiguous how far this divisor reaches. Add brackets."
                raise InputError(cause, column=part.column)
            signs, parts = signs + sign + "*" * (len(factors) - 1), [*parts, *factors]
        return branch("product", signs, parts, tree.column)

    def _without_calls(self, tree: Tree) -> Tree:
        if tree.kind == "norm" and tree.parts[1:]:
            return tree.with_parts([self._without_calls(tree.parts[0]), tree.parts[1]])
        if tree.kind == "constant" and tree.text == "inf":
            return _INFINITY
        tree = tree.with_parts([self._without_calls(part) for part in tree.parts])
        if tree.kind == "sum" and self._never_spread & names.mentioned([tree]):
            self._refuse_spread(tree)
        if tree.kind != "apply":
            return tree
        wanted, name = self._maps[tree.text], f"{tree.text}#{len(self._calls)}"
        for part, shape in zip(tree.parts, wanted.arguments, strict=False):
            if (found := self._shape(part)) != shape:
                cause = f"{tree.text} takes a {shape}, not a {found}.{self._why(part)}"
                raise InputError(cause, column=part.column)
        if len(tree.parts) != len(wanted.arguments):
            cause = f"{tree.text} takes a {' and a '.join(wanted.arguments)}."
            raise InputError(cause, column=tree.column)
        self._calls[name], self._shapes[name] = tree, wanted.result
        return Tree("name", name, column=tree.column)

    def _refuse_spread(self, terms: Tree) -> None:
        for term in terms.parts:
            if self._why(term) and self._shape(term) == "number" != self._shape(terms):
                cause = f"A vector and a number cannot be added.{self._why(term)}"
                raise InputError(cause, column=term.column)

    def _why(self, tree: Tree) -> str:
        """Names the last factor of a number that should be a vector, if no line assigns it."""
        last = [part.text for part in tree.walk() if part.kind == "name"][-1:]
        return f" No line makes '{last[0]}' a vector." if {*last} & self._never_spread else ""


class _Piece:
    """A formula without calls, as a function of the entries of its names."""

    def __init__(self, tree: Tree, bound: Mapping[str, vectors.Value]) -> None:
        inputs = [entry.text for value in bound.values() for entry in vectors.entries(value)]
        graph = Graph()
        lower = Lowering(graph, {name: graph.variable(i) for i, name in enumerate(inputs)})
        nodes = [lower(entry) for entry in vectors.entries(_expanded(tree, bound))]
        self.names, self.function = list(bound), VectorFunction(graph, nodes, len(inputs))
        self._is_name = self.names == [tree.text] and tree.kind == "name"

    def inputs(self, known: Mapping[str, Array]) -> Array:
        no_columns = next(iter(known.values()))[:, :0]
        return np.concatenate([no_columns, *(known[name] for name in self.names)], axis=1)

    def value(self, known: Mapping[str, Array]) -> Array:
        return known[self.names[0]] if self._is_name else self.function(self.inputs(known))

    def with_derivative(self, known: Mapping[str, Sloped]) -> Sloped:
        inputs = self.inputs({name: value for name, (value, _) in known.items()})
        no_rows = next(iter(known.values()))[1][:, :0]
        inner = np.concatenate([no_rows, *(known[name][1] for name in self.names)], axis=1)
        return self.function(inputs), self.function.jacobian(inputs) @ inner


def _expanded(tree: Tree, bound: Mapping[str, vectors.Value]) -> vectors.Value:
    scope = Scope({}, {})
    scope.declared = True
    return Expander(scope, Notices())(tree, bound)
