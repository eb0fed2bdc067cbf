"""Adaptive tunnels: the probe (3.3.5) of a basin, and the parameters that follow from it."""

import math

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.solvers.hea.space import Space

_NARROWEST = 0.01  # of the window's diagonal


def probe_basin(
    space: Space, centre: Array, tau: float, count: int, rng: np.random.Generator
) -> tuple[float, float]:
    """A radius δ within which f rises away from the centre, and the rise Δ at that distance."""

    def falls(power: int) -> tuple[bool, Array]:
        """Whether f falls from τ^power to the next radius along a ray, and that ray."""
        rays = rng.standard_normal((count, len(centre)))
        rays /= row_norm(rays)[:, None]
        points = centre + tau**power * np.vstack([rays, tau * rays])
        near, far = space.values(space.confine(points)).reshape(2, count)
        return bool((far < near).any()), rays[np.argmax(far < near)]

    diagonal = float(np.linalg.norm(space.problem.widths))
    least, most = (math.floor(math.log(share * diagonal, tau)) for share in (_NARROWEST, 1.0))
    power = min(max(0, least), most)
    fell, ray = falls(power)
    if fell:
        while fell and power > least:
            power -= 1
            fell, ray = falls(power)
    else:
        while not fell and power < most:
            power += 1
            fell, ray = falls(power)
        power -= fell
    radius = tau**power
    here, there = space.values(space.confine(np.array([centre, centre + radius * ray])))
    return radius, float(there - here)


def tunnel_parameters(radius: float, rise: float) -> tuple[float, float]:
    """ε_t and ρ_t."""
    if not 1 < 2 * rise < math.inf:
        return 1.0, radius / 4
    return min(1.0, -2 + 2 * math.sqrt(1 + 1 / math.log(2 * rise))), radius / 4
