"""A formula in whole vectors that calls maps such as F and P, as an update rule's lines do.

The maps are no formulas of ours, so each call is cut out and given a name. What is left is
expanded and evaluated as a problem's formulas are, once the vectors' length n is known.
"""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Literal, NamedTuple

import numpy as np

from vipcore import limits
from vipcore.arrays import Array, apply
from vipcore.errors import InputError
from vipcore.formula.expand.expansion import Expander
from vipcore.formula.expand.scope import Scope
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import Graph
from vipcore.formula.parse.calls import LENGTH, bound_names
from vipcore.formula.parse.lines import Notices
from vipcore.formula.tree import names, vectors
from vipcore.formula.tree.lowering import Lowering
from vipcore.formula.tree.syntax import Tree, branch

Shape = Literal["number", "vector", "matrix"]
Sloped = tuple[Array, Array]  # values (m, k), and their derivative (m, k, n)
_SHAPES: tuple[Shape, ...] = ("number", "vector", "matrix")  # by their number of axes
_INFINITY = Tree("number", "1e300")  # the graph's constants are finite


class Signature(NamedTuple):
    """What a map takes and gives."""

    arguments: tuple[Shape, ...]
    result: Shape


# A matrix times a vector is left to NumPy too, since it would expand to n² terms.
_TIMES = {"@": Signature(("matrix", "vector"), "vector")}


