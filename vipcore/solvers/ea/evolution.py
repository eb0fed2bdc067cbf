"""Algorithm 4.3.1 of Majig (2009): an evolutionary search for a zero of the gap function."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from vipcore.arrays import Array
from vipcore.merits.gaps import Gap
from vipcore.merits.tunneling import Modification, Tunneling, tunnel_flatness
from vipcore.numerics.inequality import Inequality
from vipcore.numerics.local_search import local_search, towards_zero
from vipcore.numerics.polish import newton_direction
from vipcore.options import Options, option
from vipcore.sets.base import FeasibleSet
from vipcore.solvers.base import Step
from vipcore.solvers.ea.polytope import Polytope
from vipcore.solvers.stall import StallTest


@dataclass(frozen=True, kw_only=True)
class EvolutionOptions(Options):
    """The options of EA, whether it runs by itself or solves the linearised problems of rJN."""

    population: int = option(
        10, "M", "Members of EA's population.", 2, 100, words="Members", group="EA's population"
    )
    local_points: int = option(
        1,
        "l_N",
        "How many of EA's best members get a local search.",
        0,
        100,
        words="Members that search",
        group="EA's local search",
    )
    local_steps: int = option(
        20,
        "l_s",
        "Most steps in one of EA's local searches.",
        0,
        200,
        words="Steps in a search",
        group="EA's local search",
    )
    patience: int = option(
        3,
        "N̄",
        "A stall counts from one generation fewer than this after the last tunnel.",
        1,
        100,
        words="Patience",
        group="EA's local search",
    )
    eta: float = option(
        1e-3,
        "η",
        "Relative progress below which EA is stuck.",
        0.0,
        1.0,
        words="Least progress",
        group="EA's local search",
    )
    eps_t: float = tunnel_flatness("EA's tunnels")
    rho_t: float = option(
        2.0,
        "ρ_t",
        "Radius of a tunnel.",
        1e-12,
        1e12,
        words="Tunnel radius",
        group="EA's tunnels",
        length="ball",
    )
    mutation: float = option(
        0.2,
        "p_m",
        "Chance that one coordinate of a child is changed.",
        0.0,
        1.0,
        words="Chance of mutation",
        group="EA's population",
    )


@dataclass(kw_only=True, eq=False)
class Generation(Step):
    """x is the best point so far by the gap function itself, tunnels aside."""

    phase: Literal["start", "generation", "refinement"]
    members: Array  # best first
    ids: Array  # a child that survives takes the id of the member it replaces
    log_fitness: Array
    newcomers: Array  # which members are new
    centre: Array
    children: Array
    parents: Array  # (newcomers, 2, n): the two parents of each child that survived
    survivors: Array  # those children, where they were born
    replaced: Array  # the members whose places they took
    searches: list[Array] = field(default_factory=list)  # paths of local searches
    modifications: tuple[Modification, ...] = ()  # all so far
    gap_evaluations: int = 0


class Evolution:
    """One run of EA.

    Args:
        options: Its parameters.
        problem: The inequality whose gap function is minimised. Its set must be a polytope.
        rng: The source of all random choices.
        tolerance: The gap at which the search ends.
        budget: The most evaluations of the gap function.
        check: Called before each evaluation; it raises an exception to interrupt the run.
        region: The part of the problem's set in which the members stay, if not all of it.
    """

    def __init__(
        self,
        options: EvolutionOptions,
        problem: Inequality,
        rng: np.random.Generator,
        tolerance: float,
        budget: int,
        check: Callable[[], None],
        region: FeasibleSet | None = None,
    ) -> None:
        self.options, self.problem, self.rng = options, problem, rng
        self.tolerance, self.budget, self.check = tolerance, budget, check
        self.region = region or problem.set
        self.gap, self.polytope = Gap().on(problem), Polytope(self.region)
        self.tunneling = Tunneling()
        self.stall = StallTest(options.patience, options.eta)
        self.evaluations = 0
        self.best, self.lowest = self.polytope.centre, np.inf
        self.members = self.polytope.random_points(options.population, rng)
        self.values = self._evaluate(self.members)
        self.ids, self.newcomers = (
            np.arange(options.population),
            np.ones(options.population, dtype=bool),
        )
        self._rank()

    def generations(self) -> Iterator[Generation]:
        """The first population, each generation, and a last local search from the best point."""
        yield self._snapshot("start", ("start",))
        while self.lowest > self.tolerance and self.evaluations < self.budget:
            children, parents = self._children()
            kept, replaced = self._select_survivors(children)
            self.stall.after_selection(self.fitness[0])
            tunnels, searches, lines = len(self.tunneling), [], ["breed", "select"]
            if self._is_stuck():
                searches = self._intensify()
                lines += ["search"] * bool(searches)
                unchanged = len(self.tunneling) == tunnels
                if unchanged and self.lowest > self.tolerance and self._is_stuck():
                    self._tunnel(self.members[0], "the best member stopped improving")
            if len(self.tunneling) > tunnels:
                self.stall.restart()
                lines.append("tunnel")
            self.stall.after_generation(self.fitness[0])
            yield replace(
                self._snapshot("generation", tuple(lines)),
                children=children,
                parents=parents[kept],
                survivors=children[kept],
                replaced=replaced,
                searches=searches,
            )
        self.newcomers[:] = False
        if np.isfinite(self.lowest):
            path = self._search(self.best, self.lowest)[0]
            yield replace(self._snapshot("refinement", ("stop",)), searches=[path])

    def _evaluate(self, points: Array) -> Array:
        self.check()
        self.evaluations += len(points)
        values = np.fmin(self.gap(points), np.inf)  # NaN becomes ∞
        if values.min() < self.lowest:
            self.best, self.lowest = points[values.argmin()].copy(), max(float(values.min()), 0.0)
        return values

    def _rank(self) -> None:
        fitness = self.tunneling.log_fitness(self.members, self.values)
        order = np.argsort(fitness, kind="stable")
        self.members, self.values, self.fitness = (
            self.members[order],
            self.values[order],
            fitness[order],
        )
        self.ids, self.newcomers = self.ids[order], self.newcomers[order]

    def _children(self) -> tuple[Array, Array]:
        """Steps 2 and 3: two children of every pair, and each child's two parents."""
        rng, polytope = self.rng, self.polytope
        first, second = (self.members[side] for side in np.triu_indices(len(self.members), 1))
        mixed = np.where(rng.random(first.shape) < 0.5, first, second)
        parents, mixed = np.vstack([first, second]), np.vstack([mixed, mixed])
        children = parents + rng.random((len(parents), 1)) * (
            polytope.boundary_map(mixed, parents) - parents
        )
        mutants = np.flatnonzero(rng.random(len(children)) < self.options.mutation)
        genes = rng.integers(children.shape[1], size=len(mutants))
        changed = children[mutants]
        changed[np.arange(len(mutants)), genes] += (
            rng.uniform(-0.5, 0.5, len(mutants)) * (polytope.high - polytope.low)[genes]
        )
        children[mutants] = polytope.boundary_map(changed, polytope.centre)
        return children, np.stack([parents, np.vstack([second, first])], axis=1)

    def _select_survivors(self, children: Array) -> tuple[list[int], Array]:
        """Step 4: a child that beats the worst member replaces it. Gives both of each such pair."""
        values = self._evaluate(children)
        fitness = self.tunneling.log_fitness(children, values)
        self.newcomers[:] = False
        before, kept, places = self.members.copy(), [], []
        for i in np.argsort(fitness)[: len(self.members)]:
            worst = int(self.fitness.argmax())
            is_copy = (self.members == children[i]).all(axis=1).any()
            if fitness[i] < self.fitness[worst] and not is_copy:
                self.members[worst], self.values[worst] = children[i], values[i]
                self.fitness[worst], self.newcomers[worst] = fitness[i], True
                kept.append(int(i))
                places.append(worst)
        self._rank()
        return kept, before[places]

    def _is_stuck(self) -> bool:
        return self.stall.is_stalled(self.fitness[0])

    def _intensify(self) -> list[Array]:
        """Step 5: local searches from the best members. Gives their paths."""
        paths = []
        for member in self.ids[: self.options.local_points].copy():
            i = int(np.flatnonzero(self.ids == member)[0])
            path, value = self._search(self.members[i].copy(), self.values[i])
            paths.append(path)
            if self.fitness[i] < self.tunneling.log_fitness(path[-1:], np.array([value]))[0]:
                self._tunnel(path[0], "a local search from here led back into a tunnel")
            else:
                self.members[i], self.values[i] = path[-1], value
                self._rank()
        return paths

    def _search(self, x: Array, value: float) -> tuple[Array, float]:
        def directions(at: Array) -> list[Array]:
            self.evaluations += 1
            (gap,), (gradient,) = self.gap.value_and_gradient(at[None])
            along_hull = self.polytope.basis @ (gradient @ self.polytope.basis)
            return [newton_direction(self.problem, at[None])[0], towards_zero(gap, along_hull)]

        project, steps = self.region.project, self.options.local_steps
        return local_search(
            self._evaluate, directions, project, x, value, steps, 1e-9 * self.tolerance
        )

    def _tunnel(self, centre: Array, reason: str) -> None:
        tunnel = Modification(centre.copy(), self.options.eps_t, self.options.rho_t, reason=reason)
        self.tunneling = self.tunneling.added(tunnel)
        self._rank()

    def _snapshot(
        self, phase: Literal["start", "generation", "refinement"], lines: tuple[str, ...]
    ) -> Generation:
        nobody = self.members[:0]
        return Generation(
            x=self.best,
            value=self.lowest,
            phase=phase,
            members=self.members.copy(),
            ids=self.ids.copy(),
            log_fitness=self.fitness.copy(),
            newcomers=self.newcomers.copy(),
            centre=self.polytope.centre,
            children=nobody,
            parents=np.stack([nobody, nobody], axis=1),
            survivors=nobody,
            replaced=nobody,
            lines=lines,
            modifications=self.tunneling.modifications,
            gap_evaluations=self.evaluations,
        )
