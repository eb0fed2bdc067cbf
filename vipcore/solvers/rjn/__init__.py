"""The restricted-step Josephy-Newton method: Algorithm 4.2.2 of Majig (2009)."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from vipcore.arrays import Array
from vipcore.merits.base import Merit
from vipcore.numerics.inequality import Linearisation
from vipcore.numerics.subproblem import solve_bounded
from vipcore.problem import Problem
from vipcore.sets.active_set import made_finite
from vipcore.sets.base import FeasibleSet
from vipcore.sets.convex import ConvexSet
from vipcore.solvers import symbols
from vipcore.solvers.base import (
    NEARBY,
    Outcome,
    Run,
    Solver,
    Steps,
    Stop,
)
from vipcore.solvers.ea.evolution import Evolution, EvolutionOptions
from vipcore.solvers.loop import Loop
from vipcore.solvers.rjn.options import NewtonOptions
from vipcore.solvers.rjn.records import RJNStep, Subproblem, Trial
from vipcore.solvers.rjn.rules import Moves, Path, Points, reasons_to_stop
from vipcore.solvers.rjn.search import LineSearch, as_batch, trial_at
from vipcore.solvers.rjn.tangents import curvature, least_radius, tangent_polyhedron
from vipcore.solvers.scales import round_down, rounded, scaled_down, share_of_window, typical_merit
from vipcore.solvers.undefined import defined_start, undefined_everywhere
from vipcore.wording import count, number, point

_LOOP = Loop(
    goal=symbols.SEEKS_ONE,
    lines={
        "linearise": "Linearise $F$ at $x$; solve that in the box, to get $x̄$.",
        "newton": "If $θ(x̄) ≤ σθ(x)$, move to $x̄$.",
        "line search": "Else, if $d = x̄ − x$ is steeply downhill, search along it.",
        "retreat": "Else, if $F$ is undefined at $x̄$, stay and shrink the box.",
        "gradient": "Else search down the gradient of $θ$.",
        "resize": "If line 2 moved to its edge, double the box; else fit it.",
        "stop": "Repeat until $θ ≤ ε_1$, or no way leads downhill.",
    },
    symbols=symbols.PROBLEM
    | symbols.MERIT
    | {
        "x̄": "the Newton point: it solves the linearised problem",
        "d": "the Newton direction, from $x$ to $x̄$",
        "δ": "the radius of the box around $x$",
        "δ_{min}": "the smallest radius of the box",
        "δ_{max}": "the largest radius of the box, and the first",
        "σ": "the share of $θ$ that a full step may leave",
        "ε_1": "the value of $θ$ that counts as 0",
    },
)


@dataclass(frozen=True, kw_only=True)
class RestrictedJosephyNewton(Solver, EvolutionOptions, NewtonOptions):
    """Newton's method for a variational inequality, with each step confined to a box.

    The arguments are the options below, and those of `EvolutionOptions` for the sub-solver `ea`.
    """

    name = "rjn"
    is_published = True
    label = "Restricted-step Josephy-Newton"
    summary = "Solves the linearised problem within a box around x, which grows and shrinks."
    uses_start = True

    @property
    def is_random(self) -> bool:
        return self.subsolver == "ea"

    def loop(self) -> Loop:
        if not self.linearise_set:
            return _LOOP
        first = "Linearise $F$ and $S$ at $x$; solve that in the box for $x̄$."
        return replace(_LOOP, lines={**_LOOP.lines, "linearise": first})

    def usual_merit(self, problem: Problem) -> str:
        stays = self.domain(problem.set) is problem.set
        return self.default_merit(problem) if stays else "linearized-d-gap"

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        width = float(problem.widths.max())
        merit = typical_merit(problem, cls.default_merit(problem))
        largest = share_of_window(problem, 1 / 8)
        # The box must be shorter than the first Newton step to hold it back.
        if width / 100 < (first := _first_step_length(problem)) < 1.2 * largest:
            largest = rounded(round_down(first / 1.1))
        return {
            "delta_min": rounded(largest / 5),
            "delta_max": largest,
            "i_min": 0,  # a lengthened step would leave the box
            **scaled_down("rho", cls.rho, merit / largest**cls.p, least=1e-12),
            **scaled_down("eps_1", cls.eps_1, merit),
            **scaled_down("eps_2", cls.eps_2, min(width, merit / width)),
        }

    def in_force(self, problem: Problem) -> dict[str, Any]:
        smallest, largest = self.radii(problem.n)
        return super().in_force(problem) | {"delta_min": smallest, "delta_max": largest}

    def objection(self, problem: Problem, merit: Merit) -> str | None:
        smallest, largest = self.radii(problem.n)
        if smallest > largest:
            return f"delta_min, {smallest:g}, is larger than delta_max, {largest:g}."
        if not merit.lives_in_x:
            return (
                f"rjn moves x within S, but the {merit.label} is a function of other variables. "
                "Choose regularized-gap, or solve with hea."
            )
        if merit.name == "gap" and not problem.set.is_bounded:
            return (
                "The gap function can be infinite on an unbounded S, which leaves rjn nothing to "
                "descend. Choose regularized-gap, or bound S."
            )
        domain = self.domain(problem.set)
        if merit.only_on_set and domain is not problem.set:
            return (
                f"With S linearised, x may leave S, where the {merit.label} is no merit function. "
                "Choose linearized-d-gap."
            )
        if self.subsolver == "ea" and domain.kind == "convex":
            return "The sub-solver ea needs a polyhedron, and this S is curved. Choose exact."
        return super().objection(problem, merit)

    def steps(self, run: Run) -> Steps:
        problem = run.problem
        if (start := defined_start(run)) is None:
            return undefined_everywhere(problem)
        here = trial_at(run, start[0], F=start[1])
        radius = self.radii(problem.n)[1]
        yield RJNStep(
            x=here.x, value=here.value, rule="start", origin=here, radius=radius, next_radius=radius
        )
        for k in range(self.max_iterations + 1):
            slope = made_finite(problem.jacobian(here.x[None]))
            gradient = run.merit.gradient(here.x[None], here.F[None], slope)
            if stop := reasons_to_stop(self, problem, as_batch(here), gradient, k)[0]:
                return _outcome(run, stop, here, k, self.eps_2)
            step, here = self._move(run, here, slope[0], gradient, radius)
            if not step.rule:
                run.submit(here.x[None], NEARBY)
                return Outcome(
                    Stop.STATIONARY, f"No step lowers θ = {number(here.value)} at {point(here.x)}."
                )
            radius = step.next_radius
            yield step
        raise AssertionError("the stopping condition ends the last iteration")

    def _move(
        self, run: Run, here: Trial, J: Array, gradient: Array, radius: float
    ) -> tuple[RJNStep, Trial]:
        """Applies the rules to this one run, and records what they try."""
        region, tangents, wanted = run.problem.set, None, radius
        if self.linearise_set and isinstance(region, ConvexSet):
            tangents, J = tangent_polyhedron(region, here.x), J + curvature(region, here.x, here.F)
            radius = max(radius, least_radius(tangents, here.x))
        subproblem = self._subproblem(run, tangents or region, here, J, radius)
        full = None if subproblem.solution is None else trial_at(run, subproblem.solution)
        target = full or Trial(here.x + np.nan, here.F, np.inf)
        moves = Moves(self, as_batch(here), gradient, np.array([radius]), as_batch(target))
        line_search, there = LineSearch(self, run, here, gradient[0]), None

        def search(rows: Array, path: Path, first: Trial | None = None) -> tuple[Array, Points]:
            nonlocal there
            there = line_search.along(lambda lengths: path(rows, lengths), first)
            return np.array([there is not None]), as_batch(there or here)

        radii = moves.make(partial(search, first=full), search, self.domain(region).project)
        rule = moves.rule[0]
        there = target if rule == "newton" else there or here
        step = RJNStep(
            x=there.x,
            value=there.value,
            lines=("linearise", rule) + ("resize",) * (rule != "retreat"),
            rule=rule,
            origin=here,
            radius=radius,
            next_radius=float(radii[0]),
            subproblem=subproblem,
            full_step=full,
            on_edge=bool(moves.on_edge[0]),
            slope=float(moves.slope[0]),
            needed_slope=float(moves.needed_slope[0]),
            length=there.length,
            rejected=[target] if rule == "retreat" else line_search.rejected,
            tangents=tangents,
            is_stretched=radius > wanted,
        )
        return step, there

    def _subproblem(
        self, run: Run, region: FeasibleSet, here: Trial, J: Array, radius: float
    ) -> Subproblem:
        n = run.problem.n
        region = region.restricted(here.x - radius, here.x + radius)
        linear = Linearisation(
            here.x, here.F, J, region, np.minimum(run.problem.widths, 2 * radius)
        )
        is_monotone = bool(np.linalg.eigvalsh(J / 2 + J.T / 2)[0] >= -1e-12 * np.abs(J).max())
        if self.subsolver == "exact":
            return Subproblem(linear, solve_bounded(linear), is_monotone)
        tolerance = (
            min(1e-6, here.value / 100) if self.sub_tolerance is None else self.sub_tolerance
        )
        budget = self.sub_evaluations or int(np.clip(400 * n / here.value**0.25, 100 * n, 400 * n))
        search = Evolution(self, linear, run.rng, tolerance, budget, run.check)
        generations = list(search.generations())
        last = generations[-1]
        return Subproblem(
            linear, last.x, is_monotone, generations, search.evaluations, last.value > tolerance
        )


def _outcome(run: Run, stop: Stop, here: Trial, k: int, eps_2: float) -> Outcome:
    """Submits the point at which a run stops after k steps, and says why it does."""
    theta, place = number(max(here.value, 0)), point(here.x)
    if stop is Stop.CONVERGED:
        run.submit_answer(here.x)
        return Outcome(stop, f"θ fell to {theta} in {count(k, 'step')}.")
    if stop is Stop.DIVERGED:
        return Outcome(stop, f"Step {k} reached {place}.")
    if stop is Stop.STATIONARY:
        run.submit(here.x[None], NEARBY)
        if not run.solutions and eps_2 > NewtonOptions.eps_2:
            sentence = f"The projected gradient fell below {number(eps_2)} at {place}."
            return Outcome(stop, sentence, advice=f"θ is still {theta}. Try a smaller eps_2.")
        return Outcome(stop, f"The projected gradient vanished at {place}, where θ = {theta}.")
    return run.out_of_iterations(here.x, k, f"θ = {theta}")


def _first_step_length(problem: Problem) -> float:
    """How far from the start its Newton point lies, if the box is as large as the window."""
    x, reach = problem.start, problem.widths.max()
    if problem.set.kind == "moving":
        return np.inf
    with np.errstate(all="ignore"):
        F, J = problem.evaluate(x[None])[0], problem.jacobian(x[None])[0]
        if not (np.isfinite(F).all() and np.isfinite(J).all()):
            return np.inf
        region = problem.set.restricted(x - reach, x + reach)
        target = solve_bounded(Linearisation(x, F, J, region, problem.widths))
    return np.inf if target is None else float(np.abs(target - x).max())