class VectorFormula:
    """A formula whose shapes have been checked. Any fault in it raises InputError.

    Args:
        tree: from `parse_with_maps`.
        shapes: of every name that it may use.
        maps: those that it may call.
        never_spread: numbers that may not be added to a vector, as they may be mistyped vectors.

    Attributes:
        tree: the formula as it was understood, for typesetting.
        shape: of its value.
        least_length: an n, at least 2, for which its indices and lists make sense.
    """

    def __init__(
        self,
        tree: Tree,
        shapes: Mapping[str, Shape],
        maps: Mapping[str, Signature],
        never_spread: Collection[str] = (),
    ) -> None:
        self._shapes, self._maps = dict(shapes), {**maps, **_TIMES}
        self._never_spread, self.least_length = {*never_spread}, _least_length(tree)
        self._calls: dict[str, Tree] = {}  # in the order in which they must be made
        self._compiled: dict[int, list[list[_Piece]]] = {}
        self._indices = bound_names(tree)
        known = {*shapes, *self._indices, names.IDENTITY}
        tree = names.resolve(self._with_plain_divisors(tree), known)
        self.tree, self._rest = _as_shown(tree), self._without_calls(tree)
        self.shape = self._shape(self._rest, self.least_length)
        self.check(self.least_length)

    def __call__(
        self, values: Mapping[str, Array], maps: Mapping[str, Callable[..., Array]], n: int
    ) -> Array:
        """The value on a batch, with NaN where it is undefined.

        Every value, a map's too, has a row for each point: (m, 1), (m, n) or (m, n²).
        """
        known, (*arguments, [rest]) = dict(values), self._pieces(n)
        for (name, call), pieces in zip(self._calls.items(), arguments, strict=True):
            function = _times if call.text in _TIMES else maps[call.text]
            known[name] = function(*(piece.value(known) for piece in pieces))
        return rest.value(known)

    def with_derivative(
        self, given: Mapping[str, Sloped], maps: Mapping[str, Callable[..., Sloped]], n: int
    ) -> Sloped:
        """The value and its derivative, by the chain rule, for a formula without matrices.

        Each name comes with its derivative (m, entries, n). So does each argument of a map,
        and the map returns the same.
        """
        known, (*arguments, [rest]) = dict(given), self._pieces(n)
        for (name, call), pieces in zip(self._calls.items(), arguments, strict=True):
            known[name] = maps[call.text](*(piece.with_derivative(known) for piece in pieces))
        return rest.with_derivative(known)

    def check(self, n: int) -> None:
        """Raises InputError if the formula does not fit vectors of this length, as x[3] may not."""
        self._pieces(n)

    def _pieces(self, n: int) -> list[list["_Piece"]]:
        """The arguments of each call, and at last the formula that is left."""
        if n not in self._compiled:
            calls = [(call.parts, self._maps[call.text].arguments) for call in self._calls.values()]
            self._compiled[n] = [
                [self._piece(*pair, n) for pair in zip(trees, shapes, strict=True)]
                for trees, shapes in [*calls, ((self._rest,), (self.shape,))]
            ]
        return self._compiled[n]

    def _piece(self, tree: Tree, shape: Shape, n: int) -> "_Piece":
        if tree.kind == "name" and tree.text in self._shapes:
            return _Piece([tree.text], None)
        bound, value = self._expanded(tree, n)
        outputs = vectors.entries(value)
        if len(outputs) != n ** _SHAPES.index(shape):
            raise _misfit(value, n, tree)
        inputs = [entry.text for value in bound.values() for entry in vectors.entries(value)]
        graph = Graph()
        lower = Lowering(graph, {name: graph.variable(i) for i, name in enumerate(inputs)})
        return _Piece(list(bound), VectorFunction(graph, [*map(lower, outputs)], len(inputs)))

    def _expanded(self, tree: Tree, n: int) -> tuple[dict[str, vectors.Value], vectors.Value]:
        """The entries of each name in a formula without calls, and those of the formula."""
        bound = {}
        for name in sorted(names.mentioned([tree]) & self._shapes.keys()):
            sizes = (n,) * _SHAPES.index(self._shapes[name])
            entries = vectors.array(Tree("name", f"{name}{index}") for index in np.ndindex(sizes))
            bound[name] = entries.reshape(sizes) if sizes else entries[0]
        scope = Scope({}, {})
        scope.declared, scope.has_identity = True, names.IDENTITY not in self._shapes
        try:
            return bound, Expander(scope, Notices())(tree, {LENGTH: vectors.number(n)} | bound)
        except InputError as error:
            raise InputError(re.sub(r"#\d+", "(…)", error.cause), column=error.column) from None

    def _shape(self, tree: Tree, n: int) -> Shape:
        if tree.kind == "name" and tree.text in self._shapes:
            return self._shapes[tree.text]
        sizes = vectors.shape(value := self._expanded(tree, n)[1])
        if sizes != (n,) * len(sizes):
            raise _misfit(value, n, tree)
        return _SHAPES[len(sizes)]

    def _inner_shape(self, tree: Tree) -> Shape | None:
        """None for a part that has no shape by itself, as x^T and x[i] have not."""
        try:
            return self._shape(tree, self.least_length)
        except InputError:
            return None

    def _with_plain_divisors(self, tree: Tree) -> Tree:
        """1/k F(x) is (1/k) F(x), as a step is written. 1/2L could mean two things."""
        tree = tree.with_parts([self._with_plain_divisors(part) for part in tree.parts])
        if tree.kind != "product":
            return tree
        signs, parts = "", list[Tree]()
        shapes = dict.fromkeys(self._indices, _SHAPES[0]) | self._shapes
        for sign, part in zip(tree.text, tree.parts, strict=True):
            factors = part.parts if sign == "/" and part.kind == "juxtaposed" else (part,)
            after = [VectorFormula(rest, shapes, self._maps).shape for rest in factors[1:]]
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
        if tree.kind == "gradient":
            raise InputError("There is no grad here. F(x) is the map at x.", column=tree.column)
        tree = tree.with_parts([self._without_calls(part) for part in tree.parts])
        if tree.kind == "index" and not tree.text:
            return branch("index", tree.parts[0].text, tree.parts[1:], tree.column)
        if tree.kind == "sum" and self._never_spread & names.mentioned([tree]):
            self._refuse_spread(tree)
        if tree.kind in ("juxtaposed", "product") and {*tree.text[-2:]} <= {"*", "@"}:
            *others, matrix, vector = tree.parts
            if self._shapes.get(matrix.text) == "matrix" and self._inner_shape(vector) == "vector":
                last = self._named(branch("apply", "@", [matrix, vector]))
                return branch(tree.kind, tree.text[:-1], [*others, last]) if others else last
        return self._named(tree) if tree.kind == "apply" else tree

    def _named(self, call: Tree) -> Tree:
        wanted, name = self._maps[call.text], f"{call.text}#{len(self._calls)}"
        if len(call.parts) != len(wanted.arguments):
            cause = f"{call.text} takes a {' and a '.join(wanted.arguments)}."
            raise InputError(cause, column=call.column)
        parts = list(call.parts)
        for place, (part, shape) in enumerate(zip(call.parts, wanted.arguments, strict=True)):
            if shape == "vector" and (part.kind, part.text) == ("number", "0"):
                parts[place] = branch("loop", "list", [part, _EVERY_ENTRY])
            elif (found := self._shape(part, self.least_length)) != shape:
                cause = f"{call.text} takes a {shape}, not a {found}.{self._why(part)}"
                raise InputError(cause, column=part.column)
        self._calls[name], self._shapes[name] = call.with_parts(parts), wanted.result
        return Tree("name", name, column=call.column)

    def _refuse_spread(self, terms: Tree) -> None:
        numbers = (t for t in terms.parts if self._why(t) and self._inner_shape(t) == "number")
        if (term := next(numbers, None)) and self._inner_shape(terms) == "vector":
            cause = f"A vector and a number cannot be added.{self._why(term)}"
            raise InputError(cause, column=term.column)

    def _why(self, tree: Tree) -> str:
        """Names the last factor of a number that should be a vector, if no line assigns it."""
        last = [part.text for part in tree.walk() if part.kind == "name"][-1:]
        return f" No line makes '{last[0]}' a vector." if {*last} & self._never_spread else ""


