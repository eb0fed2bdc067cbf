"""Exact checks of degenerate roots, which lie on a bound with a multiplier of 0."""

from fractions import Fraction

import numpy as np

from vipcore.arrays import Array
from vipcore.exact.values import Surd, exact_values, simplest_point
from vipcore.solvers.interval.system import FREE, LOWER, System


def decide_exactly(
    system: System, box: Array, state: Array, doubtful: Array, defined: bool
) -> tuple[bool | None, tuple[Fraction, ...] | None]:
    """Whether a root on the very edge of its conditions meets them; None if that is unknown.

    It guesses the root. A guess in the box that solves the equations exactly is the root.
    With the answer come the signed squares of x, which identify it.
    """
    n, free = system.n, state == FREE
    z = simplest_point(*box.tolist())
    for i in np.flatnonzero(~free):
        bound = system.lower[i] if state[i] == LOWER else system.upper[i]
        assert bound is not None
        z[i] = Surd(bound)
    values = exact_values(system.values, z)
    vanishes = np.array([v is not None and not v.sign for v in values[: system.size]])
    if not defined and None in values:
        return None, None
    if not vanishes[free].all():
        # At a vertex the constraints alone fix x, though F and the multipliers stay inexact.
        is_vertex = free[n:].sum() == free[:n].sum() and not system.constraints.others
        needs_F = (doubtful & ~free)[:n].any() or (doubtful & free)[n:].any()
        if not is_vertex or needs_F or not vanishes[n:][free[n:]].all():
            return None, None
    signs = []
    for i in np.flatnonzero(doubtful):
        if free[i]:
            ends = (1, system.lower[i]), (-1, system.upper[i])
            signs += [side * (z[i] - Surd(end)).sign for side, end in ends if end is not None]
        elif (value := values[i]) is None:
            return None, None
        else:
            signs.append(value.sign if state[i] == LOWER else -value.sign)
    return min(signs, default=0) >= 0, tuple(entry.signed_square for entry in z[:n])
