"""Where a form has two plausible readings, takes the evident one and says so, or refuses."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from vipcore.errors import InputError
from vipcore.formula.lex import hints
from vipcore.formula.lex.spelling import GREEK
from vipcore.formula.parse.lines import Notices
from vipcore.formula.tree import names, printing
from vipcore.formula.tree.syntax import Tree, branch, last_factor


def settle(tree: Tree, uses: Mapping[str, Collection[str]], notices: Notices) -> Tree:
    """The tree with p(Q) read as p, where the definition p is a formula in Q.

    `uses` holds, for each definition that varies, all the names that it depends on.
    """
    if not tree.parts:
        return tree
    parts = [settle(part, uses, notices) for part in tree.parts]
    if tree.kind == "product":
        _announce_divisions(tree, notices)
    if tree.kind != "juxtaposed":
        return tree.with_parts(parts)
    kept = parts[:1]
    for part in parts[1:]:
        name, bracket = kept[-1], part.parts[0] if part.kind == "power" else part
        if name.kind == "power" and name.parts[0].text not in ("10", "e") and _is_numeric(name):
            notices.add(
                f"{printing.text(name)} is taken as a whole power, and what follows as a factor."
            )
        if (
            name.kind == "name"
            and bracket.text in ("(", ",")
            and _is_call(name, bracket, uses, notices)
        ):
            kept[-1] = part.with_parts([name, part.parts[1]]) if part.kind == "power" else name
        else:
            kept.append(part)
    if len(kept) == len(parts):
        return tree.with_parts(parts)
    return branch("juxtaposed", "", kept) if len(kept) > 1 else kept[0]


def _is_numeric(power: Tree) -> bool:
    return all(part.kind == "number" for part in power.parts)


def _is_call(
    name: Tree, bracket: Tree, uses: Mapping[str, Collection[str]], notices: Notices
) -> bool:
    """Whether p(Q) only says what p depends on."""
    is_bare = all(part.kind == "name" for part in bracket.parts)
    if not (is_bare or name.text in uses) or bracket.size > 200:
        return False
    inside = ", ".join(map(printing.text, bracket.parts))
    shown, how = f"{name.text}({inside})", f"define {name.text}(z) = … to make it a function"
    if is_bare and name.text in uses:
        if all(part.text in uses[name.text] for part in bracket.parts):
            notices.add(
                f"{shown} is taken as {name.text}, which depends on {inside}. "
                f"Write {name.text}*({inside}) for a product."
            )
            return True
        if any(part.text in uses for part in bracket.parts):
            raise InputError(
                f"{shown} could be a product or a function's value. "
                f"Write {name.text}*({inside}) for the product, or {how}.",
                column=name.column,
            )
    notices.add(f"{shown} is taken as {name.text} times ({inside}). Otherwise {how}.")
    return False


def _announce_divisions(product: Tree, notices: Notices) -> None:
    for operator, (left, right) in zip(product.text[1:], pairwise(product.parts), strict=True):
        last = last_factor(left)
        if operator != "/" or last.size > 20 or right.size > 20:
            continue
        call = last.parts[0] if last.kind == "power" else last  # sin x, or sin^2 x
        if call.kind == "bare_call" and call.text not in ("sqrt", "cbrt"):
            notices.add(
                f"{printing.text(last)} is divided by {printing.text(right)}. "
                "Use brackets to divide its argument."
            )
        elif last.kind == "power" and _could_be_fraction(last, right):
            notices.add(
                f"{printing.text(last)}/{printing.text(right)} is taken as a power that is then "
                "divided. Put a fractional exponent in brackets."
            )


def _could_be_fraction(power: Tree, divisor: Tree) -> bool:
    """True for x^2/3, x^-1/a and e^x/2, but not for x^2/2 or the x^2/9 of an ellipse."""
    exponent = last_factor(power.parts[1])
    if exponent.text == "1":
        return True
    if power.parts[0].text == "e":
        return exponent.kind in ("name", "number")
    is_small = exponent.text.isdigit() and len(exponent.text) < 3 and divisor.text in ("2", "3")
    return is_small and math.gcd(int(exponent.text), int(divisor.text)) == 1


def announce_odd_variables(
    variables: Sequence[str], given: Collection[str], notices: Notices
) -> None:
    """A variable named xy or sinx may be a slip that happened to leave the count right."""
    known = {*variables, *given}
    for name in variables:
        if len(name) < 2 or name in GREEK.values():
            continue
        pieces = names.factors(name, known)
        if not pieces and len(name) == 2 and name.isalpha() and {*name} & known:
            pieces = list(name)
        other = "*".join(pieces) if pieces else hints.glued_function(name, {*known, *"xyz"})
        if other:
            notices.add(f"{name} is taken as one variable, and not as {other}.")
