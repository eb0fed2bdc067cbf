"""A scene as one view sees it: what the player and the notebook figure draw."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from vipcore import wording
from vipcore.arrays import Array
from vipview.drawing import Drawing
from vipview.scene import FOREVER

# The coordinates of k marks have shape (k, v, d), in the d dimensions of the picture:
#   points, path   v = 1
#   lines          polylines, broken by NaN rows
#   arrows         v = 2
#   boxes          v = 2, the lowest and the highest corner
#   polygons       filled rings, parted by NaN rows
#   graph          polylines of (x, merit value) beside a curve
Kind = Literal["points", "path", "lines", "arrows", "boxes", "polygons", "graph"]


@dataclass
class Ramp:
    """The legend of a colour scale, with each tick's place from 0 to 1."""

    label: str
    places: list[float]
    texts: list[str]


@dataclass
class Marks:
    """One layer in the picture's coordinates. Mark i shows on frames first[i] to last[i]."""

    label: str  # empty: no legend entry
    style: str
    kind: Kind
    coordinates: Array
    first: Array | int = 0
    last: Array | int = FOREVER
    opacity: Array | None = None  # below 1 off the plane
    ids: Array | None = None
    values: Array | None = None
    shades: Array | None = None  # the values' places on the ramp
    ramp: Ramp | None = None
    notes: Sequence[str] | None = None
    hidden: bool = False
    backdrop: bool = False  # part of the setting: never pointed at, and not laid on a surface
    dotted: bool = False  # a symbol at each corner of a line
    round: bool = False  # balls, which the legend shows as a ring
    tag: str = ""
    is_projected: bool = False  # onto a slice, so that a faded mark is not where it is drawn

    def showing(self, frame: int) -> Array:
        """The indices of the marks on a frame."""
        shown = (self.first <= frame) & (frame <= np.asarray(self.last))
        return np.flatnonzero(np.broadcast_to(shown, len(self.coordinates)))


@dataclass
class Scale:
    """Maps values to heights and colours from 0 to 1: like ln(value + floor), or linearly."""

    top: float
    floor: float  # 0 for a linear scale

    def height(self, values: Array) -> Array:
        if not self.floor:
            return values / self.top
        return np.log1p(np.maximum(values, 0) / self.floor) / np.log1p(self.top / self.floor)


@dataclass
class Terrain:
    """A landscape on the lattice of the plane."""

    values: Array  # (rows, columns) in units of the scale's top, so that 32 bits hold them
    scale: Scale
    ramp: Ramp
    masked: bool


@dataclass
class Cut:
    """What a plane can cut from a space. In its grids the first coordinate runs fastest."""

    terrain: Terrain  # with values of three dimensions
    field: Array  # (k, k, k, 3), arrows along -F on a lattice
    centre: list[float]  # a point inside S
    through: list[float]  # where the plane is at first
    axis: int  # and which axis it is across


@dataclass
class Outline:
    """S within the picture."""

    area: Array | None = None  # an interval's ends, or closed rings parted by NaN rows
    faces: Array | None = None  # in space, (k, v, 3)
    marks: list[Marks] = field(default_factory=list)
    remark: str = ""


@dataclass
class Label:
    """A text that stands beside a point of the picture."""

    at: list[float]
    text: str
    side: list[float]  # the direction in which the text stands off


@dataclass
class Picture:
    """A scene in the one, two or three dimensions of a view, with all its frames."""

    kind: Literal["curve", "map", "space", "parallel", "drawing"]
    mode: str
    title: str
    titles: list[str]  # of the axes
    variables: list[str]
    low: list[float]
    high: list[float]
    marks: list[Marks]
    world: str  # zoom and camera are kept while this stays the same
    caption: str = ""
    equal_scales: bool = False
    origin: list[float] = field(default_factory=list)
    directions: list[list[float]] = field(default_factory=list)
    area: Array | None = None
    faces: Array | None = None
    terrain: Terrain | None = None
    labels: list[Label] = field(default_factory=list)
    raster: dict[str, Any] | None = None
    modifications: list[dict[str, Any]] = field(default_factory=list)
    frames: list[dict[str, Any]] = field(default_factory=list)
    charts: list[dict[str, Any]] = field(default_factory=list)
    tree: dict[str, Any] | None = None
    loop: dict[str, Any] | None = None
    drawing: Drawing | None = None
    solutions: int = 0  # how many states the drawing has after those of the frames
    rests_on: int | None = None  # the one of them that the last frame shows at first
    is_tilted: bool = False  # the axes are no variables, so they get no numbers
    cut: Cut | None = None
    choices: list[dict[str, Any]] = field(default_factory=list)  # for each solution in the answer
    is_beside: bool = False  # a small landscape beside the drawing of the same run


def short(value: float) -> str:
    """A number for a tick, with up to five figures before it takes an exponent."""
    return wording.number(float(f"{value:.3g}"), 5).replace("-", "−")
