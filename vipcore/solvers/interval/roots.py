"""Settles the small boxes that a search leaves: one solution, none, or undecided."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.graph.interval_arithmetic import TINY
from vipcore.formula.graph.intervals import enclose
from vipcore.solvers.base import Run
from vipcore.solvers.interval.degenerate import decide_exactly
from vipcore.solvers.interval.mean_value import MeanValueForm
from vipcore.solvers.interval.system import FREE, LOWER, UPPER, Boxes, System

_INFLATIONS = 4
_TIGHTENINGS = 4
_TIGHT = 1e-13


@dataclass(frozen=True, eq=False)
class Root:
    """A proved solution: the only root of its state's equations in `unique_in`, and in `box`."""

    state: Array
    box: Array  # (2, size)
    unique_in: Array
    exact: tuple[Fraction, ...] | None = None  # the signed squares of x, if x is known exactly

    def is_same(self, other: "Root") -> bool:
        if self.exact is not None and self.exact == other.exact:
            return True
        return bool((self.state == other.state).all()) and any(
            (a.unique_in[0] <= b.box[0]).all() and (b.box[1] <= a.unique_in[1]).all()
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
        unique, unique_in, tight = self._isolate(boxes)
        holds, fails, defined = self._conditions(tight)
        if self._tighten(tight, np.flatnonzero(unique & ~fails & ~holds.all(axis=0))):
            holds, fails, defined = self._conditions(tight)
        empty = unique & (fails | ((tight.low > boxes.high) | (tight.high < boxes.low)).any(axis=0))
        undecided = ~empty
        for i in np.flatnonzero(unique & ~empty).tolist():
            root = _root(tight, unique_in, i)
            verdict: Root | bool = root
            if not (holds[:, i].all() and defined[i]):
                self.run.check()
                verdict = self._on_the_edge(root, ~holds[:, i], defined[i])
            empty[i] = verdict is False
            undecided[i] = not self._add(verdict) if isinstance(verdict, Root) else verdict
        return empty, undecided

    def _on_the_edge(self, root: Root, doubtful: Array, defined: bool) -> Root | bool:
        """The solution, for a root whose inequalities are within rounding of failing.

        Otherwise False if it is none, and True if it still may be one.
        """
        verdict, exact = decide_exactly(self.system, root.box, root.state, doubtful, defined)
        if verdict is not None:
            return verdict and replace(root, exact=exact)
        # The other entries may be inexact if the doubtful rows vanish all along their bounds.
        system, (low, high) = self.system, root.box[:, :, None]
        pinned = np.where(low <= system.floor[1], LOWER, UPPER)
        moves = (doubtful & (root.state == FREE))[:, None]
        boxes = system.tightened(Boxes(low, high, np.where(moves, pinned, root.state[:, None])))
        unique, unique_in, tight = self._isolate(boxes)
        holds, _, everywhere = self._conditions(tight)
        values = enclose(system.values, tight.low.T, tight.high.T)
        vanishes = ((values.lower == 0) & (values.upper == 0))[0, : system.size]
        on_bounds = _root(tight, unique_in, 0)
        is_same = (root.unique_in[0] <= on_bounds.box[0]).all() and (
            on_bounds.box[1] <= root.unique_in[1]
        ).all()
        is_solution = np.where(doubtful, vanishes & tight.pinned[:, 0], holds[:, 0]).all()
        return on_bounds if unique[0] and everywhere[0] and is_same and is_solution else True

    def _isolate(self, boxes: Boxes) -> tuple[Array, Boxes, Boxes]:
        """Krawczyk's test with ε-inflation (Rump, 1980), for the equations of the free entries.

        It gives the boxes that pass, a larger box around each with exactly one root, and a
        narrow one around that root. A box that fails is its own narrow one.
        """
        n, free = self.system.n, boxes.state == FREE
        every = np.arange(len(boxes))
        unique_in, tight, unique = boxes[every], boxes[every], ~free.any(axis=0)
        units = np.zeros((self.system.size, 1))
        units[:n] = self.system.unit
        rows = np.flatnonzero(~unique & np.isfinite(boxes.high - boxes.low).all(axis=0))
        for _ in range(_INFLATIONS):
            if not len(rows):
                break
            trial = unique_in[rows]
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
            unique_in.low[:, rows] = np.where(
                passed, trial.low, np.minimum(boxes.low[:, rows], low)
            )
            unique_in.high[:, rows] = np.where(
                passed, trial.high, np.maximum(boxes.high[:, rows], high)
            )
            rows = rows[~passed & np.isfinite(high - low).all(axis=0)]
        return unique, unique_in, tight

    def _tighten(self, boxes: Boxes, rows: Array) -> bool:
        """Narrows those boxes around their roots, down to rounding. False if none needed it."""
        n, tightened = self.system.n, False
        for _ in range(_TIGHTENINGS):
            low, high = boxes.low[:n], boxes.high[:n]
            wide = (high - low > _TIGHT * (np.abs(low) + self.system.unit)).any(axis=0)
            if not len(rows := rows[wide[rows]]):
                break
            (low, high), tightened = self._image(boxes[rows]), True
            boxes.low[:, rows] = np.fmax(boxes.low[:, rows], low)
            boxes.high[:, rows] = np.fmin(boxes.high[:, rows], high)
        return tightened

    def _conditions(self, boxes: Boxes) -> tuple[Array, Array, Array]:
        """Which inequalities surely hold, in which boxes one surely fails, and `defined`."""
        system = self.system
        values = enclose(system.values, boxes.low.T, boxes.high.T)
        self.run.evaluations += len(boxes)
        positive, negative = values.lower.T[: system.size] > 0, values.upper.T[: system.size] < 0
        inside = (boxes.low > system.floor[1]) & (boxes.high < system.ceiling[0])
        outside = (boxes.high < system.floor[0]) | (boxes.low > system.ceiling[1])
        lower, upper = boxes.state == LOWER, boxes.state == UPPER
        holds = np.where(lower, positive, np.where(upper, negative, inside))
        fails = np.where(lower, negative, np.where(upper, positive, outside))
        return holds, fails.max(axis=0), values.defined

    def _image(self, boxes: Boxes) -> tuple[Array, Array]:
        self.run.check()
        self.run.evaluations += 2 * len(boxes)
        values = self.system.values
        if all(values.graph.total[node] for node in values.nodes):
            defined = np.ones(len(boxes), dtype=bool)
        else:
            defined = enclose(values, boxes.low.T, boxes.high.T).defined
        low, high = MeanValueForm(self.system, boxes, defined).krawczyk()
        return np.where(boxes.pinned, boxes.low, low), np.where(boxes.pinned, boxes.high, high)

    def _add(self, root: Root) -> bool:
        """False if it can be neither identified with a known solution nor told from one."""
        box, known = root.box[:, : self.system.n], self.enclosures
        overlapping = ((known[:, 0] <= box[1]) & (box[0] <= known[:, 1])).all(axis=1)
        if overlapping.any():
            return any(root.is_same(self._roots[i]) for i in np.flatnonzero(overlapping))
        self._roots.append(root)
        self.enclosures = np.concatenate([known, box[None]])
        return True


def _root(tight: Boxes, unique_in: Boxes, i: int) -> Root:
    box, around = (np.array([part.low[:, i], part.high[:, i]]) for part in (tight, unique_in))
    return Root(tight.state[:, i], box, around)
