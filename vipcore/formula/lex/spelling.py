"""Rewrites what people paste (Unicode, LaTeX, MATLAB, NumPy) in the plain formula language."""

import re
import unicodedata

from vipcore.caching import cached_if_short
from vipcore.errors import InputError
from vipcore.formula.lex.hints import NO_JUMPS
from vipcore.formula.lex.latex_input import from_latex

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
    "×∗": "*",
    "·⋅•∙": "@",
    "⊙": ".*",
    "∥": "‖",
    "⊥": "⟂",
    "〈〈": "⟨",
    "〉〉": "⟩",
    "∀": " for ",
    "⋯": "...",
    "÷∕⁄": "/",
    "≤⩽≦⪯≼": "<=",
    "≥⩾≧⪰≽": ">=",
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
# x % 2 and 5% are no comments, so they are refused with any other stray sign.
_COMMENT = re.compile(r"#|^\s*%|(?<=[\s;,])%(?!\s*[\d.]+\s*(?:$|[-+*/)<>=]))")
_RAISED = "".join(c for c in map(chr, range(0x2200)) if "<super>" in unicodedata.decomposition(c))
_LOWERED = "".join(c for c in map(chr, range(0x2C80)) if "<sub>" in unicodedata.decomposition(c))
_SCRIPT = r"\{[^{}]{0,80}\}|\([^()]{0,80}\)"
_REALS = re.compile(
    rf"(?<=[\s*@])R(?P<scripts>(?:\s*[_^]\s*(?:{_SCRIPT}|\+\+?|-|\d+|[A-Za-z]+)){{0,2}}|\+)(?![\w+])"
)
_ORTHANTS = {
    "": "[-inf, inf]",
    "+": "[0, inf]",
    ">=0": "[0, inf]",
    "++": "(0, inf)",
    ">0": "(0, inf)",
    "-": "[-inf, 0]",
    "<=0": "[-inf, 0]",
}
_BIG_SIGN = re.compile(
    r"(?P<sign>[∑∏]|(?:Σ|\b(?:sum|prod|max|min))(?=_\s*[{(][^{}()=]{1,20}=))"
    rf"(?P<scripts>(?:\s*[_^]\s*(?:{_SCRIPT}|\d+|[A-Za-z])){{0,2}})"
)
_PLUS = re.compile(r"\^\+(?=(?P<gap>\s*)(?P<operand>(?!(?:for|and|in)\s+[^\s+*/-])[\w.(\[{|].?)?)")
_INNER_PRODUCT = re.compile(r"(^\s*|[-+*(]\s*|[<>=]\s+)<([^<>=,]{1,80},[^<>=,]{1,80})>(?!=)")
_SPELT_RANGE = re.compile(
    r"((?:(?:,|_\s*\{)\s*[ijk]|\bfor\s+\w+)\s*(?:=|\bin\b)\s*)(\{\s*)?"
    r"(\d{1,3}(?:\s*,\s*\d{1,3}){1,50})(?(2)\s*\})(?=\s*(?:$|[;)}]|,\s*[^\W\d]))"
)
_TERM = (
    r"[^\s+\-,;<>=()\[\]|‖]"
    r"(?:(?!_\{\w ?[-+])[^+\-,;<>=()\[\]|‖]|\[\w{1,9}\]|\^\(\d\)|_\{\w ?[-+] ?\d\}){0,60}?"
)
_SERIES = re.compile(
    rf"(?:^|(?<=[+(=<>;]))\s*(?P<terms>(?:{_TERM}(?P<sign>[+,])\s*){{1,3}})\.\.\.\s*(?P=sign)"
    rf"\s*(?P<last>{_TERM})(?=\s*(?:$|[-+,;<>=)]|\bin\b))"
)
_SUBTRACTED_SERIES = re.compile(
    rf"(?<=-)(?<![\^*/]-)\s*(?P<terms>(?:{_TERM}(?P<sign>-)\s*){{1,3}})\.\.\.\s*-"
    rf"\s*(?P<last>{_TERM})(?=\s*(?:$|[-+,;<>=)]))"
)
_ENTRY = re.compile(r"\^\([^()]{0,20}\)|(?<=[)\]])_(?:\{([^{}]{1,40})\}|(\d+|[a-z]))")
_SUBSCRIPT = re.compile(r"(?<=[^\W\d_])(?:_\{([\w +-]+)\}|_(\d+|[^\W_])|\[(\w+)\]|(\d+)|([mnN]\b))")
_DOTS = re.compile(
    r"(?P<first>(?<![\w.])\d{1,9}\s*,\s*)?(?P<last>\w{1,60})\s*,\s*\.\.\.\s*,?|,?\s*\.\.\.\s*,"
)


