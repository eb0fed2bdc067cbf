"""Why a Newton-type method stalled or crawled."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from vipcore.analysis.diagnosis.base import Diagnosis, round_down
from vipcore.analysis.verification import Solution
from vipcore.arrays import row_norm
from vipcore.result import Result, Stop
from vipcore.solvers.rjn import RestrictedJosephyNewton, RJNStep
from vipcore.wording import count, number, point

_FEWEST = 3  # steps that make a pattern
_APPROACH = 0.1  # a new start keeps this share of the way from a solution to the stall


def stationary_point(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    if result.solutions or result.outcome.stop is not Stop.STATIONARY:
        return None
    last, title = result.steps[-1], "It stopped at a stationary point"
    problem, x = result.problem, last.x[None]
    residual = float(row_norm(problem.set.natural_map(x, problem.evaluate(x)))[0])
    evidence = (
        f"No short step from {point(last.x, 3)} helps, yet the natural residual there is "
        f"{number(residual)}, not 0. A local method cannot leave such a point."
    )
    if not known:
        return Diagnosis(title, evidence, "a search of all of S", {"solver": "interval"})
    points = np.array([solution.x for solution in known])
    goal = points[row_norm((points - last.x) / result.problem.widths).argmin()]
    near = goal + _APPROACH * (last.x - goal)
    digits = 3 if (np.abs(near) < 10 * result.problem.widths).all() else 15
    start = tuple(float(f"{x:.{digits}g}") for x in near)
    evidence += f" The nearest known solution is {point(goal, 3)}."
    return Diagnosis(title, evidence, f"the start {point(start, 3, 3)}", start=start)


def no_next_step(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    if result.outcome.stop is not Stop.NO_STEP:
        return None
    return Diagnosis(
        "The linearised problem gave no step",
        f"At {point(result.steps[-1].x, 3)}, after {count(len(result.steps) - 1, 'step')}, no "
        "solution of it was found on all of S. Within a box around x it always has one.",
        "the restricted step",
        {"solver": "rjn"},
    )


def radius_at_ceiling(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    moves, (smallest, largest) = _moves(result), _solver(result).radii(result.problem.n)
    held = sum(
        step.radius >= largest
        and step.on_edge
        and np.abs(step.x - step.origin.x).max() >= 0.99 * largest
        for step in moves
    )
    if held < max(_FEWEST, len(moves) / 3):
        return None
    wider = round_down(max(10 * largest, result.problem.widths.max() / 2))
    return Diagnosis(
        "δ sat at its upper limit",
        f"{held} of {len(moves)} steps went to the edge of the box while it was held at "
        f"δ_max = {number(largest)}: the method wanted longer steps.",
        f"δ_max = {number(wider)}",
        {"delta_max": wider, "delta_min": max(smallest, wider / 10)},
    )


def radius_at_floor(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    moves, (smallest, largest) = _moves(result), _solver(result).radii(result.problem.n)
    lengths = [
        float(np.abs(step.x - step.origin.x).max())
        for step in moves
        if step.radius <= smallest and step.on_edge and step.length <= 0.5
    ]
    if len(lengths) < max(_FEWEST, len(moves) / 3) or _is_stalled(result):
        return None
    usual = float(np.median(lengths))
    narrower = round_down(max(usual, smallest / 1000))
    return Diagnosis(
        "δ sat at its lower limit",
        f"In {len(lengths)} of {len(moves)} steps the box could not shrink below δ_min = "
        f"{number(smallest)}, and a line search had to cut the step back, typically to "
        f"{number(usual, 2)}.",
        f"δ_min = {number(narrower)}",
        {"delta_min": narrower, "delta_max": largest},
    )


def sub_solver_budget(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    moves = _moves(result)
    spent = [s.subproblem for s in moves if s.subproblem and s.subproblem.out_of_budget]
    if not spent or len(spent) < len(moves) / 5:
        return None
    gap = max(each.generations[-1].value for each in spent)
    return Diagnosis(
        "The sub-solver ran out of budget",
        f"In {len(spent)} of {count(len(moves), 'step')} EA stopped after up to "
        f"{max(each.evaluations for each in spent):,} evaluations, with a gap as large as "
        f"{number(gap)}, so the step was not Newton's.",
        "the exact sub-solver",
        {"subsolver": "exact"},
    )


def gradient_fallback(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    moves, solver = _moves(result), _solver(result)
    fallen = [step for step in moves if step.rule == "gradient"]
    if len(fallen) < max(_FEWEST, len(moves) / 3) or _is_stalled(result):
        return None
    title = "rJN fell back to gradient steps"
    evidence = f"{len(fallen)} of {len(moves)} steps followed the gradient, which is slow. "
    # The share of the demanded slope that each refused direction had, where it went downhill.
    shares = [s.slope / s.needed_slope for s in fallen if s.needed_slope < s.slope < 0]
    if len(shares) >= len(fallen) / 2:
        milder = round_down(max(solver.rho * min(shares), 1e-12))
        evidence += (
            f"In {len(shares)} the Newton direction went downhill, but less steeply than "
            f"ρ = {number(solver.rho)} demands."
        )
        return Diagnosis(title, evidence, f"ρ = {number(milder)}", {"rho": milder})
    bent = sum(not step.subproblem.is_monotone for step in fallen if step.subproblem)
    evidence += (
        f"The linearised problem, not monotone in {bent} of them, gave no direction downhill."
    )
    return Diagnosis(title, evidence, "semismooth Newton", {"solver": "newton"})


def _solver(result: Result) -> RestrictedJosephyNewton:
    return cast(RestrictedJosephyNewton, result.solver)


def _moves(result: Result) -> list[RJNStep]:
    return cast(list[RJNStep], result.steps[1:])


def _is_stalled(result: Result) -> bool:
    """Near a false minimum all steps are short gradient steps, and no option would change that."""
    return result.outcome.stop is Stop.STATIONARY and not result.solutions
