"""The rounds that both methods repeat: explore, walk downhill, and raise the place reached."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from vipcore.arrays import Array
from vipcore.merits.tunneling import Modification, Tunneling
from vipcore.options import option
from vipcore.problem import Problem
from vipcore.solvers import symbols
from vipcore.solvers.base import NEARBY, Outcome, Run, Step, Steps
from vipcore.solvers.hea.breeding import Diversification
from vipcore.solvers.hea.options import failures_allowed, tunnel_kind
from vipcore.solvers.hea.records import Criterion, Kind, Search
from vipcore.solvers.hea.solver import TunnelingSolver
from vipcore.solvers.hea.space import Space
from vipcore.solvers.hea.tunnels import Tunnels
from vipcore.solvers.loop import Loop
from vipcore.solvers.undefined import undefined_everywhere
from vipcore.wording import count

Phase = Literal["start", "explore", "descent", "modification", "departure"]
_FIRST_POINTS = 8  # evaluated to learn the scale of θ
_MOST_DRAWS = 50  # in search of a start at which F is defined


@dataclass(frozen=True, eq=False)
class Place:
    """A point of the search, with θ and the logarithm of the fitness there."""

    z: Array
    merit: float
    log_fitness: float


@dataclass(kw_only=True, eq=False)
class WalkStep(Step):
    """x is the moving point after the step."""

    phase: Phase
    round: int
    here: Place
    best: Place  # of this round
    modifications: tuple[Modification, ...]  # all so far; a "modification" step placed the last
    solutions: int  # found so far
    ineffective: int  # modifications since the last new solution
    moves: Any = None  # what an "explore" step tried, in its method's own record
    searches: tuple[Search, ...] = ()
    kind: Kind | None = None  # of the modification placed
    basin: float | None = None  # the radius that its probe found
    criterion: Criterion | None = None  # in the last step: why the run ends


class Walker:
    """The moving point of one run, and the fitness on which it moves."""

    def __init__(self, run: Run) -> None:
        self.run, self.rng, self.space = run, run.rng, Space(run)
        self.widths = self.space.window[1] - self.space.window[0]
        self.tunneling = Tunneling()
        self._diversification = Diversification(*self.space.window, run.rng)
        self.first = self.fresh(_FIRST_POINTS)
        self.here = self.best = self.first[0]

    def places(self, points: Array) -> list[Place]:
        """The points, with θ and the fitness evaluated there."""
        merits = self.space.values(points)
        fitness = self.tunneling.log_fitness(points, merits)
        return list(map(Place, points, merits.tolist(), fitness.tolist()))

    def fresh(self, count: int) -> list[Place]:
        """New points, from the parts of the window that have had the fewest."""
        return self.places(self.space.confine(self._diversification.draw(count)))

    def restart(self) -> None:
        """Begins a round at a new point where F is defined, or failing that at the start."""
        for _ in range(_MOST_DRAWS):
            (self.here,) = self.fresh(1)
            if self.here.merit < np.inf:
                break
        else:
            (self.here,) = self.places(self.space.from_x(self.run.problem.start[None]))
        self.best = self.here

    def move(self, place: Place) -> None:
        """Goes there, and remembers it if it is the round's best."""
        self.here = place
        if place.log_fitness < self.best.log_fitness:
            self.best = place


@dataclass(frozen=True, kw_only=True)
class Walk(TunnelingSolver):
    """A search for many solutions with one moving point. A subclass says how it explores."""

    tunnels: str = tunnel_kind("exact")
    max_ineffective: int = failures_allowed(20)
    local_steps: int = option(
        30,
        "l_s",
        "Most steps in the local search that ends a round.",
        1,
        200,
        words="Steps in a search",
        group="Local search",
    )

    @abstractmethod
    def explore(self, walker: Walker) -> Iterator[tuple[Any, tuple[str, ...]]]:
        """Moves the point for one round. Yields each step's record, and its lines of the loop."""

    def loop_with(self, lines: dict[str, str], own_symbols: dict[str, str]) -> Loop:
        """The method's own lines, followed by those that end every round."""
        raising, shared = self.raising_lines()
        lowered = "f_c" if self.tunnels == "exact" else "θ"
        lines = lines | {"search": f"From the round's best point, walk down ${lowered}$."} | raising
        stop = "Repeat from 1 until $N_{max}$ tunnels bring nothing new."
        return Loop(symbols.SEEKS_ALL, lines | {"stop": stop}, shared | own_symbols)

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        return super().for_watching(problem) | {"tunnels": "fixed", "max_ineffective": 10}

    def outcome(self, run: Run, space: Space, criterion: Criterion, length: str) -> Outcome:
        outcome = super().outcome(run, space, criterion, length)
        if self.tunnels == "exact" or criterion != "S3" or not run.solutions:
            return outcome
        why = "Humps are easy to see, but can hide a solution. The standard exact tunnels cannot."
        return replace(outcome, sentence=f"{outcome.sentence} {why}")

    def steps(self, run: Run) -> Steps:
        walker, rounds = Walker(run), 0
        space = walker.space
        tunnels = Tunnels(self, run, space, np.array([place.merit for place in walker.first]))

        def step(phase: Phase, lines: tuple[str, ...], **particulars: Any) -> WalkStep:
            return WalkStep(
                x=space.to_x(walker.here.z[None])[0],
                value=walker.here.merit,
                lines=lines,
                phase=phase,
                round=rounds,
                here=walker.here,
                best=walker.best,
                modifications=walker.tunneling.modifications,
                solutions=len(run.solutions),
                ineffective=tunnels.ineffective,
                **particulars,
            )

        while True:
            rounds += 1
            walker.restart()
            if np.isinf(space.lowest):
                return undefined_everywhere(run.problem)
            yield step("start", ("start",))
            for moves, lines in self.explore(walker):
                yield step("explore", lines, moves=moves)
            search = self._descend(walker, tunnels.tolerance)
            yield step("descent", ("search",), searches=(search,))
            for raising in tunnels.raise_at(*_verdict(walker, tunnels, search)):
                walker.tunneling, criterion = tunnels.tunneling, tunnels.criterion()
                yield step(raising.phase, criterion=criterion, **raising._asdict())
                if criterion:
                    if not run.solutions:
                        run.submit(space.refine(space.best)[None], NEARBY)
                    return self.outcome(run, space, criterion, count(rounds, "round"))

    def _descend(self, walker: Walker, tolerance: float) -> Search:
        best, tunneling = walker.best, walker.tunneling
        (search,) = walker.space.descend(
            best.z[None], np.array([best.merit]), self.local_steps, tolerance, tunneling, leaps=True
        )
        fitness = tunneling.log_fitness(search.path[-1:], np.array([search.after]))
        walker.here = Place(search.path[-1], search.after, float(fitness[0]))
        return search


def _verdict(walker: Walker, tunnels: Tunnels, search: Search) -> tuple[Kind, Array]:
    """What the round's local search reached, and the place to raise."""
    end = walker.here
    if tunnels.is_new_zero(end.z, end.merit):
        return tunnels.judge(end.z)
    if end.log_fitness > walker.best.log_fitness:
        return "unpromising", search.path[0]
    return "semi-local", end.z
