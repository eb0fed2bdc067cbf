"""Why Lemke's path or the central path did not lead to a solution."""

from collections.abc import Sequence

from vipcore.analysis.diagnosis.base import Diagnosis
from vipcore.result import Result
from vipcore.solvers import central_path, lemke
from vipcore.solvers.base import Stop
from vipcore.verification.verify import Solution
from vipcore.wording import count, number, point

_SEARCH = "auto, which needs no monotone F", {"solver": "auto"}


def secondary_ray(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """Lemke's method ended in a ray that rules out no solution."""
    ending = result.outcome.details
    if not isinstance(ending, lemke.Ending) or ending.ray_proves != "nothing":
        return None
    exists = f" There is one, at {point(known[0].x)}." if known else ""
    return Diagnosis(
        "The ray proves nothing",
        f"After {count(len(result.steps) - 2, 'pivot')} no variable blocks the entering one. For "
        f"this M, which is not copositive-plus, that does not rule out a solution.{exists}",
        *_SEARCH,
    )


def broken_path(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """The central path ran off to infinity, or could not be followed."""
    ending, last = result.outcome.details, result.steps[-1]
    if result.solutions or not isinstance(ending, central_path.Ending) or ending.path == "reached":
        return None
    assert isinstance(last, central_path.PathStep)
    turned = "It had turned back in μ, as F is not monotone. " * bool(ending.turns)
    evidence = f"{turned}At μ = {number(last.mu)} it was at {point(last.x)}."
    if ending.path == "lost":
        return Diagnosis(
            "The path breaks off", f"{evidence} F is not smooth enough there.", *_SEARCH
        )
    title = "The path runs off to infinity"
    if ending.is_anchored:
        return Diagnosis(
            title, f"{evidence} Either F is not monotone, or there is no solution.", *_SEARCH
        )
    return Diagnosis(title, f"{evidence} No wall holds it in.", "an anchor", {"anchored": True})


def slow_fall(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """The steps ran out because μ falls too gently."""
    solver = result.solver
    assert isinstance(solver, central_path.CentralPath)
    if result.solutions or result.outcome.stop is not Stop.BUDGET or solver.sigma <= 0.5:
        return None
    evidence = f"With σ = {number(solver.sigma)}, each round takes x only a little along the path."
    return Diagnosis("μ falls too slowly", evidence, "σ = 0.25", {"sigma": 0.25})
