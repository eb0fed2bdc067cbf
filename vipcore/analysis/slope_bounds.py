"""Proofs about the Jacobian on all of S: exact if F is affine, by intervals otherwise."""

from fractions import Fraction

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.graph.intervals import enclose
from vipcore.problem import Problem

_MOST_BOXES = 256
_WORK = 200_000  # boxes × operations
_ROUNDING = 1e-13  # bounds the relative error of a symmetric eigenvalue, with room to spare


def covering_boxes(problem: Problem) -> tuple[Array, Array]:
    """A grid of boxes whose union holds S. The outermost reach infinity where S does."""
    region, (low, high) = problem.set, problem.set.extent
    if region.kind != "box":  # the extent is then computed, and may fall a little short
        margin = 1e-3 * problem.widths if region.curved else 1e-9 * problem.widths
        low, high = np.maximum(low - margin, region.lower), np.minimum(high + margin, region.upper)
    affordable = min(_MOST_BOXES, _WORK // problem.function.derivative.program.size)
    parts = 1 if problem.is_affine else max(1, int(affordable ** (1 / problem.n) + 1e-9))
    if parts == 1:
        return low[None], high[None]
    ends = [
        np.where(np.isfinite(end), end, seen)
        for end, seen in zip((low, high), problem.window, strict=True)
    ]
    cuts = np.sort(np.clip(np.linspace(ends[0], ends[1], parts + 1), low, high), axis=0)
    cuts[0], cuts[-1] = low, high
    cells = np.indices([parts] * problem.n).reshape(problem.n, -1).T
    lows, highs = (np.take_along_axis(cuts, cells + side, axis=0) for side in (0, 1))
    terms = np.nan_to_num(
        np.where(region.A > 0, lows[:, None], highs[:, None]) * region.A, neginf=-np.inf
    )
    outside = terms.sum(axis=2) - region.b > 1e-9 * (np.abs(terms).sum(axis=2) + np.abs(region.b))
    return lows[~outside.any(axis=1)], highs[~outside.any(axis=1)]


def proved_modulus(problem: Problem, boxes: tuple[Array, Array]) -> tuple[float, bool]:
    """A lower bound on <J d, d> for unit d along S, and whether the true least has its sign."""
    n, basis = problem.n, problem.set.hull[1]
    bounds = enclose(problem.function.derivative, *boxes)
    if not bounds.defined.all():
        return -np.inf, False
    free = np.flatnonzero(np.abs(basis).sum(axis=1) > 0)
    lower, upper = (end.reshape(-1, n, n)[:, free][:, :, free] for end in bounds[:2])
    bound = _least_eigenvalue(lower / 2 + lower.mT / 2, upper / 2 + upper.mT / 2, basis[free])
    entries = _exact_entries(problem, free)
    if bound > 0 or entries is None:
        return bound, False
    matrix, aligned = entries + entries.T, len(free) == basis.shape[1]
    rank = _semidefinite_rank(matrix)
    if rank is None:
        return -np.inf, aligned
    # Definite, yet too nearly singular for floating point to give a modulus.
    return 0.0, (aligned and rank < len(free)) or rank < basis.shape[1]


def is_symmetric(problem: Problem) -> bool:
    """Whether each ∂Fᵢ/∂xⱼ is the very same formula as ∂Fⱼ/∂xᵢ."""
    free = np.abs(problem.set.hull[1]).sum(axis=1) > 0
    nodes = np.array(problem.function.derivative.nodes).reshape(problem.n, problem.n)
    return bool((nodes == nodes.T)[np.ix_(free, free)].all())


def _least_eigenvalue(lower: Array, upper: Array, basis: Array) -> float:
    """Over all symmetric matrices within the bounds. A larger diagonal can only raise it."""
    diagonal = np.eye(len(basis), dtype=bool)
    upper = np.where(diagonal, lower, upper)
    if not (np.abs([lower, upper]) < 1e150).all():
        return -np.inf
    middle, radius = (lower + upper) / 2, (upper - lower) / 2
    sizes = np.maximum(np.abs(lower), np.abs(upper))
    spectral = (
        np.linalg.eigvalsh(basis.T @ middle @ basis)[:, 0] - np.linalg.eigvalsh(radius)[:, -1]
    )
    spectral -= _ROUNDING * sizes.sum(axis=2).max(axis=1)
    # Gershgorin's discs keep an exact 0, and cope with rows of very different sizes.
    discs = lower[:, diagonal] - (1 + _ROUNDING) * (sizes * ~diagonal).sum(axis=2)
    return float(np.maximum(spectral, discs.min(axis=1)).min())


def _exact_entries(problem: Problem, free: Array) -> Array | None:
    """The Jacobian as fractions, if it is constant and rational."""
    derivative = problem.function.derivative
    nodes = np.array(derivative.nodes).reshape(problem.n, problem.n)[np.ix_(free, free)]
    values = [derivative.graph.value(node) for node in nodes.ravel()]
    return None if None in values else np.array(values, dtype=object).reshape(nodes.shape)


def _semidefinite_rank(matrix: Array) -> int | None:
    """The rank of a symmetric matrix of fractions, or None if it is not positive semidefinite."""
    rank = 0
    while len(matrix):
        pivot, row, matrix = Fraction(matrix[0, 0]), matrix[0, 1:], matrix[1:, 1:]
        if pivot < 0 or (pivot == 0 and any(row)):
            return None
        if pivot and any(row):
            matrix = matrix - np.outer(row, row / pivot)
        rank += pivot > 0
    return rank
