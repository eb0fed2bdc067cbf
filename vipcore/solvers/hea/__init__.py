"""The hybrid evolutionary algorithm: Algorithm 3.5.1 of Majig (2009)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vipcore.merits import MERITS
from vipcore.merits.base import Merit
from vipcore.problem import Problem
from vipcore.solvers import symbols
from vipcore.solvers.base import Outcome, Run, Solver, Steps, Stop
from vipcore.solvers.hea.options import HybridOptions
from vipcore.solvers.hea.search import HybridSearch
from vipcore.solvers.loop import Loop
from vipcore.solvers.scales import rounded, share_of_window, typical_merit, typical_slope
from vipcore.solvers.undefined import undefined_everywhere
from vipcore.wording import count, number

_DEFAULT_MERITS = {"box": "regularized-gap", "polyhedron": "d-gap"}
_STEEP = 300.0  # a slope of F at which the valleys of a gap function are too narrow to see
_SYMBOLS = symbols.FITNESS | {
    "ρ_h": "the radius of a hump, which lifts $f_c$ above 0",
    "ε": "the value of $θ$ that counts as 0",
    "ε_D": "the distance kept between members",
    "N_{max}": "how many tunnels in a row may bring no new solution",
    "F": symbols.PROBLEM["F"],
}


@dataclass(frozen=True, kw_only=True)
class HEA(Solver, HybridOptions):
    """An evolutionary search for many solutions. The arguments are those of `HybridOptions`."""

    name = "hea"
    label = "Hybrid evolutionary algorithm"
    summary = "A population looks for many solutions, and fills in each basin that it has searched."
    handles_moving_sets = True

    def loop(self) -> Loop:
        apart = "too near" if self.update_rule == 1 else "within $ε_D$ of"
        return Loop(
            goal=symbols.SEEKS_ALL,
            lines={
                "start": "Scatter members. Their fitness $f_c$ starts as $θ$.",
                "breed": "Each pair has two children: mixed, or else mutated.",
                "select": f"A child replaces a worse member, if not {apart} a better.",
                "search": "If the best $f_c$ stalls, the best members walk down $θ$.",
                "hump": "Where $θ ≤ ε$, record a solution; cap it with a hump.",
                "tunnel": "There, or where still stuck, raise $f_c$ with a tunnel.",
                "stop": "Repeat from 2 until $N_{max}$ tunnels bring nothing new.",
            },
            symbols=_SYMBOLS,
        )

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        merit = cls.default_merit(problem)
        weights = _weights_for_steep_map(problem, merit)
        typical = typical_merit(problem, MERITS[merit](**weights).on(problem))
        hump = share_of_window(problem, 1 / 20)
        return weights | {
            "rho_h": hump,
            "rho_t": float(f"{min(1.5 * hump, 1e12):.2g}"),
            "alpha_h": rounded(10 * typical),
            "max_ineffective": 5,
        }

    def in_force(self, problem: Problem) -> dict[str, Any]:
        return super().in_force(problem) | {
            "population": self.size(problem.n),
            "eps_d": self.spacing(problem.n),
            "local_steps": self.search_length(problem.n),
            "probes": self.probes or 2 * problem.n,
        }

    def budget(self, problem: Problem) -> int:
        return 50_000 * problem.n

    @classmethod
    def default_merit(cls, problem: Problem) -> str:
        return _DEFAULT_MERITS.get(problem.set.kind, "linearized-d-gap")

    def objection(self, problem: Problem, merit: Merit) -> str | None:
        if merit.name == "gap" and problem.set.kind != "moving" and not problem.set.is_bounded:
            return (
                "The gap function can be infinite on an unbounded S, which leaves hea nothing to "
                "rank its members by. Choose regularized-gap or d-gap, or bound S."
            )
        return None

    def steps(self, run: Run) -> Steps:
        search = HybridSearch(self, run)
        if np.isinf(search.space.lowest):
            return undefined_everywhere(run.problem)
        steps = search.steps()
        yield next(steps)
        while not (criterion := search.criterion()):
            yield next(steps)
        yield search.final_refinement(criterion)
        after = f"After {count(search.generation, 'generation')}"
        if criterion == "S1":
            return Outcome(Stop.BUDGET, f"{after} the {run.budget:,} evaluations are spent.")
        if criterion == "S2":
            sentence = f"{after} it has as many solutions as it was asked for; there may be more."
            return Outcome(Stop.FINISHED, sentence)
        failures = count(self.max_ineffective, "tunnel")
        sentence = f"{after}, {failures} in a row had brought no new solution."
        if not run.solutions:
            sentence += f" The smallest merit value was {number(search.space.lowest)}."
        return Outcome(Stop.FINISHED, sentence, advice=_advice(run, search))


def _weights_for_steep_map(problem: Problem, merit: str) -> dict[str, Any]:
    """The merit function's weights, raised in proportion to F if that is very steep."""
    if (slope := typical_slope(problem)) < _STEEP:
        return {}
    factor, published = rounded(slope, high=1e8), MERITS[merit]().option_values()
    return {name: float(f"{factor * usual:.3g}") for name, usual in published.items() if usual}


def _advice(run: Run, search: HybridSearch) -> str | None:
    if run.merit.name == "penalty" and search.space.lowest == 0:
        return (
            "The penalty form is a merit function only near S, and the members reached points "
            "outside S where it is not positive. Raise penalty_weight, or choose d-gap."
        )
    return None
