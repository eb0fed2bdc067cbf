"""Affine problems from their matrices, and two-player games from their payoffs."""

from collections.abc import Sequence
from fractions import Fraction

from vipcore import limits
from vipcore.builders.matrices import read_matrix, read_vector
from vipcore.errors import InputError
from vipcore.spec import Spec

Text = bytes | str


def from_matrices(M: Text, q: Text, A: Text = "", b: Text = "", nonnegative: bool = True) -> Spec:
    """F(x) = M x + q on A x <= b, and x >= 0 if wanted."""
    matrix = read_matrix(M, "M")
    n = len(matrix)
    if len(matrix[0]) != n or n > limits.VARIABLES:
        cause = (
            f"It must be square, with at most {limits.VARIABLES} rows, but it is {n} × "
            f"{len(matrix[0])}."
        )
        raise InputError(cause, "M")
    names = _names("x", n)
    F = [
        _affine(row, names, offset)
        for row, offset in zip(matrix, read_vector(q, "q", n), strict=True)
    ]
    constraints = [f"{', '.join(names)} >= 0"] if nonnegative else []
    if A.strip() or b.strip():
        rows = read_matrix(A, "A")
        if len(rows[0]) != n:
            raise InputError(f"It needs {n} columns, as M has, but it has {len(rows[0])}.", "A")
        ends = read_vector(b, "b", len(rows))
        constraints += [
            f"{_affine(row, names)} <= {_written(end)}" for row, end in zip(rows, ends, strict=True)
        ]
    return Spec(tuple(F), tuple(constraints), tuple(names))


def from_bimatrix(row_payoffs: Text, column_payoffs: Text) -> Spec:
    """The mixed equilibria of a game in which both players maximise."""
    first, second = (
        read_matrix(row_payoffs, "row player"),
        read_matrix(column_payoffs, "column player"),
    )
    shapes = [(len(payoffs), len(payoffs[0])) for payoffs in (first, second)]
    if shapes[0] != shapes[1]:
        cause = "It is {} × {}, but the row player's matrix is {} × {}.".format(
            *shapes[1], *shapes[0]
        )
        raise InputError(cause, "column player")
    p, q = _names("p", shapes[0][0]), _names("q", shapes[0][1])
    F = [_affine([-payoff for payoff in row], q) for row in first]
    F += [_affine([-payoff for payoff in column], p) for column in zip(*second, strict=True)]
    constraints = (f"{', '.join(p + q)} >= 0", f"{' + '.join(p)} = 1", f"{' + '.join(q)} = 1")
    return Spec(tuple(F), constraints, tuple(p + q))


def _names(stem: str, count: int) -> list[str]:
    return [f"{stem}{i}" for i in range(1, count + 1)]


def _written(number: Fraction) -> str:
    """Exactly: as a decimal if a short one will do, else as a fraction."""
    decimal = repr(float(number)).removesuffix(".0")
    return decimal if Fraction(decimal) == number else str(number)


def _affine(row: Sequence[Fraction], names: Sequence[str], offset: Fraction = Fraction(0)) -> str:
    text = ""
    for coefficient, name in (*zip(row, names, strict=True), (offset, "")):
        if coefficient:
            factors = [_written(abs(coefficient))] if abs(coefficient) != 1 or not name else []
            term = "*".join([*factors, name] if name else factors)
            text += (
                f" {'-' if coefficient < 0 else '+'} {term}"
                if text
                else "-" * (coefficient < 0) + term
            )
    return text or "0"
