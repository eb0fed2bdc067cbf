"""Reads an update rule: lines `name = formula` that are run from top to bottom in each step."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.lex.spelling import without_comment
from vipcore.formula.parse.lines import located, parse_formula
from vipcore.formula.tree.names import read_name
from vipcore.formula.tree.syntax import Tree
from vipcore.formula.vector_formula import Shape, Signature, VectorFormula

GIVEN: dict[str, Shape] = {"x": "vector", "x0": "vector", "k": "number", "L": "number"}
MAPS = dict.fromkeys("FP", Signature(("vector",), "vector"))
_TAKEN = {
    "F": "the problem's map",
    "P": "the projection",
    "k": "the step's number",
    "x0": "the start",
}
_ASSIGNMENT = re.compile(r"\s*(?P<once>initially\s+)?(?P<name>[^=:←]*?)\s*(?::=|=|←|<-)(?!=)")
_PROJECTION = re.compile(
    r"(?:(?:Π|\\Pi|\b[Pp]roj(?:ect)?)(?:_\{?[SCKX]\}?)?|P_\{?[SCKX]\}?)(?=\s*\()"
)
_STEP_INDEX = re.compile(r"[^\W\d](?:_k\b|[_^]?[{(\[]\s*k\s*(?:[-+]\s*1\s*)?[}\]]|ₖ)")


@dataclass(frozen=True)
class Assignment:
    """One line of a rule. `written` is its right side as typed."""

    name: str
    formula: VectorFormula
    written: str
    comment: str


@dataclass(frozen=True)
class Rule:
    """A rule that has been read and checked.

    Attributes:
        first: The lines that begin with "initially". They run once, before the first step.
        lines: The lines that run in every step.
        numbers: The named numbers, each with the line that gives its usual value, if one does.
        carried: The vectors that are read before they are assigned, and so begin at the start.
        mentions: Every name that a formula holds.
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

    def directions(self) -> set[str]:
        """The vectors that are no points, such as F(x) or y - x: they stay if everything shifts."""
        n, one = 2, np.ones((1, 1))
        values = {"k": one, "L": one} | dict.fromkeys(self.numbers, one / 2)
        values |= dict.fromkeys(["x", "x0", *self.carried], np.ones((1, n)))
        for line in (*self.first, *self.lines):
            values[line.name] = line.formula(values, {"F": np.zeros_like, "P": np.ones_like}, n)
        return {line.name for line in self.lines if not values[line.name].any()} - {"x"}


@dataclass(frozen=True)
class _Line:
    number: int
    is_first: bool
    name: str
    text: str  # the right side, with spaces before it so that columns stay true
    comment: str


@lru_cache(64)
def read_rule(text: str) -> Rule:
    """Raises InputError, with the line and the column, for a rule that cannot be run."""
    lines = list(_lines(text))
    assigned = Counter(line.name for line in lines)
    if not any(line.name == "x" and not line.is_first for line in lines):
        raise InputError("One line must give the next point, as in x = P(x - t F(x)).", "rule")
    trees = []
    for line in lines:
        with located("rule", line.number):
            trees.append(parse_formula(_spaced(line.text), MAPS, {*assigned, *GIVEN}))
    read = [_names(tree) for tree in trees]
    mentions = [name for names in read for name in names]
    # A line that holds no name but L, and is the only one for its name, sets a named number.
    constant = {
        line.name
        for line, names in zip(lines, read, strict=True)
        if assigned[line.name] == 1 and {*names} <= {"L", "pi", "e"} - {*assigned}
        if line.name != "x"
    }
    free = [n for n in mentions if n not in {*assigned, *GIVEN, "pi", "e", "inf"}]
    numbers: dict[str, Assignment | None] = dict.fromkeys(free)
    shapes: dict[str, Shape] = GIVEN | dict.fromkeys([*free, *constant], "number")
    first: list[Assignment] = []
    repeated: list[Assignment] = []
    carried: list[str] = []
    for line, tree, names in sorted(
        zip(lines, trees, read, strict=True), key=lambda row: not row[0].is_first
    ):
        with located("rule", line.number):
            _check_names(line, tree, names, numbers, assigned)
            carried += [name for name in names if name not in shapes and name in assigned]
            shapes |= dict.fromkeys(carried, "vector")
            formula = _checked(line, tree, shapes, carried, {*free})
            done = Assignment(line.name, formula, line.text.strip(), line.comment)
        shapes[line.name] = done.formula.shape
        if line.name in constant:
            numbers[line.name] = done
        else:
            (first if line.is_first else repeated).append(done)
    if len(numbers) > limits.RULE_NUMBERS:
        raise InputError(f"It has more than {limits.RULE_NUMBERS} named numbers.", "rule")
    return Rule(tuple(first), tuple(repeated), numbers, tuple(carried), frozenset(mentions))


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
                if (name := read_name(head["name"])) in _TAKEN:
                    raise InputError(f"{name} is {_TAKEN[name]}, and cannot be assigned.")
            right = " " * (piece.start() + head.end()) + piece[0][head.end() :]
            yield _Line(number, bool(head["once"]), name, right, comment)


def _spaced(text: str) -> str:
    """Other spellings of the projection become P, and tF(x) becomes t F(x)."""
    text = _PROJECTION.sub(lambda found: "P".rjust(len(found[0])), text)
    return re.sub(r"(?<![^\W\d])([^\W\d_])(?=[FP]\()", r"\1 ", text)


def _names(tree: Tree) -> list[str]:
    """In the order of writing, each once."""
    return list(dict.fromkeys(t.text for t in tree.walk() if t.kind in ("name", "constant")))


def _check_names(
    line: _Line, tree: Tree, names: list[str], numbers: Mapping[str, object], assigned: Counter[str]
) -> None:
    """A mistyped or run-together name must not pass for a new slider."""
    for name in names:
        column = next(t.column for t in tree.walk() if t.text == name)
        if name in ("F", "P"):
            raise InputError(f"{name} needs an argument, as in {name}(x).", column=column)
        if name.endswith("'"):
            raise InputError("A rule has no primes. Write ^T for a transpose.", column=column)
        if name not in numbers or name in assigned:
            continue
        if re.search(rf"(?<!\w){re.escape(name)}\((?:\w+)\)", line.text) and not _is_short(name):
            raise InputError(f"There is no function '{name}'. A rule has F and P.", column=column)
        if len(name) == 2 and name.isalpha() and {*name} & {*assigned, *GIVEN}:
            raise InputError(
                f"'{name}' is ambiguous. Write {' '.join(name)} for a product.", column=column
            )


def _is_short(name: str) -> bool:
    """A lower-case letter before a bracket is a factor, as in t(x - y)."""
    return len(name) == 1 and name not in "fp" and name.islower()


def _checked(
    line: _Line, tree: Tree, shapes: Mapping[str, Shape], carried: list[str], unassigned: set[str]
) -> VectorFormula:
    formula = VectorFormula(tree, shapes, MAPS, never_spread=unassigned)
    before = shapes.get(line.name, formula.shape)
    if formula.shape != before:
        hint = ""
        if line.name in carried:
            hint = f" For a number, give it a first value: initially {line.name} = 1."
        raise InputError(
            f"'{line.name}' is a {before}, but this line makes it a {formula.shape}.{hint}"
        )
    return formula
