"""The base of the solvers that search a merit function raised by humps and tunnels."""

from dataclasses import dataclass
from typing import Any

from vipcore.merits import MERITS
from vipcore.merits.base import Merit
from vipcore.problem import Problem
from vipcore.solvers import symbols
from vipcore.solvers.base import Outcome, Run, Solver, Stop
from vipcore.solvers.hea.options import TunnelOptions
from vipcore.solvers.hea.records import Criterion
from vipcore.solvers.hea.space import Space
from vipcore.solvers.scales import rounded, share_of_window, typical_merit, typical_slope
from vipcore.wording import count, number

_DEFAULT_MERITS = {"box": "regularized-gap", "polyhedron": "d-gap"}
_STEEP = 300.0  # a slope of F at which the valleys of a gap function are too narrow to see
_SYMBOLS = symbols.FITNESS | {
    "ρ_h": "the radius of a hump, which lifts $f_c$ above 0",
    "ε": "the value of $θ$ that counts as 0",
    "N_{max}": "how many tunnels in a row may bring no new solution",
}


@dataclass(frozen=True, kw_only=True)
class TunnelingSolver(Solver, TunnelOptions):
    """A search for many solutions, which raises each place that it has searched."""

    handles_moving_sets = True

    @property
    def is_random(self) -> bool:
        return True

    def raising_lines(self) -> tuple[dict[str, str], dict[str, str]]:
        """The loop's lines for the humps and tunnels, and the symbols that go with them."""
        if self.tunnels != "exact":
            return {
                "hump": "Where $θ ≤ ε$, record a solution; cap it with a hump.",
                "tunnel": "There, or where still stuck, raise $f_c$ with a tunnel.",
            }, _SYMBOLS
        return {
            "tunnel": "At a solution, or where stuck, put an exact tunnel: a pole.",
            "leave": "From beside a new solution's pole, walk down $f_c$.",
        }, {symbol: text for symbol, text in _SYMBOLS.items() if symbol not in ("ρ_h", "ρ_t")}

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

    def budget(self, problem: Problem) -> int:
        return 50_000 * problem.n

    @classmethod
    def default_merit(cls, problem: Problem) -> str:
        return _DEFAULT_MERITS.get(problem.set.kind, "linearized-d-gap")

    def objection(self, problem: Problem, merit: Merit) -> str | None:
        if merit.name == "gap" and problem.set.kind != "moving" and not problem.set.is_bounded:
            return (
                f"The gap function can be infinite on an unbounded S, which leaves {self.name} "
                "nothing to rank its points by. Choose regularized-gap or d-gap, or bound S."
            )
        return None

    def outcome(self, run: Run, space: Space, criterion: Criterion, length: str) -> Outcome:
        """The last word of a run of this length, such as "12 generations"."""
        after = f"After {length}"
        if criterion == "S1":
            return Outcome(Stop.BUDGET, f"{after} the {run.budget:,} evaluations are spent.")
        if criterion == "S2":
            sentence = f"{after} it has as many solutions as it was asked for."
            return Outcome(Stop.FINISHED, sentence)
        failures = count(self.max_ineffective, "tunnel")
        sentence = f"{after}, {failures} in a row had brought no new solution."
        if not run.solutions:
            sentence += f" The smallest merit value was {number(space.lowest)}."
        return Outcome(Stop.FINISHED, sentence, advice=_advice(run, space))


def _weights_for_steep_map(problem: Problem, merit: str) -> dict[str, Any]:
    """The merit function's weights, raised in proportion to F if that is very steep."""
    if (slope := typical_slope(problem)) < _STEEP:
        return {}
    factor, published = rounded(slope, high=1e8), MERITS[merit]().option_values()
    return {name: float(f"{factor * usual:.3g}") for name, usual in published.items() if usual}


def _advice(run: Run, space: Space) -> str | None:
    if run.merit.name == "penalty" and space.lowest == 0:
        return (
            "The penalty form is a merit function only near S, and the search reached points "
            "outside S where it is not positive. Raise penalty_weight, or choose d-gap."
        )
    return None