_EVERY_ENTRY = branch("range", "i", [vectors.number(1), Tree("name", LENGTH)])


class _Piece(NamedTuple):
    """A formula without calls, as a function of the entries of its names."""

    names: list[str]
    function: VectorFunction | None  # None if the formula is just its one name

    def value(self, known: Mapping[str, Array]) -> Array:
        return self.function(self._joined(known)) if self.function else known[self.names[0]]

    def with_derivative(self, known: Mapping[str, Sloped]) -> Sloped:
        inputs, inner = (self._joined({k: v[i] for k, v in known.items()}) for i in (0, 1))
        if not self.function:
            return inputs, inner
        return self.function(inputs), self.function.jacobian(inputs) @ inner

    def _joined(self, known: Mapping[str, Array]) -> Array:
        no_columns = next(iter(known.values()))[:, :0]
        return np.concatenate([no_columns, *(known[name] for name in self.names)], axis=1)


def _times(matrices: Array, vector: Array) -> Array:
    return apply(matrices.reshape(*vector.shape, -1), vector)


def _least_length(tree: Tree) -> int:
    lengths = [2]
    for part in tree.walk():
        lengths += [len(part.parts)] if part.kind == "list" else []
        if part.kind in ("index", "range"):
            lengths += [int(end.text) for end in part.parts if re.fullmatch(r"\d{1,9}", end.text)]
    return min(max(lengths), limits.VARIABLES)


def _misfit(value: vectors.Value, n: int, tree: Tree) -> InputError:
    cause = "This is neither a number nor a vector like x."
    if len(vectors.shape(value)) == 1:
        cause = f"This is {vectors.described(value)}, where x has length {n}."
    return InputError(cause, column=tree.column)


def _as_shown(tree: Tree) -> Tree:
    """F(x)[1] is shown as F₁(x)."""
    tree = tree.with_parts([_as_shown(part) for part in tree.parts])
    if tree.kind != "index" or tree.text:
        return tree
    call, *indices = tree.parts
    arguments = branch("list", ",", call.parts)
    return branch("juxtaposed", "", [branch("index", call.text, indices), arguments])
