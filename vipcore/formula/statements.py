"""Reads whole lines: components of F, definitions and constraints."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise, product

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.syntax import Tree, parse
from vipcore.formula.tokens import Token, is_bracketed, split, tokenise

_SEPARATORS = ("COMMA", "SEMICOLON")


@dataclass(frozen=True)
class Formula:
    """A component of F, or with a name a definition."""

    tree: Tree
    line: int
    name: str = ""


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


def read_components(lines: Sequence[tuple[int, list[Token]]]) -> list[Formula]:
    pieces = []
    for number, tokens in lines:
        with located("F", number):
            pieces += [(number, *piece) for piece in _components(tokens)]
    if len(pieces) > limits.VARIABLES:
        raise InputError(f"{len(pieces):,} components; the limit is {limits.VARIABLES}.", "F")
    labels = [label for _, label, _ in pieces]
    if None not in labels and len(set(labels)) == len(labels):
        pieces.sort(key=lambda piece: piece[1] or 0)
    elif any(label not in (None, place) for place, label in enumerate(labels, 1)):
        raise InputError("Number every component once (F1, F2, …), or none of them.", "F")
    components = []
    for number, _, tokens in pieces:
        with located("F", number):
            components.append(Formula(parse(tokens), number))
    return components


def _components(tokens: list[Token]) -> Iterator[tuple[int | None, list[Token]]]:
    """Each component on a line, with the number in its 'F2 =' if it has one."""
    for piece in filter(None, split(tokens, _SEPARATORS)):
        *heads, body = split(piece, ("RELATION",))
        label = _label(heads, piece) if heads else None
        if len(body) > 2 and body[0].text == "array":
            body = body[1:]
        inner = body
        while is_bracketed(inner):
            inner = inner[1:-1]
        vector = [part for part in split(inner, _SEPARATORS) if part]
        if len(vector) > 1:
            yield from ((None, part) for part in vector)
        else:
            _refuse_spaced_vector(body)
            yield label, body


def _refuse_spaced_vector(tokens: list[Token]) -> None:
    """MATLAB reads [y -x] as two components, and mathematics as one."""
    if not (is_bracketed(tokens) and tokens[0].text == "["):
        return
    for before, sign, after in zip(tokens[1:], tokens[2:], tokens[3:], strict=False):
        if sign.kind == "SIGN" and before.column and sign.column and sign.depth == 1:
            spaced = sign.column > before.column + len(before.text)
            if spaced and after.column == sign.column + 1:
                raise InputError("Put commas between the components.", column=sign.column)


def _label(heads: list[list[Token]], piece: list[Token]) -> int | None:
    relation = piece[len(heads[0])]
    head = "".join(token.text for token in heads[0])
    named = re.fullmatch(r"[Ff](?:(\d{1,3})|\((\d{1,3})\)|_?[a-z])?(?:\([\w,]*\))?", head)
    if len(heads) > 1 or relation.text != "=" or not named:
        raise InputError(
            f"A component of F is a formula without '{relation.text}'. Conditions go under "
            "constraints, and named formulas under define.",
            column=relation.column,
        )
    return int(named[1] or named[2]) if named[1] or named[2] else None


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


def read_constraints(lines: Sequence[tuple[int, list[Token]]], notices: list[str]) -> list[Chain]:
    chains: list[Chain] = []
    total = 0
    for number, tokens in lines:
        with located("constraints", number):
            if any(token.text in ("<", ">") for token in tokens):
                notices.append(
                    f"Constraints, line {number}: S is closed, so < is taken as <= and > as >=."
                )
            for statement in filter(None, split(tokens, ("SEMICOLON",))):
                for group in _grouped([item for item in split(statement, ("COMMA",)) if item]):
                    chains.append(_chain(group, number))
                    total += chains[-1].size()
                    if total > limits.CONSTRAINTS:
                        raise InputError(f"There are more than {limits.CONSTRAINTS} constraints.")
    return chains


def _grouped(items: list[list[Token]]) -> list[list[list[Token]]]:
    """Sorts what commas separate into constraints: x, y >= 0 is one, x >= 0, y >= 0 is two."""
    if len(items) > limits.CONSTRAINTS:
        raise InputError(f"There are more than {limits.CONSTRAINTS} constraints.")
    groups: list[list[list[Token]]] = []
    for item in items:
        earlier = [token for part in groups[-1] for token in part] if groups else []
        if groups and (not _relations(earlier) or _continues(groups[-1], item)):
            groups[-1].append(item)
        else:
            groups.append([item])
    return groups


def _relations(tokens: Sequence[Token]) -> list[str]:
    return [t.text for t in tokens if t.kind in ("RELATION", "IN") and t.depth == 0]


def _continues(group: list[list[Token]], item: list[Token]) -> bool:
    """Whether `item` goes on with the list of names that '0 <= x' began."""
    sides = split(group[0], ("RELATION",))
    opened = [relation for part in group for relation in _relations(part)]
    if len(opened) != 1 or len(sides) != 2 or [t.kind for t in sides[1]] != ["NAME"]:
        return False
    bound_is_number = all(t.kind != "NAME" or t.text in ("pi", "inf") for t in sides[0])
    starts_with_name = [t.kind for t in split(item, ("RELATION",))[0]] == ["NAME"]
    same_way = [r[0] for r in _relations(item)] in ([], [opened[0][0]])
    return bound_is_number and starts_with_name and same_way and (opened[0] != "=")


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
