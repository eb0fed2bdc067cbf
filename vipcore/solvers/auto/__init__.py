"""The default solver: proves what it can within a budget of work, and searches what is left."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np

from vipcore.exact.linear import Constraints, Form, piecewise_forms
from vipcore.options import Slider, option
from vipcore.problem import Problem
from vipcore.solvers import symbols
from vipcore.solvers.auto.convex import descend, ignored_directions
from vipcore.solvers.auto.games import Game, enumerate_equilibria
from vipcore.solvers.auto.monotone import solve_if_strongly_monotone
from vipcore.solvers.auto.pivoting import pivot
from vipcore.solvers.auto.proving import SMALL, proof_budget, prove
from vipcore.solvers.auto.roots import isolate
from vipcore.solvers.auto.verdict import unproved
from vipcore.solvers.base import Outcome, Run, Solver, Step, Steps, Stop
from vipcore.solvers.interval import Interval
from vipcore.solvers.interval.records import EMPTY, MOST_SOLUTIONS, Findings, Reason
from vipcore.solvers.loop import Loop
from vipcore.solvers.multistart import Multistart
from vipcore.solvers.multistart.collector import list_in_order
from vipcore.solvers.multistart.search import Purpose, Search
from vipcore.wording import count

_GAME_WORK = 4e7  # bases × entries of the payoff matrix


@dataclass(frozen=True, kw_only=True)
class Auto(Solver):
    """Lists every solution, with a proof where one is cheap, and says what it left open.

    The keyword arguments are the options declared below.
    """

    name = "auto"
    label = "All solutions, proved if possible"
    summary = "Proves what it can, and searches the rest of S with Newton's method."
    uses_merit = False
    handles_moving_sets = True

    effort: float = option(
        1.0,
        "W",
        "Multiplies the work allowed to the proof. With 0 there is only the search.",
        0.0,
        1000.0,
        words="Effort for the proof",
        group="Proof",
        slider=Slider(0.05, 50, log=True),
    )
    batch: int = option(
        256,
        "m",
        "A round of the proof splits its boxes until it has about this many. Few are easier to "
        "watch, and many are quicker.",
        1,
        4096,
        words="Boxes a round",
        group="Proof",
        slider=Slider(1, 1024, log=True),
    )
    search_starts: int | None = option(
        None,
        "N",
        "Starts in the first round of Newton's method, if the proof leaves something open.",
        1,
        100_000,
        auto="256, or down to 32 for a very large problem",
        words="Newton starts",
        group="Search",
        slider=Slider(1, 4096, log=True),
    )

    @property
    def prover(self) -> Interval:
        """The solver that runs the proof by boxes or faces."""
        return Interval(batch=self.batch)

    @property
    def searcher(self) -> Multistart:
        """The solver that searches what the proof leaves open."""
        return Multistart(starts=self.search_starts, max_solutions=MOST_SOLUTIONS)

    def steps(self, run: Run) -> Steps:
        problem = run.uncounted
        if problem.set.kind == "moving" or not self.effort:
            obstacle = "nothing is proved on a set that moves" if self.effort else "effort is 0"
            return (yield from self._search(run, None, obstacle))
        constraints = Constraints.of(problem)
        if outcome := (yield from isolate(run, constraints)):
            return outcome
        forms = piecewise_forms(problem.model.graph, problem.function.nodes, problem.n)
        by_faces = forms is not None and not constraints.others
        is_affine = forms is not None and by_faces and not forms[1]
        if (
            forms
            and is_affine
            and (outcome := (yield from self._affine(run, forms[0], constraints)))
        ):
            return outcome
        ignored = ignored_directions(problem)
        if (
            ignored is not None
            and not constraints.is_empty(run.check)
            and (outcome := (yield from descend(run, ignored)))
        ):
            return outcome
        kinks = len(forms[1]) if forms and by_faces else None
        budget, obstacle = proof_budget(problem, kinks, self.effort), ""
        if self.prover.objection(problem, run.merit):
            obstacle = "nothing is proved on such a curved set"
        elif not budget:
            obstacle = "it is too large for a proof at this effort"
        # The search would accept points of a set that is empty by less than rounding.
        if obstacle and constraints.is_empty(run.check):
            return Outcome(Stop.FINISHED, EMPTY, complete=True, details=Findings([], 0))
        if obstacle:
            return (yield from self._search(run, None, obstacle))
        outcome = yield from prove(run, self.prover, budget, self.effort)
        findings: Findings = outcome.details
        if not (outcome.complete or (findings.lists_all and findings.exact)):
            return (yield from self._search(run, findings, ""))
        list_in_order(run, list(zip(run.solutions, run.found_at, strict=True)))
        if outcome.complete:
            return outcome
        sentence = (
            f"All of S was settled with {count(findings.examined, 'face')} in exact arithmetic."
        )
        return Outcome(Stop.FINISHED, sentence, complete=True, details=findings)

    def _affine(
        self, run: Run, forms: list[Form], constraints: Constraints
    ) -> Generator[Step, None, Outcome | None]:
        """Settles a game, or a large problem with one solution, more quickly than faces would."""
        problem = run.uncounted
        if game := Game.recognised(forms, constraints):
            entries = len(game.variables[0]) * len(game.variables[1])
            return (yield from enumerate_equilibria(run, game, self.effort * _GAME_WORK / entries))
        if max(problem.n, len(problem.set.b)) <= SMALL:
            return None
        return (yield from solve_if_strongly_monotone(run, forms, constraints, self.effort))

    def _search(self, run: Run, findings: Findings | None, obstacle: str) -> Steps:
        """Looks for the solutions that the proof has not reached."""
        problem = run.uncounted
        can_pivot = problem.set.kind in ("box", "polyhedron")
        if can_pivot and problem.is_affine and not run.spent:
            yield pivot(run)
        if run.spent or len(run.solutions) >= MOST_SOLUTIONS:
            return unproved(run, findings, None, obstacle)
        regions = findings.open_regions if findings else []
        boxes = np.vstack([r.boxes for r in regions]) if regions else None
        search = Search(self.searcher, run, None if findings and findings.exact else boxes)
        # If only specks of the window are open, the small round beside the known solutions will do.
        is_wide_open = not findings or any(
            region.reason in (Reason.BUDGET, Reason.CONTINUUM) for region in regions
        )
        first = Purpose.FIRST if is_wide_open or not run.solutions else Purpose.DEFLATED
        for step in search.steps(first):
            step.lines = ("search",)
            yield step
        if can_pivot and is_wide_open and not (run.solutions or problem.is_affine or run.spent):
            yield pivot(run)
        return unproved(run, findings, search, obstacle)

    def loop(self) -> Loop:
        return Loop(
            symbols.SEEKS_ALL,
            {
                "roots": "Only for one polynomial: count its roots exactly.",
                "game": "Only for a two-player game: solve it exactly.",
                "descend": "Only for a large or singular monotone $F$: descend once.",
                "drop": "Else cover $S$ with boxes, or with its faces if $F$ is linear. Remove "
                "those that tests rule out, and split the rest.",
                "prove": "Prove that a small box holds exactly one solution.",
                "pivot": "If boxes are left at the work limit, try linearising $F$.",
                "search": "Then try Newton's method from $N$ starts in those boxes.",
                "stop": "Stop when no box is left, or nothing new is found.",
            },
            # The sentences of the proof and of the search use those methods' own symbols.
            {
                **self.searcher.loop().symbols,
                **self.prover.loop().symbols,
                **symbols.PROBLEM,
            },
        )

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        return Interval.for_watching(problem)

    def in_force(self, problem: Problem) -> dict[str, Any]:
        starts = self.searcher.in_force(problem)["starts"]
        return super().in_force(problem) | {"search_starts": starts}
