"""Numbers, points and counts as they read in a sentence."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction


def number(value: float, digits: int = 3) -> str:
    text = f"{value + 0.0:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
    return text.replace("inf", "∞").replace("nan", "undefined")


def fraction(value: Fraction | int) -> str:
    """−3/2, or ≈0.1235 if the fraction would be too long to read."""
    top, bottom = value.as_integer_ratio()
    text = str(value) if abs(top) * bottom < 10**9 else f"≈{Decimal(top) / bottom:.4g}"
    return text.replace("-", "−")


def point(x: Iterable[float], digits: int = 4, most: int = 6) -> str:
    """(1, 0.5), or 1 alone in one dimension; a long point is cut short."""
    parts = [number(value, digits) for value in x]
    if len(parts) == 1:
        return parts[0]
    return "(" + ", ".join(parts if len(parts) <= most else [*parts[: most - 1], "…"]) + ")"


def count(amount: int, noun: str, plural: str = "") -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"
