"""Why a projection method did not come to rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from vipcore.analysis.diagnosis.base import Diagnosis, round_down
from vipcore.analysis.step_size import Linearised, NoLinearisation
from vipcore.arrays import row_dot, row_norm
from vipcore.result import Result
from vipcore.solvers.base import Stop
from vipcore.solvers.projection import Projection, ProjectionStep
from vipcore.verification.verify import Solution
from vipcore.wording import number, point

_RECENT = 100  # steps
_SIDEWAYS = 0.3  # a smaller cosine between a move and the change in F means that F turns
_CREEPING = 0.02  # τL
_MOST_LINEARISED = 50  # variables


@dataclass(frozen=True)
class _Secants:
    """How F changed along the steps of a run that found nothing."""

    length: float  # τ
    slope: float  # the largest ‖ΔF‖ / ‖Δx‖, which no Lipschitz constant is below
    cosine: float  # of the usual angle between Δx and ΔF
    move: float  # the last ‖Δx‖
    settles: bool  # the moves are shrinking


def circling(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """F turns the points round a solution, as it does when it is not strongly monotone."""
    seen = _secants(result)
    if not seen or abs(seen.cosine) >= _SIDEWAYS or seen.length * seen.slope < _CREEPING:
        return None
    step = round_down(0.7 / seen.slope)
    return Diagnosis(
        "The points circle",
        f"F changes at {np.degrees(np.arccos(seen.cosine)):.0f}° to each move, so it turns x "
        f"round and hardly draws it in: the last move was still {number(seen.move)} long.",
        "the extragradient method",
        {"solver": "extragradient", "step": step},
    )


def long_step(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """The step is longer than the slopes of F along the path allow."""
    if not (seen := _secants(result)) or seen.settles:
        return None
    # Extragradient converges for τ < 1/L, and projection for τ < 2μ/L², where μ = L cos.
    if cast(Projection, result.solver).looks_ahead:
        limit = 1 / seen.slope
    elif seen.cosine >= _SIDEWAYS:
        limit = 2 * seen.cosine / seen.slope
    else:
        return None
    if seen.length < 0.99 * limit:
        return None
    shorter = round_down(min(limit, seen.length) / 1.9)
    return Diagnosis(
        "The step is too long",
        f"F has slopes of {number(seen.slope)} along the path, which allow a step below "
        f"{number(limit)}. With τ = {number(seen.length)} each move overshoots, and the last was "
        f"{number(seen.move)} long.",
        f"τ = {number(shorter)}",
        {"step": shorter},
    )


def short_step(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """The run used up its steps while moving far less than the slopes of F allow."""
    seen = _secants(result)
    if not seen or result.outcome.stop is not Stop.BUDGET or seen.length * seen.slope >= _CREEPING:
        return None
    longer = round_down(0.5 / seen.slope)
    return Diagnosis(
        "The step is too short",
        f"With τ = {number(seen.length)}, x creeps by {number(seen.move)} a step, though F has "
        f"slopes of only {number(seen.slope)} along the path.",
        f"τ = {number(longer)}",
        {"step": longer},
    )


def unstable_step(result: Result, known: Sequence[Solution]) -> list[Diagnosis]:
    """The eigenvalues of the linearised step show that another step size is far better."""
    if result.solutions or not known or result.problem.n > _MOST_LINEARISED:
        return []
    try:
        found = Linearised(result, known)
    except NoLinearisation:
        return []
    if not (found.curve and found.curve.best and found.step and found.option):
        return []
    best, limit, name = found.curve.best, found.curve.limit, found.option
    if found.step < best / 5:
        title, verdict = "The step is too short", f"and {number(best)} would be best"
    elif limit and found.step > 0.9 * limit:
        title, verdict = "The step is too long", f"and the limit of stability is {number(limit)}"
    else:
        return []
    evidence = (
        f"Near the solution {point(found.solution.x, 3)}, {name} = {number(found.step)} multiplies "
        f"the error by {number(found.rate, 5)} a step, {verdict}."
    )
    steps = (float(f"{share * best:.2g}") for share in (0.95, 0.5, 0.2))
    return [Diagnosis(title, evidence, f"{name} = {number(t)}", {name: t}) for t in steps]


def _secants(result: Result) -> _Secants | None:
    stop, moves = result.outcome.stop, cast(list[ProjectionStep], result.steps[1:])
    if result.solutions or stop not in (Stop.BUDGET, Stop.DIVERGED) or not moves:
        return None
    length = moves[0].length
    # Far out, a run that diverges meets slopes that a shorter step would never see.
    moves = moves[:1] if stop is Stop.DIVERGED else moves[-_RECENT:]
    origins = np.array([move.origin for move in moves])
    targets, _, landings, F = map(np.array, zip(*(m.strides[0] for m in moves), strict=True))
    strides, changes = landings - origins, F - (origins - targets) / length
    sizes, rises = row_norm(strides), row_norm(changes)
    usable = (sizes > 1e-7 * row_norm(origins)) & (rises > 1e-8 * row_norm(F))
    if not (usable := usable & np.isfinite(sizes + rises)).any():
        return None
    cosines = (row_dot(strides, changes) / (sizes * rises))[usable]
    half = len(sizes) // 2
    return _Secants(
        length,
        float((rises / sizes)[usable].max()),
        float(np.clip(np.median(cosines), -1, 1)),
        float(row_norm(result.steps[-1].x - result.steps[-2].x)),
        bool(half and sizes[half:].max() < 0.5 * sizes[:half].max()),
    )
