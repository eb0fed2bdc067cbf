"""Semismooth Newton on the Fischer-Burmeister form of the KKT system, for a batch of starts.

Steps are damped as by Levenberg (1944) and Marquardt (1963), and known solutions can be deflated
(Farrell, Birkisson and Funke, 2015). Points are columns here, since NumPy is much faster along a
long last axis than along a short one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vipcore.arrays import Array, solve_each
from vipcore.numerics.endings import CONVERGED, DIVERGED, STALLED, UNDEFINED, UNFINISHED
from vipcore.numerics.scaled_system import ScaledSystem, column_dot

_FIRST_DAMPING = 1e-2
_SLOW_ROOT = 1e-7  # a squared residual at which a slow start may be nearing a multiple root
_FAST = 0.1  # the share of its squared residual that the step of a fast point leaves at most
_FAR_GRACE = 2  # further iterations before a far start must be fast
_NOISE = 1e-28  # a squared residual that rounding alone can leave
_DIVERGED_AT = 1e24  # a squared distance, with the window's sides as units
_FAR_RANGE = 6.0  # a far start is given up once its distance has changed by this factor
_DEFLATION_RADIUS = 0.1  # as a share of the window
_LAPACK_FROM = 22  # unknowns; below that, eliminating across a long batch is faster
_SMALL_BATCH = 6000  # matrix entries, up to which NumPy's calls cost more than their arithmetic
_MATRIX_ENTRIES = 400_000  # held at once; longer batches go in pieces


@dataclass(frozen=True)
class Rules:
    """When a start has converged, and when it is given up."""

    iterations: int  # the most that a start may take
    tolerance: float = 1e-7  # on the length of a Newton step, as a share of the window
    progress: float = 0.5  # a point stalls if it keeps this share of its squared residual
    patience: int = 5  # over this many iterations
    drop_slow_after: float = np.inf  # from this iteration on, only fast points go on
    stragglers: float = 0.0  # if above 0, all go on instead, until only this share still moves
    cautious: bool = False  # heavy damping at first, which leads to the nearest solution


@dataclass
class Ends:
    """Where each start has got to."""

    z: Array  # scaled, a column each
    squares: Array  # the squared residual; before the last step, if that one converged
    endings: Array  # places in batched.STOPS
    iterations: Array


class Move(NamedTuple):
    """One iteration of the starts `rows`: what each tried, and where it now stands."""

    rows: Array
    trial: Array
    z: Array
    squares: Array
    accepted: Array
    damping: Array


class _Rows:
    """The layout of a *table*: one array with a column for each moving point.

    Dropping some points, or putting some back where they were, then takes a single operation.
    """

    def __init__(self, size: int) -> None:
        # [J r]ᵀ[J r] comes first. It holds JᵀJ, the gradient Jᵀr and, as its last entry, ‖r‖².
        end = (size + 1) ** 2
        self.gram, self.shape, self.squares = slice(end), (size + 1, size + 1, -1), end - 1
        self.gradient = slice(size, end - 1, size + 1)
        self.z = slice(end, end + size)
        self.step = slice(end + size, end + 2 * size)  # the next one
        self.merit = self.step.stop  # the deflated squared residual
        self.damping = self.merit + 1
        self.checkpoint = self.merit + 2  # the merit when progress was last checked
        self.ratio = self.merit + 3  # of the merit after the last step tried to that before it
        self.distance = self.merit + 4  # ‖z‖²
        self.length = self.merit + 5  # of the step, squared
        self.count = self.merit + 6

    def gain(self, table: Array) -> Array:
        """How much of ‖r‖² each step promises to remove."""
        return -column_dot(table[self.step], table[self.gradient])


class Descent:
    """Newton's method on a batch of starts. `ends` is filled in as `moves` is consumed.

    Args:
        system: The equations.
        z: The starts in the system's units, a column each.
        rules: When a start has converged, and when it is given up.
        deflated: Known solutions x, a row each, which are to repel the iterates.
        far: Marks the starts that are only to look for solutions about as far from the window as
            they are. Such a start has its equations rescaled by their slopes there, and is given
            up once it has come much nearer or gone much further.
    """

    def __init__(
        self,
        system: ScaledSystem,
        z: Array,
        rules: Rules,
        deflated: Array | None = None,
        far: Array | None = None,
    ) -> None:
        self.system, self.rules, count = system, rules, z.shape[1]
        known = np.empty((0, system.n)) if deflated is None else deflated
        self._piece_size = max(1, min(count, max(32, _MATRIX_ENTRIES // system.size**2)))
        self._at, self._deflated = _Rows(system.size), (known / system.widths)[:, :, None]
        self._far, self._began = far, None if far is None else self._from_middle(z)
        self._row_scales = None if far is None else np.where(far, system.row_scales(z), 1.0)
        self.ends = Ends(
            z.copy(),
            np.full(count, np.inf),
            np.full(count, UNFINISHED),
            np.zeros(count, dtype=int),
        )

    def finish(self) -> Ends:
        """Runs every start to its end."""
        for _ in self.moves():
            pass
        return self.ends

    def moves(self) -> Iterator[Move]:
        """Runs the starts, and reports each iteration."""
        count = len(self.ends.endings)
        for first in range(0, count, self._piece_size):
            yield from self._piece(np.arange(first, min(first + self._piece_size, count)))

    def _piece(self, rows: Array) -> Iterator[Move]:
        at, last = self._at, self.rules.iterations
        table, ended = self._first_table(rows), []
        for k in range(last + 1):
            _damped_step(table[at.gram].reshape(at.shape)[:-1], table[at.damping], table[at.step])
            vectors = table[at.z.start : at.step.stop].reshape(2, self.system.size, -1)
            distance, length = np.einsum("kim,kim->km", vectors, vectors, out=table[at.distance :])
            going = (length > self._negligible(distance)) & (length < np.inf)
            if k % self.rules.patience == 0:
                going &= ~self._given_up(table, rows, distance, k)
            if k >= self.rules.drop_slow_after:
                going &= self._is_fast_enough(table, rows, going, k)
            kept = going.nonzero()[0] if k < last else rows[:0]
            if len(kept) < len(rows):
                gone = (~going).nonzero()[0] if k < last else np.arange(len(rows))
                ended.append((table.take(gone, 1), rows[gone], going[gone], np.full(len(gone), k)))
                if not len(kept):
                    break
                table, rows = table.take(kept, 1), rows[kept]
            table, move = self._advance(table, rows)
            yield move
        self._record_ends(*(np.concatenate(part, axis=-1) for part in zip(*ended, strict=True)))

    def _first_table(self, rows: Array) -> Array:
        at, z = self._at, self.ends.z[:, rows]
        table = self._table(rows, z, self.system.evaluate(z))
        scale = np.trace(table[at.gram].reshape(at.shape)[:-1])
        damping = _FIRST_DAMPING * np.minimum(np.minimum(table[at.squares], 1.0), scale)
        if self._began is not None:
            damping /= 1 + self._began[rows]  # so that a far start can take a long step
        table[at.damping] = scale / (4 * self.system.size) if self.rules.cautious else damping
        table[at.checkpoint] = np.inf
        return table

    def _negligible(self, distance: Array) -> Array:
        """The squared length of a step that ends a run, at this squared distance from 0."""
        return self.rules.tolerance**2 + 1e-30 * distance

    def _given_up(self, table: Array, rows: Array, distance: Array, k: int) -> Array:
        """Checks each point's progress since the last check, before iteration k."""
        at, rules = self._at, self.rules
        merit, checkpoint = table[at.merit], table[at.checkpoint]
        # If every step was rejected, the damping is still finding its level.
        ending = (merit > rules.progress * checkpoint) & (merit < checkpoint)
        ending |= distance > _DIVERGED_AT
        checkpoint[:] = merit
        if k and self._far is not None and self._began is not None:
            change = np.log(self._from_middle(table[at.z]) / self._began[rows]) / 2
            ending |= self._far[rows] & (np.abs(change) > np.log(_FAR_RANGE))
        return ending

    def _is_fast_enough(self, table: Array, rows: Array, going: Array, k: int) -> Array:
        """Late in a run, a step of a few points costs nearly as much as a step of them all."""
        rules, is_near_root = self.rules, table[self._at.merit] <= _SLOW_ROOT
        if rules.stragglers:
            return is_near_root | (np.count_nonzero(going) >= rules.stragglers * self._piece_size)
        worth = is_near_root | (table[self._at.ratio] < _FAST)
        if self._far is not None and k < rules.drop_slow_after + _FAR_GRACE:
            worth |= self._far[rows]
        return worth

    def _record_ends(self, table: Array, rows: Array, going: Array, iterations: Array) -> None:
        """Says how each run has ended. Those still `going` have run out of iterations."""
        at, ends = self._at, self.ends
        z, squares = table[at.z], table[at.squares]
        distance, length = table[at.distance :]
        # A step is also short at a false minimum, but there it promises no gain.
        converged = length <= self._negligible(distance)
        converged &= (at.gain(table) > squares / 4) | (squares <= _NOISE)
        endings = np.where(going, UNFINISHED, STALLED)
        endings[distance > _DIVERGED_AT] = DIVERGED
        endings[converged] = CONVERGED
        endings[np.isnan(squares)] = UNDEFINED
        ends.z[:, rows] = z + np.where(converged, table[at.step], 0.0)
        ends.squares[rows], ends.endings[rows], ends.iterations[rows] = squares, endings, iterations

    def _from_middle(self, z: Array) -> Array:
        """The squared distance of each x from the middle of the window."""
        offsets = z[: self.system.n] - self.system.middle
        return column_dot(offsets, offsets)

    def _advance(self, old: Array, rows: Array) -> tuple[Array, Move]:
        """Takes each step that lowers the residual, and damps the others harder."""
        at = self._at
        trial, values = self.system.defined_trial(old[at.z], old[at.step])
        new = self._table(rows, trial, values)
        ratio = new[at.merit] / old[at.merit]
        accepted = ratio < 1
        np.multiply(old[at.damping], np.minimum(ratio, 0.25), out=new[at.damping])
        new[at.checkpoint] = old[at.checkpoint]
        if len(back := (~accepted).nonzero()[0]):
            stayed = old.take(back, 1)
            # The damping under which the step would have been about a third as long.
            stayed[at.damping] = 2 * at.gain(stayed) / stayed[at.length]
            new[:, back] = stayed
        new[at.ratio] = ratio
        return new, Move(rows, trial, new[at.z], new[at.squares], accepted, old[at.damping])

    def _table(self, rows: Array, z: Array, values: Array) -> Array:
        """A table for the points z, with all that does not depend on their past."""
        at, n = self._at, self.system.n
        scales = None if self._row_scales is None else self._row_scales.take(rows, 1)
        both = self.system.linearise(z, values, scales)
        table = np.empty((at.count, len(rows)))
        table[at.z], weight = z, None
        if len(self._deflated):
            # The residual is M r, with M = Π (1 + ρ²/‖x - xᵢ‖²). M itself cancels from the step.
            offsets = z[:n] - self._deflated
            apart = np.einsum("kim,kim->km", offsets, offsets)
            padded = apart + _DEFLATION_RADIUS**2
            weight = np.multiply.reduce(padded / apart) ** 2
            slope = np.einsum("kim,km->im", offsets, -2 * _DEFLATION_RADIUS**2 / (apart * padded))
            both[:, :n] += both[:, -1:] * slope
        _gram(both, table[at.gram].reshape(at.shape))
        table[at.merit] = table[at.squares] if weight is None else table[at.squares] * weight
        return table


