"""Arithmetic on vectors and matrices whose entries are scalar formulas.

A value is a syntax tree, or a NumPy array of trees. A vector has shape (n,) and counts as a
column; its transpose has shape (1, n).
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vipcore.errors import InputError
from vipcore.formula.tree import names
from vipcore.formula.tree.syntax import Tree, branch

Entries = NDArray[Any]  # of trees
Value = Tree | Entries

# How tightly each kind binds. A part that binds less tightly than its place needs gets brackets.
_BINDING = {"sum": 0, "product": 1, "negate": 2, "juxtaposed": 3, "power": 4, "bare_call": 4}
_ATOM = 5
_LONGEST_MERGED = 64  # terms; merging longer sums would double g(g(…)) at each step if g(z) = z + z


def number(value: Fraction | int) -> Tree:
    """Exactly: as a decimal if a short one will do, and else as a fraction."""
    if value < 0:
        return branch("negate", "", [number(-value)])
    if value.denominator == 1 and value < 10**15:
        return Tree("number", str(value))
    if Fraction(decimal := repr(float(value))) == value:
        return Tree("number", decimal)
    return branch("product", "*/", [Tree("number", str(part)) for part in value.as_integer_ratio()])


def array(trees: Iterable[Tree]) -> Entries:
    return np.array(list(trees), dtype=object)


def entries(value: Value) -> list[Tree]:
    """Row by row."""
    return [value] if isinstance(value, Tree) else list(value.flat)


def shape(value: Value) -> tuple[int, ...]:
    return () if isinstance(value, Tree) else value.shape


def flat(value: Value) -> Value:
    """A row or a column as a plain vector."""
    return value.ravel() if isinstance(value, np.ndarray) and 1 in value.shape else value


def is_matrix(value: Value) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 2 and 1 not in value.shape


def is_constant_matrix(value: Value) -> bool:
    return is_matrix(value) and not names.mentioned(entries(value))


def described(value: Value) -> str:
    """'a vector of length 3', for a message."""
    if isinstance(value, Tree):
        return "a single number"
    if value.ndim == 1:
        return f"a vector of length {len(value)}"
    return "a {} × {} matrix".format(*value.shape)


def mismatch(left: Value, right: Value, action: str, column: int | None = None) -> InputError:
    cause = f"The shapes do not match: {described(left)} is {action} {described(right)}."
    return InputError(cause, column=column)


def rebuilt(tree: Tree, parts: Sequence[Tree]) -> Tree:
    """The tree's operation on other scalar parts, with the brackets that those need."""
    if all(new is old for new, old in zip(parts, tree.parts, strict=False)):
        return tree
    match tree.kind:
        case "sum":
            return total(parts, tree.text)
        case "negate":
            return negated(parts[0])
        case "group":
            return _bound(parts[0], _ATOM)
        case "power":
            return raised(*parts)
    return branch("call", tree.text, parts, tree.column)


def total(terms: Sequence[Tree], signs: str = "") -> Tree:
    """The sum, written as one would by hand: a + (-b) is a - b."""
    flattened: list[tuple[str, Tree]] = []
    for sign, term in zip(signs or "+" * len(terms), terms, strict=True):
        if term.kind == "sum" and sign == "+" and len(term.parts) <= _LONGEST_MERGED:
            flattened += zip(term.text, term.parts, strict=True)
        elif term.kind == "negate" and flattened:
            flattened.append(("-" if sign == "+" else "+", _bound(term.parts[0], 1)))
        elif term.text != "0":
            flattened.append((sign, _bound(term, 1)))
    if not flattened:
        return number(0)
    parts = [term for _, term in flattened]
    if flattened[0][0] == "-":
        parts[0] = negated(parts[0])
    operators = "+" + "".join(sign for sign, _ in flattened[1:])
    return branch("sum", operators, parts) if len(parts) > 1 else parts[0]


def negated(tree: Tree) -> Tree:
    return tree.parts[0] if tree.kind == "negate" else branch("negate", "", [_bound(tree, 1)])


def times(left: Tree, right: Tree) -> Tree:
    if left.kind == "negate":
        return negated(times(left.parts[0], right))
    if "1" in (left.text, right.text):
        return right if left.text == "1" else left
    factors = [*left.parts] if left.kind == "product" else [_bound(left, 2)]
    operators = left.text if left.kind == "product" else "*"
    return branch("product", operators + "*", [*factors, _bound(right, 3)])


