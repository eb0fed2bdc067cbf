"""Solves the linearised problem of a Josephy-Newton step exactly, monotone or not."""

import numpy as np
from scipy.optimize import linprog

from vipcore.arrays import Array, row_norm
from vipcore.numerics.inequality import Linearisation
from vipcore.numerics.lemke import lemke_in_cube
from vipcore.numerics.polish import polish
from vipcore.sets.sampling import sample

MORE_STARTS = 32  # for Newton's method, where it fails from the centre
_BRANCHES = 300


def solve_bounded(sub: Linearisation) -> Array | None:
    """A solution on a bounded set, where one always exists.

    Newton from the centre comes first, as of several solutions the near one converges fast.
    On a polytope Lemke's method then cannot fail; on a curved set more starts are tried.
    """
    found = _first_solution(sub, sub.centre[None])
    if found is None and not sub.set.curved and (vertex := by_pivoting(sub)) is not None:
        found = _first_solution(sub, vertex[None])
    if found is None:
        box = (sub.set.lower, sub.set.upper)
        found = _first_solution(sub, sample(sub.set, box, MORE_STARTS, np.random.default_rng(0)))
    return found


def solve_unrestricted(sub: Linearisation) -> tuple[Array | None, bool]:
    """A solution on all of S or None, and whether that answer is certain."""
    found = _first_solution(sub, sub.centre[None])
    for radius in (1.0, 1e3):
        if found is None:
            box = sub.set.restricted(
                sub.centre - radius * sub.widths, sub.centre + radius * sub.widths
            )
            inside = solve_bounded(Linearisation(sub.centre, sub.value, sub.slope, box, sub.widths))
            found = None if inside is None else _first_solution(sub, inside[None])
    if found is not None or sub.set.curved:
        return found, found is not None
    return _by_branching(sub)


def _first_solution(sub: Linearisation, starts: Array) -> Array | None:
    """Of the solutions that Newton's method reaches from the starts, the nearest to the centre."""
    points = polish(sub, starts, iterations=15).points
    scale = max(np.abs(sub.slope).max(), np.abs(sub.value).max() / sub.widths.max(), 1e-300)
    residuals = row_norm(sub.set.natural_map(points, sub.evaluate(points) / scale))
    lengths = row_norm(points - sub.centre)
    solved = residuals <= 1e-7 * lengths + 1e-14 * (row_norm(points) + sub.widths.min())
    return sub.set.project(points[solved])[np.argmin(lengths[solved])] if solved.any() else None


def by_pivoting(sub: Linearisation, slack: float = 0.0) -> Array | None:
    """Lemke's method on the KKT system in u = (x - lower) / width, which lies in the unit cube.

    With a `slack`, each constraint is loosened by a different amount of about that size. That
    breaks the ties, as between an equality's two rows, at which rounding can defeat the method.
    """
    region, n = sub.set, sub.set.n
    corner, width = region.lower, (region.upper - region.lower).max() or 1.0
    rows = np.vstack([np.eye(n), region.A, region.E, -region.E])
    ends = (np.concatenate([region.upper, region.b, region.d, -region.d]) - rows @ corner) / width
    ends += slack * np.sqrt(np.arange(2, len(ends) + 2))
    u = lemke_in_cube(sub.slope[None] * width, sub.evaluate(corner[None]), rows, ends[None])[0][0]
    return None if np.isnan(u).any() else corner + width * u


def _by_branching(sub: Linearisation) -> tuple[Array | None, bool]:
    """Decides the KKT system by linear programs, splitting on λᵢ = 0 or row i being tight."""
    region, n = sub.set, sub.set.n
    rows, ends = region.linear_rows
    k, others = len(rows), len(rows) + len(region.d)
    scale = max(np.abs(sub.slope).max(), np.abs(sub.value).max()) or 1.0
    stationarity = np.hstack([sub.slope / scale, rows.T, region.E.T])
    equations = np.vstack([stationarity, np.pad(region.E, ((0, 0), (0, others)))])
    targets = np.concatenate([(sub.slope @ sub.centre - sub.value) / scale, region.d])
    padded = np.pad(rows, ((0, 0), (0, others)))
    pending: list[tuple[list[int], list[int]]] = [([], [])]
    for _ in range(_BRANCHES):
        if not pending:
            return None, _is_read_exactly(np.vstack([equations, padded]), np.append(targets, ends))
        tight, inactive = pending.pop()
        bounds = [(None, None)] * n + [(0, 0 if i in inactive else None) for i in range(k)]
        found = linprog(
            np.zeros(n + others),
            *(padded, ends, np.vstack([equations, padded[tight]]), np.append(targets, ends[tight])),
            bounds=bounds + [(None, None)] * len(region.d),
        )
        if found.status not in (0, 2):
            break
        if found.status == 0:
            violation = np.minimum(ends - rows @ found.x[:n], found.x[n : n + k])
            if violation.max(initial=0.0) <= 1e-9:
                return found.x[:n], True
            worst = int(np.argmax(violation))
            pending += [([*tight, worst], inactive), (tight, [*inactive, worst])]
    return None, False


def _is_read_exactly(matrix: Array, ends: Array) -> bool:
    """HiGHS drops tiny entries, and SciPy reports its refusal of huge ones as infeasibility."""
    sizes = np.abs(matrix[matrix != 0])
    return bool((sizes > 1e-9).all() and (np.append(sizes, np.abs(ends)) < 1e15).all())
