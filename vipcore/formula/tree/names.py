"""Decides what each name means: a variable, a number, a definition or a product of those."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from vipcore.caching import cached_if_short
from vipcore.errors import InputError
from vipcore.formula.lex import hints
from vipcore.formula.lex.spelling import GREEK
from vipcore.formula.lex.tokens import tokenise
from vipcore.formula.tree.syntax import Tree, branch

IDENTITY = "I"
CONSTANTS = {"pi": "pi", "Pi": "pi", "PI": "pi", "e": "e", "inf": "inf", "Inf": "inf"}


def read_name(text: str) -> str:
    """The one spelling of a name: x1 for x_1, x(1) or x₁."""
    tokens = tokenise(re.sub(r"\((\d+)\)$", r"\1", text.strip()))
    if len(tokens) != 1 or tokens[0].kind != "NAME" or tokens[0].text.endswith("'"):
        raise InputError(
            f"'{text[:60]}' cannot be a name. Use a letter and then letters or digits, "
            "and not a function's name."
        )
    return tokens[0].joined or tokens[0].text


def natural_order(name: str) -> list[str | int]:
    """Sorts x2 before x10."""
    return [int(p) if i % 2 else p for i, p in enumerate(re.split(r"([0-9]+)", name))]


def entry_name(family: str, index: Sequence[int]) -> str:
    """x1 for x[1], and u1_2 for u[1, 2]."""
    return family + "_" * family[-1].isdigit() + "_".join(map(str, index))


@cached_if_short
def as_entry(name: str) -> tuple[str, tuple[int, ...]] | None:
    """The family and the index of a name such as x1 or u1_2, if it has them."""
    entry = re.fullmatch(r"(\D+)((?:0|[1-9][0-9]{0,8})(?:_[0-9]{1,9})?)", name)
    return (entry[1], tuple(map(int, entry[2].split("_")))) if entry else None


def stem(name: str) -> str:
    """x for x1, and for x."""
    return (as_entry(name) or (name,))[0]


def factors(name: str, known: Collection[str]) -> list[str] | None:
    """The one way to read `name` as known names side by side (xy, x1x2), if there is one."""
    readings: list[list[list[str]]] = [[[]]]
    for end in range(1, len(name) + 1):
        found = [
            [*reading, piece]
            for start in range(end)
            if (piece := re.sub(r"_(?=\d)", "", name[start:end])) in known and piece != name
            for reading in readings[start]
        ]
        readings.append(found[:2])
    return readings[-1][0] if len(readings[-1]) == 1 else None


def mentioned(trees: Iterable[Tree]) -> set[str]:
    """The names in the trees, without primes. That of an indexed family counts."""
    found: set[str] = set()
    pending, seen = list(trees), set()
    while pending:  # `Tree.walk` without its order, as this is the reader's busiest loop
        tree = pending.pop()
        if tree.kind in ("name", "index"):
            found.add(tree.text.rstrip("'"))
        if tree.parts and id(tree) not in seen:
            seen.add(id(tree))
            pending += tree.parts
    return found


def infer_variables(trees: Sequence[Tree], given: Collection[str], wanted: int) -> list[str]:
    """The free names, in natural order. Products such as xy are split if there are too many."""
    names = mentioned(trees) - set(given) - set(CONSTANTS)
    parts = [part for tree in trees for part in tree.walk()]
    calls = Counter(
        left.text
        for part in parts
        if part.kind == "juxtaposed"
        for left, right in pairwise(part.parts)
        if left.kind == "name" and right.kind in ("group", "list")
    )
    if wanted < len(names) <= 1000:
        pieces = names | set(given) | {"pi"}
        names = {name for name in names if not factors(name, pieces)}
    if len(names) > wanted:
        # These are left out so that they are reported as unknown, at the place where they stand.
        uses = Counter(part.text for part in parts if part.kind == "name")
        only_called = {name for name in calls if calls[name] == uses[name]} - {*GREEK.values()}
        names -= {name for name in only_called if len(name) > 2 and name.isalpha()}
        names -= {name for name in names if hints.glued_function(name, names)}
    return sorted(names, key=natural_order)


def resolve(tree: Tree, known: Collection[str], primed: Collection[str] = ()) -> Tree:
    """The tree with only known names, constants and products of them in it."""
    if tree.kind == "name":
        return _resolve_name(tree, known, primed)
    if not tree.parts:
        return tree
    parts = [resolve(part, known, primed) for part in tree.parts]
    if tree.kind in ("power", "transpose") and parts[0].kind == "juxtaposed":
        *others, last = parts[0].parts  # xy^2 raises y alone
        return branch("juxtaposed", "", [*others, tree.with_parts([last, *parts[1:]])])
    if tree.kind == "power" and parts[1].kind == "juxtaposed":
        raise InputError("This exponent is ambiguous. Put it in brackets.", column=parts[1].column)
    if tree.kind == "product":
        for operator, part in zip(tree.text, parts, strict=True):
            while part.kind == "negate":
                part = part.parts[0]
            if operator == "/" and part.kind == "juxtaposed":
                raise InputError(
                    "This division is ambiguous: 1/2x could be 1/(2x) or (1/2)*x. "
                    "Add brackets or a *.",
                    column=part.column,
                )
    return tree.with_parts(parts)


def prime_error(name: str, column: int | None) -> InputError:
    return InputError(
        f"{name} has a prime. That names a variable of the current point, in a constraint. "
        "Write ^T for a transpose, and write a derivative out.",
        column=column,
    )


def _resolve_name(tree: Tree, known: Collection[str], primed: Collection[str]) -> Tree:
    name = tree.text
    if name in known or name in primed:
        return tree
    if name in CONSTANTS:
        return replace(tree, kind="constant", text=CONSTANTS[name])
    if name.endswith("'"):
        raise prime_error(name[:-1], tree.column)
    if pieces := factors(name, {*known, "pi"}):
        parts = [resolve(replace(tree, text=piece), known) for piece in pieces]
        return parts[0] if len(parts) == 1 else branch("juxtaposed", "", parts)
    if name.replace("_", "") in known:  # xₖ for a variable that is listed as xk
        return replace(tree, text=name.replace("_", ""))
    raise hints.unknown_name(name, known, tree.column)
