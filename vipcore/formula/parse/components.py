"""Reads the lines of F: formulas, vectors, equations and complementarity conditions."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.lex.hints import NO_JUMPS
from vipcore.formula.lex.spelling import canonical_name
from vipcore.formula.lex.tokens import Token, is_bracketed, split
from vipcore.formula.parse.conditions import is_fixed, read_condition
from vipcore.formula.parse.lines import SEPARATORS, Line, Notices, located
from vipcore.formula.parse.statements import Chain, Formula, Heading, is_name, split_loops
from vipcore.formula.tree import vectors
from vipcore.formula.tree.syntax import Tree, parse

_HEADING = re.compile(
    r"[Ff](?:(?P<number>\d{1,3})|\((?P<bracketed>\d{1,3})\)|(?P<index>\[[^\]]+\])"
    r"|_?(?P<subscript>[^\W\d_]\w*))?(?:\((?P<arguments>[\w,]*)\))?"
)
_COMPLEMENTARITY = "Write a complementarity condition as in 0 <= x ⟂ x - y + 1 >= 0."


def read_components(
    lines: Sequence[Line], given: Collection[str], defined: set[str], notices: Notices
) -> tuple[list[Formula], list[Chain]]:
    """The components, and the bounds that lines with ⟂ state.

    `given` holds the names that are known to be no variables, and `defined` the definitions.
    """
    components: list[Formula] = []
    bounds: list[Chain] = []
    taken: set[str] = set()
    pieces = list(_pieces(lines))
    choices = (_candidates(_halves(piece, given), given) for _, piece, _ in pieces)
    claimed = {name for found in choices if len(found) == 1 for name in found.values()}
    for number, piece, loops in pieces:
        with notices.at("F", number):
            if halves := _halves(piece, {*given, *taken}):
                side = _variable_side(halves, {*given, *taken}, claimed, defined | taken)
                component, bound = _complementarity(
                    halves[side], halves[1 - side], number, {*given, *taken}, notices
                )
                if component.partner and component.partner.kind == "name":
                    taken.add(component.partner.text)
                components.append(replace(component, loops=loops))
                bounds += [replace(bound, loops=loops)] if bound else []
            else:
                components += _formulas(piece, number, loops, given)
        if len(components) > limits.VARIABLES:
            raise InputError(
                f"There are too many components; the limit is {limits.VARIABLES}.", "F"
            )
    return components, bounds


def _pieces(lines: Sequence[Line]) -> Iterator[tuple[int, list[Token], tuple[Tree, ...]]]:
    """What commas and semicolons part, each with its line's number and its loops."""
    for number, tokens in lines:
        with located("F", number):
            for statement in filter(None, split(tokens, ("SEMICOLON",))):
                body, loops = split_loops(statement)
                pieces = [piece for piece in split(body, ("COMMA",)) if piece]
                if loops and len(pieces) > 1:
                    raise InputError("Give each formula with a 'for' a line of its own.")
                yield from ((number, piece, loops) for piece in pieces)


def _formulas(
    piece: list[Token], line: int, loops: tuple[Tree, ...], given: Collection[str]
) -> Iterator[Formula]:
    sides = split(piece, ("RELATION",))
    relations = [token for token in piece if token.kind == "RELATION" and not token.depth]
    is_own_function = piece[0].kind == "APPLIED" and len(sides) == 2 and is_fixed(sides[1], given)
    named = _heading(sides[0]) if relations and not is_own_function else None
    sides, heading = sides[bool(named) :], named or Heading()
    if len(sides) > 2 or any(relation.text != "=" for relation in relations):
        raise _relation_error(relations[-1], piece)
    is_equation = len(sides) == 2
    if is_equation and not any(map(_is_zero, sides)):
        tree = vectors.total([parse(side) for side in sides], "+-")
        yield Formula(tree, line, loops=loops, heading=heading, is_equation=True)
        return
    body = sides[0] if _is_zero(sides[-1]) else sides[-1]
    inner = body[:-1] if body and body[-1].kind in ("TRANSPOSE", "PRIME") else body
    is_vector = is_bracketed(inner)
    while is_bracketed(inner) and not any(
        t.kind == "FOR" and t.depth == inner[1].depth for t in inner
    ):
        inner = inner[1:-1]
    vector = [part for part in split(inner, SEPARATORS) if part]
    if is_vector and len(vector) > 1 and not loops and not heading.subscript:
        heading = Heading(arguments=heading.arguments, name=heading.name)
    else:
        _refuse_spaced_vector(body)
        vector = [body]
    for part in vector:
        tree, inner_loops = parse(part), loops
        if (whole := tree.ungrouped()).kind == "loop" and whole.text == "list" and not loops:
            tree, inner_loops = whole.parts[0], whole.parts[1:]  # [x[i] - 1 for i = 1..n]
        yield Formula(tree, line, loops=inner_loops, heading=heading, is_equation=is_equation)


