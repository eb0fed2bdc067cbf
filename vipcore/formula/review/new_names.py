"""The plain cases in which a name that nothing declares becomes a variable."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from vipcore.formula.lex import hints
from vipcore.formula.lex.spelling import GREEK
from vipcore.formula.parse.subscripts import is_symbol
from vipcore.formula.review.understood import Understood
from vipcore.formula.tree import names

_PROSE = frozenset(
    "all end eps nan is if of to or the then where with when such that over times let".split()  # noqa: SIM905
)


def check(variables: Sequence[str], problem: Understood) -> Iterator[str]:
    """A plain name is a symbol or a word of its own, numbered without a gap if at all."""
    scope = problem.scope
    known = {*variables, *scope.numbers, *scope.arrays, *scope.definitions}
    numbered: dict[str, list[tuple[int, ...]]] = {}
    for entry in filter(None, map(names.as_entry, known)):
        numbered.setdefault(entry[0], []).append(entry[1])
    called = _only_before_brackets(problem)
    for name in variables:
        stem = names.stem(name)
        if name in called and stem not in ("x", "y", "z"):
            yield f"{name} is taken as a variable that multiplies a bracket, and not as a function."
        elif stem != name and stem in variables:
            yield f"{stem} and {name} are taken as two variables, not as an entry or a power."
        elif stem != name and is_symbol(name) and not _are_consecutive(numbered[stem]):
            last = max((v for v in variables if names.stem(v) == stem), key=names.natural_order)
            yield f"{last} is taken as a variable, not a power, though the numbering has a gap."
            numbered[stem] = []
        elif not is_symbol(name) and (other := _other_reading(name, known, numbered)):
            yield f"{name} is taken as one variable, and not as {other}."


def _are_consecutive(indices: list[tuple[int, ...]]) -> bool:
    """True for x1, x2 and for x11, x12, x21, but not for the x21, x22 of x₁², x₂² from a PDF."""
    numbers = sorted(index[0] for index in indices if len(index) == 1)
    if not numbers or numbers == list(range(min(numbers[0], 1), numbers[-1] + 1)):
        return True
    return 10 < numbers[0] < 20 and numbers[-1] < 100 and any(n % 10 != 2 for n in numbers)


def _other_reading(name: str, known: Collection[str], families: Collection[str]) -> str | None:
    """What a name of several letters may have been meant as."""
    if name.lower() in _PROSE:
        return "a word of the text"
    if pieces := names.factors(name, {*known, "e"} if re.search(r"\d\D", name) else known):
        return "*".join(pieces)
    if glued := hints.glued_function(re.sub(r"_(?=\d)", "", name), {*known, *"xyz"}):
        return glued
    if name[0] in "xyz" and (glued := hints.glued_function(name[1:], {*"xyz"})):
        return f"{name[0]}*{glued}"
    if re.fullmatch(r"e[xyz]\d*", name):
        return f"e^{name[1:]}"
    family, _, subscript = name.partition("_")
    if subscript:
        is_entry = family in families or names.factors(family, known) or subscript[1:].isdigit()
        is_entry = is_entry and not subscript.isdigit()
        return f"an entry of {family}" if is_entry and len(subscript) < 3 else None
    for first, rest in ((name[:end], name[end:]) for end in range(1, len(name))):
        is_known = first in known or rest in known or first in families or rest in families
        is_joined = is_known or first[-1].isdigit() or first in GREEK.values()
        if is_joined and is_symbol(first) and is_symbol(rest):
            return f"{first}*{rest}"
    return None


def _only_before_brackets(problem: Understood) -> set[str]:
    """The names that stand nowhere but where a function would."""
    before = {
        id(left)
        for tree in problem.parts
        if tree.kind == "juxtaposed"
        for left, right in pairwise(tree.parts)
        if (right.parts[0] if right.kind == "power" else right).text in ("(", ",")
    }
    found = [part for part in problem.parts if part.kind in ("name", "index")]
    elsewhere = {part.text.rstrip("'") for part in found if id(part) not in before}
    called = {part.text for part in found} - elsewhere
    return {name for name in called if names.stem(name) not in elsewhere}
