"""Round numbers on the scale of a problem, from which options for watching are made."""

import math

import numpy as np

from vipcore.arrays import Array
from vipcore.merits import MERITS
from vipcore.merits.base import Merit
from vipcore.problem import Problem
from vipcore.sets.sampling import sample

_SAMPLES = 24


def round_down(value: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is no larger: a number one would type."""
    value = min(max(value, 1e-30), 1e30) if math.isfinite(value) else 1.0
    mantissa, exponent = f"{value:.9e}".split("e")
    return float(f"{max(m for m in (1, 2, 5) if m <= float(mantissa))}e{exponent}")


def rounded(value: float, low: float = 1e-12, high: float = 1e12) -> float:
    """The value to one significant digit, kept within an option's range."""
    return float(f"{min(max(value, low), high):.0e}") if math.isfinite(value) else 1.0


def share_of_window(problem: Problem, share: float) -> float:
    """A round length near this share of the window's longest side."""
    return rounded(share * float(problem.widths.max()))


def typical_merit(problem: Problem, merit: Merit | str) -> float:
    """The median of a merit function's positive values on S in the window; 1 if it has none."""
    function = MERITS[merit]().on(problem) if isinstance(merit, str) else merit
    with np.errstate(all="ignore"):
        values = function(_samples(problem))
    return _positive_median(values)


def typical_slope(problem: Problem) -> float:
    """The median of the Jacobian's largest entry on S in the window; 1 if F is constant."""
    with np.errstate(all="ignore"):
        return _positive_median(np.abs(problem.jacobian(_samples(problem))).max(axis=(1, 2)))


def _samples(problem: Problem) -> Array:
    return sample(problem.set, problem.window, _SAMPLES, np.random.default_rng(0))


def _positive_median(values: Array) -> float:
    positive = values[np.isfinite(values) & (values > 0)]
    return float(np.median(positive)) if len(positive) else 1.0


def scaled_down(name: str, published: float, scale: float, least: float = 0.0) -> dict[str, float]:
    """An option that suits quantities near 1, lowered for a problem on a much smaller scale.

    Args:
        name: The option's name.
        published: Its published value.
        scale: The size, on this problem, of what it is compared with.
        least: The lowest value that the option takes.

    Returns:
        The option and its new value, or nothing if the published value will do.
    """
    return {} if scale >= 0.01 else {name: rounded(published * scale, low=least)}