def _is_zero(tokens: list[Token]) -> bool:
    return len(tokens) == 1 and tokens[0].text in ("0", "0.", "0.0")


def _relation_error(relation: Token, piece: list[Token]) -> InputError:
    if relation.text == "=":
        cause = "An equation has two sides. Named formulas go under define."
        return InputError(cause, column=relation.column)
    if any(token.text in ("if", "for") for token in piece):
        advice = NO_JUMPS
    else:
        advice = "Conditions go under constraints, or beside a variable as in 0 <= x ⟂ x - 1 >= 0."
    cause = f"A component of F is a formula without '{relation.text}'. {advice}"
    return InputError(cause, column=relation.column)


def _refuse_spaced_vector(tokens: list[Token]) -> None:
    """MATLAB reads [y -x] as two components, and mathematics as one."""
    if not (is_bracketed(tokens) and tokens[0].text == "["):
        return
    for before, sign, after in zip(tokens[1:], tokens[2:], tokens[3:], strict=False):
        if sign.kind == "SIGN" and before.column and sign.column and sign.depth == 1:
            spaced = sign.column > before.column + len(before.text)
            if spaced and after.column == sign.column + 1:
                raise InputError("Put commas between the components.", column=sign.column)


def _heading(tokens: list[Token]) -> Heading | None:
    named = _HEADING.fullmatch("".join(token.text for token in tokens))
    if not named:
        return None
    number = named["number"] or named["bracketed"]
    arguments = tuple((named["arguments"] or "").split(","))
    inner: list[Token] = []
    if named["index"]:
        inner = tokens[2 : [token.text for token in tokens].index("]")]
    elif tokens[0].kind == "INDEXED":  # F(i)
        inner, arguments = tokens[2:-1], ()
    return Heading(
        int(number) if number else None,
        canonical_name(named["subscript"] or ""),
        arguments,
        tuple(map(parse, split(inner, ("COMMA",)))) if inner else (),
        name=tokens[0].text,
    )


def _halves(tokens: list[Token], given: Collection[str]) -> list[list[Token]]:
    """The two sides of a ⟂, or nothing if there is none."""
    halves = [_with_plain_bounds(half, given) for half in split(tokens, ("PERP",))]
    if len(halves) == 2 and not _candidates(halves, given):
        return [_with_shifted_bound(half, given) for half in halves]
    return halves if len(halves) > 1 else []


def _candidates(halves: list[list[Token]], given: Collection[str]) -> dict[int, str]:
    """The halves that are a variable with its bounds, each with that variable as it is typed."""
    return {
        side: "".join(token.text for token in split(half, ("RELATION",))[place])
        for side, half in enumerate(halves)
        if (place := _variable_place(half, given)) is not None
    }


def _variable_side(
    halves: list[list[Token]], given: Collection[str], claimed: set[str], varying: set[str]
) -> int:
    """In x <= 1 ⟂ λ >= 0 it is the first, unless another line needs x or the bound may vary."""
    if len(halves) != 2 or not all(halves):
        raise InputError(_COMPLEMENTARITY)
    if not (found := _candidates(halves, given)):
        raise InputError(f"One side of ⟂ must be a variable with its bounds. {_COMPLEMENTARITY}")
    return min(
        found, key=lambda s: (found[s] in claimed, any(t.text in varying for t in halves[s]))
    )


