"""Calls a user's function in one and the same way, on traced variables and on numbers."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.formula.python.stand_ins import with_stand_ins
from vipcore.formula.python.traced import Tracer
from vipcore.formula.tree.names import as_entry, read_name


@dataclass(frozen=True)
class Call:
    """A function, or one of scipy.optimize's constraints, with what its arguments stand for.

    Args:
        item: What the user gave.
        variables: The names of the entries of x.
        parameters: All of the problem's. The function gets those that name its arguments.
        by_name: Whether a lone argument is the variable or family that it names, and not all of x.
    """

    item: Any
    variables: Sequence[str]
    parameters: Mapping[str, Any]
    by_name: bool = False

    def traced(self, tracer: Tracer) -> list[Any]:
        """Its formulas or conditions. A number keeps its name, and so gets a slider in the app."""

        def attempt(prepared: Callable[[Any], Any]) -> list[Any]:
            x = tracer.vector([read_name(name) for name in self.variables])
            values = {
                name: np.array(value) if np.ndim(value) else tracer.symbol(read_name(name))
                for name, value in self.parameters.items()
            }
            return self._results(x, values, prepared)

        try:
            return attempt(lambda function: function)
        except Exception:
            if not tracer.refusal:
                raise
        tracer.refusal = None
        return attempt(with_stand_ins)

    def at(self, x: Array) -> list[Any]:
        """Its numbers or truth values at a point."""
        values = {name: np.array(value, float)[()] for name, value in self.parameters.items()}
        return self._results(x.copy(), values, lambda function: function)

    def named_part(self, name: str) -> int | list[int] | None:
        """The place in x of the variable of this name, or the places of the family."""
        if name in self.variables:
            return self.variables.index(name)
        stems = [(as_entry(variable) or [""])[0] for variable in self.variables]
        return [i for i, stem in enumerate(stems) if stem == name] or None

    def _results(
        self, x: Array, values: Mapping[str, Any], prepared: Callable[[Any], Any]
    ) -> list[Any]:
        def call(function: Callable[..., Any]) -> Any:
            named = {name: value for name, value in values.items() if name in _signature(function)}
            return prepared(function)(*self._arguments(function, x), **named)

        value = call(self.item) if callable(self.item) else _scipy_conditions(self.item, call)
        return list(flattened(value))

    def _arguments(self, function: Any, x: Array) -> list[Any]:
        names = variable_arguments(function, self.parameters)
        if len(names) <= 1 and not self.by_name:
            return [x]
        places = [self.named_part(name) for name in names]
        if None not in places:
            return [x[place] for place in places]
        for i, (name, place) in enumerate(zip(names, places, strict=True)):
            if isinstance(place, int) and place != i:
                raise InputError(
                    f"Its argument '{name}' names variable {place + 1}, but stands in place "
                    f"{i + 1}. Name every argument after its variable."
                )
        return list(x)


def variable_arguments(function: Any, parameters: Mapping[str, Any]) -> list[str]:
    """The arguments that stand for variables: those with no default that name no parameter."""
    return [
        name
        for name, argument in _signature(function).items()
        if argument.kind in (argument.POSITIONAL_ONLY, argument.POSITIONAL_OR_KEYWORD)
        and argument.default is argument.empty
        and name not in parameters
    ]


def between(least: float, entry: Any, most: float) -> list[Any]:
    """The conditions for the ends that are finite."""
    return [entry >= least] * (least > -np.inf) + [entry <= most] * (most < np.inf)


def flattened(value: Any) -> Iterator[Any]:
    """The entries of nested lists and arrays. A masked one is None."""
    value = value.to_numpy() if hasattr(value, "to_numpy") else value  # pandas
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        for item in value:
            yield from flattened(item)
    else:
        yield value


def is_nearly(a: Any, b: Any) -> Any:
    """Equality up to rounding, for a point that is meant to lie on the surface a = b."""
    return np.abs(a - b) <= 1e-9 * (np.abs(a) + np.abs(b)) + 1e-11


def _signature(function: Any) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):  # SciPy's objects, and functions written in C
        return {}


def _scipy_conditions(item: Any, call: Callable[[Any], Any]) -> Any:
    """Bounds, LinearConstraint, NonlinearConstraint, or a dictionary as `minimize` takes it."""
    if isinstance(item, Mapping):
        if item.get("type") not in ("eq", "ineq"):
            raise InputError("Its type must be 'eq' or 'ineq'.")
        low, high = 0, 0 if item["type"] == "eq" else np.inf
        value = call(lambda x: item["fun"](x, *item.get("args", ())))
    else:
        low, high, matrix = item.lb, item.ub, getattr(item, "A", None)
        matrix = matrix.toarray() if hasattr(matrix, "toarray") else matrix  # type: ignore[union-attr]
        value = call(getattr(item, "fun", lambda x: x if matrix is None else matrix @ x))
    values = list(flattened(value))
    ends = (np.broadcast_to(end, len(values)).tolist() for end in (low, high))
    return [
        between(least, entry, most)
        if least != most
        else [is_nearly(entry, least) if isinstance(entry, Real) else entry == least]
        for entry, least, most in zip(values, *ends, strict=True)
    ]