def without_comment(text: str) -> str:
    return _COMMENT.split(text, maxsplit=1)[0]


@cached_if_short
def plain(text: str) -> str:
    """One line in the plain language, without its comment."""
    text = without_comment(text)
    if not text.isascii():
        text = _from_unicode(text)
    if "\\" in text or "$" in text:
        text = from_latex(text)
    text = re.sub(r"\b(?:np|numpy|math|sympy|sp)\.(?:linalg\.)?(?=[A-Za-z])", "", text)
    text = re.sub(r"\b(?:as)?array(?=\s*\()", "", text).replace(".'", "'")
    text = text.replace("**", "^").replace("_|_", "⟂").replace("⟨", " dot(").replace("⟩", ")")
    text = re.sub(r"\. \. \.|@ ?@ ?@", "...", text)  # as a PDF gives its dots
    if "..." in text:
        text = _SERIES.sub(_series, re.sub(r"\s+", " ", text))
        text = _DOTS.sub(_range, _SUBTRACTED_SERIES.sub(_series, text))
    if "," in text:
        text = _INNER_PRODUCT.sub(r"\1 dot(\2)", _SPELT_RANGE.sub(_spelt_range, text))
    if ".." in text:  # (i = 1..n) at the end of a line
        text = re.sub(r"\s\(\s*(\w+\s*(?:=|in\b)[^()]{1,80})\)\s*$", r" for \1", text)
    text = re.sub(r"\s\((\s*\d+\s*<=?\s*[ijk]\s*<[^()]{1,40})\)\s*$", r", \1", text)
    if re.search(r"\bin\b", text):
        if re.search(r"\bin\s+range\(", text):
            raise InputError("Indices begin at 1 here. Write a range as in 'for i = 1..n'.")
        text = re.sub(r"(_\s*\{\s*\w+\s+in\s*)\{([^{}]{1,40}\.\.[^{}]{1,40})\}", r"\1 \2", text)
        text = _with_real_intervals(text)
    text = _BIG_SIGN.sub(_big_sign, text) if "_" in text or not text.isascii() else text
    return _with_plain_scripts(text) if "_" in text or "^" in text or "." in text else text


def _with_plain_scripts(text: str) -> str:
    """Gives transposes, positive parts, norms' subscripts and indices one spelling each."""
    text = re.sub(r"\^\s*(?:⊤|[{(]\s*⊤\s*[})])|(?:(?<=[^\W\d])|(?<=[)\]]))\.T\b", "⊤", text)
    if re.search(r"\^\s*(?:-\s*(?:$|[-+*/)\]},;<>=])|[{(]\s*-\s*[})])", text):
        raise InputError("Authors differ on the sign of x^-. Write min(x, 0) or max(-x, 0).")
    text = re.sub(r"[_^]\s*[{(]\s*\+\s*[})]|(?<=[)\]}])_\+|_\+(?![\w(\[{]|\s*[\d.])", "⁺", text)
    text = _PLUS.sub(_raised_plus, text)
    text = re.sub(rf"(?<=[|‖])(\^(?:\d|{_SCRIPT}))(_(?:\d|{_SCRIPT}))", r"\2\1", text)
    text = re.sub(r"(?<=[|‖])_\s*(inf|\d+|[A-Za-z])", r"_{\1}", text)
    text = _ENTRY.sub(lambda m: f"↓[{m[1] or m[2]}]" if m[1] or m[2] else m[0], text)
    text = re.sub(r"(?<=\w)_\{\s*(\w+)\s*\}", r"_\1", text)
    return re.sub(r"(?<=\w)_\{([^{}]{1,80})\}", r"[\1]", text)