def _complementarity(
    bounded: list[Token], other: list[Token], line: int, given: Collection[str], notices: Notices
) -> tuple[Formula, Chain | None]:
    """The component of '0 <= x ⟂ g >= 0', paired with x, and the bound on x."""
    place = _variable_place(bounded, given) or 0
    sides, relations = _comparison(bounded, line, notices)
    others, signs = _comparison(other, line, notices)
    if (
        "=" in relations
        or len(signs) > 1
        or len({*relations}) > 1
        or (len(sides) == 3 and place != 1)
    ):
        raise InputError(_COMPLEMENTARITY)
    left, right = others[0], others[-1]
    is_inequality = bool(signs) and signs[0] != "="
    if signs and len(relations) == 1 + is_inequality:
        raise InputError(
            "Beside ⟂, a variable with one bound goes with an inequality. One with two bounds "
            "goes with a formula alone, or with an equation."
        )
    if is_inequality:
        # F >= 0 holds a variable at its lower bound, and F <= 0 at its upper one.
        is_lower = not relations or (relations[0] == "<=") == (place == 1)
        left, right = (left, right) if (signs[0] == ">=") == is_lower else (right, left)
    elif signs and left.text == "0":
        left, right = right, left
    tree = vectors.total([left, right], "+-") if signs else left
    bound = Chain(tuple((side,) for side in sides), relations, line, section="F")
    needs_bound = is_inequality and not relations
    component = Formula(tree, line, partner=sides[place], needs_bound=needs_bound)
    return component, bound if relations else None


def _with_shifted_bound(half: list[Token], given: Collection[str]) -> list[Token]:
    """g <= u for 0 <= u - g, and x <= b for 0 <= b - x."""
    sides = split(half, ("RELATION",))
    if len(sides) != 2 or not any(map(_is_zero, sides)):
        return half
    terms = sides[_is_zero(sides[0])]
    signs = [token for token in terms if token.kind == "SIGN" and not token.depth]
    if len(signs) != 1:
        return half
    first, second = split(terms, ("SIGN",))
    second = [signs[0]._replace(text="-"), *second] if signs[0].text == "+" else second
    relation = half[len(sides[0])]
    shifted = [*second, relation, *first] if _is_zero(sides[0]) else [*first, relation, *second]
    return half if not first or _variable_place(shifted, given) is None else shifted


def _with_plain_bounds(half: list[Token], given: Collection[str]) -> list[Token]:
    """x for 'x free', and a <= x <= b for 'x in [a, b]'."""
    if len(half) > 1 and half[-1].text == "free" and "free" not in given and is_name(half[:-1]):
        return half[:-1]
    name, *sets = split(half, ("IN",))
    if len(sets) != 1 or not is_bracketed(sets[0]) or sets[0][0].text == "{":
        return half
    inner = [token._replace(depth=token.depth - 1) for token in sets[0][1:-1]]
    if len(ends := split(inner, ("COMMA",))) != 2:
        return half
    low, high = ([] if end and end[-1].text == "inf" else end for end in ends)
    sign = [Token("RELATION", "<=", None, 0)]
    return [*low, *sign * bool(low), *name, *sign * bool(high), *high]


def _variable_place(tokens: list[Token], given: Collection[str]) -> int | None:
    """Which side of the comparison is a variable, if the other sides hold none."""
    sides = split(tokens, ("RELATION",))
    varying = [place for place, side in enumerate(sides) if not is_fixed(side, given)]
    return varying[0] if len(varying) == 1 and is_name(sides[varying[0]]) else None


def _comparison(
    tokens: list[Token], line: int, notices: Notices
) -> tuple[list[Tree], tuple[str, ...]]:
    if len(split(tokens, ("RELATION",))) == 1:
        return [parse(tokens)], ()
    chain = read_condition([tokens], line, notices)
    if not isinstance(chain, Chain) or len(chain.sides) > 3:
        raise InputError(_COMPLEMENTARITY)
    return [side[0] for side in chain.sides], chain.relations
