"""What a run leaves behind."""

from dataclasses import dataclass, field
from html import escape
from typing import Any, Literal

import numpy as np

from vipcore import wording
from vipcore.merits.base import Merit
from vipcore.problem import Problem
from vipcore.settings import Settings
from vipcore.solvers.base import Outcome, Solver, Step, Stop
from vipcore.verification.merit_check import Flaw
from vipcore.verification.verify import Solution

# Released programs import Outcome and Stop from here.
__all__ = ["Outcome", "Result", "Status", "Stop"]

Status = Literal["solved", "not_found", "no_solution"]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    status: Status
    message: str
    solutions: list[Solution]
    complete: bool
    evaluations: int
    seconds: float
    steps: list[Step]
    problem: Problem
    settings: Settings
    outcome: Outcome
    notices: list[str]
    found_at: list[int]  # the count of evaluations when each was first found
    flaws: list[Flaw] = field(default_factory=list)  # of a merit function of one's own

    @property
    def solver(self) -> Solver:
        return self.settings.solver

    @property
    def merit(self) -> Merit:
        return self.settings.merit_on(self.problem)

    def __repr__(self) -> str:
        """The notices, if there are any, stand right after the verdict."""
        shown = ["status", "message", *["notices"] * bool(self.notices), "solutions", "complete"]
        pairs = (f"{name}={getattr(self, name)!r}" for name in (*shown, "evaluations", "seconds"))
        return f"Result({', '.join(pairs)})"

    def _repr_html_(self) -> str:
        """The verdict and a table of the solutions, for a notebook."""

        def row(tag: str, cells: list[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        rows, defined = [], self.problem.definitions.shown
        for solution in self.solutions:
            status = "proved" if solution.proved else "verified"
            status += ", on a continuum" * (solution.continuum is not None)
            x = [wording.number(value, 6) for value in solution.x]
            x += [wording.point(np.ravel(solution.values[name]), 6) for name in defined]
            rows.append(row("td", [*x, wording.number(solution.residual, 2), status]))
        head = row("th", [*self.problem.variables, *defined, "residual", "status"])
        table = f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>"
        cost = f"{wording.count(self.evaluations, 'evaluation')}, {self.seconds:.2g} s"
        verdict = "<br>".join(map(escape, [self.message, *self.notices]))
        cost = escape(f"{self.solver.label}: {cost}.")
        body = f"<p>{verdict}</p>{table if rows else ''}<p><small>{cost}</small></p>"
        # The classes keep MathJax from reading a dollar sign in a message as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

    def as_json(self) -> dict[str, Any]:
        solutions = [
            {
                "x": solution.x.tolist(),
                "residual": solution.residual,
                "F": solution.F.tolist(),
                "multipliers": solution.multipliers,
                "proved": solution.proved,
                "continuum": solution.continuum is not None,
                "values": {
                    name: np.where(np.isfinite(value), value, np.array(None)).tolist()
                    for name, value in solution.values.items()
                },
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
