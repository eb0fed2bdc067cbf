"""EA by itself, on a problem whose S is a polyhedron."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vipcore.merits.base import Merit
from vipcore.merits.gaps import Gap
from vipcore.options import Slider, option
from vipcore.problem import Problem
from vipcore.solvers import symbols
from vipcore.solvers.base import NEARBY, Outcome, Run, Solver, Steps, Stop
from vipcore.solvers.ea.evolution import Evolution, EvolutionOptions
from vipcore.solvers.ea.window import gap_problem, searched_set
from vipcore.solvers.loop import Loop
from vipcore.solvers.scales import rounded, scaled_down, share_of_window, typical_merit
from vipcore.solvers.undefined import undefined_everywhere
from vipcore.wording import number

LOOP = Loop(
    goal=symbols.SEEKS_ONE,
    lines={
        "start": "Scatter members in $S$. Their fitness $f_c$ starts as $θ$.",
        "breed": "Each pair mixes coordinates in two children; a few mutate.",
        "select": "A child with lower $f_c$ replaces the worst member.",
        "search": "If the best $f_c$ stalls, that member walks down $θ$.",
        "tunnel": "If it stays stuck, a penalty there, a tunnel, raises $f_c$.",
        "stop": "Repeat from 2 until $θ ≤ ε$, or the budget is spent.",
    },
    symbols=symbols.FITNESS | {"S": symbols.PROBLEM["S"], "ε": "the value of $θ$ that counts as 0"},
)


def _with_slider(name: str, slider: Slider) -> Any:
    """An option of `EvolutionOptions`, with the slider that it does not have within rJN."""
    declaration = replace(EvolutionOptions.declared()[name], slider=slider)
    return field(default=declaration.default, metadata={"option": declaration})


@dataclass(frozen=True, kw_only=True)
class EA(Solver, EvolutionOptions):
    """An evolutionary search for one solution. On an unbounded S it searches the window.

    The arguments are `tolerance` and those of `EvolutionOptions`.
    """

    name = "ea"
    is_published = True
    label = "Evolutionary algorithm"
    summary = "A population minimises the gap function inside S, and tunnels out of false minima."
    copes_with = 100

    population: int = _with_slider("population", Slider(3, 30))
    rho_t: float = _with_slider("rho_t", Slider(0.01, 1.0, log=True))
    mutation: float = _with_slider("mutation", Slider(0.0, 1.0))
    tolerance: float = option(
        1e-6,
        "ε",
        "Stop when the gap is this small.",
        0.0,
        1.0,
        words="Tolerance for θ",
        group="Stopping",
    )

    @property
    def is_random(self) -> bool:
        return True

    @property
    def seeks_many(self) -> bool:
        return False

    def loop(self) -> Loop:
        return LOOP

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        options = {"population": 8, "patience": 4, "rho_t": share_of_window(problem, 1 / 8)}
        if problem.set.curved or not np.isfinite(searched_set(problem).anchor).all():
            return options
        gap = typical_merit(problem, Gap().on(gap_problem(problem)))
        # The members soon gather in one valley, and then only creep: count that as a stall.
        options["eta"] = rounded(0.05 * min(gap, 1.0), low=0.0)
        return options | scaled_down("tolerance", cls.tolerance, gap)

    def budget(self, problem: Problem) -> int:
        return 4000 * problem.n

    @classmethod
    def default_merit(cls, problem: Problem) -> str:
        return "gap"

    def objection(self, problem: Problem, merit: Merit) -> str | None:
        if problem.set.curved:
            return f"ea needs a polyhedron, and this S is {problem.set.noun}. Choose hea."
        if not np.isfinite(searched_set(problem).anchor).all():
            return "On an unbounded S ea searches the window, and this one misses S. Move it."
        if merit.name != "gap":
            return f"ea minimises the gap function, not the {merit.label}. Choose gap, or hea."
        return None

    def steps(self, run: Run) -> Steps:
        problem, is_bounded = run.problem, run.problem.set.is_bounded
        # The search ends a little early, to leave its final refinement within the budget.
        limits = self.tolerance, run.budget * 9 // 10, run.check
        search = Evolution(self, gap_problem(problem), run.rng, *limits, searched_set(problem))
        yield from search.generations()
        if not np.isfinite(search.lowest):
            return undefined_everywhere(problem)
        gap = number(search.lowest)
        scope = "" if is_bounded else " S is unbounded, so only the window was searched."
        if search.lowest <= self.tolerance:
            run.submit_answer(search.best)
            return Outcome(Stop.CONVERGED, f"The gap fell to {gap}.{scope}")
        run.submit(search.best[None], NEARBY)
        sentence = f"The budget of {run.budget:,} evaluations left the gap at {gap}.{scope}"
        advice = None if is_bounded else "Widen the window, raise the limit, or try hea."
        return Outcome(Stop.BUDGET, sentence, advice=advice)
