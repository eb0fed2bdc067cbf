"""The solution set of a piecewise affine problem: polyhedra, joined where they touch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

import numpy as np

from vipcore.arrays import Array
from vipcore.exact.tableau import Point, Tableau
from vipcore.formula.graph.interval_arithmetic import around
from vipcore.solvers.base import Run
from vipcore.solvers.interval.records import Reason, Region, confirmed, sampled
from vipcore.verification.verify import is_solution

_ALONG = 25  # points on a segment of solutions
_MOST_POINTS = 200


@dataclass(eq=False)
class Piece:
    """A closed polyhedron of solutions, or a single one."""

    tableau: Tableau
    zeros: tuple[int, ...]  # the variables whose vanishing defines it
    corners: Array  # its outermost points, with rays cut off near the window's size
    box: Array  # (2, n), rounded outwards
    is_point: bool

    @classmethod
    def of(cls, tableau: Tableau, zeros: tuple[int, ...], widths: Array) -> "Piece":
        """From the closure of a case with no open pairs. `widths` are those of the window."""
        first = tableau.point()
        if not tableau.moving_axes():
            box = np.array([around(value) for value in first]).T
            nearest = np.array([first], dtype=float) if np.isfinite(box).all() else box[:1]
            return cls(tableau, zeros, nearest, box, True)
        corners = {first}
        endless = np.zeros((2, tableau.n), dtype=bool)
        for axis, side in product(tableau.moving_axes(), (0, 1)):
            vertex, ray = tableau.extreme(axis, 2 * side - 1)
            corners.add(vertex)
            if ray is not None:
                endless[side, axis] = True
                corners.add(_along(vertex, ray, widths))
        ends = np.array([[around(value) for value in corner] for corner in sorted(corners)])
        box = np.array([ends[:, :, 0].min(axis=0), ends[:, :, 1].max(axis=0)])
        box = np.where(endless, [[-np.inf], [np.inf]], box)
        nearest = ends[:, :, 0]
        if np.isfinite(ends).all():
            nearest = np.array(sorted(corners), dtype=float)
        return cls(tableau, zeros, nearest, box, len(corners) == 1)

    @property
    def is_segment(self) -> bool:
        """Whether it is bounded, and x can move in one direction only."""
        return bool(np.isfinite(self.box).all()) and self.tableau.directions() == 1

    def meets(self, other: "Piece") -> bool:
        """True for two pieces if the closure of the first holds a point of the second."""
        return not self.is_point and self.tableau.copy().make_zero(*other.zeros)

    def path(self) -> Array:
        """Points along it: from end to end of a segment, and else from corner to corner."""
        shares = np.linspace(0, 1, 1 if self.is_point else _ALONG)[:, None]
        starts = self.corners[: 1 if len(self.corners) <= 2 else None]
        ends = np.roll(self.corners, -1, axis=0)
        return np.vstack([a + shares * (b - a) for a, b in zip(starts, ends, strict=False)])

    def cover(self) -> Array:
        """Boxes that enclose it: a chain of small ones if it is a segment."""
        if self.is_point or not self.is_segment:
            return self.box[None]
        path, slack = self.path(), 1e-14 * np.abs(self.box).max(axis=0)
        links = np.sort([path[:-1], path[1:]], axis=0)
        return np.stack([links[0] - slack, links[1] + slack], axis=1).clip(*self.box)


def _vertices(part: Sequence[Piece]) -> Array | None:
    """The ends of a continuum's segments; None if it has a ray or a piece of higher dimension."""
    if not all(piece.is_point or piece.is_segment for piece in part):
        return None
    return np.unique(np.vstack([piece.corners for piece in part]), axis=0)


def _along(vertex: Point, ray: Point, widths: Array) -> Point:
    length = min(Fraction(w) / abs(r) for w, r in zip(widths, ray, strict=True) if r)
    return tuple(v + length * r for v, r in zip(vertex, ray, strict=True))


class _Index:
    """Pieces, with their boxes in one array so that all can be compared with another at once."""

    def __init__(self, n: int) -> None:
        self.pieces: list[Piece] = []
        self._boxes = np.empty((16, 2, n))

    def add(self, piece: Piece) -> None:
        if len(self.pieces) == len(self._boxes):
            self._boxes = np.concatenate([self._boxes, self._boxes])
        self._boxes[len(self.pieces)] = piece.box
        self.pieces.append(piece)

    def overlapping(self, piece: Piece) -> list[Piece]:
        if not self.pieces:
            return []
        low, high = self._boxes[: len(self.pieces)].swapaxes(0, 1)
        overlap = ((low <= piece.box[1]) & (piece.box[0] <= high)).all(axis=1)
        return [self.pieces[i] for i in np.flatnonzero(overlap)]


class SolutionSet:
    """Groups the pieces into connected parts, and keeps `run.solutions` at one for each part."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.regions: list[Region] = []
        self._part_of: dict[Piece, list[Piece]] = {}
        self._points, self._wide = _Index(run.problem.n), _Index(run.problem.n)
        self._unpublished: list[Piece] = []
        self._listed: set[bytes] = set()
        self._grew = False

    @property
    def isolated(self) -> int:
        """At most this many solutions are single points."""
        return len(self._points.pieces)

    def add(self, piece: Piece) -> None:
        """Takes in a piece, and joins the parts that it touches."""
        part = self._part_of[piece] = [piece]
        points = [] if piece.is_point else self._points.overlapping(piece)
        for other in points + self._wide.overlapping(piece):
            if self._part_of[other] is not part and (other.meets(piece) or piece.meets(other)):
                joined, part, self._grew = part, self._part_of[other], True
                part += joined
                self._part_of.update(dict.fromkeys(joined, part))
        (self._points if piece.is_point else self._wide).add(piece)
        self._unpublished.append(piece)

    def publish(self) -> None:
        """Has the new parts verified and recorded; all of them afresh if a continuum has grown."""
        run, pieces = self.run, self._part_of if self._grew else self._unpublished
        parts = list({id(self._part_of[p]): self._part_of[p] for p in pieces}.values())
        paths = [self._path(part) for part in parts]
        middles = np.array([[path[len(path) // 2]] * 2 for path in paths])
        solutions = confirmed(run, middles)
        if self._grew:
            for records in (run.solutions, run.found_at, self.regions, self._listed):
                records.clear()
        self._unpublished, self._grew = [], False
        for part, path, solution in zip(parts, paths, solutions, strict=True):
            reason = None if all(piece.is_point for piece in part) else Reason.CONTINUUM
            if solution and reason:
                along = path[is_solution(run.uncounted, path)]
                solution = replace(solution, continuum=along, extreme_points=_vertices(part))
            # The parts are known to be disjoint, so only rounding can make two look the same.
            if solution is None or solution.x.tobytes() in self._listed:
                reason = Reason.UNVERIFIED
            else:
                self._listed.add(solution.x.tobytes())
                run.solutions.append(solution)
                run.found_at.append(run.evaluations)
            if reason:
                self.regions.append(Region(reason, np.vstack([piece.cover() for piece in part])))

    @staticmethod
    def _path(part: Sequence[Piece]) -> Array:
        if len(part) == 1 and part[0].is_point:
            return part[0].corners
        points = np.unique(np.vstack([piece.path() for piece in part[:_MOST_POINTS]]), axis=0)
        return sampled(points, _MOST_POINTS)
