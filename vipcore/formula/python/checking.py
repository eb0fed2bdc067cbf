"""Compares the formulas of a traced function with the function itself, on real numbers.

A trace can be of another function: `isinstance` or an `except` may take another path for a traced
variable, and np.matrix, pandas and masks have an arithmetic of their own.
"""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from vipcore import wording
from vipcore.arrays import Array, row_dot
from vipcore.errors import InputError
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.rounding import beside_pole, rounding_error
from vipcore.formula.model import Model
from vipcore.formula.python.calling import Call, is_nearly
from vipcore.formula.tree.names import read_name

_ROUNDING, _SINGLE_ROUNDING = 1e5, 1e10  # differences, as multiples of the formulas' own rounding
_MOST_WALLS = 24  # constraints of one function on both sides of which it is called
_BESIDE = 1e-6  # how far from such a wall, as a share of the window
_OUTSIDE_DOMAIN = re.compile(r"math domain error|expected a (\w+ input|number in range)")
_ADVICE = (
    "Use plain NumPy arrays, without np.matrix, pandas or masks, and do not test a value's type, "
    "catch errors or drop NaN."
)


@dataclass(frozen=True)
class Trace:
    """A function that has become lines of a problem.

    Args:
        call: The function.
        section: "F" or "constraints", and `number` is its place there if it has company.
        lines: For each of its results, the numbers of the lines that it became.
    """

    call: Call
    section: str
    number: int | None
    lines: Sequence[range]

    def check(self, model: Model, inside: Array, around: Array, widths: Array) -> None:
        """Raises InputError if the model differs at points (m, n) well inside S or around it."""
        comparison = _Comparison(self, model, widths)
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            if self.section == "F":
                comparison.of_values(np.vstack([inside, around]), len(inside))
            else:
                comparison.of_conditions(np.vstack([inside, around]))


