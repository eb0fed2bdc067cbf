"""Evaluates nodes on a batch of points, with one NumPy call for all like nodes of a level."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from vipcore.arrays import Array
from vipcore.caching import cached_property
from vipcore.formula.graph.graph import Graph
from vipcore.formula.graph.operations import Operation, operation
from vipcore.formula.graph.sparse_rows import SparseRows

_REGISTER_BUDGET = 400_000  # numbers held at once; longer batches go in pieces


@dataclass(frozen=True)
class Stage:
    """Like nodes that can be computed together, into neighbouring registers."""

    op: str
    target: slice
    nodes: tuple[int, ...]
    args: tuple[Array, ...] = ()  # the registers of the first and the second argument
    matrix: SparseRows | None = None  # sum: the coefficients of every earlier register
    constants: tuple[Fraction, ...] = ()  # pow: the exponent
    operation: Operation | None = None  # None for a stage of sums

    def run(self, registers: Array) -> Array | float:
        """The values of the stage's nodes, from the registers before it."""
        if self.matrix is not None:
            return self.matrix @ registers
        assert self.operation is not None
        args = [registers.take(indices, 0) for indices in self.args]
        return self.operation.value(*args, *self.constants)

    @cached_property
    def magnitudes(self) -> SparseRows:
        assert self.matrix is not None
        return self.matrix.with_entries(np.abs(self.matrix.entries))


class Program:
    """Register 0 holds ones, the next `inputs` hold the variables, and the stages fill the rest."""

    def __init__(self, graph: Graph, outputs: Sequence[int], inputs: int) -> None:
        self.graph, self.nodes, self.inputs = graph, tuple(outputs), inputs
        self.stages: list[Stage] = []
        self._register: dict[int, int] = {}
        self.size = 1 + inputs
        for nodes in self._schedule():
            self.stages.append(self._stage(nodes))
            self._register.update({node: self.size + i for i, node in enumerate(nodes)})
            self.size += len(nodes)
        self.outputs = np.array([self._register[node] for node in outputs], dtype=int)
        self._piece = max(16, _REGISTER_BUDGET // self.size)

    @np.errstate(all="ignore")
    def __call__(self, points: Array) -> Array:
        """(m, inputs) → (m, outputs), with NaN where a formula is undefined or overflows."""
        if len(points) > (piece := self._piece):
            return np.vstack([self(points[i : i + piece]) for i in range(0, len(points), piece)])
        registers = np.empty((self.size, len(points)))
        registers[0] = 1.0
        registers[1 : 1 + self.inputs] = points.T
        for stage in self.stages:
            registers[stage.target] = stage.run(registers)
        values = registers.take(self.outputs, 0)
        values[np.isinf(values)] = np.nan
        return values.T

    def _schedule(self) -> list[list[int]]:
        level: dict[int, int] = {}
        groups: defaultdict[tuple[int, str, Fraction | int], list[int]] = defaultdict(list)
        needed = self.graph.ancestors(self.nodes)
        used = {arg for node in needed for arg in self.graph.nodes[node].args}
        for node in needed:
            op, args, data = self.graph.nodes[node]
            level[node] = 0 if op == "var" else 1 + max((level[arg] for arg in args), default=0)
            if op == "var":
                self._register[node] = 1 + data
            else:
                # Sums that nothing else needs wait for the end, where they make a single product.
                when = len(needed) + 1 if op == "sum" and node not in used else level[node]
                groups[when, op, data if op == "pow" else 0].append(node)
        return [groups[key] for key in sorted(groups)]

    def _stage(self, numbers: list[int]) -> Stage:
        nodes = [self.graph.nodes[number] for number in numbers]
        op, target = nodes[0].op, slice(self.size, self.size + len(nodes))
        if op != "sum":
            registers = np.array([[self._register[arg] for arg in node.args] for node in nodes])
            constants = () if nodes[0].data is None else (nodes[0].data,)
            args = tuple(registers.T)
            return Stage(op, target, tuple(numbers), args, None, constants, operation(op))
        entries, columns, starts = [], [], [0]
        for _, terms, (offset, coefficients) in nodes:
            entries += [*map(float, coefficients), float(offset)]
            columns += [*(self._register[arg] for arg in terms), 0]
            starts.append(len(entries))
        matrix = SparseRows(np.array(entries), np.array(columns), np.array(starts), self.size)
        return Stage(op, target, tuple(numbers), matrix=matrix)
