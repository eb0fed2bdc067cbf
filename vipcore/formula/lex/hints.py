"""What to tell someone who typed a name or a sign that the language does not have."""

import re
from collections.abc import Collection, Iterable

from vipcore.errors import InputError, suggestion
from vipcore.formula.graph.operations import FUNCTIONS

NO_JUMPS = "Formulas must be continuous: write a kink with abs, min or max, such as max(x, 0)."
GRADIENT = "Write grad(f, x) for the derivative of a formula f by a variable or a vector x."
JUMPS = frozenset(
    "sign sgn signum floor ceil ceiling round fix heaviside step if else where piecewise cases "  # noqa: SIM905
    "ifelse otherwise mod rem lfloor lceil".split()
)
_REWRITES = {
    ("sec",): "1/cos(x)",
    ("csc", "cosec"): "1/sin(x)",
    ("cot", "cotan", "ctg"): "cos(x)/sin(x)",
    ("tg",): "tan(x)",
    ("sech",): "1/cosh(x)",
    ("csch",): "1/sinh(x)",
    ("coth",): "1/tanh(x)",
    ("asinh", "arcsinh", "arsinh"): "log(x + sqrt(x^2 + 1))",
    ("acosh", "arccosh", "arcosh"): "log(x + sqrt(x^2 - 1))",
    ("atanh", "arctanh", "artanh"): "log((1 + x)/(1 - x))/2",
    ("acot", "arccot"): "pi/2 - atan(x)",
    ("erfc",): "1 - erf(x)",
    ("sinc",): "sin(x)/x",
    ("expm1",): "exp(x) - 1",
    ("exp2",): "2^x",
    ("log1p",): "log(1 + x)",
    ("lg",): "log10(x) or log2(x)",
    ("pow", "power"): "x^y",
    ("hypot",): "sqrt(x^2 + y^2)",
    ("sqr", "square"): "x^2",
    ("relu",): "max(x, 0)",
    ("clip", "clamp", "mid"): "min(max(x, low), high)",
    ("sigmoid", "expit", "logistic"): "1/(1 + exp(-x))",
    ("mean",): "sum(x)/n",
    ("diag",): "d .* x for a diagonal matrix times x",
    ("transpose",): "A^T",
    ("ones",): "1, which goes with every entry, or 1^T x for a sum",
    ("zeros",): "0, which goes with every entry",
    ("eye", "identity"): "I, as in (M + 2I) x",
    ("inv", "solve", "linsolve"): "the inverse or the solution as a parameter",
    ("matmul",): "A @ x",
    ("inner", "vdot"): "dot(a, b)",
    ("outer",): "a b^T",
    ("len", "length", "numel"): "the length as a parameter",
    ("nthroot",): "x^(1/n), or cbrt(x)",
    ("abs2",): "x^2",
}
REWRITES = {name: formula for names, formula in _REWRITES.items() for name in names}


class UnknownName(InputError):
    """A name that is no variable, parameter or definition.

    `unknown` holds the names that could become parameters, the likeliest first.
    """

    unknown: tuple[str, ...] = ()

    def naming(self, names: Iterable[str]) -> "UnknownName":
        self.unknown = tuple(names)
        return self


def missing_function(name: str, column: int | None) -> InputError | None:
    """The refusal of a well-known function that the language lacks, if `name` is one."""
    if name.lower() in JUMPS:
        return InputError(f"'{name}' makes a jump. {NO_JUMPS}", column=column)
    if name.lower() in REWRITES:
        cause = f"There is no function '{name}'. Write {REWRITES[name.lower()]}."
        return InputError(cause, column=column)
    if name not in FUNCTIONS and (base := re.fullmatch(r"log(?:([0-9]+)|_(\w))", name)):
        cause = f"There is no function '{name}'. Write log(x)/log({base[1] or base[2]})."
        return InputError(cause, column=column)
    return None


def stray_sign(sign: str, rest: str, column: int | None) -> InputError:
    """The refusal of a sign that is no token. `rest` is the text after it."""
    if sign == "." and (method := re.match(r"[^\W\d]\w{0,20}", rest)):
        cause = f"There are no methods such as .{method[0]}. Write sum(x), or A @ x for a product."
        return InputError(cause, column=column)
    shown = sign if sign.isprintable() else f"U+{ord(sign):04X}"
    hint = NO_JUMPS if sign == "?" else GRADIENT if sign in "∇∂" else ""
    return InputError(f"'{shown}' has no meaning in a formula. {hint}".strip(), column=column)


def glued_function(name: str, known: Collection[str]) -> str | None:
    """sin(x) for sinx."""
    for function in FUNCTIONS:
        if name.startswith(function) and name[len(function) :] in known:
            return f"{function}({name[len(function) :]})"
    return None


def unknown_name(name: str, known: Collection[str], column: int | None) -> InputError:
    """Suggests another name only if this one could be a slip of one letter or of case."""
    if name == "end":
        return InputError("There is no 'end'. Write the last index, as in x[n].", column=column)
    if glued := glued_function(name, known):
        return InputError(f"Unknown name '{name}'. Did you mean '{glued}'?", column=column)
    near = [other for other in (*known, *FUNCTIONS) if _is_slip(name.lower(), other.lower())]
    hint = suggestion(name, near) or " It is no variable, parameter, definition or function."
    return UnknownName(f"Unknown name '{name}'.{hint}", column=column).naming([name])


def _is_slip(typed: str, meant: str) -> bool:
    if typed == meant:
        return True
    if min(len(typed), len(meant)) < 3 or typed[0] != meant[0]:
        return False
    return sorted(typed) == sorted(meant) or bool(_shortened(typed) & _shortened(meant))


def _shortened(word: str) -> set[str]:
    return {word[:i] + word[i + 1 :] for i in range(len(word) + 1)}
