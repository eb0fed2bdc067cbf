"""Draws the theme's styles on one panel of a figure, at sizes that suit print."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from vipcore.arrays import Array
from vipview.drawing import Table
from vipview.figures.lettering import printable
from vipview.theme import VALUES, Style

TYPE, SMALL_TYPE = 8, 7  # points: the names of axes, and all else
INK = "#16181d"
SCALE = 0.45  # points for a pixel of the screen
BANDS = 16  # of a colour scale. Matplotlib would make an image of a smooth one

SYMBOLS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "star": "*",
    "hexagon": "h",
    "triangle-up": "^",
    "triangle-down": "v",
    "cross": "P",
    "x": "X",
}
DASHES: dict[str, Any] = {
    "solid": "solid",
    "dash": (0, (4, 2)),
    "dot": (0, (1, 1.6)),
    "dashdot": (0, (5, 1.5, 1, 1.5)),
}
_EVENED = {"*": 1.05, "D": 0.75, "s": 0.85}  # so that symbols of one size look alike
_THINNEST = 0.35
_GAP = 3.0  # between a place and a text beside it


def ramp(stops: Sequence[str] = VALUES["light"]) -> LinearSegmentedColormap:
    return LinearSegmentedColormap.from_list("ramp", list(stops), BANDS)


def rings(points: Array) -> Path:
    """A path around each of the rings that NaN rows part."""
    pieces = np.split(points, np.flatnonzero(~np.isfinite(points).all(axis=1)))
    finite = (piece[np.isfinite(piece).all(axis=1)] for piece in pieces)
    closed = [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in finite if len(ring) > 1]
    return Path.make_compound_path(*closed)


def marker_of(style: Style, size: float | None = None) -> dict[str, Any]:
    """The keywords of a Matplotlib line that has this style's symbol."""
    is_open = style.symbol.endswith("-open")
    symbol = SYMBOLS.get(style.symbol.removesuffix("-open"), "o")
    return {
        "marker": symbol,
        "markersize": SCALE * (size or style.size) * _EVENED.get(symbol, 0.9),
        "markerfacecolor": "none" if is_open else style.light,
        "markeredgecolor": style.light if is_open else INK,
        "markeredgewidth": 0.8 if is_open else 0.3,
    }


