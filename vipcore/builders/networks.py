"""Traffic on a network (Wardrop 1952), with a variable for the flow on each path."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, Literal

import numpy as np

from vipcore import limits, wording
from vipcore.builders.network_tables import Row, read_rows
from vipcore.builders.paths import Roads
from vipcore.errors import InputError, suggestion
from vipcore.formula.expand.scope import as_fraction
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import Graph
from vipcore.formula.graph.operations import operation
from vipcore.formula.model import Model, read_formula
from vipcore.formula.parse.lines import located
from vipcore.formula.tree import names, printing
from vipcore.formula.tree.lowering import lower
from vipcore.formula.tree.syntax import Tree
from vipcore.picture.lines import Item
from vipcore.spec import Spec

Path = tuple[int, ...]
_RESERVED = ("f", "flow", "time", "total")
_SAID = {
    "user": "F is each path's travel time, so at a solution all paths in use between two places "
    "are equally quick, and no other is quicker.",
    "system": "F is what one more unit on each path adds to the total travel time, so a solution "
    "is the system optimum.",
}


def from_network(
    links: str | bytes,
    demands: str | bytes,
    parameters: Mapping[str, Any] | None = None,
    optimum: Literal["user", "system"] = "user",
) -> Spec:
    """Traffic between the nodes of a network. It defines `flow`, `time` and their `total`.

    Args:
        links: A line 'from, to, cost' for each. In a cost, f is the link's own flow and flow[k]
            that of link k.
        demands: A line 'from, to, amount' for each.
        parameters: Named numbers, for costs and amounts.
        optimum: "user" for Wardrop's equilibrium, or "system" for the least total travel time.
    """
    if optimum not in ("user", "system"):
        raise InputError("Choose user or system.", "optimum")
    given = Spec((), parameters=dict(parameters or {})).parameters
    with located("parameters"):
        stems = {(names.as_entry(x) or (x,))[0] for x in map(names.read_name, given)}
        if taken := [name for name in given if name in _RESERVED] or stems & {*_RESERVED[1:3]}:
            raise InputError(f"The network needs the name '{min(taken)}' for itself.")
    h = next((letter for letter in "hxyzuvw" if letter not in stems), "route")
    roads = read_rows(links, "links", "cost")
    if len(roads) > limits.LINKS:
        raise InputError(f"There are {len(roads):,}; the limit is {limits.LINKS}.", "links")
    notices: list[str] = []
    costs = [_cost(row, k, len(roads), given, optimum, notices) for k, row in enumerate(roads, 1)]
    trips = _trips(read_rows(demands, "demands", "amount"), given)
    paths: list[Path] = []
    constraints = [f"{h} >= 0"]
    for trip, own in zip(trips, _paths(roads, trips), strict=True):
        carried = " + ".join(f"{h}{len(paths) + k + 1}" for k in range(len(own)))
        constraints.append(f"{carried} = {trip.formula}  # {trip.tail} → {trip.head}")
        paths += own
    notices[:0] = _idle_links(roads, paths)
    flows, picture, F = [], [], []
    for k, road in enumerate(roads):
        users = " + ".join(f"{h}{p}" for p, path in enumerate(paths, 1) if k in path)
        flows.append(users or "0")
        shown = {"flow": f"flow[{k + 1}]", "time": f"time[{k + 1}]"}
        picture.append(Item("link", (road.tail, road.head), shown))
    define = [*_vector("flow", flows, roads), *_vector("time", costs, roads)]
    define.append("total = dot(flow, time)")
    for p, path in enumerate(paths, 1):
        stops = " → ".join([roads[path[0]].tail, *(roads[k].head for k in path)])
        cost = " + ".join(f"time{k + 1}" for k in path)
        F.append(f"{cost if optimum == 'user' else f'grad(total, {h}{p})'}  # {stops}")
        picture.append(Item("path", tuple(str(k + 1) for k in path), {"flow": f"{h}{p}"}))
    counted = wording.count(len(paths), "path")
    return Spec(
        tuple(F),
        tuple(constraints),
        (f"{h}[1..{len(paths)}]",),
        tuple(define),
        parameters=given,
        description=" ".join([f"{h} holds the flows on {counted}.", _SAID[optimum], *notices[:3]]),
        picture=tuple(map(str, picture)),
    )


def _idle_links(roads: Sequence[Row], paths: Sequence[Path]) -> list[str]:
    """A sentence on the links that no path uses. A node that seems misspelt there is refused."""
    idle = sorted(set(range(len(roads))).difference(*paths))
    spellings: dict[str, set[str]] = {}

    def plain(name: str) -> str:
        return unicodedata.normalize("NFKC", name).casefold().strip(" .")

    for row in roads:
        for name in (row.tail, row.head):
            spellings.setdefault(plain(name), set()).add(name)
    for row in (roads[k] for k in idle):
        for name in (row.tail, row.head):
            if others := spellings[plain(name)] - {name}:
                cause = f"No path uses this link. Is '{name}' the same node as '{min(others)}'?"
                raise InputError(cause, "links", row.line)
    listed = ", ".join(str(k + 1) for k in idle[:8]) + ", …" * (len(idle) > 8)
    return [f"No path uses link{'s' * (len(idle) > 1)} {listed}."] * bool(idle)


def _vector(name: str, entries: Sequence[str], roads: Sequence[Row]) -> list[str]:
    """A definition with a line for each link."""
    if len(roads) == 1:  # [a] would be a number
        return [f"{name}[link] = {entries[0]} for link = 1..1"]
    rows = (
        f"  {entry}{';' * (k < len(roads))}  # {k}: {road.tail} → {road.head}"
        for k, (entry, road) in enumerate(zip(entries, roads, strict=True), 1)
    )
    return [f"{name} = [", *rows, "]"]


def _cost(
    row: Row, link: int, count: int, given: Mapping[str, Any], optimum: str, notices: list[str]
) -> str:
    """The link's cost as a formula in the flows' own names."""
    with located("links", row.line):
        try:
            read = read_formula(row.formula, ["f", f"flow[1..{count}]"], given)
        except InputError as error:  # its column counts within the cell, and not within the line
            raise InputError(f"In the cost '{row.formula[:40]}': {error.cause}") from None
        if len(read.written.components) != 1 or read.written.chains:
            raise InputError("The cost must be one formula.")
        tree = read.written.components[0].tree
        _check_numbers(tree, read.parameters)
        kinks = [x.text for x in tree.walk() if x.kind.endswith("call") and operation(x.text).kink]
        if kinks and optimum == "system":
            raise InputError(f"{kinks[0]} has a kink, where a link has no marginal cost.")
    notices += [f"Link {link}: {notice.partition(': ')[2] or notice}" for notice in read.notices]
    return printing.text(_renamed(tree, f"flow{link}"))


def _check_numbers(tree: Tree, parameters: Mapping[str, Any]) -> None:
    """Refuses 1/0 or 1e999 here, where the link's line is still known."""
    graph, used = Graph(), sorted(names.mentioned([tree]))
    nodes = {
        name: graph.number(as_fraction(parameters[name]))
        if name in parameters
        else graph.variable(k)
        for k, name in enumerate(used)
    }
    try:
        lower(tree, graph, nodes)
    except InputError as error:
        raise InputError(f"In the cost: {error.cause}") from None


