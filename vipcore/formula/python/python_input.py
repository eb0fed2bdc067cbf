"""Turns the Python objects that `Problem` takes into a problem file's text and numbers.

A function is traced: it is called once with variables that write down what is done to them.
"""

import inspect
import linecache
import re
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.model import Model, declared_variables
from vipcore.formula.parse.lines import located
from vipcore.formula.python.stand_ins import with_stand_ins
from vipcore.formula.python.traced import NEEDS_NUMBER, Condition, Traced, Tracer
from vipcore.formula.tree.names import natural_order, read_name
from vipcore.spec import Spec
from vipcore.wording import count

_SECTIONS = ("F", "constraints", "define")
_TYPE_ADVICE = ". Use dense matrices, and join entries of x by np.stack in place of np.array."
_SAY_N = "Give n, the number of variables, or a start."
_LONGEST_GUESS = 50  # each length that is tried costs a call of the function


class _Misfit(InputError):
    """A function fails on a vector of this length, and may work on another."""


def spec_of(keys: dict[str, Any], n: object = None) -> Spec:
    """The problem as text, from keys that may hold functions and SymPy's or SciPy's objects.

    Args:
        keys: The fields of `Spec`.
        n: The length of the vector that the functions take, if the caller gave it.
    """
    if n is not None and not (isinstance(n, Integral) and 1 <= int(n) <= limits.VARIABLES):
        raise InputError(f"This must be a whole number from 1 to {limits.VARIABLES}.", "n")
    keys = _with_plain_names_and_numbers(keys)
    sections = {section: _items(keys[section]) for section in _SECTIONS}
    sections["constraints"] = _with_pairs_as_bounds(sections["constraints"])
    given = [item for items in sections.values() for item in items]
    if any(_is_sympy(item) or _is_function(item) for item in given) or _has_truth(sections):
        texts: dict[str, Any] = {
            s: [item for item in sections[s] if isinstance(item, str)] for s in _SECTIONS
        }
        keys |= _Translation(sections, Spec(**keys | texts)).keys(None if n is None else int(n))
    return Spec(**keys)


def _is_sympy(value: object) -> bool:
    # SymPy is slow to import, and whoever has its objects has done so.
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic | sympy.MatrixBase)


def _is_function(value: object) -> bool:
    """Whether it is a function, or one of scipy.optimize's ways to state a constraint."""
    is_scipy = hasattr(value, "lb") or (isinstance(value, Mapping) and callable(value.get("fun")))
    return (callable(value) or is_scipy) and not _is_sympy(value)


def _with_pairs_as_bounds(items: list[Any]) -> list[Any]:
    """Reads a list of (low, high), with None for no bound, as scipy.optimize.minimize does."""

    def is_pair(item: Any) -> bool:
        is_short = isinstance(item, list | tuple) and len(item) == 2
        return is_short and all(isinstance(end, Real | None) for end in item)

    if not (pairs := [item for item in items if is_pair(item)]):
        return items
    low = [-np.inf if end is None else end for end, _ in pairs]
    high = [np.inf if end is None else end for _, end in pairs]
    others = [item for item in items if not is_pair(item)]
    # An elementwise F takes its length from these, so a single pair must not be spread.
    return [lambda x: [_between(*each) for each in zip(low, x, high, strict=True)], *others]


def _has_truth(sections: dict[str, list[Any]]) -> bool:
    return any(isinstance(item, bool) for item in sections["constraints"])


