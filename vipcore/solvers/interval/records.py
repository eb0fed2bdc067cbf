"""What the searches record: their rounds, the regions left undecided, and the proved solutions."""

from dataclasses import dataclass, field, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from vipcore.arrays import Array
from vipcore.solvers.base import Run, Step
from vipcore.verification.tolerances import sizes
from vipcore.verification.verify import Solution, solutions_at, tidied, verify

MOST_DRAWN = 500  # boxes of one kind that a step keeps
MOST_SOLUTIONS = 1000
EMPTY = "With its numbers taken exactly, S is empty."
_NARROW = 1e-9  # of the size of x
_CHUNK = 256  # solutions verified between two looks at the clock


class Test(Enum):
    """What can show that a box or a face holds no solution."""

    OUTSIDE = "lying outside S"
    UNDEFINED = "F being undefined"
    SIGN = "the sign test"
    MULTIPLIERS = "the multiplier test"
    MEAN_VALUE = "the mean-value test"
    KRAWCZYK = "the Krawczyk test"
    EXACT = "exact linear programming"


TESTS = tuple(Test)


class Reason(Enum):
    """Why a region is not settled as a number of points."""

    CONTINUUM = "a continuum"
    DEGENERATE = "a degenerate or multiple root, or a near miss"
    POLE = "a pole, or the edge of F's domain"
    BUDGET = "the budget ran out"
    UNVERIFIED = "a proved solution that floating point cannot verify or tell from another"


@dataclass(frozen=True, eq=False)
class Region:
    """A connected part of S that is left unsettled, and why."""

    reason: Reason
    boxes: Array  # (k, 2, n), which together enclose it

    @property
    def hull(self) -> Array:
        """(2, n): one box around all of it."""
        return np.array([self.boxes[:, 0].min(axis=0), self.boxes[:, 1].max(axis=0)])


@dataclass(frozen=True, eq=False)
class Findings:
    """`Outcome.details`. Every solution in the part searched is listed, or lies in a region.

    Args:
        regions: What is not settled as a number of points.
        examined: How many boxes or faces were tested.
        window: (2, n), the part searched, if that is not all of S.
        exact: Whether faces were enumerated exactly. A continuum is then proved too.
    """

    regions: list[Region]
    examined: int
    window: Array | None = None
    exact: bool = False

    @property
    def open_regions(self) -> list[Region]:
        """The regions that may hold a solution which is not listed."""
        return [r for r in self.regions if not (self.exact and r.reason is Reason.CONTINUUM)]

    @property
    def lists_all(self) -> bool:
        """Whether it is proved that S holds only the listed points and continua."""
        return self.window is None and not self.open_regions


class Slanted(NamedTuple):
    """A round's boxes on slanted sides of S. Each stands only for its piece of that side.

    Args:
        rows: (sides, n + 1). The row (c, a) is the side c + <a, x> = 0.
        waiting_on: The side of each of the step's waiting boxes, or -1.
        discarded: The boxes on one such side that the round removed.
        discarded_by: The place in `TESTS` of the test that removed each.
        discarded_on: The side of each.
        shaved: (k, 2, 2, n), the boxes on one such side that shrank, before and after.
        shaved_by: The place in `TESTS` of the test that shaved each.
        shaved_on: The side of each.
    """

    rows: Array
    waiting_on: Array
    discarded: Array
    discarded_by: Array
    discarded_on: Array
    shaved: Array
    shaved_by: Array
    shaved_on: Array


class Cases(NamedTuple):
    """A round of the search by faces, where S has few enough dimensions to draw them.

    A case has an entry for each inequality: 1 if x lies on it, -1 if not, and 0 while that is open.

    Args:
        rows: (m, n + 1). The row (c, a) is the inequality c + <a, x> >= 0.
        waiting: (k, m), the cases that are left.
        solved: (k, m), those that this round found to hold solutions.
    """

    rows: Array
    waiting: Array
    solved: Array


@dataclass(kw_only=True, eq=False)
class IntervalStep(Step):
    """A round. Boxes are (k, 2, n), and of very many only a sample is kept.

    Args:
        noun: What the search examines: "box" or "face".
        examined: How many of those this round tested.
        removed: How many each test removed.
        removed_later: How many of those were tiny boxes, removed when their proof was tried.
        left: How many are still to be examined or settled.
        waiting: The boxes that are left after the round.
        discarded: The boxes that the round removed whole.
        discarded_by: For each of those, the place in `TESTS` of the test that removed it.
        proved: The boxes that the round proved to hold solutions.
        undecided: The boxes that the round gave up on.
        shrunk: How many boxes the tests made clearly smaller.
        shaved: (k, 2, 2, n), boxes before and after a test that made them smaller.
        shaved_by: For each of those, the place in `TESTS` of that test.
        halved: Whether any box was split.
        ready: How many of those left are small, and wait for a proof.
        slanted: What happened on the slanted sides, for a problem in the plane that has some.
        cases: The faces, if they can be drawn.
        beyond_window: Whether this is the closing search of the unbounded rest of S.
    """

    noun: str
    examined: int
    removed: dict[Test, int]
    left: int
    waiting: Array
    discarded: Array
    discarded_by: Array
    proved: Array
    undecided: Array
    shrunk: int = 0
    shaved: Array
    shaved_by: Array = field(default_factory=lambda: np.empty(0, dtype=int))
    removed_later: dict[Test, int] = field(default_factory=dict)
    cases: Cases | None = None
    halved: bool = False
    ready: int = 0
    slanted: Slanted | None = None
    beyond_window: bool = False
    value: float = field(default=np.nan)  # no merit function is used


def sampled(boxes: Array, most: int = MOST_DRAWN) -> Array:
    """At most that many of the boxes, evenly picked."""
    return boxes if len(boxes) <= most else boxes[np.linspace(0, len(boxes) - 1, most).astype(int)]


def stop_if_too_many(run: Run, found: int) -> None:
    """sin(1/x) has solutions without end, and nobody can use a list of them all."""
    if found > MOST_SOLUTIONS and not run.spent:
        run.budget = run.evaluations
        run.notices.append(f"The search stops once it has over {MOST_SOLUTIONS:,} solutions.")


def confirmed(run: Run, enclosures: Array) -> list[Solution | None]:
    """For each narrow box proved to hold a solution, that solution, if verification agrees."""
    problem = run.uncounted
    found: list[Solution | None] = []
    for first in range(0, len(enclosures), _CHUNK):
        if first:
            run.check()
        low, high = enclosures[first : first + _CHUNK].transpose(1, 0, 2)
        middle = tidied(problem, low / 2 + high / 2).clip(low, high)
        # The middle of a box this narrow is a Newton step already, and seldom needs the polish.
        is_narrow = (high - low <= _NARROW * sizes(problem, middle)).all()
        solutions: list[Solution | None] = [None] * len(middle)
        if is_narrow:
            solutions = solutions_at(problem, middle)
        if failed := [i for i, solution in enumerate(solutions) if solution is None]:
            reach = high - low + 1e-9 * sizes(problem, middle)
            for i, solution in zip(failed, verify(problem, middle[failed]), strict=True):
                if solution and (np.abs(solution.x - middle[i]) <= reach[i]).all():
                    # The proof is about the box, so the polish may not take the point out of it.
                    solutions[i] = replace(solution, x=solution.x.clip(low[i], high[i]))
        found += [solution and replace(solution, proved=True) for solution in solutions]
    return found


def record_as_new(run: Run, solution: Solution | None) -> bool:
    """Whether the solution passed verification and is told apart from all the others."""
    known = len(run.solutions)
    return solution is not None and run.record(solution) == known
