"""The statements of a problem: components of F, definitions and constraints."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from typing import Any, NamedTuple, Self

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.lex.tokens import Token, is_bracketed, split
from vipcore.formula.parse.lines import Line, located
from vipcore.formula.tree.syntax import Tree, parse, parse_loops

Change = Callable[[Tree], Tree]
_DEFINITION = "Write name = formula, with a name that is not a function's."


@dataclass(frozen=True)
class Heading:
    """What stands before a component's '='.

    F2 has a number, Fy a subscript, F(y, x) arguments, and F[i + 1] indices. `entry` is
    the value of two indices, and `name` the first word as it was typed.
    """

    number: int | None = None
    subscript: str = ""
    arguments: tuple[str, ...] = ()
    indices: tuple[Tree, ...] = ()
    entry: tuple[int, ...] = ()
    name: str = ""


@dataclass(frozen=True)
class Formula:
    """A component of F, or with a name a definition.

    Attributes:
        loops: the ranges and filters of its `for`.
        indices: the i of the definition c[i] = ….
        arguments: the z of the definition g(z) = ….
        partner: the variable that a line with ⟂ pairs the component with.
        is_equation: whether the component was written as an equation.
        needs_bound: whether its ⟂ has an inequality, and leaves the bound to the constraints.
        turn: once it is written out, the value that each of its loops had.
    """

    tree: Tree
    line: int
    name: str = ""
    loops: tuple[Tree, ...] = ()
    indices: tuple[Tree, ...] = ()
    arguments: tuple[str, ...] = ()
    heading: Heading = Heading()
    partner: Tree | None = None
    is_equation: bool = False
    needs_bound: bool = False
    turn: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @property
    def section(self) -> str:
        return "define" if self.name else "F"

    def trees(self) -> list[Tree]:
        return [tree for tree in (self.partner, self.tree, *self.indices) if tree]

    def mapped(self, change: Change) -> Self:
        return replace(
            self,
            tree=change(self.tree),
            loops=tuple(map(change, self.loops)),
            indices=tuple(map(change, self.indices)),
            partner=self.partner and change(self.partner),
        )


@dataclass(frozen=True)
class Chain:
    """Sides joined by <=, >= or =. A side may list several formulas, as in 0 <= x, y <= 1.

    `section` is F for the bounds in a line with ⟂. `label` names a row of a vector constraint
    that is too long to be shown written out.
    """

    sides: tuple[tuple[Tree, ...], ...]
    relations: tuple[str, ...]
    line: int
    loops: tuple[Tree, ...] = ()
    section: str = "constraints"
    label: str = ""

    def comparisons(self) -> Iterator[tuple[Tree, str, Tree]]:
        for relation, (lefts, rights) in zip(self.relations, pairwise(self.sides), strict=True):
            for left, right in product(lefts, rights):
                yield left, relation, right

    def size(self) -> int:
        """How many constraints it counts as: 0 <= x <= 1 is one, and x, y >= 0 is two."""
        return max(len(self.relations) - 1, *(len(a) * len(b) for a, b in pairwise(self.sides)))

    def trees(self) -> list[Tree]:
        return [tree for side in self.sides for tree in side]

    def mapped(self, change: Change) -> Self:
        sides = tuple(tuple(map(change, side)) for side in self.sides)
        return replace(self, sides=sides, loops=tuple(map(change, self.loops)))


class Interval(NamedTuple):
    """[low, high], perhaps to a power."""

    low: Tree
    high: Tree
    power: Tree | None


@dataclass(frozen=True)
class Membership:
    """x, y in [0, 1] × [0, 2]: the members lie in a product of intervals.

    Without members, as in K = [0, 1] × [0, 2], it is all the variables that do.
    """

    members: tuple[Tree, ...]
    factors: tuple[Interval, ...]
    line: int
    loops: tuple[Tree, ...] = ()
    section: str = "constraints"

    def size(self) -> int:
        return len(self.members)

    def trees(self) -> list[Tree]:
        return [*self.members, *(tree for factor in self.factors for tree in factor if tree)]

    def mapped(self, change: Change) -> Self:
        factors = tuple(Interval(change(a), change(b), n and change(n)) for a, b, n in self.factors)
        members, loops = (tuple(map(change, trees)) for trees in (self.members, self.loops))
        return replace(self, members=members, factors=factors, loops=loops)


Statement = Formula | Chain | Membership


def split_loops(tokens: list[Token]) -> tuple[list[Token], tuple[Tree, ...]]:
    """A statement without its 'for i = 1..n', and the loops of that."""
    start = next((i for i, t in enumerate(tokens) if t.kind == "FOR" and not t.depth), len(tokens))
    if not start:
        raise InputError("Put the 'for' after the formula, as in x[i] - 1 for i = 1..n.")
    return tokens[:start], parse_loops(tokens[start:])


def is_name(tokens: Sequence[Token]) -> bool:
    """Whether the tokens are one name, perhaps with indices."""
    kinds = [token.kind for token in tokens]
    return kinds == ["NAME"] or (kinds[:1] == ["INDEXED"] and is_bracketed(tokens[1:]))


def read_definitions(lines: Sequence[Line]) -> list[Formula]:
    """Lines such as s = x + y, c[i] = 2i for i = 1..n, and g(z) = z^3."""
    definitions: list[Formula] = []
    for number, tokens in lines:
        with located("define", number):
            for statement in filter(None, split(tokens, ("SEMICOLON",))):
                body, loops = split_loops(statement)
                for piece in split(body, ("COMMA",)):
                    definitions += _definitions(piece, number, loops)
    if len(definitions) > limits.DEFINITIONS:
        cause = f"{len(definitions):,} definitions; the limit is {limits.DEFINITIONS:,}."
        raise InputError(cause, "define")
    return definitions


def _definitions(tokens: list[Token], line: int, loops: tuple[Tree, ...]) -> list[Formula]:
    """One definition, or two for u[0] = u[n+1] = 0."""
    *heads, body = split(tokens, ("RELATION",))
    if not heads or any(t.kind == "RELATION" and t.text != "=" and not t.depth for t in tokens):
        raise InputError(_DEFINITION)
    return [_definition(head, body, line, loops) for head in heads]


def _definition(
    head: list[Token], body: list[Token], line: int, loops: tuple[Tree, ...]
) -> Formula:
    is_call = len(head) > 1 and head[0].kind != "FUNCTION" and is_bracketed(head[1:])
    if not (is_call or is_name(head)):
        raise InputError(_DEFINITION)
    if head[0].kind not in ("NAME", "INDEXED", "APPLIED") or head[0].text.endswith("'"):
        raise InputError(f"'{head[0].text}' cannot be a name.", column=head[0].column)
    definition = Formula(parse(body), line, head[0].text, loops)
    inside = [parse(part) for part in split(head[2:-1], ("COMMA",))] if is_call else []
    if head[0].kind != "APPLIED":
        if loops and not inside:
            raise InputError(f"Give {head[0].text} an index, as in c[i] = 2i for i = 1..n.")
        return replace(definition, indices=tuple(inside))
    arguments = tuple(tree.text for tree in inside if tree.kind == "name")
    if len({*arguments}) != len(inside) or loops:
        raise InputError("Write a function as in g(y, z) = y z, with a new name for each argument.")
    return replace(definition, arguments=arguments)
