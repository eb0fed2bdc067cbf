"""A view that is no landscape, as plain shapes, words and tables whose numbers vary with time.

A drawing has a *state* for each frame of its scene, and then one for each of the scene's solutions.
Any array may have a leading axis of states. Without it, or beyond its end, the last values hold.
Whatever draws a drawing knows nothing of what it shows: the player reads it whole, and a figure
reads one state of it, from `Drawing.at`.
"""

import string
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from vipcore import wording
from vipcore.arrays import Array

# The points of k shapes have the form (k, v, 2). A NaN point breaks a line, or hides a shape.
#   lines    polylines through v points
#   arrows   the same, with a head on the last point
#   areas    filled polygons
#   points   v = 1, with the symbol of the style
#   texts    v places, of which a text takes the first that is free; with none free it is left out
#   sheet    a grid of k by v points (x, y, height), whose cells are filled
Kind = Literal["lines", "arrows", "areas", "points", "texts", "sheet"]

TURN, TILT = 0.6, 0.55  # radians: from where a solid drawing is first seen
_RISE = 0.6  # the height of a solid drawing, as a share of its width


def verbatim(text: str) -> str:
    """A user's text as part of a template of `Words`."""
    return " ".join(text.split()).replace("{", "{{").replace("}", "}}")


def written(value: float, digits: int = 3) -> str:
    """A number as every drawing writes it."""
    if np.isnan(value):
        return "–"
    whole = np.isfinite(value) and 10**digits <= abs(value) < 1e6
    return wording.number(round(value) if whole else value, 6 if whole else digits).replace(
        "-", "−"
    )


def without_noise(values: Array, share: float = 1e-6) -> Array:
    """0 in place of what is tiny beside the largest value of its state, as a flow of 3e-12 is."""
    sizes = np.where(np.isfinite(values), np.abs(values), 0)
    largest = sizes.max(axis=tuple(range(1, values.ndim)), keepdims=True, initial=0)
    return np.where(np.abs(values) < share * largest, 0.0, values)


def _by_state(values: Any, dimensions: int) -> Any:
    if values is None:
        return None
    array = np.asarray(values, dtype=float)
    return array.reshape((1,) * (dimensions + 1 - array.ndim) + array.shape)


def _on(values: Any, state: int) -> Any:
    return None if values is None else values[min(state, len(values) - 1)]


@dataclass
class Words:
    """Plain texts, in which no markup is read.

    Args:
        texts: One list, or a list for each state.
        numbers: (slots,) or (states, slots). If given, the texts are templates, and these fill
            their `{}` in order. A user's text then goes through `verbatim`.
        digits: How many figures a number keeps.
    """

    texts: Sequence[Any]
    numbers: Array | None = None
    digits: int = 3

    def __post_init__(self) -> None:
        if not self.texts or isinstance(self.texts[0], str):
            self.texts = [list(self.texts)]
        self.numbers = _by_state(self.numbers, 1)

    def at(self, state: int = 0) -> list[str]:
        texts = _on(self.texts, state)
        if self.numbers is None:
            return list(texts)
        numbers = (written(value, self.digits) for value in _on(self.numbers, state))
        return [
            "".join(
                text + ("" if slot is None else next(numbers))
                for text, slot, _, _ in string.Formatter().parse(template)
            )
            for template in texts
        ]


@dataclass
class Shapes:
    """k shapes of one meaning. `sizes`, `shades` and `opacity` are (k,) or (states, k).

    Args:
        kind: See `Kind`.
        style: A key of `vipview.theme.STYLES`. A text takes its colour from it.
        points: (k, v, 2) or (states, k, v, 2). In a solid drawing the last axis may be 3 long.
        label: The legend's entry, in which $…$ is typeset. Empty for none.
        sizes: In pixels, a line's width or a point's size, if not the style's.
        shades: From 0 to 1, places on the drawing's `ramp`. NaN keeps the style's colour. A sheet
            has one for each of its k·v points.
        opacity: From 0 to 1. A sheet has one for all its cells.
        texts: What texts say.
        side: Where a text stands from its place: (0, 0) on it, (0, 1) above, (-1, 0) to the left.
        box: What is behind a text: nothing, the page's colour, or that with a ring around it.
        notes: What each shape says when it is pointed at.
        keys: A name for each shape, by which a table's row lights it and a click reports it.
    """

    kind: Kind
    style: str
    points: Array
    label: str = ""
    sizes: Array | None = None
    shades: Array | None = None
    opacity: Array | None = None
    texts: Words | None = None
    side: tuple[int, int] = (0, 0)
    box: Literal["", "paper", "ring"] = ""
    notes: Words | None = None
    keys: Sequence[str] = ()

    def __post_init__(self) -> None:
        self.points = _by_state(self.points, 3)
        for name in ("sizes", "shades", "opacity"):
            setattr(self, name, _by_state(getattr(self, name), 1))

    def at(self, state: int) -> "Shapes":
        """With one state only."""
        arrays = ("points", "sizes", "shades", "opacity")
        changes = {name: _on(getattr(self, name), state) for name in arrays}
        return replace(
            self, **changes, texts=self.texts and Words(self.texts.at(state)), notes=None
        )


