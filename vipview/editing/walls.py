"""The straight walls and the corners of a set in the plane, and where a drag takes them."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.model import Model
from vipcore.problem import Problem
from vipcore.sets.building import smooth_constraints

MOST_WALLS = 24  # a set with more has no handles, which would crowd each other
_MARGIN = 0.04  # of the window: so much of a wall beyond it is still in the picture
_CURVED_SAMPLES = 65


@dataclass(frozen=True, eq=False)
class Wall:
    """The constraint normal @ x <= end, with its coefficients as they were typed."""

    normal: Array
    end: float
    line: int = 0  # of the constraints' text, from 1
    label: str = ""

    @property
    def is_bound(self) -> bool:
        return np.count_nonzero(self.normal) == 1

    def excess(self, points: Array) -> Array:
        """The distance of each point beyond the wall, negative on the side of S."""
        return (points @ self.normal - self.end) / np.linalg.norm(self.normal)

    def is_like(self, other: "Wall") -> bool:
        own, theirs = (np.append(w.normal, w.end) / np.abs(w.normal).max() for w in (self, other))
        return bool(np.allclose(own, theirs, rtol=1e-9, atol=1e-13 * np.abs(own).max()))


@dataclass(frozen=True, eq=False)
class Corner:
    """Where two walls meet, given by their places in the list of walls."""

    at: Array
    walls: tuple[int, int]


def walls_of(model: Model) -> list[Wall]:
    """The linear inequalities of a problem in two variables, in the order of its text."""
    graph = model.graph
    linear = [
        c
        for c in smooth_constraints(model)
        if graph.degree[c.node] == 1 and not c.is_equality and not graph.support[c.node] >> 2
    ]
    function, origin = VectorFunction(graph, [c.node for c in linear], 2), np.zeros((1, 2))
    rows = zip(function.jacobian(origin)[0], function(origin)[0], linear, strict=True)
    return [Wall(row, float(-value), c.line, c.label) for row, value, c in rows if row.any()]


def round_step(length: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is not below the length."""
    power = math.floor(math.log10(length))
    return next(s for digit in (1, 2, 5, 10) if (s := float(f"{digit}e{power}")) >= length * 0.999)


def rounded(value: float, step: float) -> float:
    return float(round(value / step) * Fraction(repr(step)))


