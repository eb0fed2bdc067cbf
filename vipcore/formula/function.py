"""Several formulas as one batched function, with its derivatives made on first use."""

import threading
from collections.abc import Sequence
from functools import cached_property

from vipcore.arrays import Array
from vipcore.formula.derivatives import differentiate
from vipcore.formula.graph import Graph
from vipcore.formula.program import Program

_GROWING = threading.RLock()  # visitors' threads share problems, and derivatives grow the graph


class VectorFunction:
    def __init__(self, graph: Graph, nodes: Sequence[int], inputs: int) -> None:
        self.graph, self.nodes, self.inputs = graph, tuple(nodes), inputs
        self.program = Program(graph, nodes, inputs)
        self.degrees = tuple(graph.degree[node] for node in nodes)

    def __len__(self) -> int:
        return len(self.nodes)

    def __call__(self, points: Array) -> Array:
        return self.program(points)

    @cached_property
    def derivative(self) -> "VectorFunction":
        """The Jacobian's entries, row by row."""
        with _GROWING:
            entries = differentiate(self.graph, self.nodes, range(self.inputs))
        return VectorFunction(self.graph, entries, self.inputs)

    def jacobian(self, points: Array) -> Array:
        return self.derivative(points).reshape(len(points), len(self), self.inputs)

    def hessians(self, points: Array) -> Array:
        shape = (len(points), len(self), self.inputs, self.inputs)
        return self.derivative.derivative(points).reshape(shape)

    @cached_property
    def is_inexact(self) -> bool:
        """Whether it is more than a piecewise polynomial."""
        return not all(
            stage.op in ("sum", "mul", "abs", "min", "max")
            or (stage.op == "pow" and stage.exponent > 0 and stage.exponent.denominator == 1)
            for stage in self.program.stages
        )

    @cached_property
    def has_kinks(self) -> bool:
        return any(stage.op in ("abs", "min", "max") for stage in self.program.stages)
