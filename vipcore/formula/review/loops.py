"""A loop is plain if its index is used, and if it is clear how far its sum or its range reaches."""

from collections.abc import Iterator, Sequence

from vipcore.formula.parse.statements import Chain, Statement
from vipcore.formula.review.understood import Understood, parts_of
from vipcore.formula.tree import names
from vipcore.formula.tree.syntax import Tree


def check(item: Statement, problem: Understood) -> Iterator[str]:
    implied = _implied(item.loops)
    if implied:
        yield from _unused(item.loops, item.trees(), problem)
    if isinstance(item, Chain) and item.loops:
        yield from _repeated_constraint(item, problem)
    for tree in parts_of(item):
        if tree.kind == "loop" and tree.text != "list":
            yield from _unused(tree.parts[1:], tree.parts[:1], problem)
            yield from _limits(tree, problem)
        for place, term in enumerate(tree.parts if tree.kind == "sum" and implied else ()):
            summed = {part.text for part in term.walk() if part.kind == "range"} & implied
            if summed and summed & _free(tree.parts[place + 1 :]) - _free(tree.parts[: place + 1]):
                yield (
                    "The sum ends at the next + or -, so the line is repeated for the "
                    f"{min(summed)} after it. Put the terms of the sum in brackets."
                )


def _implied(loops: Sequence[Tree]) -> set[str]:
    return {loop.text for loop in loops if loop.kind == "range" and not loop.parts}


def _repeated_constraint(chain: Chain, problem: Understood) -> Iterator[str]:
    implied, free = _implied(chain.loops), _free(chain.trees())
    for side in chain.trees() if {loop.text for loop in chain.loops} & free else ():
        if side.kind == "name" and problem.shape(side):
            yield f"All of {side.text} is compared for each index, and not one entry."
    for other in problem.compact.conditions if implied else ():
        if (other.section, other.line) == (chain.section, chain.line):
            for index in implied & {loop.text for loop in other.loops if loop.parts}:
                yield f"The range of {index} holds only for the condition that it follows."
    filters = [part for part in parts_of(chain) if part.kind == "filter"]
    outside = [tree for tree in chain.trees() if all(p.kind != "loop" for p in tree.walk())]
    sums = [tree for tree in chain.trees() if tree.kind == "loop"]
    for index in implied & _free(filters) - _free(outside) if sums else ():
        yield f"The sum does not run over {index}, so there is a constraint for each {index}."


def _limits(total: Tree, problem: Understood) -> Iterator[str]:
    """A sum sign with no upper limit or with ^n-1 for one, and a product sign before a factor."""
    body, *loops = total.parts
    if len(loops) == 2 and _implied(loops) and loops[1].text == "=":
        yield f"With no upper limit, {loops[0].text} takes only one value."
    first = body.parts[0] if body.kind == "negate" else None
    if first and first.kind == "juxtaposed" and first.parts[0].text == "1":
        yield "-1 is taken as a factor of the sum. Put a limit such as n - 1 in braces."
    is_sign = total.text == "prod" and ("∏" in problem.text or "\\prod" in problem.text)
    if is_sign and body.kind == "product" and loops[0].text not in _free(body.parts[-1:]):
        yield "The product sign reaches to the next + or -, so its last factor is repeated."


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