class Fence:
    """The walls of one problem as its picture shows them. It is empty unless S is a plane figure.

    Attributes:
        walls: The linear inequalities.
        edges: For each wall, the two ends of its part in the picture, or None if it has none.
        corners: The points of the picture where two edges meet.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, region = problem, problem.set
        self.is_plane = problem.n == 2 and region.kind != "moving" and region.hull[1].shape[1] == 2
        walls = walls_of(problem.model) if self.is_plane else []
        self.walls = walls if len(walls) <= MOST_WALLS else []
        self.edges = [self._edge(wall) for wall in self.walls]
        self.corners = self._corners()

    def shifted(self, index: int, move: Array) -> float:
        """The `end` of a wall that is pushed by `move`, but never so far as to leave no room."""
        wall = self.walls[index]
        lowest = self.problem.set.maximise(-wall.normal[None])[0] @ wall.normal
        # Rounding moves it by at most half a step, so a little more than that is left.
        least = min(lowest + 0.75 * self.step_of(wall), wall.end)
        return float(np.fmax(wall.end + wall.normal @ move, least))

    def step_of(self, wall: Wall) -> float:
        """What a wall's `end` is rounded to: about a hundredth of the picture."""
        return round_step(float(np.linalg.norm(wall.normal * self.problem.widths)) / 120)

    def bent(
        self, corner: Corner, move: Array, parallel: Collection[int] = ()
    ) -> dict[int, Wall] | None:
        """The corner's two walls once it has moved, or None if S would not stay convex.

        Each turns about its other corner, or moves in parallel if it has none or is listed so.
        """
        target = self._on_grid(corner.at + move)
        rest = [wall for index, wall in enumerate(self.walls) if index not in corner.walls]
        curved = self.problem.set.curved_values(target[None])
        if any(wall.excess(target) >= 0 for wall in rest) or not (curved < 0).all():
            return None
        bent = {}
        for index in corner.walls:
            wall = self.walls[index]
            pivots = [c.at for c in self.corners if index in c.walls and c is not corner]
            if not pivots or index in parallel:
                bent[index] = Wall(wall.normal, float(f"{wall.normal @ target:.12g}"))
            elif turned := self._through(self._on_grid(pivots[0]), target):
                # The corner stays on the same side of its pivot, and S on the same side of both.
                side = _cross(corner.at - pivots[0], wall.normal)
                bent[index] = turned if side > 0 else Wall(-turned.normal, -turned.end)
            else:
                return None
        # The far corner of a wall that moves in parallel slides along with it.
        staying = [c.at for c in self.corners if c is not corner and not {*parallel} & {*c.walls}]
        others = np.array(staying).reshape(-1, 2)
        slack = np.linalg.norm(self._grid)
        first, second = (self.walls[index].normal for index in corner.walls)
        turn = _cross(first, second) * _cross(*(wall.normal for wall in bent.values()))
        holds = all((wall.excess(others) <= slack).all() for wall in bent.values())
        return bent if holds and turn > 0 else None

    def drawn(self, first: Array, second: Array) -> Wall | None:
        """The wall through two points that keeps the larger part of S; None if it cuts nothing."""
        wall = self._through(self._on_grid(first), self._on_grid(second))
        if wall is None:
            return None
        ticks = np.linspace(*self.problem.window, 41).T
        points = np.stack(np.meshgrid(*ticks), axis=-1).reshape(-1, 2)
        points = points[self.problem.set.contains(points)]
        if len(points) < 20:  # a thin S slips between the points of a grid
            points = self.problem.set.project(np.stack(np.meshgrid(*ticks), -1).reshape(-1, 2))
        excess, slack = wall.excess(points), 1e-9 * self.problem.widths.min()
        beyond, within = (excess > slack).sum(), (excess < -slack).sum()
        if not beyond or not within:
            return None
        return wall if within >= beyond else Wall(-wall.normal, -wall.end)

    @property
    def _grid(self) -> Array:
        """Coarser than a wall's step, so that slopes come out as ratios of small numbers."""
        return np.array([round_step(width / 50) for width in self.problem.widths])

    def _on_grid(self, point: Array) -> Array:
        return np.array([rounded(x, s) for x, s in zip(point, self._grid.tolist(), strict=True)])

    def _through(self, first: Array, second: Array) -> Wall | None:
        """The wall through two round points, with whole coefficients and its normal to the left."""
        (x, y), (u, v) = ([Fraction(repr(c)) for c in point.tolist()] for point in (first, second))
        a, b = y - v, u - x
        if not a and not b:
            return None
        unit = Fraction(math.gcd(a.numerator, b.numerator), math.lcm(a.denominator, b.denominator))
        return Wall(np.array([a / unit, b / unit], dtype=float), float((a * x + b * y) / unit))

    def _edge(self, wall: Wall) -> Array | None:
        """A wall that no longer touches S keeps its whole line, so that it can be pulled back."""
        low, high = self.problem.window
        margin = _MARGIN * self.problem.widths
        frame = [Wall(row, end) for row, end in zip(np.eye(2), high + margin, strict=True)]
        frame += [Wall(-row, -end) for row, end in zip(np.eye(2), low - margin, strict=True)]
        ends = _clipped(wall, [*frame, *(other for other in self.walls if other is not wall)])
        if ends is not None and self.problem.set.curved:
            points = np.linspace(ends[0], ends[1], _CURVED_SAMPLES)
            inside = points[(self.problem.set.curved_values(points) <= 0).all(axis=1)]
            ends = inside[[0, -1]] if len(inside) > 1 else None
        if ends is None or (np.abs(ends[1] - ends[0]) < 1e-6 * self.problem.widths).all():
            return _clipped(wall, frame)
        return ends

    def _corners(self) -> list[Corner]:
        found: list[Corner] = []
        near = 1e-9 * self.problem.widths
        for (i, first), (j, second) in combinations(enumerate(self.edges), 2):
            if first is None or second is None:
                continue
            shared = first[(np.abs(first[:, None] - second) <= near).all(axis=2).any(axis=1)]
            if len(shared) == 1 and self.problem.set.contains(shared, 1e-9)[0]:
                found.append(Corner(shared[0], (i, j)))
        return found


def _cross(first: Array, second: Array) -> float:
    return float(first[0] * second[1] - first[1] * second[0])


def _clipped(wall: Wall, others: list[Wall]) -> Array | None:
    """The ends of the part of a wall's line that the others allow. They must bound it."""
    along = np.array([-wall.normal[1], wall.normal[0]]) / np.linalg.norm(wall.normal)
    point = wall.normal * wall.end / (wall.normal @ wall.normal)
    low, high = -np.inf, np.inf
    for other in others:
        rate, room = other.normal @ along, other.end - other.normal @ point
        if abs(rate) <= 1e-14 * np.linalg.norm(other.normal):
            if room < 0:
                return None
        elif rate > 0:
            high = min(high, room / rate)
        else:
            low = max(low, room / rate)
    return point + np.outer([low, high], along) if low < high else None
