"""Nodes, links with their flows and times, and paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vipcore import limits
from vipcore.errors import InputError, suggestion
from vipcore.formula.graph.graph import ONE
from vipcore.picture.formulas import Formulas
from vipcore.picture.lines import Item


@dataclass(frozen=True)
class Path:
    links: tuple[int, ...]  # their indices, from 0
    variable: int | None  # the one that its flow is, if it is one


class Network:
    """A declared network. Its functions take points (m, n).

    Attributes:
        nodes: Their names, in the order in which the links mention them.
        links: (links, 2), the indices of each link's tail and head.
        places: The coordinates of the nodes that were given some.
        flow, time, toll: Of each link. A time or a toll that is not given is 0.
        cost_word: "time" or "cost", as the lines call it; empty if they give none.
        total: The sum of flow times time, as a function with one output.
        path_flow: Of each path.
        readings: For each further number at a node, the node's index and the number's name.
        reading: Those numbers.
    """

    def __init__(self, items: Sequence[Item], formulas: Formulas) -> None:
        links, paths, nodes = ([x for x in items if x.kind == k] for k in ("link", "path", "node"))
        if not 1 <= len(links) <= limits.LINKS:
            raise InputError(f"A network has from 1 to {limits.LINKS} links.", "picture")
        for item in links:
            if len(item.names) != 2:
                raise item.misshapen()
            if item.names[0] == item.names[1]:
                raise item.error("A link must join two different nodes.")
        self.nodes = list(dict.fromkeys(name for item in links for name in item.names))
        self.links = np.array([[self.nodes.index(name) for name in item.names] for item in links])
        words = [next((k for k in ("time", "cost") if k in item.formulas), "") for item in links]
        self.cost_word = next(filter(None, words), "")
        graph = formulas.graph

        def optional(item: Item, key: str) -> int:
            return formulas.node(item, key) if key in item.formulas else graph.zero

        flows = [formulas.node(item, "flow") for item in links]
        times = [optional(item, word) for item, word in zip(links, words, strict=True)]
        self.flow, self.time = formulas.function(flows), formulas.function(times)
        self.toll = formulas.function(optional(item, "toll") for item in links)
        products = ((ONE, graph.multiply(*pair)) for pair in zip(flows, times, strict=True))
        self.total = formulas.function([graph.sum(products)])
        carried = [formulas.node(item, "flow") for item in paths]
        self.path_flow = formulas.function(carried)
        self.paths = [
            Path(self._walk(item), formulas.variable(node))
            for item, node in zip(paths, carried, strict=True)
        ]
        self.places: dict[int, tuple[float, float]] = {}
        self.readings: list[tuple[int, str]] = []
        shown = []
        for item in nodes:
            node = self._node(item)
            if item.formulas.keys() & {"x", "y"}:
                x, y = (graph.value(formulas.node(item, key)) for key in "xy")
                if x is None or y is None or max(abs(x), abs(y)) > 1e15:
                    raise item.error("x and y must be plain numbers, below 1e15 in size.")
                self.places[node] = float(x), float(y)
            for key in (key for key in item.formulas if key not in ("x", "y")):
                self.readings.append((node, key))
                shown.append(formulas.node(item, key))
        self.reading = formulas.function(shown)

    def _node(self, item: Item) -> int:
        if len(item.names) != 1:
            raise item.misshapen()
        if (name := item.names[0]) not in self.nodes:
            raise item.error(f"No link has the node '{name}'.{suggestion(name, self.nodes)}")
        return self.nodes.index(name)

    def _walk(self, item: Item) -> tuple[int, ...]:
        count = len(self.links)
        if not all(name.isdecimal() and 1 <= int(name) <= count for name in item.names):
            raise item.error(f"A path lists its links by their numbers, from 1 to {count}.")
        links = tuple(int(name) - 1 for name in item.names)
        for first, second in pairwise(links):
            if self.links[first, 1] != self.links[second, 0]:
                raise item.error(f"Link {second + 1} does not begin where link {first + 1} ends.")
        return links

    def stops(self, path: Path) -> list[str]:
        """The names of a path's nodes, from its origin to its destination."""
        ends = self.links[list(path.links)]
        return [self.nodes[node] for node in (ends[0, 0], *ends[:, 1])]
