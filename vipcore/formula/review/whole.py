"""What shows only in the whole problem: unused parameters, double meanings and the pairing."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby

from vipcore.errors import InputError
from vipcore.formula.parse.implied_loops import index_orders
from vipcore.formula.parse.lines import Notices
from vipcore.formula.parse.statements import Chain, Formula, Membership
from vipcore.formula.review.understood import Understood, parts_of
from vipcore.formula.tree import names, printing
from vipcore.formula.tree.syntax import Tree


def check_parameters(parameters: Collection[str], problem: Understood) -> Iterator[str]:
    """A parameter that nothing uses has often been swallowed by a new name, or mistyped."""
    typed = {part.text.rstrip("'") for part in problem.parts if part.kind in ("name", "index")}
    arrays = problem.scope.arrays.keys()
    unused = {*parameters} - typed - problem.scope.whole - ({*map(names.stem, typed)} & arrays)
    if unused:  # c1 may be an entry of c[i], which shows only when that is written out
        written = problem.written.statements()
        unused -= names.mentioned(tree for item in written for tree in item.trees())
    if listed := [name for name in parameters if name in unused]:
        shown = ", ".join(listed[:8]) + ", …" * (len(listed) > 8)
        yield f"No formula uses the parameter{'s' * (len(listed) > 1)} {shown}."
    for name in parameters:
        family, index = names.as_entry(name) or ("", (0,))
        if (
            family in arrays
            and family in parameters
            and 0 < index[0] <= len(problem.scope.arrays[family].flat)
        ):
            yield f"{name} is a parameter of its own, and also the name of an entry of {family}."


def check_symbols(problem: Understood, notices: Notices) -> None:
    """Says where one symbol has two meanings."""
    own = {*problem.variables, *problem.scope.numbers, *problem.scope.definitions}
    for item in problem.compact.statements():
        with notices.at(item.section, item.line):
            if isinstance(item, Formula) and item.heading.name in own:
                notices.add(
                    f"'{item.heading.name} =' is taken as the heading of a component, and not as "
                    f"an equation in {item.heading.name}."
                )
            if isinstance(item, Formula) and item.arguments and problem.varies(item.tree):
                used = {*map(names.stem, names.mentioned([item.tree]))} | names.mentioned(
                    [item.tree]
                )
                if used.isdisjoint(item.arguments) and used.isdisjoint(problem.scope.definitions):
                    notices.add(f"{item.name} does not use its argument {item.arguments[0]}.")
            for tree in parts_of(item):
                if tree.kind == "range" and tree.text in own:
                    notices.add(f"{tree.text} is an index here, and has another meaning elsewhere.")
                elif tree.kind == "power" and not tree.text:
                    notices.add_all(_raised_symbols(tree, problem))
    _check_e(problem, notices)


def _raised_symbols(power: Tree, problem: Understood) -> Iterator[str]:
    base, exponent = power.parts[0].ungrouped(), power.parts[1].ungrouped()
    if base.kind == "name" and base.text == "e" and problem.varies(exponent):
        yield "e has a meaning of its own here, so e^… is no exponential. Write exp(…) for that."
    if exponent.text == "T" and base.text == "1":
        raise InputError(
            "T has a meaning of its own here, so 1^T could be a power or the row of ones. "
            "Write sum(x), or 1^\\top x.",
            column=power.column,
        )
    if exponent.text == "T" and base.text == "e" and problem.shapes:
        yield "T has a meaning of its own here, so e^T is taken as a power. Write sum(x) for e^T x."


def _check_e(problem: Understood, notices: Notices) -> None:
    """Near a vector, e is plain only as the base of a power or as the vector of ones."""
    if not problem.shapes or not (typed := _lone_e(problem.parts)):
        return
    written = problem.written.statements()
    kept = typed & _lone_e(part for item in written for part in parts_of(item))
    for item in problem.compact.statements():
        parts = list(parts_of(item))
        if kept & _lone_e(parts):
            with notices.at(item.section, item.line):
                if (typed - kept) & _lone_e(parts):
                    raise InputError(
                        "e is the vector of ones here, and also stands where it could be 2.718…. "
                        "Write 1, which goes with every entry, or exp(1)."
                    )
                if typed - kept or any(map(problem.shape, parts)):
                    notices.add("e is taken as 2.718…. Write 1 for a vector of ones.")


def _lone_e(parts: Iterable[Tree]) -> set[int]:
    """The ids of each constant e that is raised to no power."""
    found: set[int] = set()
    raised: set[int] = set()
    for part in parts:
        if part.kind == "power":
            raised.add(id(part.parts[0].ungrouped()))
        elif part.kind == "constant" and part.text == "e":
            found.add(id(part))
    return found - raised


def check_pairing(variables: Sequence[str], problem: Understood, notices: Notices) -> None:
    """The turn i, j of a line's loops plainly pairs with the variable that has those indices."""
    typed, written = problem.compact.statements(), problem.written
    rows = zip(written.sources, written.components, variables, strict=True)
    for source, group in groupby(rows, key=lambda row: row[0]):
        item = typed[source]
        assert isinstance(item, Formula)
        letters = [loop.text for loop in item.loops if loop.kind == "range"]
        if not letters or item.partner or item.heading.indices:
            continue
        orders = index_orders(item, letters)
        for _, component, variable in group:
            if not _pairs_plainly(component, variable, orders, letters):
                turn = ", ".join(f"{i} = {printing.text(component.turn[i])}" for i in letters)
                with notices.at("F", item.line):
                    notices.add(
                        f"The component for {turn} pairs with {variable}, by the order of the "
                        "lines and loops. Name its variable with ⟂ for another."
                    )
                break


