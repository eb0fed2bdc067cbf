"""Why a Newton-type method stalled or crawled."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from vipcore.analysis.diagnosis.base import Diagnosis, round_down
from vipcore.analysis.progress import tolerances
from vipcore.arrays import row_norm
from vipcore.driver import drive
from vipcore.result import Result
from vipcore.solvers.base import Stop
from vipcore.solvers.rjn import RestrictedJosephyNewton, RJNStep
from vipcore.verification.verify import Solution
from vipcore.wording import count, number, point

_FEWEST = 3  # steps that make a pattern
# A new start keeps this share of the way from a solution to the stall, with this many figures.
_APPROACHES = (0.1, 3), (0.01, 4)
_TIGHTER = 1e6


def stationary_point(result: Result, known: Sequence[Solution]) -> list[Diagnosis]:
    """The run ended where no short step helps, or where a loose tolerance made it seem so."""
    if result.solutions or result.outcome.stop not in (Stop.STATIONARY, Stop.CONVERGED):
        return []
    solver, problem, end = result.solver, result.problem, result.steps[-1].x
    options, values = solver.own_options(), solver.option_values()
    loose = {n: options[n].default for n in tolerances(solver) if values[n] > options[n].default}
    tighter = {n: round_down(values[n] / _TIGHTER) for n in tolerances(solver) if values[n]}
    for change in filter(None, [loose, tighter]):
        further = drive(problem, replace(result.settings, solver=solver.with_values(change)))
        if further.solutions:
            apart = number(float(row_norm(further.solutions[0].x - end)), 2)
            old, new = (
                " and ".join(f"{name} = {number(each[name])}" for name in change)
                for each in (values, change)
            )
            evidence = f"With {old} it stopped at {point(end, 4)}, {apart} short of a solution."
            return [Diagnosis("The tolerance stopped it too soon", evidence, new, change)]
        if change is loose:  # the stall is where the run ends with the usual tolerances
            result = further
    if result.outcome.stop is not Stop.STATIONARY:
        return []
    x = result.steps[-1].x[None]
    residual = float(row_norm(problem.set.natural_map(x, problem.evaluate(x)))[0])
    evidence = (
        f"No short step from {point(x[0], 3)} helps, so a local method cannot leave it. Yet it is "
        f"no solution: adding −F and projecting onto S moves it by {number(residual)}, not 0."
    )
    remedies = _ways_out("It stopped at a stationary point", evidence, result, known)
    return [replace(each, keywords=each.keywords or loose) for each in remedies]


def no_next_step(result: Result, known: Sequence[Solution]) -> list[Diagnosis]:
    """The classical method met a linearised problem that it could not solve."""
    if result.outcome.stop is not Stop.NO_STEP:
        return []
    evidence = (
        f"At {point(result.steps[-1].x, 3)}, after {count(len(result.steps) - 1, 'step')}, no "
        "solution of it was found on all of S."
    )
    return _ways_out("The linearised problem gave no step", evidence, result, known)


def _ways_out(
    title: str, evidence: str, result: Result, known: Sequence[Solution]
) -> list[Diagnosis]:
    """The remedies for a dead end: starts ever nearer a known solution, and then a search."""
    remedies, end, widths = [], result.steps[-1].x, result.problem.widths
    if known:
        points = np.array([solution.x for solution in known])
        goal = points[row_norm((points - end) / widths).argmin()]
        evidence += f" The nearest known solution is {point(goal, 3)}."
        for share, digits in _APPROACHES:
            near = goal + share * np.clip(end - goal, -widths, widths)
            kept = digits if (np.abs(near) < 10 * widths).all() else 15
            start = tuple(float(f"{x:.{kept}g}") for x in near)
            remedies.append(
                Diagnosis(title, evidence, f"the start {point(start, digits, 3)}", start=start)
            )
    return [*remedies, Diagnosis(title, evidence, "a search of all of S", {"solver": "auto"})]


def radius_at_ceiling(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """Many of rJN's steps were cut short by the largest box."""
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
        f"{held} of {len(moves)} steps went to the edge of the box while it was held at its "
        f"largest radius, {number(largest)}: the method wanted longer steps.",
        f"a largest box of {number(wider)}",
        {"delta_max": wider, "delta_min": max(smallest, wider / 10)},
    )


def radius_at_floor(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """Many of rJN's steps were cut short by a box that could not grow from its smallest."""
    moves, (smallest, largest) = _moves(result), _solver(result).radii(result.problem.n)
    held = sum(s.radius <= smallest < largest and s.on_edge and s.rule != "newton" for s in moves)
    if held < max(2 * _FEWEST, len(moves) / 2) or _is_stalled(result):
        return None
    if len(_too_gentle(moves)) >= len(moves) / 2:  # then ρ is at fault, not the box
        return None
    wider = round_down(max(10 * smallest, result.problem.widths.max() / 5))
    return Diagnosis(
        "δ sat at its lower limit",
        f"In {held} of {len(moves)} steps the box had shrunk to its smallest radius, "
        f"{number(smallest)}, and cut the Newton step short. It doubles only after a full step, "
        "which it was too small to hold.",
        f"a smallest box of {number(wider)}",
        {"delta_min": wider, "delta_max": max(largest, wider)},
    )


def sub_solver_budget(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """EA left many of rJN's linearised problems unsolved."""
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
    """Many of rJN's Newton directions were refused, so it followed the gradient."""
    moves, solver = _moves(result), _solver(result)
    fallen = [step for step in moves if step.rule == "gradient"]
    if len(fallen) < max(_FEWEST, len(moves) / 3) or _is_stalled(result):
        return None
    title = "rJN fell back to gradient steps"
    evidence = f"{len(fallen)} of {len(moves)} steps followed the gradient, which is slow. "
    shares = _too_gentle(moves)
    if len(shares) >= 0.8 * len(fallen):
        milder = round_down(max(solver.rho * min(shares) / 2, 1e-12))
        evidence += (
            f"In {len(shares)} the Newton direction went downhill, but less steeply than "
            f"ρ = {number(solver.rho)} demands."
        )
        return Diagnosis(title, evidence, f"ρ = {number(milder)}", {"rho": milder})
    evidence += f"In {len(fallen) - len(shares)} the linearised problem gave no direction downhill."
    return Diagnosis(title, evidence, "semismooth Newton", {"solver": "newton"})


def _too_gentle(moves: list[RJNStep]) -> list[float]:
    """For each refused Newton direction that went downhill, its share of the slope demanded."""
    refused = (step for step in moves if step.rule == "gradient")
    return [s.slope / s.needed_slope for s in refused if s.needed_slope < s.slope < 0]


def _solver(result: Result) -> RestrictedJosephyNewton:
    return cast(RestrictedJosephyNewton, result.solver)


def _moves(result: Result) -> list[RJNStep]:
    return cast(list[RJNStep], result.steps[1:])


def _is_stalled(result: Result) -> bool:
    """Near a false minimum all steps are short gradient steps, and no option would change that."""
    return result.outcome.stop is Stop.STATIONARY and not result.solutions
