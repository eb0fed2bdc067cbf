"""What a proof needs of curved constraints: that the KKT conditions describe the solutions.

They do if the constraints are convex and some point of S satisfies them strictly (Slater).
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from vipcore.arrays import Array
from vipcore.exact.linear import Constraints, Row
from vipcore.exact.tableau import whole_numbers
from vipcore.exact.values import Surd, exact_values
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import Graph
from vipcore.formula.graph.intervals import enclose
from vipcore.formula.model import Constraint
from vipcore.problem import Problem
from vipcore.sets.sampling import sample


def obstacle(problem: Problem) -> str | None:
    """Why nothing can be proved on this curved set, if that is so."""
    constraints = Constraints.of(problem)
    curved = _curved(problem, constraints)
    for constraint in curved:
        if not _is_convex_quadratic(problem, constraint):
            return (
                "its proofs cover linear constraints, and convex quadratic ones with rational "
                f"coefficients, and {constraint.label[:120]} is neither"
            )
    if curved and not _has_slater_point(problem, constraints, curved):
        return (
            "it found no point of S strictly inside the curved constraints, which its proofs need"
        )
    return None


def tangent_rows(problem: Problem, constraints: Constraints) -> list[Row]:
    """Half-spaces that hold S: tangents to the curved constraints at its outermost points."""
    curved = _curved(problem, constraints)
    if not curved:
        return []
    directions = np.vstack([np.eye(problem.n), -np.eye(problem.n)])
    corners = problem.set.maximise(directions)
    units = 2.0 ** np.floor(np.log2(problem.widths) - 12)  # round points keep the numbers short
    rows = []
    for constraint in curved:
        function = _function(problem, [constraint])
        for corner in corners[np.isfinite(corners).all(axis=1)]:
            x = [
                round(value / unit) * Fraction(unit)
                for value, unit in zip(corner, units, strict=True)
            ]
            value, slopes = _rationals(function, x), _rationals(function.derivative, x)
            if value and slopes:
                room = sum(s * v for s, v in zip(slopes, x, strict=True)) - value[0]
                rows.append(tuple(whole_numbers([room, *(-slope for slope in slopes)])))
    return rows


def _curved(problem: Problem, constraints: Constraints) -> list[Constraint]:
    return [c for c in constraints.others if problem.model.graph.degree[c.node] > 1]


def _function(problem: Problem, constraints: Sequence[Constraint]) -> VectorFunction:
    return VectorFunction(problem.model.graph, [c.node for c in constraints], problem.n)


def _rationals(function: VectorFunction, x: Sequence[Fraction]) -> list[Fraction] | None:
    values = [v.a for v in exact_values(function, list(map(Surd, x))) if v is not None]
    return values if len(values) == len(function) else None


def _is_convex_quadratic(problem: Problem, constraint: Constraint) -> bool:
    if constraint.is_equality or problem.model.graph.degree[constraint.node] != 2:
        return False
    second = _function(problem, [constraint]).derivative.derivative
    if (entries := _rationals(second, [Fraction(0)] * problem.n)) is None:
        return False
    matrix: Array = np.array(entries).reshape(problem.n, problem.n)
    while len(matrix):
        corner, edge, matrix = matrix[0, 0], matrix[0, 1:], matrix[1:, 1:]
        if corner < 0 or (corner == 0 and edge.any()):
            return False
        if edge.any():
            matrix = matrix - np.outer(edge, edge) / corner
    return True


def _has_slater_point(problem: Problem, constraints: Constraints, curved: list[Constraint]) -> bool:
    middle = sample(problem.set, problem.window, 16, np.random.default_rng(0)).mean(axis=0)
    if not np.isfinite(middle).all():
        return False
    if len(curved) < len(constraints.others):
        return _has_slater_point_near(problem, constraints, middle)
    # A small box around it holds a point that meets the linear rows exactly.
    near = []
    for unit, value, width in zip(
        np.eye(problem.n, dtype=int), middle, problem.widths, strict=True
    ):
        for sign in (1, -1):
            end = Fraction(f"{value - sign * 1e-8 * width:.13g}")
            near.append(tuple(whole_numbers([-sign * end, *(sign * unit).tolist()])))
    inside = constraints.tableau(lambda: None, near)
    values = inside and _rationals(_function(problem, curved), inside.point())
    return bool(values and max(values) < 0)


def _has_slater_point_near(problem: Problem, constraints: Constraints, middle: Array) -> bool:
    """The same in interval arithmetic, for a set with irrational coefficients such as √2.

    All inequalities must hold strictly on a small box, and the equalities somewhere in it.
    """
    if (tidy := constraints.tidied(lambda: None)) is None:
        return False
    graph, n = Graph(), problem.n
    x = [graph.variable(j) for j in range(n)]
    below, level = (
        [
            graph.sum(zip((Fraction(-a) for a in row[1:]), x, strict=True), Fraction(-row[0]))
            for row in rows
        ]
        for rows in (tidy.inequalities, tidy.equalities)
    )
    for constraint in tidy.others:
        nodes = level if constraint.is_equality else below
        nodes += graph.copies(problem.model.graph, [constraint.node])
    radius, centre = 1e-9 * (np.abs(middle) + problem.widths), middle[None]
    inequalities = enclose(VectorFunction(graph, below, n), centre - radius, centre + radius)
    if not (inequalities.defined[0] and (inequalities.upper < 0).all()):
        return False
    if not level:
        return True
    # With C near a right inverse of E, the point middle + C t solves them for a t no longer than
    # the residual over 1 - ‖I - E C‖. The factors leave ample room for rounding.
    equalities = VectorFunction(graph, level, n)
    residual = np.abs(enclose(equalities, centre, centre)[:2]).max()
    ends = np.array(enclose(equalities.derivative, centre, centre)[:2]).reshape(2, -1, n)
    inverse = np.linalg.pinv(ends[0])
    uncertainty = (ends[1] - ends[0] + 1e-13 * np.abs(ends[0])) @ np.abs(inverse)
    defect = (np.abs(np.eye(len(level)) - ends[0] @ inverse) + uncertainty).sum(axis=1).max()
    return bool(defect < 0.5 and (4 * residual * np.abs(inverse).sum(axis=1) < radius).all())
