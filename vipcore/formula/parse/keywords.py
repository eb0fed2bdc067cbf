"""Marks the words of a line that are no names, and supplies the signs that a line leaves out."""

import re
from collections.abc import Collection

from vipcore.formula.lex.tokens import ENDS_OPERAND, Token, triples

_WORDS = frozenset(("for", "perp", "..", "...", ":"))
_BIG_SIGNS = {"sum": "∑", "Sigma": "∑", "prod": "∏", "max": "⋁", "min": "⋀"}
_CLAUSE = re.compile(r"\d+ <=? ([ijk]) <|([ijk]) (?:in \{|= |!= )")
_BIG_WORD = re.compile(r"(sum|prod|max|min|Sigma)_([ijk])|Sigma")


def with_keywords(tokens: list[Token], declared: Collection[str]) -> list[Token]:
    """Marks `for` and `perp` unless they are declared, and supplies the `for` of ', i = 1..n'."""
    if _WORDS.isdisjoint([token.text for token in tokens]):
        return _with_trailing_loop(tokens, declared)
    found: list[Token] = []
    looping: set[int] = set()  # the depths at which a `for` is in force
    for before, token, after in triples(tokens):
        is_word = token.kind == "NAME" and token.text not in declared
        if token.kind in ("CLOSE", "SEMICOLON"):
            looping.discard(token.depth + (token.kind == "CLOSE"))
        if token.text == "and" and token.depth in {t.depth for t in found[-1:]} & looping:
            token = token._replace(kind="COMMA")
        if is_word and token.text in ("all", "each", "every") and before.text == "for":
            continue
        follows_loop = token.text == "if" and token.depth in looping
        if is_word and (token.text == "for" or follows_loop) and after.kind in ("NAME", "NUMBER"):
            token = token._replace(kind="FOR")
            looping.add(token.depth)
            if before.kind == "COMMA":
                found.pop()
        elif is_word and token.text == "perp" and before.kind in ENDS_OPERAND and after.kind:
            token = token._replace(kind="PERP")
        elif token.kind == "RANGE" and not {token.depth, token.depth - 1} & looping:
            looping |= _supply_for(found, token.depth)
        found.append(token)
    return found


def _with_trailing_loop(tokens: list[Token], declared: Collection[str]) -> list[Token]:
    """Puts `for` before ', 1 <= i <= n' or ', i in {1, 3}', if the formula has that index."""
    for place, comma in enumerate(tokens):
        if comma.kind != "COMMA" or comma.depth:
            continue
        clause = " ".join(token.text for token in tokens[place + 1 : place + 5])
        if (found := _CLAUSE.match(clause)) and (index := found[1] or found[2]) not in declared:
            formula = "".join(token.text for token in tokens[:place])
            if re.search(rf"[_\[(,][ijk]?{index}", formula):
                return [
                    *tokens[:place],
                    comma._replace(kind="FOR", text="for"),
                    *tokens[place + 1 :],
                ]
    return tokens


def _supply_for(found: list[Token], depth: int) -> set[int]:
    """Puts `for` before the 'i = 1' that `found` ends with. Returns its depth, if there is one."""
    for place in range(len(found) - 1, max(1, len(found) - 30), -1):
        sign = found[place]
        if sign.text in ("=", "in") and sign.depth in (depth, depth - 1):
            if found[place - 1].kind != "NAME":
                break
            shared = [token.text for token in found[max(place - 4, 0) : place - 1]]
            place -= 2 * (shared in ([",", "i", ","], [",", "j", ","]))  # , i, j = 1..n
            start = place - 1 - (found[place - 2].kind == "COMMA")
            found[start : place - 1] = [sign._replace(kind="FOR", text="for")]
            return {sign.depth}
    return set()


def with_big_signs(tokens: list[Token], declared: Collection[str]) -> list[Token]:
    """Reads sum_i, max_i and a Greek Σ as signs, before a term that has such an index."""
    found: list[Token] = []
    for place, token in enumerate(tokens):
        word = _BIG_WORD.fullmatch(token.text) if token.kind == "NAME" else None
        term = tokens[place + 1 : place + 12] if word and token.text not in declared else []
        index = word and (word[2] or "ijk")
        if not (
            word
            and term
            and term[0].kind in ("NAME", "NUMBER", "FUNCTION", "OPEN", "OPEN_BAR")
            and re.search(rf"[_\[,][ijk]?[{index}]", "".join(t.text for t in term))
        ):
            found.append(token)
            continue
        loop = [("FOR", "for"), ("NAME", word[2])] if word[2] else []
        found += [
            token._replace(kind="BIG", text=_BIG_SIGNS[word[1] or "Sigma"]),
            token._replace(kind="OPEN", text="{"),
            *(Token(kind, text, token.column, token.depth + 1) for kind, text in loop),
            token._replace(kind="CLOSE", text="}"),
        ]
    return found


def loop_indices(tokens: list[Token]) -> set[str]:
    """The names that the line's loops run over."""
    bound: set[str] = set()
    depths: set[int] = set()
    for place, token in enumerate(tokens):
        if token.kind == "FOR":
            depths.add(token.depth)
        elif not depths:
            continue
        elif token.kind in ("CLOSE", "SEMICOLON"):
            depths.discard(token.depth + (token.kind == "CLOSE"))
        elif tokens[place - 1].kind in ("FOR", "COMMA") and token.depth in depths:
            is_between = [t.text[0] for t in tokens[place + 1 : place + 4 : 2]] == ["<", "<"]
            bound.add(tokens[place + 2 * is_between].text)
    return {name for name in bound if name[0].isalpha()}