def over(top: Tree, bottom: Tree) -> Tree:
    return branch("product", "*/", [_bound(top, 1), _bound(bottom, 4)])


def raised(base: Tree, exponent: Tree) -> Tree:
    return branch("power", "", [_bound(base, _ATOM), _bound(exponent, _ATOM)])


def _bound(tree: Tree, binding: int) -> Tree:
    return tree if _BINDING.get(tree.kind, _ATOM) >= binding else branch("group", "(", [tree])


def entrywise(combine: Callable[..., Tree], values: Sequence[Value], action: str) -> Value:
    """Combines entry with entry. A single number goes with every entry."""
    values = [flat(value) for value in values]
    arrays = [value for value in values if isinstance(value, np.ndarray)]
    if not arrays:
        return combine(*values)
    first, *others = arrays
    for other in others:
        if other.shape != first.shape:
            raise mismatch(first, other, action)
    columns = ([value] * first.size if isinstance(value, Tree) else value.flat for value in values)
    return array(combine(*parts) for parts in zip(*columns, strict=True)).reshape(first.shape)


def scaled(combine: Callable[[Tree, Tree], Tree], left: Value, right: Value, action: str) -> Value:
    """Like `entrywise` for two values, but a multiple of a row is a row."""
    result = entrywise(combine, (left, right), action)
    shapes = {value.shape for value in (left, right) if isinstance(value, np.ndarray)}
    return (
        result.reshape(*shapes) if isinstance(result, np.ndarray) and len(shapes) == 1 else result
    )


def transposed(value: Value) -> Value:
    if isinstance(value, Tree):
        return value
    return value[None] if value.ndim == 1 else value[0] if len(value) == 1 else value.T


def dot(left: Value, right: Value) -> Tree:
    if isinstance(left, Tree) != isinstance(right, Tree) and len(entries(left)) != len(
        entries(right)
    ):
        raise mismatch(left, right, "multiplied by")
    return total(entries(entrywise(times, (left, right), "multiplied by")))


def product(left: Value, right: Value, inner: bool, spend: Callable[[int], None]) -> Value:
    """The matrix product. With `inner`, two vectors give their inner product."""
    if isinstance(left, Tree) or isinstance(right, Tree):
        return scaled(times, left, right, "multiplied by")
    if left.ndim == 2 and right.shape == (1, left.shape[1]):  # a vector typed as a row
        right = right[0]
    if left.ndim == 1 and inner:
        left, right = left[None], np.asarray(flat(right))
    if left.ndim == 1 and 1 in (left.size, right.size):  # a vector of length 1 is a number
        single, other = (left, right) if left.size == 1 else (right, left)
        return scaled(times, single.flat[0], other, "multiplied by")
    if left.ndim == right.ndim == 1 and len(left) == len(right):
        raise InputError(
            "A product of two vectors is ambiguous. Write a^T b for the inner product, "
            "or a .* b to multiply entry by entry."
        )
    rows = left[:, None] if left.ndim == 1 else left
    columns = right[:, None] if right.ndim == 1 else right
    if rows.shape[1] != len(columns):
        raise mismatch(left, right, "multiplied by")
    spend(rows.size * columns.shape[1])
    # A term 0·g is left out only if another row keeps g, so that no pole of g is lost.
    is_zero = np.array([entry.text == "0" for entry in rows.flat]).reshape(rows.shape)
    kept = ~is_zero | is_zero.all(axis=0) & (np.arange(len(rows)) == 0)[:, None]
    result = array(
        total([times(a, b) for a, b in zip(row[keep], column[keep], strict=True)])
        for row, keep in zip(rows, kept, strict=True)
        for column in columns.T
    )
    if result.size == 1:
        return result[0]
    return result if columns.shape[1] == 1 else result.reshape(len(rows), -1)


def stacked(parts: Sequence[Value], as_rows: bool) -> Value:
    """The matrix with these rows, or else the one vector that holds all of their entries."""
    for part in parts:
        if as_rows and shape(flat(part)) != shape(flat(parts[0])):
            raise mismatch(parts[0], part, "in a row above")
        if as_rows and is_matrix(part):
            raise InputError("Write a block matrix as one line for each block row.")
    joined = array(entry for part in parts for entry in entries(part))
    return joined.reshape(len(parts), -1) if as_rows and len(joined) > len(parts) else joined
