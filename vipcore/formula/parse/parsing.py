"""From a problem's text to its statements, with every name checked and nothing yet expanded."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from vipcore.caching import cached_up_to
from vipcore.errors import InputError
from vipcore.formula.lex.tokens import Token, is_bracketed, split, tokenise, triples
from vipcore.formula.parse import dependence
from vipcore.formula.parse.components import read_components
from vipcore.formula.parse.conditions import read_constraints
from vipcore.formula.parse.implied_loops import with_implied_loops
from vipcore.formula.parse.lines import Line, Notices, located, read_lines
from vipcore.formula.parse.statements import Chain, Formula, Membership, Statement, read_definitions
from vipcore.formula.parse.vocabulary import Vocabulary
from vipcore.formula.tree import names
from vipcore.formula.tree.names import IDENTITY
from vipcore.formula.tree.syntax import Tree, parse
from vipcore.formula.tree.vectors import Entries, is_matrix


@dataclass(frozen=True)
class Declaration:
    """An item in the list of variables: a name, or a family with the ends of each index."""

    name: str
    ranges: tuple[tuple[Tree, Tree], ...] = ()


@dataclass(frozen=True)
class Compact:
    """A problem's statements as they were typed.

    Attributes:
        free: the names that nothing declares.
        has_identity: whether I stands for the identity matrix.
    """

    definitions: list[Formula]
    components: list[Formula]
    conditions: list[Chain | Membership]
    free: list[str]
    has_identity: bool

    def statements(self) -> list[Statement]:
        return [*self.definitions, *self.components, *self.conditions]


def read_declaration(text: str) -> Declaration:
    """x, x[1..n] or u[1..m, 1..n]."""
    if not re.search(r"\.\.|:|…|dots", text):
        return Declaration(names.read_name(text))
    tokens = tokenise(text)
    ranges = [split(part, ("RANGE",)) for part in split(tokens[2:-1], ("COMMA",))]
    is_family = is_bracketed(tokens[1:]) and tokens[0].kind == "NAME" and "'" not in tokens[0].text
    if not is_family or any(len(ends) != 2 for ends in ranges) or len(ranges) > 2:
        raise InputError(f"'{text[:60]}' is no family. Write x[1..n] or u[1..m, 1..n].")
    return Declaration(tokens[0].text, tuple((parse(first), parse(last)) for first, last in ranges))


@dataclass(frozen=True)
class _Source:
    """All that parsing depends on. The parameters' values are not among it."""

    sections: tuple[tuple[str, tuple[str, ...]], ...]
    declared: frozenset[str]
    families: frozenset[str]
    numbers: tuple[str, ...]
    arrays: tuple[str, ...]
    has_matrix: bool

    def __len__(self) -> int:
        return sum(len(line) for _, lines in self.sections for line in lines)


def parse_problem(
    sections: Mapping[str, Sequence[str]],
    declarations: Sequence[Declaration],
    numbers: Collection[str],
    arrays: Mapping[str, Entries],
    notices: Notices,
) -> Compact:
    """Parses F, define and constraints. `numbers` and `arrays` are the parameters."""
    compact, said = _recently_parsed(
        _Source(
            tuple((section, tuple(lines)) for section, lines in sections.items()),
            frozenset(item.name for item in declarations),
            frozenset(item.name for item in declarations if item.ranges),
            tuple(numbers),
            tuple(arrays),
            any(map(is_matrix, arrays.values())),
        )
    )
    notices += said
    return compact


def _parsed(source: _Source) -> tuple[Compact, Notices]:
    declared, numbers, arrays = {*source.declared}, source.numbers, source.arrays
    notices = Notices()
    lines = read_lines(dict(source.sections), [*declared, *numbers, *arrays], notices)
    vocabulary = Vocabulary(
        {section: [line.tokens for line in found] for section, found in lines.items()},
        {*numbers, *declared - source.families},
        {*arrays, *source.families},
        constants={*numbers, *arrays},
    )

    def marked(section: str, line: Line) -> list[Token]:
        with notices.at(section, line.number):
            return vocabulary.marked(line.tokens, notices.add)

    lines = {
        section: [Line(line.number, marked(section, line)) for line in found]
        for section, found in lines.items()
    }
    has_identity = IDENTITY not in vocabulary.given and any(
        _may_hold_identity(line.tokens, source) for found in lines.values() for line in found
    )
    given = (vocabulary.given | {IDENTITY} if has_identity else vocabulary.given) - declared
    fixed = {*given, *names.CONSTANTS, *vocabulary.indices} - declared
    components, bounds = read_components(lines["F"], fixed, vocabulary.defined, notices)
    if not components:
        raise InputError("F is empty. Write one formula for each variable.", "F")
    definitions = read_definitions(lines["define"])
    conditions = [*bounds, *read_constraints(lines["constraints"], fixed, notices)]
    statements: list[Statement] = [*definitions, *components, *conditions]
    statements, free = _resolved(statements, given, declared, vocabulary, notices)
    formulas = [item for item in statements if isinstance(item, Formula)]
    conditions = [item for item in statements if not isinstance(item, Formula)]
    definitions, components = formulas[: len(definitions)], formulas[len(definitions) :]
    return Compact(definitions, components, conditions, free, has_identity), notices


