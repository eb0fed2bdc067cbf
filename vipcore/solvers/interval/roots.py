"""Settles the small boxes that a search leaves: one solution, none, or undecided."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.intervals import enclose
from vipcore.formula.intervals.operations import TINY
from vipcore.solvers.base import Run
from vipcore.solvers.interval.exact import Surd, exact_values, simplest_point
from vipcore.solvers.interval.mean_value import MeanValueForm
from vipcore.solvers.interval.system import FREE, LOWER, UPPER, Boxes, System

_INFLATIONS = 4
_TIGHTENINGS = 4
_TIGHT = 1e-13


@dataclass(frozen=True, eq=False)
class Root:
    """A proved solution: the only root of its state's equations in `alone`, and in `box`."""

    state: Array
    box: Array  # (2, size)
    alone: Array
    exact: tuple[Fraction, ...] | None  # the signed squares of x, if x is known exactly

    def is_same(self, other: "Root") -> bool:
        if self.exact is not None and self.exact == other.exact:
            return True
        return bool((self.state == other.state).all()) and any(
            (a.alone[0] <= b.box[0]).all() and (b.box[1] <= a.alone[1]).all()
            for a, b in ((self, other), (other, self))
        )


class Roots:
    """The proved solutions, whose boxes in x are disjoint."""

    def __init__(self, run: Run, system: System) -> None:
        self.run, self.system = run, system
        self._roots: list[Root] = []
        self.enclosures = np.empty((0, 2, system.n))

    def settle(self, boxes: Boxes) -> tuple[Array, Array]:
        """Adds the solutions that it can prove. Which boxes hold none, and which are undecided."""
        system = self.system
        unique, alone, tight = self._isolate(boxes)
        empty = ((tight.low > boxes.high) | (tight.high < boxes.low)).any(axis=0)
        values = enclose(system.values, tight.low.T, tight.high.T)
        self.run.evaluations += len(boxes)
        least, most = values.lower.T[: system.size], values.upper.T[: system.size]
        cases = [boxes.state == LOWER, boxes.state == UPPER]
        inside = (tight.low > system.floor[1]) & (tight.high < system.ceiling[0])
        outside = (tight.high < system.floor[0]) | (tight.low > system.ceiling[1])
        holds = np.select(cases, [least > 0, most < 0], inside)
        empty |= unique & np.select(cases, [most < 0, least > 0], outside).any(axis=0)
        undecided = ~empty
        for i in np.flatnonzero(unique & ~empty):
            box, state = np.array([tight.low[:, i], tight.high[:, i]]), boxes.state[:, i]
            verdict: bool | None = True
            exact = None
            if not (holds[:, i].all() and values.defined[i]):
                self.run.check()
                verdict, exact = self._decide(box, state, ~holds[:, i], values.defined[i])
            if verdict:
                root = Root(state, box, np.array([alone.low[:, i], alone.high[:, i]]), exact)
                undecided[i] = not self._add(root)
            elif verdict is not None:
                empty[i], undecided[i] = True, False
        return empty, undecided

    def _isolate(self, boxes: Boxes) -> tuple[Array, Boxes, Boxes]:
        """Krawczyk's test with ε-inflation (Rump, 1980), for the equations of the free entries.

        It gives the boxes that pass, a larger box around each with exactly one root, and a
        narrow one around that root. A box that fails is its own narrow one.
        """
        n, free = self.system.n, boxes.state == FREE
        every = np.arange(len(boxes))
        alone, tight, unique = boxes[every], boxes[every], ~free.any(axis=0)
        units = np.zeros((self.system.size, 1))
        units[:n] = self.system.unit
        rows = np.flatnonzero(~unique & np.isfinite(boxes.high - boxes.low).all(axis=0))
        for _ in range(_INFLATIONS):
            if not len(rows):
                break
            trial = alone[rows]
            margin = trial.high - trial.low + 1e-12 * (np.abs(trial.low) + units) + 1e6 * TINY
            trial.low -= margin * free[:, rows]
            trial.high += margin * free[:, rows]
            low, high = self._image(trial)
            passed = (((low > trial.low) & (high < trial.high)) | ~free[:, rows]).all(axis=0)
            unique[rows] = passed
            tight.low[:, rows[passed]], tight.high[:, rows[passed]] = (
                low[:, passed],
                high[:, passed],
            )
            alone.low[:, rows] = np.where(passed, trial.low, np.minimum(boxes.low[:, rows], low))
            alone.high[:, rows] = np.where(
                passed, trial.high, np.maximum(boxes.high[:, rows], high)
            )
            rows = rows[~passed & np.isfinite(high - low).all(axis=0)]
        rows = np.flatnonzero(unique)
        for _ in range(_TIGHTENINGS):
            wide = tight.high[:n] - tight.low[:n] > _TIGHT * (np.abs(tight.low[:n]) + units[:n])
            if not len(rows := rows[wide[:, rows].any(axis=0)]):
                break
            low, high = self._image(tight[rows])
            tight.low[:, rows] = np.fmax(tight.low[:, rows], low)
            tight.high[:, rows] = np.fmin(tight.high[:, rows], high)
        return unique, alone, tight

    def _image(self, boxes: Boxes) -> tuple[Array, Array]:
        self.run.check()
        self.run.evaluations += 2 * len(boxes)
        defined = enclose(self.system.values, boxes.low.T, boxes.high.T).defined
        low, high = MeanValueForm(self.system, boxes, defined).krawczyk()
        return np.where(boxes.pinned, boxes.low, low), np.where(boxes.pinned, boxes.high, high)

    def _decide(
        self, box: Array, state: Array, doubtful: Array, defined: bool
    ) -> tuple[bool | None, tuple[Fraction, ...] | None]:
        """Whether a root on the very edge of its conditions meets them; None if that is unknown.

        It guesses the root. A guess in the box that solves the equations exactly is the root.
        """
        system, n, free = self.system, self.system.n, state == FREE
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

    def _add(self, root: Root) -> bool:
        """False if it can be neither identified with a known solution nor told from one."""
        box, known = root.box[:, : self.system.n], self.enclosures
        overlapping = ((known[:, 0] <= box[1]) & (box[0] <= known[:, 1])).all(axis=1)
        if overlapping.any():
            return any(root.is_same(self._roots[i]) for i in np.flatnonzero(overlapping))
        self._roots.append(root)
        self.enclosures = np.concatenate([known, box[None]])
        return True
