"""Affine problems from their matrices."""

import operator
from typing import Any

from vipcore import limits
from vipcore.builders.matrices import Fits, Text, read_matrix, read_vector
from vipcore.errors import InputError
from vipcore.spec import Spec


def from_matrices(M: Text, q: Text, A: Text = "", b: Text = "", nonnegative: bool = True) -> Spec:
    """F(x) = M x + q on A x <= b, and x >= 0 if wanted."""
    matrix = read_matrix(M, "M", fits=operator.eq)
    n = len(matrix)
    if len(matrix[0]) != n or n > limits.VARIABLES:
        cause = (
            f"It must be square, with at most {limits.VARIABLES} rows, but it is {n} × "
            f"{len(matrix[0])}."
        )
        raise InputError(cause, "M")
    parameters: dict[str, Any] = {"M": matrix, "q": read_vector(q, "q", n)}
    constraints = ["x >= 0"] if nonnegative else []
    if A.strip() or b.strip():
        rows = read_matrix(A, "A", fits=_as_high_as(b))
        if len(rows[0]) != n:
            raise InputError(f"It needs {n} columns, as M has, but it has {len(rows[0])}.", "A")
        parameters |= {"A": rows, "b": read_vector(b, "b", len(rows))}
        constraints.append("A x <= b")
    return Spec(("M x + q",), tuple(constraints), (f"x[1..{n}]",), parameters=parameters)


def _as_high_as(vector: Text) -> Fits | None:
    """The length of b tells a first row 0,1 of A from a header, unless b may have one too."""
    try:
        matrix = read_matrix(vector, "")
    except InputError:
        return None
    is_in_doubt = matrix[0] == [0] and len(vector.split()) == len(matrix)
    return None if is_in_doubt else lambda height, _: height == len(matrix) * len(matrix[0])
