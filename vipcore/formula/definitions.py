"""The values of a problem's definitions, such as a price or a total cost."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from vipcore.arrays import Array
from vipcore.caching import cached_property
from vipcore.formula.expand.scope import as_fraction
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import Graph
from vipcore.formula.model import Model
from vipcore.formula.tree import names
from vipcore.formula.tree.lowering import Lowering

Values = dict[str, float | Array]
_MOST_SHOWN = 12


class Definitions:
    """The definitions that take no arguments, as functions of x.

    A vector or a matrix is one definition, and so are the entries c[i] of a family.
    """

    def __init__(self, model: Model) -> None:
        self._model = model

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def at(self, points: Array) -> list[Values]:
        """For each point (m, n), every value by its name, with NaN where it is undefined."""
        if not self._places or not len(points):
            return [{} for _ in points]
        return [
            {name: row[at] if at.ndim else float(row[at]) for name, at in self._places.items()}
            for row in self._function(points) + 0.0
        ]

    @cached_property
    def varying(self) -> list[str]:
        """The names of those that depend on x, in the order of their lines."""
        if not self._places:
            return []
        varies = np.array(self._function.degrees) > 0
        return [name for name, at in self._places.items() if varies[at].any()]

    @property
    def shown(self) -> list[str]:
        """Those of `varying` that a reader is shown. Of many, the last sum up the others."""
        return self.varying[-_MOST_SHOWN:]

    def entries(self, values: Mapping[str, float | Array]) -> dict[str, float]:
        """The values that depend on x, a number at a time, under names such as flow1."""
        written = self._model.written.definitions
        return {
            written[place].name: float(number)
            for name in self.varying
            if name in values
            for place, number in zip(self._places[name].flat, np.ravel(values[name]), strict=True)
        }

    def lowered(self) -> tuple[Graph, dict[str, int]]:
        """The node of every scalar name. Threads share the model's graph, so this is a new one."""
        graph, model = Graph(), self._model
        nodes = {name: graph.variable(i) for i, name in enumerate(model.variables)}
        nodes |= {f"{name}'": node for name, node in nodes.items()}
        for name, value in model.parameters.items():
            if not isinstance(value, tuple | list):
                nodes[name] = graph.number(as_fraction(value))
        lower = Lowering(graph, nodes)
        for item in model.written.definitions:
            nodes[item.name] = lower(item.tree)
        return graph, nodes

    def scalar_names(self, name: str) -> Array:
        """The names of a definition's entries, in an array of its shape."""
        return np.array([item.name for item in self._model.written.definitions])[self._places[name]]

    @cached_property
    def _function(self) -> VectorFunction:
        graph, nodes = self.lowered()
        outputs = [nodes[item.name] for item in self._model.written.definitions]
        return VectorFunction(graph, outputs, len(self._model.variables))

    @cached_property
    def _places(self) -> dict[str, Array]:
        """Where each value stands among the scalar definitions, in an array of its shape."""
        found = dict(self._grouped())
        return dict(sorted(found.items(), key=lambda item: item[1].min()))

    def _grouped(self) -> Iterator[tuple[str, Array]]:
        model = self._model
        typed = [item for item in model.compact.definitions if not item.arguments]
        plain = {item.name for item in typed if not item.indices}
        # u[0] = 0 beside the variables u[1..n] is no vector u.
        indexed = {item.name for item in typed if item.indices and not model.family(item.name)}
        scalars = {item.name for item in model.written.definitions}
        families: dict[str, dict[tuple[int, ...], int]] = {}
        for place, item in enumerate(model.written.definitions):
            stems = indexed if item.name in plain else indexed | (plain - scalars)
            entries = (
                (stem, index) for stem in sorted(stems) if (index := _index(item.name, stem))
            )
            if entry := next(entries, None):
                families.setdefault(entry[0], {})[entry[1]] = place
            else:
                yield item.name, np.array(place)
        for stem, family in families.items():
            places = np.array([family[index] for index in sorted(family)])
            shape = [len(set(axis)) for axis in zip(*family, strict=False)]
            yield stem, places.reshape(shape) if math.prod(shape) == len(places) else places


def _index(name: str, stem: str) -> tuple[int, ...]:
    """The (1, 2) of u1_2, or nothing if the name is no entry of that family."""
    parts = name.removeprefix(stem).lstrip("_").split("_")
    index = tuple(map(int, parts)) if all(map(str.isdecimal, parts)) else ()
    return index if index and names.entry_name(stem, index) == name else ()
