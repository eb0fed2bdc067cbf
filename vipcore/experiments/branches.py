"""The solutions of a problem as one of its parameters varies."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from vipcore.analysis.facts import Stability, facts
from vipcore.arrays import Array
from vipcore.driver import drive
from vipcore.errors import InputError, suggestion
from vipcore.experiments.workers import ShouldStop
from vipcore.formula.tree.names import read_name
from vipcore.problem import Problem
from vipcore.settings import choose
from vipcore.solvers import DEFAULT_SOLVER
from vipcore.verification.verify import Solution, index_among, verify

SECTIONS = 41  # evenly spaced values, before any refinement
_HALVINGS = 7  # of an interval in which a branch ends, is steep or changes stability
_MOST_SECTIONS = 250
_LONGEST_LINK = 0.04  # of the window
_NUDGE = 1e-6  # of the range: the change of the parameter from which a tangent is taken
_BENT = 1.3  # the ratio of the slopes at the ends of a long link, above which it is halved
_MOST_SOLUTIONS = 40  # of a section
_PROOF = {"solver": DEFAULT_SOLVER, "effort": 0.3, "search_starts": 64, "max_seconds": 5.0}
_ONE_ROUND = {"solver": "multistart", "starts": 64, "max_rounds": 1, "max_seconds": 5.0}


@dataclass(eq=False)
class Section:
    """The solutions at one value. `problem` is None if there is none, and once all is done."""

    value: float
    problem: Problem | None
    is_proved: bool = False  # that these are all
    solutions: list[Solution] = field(default_factory=list)
    stability: list[Stability] = field(default_factory=list)
    links: dict[int, int] = field(default_factory=dict)  # to the next section's solutions
    is_bent: bool = False  # a straight line is too coarse for one of those links
    # For each solution, a row for each of its points and a column for each of the diagram's axes.
    heights: list[Array] = field(default_factory=list)
    tangents: dict[int, Array] = field(default_factory=dict)  # dx/da, where it was asked for

    def isolated(self) -> list[int]:
        return [i for i, solution in enumerate(self.solutions) if solution.continuum is None]


class End(NamedTuple):
    """A solution that the neighbouring section does not continue."""

    section: Section
    place: int  # among its solutions
    escapes: bool  # the branch runs off to infinity, and so has no last point


def variable_parameters(problem: Problem) -> dict[str, float]:
    """The parameters that can vary continuously: single numbers that count or index nothing."""
    numbers, whole = problem.spec.scalar_parameters, problem.model.whole_parameters
    return {name: value for name, value in numbers.items() if read_name(name) not in whole}


def axes_of(problem: Problem) -> list[str]:
    """What a diagram can draw: the variables, and then the definitions that depend on them."""
    entries = problem.definitions.entries(problem.definitions.at(problem.start[None])[0])
    return [*problem.variables, *entries]


class Diagram:
    """Solutions at many values, linked into branches.

    Two are linked if Newton's method takes each to the other, and they are near or the tangents
    of their branch account for the way between them.
    """

    def __init__(self, problem: Problem, parameter: str, low: float, high: float) -> None:
        if parameter not in problem.spec.parameters:
            hint = suggestion(parameter, problem.spec.parameters)
            raise InputError(f"There is no parameter '{parameter[:60]}'.{hint}", "diagram")
        if parameter not in variable_parameters(problem):
            cause = f"'{parameter}' is a whole number, a vector or a matrix, so it cannot slide."
            raise InputError(cause, "diagram")
        if not 1e-9 * max(abs(low), abs(high)) < high - low < np.inf:
            raise InputError("The range must go from a smaller number to a larger one.", "diagram")
        self.problem, self.parameter, self.low, self.high = problem, parameter, low, high
        self.axes = axes_of(problem)
        self.sections: list[Section] = []  # by value
        self.faults: dict[float, str] = {}
        self.ends: list[End] = []  # once it is finished
        self.is_finished = False
        self._widths = np.zeros(problem.n)  # of the widest window, since S may vary too

    def fill(self, should_stop: ShouldStop = lambda: False) -> Iterator[int]:
        """Adds sections, first evenly and then where branches end, and yields their count."""
        try:
            yield from self._sections(should_stop)
            self.ends = list(self._ends()) if self.is_finished else []
        finally:
            for section in self.sections:
                section.problem = None  # hundreds of large problems would fill the memory

    def _sections(self, should_stop: ShouldStop) -> Iterator[int]:
        values = np.linspace(self.low, self.high, SECTIONS)
        if self.low < 0 < self.high:  # where a parameter switches its terms off
            values[1 + np.abs(values[1:-1]).argmin()] = 0.0
        for value in values.tolist():
            section = self._section(value, should_stop)
            if should_stop():
                return
            if self.sections:
                self._link(self.sections[-1], section)
            self.sections = [*self.sections, section]
            yield len(self.sections)
        # A solution that the search missed may be reached from a later section too.
        for left, right in reversed(list(pairwise(self.sections))):
            if len(left.links) < len(right.isolated()):
                self._link(left, right)
        pending = deque((left, right, 0) for left, right in pairwise(self.sections))
        while pending and len(self.sections) < _MOST_SECTIONS:
            left, right, depth = pending.popleft()
            is_whole = len(left.isolated()) == len(left.links) == len(right.isolated())
            is_alike = all(left.stability[i] == right.stability[j] for i, j in left.links.items())
            if (is_whole and is_alike and not left.is_bent) or depth == len(_SPLITS):
                continue
            value = _SPLITS[depth](Fraction(left.value), Fraction(right.value))
            if not left.value < float(value) < right.value:
                continue
            middle = self._section(value, should_stop)
            if should_stop():
                return
            self._link(middle, right)
            before = len(middle.solutions)
            self._link(left, middle)
            if len(middle.solutions) > before:
                self._link(middle, right)
            self.sections = sorted([*self.sections, middle], key=lambda section: section.value)
            pending += [(left, middle, depth + 1), (middle, right, depth + 1)]
            yield len(self.sections)
        self.is_finished = True

    def counts(self) -> list[tuple[float, float, int]]:
        """The stretches of values with one count of solutions. Single sections are passed over."""
        stretches: list[tuple[float, float, int]] = []
        for left, right in pairwise(self.sections):
            are_posed = not self.faults.keys() & {left.value, right.value}
            if are_posed and len(left.solutions) == len(right.solutions):
                is_same = stretches and stretches[-1][2] == len(left.solutions)
                first = stretches.pop()[0] if is_same else left.value
                stretches.append((first, right.value, len(left.solutions)))
        return stretches

    def continua(self) -> list[float]:
        """The values with a continuum of solutions that their neighbours lack."""
        has = [len(section.isolated()) < len(section.solutions) for section in self.sections]
        beside = zip(self.sections, [False, *has], has, [*has[1:], False], strict=False)
        return [s.value for s, before, here, after in beside if here and not (before or after)]

    def _ends(self) -> Iterator[End]:
        for left, right in pairwise(self.sections):
            for here, there, linked in (
                (left, right, left.links),
                (right, left, left.links.values()),
            ):
                if len(there.isolated()) < len(there.solutions):
                    continue  # the branches run into a continuum
                for i in sorted(set(here.isolated()) - set(linked)):
                    x = here.solutions[i].x / self._widths
                    move = self._tangent(here, i) / self._widths * (there.value - here.value)
                    # Beside a pole of order p, a step to the pole promises p times the size of x.
                    yield End(here, i, bool(move @ x > 0.2 * max(float(x @ x), 1e-4)))

    def _posed(self, value: float | Fraction) -> Problem:
        parameters = {**self.problem.spec.parameters, self.parameter: value}
        return self.problem.changed(parameters=parameters, start=(), run={})

    def _section(self, value: float | Fraction, should_stop: ShouldStop) -> Section:
        if isinstance(value, float):
            value = float(f"{value:.14g}")
        # Where proofs mostly fail, one round of Newton's method will do between two sections, as
        # their solutions are carried in too.
        proofs_fail = 2 * sum(section.is_proved for section in self.sections) < len(self.sections)
        search = _ONE_ROUND if len(self.sections) >= SECTIONS and proofs_fail else _PROOF
        try:
            problem = self._posed(value)
            result = drive(problem, choose(problem, search), lambda _: should_stop())
        except InputError as error:
            self.faults[float(value)] = str(error)
            return Section(float(value), None)
        self._widths = np.maximum(self._widths, problem.widths)
        is_proved = result.complete and len(result.solutions) <= _MOST_SOLUTIONS
        section = Section(float(value), problem, is_proved)
        for solution in result.solutions[:_MOST_SOLUTIONS]:
            self._add(section, solution)
        return section

    def _add(self, section: Section, solution: Solution) -> None:
        assert section.problem is not None
        points = solution.x[None] if solution.continuum is None else solution.continuum
        defined = [
            [entry for name in self.problem.definitions.varying for entry in np.ravel(values[name])]
            for values in section.problem.definitions.at(points)
        ]
        section.heights.append(np.hstack([points, defined]))
        section.stability.append(facts(section.problem, solution).stability)
        section.solutions.append(solution)

    def _link(self, left: Section, right: Section) -> None:
        forth, back = self._carried(left, right), self._carried(right, left)
        links, left.is_bent = {}, False
        for i, j in forth.items():
            x, y = left.solutions[i].x, right.solutions[j].x
            if back.get(j) != i:
                continue
            if not self._is_near(x, y):
                # By the mean value theorem, a secant lies between tangents that change one way.
                secant = (y - x) / (right.value - left.value) / self._widths
                tangents = np.array([self._tangent(left, i), self._tangent(right, j)])
                ratios = tangents / self._widths @ secant / (secant @ secant)
                least, most = float(ratios.min()), float(ratios.max())
                if not (least > -0.01 and most > 0.9):
                    continue
                left.is_bent |= most > _BENT * least
            links[i] = j
        left.links = links

    def _is_near(self, x: Array, y: Array) -> bool:
        return bool((np.abs(y - x) <= _LONGEST_LINK * np.maximum(self._widths, np.abs(x))).all())

    def _carried(self, source: Section, target: Section) -> dict[int, int]:
        """Where Newton's method takes each solution. The target gains new ones that are near."""
        problem, places = target.problem, source.isolated()
        if problem is None or not places:
            return {}
        points, reached = np.array([source.solutions[i].x for i in places]), {}
        has_continuum = len(target.isolated()) < len(target.solutions)
        for i, x, solution in zip(places, points, verify(problem, points), strict=True):
            if solution is None:
                continue
            place = index_among(problem, solution.x, target.solutions)
            is_new = place is None and not (solution.singular or has_continuum)
            if is_new and self._is_near(x, solution.x):
                place = len(target.solutions)
                self._add(target, solution)
            if place is not None:
                reached[i] = place
        return reached

    def _tangent(self, section: Section, i: int) -> Array:
        """By a small change of the parameter, to whichever side keeps the solution nearer."""
        if i not in section.tangents:
            places, nudge = section.isolated(), _NUDGE * (self.high - self.low)
            points = np.array([section.solutions[k].x for k in places])
            slopes = np.full((2, *points.shape), np.inf)
            for side, change in zip(slopes, (nudge, -nudge), strict=True):
                with suppress(InputError):
                    moved = verify(self._posed(section.value + change), points)
                    for k, solution in enumerate(moved):
                        side[k] = (solution.x - points[k]) / change if solution else np.inf
            gentler = slopes[np.abs(slopes).max(axis=2).argmin(axis=0), np.arange(len(points))]
            gentler[~np.isfinite(gentler)] = 0.0
            section.tangents = dict(zip(places, gentler, strict=True))
        return section.tangents[i]


def _middle(low: Fraction, high: Fraction) -> float:
    return float(low + high) / 2


def _shortest_decimal(low: Fraction, high: Fraction) -> Fraction:
    rounded = (round((low + high) / 2, digits) for digits in count(-15))
    return next(value for value in rounded if low < value < high)


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction from low to high with the least denominator, by continued fractions."""
    if (whole := math.ceil(low)) <= high:
        return Fraction(whole)
    return whole - 1 + 1 / _simplest(1 / (high - whole + 1), 1 / (low - whole + 1))


# What happens at one value alone, such as a continuum, mostly does at a value like 0.37 or 1/3.
_SPLITS: list[Callable[[Fraction, Fraction], float | Fraction]] = [
    *[_middle] * _HALVINGS,
    _shortest_decimal,
    _simplest,
]
