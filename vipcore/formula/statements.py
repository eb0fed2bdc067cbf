"""Reads whole lines: components of F, definitions and constraints."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise, product

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.spelling import plain
from vipcore.formula.syntax import Tree, parse
from vipcore.formula.tokens import ENDS_OPERAND, Token, is_bracketed, split, tokenise

_SEPARATORS = ("COMMA", "SEMICOLON")
_MOST = {
    "F": (limits.VARIABLES, "components"),
    "define": (limits.DEFINITIONS, "definitions"),
    "constraints": (limits.CONSTRAINTS, "constraints"),
}


@dataclass(frozen=True)
class Formula:
    """A component of F, or with a name a definition."""

    tree: Tree
    line: int
    name: str = ""


@dataclass(frozen=True)
class Heading:
    """What stands before a component's '=': F2 has a number, Fy a subscript, F(y, x) arguments."""

    number: int | None = None
    subscript: str = ""
    arguments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Chain:
    """Sides joined by <=, >= or =. A side may list several formulas, as in 0 <= x, y <= 1."""

    sides: tuple[tuple[Tree, ...], ...]
    relations: tuple[str, ...]
    line: int

    def comparisons(self) -> Iterator[tuple[Tree, str, Tree]]:
        for relation, (lefts, rights) in zip(self.relations, pairwise(self.sides), strict=True):
            for left, right in product(lefts, rights):
                yield left, relation, right

    def size(self) -> int:
        """How many constraints it counts as: 0 <= x <= 1 is one, and x, y >= 0 is two."""
        return max(len(self.relations) - 1, *(len(a) * len(b) for a, b in pairwise(self.sides)))


@contextmanager
def located(section: str, line: int | None = None) -> Iterator[None]:
    """Gives an InputError raised inside the place that it lacks."""
    try:
        yield
    except InputError as error:
        if error.section:
            raise
        raise InputError(error.cause, section, line, error.column) from None


def refuse_floods(lines: Sequence[str], section: str) -> None:
    """A rough count, so that text far past a limit is refused before it is read token by token."""
    (most, noun), count = _MOST[section], 0
    for number, line in enumerate(lines, 1):
        with located(section, number):
            text = plain(line) if line else ""
        breaks = r"[;<>=]" if re.search(r"[(\[{]", text) else r"[;<>=,]"
        count += sum(bool(piece.strip()) for piece in re.split(breaks, text))
        if count > 6 * most:
            raise InputError(f"There are more than {most:,} {noun}, which is the limit.", section)


def tokenised(lines: Sequence[str], section: str) -> list[tuple[int, list[Token]]]:
    """The lines that hold something, with their numbers and without trailing separators."""
    found = []
    for number, line in enumerate(lines, 1):
        with located(section, number):
            tokens = tokenise(line)
        while tokens and tokens[-1].kind in _SEPARATORS:
            tokens.pop()
        if tokens:
            found.append((number, tokens))
    return found


def read_components(
    lines: Sequence[tuple[int, list[Token]]],
) -> tuple[list[Formula], list[Heading]]:
    pieces = []
    for number, tokens in lines:
        with located("F", number):
            pieces += [(number, *piece) for piece in _components(tokens)]
    if len(pieces) > limits.VARIABLES:
        raise InputError(f"{len(pieces):,} components; the limit is {limits.VARIABLES}.", "F")
    labels = [heading.number for _, heading, _ in pieces]
    if any(set(labels) == set(range(first, first + len(labels))) for first in (0, 1)):
        pieces.sort(key=lambda piece: piece[1].number or 0)
    elif any(label not in (None, place) for place, label in enumerate(labels, 1)):
        raise InputError("Number every component once (F1, F2, …), or none of them.", "F")
    components = []
    for number, _, tokens in pieces:
        with located("F", number):
            components.append(Formula(parse(tokens), number))
    return components, [heading for _, heading, _ in pieces]


def _components(tokens: list[Token]) -> Iterator[tuple[Heading, list[Token]]]:
    for piece in filter(None, split(tokens, _SEPARATORS)):
        *heads, body = split(piece, ("RELATION",))
        heading = _heading(heads, piece) if heads else Heading()
        if len(body) > 2 and body[0].text == "array":
            body = body[1:]
        inner = body
        while is_bracketed(inner):
            inner = inner[1:-1]
        vector = [part for part in split(inner, _SEPARATORS) if part]
        if len(vector) > 1:
            yield from ((Heading(arguments=heading.arguments), part) for part in vector)
        else:
            _refuse_spaced_vector(body)
            yield heading, body


def _refuse_spaced_vector(tokens: list[Token]) -> None:
    """MATLAB reads [y -x] as two components, and mathematics as one."""
    if not (is_bracketed(tokens) and tokens[0].text == "["):
        return
    for before, sign, after in zip(tokens[1:], tokens[2:], tokens[3:], strict=False):
        if sign.kind == "SIGN" and before.column and sign.column and sign.depth == 1:
            spaced = sign.column > before.column + len(before.text)
            if spaced and after.column == sign.column + 1:
                raise InputError("Put commas between the components.", column=sign.column)


def _heading(heads: list[list[Token]], piece: list[Token]) -> Heading:
    relation = piece[len(heads[0])]
    head = "".join(token.text for token in heads[0])
    named = re.fullmatch(r"[Ff](?:(\d{1,3})|\((\d{1,3})\)|_?([a-z]))?(?:\(([\w,]*)\))?", head)
    if len(heads) > 1 or relation.text != "=" or not named:
        raise InputError(
            f"A component of F is a formula without '{relation.text}'. Conditions go under "
            "constraints, and named formulas under define.",
            column=relation.column,
        )
    number = int(named[1] or named[2]) if named[1] or named[2] else None
    return Heading(number, named[3] or "", tuple((named[4] or "").split(",")))


