"""Humps and tunnels, which lift a merit function around points already visited (Section 3.3).

A pole is our exact tunnel: the shifted deflation of Farrell, Birkisson and Funke (2015).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vipcore.arrays import Array, BatchFunction, row_dot, row_norm
from vipcore.options import option

_POLE_SCALE = 0.03  # of the window's diagonal
_POLE_CORE = 1e-6  # of its scale: so near a solution, θ may be lost in rounding
_MOST_ORDER = 16


def tunnel_flatness(group: str) -> Any:
    """Declares a solver's option `eps_t`, in that group of its controls."""
    return option(
        0.1,
        "ε_t",
        "A tunnel multiplies the fitness at its centre by e to the power of 1 over this.",
        1e-3,
        100.0,
        words="Flatness of a tunnel",
        group=group,
    )


@dataclass(frozen=True)
class Modification:
    """A tunnel, a hump or both, or a pole. A radius or order of 0 leaves that part out.

    Args:
        centre: Where it is placed.
        eps_t: The tunnel multiplies the fitness at the centre by exp(1/eps_t).
        rho_t: The tunnel's radius.
        alpha_h: The hump's height.
        rho_h: The hump's radius.
        reason: Why it was placed, in words.
        order: A pole multiplies the fitness by (1 + scale²/r²) to this power, at the distance r.
        scale: The length in that factor.
    """

    centre: Array
    eps_t: float = 0.1
    rho_t: float = 0.0
    alpha_h: float = 1.0
    rho_h: float = 0.0
    reason: str = ""
    order: float = 0.0
    scale: float = 1.0


def pole_at(
    centre: Array, widths: Array, confine: BatchFunction, merit: BatchFunction | None
) -> Modification:
    """A pole that outgrows the zero there: if θ falls like r^k, the fitness rises like r^−k.

    Args:
        centre: Its place.
        widths: The window's, which give its scale.
        confine: Brings points to where θ is a merit function.
        merit: θ, from which k is measured along the axes. None if θ has no zero there.
    """
    scale, order = _POLE_SCALE * float(np.linalg.norm(widths)), 1.0
    if merit:
        moves = 1e-4 * np.vstack([np.diag(widths), -np.diag(widths)])
        points = confine(centre + np.vstack([moves, 2 * moves]))
        with np.errstate(all="ignore"):
            near, far = np.log2(merit(points)).reshape(2, -1)
            orders = (far - near)[row_norm(points - centre)[: len(moves)] > _POLE_CORE * scale]
        order = min(orders[np.isfinite(orders)].max(initial=1.0).round(), _MOST_ORDER)
    return Modification(centre, order=float(order), scale=scale)


class Tunneling:
    """The fitness (f + Σ humps) · exp(Σ tunnels) · Π poles, as a logarithm against overflow."""

    def __init__(self, modifications: Sequence[Modification] = ()) -> None:
        self.modifications = tuple(modifications)
        self._centres = np.array([m.centre for m in modifications])
        numbers = np.array([(m.eps_t, m.rho_t, m.alpha_h, m.rho_h) for m in modifications])
        self._eps_t, self._rho_t, self._alpha_h, self._rho_h = numbers.reshape(-1, 4).T
        self._orders, self._scales = np.reshape(
            [(m.order, m.scale) for m in modifications], (-1, 2)
        ).T
        self.has_poles = bool(self._orders.any())

    def __len__(self) -> int:
        return len(self.modifications)

    def added(self, modification: Modification) -> "Tunneling":
        """The fitness with one more modification."""
        return Tunneling((*self.modifications, modification))

    def log_fitness(self, points: Array, merits: Array) -> Array:
        """ln of the fitness at points whose merit values are known; +∞ where those are NaN."""
        humps = tunnels = 0.0
        with np.errstate(all="ignore"):
            if self.modifications:
                squared = ((points[:, None, :] - self._centres) ** 2).sum(axis=2)
                # fmax drops the NaN and -∞ that a radius of 0 gives.
                humps = np.fmax(0.0, 1 - squared / self._rho_h**2) @ self._alpha_h
                tunnels = np.fmax(0.0, 1 / (self._eps_t + squared / self._rho_t**2)).sum(axis=1)
                if self.has_poles:
                    ratios = self._scales**2 / squared
                    logs = np.where(ratios < _POLE_CORE**-2, np.log1p(ratios), np.inf)
                    tunnels += np.where(self._orders > 0, self._orders * logs, 0.0).sum(axis=1)
            logarithm = np.log(np.maximum(merits, 0.0) + humps) + tunnels
        return np.where(np.isnan(logarithm), np.inf, logarithm)

    def buries(self, zeros: Array) -> Array:
        """Whether each zero of θ is none of the fitness."""
        return self.log_fitness(zeros, np.zeros(len(zeros))) > -np.inf

    def steer(
        self, points: Array, newton: Array, merits: Array, gradient: Array
    ) -> tuple[Array, Array]:
        """Newton's step for the deflated equations, and ∇θ turned to the fitness's gradient.

        Multiplying equations by a factor M only rescales their Newton step d, by 1/(1 − ∇ln M·d).
        So a step that heads for a pole is turned round.
        """
        offsets = points[:, None, :] - self._centres
        squared, area = (offsets**2).sum(axis=2), self._scales**2
        slopes = -2 * offsets * ((self._orders > 0) * area / squared / (squared + area))[..., None]
        stretch = 1 / (1 - row_dot(slopes.sum(axis=1), newton))
        return stretch[:, None] * newton, gradient + merits[:, None] * (self._orders @ slopes)
