"""A monotone F that ignores some directions, as travel times ignore who shares a link with whom.

No box around such a solution holds just one, so a proof cannot finish, and a search lists the same
continuum many times. But the solutions of a monotone F form a convex set, so one descent will do.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from vipcore.numerics.monotone import curvatures, null_space, others_like, proximal_newton
from vipcore.sets.sampling import sample
from vipcore.solvers.auto.proving import SMALL
from vipcore.solvers.base import Outcome, Run, Step, Stop
from vipcore.verification.verify import is_solution

_TESTED = 8  # points at which F must be monotone
_MOST_FOR_FACES = 14  # variables, up to which an affine F is left to the exact proof


@dataclass(kw_only=True, eq=False)
class Descent(Step):
    """A step of Newton's method with a proximal term."""


def descend(run: Run) -> Generator[Step, None, Outcome | None]:
    """The outcome, or None and no steps if the problem is not of this kind."""
    problem, region = run.uncounted, run.uncounted.set
    is_small = problem.n <= SMALL
    if region.kind != "polyhedron" or problem.function.has_kinks or not region.is_bounded:
        return None
    is_for_faces = problem.is_affine and problem.n <= _MOST_FOR_FACES
    if is_for_faces or not (directions := region.hull[1]).size:
        return None
    rng = np.random.default_rng(0)  # the run's own must be left as it is for the later stages
    points = sample(region, problem.window, 1 if problem.is_affine else _TESTED, rng)
    slopes = problem.jacobian(points)
    if not np.isfinite(slopes).all() or (values := curvatures(slopes, directions)).min() < 0:
        return None
    sizes = np.abs(slopes).max(axis=(1, 2), keepdims=True, initial=1e-300)
    ignored = directions @ null_space((slopes / sizes).reshape(-1, problem.n) @ directions)
    # Elsewhere F must be strictly monotone, or there could be solutions in other directions.
    if not 0 < ignored.shape[1] == (values == 0).sum(axis=1).min():
        return None
    steps = [Descent(x=problem.start, value=np.nan, lines=("descend",))]
    for x in proximal_newton(run.problem, problem.start):
        steps.append(Descent(x=x, value=np.nan, lines=("descend",)))
    if run.submit(steps[-1].x[None]) != [0]:
        return None
    solution = run.solutions[0]
    others = others_like(problem, solution.x, ignored, rng)
    others = others[is_solution(problem, others)] if len(others) else others
    if len(others):
        run.solutions[0] = replace(
            solution, singular=True, continuum=np.vstack([solution.x, others])
        )
    elif is_small:  # an isolated solution, which boxes may still prove
        del run.solutions[:], run.found_at[:]
        return None
    yield from steps
    sentence = (
        "F is monotone at every point tested. If it is so on all of S, there is no other solution."
    )
    return Outcome(Stop.FINISHED, sentence)
