"""The solutions of a problem as one of its parameters varies."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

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

    def add(self, solution: Solution) -> None:
        assert self.problem is not None
        self.stability.append(facts(self.problem, solution).stability)
        self.solutions.append(solution)

    def isolated(self) -> list[int]:
        return [i for i, solution in enumerate(self.solutions) if solution.continuum is None]


def variable_parameters(problem: Problem) -> dict[str, float]:
    """The parameters that can vary continuously: single numbers that count or index nothing."""
    numbers, whole = problem.spec.scalar_parameters, problem.model.whole_parameters
    return {name: value for name, value in numbers.items() if read_name(name) not in whole}


class Diagram:
    """Solutions are linked only if they are near and Newton's method takes each to the other."""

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
        self.sections: list[Section] = []  # by value
        self.faults: dict[float, str] = {}
        self.is_finished = False
        self._widths = np.zeros(problem.n)  # of the widest window, since S may vary too

    def fill(self, should_stop: ShouldStop = lambda: False) -> Iterator[int]:
        """Adds sections, first evenly and then where branches end, and yields their count."""
        try:
            yield from self._sections(should_stop)
        finally:
            for section in self.sections:
                section.problem = None  # hundreds of large problems would fill the memory

    def _sections(self, should_stop: ShouldStop) -> Iterator[int]:
        for value in np.linspace(self.low, self.high, SECTIONS).tolist():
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
            if (is_whole and is_alike) or depth == _HALVINGS:
                continue
            middle = self._section(left.value / 2 + right.value / 2, should_stop)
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

    def _section(self, value: float, should_stop: ShouldStop) -> Section:
        value = float(f"{value:.14g}") if abs(value) > 1e-14 * (self.high - self.low) else 0.0
        parameters = {**self.problem.spec.parameters, self.parameter: value}
        # Where proofs mostly fail, one round of Newton's method will do between two sections, as
        # their solutions are carried in too.
        proofs_fail = 2 * sum(section.is_proved for section in self.sections) < len(self.sections)
        search = _ONE_ROUND if len(self.sections) >= SECTIONS and proofs_fail else _PROOF
        try:
            problem = self.problem.changed(parameters=parameters, start=(), run={})
            result = drive(problem, choose(problem, search), lambda _: should_stop())
        except InputError as error:
            self.faults[value] = str(error)
            return Section(value, None)
        self._widths = np.maximum(self._widths, problem.widths)
        section = Section(
            value, problem, result.complete and len(result.solutions) <= _MOST_SOLUTIONS
        )
        for solution in result.solutions[:_MOST_SOLUTIONS]:
            section.add(solution)
        return section

    def _link(self, left: Section, right: Section) -> None:
        forth, back = _carried(left, right, self._widths), _carried(right, left, self._widths)
        left.links = {i: j for i, j in forth.items() if back.get(j) == i}


def _carried(source: Section, target: Section, widths: Array) -> dict[int, int]:
    """Where Newton's method takes each solution, if that is near. The target gains new ones."""
    problem, places = target.problem, source.isolated()
    if problem is None or not places:
        return {}
    points, reached = np.array([source.solutions[i].x for i in places]), {}
    has_continuum = len(target.isolated()) < len(target.solutions)
    for i, x, solution in zip(places, points, verify(problem, points), strict=True):
        reach = _LONGEST_LINK * np.maximum(widths, np.abs(x))
        if solution is None or (np.abs(solution.x - x) > reach).any():
            continue
        place = index_among(problem, solution.x, target.solutions)
        if place is None and not (solution.singular or has_continuum):
            place = len(target.solutions)
            target.add(solution)
        if place is not None:
            reached[i] = place
    return reached
