"""The population, ranked by the current fitness."""

from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from vipcore.arrays import Array
from vipcore.merits.tunneling import Tunneling
from vipcore.solvers.hea.breeding import Diversification
from vipcore.solvers.hea.records import Brood
from vipcore.solvers.hea.space import Space
from vipcore.solvers.hea.update import Point, Verdict

Rule = Callable[[Point, float, list[Point], list[float]], Verdict]
_REDRAWS = 10


class Population:
    """A row a member, best first. `merits` is f and `fitness` is ln f_c."""

    fitness: Array

    def __init__(self, space: Space, size: int, rng: np.random.Generator) -> None:
        self.space, self.tunneling = space, Tunneling()
        self.diversification = Diversification(*space.window, rng)
        self.ids, self.newcomers = np.arange(size), np.zeros(size, dtype=bool)
        self.points, self.merits, self.F = self._fresh(size)
        for _ in range(_REDRAWS):
            if (undefined := np.isinf(self.merits)).any():
                again = self._fresh(int(undefined.sum()))
                self.points[undefined], self.merits[undefined], self.F[undefined] = again
        self._rank()
        if np.isinf(self.merits[0]):
            self.move(self.ids[0], space.from_x(space.problem.start[None])[0])

    def move(self, member: int, point: Array) -> None:
        """Puts the member with this id at a point."""
        row = self.ids == member
        self.points[row] = point
        self.merits[row], self.F[row] = self.space.evaluate(point[None])
        self._rank()

    def modify(self, tunneling: Tunneling) -> None:
        """Ranks the members again, by a fitness with more humps or tunnels."""
        self.tunneling = tunneling
        self._rank()

    def update(self, children: Array, parents: Array, operators: Array, rule: Rule) -> Brood:
        """Step 4. Every point has a row in one pool, and `ranked` lists the members' rows."""
        size = len(self.ids)
        pool = [(self.points, self.merits, self.F), (children, *self.space.evaluate(children))]
        points = [*self.points.tolist(), *children.tolist()]
        fitness = [*self.fitness.tolist(), *self.tunneling.log_fitness(*pool[1][:2]).tolist()]
        ranked, members, values = list(range(size)), points[:size], fitness[:size]
        ids = dict(enumerate(self.ids.tolist()))
        clauses, rivals, changes = [], [], {}
        for child in range(size, size + len(children)):
            clause, leaving, rival = rule(points[child], fitness[child], members, values)
            clauses.append(clause)
            rivals.append(ranked[rival] if rival >= 0 else -1)
            if not leaving:
                continue
            fresh = list(range(len(points), len(points) + len(leaving) - 1))
            if fresh:
                pool.append(self._fresh(len(fresh)))
                points += pool[-1][0].tolist()
                fitness += self.tunneling.log_fitness(*pool[-1][:2]).tolist()
            left = [ranked[rank] for rank in leaving]
            for rank in reversed(leaving):
                del ranked[rank], members[rank], values[rank]
            for row, replaced in zip([child, *fresh], left, strict=True):
                rank, ids[row] = bisect_right(values, fitness[row]), ids[replaced]
                ranked.insert(rank, row)
                members.insert(rank, points[row])
                values.insert(rank, fitness[row])
            changes[child - size] = left, fresh
        everyone, merits, F = map(np.concatenate, zip(*pool, strict=True))
        self.points, self.merits, self.F = everyone[ranked], merits[ranked], F[ranked]
        self.ids = np.array([ids[row] for row in ranked])
        self.fitness, self.newcomers = np.array(values), np.array(ranked) >= size
        verdicts = np.array(clauses, np.uint8), np.array(rivals, np.int32)
        lineage = parents.astype(np.uint8), operators
        return Brood(everyone, np.array(fitness), size, *lineage, *verdicts, changes)

    def _fresh(self, count: int) -> tuple[Array, Array, Array]:
        points = self.space.confine(self.diversification.draw(count))
        return points, *self.space.evaluate(points)

    def _rank(self) -> None:
        fitness = self.tunneling.log_fitness(self.points, self.merits)
        order = np.argsort(fitness, kind="stable")
        self.points, self.merits, self.F = self.points[order], self.merits[order], self.F[order]
        self.ids, self.newcomers = self.ids[order], self.newcomers[order]
        self.fitness = fitness[order]