def _raised_plus(plus: re.Match[str]) -> str:
    """^+ is a positive part, unless an exponent follows it, as in x^+2 or e^+ x."""
    before, operand = plus.string[max(0, plus.start() - 200) : plus.start()], plus["operand"]
    if not operand or operand in (".*", "./", ".^"):
        return "⁺"
    if operand[0] == "|" and before.count("|") % 2 and not re.fullmatch(r"\|[\w(]", operand):
        return "⁺"  # the bar closes, as in |x^+|
    has_constant_base = re.search(r"(?<![\w.])(?:e|[\d.]+)\s*$", before)
    if plus["gap"] and not has_constant_base and operand[0] not in "0123456789.":
        raise InputError(
            "^+ could be a positive part or begin an exponent. Put * after a positive part, "
            "or drop the + of an exponent."
        )
    return plus[0]


def _series(match: re.Match[str]) -> str:
    """A loop for x_1 + x_2 + … + x_n or x_1, …, x_n. Other text with dots stays as it is."""
    terms = [*match["terms"].split(match["sign"])[:-1], match["last"]]
    index = next(
        letter for letter in ("i", "j", "k", "ii") if letter not in match[0] or letter == "ii"
    )
    forms = [re.sub(r"\s+", " ", _SUBSCRIPT.sub(f"[{index}]", term)).strip() for term in terms]
    found = [{"".join(groups) for groups in _SUBSCRIPT.findall(term)} for term in terms]
    skipped = next(place for place, form in enumerate(forms) if form == forms[-1])
    if len(set(forms[skipped:])) > 1 or any(len(ends) != 1 for ends in found[skipped:]):
        return match[0]
    *firsts, last = (ends.pop() for ends in found[skipped:])
    start = int(firsts[0]) if firsts and firsts[0].isdecimal() else -1
    if start < 0 or firsts != [str(start + step) for step in range(len(firsts))]:
        return match[0]
    loop = f"{forms[-1]} for {index} = {start}..{last}"
    whole = (
        f" ∑_{{{index}={start}}}^{{{last}}} {forms[-1]}" if match["sign"] != "," else f" ({loop})"
    )
    return " " + match["sign"].join([*terms[:skipped], whole])


def _spelt_range(match: re.Match[str]) -> str:
    """i = 1..3 for i = 1, 2, 3, and i = {1, 3} for i = 1, 3."""
    numbers = [int(number) for number in match[3].split(",")]
    is_run = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    return f"{match[1]} {numbers[0]}..{numbers[-1]}" if is_run else f"{match[1]} {{{match[3]}}}"


def _range(dots: re.Match[str]) -> str:
    """1..n for 1, 2, …, n."""
    first, last = (dots["first"] or "").strip(" ,"), dots["last"] or ""
    if first and not (last.isdecimal() and int(last) == int(first) + 1):
        raise InputError(f"A range goes up in steps of 1, but this one begins {first}, {last}.")
    return f"{first or last}.."


def _scripts(text: str) -> list[tuple[str, str]]:
    """[('^', 'n'), ('_', '+')] for ^{n}_+."""
    found = re.findall(rf"([_^])\s*({_SCRIPT}|[^_^]+)", text)
    return [(mark, (s[1:-1] if s[0] in "{(" else s).strip()) for mark, s in found]