@dataclass
class Table:
    """Words beside the shapes.

    Args:
        rows: A text a row, with tabs between its cells. The first row holds the columns' names,
            and a row with no tab is a heading across the table.
        emphasis: (rows, columns) or (states, rows, columns), where one column stands for all:
            -1 for a faint cell, 0 for a plain one, 1 for a bold one and 2 for a marked one.
        lights: For each row, the keys of the shapes that it lights when it is pointed at.
        title: Plain text above it.
    """

    rows: Words
    emphasis: Array | None = None
    lights: Sequence[Sequence[str]] = ()
    title: str = ""

    def __post_init__(self) -> None:
        self.emphasis = _by_state(self.emphasis, 2)

    def at(self, state: int) -> "Table":
        """With one state only."""
        return replace(self, rows=Words(self.rows.at(state)), emphasis=_on(self.emphasis, state))


@dataclass
class Axis:
    """The name and the ticks of an axis or of a colour scale, all as plain text."""

    title: str = ""
    places: Sequence[float] = ()
    texts: Sequence[str] = ()
    logarithmic: bool = False  # a place is the decimal logarithm of what it stands for

    @classmethod
    def between(cls, low: float, high: float, title: str = "", most: float = 6) -> "Axis":
        """With ticks at round numbers."""
        least = (high - low) / most
        steps = 10.0 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
        step = steps[np.argmax(steps >= least)]
        places = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
        return cls(title, places.tolist(), [written(place, 6) for place in places])


def shading(values: Array, title: str, low: float, high: float) -> tuple[Array, Axis]:
    """The values as `Shapes.shades`, and the `Drawing.ramp` that explains them."""
    high = high if high - low > 1e-9 * abs(high) else low + max(abs(low), 1)
    ticks = Axis.between(low, high, title, 4)
    ticks.places = [(place - low) / (high - low) for place in ticks.places]
    return np.clip((values - low) / (high - low), 0, 1), ticks


@dataclass
class Drawing:
    """Shapes within a rectangle, and tables beside it.

    Args:
        mode: The view that it is, a key of `vipview.views.VIEWS`.
        low, high: The rectangle's corners. With three numbers the drawing is solid: it can be seen
            from above, or turned in space.
        shapes: In the order of painting. Texts lie over all else, and choose places in this order.
        axes: If given, the rectangle gets a frame with ticks, which cuts the shapes off.
        equal_scales: Whether a unit is as long across as up. Otherwise it fills the room.
        ramp: What the shades mean.
        caption: Plain sentences on how to read it.
        handles: By name, points that a page may let the viewer drag.
        tools: By name, the label of each thing that a page may let a click on a keyed shape do.
        stands_alone: Whether it does without the small landscape beside it.
    """

    mode: str
    low: Sequence[float]
    high: Sequence[float]
    shapes: list[Shapes]
    tables: list[Table] = field(default_factory=list)
    axes: tuple[Axis, Axis] | None = None
    equal_scales: bool = False
    ramp: Axis | None = None
    caption: str = ""
    handles: dict[str, Sequence[float]] = field(default_factory=dict)
    tools: dict[str, str] = field(default_factory=dict)
    stands_alone: bool = False

    def __post_init__(self) -> None:
        self.low, self.high = [float(x) for x in self.low], [float(x) for x in self.high]

    def at(self, state: int, turned: bool = False) -> "Drawing":
        """One state as a flat drawing without sheets, so that each array's first axis is 1 long.

        Args:
            state: The index of a frame, or the number of frames plus the index of a solution.
            turned: Whether a solid drawing is seen in space, and not from above.
        """
        flat = replace(self, low=self.low[:2], high=self.high[:2], shapes=[])
        flat.tables = [table.at(state) for table in self.tables]
        turned = turned and len(self.low) == 3
        for shapes in (each.at(state) for each in self.shapes):
            if turned:
                shapes.points = self._seen(shapes.points)
            cells = _cells(shapes) if shapes.kind == "sheet" else shapes
            flat.shapes.append(replace(cells, points=cells.points[..., :2]))
        if turned:
            corners = self._seen(np.stack(np.meshgrid(*zip(self.low, self.high, strict=True)), -1))
            flat.low, flat.high = (
                f(corners, axis=(0, 1, 2))[:2].tolist() for f in (np.min, np.max)
            )
            flat.axes, flat.equal_scales = None, True
        return flat

    def _seen(self, points: Array) -> Array:
        """Across, up and towards the viewer. The player's `projection` does the same."""
        low, high = np.array(self.low), np.array(self.high)
        x, y, z = np.moveaxis((points - low) / (high - low) - 0.5, -1, 0)
        across, away = x * np.cos(TURN) + y * np.sin(TURN), y * np.cos(TURN) - x * np.sin(TURN)
        return np.stack([across, away * np.sin(TILT) + _RISE * z * np.cos(TILT), -away], axis=-1)


def _cells(sheet: Shapes) -> Shapes:
    """A sheet's cells as areas, from the farthest to the nearest."""

    def corners(grid: Array) -> Array:
        four = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], axis=2)
        return four.reshape(-1, *four.shape[2:])

    grid = sheet.points[0]
    cells = corners(grid)
    order = np.argsort(cells[..., 2].mean(axis=1), kind="stable")
    shades = None if sheet.shades is None else corners(sheet.shades.reshape(grid.shape[:2]))
    shades = None if shades is None else shades.mean(axis=1)[order]
    opacity = None if sheet.opacity is None else np.full(len(cells), sheet.opacity.item())
    return Shapes("areas", sheet.style, cells[order], sheet.label, shades=shades, opacity=opacity)
