"""Runs any solver: budgets, the clock, cancelling, counting, recording and the verdict."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from vipcore import limits, wording
from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.merits.base import Merit
from vipcore.problem import Problem
from vipcore.result import Result, Status
from vipcore.settings import Settings, choose
from vipcore.solvers.base import NEARBY, Outcome, Run, Solver, Step, Steps, Stop
from vipcore.verification.merit_check import flaws_of

Watcher = Callable[[Run], bool]  # is shown the run as it goes, and returns True to stop it


class _Interrupted(Exception):
    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


def solve(
    problem: Problem,
    solver: str | Solver | type[Solver] | None = None,
    merit: str | Merit | type[Merit] | None = None,
    seed: int | None = None,
    **options: Any,
) -> Result:
    """Runs a solver on a problem, and verifies what it finds.

    What is not given comes from the problem's [run] table, or else from the defaults.

    Args:
        problem: The variational inequality.
        solver: A solver's name, such as "hea", or a solver object, ours or your own.
        merit: A merit function's name, such as "d-gap", or such an object, ours or your own.
        seed: Runs with the same seed are the same.
        **options: Options of the solver or of the merit function.

    Raises:
        InputError: An option is unknown or out of range, or the solver cannot run on this problem.
    """
    if not isinstance(problem, Problem):
        raise InputError("solve takes a Problem. Make one with vipcore.Problem or vipcore.load.")
    return drive(
        problem, choose(problem, {"solver": solver, "merit": merit, "seed": seed, **options})
    )


def drive(problem: Problem, settings: Settings, watcher: Watcher | None = None) -> Result:
    solver, began = settings.solver, time.perf_counter()
    budget = solver.max_evaluations or min(solver.budget(problem), limits.EVALUATIONS)

    def check(evaluations: int) -> None:
        if watcher and watcher(run):
            raise _Interrupted(Outcome(Stop.CANCELLED, "The run was stopped."))
        if time.perf_counter() - began > solver.max_seconds:
            raise _Interrupted(Outcome(Stop.TIME, f"The {solver.max_seconds:g} s allowed ran out."))
        run.evaluations += evaluations

    counted = problem.watched(check)
    run = Run(problem, counted, settings.merit_on(counted), settings.seed)
    run.budget, run.check = budget, lambda: check(0)
    steps: list[Step] = []
    with np.errstate(all="ignore"):
        try:
            outcome = _record(run, iter(solver.steps(run)), steps)
        except _Interrupted as interruption:
            outcome = interruption.outcome
        if steps and not run.solutions and outcome.stop in (Stop.BUDGET, Stop.TIME, Stop.CANCELLED):
            run.submit(steps[-1].x[None], NEARBY)
    status: Status = (
        "solved" if run.solutions else "no_solution" if outcome.complete else "not_found"
    )
    values = problem.definitions.at(np.array([solution.x for solution in run.solutions]))
    flaws = flaws_of(settings.merit_options, problem, run.solutions)
    run.notices += [f"This is no merit function: {flaw.sentence}" for flaw in flaws]
    return Result(
        status=status,
        message=_verdict(run, outcome),
        solutions=[replace(s, values=v) for s, v in zip(run.solutions, values, strict=True)],
        complete=outcome.complete,
        evaluations=run.evaluations,
        seconds=time.perf_counter() - began,
        steps=steps,
        problem=problem,
        settings=settings,
        outcome=outcome,
        notices=[*problem.notices, *run.notices],
        found_at=run.found_at,
        flaws=flaws,
    )


def _record(run: Run, generator: Steps, steps: list[Step]) -> Outcome:
    spent = False
    while True:
        try:
            step = _as_step(run, next(generator))
        except StopIteration as end:
            return end.value or _plain_outcome(run, steps)
        step.evaluations = run.evaluations
        if len(steps) >= limits.RECORDED_STEPS:
            steps.pop()
            notice = f"Only the first {limits.RECORDED_STEPS:,} steps and the last are kept."
            run.notices += [] if notice in run.notices else [notice]
        steps.append(step)
        # A solver that watches `run.spent` gets one more turn, to end in its own words.
        if spent:
            return Outcome(Stop.BUDGET, f"The budget of {run.budget:,} evaluations is spent.")
        spent = run.spent
        run.check()


def _as_step(run: Run, yielded: Step | Array) -> Step:
    """A solver may yield a bare point."""
    if isinstance(yielded, Step):
        return yielded
    try:
        x = np.array(yielded, dtype=float).reshape(run.problem.n)
    except (TypeError, ValueError):
        numbers = wording.count(run.problem.n, "number")
        raise InputError(
            f"A solver must yield a Step, or a point of {numbers}.", "solver"
        ) from None
    return Step(x=x, value=run.shown_value(x) if np.isfinite(x).all() else np.nan)


def _plain_outcome(run: Run, steps: list[Step]) -> Outcome:
    """For a solver that ends without a word. Its last point counts if it is almost a solution."""
    if not steps:
        return Outcome(Stop.FINISHED, "The method took no step.", advice="")
    run.submit(steps[-1].x[None], NEARBY)
    sentence = f"The method ended at {wording.point(steps[-1].x)}."
    return Outcome(Stop.FINISHED, sentence, advice="If it is closing in, let it take more steps.")


def _verdict(run: Run, outcome: Outcome) -> str:
    if not run.solutions:
        if outcome.complete:
            return f"There is no solution, proved. {outcome.sentence}"
        advice = outcome.stop.value if outcome.advice is None else outcome.advice
        return f"No solution found. {outcome.sentence} {advice}".strip()
    continua = sum(solution.continuum is not None for solution in run.solutions)
    points = len(run.solutions) - continua
    parts = [wording.count(points, "solution")] if points else []
    parts += (
        [wording.count(continua, "continuum", "continua") + " of solutions"] if continua else []
    )
    found = " and ".join(parts)
    if outcome.complete:
        return f"Exactly {found}, proved. {outcome.sentence}"
    return f"{found}, {'each ' * (len(run.solutions) > 1)}verified. {outcome.sentence}"
