"""Why a step size works or fails: the eigenvalues of the linearised step, and their rate."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from vipcore.analysis.step_size import Linearised, RateCurve
from vipcore.analysis.step_size.rates import NEUTRAL
from vipcore.arrays import Array
from vipcore.wording import count, number, point
from vipview.drawing import Axis, Drawing, Shapes, Words, written
from vipview.scene import Scene

_REACH = 1.5  # of the complex plane, unless an eigenvalue lies further out
_MOST_TRACKS = 30


def step_size_scenes(found: Linearised) -> list[Scene]:
    """The eigenvalues, and for a method with a step size the rate against it. Both are stills."""
    problem = found.result.problem
    scenes = [Scene(problem, "Eigenvalues of one step", drawing=_eigenvalues(found))]
    if found.curve:
        scenes.append(Scene(problem, "Rate against step size", drawing=_rates(found, found.curve)))
    return scenes


def step_size_sentences(found: Linearised) -> list[str]:
    """In plain text: where the step is linearised, the two rates, and which steps converge."""
    free, n = found.dimension, found.result.problem.n
    face = "in a corner of S" if not free else f"on a face of {count(free, 'dimension')}"
    where = f"At the solution {point(found.solution.x)}" + (f", {face}" if free < n else "")
    sentences = [f"{where}, {_prediction(found)}"]
    if seen := found.observed:
        run = "this run" if seen.is_own else "a run from just beside the solution"
        sentences.append(
            f"Predicted rate {rate_text(found.rate)}, observed {rate_text(seen.rate)} over "
            f"{count(seen.steps, 'step')} of {run}."
        )
    if found.curve:
        sentences.append(_choice(found, found.curve))
    return sentences


def rate_text(rate: float) -> str:
    """With figures enough to tell it from 1."""
    gap = abs(rate - 1)
    return (
        "0"
        if rate < 1e-6
        else number(rate, max(3, 1 - math.floor(math.log10(gap))) if gap > NEUTRAL else 3)
    )


def _symbol(found: Linearised) -> str:
    return "τ" if found.option == "step" else str(found.option)


def _prediction(found: Linearised) -> str:
    if not len(found.eigenvalues):
        return "a step from near enough lands exactly on it."
    if found.rate < 1e-6:
        return "every eigenvalue is 0, so the error falls faster than by any fixed factor."
    step = f"a step with {_symbol(found)} = {number(found.step)}" if found.step else "a step"
    if abs(found.rate - 1) <= NEUTRAL:
        return f"{step} has an eigenvalue on the unit circle, so terms of higher order decide."
    if found.rate > 1:
        return f"{step} has an eigenvalue outside the unit circle, so it drives x away."
    steps = count(math.ceil(-1 / math.log10(found.rate)), "step")
    return f"{step} has every eigenvalue inside the unit circle, and gains a digit in {steps}."


def _choice(found: Linearised, curve: RateCurve) -> str:
    name, (low, high) = _symbol(found), curve.steps[[0, -1]]
    if curve.best is None:
        return f"No {name} from {number(low, 2)} to {number(high, 2)} brings the rate below 1."
    if not len(found.eigenvalues):
        return f"The rate does not depend on {name}."
    best = f"{name} = {number(curve.best)}, with the rate {rate_text(found.rate_at(curve.best))}"
    if curve.limit is None:
        return f"Up to {number(high, 2)} the best is {best}, and no longer one is unstable."
    return f"The best is {best}, and the limit of stability is {name} = {number(curve.limit)}."


def _plane(values: Array) -> Array:
    return np.stack([values.real, values.imag], axis=-1)


def _eigenvalues(found: Linearised) -> Drawing:
    values, turn = found.eigenvalues, np.exp(1j * np.linspace(0, 2 * np.pi, 121))
    reach = max(_REACH, 1.15 * np.abs(_plane(values)).max(initial=0))
    shapes = [Shapes("areas", "definite", _plane(turn)[None], "unit circle")]
    if found.curve and len(tracks := _tracks(found.curve)):
        name = _symbol(found).replace("$", "")
        shapes.append(Shapes("lines", "stream", _plane(tracks), f"their path as {name} grows"))
    is_inside = np.abs(values) < 1 - NEUTRAL
    for label, style, chosen in (
        ("eigenvalue inside", "series-0", values[is_inside]),
        ("eigenvalue not inside", "series-1", values[~is_inside]),
    ):
        if len(chosen):
            notes = [
                f"{number(v.real)} {v.imag:+.3g}i, of modulus {number(abs(v))}" for v in chosen
            ]
            shapes.append(
                Shapes("points", style, _plane(chosen)[:, None], label, notes=Words(notes))
            )
    axes = Axis.between(-reach, reach, "real part"), Axis.between(-reach, reach, "imaginary part")
    return Drawing(
        "eigenvalues",
        [-reach] * 2,
        [reach] * 2,
        shapes,
        axes=axes,
        equal_scales=True,
        stands_alone=True,
    )


def _tracks(curve: RateCurve) -> Array:
    """A row for each eigenvalue, which is matched from step to step with the nearest."""
    size = max(map(len, curve.eigenvalues))
    tracks = np.full((size if size <= _MOST_TRACKS else 0, len(curve.steps)), complex("nan"))
    for k, values in enumerate(curve.eigenvalues if len(tracks) else ()):
        gaps = np.nan_to_num(np.abs(tracks[:, k - 1, None] - values), nan=1e30)
        rows, columns = linear_sum_assignment(gaps)
        tracks[rows, k] = values[columns]
    return tracks


def _rates(found: Linearised, curve: RateCurve) -> Drawing:
    assert found.step is not None
    name, (low, high) = _symbol(found), np.log10(curve.steps[[0, -1]])
    top = max(_REACH, 1.1 * found.rate)

    def at(step: float, rate: float) -> Array:
        return np.array([[[math.log10(step), rate]]])

    marked = [step for step in (curve.best, found.step) if step]
    steps = np.concatenate([curve.steps, marked])
    rates = np.concatenate([curve.rates, [found.rate_at(step) for step in marked]])
    line = np.column_stack([np.log10(steps), np.minimum(rates, 100 * top)])[np.argsort(steps)]
    shapes = [
        Shapes("areas", "definite", np.array([[[low, 0], [high, 0], [high, 1], [low, 1]]])),
        Shapes("lines", "curve", line[None], "predicted rate"),
    ]
    if curve.limit:
        upright = np.hstack([at(curve.limit, 0), at(curve.limit, top)])
        shapes.append(Shapes("lines", "series-1", upright, f"limit, {written(curve.limit)}"))
    if curve.best and len(found.eigenvalues):
        best = at(curve.best, found.rate_at(curve.best))
        shapes.append(Shapes("points", "incumbent", best, f"best, {written(curve.best)}"))
    shapes.append(Shapes("points", "current", at(found.step, found.rate), "this step"))
    if found.observed:
        shapes.append(Shapes("points", "best", at(found.step, found.observed.rate), "observed"))
    axes = _decades(low, high, f"{name} (log scale)"), Axis.between(0, top, "rate")
    return Drawing("rates", [low, 0], [high, top], shapes, axes=axes, stands_alone=True)


def _decades(low: float, high: float, title: str) -> Axis:
    stride = math.ceil((high - low) / 6)
    factors = (1, 3) if high - low < 3 else (1,)
    powers = range(math.floor(low), math.ceil(high) + 1, stride)
    ticks = [f * 10.0**p for p in powers for f in factors if low <= p + math.log10(f) <= high]
    return Axis(title, np.log10(ticks).tolist(), [written(tick) for tick in ticks], True)
