"""What each name of a problem stands for: a number, a variable, a definition or a family."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.lex import hints
from vipcore.formula.tree import names, vectors
from vipcore.formula.tree.lowering import exact
from vipcore.formula.tree.syntax import Tree
from vipcore.formula.tree.vectors import Entries, Value

Index = tuple[int, ...]
_LARGEST_INDEX = 10**9


def as_fraction(value: float | Fraction) -> Fraction:
    """0.1 is one tenth."""
    return value if isinstance(value, Fraction) else Fraction(repr(float(value)))


def parameter_array(name: str, value: Any) -> Entries:
    """A plain list is a column, but under a capital it is a row, as in A = [1, 1] for A x <= b."""
    numbers = np.array(value, dtype=object)
    trees = vectors.array(map(_as_tree, numbers.flat))
    if numbers.ndim == 1:
        return trees[None] if name[0].isupper() and len(trees) > 1 else trees
    return trees if numbers.shape[1] == 1 else trees.reshape(numbers.shape)


def _as_tree(entry: float | Fraction) -> Tree:
    if isinstance(entry, float) and math.isinf(entry):
        return Tree("constant", "inf") if entry > 0 else vectors.negated(_as_tree(-entry))
    return vectors.number(as_fraction(entry))


class Scope:
    """The names in force, which grow as the definitions are read.

    Args:
        numbers: the parameters that are single numbers.
        arrays: the parameters that are vectors or matrices.
    """

    def __init__(self, numbers: Mapping[str, Fraction], arrays: Mapping[str, Entries]) -> None:
        self.numbers, self.arrays = numbers, dict(arrays)
        self.variables: set[str] = set()
        self.listed: list[str] = []  # the declared variables, in their order
        self.declared = False  # if not, indexing an unknown family makes new variables
        self.has_identity = False  # whether I is the identity matrix, and no name of the user's
        self.later: set[str] = set()  # names that some line defines, read or not
        self.definitions: dict[str, Tree] = {}
        self.vectors: set[str] = set()  # names that stand for their numbered namesakes
        self.created: set[str] = set()
        self.explained: set[str] = set()  # names such as c1 that turned out to be entries
        self.whole: set[str] = set()
        self._values: dict[str, Fraction | None] = {}
        self._families: dict[str, dict[Index, Tree]] = {}
        for name, entries in arrays.items():
            self._families[name] = _by_index(entries)

    def declare(self, stem: str, indices: Iterable[Index]) -> list[str]:
        """Adds a family of variables, and returns their names."""
        family = {index: Tree("name", names.entry_name(stem, index)) for index in indices}
        self._families[stem], self.arrays[stem] = family, _shaped(family)
        return [tree.text for tree in family.values()]

    def define(self, name: str, tree: Tree) -> None:
        is_variable = self.declared and name in self.variables
        if is_variable or name in self.numbers or name in self.definitions:
            section = (
                "variables" if is_variable else "parameters" if name in self.numbers else "define"
            )
            raise InputError(f"'{name}' is already named under {section}.")
        self.definitions[name] = tree

    def define_vector(self, stem: str, value: Entries) -> list[tuple[str, Tree]]:
        """Defines f1, f2, … for a vector f, and returns those."""
        shaped = np.asarray(vectors.flat(value))
        indices = [tuple(i + 1 for i in index) for index in np.ndindex(shaped.shape)]
        defined = self.declare(stem, indices)
        self.arrays[stem] = self.arrays[stem].reshape(value.shape)
        for name, tree in zip(defined, value.flat, strict=True):
            self.define(name, tree)
        return list(zip(defined, value.flat, strict=True))

    def is_variable(self, name: str) -> bool:
        return name in self.variables or name in self.created

    def is_scalar(self, name: str) -> bool:
        return name in self.variables or name in self.numbers or name in self.definitions

    def value(self, tree: Tree) -> Value:
        """What a name stands for."""
        name = tree.text
        if name in self.arrays:
            return self.arrays[name]
        if name in self.vectors:
            return self.family(name)
        if self.is_scalar(name) and (self.declared or name not in self.variables):
            return tree
        if (entry := self._spelt_entry(name)) is not None:
            self.explained.add(name)
            return entry
        if (parts := names.as_entry(name)) and parts[0] in self._families:
            if name in self.definitions:
                return tree
            self.explained.add(name)
            self.variables.discard(name)
            return self.entry(*parts, tree.column, may_create=False)
        if name in self.variables:
            return tree
        if self.members(name):
            self.vectors.add(name)
            return self.family(name)
        if name in self.later:
            raise InputError(f"'{name}' is used before it is defined.", column=tree.column)
        raise hints.unknown_name(name, [*self.variables, *self.numbers], tree.column)

    def family(self, stem: str) -> Entries:
        """All the entries that go by one name."""
        if stem in self.arrays:
            return self.arrays[stem]
        if not (members := self.members(stem)):
            raise InputError(
                f"The length of {stem} is not known. List {stem}[1..n] under variables."
            )
        return _shaped({index: Tree("name", name) for index, name in members.items()})

    def members(self, stem: str) -> dict[Index, str]:
        """The numbered variables of that name, such as x1 and x2.

        A parameter or a definition is among them only if it completes the numbering 1, 2, 3, …,
        as x3 = 1 - x1 - x2 does. If no variable has the name, those are all that there is.
        """
        own = _numbered(stem, self.variables - self.definitions.keys())
        others = _numbered(stem, [*self.numbers, *self.definitions])
        if not own:
            return others
        is_constant = {index: self.constant(name) is not None for index, name in others.items()}
        last = max(own)
        both = own | {
            i: name
            for i, name in others.items()
            if (0,) < i < last or (i > last and not is_constant[i])
        }
        return dict(sorted(both.items())) if is_unbroken(both) else own

    def entry(self, stem: str, index: Index, column: int | None, may_create: bool) -> Value:
        """x[2], M[1, 2], or the row M[1]."""
        family = self._families.get(stem, {})
        if index in family:
            return family[index]
        if min(index) >= 0:
            name, glued = names.entry_name(stem, index), stem + "".join(map(str, index))
            if self.is_scalar(name):
                return Tree("name", name, column=column)
            if max(index) < 10 and self.is_scalar(glued) and (self.declared or not may_create):
                return Tree("name", glued, column=column)
            if row := [tree for key, tree in family.items() if key[:-1] == index]:
                return vectors.array(row)
            if stem in self.numbers or stem in self.definitions:
                cause = f"{stem} is a single number, so it has no entries. Use * for a product."
                raise InputError(cause, column=column)
            is_given = family or stem in self.later or not _are_ends(_numbered(stem, self.numbers))
            if not (self.declared or (is_given and not _numbered(stem, self.variables))):
                self.created.add(name)
                if len(self.created) > 2 * limits.VARIABLES:
                    raise TooLarge(f"There are more than {limits.VARIABLES} variables.")
                return Tree("name", name, column=column)
        raise self._out_of_range(stem, index, column)

    def axis(self, stem: str, place: int, count: int) -> list[int]:
        """The values that index number `place` takes, of the `count` indices of a family."""
        indices = list(self._families.get(stem) or self.members(stem))
        if count == 2 and all(len(index) == 1 and 10 < index[0] < 100 for index in indices):
            indices = [divmod(index[0], 10) for index in indices]  # x11, x12, …
        exactly = [index for index in indices if len(index) == count]
        return sorted({index[place] for index in exactly or indices if place < len(index)})

    def constant(self, name: str) -> Fraction | None:
        if name in self.numbers:
            return self.numbers[name]
        if name not in self._values and name in self.definitions:
            for defined, tree in self.definitions.items():  # in order, so that nothing recurses
                if defined not in self._values:
                    self._values[defined] = None
                    self._values[defined] = self.rational(tree)
        return self._values.get(name)

    def rational(self, tree: Tree) -> Fraction | None:
        """The exact value of a scalar formula, if it is plain arithmetic on constants."""
        if tree.kind == "number":
            return (
                Fraction(int(tree.text))
                if tree.text.isdigit() and len(tree.text) < 10
                else exact(tree)
            )
        if tree.kind == "name":
            return self.constant(tree.text)
        parts = []
        for part in tree.parts if tree.size < 10_000 else ():
            if (value := self.rational(part)) is None:
                return None
            parts.append(value)
        value = _arithmetic(tree, parts) if parts else None
        return (
            value
            if value is None or max(map(int.bit_length, value.as_integer_ratio())) < 2000
            else None
        )

    def whole_number(self, tree: Tree, what: str) -> int:
        """The value of an index or of a range's end. Its parameters are noted as whole."""
        if tree.kind == "number" and tree.text.isdigit() and len(tree.text) < 10:
            return int(tree.text)
        value = self.rational(tree)
        if value is None or value.denominator != 1:
            found = "is not one" if value is None or abs(value) > 1e300 else f"is {float(value):g}"
            raise InputError(
                f"{what} must be a whole number, made of numbers, parameters and indices, "
                f"but this {found}.",
                column=tree.column,
            )
        pending, seen = names.mentioned([tree]), set()
        while pending:
            seen.add(name := pending.pop())
            if name in self.definitions:
                pending |= names.mentioned([self.definitions[name]]) - seen
        self.whole |= {
            name for name in seen if name in self.numbers and self.numbers[name].denominator == 1
        }
        if abs(value) > 1000 * _LARGEST_INDEX:
            raise TooLarge(f"{what} is far too large.", column=tree.column)
        return value.numerator

    def _spelt_entry(self, name: str) -> Tree | None:
        """The entry that c1 or M12 names, where c is a vector or M a matrix."""
        if not name[-1].isdigit() or not (parts := names.as_entry(name)):
            return None
        stem, index = parts
        family = self._families.get(stem, {})
        if index in family:
            return None if family[index].text == name else family[index]
        pair = divmod(index[0], 10)
        if len(index) == 1 and 10 < index[0] < 100:
            twin = names.entry_name(stem, pair)
            return family.get(pair) or (Tree("name", twin) if self.is_scalar(twin) else None)
        return None

    def _out_of_range(self, stem: str, index: Index, column: int | None) -> InputError:
        known = list(self._families.get(stem) or self.members(stem))
        known = [key for key in known if len(key) == len(known[0])]
        if known:
            extent = f"{stem} runs from {_shown(stem, known[0])} to {_shown(stem, known[-1])}"
            if stem in self.later and stem not in self._families and not self.declared:
                extent = f"define it, or list {stem}[1..n] under variables"
        elif stem in self.later:
            extent = "it is used before it is defined"
        else:
            extent = f"{stem} is no vector among the variables, parameters and definitions"
        return InputError(f"There is no {_shown(stem, index)}: {extent}.", column=column)


