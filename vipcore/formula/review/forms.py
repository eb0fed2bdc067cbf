"""The plain cases of juxtaposition, superscripts and division. Any other case gets a notice."""

import math
from collections.abc import Iterator
from itertools import pairwise

from vipcore.errors import InputError
from vipcore.formula.lex.hints import GRADIENT
from vipcore.formula.parse.statements import Statement
from vipcore.formula.review.understood import Understood, parts_of, shown, unsigned
from vipcore.formula.tree import names
from vipcore.formula.tree.syntax import Tree, last_factor

_SYMBOLS = ("name", "index")


def check(item: Statement, problem: Understood) -> Iterator[str]:
    for tree in parts_of(item):
        if tree.kind == "juxtaposed":
            for left, right in pairwise(tree.parts):
                if not _is_plain_product(left, right, problem):
                    yield _as_product(left, right)
        elif tree.kind == "power" and not _is_plain_power(tree, problem):
            yield _as_power(tree, problem)
        elif tree.kind == "product":
            yield from _divisions(tree)
            yield from _other_notations(tree)
        if tree.text == "." and tree.parts[1].text == ".":
            yield "a.^b.^c is taken as a^(b^c), and not as (a^b)^c as in MATLAB."


def _is_plain_product(left: Tree, right: Tree, problem: Understood) -> bool:
    """Whether two neighbours can only be factors."""
    factor = right.parts[0] if right.kind in ("power", "transpose") else right
    if left.kind == "number":
        return True
    if arguments := problem.functions.get((left.parts[0] if left.kind == "power" else left).text):
        is_bare = left.kind in ("name", "power")  # g^2(x) and g x, for a function g(x)
        return not (is_bare and (factor.kind in ("group", "list") or factor.text in arguments))
    if left.kind == "power":
        return _has_plain_end(left, factor, problem)
    if left.kind == "constant" and left.text == "e":
        return False  # e x, where a PDF has lost the power
    if left.kind == "group" and left.text == "(" and left.parts[0].kind == "name":
        return False  # (a) x, where (a) may be a label
    is_argument = factor.text == "{" and not _is_index(factor)  # of a LaTeX command
    if factor.kind not in ("group", "list") or is_argument:
        return not _could_be_subscript(left, factor, problem)
    if left.kind in (*_SYMBOLS, "constant"):
        return _is_plain_bracket(left, factor, problem)
    return not _is_index(factor) or left.kind == "transpose"


def _could_be_subscript(left: Tree, factor: Tree, problem: Understood) -> bool:
    """True for the n of xn and the i of x i or x2 i, where x is a vector."""
    if left.kind != "name" or factor.kind != "name":
        return False
    if factor.text in ("m", "n", "N") and factor.text in problem.scope.numbers:
        return bool(problem.shape(left))
    is_entry = left.text[-1].isdigit() and problem.varies(left)
    is_index = factor.text in ("i", "j", "k") and _is_index_letter(factor, problem)
    return is_index and (is_entry or bool(problem.shape(left)))


def _has_plain_end(power: Tree, factor: Tree, problem: Understood) -> bool:
    """True for x^2 y, e^x y and e^(a) x, but not for 2^3x or e^-a x."""
    base, exponent = power.parts[0], last_factor(power.parts[1])
    if base.kind not in ("number", "constant") or exponent.kind not in ("number", *_SYMBOLS):
        return True
    if exponent.kind == "number":
        return base.text == "10"
    is_parameter = exponent.kind == "index" or not _is_index_letter(exponent, problem)
    return problem.varies(exponent) or not is_parameter or factor.kind in ("call", "bare_call")


def _is_plain_bracket(name: Tree, bracket: Tree, problem: Understood) -> bool:
    """True for a(x + 1) and M(x, y), but not where the bracket could hold arguments or an index."""
    if problem.varies(name) and not {name.text, f"{name.text}1"}.isdisjoint(
        problem.scope.definitions
    ):
        return bracket.text == "[" or bracket.bracket == "["
    if bracket.text == "[" and f"{name.text}_{{" in problem.text and not problem.varies(bracket):
        return False  # x_{t+1}, where x has no entries
    if bracket.kind == "list":
        return bracket.bracket != "(" or bool(problem.shape(name))
    if problem.is_matrix(name) and problem.shape(bracket):
        return True
    if problem.shape(name) and not problem.shape(bracket):
        place = problem.scope.rational(bracket)
        if place is not None and place.denominator == 1 and 0 < place <= max(problem.shape(name)):
            return False
    return bracket.parts[0].kind not in (*_SYMBOLS, "number") and not _is_index(bracket)


