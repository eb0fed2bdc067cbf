"""Tells MATLAB's rows, such as [a -1; -1 a], from square brackets around a product or a sum."""

from collections.abc import Callable, Collection

from vipcore.formula.lex.tokens import BEGINS_OPERAND, ENDS_OPERAND, Token, inside, triples
from vipcore.formula.parse.superscripts import Notify

_AS_ROW = "Spaces in […] are taken to part entries, as in MATLAB. Write * for a product."
_AS_FORMULA = "[…] is taken as one formula. Put commas between the entries of a row."


def with_rows(
    tokens: list[Token], is_constant: Callable[[str], bool], arrays: Collection[str], notify: Notify
) -> list[Token]:
    """Puts in the commas of each row, and transposes a single row that multiplies something."""
    added: dict[int, Token] = {}
    for place in (place for place, token in enumerate(tokens) if token.text == "["):
        bracket = _Bracket(tokens, place)
        if bracket.gaps and bracket.is_row(is_constant, arrays, notify):
            added |= {gap: tokens[gap]._replace(kind="COMMA", text=",") for gap in bracket.gaps}
            is_interval = any(
                t.kind == "IN" and not t.depth for t in tokens[max(place - 20, 0) : place]
            )
            if bracket.multiplies and len(bracket.lengths) == 1 and not is_interval:
                added[bracket.end + 1] = tokens[bracket.end]._replace(kind="TRANSPOSE", text="⊤")
    if not added:
        return tokens
    return [new for place, token in enumerate(tokens) for new in (added.get(place), token) if new]


class _Bracket:
    """A square bracket as MATLAB would cut it.

    Attributes:
        gaps: the places of the tokens that would begin a new entry after a space.
        lengths: how many entries each row would have.
    """

    def __init__(self, tokens: list[Token], start: int) -> None:
        self._tokens, self._start, self._within = tokens, start, inside(tokens, start)
        self.end = start + len(self._within) + 1
        self.gaps: list[int] = []
        self.lengths = [1]
        self._has_spaced_sum = self._has_commas = False
        for place, (before, token, after) in enumerate(triples(self._within), start + 1):
            if token.depth > tokens[start].depth + 1:
                continue
            self.lengths += [1] * (token.kind == "SEMICOLON" and bool(after.kind))
            self._has_commas |= token.kind == "COMMA" or token.text == "for"
            if before.kind in ENDS_OPERAND and token.after_space:
                is_sign = token.kind == "SIGN"
                self._has_spaced_sum |= is_sign and after.after_space
                if token.kind in BEGINS_OPERAND or (is_sign and not after.after_space):
                    self.gaps.append(place)
                    self.lengths[-1] += 1
        self._after = tokens[self.end + 1 : self.end + 3]
        self.multiplies = any(t.text == "*" or t.kind in BEGINS_OPERAND for t in self._after[:1])

    def is_row(
        self, is_constant: Callable[[str], bool], arrays: Collection[str], notify: Notify
    ) -> bool:
        tokens = self._tokens
        if self._has_commas:
            return False
        if any(tokens[gap].kind == "NUMBER" for gap in self.gaps):
            return True  # no product has a number for its second factor
        if all(token.kind in ("NUMBER", "SIGN", "OVER", "SEMICOLON") for token in self._within):
            return len(self.lengths) > 1 or not self._only_groups()
        has_product = any(tokens[gap - 1].text in (*arrays, "⊤") for gap in self.gaps)
        if has_product or self._only_groups() or not tokens[self._start].may_be_row:
            return False
        if len({*self.lengths}) > 1:
            return False
        is_fixed = all(is_constant(token.text) for token in self._within if token.kind == "NAME")
        following = [token.text for token in self._after]
        needs_row = following[:1] == ["'"] or (
            following[:1] == ["*"] and following[-1] in (*arrays, "[")
        )
        is_list = self.lengths == [len(self._within)]  # [x y]: a product would need no bracket
        if self._has_spaced_sum or not (is_fixed or needs_row or is_list):
            is_plain = self._has_spaced_sum or len(self.lengths) > 1
            if not is_plain or (self.multiplies and is_fixed) or needs_row:
                notify(_AS_FORMULA)
            return False
        if len(self.lengths) == 1 or not self.multiplies:
            notify(_AS_ROW)
        return True

    def _only_groups(self) -> bool:
        """Whether it stands where a formula needs brackets, as in a[1 -x] or [x -1]^2."""
        before = self._tokens[self._start - 1].kind if self._start else ""
        is_raised = any(t.text == "^" or t.kind == "POSITIVE" for t in self._after[:1])
        is_transposed = any(token.text == "T" for token in self._after)
        is_operand = before in ("NAME", "NUMBER", "CLOSE", "FUNCTION", "POWER", "OVER")
        return is_operand or (is_raised and not is_transposed)
