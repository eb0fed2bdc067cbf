"""Strongly monotone problems on random ellipsoids, with the solution planted on the boundary."""

import numpy as np

from vipcore import Problem
from vipcore.arrays import Array


def planted_ellipse(rng: np.random.Generator, n: int) -> tuple[Problem, Array]:
    """A problem on ‖Bx‖ ≤ 1 with a nonlinear F and a random start, and its only solution."""
    B = rng.uniform(0.4, 2.0, (n, 1)) * np.linalg.qr(rng.normal(size=(n, n)))[0]
    on_sphere, start = (way / np.linalg.norm(way) for way in rng.normal(size=(2, n)))
    solution, skew = np.linalg.solve(B, on_sphere), rng.normal(size=(n, n))
    M = np.diag(rng.uniform(1, 3, n)) + (skew - skew.T) / 2
    # −F is then a positive multiple of the outward normal at the solution.
    q = -rng.uniform(0.2, 5) * B.T @ on_sphere - M @ solution - np.sin(solution) / 2
    problem = Problem(
        lambda x: M @ x + np.sin(x) / 2 + q,
        lambda x: [((B @ x) ** 2).sum() <= 1],
        start=np.linalg.solve(B, rng.random() * start),
    )
    return problem, solution
