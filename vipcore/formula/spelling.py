"""Rewrites what people paste (Unicode, LaTeX, MATLAB, NumPy) in the plain formula language."""

import re
import unicodedata

from vipcore import limits
from vipcore.errors import InputError

GREEK = dict(
    zip(
        "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΣΦΨΩ",
        "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau "  # noqa: SIM905
        "phi chi psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega".split(),
        strict=True,
    )
)
_SYMBOLS = {
    "−–—‐‑‒": "-",
    "×·⋅∗•∙": "*",
    "÷∕⁄": "/",
    "≤⩽≦": "<=",
    "≥⩾≧": ">=",
    "≠": "!=",
    "′’ʹ´": "'",
    "∣": "|",
    "ˆ": "^",
    "√": " sqrt ",
    "∛": " cbrt ",
    "∞": " inf ",
    "∈": " in ",
    "π": " pi ",
    "\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad": "",
    "\u2062": " ",
}
_TRANSLATION = {ord(old): new for olds, new in _SYMBOLS.items() for old in olds}
_COMMANDS = {
    "<=": ("le", "leq", "leqslant"),
    ">=": ("ge", "geq", "geqslant"),
    "<": ("lt",),
    ">": ("gt",),
    "!=": ("ne", "neq"),
    "*": ("cdot", "times", "ast"),
    "/": ("div",),
    "|": ("lvert", "rvert", "vert"),
    "inf": ("infty",),
    "epsilon": ("varepsilon",),
    "phi": ("varphi",),
    "": ("left", "right", "big", "Big", "bigl", "bigr", "quad", "qquad", "displaystyle"),
}
_REPLACEMENT = {command: new for new, commands in _COMMANDS.items() for command in commands}
# x % 2 and 5% are no comments, so they are refused with any other stray sign.
_COMMENT = re.compile(r"#|^\s*%|(?<=[\s;,])%(?!\s*[\d.]+\s*(?:$|[-+*/)<>=]))")
_RAISED = "".join(c for c in map(chr, range(0x2200)) if "<super>" in unicodedata.decomposition(c))
_FRACTION = re.compile(r"\\[dt]?frac(?![A-Za-z])")
_ARGUMENT = re.compile(r"\s*(\\[A-Za-z]+|\S)")


def plain(text: str) -> str:
    """One line in the plain language, without its comment."""
    text = _COMMENT.split(text, maxsplit=1)[0]
    if not text.isascii():
        text = _from_unicode(text)
    if "\\" in text or "$" in text:
        text = _from_latex(text)
    text = re.sub(r"\b(?:np|numpy|math|sympy|sp)\.(?=[A-Za-z])", "", text)
    text = re.sub(r"\.(?=[*/^])", "", text).replace("**", "^")
    text = re.sub(r"(?<=\w)_\{\s*(\w+)\s*\}", r"_\1", text)
    text = re.sub(r"(?<=[^\W\d])(?<!\bin)\[\s*(\d+)\s*\]", r"\1", text)
    if index := re.search(r"(?<=\w)\[-?\d{1,9}\]", text):
        raise InputError(
            f"'{index[0]}' could be an index or a factor. Write x[1] or x12, or use *."
        )
    return text


def canonical_name(name: str) -> str:
    """x_1 and x1 are one name, as are λ and lambda."""
    if not name.isascii():
        name = "".join(GREEK.get(letter, letter) for letter in name)
    return re.sub(r"^([^\W\d_]+)_(\d+'?)$", r"\1\2", name)


def _from_unicode(text: str) -> str:
    # NFKC would turn x² into x2 and 1½ into 11⁄2, so these go first.
    text = re.sub(f"[{_RAISED}]+", lambda run: f"^({_compatible(run[0])})", text)
    if mixed := re.search(r"\d ?[¼-¾⅐-⅞]", text):
        raise InputError(f"'{mixed[0]}' could be a sum or a product. Write a decimal or use *.")
    text = re.sub("[¼-¾⅐-⅞]", lambda fraction: f"({_compatible(fraction[0])})", text)
    return _compatible(text.translate(_TRANSLATION)).translate(_TRANSLATION)


def _compatible(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def _from_latex(text: str) -> str:
    text = re.sub(r"\\[,;:! ()\[\]]|[$&]", " ", text.replace("\\\\", ";"))
    text = re.sub(r"\\(?:operatorname|mathrm|text|mathit)\s*\{(\s*\w+\s*)\}", r" \1", text)
    text = text.replace(r"\{", "(").replace(r"\}", ")")
    text = re.sub(r"\\sqrt\s*\[\s*3\s*\]", " cbrt", text)
    if re.search(r"\\sqrt\s*\[", text):
        raise InputError("Write a higher root as a power, such as x^(1/4).")
    text = _without_fractions(text, 0)
    return re.sub(
        r"\\([A-Za-z]+)(_?)",
        lambda command: f" {_REPLACEMENT.get(command[1], command[1])}{command[2] or ' '}",
        text,
    )


def _without_fractions(text: str, depth: int) -> str:
    if depth > limits.NESTING:
        raise InputError(f"Fractions are nested more than {limits.NESTING} deep.")
    pieces, position = [], 0
    while command := _FRACTION.search(text, position):
        top, end = _argument(text, command.end())
        bottom, end = _argument(text, end)
        top, bottom = _without_fractions(top, depth + 1), _without_fractions(bottom, depth + 1)
        # Braces, so that x\frac{1}{2} cannot be read as an index or a call.
        pieces += [text[position : command.start()], f"{{({top})/({bottom})}}"]
        position = end
    return "".join(pieces) + text[position:]


def _argument(text: str, start: int) -> tuple[str, int]:
    """The LaTeX argument that begins at `start`, and where it ends."""
    first = _ARGUMENT.match(text, start)
    if first and first[1] != "{":
        return first[1], first.end()
    depth = 0
    for brace in re.compile("[{}]").finditer(text, start):
        depth += 1 if brace[0] == "{" else -1
        if depth > limits.NESTING:
            raise InputError(f"Braces are nested more than {limits.NESTING} deep.")
        if depth == 0 and first:
            return text[first.end() : brace.start()], brace.end()
    raise InputError("\\frac needs two arguments, as in \\frac{a}{b}.")
