"""Reads the lines of F: formulas, vectors, equations and complementarity conditions."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.lex.hints import NO_JUMPS
from vipcore.formula.lex.spelling import canonical_name
from vipcore.formula.lex.tokens import Token, is_bracketed, split
from vipcore.formula.parse.conditions import read_condition
from vipcore.formula.parse.lines import SEPARATORS, Line, Notices
from vipcore.formula.parse.statements import Chain, Formula, Heading, is_name, split_loops
from vipcore.formula.tree import vectors
from vipcore.formula.tree.syntax import Tree, parse

_HEADING = re.compile(
    r"[Ff](?:(?P<number>\d{1,3})|\((?P<bracketed>\d{1,3})\)|(?P<index>\[[^\]]+\])"
    r"|_?(?P<subscript>[^\W\d_]\w*))?(?:\((?P<arguments>[\w,]*)\))?"
)
_COMPLEMENTARITY = "Write a complementarity condition as in 0 <= x ⟂ x - y + 1 >= 0."


def read_components(
    lines: Sequence[Line], given: Collection[str], notices: Notices
) -> tuple[list[Formula], list[Chain]]:
    """The components, and the bounds that lines with ⟂ state.

    `given` holds the names that are known to be no variables.
    """
    components: list[Formula] = []
    bounds: list[Chain] = []
    taken: set[str] = set()
    for number, tokens in lines:
        with notices.at("F", number):
            for statement in filter(None, split(tokens, ("SEMICOLON",))):
                body, loops = split_loops(statement)
                pieces = [piece for piece in split(body, ("COMMA",)) if piece]
                if loops and len(pieces) > 1:
                    raise InputError("Give each formula with a 'for' a line of its own.")
                for piece in pieces:
                    if any(token.kind == "PERP" for token in piece):
                        component, bound = _complementarity(
                            piece, number, {*given, *taken}, notices
                        )
                        if component.partner and component.partner.kind == "name":
                            taken.add(component.partner.text)
                        components.append(replace(component, loops=loops))
                        bounds += [replace(bound, loops=loops)] if bound else []
                    else:
                        components += _formulas(piece, number, loops)
        if len(components) > limits.VARIABLES:
            raise InputError(
                f"There are too many components; the limit is {limits.VARIABLES}.", "F"
            )
    return components, bounds


def _formulas(piece: list[Token], line: int, loops: tuple[Tree, ...]) -> Iterator[Formula]:
    sides = split(piece, ("RELATION",))
    relations = [token for token in piece if token.kind == "RELATION" and not token.depth]
    heading = _heading(sides[0]) if relations else None
    is_own_function = piece[0].kind == "APPLIED" and len(sides) == 2 and _is_zero(sides[1])
    if heading and not is_own_function:
        sides = sides[1:]
    is_equation = len(sides) == 2 and any(map(_is_zero, sides))
    if is_equation:
        sides = sides[:1] if _is_zero(sides[1]) else sides[1:]
    if len(sides) > 1 or any(relation.text != "=" for relation in relations):
        raise _relation_error(relations[-1], piece)
    body, heading = sides[0], Heading() if is_own_function else heading or Heading()
    if len(body) > 2 and body[0].text == "array":
        body = body[1:]
    inner = body[:-1] if body and body[-1].kind in ("TRANSPOSE", "PRIME") else body
    is_vector = is_bracketed(inner)
    while is_bracketed(inner) and not any(
        t.kind == "FOR" and t.depth == inner[1].depth for t in inner
    ):
        inner = inner[1:-1]
    vector = [part for part in split(inner, SEPARATORS) if part]
    if is_vector and len(vector) > 1 and not loops and not heading.subscript:
        heading = Heading(arguments=heading.arguments)
    else:
        _refuse_spaced_vector(body)
        vector = [body]
    for part in vector:
        yield Formula(parse(part), line, loops=loops, heading=heading, is_equation=is_equation)


def _is_zero(tokens: list[Token]) -> bool:
    return len(tokens) == 1 and tokens[0].text in ("0", "0.", "0.0")


def _relation_error(relation: Token, piece: list[Token]) -> InputError:
    if relation.text == "=":
        advice = (
            "For an equation, move every term to the left of '= 0'. Named formulas go under define."
        )
    elif any(token.text in ("if", "for") for token in piece):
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
    index = None
    if named["index"]:
        index = parse(tokens[2 : [token.text for token in tokens].index("]")])
    elif tokens[0].kind == "INDEXED":  # F(i)
        index, arguments = parse(tokens[1:]), ()
    subscript = canonical_name(named["subscript"] or "")
    return Heading(int(number) if number else None, subscript, arguments, index)


def _complementarity(
    tokens: list[Token], line: int, given: Collection[str], notices: Notices
) -> tuple[Formula, Chain | None]:
    """The component of '0 <= x ⟂ g >= 0', paired with x, and the bound on x."""
    halves = [_with_plain_bounds(half, given) for half in split(tokens, ("PERP",))]
    if len(halves) != 2 or not all(halves):
        raise InputError(_COMPLEMENTARITY)
    places = [_variable_place(half, given) for half in halves]
    if places[0] is None:
        halves.reverse()
        places.reverse()
    if (place := places[0]) is None:
        raise InputError(f"One side of ⟂ must be a variable with its bounds. {_COMPLEMENTARITY}")
    (sides, relations), (others, signs) = (_comparison(half, line, notices) for half in halves)
    if (
        "=" in relations
        or len(signs) > 1
        or len({*relations}) > 1
        or (len(sides) == 3 and place != 1)
    ):
        raise InputError(_COMPLEMENTARITY)
    left, right = others[0], others[-1]
    if signs and (signs[0] == "=") == (len(relations) == 1):
        raise InputError(
            "Beside ⟂, a variable with one bound goes with an inequality. One with two bounds "
            "or none goes with a formula alone, or with an equation."
        )
    if signs and signs[0] != "=":
        # F >= 0 holds a variable at its lower bound, and F <= 0 at its upper one.
        is_lower = (relations[0] == "<=") == (place == 1)
        left, right = (left, right) if (signs[0] == ">=") == is_lower else (right, left)
    elif signs and left.text == "0":
        left, right = right, left
    tree = vectors.total([left, right], "+-") if signs else left
    bound = Chain(tuple((side,) for side in sides), relations, line, section="F")
    return Formula(tree, line, partner=sides[place]), bound if relations else None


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
    varying = [
        place
        for place, side in enumerate(sides)
        if any(token.kind in ("NAME", "INDEXED") and token.text not in given for token in side)
    ]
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
