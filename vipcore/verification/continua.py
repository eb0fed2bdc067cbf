"""Tells isolated solutions from those on a continuum, and groups those into continua.

The test is numerical. Newton's method is started at *probes*, points a small distance from the
solution. At an isolated solution it comes back, and on a continuum it ends at a *neighbour*.
"""

from dataclasses import replace
from itertools import compress

import numpy as np
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.spatial.distance import cdist

from vipcore.arrays import Array, row_norm
from vipcore.numerics.scaled_system import ScaledSystem
from vipcore.problem import Problem
from vipcore.verification.isolation import may_have_neighbours
from vipcore.verification.paths import extended, linked, nearest_solutions
from vipcore.verification.tolerances import (
    ACTIVE,
    BETWEEN,
    PROBE_DISTANCES,
    local_units,
)
from vipcore.verification.verify import Solution, solutions_near, verify

_PROBE_PAIRS = 3  # of opposite directions, since a continuum may end at the solution
_LINK_PASSES = 3
_LINK_WORK = 600  # further links in a pass × unknowns²


def on_continuum(system: ScaledSystem, points: Array) -> Array:
    """For each solution, whether there are verified others at two small distances from it."""
    return _confirmed(system.problem, points, _neighbours(system, points))


def _neighbours(system: ScaledSystem, points: Array) -> Array:
    """(m, distances, n): where Newton's method ends from a probe, or NaN if it comes back."""
    n = system.n
    directions = np.random.default_rng(0).standard_normal((_PROBE_PAIRS, n))
    directions /= row_norm(directions)[:, None]
    radii, centres = _radii(system.problem, points)[:, :, None], points[:, None, None]
    probes = centres + radii * np.vstack([directions, -directions])
    z = np.tile(system.lift_solutions(points).T[:, None, None], (1, *probes.shape[1:3], 1))
    z[..., :n] = probes / system.widths
    # Where constraints outnumber variables, the right multipliers depend on the way out.
    region = system.problem.set
    if system.size > n:
        crowded = (region.inequalities(points) > -ACTIVE * system.widths.max()).sum(axis=1)
        crowded = crowded + len(region.d) > n
        if crowded.any():
            z[crowded] = system.lift_solutions(probes[crowded].reshape(-1, n)).T.reshape(
                z[crowded].shape
            )
    ends = nearest_solutions(system, z, 1e-9)[..., :n] * system.widths
    apart = row_norm((ends - centres) / radii)
    apart = np.where(apart < 4, apart, 0.0)
    farthest = np.take_along_axis(ends, apart.argmax(axis=2)[:, :, None, None], axis=2)[:, :, 0]
    farthest[(apart.max(axis=2) < 0.02).any(axis=1)] = np.nan
    return farthest


def _confirmed(problem: Problem, points: Array, neighbours: Array) -> Array:
    """Whether the neighbours are still apart from each point once they are verified.

    Around a multiple root they are not. Nor is a point on the way to the nearer neighbour, if that
    is merely a second root close by.
    """
    between = points + BETWEEN * (neighbours[:, -1] - points)
    tried = np.concatenate([neighbours, between[:, None]], axis=1)
    # Only the point between needs the slow test with many digits, unless another fails without.
    flat = tried.reshape(-1, problem.n)
    checked = solutions_near(problem, flat, np.inf)
    again = [i for i, s in enumerate(checked) if s is None or (i + 1) % tried.shape[1] == 0]
    for i, solution in zip(again, verify(problem, flat[again]), strict=True):
        checked[i] = solution
    reached = np.array([np.full(problem.n, np.nan) if s is None else s.x for s in checked])
    radii = _radii(problem, points)[:, [*range(len(PROBE_DISTANCES)), -1]]
    apart = row_norm((reached.reshape(tried.shape) - points[:, None]) / radii)
    share = apart[:, -1] / apart[:, -2]
    distinct = ((apart[:, :-1] > 0.01) & (apart[:, :-1] < 8)).all(axis=1)
    return np.asarray(distinct & (share > 0.1) & (share < 0.9))


def _radii(problem: Problem, points: Array) -> Array:
    """(m, distances, n): how far the probes are from each point."""
    largest = np.abs(points).max(axis=1, keepdims=True)
    units = np.maximum(np.minimum(problem.widths, 10 * (largest + 1)), local_units(problem, points))
    return PROBE_DISTANCES[:, None] * units[:, None]


