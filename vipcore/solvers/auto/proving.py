"""Runs `interval` as one stage of `auto`, within a budget of its own."""

from collections.abc import Generator

import numpy as np

from vipcore.problem import Problem
from vipcore.solvers.base import Outcome, Run, Step, Stop
from vipcore.solvers.interval import Interval
from vipcore.solvers.interval.boxes import MULTIPLIED
from vipcore.solvers.interval.records import MOST_SOLUTIONS, Findings, IntervalStep, Reason, Region

SMALL = 10  # variables, up to which an affine problem gets far more work
_SHARE = 0.04  # of the budget that `interval` has when it runs alone
_FACE_WORK = 6e6  # faces × unknowns³
_SMALL_FACE_WORK = 3e8  # enough for all 3¹⁰ faces of a cube in ten variables
_LEAST_FACES = 4  # with fewer, setting up the tableau is all that would be done
_LEAST_USEFUL = 600  # evaluations; with fewer, hardly a round of boxes would be finished
_EARNED = 0.1  # each solution that is proved adds this share to the budget
_MOST_EARNED = {"box": 10.0, "face": 1.0}
_MOST_DESCRIBED = 6  # variables; with more, the boxes that a budget leaves span nearly all of S
_FEW_SHRUNK = 0.02  # of a round's boxes
_SLIVER = 0.005  # of the window's volume


def proof_budget(problem: Problem, kinks: int | None, effort: float) -> float:
    """The evaluations that the proof may take, or 0 if it is not worth starting.

    It is never endless, so that a proof which does not finish leaves time for the search.

    Args:
        problem: The variational inequality.
        kinks: How many F has, if the proof goes by faces; None if it goes by boxes.
        effort: The option of `auto`.
    """
    if kinks is not None:
        is_small = not kinks and problem.n <= SMALL
        work = max(effort, 1.0) * _SMALL_FACE_WORK if is_small else effort * _FACE_WORK
        faces = work / max(problem.n + len(problem.set.b) + kinks / 3, SMALL) ** 3
        return faces if faces >= _LEAST_FACES else 0
    is_affine = problem.is_affine and problem.n <= SMALL and not problem.set.curved
    budget = effort * Interval().budget(problem) * (1.0 if is_affine else _SHARE)
    return budget if budget >= _LEAST_USEFUL else 0


def prove(
    run: Run, solver: Interval, budget: float, effort: float
) -> Generator[Step, None, Outcome]:
    """The steps of `solver`, until it stagnates or has spent the budget and what proofs add."""
    whole, began, steps = run.budget, run.evaluations, solver.steps(run)
    limit, examined = began + budget, 0
    while True:
        # The driver must see the run's own budget between two steps, or it would end the run.
        run.budget = int(min(whole, limit))
        try:
            step = next(steps)
        except StopIteration as end:
            return end.value
        finally:
            run.budget = whole
        assert isinstance(step, IntervalStep)
        step.lines, examined = own_lines(step.lines), examined + step.examined
        yield step
        if budget:
            proved = sum(solution.proved for solution in run.solutions)
            earned = budget * min(_EARNED * proved, _MOST_EARNED[step.noun])
            limit = began + (budget + earned) * (proved <= MOST_SOLUTIONS)
        is_large = step.noun == "box" and run.problem.n > _MOST_DESCRIBED
        if _stagnates(run.problem, step, effort):
            # One last round settles the boxes that have closed in on a solution.
            limit = min(limit, run.evaluations + (not is_large))
            budget = 0
        if is_large and step.left and run.evaluations >= limit:
            # The search comes next, so `interval` need not sort and probe the open boxes.
            everything = Region(Reason.BUDGET, np.array([run.problem.set.extent]))
            return Outcome(Stop.BUDGET, "", details=Findings([everything], examined))


def _stagnates(problem: Problem, step: IntervalStep, effort: float) -> bool:
    """Whether the open boxes look set to multiply for ever.

    Around many simple roots they multiply too, but only until they are small enough to shrink.
    Along a pole or a continuum they go on, in an ever thinner sliver of the window.
    """
    if step.noun != "box" or problem.is_affine or step.left <= effort * MULTIPLIED:
        return False
    if problem.n > _MOST_DESCRIBED:
        return True
    if step.left <= step.examined or step.shrunk > _FEW_SHRUNK * step.examined:
        return False
    sides = (step.waiting[:, 1] - step.waiting[:, 0]) / problem.widths
    # A box on a face of S is measured within that face.
    volumes = np.where(sides > 0, sides, 1.0).prod(axis=1)
    return bool(volumes.mean() * step.left < _SLIVER)


def own_lines(lines: tuple[str, ...]) -> tuple[str, ...]:
    """The lines of the loop of `auto` that stand for these lines of the loop of `interval`."""
    return ("drop",) * bool(set(lines) - {"prove", "stop"}) + ("prove",) * ("prove" in lines)
