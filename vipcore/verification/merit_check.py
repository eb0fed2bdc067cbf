"""Looks, by sampling, for points that show a user's function to be no merit function."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.merits import MERITS, TypedMerit
from vipcore.merits.base import Merit
from vipcore.numerics.local_search import local_searches, towards_zero
from vipcore.problem import Problem
from vipcore.sets.sampling import quasi_random, sample
from vipcore.verification.verify import Solution, verify
from vipcore.wording import number, point

_SAMPLES, _DESCENTS, _STEPS, _POLISHED = 128, 16, 40, 4
_FULL_SEARCH = 16  # variables; with more, the descents are fewer and shorter
_STRETCHES = np.array([[1.0], [2.0]])  # twice Polyak's step reaches the zero of a square
# Values of θ and of the natural residual are measured against their medians at the samples.
_ROUNDING, _ZERO, _NO_SOLUTION = 1e-9, 1e-12, 1e-4
_HIGHEST_POWER = 12  # of the residual, that a merit function may be without seeming to vanish

Kind = Literal[
    "negative", "zero at a non-solution", "positive at a solution", "undefined at a solution"
]


@dataclass(frozen=True, eq=False)
class Flaw:
    """A point at which θ is not what a merit function must be."""

    kind: Kind
    x: Array
    sentence: str


def flaws_of(merit: Merit, problem: Problem, known: Sequence[Solution] = ()) -> list[Flaw]:
    """At most one of each kind. Finding none proves nothing. Our own functions are not sampled."""
    if (merit.name in MERITS and not isinstance(merit, TypedMerit)) or not merit.lives_in_x:
        return []
    merit, rng = merit.on(problem), np.random.default_rng(0)
    x = sample(problem.set, problem.window, _SAMPLES, rng)
    if not merit.only_on_set:
        x = np.vstack(
            [x, problem.window[0] + problem.widths * quasi_random(_SAMPLES, problem.n, rng)]
        )
    with np.errstate(all="ignore"):
        values = merit(x)
        typical = _median(np.abs(values))
        if not known:
            known = [s for s in verify(problem, x[:_POLISHED]) if s]
        found = _away_from_solutions(merit, problem, x, values, typical)
        return found + _at_solutions(merit, problem, np.array([s.x for s in known]), typical)


def _away_from_solutions(
    merit: Merit, problem: Problem, x: Array, values: Array, typical: float
) -> list[Flaw]:
    """Samples seldom hit a zero, so some of them walk towards one, from above or below."""
    region, (low, high) = problem.set, problem.window

    def residuals(points: Array) -> Array:
        return row_norm(region.natural_map(points, problem.evaluate(points)))

    def confine(points: Array) -> Array:
        points = points.clip(low - problem.widths, high + problem.widths)
        return region.project(points) if merit.only_on_set else points

    work = _DESCENTS * min(1.0, (_FULL_SEARCH / problem.n) ** 2)
    usual, rows = _median(residuals(x)), np.linspace(0, len(x) - 1, max(1, int(work))).astype(int)
    paths, _ = local_searches(
        lambda points: np.abs(merit(points)),
        lambda points: towards_zero(*merit.value_and_gradient(points))[:, None] * _STRETCHES,
        confine,
        x[rows],
        np.abs(values[rows]),
        int(_STEPS * min(1.0, work)),
        1e-3 * _ZERO * typical,
    )
    ends = np.array([path[-1] for path in paths])
    x, values = np.vstack([x, ends]), np.append(values, merit(ends))
    errors, is_inside = residuals(x) / usual, region.contains(x, 1e-9)
    vanishes = np.abs(values) / typical <= np.minimum(_ZERO, errors**_HIGHEST_POWER)
    cases: list[tuple[Kind, Array, Array, str]] = [
        ("negative", values < -_ROUNDING * typical, values, "is negative, {}, at {}"),
        (
            "zero at a non-solution",
            vanishes & (errors > _NO_SOLUTION),
            -errors,
            "falls to {} at {}, which is no solution",
        ),
    ]
    flaws = []
    for kind, holds, ranks, words in cases:
        if (in_set := holds & is_inside).any() or holds.any():
            worst = np.where(in_set if in_set.any() else holds, ranks, np.inf).argmin()
            sentence = f"θ {words.format(number(values[worst]), point(x[worst]))}."
            sentence += " That is outside S: θ may be valid only on S." * (not in_set.any())
            flaws.append(Flaw(kind, x[worst], sentence))
    return flaws


def _at_solutions(merit: Merit, problem: Problem, solutions: Array, typical: float) -> list[Flaw]:
    for x, value in zip(solutions, merit(solutions) if len(solutions) else [], strict=True):
        if np.isnan(value):
            return [
                Flaw("undefined at a solution", x, f"θ is undefined at the solution {point(x)}.")
            ]
        # A root of the residual magnifies the rounding in x, but then θ is far higher close by.
        beside = merit(x + 1e-7 * np.outer([-1, 1], problem.widths))
        if value > _ROUNDING * typical and not (beside > 2 * value).any():
            sentence = f"θ is {number(value)}, not 0, at the solution {point(x)}."
            return [Flaw("positive at a solution", x, sentence)]
    return []


def _median(sizes: Array) -> float:
    usable = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.median(usable)) if len(usable) else 1.0
