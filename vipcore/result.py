"""What a run leaves behind."""

from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Any, Literal

from vipcore.analysis.verification import Solution
from vipcore.merits.base import Merit
from vipcore.problem import Problem

if TYPE_CHECKING:
    from vipcore.settings import Settings
    from vipcore.solvers.base import Solver, Step

Status = Literal["solved", "not_found", "no_solution"]


class Stop(Enum):
    """Why a run ended. The value is what to try next if it found nothing."""

    CONVERGED = (
        "Its last point failed verification, so it is no solution: F may merely be tiny there. "
        "Try multistart, or interval for a proof."
    )
    FINISHED = "Try another seed or a wider window, or interval for a proof."
    STATIONARY = (
        "That is a stationary point of the merit function and no solution. "
        "Try another start, or a global method such as hea or multistart."
    )
    BUDGET = "Raise the limit, or try another start or multistart."
    DIVERGED = "The points run off to infinity. Try a shorter step or another start, or bound S."
    UNDEFINED = "Try a start where F is defined, or add constraints that keep x there."
    NO_STEP = "Try rjn, whose restricted subproblem always has a solution, or another start."
    TIME = "Raise max_seconds, or try a quicker method such as multistart."
    CANCELLED = "Run it again to go further."


@dataclass(frozen=True)
class Outcome:
    """A solver's last word."""

    stop: Stop
    sentence: str  # what happened, with its numbers
    complete: bool = False  # proved: all of S holds no solution but those submitted
    advice: str | None = None  # in place of the stop's own
    details: Any = None  # for the solver's scene


@dataclass(frozen=True, eq=False)
class Result:
    status: Status
    message: str
    solutions: list[Solution]
    complete: bool
    evaluations: int
    seconds: float
    steps: "list[Step]" = field(repr=False)
    problem: Problem = field(repr=False)
    settings: "Settings" = field(repr=False)
    outcome: Outcome = field(repr=False)
    notices: list[str] = field(repr=False)
    found_at: list[int] = field(repr=False)  # the count of evaluations when each was first found

    @property
    def solver(self) -> "Solver":
        return self.settings.solver

    @property
    def merit(self) -> Merit:
        return self.settings.merit_on(self.problem)

    def as_json(self) -> dict[str, Any]:
        solutions = [
            {
                "x": solution.x.tolist(),
                "residual": solution.residual,
                "F": solution.F.tolist(),
                "multipliers": solution.multipliers,
                "proved": solution.proved,
                "continuum": solution.continuum is not None,
            }
            for solution in self.solutions
        ]
        return {
            "status": self.status,
            "message": self.message,
            "solutions": solutions,
            "complete": self.complete,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "variables": list(self.problem.variables),
            "solver": self.solver.name,
            "merit": self.settings.merit,
            "seed": self.settings.seed,
            "notices": self.notices,
        }
