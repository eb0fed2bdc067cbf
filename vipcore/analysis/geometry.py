"""The definition of a variational inequality, worked out at one point; and the flow it suggests."""

from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array, row_dot, row_norm
from vipcore.problem import Problem
from vipcore.verification.verify import is_solution
from vipcore.wording import number, point


@dataclass(frozen=True, eq=False)
class Probe:
    """What decides whether one point x is a solution, and a sentence that says so."""

    x: Array
    F: Array
    projection: Array  # of x - F(x)
    maximiser: Array | None  # of the gap; None where that is infinite
    is_inside: bool
    is_solution: bool
    cone: Array  # unit generators of the normal cone at x; none inside S
    sentence: str

    @property
    def violator(self) -> Array | None:
        """A y in S with ⟨F(x), y - x⟩ < 0, if x is in S and no solution."""
        if self.is_solution or not (self.is_inside and np.isfinite(self.F).all()):
            return None
        return self.projection if self.maximiser is None else self.maximiser


def probe(problem: Problem, x: Array) -> Probe:
    """Works out the definition of a solution at the point x, which may lie outside S."""
    region, at = problem.set, x[None]
    with np.errstate(all="ignore"):
        F = problem.evaluate(at)
        projection = x - region.natural_map(at, F)[0]
        maximiser = None if region.kind == "moving" else region.maximise(-F)[0]
        inside, solves = bool(region.contains(at, 1e-9)[0]), bool(is_solution(problem, at)[0])
        cone = normal_cone(problem, x) if inside else np.empty((0, problem.n))
    maximiser = maximiser if maximiser is not None and np.isfinite(maximiser).all() else None
    where = f"x = {point(x)}"
    if not inside:
        sentence = f"{where} is no solution: it is outside S."
    elif not np.isfinite(F).all():
        sentence = f"{where} is no solution: F is undefined there."
    elif solves and len(cone) + len(region.d):
        sentence = (
            f"{where} is a solution: -F(x) = {point(-F[0])} lies in the normal cone, so no move "
            "within S goes its way."
        )
    elif solves:
        sentence = (
            f"{where} is a solution: F(x) = 0, as it must be inside S, where the normal cone is "
            f"{{0}}."
        )
    else:
        y = projection if maximiser is None else maximiser
        y = np.where(np.abs(y) < 1e-10 * problem.widths, 0, y)  # a corner's 0 comes rounded
        sentence = (
            f"{where} is no solution: -F(x) = {point(-F[0])} is not in the normal cone, and "
            f"y = {point(y)} in S gives ⟨F(x), y - x⟩ = {number(float(F[0] @ (y - x)))} < 0."
        )
    return Probe(x, F[0], projection, maximiser, inside, solves, cone, sentence)


def normal_cone(problem: Problem, x: Array) -> Array:
    """Unit generators of the normal cone, within the affine hull of S."""
    region, basis = problem.set, problem.set.hull[1]
    normals = region.normals(x[None])[0]
    active = region.inequalities(x[None])[0] >= -1e-9 * (np.abs(normals) @ problem.widths)
    generators = normals[active] @ basis @ basis.T
    generators = generators[row_norm(generators) > 1e-9 * row_norm(normals[active])]
    return generators / row_norm(generators)[:, None]


def snapped(problem: Problem, x: Array, landmarks: Array, share: float = 0.015) -> Array:
    """A click cannot hit a point or an edge exactly, so it moves to one that is very near."""
    gaps = np.abs((landmarks - x) / problem.widths).max(axis=1)
    if len(gaps) and gaps.min() <= share:
        return landmarks[gaps.argmin()]
    region, moved = problem.set, x
    normals = region.normals(x[None])[0]
    near = np.abs(region.inequalities(x[None])[0]) <= share * row_norm(normals * problem.widths)
    for _ in range(6 if near.any() else 0):
        rows = np.vstack([region.normals(moved[None])[0, near], region.E])
        excess = np.append(region.inequalities(moved[None])[0, near], region.E @ moved - region.d)
        if not np.isfinite(excess).all():
            return x
        moved = moved - np.linalg.lstsq(rows, excess)[0]
    return moved if (np.abs(moved - x) <= 3 * share * problem.widths).all() else x


def streamlines(problem: Problem, seeds: Array, steps: int = 40) -> Array:
    """Paths (seeds, steps + 1, n) of dx/dt = -F(x) held in S, at unit speed; NaN once at rest."""
    project, length = problem.set.project, 0.012 * np.linalg.norm(problem.widths)

    def advanced(x: Array, by_field_at: Array, share: float) -> Array:
        F = problem.evaluate(by_field_at)
        return project(x - share * length * F / row_norm(F)[:, None])

    path, before = [project(seeds)], np.zeros_like(seeds)
    with np.errstate(all="ignore"):
        for _ in range(steps):
            x = path[-1]
            middle = advanced(x, x, 0.5)
            move = advanced(x, middle, 1.0) - x
            goes_on = (row_dot(move, before) >= 0) & (row_dot(move, middle - x) > 1e-6 * length**2)
            path.append(np.where(goes_on[:, None], x + move, np.nan))
            before = move
    return np.stack(path, axis=1)


def definiteness(problem: Problem, points: Array) -> Array:
    """The least eigenvalue of the Jacobian's symmetric part, along S. NaN where it has none."""
    basis = problem.set.hull[1] if problem.set.hull[1].size else np.eye(problem.n)
    J = basis.T @ problem.jacobian(points) @ basis
    least = np.linalg.eigvalsh(np.nan_to_num(J / 2 + J.mT / 2))[:, 0]
    return np.where(
        np.isfinite(J).all(axis=(1, 2)), least - 1e-13 * np.abs(J).max(axis=(1, 2)), np.nan
    )
