"""A player's own constraints, which bind that player alone.

Under x <= y, the player of x must keep below y, but the player of y is free to move. The set then
depends on the current point, and the others' variables get a prime: x <= y'.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from vipcore.formula.graph.graph import Graph
from vipcore.formula.model import Text
from vipcore.formula.tree import names, printing
from vipcore.formula.tree.lowering import lower
from vipcore.formula.tree.syntax import Tree


class Comparison(NamedTuple):
    """One scalar constraint. `meaning` is the same for x <= y and y >= x."""

    left: Tree
    relation: str
    right: Tree
    variables: frozenset[str]
    meaning: int
    line: int

    def written(self, own: Collection[str] | None = None) -> str:
        """The line. If a player's `own` variables are given, the others get a prime."""
        others = frozenset() if own is None else self.variables.difference(own)
        left, right = (printing.text(_primed(side, others)) for side in (self.left, self.right))
        return f"{left} {self.relation} {right}"


class Comparisons:
    """Reads constraints on the variables of one game."""

    def __init__(self, listed: Sequence[str], parameters: Mapping[str, Any]) -> None:
        self._listed, self._parameters, self._graph = listed, parameters, Graph()
        self._nodes: dict[str, int] = {}

    def __call__(self, lines: Sequence[str], index: Mapping[str, int]) -> list[Comparison]:
        """The scalar constraints of some lines, in which a player's `index` has its value."""
        text = Text(["0"], lines, (), self._listed, {**self._parameters, **index})
        found = []
        for chain in text.written.chains:
            for left, relation, right in chain.comparisons():
                left, right = (_numbered(side, index) for side in (left, right))
                variables = frozenset(names.mentioned([left, right]) & set(text.variables))
                found.append(
                    Comparison(
                        left,
                        relation,
                        right,
                        variables,
                        self._meaning(left, relation, right),
                        chain.line,
                    )
                )
        return found

    def _meaning(self, left: Tree, relation: str, right: Tree) -> int:
        graph, nodes = self._graph, self._nodes
        for part in (part for side in (left, right) for part in side.walk()):
            if part.kind == "constant" and part.text == "inf":
                return graph.zero
            if part.kind == "name":
                nodes.setdefault(part.text, graph.variable(len(nodes)))
        a, b = (lower(side, graph, nodes) for side in (left, right))
        below, above = graph.difference(a, b), graph.difference(b, a)
        return {"<=": below, ">=": above, "=": -min(below, above)}[relation]


def as_lines(players: Sequence[tuple[Collection[str], Sequence[Comparison]]]) -> list[str] | None:
    """The constraints of players, each given with the own variables; None if none needs a prime.

    A constraint is shared, and needs none, if every player whose variables it holds has stated it.
    """
    stated: dict[int, set[str]] = {}
    for own, comparisons in players:
        for each in comparisons:
            stated.setdefault(each.meaning, set()).update(own)
    lines, is_moving = {}, False
    for own, comparisons in players:
        for each in comparisons:
            # In 'x, y >= 0' after the objective of x, the second bound can only be meant for y.
            if each.variables <= stated[each.meaning] or each.variables.isdisjoint(own):
                lines[each.meaning, ""] = each.written()
            else:
                lines[each.meaning, min(own)], is_moving = each.written(own), True
    return list(lines.values()) if is_moving else None


def with_shared_constraints(
    lines: Sequence[str], read: Comparisons, players: Sequence[Collection[str]], for_each: bool
) -> tuple[list[str], bool]:
    """The lines, and whether one holds the variables of several players without a prime.

    With `for_each`, each of those players gets a copy, with primes on the others' variables.
    """
    copies: dict[int, list[str]] = {}
    shared = set()
    for each in read(lines, {}):
        involved = [own for own in players if not each.variables.isdisjoint(own)]
        is_shared = len(involved) > 1 and "'" not in each.written()
        shared |= {each.line} if is_shared else set()
        copies.setdefault(each.line, []).extend(
            map(each.written, involved if is_shared else [None])
        )
    if not for_each or not shared:
        return list(lines), bool(shared)
    # A bracket that is left open joins lines, which then cannot be kept one by one.
    are_whole = all(
        k in copies or not line.partition("#")[0].strip() for k, line in enumerate(lines, 1)
    )
    kept = {k: [line] for k, line in enumerate(lines, 1) if are_whole and k not in shared}
    return [line for _, own in sorted((copies | kept).items()) for line in own], True


def _primed(tree: Tree, others: Collection[str]) -> Tree:
    if tree.kind == "name" and tree.text in others:
        return replace(tree, text=f"{tree.text}'")
    return tree.with_parts([_primed(part, others) for part in tree.parts])


def _numbered(tree: Tree, index: Mapping[str, int]) -> Tree:
    if tree.kind == "name" and tree.text in index:
        return Tree("number", str(index[tree.text]))
    return tree.with_parts([_numbered(part, index) for part in tree.parts])
