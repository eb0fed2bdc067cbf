"""Labels as plain Unicode. Matplotlib is never given markup, so nobody's text is read as TeX."""

import re

from vipview.markup import MATHEMATICS, with_scripts

_PLAIN = "0123456789+-−=()"
_SCRIPTS = {
    "sub": dict(
        zip(_PLAIN + "aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True)
    ),
    "sup": dict(zip(_PLAIN + "inT", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾ⁱⁿᵀ", strict=True)),
}
_INNERMOST = re.compile(r"<(sub|sup)>((?:(?!<su[bp]>).)*?)</\1>")
_LONGEST = 200


def printable(text: str) -> str:
    """Without the characters that XML forbids, and of a length that can be laid out."""
    kept = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    return kept if len(kept) <= _LONGEST else kept[: _LONGEST - 1] + "…"


def lettered(markup: str) -> str:
    """A text with mathematics between dollar signs, such as $x_k$ for xₖ."""
    pieces = [piece.replace(r"\$", "$") for piece in MATHEMATICS.split(markup)]
    pieces[1::2] = map(_formula, pieces[1::2])
    return printable("".join(pieces))


def power_of_ten(exponent: int) -> str:
    return {0: "1", 1: "10"}.get(exponent) or _formula(f"10^{{{exponent}}}")


def _formula(formula: str) -> str:
    def script(found: re.Match[str]) -> str:
        letters = _SCRIPTS[found[1]]
        if all(letter in letters for letter in found[2]):
            return "".join(letters[letter] for letter in found[2])
        return ("_" if found[1] == "sub" else "^") + found[2]

    text, replaced = with_scripts(formula), 1
    while replaced:
        text, replaced = _INNERMOST.subn(script, text)
    return text
