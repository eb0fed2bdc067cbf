"""Semismooth Newton from many starts at once, in rounds that go on while there are signs of more.

Deflation is that of Farrell, Birkisson and Funke (2015).
"""

from dataclasses import dataclass
from typing import Any

from vipcore import limits
from vipcore.options import Slider, option
from vipcore.problem import Problem
from vipcore.solvers import symbols
from vipcore.solvers.base import Outcome, Run, Solver, Steps, Stop
from vipcore.solvers.loop import Loop
from vipcore.solvers.multistart.search import PATIENCE, Round, Search
from vipcore.wording import count

__all__ = ["Multistart", "Round"]

_WORK = 3_000_000  # starts × operations in one Newton step


@dataclass(frozen=True, kw_only=True)
class Multistart(Solver):
    """Looks for every solution with Newton's method, and never claims to have them all.

    The keyword arguments are the options declared below.
    """

    name = "multistart"
    label = "Multistart Newton"
    summary = "Runs Newton's method from many starts at once, and looks for every solution."
    uses_merit = False
    handles_moving_sets = True
    copes_with = 100

    starts: int | None = option(
        None,
        "N",
        "Starts in the first round. A deflated round has fewer: 64, or a sixteenth if more.",
        1,
        100_000,
        auto="256, or down to 32 for a very large problem",
        words="Starts",
        group="Starts",
        slider=Slider(1, 4096, log=True),
    )
    deflation: bool = option(
        True,
        "M",
        "Make the known solutions repel the starts of later rounds.",
        words="Deflation",
        group="Starts",
    )
    patience: int = option(
        1,
        "p",
        "Stop after this many rounds in a row bring nothing.",
        1,
        100,
        words="Rounds with nothing new",
        group="Stopping",
        slider=Slider(1, 10),
    )
    max_rounds: int = option(
        12,
        "r_{max}",
        "Stop after this many rounds.",
        1,
        1000,
        words="Most rounds",
        group="Stopping",
    )
    max_iterations: int = option(
        40,
        "k_{max}",
        "Newton steps allowed to one start.",
        1,
        limits.ITERATIONS,
        words="Most Newton steps",
        group="Stopping",
        slider=Slider(1, 100, log=True),
    )
    max_solutions: int = option(
        200,
        "s_{max}",
        "Stop at this many solutions.",
        1,
        2000,
        words="Most solutions",
        group="Stopping",
    )

    @property
    def is_random(self) -> bool:
        return True

    def steps(self, run: Run) -> Steps:
        search = Search(self, run)
        yield from search.steps()
        if search.is_full:
            return Outcome(Stop.BUDGET, "The search ended at that many; there may be more.")
        if not search.is_defined:
            return Outcome(
                Stop.UNDEFINED, f"F is undefined at all {count(search.starts, 'start')}."
            )
        effort = f"{count(search.starts, 'start')} in {count(search.rounds, 'round')}"
        stop = Stop.BUDGET if run.spent else Stop.FINISHED
        if not run.solutions:
            return Outcome(stop, f"Newton's method reached none from {effort}.")
        ending = "brought nothing new" if search.fruitless else "still brought more"
        ending += " in the window" * (search.fruitless > 0 and not run.problem.set.is_bounded)
        return Outcome(stop, f"From {effort}; the last {ending}. That alone proves no total.")

    def loop(self) -> Loop:
        again = "with $r$ made huge at known solutions" if self.deflation else "with a few starts"
        return Loop(
            symbols.SEEKS_ALL,
            {
                "spread": "Spread $N$ starts inside $S$ and along its sides.",
                "newton": "Each takes a Newton step if that lowers $r$, or waits to try a shorter "
                f"one. It is dropped if $r^2$ does not halve in {PATIENCE} steps.",
                "verify": "Merge the end points, and verify each.",
                "double": "If some solution was reached just once, try $2N$ starts.",
                "deflate": f"Else try again, {again}.",
                "widen": "If none is known and $S$ is unbounded, look wider.",
                "stop": "Repeat from 2 until $p$ rounds bring nothing new.",
            },
            {
                "N": "the number of starts in a round",
                **symbols.PROBLEM,
                "r": f"the residual: the length of {symbols.KKT_ERROR}",
                "p": "the patience, in rounds that bring nothing new",
            },
        )

    def in_force(self, problem: Problem) -> dict[str, Any]:
        return super().in_force(problem) | {
            "starts": self.starts or self.affordable_starts(problem)
        }

    @staticmethod
    def step_work(problem: Problem) -> int:
        """Roughly the operations in one Newton step from one start."""
        size = problem.n + problem.set.general_count + len(problem.set.d)
        return problem.function.derivative.program.size + size**3 // 10

    @classmethod
    def affordable_starts(cls, problem: Problem) -> int:
        """The number of starts when `starts` is not set."""
        return max(32, min(_WORK // cls.step_work(problem), 256))
