"""Rewrites pasted LaTeX in the plain formula language."""

import re

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.graph.operations import FUNCTIONS
from vipcore.formula.lex.hints import GRADIENT, JUMPS, NO_JUMPS, REWRITES

_COMMANDS = {
    "<=": ("le", "leq", "leqslant", "leqq", "preceq"),
    ">=": ("ge", "geq", "geqslant", "geqq", "succeq"),
    "<": ("lt",),
    ">": ("gt",),
    "!=": ("ne", "neq"),
    "*": ("times", "ast", "star"),
    "=": ("coloneqq", "triangleq"),
    "@": ("cdot",),
    ".*": ("odot",),
    "/": ("div",),
    "|": ("lvert", "rvert", "vert", "mid"),
    "‖": ("lVert", "rVert", "Vert"),
    "⟨": ("langle",),
    "⟩": ("rangle",),
    "⟂": ("perp", "bot"),
    "⊤": ("top", "intercal"),
    "∑": ("sum",),
    "∏": ("prod",),
    "...": ("dots", "ldots", "cdots", "dotsc"),
    "for": ("forall",),
    "and": ("land",),
    ":": ("colon",),
    "inf": ("infty",),
    "epsilon": ("varepsilon",),
    "phi": ("varphi",),
    "": (
        *("left", "right", "big", "Big", "bigl", "bigr", "Bigl", "Bigr", "bigg", "biggl", "biggr"),
        *("Bigg", "Biggl", "Biggr", "middle", "enspace", "textstyle", "nolimits", "bf", "rm"),
        *("quad", "qquad", "displaystyle", "limits", "nonumber", "notag"),
    ),
}
_REPLACEMENT = {command: new for new, commands in _COMMANDS.items() for command in commands}
_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi varpi "
    "rho varrho sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon "
    "Phi Psi Omega ell R"
)
_KNOWN = {*_REPLACEMENT, *_LETTERS.split(), *FUNCTIONS, *JUMPS, *REWRITES, "in", "norm"}
_COMMAND = re.compile(r"\\([A-Za-z]+)")
# A backslash between two operands. In a\ x it is only LaTeX's space.
_LEFT_DIVISION = re.compile(
    r"(?:[\w)\]'] *\\(?=[\w(\[])|(?:[\w)\]'] +|[A-Z]\d?|[)\]'])\\ +(?=[\w(\[]))(\w*)"
)
# Read as names, these would silently become variables.
_MEANINGLESS = re.compile(
    r"\\(pm|mp|approx|sim|equiv|over|int|partial|nabla|dot|ddot|lim|to|cup|cap|subset|subseteq"
    r"|notin|circ|otimes|vdots|ddots|binom|ll|gg|vee|wedge|lor|backslash|setminus|mapsto)"
    r"(?![A-Za-z])"
)
_JUMP = re.compile(r"\\(lfloor|lceil|sgn|sign|bmod|mod)(?![A-Za-z])")
_FONT = re.compile(
    r"\\(?:operatorname|math(?:rm|it|bf|bb|sf|cal)|text(?:rm|bf|it)?|mbox|boldsymbol|bm|vec)"
    r"(?![A-Za-z])\s*(?:\{(\s*\\?[\w ]+)\}|(\w))"
)
_ACCENT = re.compile(r"\\(bar|hat|tilde|overline)(?![A-Za-z])\s*(?:\{\s*(\\?[A-Za-z]+)\s*\}|(\w))")
_COLUMNS = r"(?:\s*\{[lcr|@{} ]*\})?"
_MATRIX = re.compile(
    rf"\\begin\{{([pbB]?matrix|smallmatrix|array)\}}{_COLUMNS}((?:(?!\\begin).)*?)\\end\{{\1\}}"
)
_LAYOUT = re.compile(
    r"\\(?:begin|end)\{(?:aligned|align|equation|gather|gathered|eqnarray|split)\*?\}"
)
_CASES = re.compile(r"\\(?:begin|end)\{d?cases\}")
_FRACTION = re.compile(r"\\[cdt]?frac(?![A-Za-z])")
_ARGUMENT = re.compile(r"\s*(\\[A-Za-z]+|\S)")


def from_latex(text: str) -> str:
    """One line of LaTeX in the plain language. Nothing is evaluated."""
    return re.sub(
        r"\\([A-Za-z]+)([_\[]?)",
        lambda command: f" {_REPLACEMENT.get(command[1], command[1])}{command[2] or ' '}",
        _with_simple_commands(text),
    )