def _items(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.ravel().tolist()
    elif isinstance(value, np.ndarray):
        value = value.tolist()
    items = value if isinstance(value, list | tuple) else [] if value is None else [value]
    if not any(map(_is_sympy, items)):
        return list(items)
    from vipcore.formula.python.from_sympy import entries

    return [entry for item in items for entry in entries(item)]


def _with_plain_names_and_numbers(keys: dict[str, Any]) -> dict[str, Any]:
    if "sympy" not in sys.modules:
        return dict(keys)
    from vipcore.formula.python.from_sympy import name_of

    def name(value: Any) -> Any:
        return name_of(value) if _is_sympy(value) else value

    def numbers(value: Any) -> Any:
        if _is_sympy(value) and getattr(value, "is_Matrix", False):
            value = value.tolist() if 1 not in value.shape else list(value)
        if isinstance(value, list | tuple) and len(value) <= limits.VARIABLES:
            return [
                numbers(item) if _is_sympy(item) or _holds_sympy(item) else item for item in value
            ]
        return float(value) if _is_sympy(value) and value.is_number and value.is_real else value

    plain = keys | {"start": numbers(keys["start"])}
    if any(map(_is_sympy, symbols := _items(keys["variables"]))):
        with located("variables"):
            plain["variables"] = [name(item) for item in symbols]
    for key in ("parameters", "window"):
        if isinstance(keys[key], Mapping):
            with located(key):
                plain[key] = {name(item): numbers(value) for item, value in keys[key].items()}
    return plain


def _holds_sympy(value: Any) -> bool:
    return isinstance(value, list | tuple) and any(map(_is_sympy, value))


class _Translation:
    """The sections of one problem, with the rest of it, `known`, already in a file's form."""

    def __init__(self, sections: dict[str, list[Any]], known: Spec) -> None:
        self.sections, self.known = sections, known
        self.defined = {line.partition("=")[0].strip() for line in known.define}

    def keys(self, n: int | None) -> dict[str, Any]:
        """F, the constraints, the definitions and the variables, as text."""
        functions = [item for s in _SECTIONS for item in self.sections[s] if _is_function(item)]
        variables = list(self.known.variables)
        if functions and variables:
            variables = declared_variables(variables, self.known.parameters)
        if functions and not variables and not any(map(_is_function, self.sections["F"])):
            variables = self._variables_of_formulas()
        if variables or not functions:
            return self._written(variables)
        names = self._arguments(functions[0])
        if len(names) > 1:
            return self._written(names)
        # The variables are x1, x2, …, unless the other formulas use the argument's own name.
        own = names[0] if names else "x"
        others = " ".join([*self.known.constraints, *self.known.define, *self._symbols()])
        stem = own if re.search(rf"(?<![^\W\d]){re.escape(own)}(?![^\W\d_])", others) else "x"
        n = n or len(self.known.start)
        return self._written(_numbered(stem, n)) if n else self._of_only_length(stem)

    def _of_only_length(self, stem: str) -> dict[str, Any]:
        """Tries every length, since a matrix or a list of components usually allows only one."""
        fits: dict[int, dict[str, Any]] = {}
        misfits = []
        for n in range(1, _LONGEST_GUESS + 1):
            try:
                fits[n] = self._written(_numbered(stem, n))
            except _Misfit as misfit:
                misfits.append(misfit)
            if len(fits) > 1:
                raise InputError(f"The function takes vectors of several lengths. {_SAY_N}", "F")
        if not fits:
            # Most lengths fail in the same way, and the right one for its own reason.
            kinds = [re.sub(r"\d+|s\b", "", misfit.cause) for misfit in misfits]
            rarest = misfits[min(range(len(kinds)), key=lambda i: (kinds.count(kinds[i]), -i))]
            cause = f"No length of vector up to {_LONGEST_GUESS} fits. {rarest.cause}"
            raise InputError(cause, rarest.section) from rarest.__cause__
        return fits.popitem()[1]

    def _variables_of_formulas(self) -> list[str]:
        """The variables of a written F, for the functions among its constraints."""
        rest = {s: [x for x in items if not _is_function(x)] for s, items in self.sections.items()}
        spec = Spec(**vars(self.known) | _Translation(rest, self.known).keys(None))
        model = Model(spec.F, spec.constraints, spec.define, spec.variables, spec.parameters)
        return list(model.variables)

    def _written(self, variables: list[str]) -> dict[str, Any]:
        symbols = self._symbols()
        tracer = Tracer({*variables, *self.known.parameters, *self.defined, *symbols})
        lines: dict[str, list[Any]] = {}
        for section in ("define", "F", "constraints"):
            earlier = len(tracer.definitions)
            lines[section] = []
            for number, item in enumerate(self.sections[section], 1):
                with located(section, number if len(self.sections[section]) > 1 else None):
                    written = self._lines(item, section, tracer, variables)
                # A definition must come before the first line that uses it.
                new = list(tracer.definitions.items())[earlier:]
                lines["define"] += [f"{name} = {text}" for text, name in new]
                lines[section] += written
                earlier += len(new)
            if section == "F" and any(map(_is_function, self.sections["F"])):
                _check_count(len(lines["F"]), len(variables))
        if not variables:
            defined = {str(line).partition("=")[0].strip() for line in lines["define"]}
            free = sorted(symbols - defined - set(self.known.parameters), key=natural_order)
            # Listed, a symbol called e or xy is neither a constant nor a product.
            variables = free if len(free) == len(lines["F"]) else []
        return lines | {"variables": variables}

    def _symbols(self) -> set[str]:
        names: set[str] = set()
        for section, items in self.sections.items():
            for number, item in enumerate(items, 1):
                if _is_sympy(item):
                    with located(section, number):
                        names |= _from_sympy(item, section, Tracer())[1]
        return names

    def _lines(self, item: Any, section: str, tracer: Tracer, variables: list[str]) -> list[Any]:
        if _is_sympy(item) or (isinstance(item, bool) and section == "constraints"):
            return _from_sympy(item, section, tracer)[0]
        if not _is_function(item):
            return [item]
        if section == "define" or (section == "F" and not callable(item)):
            raise InputError("This must be a formula.")
        call = partial(self._call, tracer=tracer, variables=variables)
        try:
            value = call(item) if callable(item) else _scipy_conditions(item, call)
            if tracer.refusal:
                raise tracer.refusal
        except Exception as error:
            where = _failing_line(tracer.refusal or error)
            if refusal := tracer.refusal or (error if isinstance(error, InputError) else None):
                raise InputError(
                    f"This function cannot be traced{where}. {refusal.cause}"
                ) from None
            cause = f"On {count(len(variables), 'variable')} it raised {type(error).__name__}"
            advice = _TYPE_ADVICE if isinstance(error, TypeError) else ""
            raise _Misfit(f"{cause}{where}: {error!s:.200}{advice}", section) from error
        values = list(_flattened(value))
        if section == "F":
            if not values or any(isinstance(each, Condition | None) for each in values):
                raise InputError("The function must return the components of F.")
            return [tracer.formula(each).text for each in values]
        if not all(isinstance(each, Condition) for each in values if each is not True):
            raise InputError("The function must return conditions, as in lambda x: A @ x <= b.")
        return [line for each in values if each is not True for line in each.lines]

    def _arguments(self, function: Any) -> list[str]:
        """The arguments that stand for variables: those with no default that name no parameter."""
        return [
            name
            for name, argument in _signature(function).items()
            if argument.kind in (argument.POSITIONAL_ONLY, argument.POSITIONAL_OR_KEYWORD)
            and argument.default is argument.empty
            and name not in self.known.parameters
        ]

    def _call(self, function: Callable[..., Any], tracer: Tracer, variables: list[str]) -> Any:
        named = {
            name: _traced_parameter(name, value, tracer)
            for name, value in self.known.parameters.items()
            if name in _signature(function)
        }
        arguments = self._arguments(function)

        def traced(function: Callable[..., Any]) -> Any:
            x = tracer.vector([read_name(name) for name in variables])
            if len(arguments) <= 1:
                return function(x, **named)
            # Several arguments are the variables, by name if they have the same ones.
            by_name = set(arguments) <= set(variables)
            return function(*(map(tracer.symbol, arguments) if by_name else x), **named)

        try:
            return traced(function)
        except Exception:
            if not tracer.refusal or tracer.refusal.cause != NEEDS_NUMBER:
                raise
        tracer.refusal = None
        return traced(with_stand_ins(function))


def _signature(function: Any) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):  # SciPy's objects, and functions written in C
        return {}


