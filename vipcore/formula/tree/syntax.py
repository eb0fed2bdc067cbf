"""The grammar of a formula, and the tree that it gives. Nothing here evaluates text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import is_
from typing import Any

import lark

from vipcore import limits
from vipcore.caching import cached_if_short
from vipcore.errors import InputError
from vipcore.formula.lex.hints import GRADIENT, NO_JUMPS
from vipcore.formula.lex.tokens import Token

_GRAMMAR = """
?start: sum | loops
?sum: product (SIGN product)*
?product: signed ((TIMES | OVER) signed)*
?signed: SIGN signed -> sign | juxtaposed
?juxtaposed: power+
?power: marked | marked POWER exponent -> raised
    | FUNCTION bare -> bare_call | FUNCTION POWER numeral arguments -> raised_call
    | FUNCTION POWER numeral bare -> raised_call
    | BIG OPEN loops? CLOSE product -> big_sign
?marked: atom | marked TRANSPOSE -> transposed | marked POSITIVE -> positive_part
    | marked PRIME -> primed | marked ENTRY arguments -> entry
?exponent: SIGN exponent -> sign | power
?bare: simple | simple POWER exponent -> raised | FUNCTION arguments -> call
?simple: NUMBER -> number | NAME -> name | INDEXED arguments -> index
    | OPEN_BAR sum CLOSE_BAR -> bars | OPEN_BAR sum CLOSE_BAR UNDER OPEN sum CLOSE -> bars
?numeral: NUMBER -> number | OPEN NUMBER CLOSE -> bracketed_number
?atom: simple | OPEN sum ((COMMA | SEMICOLON) sum)* SEMICOLON? CLOSE -> brackets
    | OPEN sum loops CLOSE -> comprehension | FUNCTION arguments -> call
    | APPLIED arguments -> applied
arguments: OPEN sum (COMMA sum)* CLOSE | OPEN sum loops CLOSE
loops: FOR clause ((COMMA | FOR) clause)*
clause: sum | sum (RELATION | UNEQUAL) sum (RELATION sum)? | sum (RELATION | IN) sum RANGE sum
    | sum IN sum | sum (RELATION | IN) OPEN sum RANGE sum CLOSE
