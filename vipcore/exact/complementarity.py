"""An affine F on a polyhedron as a linear complementarity problem (LCP), in fractions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from vipcore.arrays import Array
from vipcore.exact.linear import axis_of, dense, piecewise_forms
from vipcore.problem import Problem

Rows = list[list[Fraction | int]]  # each is a constant, and then a coefficient for each variable


class Coordinate(NamedTuple):
    """One z that moves x: variable number `axis` holds sign · z."""

    axis: int
    sign: int


@dataclass(frozen=True)
class LCP:
    """Find z >= 0 with w = q + M z >= 0 and <z, w> = 0. These are the problem's KKT conditions.

    The first entries of z give x, as distances from its bounds. The others are multipliers.

    Args:
        rows: For each w, its q and then its row of M.
        origin: The x for z = 0.
        coordinates: What each of the first z does to x. A variable without a bound has two.
        constraints: The constraint of each multiplier, as text.
        is_exact: False if a coefficient such as √2 had to be rounded.
    """

    rows: Rows
    origin: list[Fraction]
    coordinates: list[Coordinate]
    constraints: list[str]
    is_exact: bool

    @property
    def size(self) -> int:
        return len(self.rows)

    def x(self, z: Sequence[Fraction]) -> Array:
        point = self.origin[:]
        for (axis, sign), value in zip(self.coordinates, z, strict=False):
            point[axis] += sign * value
        return np.array([as_float(value) for value in point])


def as_float(value: Fraction | int) -> float:
    """∞ if it is too large for a float."""
    return float(value) if -1e308 < value < 1e308 else math.inf if value > 0 else -math.inf


def affine_map(problem: Problem) -> tuple[Rows, bool]:
    """The rows of an affine F, and whether they are exact."""
    if (rows := _exact_rows(problem, problem.function.nodes)) is not None:
        return rows, True
    origin = np.zeros((1, problem.n))
    return _rounded(problem.function(origin)[0], problem.jacobian(origin)[0]), False


def is_plain_lcp(problem: Problem) -> bool:
    """Whether F is affine and S is x >= 0, so that the problem is an LCP as it stands."""
    region = problem.set
    is_orthant = not region.lower.any() and bool(np.isinf(region.upper).all())
    return has_lcp(problem) and region.kind == "box" and is_orthant


def has_lcp(problem: Problem) -> bool:
    return problem.set.kind in ("box", "polyhedron") and has_affine_map(problem)


def has_affine_map(problem: Problem) -> bool:
    """Whether F is M x + q with finite numbers."""
    if not problem.is_affine:
        return False
    origin = np.zeros((1, problem.n))
    return bool(np.isfinite([*problem.function(origin).flat, *problem.jacobian(origin).flat]).all())


def lcp_of(problem: Problem) -> LCP:
    """The problem must pass `has_lcp`."""
    F, is_exact = affine_map(problem)
    walls, are_exact = _walls(problem)
    origin, coordinates = [Fraction(0)] * problem.n, []
    for axis, name in enumerate(problem.variables):
        if not (bounds := [wall for wall in walls if axis_of(wall[0]) == axis]):
            if not problem.set.is_bounded:
                coordinates += [Coordinate(axis, 1), Coordinate(axis, -1)]
                continue
            low = math.floor(problem.set.extent[0][axis] - problem.widths[axis] / 10)
            walls += (bounds := [([-low, *(int(j == axis) for j in range(problem.n))], name)])
        sign = 1 if any(row[1 + axis] > 0 for row, _ in bounds) else -1
        ends = [
            (Fraction(-row[0], row[1 + axis]), row) for row, _ in bounds if sign * row[1 + axis] > 0
        ]
        origin[axis], tightest = max(ends, key=lambda end: sign * end[0])
        walls = [wall for wall in walls if wall[0] is not tightest]
        coordinates.append(Coordinate(axis, sign))

    def in_z(row: Sequence[Fraction | int]) -> list[Fraction | int]:
        constant = row[0] + sum(a * x for a, x in zip(row[1:], origin, strict=True) if a and x)
        return [constant, *(sign * row[1 + axis] for axis, sign in coordinates)]

    slacks, labels = [in_z(row) for row, _ in walls], [label for _, label in walls]
    if problem.set.is_bounded and not _bound_z(slacks, problem.n):
        # Such a row keeps Lemke's path bounded. It is tight nowhere on S.
        spans = np.abs(np.array(problem.set.extent) - [*map(float, origin)]).max(axis=0)
        slacks.append([math.ceil(1.1 * spans.sum()) or 1, *[-1] * problem.n])
        labels.append("a wall beyond S")
    rows = [
        [*(sign * entry for entry in in_z(F[axis])), *(-slack[1 + i] for slack in slacks)]
        for i, (axis, sign) in enumerate(coordinates)
    ]
    rows += [[*slack, *[0] * len(slacks)] for slack in slacks]
    return LCP(rows, origin, coordinates, labels, is_exact and are_exact)


def _bound_z(slacks: Rows, n: int) -> bool:
    """Whether the constraints that z = 0 meets plainly put an upper bound on every entry."""
    caps = [row for row in slacks if row[0] >= 0 and max(row[1:]) <= 0]
    return all(any(row[1 + axis] for row in caps) for axis in range(n))


def _walls(problem: Problem) -> tuple[list[tuple[list[Fraction | int], str]], bool]:
    """S as rows that are >= 0, with their text, and whether they are exact."""
    region, written = problem.set, problem.set.written
    below = _exact_rows(problem, [constraint.node for constraint in written])
    labels = [(constraint.label, constraint.is_equality) for constraint in written]
    if not (is_exact := below is not None):
        (normals, ends), lengths = region.linear_rows, region.written_lengths
        normals, ends = np.vstack([normals, region.E]), np.append(ends, region.d)
        below = _rounded(-ends * lengths, normals * lengths[:, None])
        first_equality = len(ends) - len(region.d)
        labels = [
            (text, i >= first_equality) for i, text in enumerate(region.labels(problem.variables))
        ]
    walls = []
    for row, (label, is_equality) in zip(below or [], labels, strict=True):
        sides = (
            {-1: label.replace("=", "<="), 1: label.replace("=", ">=")}
            if is_equality
            else {-1: label}
        )
        walls += [
            ([sign * entry for entry in row], text) for sign, text in sides.items() if any(row[1:])
        ]
    return walls, is_exact


def _exact_rows(problem: Problem, nodes: Sequence[int]) -> Rows | None:
    found = piecewise_forms(problem.model.graph, nodes, problem.n)
    return None if found is None or found[1] else [dense(form, problem.n) for form in found[0]]


def _rounded(constants: Array, slopes: Array) -> Rows:
    return [[Fraction(f"{a:.13g}") for a in row] for row in np.column_stack([constants, slopes])]
