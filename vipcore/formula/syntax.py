"""The grammar of a formula, and the tree that it gives. Nothing here evaluates text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import lark

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.tokens import Token

_GRAMMAR = """
?start: sum
sum: product (SIGN product)*
product: signed ((TIMES | OVER) signed)*
?signed: SIGN signed -> sign | juxtaposed
juxtaposed: power+
?power: atom | atom POWER exponent -> raised
    | FUNCTION bare -> bare_call | FUNCTION POWER numeral arguments -> raised_call
?exponent: SIGN exponent -> sign | power
?bare: simple | simple POWER exponent -> raised | FUNCTION arguments -> call
?simple: NUMBER -> number | NAME -> name | OPEN_BAR sum CLOSE_BAR -> bars
?numeral: NUMBER -> number | OPEN NUMBER CLOSE -> bracketed_number
?atom: simple | OPEN sum CLOSE -> group | FUNCTION arguments -> call
arguments: OPEN sum (COMMA sum)* CLOSE
%declare NUMBER NAME FUNCTION OPEN CLOSE OPEN_BAR CLOSE_BAR COMMA SIGN TIMES OVER POWER
"""
_AMBIGUOUS_EXPONENT = "It is ambiguous how far this exponent reaches. Put it in brackets."


@dataclass(frozen=True, slots=True)
class Tree:
    """A formula as it was written.

    `kind` is number, name, group, negate, power, call, bare_call (sin x), juxtaposed (2x), sum or
    product. In the last two, `text` holds the operator that stands before each part.
    """

    kind: str
    text: str = ""
    parts: tuple["Tree", ...] = ()
    column: int | None = None
    height: int = 0

    def walk(self) -> Iterator["Tree"]:
        pending = [self]
        while pending:
            tree = pending.pop()
            yield tree
            pending.extend(reversed(tree.parts))


def branch(kind: str, text: str, parts: Sequence[Tree]) -> Tree:
    height = 1 + max(part.height for part in parts)
    if height > 3 * limits.NESTING:
        raise InputError(f"The formula is nested more than {limits.NESTING} deep.")
    return Tree(kind, text, tuple(parts), parts[0].column, height)


class _Builder(lark.Transformer):
    def number(self, items: list[Any]) -> Tree:
        return Tree("number", str(items[0]), column=items[0].column)

    def bracketed_number(self, items: list[Any]) -> Tree:
        return self.number(items[1:])

    def name(self, items: list[Any]) -> Tree:
        return Tree("name", str(items[0]), column=items[0].column)

    def group(self, items: list[Any]) -> Tree:
        return branch("group", str(items[0]), [items[1]])

    def bars(self, items: list[Any]) -> Tree:
        return branch("call", "abs", [items[1]])

    def sign(self, items: list[Any]) -> Tree:
        return branch("negate", "", [items[1]]) if items[0] == "-" else items[1]

    def raised(self, items: list[Any]) -> Tree:
        return branch("power", "", items[::2])

    def arguments(self, items: list[Any]) -> list[Tree]:
        return items[1::2]

    def call(self, items: list[Any]) -> Tree:
        name, arguments = items
        if (name in ("min", "max")) != (len(arguments) > 1):
            wanted = "two or more arguments" if len(arguments) == 1 else "one argument"
            raise InputError(f"{name} takes {wanted}.", column=name.column)
        return branch("call", str(name), arguments)

    def bare_call(self, items: list[Any]) -> Tree:
        return branch("bare_call", str(items[0]), self.call([items[0], items[1:]]).parts)

    def raised_call(self, items: list[Any]) -> Tree:
        return branch("power", "", [self.call([items[0], items[3]]), items[2]])

    def juxtaposed(self, items: list[Tree]) -> Tree:
        for left, right in zip(items, items[1:], strict=False):  # noqa: RUF007
            if left.kind == "bare_call" and right.kind not in ("call", "bare_call"):
                raise InputError(
                    f"It is ambiguous how far {left.text} reaches. Put its argument in brackets.",
                    column=left.column,
                )
            if _numeric_exponent(left) and left.parts[0].text == "e":
                raise InputError(_AMBIGUOUS_EXPONENT, column=left.column)
            if (right.parts[0] if right.kind == "power" else right).kind == "number":
                raise InputError("An operator is missing before this number.", column=right.column)
        return items[0] if len(items) == 1 else branch("juxtaposed", "", items)

    def sum(self, items: list[Any]) -> Tree:
        return _chain("sum", "+", items)

    def product(self, items: list[Any]) -> Tree:
        for left, operator in zip(items[::2], items[1::2], strict=False):
            last = left.parts[-1] if left.kind in ("juxtaposed", "negate") else left
            if operator == "/" and last.kind == "power" and last.parts[1].text == "1":
                raise InputError(_AMBIGUOUS_EXPONENT, column=last.column)
        return _chain("product", "*", items)


def _numeric_exponent(tree: Tree) -> bool:
    """Whether it is a power such as e^2 or e^-2, with no brackets to end the exponent."""
    if tree.kind != "power":
        return False
    exponent = tree.parts[1]
    return (exponent.parts[0] if exponent.kind == "negate" else exponent).kind == "number"


def _chain(kind: str, first_operator: str, items: list[Any]) -> Tree:
    if len(items) == 1:
        return items[0]
    return branch(kind, first_operator + "".join(items[1::2]), items[::2])


class _Tokens(lark.lexer.Lexer):
    """Hands Lark the tokens that were cut already."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, tokens: Any) -> Iterator[lark.Token]:  # type: ignore[override]
        for token in tokens:
            yield lark.Token(token.kind, token.text, column=token.column)


_PARSER = lark.Lark(_GRAMMAR, parser="lalr", lexer=_Tokens, transformer=_Builder())


def parse(tokens: Sequence[Token]) -> Tree:
    if not tokens:
        raise InputError("A formula is missing.")
    try:
        tree: Any = _PARSER.parse(tokens)
    except lark.UnexpectedToken as error:
        if error.token.type == "$END":
            cause = f"Something is missing after '{tokens[-1].text}'."
            raise InputError(cause, column=tokens[-1].column) from None
        raise InputError(
            f"'{error.token}' was not expected here.", column=error.token.column
        ) from None
    return tree