class _Comparison:
    def __init__(self, trace: Trace, model: Model, widths: Array) -> None:
        self.trace, self.model, self.widths = trace, model, widths
        self._order = [model.variables.index(read_name(name)) for name in trace.call.variables]

    def of_values(self, points: Array, inside: int) -> None:
        """The first `inside` points must agree on where F is defined too."""
        model = self.model
        nodes = dict(zip((c.line for c in model.written.components), model.components, strict=True))
        formulas = self._function([nodes[lines[0]] for lines in self.trace.lines])
        results = [self._called(point) for point in points]
        nowhere = [np.nan] * len(formulas)
        theirs = np.array([[*map(_real, result or nowhere)] for result in results])
        ours = formulas(points)
        gaps, size = theirs - ours, np.median(np.nan_to_num(np.abs(ours[:inside])), axis=0)
        noise = rounding_error(formulas.program, points) + 1e-15 * (np.abs(ours) + size)
        differs = np.abs(gaps) > _ROUNDING * noise
        # Single precision, or terms that cancel in the formula, leave small errors of either sign.
        is_noisy = (differs & (gaps > 0)).any(axis=0) & (differs & (gaps < 0)).any(axis=0)
        differs &= ~is_noisy | (np.abs(gaps) > _SINGLE_ROUNDING * noise)
        is_defined = np.isfinite(theirs).all(axis=1)
        is_sure = np.array([result is not None for result in results])
        is_sure &= ~beside_pole(formulas.program, points, 1e-12 * (np.abs(points) + self.widths))
        is_sure[inside:] = False
        has_other_domain = is_sure & (is_defined != np.isfinite(ours).all(axis=1))
        differs |= has_other_domain[:, None] & (np.isfinite(theirs) != np.isfinite(ours))
        for row, k in np.argwhere(differs)[:1]:
            shown = [
                f"{value:.10g}" if np.isfinite(value) else "no value"
                for value in (theirs[row, k], ours[row, k])
            ]
            self._refuse(points[row], f"gives {shown[0]} for component {k + 1}", shown[1])

    def of_conditions(self, points: Array) -> None:
        """A condition gives only True or False, so it is tried on both sides of each wall."""
        by_line = {constraint.line: constraint for constraint in self.model.constraints}
        owned = [
            (k, by_line[line])
            for k, lines in enumerate(self.trace.lines)
            for line in lines
            if line in by_line  # x <= inf is no constraint
        ]
        if not owned:
            return
        owners = np.array([k for k, _ in owned])
        formulas = self._function([constraint.node for _, constraint in owned])
        is_equality = np.array([constraint.is_equality for _, constraint in owned])
        points = np.vstack([points, self._at_walls(formulas, points)])
        excess, noise = formulas(points), rounding_error(formulas.program, points)
        # An equality surely holds or fails only well within or beyond the margin of is_nearly.
        unsure = _ROUNDING * noise + is_equality * (1e3 * _ROUNDING * noise + 1e-10)
        fails = np.where(is_equality, np.abs(excess), excess) > unsure
        # Where a formula is undefined, and not only by rounding, the point is outside S.
        shift = 1e-9 * self.widths / np.sqrt(np.arange(2, len(self.widths) + 2))
        fails |= np.isnan([excess, formulas(points + shift), formulas(points - shift)]).all(axis=0)
        holds = np.where(is_equality, np.abs(excess) < 1e-12, -excess > unsure)
        for point, holding, failing in zip(points, holds, fails, strict=True):
            if not (result := self._called(point)):
                continue
            result = [bool(truth) for truth in result]
            if (holding & is_equality).any():
                holding, result = self._with_equalities(point, holding, is_equality, result)
            for k in np.unique(owners):
                if failing[owners == k].any() if result[k] else holding[owners == k].all():
                    label = owned[int(np.argmax(owners == k))][1].label
                    formula = f"{not result[k]}, as {label[:60]}"
                    self._refuse(point, f"gives {result[k]} for condition {k + 1}", formula)

    def _with_equalities(
        self, point: Array, holding: Array, is_equality: Array, result: list[bool]
    ) -> tuple[Array, list[bool]]:
        """Rounding makes == fail even on the surface, so the function gets a lenient one."""
        if not callable(self.trace.call.item):
            return holding, result
        compared: list[int] = []
        lenient = type("Lenient", (_Lenient,), {"compared": compared})
        try:
            again = [bool(truth) for truth in self.trace.call.at(point[self._order].view(lenient))]
        except Exception:
            again = []
        if len(again) == len(result) and sum(compared) >= is_equality.sum():
            return holding, again
        return holding & ~is_equality, result  # it has turned x into plain numbers on the way

    def _at_walls(self, formulas: VectorFunction, points: Array) -> Array:
        """Points where a formula is 0, by Newton's method, and right beside those."""
        which = np.random.default_rng(0).permutation(len(formulas))[:_MOST_WALLS]
        found = []
        for k, x in zip(which, np.resize(points, (len(which), 1, points.shape[1])), strict=True):
            formula = self._function([formulas.nodes[k]])
            for _ in range(1 if formula.degrees[0] <= 1 else 20):
                slope = formula.derivative(x) * self.widths
                x = x - formula(x) * slope / row_dot(slope, slope) * self.widths
            step = _BESIDE * self.widths * slope / np.abs(slope).max()
            found += [x, x + step, x - step]
        stacked = np.vstack(found)
        return stacked[np.isfinite(stacked).all(axis=1)]

    def _function(self, nodes: Sequence[int]) -> VectorFunction:
        return VectorFunction(self.model.graph, nodes, len(self.model.variables))

    def _called(self, point: Array) -> list[Any] | None:
        """Its results. They are empty where it is undefined, and None where it overflows."""
        try:
            with np.errstate(over="raise"):
                results = self.trace.call.at(point[self._order])
        except (OverflowError, FloatingPointError):
            return None
        except Exception as error:
            # The module math raises where NumPy gives NaN, in words that depend on the version.
            if isinstance(error, ZeroDivisionError) or _OUTSIDE_DOMAIN.match(str(error)):
                return []
            self._refuse(point, f"raises {type(error).__name__} ({error!s:.120})", "a value")
        if len(results) != len(self.trace.lines):
            counts = (wording.count(len(some), "result") for some in (results, self.trace.lines))
            self._refuse(point, f"gives {next(counts)}", next(counts))
        return results

    def _refuse(self, point: Array, theirs: str, ours: str) -> NoReturn:
        raise InputError(
            f"This function cannot be traced faithfully. At {wording.point(point)} it {theirs}, "
            f"but its traced formula gives {ours}. {_ADVICE}",
            self.trace.section,
            self.trace.number,
        )


def _real(value: Any) -> float:
    """NaN for a masked or a complex value."""
    number = complex(np.nan if value is None or value is np.ma.masked else value)
    return number.real if not number.imag and np.isfinite(number.real) else np.nan


class _Lenient(np.ndarray):
    """Floats whose == allows for rounding. It notes how many entries it has compared so."""

    compared: list[int]

    def __getitem__(self, key: Any) -> Any:
        return self._wrapped(super().__getitem__(key))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [np.asarray(each) if isinstance(each, _Lenient) else each for each in inputs]
        if ufunc is np.equal:
            self.compared.append(np.size(truth := is_nearly(*plain)))
            return truth
        options.pop("out", None)
        return self._wrapped(getattr(ufunc, method)(*plain, **options))

    def __array_function__(
        self, function: Callable[..., Any], types: Any, arguments: Any, options: Any
    ) -> Any:
        return self._wrapped(super().__array_function__(function, types, arguments, options))

    def _wrapped(self, value: Any) -> Any:
        is_float = isinstance(value, np.ndarray | np.floating) and value.dtype == float
        return np.asarray(value).view(type(self)) if is_float else value