def _traced_parameter(name: str, value: Any, tracer: Tracer) -> Any:
    """A number keeps its name, and so gets a slider in the app. An array goes in as numbers."""
    return np.array(value) if np.ndim(value) else tracer.symbol(read_name(name))


def _numbered(stem: str, n: int) -> list[str]:
    return [f"{stem}{i + 1}" for i in range(n)] if n > 1 else [stem]


def _check_count(components: int, n: int) -> None:
    if components != n:
        cause = f"For {count(n, 'variable')} it returns {count(components, 'component')}."
        raise _Misfit(cause, "F")


def _from_sympy(item: Any, section: str, tracer: Tracer) -> tuple[list[str], set[str]]:
    """Its lines, and the names in them."""
    from vipcore.formula.python.from_sympy import Writer

    writer = Writer(tracer)
    return writer.components(item) if section == "F" else writer.conditions(item), writer.names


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
    values = list(_flattened(value))
    ends = (np.broadcast_to(end, len(values)).tolist() for end in (low, high))
    return [
        [entry == least] if least == most else _between(least, entry, most)
        for entry, least, most in zip(values, *ends, strict=True)
    ]


def _between(least: float, entry: Traced, most: float) -> list[Any]:
    return [entry >= least] * (least > -np.inf) + [entry <= most] * (most < np.inf)


def _flattened(value: Any) -> Iterator[Any]:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        for item in value:
            yield from _flattened(item)
    else:
        yield value


def _failing_line(error: BaseException) -> str:
    """The last line of the user's own code that ran, if Python still has its text."""
    ours = ("vipcore", "numpy", "scipy")
    own = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in ours
    ]
    text = linecache.getline(*own[-1]).strip() if own else ""
    return f" at `{text:.80}`" if text else ""
