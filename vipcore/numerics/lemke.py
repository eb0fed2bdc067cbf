"""Lemke's complementary pivoting (1965), with the lexicographic rule against cycling."""

import numpy as np

from vipcore.arrays import Array

_ZERO = 1e-11  # a smaller entry of a column, relative to its largest, is no pivot


def lemke_in_cube(slope: Array, value: Array, rows: Array, ends: Array) -> tuple[Array, Array]:
    """Solves a batch of inequalities for F(u) = value + slope u on u >= 0, rows u <= ends.

    The first n rows must bound each entry of u. They are left out of the covering vector, so u
    stays bounded along the path, which then has no ray to end in, whatever the signs in `slope`.

    Returns:
        u, and the rows' multipliers. Both are NaN where rounding has defeated the method.
    """
    (count, n), size = value.shape, value.shape[1] + ends.shape[1]
    scale = np.maximum(np.abs(slope).max(axis=(1, 2)), np.abs(value).max(axis=1))[:, None]
    scale[scale == 0] = 1.0
    matrix = np.zeros((count, size, size))
    matrix[:, :n, :n], matrix[:, :n, n:], matrix[:, n:, :n] = slope / scale[:, None], rows.mT, -rows
    cover = np.ones(size)
    cover[n : 2 * n] = 0.0
    z = lemke(matrix, np.concatenate([value / scale, ends], axis=1), cover)
    return z[:, :n], scale * z[:, n:]


def lemke(M: Array, q: Array, cover: Array) -> Array:
    """z >= 0 with w = M z + q >= 0 and <z, w> = 0, or NaN where the path ends in a ray.

    Args:
        M: Square matrices, (m, k, k).
        q: Vectors, (m, k).
        cover: The covering vector, which must be positive wherever q is negative.
    """
    size, least = q.shape[1], q.min(axis=1, keepdims=True)
    artificial = 2 * size
    found = np.where(least >= 0, np.zeros(size), np.nan)
    live = np.flatnonzero((least[:, 0] < 0) & np.isfinite(q).all(axis=1))
    # Columns: q, then w (whose block is the basis's inverse), z and the artificial variable.
    tableau = np.empty((len(live), size, 2 + artificial))
    tableau[:, :, 0], tableau[:, :, 1 : 1 + size] = q[live], np.eye(size)
    tableau[:, :, 1 + size : -1], tableau[:, :, -1] = -M[live], -cover
    basis = np.arange(size) + np.zeros((len(live), 1), int)
    each, entering = np.arange(len(live)), np.full(len(live), artificial)
    for pivots in range(200 + 100 * size):
        if not len(live):
            break
        column = tableau[each, :, 1 + entering]
        ties = _blocking_rows(tableau, column if pivots else -column, basis == artificial)
        place = each, ties.argmax(axis=1)
        is_blocked = ties[place]
        pivot = tableau[place] / np.where(is_blocked, column[place], 1.0)[:, None]
        tableau -= column[:, :, None] * pivot[:, None, :]
        leaving = basis[place]
        tableau[place], basis[place] = pivot, entering
        entering = (leaving + size) % artificial
        going = is_blocked & (np.vecdot(tableau[:, :, 0], basis == artificial) > 1e-14)
        if np.count_nonzero(going) < len(live):
            values = np.zeros((len(live), artificial + 1))
            values[each[:, None], basis] = tableau[:, :, 0]
            ended = is_blocked & ~going
            found[live[ended]] = values[ended, size:artificial]
            live, tableau, basis, entering = (a[going] for a in (live, tableau, basis, entering))
            each = each[: len(live)]
    return found


def _blocking_rows(tableau: Array, column: Array, is_artificial: Array) -> Array:
    """The lexicographic ratio test. It marks the row that leaves, or none if there is a ray."""
    tied = column > _ZERO * np.abs(column).max(axis=1, keepdims=True, initial=1.0)
    divisor = np.where(tied, column, np.nan)
    for level in range(1 + column.shape[1]):
        ratios = tableau[:, :, level] / divisor
        least = np.fmin.reduce(ratios, axis=1, keepdims=True)
        tied = ratios <= least + 1e-12 * (1 + np.abs(least))
        if np.count_nonzero(tied) == np.count_nonzero(~np.isnan(least)):
            break
        if level == 0:
            tied &= is_artificial | ~(tied & is_artificial).any(axis=1, keepdims=True)
        divisor[~tied] = np.nan
    return tied
