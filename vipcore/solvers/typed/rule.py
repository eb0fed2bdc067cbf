"""Reads an update rule: lines `name = formula` that are run from top to bottom in each step."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from vipcore import limits
from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.formula.lex.spelling import without_comment
from vipcore.formula.parse.calls import bound_names, parse_with_maps
from vipcore.formula.parse.lines import located
from vipcore.formula.tree.names import IDENTITY, read_name
from vipcore.formula.tree.syntax import Tree
from vipcore.formula.vector_formula import Shape, VectorFormula
from vipcore.solvers.typed.maps import MAPS

GIVEN: dict[str, Shape] = {"x": "vector", "x0": "vector", "k": "number", "L": "number"}
_TAKEN = {
    "F": "the problem's map",
    "P": "the projection",
    "k": "the step's number",
    "x0": "the start",
}
_ASSIGNMENT = re.compile(r"\s*(?P<once>initially\s+)?(?P<name>[^=:←]*?)\s*(?::=|=|←|<-)(?!=)")
_ENTRY = re.compile(r"(.*?)(?:\[\s*([1-9]\d{0,3})\s*\])?")
_STEP_INDEX = re.compile(r"[^\W\d](?:_k\b|[_^]?[{(\[]\s*k\s*(?:[-+]\s*1\s*)?[}\]]|ₖ)")


@dataclass(frozen=True)
class Assignment:
    """One line of a rule. `written` is its right side as typed."""

    name: str
    formula: VectorFormula
    written: str
    comment: str
    number: int  # of the line in the text
    entry: int | None  # the 2 of x[2] = …

    @property
    def shape(self) -> Shape:
        """That of the name which it assigns."""
        return "vector" if self.entry else self.formula.shape

    def value(
        self, values: Mapping[str, Array], maps: Mapping[str, Callable[..., Array]], n: int
    ) -> Array:
        """What the name stands for once the line has run."""
        value = self.formula(values, maps, n)
        return (
            np.where(np.arange(n) == self.entry - 1, value, values[self.name])
            if self.entry
            else value
        )


@dataclass(frozen=True)
class Rule:
    """A rule that has been read and checked.

    Attributes:
        first: The lines that begin with "initially". They run once, before the first step.
        lines: The lines that run in every step.
        numbers: The named numbers, each with the line that gives its usual value, if one does.
        carried: The vectors that are read before they are assigned, and so begin at the start.
        mentions: Every name that a formula holds, and every map that it calls.
    """

    first: tuple[Assignment, ...]
    lines: tuple[Assignment, ...]
    numbers: Mapping[str, Assignment | None]
    carried: tuple[str, ...]
    mentions: frozenset[str]

    def usual(self, name: str, lipschitz: float) -> float:
        """A named number's value unless it is set. With no line of its own it is a safe step."""
        if (line := self.numbers[name]) is None:
            return 0.5 / lipschitz
        return float(line.formula({"L": np.array([[lipschitz]])}, {}, 1)[0, 0])

    def check(self, n: int) -> None:
        """Raises InputError if an index or a list does not fit a problem in n variables."""
        for line in (*self.first, *self.lines):
            with located("rule", line.number):
                line.formula.check(n)
                if line.entry and line.entry > n:
                    raise InputError(f"There is no {line.name}[{line.entry}]: x has length {n}.")

    def directions(self) -> set[str]:
        """The vectors that are no points, such as F(x) or y - x: they stay if everything shifts."""
        lines, one = (*self.first, *self.lines), np.ones((1, 1))
        n = max(line.formula.least_length for line in lines)
        values = {"k": one, "L": one} | dict.fromkeys(self.numbers, one / 2)
        values |= dict.fromkeys(["x", "x0", *self.carried], np.ones((1, n)))
        shifted = {name: partial(_shift, name, n) for name in MAPS}
        try:
            for line in lines:
                values[line.name] = line.value(values, shifted, n)
        except InputError:  # the lines fit no one length, which a run will report
            return set()
        return {line.name for line in self.lines if not values[line.name].any()} - {"x"}


def _shift(name: str, n: int, *arguments: Array) -> Array:
    """How far a map's value moves if every point moves by 1."""
    size = n * n if MAPS[name].signature.result == "matrix" else n
    return np.full((1, size), float(MAPS[name].gives_point))


@dataclass(frozen=True)
class _Line:
    number: int
    is_first: bool
    name: str
    text: str  # the right side, with spaces before it so that columns stay true
    comment: str
    entry: int | None


