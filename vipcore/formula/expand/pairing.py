"""Pairs each component of F with a variable, and says so where the text suggests otherwise."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from vipcore.errors import InputError
from vipcore.formula.expand.unrolling import Written
from vipcore.formula.parse.lines import Notices
from vipcore.formula.parse.statements import Formula
from vipcore.formula.tree import names, vectors
from vipcore.formula.tree.syntax import Tree, infinity, last_factor


def pair(
    written: Written, variables: Sequence[str], declared: bool, notices: Notices
) -> tuple[str, ...]:
    """Puts the components in the order of the variables, and returns the variables.

    The order is that of the declaration, of a heading F(q, p), of the lines with ⟂, or else of
    the alphabet. A component goes with the variable that it names, by ⟂ or as Fy does.
    """
    _reorder(written, _by_number(written.components))
    partners = _partners(written, variables)
    listed = (_spread(item.heading.arguments, variables) for item in written.components)
    orders = {order for order in listed if sorted(order) == sorted(variables)}
    order = tuple(variables)
    others = [name for name in order if name not in partners]
    if not declared and len(orders) == 1:
        order = orders.pop()
        others = [name for name in order if name not in partners]
    elif not declared:
        if any(item.partner for item in written.components):
            unpaired = iter(others)
            order = tuple(partner or next(unpaired) for partner in partners)
        if len(others) > 1:
            _announce_order(written, order, others, notices)
    elif len(others) == len(order) and (orders - {order} or _split_vector(written, order)):
        _name_order(order, "as the list of variables has them, and not as F suggests.", notices)
    unpaired = iter(others)
    paired = [partner or next(unpaired) for partner in partners]
    is_named = [
        bool(name and not item.partner)
        for name, item in zip(partners, written.components, strict=True)
    ]
    if others and any(n and name != v for n, name, v in zip(is_named, paired, order, strict=True)):
        raise InputError("Name every component once (Fx, Fy, …), or none of them.", "F")
    _reorder(written, [paired.index(name) for name in order])
    written.components = [
        _signed(item, name, written, order) if item.needs_bound else item
        for name, item in zip(order, written.components, strict=True)
    ]
    return order


def _signed(item: Formula, name: str, written: Written, variables: Sequence[str]) -> Formula:
    """The component of 'g >= 0 ⟂ x' is g if x has a lower bound, and -g if it has an upper one."""
    is_lower: set[bool] = set()
    for left, relation, right in (row for chain in written.chains for row in chain.comparisons()):
        for own, bound, sign in ((left, right, ">="), (right, left, "<=")):
            is_fixed = not infinity(bound) and names.mentioned([bound]).isdisjoint(variables)
            if own.kind == "name" and own.text == name and is_fixed and relation != "=":
                is_lower.add(relation == sign)
    if len(is_lower) != 1:
        raise InputError(
            f"An inequality beside ⟂ needs one bound on {name}, there or under constraints. With "
            "two bounds or none, write a formula alone or an equation.",
            "F",
            item.line,
        )
    return item if is_lower.pop() else replace(item, tree=vectors.negated(item.tree))


def _reorder(written: Written, places: Sequence[int]) -> None:
    written.components = [written.components[place] for place in places]
    written.sources = [written.sources[place] for place in places]


def _by_number(components: Sequence[Formula]) -> list[int]:
    labels = [item.heading.number for item in components]
    if any(set(labels) == set(range(first, first + len(labels))) for first in (0, 1)):
        return sorted(range(len(labels)), key=lambda place: labels[place] or 0)
    if any(label not in (None, place) for place, label in enumerate(labels, 1)):
        raise InputError("Number every component once (F1, F2, …), or none of them.", "F")
    return list(range(len(labels)))


def _spread(listed: Iterable[str], variables: Sequence[str]) -> tuple[str, ...]:
    """The variables that the names stand for: x for x1, x2, …."""
    return tuple(
        variable
        for name in listed
        for variable in (
            [name] if name in variables else [v for v in variables if names.stem(v) == name]
        )
    )


def _partners(written: Written, variables: Sequence[str]) -> list[str | None]:
    """The variable that each component names, if it names one."""
    partners: list[str | None] = []
    for item in written.components:
        subscript = item.heading.subscript
        named = [item.partner.text] if item.partner else _spread([subscript], variables)
        if entry := item.heading.entry:
            spelt = (entry, (int("".join(map(str, entry)).replace("-", "")),))  # x1_2, or x12
            named = [v for v in variables if (names.as_entry(v) or ("", ()))[1] in spelt]
            if not named:
                raise InputError(f"No variable has the indices of F{list(entry)}.", "F", item.line)
        if item.partner and named[0] not in variables:
            raise InputError("One side of ⟂ must be a variable.", "F", item.line)
        if len(subscript) > 1 and not named:
            raise InputError(
                f"A component of F is a formula without '=', unless it is headed Fx for a "
                f"variable x, and '{subscript}' is none. Named formulas go under define.",
                "F",
                item.line,
            )
        unused = [name for name in named if name not in partners]
        if named and not unused:
            raise InputError(
                f"Two components pair with {named[-1]}. Name every component once.", "F", item.line
            )
        partners.append(unused[0] if unused else None)
    return partners


def _announce_order(
    written: Written, order: Sequence[str], others: list[str], notices: Notices
) -> None:
    """`others` are the variables that only the alphabet pairs."""
    stems = list(dict.fromkeys(map(names.stem, others)))
    if len(stems) > 1 and (places := _split_vector(written, order)):
        raise InputError(
            f"By the alphabet this line would pair with {order[places[0]]} to "
            f"{order[places[-1]]}, which cuts a vector in two. List the variables in the "
            "order of the lines.",
            "F",
            written.components[places[0]].line,
        )
    bounded = _in_order(
        (tree for chain in written.chains for tree in chain.trees() if tree.kind == "name"), others
    )
    is_doubtful = len(bounded) == len(others) and bounded != others
    are_gradients = all(last_factor(item.tree).kind == "gradient" for item in written.components)
    if len(stems) > 1 and not are_gradients and not {*others} <= {"x", "y", "z"}:
        met = _in_order((item.tree for item in written.components), others)
        is_doubtful |= list(dict.fromkeys(map(names.stem, met))) != stems
        is_doubtful |= list(dict.fromkeys(map(names.stem, bounded))) != [
            s for s in stems if s in map(names.stem, bounded)
        ]
        # In a market model no component holds its own variable, and nothing bears the order out.
        is_doubtful |= not written.definitions and any(
            name not in names.mentioned([item.tree])
            for name, item in zip(order, written.components, strict=True)
        )
    for name, item in zip(order, written.components, strict=True):
        derivative = last_factor(item.tree)
        is_doubtful |= derivative.kind == "gradient" and derivative.parts[1].text != name
    if is_doubtful:
        _name_order(order, "in that order. List the variables for another.", notices)


def _name_order(order: Sequence[str], why: str, notices: Notices) -> None:
    shown = order if len(order) <= 12 else [*order[:10], "…", order[-1]]
    notices.add(f"The components of F pair with {', '.join(shown)}, {why}")


def _in_order(trees: Iterable[Tree], variables: Sequence[str]) -> list[str]:
    """The variables in the order in which the trees first mention them."""
    found: dict[str, None] = {}
    wanted = {*variables}
    for tree in trees:
        found |= {part.text: None for part in tree.walk() if part.text in wanted}
        if len(found) == len(wanted):
            break
    return list(found)


def _split_vector(written: Written, order: Sequence[str]) -> list[int]:
    """The places of a line of components that would pair with, say, y1, y2 and one of three x."""
    sizes = Counter(map(names.stem, order))
    for _, group in groupby(range(len(order)), key=written.sources.__getitem__):
        places = list(group)
        stems = {names.stem(order[place]) for place in places}
        if len(stems) > 1 and sum(sizes[stem] for stem in stems) != len(places):
            return places
    return []
