"""Several formulas as one batched function, with its derivatives made on first use."""

import threading
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from vipcore.arrays import Array
from vipcore.caching import cached_property
from vipcore.formula.graph.derivatives import differentiate
from vipcore.formula.graph.graph import Graph
from vipcore.formula.graph.operations import operation
from vipcore.formula.graph.program import Program

_GROWING = threading.RLock()  # visitors' threads share problems, and derivatives grow the graph


class VectorFunction:
    """A function from batches (m, inputs) to batches (m, outputs).

    Args:
        graph: the graph that holds the formulas.
        nodes: the node of each output.
        inputs: how many variables there are.
    """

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

    def weighted_hessian(self, points: Array, weights: Array) -> Array:
        """Σ weightₖ ∇²fₖ, (m, n, n), with 0 for a second derivative that is undefined."""
        entries, owners, scatter = self._second_derivatives
        terms = np.nan_to_num(entries(points)) * weights[:, owners]
        return (scatter @ terms.T).T.reshape(len(points), self.inputs, self.inputs)

    @cached_property
    def _second_derivatives(self) -> tuple["VectorFunction", Array, csr_array]:
        """Those that are not always 0, the formula of each, and their places in the matrix."""
        n, first = self.inputs, np.array(self.derivative.nodes)
        varying = np.flatnonzero([degree > 0 for degree in self.derivative.degrees])
        with _GROWING:
            second = np.array(differentiate(self.graph, first[varying].tolist(), range(n)))
        kept = np.flatnonzero(second != self.graph.zero)
        owners, places = np.divmod(varying[kept // n] * n + kept % n, n * n)
        scatter = csr_array((np.ones(len(kept)), (places, range(len(kept)))), (n * n, len(kept)))
        return VectorFunction(self.graph, second[kept].tolist(), n), owners, scatter

    @cached_property
    def is_inexact(self) -> Array:
        """For each formula, whether it is more than a piecewise polynomial."""
        inexact: set[int] = set()
        for node in self.graph.ancestors(self.nodes):
            op, args, data = self.graph.nodes[node]
            is_plain = (
                op in ("var", "sum", "mul")
                or operation(op).kink
                or (op == "pow" and data > 0 and data.denominator == 1)
            )
            if not is_plain or inexact.intersection(args):
                inexact.add(node)
        return np.array([node in inexact for node in self.nodes])

    @cached_property
    def has_kinks(self) -> bool:
        return any(stage.operation and stage.operation.kink for stage in self.program.stages)

    @cached_property
    def may_underflow(self) -> bool:
        """Whether a formula can round to 0 far from any true zero, as exp(-x) does."""
        return any(stage.operation and stage.operation.underflows for stage in self.program.stages)
