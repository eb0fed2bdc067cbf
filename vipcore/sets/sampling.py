"""Where to look: the window, and points spread over S within it."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from vipcore.arrays import Array
from vipcore.sets.base import FeasibleSet

_DEFAULT_REACH = 5.0


def default_window(
    region: FeasibleSet, given: Mapping[int, tuple[float, float]], start: Array | None
) -> tuple[Array, Array]:
    """The lower and upper corner of the box that pictures show and searches start in.

    Args:
        region: S. Where it is bounded, the window is the box around it.
        given: The ranges that the user chose, by the variable's index.
        start: The user's start, which a guessed range includes.
    """
    low, high = region.extent
    seen = np.array([region.anchor, region.anchor if start is None else start])
    finite = np.abs(np.concatenate([low, high, seen.ravel()]))
    largest = finite[np.isfinite(finite)].max()
    # Only a tiny range or start shows that x is tiny. x >= 1e-6 merely keeps clear of a pole.
    spans = np.append(high - low, np.abs(seen[1] - seen[0]))
    is_tiny = largest < 1e-3 and spans[np.isfinite(spans)].max() > 1e-13
    reach = _DEFAULT_REACH * largest if is_tiny else _DEFAULT_REACH
    reach = np.maximum(reach, 2 * np.abs(seen - seen[0]).max(axis=0))
    reach = np.maximum(reach, np.abs(seen[0]))
    low, high = (
        np.where(np.isfinite(low), low, np.minimum(seen[0], high) - reach),
        np.where(np.isfinite(high), high, np.maximum(seen[0], low) + reach),
    )
    for index, ends in given.items():
        inner = max(ends[0], region.extent[0][index]), min(ends[1], region.extent[1][index])
        if inner[0] < inner[1]:  # a window that misses S would show nothing
            low[index], high[index] = inner
    # An end that was computed, not typed, carries the rounding of the largest coordinate.
    is_typed = (low == region.lower) & (high == region.upper)
    noise = np.where(is_typed, 0.0, 1e-13 * np.abs(region.anchor).max())
    flat = high - low <= 1e-9 * np.maximum(np.abs(low), np.abs(high)) + noise
    margin = np.where(np.abs(low) > 1e-13 + noise, np.abs(low) / 2, 1.0) * flat
    return low - margin, high + margin


def quasi_random(count: int, n: int, rng: np.random.Generator) -> Array:
    """Evenly spread points of the unit cube: a randomly shifted Kronecker sequence.

    `scipy.stats.qmc` is not used: importing it loads all of scipy.stats, which makes importing
    vipcore take 60% longer in every command and worker. Its points would also change seeded runs.
    """
    return (rng.random(n) + np.arange(count)[:, None] * _strides(n)) % 1.0


@cache
def _strides(n: int) -> Array:
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (n + 1))
    # Powers of the generalised golden ratio are best for small n but correlated for large n.
    return ratio ** -np.arange(1.0, n + 1) if n <= 4 else np.sqrt(_primes(n))


def _primes(count: int) -> Array:
    numbers = np.arange(2, 8 * count)
    return numbers[(numbers[:, None] % numbers == 0).sum(axis=1) == 1][:count]


def sample(
    region: FeasibleSet, window: tuple[Array, Array], count: int, rng: np.random.Generator
) -> Array:
    """`count` points of S, spread over the window, from the generator `rng`.

    Points that fall outside S are projected onto it. Half of those are then moved some way towards
    another point, so that the boundary does not get them all.
    """
    low, high = window
    points = low + (high - low) * quasi_random(count, region.n, rng)
    inside = region.project(points)
    moved = np.flatnonzero((inside != points).any(axis=1))[::2]
    partners = inside[rng.integers(count, size=len(moved))]
    inside[moved] += rng.random((len(moved), 1)) * (partners - inside[moved])
    return np.where(np.isfinite(inside), inside, region.anchor)


def probes(region: FeasibleSet, window: tuple[Array, Array]) -> tuple[Array, Array]:
    """Seeded points at every scale: some of S that are clear of its sides, and some around it."""
    rng, (low, high) = np.random.default_rng(0), window
    scales = np.repeat([1e-3, 1.0, 1.5, 3.0, 30.0, 1e3], 4)[:, None]
    spread = (low + high) / 2 + (high - low) * scales * (rng.random((len(scales), region.n)) - 0.5)
    near_zero = rng.uniform(-1, 1, (4, region.n)) * np.minimum(1.0, high - low)
    around = np.vstack([spread, near_zero])
    inner, nearest = sample(region, window, 16, rng), region.project(around)
    nearest = nearest[np.isfinite(nearest).all(axis=1)]
    inside = np.vstack([inner, nearest])
    return inside + 1e-3 * (inner.mean(axis=0) - inside), np.vstack([around, nearest])
