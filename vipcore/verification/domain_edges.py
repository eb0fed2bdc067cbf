"""Solutions at which a root in F has the argument 0, so that F has no finite slope.

No float is near enough to √2 for sqrt(x² - 2) to be small, and the float nearest to 1/3 lies
outside the domain of sqrt(x - 1/3). But where u = 0, sqrt(u) equals u. So such a point is verified
for the smooth F that has u in place of sqrt(u), and it is then checked that u is 0 there.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from weakref import WeakKeyDictionary

import numpy as np

from vipcore.arrays import Array, apply
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import ONE, Graph
from vipcore.numerics.polish import polish
from vipcore.problem import Problem
from vipcore.sets.active_set import made_finite
from vipcore.verification.solution import Solution
from vipcore.verification.tolerances import FINAL_STEP, allowed_errors, sizes

_MOST_PATTERNS = 8  # different sets of roots that are replaced in one call
_MOST_STARTS, _STEPS = 64, 12  # of Newton's method, for each such set


class Edges:
    """The places where an operation in a function has no finite slope."""

    def __init__(self, function: VectorFunction) -> None:
        self._source, self._nodes, self._n = function.graph, function.nodes, function.inputs
        self._places = [
            (node, Fraction(edge))
            for stage in function.program.stages
            if stage.operation and all(p > 0 and p.denominator > 1 for p in stage.constants)
            for edge in stage.operation.steep_at
            for node in stage.nodes
            if function.graph.support[node]
        ]
        graph = Graph()
        gaps = [self._gap(graph, *place, {}) for place in self._places]
        self._gaps = VectorFunction(graph, gaps, self._n) if gaps else None

    @classmethod
    def of(cls, problem: Problem) -> "Edges | None":
        """Those of the problem's F, or None if it has none."""
        if (edges := _KNOWN.get(problem.function)) is None:
            edges = _KNOWN[problem.function] = cls(problem.function)
        return edges if edges._places else None

    def within(self, points: Array, distances: Array) -> Array:
        """(m, places): whether moving each point by up to `distances` reaches each place."""
        assert self._gaps is not None
        slopes = np.abs(made_finite(self._gaps.jacobian(points), 0.0))
        return np.abs(self._gaps(points)) <= apply(slopes, distances)

    def judge(
        self,
        problem: Problem,
        points: Array,
        reach: Array,
        solutions: list[Solution | None],
        test: Callable[[Problem, Array], list[Solution | None]],
    ) -> None:
        """Replaces the verdicts on points within reach of an edge by a test of the smooth F."""
        is_inexact = np.array([s is None or s.residual > 0 for s in solutions], dtype=bool)
        near = self.within(points, reach) & is_inexact[:, None]
        for smooth, places, rows in self.smoothed(problem, near):
            for row, solution in zip(rows, test(smooth, points[rows]), strict=True):
                x = points[[row]] if solution is None else solution.x[None]
                is_on_edge = self.within(x, allowed_errors(problem, x))[0, places].all()
                solutions[row] = solution if is_on_edge else None

    def reached_from(self, problem: Problem, points: Array, distances: Array) -> Array:
        """Points on the edges that may be solutions, by Newton's method from those near them."""
        near, found = self.within(points, distances), [points[:0]]
        for smooth, places, rows in self.smoothed(problem, near):
            ends = polish(smooth, points[rows[:_MOST_STARTS]], _STEPS)
            errors = FINAL_STEP * sizes(problem, ends.points)
            is_on_edge = self.within(ends.points, errors)[:, places].all(axis=1)
            found.append(ends.points[is_on_edge & (np.abs(ends.last_step) <= errors).all(axis=1)])
        return np.vstack(found)

    def smoothed(self, problem: Problem, near: Array) -> Iterator[tuple[Problem, Array, Array]]:
        """Groups points by the places that they are `near`, as `within` gives that.

        Yields:
            The problem with those roots replaced, the places, and the rows of the group.
        """
        for pattern in np.unique(near[near.any(axis=1)], axis=0)[:_MOST_PATTERNS]:
            graph, replaced = Graph(), dict[int, int]()
            for node, edge in sorted(self._places[i] for i in pattern.nonzero()[0]):
                op, args, _ = self._source.nodes[node]
                terms = [(ONE, self._gap(graph, node, edge, replaced))]
                if edge:  # asin(u) is asin(1) + (u - 1) at u = 1
                    terms.append((ONE, graph.call(op, graph.number(edge))))
                elif len(args) > 1:  # u^v is u there only if v > 0, so log(v) must be defined
                    (exponent,) = graph.copies(self._source, args[1:], replaced)
                    terms.append((0 * ONE, graph.call("log", exponent)))
                replaced[node] = graph.sum(terms)
            smooth = problem.watched(lambda count: None)
            nodes = graph.copies(self._source, self._nodes, replaced)
            smooth.function = VectorFunction(graph, nodes, self._n)
            yield smooth, pattern, (near == pattern).all(axis=1).nonzero()[0]

    def _gap(self, graph: Graph, node: int, edge: Fraction, replaced: dict[int, int]) -> int:
        """The node's argument minus its value at the edge, as a formula in `graph`."""
        (argument,) = graph.copies(self._source, self._source.nodes[node].args[:1], replaced)
        return graph.sum([(ONE, argument)], -edge)


_KNOWN: WeakKeyDictionary[VectorFunction, Edges] = WeakKeyDictionary()