def _suits_lapack(matrices: Array) -> bool:
    """Whether matrices (k, k + 1, m) are large or few enough to be taken one at a time."""
    size, _, count = matrices.shape
    return size >= _LAPACK_FROM or count <= 8 * (size - 2)


def _gram(both: Array, out: Array) -> None:
    """Writes [J r]ᵀ[J r], in the way that is quickest for a batch of this size."""
    if _suits_lapack(both):
        stacked = both.transpose(2, 0, 1)
        out[:] = (stacked.mT.copy() @ stacked.copy()).transpose(1, 2, 0)
    elif both.size <= _SMALL_BATCH:
        np.einsum("kim,kjm->ijm", both, both, out=out)
    else:
        for i in range(len(out)):
            np.einsum("km,kjm->jm", both[:, i], both[:, i:], out=out[i, i:])
            out[i:, i] = out[i, i:]


def _damped_step(normal: Array, damping: Array, step: Array) -> None:
    """Writes the d with (JᵀJ + damping I) d = -Jᵀr, given Jᵀ[J r].

    The matrix is positive definite, so it needs no pivoting.
    """
    size, work = len(normal), normal.copy()
    diagonal = work.reshape(size * (size + 1), -1)[:: size + 2]
    diagonal *= 1 + 1e-13
    diagonal += damping + 1e-300
    if _suits_lapack(work):
        stacked = work.transpose(2, 0, 1)
        np.negative(solve_each(stacked[:, :, :size], stacked[:, :, size]).T, out=step)
    elif work.size <= _SMALL_BATCH:  # Gauss-Jordan elimination, which takes the fewest calls
        for k in range(size):
            rest = work[:, k + 1 :]
            row = rest[k] / diagonal[k]
            rest -= work[:, k, None] * row
            rest[k] = row
        np.negative(work[:, size], out=step)
    else:
        for k in range(1, size):
            work[k, k:] -= np.einsum("im,ijm->jm", work[:k, k] / diagonal[:k], work[:k, k:])
        np.negative(work[:, size], out=step)
        for k in range(size - 1, -1, -1):
            step[k] /= diagonal[k]
            step[:k] -= work[:k, k] * step[k]
