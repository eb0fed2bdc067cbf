"""The resolvent of a variational inequality, which is the step of the proximal point method."""

import numpy as np

from vipcore.arrays import Array, row_dot, row_norm
from vipcore.numerics.inequality import Inequality
from vipcore.numerics.subproblem_batch import Linearisations, solve_each_bounded

_NEWTON_STEPS = 40
# The shares of a step that are tried. The second serves where F is undefined on a side of S.
_SHARES = (1.0, 0.9, *0.5 ** np.arange(1, 20))
_LAST_STEP = 1e-7  # of the window. Newton's method then leaves an error of about its square


def resolvent(problem: Inequality, centres: Array, lengths: Array, starts: Array) -> Array:
    """For each row, a y with y = Π(centre - length F(y)), or NaN if none is found.

    Such a y solves the inequality for G(y) = length F(y) + y - centre. If F is monotone, G is
    strongly monotone, and Josephy-Newton steps that lower the regularized gap reach its one
    solution from any start (Taji, Fukushima and Ibaraki, 1993).

    Args:
        problem: The variational inequality.
        centres: (m, n).
        lengths: (m, 1).
        starts: (m, n), points of S where F is defined.
    """
    region, widths = problem.set, problem.widths
    # G is divided by this, so that a long step makes it no larger than F.
    sizes = 1 + np.abs(lengths) * np.abs(problem.jacobian(starts)).max(axis=(1, 2))[:, None]

    def judged(rows: Array, y: Array) -> tuple[Array, Array]:
        G = (lengths[rows] * problem.evaluate(y) + y - centres[rows]) / sizes[rows]
        move = region.natural_map(y, G * sizes[rows]) / sizes[rows]
        return G, row_dot(G, move) - row_dot(move, move) / 2

    rows, y, found = np.arange(len(starts)), starts.copy(), np.full_like(starts, np.nan)
    G, gap = judged(rows, y)
    for _ in range(_NEWTON_STEPS):
        slope = lengths[rows, None] * problem.jacobian(y) + np.eye(region.n)
        usable = np.isfinite(gap) & np.isfinite(slope).all(axis=(1, 2))
        rows, y, G, gap, slope = (part[usable] for part in (rows, y, G, gap, slope))
        if not len(rows):
            break
        reach = widths + np.abs(y - starts[rows]) + np.abs(y - centres[rows])
        box = np.maximum(region.lower, y - reach), np.minimum(region.upper, y + reach)
        scaled = slope / sizes[rows, None]
        steps = solve_each_bounded(
            Linearisations(region, y, G, scaled, *box, np.broadcast_to(widths, y.shape))
        )
        steps -= y
        strides, trying = row_norm(steps / widths), np.arange(len(rows))
        for share in _SHARES:
            if not len(trying):
                break
            trial = y[trying] + share * steps[trying]
            new_G, new_gap = judged(rows[trying], trial)
            # So near a solution the gap is lost in rounding, and Newton's method needs no guard.
            is_near = np.isfinite(new_gap) & (strides[trying] < 1e-4)
            better = (new_gap < gap[trying]) | is_near
            taken, trying = trying[better], trying[~better]
            y[taken], G[taken], gap[taken] = trial[better], new_G[better], new_gap[better]
        done = strides <= _LAST_STEP
        found[rows[done]], gap[done], gap[trying] = y[done], np.nan, np.nan  # these rows end
    return found
