"""Settles what a superscript or a number means where that depends on the problem's names."""

import re
from collections.abc import Callable, Collection, Iterator

from vipcore.errors import InputError
from vipcore.formula.lex.tokens import BEGINS_OPERAND, Token
from vipcore.formula.parse.subscripts import as_names

Notify = Callable[[str], None]
_FRACTION = ["{", "(", ")", "/", "(", ")", "}"]  # what stands around the numbers of \frac{1}{2}


def has_plain_t(tokens: list[Token]) -> bool:
    """Whether T occurs other than in ^T or ^{T}."""
    texts = ["", "", *(token.text for token in tokens)]
    return "T" in texts and any(
        text == "T" and "^" not in texts[i - 2 : i] for i, text in enumerate(texts)
    )


def has_vector_in_place(tokens: list[Token], is_component: bool) -> bool:
    """Whether a bracket lists entries, as in c · (x, y) and [0, 1]^2.

    The commas of max(a, b), of an interval and of a line of F in one bracket make no vector.
    """
    openers: list[int] = []
    lists: set[int] = set()
    for place, token in enumerate(tokens):
        if token.kind == "OPEN":
            openers.append(place)
        elif token.kind in ("COMMA", "SEMICOLON") and openers:
            lists.add(openers[-1])
        elif token.kind == "CLOSE" and (start := openers.pop()) in lists:
            before = tokens[start - 1] if start else None
            after = tokens[place + 1].kind if place + 1 < len(tokens) else ""
            if before and before.kind == "FUNCTION":
                continue
            is_whole_line = is_component and not after and (not before or before.text == "=")
            is_interval = before and before.kind == "IN" and after not in ("POWER", "TIMES")
            if not (is_whole_line or is_interval):
                return True
    return False


def with_transposes(
    tokens: list[Token], given: Collection[str], is_near_vector: Callable[[list[str]], bool]
) -> Iterator[Token]:
    """Reads ^T, ^{T} and the ^T of A^Ty as transposes, where a vector is at hand."""
    place = 0
    while place < len(tokens):
        token = tokens[place]
        if token.text == "^" and place and (following := tokens[place + 1 : place + 4]):
            is_bracketed = [t.kind for t in following] == ["OPEN", "NAME", "CLOSE"]
            name = following[is_bracketed].text
            if (
                re.fullmatch("T" if is_bracketed else r"T([^\W\d_].*)?", name)
                and name not in given
                and is_near_vector([name[1:], *(t.text for t in tokens[place - 1 : place + 5])])
            ):
                yield token._replace(kind="TRANSPOSE", text="^T")
                yield from as_names(token, [name[1:]] if name[1:] else [])
                place += 4 if is_bracketed else 2
                continue
        yield token
        place += 1


def announce_signed_exponent(tokens: list[Token], place: int, notify: Notify) -> None:
    """x^+y is a power, but might be meant as a positive part times y. `place` is that of the ^."""
    after = tokens[place + 1 : place + 3]
    if place and len(after) == 2 and after[0].text == "+" and after[1].kind != "NUMBER":
        base = tokens[place - 1]
        if base.kind != "NUMBER" and base.text != "e":
            notify("^+ is taken to begin an exponent. Put * after a positive part.")


def check_star(before: Token, star: Token, following: list[Token], notify: Notify) -> None:
    """The star of q* - 9, q*-9 or q* 1 may mark an equilibrium value."""
    if before.kind != "NAME" or len(following) < 2:
        return
    after, name = following[0], before.text
    is_term = after.kind == "SIGN" and after.after_space and following[1].after_space
    if is_term and not star.after_space:
        raise InputError(
            f"The star of {name}* could be a label or a product. Delete it, or put brackets "
            "around the signed factor.",
            column=star.column,
        )
    is_odd = after.kind == "SIGN" or (after.after_space and after.kind == "NUMBER")
    if is_term or (is_odd and not star.after_space):
        notify(f"The star of {name}* is taken as a product. Delete it if it is a label.")


def announce_lowered_index(following: list[Token], notify: Notify) -> None:
    """A PDF gives the sum over j as ∑ j. `following` begins after the { of the sum's limits."""
    if [token.text for token in following] in (["}", "i"], ["}", "j"], ["}", "k"]):
        index = following[1].text
        notify(f"The {index} after ∑ is taken as a factor. Write ∑_{index} if it is the index.")


def check_mixed_number(tokens: list[Token], place: int, notify: Notify) -> None:
    r"""2\frac{1}{2} could be two and a half. Before a further factor it is a product."""
    whole, *rest = tokens[place : place + 11]
    texts = [token.text for token in rest[:9]]
    if len(texts) < 9 or [*texts[:2], *texts[3:6], *texts[7:]] != _FRACTION:
        return
    top, bottom = texts[2], texts[6]
    is_exponent = place and tokens[place - 1].kind == "POWER"
    if is_exponent or not (whole.text + top + bottom).isdigit() or float(top) >= float(bottom):
        return
    shown = f"{whole.text} {top}/{bottom}"
    if not rest[9:] or rest[9].kind not in BEGINS_OPERAND:
        raise InputError(f"'{shown}' could be a sum or a product. Write a decimal or use *.")
    notify(f"{shown} is taken as a product. Write a decimal for a mixed number.")


def split_number(
    token: Token, seen: Collection[str], given: Collection[str], notify: Notify
) -> list[Token]:
    """2e1 is 2 times e1 where that is a name."""
    if not (parts := re.fullmatch(r"(.*)([eE])([-+]?)(\d+)", token.text)):
        return [token]
    mantissa, e, sign, digits = parts.groups()
    if sign and e in given and mantissa != "1":
        notify(f"{token.text} is taken as a number, and not as {mantissa}*{e} {sign} {digits}.")
    if sign or e + digits not in seen:
        return [token]
    if mantissa == "1":
        notify(f"{token.text} is taken as a number, and not as the name {e}{digits}.")
        return [token]
    notify(f"{token.text} is taken as {mantissa} times {e}{digits}, and not as a number.")
    return [token._replace(text=mantissa), *as_names(token, [e + digits])]