def _with_real_intervals(text: str) -> str:
    """[0, inf]^(2) for R^2_+, where it follows `in`. The R of [0, 2*R] stays a name."""

    def interval(reals: re.Match[str]) -> str:
        *before, since = re.split(r"\bin\b", text[max(0, reals.start() - 200) : reals.start()])
        inside = sum(map(since.count, "([")) != sum(map(since.count, ")]"))
        if not before or inside or re.search("[,;<>=]", re.sub(r"[(\[].*[)\]]", "", since)):
            return reals[0]
        orthant, power = "+" * (reals["scripts"] == "+"), ""
        for mark, script in _scripts(reals["scripts"]):
            if script.replace(" ", "") in _ORTHANTS:
                orthant = script.replace(" ", "")
            elif mark == "^":
                power = f"^({script})"
            else:
                return reals[0]
        return _ORTHANTS[orthant] + power

    return _REALS.sub(interval, text)


def _big_sign(match: re.Match[str]) -> str:
    """∑{for i = 1..(n)} for a sum sign with its limits, or ∑{} for one without."""
    scripts = dict(_scripts(match["scripts"]))
    below, above = scripts.get("_", ""), scripts.get("^")
    clauses = below
    if above is not None:
        first, comma, others = below.partition(",")
        if "=" not in first:  # i, j = 1
            first, comma, others = below, "", ""
        clauses = f"{first}..({above}){comma}{others}"
    sign = {"∏": "∏", "prod": "∏", "max": "⋁", "min": "⋀"}.get(match["sign"], "∑")
    return f" {sign}{{{'for ' * bool(clauses)}{clauses}}} "


def canonical_name(name: str) -> str:
    """x_1 and x1 are one name, as are λ and lambda."""
    if not name.isascii():
        name = "".join(GREEK.get(letter, letter) for letter in name)
    return re.sub(r"^([^\W\d_]+)_(\d+'?)$", r"\1\2", name) if "_" in name else name


def joined_names(line: str) -> dict[str, str]:
    """xk for the x_k that `plain` makes of xₖ, for each such name in the line."""
    if line.isascii():
        return {}
    found = re.findall(r"([^\W\dᵢⱼₖₙ][^\Wᵢⱼₖₙ]{0,60})([ᵢⱼₖₙ]{1,9})(?![^\W²³])", line)
    pairs = [(canonical_name(_compatible(stem)), _compatible(run)) for stem, run in found]
    return {f"{stem}_{run}": stem + run for stem, run in pairs}


def _from_unicode(text: str) -> str:
    # NFKC would turn x² into x2 and 1½ into 11⁄2, so these go first.
    if "⌊" in text or "⌈" in text:
        raise InputError(f"Rounding makes a jump. {NO_JUMPS}")
    if garbled := re.search("[þðÞ]", text):
        raise InputError(f"'{garbled[0]}' stands for + or a bracket in some PDFs. Type the sign.")
    text = re.sub(f"[{_LOWERED}]+", _subscript, text)
    text = re.sub(r"π(?=[_\d\[])", " pi", text)
    text = re.sub(f"[{_RAISED}]+", lambda run: f"^({_compatible(run[0])})", text)
    if mixed := re.search(r"\d ?[¼-¾⅐-⅞]", text):
        raise InputError(f"'{mixed[0]}' could be a sum or a product. Write a decimal or use *.")
    text = re.sub("[¼-¾⅐-⅞]", lambda fraction: f"({_compatible(fraction[0])})", text)
    return _compatible(text.translate(_TRANSLATION)).translate(_TRANSLATION)


def _subscript(run: re.Match[str]) -> str:
    """_{1} for ₁, so that 2e₁ is no number. Letters that are no indices join the name."""
    lowered = _compatible(run[0])
    is_word = lowered.isalpha() and not set(lowered) <= set("ijkn")
    return lowered if is_word else f"_{{{lowered}}}"


def _compatible(text: str) -> str:
    return unicodedata.normalize("NFKC", text)
