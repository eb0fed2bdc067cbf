"""Algorithm 3.5.1 of Majig (2009), step for step."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vipcore.arrays import Array
from vipcore.solvers.base import NEARBY, Run
from vipcore.solvers.hea.breeding import breed
from vipcore.solvers.hea.options import HybridOptions
from vipcore.solvers.hea.population import Population, Rule
from vipcore.solvers.hea.records import Criterion, HEAStep, Kind, Phase, Search
from vipcore.solvers.hea.space import Space
from vipcore.solvers.hea.tunnels import Tunnels
from vipcore.solvers.hea.update import rule_1, rule_2
from vipcore.solvers.stall import StallTest

_RECORDED_NUMBERS = 1_000_000  # coordinates of children that one run keeps
# The lines of the loop that each phase runs.
_LINES: dict[str, tuple[str, ...]] = {
    "start": ("start",),
    "generation": ("breed", "select"),
    "intensification": ("search",),
    "refinement": ("stop",),
}


class HybridSearch:
    """One run of HEA. The methods' docstrings name the steps of the published algorithm."""

    def __init__(self, options: HybridOptions, run: Run) -> None:
        """Step 1: draws the first population."""
        self.options, self.run, self.n = options, run, run.problem.n
        self.space = Space(run)
        self.population = Population(self.space, options.size(self.n), run.rng)
        self.rule: Rule = rule_1
        if options.update_rule == 2:
            self.rule = partial(rule_2, spacing=options.spacing(self.n))
        self.tunnels = Tunnels(options, run, self.space, self.population.merits)
        self.stall = StallTest(options.patience, options.eta)
        self.generation = self.recorded = 0

    def steps(self) -> Iterator[HEAStep]:
        """Goes on for ever: the caller stops when `tunnels.criterion` says so (Step 7)."""
        yield self._snapshot("start")
        yield from self._collect_solutions()
        while True:
            yield self._evolve()
            yield from self._collect_solutions()
            if self._is_stuck() and self.options.local_points:
                yield from self._intensify()
            if self._is_stuck():  # Step 6
                yield from self._modify("semi-local", self.population.points[0])
            self.stall.after_generation(self.population.fitness[0])

    def final_refinement(self, criterion: Criterion) -> HEAStep:
        """Solutions were refined as they were found, so this is for the best point left."""
        if criterion == "S2":
            return self._snapshot("refinement", criterion=criterion)
        z, value = self.population.points[0].copy(), float(self.population.merits[0])
        if not self.run.solutions:
            z, value = self.space.best, self.space.lowest
        x = self.space.refine(z)
        refined = self.space.from_x(x[None])
        # A pole hides no other solution, so with exact tunnels the point is always worth a check.
        if self.tunnels.is_exact or not self.tunnels.hides(refined, np.zeros(1))[0]:
            self.run.submit(x[None], NEARBY)
        search = Search(np.vstack([z, refined]), value, float(self.space.values(refined)[0]))
        return self._snapshot("refinement", searches=(search,), criterion=criterion)

    def _evolve(self) -> HEAStep:
        """Steps 2 to 4: one generation."""
        population = self.population
        residuals = self.space.residuals(population.points, population.F)
        children, parents, operators = breed(
            population.points, residuals, self.options, self.run.rng
        )
        brood = None
        if len(children):
            brood = population.update(self.space.confine(children), parents, operators, self.rule)
        self.generation += 1
        self.stall.after_selection(population.fitness[0])
        self.recorded += children.size
        kept = brood if self.recorded <= _RECORDED_NUMBERS else None
        return self._snapshot("generation", children=len(children), brood=kept)

    def _is_stuck(self) -> bool:
        return self.stall.is_stalled(self.population.fitness[0])

    def _intensify(self) -> Iterator[HEAStep]:
        """Step 5: local searches from the best members, and a tunnel at each dead end."""
        population, searches = self.population, []
        stalled = self.stall.earlier or 0.0, float(population.fitness[0])
        best = slice(min(self.options.local_points, np.isfinite(population.merits).sum()))
        ids, starts, values, fitnesses = (
            column[best].copy()
            for column in (population.ids, population.points, population.merits, population.fitness)
        )
        steps = self.options.search_length(self.n)
        descents = self.space.descend(
            starts, values, steps, self.tunnels.tolerance, population.tunneling
        )
        for member, fitness, search in zip(ids, fitnesses, descents, strict=True):
            after = population.tunneling.log_fitness(search.path[-1:], np.array([search.after]))
            if len(search.path) > 1 and after[0] > fitness:
                search = replace(search, unpromising=True)
            elif len(search.path) > 1:
                population.move(member, search.path[-1])
            searches.append(search)
        yield self._snapshot("intensification", searches=tuple(searches), stalled=stalled)
        yield from self._collect_solutions()
        for search in searches:
            if search.unpromising:
                yield from self._modify("unpromising", search.path[0])

    def _collect_solutions(self) -> Iterator[HEAStep]:
        """Refines and verifies each member that has f <= ε and lies outside every hump."""
        population, tunnels = self.population, self.tunnels
        while (small := population.merits <= tunnels.tolerance).any():
            rows = np.flatnonzero(small & ~tunnels.hides(population.points, population.merits))
            if not len(rows):
                return
            kind, centre = tunnels.judge(population.points[rows[0]].copy())
            if kind == "solution":
                population.move(population.ids[rows[0]], centre)
            yield from self._modify(kind, centre)

    def _modify(self, kind: Kind, centre: Array) -> Iterator[HEAStep]:
        """Adds a tunnel to the fitness, and a hump where the merit function is zero."""
        for raising in self.tunnels.raise_at(kind, centre):
            self.population.modify(self.tunnels.tunneling)
            self.stall.restart()
            yield self._snapshot(raising.phase, **raising._asdict())

    def _snapshot(self, phase: Phase, lines: tuple[str, ...] = (), **particulars: Any) -> HEAStep:
        population = self.population
        newcomers, population.newcomers = population.newcomers, np.zeros_like(population.newcomers)
        return HEAStep(
            x=self.space.to_x(self.space.best[None])[0],
            value=self.space.lowest,
            lines=lines or _LINES[phase],
            phase=phase,
            generation=self.generation,
            members=population.points.copy(),
            ids=population.ids,
            merits=population.merits.copy(),
            log_fitness=population.fitness,
            newcomers=newcomers,
            modifications=population.tunneling.modifications,
            solutions=len(self.run.solutions),
            ineffective=self.tunnels.ineffective,
            **particulars,
        )
