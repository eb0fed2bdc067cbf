"""Finds the indices that are spelt without square brackets: x_i, a_ijx_j, xi and x(1)."""

import re
from collections.abc import Collection, Iterator, Sequence

from vipcore.formula.lex.spelling import GREEK, canonical_name
from vipcore.formula.lex.tokens import Token

Pieces = list[tuple[str, list[str]]]  # each family's name, with its indices
_NUMBERED = r"[^\W\d_]+(?:_?\d+)?"


def subscripted(name: str, indices: Collection[str]) -> Pieces:
    """[('a', ['i', 'j']), ('x', ['j'])] for a_ijx_j, if its subscripts are indices."""
    if "_" not in name or not indices:
        return []
    index = "|".join(map(re.escape, sorted(indices, key=len, reverse=True)))
    piece = rf"([^\W_]+?)_((?:{index}|\d){{1,2}})"
    if not re.fullmatch(f"(?:{piece}){{1,4}}", name):
        return []
    pieces = [(stem, re.findall(rf"{index}|\d+", run)) for stem, run in re.findall(piece, name)]
    has_index = any(not letter.isdigit() for _, letters in pieces for letter in letters)
    return pieces if has_index else []


def glued_index(name: str, indices: Collection[str]) -> Pieces:
    """[('x', ['i'])] for xi. The Greek letters pi, phi, chi and psi stay what they are."""
    is_glued = 2 <= len(name) <= 3 and name[1] in indices and name[-1] in indices and name != "pi"
    return [(name[0], list(name[1:]))] if is_glued else []


def glued_entries(name: str, indices: Collection[str]) -> Pieces:
    """[('c', ['i']), ('x', ['i'])] for cixi, and [('ax', ['i'])] for axi."""
    letters = "".join(index for index in indices if len(index) == 1)
    found = re.findall(rf"([^\W\d_{letters}]+)([{letters}]{{1,2}})", name) if letters else []
    is_whole = "".join(stem + run for stem, run in found) == name
    return [(stem, list(run)) for stem, run in found] if is_whole else []


def is_symbol(name: str) -> bool:
    """Whether the name is one letter, Latin or Greek, perhaps with a number."""
    stem = name.rstrip("0123456789")
    return (len(stem) == 1 and stem.isalpha()) or stem in GREEK.values()


def numbered_factors(name: str) -> list[str]:
    """['c1', 'x1'] for c_1x_1 or c1x1, if the name is symbols of which a number ends each."""
    pieces = re.findall(_NUMBERED, name)
    found = [canonical_name(piece) for piece in pieces]
    return (
        found if "".join(pieces) == name and len(found) > 1 and all(map(is_symbol, found)) else []
    )


def numbers_in_brackets(tokens: list[Token]) -> Iterator[int]:
    """The place of each name that a whole number in round brackets follows, as in x(1)."""
    for place, token in enumerate(tokens[:-3]):
        if token.kind == "NAME" and tokens[place + 1].text == "(" and tokens[place + 3].text == ")":
            yield from [place] * (tokens[place + 2].text.isdigit() and "'" not in token.text)


def is_exponent(tokens: list[Token], place: int) -> bool:
    """Whether the token at that place follows ^ or ^-."""
    kinds = [token.kind for token in tokens[max(place - 2, 0) : place]]
    return kinds[-1:] == ["POWER"] or kinds == ["POWER", "SIGN"]


def as_names(origin: Token, texts: Sequence[str]) -> list[Token]:
    """A token for each of the names into which `origin` is cut."""
    return [Token("NAME", canonical_name(text), origin.column, origin.depth) for text in texts]


def as_indexed(origin: Token, stem: str, indices: Sequence[str]) -> list[Token]:
    """The tokens of stem[i, j], in the place of `origin`."""
    column, depth = origin.column, origin.depth
    tokens = [origin._replace(kind="INDEXED", text=stem), Token("OPEN", "[", column, depth)]
    for index in indices:
        tokens.append(Token("NUMBER" if index.isdigit() else "NAME", index, column, depth + 1))
        tokens.append(Token("COMMA", ",", column, depth + 1))
    return [*tokens[:-1], Token("CLOSE", "]", column, depth)]
