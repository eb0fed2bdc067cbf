"""The variational inequality VI(S, F)."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vipcore import wording
from vipcore.arrays import Array
from vipcore.caching import cached_property
from vipcore.errors import InputError, suggestion
from vipcore.formula.function import VectorFunction
from vipcore.formula.model import Model
from vipcore.formula.names import read_name
from vipcore.formula.statements import located
from vipcore.sets.building import build_set
from vipcore.sets.sampling import default_window, sample
from vipcore.spec import Spec


class Problem:
    """Find x in S with <F(x), y - x> >= 0 for all y in S. The arguments are a file's keys."""

    def __init__(
        self,
        F: Sequence[str] | str,
        constraints: Sequence[str] | str = (),
        *,
        variables: Sequence[str] | str | None = None,
        define: Sequence[str] | str = (),
        start: Sequence[float] | Array | None = None,
        parameters: Mapping[str, float] | None = None,
        window: Mapping[str, Sequence[float]] | None = None,
        run: Mapping[str, Any] | None = None,
        name: str = "",
        description: str = "",
        source: str = "",
    ) -> None:
        given: Any = (F, constraints, variables, define, start, parameters, window, run)
        self.spec = spec = Spec(*given, name, description, source)  # type: ignore[call-arg]
        self.name = spec.name
        self.model = Model(spec.F, spec.constraints, spec.define, spec.variables, spec.parameters)
        self.variables = self.model.variables
        self.n = len(self.variables)
        self.notices = list(self.model.notices)
        self.function = VectorFunction(self.model.graph, self.model.components, self.n)
        self.set = build_set(self.model)
        with located("F"):
            self.is_affine = all(degree == 0 for degree in self.function.derivative.degrees) and (
                max(self.function.degrees) <= 1
            )
        self._on_evaluation: Callable[[int], None] | None = None
        self._given_start = self._checked_start()
        self.window = default_window(self.set, self._given_window(), self._given_start)

    @classmethod
    def from_spec(cls, spec: Spec) -> "Problem":
        return cls(**vars(spec))

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem.from_spec, (self.spec,)

    def __repr__(self) -> str:
        return f"Problem(F={list(self.spec.F)}, constraints={list(self.spec.constraints)})"

    def changed(self, **keys: Any) -> "Problem":
        """The problem with other values for some keys, such as `start` or `parameters`."""
        return Problem.from_spec(replace(self.spec, **keys))

    def watched(self, on_evaluation: Callable[[int], None]) -> "Problem":
        """A twin that reports the size of every batch on which F is evaluated."""
        twin = object.__new__(Problem)
        twin.__dict__ = copy.copy(self.__dict__) | {"_on_evaluation": on_evaluation}
        twin.start = self.start
        return twin

    def evaluate(self, points: Array) -> Array:
        """F on a batch (m, n), with NaN where it is undefined."""
        if self._on_evaluation:
            self._on_evaluation(len(points))
        return self.function(points)

    def jacobian(self, points: Array) -> Array:
        """(m, n, n), where entry (i, j) is ∂Fᵢ/∂xⱼ."""
        return self.function.jacobian(points)

    @cached_property
    def widths(self) -> Array:
        """A length for each variable: that of the window."""
        return self.window[1] - self.window[0]

    @cached_property
    def start(self) -> Array:
        """The given start, in S; without one, a point near the window's middle where F exists."""
        if self._given_start is not None:
            return self._given_start
        middle = self.set.project((self.window[0] + self.widths / 2)[None])
        if np.isfinite(self.function(middle)).all():
            return middle[0]
        others = sample(self.set, self.window, 64, np.random.default_rng(0))
        return others[np.argmax(np.isfinite(self.function(others)).all(axis=1))]

    def _checked_start(self) -> Array | None:
        if not self.spec.start:
            return None
        start = np.array(self.spec.start)
        if len(start) != self.n:
            raise InputError(
                f"It has {wording.count(len(start), 'number')}, but the problem has "
                f"{wording.count(self.n, 'variable')}.",
                "start",
            )
        inside = self.set.project(start[None])[0]
        if not np.isfinite(inside).all():
            raise InputError("It is too far from S to be projected onto it.", "start")
        if not np.allclose(inside, start, rtol=1e-9, atol=1e-12 * np.abs(start).max()):
            self.notices.append(
                f"The start {wording.point(start)} is outside S, "
                f"so it was projected to {wording.point(inside)}."
            )
        return inside

    def _given_window(self) -> dict[int, tuple[float, float]]:
        given = {}
        with located("window"):
            for written, ends in self.spec.window.items():
                if (name := read_name(written)) not in self.variables:
                    raise InputError(f"'{name}' is no variable.{suggestion(name, self.variables)}")
                given[self.variables.index(name)] = ends
        return given