def _pairs_plainly(
    component: Formula, variable: str, orders: dict[str, set[tuple[str, ...]]], letters: list[str]
) -> bool:
    if not (entry := names.as_entry(variable)):
        return True
    pairs = {order for found in orders.values() for order in found if len(order) == 2}
    expected = orders.get(entry[0]) or (pairs if len(entry[1]) == 2 else set())
    if not expected and len(entry[1]) == 2 == len(letters):
        expected = {tuple(sorted(letters))}
    return not expected or any(
        "".join(printing.text(component.turn[i]) for i in order) == "".join(map(str, entry[1]))
        for order in expected
    )


def check_constraints(variables: Sequence[str], problem: Understood, notices: Notices) -> None:
    """A constraint plainly binds a variable, and a bound beside ⟂ plainly holds no other."""
    typed, written = problem.compact.statements(), problem.written
    for source in {*range(len(typed))} - {*written.chain_sources}:
        if not isinstance(typed[source], Formula):
            with notices.at(typed[source].section, typed[source].line):
                notices.add("The range is empty, so this gives no constraint.")
    rows = zip(written.chain_sources, written.chains, strict=True)
    for source, group in groupby(rows, key=lambda row: row[0]):
        item, chains = typed[source], [chain for _, chain in group]
        with notices.at(item.section, item.line):
            if isinstance(item, Membership) and not item.members:
                bounded = [tree.text for chain in chains for tree in chain.sides[1]]
                has_length = len(item.factors) > 1 or item.factors[0].power or len(variables) == 1
                if bounded != [*variables] or not has_length:
                    raise InputError(
                        "Say which variables lie in this set, as in (x, y) in [0, 1]^2."
                    )
            lists = [side for side in item.sides if side[1:]] if isinstance(item, Chain) else []
            for number in (tree for side in lists for tree in side if tree.kind == "number"):
                notices.add(f"The {number.text} in this list is compared as a number of its own.")
            primed = [p for p in parts_of(item) if p.kind == "name" and p.text.endswith("'")]
            if not primed and item.section != "F":
                continue
            used = [_varying_sides(chain, problem) for chain in chains]
            if item.section == "F" and max(used) > 1:
                notices.add("A bound beside ⟂ varies, so it is taken as a constraint of S.")
            elif primed and not any(used):
                _announce_unbound(primed[0], problem, notices)


def _varying_sides(chain: Chain, problem: Understood) -> int:
    """How many of the sides hold a variable without a prime."""
    texts = ({part.text for tree in side for part in tree.walk()} for side in chain.sides)
    return sum(not found.isdisjoint(problem.varying) for found in texts)


def _announce_unbound(primed: Tree, problem: Understood, notices: Notices) -> None:
    if problem.shape(primed):
        raise InputError(
            f"{primed.text} could be a transpose or the current point. As the current point it "
            f"binds no variable here. Write {primed.text[:-1]}, which is a column.",
            column=primed.column,
        )
    notices.add(f"{primed.text} is taken as the current point, so this binds no variable.")
