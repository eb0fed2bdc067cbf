"""What can be said of one solution, and which known solutions a run found."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls
from scipy.spatial.distance import cdist

from vipcore.arrays import Array
from vipcore.formula.graph.intervals import enclose
from vipcore.numerics.scaled_system import ScaledSystem
from vipcore.problem import Problem
from vipcore.verification.continua import on_continuum
from vipcore.verification.isolation import active_normals, may_have_neighbours
from vipcore.verification.paths import linked
from vipcore.verification.tolerances import SLOPE_NOISE, local_units
from vipcore.verification.verify import Solution, index_among

Stability = Literal["attracting", "repelling", "saddle", "neutral", "undecided"]

_MOST_WEAK = 8  # active constraints with a multiplier of 0, all of whose subsets are tried
_NEIGHBOURS = 3  # points of a continuum to which a path from a found solution is sought


@dataclass(frozen=True)
class Facts:
    """What the table of solutions says of one."""

    signs: tuple[int, ...]  # of each component of F: -1, 0 or 1
    degenerate: bool  # strict complementarity fails: a constraint is active but need not push
    isolated: bool | None  # None: undecided
    stability: Stability  # for the projected dynamics ẋ = Π(x, -F(x))


@dataclass(frozen=True)
class _CriticalCone:
    """The cone of directions along S that F does not oppose: {basis u : rows u <= 0}."""

    basis: Array
    rows: Array
    matrix: Array  # the Jacobian, with the curvature of S, in that basis
    noise: float  # eigenvalues of `matrix` below this may be 0
    pinned: bool  # F pushes x against a face


def facts(problem: Problem, solution: Solution) -> Facts:
    """The signs of F, and the degeneracy, isolation and stability of a verified solution."""
    with np.errstate(all="ignore"):
        signs = np.sign(without_noise(problem, solution))
        cone = _critical_cone(problem, solution)
        isolated = _isolated(problem, solution, cone)
        return Facts(
            tuple(int(sign) for sign in signs),
            bool(len(cone.rows)),
            isolated,
            _stability(problem, solution, cone, isolated),
        )


def without_noise(problem: Problem, solution: Solution) -> Array:
    """F at a solution, with 0 for each component that only rounding keeps from being 0."""
    with np.errstate(all="ignore"):
        x = solution.x[None]
        noise = 1e-12 * np.abs(np.nan_to_num(problem.jacobian(x)[0])) @ local_units(problem, x)[0]
    return np.where(np.abs(solution.F) > noise, solution.F, 0.0)


def match(problem: Problem, known: Sequence[Solution], found: Sequence[Solution]) -> list[bool]:
    """For each known solution, whether it was found; for a continuum, any point of it."""
    places = set(places_among(problem, known, found))
    return [place in places for place in range(len(known))]


def places_among(
    problem: Problem, known: Sequence[Solution], found: Sequence[Solution]
) -> list[int | None]:
    """For each found solution, the known one that it is or the continuum that it lies on."""
    if found is known:
        return list(range(len(known)))
    single = [i for i, solution in enumerate(known) if solution.continuum is None]
    among = [index_among(problem, solution.x, [known[i] for i in single]) for solution in found]
    places = [None if place is None else single[place] for place in among]
    for i, solution in enumerate(known):
        others = [k for k, place in enumerate(places) if place is None]
        if (along := solution.continuum) is None or not others:
            continue
        with np.errstate(all="ignore"):
            points = np.array([found[k].x for k in others])
            apart = cdist(points / problem.widths, along / problem.widths)
            nearest = np.argsort(apart, axis=1)[:, :_NEIGHBOURS]
            firsts = np.repeat(points, nearest.shape[1], axis=0)
            joined = linked(ScaledSystem(problem), firsts, along[nearest.ravel()])
        for k in np.compress(joined.reshape(nearest.shape).any(axis=1), others):
            places[k] = i
    return places


def _critical_cone(problem: Problem, solution: Solution) -> _CriticalCone:
    region, x, hull = problem.set, solution.x, problem.set.hull[1]
    normals, binding = active_normals(problem, solution)
    basis = hull @ _orthogonal_to(normals[binding] @ hull)
    rows = normals[~binding] @ basis
    rows = rows[np.abs(rows).max(axis=1, initial=0) > 1e-9]
    # Opposite normals, which redundant constraints can have, leave a subspace and no corner.
    if len(rows) and nnls(rows.T, -rows.sum(axis=0))[1] < 1e-9:
        basis = basis @ _orthogonal_to(rows)
        rows = np.empty((0, basis.shape[1]))
    shifts = SLOPE_NOISE * np.diag(local_units(problem, x[None])[0])
    around = problem.jacobian(np.vstack([x, x + shifts, x - shifts]))
    labels = region.labels(problem.variables)
    multipliers = np.array([solution.multipliers.get(label, 0.0) for label in labels])
    curvature = region.curvature(x[None], multipliers[None, : len(labels) - len(region.d)])[0]
    # An entry that is undefined along a direction S does not allow is of no concern.
    around = np.where(np.outer(*[np.abs(basis).sum(axis=1) > 1e-12] * 2), around, 0.0)
    matrices = basis.T @ (np.nan_to_num(around) + curvature) @ basis
    defined = np.asarray(np.isfinite(around).all(axis=(1, 2)))
    change = np.abs(matrices - matrices[0])[defined].max(initial=0)
    noise = 10 * change + 1e-12 * np.abs(matrices[0]).max(initial=0) if defined[0] else np.inf
    return _CriticalCone(basis, rows, matrices[0], float(noise), basis.shape[1] < hull.shape[1])


def _orthogonal_to(rows: Array) -> Array:
    """An orthonormal basis of the directions across all the rows, which are at most 1 long."""
    rows = rows[np.abs(rows).max(axis=1, initial=0) > 1e-9]
    return null_space(rows, rcond=1e-9) if len(rows) else np.eye(rows.shape[1])


def _isolated(problem: Problem, solution: Solution, cone: _CriticalCone) -> bool | None:
    if solution.continuum is not None:
        return False
    if problem.set.kind == "moving":
        regular = not (solution.singular or len(cone.rows))
    else:
        regular = len(cone.rows) <= _MOST_WEAK and all(
            _is_regular(cone, _orthogonal_to(cone.rows[list(face)]))
            for size in range(len(cone.rows) + 1)
            for face in combinations(range(len(cone.rows)), size)
        )
    if regular:
        return True
    if not may_have_neighbours(problem, [solution])[0]:
        return None
    return False if on_continuum(ScaledSystem(problem), solution.x[None])[0] else None


def _is_regular(cone: _CriticalCone, face: Array) -> bool:
    singular_values = np.linalg.svd(face.T @ cone.matrix @ face, compute_uv=False)
    return bool((singular_values > cone.noise).all())


def _stability(
    problem: Problem, solution: Solution, cone: _CriticalCone, isolated: bool | None
) -> Stability:
    """By the linearised flow within the critical cone; across that, F holds x against its face."""
    if problem.set.kind == "moving":
        return "undecided"
    if (np.linalg.eigvalsh(cone.matrix + cone.matrix.T) > 2 * cone.noise).all():
        return "attracting"
    unstable: Stability = "saddle" if cone.pinned else "repelling"
    if (np.linalg.eigvalsh(cone.matrix + cone.matrix.T) < -2 * cone.noise).all():
        return unstable
    if problem.set.hull[1].shape[1] == 1:
        return _along_line(problem, solution.x)
    rates = np.linalg.eigvals(cone.matrix).real
    inward, outward = rates > cone.noise, rates < -cone.noise
    if not len(cone.rows) and (inward.all() or outward.any()):
        return "attracting" if inward.all() else "saddle" if inward.any() else unstable
    if len(cone.rows):
        # Constraints can stop a rotation, so in a corner only a continuum is surely neutral.
        none_leave = (np.linalg.eigvalsh(cone.matrix + cone.matrix.T) >= -2 * cone.noise).all()
        neutral = none_leave and isolated is False
    else:
        neutral = True
    # Terms of higher order decide a flat direction, unless there are none or solutions fill it.
    settled = (isolated is False and (~inward).sum() == 1) or (
        problem.is_affine and not problem.set.curved
    )
    if neutral and settled:
        return "neutral"
    return "undecided"


def _along_line(problem: Problem, x: Array) -> Stability:
    """If S is a line, by the sign of F on each side: this also settles kinks and flat roots."""
    direction = problem.set.hull[1][:, 0]
    unit = local_units(problem, x[None])[0] @ np.abs(direction)
    sides = np.outer([1, -1], direction)
    sides = sides[problem.set.contains(x + 1e-5 * unit * sides)]
    for distance in (1e-11, 1e-8, 1e-5):
        points = x + distance * unit * sides
        bounds = enclose(problem.function, points, points)
        if not len(sides) or not bounds.defined.all():
            return "undecided"
        terms = np.sort([bounds.lower * sides, bounds.upper * sides], axis=0)
        noise = 1e-14 * np.abs(terms).sum(axis=(0, 2)) + 1e-280
        inward, outward = terms[0].sum(axis=1) > noise, terms[1].sum(axis=1) < -noise
        if (inward | outward).all():
            break
    if outward.any():
        return "saddle" if inward.any() else "repelling"
    return "attracting" if inward.all() else "neutral"