%declare NUMBER NAME FUNCTION OPEN CLOSE OPEN_BAR CLOSE_BAR COMMA SIGN TIMES OVER POWER ENTRY
%declare SEMICOLON INDEXED APPLIED TRANSPOSE POSITIVE PRIME UNDER BIG FOR IN RANGE RELATION UNEQUAL
"""
_AMBIGUOUS_EXPONENT = "It is ambiguous how far this exponent reaches. Put it in brackets."
_RANGE_HINT = "Write a range as in 'for i = 1..n'."
_MOST_CLAUSES = 12
VECTOR_FUNCTIONS = ("sum", "prod", "dot", "norm", "grad")


@dataclass(frozen=True, slots=True)
class Tree:
    """A formula as it was written.

    These kinds make a scalar formula:

    | kind | `text` | `parts` |
    | --- | --- | --- |
    | number, name, constant | itself | |
    | group, negate | the opening bracket | the inside |
    | power | "." for .^ | base, exponent |
    | call, bare_call (sin x) | the operation | its arguments |
    | juxtaposed (2x) | | the factors |
    | gradient | | a formula, and the variable to differentiate it by |
    | sum, product | the operator before each part: + -, or * / @ and ∘ for .* | the parts |

    `expansion` rewrites the others in terms of those:

    | kind | `text` | `parts` |
    | --- | --- | --- |
    | index, apply | the family, or the user's function | the indices, or the arguments |
    | list | "," or ";" | the entries, or the rows |
    | entry | | a vector or a matrix, and then the indices |
    | transpose, norm | "'" for a prime | the vector, and then the p of a norm if it is given |
    | reduce | sum, prod or dot | the vectors |
    | loop | sum, prod, min, max or list | the formula, and then its ranges and filters |
    | range | the index | its first and last value, a list of values, or nothing if implied |
    | filter | a relation | its two sides |

    `size` counts the trees in this one, a shared one as often as it occurs. `bracket` is
    the one that opens a list, or "|" for an abs that was written with bars.
    """

    kind: str
    text: str = ""
    parts: tuple["Tree", ...] = ()
    column: int | None = None
    height: int = 0
    size: int = 1
    bracket: str = ""

    def walk(self) -> Iterator["Tree"]:
        """This tree and all within it, in the order of writing. A shared one comes once."""
        pending, seen = [self], set()
        while pending:
            tree = pending.pop()
            if id(tree) not in seen:
                seen.add(id(tree))
                yield tree
                pending += tree.parts[::-1]

    def with_parts(self, parts: Sequence["Tree"]) -> "Tree":
        if all(map(is_, parts, self.parts)):
            return self
        return branch(self.kind, self.text, parts, self.column, self.bracket)

    def ungrouped(self) -> "Tree":
        """The tree without the brackets around it."""
        tree = self
        while tree.kind == "group":
            tree = tree.parts[0]
        return tree


def branch(
    kind: str, text: str, parts: Sequence[Tree], column: int | None = None, bracket: str = ""
) -> Tree:
    """A tree with parts. It stands in the column of its first part unless one is given."""
    height, size = 1, 1
    for part in parts:
        height, size = max(height, part.height + 1), size + part.size
    if height > 3 * limits.NESTING:
        raise InputError(f"The formula is nested more than {limits.NESTING} deep.")
    return Tree(kind, text, tuple(parts), column or parts[0].column, height, size, bracket)


class _Builder(lark.Transformer):
    def number(self, items: list[Any]) -> Tree:
        return Tree("number", str(items[0]), column=items[0].column)

    def bracketed_number(self, items: list[Any]) -> Tree:
        return self.number(items[1:])

    def name(self, items: list[Any]) -> Tree:
        return Tree("name", str(items[0]), column=items[0].column)

    def brackets(self, items: list[Any]) -> Tree:
        rows: list[list[Tree]] = [[]]
        for item in items[1:-1]:
            if isinstance(item, Tree):
                rows[-1].append(item)
            elif item.type == "SEMICOLON":
                rows.append([])
        lines = [
            row[0] if len(row) == 1 else branch("list", ",", row, bracket=str(items[0]))
            for row in rows
            if row
        ]
        if len(lines) > 1:
            return branch("list", ";", lines)
        is_list = len(rows[0]) > 1 or lines[0].kind == "list"
        return lines[0] if is_list else branch("group", str(items[0]), lines)

    def comprehension(self, items: list[Any]) -> Tree:
        return branch("loop", "list", [items[1], *items[2]])

    def big_sign(self, items: list[Any]) -> Tree:
        name = {"∑": "sum", "∏": "prod", "⋁": "max", "⋀": "min"}[items[0]]
        if len(items) == 4:
            return _call(items[0].update(value=name), items[-1:])
        return branch("loop", name, [items[-1], *items[2]])

    def loops(self, items: list[Any]) -> list[Tree]:
        if len(items) > 2 * _MOST_CLAUSES:
            raise InputError(f"A 'for' has more than {_MOST_CLAUSES} ranges and filters.")
        clauses: list[Tree] = []
        for clause in reversed(items[1::2]):  # in i, j = 1..n the range is that of both
            shares = clause.kind == "range" and not clause.parts
            is_next = shares and clauses and clauses[0].kind == "range" and clauses[0].parts
            clauses.insert(0, replace(clauses[0], text=clause.text) if is_next else clause)
        ranged = {clause.text for clause in clauses if clause.kind == "range"}
        first = clauses[0].parts[0] if clauses[0].kind == "filter" else None
        if first and first.kind == "name" and first.text not in ranged:  # j != i, over every j
            clauses.insert(0, Tree("range", first.text, column=first.column))
        return clauses

    def clause(self, items: list[Any]) -> Tree:
        trees = [item for item in items if isinstance(item, Tree)]
        signs = [str(item) for item in items if not isinstance(item, Tree)]
        if len(trees) == 2 and (signs[0] == "in" or trees[1].kind == "list"):
            return _listed_range(trees[0], trees[1], signs[0])
        if len(trees) == 2:
            return branch("filter", signs[0], trees)
        if len(signs) == 2 and {*signs} <= {"<=", "<"}:
            first, index, last = trees
            one = Tree("number", "1")
            first = branch("sum", "++", [first, one]) if signs[0] == "<" else first
            last = branch("sum", "+-", [last, one]) if signs[1] == "<" else last
            trees = [index, first, last]
        elif signs and signs[0] not in ("=", "in"):
            raise InputError(_RANGE_HINT, column=trees[0].column)
        index, *ends = trees
        if index.kind != "name" or (
            signs[:1] == ["="] and not any("." in s or s == ":" for s in signs)
        ):
            raise InputError(_RANGE_HINT, column=index.column)
        if not ends:
            return Tree("range", index.text, column=index.column)
        return branch("range", index.text, ends, index.column)

    def index(self, items: list[Any]) -> Tree:
        return branch("index", str(items[0]), items[1], items[0].column)

    def applied(self, items: list[Any]) -> Tree:
        return branch("apply", str(items[0]), items[1], items[0].column)

    def transposed(self, items: list[Any]) -> Tree:
        return branch("transpose", "'" * (items[1] == "'"), items[:1])

    def entry(self, items: list[Any]) -> Tree:
        if items[0].kind == "index":  # A[i][j]
            return branch("index", items[0].text, [*items[0].parts, *items[2]], items[0].column)
        return branch("entry", "", [items[0], *items[2]])

    def positive_part(self, items: list[Any]) -> Tree:
        return branch("call", "max", [items[0].ungrouped(), Tree("number", "0")])

    def primed(self, items: list[Any]) -> Tree:
        if items[0].kind == "index":
            return replace(items[0], text=items[0].text + "'")
        if items[0].kind != "list":
            raise InputError(
                "A prime names a variable of the current point. Write ^T for a transpose.",
                column=items[1].column,
            )
        return self.transposed(items)

    def bars(self, items: list[Any]) -> Tree:
        inside, p = items[1], items[5:6]
        if items[0] == "‖":
            return branch("norm", "", [inside, *p])
        if inside.kind == "call" and inside.text == "abs":
            return branch("norm", "", [inside.parts[0], *p])
        return branch("norm", "", [inside, *p]) if p else branch("call", "abs", [inside], None, "|")

    def sign(self, items: list[Any]) -> Tree:
        return branch("negate", "", [items[1]]) if items[0] == "-" else items[1]

    def raised(self, items: list[Any]) -> Tree:
        return branch("power", items[1][:-1], items[::2])

    def arguments(self, items: list[Any]) -> list[Tree]:
        if isinstance(items[2], list):
            return [branch("loop", "list", [items[1], *items[2]])]
        return items[1::2]

    def call(self, items: list[Any]) -> Tree:
        name, arguments = str(items[0]), items[1]
        only = arguments[0] if len(arguments) == 1 else None
        if name in ("sum", "prod", "min", "max") and only and only.text == "list":
            return replace(only, text=name) if only.kind == "loop" else _call(items[0], arguments)
        return _call(items[0], arguments)

    def bare_call(self, items: list[Any]) -> Tree:
        if items[0] in ("min", "max"):
            raise InputError(f"{items[0]} takes two or more arguments.", column=items[0].column)
        call = _call(items[0], items[1:])
        return replace(call, kind="bare_call") if call.kind == "call" else call

    def raised_call(self, items: list[Any]) -> Tree:
        call = self.call if isinstance(items[3], list) else self.bare_call
        return branch("power", "", [call([items[0], items[3]]), items[2]])

    def juxtaposed(self, items: list[Tree]) -> Tree:
        for left, right in zip(items, items[1:], strict=False):  # noqa: RUF007
            first, second = (
                part.parts[0] if part.kind == "power" else part for part in (left, right)
            )
            if first.kind == "bare_call" and second.kind not in ("call", "bare_call"):
                raise InputError(
                    f"It is ambiguous how far {first.text} reaches. Put its argument in brackets.",
                    column=left.column,
                )
            if _numeric_exponent(left) and left.parts[0].text == "e":
                raise InputError(_AMBIGUOUS_EXPONENT, column=left.column)
            if second.kind == "number":
                cause = "An operator is missing before this number. Write ^ for a power."
                raise InputError(cause, column=right.column)
        return branch("juxtaposed", "", items)

    def sum(self, items: list[Any]) -> Tree:
        return _chain("sum", "+", items)

    def product(self, items: list[Any]) -> Tree:
        for left, operator, right in zip(items[::2], items[1::2], items[2::2], strict=False):
            if operator == "/" and _numeric_exponent(last := last_factor(left)):
                exponent = last.parts[1]  # x^-1/y may be meant as it stands, but not x^-1/2
                if exponent.text == "1" or (
                    last_factor(exponent).text == "1" and right.kind == "number"
                ):
                    raise InputError(_AMBIGUOUS_EXPONENT, column=last.column)
        return _chain("product", "*", items)


def last_factor(tree: Tree) -> Tree:
    """The x^2 of -3x^2: what a following operator stands next to."""
    while tree.kind in ("juxtaposed", "negate"):
        tree = tree.parts[-1]
    return tree


def infinity(tree: Tree) -> int:
    """1 for inf, -1 for -inf, and 0 for anything else."""
    if tree.kind == "negate":
        return -infinity(tree.parts[0])
    return int(tree.kind == "constant" and tree.text == "inf")


def _listed_range(index: Tree, values: Tree, sign: str) -> Tree:
    """i in {1, 3}."""
    is_set = values.text in (",", "{") and values.kind in ("list", "group")
    if index.kind != "name" or sign not in ("=", "in") or not is_set:
        raise InputError(_RANGE_HINT, column=index.column)
    if values.bracket == "[" and len(values.parts) == 2:
        cause = "This could be two indices or an interval. Write {1, 3} or 1..3."
        raise InputError(cause, column=values.column)
    return branch("range", index.text, [branch("list", ",", values.parts)], index.column)


def _call(name: lark.Token, arguments: list[Tree]) -> Tree:
    count = len(arguments)
    if name == "grad":
        if count != 2:
            raise InputError(GRADIENT, column=name.column)
        return branch("gradient", "", arguments)
    if name == "dot" and count != 2:
        raise InputError("dot takes two arguments.", column=name.column)
    if name not in ("min", "max", "dot") and count > 1 + (name == "norm"):
        wanted = "one or two arguments" if name == "norm" else "one argument"
        raise InputError(f"{name} takes {wanted}.", column=name.column)
    if name == "norm":
        return branch("norm", "", arguments)
    return branch("reduce" if name in VECTOR_FUNCTIONS else "call", str(name), arguments)


def _numeric_exponent(tree: Tree) -> bool:
    """Whether it is a power such as e^2 or e^-2, with no brackets to end the exponent."""
    if tree.kind != "power":
        return False
    exponent = tree.parts[1]
    return (exponent.parts[0] if exponent.kind == "negate" else exponent).kind == "number"


def _chain(kind: str, first_operator: str, items: list[Any]) -> Tree:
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
    """The tree of one formula. Raises InputError, with the column, if the tokens make none."""
    if not tokens:
        raise InputError("A formula is missing.")
    if tokens[0].kind == "FOR":
        raise InputError(
            f"A formula is missing before '{tokens[0].text}'.", column=tokens[0].column
        )
    if len(tokens) == 1 and tokens[0].kind in ("NAME", "NUMBER"):  # most sides of a constraint
        return Tree(tokens[0].kind.lower(), tokens[0].text, column=tokens[0].column)
    return _parsed(tuple(tokens))


def parse_loops(tokens: Sequence[Token]) -> tuple[Tree, ...]:
    """The ranges and filters of 'for i = 1..n, j = 1..n, j != i'."""
    return tuple(_parsed(tuple(tokens))) if tokens else ()


@cached_if_short
def _parsed(tokens: tuple[Token, ...]) -> Any:
    try:
        return _PARSER.parse(tokens)
    except lark.UnexpectedToken as error:
        found = error.token
    if found.type == "$END":
        cause = f"Something is missing after '{tokens[-1].text}'."
        raise InputError(cause, column=tokens[-1].column)
    hint = ""
    typed = "".join(token.text for token in tokens)
    if found.type == "TIMES" and re.search(r"\^[{(]?\*", typed):
        hint = " A raised star is a label. Delete it, or make it part of the name, as in xstar."
    elif found.type == "RANGE" and re.search(r"\w[(\[][\w,]*:", typed):
        hint = (
            " There are no slices. Write the entries as in (x[i] for i = 2..n), and a row as A[1]."
        )
    elif found == "..." and tokens[0].kind != "FOR":
        hint = " Write the terms with an index, as in sum(i x[i] for i = 1..n)."
    elif tokens[0].kind == "FOR" or found.type in ("FOR", "RANGE"):
        hint = f" {_RANGE_HINT} It follows the formula that it repeats."
    elif found.type in ("RELATION", "UNEQUAL") and found != "=":
        hint = f" A comparison inside a formula makes a jump. {NO_JUMPS}"
    elif found == "-" and any(token.kind == "FUNCTION" for token in tokens):
        hint = " Write asin, acos or atan for an inverse, or 1/sin(x) for a reciprocal."
    raise InputError(f"'{found}' was not expected here.{hint}", column=found.column)
