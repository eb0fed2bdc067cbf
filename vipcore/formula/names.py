"""Decides what each name means: a variable, a number, a definition or a product of those."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from vipcore.errors import InputError, suggestion
from vipcore.formula.syntax import Tree, branch
from vipcore.formula.tokens import FUNCTIONS, tokenise

CONSTANTS = {"pi": "pi", "Pi": "pi", "PI": "pi", "e": "e", "inf": "inf", "Inf": "inf"}


def read_name(text: str) -> str:
    tokens = tokenise(re.sub(r"\((\d+)\)$", r"\1", text.strip()))
    if len(tokens) != 1 or tokens[0].kind != "NAME" or tokens[0].text.endswith("'"):
        raise InputError(
            f"'{text[:60]}' cannot be a name. Use a letter and then letters or digits, "
            "and not a function's name."
        )
    return tokens[0].text


def natural_order(name: str) -> list[str | int]:
    """Sorts x2 before x10."""
    return [int(p) if i % 2 else p for i, p in enumerate(re.split(r"([0-9]+)", name))]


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


def _index(tree: Tree) -> str | None:
    """The 1 of MATLAB's x(1) or x(1)^2, given the part that follows the x."""
    group = tree.parts[0] if tree.kind == "power" else tree
    if group.kind == "group" and group.text == "(" and group.parts[0].text.isdigit():
        return group.parts[0].text
    return None


def with_indices(tree: Tree, known: Collection[str]) -> Tree:
    """Reads x(1) as x1, unless x itself is a known name and x1 is not."""
    if not tree.parts:
        return tree
    parts: list[Tree] = []
    for part in (with_indices(part, known) for part in tree.parts):
        last = parts[-1] if parts and tree.kind == "juxtaposed" else None
        index = _index(part) if last and last.kind == "name" else None
        if last and index and (last.text + index in known or last.text not in known):
            name = replace(last, text=last.text + index)
            parts[-1] = branch("power", "", [name, part.parts[1]]) if part.kind == "power" else name
        else:
            parts.append(part)
    if tree.kind == "juxtaposed" and len(parts) == 1:
        return parts[0]
    return Tree(tree.kind, tree.text, tuple(parts), tree.column, tree.height)


def mentioned(trees: Iterable[Tree]) -> set[str]:
    return {part.text.rstrip("'") for tree in trees for part in tree.walk() if part.kind == "name"}


def infer_variables(trees: Sequence[Tree], given: Collection[str], wanted: int) -> list[str]:
    """The free names, in natural order. Products such as xy are split if there are too many."""
    names = mentioned(trees) - set(given) - set(CONSTANTS)
    calls = [
        left.text
        for tree in trees
        for part in tree.walk()
        if part.kind == "juxtaposed"
        for left, right in zip(part.parts, part.parts[1:], strict=False)
        if left.kind == "name" and right.kind == "group"
    ]
    if wanted < len(names) <= 1000:
        pieces = names | set(given) | {"pi"}
        names = {name for name in names if not factors(name, pieces)}
    if len(names) > wanted:
        # These are left out so that they are reported as unknown, at the place where they stand.
        names -= {name for name in calls if len(name) > 2 and name.isalpha()}
        names -= {name for name in names if _glued_function(name, names)}
    return sorted(names, key=natural_order)


def _glued_function(name: str, known: Collection[str]) -> str | None:
    """sin(x) for sinx."""
    for function in FUNCTIONS:
        if name.startswith(function) and name[len(function) :] in known:
            return f"{function}({name[len(function) :]})"
    return None


def resolve(tree: Tree, known: Collection[str], primed: Collection[str] = ()) -> Tree:
    """The tree with only known names, constants and products of them in it."""
    if tree.kind == "name":
        return _resolve_name(tree, known, primed)
    if not tree.parts:
        return tree
    parts = [resolve(part, known, primed) for part in tree.parts]
    if tree.kind == "power" and parts[0].kind == "juxtaposed":
        *others, last = parts[0].parts  # xy^2 raises y alone
        return branch("juxtaposed", "", [*others, branch("power", "", [last, parts[1]])])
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
    return Tree(tree.kind, tree.text, tuple(parts), tree.column, tree.height)


def _resolve_name(tree: Tree, known: Collection[str], primed: Collection[str]) -> Tree:
    name = tree.text
    if name in known or name in primed:
        return tree
    if name in CONSTANTS:
        return replace(tree, kind="constant", text=CONSTANTS[name])
    if name.endswith("'"):
        raise InputError(
            f"{name} has a prime. That names a variable of the current point, in a constraint.",
            column=tree.column,
        )
    if pieces := factors(name, {*known, "pi"}):
        parts = [resolve(replace(tree, text=piece), known) for piece in pieces]
        return parts[0] if len(parts) == 1 else branch("juxtaposed", "", parts)
    glued = _glued_function(name, known)
    hint = f" Did you mean '{glued}'?" if glued else suggestion(name, [*known, *FUNCTIONS])
    raise InputError(
        f"Unknown name '{name}'.{hint or ' It is no variable, parameter, definition or function.'}",
        column=tree.column,
    )
