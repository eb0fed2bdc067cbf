"""The problem as LaTeX: an echo of what was understood."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from vipcore.formula.parse.statements import Chain, Formula, Interval, Membership
from vipcore.formula.tree import names
from vipcore.formula.tree.printing import RELATIONS, latex, latex_loops, latex_name
from vipcore.formula.tree.syntax import Tree

if TYPE_CHECKING:
    from vipcore.problem import Problem

_LONGEST_FORMULA = 1500  # characters of LaTeX
_LONGEST_ROW = 120
_MOST_DEFINITIONS = 24
_MOST_LISTED = 4  # names, before x_1, …, x_n stands for them
_LARGEST_MATRIX = 4  # rows and columns; a larger one is given by its shape
_TOO_LONG = r"\text{(too long to typeset)}"


def statement(problem: Problem) -> str:
    """The inequality itself. Vectors are bold, since x and y are often coordinates too."""
    x, y = (r"\mathbf{x}", r"\mathbf{y}") if problem.n > 1 else ("x", "y")
    S = f"S({x})" if problem.set.kind == "moving" else "S"
    product = rf"\langle F({x}), {y} - {x}\rangle" if problem.n > 1 else rf"F({x})\,({y} - {x})"
    condition = rf"{product} \ge 0 \text{{ for all }} {y} \in {S}"
    return rf"\text{{Find }} {x} \in {S} \text{{ with }} {condition}"


def components(problem: Problem) -> list[str]:
    """F as it was typed, a line an item, each with the variables that it pairs with."""
    model = problem.model
    typed = model.compact.statements()
    places: dict[int, list[int]] = {}
    for place, source in enumerate(model.written.sources):
        places.setdefault(source, []).append(place)
    rows = []
    for source, own in places.items():
        item = typed[source]
        assert isinstance(item, Formula)
        partners = _listed([problem.variables[place] for place in own])
        label = f"F_{{{own[0] + 1}}} = " if len(own) == 1 and not item.loops else ""
        label = "F = " if len(own) == problem.n and not item.loops else label
        is_counted = len(item.loops) == 1 and item.loops[0].parts and item.tree.kind != "list"
        if is_counted and own == _from_first(item.loops[0], own):
            label = f"F_{{{latex_name(item.loops[0].text)}}} = "
        rows.append(rf"{label}{_with_loops(_formula(item.tree), item)}{_paired(problem, partners)}")
    return rows


def conditions(problem: Problem) -> list[str]:
    """S, a constraint an item. Plain bounds name the variables that they reach."""
    model = problem.model
    typed = model.compact.statements()
    items = []
    pairs = zip(model.written.chain_sources, model.written.chains, strict=True)
    for source, group in groupby(pairs, key=lambda pair: pair[0]):
        item = typed[source]
        assert not isinstance(item, Formula)
        bounds = _as_bounds([chain for _, chain in group], problem.variables)
        items.append(bounds or _condition(item))
    if not items:
        return [r"S = \mathbb{R}" + (f"^{{{problem.n}}}" if problem.n > 1 else "")]
    return [r"S:\ " + items[0], *items[1:]]


def givens(problem: Problem) -> list[str]:
    """The parameters and definitions, an item each."""
    model = problem.model
    items = [_parameter(name, value) for name, value in model.parameters.items()]
    items += _definitions(model.compact.definitions)
    return [r"\text{where } " + item if place == 0 else item for place, item in enumerate(items)]


def written_out(problem: Problem) -> dict[str, list[str]]:
    """The scalar formulas that vectors, sums and functions expand to, under their headings."""
    written = problem.model.written
    rows = enumerate(zip(written.components, problem.variables, strict=True), 1)
    sections = {
        "F": [
            f"F_{{{i}}} = {_formula(f.tree)}{_paired(problem, latex_name(x))}" for i, (f, x) in rows
        ],
        "Constraints": [_condition(chain) for chain in written.chains],
        "Definitions": _definitions(written.definitions, most=200),
    }
    return {heading: items for heading, items in sections.items() if items}


def _from_first(loop: Tree, places: list[int]) -> list[int]:
    """The places that the components would have if the loop's index were their number."""
    first = loop.parts[0].text
    return [int(first) - 1 + i for i in range(len(places))] if first.isdecimal() else []


def _paired(problem: Problem, partners: str) -> str:
    """Only on a box is each component complementary to its variable."""
    if problem.set.kind == "box":
        return rf"\ \perp\ {partners}"
    return rf"\quad\textcolor{{gray}}{{\text{{for }} {partners}}}"


def _formula(tree: Tree) -> str:
    shown = latex(tree) if tree.size <= _LONGEST_FORMULA else _TOO_LONG
    return shown if len(shown) <= _LONGEST_FORMULA else _TOO_LONG


def _with_loops(shown: str, item: Formula | Chain | Membership) -> str:
    return rf"{shown}\ \ {{\scriptstyle({latex_loops(item.loops)})}}" if item.loops else shown


