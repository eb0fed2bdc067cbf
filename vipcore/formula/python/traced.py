"""Numbers and arrays that write down what is done to them, as formula text."""

import math
import operator
from collections.abc import Callable, Collection
from decimal import Decimal
from fractions import Fraction
from functools import partial
from numbers import Rational, Real
from typing import Any, NoReturn

import numpy as np

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.graph.operations import FUNCTIONS, Operation

SUM, PRODUCT, POWER, ATOM = range(4)  # how tightly a formula's outermost operation binds
_LONGEST_PART = 100  # characters; a longer part of a formula becomes a definition
BRANCHES = (
    "It branches on the value of a variable, and a formula cannot. In place of if, np.where, "
    "sorting and Python's own max and min, write np.maximum, np.minimum, np.clip or abs, on "
    "entries of x or on an array made by np.stack. Write 0 <= x <= 1 as two conditions."
)
NEEDS_NUMBER = (
    "It turns a variable into a plain number, which loses its formula. Do without float(), fill "
    "np.zeros_like(x) and no array of numbers, and use NumPy's functions."
)


class Tracer:
    """What the formulas of one problem share: their definitions, and the first refusal."""

    def __init__(self, taken: Collection[str] = ()) -> None:
        self.taken = set(taken)
        self.definitions: dict[str, str] = {}  # the name of each long formula
        self.refusal: InputError | None = None

    def refuse(self, cause: str) -> NoReturn:
        """Raises, and remembers it: NumPy or the user's own `except` may swallow the error."""
        self.refusal = self.refusal or InputError(cause)
        raise self.refusal

    def symbol(self, name: str) -> "Traced":
        return Traced(self, name, ATOM)

    def vector(self, names: Collection[str]) -> "TracedArray":
        return np.array([self.symbol(name) for name in names], dtype=object).view(TracedArray)

    def formula(self, value: object) -> "Traced":
        """A formula as it is, or a number as a formula."""
        if isinstance(value, np.ndarray) and not value.ndim:
            value = value.item()
        if isinstance(value, Traced):
            return value
        if isinstance(value, Condition):
            self.refuse(BRANCHES)
        value = int(value) if isinstance(value, np.bool_) else value
        if isinstance(value, Decimal) and value.is_finite():
            value = Fraction(value)
        if isinstance(value, Rational):
            exact = Fraction(int(value.numerator), int(value.denominator))
            if abs(exact) > 1e300 or Fraction(repr(float(exact))) != exact:
                is_plain = exact.denominator == 1 and exact > 0
                return Traced(self, str(exact), ATOM if is_plain else PRODUCT)
            value = float(exact)
        if not isinstance(value, Real) or math.isnan(value):
            self.refuse(f"It computes with {value!r:.40}, which is not a real number.")
        text = repr(float(value) + 0.0).removesuffix(".0")
        return Traced(self, text, PRODUCT if text.startswith("-") else ATOM)

    def part(self, value: object, binding: int) -> str:
        """The text of an operand. Long ones are named, or a loop could double the text."""
        formula = self.formula(value)
        if len(formula.text) <= _LONGEST_PART:
            return formula.text if formula.binding >= binding else f"({formula.text})"
        if formula.text not in self.definitions:
            if len(self.definitions) >= limits.DEFINITIONS:
                self.refuse(f"Its formulas need more than {limits.DEFINITIONS:,} definitions.")
            number = len(self.definitions) + 1
            while f"t{number}" in self.taken:
                number += 1
            self.taken.add(f"t{number}")
            self.definitions[formula.text] = f"t{number}"
        return self.definitions[formula.text]

    def call(self, name: str, *arguments: object) -> "Traced":
        text = f"{name}({', '.join(self.part(argument, SUM) for argument in arguments)})"
        return Traced(self, text, ATOM, may_be_undefined=True)


class Condition:
    """The result of a comparison: fit to be a constraint, but neither true nor false."""

    def __init__(self, tracer: Tracer, *lines: str) -> None:
        self.tracer, self.lines = tracer, lines

    def __bool__(self) -> bool:
        self.tracer.refuse(BRANCHES)

    def __and__(self, other: object) -> "Condition":
        if not isinstance(other, Condition):
            self.tracer.refuse(BRANCHES)
        return Condition(self.tracer, *self.lines, *other.lines)

    def _branch(self, *_: object) -> NoReturn:
        self.tracer.refuse(BRANCHES)

    __or__ = __invert__ = __float__ = __index__ = __mul__ = __rmul__ = __add__ = __radd__ = _branch


def _is_many(value: object) -> bool:
    return isinstance(value, np.ndarray | list | tuple)


def _is(value: object, number: float) -> bool:
    return isinstance(value, Real) and value == number


