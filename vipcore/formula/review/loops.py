"""A loop is plain if its index is used, and if a sum's index does not go on after the sum."""

from collections.abc import Iterator, Sequence

from vipcore.formula.parse.statements import Chain, Statement
from vipcore.formula.review.understood import Understood, parts_of
from vipcore.formula.tree import names
from vipcore.formula.tree.syntax import Tree


def check(item: Statement, problem: Understood) -> Iterator[str]:
    implied = {loop.text for loop in item.loops if loop.kind == "range" and not loop.parts}
    if implied:
        yield from _unused(item.loops, item.trees(), problem)
    if isinstance(item, Chain) and {loop.text for loop in item.loops} & _free(item.trees()):
        for side in item.trees():
            if side.kind == "name" and problem.shape(side):
                yield f"All of {side.text} is compared for each index, and not one entry."
    for tree in parts_of(item):
        if tree.kind == "loop" and tree.text != "list":
            yield from _unused(tree.parts[1:], tree.parts[:1], problem)
        for place, term in enumerate(tree.parts if tree.kind == "sum" and implied else ()):
            summed = {part.text for part in term.walk() if part.kind == "range"} & implied
            if summed and summed & _free(tree.parts[place + 1 :]) - _free(tree.parts[: place + 1]):
                yield (
                    f"The sum ends at the next + or -, so the line is repeated for the "
                    f"{min(summed)} after it. Put the terms of the sum in brackets."
                )


def _unused(loops: Sequence[Tree], body: Sequence[Tree], problem: Understood) -> Iterator[str]:
    parts = [part for tree in body for part in tree.walk()]
    if any(part.kind == "index" for part in parts) or any(map(problem.shape, body)):
        used = names.mentioned([*body, *loops])
        for loop in loops:
            if loop.kind == "range" and loop.text not in used:
                yield f"Nothing uses the index {loop.text}, so the same formula is repeated."


def _free(trees: Sequence[Tree]) -> set[str]:
    """The names in the trees, outside any loop over them."""
    found: set[str] = set()
    for tree in trees:
        own = {part.text for part in tree.parts if part.kind == "range"}
        found |= {tree.text} if tree.kind == "name" else _free(tree.parts) - own
    return found