class Pen:
    """One panel. Later strokes lie over earlier ones, and texts over all.

    Shapes are arrays (k, v, 2). `shades` are places on the colour scale, with NaN for the style's
    own colour, and `sizes` are in the screen's pixels.
    """

    def __init__(self, axes: Axes) -> None:
        self.axes, self.aspect = axes, 0.7  # its height as a share of its width
        self.entries: dict[str, Artist] = {}  # of the legend
        self.tables: list[Table] = []
        self._has_equal_scales, self._depth = False, 1.0
        self._after_layout: list[Callable[[], None]] = []  # these need lengths in points
        self._taken: list[Bbox] = []

    def window(self, low: Sequence[float], high: Sequence[float], equal_scales: bool) -> None:
        self.axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        self.axes.ticklabel_format(scilimits=(-3, 4))
        self.axes.locator_params(nbins=5)
        if equal_scales:
            self._has_equal_scales, self.aspect = True, (high[1] - low[1]) / (high[0] - low[0])

    def title(self, text: str) -> None:
        self.axes.set_title(printable(text), pad=3, wrap=True)

    def scale(
        self, label: str, places: Sequence[float], texts: Sequence[str], colours: Any
    ) -> None:
        """A colour scale beside the panel."""
        bands = ScalarMappable(BoundaryNorm(np.linspace(0, 1, BANDS + 1), BANDS), colours)
        bar = self.axes.figure.colorbar(bands, ax=self.axes, aspect=28, pad=0.02, label=label)
        ticks = [pair for pair in zip(places, texts, strict=True) if 0 <= pair[0] <= 1]
        bar.set_ticks([place for place, _ in ticks], labels=[text for _, text in ticks])
        bar.minorticks_off()

    def points(self, shapes: Array, style: Style, label: str = "", **looks: Any) -> None:
        colours, sizes = self._colours(len(shapes), style, looks), looks.get("sizes")
        marker = marker_of(style)
        is_open = marker["markerfacecolor"] == "none"
        outlines: Any = colours if is_open else to_rgba_array([INK] * len(shapes), colours[:, 3])
        self.axes.scatter(
            shapes[:, 0, 0],
            shapes[:, 0, 1],
            s=(marker["markersize"] * (1 if sizes is None else sizes / style.size)) ** 2,
            marker=marker["marker"],
            facecolors="none" if is_open else colours,
            edgecolors=outlines,
            linewidths=marker["markeredgewidth"],
            zorder=self._above(),
            clip_on=self.axes.axison,
        )
        self.name(label, Line2D([], [], linestyle="none", **marker_of(style, min(style.size, 18))))

    def lines(self, shapes: Array, style: Style, label: str = "", **looks: Any) -> None:
        self._stroke(list(shapes), style, looks, self._above())
        self.name(label, self._sample(style))

    def arrows(self, shapes: Array, style: Style, label: str = "", **looks: Any) -> None:
        depth, widths = self._above(), self._widths(len(shapes), style, looks)

        def draw() -> None:
            shafts, heads, to_page = [], [], self.axes.transData
            for shape, width in zip(shapes, widths, strict=True):
                on_page = to_page.transform(shape[np.isfinite(shape).all(axis=1)])
                shaft, head = _arrow(on_page, width, SCALE * style.clearance)
                shafts.append(to_page.inverted().transform(shaft))
                heads.append(to_page.inverted().transform(head))
            self._stroke(shafts, style, looks, depth)
            colours = self._colours(len(shapes), style, looks)
            self._add(PolyCollection(heads, facecolors=colours, linewidths=0, zorder=depth))

        self._after_layout.append(draw)
        head = {"marker": ">", "markevery": [-1], "markersize": 3, "markeredgewidth": 0}
        self.name(label, self._sample(style, **head))

    def areas(self, shapes: Array, style: Style, label: str = "", **looks: Any) -> None:
        """`fill` is the opacity of an area that has a shade, if not the style's."""
        faces = self._colours(len(shapes), style, looks)
        is_shaded = np.isfinite(np.broadcast_to(_given(looks, "shades", np.nan), len(shapes)))
        faces[:, 3] *= np.where(is_shaded, looks.get("fill", style.fill), style.fill)
        widths = self._widths(len(shapes), style, looks)
        outline = {"linewidth": widths[0], "linestyle": DASHES[style.dash]}
        edges = self._colours(len(shapes), style, {"opacity": looks.get("opacity")})
        paths = [rings(shape) for shape in shapes]
        self._add(
            PathCollection(
                paths, facecolors=faces, edgecolors=edges, zorder=self._above(), **outline
            )
        )
        face = to_rgba_array(style.light, style.fill)[0]
        self.name(label, Patch(facecolor=face, edgecolor=style.light, **outline))

    def text(
        self,
        text: str,
        places: Array,
        sides: Sequence[Sequence[float]],
        box: str = "",
        colour: str = INK,
    ) -> None:
        """At the first of the places, on the first of its sides, where it hides no other text."""

        def draw() -> None:
            shape = "round,pad=0.3,rounding_size=0.7" if box == "ring" else "square,pad=0.08"
            behind = {"boxstyle": shape, "fc": "white", "ec": INK, "lw": 0.6 * (box == "ring")}
            written = self.axes.text(
                0,
                0,
                printable(text),
                size=SMALL_TYPE,
                ha="center",
                va="center_baseline",
                zorder=5,
                bbox=behind | {"alpha": 0.85 if box == "paper" else 1} if box else None,
                color=colour,
            )
            size = np.array(written.get_window_extent().size) + (5 if box == "ring" else 1)
            to_page, page = self.axes.transData, self.axes.figure.bbox
            for place in to_page.transform(places[np.isfinite(places).all(axis=1)]):
                for side in sides if self.axes.bbox.padded(1).contains(*place) else ():
                    middle = place + np.array(side) * (size / 2 + _GAP)
                    middle = np.clip(middle, size / 2, page.size - size / 2)
                    room = Bbox([middle - size / 2, middle + size / 2])
                    if not room.count_overlaps(self._taken):
                        written.set_position(tuple(to_page.inverted().transform(middle)))
                        self._taken.append(room)
                        return
            written.remove()

        self._after_layout.append(draw)

    def name(self, label: str, sample: Artist) -> None:
        """Adds an entry to the legend, unless the label is empty."""
        if label:
            self.entries.setdefault(label, sample)

    def finish(self) -> None:
        """Once the panel has its place."""
        if self._has_equal_scales:
            self.axes.set_aspect("equal")
            self.axes.apply_aspect()
        for draw in self._after_layout:
            draw()
        self._thin_ticks()

    def _thin_ticks(self) -> None:
        """Leaves out a number on the lower axis that would touch the one before it."""
        edge = -np.inf
        for label in self.axes.get_xticklabels():
            box = label.get_window_extent()
            if box.x0 < edge + _GAP and not label.get_rotation():
                label.set_visible(False)
            else:
                edge = box.x1

    def _above(self) -> float:
        self._depth += 1e-3
        return self._depth

    def _add(self, collection: Any) -> None:
        collection.set_clip_on(self.axes.axison)
        self.axes.add_collection(collection, autolim=False)

    def _stroke(
        self, lines: list[Array], style: Style, looks: dict[str, Any], depth: float
    ) -> None:
        widths = self._widths(len(lines), style, looks)
        colours = self._colours(len(lines), style, looks)
        self._add(
            LineCollection(
                lines,
                colors=colours,
                linewidths=widths,
                linestyles=[DASHES[style.dash]],
                zorder=depth,
            )
        )

    def _sample(self, style: Style, **more: Any) -> Line2D:
        width = max(SCALE * style.width, _THINNEST)
        return Line2D([], [], color=style.light, lw=width, linestyle=DASHES[style.dash], **more)

    def _widths(self, count: int, style: Style, looks: dict[str, Any]) -> Array:
        sizes = np.broadcast_to(_given(looks, "sizes", style.width), count)
        return np.maximum(SCALE * np.nan_to_num(sizes), _THINNEST)

    def _colours(self, count: int, style: Style, looks: dict[str, Any]) -> Array:
        shades = np.broadcast_to(_given(looks, "shades", np.nan), count).astype(float)
        colours = np.where(np.isnan(shades)[:, None], to_rgba_array(style.light), ramp()(shades))
        is_there = _given(looks, "sizes", 1) != 0
        colours[:, 3] = np.clip(np.nan_to_num(_given(looks, "opacity", 1.0)), 0, 1) * is_there
        return colours


def _given(looks: dict[str, Any], name: str, default: float) -> Any:
    return default if looks.get(name) is None else looks[name]


def _arrow(line: Array, width: float, clearance: float) -> tuple[Array, Array]:
    """The shaft and the head, on the page."""
    length = float(np.hypot(*(line[-1] - line[-2]))) if len(line) > 1 else 0.0
    if not length > 0.2:
        return np.empty((0, 2)), np.empty((0, 2))
    along = (line[-1] - line[-2]) / length
    tip, whole = line[-1] - along * min(clearance, length / 3), 2.2 + 1.6 * width
    head = whole if len(line) > 2 else min(whole, 0.7 * length)
    base, across = tip - head * along, (0.7 + 0.9 * width) * head / whole * along[::-1] * [-1, 1]
    return np.vstack([line[:-1], base]), np.array([tip, base + across, base - across])
