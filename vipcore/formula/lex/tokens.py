"""Cuts a line into tokens and checks its brackets, bars and commas."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from vipcore import limits
from vipcore.caching import cached_if_short
from vipcore.errors import InputError
from vipcore.formula.graph import operations
from vipcore.formula.lex.hints import stray_sign
from vipcore.formula.lex.spelling import canonical_name, joined_names, plain

FUNCTIONS = {name: op.name for name, op in operations.FUNCTIONS.items() if op.reserved}
_PATTERN = re.compile(
    r"(?P<NUMBER>(?:[0-9]+(?:\.(?![.*^])[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<RANGE>\.\.\.?|:(?!=))|(?P<NAME>in\b|[^\W\d]\w*(?:\[\s*[0-9]+\s*\])?(?:'|\.(?=\())?)"
    r"|(?P<RELATION>\.?(?:<=|>=|==)|=<|=>|:=|\.?[<>=])|(?P<OPEN>[(\[{])|(?P<CLOSE>[)\]}])"
    r"|(?P<BAR>[|‖])|(?P<COMMA>,)|(?P<SEMICOLON>;|&&?)|(?P<SIGN>\.?[-+])|(?P<TIMES>\.?\*|@)"
    r"|(?P<OVER>\.?/)|(?P<POWER>\.?\^)|(?P<UNEQUAL>[!~]=)|(?P<PERP>⟂)|(?P<BIG>[∑∏⋁⋀])"
    r"|(?P<TRANSPOSE>⊤)|(?P<POSITIVE>⁺)|(?P<ENTRY>↓)|(?P<PRIME>(?<=[)\]])')|(?P<OTHER>\S)"
)
_SYNONYMS = {"=<": "<=", "=>": ">=", "==": "=", ":=": "=", "~=": "!=", "./": "/", ".*": "∘"}
_KEYWORDS = {"in": "IN", "and": "SEMICOLON"}
_PARTNER = {"(": ")", "[": "]", "{": "}", "|": "|", "‖": "‖"}
ENDS_OPERAND = ("NUMBER", "NAME", "CLOSE", "CLOSE_BAR", "TRANSPOSE", "POSITIVE", "PRIME")
BEGINS_OPERAND = ("NAME", "NUMBER", "FUNCTION", "OPEN", "OPEN_BAR")


class Token(NamedTuple):
    """A number, a name or a sign. `kind` is its terminal in the grammar of `syntax`."""

    kind: str
    text: str
    column: int | None  # None where the line was rewritten, and columns would mislead
    depth: int  # brackets around it; a bracket counts as outside itself
    after_space: bool = False
    joined: str = ""  # xk for xₖ: its name where the subscript turns out to be no index
    may_be_row: bool = False  # a [ in a line whose spaces are as typed, and so may part entries


_NOTHING = Token("", "", None, 0)


@dataclass
class _Group:
    """An open bracket. In a pair, such as max(0,1) or in [0,1], a comma between digits is clear."""

    opener: Token | None
    is_pair: bool = False
    is_interval: bool = False
    is_index: bool = False
    only_numbers: bool = True
    commas: int = 0
    tight: list[tuple[str, int | None]] = field(default_factory=list)

    def check_commas(self) -> None:
        is_square = self.opener is not None and self.opener.text == "["
        is_list = self.opener and self.only_numbers and (is_square or self.commas > 1)
        if self.tight and not (is_list or self.is_index or (self.is_pair and self.commas == 1)):
            text, column = self.tight[0]
            raise InputError(
                f"'{text}' is ambiguous. Write {text.replace(',', '.')} for a decimal, "
                "or put a space after the comma for two values.",
                column=column,
            )


def tokenise(line: str) -> list[Token]:
    """The tokens of one line in any supported spelling, with every bracket matched."""
    return list(_tokens(line))


@cached_if_short
def _tokens(line: str) -> tuple[Token, ...]:
    text = plain(line)
    tokens: list[Token] = []
    groups = [_Group(None)]
    verbatim = line.replace("**", "^").startswith(text) and "**" not in line
    has_typed_spaces = not re.search(r"[\\π√∛]", line)
    for match in _PATTERN.finditer(text):
        token = _classified(match, match.start() + 1 if verbatim else None, len(groups) - 1)
        previous = tokens[-1] if tokens else _NOTHING
        group = groups[-1]
        group.only_numbers &= token.kind in ("NUMBER", "SIGN", "COMMA", "SEMICOLON", "CLOSE")
        if token.kind == "BAR":
            is_open = group.opener and group.opener.text == token.text
            closes = is_open and previous.kind in ENDS_OPERAND
            token = token._replace(kind="CLOSE_BAR" if closes else "OPEN_BAR")
        elif token.text[0] == "_" and previous.kind in ENDS_OPERAND:
            token = _subscript(previous, token)
        elif token.text == "[" and re.fullmatch(r"\w\[-?\d{1,9}\]|\]\[\d{1,9}\]", _near(match)):
            _refuse_index(previous, _near(match)[1:])
        if token.kind in ("OPEN", "OPEN_BAR"):
            if len(groups) > limits.NESTING:
                raise InputError(f"Brackets are nested more than {limits.NESTING} deep.")
            is_interval = previous.kind == "IN"
            is_pair = is_interval or previous.text in ("min", "max")
            follows_name = previous.kind in ("NAME", "ENTRY") and not token.after_space
            is_index = token.text in ("[", "(") and follows_name
            groups.append(_Group(token, is_pair, is_interval, is_index))
            if token.text == "[":
                token = token._replace(may_be_row=has_typed_spaces)
        elif token.kind in ("CLOSE", "CLOSE_BAR"):
            _close(groups.pop(), token)
            token = token._replace(depth=token.depth - 1)
        elif token.kind == "COMMA":
            group.commas += 1
            digits = re.match(r",[0-9]+", text[match.start() : match.start() + 20])
            if digits and previous.kind == "NUMBER" and text[match.start() - 1].isdigit():
                group.tight.append((previous.text + digits[0], token.column))
        elif token.kind == "NUMBER" and previous.kind == "POWER":
            _check_exponent(tokens[-3:], token)
        tokens.append(token)
    if opener := groups[-1].opener:
        raise InputError(f"This '{opener.text}' is never closed.", column=opener.column)
    groups[0].check_commas()
    if joined := joined_names(line):
        tokens = [token._replace(joined=joined.get(token.text, "")) for token in tokens]
    return tuple(tokens)


def _near(bracket: re.Match[str]) -> str:
    """The character before an opening bracket, and a short stretch up to the closing one."""
    start = bracket.start()
    return bracket.string[max(start - 1, 0) : bracket.string.find("]", start, start + 12) + 1]


def _refuse_index(previous: Token, index: str) -> None:
    if previous.kind in ("NAME", "NUMBER"):
        raise InputError(
            f"'{index}' could be an index or a factor. Indices count up from 1, as in x[1] or "
            "x[1, 2]. Use * for a product."
        )


def _subscript(previous: Token, token: Token) -> Token:
    """An underscore that follows no name: that of a norm, or a fault."""
    if previous.kind == "CLOSE_BAR" and token.text == "_":
        return token._replace(kind="UNDER")
    if token.after_space and token.text.strip("_0123456789"):
        return token
    raise InputError(
        "A subscript must follow its name directly. x^2_1 could be a square or a label: "
        "write x_1^2 for the square, or x[2, 1] for two indices.",
        column=token.column,
    )


def split(tokens: Sequence[Token], kinds: Collection[str]) -> list[list[Token]]:
    """The pieces between the outermost separators of the given kinds."""
    depth = min([token.depth for token in tokens], default=0)
    pieces: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind in kinds and token.depth == depth:
            pieces.append([])
        else:
            pieces[-1].append(token)
    return pieces


def is_bracketed(tokens: Sequence[Token]) -> bool:
    """Whether one pair of brackets holds all of the tokens."""
    return (
        len(tokens) > 1
        and tokens[0].kind == "OPEN"
        and all(token.depth > tokens[0].depth for token in tokens[1:-1])
    )


def triples(tokens: list[Token]) -> Iterator[tuple[Token, Token, Token]]:
    """Each token between its neighbours."""
    return zip([_NOTHING, *tokens], tokens, [*tokens[1:], _NOTHING], strict=False)


def inside(tokens: list[Token], opener: int) -> list[Token]:
    """The tokens within the bracket that opens at that place."""
    end = opener + 1
    while tokens[end].depth > tokens[opener].depth:
        end += 1
    return tokens[opener + 1 : end]


def _classified(match: re.Match[str], column: int | None, depth: int) -> Token:
    kind, text = str(match.lastgroup), match[0]
    if kind == "OTHER":
        raise stray_sign(text, match.string[match.end() :], column)
    if kind in ("NAME", "SIGN", "RELATION"):
        text = text.strip(".")  # Julia's exp.(x), .+ and .<=
    if kind == "NAME":
        text = re.sub(r"[\[\]\s]", "", text) if "[" in text else text
        if len(text) > limits.NAME_LENGTH:
            raise InputError(f"A name is longer than {limits.NAME_LENGTH} letters.", column=column)
        text = canonical_name(text)
        if text.lower() in FUNCTIONS:
            kind, text = "FUNCTION", FUNCTIONS[text.lower()]
        kind = _KEYWORDS.get(text, kind)
    after_space = match.string[match.start() - 1 : match.start()].isspace()
    return Token(kind, _SYNONYMS.get(text, text), column, depth, after_space)


def _check_exponent(before: list[Token], exponent: Token) -> None:
    """Refuses x^2000 and 9^9^9 at once. Others wait for the parser, which is slow on long text."""
    size = float(exponent.text)
    is_tower = [token.kind for token in before] == ["POWER", "NUMBER", "POWER"]
    if size > limits.EXPONENT or (
        is_tower and max(float(before[1].text), 1) > 1.001 * limits.EXPONENT ** (1 / max(size, 1))
    ):
        raise exponent_error(exponent.column)


def exponent_error(column: int | None) -> InputError:
    return InputError(f"An exponent is larger than the limit, {limits.EXPONENT:,}.", column=column)


def _close(group: _Group, closer: Token) -> None:
    if group.opener is None:
        raise InputError(f"This '{closer.text}' closes nothing.", column=closer.column)
    if _PARTNER[group.opener.text] != closer.text and not group.is_interval:
        raise InputError(
            f"'{group.opener.text}' is closed by '{closer.text}'.", column=closer.column
        )
    group.check_commas()
