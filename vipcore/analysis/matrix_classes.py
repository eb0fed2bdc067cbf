"""The class of M in an affine F = M x + q, which decides how many solutions an LCP has."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from vipcore.arrays import Array
from vipcore.exact.complementarity import affine_map, as_float
from vipcore.problem import Problem
from vipcore.wording import fraction, point

_Level = list[tuple[tuple[int, ...], Fraction, Array]]  # rows, their minor and their complement
_MOST_ENTRIES = 100_000  # that an exact test may compute before it gives up


@dataclass(frozen=True)
class Membership:
    """Whether M is in a class, and if it is not, why. None if the test would take too long."""

    holds: bool | None
    witness: str = ""

    def __str__(self) -> str:
        return {True: "yes", False: f"no, as {self.witness}", None: "undecided"}[self.holds]


@dataclass(frozen=True)
class MatrixClass:
    """Positive semidefinite: vᵀMv >= 0 for every v. P-matrix: every principal minor is > 0."""

    semidefinite: Membership
    p_matrix: Membership


def matrix_class(problem: Problem) -> MatrixClass:
    """F must be affine. The tests are exact for rational coefficients."""
    M = np.array([[Fraction(a) for a in row[1:]] for row in affine_map(problem)[0]], dtype=object)
    rounded = np.vectorize(as_float)(M)
    sizes, directions = np.linalg.eigh(rounded / 2 + rounded.T / 2)
    if sizes[0] > 1e-9 * np.abs(rounded).max():  # far above the eigenvalues' rounding
        return MatrixClass(Membership(True), Membership(True))
    return MatrixClass(_semidefinite(M, directions[:, 0]), _p_matrix(M))


def _semidefinite(M: Array, weakest: Array) -> Membership:
    """Round vectors near the weakest direction come first, since they can be checked by hand."""
    weakest = weakest / weakest[np.abs(weakest).argmax()]
    tried = [
        np.rint(scale * weakest).astype(int).astype(object) for scale in (1, 2, 3, 10, 1e3, 1e9)
    ]
    v = next((v for v in tried if v @ M @ v < 0), None)
    if v is None and len(M) ** 3 > 3 * _MOST_ENTRIES:
        return Membership(None)
    if v is None and (v := _negative_direction(M + M.T)) is None:
        return Membership(True)
    entries = point(map(as_float, v), 12, 12)
    return Membership(False, f"vᵀMv = {fraction(v @ M @ v)} for v = {entries}")


def _negative_direction(A: Array) -> Array | None:
    """A v with vᵀAv < 0 for a symmetric A, by completing squares."""
    axes = np.eye(len(A), dtype=int).astype(object)  # A is the form in these directions
    while len(A):
        pivot, row = A[0, 0], A[0, 1:]
        if pivot < 0:
            return axes[0]
        if pivot == 0 and row.any():
            j = 1 + int(np.flatnonzero(row)[0])
            return axes[j] - axes[0] * (A[j, j] + 1) / (2 * A[0, j])
        shares = row / (pivot or 1)
        A, axes = A[1:, 1:] - np.outer(shares, row), axes[1:] - np.outer(shares, axes[0])
    return None


def _p_matrix(M: Array) -> Membership:
    """By Schur complements (Tsatsomeros and Li, 2000), the smallest minors first.

    The diagonal of the complement of some rows holds the factor by which each further row
    multiplies their minor.
    """
    level: _Level = [((), Fraction(1), M)]
    spent = 0
    while level:
        following: _Level = []
        for taken, minor, rest in level:
            first = len(M) - len(rest)
            for i, factor in enumerate(rest.diagonal()):
                if factor <= 0:
                    return Membership(False, _minor((*taken, first + i), minor * factor))
        for taken, minor, rest in level:
            for i, factor in enumerate(rest.diagonal()):
                column, row = rest[i + 1 :, i], rest[i, i + 1 :]
                if column.any() and row.any():  # otherwise the later minors are only multiplied
                    if (spent := spent + len(row) ** 2 + 10) > _MOST_ENTRIES:
                        return Membership(None)
                    complement = rest[i + 1 :, i + 1 :] - np.outer(column / factor, row)
                    following.append(((*taken, len(M) - len(rest) + i), minor * factor, complement))
        level = following
    return Membership(True)


def _minor(rows: tuple[int, ...], value: Fraction) -> str:
    numbers = ", ".join(str(row + 1) for row in rows)
    if len(rows) == 1:
        return f"its diagonal entry {numbers} is {fraction(value)}"
    return f"rows and columns {numbers} have the determinant {fraction(value)}"