def unknown_commands(text: str) -> list[str]:
    """The commands of a line that are read as names for want of a meaning, as an author's own."""
    found = _COMMAND.findall(_with_simple_commands(text)) if "\\" in text else []
    return [command for command in found if command not in _KNOWN]


def _with_simple_commands(text: str) -> str:
    """The line with only those commands left that stand for one sign or name."""
    if jump := _JUMP.search(text):
        raise InputError(f"'{jump[0]}' makes a jump. {NO_JUMPS}")
    if command := _MEANINGLESS.search(text):
        hint = f" {GRADIENT}" if command[1] in ("nabla", "partial") else ""
        raise InputError(f"'{command[0]}' has no meaning in a formula.{hint}")
    _refuse_left_division(text)
    text = re.sub(r"\\(?:tag\*?|label)\{[^{}]*\}", " ", _LAYOUT.sub(" ", text))
    text = _MATRIX.sub(_matrix, _without_cases(text))
    if environment := re.search(r"\\(?:begin|end)\{\w{1,20}\*?\}", text):
        raise InputError(f"'{environment[0]}' has no partner, or is not a kind that can be read.")
    text = re.sub(r"(?<=[\w)}])\s*&\s*(?=[\w(])", ", ", text.replace("\\\\", ";"))
    text = re.sub(r"\\(?:left|right)\.|\\[,;:! ()\[\]]|[$&~]", " ", text.replace(r"\|", "‖"))
    text = _FONT.sub(lambda font: f" {(font[1] or font[2]).rstrip()}" + _gap(font), text)
    text = _ACCENT.sub(_accented, text)
    text = text.replace(r"\{", "{").replace(r"\}", "}")
    text = re.sub(r"\\sqrt\s*\[\s*3\s*\]", " cbrt", text)
    if re.search(r"\\sqrt\s*\[", text):
        raise InputError("Write a higher root as a power, such as x^(1/4).")
    text = re.sub(r"\^\s*(?:\\prime|\{\s*\\prime\s*\})", "'", text)
    text = re.sub(r"(?<!\.)\.(?=\s*(?:;|$))", " ", text)  # a display ends its sentence
    for command in re.findall(r"\\([A-Za-z]+)\{", text):
        if command not in _KNOWN and not _FRACTION.match("\\" + command):
            raise InputError(f"'\\{command[:30]}' is not a command that can be read.")
    return _without_fractions(text, 0)


def _refuse_left_division(text: str) -> None:
    """MATLAB's and Julia's A\\b, in a line where no other backslash speaks for LaTeX."""
    found = _LEFT_DIVISION.findall(text)
    commands = _KNOWN.intersection(_COMMAND.findall(text))
    has_latex = commands or re.search(r"[${]|\\[cdt]?frac|\\(?:vec|bm|bar|hat|tilde|math)", text)
    if found and len(found) == text.count("\\") and not has_latex:
        raise InputError(
            "This backslash could be a left division, as in A\\b, or be LaTeX. Give the solution "
            "of the linear system as a parameter, or delete the backslash for a product."
        )


def _gap(font: re.Match[str]) -> str:
    """A space after a word such as \\text{for}, but none before a subscript or a prime."""
    return " " * font.string[font.end() : font.end() + 1].isalpha()


def _accented(accent: re.Match[str]) -> str:
    """xbar for \\bar{x}."""
    letter = (accent[2] or accent[3]).lstrip("\\")
    return f" {letter}{accent[1].replace('overline', 'bar')}" + _gap(accent)


def _matrix(environment: re.Match[str]) -> str:
    rows = [row for row in re.split(r"\\\\(?:\[\d+\w\w\])?", environment[2]) if row.strip()]
    if re.search(r"[<>=]|\\[lg]eq?(?![A-Za-z])", environment[2]):  # an array that only aligns
        return "; ".join(rows)
    rest = environment.string[environment.end() :]
    is_factor = re.match(r"\s*(?:\w|\\(?:begin|math|vec|bm|boldsymbol))", rest)
    as_row = "⊤" if is_factor and len(rows) == 1 and "&" in rows[0] else ""
    return " [" + "; ".join(row.replace("&", ", ") for row in rows) + f"]{as_row} "


def _without_cases(text: str) -> str:
    """A brace that only gathers lines is dropped; one that chooses among formulas is refused."""
    if not (cases := _CASES.search(text)):
        return text
    relation = r"\s*(?:[<>=]|\\[lg]e)"
    if re.search(r"\w", text[: cases.start()]) or re.search(f"&(?!{relation})", text):
        raise InputError(f"A choice among cases can make a jump. {NO_JUMPS}")
    return _CASES.sub(" ", text)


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