@lru_cache(64)
def read_rule(text: str) -> Rule:
    """Raises InputError, with the line and the column, for a rule that cannot be run."""
    lines = list(_lines(text))
    assigned = Counter(line.name for line in lines)
    if not any(line.name == "x" and not line.is_first for line in lines):
        raise InputError("One line must give the next point, as in x = P(x - t F(x)).", "rule")
    # F and P are taken. Any other map's name is free for a rule that does not call it.
    called = re.findall(r"(?<![^\W\d])(\w+?)\s*\(", " ".join(line.text for line in lines))
    maps = {"F", "P", *{name.lstrip("0123456789") for name in called} & MAPS.keys() - {*assigned}}
    trees = []
    for line in lines:
        with located("rule", line.number):
            trees.append(parse_with_maps(line.text, maps, {*assigned, *GIVEN}))
    read = [
        _names(tree) + [line.name] * bool(line.entry)
        for line, tree in zip(lines, trees, strict=True)
    ]
    mentions = [name for names in read for name in names]
    # A line that holds no name but L, and is the only one for its name, sets a named number.
    constant = {
        line.name
        for line, tree, names in zip(lines, trees, read, strict=True)
        if assigned[line.name] == 1 and {*names} <= {"L", "pi", "e"} - {*assigned}
        if line.name != "x" and not any(t.kind in ("list", "loop", "apply") for t in tree.walk())
    }
    fixed = {*assigned, *GIVEN, "pi", "e", "inf", *([IDENTITY] if "J" in maps else [])}
    free = [name for name in mentions if name not in fixed]
    numbers: dict[str, Assignment | None] = dict.fromkeys(free)
    shapes: dict[str, Shape] = GIVEN | dict.fromkeys([*free, *constant], "number")
    first: list[Assignment] = []
    repeated: list[Assignment] = []
    carried: list[str] = []
    for line, tree, names in sorted(
        zip(lines, trees, read, strict=True), key=lambda row: not row[0].is_first
    ):
        with located("rule", line.number):
            _check_names(line, tree, names, numbers, assigned, maps)
            carried += [name for name in names if name not in shapes and name in assigned]
            shapes |= dict.fromkeys(carried, "vector")
            signatures = {name: MAPS[name].signature for name in maps}
            formula = VectorFormula(tree, shapes, signatures, never_spread=free)
            done = Assignment(
                line.name, formula, line.text.strip(), line.comment, line.number, line.entry
            )
            _check_shape(done, shapes, carried)
        shapes[line.name] = done.shape
        if line.name in constant:
            numbers[line.name] = done
        else:
            (first if line.is_first else repeated).append(done)
    if len(numbers) > limits.RULE_NUMBERS:
        raise InputError(f"It has more than {limits.RULE_NUMBERS} named numbers.", "rule")
    return Rule(
        tuple(first), tuple(repeated), numbers, tuple(carried), frozenset([*mentions, *maps])
    )


def _lines(text: str) -> Iterator[_Line]:
    if len(text) > limits.RULE_LENGTH:
        raise InputError(f"It is longer than {limits.RULE_LENGTH:,} characters.", "rule")
    count = 0
    for number, whole in enumerate(text.lstrip("\ufeff").splitlines(), 1):
        code = without_comment(whole).rstrip()
        comment = whole[len(code) :].strip(" \t#%")
        for piece in re.finditer(r"[^;]*[^;\s][^;]*", code):
            with located("rule", number):
                if (count := count + 1) > limits.RULE_LINES:
                    raise InputError(f"A rule may have {limits.RULE_LINES} lines.")
                if index := _STEP_INDEX.search(piece[0]):
                    raise InputError(
                        "Leave out the index k. A name keeps its value from the step before until "
                        "a line assigns it, as in x = P(x - t F(x)).",
                        column=piece.start() + index.start() + 1,
                    )
                if not (head := _ASSIGNMENT.match(piece[0])) or not head["name"]:
                    raise InputError("Write a name, = and a formula, as in y = P(x - t F(x)).")
                target = _ENTRY.fullmatch(head["name"])
                assert target is not None
                if (name := read_name(target[1])) in _TAKEN:
                    raise InputError(f"{name} is {_TAKEN[name]}, and cannot be assigned.")
            right = " " * (piece.start() + head.end()) + piece[0][head.end() :]
            yield _Line(
                number, bool(head["once"]), name, right, comment, int(target[2] or 0) or None
            )


def _names(tree: Tree) -> list[str]:
    """In the order of writing, each once."""
    found = (t.text for t in tree.walk() if t.kind in ("name", "constant", "index") and t.text)
    bound = bound_names(tree)
    return [name for name in dict.fromkeys(found) if name not in bound]


def _check_names(
    line: _Line,
    tree: Tree,
    names: list[str],
    numbers: Mapping[str, object],
    assigned: Counter[str],
    maps: set[str],
) -> None:
    """A mistyped or run-together name must not pass for a new slider."""
    for name in names:
        column = next((t.column for t in tree.walk() if t.text == name), None)
        if name in maps:
            raise InputError(f"{name} needs an argument, as in {name}(x).", column=column)
        if name.endswith("'"):
            raise InputError("A rule has no primes. Write ^T for a transpose.", column=column)
        if name not in numbers or name in assigned:
            continue
        if re.search(rf"(?<!\w){re.escape(name)}\((?:\w+)\)", line.text) and not _is_short(name):
            raise InputError(
                f"There is no function '{name}'. A rule has {', '.join(MAPS)}.", column=column
            )
        if len(name) == 2 and name.isalpha() and {*name} & {*assigned, *GIVEN}:
            raise InputError(
                f"'{name}' is ambiguous. Write {' '.join(name)} for a product.", column=column
            )


def _is_short(name: str) -> bool:
    """A lower-case letter before a bracket is a factor, as in t(x - y)."""
    return len(name) == 1 and name not in "fp" and name.islower()


def _check_shape(line: Assignment, shapes: Mapping[str, Shape], carried: list[str]) -> None:
    before, shape = shapes.get(line.name, line.shape), line.formula.shape
    if line.entry and shape != "number":
        raise InputError(f"An entry of {line.name} is a number, but this line makes it a {shape}.")
    if line.shape != before:
        hint = ""
        if line.name in carried:
            hint = f" For a number, give it a first value: initially {line.name} = 1."
        raise InputError(
            f"'{line.name}' is a {before}, but this line makes it a {line.shape}.{hint}"
        )
