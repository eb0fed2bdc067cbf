"""A solver is a frozen set of options and a generator of steps. The driver owns the rest."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, ClassVar

import numpy as np

from vipcore import limits, wording
from vipcore.arrays import Array
from vipcore.merits.base import Merit
from vipcore.options import Options, Slider, option
from vipcore.problem import Problem
from vipcore.solvers.loop import Loop
from vipcore.verification.verify import Solution, index_among, verify

NEARBY = 1e-5  # of the window: how far the polish may go from a point that a solver doubts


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


@dataclass(kw_only=True, eq=False)
class Step:
    """One recorded move. Each solver adds its own fields, and the driver fills in the count."""

    x: Array  # the current or the best point
    value: float  # the merit function there
    evaluations: int = 0
    lines: tuple[str, ...] = ()  # the keys of the lines of the loop that this step ran


Steps = Generator[Step, None, Outcome]


class Run:
    """What a solver works with. `problem` and `merit` count every evaluation of F."""

    def __init__(self, original: Problem, problem: Problem, merit: Merit, seed: int) -> None:
        self.problem, self.merit, self.uncounted = problem, merit, original
        self.budget = limits.EVALUATIONS
        # Ends the run if it is stopped or out of time. Evaluating F does so too.
        self.check: Callable[[], None] = lambda: None
        self.rng = np.random.default_rng(seed)
        self.evaluations = 0
        self.solutions: list[Solution] = []
        self.found_at: list[int] = []
        self.notices: list[str] = []

    @property
    def start(self) -> Array:
        """The problem's start, as a copy that may be changed."""
        return self.problem.start.copy()

    def F(self, x: Array) -> Array:
        """F at one point, or at each row of an array. This is where a stop takes effect."""
        return self.problem.evaluate(np.atleast_2d(np.asarray(x, float))).reshape(np.shape(x))

    def project(self, x: Array) -> Array:
        """The nearest point of S to one point, or to each row of an array."""
        return self.problem.set.project(np.atleast_2d(np.asarray(x, float))).reshape(np.shape(x))

    @property
    def spent(self) -> bool:
        return self.evaluations >= self.budget

    def submit(self, points: Array, reach: float = np.inf) -> list[int | None]:
        """Has points verified, at no cost. For each, its place in `solutions`, or None."""
        found = verify(self.uncounted, np.atleast_2d(np.asarray(points, float)), reach)
        return [None if solution is None else self.record(solution) for solution in found]

    def record(self, solution: Solution) -> int:
        """Adds a verified solution unless it is known, and gives its place."""
        place = index_among(self.uncounted, solution.x, self.solutions)
        if place is None:
            self.solutions.append(solution)
            self.found_at.append(self.evaluations)
        elif (
            solution.proved
            and not (known := self.solutions[place]).proved
            and known.continuum is None
        ):
            self.solutions[place] = solution  # the known point may be a rougher copy of it
        return len(self.solutions) - 1 if place is None else place

    def submit_answer(self, x: Array) -> None:
        """Submits the point at which a method met its tolerance, and says if that was far off."""
        place = self.submit(x[None])[0]
        if place is not None:
            polished = self.solutions[place].x
            if (np.abs(polished - x) > 1e-2 * self.problem.widths).any():
                self.notices.append(
                    f"The method met its tolerance at {wording.point(x)}, where F is merely small. "
                    f"The solution {wording.point(polished)} is the work of the Newton polish."
                )

    def out_of_iterations(self, x: Array, iterations: int, state: str) -> Outcome:
        self.submit(x[None], NEARBY)
        sentence = f"After the {wording.count(iterations, 'step')} allowed, {state}."
        return Outcome(Stop.BUDGET, sentence)

    def shown_value(self, x: Array) -> float:
        """The merit function at x, at no cost: for a method that does not use it."""
        return float(self.merit.on(self.uncounted).over_x(x[None])[0])


