"""Writes each statement out: one scalar statement for each index and each entry of a vector."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.expand.expansion import Expander
from vipcore.formula.expand.indexing import Bindings
from vipcore.formula.expand.scope import Scope, TooLarge
from vipcore.formula.parse.lines import MOST
from vipcore.formula.parse.statements import Chain, Formula, Membership, Statement
from vipcore.formula.tree import names, vectors
from vipcore.formula.tree.syntax import Tree
from vipcore.formula.tree.vectors import Value

_LONGEST_LABEL = 60  # trees in a row of a vector constraint that is still named by its formula


@dataclass
class Written:
    """A problem's scalar statements, as syntax trees.

    `sources` and `chain_sources` give the number of the statement that each component and each
    chain came from.
    """

    components: list[Formula] = field(default_factory=list)
    definitions: list[Formula] = field(default_factory=list)
    chains: list[Chain] = field(default_factory=list)
    sources: list[int] = field(default_factory=list)
    chain_sources: list[int] = field(default_factory=list)

    def statements(self) -> list[Formula | Chain]:
        return [*self.components, *self.definitions, *self.chains]


def unroll(statements: Sequence[Statement], expand: Expander) -> tuple[Written, InputError | None]:
    """All that can be written out, and the first fault.

    It goes on past a fault, since a later line may give the length that an earlier one lacks.
    The definitions must come first.
    """
    written, fault = Written(), None
    for source, statement in enumerate(statements):
        expand.in_constraints = not isinstance(statement, Formula)
        try:
            with expand.notices.at(statement.section, statement.line):
                if not isinstance(statement, Formula):
                    _add(written.chains, _chains(statement, expand), "constraints")
                elif statement.name:
                    _add(written.definitions, _definitions(statement, expand), "define")
                else:
                    _add(written.components, _components(statement, expand), "F")
        except TooLarge:
            raise
        except InputError as error:
            fault = fault or error
        written.sources += [source] * (len(written.components) - len(written.sources))
        written.chain_sources += [source] * (len(written.chains) - len(written.chain_sources))
    if sum(chain.size() for chain in written.chains) > limits.CONDITIONS:
        cause = f"There are more than {limits.CONDITIONS:,} constraints and bounds."
        raise InputError(cause, "constraints")
    return written, fault


def _add(found: list, more: Iterable, section: str) -> None:
    most, noun = MOST[section]
    for item in more:
        found.append(item)
        if len(found) > most:
            raise TooLarge(f"There are more than {most:,} {noun}, which is the limit.")


def _definitions(statement: Formula, expand: Expander) -> Iterator[Formula]:
    scope, name = expand.scope, statement.name
    if statement.arguments:
        expand.add_function(statement)
        return
    for bound in expand.repeat(statement.loops, statement.trees(), {}, limits.DEFINITIONS):
        if statement.indices:
            index = [expand.whole_number(tree, bound, "An index") for tree in statement.indices]
            if min(index) < 0:
                raise InputError(f"An index cannot be negative, but this one is {min(index)}.")
            name = names.entry_name(statement.name, index)
            value: Value = expand.scalar(statement.tree, bound, "An entry")
        else:
            value = expand(statement.tree, bound)
        if isinstance(value, Tree):
            scope.define(name, value)
            yield Formula(value, statement.line, name)
        else:
            for entry, tree in scope.define_vector(name, value):
                yield Formula(tree, statement.line, entry)


def _components(statement: Formula, expand: Expander) -> Iterator[Formula]:
    heading = statement.heading
    for bound in expand.repeat(statement.loops, statement.trees(), {}, limits.VARIABLES):
        value = expand(statement.tree, bound)
        if indices := statement.heading.indices:
            entry = tuple(expand.whole_number(index, bound, "An index") for index in indices)
            number = entry[0] if len(entry) == 1 else None
            heading = replace(heading, number=number, indices=(), entry=entry * (number is None))
        trees = vectors.entries(value)
        partners: Sequence[Tree | None] = [None] * len(trees)
        if statement.partner:
            partner = expand(statement.partner, bound)
            if isinstance(partner, Tree):
                expand.lengths.require(partner, len(trees))
            else:
                expand.lengths.suggest((value, partner))
            partners = vectors.entries(partner)
            if len(partners) != len(trees):
                raise vectors.mismatch(partner, value, "paired with")
        for tree, variable in zip(trees, partners, strict=True):
            yield replace(
                statement, tree=tree, loops=(), heading=heading, partner=variable, turn=bound
            )


def _chains(statement: Chain | Membership, expand: Expander) -> Iterator[Chain]:
    trees = statement.trees()
    # In 'x[i] >= 0, y <= 1 for i = 1..n' the second condition is not repeated.
    loops = statement.loops
    if loops and not names.mentioned(trees) & {loop.text for loop in loops}:
        if any(expand.scope.is_variable(loop.text) for loop in loops):
            raise InputError("S must be convex, so a variable cannot run over whole numbers.")
        loops = ()
    elif len(loops) == 1 and (sums := _sums_over(loops[0].text, trees)):
        _refuse_partial_range(loops[0], sums[0], expand)
        loops = ()
    count = 0
    for bound in expand.repeat(loops, trees, {}, limits.CONDITIONS):
        if isinstance(statement, Membership):
            rows = _bounds(statement, expand, bound)
        else:
            rows = _rows(statement, expand, bound)
        for row in rows:
            count += 1
            is_typed = all(new is old for new, old in zip(row.trees(), trees, strict=False))
            is_long = not is_typed and max(tree.size for tree in row.trees()) > _LONGEST_LABEL
            yield replace(row, label=f"row {count} of line {row.line}") if is_long else row


def _sums_over(index: str, trees: Sequence[Tree]) -> list[Tree]:
    """The sums with no range that run over the index, if it occurs nowhere else."""
    parts = [part for tree in trees for part in tree.walk()]
    sums = [p for p in parts if p.kind == "loop" and p.parts[1:] == (Tree("range", index),)]
    within = {id(part) for tree in sums for part in tree.walk()}
    return sums if all(id(part) in within for part in parts if part.text == index) else []


def _refuse_partial_range(loop: Tree, total: Tree, expand: Expander) -> None:
    """In '∑ x_i = 1, x_i >= 0, i = 2..n' the range may or may not be that of the sum."""
    body = total.parts[:1]
    own, implied = (list(expand.repeat([given], body, {})) for given in (loop, total.parts[1]))
    if own != implied:
        raise InputError(
            f"The sum could run over every {loop.text}, or over the range at the end of the line. "
            "Give it a range of its own."
        )


def _rows(chain: Chain, expand: Expander, bound: Bindings) -> list[Chain]:
    if ball := _as_ball(chain, expand, bound):
        return [ball]
    sides = [[expand(tree, bound) for tree in side] for side in chain.sides]
    expand.lengths.suggest([value for side in sides for value in side])
    return _compared(replace(chain, loops=()), sides, expand)


def _compared(chain: Chain, sides: list[list[Value]], expand: Expander) -> list[Chain]:
    """The scalar chains that compare the sides entry by entry."""
    arrays = [value for side in sides for value in side if isinstance(value, np.ndarray)]
    listed = [tuple(tree for value in side for tree in vectors.entries(value)) for side in sides]
    scope = expand.scope

    def varies(trees: Sequence[Tree]) -> bool:
        return any(scope.constant(name) is None for name in names.mentioned(trees))

    long = [side for side in listed if len(side) > 1]
    if not arrays or len(long) <= 1:
        if arrays and long and not varies(long[0]) and any(map(varies, listed)):
            expand.notices.add("A single formula is compared with every entry of a vector.")
        return [replace(chain, sides=tuple(listed))]
    if len({len(side) for side in long}) > 1 and any(len(side) > 1 for side in sides):
        # l <= x, y <= u, where each of x and y is as long as l and u
        wide = max(range(len(sides)), key=lambda place: len(sides[place]))
        if all(isinstance(value, np.ndarray) for value in sides[wide]):
            singles = ([*sides[:wide], [value], *sides[wide + 1 :]] for value in sides[wide])
            return [row for single in singles for row in _compared(chain, single, expand)]
    values = [
        trees[0] if len(trees) == 1 else side[0] if len(side) == 1 else vectors.array(trees)
        for side, trees in zip(sides, listed, strict=True)
    ]
    rows: list[Chain] = []

    def add_row(*trees: Tree) -> Tree:
        rows.append(replace(chain, sides=tuple((tree,) for tree in trees)))
        return trees[0]

    vectors.entrywise(add_row, values, "compared with")
    return rows


def _as_ball(chain: Chain, expand: Expander, bound: Bindings) -> Chain | None:
    """‖x‖ <= r as Σ xᵢ² <= r², the form on which projections and proofs are exact."""
    if len(chain.trees()) != 2 or chain.relations[0] == "=":
        return None
    norm, radius = chain.trees()[:: 1 if chain.relations[0] == "<=" else -1]
    if norm.ungrouped().kind != "norm" or isinstance(
        expand(norm.ungrouped().parts[0], bound), Tree
    ):
        return None
    value = expand(radius, bound)
    if not isinstance(value, Tree) or (expand.scope.rational(value) or 0) <= 0:
        return None
    if (squares := expand.squared_norm(norm, bound)) is None:
        return None
    square = value if value.text == "1" else vectors.raised(value, vectors.number(2))
    return Chain(((squares,), (square,)), ("<=",), chain.line)


def _bounds(statement: Membership, expand: Expander, bound: Bindings) -> list[Chain]:
    chain = Chain((), ("<=", "<="), statement.line)
    members = [expand(tree, bound) for tree in statement.members] or [_all_variables(expand.scope)]
    ends = [(expand(low, bound), expand(high, bound)) for low, high, _ in statement.factors]
    powers = [
        expand.whole_number(factor.power, bound, "A set's power") if factor.power else 1
        for factor in statement.factors
    ]
    if len(ends) == 1 and not statement.factors[0].power:
        expand.lengths.suggest([*members, *ends[0]])
        return _compared(chain, [[ends[0][0]], members, [ends[0][1]]], expand)
    size = sum(powers)
    if min(powers) < 1 or size > limits.VARIABLES:
        raise TooLarge(f"A set must have from 1 to {limits.VARIABLES} dimensions, not {size:,}.")
    found = [vectors.entries(member) for member in members]
    if sum(map(len, found)) == size:
        found = [[tree for trees in found for tree in trees]]
    for member in members if any(len(trees) != size for trees in found) else ():
        expand.lengths.require(member, size)
    for member, trees in zip(members, found, strict=False):
        if len(trees) != size:
            cause = f"The set has {size} dimensions, but its member is {vectors.described(member)}."
            raise InputError(cause)
    rows: list[Chain] = []
    for (low, high), power, end in zip(ends, powers, np.cumsum(powers), strict=True):
        inside = vectors.array(tree for trees in found for tree in trees[end - power : end])
        rows += _compared(chain, [[low], [inside], [high]], expand)
    return rows


def _all_variables(scope: Scope) -> Value:
    found = (scope.variables | scope.created) - scope.explained - scope.definitions.keys()
    trees = [Tree("name", name) for name in scope.listed or sorted(found, key=names.natural_order)]
    return trees[0] if len(trees) == 1 else vectors.array(trees)
