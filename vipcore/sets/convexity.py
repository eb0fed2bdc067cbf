"""Refuses a constraint that is not convex. The test is exact for a quadratic, else sampled."""

from collections.abc import Sequence

import numpy as np

from vipcore import wording
from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import Graph
from vipcore.formula.graph.rounding import rounding_error
from vipcore.formula.model import Constraint
from vipcore.formula.parse.statements import located
from vipcore.sets.base import FeasibleSet

_SAMPLES = 600


def check_convex(graph: Graph, constraints: Sequence[Constraint], outer: FeasibleSet) -> None:
    """Checks each g of g <= 0 over the polyhedron `outer`; primed variables count as constants."""
    points, partners = _spread(outer)
    for constraint in constraints:
        with located("constraints", constraint.line):
            _check(graph, constraint, points, partners)


def _check(graph: Graph, constraint: Constraint, points: Array, partners: Array) -> None:
    n = points.shape[1]
    moves = bool(graph.support[constraint.node] >> n)
    function = VectorFunction(graph, [constraint.node], n * (1 + moves))
    if moves:
        points, partners = (np.hstack([half, points[::-1]]) for half in (points, partners))
    defined = np.isfinite(function(points)[:, 0])
    if not defined.any():
        raise InputError(f"{constraint.label[:120]} is undefined wherever it was tried.")
    points, partners = points[defined], partners[defined]
    bends = _bends_down(function, points, partners, n, 1.0)
    if constraint.is_equality and (bends | _bends_down(function, points, partners, n, -1.0)).any():
        raise InputError(
            f"{constraint.label[:120]} is not linear, and a curved equality makes S non-convex. "
            "Use <= or >= for one side of it."
        )
    if bends.any():
        raise InputError(
            f"{constraint.label[:120]} is not convex: it bends the wrong way near "
            f"{wording.point(points[bends][0, :n], 2)}. S must be given as convex <= concave, "
            "such as x^2 + y^2 <= 1, or y >= 1/x with x >= 0."
        )


def _spread(outer: FeasibleSet) -> tuple[Array, Array]:
    """Pairs of points at every scale, the everyday ones first."""
    rng = np.random.default_rng(0)
    scales = np.concatenate([np.logspace(0, 2, _SAMPLES), np.logspace(-10, 10, _SAMPLES)])
    low, high = np.nan_to_num(outer.extent, posinf=np.nan, neginf=np.nan)
    pairs = []
    for _ in range(2):
        points = outer.anchor + rng.standard_normal((len(scales), outer.n)) * scales[:, None]
        even = low + (high - low) * rng.random(points.shape)
        points[::3] = np.where(np.isnan(even), points, even)[::3]
        pairs.append(outer.project(points))
    return pairs[0], pairs[1]


def _bends_down(function: VectorFunction, x: Array, y: Array, n: int, sign: float) -> Array:
    """Where sign · g has a direction of negative curvature, or lies above a chord."""
    with np.errstate(all="ignore"):
        at_x, at_y, between = (sign * function(p)[:, 0] for p in (x, y, (x + y) / 2))
        noise = sum(rounding_error(function.program, p)[:, 0] for p in (x, y))
        bends = between - (at_x + at_y) / 2 > 1e4 * noise
        bends |= np.isnan(between) & (at_x <= 0) & (at_y <= 0)
    # A quadratic's Hessian is constant; far out, another's is mostly rounding.
    tried = 1 if function.degrees[0] <= 2 else _SAMPLES // 2
    used = [j for j in range(n) if function.graph.support[function.nodes[0]] >> j & 1] or [0]
    hessians = function.weighted_hessian(x[:tried], np.full((len(x[:tried]), 1), sign))
    hessians = hessians[:, used][:, :, used]
    eigenvalues = np.linalg.eigvalsh(np.clip(hessians, -1e150, 1e150))
    floor = 0.0 if tried == 1 else 1e-9
    bends[:tried] |= eigenvalues[:, 0] < -1e-9 * np.abs(eigenvalues).max(axis=1) - floor
    return bends