class TooLarge(InputError):
    """An expansion that would pass a limit. No other reading of the text is tried after it."""


def is_unbroken(members: Iterable[Index]) -> bool:
    """Whether the indices are 1, 2, 3, … with none missing."""
    indices = sorted(members)
    return indices == [(i,) for i in range(1, len(indices) + 1)]


def _are_ends(parameters: Mapping[Index, str]) -> bool:
    """Whether numbered parameters leave room for variables, as the boundary values u0 and u4 do."""
    first, *others = [index[0] for index in parameters] or [0]
    return (not others and not first) or (len(others) == 1 and others[0] > first + 1)


def _numbered(stem: str, candidates: Iterable[str]) -> dict[Index, str]:
    entries = ((names.as_entry(name), name) for name in candidates if name.startswith(stem))
    return dict(sorted((entry[1], name) for entry, name in entries if entry and entry[0] == stem))


def _by_index(entries: Entries) -> dict[Index, Tree]:
    """A vector's entries answer to one index, and to the two of a row or a column."""
    if vectors.is_matrix(entries):
        return {(i + 1, j + 1): tree for (i, j), tree in np.ndenumerate(entries)}
    family: dict[Index, Tree] = {(i,): tree for i, tree in enumerate(entries.flat, 1)}
    return family | {(i, 1) if entries.ndim == 1 else (1, i): tree for (i,), tree in family.items()}