def _renamed(tree: Tree, own: str) -> Tree:
    if tree.kind == "name" and tree.text == "f":
        return replace(tree, text=own)
    return tree.with_parts([_renamed(part, own) for part in tree.parts])


def _trips(rows: Sequence[Row], given: Mapping[str, Any]) -> list[Row]:
    """The demands with checked amounts. Those between the same two nodes are added up."""
    if len(rows) > limits.CONSTRAINTS:
        raise InputError(f"There are {len(rows):,}; the limit is {limits.CONSTRAINTS}.", "demands")
    trips: dict[tuple[str, str], Row] = {}
    for row in rows:
        with located("demands", row.line):
            try:
                model = Model([row.formula], variables=["f"], parameters=given)
            except InputError as error:
                raise InputError(f"In the amount '{row.formula[:40]}': {error.cause}") from None
            function = VectorFunction(model.graph, model.components, 1)
            amount = function(np.zeros((1, 1))).item()
            if function.degrees[0] > 0 or model.constraints or not abs(amount) < 1e100:
                raise InputError("The amount must be a number, or a formula in the parameters.")
            if amount < 0:
                raise InputError(f"A demand cannot be negative, and this is {amount:g}.")
        formula = printing.text(model.written.components[0].tree)
        if earlier := trips.get((row.tail, row.head)):
            formula = f"{earlier.formula} + ({formula})"
        trips[row.tail, row.head] = row._replace(formula=formula)
    return list(trips.values())


def _paths(roads: Sequence[Row], trips: Sequence[Row]) -> list[list[Path]]:
    """The paths of each demand, with the fewest links first."""
    graph, found, room = Roads([(row.tail, row.head) for row in roads]), [], limits.VARIABLES
    for trip in trips:
        with located("demands", trip.line):
            for node in (trip.tail, trip.head):
                if node not in graph.leaving:
                    hint = suggestion(node, graph.leaving)
                    raise InputError(f"No link has the node '{node}'.{hint}")
            own = list(islice(graph.paths(trip.tail, trip.head), room + 1))
            if not own:
                raise InputError(
                    f"No path leads from '{trip.tail}' to '{trip.head}'. Links are one-way."
                )
            if (room := room - len(own)) < 0:
                raise InputError(
                    f"With this demand there are more than {limits.VARIABLES} paths, which is the "
                    "limit, as each is a variable. Take out some links."
                )
        found.append(sorted(own, key=len))
    return found
