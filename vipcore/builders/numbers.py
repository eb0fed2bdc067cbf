"""Exact numbers, from the text of a file and into the text of a formula."""

import re
from collections.abc import Sequence
from fractions import Fraction

Matrix = list[list[Fraction]]

DECIMAL = r"[-+]?(?:[0-9]{1,400}(?:\.[0-9]{0,400})?|\.[0-9]{1,400})(?:[eE][-+]?[0-9]{1,3})?"
NUMBER = rf"{DECIMAL}(?:/{DECIMAL})?"
MINUS_SIGNS = dict.fromkeys(map(ord, "−–"), "-")
_SMALLEST, _LARGEST = Fraction(1, 10**307), 10**100


def exact(text: str) -> Fraction | None:
    """A decimal or a fraction, or None if the text is neither, or is out of range."""
    if not re.fullmatch(NUMBER, text):
        return None
    above, _, below = text.partition("/")
    if not (divisor := Fraction(below or 1)):
        return None
    number = Fraction(above) / divisor
    return number if not number or _SMALLEST <= abs(number) <= _LARGEST else None


def fault_in(text: str) -> str:
    """Why `exact` gives no number, as a sentence without its full stop."""
    if not re.fullmatch(NUMBER, text):
        return f"'{text[:30]}' is not a number"
    if not Fraction(text.partition("/")[2] or 1):
        return f"'{text[:30]}' divides by zero"
    return f"'{text[:30]}' is outside the range of sizes from 1e-307 to 1e100"


def written(number: Fraction) -> str:
    """Exactly: as a decimal if a short one will do, else as a fraction."""
    decimal = repr(float(number)).removesuffix(".0")
    return decimal if Fraction(decimal) == number else str(number)


def written_rows(matrix: Matrix, between: str = "; ") -> str:
    return between.join(" ".join(map(written, row)) for row in matrix)


def linear_form(coefficients: Sequence[Fraction], names: Sequence[str]) -> str:
    """The sum of the products, as in 2*x - y. An empty name stands for a constant term."""
    text = ""
    for coefficient, name in zip(coefficients, names, strict=True):
        if coefficient:
            factors = [written(abs(coefficient))] if abs(coefficient) != 1 or not name else []
            sign = "-" if coefficient < 0 else "+"
            text += f" {sign} " if text else sign.strip("+")
            text += "*".join([*factors, name] if name else factors)
    return text or "0"