def _listed(variables: Sequence[str]) -> str:
    """The names, with x_1, …, x_n for a long run in which none is missing."""
    runs: list[list[str]] = []
    for name in variables:
        if runs and _follows(runs[-1][-1], name):
            runs[-1].append(name)
        else:
            runs.append([name])
    shown = [[*map(latex_name, run)] for run in runs]
    return ", ".join(
        ", ".join(run if len(run) < _MOST_LISTED else [run[0], r"\dots", run[-1]]) for run in shown
    )


def _follows(before: str, name: str) -> bool:
    first, second = names.as_entry(before), names.as_entry(name)
    if not first or not second or first[0] != second[0]:
        return False
    *row, last = first[1]
    return second[1] in ((*row, last + 1), (*(i + 1 for i in row), 1))


def _as_bounds(chains: Sequence[Chain], variables: Sequence[str]) -> str | None:
    """0 <= x_1, …, x_n <= 1, if the chains put the same bounds on plain variables."""
    first = chains[0]
    places = [
        place
        for place, side in enumerate(first.sides)
        if all(tree.kind == "name" and tree.text in variables for tree in side)
    ]
    if len(places) != 1 or any(len(s) > 1 for p, s in enumerate(first.sides) if p != places[0]):
        return None
    shown = {
        tuple("" if p == places[0] else _formula(side[0]) for p, side in enumerate(chain.sides))
        for chain in chains
    }
    bounded = [tree.text for chain in chains for tree in chain.sides[places[0]]]
    if len(shown) > 1 or not {*bounded} <= {*variables}:
        return None
    return _related([side or _listed(bounded) for side in shown.pop()], first.relations)


def _related(sides: list[str], relations: Sequence[str]) -> str:
    """The sides with their relations, and without a bound at infinity."""
    if len(sides) == 3 and {*relations} == {"<="}:
        is_open = sides[0] == r"-{\infty}", sides[2] == r"{\infty}"
        if all(is_open):
            return rf"{sides[1]} \in \mathbb{{R}}"
        if any(is_open):
            sides, relations = (sides[1:], ["<="]) if is_open[0] else (sides[1::-1], [">="])
    rest = zip(relations, sides[1:], strict=True)
    shown = sides[0] + "".join(f" {RELATIONS[relation]} {side}" for relation, side in rest)
    return shown if len(shown) <= _LONGEST_FORMULA else _TOO_LONG


def _condition(item: Chain | Membership) -> str:
    if isinstance(item, Chain):
        sides = [", ".join(map(_formula, side)) for side in item.sides]
        return _with_loops(_related(sides, item.relations), item)
    members = ", ".join(map(_formula, item.members))
    box = r" \times ".join(map(_interval, item.factors))
    return _with_loops(rf"{members} \in {box}" if members else box, item)


def _interval(interval: Interval) -> str:
    power = f"^{{{_formula(interval.power.ungrouped())}}}" if interval.power else ""
    return f"[{_formula(interval.low)}, {_formula(interval.high)}]{power}"


def _definitions(definitions: Sequence[Formula], most: int = _MOST_DEFINITIONS) -> list[str]:
    items = []
    for item in definitions[:most]:
        arguments = f"({', '.join(map(latex_name, item.arguments))})" if item.arguments else ""
        shown = f"{latex_name(item.name, item.indices)}{arguments} = {_in_a_row(item.tree)}"
        items.append(_with_loops(shown, item))
    if len(definitions) > most:
        items.append(rf"\text{{and {len(definitions) - most} more}}")
    return items


def _in_a_row(tree: Tree) -> str:
    """A list of formulas as (a, b, c), since a column would take a line for each."""
    if tree.kind != "list" or any(part.kind in ("list", "loop") for part in tree.parts):
        return _formula(tree)
    if tree.size > _LONGEST_FORMULA:
        return _TOO_LONG
    return "(" + r",\allowbreak\ ".join(map(_formula, tree.parts)) + ")"


def _parameter(name: str, value: Any) -> str:
    shown, shape = latex_name(name), np.shape(value)
    if not shape:
        return f"{shown} = {_number(value)}"
    if 1 in shape or len(shape) == 1:
        entries = np.array(value, dtype=object).ravel()
        if len(entries) <= 2 * _LARGEST_MATRIX:
            return f"{shown} = ({', '.join(map(_number, entries))})"
    elif max(shape) <= _LARGEST_MATRIX:
        rows = r"\\".join(" & ".join(map(_number, row)) for row in value)
        return rf"{shown} = \left(\begin{{smallmatrix}}{rows}\end{{smallmatrix}}\right)"
    return rf"{shown} \in \mathbb{{R}}^{{" + r"\times".join(map(str, shape)) + "}"


def _number(value: float | Fraction) -> str:
    return str(value) if isinstance(value, Fraction) else f"{value:.10g}".replace("inf", r"\infty")


def whole(problem: Problem) -> str:
    """The inequality, F, S and the givens, one below the other, for a notebook."""
    rows = [statement(problem), *components(problem)]
    for items in (conditions(problem), givens(problem)):
        row = ""
        for item in items:
            if len(row) + len(item) > _LONGEST_ROW and row:
                rows.append(row)
                row = ""
            row += rf",\quad {item}" if row else item
        rows += [row] if row else []
    return r"\begin{array}{l}" + r"\\[1ex]".join(f"{{{row}}}" for row in rows) + r"\end{array}"
