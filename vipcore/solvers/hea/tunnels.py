"""What HEA, annealing and tabu search share: recording solutions, and raising searched places."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.merits.tunneling import Modification, Tunneling, pole_at
from vipcore.solvers.base import NEARBY, Run
from vipcore.solvers.hea.basin import probe_basin, tunnel_parameters
from vipcore.solvers.hea.options import TunnelOptions
from vipcore.solvers.hea.records import Criterion, Kind, Search
from vipcore.solvers.hea.space import Space

_DEPARTURE = (0.003, 0.1)  # how far from a new pole searches begin, as shares of the window
_MOST_DEPARTURES, _DEPARTURE_STEPS = 20, 12
_REASONS: dict[Kind, str] = {
    "solution": "a solution was found here",
    "false alarm": "the merit function is tiny here, but this is no new solution",
    "unpromising": "a local search from here led back into an earlier hump or tunnel",
    "semi-local": "the search stopped improving here",
}


class Raising(NamedTuple):
    """A modification of some kind was placed, or else searches left a new pole."""

    lines: tuple[str, ...]  # of the method's loop
    kind: Kind | None = None
    basin: float | None = None
    searches: tuple[Search, ...] = ()

    @property
    def phase(self) -> Literal["modification", "departure"]:
        return "modification" if self.kind else "departure"


class Tunnels:
    """The humps and tunnels of one run, and its count of failures.

    Args:
        options: Their kind and size, and the stopping rules.
        run: Verifies and records the solutions.
        space: Where the search moves.
        merits: θ at the first points, which shows its scale.
    """

    def __init__(self, options: TunnelOptions, run: Run, space: Space, merits: Array) -> None:
        self.options, self.run, self.space = options, run, space
        self.tolerance = _scaled_tolerance(options.tolerance, merits)
        self.is_exact = options.tunnels == "exact"
        self.tunneling = Tunneling()
        self.ineffective = 0  # modifications since the last new solution
        self._on_zeros: list[Modification] = []

    def criterion(self) -> Criterion | None:
        """The stopping rule that holds, if any."""
        if len(self.run.solutions) >= self.options.max_solutions:
            return "S2"
        if self.ineffective >= self.options.max_ineffective:
            return "S3"
        return "S1" if self.run.spent else None

    def hides(self, points: Array, merits: Array) -> Array:
        """Whether a zero that was met earlier accounts for a small θ at each point."""
        hidden = np.zeros(len(points), dtype=bool)
        for each in self._on_zeros:
            if self.is_exact:
                hidden |= Tunneling([each]).log_fitness(points, merits) > np.log(self.tolerance)
            else:
                hidden |= row_norm(points - each.centre) < each.rho_h
        return hidden

    def judge(self, z: Array) -> tuple[Kind, Array]:
        """Refines and verifies a point with θ ≤ ε. Gives what it is, and the place to raise."""
        run, known = self.run, len(self.run.solutions)
        run.submit(self.space.refine(z)[None], NEARBY)
        if len(run.solutions) == known:
            return "false alarm", z
        return "solution", self.space.from_x(run.solutions[-1].x[None])[0]

    def raise_at(self, kind: Kind, centre: Array) -> Iterator[Raising]:
        """Raises this place. Beside an exact tunnel on a new solution, it looks for neighbours.

        That is the tunneling phase of Levy and Montalvo (1985): local searches begin close to the
        pole, which drives them away. Each new solution that they reach is treated likewise.
        """
        reached: list[Search] = []
        while True:
            basin = self._place(kind, centre)
            has_hump = self.tunneling.modifications[-1].rho_h > 0
            yield Raising(("hump",) * has_hump + ("tunnel",), kind, basin)
            if self.is_exact and kind == "solution":
                searches = self._leave(centre)
                yield Raising(("leave",), searches=searches)
                reached += searches
            reached = [s for s in reached if self.is_new_zero(s.path[-1], s.after)]
            if not reached:
                return
            kind, centre = self.judge(reached.pop(0).path[-1])

    def is_new_zero(self, z: Array, merit: float) -> bool:
        """Whether θ ≤ ε at a point, and no earlier zero accounts for that."""
        return merit <= self.tolerance and not self.hides(z[None], np.array([merit]))[0]

    def _leave(self, centre: Array) -> tuple[Search, ...]:
        space, count = self.space, min(4 * len(centre), _MOST_DEPARTURES)
        ways = self.run.rng.standard_normal((count, len(centre)))
        ways *= (np.geomspace(*_DEPARTURE, count) / row_norm(ways))[:, None]
        starts = space.confine(centre + ways * space.problem.widths)
        values = space.values(starts)
        usable = np.isfinite(self.tunneling.log_fitness(starts, values)) | (values == 0)
        return tuple(
            space.descend(
                starts[usable], values[usable], _DEPARTURE_STEPS, self.tolerance, self.tunneling
            )
        )

    def _place(self, kind: Kind, centre: Array) -> float | None:
        """Adds the modification, and gives the radius of its basin if that was probed."""
        options, space, centre, basin = self.options, self.space, centre.copy(), None
        is_zero = kind in ("solution", "false alarm")
        if self.is_exact:
            placed = pole_at(
                centre, space.problem.widths, space.confine, space.values if is_zero else None
            )
        else:
            eps_t, rho_t = options.eps_t, options.rho_t
            if options.tunnels == "adaptive":
                rays = options.probes or 2 * len(centre)
                basin, rise = probe_basin(space, centre, options.tau, rays, self.run.rng)
                eps_t, rho_t = tunnel_parameters(basin, rise)
            placed = Modification(centre, eps_t, rho_t, options.alpha_h, options.rho_h * is_zero)
        self._on_zeros += [placed] * is_zero
        self.ineffective = 0 if kind == "solution" else self.ineffective + 1
        self.tunneling = self.tunneling.added(replace(placed, reason=_REASONS[kind]))
        return basin


def _scaled_tolerance(tolerance: float, merits: Array) -> float:
    """ε, unless the first population shows that it is met everywhere or lost in rounding."""
    finite = merits[np.isfinite(merits)]
    if not len(finite):
        return tolerance
    return float(np.clip(tolerance, 1e-12 * finite.min(), 1e-3 * np.median(finite)))