def _is_index(bracket: Tree) -> bool:
    inside = unsigned(bracket)
    return inside.kind == "number" and inside.text.isdigit()


def _is_index_letter(name: Tree, problem: Understood) -> bool:
    """Whether the name is none of the problem's, and so is a loop's or a function's own."""
    scope, stem = problem.scope, names.stem(name.text)
    return not (scope.is_scalar(name.text) or stem in scope.arrays or problem.varies(name))


def _as_product(left: Tree, right: Tree) -> str:
    if left.kind == "power":
        return f"{shown(left)} is taken as a whole power, and what follows as a factor."
    right = right.parts[0] if right.kind in ("power", "transpose") else right
    taken = f"{shown(left)} times {shown(right)}"
    if left.kind == "constant" and left.text == "e":
        return f"This is taken as {taken}. Write e^(…) for a power."
    if left.kind != "name":
        return f"This is taken as {taken}, and not as a label or an entry. Write * to confirm it."
    return (
        f"This is taken as {taken}. Otherwise write {left.text}[…] for an "
        f"entry, or define {left.text}(z) = … to make it a function."
    )


def _is_plain_power(power: Tree, problem: Understood) -> bool:
    """False where the superscript may be a label, as in t^0, x^1, x^{(2)}, q^d and x_j^i."""
    base, written = power.parts
    exponent = unsigned(written)
    if power.text or (base.kind not in _SYMBOLS and exponent.text != "T"):
        return True
    if written.kind == "group" and written.parts[0].kind == "group" and not exponent.parts:
        return False
    if exponent.kind == "number":
        return written.ungrouped().text not in ("0", "1")
    if exponent.kind != "name":
        return exponent.kind != "constant" or exponent.text != "e"
    if exponent.text in problem.variables:
        return exponent.text in problem.outside_exponents
    if _is_index_letter(exponent, problem):
        return not (problem.varies(base) and (base.kind == "index" or problem.shape(base)))
    return True


def _as_power(power: Tree, problem: Understood) -> str:
    base, exponent = power.parts[0], power.parts[1].ungrouped()
    is_entry = base.kind == "index" or names.as_entry(base.text) or problem.shape(base)
    if exponent.text == "0" and is_entry and not problem.varies(base):
        raise InputError(
            f"The 0 of {shown(base)}^0 could be a label or a power. Delete the label, or write 1.",
            column=power.column,
        )
    return (
        f"{shown(base)}^{shown(exponent)} is taken as a power. If {shown(exponent)} is a label, "
        "make it part of the name."
    )


def _divisions(product: Tree) -> Iterator[str]:
    for operator, (left, right) in zip(product.text[1:], pairwise(product.parts), strict=True):
        last = last_factor(left)
        if operator != "/" or last.size > 20 or right.size > 20:
            continue
        call = last.parts[0] if last.kind == "power" else last  # sin x, or sin^2 x
        if call.kind == "bare_call" and call.text not in ("sqrt", "cbrt"):
            yield f"{shown(last)} is divided by {shown(right)}. Bracket it to divide its argument."
        elif last.kind == "power" and _could_be_fraction(last, right):
            yield (
                f"{shown(last)}/{shown(right)} is taken as a power that is then divided. "
                "Put a fractional exponent in brackets."
            )


def _other_notations(product: Tree) -> Iterator[str]:
    """1·5 is an old way to write 1.5, and d/dx is a derivative even where d is a parameter."""
    for operator, (left, right) in zip(product.text[1:], pairwise(product.parts), strict=True):
        if operator == "@" and last_factor(left).text.isdigit() and right.text.isdigit():
            yield f"{shown(last_factor(left))}·{right.text} is a product here, not a decimal."
        top, bottom = left.ungrouped(), right.ungrouped()
        firsts = [side.parts[0] if side.kind == "juxtaposed" else side for side in (top, bottom)]
        if operator == "/" and bottom.parts and [first.text for first in firsts] == ["d", "d"]:
            yield f"{shown(top)}/({shown(bottom)}) is taken as a quotient. {GRADIENT}"


def _could_be_fraction(power: Tree, divisor: Tree) -> bool:
    """True for x^2/3, x^-1/a and e^-x^2/2, but not for x^2/2 or the x^2/9 of an ellipse."""
    exponent = last_factor(power.parts[1])
    if exponent.text == "1":
        return True
    if power.parts[0].text == "e":
        return exponent.kind in (*_SYMBOLS, "number", "power")
    is_small = exponent.text.isdigit() and len(exponent.text) < 3 and divisor.text in ("2", "3")
    return is_small and math.gcd(int(exponent.text), int(divisor.text)) == 1
