"""Gives a loop to each index that the text leaves without one, as in x_i >= 0 and ∑ x_i."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from vipcore.errors import InputError
from vipcore.formula.parse.statements import Formula, Statement
from vipcore.formula.tree import names
from vipcore.formula.tree.syntax import Tree, branch


def with_implied_loops(item: Statement, indices: set[str], given: Collection[str]) -> Statement:
    """Each loop goes on the line, or into the sum(…) that holds its index."""
    arguments = item.arguments if isinstance(item, Formula) else ()
    bound = {*arguments, *(loop.text for loop in item.loops)}
    outer = [name for tree in item.trees() for name in _unbound(tree, indices - bound, False)]
    if isinstance(item, Formula):
        outer += sorted(names.mentioned(item.heading.indices) & indices - bound)
    loops = [*(Tree("range", name) for name in dict.fromkeys(outer)), *item.loops]
    if outer and isinstance(item, Formula):
        loops = _in_order_of_variables(loops, item, given)

    def summed(tree: Tree, open_indices: set[str]) -> Tree:
        if tree.kind == "loop":
            open_indices = open_indices - {part.text for part in tree.parts if part.kind == "range"}
        if tree.kind == "reduce" and tree.text != "dot":
            inner = list(dict.fromkeys(_unbound(tree.parts[0], open_indices, False)))
            inner = inner or _unbound(tree.parts[0], spare, False)[:1]
            if len(inner) > 1:
                cause = f"Say which of {' and '.join(inner[:2])} this runs over, with a 'for'."
                raise InputError(cause, column=tree.column)
            if inner:
                body = summed(tree.parts[0], open_indices - {*inner})
                return branch("loop", tree.text, [body, Tree("range", inner[0])])
        return tree.with_parts([summed(part, open_indices) for part in tree.parts])

    # In '∑ x_i = 1, x_i >= 0, i = 1..n' the sum has the index of the line's loop to itself.
    spare = set() if isinstance(item, Formula) else _only_in_sums(item, indices)
    item = item.mapped(partial(summed, open_indices=indices - bound - {*outer}))
    return replace(item, loops=tuple(loops))


def index_orders(item: Formula, letters: Collection[str]) -> dict[str, set[tuple[str, ...]]]:
    """{'x': {('i', 'j')}} for x_ij: the families that these letters alone index, and how."""
    orders: dict[str, set[tuple[str, ...]]] = {}
    for part in (part for tree in item.trees() for part in tree.walk() if part.kind == "index"):
        if part.parts and all(index.text in letters for index in part.parts):
            orders.setdefault(part.text, set()).add(tuple(index.text for index in part.parts))
    return orders


def _in_order_of_variables(loops: list[Tree], item: Formula, given: Collection[str]) -> list[Tree]:
    """Two loops run as the indices of x_ij do, whichever of the letters the line meets first."""
    letters = {loop.text for loop in loops if loop.kind == "range"}
    ends = names.mentioned(end for loop in loops for end in loop.parts)
    if len(letters) != 2 or len(loops) != 2 or letters & ends:
        return loops
    orders = index_orders(item, letters)
    for stems in (orders.keys() - {*given}, orders.keys()):
        if found := [order for stem in stems for order in orders[stem] if {*order} == letters]:
            return sorted(loops, key=lambda loop: min(found).index(loop.text))
    return sorted(loops, key=lambda loop: loop.text)


def _only_in_sums(item: Statement, indices: set[str]) -> set[str]:
    """The index of the line's one loop, if it indexes something in a sum and nothing else."""
    if len(item.loops) != 1:
        return set()
    letter = {item.loops[0].text} & indices
    sums = [part for tree in item.trees() for part in tree.walk() if part.kind == "reduce"]
    is_used = any(_unbound(tree, letter, True) for tree in item.trees())
    is_single = all(len(p.parts) == 1 for tree in sums for p in tree.walk() if p.kind == "index")
    return letter if len(sums) == 1 and is_single and not is_used else set()


def _unbound(tree: Tree, indices: set[str], in_index: bool) -> list[str]:
    """The indices that the tree uses, outside its loops over them and outside any sum(…)."""
    if tree.kind == "name":
        return [tree.text] if in_index and tree.text in indices else []
    if tree.kind == "reduce" and tree.text != "dot":
        return []
    if tree.kind == "loop":
        indices = indices - {part.text for part in tree.parts if part.kind == "range"}
    in_index |= tree.kind in ("index", "entry", "filter")
    return [name for part in tree.parts for name in _unbound(part, indices, in_index)]
