"""Turns the right side of a rule's line into a function of the current values.

A value is a number or a vector for each start of a batch, so its shape is (m, 1) or (m, n). Which
of the two it is follows from the text alone, and a mismatch is reported before anything runs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Literal, NamedTuple

import numpy as np

from vipcore.arrays import Array, BatchFunction
from vipcore.errors import InputError
from vipcore.formula.graph.operations import operation
from vipcore.formula.tree.syntax import Tree, branch

Shape = Literal["number", "vector", "transposed vector"]
_CONSTANTS = {"pi": np.pi, "e": np.e, "inf": np.inf}
_INNER = "Write x^T y for an inner product, or x .* y to multiply entry by entry."


@dataclass
class State:
    """What the names of a rule stand for at this moment."""

    values: dict[str, Array]
    F: BatchFunction
    P: BatchFunction


class Formula(NamedTuple):
    shape: Shape
    value: Callable[[State], Array]


def compiled(tree: Tree, shapes: Mapping[str, Shape]) -> Formula:
    """`shapes` has every name that the rule knows."""
    kind, text = tree.kind, tree.text
    if kind in ("name", "constant") and text in shapes:
        return Formula(shapes[text], lambda state: state.values[text])
    if kind in ("number", "name", "constant"):
        constant = np.array([[float(text) if kind == "number" else _CONSTANTS[text]]])
        return Formula("number", lambda state: constant)
    if kind in ("index", "list", "loop"):
        raise _error("A rule works on whole vectors, without indices or lists of entries.", tree)
    if kind == "gradient":
        raise _error("A rule has no derivatives. F(x) is the map at x.", tree)
    if kind == "product":
        tree = _with_plain_divisors(tree, shapes)
        text = tree.text
    parts = [compiled(part, shapes) for part in tree.parts]
    first = parts[0]
    match kind:
        case "group":
            return first
        case "negate":
            return _applied(first.shape, np.negative, first)
        case "transpose":
            flipped: dict[Shape, Shape] = {"vector": "transposed vector", "number": "number"}
            return Formula(flipped.get(first.shape, "vector"), first.value)
        case "apply":
            return _map(tree, parts)
        case "norm":
            return _norm(tree, parts)
        case "reduce" if text == "dot":
            return _applied("number", _inner, *_vectors(tree, parts))
        case "reduce":
            total = np.sum if text == "sum" else np.prod
            return _applied("number", lambda v: total(v, axis=1, keepdims=True), first)
        case "sum" | "product" | "juxtaposed":
            signs = text or "*" * len(parts)
            for sign, part, place in zip(signs[1:], parts[1:], tree.parts[1:], strict=True):
                first = _combined(sign, first, part, place)
            return first
        case "power":
            if parts[1].shape != "number":
                raise _error("An exponent must be a number.", tree.parts[1])
            if first.shape != "number" and text != ".":
                raise _error("Write ||x||^2 for a squared length, or x.^2 for each entry.", tree)
            return _applied(first.shape, np.power, *parts)
    return _call(tree, parts)


def _with_plain_divisors(tree: Tree, shapes: Mapping[str, Shape]) -> Tree:
    """1/k F(x) can only mean (1/k) F(x), since no vector divides. 1/2L could mean two things."""
    signs = ""
    parts: list[Tree] = []
    for sign, part in zip(tree.text, tree.parts, strict=True):
        factors = part.parts if sign == "/" and part.kind == "juxtaposed" else (part,)
        if factors[1:] and (len(factors) > 2 or compiled(factors[1], shapes).shape == "number"):
            raise _error("It is ambiguous how far this divisor reaches. Add brackets.", part)
        signs += sign + "*" * (len(factors) - 1)
        parts += factors
    return branch("product", signs, parts, tree.column)


def _error(cause: str, tree: Tree) -> InputError:
    return InputError(cause, column=next((t.column for t in tree.walk() if t.column), None))


def _applied(shape: Shape, function: Callable[..., Array], *parts: Formula) -> Formula:
    return Formula(shape, lambda state: function(*(part.value(state) for part in parts)))


def _inner(left: Array, right: Array) -> Array:
    return np.asarray((left * right).sum(axis=1, keepdims=True))


def _vectors(tree: Tree, parts: list[Formula]) -> list[Formula]:
    for part, written in zip(parts, tree.parts, strict=True):
        if part.shape != "vector":
            raise _error(f"{tree.text} takes a vector, not a {part.shape}.{_why(written)}", written)
    return parts


def _why(tree: Tree) -> str:
    name = tree.ungrouped()
    if name.kind != "name":
        return ""
    return f" No line makes '{name.text}' a vector."


def _map(tree: Tree, parts: list[Formula]) -> Formula:
    """F(·) or P(·)."""
    if len(parts) != 1:
        raise _error(f"{tree.text} takes one vector.", tree)
    (inside,) = _vectors(tree, parts)
    if tree.text == "F":
        return Formula("vector", lambda state: state.F(inside.value(state)))
    return Formula("vector", lambda state: state.P(inside.value(state)))


def _norm(tree: Tree, parts: list[Formula]) -> Formula:
    order = tree.parts[1].ungrouped().text if len(parts) > 1 else "2"
    if order not in ("1", "2", "inf"):
        raise _error("A rule has the norms ||x||, ||x||_1 and ||x||_inf.", tree)
    return _applied(
        "number", lambda v: np.linalg.norm(v, float(order), axis=1, keepdims=True), parts[0]
    )


def _call(tree: Tree, parts: list[Formula]) -> Formula:
    """A function acts on each entry. min and max of one vector give its extreme entry."""
    function = operation(tree.text)
    if function.arity == 2 and len(parts) == 1:
        extreme = np.min if tree.text == "min" else np.max
        return _applied("number", lambda v: extreme(v, axis=1, keepdims=True), *parts)
    shape = next((part.shape for part in parts if part.shape != "number"), parts[0].shape)
    if function.arity == 1:
        return _applied(shape, function.value, *parts)
    return _applied(shape, lambda *values: reduce(function.value, values), *parts)


def _combined(sign: str, left: Formula, right: Formula, place: Tree) -> Formula:
    shapes = (left.shape, right.shape)
    wider = right.shape if left.shape == "number" else left.shape
    if sign in "+-":
        if left.shape != right.shape:
            why = _why(place) * (right.shape == "number")
            raise _error(f"A {left.shape} and a {right.shape} cannot be added.{why}", place)
        return _applied(wider, np.add if sign == "+" else np.subtract, left, right)
    if sign == "/":
        if right.shape != "number":
            raise _error("Only a number can divide, such as the length ||x||.", place)
        return _applied(wider, np.divide, left, right)
    if "number" in shapes or (sign == "∘" and left.shape == right.shape):
        return _applied(wider, np.multiply, left, right)
    if shapes == ("transposed vector", "vector") or (sign == "@" and shapes == ("vector",) * 2):
        return _applied("number", _inner, left, right)
    raise _error(f"A {left.shape} and a {right.shape} cannot be multiplied. {_INNER}", place)