class Traced:
    """A formula that behaves as a number."""

    def __init__(
        self, tracer: Tracer, text: str, binding: int, may_be_undefined: bool = False
    ) -> None:
        if len(text) > limits.TEXT_BYTES:
            tracer.refuse(f"Its formulas are longer than {limits.TEXT_BYTES // 1000} kB of text.")
        self.tracer, self.text, self.binding = tracer, text, binding
        self.may_be_undefined = may_be_undefined

    def __repr__(self) -> str:
        return self.text

    def _with(self, other: object, text: str, binding: int) -> "Traced":
        doubtful = self.may_be_undefined or self.tracer.formula(other).may_be_undefined
        return Traced(self.tracer, text, binding, doubtful)

    def _factor(self, value: object, binding: int) -> str:
        text = self.tracer.part(value, binding)
        return f"({text})" if text.startswith("-") else text

    def __add__(self, other: Any) -> Any:
        if _is_many(other):
            return np.add(self, other)
        if _is(other, 0):
            return self
        term = self.tracer.part(other, SUM)
        added = f" - {term[1:]}" if term.startswith("-") else f" + {term}"
        return self._with(other, self.text + added, SUM)

    def __sub__(self, other: Any) -> Any:
        if _is_many(other):
            return np.subtract(self, other)
        # The formula is negated, and not the number: NumPy's -uint8(1) is 255.
        return self if _is(other, 0) else self + -self.tracer.formula(other)

    def __neg__(self) -> "Traced":
        text = self.tracer.part(self, PRODUCT)
        return self._with(0, text[1:] if text.startswith("-") else f"-{text}", PRODUCT)

    def __pos__(self) -> "Traced":
        return self

    def __mul__(self, other: Any) -> Any:
        if _is_many(other):
            return np.multiply(self, other)
        # A matrix's zeros leave no term, but 0*log(x) keeps its domain.
        if _is(other, 0) and not self.may_be_undefined:
            return 0
        if _is(other, 1) or _is(other, -1):
            return self if other == 1 else -self
        left, right = (other, self) if isinstance(other, Real) else (self, other)
        text = f"{self.tracer.part(left, PRODUCT)}*{self._factor(right, PRODUCT)}"
        return self._with(other, text, PRODUCT)

    def __truediv__(self, other: Any) -> Any:
        if _is_many(other):
            return np.divide(self, other)
        text = f"{self.tracer.part(self, PRODUCT)}/{self._factor(other, POWER)}"
        if isinstance(other, Real) and other != 0:
            return self._with(other, text, PRODUCT)
        return Traced(self.tracer, text, PRODUCT, may_be_undefined=True)

    def __pow__(self, other: Any) -> Any:
        if _is_many(other):
            return np.power(self, other)
        if _is(other, 1):
            return self
        exponent = self._factor(other, ATOM)
        sign = ".^" if exponent in ("0", "1") else "^"  # ^0 and ^1 could be labels
        text = f"{self._factor(self, ATOM)}{sign}{exponent}"
        if isinstance(other, Real) and float(other) > 0 and float(other).is_integer():
            return self._with(other, text, POWER)
        return Traced(self.tracer, text, POWER, may_be_undefined=True)

    def __radd__(self, other: Any) -> Any:
        return self if _is(other, 0) else self.tracer.formula(other) + self

    def __rsub__(self, other: Any) -> Any:
        return (-self).__radd__(other)

    __rmul__ = __mul__

    def __rtruediv__(self, other: Any) -> Any:
        return self.tracer.formula(other) / self

    def __rpow__(self, other: Any) -> Any:
        return self.tracer.formula(other) ** self

    def __abs__(self) -> "Traced":
        return self.tracer.call("abs", self)

    def compared(self, sign: str, other: Any) -> Any:
        if _is_many(other):
            return _rewrapped(np.frompyfunc(partial(self.compared, sign), 1, 1)(_plain(other)))
        return Condition(self.tracer, f"{self.text} {sign} {self.tracer.formula(other).text}")

    def __le__(self, other: Any) -> Any:
        return self.compared("<=", other)

    def __ge__(self, other: Any) -> Any:
        return self.compared(">=", other)

    def __lt__(self, other: Any) -> Any:
        return self.compared("<", other)

    def __gt__(self, other: Any) -> Any:
        return self.compared(">", other)

    def __eq__(self, other: Any) -> Any:
        return self.compared("=", other)

    def _branch(self, *_: object) -> NoReturn:
        self.tracer.refuse(BRANCHES)

    def _number(self, *_: object) -> NoReturn:
        self.tracer.refuse(NEEDS_NUMBER)

    __bool__ = __ne__ = _branch
    __float__ = __int__ = __index__ = __complex__ = __round__ = _number
    __hash__ = object.__hash__

    def __getattr__(self, name: str) -> Callable[..., Any]:
        """On an array of objects, np.sin calls each entry's method `sin`."""
        if name not in ENTRYWISE:
            raise AttributeError(f"a traced number has no attribute '{name}'")
        return partial(ENTRYWISE[name], self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return _apply(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        return np.empty(0).view(TracedArray).__array_function__(function, (), arguments, options)


class TracedArray(np.ndarray):
    """An array of formulas. NumPy's own maximum or <= would ask which of two is larger."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return _apply(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function is np.linalg.solve and not isinstance(arguments[0], TracedArray):
            return np.linalg.inv(arguments[0]) @ arguments[1]
        if function is np.clip:
            return clip(*arguments, **options)
        order = arguments[1] if len(arguments) == 2 else options.get("ord")
        if function is np.linalg.norm and np.ndim(arguments[0]) == 1 and _is(order, math.inf):
            return np.max(abs(arguments[0]))
        return _rewrapped(super().__array_function__(function, types, arguments, options))

    def astype(self, dtype: Any, *others: Any, **options: Any) -> Any:
        """Formulas stand for real numbers already."""
        is_real = np.issubdtype(dtype, np.floating)
        return self.copy() if is_real else super().astype(dtype, *others, **options)

    def __bool__(self) -> bool:
        return all(map(bool, self.flat))


def _called(function: Operation, *arguments: Any) -> Any:
    if traced := [each for each in arguments if isinstance(each, Traced)]:
        return traced[0].tracer.call(function.name, *arguments)
    return float(function.value(*np.array(arguments, dtype=float)[:, None])[0])


def _extreme(name: str, one: Any, other: Any) -> Any:
    """The smaller or the larger. An infinite bound, as np.clip may be given, is none."""
    idle = -math.inf if name == "max" else math.inf
    if _is(one, idle) or _is(other, idle):
        return other if _is(one, idle) else one
    if not isinstance(one, Traced) and not isinstance(other, Traced):
        return (max if name == "max" else min)(one, other)
    return _called(FUNCTIONS[name], one, other)


def clip(a: Any, a_min: Any = None, a_max: Any = None, **named: Any) -> Any:
    """np.clip, whose own code would compare a single formula with its bounds."""
    result = _rewrapped(_plain(a))
    for bound, extreme in (
        (named.get("min", a_min), np.maximum),
        (named.get("max", a_max), np.minimum),
    ):
        result = result if bound is None else extreme(_rewrapped(_plain(result)), bound)
    if (out := named.get("out")) is None:
        return result
    out[...] = result
    return out


# NumPy's and SciPy's functions of single numbers, by their own names.
ENTRYWISE: dict[str, Callable[..., Any]] = {
    **{name: partial(_called, ours) for name, ours in FUNCTIONS.items() if ours.arity == 1},
    **dict.fromkeys(("maximum", "fmax"), partial(_extreme, "max")),
    **dict.fromkeys(("minimum", "fmin"), partial(_extreme, "min")),
    **dict.fromkeys(("conjugate", "positive"), operator.pos),
    **dict.fromkeys(("pow", "power", "float_power"), operator.pow),
    **dict.fromkeys(("bitwise_and", "logical_and"), operator.and_),
    "clip": lambda x, low, high: _extreme("min", _extreme("max", x, low), high),
    "square": lambda x: x**2,
    "reciprocal": lambda x: 1 / x,
    "exp2": lambda x: 2**x,
    "expm1": lambda x: np.exp(x) - 1,
    "log1p": lambda x: np.log(1 + x),
    "expit": lambda x: 1 / (1 + np.exp(-x)),
    "hypot": lambda x, y: np.sqrt(x**2 + y**2),
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
}
# NumPy does these through Python's operators.
_ARITHMETIC = ("add", "subtract", "multiply", "divide", "negative", "absolute", "matmul", "vecdot")
_BRANCHING = ("sign", "heaviside", "not_equal", "logical_or", "logical_not", "floor", "ceil")


def _plain(value: Any) -> np.ndarray:
    return np.asarray(value).astype(object)


def _rewrapped(value: Any) -> Any:
    is_traced = isinstance(value, np.ndarray) and value.dtype == object
    return value.view(TracedArray) if is_traced else value


def _apply(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], options: dict[str, Any]) -> Any:
    name, arrays = ufunc.__name__, [_plain(each) for each in inputs]
    [out] = options.pop("out", [None])
    entries = (entry for array in arrays for entry in array.flat)
    tracer = next((e.tracer for e in entries if isinstance(e, Traced | Condition)), Tracer())
    if name in ENTRYWISE:
        ufunc = np.frompyfunc(ENTRYWISE[name], ufunc.nin, 1)
    elif name in _BRANCHING:
        tracer.refuse(BRANCHES)
    elif name not in _ARITHMETIC:
        tracer.refuse(f"It calls {name}, which formulas do not have.")
    options.pop("dtype", None)
    if "where" in options and out is not None:  # the other entries keep what they had
        options["out"] = _plain(out)
    # Object loops compare NaN now and then, and NumPy would warn of it.
    with np.errstate(all="ignore"):
        result = _rewrapped(getattr(ufunc, method)(*arrays, **options))
    if out is None:
        return result
    out[...] = result
    return out
