"""The parameters of HEA, with the defaults of Table 3.1."""

from dataclasses import dataclass

from vipcore.options import Options, option


@dataclass(frozen=True, kw_only=True)
class HybridOptions(Options):
    update_rule: int = option(
        1,
        "rule",
        "Who survives: 1 compares distances between members, 2 keeps them ε_D apart.",
        1,
        2,
    )
    population: int | None = option(
        None, "M", "Members of the population.", 2, 100, auto="min(2n + 4, 20)"
    )
    tunnels: str = option(
        "fixed",
        "tunnels",
        "Whether tunnels use ε_t and ρ_t, or take their own from a probe of the basin.",
        choices=("fixed", "adaptive"),
    )
    eps_t: float = option(0.1, "ε_t", "A tunnel multiplies its centre by exp(1/ε_t).", 1e-3, 100.0)
    rho_t: float = option(2.0, "ρ_t", "Radius of a tunnel.", 1e-12, 1e12)
    alpha_h: float = option(1.0, "α_h", "Height of the hump on a solution.", 1e-12, 1e12)
    rho_h: float = option(
        0.3, "ρ_h", "Radius of a hump. It hides every other solution this near.", 1e-12, 1e12
    )
    eps_d: float | None = option(
        None, "ε_D", "The distance that update rule 2 keeps.", 0.0, 1e12, auto="n/5"
    )
    local_points: int = option(2, "l_N", "How many of the best members get a local search.", 0, 100)
    local_steps: int | None = option(
        None, "l_s", "Most steps in one local search.", 0, 200, auto="min(2n, 30)"
    )
    patience: int = option(3, "N̄", "Generations over which progress is measured.", 1, 100)
    eta: float = option(1e-3, "η", "Relative progress below which the search is stuck.", 0.0, 1.0)
    tolerance: float = option(
        1e-6, "ε", "A member with a merit value this small is refined and verified.", 0.0, 1.0
    )
    max_solutions: int = option(20, "N_gmax", "Stop with this many solutions (S2).", 1, 500)
    max_ineffective: int = option(
        10,
        "N_max",
        "Stop after this many modifications in a row with no new solution (S3).",
        1,
        500,
    )
    mutation: float = option(
        0.2,
        "p_m",
        "Chance that a pair's children are mutants, moved towards Π(x - F(x)).",
        0.0,
        1.0,
    )
    multipoint: float = option(
        0.3, "p_x", "Chance that a crossover is multi-point rather than residual-guided.", 0.0, 1.0
    )
    tau: float = option(2.0, "τ", "The basin probe multiplies its radius by this.", 1.1, 10.0)
    probes: int | None = option(
        None, "r", "Directions that the basin probe tries at each radius.", 1, 200, auto="2n"
    )

    def size(self, n: int) -> int:
        return self.population or min(2 * n + 4, 20)

    def search_length(self, n: int) -> int:
        return min(2 * n, 30) if self.local_steps is None else self.local_steps

    def spacing(self, n: int) -> float:
        return n / 5 if self.eps_d is None else self.eps_d