def _shaped(family: Mapping[Index, Tree]) -> Entries:
    """A matrix if the indices fill a grid, and otherwise a vector."""
    trees = vectors.array(family.values())
    if {len(index) for index in family} != {2}:
        return trees
    shape = [len(set(axis)) for axis in zip(*family, strict=True)]
    return trees.reshape(shape) if shape[0] * shape[1] == len(trees) and shape[1] > 1 else trees


def _shown(stem: str, index: Index) -> str:
    return f"{stem}[{', '.join(map(str, index))}]"


def _arithmetic(tree: Tree, parts: list[Fraction]) -> Fraction | None:
    match tree.kind, tree.text:
        case "group", _:
            return parts[0]
        case "negate", _:
            return -parts[0]
        case "sum", signs:
            return sum(
                (p if s == "+" else -p for s, p in zip(signs, parts, strict=True)), Fraction()
            )
        case "product" | "juxtaposed", operators:
            pairs = list(zip(operators or "*" * len(parts), parts, strict=True))
            if ("/", 0) in pairs or len(pairs) > 100:
                return None
            return reduce(Fraction.__mul__, (1 / p if o == "/" else p for o, p in pairs))
        case "power", _:
            base, exponent = parts
            is_plain = exponent.denominator == 1 and abs(exponent) <= 100 and (base or exponent > 0)
            return base**exponent.numerator if is_plain else None
        case "call", "min" | "max":
            return min(parts) if tree.text == "min" else max(parts)
        case "call", "abs":
            return abs(parts[0])
    return None
