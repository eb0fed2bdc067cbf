"""Lemke's method, which reaches a solution on a polytope even where Newton's method stalls."""

from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array
from vipcore.numerics.inequality import Linearisation
from vipcore.numerics.subproblem import by_pivoting
from vipcore.sets.sampling import sample
from vipcore.solvers.base import Run, Step
from vipcore.solvers.multistart.starts import reaches_beyond_window, widened

_WIDENINGS = (10.0, 1e4)  # an unbounded S is cut off at the window, widened by these factors
_SLACK = 1e-6  # for a second run; the polish takes its end back to the constraints as they are
_LINEARISATIONS = 24  # points at which an F that is not affine is replaced by its tangent


@dataclass(kw_only=True, eq=False)
class Pivoting(Step):
    """Runs of Lemke's method."""

    ends: Array  # where they ended, a row each
    new: int  # solutions that they brought


def pivot(run: Run) -> Pivoting:
    """Solves F, or its tangents at some points, by Lemke's method, and submits where that ends."""
    before, points = len(run.solutions), path_ends(run)
    run.submit(points)
    x = run.solutions[0].x if run.solutions else run.problem.start
    return Pivoting(
        x=x, value=np.nan, lines=("pivot",), ends=points, new=len(run.solutions) - before
    )


def path_ends(run: Run) -> Array:
    """Where Lemke's method ends, a row for each of its runs that does."""
    problem = run.problem
    centres = problem.start[None]
    if not problem.is_affine:
        centres = sample(problem.set, problem.window, _LINEARISATIONS, run.rng)
    ends = []
    tangents = centres, problem.evaluate(centres), problem.jacobian(centres)
    for centre, value, slope in zip(*tangents, strict=True):
        for factor in _WIDENINGS if reaches_beyond_window(problem) else (0.0,):
            run.check()
            region = problem.set.restricted(*widened(problem, factor))
            if np.isfinite(value).all() and np.isfinite(slope).all():
                tangent = Linearisation(centre, value, slope, region, problem.widths)
                if (end := by_pivoting(tangent)) is None:
                    end = by_pivoting(tangent, _SLACK)
                ends += [] if end is None else [end]
    return np.array(ends).reshape(-1, problem.n)
