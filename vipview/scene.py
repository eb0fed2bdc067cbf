"""What there is to see of a run, in the problem's own coordinates and apart from any view.

A scene says which marks exist on which frames. The stage turns it into a curve, contours, a
surface, a solid or a slice, and the player moves through the frames.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np

from vipcore.arrays import Array, BatchFunction
from vipcore.merits.tunneling import Modification
from vipcore.solvers.loop import Loop
from vipcore.verification.solution import Solution
from vipview.drawing import Drawing

if TYPE_CHECKING:
    from vipcore.problem import Problem

FOREVER = 2**31 - 1

# The shape of a layer's data, for k marks in n variables:
#   points    (k, n)
#   path      (k, n)      the visible points joined in order; a NaN row breaks the line
#   segments  (k, 2, n)
#   arrows    (k, 2, n)   tail and head
#   boxes     (k, 2, n)   lowest and highest corner
#   regions   (k, 2, n)   like boxes, but drawn as their intersection with S
#   balls     (k, n + 1)  centre and Euclidean radius
#   polygons  (k, v, n)   filled, through v corners
#   polyhedra (k, r, n + 1)  the rows (a, b) of a·x ≤ b, drawn as their section by the view
#   graph     (k, v, 2)   polylines of (x, merit value), drawn for n = 1 only
Shape = Literal[
    "points",
    "path",
    "segments",
    "arrows",
    "boxes",
    "regions",
    "balls",
    "polygons",
    "polyhedra",
    "graph",
]


@dataclass
class Layer:
    """Marks of one meaning, and one legend entry. Mark i shows on frames first[i] to last[i]."""

    label: str
    shape: Shape
    style: str  # a key of vipview.theme.STYLES
    data: Array
    first: Array | int = 0
    last: Array | int = FOREVER
    ids: Array | None = None  # a point glides to the next frame's point of the same id >= 0
    values: Array | None = None  # colours the marks, on a scale titled `values_label`
    values_label: str = ""
    notes: Sequence[str] | None = None  # hover text, a string a mark
    hidden: bool = False  # starts switched off in the legend
    # Boxes within an affine hull are given in u, where x = origin + basis @ u. The basis is
    # orthonormal, and the origin is at right angles to it.
    basis: tuple[Array, Array] | None = None
    tag: str = ""  # written beside the largest marks of a paused flat picture; $…$ is typeset

    def __post_init__(self) -> None:
        self.data = np.asarray(self.data, dtype=float)


@dataclass
class Frame:
    title: str
    text: str  # what happened and why, with its numbers; $…$ is typeset, as in a Loop
    evaluations: int = 0  # the clock that several runs share
    event: str = ""  # not empty where "next event" stops
    modifications: int = 0  # how many of the scene's humps and tunnels are in force
    inside: str = ""  # if this frame has a scene of its own, the label of the button that opens it
    lines: tuple[str, ...] = ()  # the keys of the loop's lines that this step ran
    action: Array | None = None  # (k, n) points that "follow" keeps in view; None for everything
    x: Array | None = None  # the run's current point, or its best one, once this frame has played
    aim: Array | None = None  # the point of S that minimised a linear form in this step


@dataclass
class Chart:
    """Small curves beside the picture, a value a frame, with a cursor at the current one."""

    title: str
    series: dict[str, Sequence[float] | Array]
    log: bool = False
    against: Literal["frame", "evaluations"] = "frame"
    better: Literal["", "lower", "higher"] = ""


@dataclass
class Landscape:
    """The function behind the marks. NaN values are left blank."""

    label: str
    function: BatchFunction
    only_on_set: bool = False  # masked outside S
    note: str = ""  # for the caption
    key: str = ""  # if not empty, landscapes with the same key are the same function


@dataclass
class Level:
    """The curve where a function of x is zero, or with `filled` the region where it is positive."""

    label: str
    style: str
    function: BatchFunction
    filled: bool = False
    hidden: bool = False


@dataclass
class Raster:
    """Categories on a grid of the viewed plane, drawn in place of a landscape."""

    codes: Array  # (rows, columns) of indices into `labels`, lowest row first; -1 is blank
    labels: Sequence[str]
    failures: int = 0  # this many labels at the end are drawn in greys
    extent: tuple[Array, Array] | None = None  # the grid's corners, if not those of the view


@dataclass
class Tree:
    """A search tree whose node i is mark i of the boxes layer labelled `layer`."""

    layer: str
    parents: Array  # -1 at the root


@dataclass
class Scene:
    problem: "Problem"
    title: str = ""
    landscape: Landscape | None = None
    layers: list[Layer] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)  # none: a still picture
    charts: list[Chart] = field(default_factory=list)
    modifications: Sequence[Modification] = ()  # in a still picture all are in force
    levels: list[Level] = field(default_factory=list)
    raster: Raster | None = None
    tree: Tree | None = None
    vector_field: BatchFunction | None = None  # the F whose negative is drawn, if not the problem's
    focus: Array | None = None  # slices pass through this point unless the user picks another
    bounds: tuple[Array, Array] | None = None  # what to show, if not the problem's window
    caption: str = ""
    loop: Loop | None = None
    solutions: Sequence[Solution] = ()  # those that a drawing can show at rest
    known: Sequence[Solution] = ()  # by other means; a slice passes through these too
    drawing: Drawing | None = None  # the method's own, on which the scene opens
    tells_ahead: bool = True  # False while a lesson asks: no charts, and no optimum of a network