class Continua:
    """Verified points that lie on continua, grouped as they arrive.

    Args:
        system: The problem's equations, for the Newton runs that test and link the points.
    """

    def __init__(self, system: ScaledSystem) -> None:
        self.system = system
        self.members: list[Solution] = []
        self._links = np.zeros((0, 0), dtype=int)  # 1 joined, -1 not joined, 0 not tried
        self._neighbour: dict[Solution, Array] = {}
        self._listed: dict[tuple[Solution, ...], Solution] = {}

    @property
    def points(self) -> Array:
        """(m, n): the members' coordinates."""
        return np.array([member.x for member in self.members]).reshape(-1, self.system.n)

    def add(self, solutions: list[Solution]) -> list[Solution]:
        """Takes in those that lie on a continuum, and gives back the others."""
        problem, before = self.system.problem, len(self.members)
        unsure = list(compress(solutions, may_have_neighbours(problem, solutions)))
        if not unsure:
            return solutions
        neighbours = _neighbours(self.system, np.array([solution.x for solution in unsure]))
        candidates = np.flatnonzero(np.isfinite(neighbours).all(axis=(1, 2)))
        if not len(candidates):
            return solutions
        self._link([unsure[i] for i in candidates])
        self._neighbour |= {unsure[i]: neighbours[i, 0] for i in candidates}
        # Verifying neighbours takes time, so it is done for only three members of a new group.
        labels = self._labels()
        new = [group for group in self.groups() if group[0] >= before]
        tested = [i for g in new for i in sorted({g[0], g[len(g) // 2], g[-1]})]
        theirs = neighbours[candidates[np.array(tested, dtype=int) - before]]
        genuine = labels[tested][_confirmed(problem, self.points[tested], theirs)]
        kept = np.flatnonzero(np.isin(labels, [*labels[:before], *genuine]))
        self.members, self._links = [self.members[i] for i in kept], self._links[np.ix_(kept, kept)]
        return [solution for solution in solutions if solution not in self.members]

    def _link(self, members: list[Solution]) -> None:
        """Tries the links of the shortest tree through all points, then others between groups."""
        self.members += members
        self._links = np.pad(self._links, (0, len(members)))
        points = self.points
        distances = 1.0 + cdist(points / self.system.widths, points / self.system.widths)
        further = max(8, _LINK_WORK // self.system.size**2)
        for attempt in range(_LINK_PASSES):
            labels = self._labels()
            open_ = np.triu((self._links == 0) & (labels[:, None] != labels))
            costs = np.where(open_, distances, 0.5 * (self._links > 0))
            tree = minimum_spanning_tree(costs).toarray() > 0
            chosen = open_ & (tree | tree.T)
            if not chosen.any():
                break
            # The shortest links may all cross to a neighbouring continuum, so try longer ones too.
            if attempt:
                chosen |= open_ & (distances <= np.sort(distances[open_])[:further][-1])
            i, j = chosen.nonzero()
            joined = linked(self.system, points[i], points[j])
            self._links[i, j] = self._links[j, i] = np.where(joined, 1, -1)

    def _labels(self) -> Array:
        return connected_components(self._links > 0, directed=False)[1]

    def groups(self) -> list[list[int]]:
        """For each continuum, the places of its points in `members`."""
        if not self.members:
            return []
        labels = self._labels()
        return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]

    def as_solution(self, group: list[int]) -> Solution:
        """The group's most central member, with all its points in order as its `continuum`."""
        members = tuple(self.members[i] for i in group)
        if members not in self._listed:
            with np.errstate(all="ignore"):
                self._listed[members] = self._joined(members)
        return self._listed[members]

    def _joined(self, members: tuple[Solution, ...]) -> Solution:
        if len(members) == 1:  # a second point gives the direction
            (second,) = verify(self.system.problem, self._neighbour[members[0]][None])
            members += (second,) if second else ()
        points = np.array([member.x for member in members])
        centred = (points - points.mean(axis=0)) / self.system.widths
        axis = np.linalg.svd(centred, full_matrices=False)[2][0]
        order = np.argsort(centred @ axis * np.sign(axis[np.argmax(np.abs(axis) > 1e-6)]))
        central = members[int(np.argmin(row_norm(centred)))]
        return replace(central, proved=False, continuum=extended(self.system, points[order]))