# A parameter that slides leaves the text as it is.
_recently_parsed = cached_up_to(20_000, 16, _parsed)


def _may_hold_identity(tokens: list[Token], source: _Source) -> bool:
    """Whether the line has an I, where a matrix is given or the line has one such as c c^T."""
    if not any(IDENTITY in token.text for token in tokens):
        return False
    has_outer_product = any(
        token.kind == "TRANSPOSE" and after.kind in ("CLOSE", "SIGN", "OVER")
        for _, token, after in triples(tokens)
    )
    return source.has_matrix or (bool(source.arrays) and has_outer_product)


def _resolved(
    statements: list[Statement],
    given: set[str],
    declared: set[str],
    vocabulary: Vocabulary,
    notices: Notices,
) -> tuple[list[Statement], list[str]]:
    """The statements with known names only, and the names that are left to be variables."""
    known = {*given, *declared, *names.CONSTANTS}
    indices = vocabulary.indices - known
    for place, item in enumerate(statements):
        with located(item.section, item.line):
            statements[place] = with_implied_loops(item, indices, given) if indices else item
    has_locals = vocabulary.indices or vocabulary.functions
    local = [_locals(item) if has_locals else set() for item in statements]
    used = [names.mentioned([*item.trees(), *item.loops]) for item in statements]
    outer = {name for found, own in zip(used, local, strict=True) for name in found - own}
    inner = {name for own in local for name in own} - outer
    stems = {entry[0] for name in outer | known if (entry := names.as_entry(name))}
    stems |= vocabulary.indexed
    if declared:
        free = []
        entries = {name for name in outer if (names.as_entry(name) or [""])[0] in given | declared}
        usable = {*given, *declared, *entries, *(stems - {*names.CONSTANTS})}
    else:
        formulas = [item for item in statements if isinstance(item, Formula)]
        # The x of x >= 0 beside x1 and x2 is no further variable, so it must not count as one.
        families = stems & outer - names.mentioned(t for item in formulas for t in item.trees())
        wanted = sum(not item.name for item in formulas) + len(families - known)
        trees = [tree for item in statements for tree in item.trees()]
        free = names.infer_variables(trees, given | inner, wanted)
        usable = {*given, *free}
    primed = {f"{name}'" for name in usable - given}
    uses: dict[str, set[str]] = {}
    for place, (item, own) in enumerate(zip(statements, local, strict=True)):
        with notices.at(item.section, item.line):
            scope = usable | own if own else usable
            item = _with_constant_families(item, stems - usable, usable - given)
            item = item.mapped(partial(names.resolve, known=scope, primed=primed))
            statements[place] = item = item.mapped(
                partial(dependence.without_calls, uses=uses, notices=notices)
            )
        if isinstance(item, Formula) and item.name and not item.arguments:
            _note_uses(item, uses, given)
    return statements, free


def _note_uses(definition: Formula, uses: dict[str, set[str]], given: set[str]) -> None:
    """Adds the names that a definition depends on, if a variable is among them."""
    direct = names.mentioned([definition.tree]) - _locals(definition)
    if direct - given or direct & uses.keys():
        stems = {entry[0] for name in direct if (entry := names.as_entry(name))}
        found = direct | stems
        for name in direct & uses.keys():
            found |= uses[name] if len(found) < 200 else set()
        uses[definition.name] = found | uses.get(definition.name, set())


def _locals(item: Statement) -> set[str]:
    """The names that mean something only within the statement."""
    parts = [part for tree in (*item.trees(), *item.loops) for part in tree.walk()]
    arguments = item.arguments if isinstance(item, Formula) else ()
    entries = (
        p.text for p in parts if arguments and (names.as_entry(p.text) or [""])[0] in arguments
    )
    return {*arguments, *entries, *(part.text for part in parts if part.kind == "range")}


def _with_constant_families(item: Statement, stems: set[str], variables: set[str]) -> Statement:
    """Reads the e of e >= 0 or sum(e) as e1, e2, …, and likewise pi."""
    if not (stems := stems & {"e", "pi"}):
        return item
    is_bound = not isinstance(item, Formula) and not names.mentioned(item.trees()) & variables

    def family(tree: Tree, is_whole: bool) -> Tree:
        if tree.kind == "name" and tree.text in stems and is_whole:
            return replace(tree, kind="index")
        is_gathered = tree.kind in ("reduce", "norm")
        return tree.with_parts([family(part, is_gathered) for part in tree.parts])

    return item.mapped(partial(family, is_whole=is_bound))
