"""The maps that a rule may call, on batches."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vipcore.arrays import Array, solve_each
from vipcore.caching import cached_property
from vipcore.formula.vector_formula import Signature
from vipcore.numerics.resolvent import resolvent
from vipcore.problem import Problem
from vipcore.sets.sampling import sample
from vipcore.solvers.undefined import defined_starts, steady_window


class Map(NamedTuple):
    """A map's shapes, its meaning in a Loop's markup, and what it does if all points shift."""

    signature: Signature
    meaning: str
    gives_point: bool = False  # if not, its value stays as it is


_OF_VECTOR = Signature(("vector",), "vector")
MAPS = {
    "F": Map(_OF_VECTOR, "the map; grey arrows show $−F$"),
    "P": Map(_OF_VECTOR, "the projection onto $S$: its nearest point", True),
    "J": Map(Signature(("vector",), "matrix"), "the Jacobian of $F$"),
    "R": Map(
        Signature(("vector", "number"), "vector"),
        "the resolvent: a projection step that uses $F$ at its own end",
        True,
    ),
    "argmin": Map(_OF_VECTOR, "the point of $S$ that lies furthest against this direction", True),
    "solve": Map(Signature(("matrix", "vector"), "vector"), "solves a linear system"),
}


class Call(NamedTuple):
    """One call of a map, for the first start of the batch."""

    map: str
    arguments: tuple[Array, ...]
    value: Array


class Maps(dict[str, Callable[..., Array]]):
    """The maps on one problem, by name.

    Attributes:
        calls: Those made so far.
        x: The current points, where the search for a resolvent begins.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self.x = problem, problem.start[None]
        self.calls: list[Call] = []
        # F is evaluated once at a point, even if another line or the next step asks again.
        self._known: list[tuple[Array, Array]] = []
        functions: dict[str, Callable[..., Array]] = {
            "F": self._F,
            "P": problem.set.project,
            "J": lambda points: problem.jacobian(points).reshape(len(points), -1),
            "R": self._resolvent,
            "argmin": lambda slopes: problem.set.maximise(-slopes),
            "solve": lambda matrices, right: solve_each(matrices.reshape(*right.shape, -1), right),
        }
        super().__init__({name: self._noted(name, functions[name]) for name in MAPS})

    def _noted(self, name: str, function: Callable[..., Array]) -> Callable[..., Array]:
        def call(*arguments: Array) -> Array:
            value = function(*arguments)
            if name not in ("J", "solve"):  # their matrices would fill the memory
                self.calls.append(Call(name, tuple(each[0] for each in arguments), value[0]))
            return value

        return call

    def _F(self, points: Array) -> Array:
        for known, values in self._known:
            if np.array_equal(known, points):
                return values
        self._known = [(points, self._problem.evaluate(points)), *self._known[:3]]
        return self._known[0][1]

    def _resolvent(self, centres: Array, lengths: Array) -> Array:
        # Beside a pole on a side of S Newton's method is lost, so it starts a little further in.
        starts = 0.95 * self._problem.set.project(self.x) + 0.05 * self._middle
        return resolvent(self._problem, centres, lengths, defined_starts(self._problem, starts))

    @cached_property
    def _middle(self) -> Array:
        window = steady_window(self._problem)
        return sample(self._problem.set, window, 16, np.random.default_rng(0)).mean(axis=0)
