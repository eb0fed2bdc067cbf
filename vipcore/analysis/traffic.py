"""What selfish routing costs: a network's system optimum beside its equilibrium."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array, BatchFunction
from vipcore.numerics.monotone import curvatures, proximal_newton
from vipcore.picture import Network
from vipcore.problem import Problem
from vipcore.sets.base import FeasibleSet
from vipcore.sets.sampling import sample
from vipcore.verification.solution import Solution


@dataclass(frozen=True)
class SystemOptimum:
    """The routing with the least total travel time.

    Args:
        flow: On each link.
        total: Its total travel time.
        tolls: On each link, the time that one more unit costs the others. Under these tolls alone,
            this routing is an equilibrium.
        is_convex: Whether the total was convex at every point tested. If not, there may be better.
        equilibrium_total: The total when each driver chooses, under the present tolls. NaN if no
            equilibrium was found.
    """

    flow: Array
    total: float
    tolls: Array
    is_convex: bool
    equilibrium_total: float

    @property
    def price_of_anarchy(self) -> float:
        return self.equilibrium_total / self.total if self.total > 0 else np.nan


@dataclass(frozen=True)
class _PathCosts:
    """An inequality on the network's S. Differences are far cheaper than its exact Jacobian."""

    set: FeasibleSet
    widths: Array
    evaluate: BatchFunction

    def jacobian(self, points: Array) -> Array:
        step = 1e-7 * self.widths.max()
        beside = [self.evaluate(x + step * np.eye(len(x))).T for x in points]
        return (np.array(beside) - self.evaluate(points)[:, :, None]) / step

    def solution(self, start: Array) -> Array | None:
        x = [start, *proximal_newton(self, start)][-1]
        F = self.evaluate(x[None])
        gap = (F @ (x - self.set.maximise(-F)[0])).item()
        return x if gap <= 1e-7 * (np.abs(F) @ np.abs(x)).item() else None


def system_optimum(problem: Problem, start: Array | None = None) -> SystemOptimum | None:
    """None unless the problem's picture is a network with paths and times, and it is found.

    Args:
        problem: It may itself ask for either optimum.
        start: Where the searches begin, such as a solution of the problem.
    """
    network, region = problem.picture, problem.set
    if not (isinstance(network, Network) and network.paths and network.cost_word):
        return None
    if region.curved or not region.is_bounded or max(network.flow.degrees) > 1:
        return None
    start = problem.start if start is None else start
    uses = network.flow.jacobian(start[None])[0]
    marginal = _PathCosts(region, problem.widths, network.total.derivative)
    felt = _PathCosts(region, problem.widths, lambda x: (network.time(x) + network.toll(x)) @ uses)
    if (best := marginal.solution(start)) is None:
        return None
    selfish = felt.solution(start)
    tested = sample(region, problem.window, 4, np.random.default_rng(0))
    slopes = np.nan_to_num(marginal.jacobian(tested))
    flow = network.flow(best[None])[0]
    return SystemOptimum(
        flow,
        network.total(best[None]).item(),
        _marginal_tolls(flow, uses, np.nan_to_num(network.time.jacobian(best[None])[0])),
        bool(curvatures(slopes, region.hull[1]).min(initial=0) > -1e-5),
        np.nan if selfish is None else network.total(selfish[None]).item(),
    )


def differ_only_in_paths(problem: Problem, solutions: Sequence[Solution]) -> bool:
    """Whether they are one continuum of path flows, with the same link flows all along it."""
    network = problem.picture
    if not (isinstance(network, Network) and network.paths and len(solutions) == 1):
        return False
    if (along := solutions[0].continuum) is None:
        return False
    flows = network.flow(along)
    return bool(np.ptp(flows, axis=0).max() <= 1e-7 * np.abs(flows).max())


def _marginal_tolls(flow: Array, uses: Array, slopes: Array) -> Array:
    """f t′(f) on each link (Pigou), and the least correction where links delay one another."""
    own = flow * (slopes * uses).sum(axis=1) / np.maximum((uses**2).sum(axis=1), 1e-300)
    return own + np.linalg.lstsq(uses.T, flow @ slopes - own @ uses)[0]
