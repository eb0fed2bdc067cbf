"""Finds all solutions and proves that there are no more, by intervals or by exact arithmetic."""

from dataclasses import dataclass
from typing import Any

from vipcore.exact.linear import Constraints, piecewise_forms
from vipcore.merits.base import Merit
from vipcore.options import Slider, option
from vipcore.problem import Problem
from vipcore.solvers import symbols
from vipcore.solvers.base import Outcome, Run, Solver, Steps, Stop
from vipcore.solvers.interval.boxes import BoxSearch
from vipcore.solvers.interval.curved import obstacle
from vipcore.solvers.interval.faces import FaceSearch
from vipcore.solvers.interval.records import EMPTY, Findings
from vipcore.solvers.interval.system import System
from vipcore.solvers.interval.verdict import outcome
from vipcore.solvers.loop import Loop

_WORK = 3e8  # the default budget, in interval operations


@dataclass(frozen=True, kw_only=True)
class Interval(Solver):
    """Branch and prune with interval arithmetic, or exact enumeration of faces for an affine F."""

    name = "interval"
    label = "Interval proof"
    summary = "Encloses every solution and proves how many there are, or says what it left open."
    uses_merit = False
    copes_with = 50
    # With its polish LBB ends before it has made any boxes to compare.
    compare_with = (("solver", "lbb"), ("polish", False), ("max_evaluations", 3000))

    exact_faces: bool = option(
        True,
        "faces",
        "Enumerate faces in exact arithmetic if F is affine or piecewise affine. "
        "Otherwise such a problem gets boxes, like any other.",
        words="Exact faces if F is affine",
        group="Method",
    )
    precision: float = option(
        1e-9,
        "ε",
        "A box this narrow, relative to x, is split no further: it is proved or left undecided.",
        1e-13,
        1e-2,
        words="Smallest box",
        group="Boxes",
        slider=Slider(1e-12, 1e-2, log=True),
    )
    batch: int = option(
        256,
        "m",
        "A round with few boxes splits them until it has about this many. 1 gives plain bisection.",
        1,
        4096,
        words="Boxes a round",
        group="Boxes",
        slider=Slider(1, 1024, log=True),
    )

    def steps(self, run: Run) -> Steps:
        problem = run.uncounted
        constraints = Constraints.of(problem)
        forms = piecewise_forms(problem.model.graph, problem.function.nodes, problem.n, constraints)
        if self.exact_faces and forms and not constraints.others:
            findings = yield from FaceSearch(run, constraints, *forms).steps()
            return outcome(run, findings)
        tidy = constraints if constraints.is_box else constraints.tidied(run.check)
        system = None if tidy is None else System(problem, tidy)
        if system is None or system.is_empty:
            return Outcome(Stop.FINISHED, EMPTY, complete=True, details=Findings([], 0))
        findings = yield from BoxSearch(run, system, self.precision, self.batch).steps()
        return outcome(run, findings)

    def loop(self) -> Loop:
        lines = {
            "cover": "Cover $S$ with a box, and each side with a flat box.",
            "faces": "Only if $F$ is linear: test each face of $S$ exactly.",
            "sign": "Sign test: remove what the signs of $F$ rule out.",
            "newton": "Newton test: keep only where a tangent can reach 0.",
            "prove": "If a box's Newton steps stay in it, it has one solution.",
            "split": "Split the boxes that did not shrink to half.",
            "stop": "Repeat the tests until no box is wider than $ε$.",
        }
        if not self.exact_faces:
            del lines["faces"]
        return Loop(
            symbols.SEEKS_ALL,
            lines,
            symbols.PROBLEM | {"ε": "the relative width below which a box is not split"},
        )

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        # Large batches are quicker, but leave only specks to see after the first round.
        return {"batch": 8} if problem.n <= 3 else {}

    def budget(self, problem: Problem) -> int:
        size = problem.n + problem.set.general_count + len(problem.set.d)
        return int(_WORK / (1000 + 5 * problem.function.derivative.program.size + 4 * size**2))

    def objection(self, problem: Problem, merit: Merit) -> str | None:
        if problem.set.kind == "convex" and (cause := obstacle(problem)):
            return f"interval cannot work on this set: {cause}. Choose multistart."
        return super().objection(problem, merit)
