"""Turns the Python objects that `Problem` takes into a problem file's text and numbers.

A function is traced: it is called once with variables that write down what is done to them.
The formulas are then compared with the function on numbers (checking.py).
"""

import linecache
import re
import sys
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate, pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.model import Model, declared_variables
from vipcore.formula.parse.lines import located
from vipcore.formula.python.calling import Call, between, variable_arguments
from vipcore.formula.python.checking import Trace
from vipcore.formula.python.traced import Condition, Tracer
from vipcore.formula.tree.names import as_entry, natural_order
from vipcore.spec import Spec
from vipcore.wording import count

_SECTIONS = ("F", "constraints", "define")
_TYPE_ADVICE = ". Use dense matrices, and join entries of x by np.stack in place of np.array."
_SAY_N = "Give n, the number of variables, or a start."
_LONGEST_GUESS = 50  # each length that is tried costs a call of the function


class _Misfit(InputError):
    """A function fails on a vector of this length, and may work on another."""


@dataclass
class Origins:
    """The Python objects behind a problem's text, against which its reading must be checked."""

    traces: list[Trace] = field(default_factory=list)
    symbols: dict[str, str] = field(default_factory=dict)  # the section of each SymPy symbol
    notices: list[str] = field(default_factory=list)

    def check_symbols(self, model: Model) -> None:
        """In text, an unknown e is 2.718 and xy a product. A symbol is neither."""
        known = {*model.parameters, *(item.name for item in model.compact.definitions)}
        known |= {item.name for item in model.written.definitions}
        for name, section in self.symbols.items():
            is_entry = (as_entry(name) or [""])[0] in known
            if name not in known and not is_entry and not model.family(name):
                advice = " For the constant, write sympy.E or sympy.pi." * (name in ("e", "pi"))
                cause = f"The symbol '{name}' is neither a variable nor a parameter.{advice}"
                raise InputError(cause, section)


def spec_of(keys: dict[str, Any], n: object = None) -> tuple[Spec, Origins]:
    """The problem as text, from keys that may hold functions and SymPy's or SciPy's objects.

    Args:
        keys: The fields of `Spec`.
        n: The length of the vector that the functions take, if the caller gave it.
    """
    if n is not None and not (isinstance(n, Integral) and 1 <= int(n) <= limits.VARIABLES):
        raise InputError(f"This must be a whole number from 1 to {limits.VARIABLES}.", "n")
    _refuse_namesakes(keys)
    keys = _with_plain_names_and_numbers(keys)
    sections = {section: _items(keys[section]) for section in _SECTIONS}
    sections["constraints"] = _with_pairs_as_bounds(sections["constraints"])
    given = [item for items in sections.values() for item in items]
    if any(_is_sympy(item) or _is_function(item) for item in given) or _has_truth(sections):
        texts: dict[str, Any] = {
            s: [item for item in sections[s] if isinstance(item, str)] for s in _SECTIONS
        }
        keys |= _Translation(sections, Spec(**keys | texts)).keys(None if n is None else int(n))
    origins = keys.pop("origins", Origins())
    return Spec(**keys), origins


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
    return [lambda *x: [between(*each) for each in zip(low, *x, high, strict=True)], *others]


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


