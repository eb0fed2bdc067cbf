"""The options of the restricted-step Josephy-Newton method."""

import math
from dataclasses import dataclass

from vipcore.options import Options, Slider, option
from vipcore.sets.base import FeasibleSet
from vipcore.sets.convex import ConvexSet
from vipcore.solvers.base import most_steps


@dataclass(frozen=True, kw_only=True)
class NewtonOptions(Options):
    """The defaults are those of Section 4.4 of Majig (2009)."""

    subsolver: str = option(
        "exact",
        "sub-solver",
        "How the linearised problem is solved: by pivoting, or by the evolutionary algorithm.",
        choices=("exact", "ea"),
        words="Sub-solver",
        group="Linearised problem",
    )
    linearise_set: bool = option(
        False,
        "tangents",
        "Replace each curved constraint by its tangent at x, so that x may leave S. The thesis "
        "only proposes this; the details are ours.",
        words="Linearise S too",
        group="Linearised problem",
    )
    delta_max: float | None = option(
        None,
        "δ_{max}",
        "Largest radius of the box, and the first.",
        1e-12,
        1e13,
        auto="10 × the smallest",
        words="Largest box",
        group="Box",
        slider=Slider(0.01, 1.0, log=True),
        length="box",
    )
    delta_min: float | None = option(
        None,
        "δ_{min}",
        "Smallest radius of the box.",
        1e-12,
        1e12,
        auto="0.2n",
        words="Smallest box",
        group="Box",
        slider=Slider(0.002, 0.5, log=True),
        length="box",
    )
    sigma: float = option(
        0.5,
        "σ",
        "A full step is taken if it leaves at most this share of θ.",
        1e-6,
        0.999999,
        words="Share of θ left",
        group="Full step",
        slider=Slider(0.05, 0.95),
    )
    beta: float = option(
        0.5,
        "β",
        "A line search multiplies the step by this.",
        0.01,
        0.99,
        words="Shortening factor",
        group="Line search",
    )
    gamma: float = option(
        0.49,
        "γ",
        "Share of the predicted decrease that a step must reach.",
        1e-9,
        0.999,
        words="Decrease demanded",
        group="Line search",
    )
    rho: float = option(
        0.5,
        "ρ",
        "A direction d is steep enough if ∇θ·d ≤ −ρ‖d‖ᵖ.",
        1e-12,
        1e6,
        words="Steepness demanded",
        group="Line search",
    )
    p: float = option(
        2.1,
        "p",
        "The power of ‖d‖ in the test of steepness.",
        1.001,
        10.0,
        words="Power in that test",
        group="Line search",
    )
    i_min: int = option(
        -10,
        "i_{min}",
        "A line search may lengthen the step up to β to this power; 0 keeps it in the box.",
        -50,
        0,
        words="Limit on lengthening",
        group="Line search",
    )
    eps_1: float = option(
        1e-12,
        "ε_1",
        "Stop when θ is this small.",
        0.0,
        1.0,
        words="Tolerance for θ",
        group="Stopping",
    )
    eps_2: float = option(
        1e-6,
        "ε_2",
        "Stop when the projected gradient is this short.",
        0.0,
        1.0,
        words="Tolerance for the gradient",
        group="Stopping",
    )
    max_iterations: int = most_steps(200)
    sub_tolerance: float | None = option(
        None,
        "ε_{EA}",
        "EA stops when its fitness is this small.",
        0.0,
        1.0,
        auto="min(1e-6, θ/100)",
        words="EA's tolerance",
        group="Linearised problem",
    )
    sub_evaluations: int | None = option(
        None,
        "NF_{EA}",
        "EA's budget for one subproblem.",
        1,
        100_000,
        auto="mid(100n, 400n, 400n/θ^¼)",
        words="EA's budget",
        group="Linearised problem",
    )

    def domain(self, region: FeasibleSet) -> FeasibleSet:
        """Where the iterates stay: in S, or only within its linear constraints."""
        return region.outer if self.linearise_set and isinstance(region, ConvexSet) else region

    def radii(self, n: int) -> tuple[float, float]:
        """The smallest and the largest radius of the box, in n variables."""
        smallest = self.delta_min or min(0.2 * n, self.delta_max or math.inf)
        return smallest, self.delta_max or 10 * smallest
