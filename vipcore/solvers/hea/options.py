"""The parameters of HEA, with the defaults of Table 3.1."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from vipcore.merits.tunneling import tunnel_flatness
from vipcore.options import Option, Options, Slider, option


def tunnel_kind(default: str) -> Any:
    """Declares a solver's option `tunnels`."""
    return option(
        default,
        "tunnels",
        "Fixed ones have the given radius and strength, and adaptive ones are fitted to their "
        "basins. An exact one, our own answer to a question of the thesis, is a pole: it has no "
        "radius, needs no hump and hides no solution.",
        choices=("fixed", "adaptive", "exact"),
        words="Kind of tunnels",
        group="Humps and tunnels",
    )


def failures_allowed(default: int) -> Any:
    """Declares a solver's option `max_ineffective`."""
    return option(
        default,
        "N_{max}",
        "Stop after this many tunnels in a row with no new solution.",
        1,
        500,
        words="Failures allowed",
        group="Stopping",
        slider=Slider(1, 30),
    )


@dataclass(frozen=True, kw_only=True)
class TunnelOptions(Options):
    """The options of the humps and tunnels, and the stopping rules that go with them."""

    tunnels: str = tunnel_kind("fixed")
    eps_t: float = tunnel_flatness("Humps and tunnels")
    rho_t: float = option(
        2.0,
        "ρ_t",
        "Radius of a tunnel.",
        1e-12,
        1e12,
        words="Tunnel radius",
        group="Humps and tunnels",
        slider=Slider(0.01, 1.0, log=True),
        length="ball",
    )
    alpha_h: float = option(
        1.0,
        "α_h",
        "Height of the hump on a solution.",
        1e-12,
        1e12,
        words="Hump height",
        group="Humps and tunnels",
    )
    rho_h: float = option(
        0.3,
        "ρ_h",
        "Radius of a hump. It hides every other solution this near.",
        1e-12,
        1e12,
        words="Hump radius",
        group="Humps and tunnels",
        slider=Slider(0.005, 0.5, log=True),
        length="ball",
    )
    tolerance: float = option(
        1e-6,
        "ε",
        "A member with a merit value this small is refined and verified.",
        0.0,
        1.0,
        words="Tolerance for θ",
        group="Stopping",
    )
    max_solutions: int = option(
        20,
        "N_{gmax}",
        "Stop with this many solutions.",
        1,
        500,
        words="Most solutions",
        group="Stopping",
    )
    max_ineffective: int = failures_allowed(10)
    tau: float = option(
        2.0,
        "τ",
        "The probe that measures a basin for a fitted tunnel multiplies its radius by this.",
        1.1,
        10.0,
        words="Growth of the probe",
        group="Humps and tunnels",
    )
    probes: int | None = option(
        None,
        "r",
        "How many directions that probe tries at each radius.",
        1,
        200,
        auto="2n",
        words="Directions of the probe",
        group="Humps and tunnels",
    )

    @classmethod
    def declared_with(cls, values: Mapping[str, Any]) -> Mapping[str, Option]:
        """Exact tunnels have no radii, so those lose their sliders."""
        declared = dict(cls.declared())
        if values.get("tunnels", cls.tunnels) == "exact":
            declared |= {name: replace(declared[name], slider=None) for name in ("rho_t", "rho_h")}
        return declared


@dataclass(frozen=True, kw_only=True)
class PopulationOptions(Options):
    """The options of the population, its children and its local searches."""

    update_rule: int = option(
        1,
        "rule",
        "Who survives: 1 compares the distances between members, and 2 keeps them a fixed "
        "distance apart.",
        1,
        2,
        words="Update rule",
        group="Population",
    )
    population: int | None = option(
        None,
        "M",
        "Members of the population.",
        2,
        100,
        auto="min(2n + 4, 20)",
        words="Members",
        group="Population",
        slider=Slider(3, 30),
    )
    eps_d: float | None = option(
        None,
        "ε_D",
        "The distance that the second update rule keeps between members.",
        0.0,
        1e12,
        auto="n/5",
        words="Spacing of members",
        group="Population",
        length="ball",
    )
    local_points: int = option(
        2,
        "l_N",
        "How many of the best members get a local search.",
        0,
        100,
        words="Members that search",
        group="Local search",
    )
    local_steps: int | None = option(
        None,
        "l_s",
        "Most steps in one local search.",
        0,
        200,
        auto="min(2n, 30)",
        words="Steps in a search",
        group="Local search",
    )
    patience: int = option(
        3,
        "N̄",
        "A stall counts from one generation fewer than this after the fitness last changed.",
        1,
        100,
        words="Patience",
        group="Local search",
    )
    eta: float = option(
        1e-3,
        "η",
        "Relative progress below which the search is stuck.",
        0.0,
        1.0,
        words="Least progress",
        group="Local search",
    )
    mutation: float = option(
        0.2,
        "p_m",
        "Chance that a pair's children are mutants, moved towards Π(x − F(x)).",
        0.0,
        1.0,
        words="Chance of mutation",
        group="Children",
    )
    multipoint: float = option(
        0.3,
        "p_x",
        "Chance that parents swap coordinates, in place of the crossover guided by residuals.",
        0.0,
        1.0,
        words="Chance of swapping",
        group="Children",
    )

    def size(self, n: int) -> int:
        """The number of members, in n variables."""
        return self.population or min(2 * n + 4, 20)

    def search_length(self, n: int) -> int:
        """The most steps in one local search, in n variables."""
        return min(2 * n, 30) if self.local_steps is None else self.local_steps

    def spacing(self, n: int) -> float:
        """The distance that the second update rule keeps, in n variables."""
        return n / 5 if self.eps_d is None else self.eps_d


@dataclass(frozen=True, kw_only=True)
class HybridOptions(TunnelOptions, PopulationOptions):
    """The options of `hea`."""
