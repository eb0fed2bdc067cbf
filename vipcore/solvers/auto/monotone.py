"""Settles a large affine problem whose F is strongly monotone, and so has just one solution.

Floating point only suggests the active constraints. Its own answer can be far off: with a
condition number of 1e14, a point that is wrong by 54 has a residual of 0.
"""

from collections.abc import Generator

import numpy as np
from scipy.optimize import nnls

from vipcore.arrays import Array
from vipcore.exact.elimination import Eliminator
from vipcore.exact.linear import Constraints, Form, Row
from vipcore.exact.monotone import is_strongly_monotone, only_solution
from vipcore.exact.polynomials import TooLarge
from vipcore.problem import Problem
from vipcore.solvers.auto.exact import proved_solutions
from vipcore.solvers.auto.pivoting import Pivoting, path_ends
from vipcore.solvers.base import Outcome, Run, Step, Stop
from vipcore.solvers.multistart.collector import list_in_order
from vipcore.verification.tolerances import ACTIVE, local_units

_WORK = 2e7  # entries in exact eliminations


def solve_if_strongly_monotone(
    run: Run, forms: list[Form], constraints: Constraints, effort: float
) -> Generator[Step, None, Outcome | None]:
    """It gives None if F is not strongly monotone, S is empty, or the work is too much."""
    problem, eliminator = run.uncounted, Eliminator(effort * _WORK, run.check)
    slope = problem.jacobian(problem.start[None])[0]
    if not np.isfinite(slope).all():
        return None
    eigenvalues = np.linalg.eigvalsh(slope / 2 + slope.T / 2)
    try:
        if eigenvalues[0] < -1e-12 * eigenvalues[-1] or not is_strongly_monotone(forms, eliminator):
            return None
        ends = path_ends(run)
        guess = _binding(problem, constraints, ends[-1]) if len(ends) else []
        if (exact := only_solution(forms, constraints, guess, eliminator)) is None:
            return None
        point = np.array([exact], dtype=float)
    except (TooLarge, OverflowError):
        return None
    if (solutions := proved_solutions(run, point)) is None:
        return None
    list_in_order(run, [(solutions[0], run.evaluations)])
    yield Pivoting(x=point[0], value=np.nan, lines=("pivot",), ends=point, new=1)
    sentence = "F is strongly monotone, so it has just one solution, which was computed exactly."
    return Outcome(Stop.FINISHED, sentence, complete=True)


def _binding(problem: Problem, constraints: Constraints, x: Array) -> list[int]:
    """The inequalities that seem to have a multiplier above 0 at x."""
    rows, equalities = (
        _scaled(part, problem.n) for part in (constraints.inequalities, constraints.equalities)
    )
    reach = ACTIVE * np.abs(rows[:, 1:]) @ local_units(problem, x)
    if not len(near := np.flatnonzero(rows[:, 0] + rows[:, 1:] @ x <= reach)):
        return []
    normals = np.vstack([rows[near], equalities, -equalities])[:, 1:]
    try:
        multipliers = nnls(normals.T, problem.function(x[None])[0])[0]
    except (RuntimeError, ValueError):
        return []
    return near[multipliers[: len(near)] > 0].tolist()


def _scaled(rows: list[Row], n: int) -> Array:
    """The rows as floats, each with a largest entry of 1."""
    sizes = [max(map(abs, row)) for row in rows]
    scaled = [[entry / size for entry in row] for row, size in zip(rows, sizes, strict=True)]
    return np.array(scaled).reshape(-1, 1 + n)
