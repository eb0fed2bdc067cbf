"""Decides what each sign of a product means between numbers, vectors and matrices."""

from collections.abc import Callable

import numpy as np

from vipcore.errors import InputError
from vipcore.formula.expand.lengths import Lengths
from vipcore.formula.tree import vectors
from vipcore.formula.tree.syntax import Tree
from vipcore.formula.tree.vectors import Value

Spend = Callable[[int], None]


def multiply(tree: Tree, values: list[Value], lengths: Lengths, spend: Spend) -> Value:
    """The value of a product, given that of each factor. `spend` is told the terms it makes."""
    signs, written = list(tree.text or "*" * len(values)), list(tree.parts)
    _make_ones(written, signs, values)
    width = vectors.shape(values[-2])[1:]
    if width > (1,) and signs[-1] in "*@" and lengths.undetermined(values[-1]):
        lengths.require(values[-1], width[0])
        raise vectors.mismatch(values[-2], values[-1], "multiplied by")
    # A (B x) takes n² terms, where (A B) x takes n³.
    for place in range(len(values) - 1, 0, -1):
        matrix, vector = values[place - 1 : place + 1]
        is_free = {*signs[place - 1 : place + 1]} <= {"*", "@"}
        if is_free and vectors.is_matrix(matrix) and len(vectors.shape(vector)) == 1:
            values[place - 1 : place + 1] = [vectors.product(matrix, vector, False, spend)]
            del signs[place], written[place]
    result = values[0]
    for place in range(1, len(values)):
        sign, right = signs[place], values[place]
        if sign in "/∘":
            if sign == "/" and vectors.is_constant_matrix(right):
                raise InputError("There is no division by a matrix.")
            lengths.suggest((result, right))
            combine = vectors.over if sign == "/" else vectors.times
            action = "divided by" if sign == "/" else "multiplied entry by entry with"
            result = vectors.scaled(combine, result, right, action)
        elif written[place - 1].kind == "transpose":
            result = _after_transpose(written[place - 1], result, right, sign, lengths, spend)
        else:
            lengths.suggest((result, right) if isinstance(right, Tree) else ())
            result = vectors.product(result, right, sign == "@", spend)
        spend(len(vectors.entries(result)) * isinstance(result, np.ndarray))
    return result


def as_ones(written: Tree, value: Value, length: int) -> Value:
    """Where an inner or a matrix product needs a vector, 1 and e are the vector of ones."""
    is_ones = written.text in ("1", "e") and written.kind in ("number", "constant")
    return vectors.array([vectors.number(1)] * length) if is_ones and length else value


def _make_ones(written: list[Tree], signs: list[str], values: list[Value]) -> None:
    """Replaces the value of the e in e^T x, e · x, x · e and M e."""
    for place, factor in enumerate(written[:-1]):
        after = vectors.shape(vectors.flat(values[place + 1]))
        is_dot = signs[place + 1] == "@" and len(after) == 1
        if after and (factor.kind == "transpose" or is_dot):
            base = factor.parts[0].ungrouped() if factor.kind == "transpose" else factor
            if (ones := as_ones(base, values[place], after[0])) is not values[place]:
                values[place] = vectors.transposed(ones)
    before = vectors.shape(values[-2])
    if before and (signs[-1] == "@" or (signs[-1] == "*" and len(before) == 2)):
        values[-1] = as_ones(written[-1], values[-1], before[-1])


def _after_transpose(
    transpose: Tree, left: Value, right: Value, sign: str, lengths: Lengths, spend: Spend
) -> Value:
    """`left` is the product up to and with the factor `transpose`."""
    if isinstance(right, Tree):
        lengths.expect_vector(right)
        lengths.suggest((left, right))
    elif isinstance(left, Tree):
        base = transpose.parts[0].ungrouped()
        lengths.require(base, len(right))
        if right.size > 1 and lengths.undetermined(base):
            raise vectors.mismatch(left, right, "transposed and multiplied by")
    is_inner = sign == "@" or vectors.shape(left) == vectors.shape(right)
    return vectors.product(left, right, is_inner, spend)