@dataclass(frozen=True, kw_only=True)
class Solver(Options, ABC):
    """A method with its options. A subclass writes `steps`, and declares options with `option`.

    Attributes:
        name: A short name. It is the class's name in lower case unless it is set.
        label: The name in words.
        summary: The idea in a sentence. It is the docstring's first line unless it is set.
    """

    name: ClassVar[str]
    label: ClassVar[str]
    summary: ClassVar[str]
    uses_start: ClassVar[bool] = False  # a local method: a click sets its start
    uses_merit: ClassVar[bool] = True  # otherwise the merit function is only drawn behind it
    is_published: ClassVar[bool] = False  # its defaults are those of a publication
    copes_with: ClassVar[int] = limits.VARIABLES  # variables; with more, the app marks it as slow
    handles_moving_sets: ClassVar[bool] = False
    compare_with: ClassVar[
        tuple[tuple[str, object], ...]
    ] = ()  # the keywords of a run to show beside it

    max_evaluations: int | None = option(
        None,
        "NF_{max}",
        "The run ends with the step in which F has been evaluated this often.",
        1,
        limits.EVALUATIONS,
        auto="the method's own",
        words="Most evaluations",
        group="Stopping",
    )
    max_seconds: float = option(
        60.0,
        "time",
        "The run ends after this many seconds.",
        0.01,
        limits.SECONDS,
        words="Most seconds",
        group="Stopping",
    )

    @property
    def seeks_many(self) -> bool:
        """Whether it looks for every solution, so that one which it lacks counts as missed."""
        return not self.uses_start

    @property
    def is_random(self) -> bool:
        """Whether its course depends on the seed as a rule, and not just in a rare fallback."""
        return False

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if not hasattr(cls, "name") and not getattr(cls.steps, "__isabstractmethod__", False):
            cls.name = cls.__name__.lower()
        if hasattr(cls, "name"):
            cls.label = getattr(cls, "label", cls.__name__)
            cls.summary = getattr(cls, "summary", (cls.__doc__ or "").strip().partition("\n")[0])

    @abstractmethod
    def steps(self, run: Run) -> Steps:
        """Yields a `Step`, or simply a point, for each move, and may return an `Outcome`."""

    def loop(self) -> Loop:
        """The method in a few lines, as it runs with these options."""
        return Loop(self.summary)

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        """Options, fitted to the problem's size, under which the method's idea can be seen."""
        return {}

    @classmethod
    def presets(cls) -> Mapping[str, Mapping[str, Any]]:
        """Named sets of options to begin from, such as the published rules of `typed`."""
        return {}

    def in_force(self, problem: Problem) -> dict[str, Any]:
        """The values that the options left at None take on this problem."""
        return {"max_evaluations": self.max_evaluations or self.budget(problem)}

    def budget(self, problem: Problem) -> int:
        """The limit on evaluations when `max_evaluations` is not set."""
        return limits.EVALUATIONS

    @classmethod
    def default_merit(cls, problem: Problem) -> str:
        return "linearized-d-gap" if problem.set.kind == "moving" else "regularized-gap"

    def usual_merit(self, problem: Problem) -> str:
        """The merit function when none is chosen, if that depends on the options."""
        return self.default_merit(problem)

    def objection(self, problem: Problem, merit: Merit) -> str | None:
        """Why the solver, the merit function and the set do not fit together, if they do not."""
        if problem.set.kind == "moving" and not self.handles_moving_sets:
            return (
                f"{self.name} needs one fixed set S, and here S moves with x. "
                "Choose hea or multistart."
            )
        return None


def most_steps(default: int, slider: Slider | None = None) -> Any:
    """Declares a local method's option `max_iterations`."""
    return option(
        default,
        "k_{max}",
        "Stop after this many steps.",
        1,
        limits.ITERATIONS,
        words="Most steps",
        group="Stopping",
        slider=slider,
    )


def has_diverged(problem: Problem, x: Array) -> Any:
    """Whether a point, or each row of an array, has left the window far behind."""
    return ~(np.abs(x).max(axis=-1) <= 1e12 * max(1.0, np.abs(problem.window).max()))
