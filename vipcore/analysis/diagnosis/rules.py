"""Why a typed rule failed, as far as the maps that it calls tell."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from vipcore.analysis.diagnosis.base import Diagnosis
from vipcore.result import Result
from vipcore.solvers.base import Stop
from vipcore.solvers.typed import Typed
from vipcore.solvers.typed.maps import Call
from vipcore.verification.verify import Solution
from vipcore.wording import count, number, point

_PROXIMAL = "the proximal point method", {"solver": "typed", "rule": "proximal"}


def undefined_map(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """The rule called F, argmin or the resolvent where that has no value."""
    match None if result.solutions else result.outcome.details:
        case Call("F", (at,)) if not result.problem.set.contains(at[None])[0]:
            return Diagnosis(
                "The rule needs F outside S",
                f"It asked for F at {point(at)}, which lies outside S, and F is undefined there.",
                "the extragradient rule, which stays in S",
                {"solver": "typed", "rule": "extragradient"},
            )
        case Call("argmin", (slope,)):
            evidence = f"S goes on for ever against {point(slope)}, so argmin has no point to give."
            return Diagnosis("S is unbounded", evidence, *_PROXIMAL)
        case Call("R", (centre, length)):
            return Diagnosis(
                "The resolvent was not found",
                f"With the step {point(length)} from {point(centre)}, Newton's method reached no "
                "solution of the inner problem. Only a monotone F makes sure that there is one.",
                "multistart, which needs no monotone F",
                {"solver": "multistart"},
            )
    return None


def slow_towards_vertices(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """A rule that moves towards argmin's points circles or zigzags."""
    if result.solutions or result.outcome.stop not in (Stop.BUDGET, Stop.STATIONARY):
        return None
    if "argmin" not in cast(Typed, result.solver).reading.mentions:
        return None
    slope, basis = result.problem.jacobian(result.steps[-1].x[None])[0], result.problem.set.hull[1]
    slope, steps = basis.T @ slope @ basis, count(len(result.steps) - 1, "step")
    if np.abs(slope - slope.T).max(initial=0) > 1e-9 * np.abs(slope).max(initial=0):
        return Diagnosis(
            "F is no gradient",
            f"Its Jacobian is not symmetric, so there is no objective that the {steps} towards "
            "argmin's points would have to lower.",
            *_PROXIMAL,
        )
    return Diagnosis(
        "The points zigzag",
        f"Each step heads for a far point of S, so x closes in ever more slowly: after {steps}, "
        f"θ is still {number(result.steps[-1].value)}.",
        *_PROXIMAL,
    )