def read_definitions(lines: Sequence[tuple[int, list[Token]]]) -> list[Formula]:
    pieces = [(number, piece) for number, line in lines for piece in split(line, _SEPARATORS)]
    if len(pieces) > limits.DEFINITIONS:
        raise InputError(
            f"{len(pieces):,} definitions; the limit is {limits.DEFINITIONS:,}.", "define"
        )
    definitions = []
    for number, tokens in pieces:
        with located("define", number):
            if len(tokens) < 2 or tokens[0].kind != "NAME" or tokens[1].text != "=":
                raise InputError("Write name = formula, with a name that is not a function's.")
            definitions.append(Formula(parse(tokens[2:]), number, tokens[0].text))
    return definitions


def read_constraints(
    lines: Sequence[tuple[int, list[Token]]], given: Collection[str], notices: list[str]
) -> list[Chain]:
    """`given` holds the names that are known to be no variables."""
    chains: list[Chain] = []
    total = 0
    for number, tokens in lines:
        with located("constraints", number):
            if any(token.text in ("<", ">") for token in tokens):
                notices.append(
                    f"Constraints, line {number}: S is closed, so < is taken as <= and > as >=."
                )
            for statement in filter(None, split(tokens, ("SEMICOLON",))):
                items = [item for item in split(statement, ("COMMA",)) if item]
                for group in _grouped(items, given):
                    _refuse_run_together([token for item in group for token in item], given)
                    chains.append(_chain(group, number))
                    total += chains[-1].size()
                    if total > limits.CONSTRAINTS:
                        raise InputError(f"There are more than {limits.CONSTRAINTS} constraints.")
    return chains


def _grouped(items: list[list[Token]], given: Collection[str]) -> list[list[list[Token]]]:
    """Sorts what commas separate into constraints: x, y >= 0 is one, x >= 0, y >= 0 is two."""
    if len(items) > limits.CONSTRAINTS:
        raise InputError(f"There are more than {limits.CONSTRAINTS} constraints.")
    groups: list[list[list[Token]]] = []
    for item in items:
        earlier = [token for part in groups[-1] for token in part] if groups else []
        if groups and (not _relations(earlier) or _continues(groups[-1], item, given)):
            groups[-1].append(item)
        else:
            groups.append([item])
    return groups


def _relations(tokens: Sequence[Token]) -> list[str]:
    return [t.text for t in tokens if t.kind in ("RELATION", "IN") and t.depth == 0]


def _is_fixed(tokens: Sequence[Token], given: Collection[str]) -> bool:
    return all(token.kind != "NAME" or token.text in given for token in tokens)


def _continues(group: list[list[Token]], item: list[Token], given: Collection[str]) -> bool:
    """Whether `item` goes on with the list of names that '0 <= x' began."""
    sides = split(group[0], ("RELATION",))
    opened = [relation for part in group for relation in _relations(part)]
    if len(opened) != 1 or len(sides) != 2 or [t.kind for t in sides[1]] != ["NAME"]:
        return False
    head, *bound = split(item, ("RELATION",))
    is_new_name = [t.kind for t in head] == ["NAME"] and head[0].text != sides[1][0].text
    same_way = [r[0] for r in _relations(item)] in ([], [opened[0][0]]) and opened[0] != "="
    if not (_is_fixed(sides[0], given) and is_new_name and same_way):
        return False
    if bound and _is_fixed(head, given) and not _is_fixed(bound[0], given):  # a <= x, b <= y
        return False
    if bound and not _is_fixed(bound[0], given):
        raise InputError(
            f"It is ambiguous whether both bounds apply to '{head[0].text}'. "
            "Put each condition on a line of its own.",
            column=head[0].column,
        )
    return True


def _refuse_run_together(tokens: list[Token], given: Collection[str]) -> None:
    """x >= 0 y >= 0 would otherwise be the chain x >= 0*y >= 0."""
    first, *others = split(tokens, ("RELATION",))
    one_way = not {"<", ">"} <= {relation[0] for relation in _relations(tokens)}
    if one_way and _is_fixed(first, given):
        return
    for before, after in (pair for side in others[:-1] for pair in pairwise(side)):
        begins = after.kind in ("NAME", "FUNCTION", "OPEN", "OPEN_BAR") and after.depth == 0
        if begins and after.after_space and before.kind in ENDS_OPERAND:
            raise InputError(
                "This space is ambiguous. Put a comma between two conditions, or * in a product.",
                column=after.column,
            )


def _chain(items: list[list[Token]], line: int) -> Chain:
    relations = [relation for item in items for relation in _relations(item)]
    if not relations:
        raise InputError("A constraint needs <=, >= or =.")
    sides: list[list[list[Token]]] = [[]]
    for item in items:
        first, *others = split(item, ("RELATION", "IN"))
        sides[-1].append(first)
        sides += [[other] for other in others]
    if "in" in relations:
        interval = sides[-1][0]
        ends = split(interval[1:-1], _SEPARATORS) if is_bracketed(interval) else []
        if len(relations) > 1 or len(ends) != 2 or interval[0].text == "{":
            raise InputError("Write an interval as x in [low, high].")
        sides, relations = [[ends[0]], sides[0], [ends[1]]], ["<=", "<="]
    closed = tuple({"<": "<=", ">": ">="}.get(relation, relation) for relation in relations)
    return Chain(tuple(tuple(map(parse, side)) for side in sides), closed, line)
