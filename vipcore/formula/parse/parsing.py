"""From a problem's text to its statements, with every name checked and nothing yet expanded."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from vipcore.errors import InputError
from vipcore.formula.lex.tokens import Token, is_bracketed, split, tokenise
from vipcore.formula.parse import ambiguity
from vipcore.formula.parse.components import read_components
from vipcore.formula.parse.conditions import read_constraints
from vipcore.formula.parse.lines import Line, Notices, located, read_lines
from vipcore.formula.parse.statements import Chain, Formula, Membership, Statement, read_definitions
from vipcore.formula.parse.vocabulary import Vocabulary
from vipcore.formula.tree import names
from vipcore.formula.tree.names import IDENTITY
from vipcore.formula.tree.syntax import Tree, branch, parse
from vipcore.formula.tree.vectors import Entries, is_matrix


@dataclass(frozen=True)
class Declaration:
    """An item in the list of variables: a name, or a family with the ends of each index."""

    name: str
    ranges: tuple[tuple[Tree, Tree], ...] = ()


@dataclass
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


def parse_problem(
    sections: Mapping[str, Sequence[str]],
    declarations: Sequence[Declaration],
    numbers: Collection[str],
    arrays: Mapping[str, Entries],
    notices: Notices,
) -> Compact:
    """Parses F, define and constraints. `numbers` and `arrays` are the parameters."""
    lines = read_lines(sections, notices)
    declared = {item.name for item in declarations}
    families = {item.name for item in declarations if item.ranges}
    vocabulary = Vocabulary(
        {section: [line.tokens for line in found] for section, found in lines.items()},
        {*numbers, *declared - families},
        {*arrays, *families},
        constants=arrays,
    )

    def marked(section: str, line: Line) -> list[Token]:
        with notices.at(section, line.number):
            return vocabulary.marked(line.tokens, notices.add)

    lines = {
        section: [Line(line.number, marked(section, line)) for line in found]
        for section, found in lines.items()
    }
    has_identity = (
        IDENTITY not in vocabulary.given
        and any(map(is_matrix, arrays.values()))
        and any(IDENTITY in text for texts in sections.values() for text in texts)
    )
    given = (vocabulary.given | {IDENTITY} if has_identity else vocabulary.given) - declared
    fixed = {*given, *names.CONSTANTS, *vocabulary.indices} - declared
    components, bounds = read_components(lines["F"], fixed, notices)
    if not components:
        raise InputError("F is empty. Write one formula for each variable.", "F")
    definitions = read_definitions(lines["define"])
    conditions = [*bounds, *read_constraints(lines["constraints"], fixed, notices)]
    statements: list[Statement] = [*definitions, *components, *conditions]
    statements, free = _resolved(statements, given, declared, vocabulary, notices)
    formulas = [item for item in statements if isinstance(item, Formula)]
    conditions = [item for item in statements if not isinstance(item, Formula)]
    definitions, components = formulas[: len(definitions)], formulas[len(definitions) :]
    return Compact(definitions, components, conditions, free, has_identity)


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
            statements[place] = _with_implied_loops(item, indices) if indices else item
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
            item = item.mapped(
                partial(
                    names.resolve, known=scope, primed=() if isinstance(item, Formula) else primed
                )
            )
            statements[place] = item = item.mapped(
                partial(ambiguity.settle, uses=uses, notices=notices)
            )
        if isinstance(item, Formula) and item.name in vocabulary.defined:
            _note_uses(item, uses, given)
    return statements, free


def _note_uses(definition: Formula, uses: dict[str, set[str]], given: set[str]) -> None:
    """Adds the names that a definition depends on, if a variable is among them."""
    direct = names.mentioned([definition.tree])
    if direct - given or direct & uses.keys():
        stems = {entry[0] for name in direct if (entry := names.as_entry(name))}
        found = direct | stems
        for name in direct & uses.keys():
            found |= uses[name] if len(found) < 200 else set()
        uses[definition.name] = found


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


def _with_implied_loops(item: Statement, indices: set[str]) -> Statement:
    """Gives each index that no loop binds a loop: on the line, or in the sum(…) that holds it."""
    arguments = item.arguments if isinstance(item, Formula) else ()
    bound = {*arguments, *(loop.text for loop in item.loops)}
    outer = [name for tree in item.trees() for name in _unbound(tree, indices - bound, False)]
    if isinstance(item, Formula) and item.heading.index:
        outer += sorted(names.mentioned([item.heading.index]) & indices - bound)
    loops = [Tree("range", name) for name in dict.fromkeys(outer)]

    def summed(tree: Tree, open_indices: set[str]) -> Tree:
        if tree.kind == "loop":
            open_indices = open_indices - {part.text for part in tree.parts if part.kind == "range"}
        if tree.kind == "reduce" and tree.text != "dot":
            inner = list(dict.fromkeys(_unbound(tree.parts[0], open_indices, False)))
            if len(inner) > 1:
                cause = f"Say which of {' and '.join(inner[:2])} this runs over, with a 'for'."
                raise InputError(cause, column=tree.column)
            if inner:
                body = summed(tree.parts[0], open_indices - {*inner})
                return branch("loop", tree.text, [body, Tree("range", inner[0])])
        return tree.with_parts([summed(part, open_indices) for part in tree.parts])

    item = item.mapped(partial(summed, open_indices=indices - bound - {*outer}))
    return replace(item, loops=(*loops, *item.loops))


def _unbound(tree: Tree, indices: set[str], in_index: bool) -> list[str]:
    """The indices that the tree uses, outside its loops over them and outside any sum(…)."""
    if tree.kind == "name":
        return [tree.text] if in_index and tree.text in indices else []
    if tree.kind == "reduce" and tree.text != "dot":
        return []
    if tree.kind == "loop":
        indices = indices - {part.text for part in tree.parts if part.kind == "range"}
    in_index |= tree.kind in ("index", "filter")
    return [name for part in tree.parts for name in _unbound(part, indices, in_index)]
