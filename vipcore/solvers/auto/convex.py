"""A monotone F that ignores some directions, as travel times ignore who shares a link with whom.

No box around such a solution holds just one, so a proof cannot finish, and a search lists the same
continuum many times. But the solutions of a monotone F form a convex set, so one descent will do.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from vipcore.arrays import Array
from vipcore.numerics.monotone import (
    curvatures,
    is_regular,
    null_space,
    others_like,
    proximal_newton,
)
from vipcore.problem import Problem
from vipcore.sets.sampling import sample
from vipcore.solvers.auto.proving import SMALL
from vipcore.solvers.base import NEARBY, Outcome, Run, Step, Stop
from vipcore.verification.verify import is_solution, solutions_near, verify

_TESTED = 8  # points at which F must be monotone
_MOST_FOR_FACES = 14  # variables, up to which an affine F is left to the exact proof
_MOST_FOR_SEARCH = 50  # with more, any monotone F is spared the search


@dataclass(kw_only=True, eq=False)
class Descent(Step):
    """A step of Newton's method with a proximal term."""


def ignored_directions(problem: Problem) -> Array | None:
    """A basis of the directions within S that F ignores. None if `descend` does not apply."""
    region, is_large = problem.set, problem.n > _MOST_FOR_SEARCH
    if region.curved or problem.function.has_kinks:
        return None
    if not is_large and (region.kind == "box" or not region.is_bounded):
        return None
    if problem.is_affine and problem.n <= _MOST_FOR_FACES:
        return None
    tested = 1 if problem.is_affine else _TESTED
    slopes = problem.jacobian(sample(region, problem.window, tested, np.random.default_rng(0)))
    if not (directions := region.hull[1]).size or not np.isfinite(slopes).all():
        return None
    if (values := curvatures(slopes, directions)).min() != 0:
        return directions[:, :0] if is_large and values.min() > 0 else None
    sizes = np.abs(slopes).max(axis=(1, 2), keepdims=True, initial=1e-300)
    ignored = directions @ null_space((slopes / sizes).reshape(-1, problem.n) @ directions)
    # In all other directions F must be strictly monotone, or they could hold solutions too.
    is_flat_there_only = ignored.shape[1] == (values == 0).sum(axis=1).min()
    return ignored if is_flat_there_only and (is_large or ignored.size) else None


def descend(run: Run, ignored: Array) -> Generator[Step, None, Outcome | None]:
    """The outcome, or None and no steps if the later stages should take over."""
    problem = run.uncounted
    steps = [Descent(x=problem.start, value=np.nan, lines=("descend",))]
    for x in proximal_newton(run.problem, problem.start):
        steps.append(Descent(x=x, value=np.nan, lines=("descend",)))
    # More digits, which take seconds here, are needed only where F is flat by accident.
    solution = solutions_near(problem, steps[-1].x[None], np.inf)[0]
    if solution is None or not is_regular(problem, solution.x, ignored):
        solution = verify(problem, steps[-1].x[None])[0]
    if solution is None:
        return None
    others = others_like(problem, solution.x, ignored, run.rng)
    others = others[is_solution(problem, others)] if len(others) else others
    # A slope of 1e-19 is ignored too, and only more digits tell it from none.
    if len(others) and problem.n <= SMALL and not verify(problem, others[-1:], NEARBY)[0]:
        return None
    if len(others):
        solution = replace(solution, singular=True, continuum=np.vstack([solution.x, others]))
    elif problem.n <= SMALL:  # an isolated solution, which boxes may still prove
        return None
    yield from steps
    run.record(solution)
    sentence = (
        "F is monotone at every point tested. If it is so on all of S, there is no other solution."
    )
    return Outcome(Stop.FINISHED, sentence)
