"""The few kinds of Plotly trace that `vipview.charts` uses: lines, bands and heat maps."""

import textwrap
from collections.abc import Sequence
from html import unescape
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from plotly.graph_objects import Figure

from vipview.figures.lettering import power_of_ten, printable
from vipview.figures.numbers import row_of, traces_of, y_axis
from vipview.figures.pen import DASHES, INK, SCALE, SMALL_TYPE, Pen, marker_of, ramp
from vipview.theme import Style

_MOST_SYMBOLS = 30  # along a line; a longer one has a few, by which it is told apart in grey


def rows_of(chart: Figure) -> int:
    """How many panels the chart has, one above another."""
    return 1 + max(map(row_of, chart.data), default=0)


def draw(chart: Figure, pens: Sequence[Pen]) -> None:
    layout, before = chart.layout, np.zeros(0)
    for place, trace in enumerate(traces_of(chart)):
        pen = pens[row_of(trace)]
        if trace.type == "heatmap":
            _heat_map(trace, pen)
            continue
        x, y = np.array([trace.x, trace.y], dtype=float)
        if trace.fill == "tonexty":
            pen.axes.fill_between(x, before, y, color=trace.line.color, alpha=0.2, linewidth=0)
        elif trace.line.width != 0:
            _series(trace, x, y, pen, place)
        before = y
    for row, pen in enumerate(pens):
        _axis(pen.axes, "x", layout.xaxis)
        _axis(pen.axes, "y", y_axis(chart, row))
        if row:
            pen.axes.sharex(pens[0].axes)
        if len(pens) > 1:
            pen.aspect = 0.45
            pen.axes.label_outer()


def _plain(text: str | None) -> str:
    return printable(unescape(text or ""))


def _series(trace: Any, x: np.ndarray, y: np.ndarray, pen: Pen, place: int) -> None:
    line, marker, mode = trace.line, trace.marker, trace.mode
    look: dict[str, Any] = {"color": line.color, "linewidth": SCALE * (line.width or 2)}
    look["linestyle"] = DASHES[line.dash or "solid"] if "lines" in mode else "none"
    if marker.symbol and (line.shape != "hv"):
        look |= marker_of(Style(marker.color, "", marker.symbol, marker.size))
        if "lines" in mode and len(x) > _MOST_SYMBOLS:
            look["markevery"] = (0.03 * (place % 5), 0.15)
    steps = "steps-post" if line.shape == "hv" else "default"
    (drawn,) = pen.axes.plot(x, y, drawstyle=steps, **look)
    if "text" in mode:
        pen.text(_plain(trace.name), np.column_stack([x, y])[::-1], [(-1, 1), (-1, -1)], "paper")
    elif trace.showlegend is not False:
        pen.name(_plain(trace.name), drawn)


def _heat_map(trace: Any, pen: Pen) -> None:
    z = np.array(trace.z, dtype=float)
    edges = (np.arange(size + 1) - 0.5 for size in z.shape[::-1])
    cells = pen.axes.pcolormesh(
        *edges, z, cmap=ramp(), vmin=trace.zmin, vmax=trace.zmax, edgecolors="white", lw=0.5
    )
    shades = np.asarray(cells.norm(z))
    for row, column in np.argwhere(np.isfinite(z)).tolist():
        colour = INK if shades[row, column] < 0.45 else "white"
        pen.text(trace.text[row][column], np.array([[column, row]]), [(0, 0)], colour=colour)
    pen.title(_plain(trace.name))


def _axis(axes: Axes, name: str, given: Any) -> None:
    axis, limits = getattr(axes, f"{name}axis"), given.range
    axis.set_label_text(textwrap.fill(_plain(given.title.text), 20 if name == "y" else 50))
    if given.type == "log":
        axes.set(**{f"{name}scale": "log"})
        limits = limits and [10.0**end for end in limits]
        decades = np.log10(limits or axis.get_view_interval())
        if np.ptp(decades) < 2:  # only whole powers of ten have ticks
            limits = 10 ** np.array([np.floor(decades[0]), np.ceil(decades[1])])
        axis.set_major_locator(LogLocator(numticks=7))
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter(FuncFormatter(lambda v, _: power_of_ten(round(np.log10(v)))))
    elif given.tickvals is not None:
        texts = [_plain(text) for text in given.ticktext]
        letters = len(texts) * max(map(len, texts))
        is_crowded = name == "x" and letters * SMALL_TYPE > 1.6 * axes.bbox.width
        turned = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
        axis.set_ticks(given.tickvals, labels=texts, **turned)
    else:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5], integer=given.tickformat == ",d"))
        if given.ticksuffix:
            axis.set_major_formatter(FuncFormatter(lambda v, _: f"{v:g}{given.ticksuffix}"))
    if limits is None and given.rangemode == "tozero":
        limits = 0, None
    if limits is not None:
        axes.set(**{f"{name}lim": tuple(limits)})
    if given.showgrid is not False:
        axis.grid(color="#e3e5ea", linewidth=0.4)
    axes.set_axisbelow(True)