def _refuse_namesakes(keys: Mapping[str, Any]) -> None:
    """SymPy's x_1 and x1 are two symbols, but in a formula they are one name."""
    seen: dict[str, str] = {}
    for key in (*_SECTIONS, "variables", "parameters"):
        items = (
            list(keys[key])
            if isinstance(keys[key], Mapping) and key == "parameters"
            else _items(keys[key])
        )
        for item in filter(_is_sympy, items):
            from vipcore.formula.python.from_sympy import named_symbols

            for name, shown in named_symbols(item):
                if seen.setdefault(name, shown) != shown:
                    cause = f"The symbols {seen[name]} and {shown} would both be called {name}."
                    raise InputError(f"{cause} Rename one of them.", key)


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
        if not (_is_sympy(value) and value.is_number and value.is_real):
            return value
        return Fraction(value.p, value.q) if value.is_Rational else float(value)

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
        names = variable_arguments(functions[0], self.known.parameters)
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
        keys = _Translation(rest, self.known).keys(None)
        del keys["origins"]
        spec = Spec(**vars(self.known) | keys)
        model = Model(spec.F, spec.constraints, spec.define, spec.variables, spec.parameters)
        return list(model.variables)

    def _written(self, variables: list[str]) -> dict[str, Any]:
        symbols = self._symbols()
        tracer = Tracer({*variables, *self.known.parameters, *self.defined, *symbols})
        lines: dict[str, list[Any]] = {}
        origins = Origins(symbols=symbols)
        for section in ("define", "F", "constraints"):
            earlier = len(tracer.definitions)
            lines[section] = []
            for number, item in enumerate(self.sections[section], 1):
                place = number if len(self.sections[section]) > 1 else None
                with located(section, place):
                    if _is_function(item):
                        call = self._call(item, section, variables, origins.notices)
                        results = _traced(call, section, tracer)
                        written = [line for result in results for line in result]
                        first = 1 + sum(len(str(line).splitlines()) or 1 for line in lines[section])
                        ends = accumulate(map(len, results), initial=first)
                        spans = [range(*pair) for pair in pairwise(ends)]
                        origins.traces.append(Trace(call, section, place, spans))
                    elif _is_sympy(item) or (isinstance(item, bool) and section == "constraints"):
                        written = _from_sympy(item, section, tracer)[0]
                    else:
                        written = [item]
                # A definition must come before the first line that uses it.
                new = list(tracer.definitions.items())[earlier:]
                lines["define"] += [f"{name} = {text}" for text, name in new]
                lines[section] += written
                earlier += len(new)
            if section == "F" and any(map(_is_function, self.sections["F"])):
                _check_count(len(lines["F"]), len(variables))
        if not variables:
            defined = {str(line).partition("=")[0].strip() for line in lines["define"]}
            free = sorted(symbols.keys() - defined - set(self.known.parameters), key=natural_order)
            # Listed, a symbol called e or xy is neither a constant nor a product.
            variables = free if len(free) == len(lines["F"]) else []
        return lines | {"variables": variables, "origins": origins}

    def _symbols(self) -> dict[str, str]:
        names: dict[str, str] = {}
        for section, items in self.sections.items():
            for number, item in enumerate(items, 1):
                if _is_sympy(item):
                    with located(section, number):
                        names = (
                            dict.fromkeys(sorted(_from_sympy(item, section, Tracer())[1]), section)
                            | names
                        )
        return names

    def _call(self, item: Any, section: str, variables: list[str], notices: list[str]) -> Call:
        """Decides whether the q of a constraint lambda q: q >= 0 is all of x, or a part of it."""
        if section == "define" or (section == "F" and not callable(item)):
            raise InputError("This must be a formula.")
        parameters = self.known.parameters
        whole, names = Call(item, variables, parameters), variable_arguments(item, parameters)
        if section == "F" or len(names) != 1 or len(variables) == 1:
            return whole
        is_vector_in_F = any(
            variable_arguments(F, parameters) == names
            for F in self.sections["F"]
            if _is_function(F)
        )
        place = whole.named_part(names[0])
        if place is None or np.size(place) == len(variables) or is_vector_in_F:
            return whole
        part = replace(whole, by_name=True)
        of_part, of_whole = _count_of_results(part), _count_of_results(whole)
        # With variables x and y, a function such as np.sum(x) <= 1 is surely of the vector.
        is_reduced = isinstance(place, int) and of_whole and of_whole != of_part * len(variables)
        if not of_part or is_reduced:
            return whole
        if of_whole and names == ["x"]:
            notices.append(
                "A constraint's argument x is taken for the variable of that name alone. "
                "For all the variables, give the argument another name."
            )
        return part


def _count_of_results(call: Call) -> int:
    """0 if the function cannot be called in this way."""
    try:
        return len(_traced(call, "constraints", Tracer()))
    except InputError:
        return 0


def _traced(call: Call, section: str, tracer: Tracer) -> list[tuple[str, ...]]:
    """The lines that each of a function's results becomes."""
    try:
        values = call.traced(tracer)
        if tracer.refusal:
            raise tracer.refusal
    except Exception as error:
        where = _failing_line(tracer.refusal or error)
        if refusal := tracer.refusal or (error if isinstance(error, InputError) else None):
            raise InputError(f"This function cannot be traced{where}. {refusal.cause}") from None
        cause = f"On {count(len(call.variables), 'variable')} it raised {type(error).__name__}"
        advice = _TYPE_ADVICE if isinstance(error, TypeError) else ""
        raise _Misfit(f"{cause}{where}: {error!s:.200}{advice}", section) from error
    if section == "F":
        if not values or any(isinstance(each, Condition | None) for each in values):
            raise InputError("The function must return the components of F.")
        return [(tracer.formula(each).text,) for each in values]
    if not all(isinstance(each, Condition) for each in values if each is not True):
        raise InputError("The function must return conditions, as in lambda x: A @ x <= b.")
    return [() if each is True else each.lines for each in values]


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
