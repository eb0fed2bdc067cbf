"""Semismooth Newton on the KKT system (Qi and Sun, 1993; Fischer, 1992), from one start."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vipcore.arrays import Array
from vipcore.numerics.scaled_system import ScaledSystem
from vipcore.numerics.semismooth import Descent, Rules
from vipcore.options import Slider, option
from vipcore.problem import Problem
from vipcore.solvers import symbols
from vipcore.solvers.base import NEARBY, Outcome, Run, Step, Steps, Stop, most_steps
from vipcore.solvers.batched import STOPS, BatchedSolver
from vipcore.solvers.loop import Loop
from vipcore.solvers.undefined import single_start, steady_window, undefined_everywhere
from vipcore.wording import count, number, point

_LOOP = Loop(
    goal=symbols.SEEKS_ONE,
    lines={
        "start": "Write that condition as equations, $Φ = 0$.",
        "direction": "Linearise $Φ$; solve for a step $d$, damped by $ν$.",
        "accept": "If $d$ lowers $‖Φ‖$, take it, even out of $S$; lower $ν$.",
        "reject": "Else stay, and raise $ν$.",
        "stop": "Repeat from 2 until $d$ is under $ε$, or $‖Φ‖$ stalls.",
    },
    symbols={
        **symbols.PROBLEM,
        "Φ": f"{symbols.KKT_ERROR}; $‖Φ‖$ is its length",
        "d": "the damped Newton step",
        "ν": "the damping: more of it gives a shorter, safer step",
        "ε": "the step that counts as 0, as a share of the window",
    },
)


@dataclass(kw_only=True, eq=False)
class NewtonStep(Step):
    """One attempt to move from `origin`. If it was rejected, x is the origin still."""

    residual: float  # of the scaled Fischer-Burmeister equations, at x
    nearest: Array  # the point of S nearest x, which the method never uses
    origin: Array | None = None  # None on the first step, which only shows the start
    rejected: Array | None = None  # the point tried, if it was no better than x
    damping: float = np.nan


@dataclass(frozen=True, kw_only=True)
class SemismoothNewton(BatchedSolver):
    """Damped Newton's method on the Karush-Kuhn-Tucker (KKT) conditions, written as equations.

    Args:
        tolerance: The length of step at which the run ends, as a share of the window.
        max_iterations: The most steps, rejected ones included.
    """

    name = "newton"
    label = "Semismooth Newton"
    summary = "Solves the KKT conditions as equations. It is fast, and its steps may leave S."
    handles_moving_sets = True

    tolerance: float = option(
        1e-8,
        "ε",
        "Stop when the Newton step is this share of the window.",
        0.0,
        1.0,
        words="Tolerance",
        group="Stopping",
        slider=Slider(1e-14, 0.1, log=True),
    )
    max_iterations: int = most_steps(100, Slider(1, 200))

    def loop(self) -> Loop:
        return _LOOP

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        # The steps after that are too short to be seen, and the answer is refined anyway.
        return {"tolerance": 1e-5}

    def steps(self, run: Run) -> Steps:
        start = single_start(run)
        descent = self._descent(run.problem, start)
        system, x = descent.system, start[0]
        residual = float(system.residual_norms(descent.ends.z)[0])
        if np.isnan(residual):
            return undefined_everywhere(run.problem)
        yield NewtonStep(
            x=x, value=run.shown_value(x), residual=residual, nearest=x, lines=("start",)
        )
        for move in descent.moves():
            origin, x = x, system.to_x(move.z)[0]
            yield NewtonStep(
                x=x,
                value=run.shown_value(x),
                residual=float(np.sqrt(move.squares[0])),
                nearest=run.problem.set.nearest_linearised(x[None], x[None])[0][0]
                if run.problem.set.kind == "moving"
                else run.problem.set.project(x[None])[0],
                origin=origin,
                lines=("direction", "accept" if move.accepted[0] else "reject"),
                rejected=None if move.accepted[0] else system.to_x(move.trial)[0],
                damping=float(move.damping[0]),
            )
        return self._outcome(run, descent)

    def _outcome(self, run: Run, descent: Descent) -> Outcome:
        ends = descent.ends
        x, stop = descent.system.to_x(ends.z)[0], STOPS[ends.endings[0]]
        residual, steps = number(np.sqrt(ends.squares[0])), count(int(ends.iterations[0]), "step")
        if stop is Stop.CONVERGED:
            run.submit_answer(x)
            return Outcome(stop, f"The error ‖Φ‖ fell to {residual} in {steps}.")
        if stop is Stop.BUDGET:
            return run.out_of_iterations(x, self.max_iterations, f"the error ‖Φ‖ is {residual}")
        if stop is Stop.DIVERGED:
            advice = "The points run off to infinity. Try another start, or bound S."
            return Outcome(stop, f"After {steps} x is {point(x)}.", advice=advice)
        run.submit(x[None], NEARBY)
        return Outcome(
            stop,
            f"After {steps} the error ‖Φ‖ of its equations has stopped falling, at {residual}, "
            f"with x = {point(x)}.",
            advice="Newton's method stalls at a false minimum of that error, on a plateau or "
            "where F ends. Try another start, or multistart.",
        )

    def _descent(self, problem: Problem, starts: Array) -> Descent:
        rules = Rules(self.max_iterations, self.tolerance, progress=0.9999)
        system = ScaledSystem(problem, steady_window(problem))
        return Descent(system, system.lift(starts), rules)

    def _run_batch(self, problem: Problem, starts: Array) -> tuple[Array, Array, Array]:
        descent = self._descent(problem, starts)
        ends = descent.finish()
        return descent.system.to_x(ends.z), ends.endings, ends.iterations
