"""The Lipschitzian branch and bound method: Algorithm 5.3.1 of Majig (2009)."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from vipcore.merits.base import Merit
from vipcore.merits.residuals import NaturalResidual
from vipcore.options import Slider, option
from vipcore.problem import Problem
from vipcore.solvers.base import NEARBY, Outcome, Run, Solver, Steps, Stop
from vipcore.solvers.lbb.cover import Cover
from vipcore.solvers.lbb.exhaustive import MOST_SOLUTIONS, ExhaustiveSearch
from vipcore.solvers.lbb.lipschitz import Constant, Lipschitz
from vipcore.solvers.lbb.loops import SINGLE_SPLITS, loop_for_all, loop_for_first
from vipcore.solvers.lbb.rectangles import Pick
from vipcore.solvers.lbb.search import BranchAndBound
from vipcore.solvers.loop import Loop
from vipcore.wording import count, number

_WORK = 30_000_000  # evaluations × operations in the Jacobian, for find = all
_MOST_SAFETY = 64
_MOST_RECTANGLES = 200_000
_MOST_COORDINATES = 2_000_000  # rectangles × n
_MOST_ENTRIES = 1_000_000  # of the Jacobians that one step of find = all encloses
_WIDEN = "Widen the window, or try interval, which can prove that there is no solution."


@dataclass(frozen=True, kw_only=True)
class LBB(Solver):
    """Covers S with rectangles, and discards those on which θ cannot fall to zero.

    Its arguments are the options below; docs/methods/lbb.md explains them.
    """

    name = "lbb"
    is_published = True
    label = "Lipschitzian branch and bound"
    summary = "Halves rectangles again and again, and discards those where θ cannot reach zero."

    find: str = option(
        "first",
        "find",
        "Stop at the first solution, or go on until every open rectangle is small.",
        choices=("first", "all"),
        words="Solutions to find",
        group="Stopping",
    )
    smallest: float | None = option(
        None,
        "h_{min}",
        "With find = all, rectangles are halved down to this share of the first one's edges.",
        1e-9,
        1.0,
        auto="1/4096 on a line, 1/256 in a plane, 1/64 beyond",
        words="Smallest rectangle",
        group="Stopping",
        slider=Slider(2e-4, 0.25, log=True),
    )
    lipschitz: float | None = option(
        None,
        "L",
        "Lipschitz constant of the merit function. Too small a one can discard a solution.",
        1e-12,
        1e30,
        auto="a valid bound",
        words="Bound on the slope",
        group="Bounding",
    )
    safety: float = option(
        1.0,
        "s",
        "A computed L is multiplied by this. Above 1 the search is slower to discard; below 1 it "
        "can discard a solution.",
        0.01,
        1000.0,
        words="Safety factor",
        group="Bounding",
        slider=Slider(0.125, 8.0, log=True),
    )
    per_rectangle: bool = option(
        False,
        "L(R)",
        "Bound the slope afresh on each rectangle, unless L is typed. find = all always does.",
        words="A bound for each rectangle",
        group="Bounding",
    )
    strategy: str = option(
        "diving",
        "strategy",
        "Which rectangle is halved: the lowest lower bound, or the widest gap between its bounds.",
        choices=("diving", "expansive"),
        words="Rectangle to halve",
        group="Finding the first solution",
    )
    lowest_every: int = option(
        3,
        "k",
        "Every k-th pick is the rectangle with the lowest value of θ; 0 for never.",
        0,
        1000,
        words="Picks between lowest values",
        group="Finding the first solution",
    )
    polish: bool = option(
        True,
        "polish",
        "Try Newton steps from each new best point. Off, it is the published method.",
        words="Newton polish",
        group="Finding the first solution",
    )
    polish_steps: int = option(
        6,
        "steps",
        "Most Newton steps in one polish.",
        1,
        100,
        words="Steps in a polish",
        group="Finding the first solution",
    )
    tolerance: float = option(
        1e-6,
        "ε",
        "With find = first, stop when θ is below this.",
        1e-300,
        1.0,
        words="Tolerance on θ",
        group="Finding the first solution",
    )

    @property
    def shares_constant(self) -> bool:
        """Whether the run has a constant for all of S, and not only one for each rectangle."""
        return self.find == "first" or self.lipschitz is not None

    @property
    def seeks_many(self) -> bool:
        return self.find == "all"

    def budget(self, problem: Problem) -> int:
        if self.find == "first":
            return 10_000 * problem.n
        return int(np.clip(_WORK // problem.function.derivative.program.size, 500, 60_000))

    def loop(self) -> Loop:
        if self.find == "all":
            return loop_for_all(typed=self.lipschitz is not None)
        return loop_for_first(self.strategy, self.lowest_every, self.polish)

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        if problem.set.kind == "moving":
            return {}
        options = {"find": "all", "smallest": _default_smallest(problem)}
        # A cautious constant leaves patches around the solutions that are large enough to see.
        safety = 2.0 if problem.set.hull[1].shape[1] <= 3 else 1.0
        cover = Cover(problem)
        while safety < _MOST_SAFETY and not cover.is_empty and _ends_early(problem, cover, safety):
            safety *= 2
        return options | {"safety": safety}

    def in_force(self, problem: Problem) -> dict[str, Any]:
        values = super().in_force(problem)
        if problem.set.kind != "moving":
            values["smallest"] = self.smallest or _default_smallest(problem)
        return values

    @classmethod
    def default_merit(cls, problem: Problem) -> str:
        return "natural"

    def objection(self, problem: Problem, merit: Merit) -> str | None:
        if moving := super().objection(problem, merit):
            return moving
        if merit.name not in ("gap", "regularized-gap", "natural"):
            return (
                f"lbb knows no Lipschitz constant for the {merit.label}. "
                "Choose natural, gap or regularized-gap."
            )
        if isinstance(merit, NaturalResidual) and merit.power != 1:
            return (
                "lbb's Lipschitz constant is that of the natural residual itself. Set power to 1."
            )
        if problem.set.is_bounded:
            return None
        if merit.name == "gap":
            return (
                "On an unbounded S the gap function has no Lipschitz constant, and can be "
                "infinite. Choose natural, or give every variable both bounds."
            )
        if Cover(problem).is_empty:
            return "On an unbounded S lbb searches the window, and this one misses S. Widen it."
        return None

    def describe_constant(self, constant: Constant) -> str:
        """Where the run's constants come from, and whether they are valid."""
        if self.shares_constant:
            return constant.describe()
        factor = f", times {number(self.safety)}" * (self.safety != 1)
        risk = ", so a solution can be discarded" * (self.safety < 1)
        return f"L is a valid bound on each rectangle{factor}{risk}."

    def steps(self, run: Run) -> Steps:
        cover = Cover(run.problem)
        if cover.is_window:
            run.notices.append(_window_notice(run.problem))
        search = self._find_all if self.find == "all" else self._find_first
        outcome = yield from search(run, Lipschitz(run, cover, self.lipschitz, self.safety))
        if cover.is_window:
            sentence = f"{outcome.sentence} S is unbounded: only the window was searched."
            return replace(outcome, sentence=sentence)
        return outcome

    def _find_all(self, run: Run, lipschitz: Lipschitz) -> Steps:
        n, smallest = run.problem.n, self.smallest or _default_smallest(run.problem)
        search = ExhaustiveSearch(lipschitz, smallest)
        if not search.is_valid:
            run.notices.append(self.describe_constant(search.constant))
        yield search.start()
        while not search.is_finished:
            # A split costs at most four evaluations, and a quarter is left for Newton's method.
            affordable = (3 * run.budget // 4 - run.evaluations) // 4
            room = (_room(n) - search.rectangles.count) // 2
            if (most := min(affordable, room, _MOST_ENTRIES // n**2)) < 1:
                break
            yield (
                search.split_one() if search.splits < SINGLE_SPLITS else search.split_largest(most)
            )
        if len(search.open):
            yield search.verify()
        return _end_of_all(run, search)

    def _find_first(self, run: Run, lipschitz: Lipschitz) -> Steps:
        search = BranchAndBound(lipschitz, self.per_rectangle)
        if not search.constant.is_valid:
            run.notices.append(search.constant.describe())
        step = search.start()
        while True:
            is_done = search.lowest < self.tolerance or bool(run.solutions)  # Step 2
            step.lines += ("stop",) * is_done
            yield step
            if is_done:
                return self._success(run, search)
            if self.polish and step.improved and step.phase != "polish" and not run.spent:
                step = search.polish(self.polish_steps, self.tolerance)
            elif outcome := _failure(run, search):
                run.submit(search.best[None], NEARBY)
                return outcome
            else:
                is_due = self.lowest_every and (search.splits + 1) % self.lowest_every == 0
                step = search.split("lowest value" if is_due else cast(Pick, self.strategy))

    def _success(self, run: Run, search: BranchAndBound) -> Outcome:
        if not run.solutions:
            run.submit_answer(search.best)
        sentence = f"θ fell to {number(search.lowest)} after {count(search.splits, 'split')}."
        sentence += " The method stops at its first solution." * bool(run.solutions)
        return Outcome(Stop.CONVERGED, sentence, details=search.constant)


def _failure(run: Run, search: BranchAndBound) -> Outcome | None:
    """Why no further rectangle can be halved, if that is so."""
    constant = search.constant
    if search.queue and not run.spent and search.rectangles.count < _room(run.problem.n):
        return None
    if search.lowest == np.inf:
        return Outcome(Stop.UNDEFINED, "F is undefined at every point tried.", details=constant)
    state = f"After {count(search.splits, 'split')} θ is {number(search.lowest)}"
    advice = None
    if not np.isfinite(constant.bound):
        advice = "Keep x away from where F is undefined or infinitely steep, or try interval."
    elif not constant.is_valid:
        advice = f"Leave L and its safety factor alone, which gives {number(constant.bound, 5)}."
    if search.queue:
        limit = f"{run.budget:,} evaluations are" if run.spent else "room for rectangles is"
        advice = advice or "Switch on polish or per_rectangle, raise the limit, or try multistart."
        return Outcome(Stop.BUDGET, f"{state}, and the {limit} spent.", False, advice, constant)
    sentence = f"{state} and no rectangle is left, which proves nothing"
    if constant.is_refuted_by(search.steepest):
        sentence += f": L = {number(constant.value)}, but θ has slopes of {number(search.steepest)}"
    elif search.cover.is_window and constant.is_valid:
        advice = _WIDEN
    return Outcome(Stop.FINISHED, f"{sentence}.", False, advice, constant)


def _end_of_all(run: Run, search: ExhaustiveSearch) -> Outcome:
    constant, splits = search.constant, count(search.splits, "split")
    if not len(search.open):
        advice = "Try interval, which can prove that there is no solution."
        if not search.is_valid:
            advice = "Leave L to be computed, with a safety factor of 1 or more."
        elif search.cover.is_window:
            advice = _WIDEN
        return Outcome(
            Stop.FINISHED, f"After {splits} no rectangle is left.", False, advice, constant
        )
    left = f"{splits} left {count(len(search.open), 'open rectangle')}"
    if search.lowest == np.inf and not run.solutions:
        return Outcome(Stop.UNDEFINED, "θ is undefined at every point tried.", details=constant)
    if not search.is_finished:
        sentence = (
            f"{left}, up to {number(100 * search.largest)}% as wide as the first, when the "
            "evaluations or the room for rectangles ran out. There may be other solutions in them."
        )
        return Outcome(Stop.BUDGET, sentence, False, "Raise the limit, or try interval.", constant)
    if not run.solutions:
        advice = "Make the smallest rectangle smaller, or try interval for a proof."
        sentence = f"{left}, and Newton's method reached no solution from them."
        return Outcome(Stop.FINISHED, sentence, False, advice, constant)
    if len(run.solutions) >= MOST_SOLUTIONS:
        return Outcome(Stop.BUDGET, f"{left}. The list ends at that many.", details=constant)
    sentence = f"{left}, and Newton's method was started in them."
    return Outcome(Stop.FINISHED, sentence, details=constant)


def _default_smallest(problem: Problem) -> float:
    """Rectangles of a few pixels, or larger where each halving leaves many more of them."""
    return {1: 2.0**-12, 2: 2.0**-8}.get(problem.set.hull[1].shape[1], 2.0**-6)


def _ends_early(problem: Problem, cover: Cover, safety: float) -> bool:
    """Whether find = all would be over before there is much to see."""
    run = Run(problem, problem, NaturalResidual().on(problem), 0)
    with np.errstate(all="ignore"):
        search = ExhaustiveSearch(Lipschitz(run, cover, None, safety), _default_smallest(problem))
        search.start()
        while not search.is_finished and search.splits + len(search.open) < SINGLE_SPLITS:
            search.split_largest(SINGLE_SPLITS)
    return search.is_finished and search.splits < SINGLE_SPLITS and cover.dimension > 0


def _room(n: int) -> int:
    return min(_MOST_RECTANGLES, _MOST_COORDINATES // n)


def _window_notice(problem: Problem) -> str:
    ends = zip(problem.variables, *problem.window, strict=True)
    ranges = [f"{number(low)} ≤ {name} ≤ {number(high)}" for name, low, high in ends]
    shown = ", ".join(ranges if len(ranges) <= 4 else [*ranges[:3], "…"])
    return f"S is unbounded, so lbb searches only the window: {shown}."
