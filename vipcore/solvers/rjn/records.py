"""What a step of the restricted-step Josephy-Newton method records."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from vipcore.arrays import Array
from vipcore.numerics.inequality import Linearisation
from vipcore.sets.base import FeasibleSet
from vipcore.solvers.base import Step
from vipcore.solvers.ea.evolution import Generation

Rule = Literal["start", "newton", "line search", "gradient", "retreat"]


@dataclass(frozen=True, eq=False)
class Trial:
    """A point at which F and the merit function θ have been evaluated."""

    x: Array
    F: Array
    value: float  # ∞ where F is undefined
    length: float = 1.0  # of the step that led here, as a multiple of the full step


@dataclass(eq=False)
class Subproblem:
    """The linearised problem on the part of S in the box, and the result of solving it."""

    linearisation: Linearisation
    solution: Array | None
    is_monotone: bool
    generations: list[Generation] = field(default_factory=list)  # of EA, if that solved it
    evaluations: int = 0  # of its gap function, by EA
    out_of_budget: bool = False


@dataclass(kw_only=True, eq=False)
class RJNStep(Step):
    """The move from `origin` to x. The first step only shows the start."""

    rule: Rule
    origin: Trial
    radius: float
    next_radius: float
    subproblem: Subproblem | None = None
    full_step: Trial | None = None  # the subproblem's solution
    on_edge: bool = False  # of the box around the origin
    slope: float = np.nan  # ∇θᵀd, the slope of θ along the Newton direction d
    needed_slope: float = np.nan  # −ρ‖d‖^p, which that slope must not exceed
    length: float = 1.0
    rejected: list[Trial] = field(default_factory=list)
    tangents: FeasibleSet | None = None  # the polyhedron that stood in for a curved S
    is_stretched: bool = False  # the box had to grow to reach that polyhedron
