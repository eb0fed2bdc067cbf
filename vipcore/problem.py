"""The variational inequality VI(S, F)."""

import copy
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vipcore import typeset, wording
from vipcore.arrays import Array
from vipcore.caching import cached_property
from vipcore.errors import InputError, suggestion
from vipcore.formula.definitions import Definitions
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.model import Model
from vipcore.formula.parse.lines import located
from vipcore.formula.python.python_input import spec_of
from vipcore.formula.tree.names import read_name
from vipcore.picture import read_picture
from vipcore.sets.building import build_set
from vipcore.sets.sampling import default_window, probes, sample
from vipcore.spec import Spec


class Problem:
    """The variational inequality: find x in S with <F(x), y - x> >= 0 for all y in S.

    The arguments are the keys of a problem file, and docs/formulas.md gives their notation. Where
    lines are wanted, one text with line breaks will do. No text is ever evaluated as Python.

    Args:
        F: the map, as a formula for each variable or as vector formulas such as "M x + q".
            It may also be SymPy expressions, or a function of a vector written with NumPy.
        constraints: the conditions that make S, such as "x >= 0", as text, SymPy relations,
            functions that return comparisons, or scipy.optimize's constraints. Without any, S is
            all of space.
        variables: their names in the order of F's components, or families such as "x[1..n]".
            By default they are the names that nothing else explains, in natural order.
        define: named formulas and functions, such as "Q = q1 + q2" or "g(z) = z^3".
        start: where local methods begin. It is projected onto S.
        parameters: named numbers, fractions, vectors and matrices, as lists, arrays or text.
            A function receives those that name its arguments.
        window: for a variable or a family, the range [low, high] in which to draw and sample.
        run: the solver and options that `solve` uses unless it is given others.
        name: a title.
        description: a few sentences about the problem.
        source: whom to credit.
        n: the length of the vector that a function F takes, if nothing else tells it.
        picture: lines that draw the model, such as "link A -> B: flow = x". See docs/models.md.

    Attributes:
        variables: the scalar variables' names. Component i of F pairs with variable i.
        n: how many there are.
        set: the feasible set S.
        window: the lower and the upper corner of the box in which to draw and sample.
        picture: the declared network, game or chart. A faulty one is None, with a notice.
        notices: sentences that say how ambiguous input was read.
        spec: the arguments, checked and in one form.

    Raises:
        InputError: if the text cannot be read, or S is empty or not convex.
    """

    def __init__(
        self,
        F: Any,
        constraints: Any = (),
        *,
        variables: Any = None,
        define: Any = (),
        start: Sequence[float] | Array | None = None,
        parameters: Mapping[Any, Any] | None = None,
        window: Mapping[Any, Sequence[float]] | None = None,
        run: Mapping[str, Any] | None = None,
        name: str = "",
        description: str = "",
        source: str = "",
        n: int | None = None,
        picture: str | Sequence[str] = (),
    ) -> None:
        given = (F, constraints, variables, define, start, parameters, window, run)
        labels = (name, description, source, picture)
        keys = zip(Spec.__dataclass_fields__, (*given, *labels), strict=True)
        spec, origins = spec_of(dict(keys), n)
        self.spec = spec
        self.name = spec.name
        self.model = Model(spec.F, spec.constraints, spec.define, spec.variables, spec.parameters)
        origins.check_symbols(self.model)
        self.model.notices += origins.notices
        self.variables = self.model.variables
        self.n = len(self.variables)
        if n not in (None, self.n):
            raise InputError(f"The problem has {wording.count(self.n, 'variable')}.", "n")
        self.function = VectorFunction(self.model.graph, self.model.components, self.n)
        self.definitions = Definitions(self.model)
        self.set = build_set(self.model)
        try:
            self.picture = read_picture(spec, self.model)
        except InputError as error:
            # A picture that an edit has left behind must not keep the problem from being solved.
            self.picture = None
            self.model.notices.add(f"The problem's picture is not drawn. {error}")
        self.notices = list(self.model.notices)
        with located("F"):
            self.is_affine = all(degree == 0 for degree in self.function.derivative.degrees) and (
                max(self.function.degrees) <= 1
            )
        self._on_evaluation: Callable[[int], None] | None = None
        self._given_start = self._checked_start()
        self.window = default_window(self.set, self.given_window, self._given_start)
        for trace in origins.traces:
            trace.check(self.model, *probes(self.set, self.window), self.widths)

    @classmethod
    def from_spec(cls, spec: Spec) -> "Problem":
        """The problem that a file's keys describe."""
        return cls(**vars(spec))

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem.from_spec, (self.spec,)

    def __repr__(self) -> str:
        return f"Problem(F={list(self.spec.F)}, constraints={list(self.spec.constraints)})"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {typeset.whole(self)}$"

    def changed(self, **keys: Any) -> "Problem":
        """The problem with other values for some keys, such as `start` or `parameters`."""
        return Problem(**vars(self.spec) | keys)

    def with_start(self, start: Sequence[float]) -> "Problem":
        """Like `changed(start=start)`, but quick: the two share their formulas and S."""
        twin = object.__new__(Problem)
        kept = {key: value for key, value in vars(self).items() if key not in ("start", "widths")}
        twin.__dict__ = kept | {"spec": replace(self.spec, start=tuple(start))}
        twin.notices = list(self.model.notices)
        twin._given_start = twin._checked_start()
        twin.window = default_window(twin.set, twin.given_window, twin._given_start)
        return twin

    def watched(self, on_evaluation: Callable[[int], None]) -> "Problem":
        """A twin that reports the size of every batch on which F is evaluated."""
        twin = object.__new__(Problem)
        twin.__dict__ = copy.copy(self.__dict__) | {"_on_evaluation": on_evaluation}
        twin.start = self.start
        return twin

    @property
    def listed_variables(self) -> tuple[str, ...]:
        """The list of variables for a file. A family stays one, so that its length can change."""
        return self.spec.variables or (() if self.model.is_compact else self.variables)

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
        if len(start) == 1 and len(self.model.compact.components) < self.n:
            start = np.repeat(start, self.n)  # one number serves a family of any length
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

    @cached_property
    def given_window(self) -> dict[int, tuple[float, float]]:
        """The ranges that `window` was given, by the variable's number."""
        given: dict[int, tuple[float, float]] = {}
        with located("window"):
            for written, ends in self.spec.window.items():
                name = read_name(re.sub(r"\[(\d+),\s*(\d+)\]", r"\1_\2", written))
                if not (family := self.model.family(name)):
                    raise InputError(f"'{name}' is no variable.{suggestion(name, self.variables)}")
                ranges = {self.variables.index(variable): ends for variable in family}
                given = given | ranges if family == [name] else ranges | given
        return given
