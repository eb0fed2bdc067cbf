"""The page of a figure: its exact width, its type, and the legend and tables under its panels."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from vipview.drawing import Table
from vipview.figures.lettering import printable
from vipview.figures.pen import INK, SMALL_TYPE, TYPE, Pen

_STYLE: dict[Any, Any] = {
    "font.size": TYPE,
    "axes.titlesize": TYPE,
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), SMALL_TYPE),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.5),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size", "axes.labelpad"), 2.5),
    **dict.fromkeys(("xtick.major.pad", "ytick.major.pad"), 2),
    "hatch.linewidth": 0.3,
    "text.parse_math": False,
    "svg.fonttype": "none",  # text stays text, to be edited
    "pdf.fonttype": 42,  # TrueType, which publishers ask for
    "svg.hashsalt": "figure",  # the same figure gives the same file
}
_POINTS = 72  # in an inch. At this many dots an inch, a length on the canvas is in points
_ROW = 1.35 * SMALL_TYPE
_MOST_ROWS, _MOST_ENTRIES = 20, 24  # of all tables together, and of the legend
_TALLEST = 1.25  # a panel's height as a multiple of its width
_DRAWING = threading.Lock()  # Matplotlib's settings are shared by all threads


@contextmanager
def sheet_of(width: float, panels: int, columns: int) -> Iterator["Sheet"]:
    """A sheet that is `width` centimetres wide, whatever the user's own Matplotlib settings."""
    with _DRAWING, matplotlib.rc_context(), warnings.catch_warnings(), np.errstate(all="ignore"):
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Sheet(width / 2.54 * _POINTS, panels, columns)


class Sheet:
    """Panels in a grid. Lengths are in points."""

    def __init__(self, width: float, panels: int, columns: int) -> None:
        self._width, self._rows = width, math.ceil(panels / columns)
        self._figure = Figure((width / _POINTS,) * 2, dpi=_POINTS, layout="constrained")
        FigureCanvasAgg(self._figure)
        grid = self._figure.subplots(self._rows, columns, squeeze=False)
        self.pens = [Pen(axes) for axes in grid.flat]

    def file(self, format: str, description: str = "") -> bytes:
        """Lays the sheet out from the bottom up, and gives it as PDF or SVG."""
        below, tables = 2.0, [table for pen in self.pens for table in pen.tables]
        is_brief = sum(len(table.rows.at(0)) for table in tables) <= _MOST_ROWS
        for table in reversed(tables) if is_brief else ():  # longer ones are left to the CSV
            below += self._table(table, below)
        self._fit_panels(below + self._legend(below))
        self._figure.set_layout_engine("none")
        for pen in self.pens:
            pen.finish()
        about = printable(description) or None
        metadata = {"pdf": {"Subject": about, "CreationDate": None}}.get(
            format, {"Description": about, "Date": None}
        )
        output = io.BytesIO()
        self._figure.savefig(output, format=format, metadata=metadata)
        return output.getvalue()

    def _fit_panels(self, below: float) -> None:
        """Makes the sheet as high as the panels' shapes ask, so that no band is left empty."""
        height = self._rows * self._width
        for _ in range(4):
            self._figure.set_figheight((height + below) / _POINTS)
            share = below / (height + below)
            pad = 2 / _POINTS
            ConstrainedLayoutEngine(h_pad=pad, w_pad=pad, rect=(0, share, 1, 1 - share)).execute(
                self._figure
            )
            boxes = [(min(pen.aspect, _TALLEST), pen.axes.bbox) for pen in self.pens]
            lacking = max(aspect * box.width - box.height for aspect, box in boxes)
            if abs(lacking) < 0.5:
                break
            height += self._rows * lacking

    def _legend(self, bottom: float) -> float:
        """In as many columns as fit. Gives its height."""
        entries = {label: handle for pen in self.pens for label, handle in pen.entries.items()}
        letters = int(self._width / (0.62 * SMALL_TYPE)) - 8
        labels = [textwrap.fill(label, letters) for label in entries][:_MOST_ENTRIES]
        for columns in range(min(len(labels), 6), 0, -1):
            legend = self._figure.legend(
                list(entries.values())[: len(labels)],
                [" "] * len(labels),
                ncols=columns,
                loc="lower center",
                bbox_to_anchor=(self._width / 2 / _POINTS, bottom / _POINTS),
                bbox_transform=self._figure.dpi_scale_trans,
                frameon=False,
                borderaxespad=0,
                borderpad=0.2,
                columnspacing=1.0,
                handlelength=2.4,
                handletextpad=0.5,
                labelspacing=0.4,
            )
            for text, label in zip(legend.get_texts(), labels, strict=True):
                text.set_text(label)  # given at once, one that began with _ would be left out
            box = legend.get_window_extent()
            if box.width <= self._width - 4 or columns == 1:
                return box.height + 1
            legend.remove()
        return 0.0

    def _table(self, table: Table, bottom: float) -> float:
        """Gives its height. A cell that is too wide is cut short."""
        rows = [line.split("\t") for line in table.rows.at(0)]
        emphasis = np.zeros((len(rows) + 1, max(map(len, rows))))
        if table.emphasis is not None:
            emphasis[1:] = table.emphasis[0]
        emphasis[0] = 1
        rows.insert(0, [table.title])
        cells = {
            (i, j): self._figure.text(
                0,
                0,
                printable(text),
                size=SMALL_TYPE,
                weight="bold" if emphasis[i, j] > 0 else "normal",
                color="#5b6370" if emphasis[i, j] < 0 else INK,
                ha="right" if j else "left",
                transform=self._figure.dpi_scale_trans,
            )
            for i, row in enumerate(rows)
            for j, text in enumerate(row)
        }
        widths = np.zeros(emphasis.shape[1])
        for (i, j), cell in cells.items():
            if len(rows[i]) > 1:
                widths[j] = max(widths[j], cell.get_window_extent().width + SMALL_TYPE)
        while widths.sum() > self._width - 4:
            widths[widths.argmax()] -= 1
        edges = (self._width - widths.sum()) / 2 + np.cumsum([0, *widths])
        top = bottom + _ROW * len(rows)
        for (i, j), cell in cells.items():
            room = widths[j] - 2 if len(rows[i]) > 1 else self._width - edges[0] - 2
            while cell.get_window_extent().width > room and len(cell.get_text()) > 1:
                cell.set_text(cell.get_text()[:-2] + "…")
            cell.set_position(
                (edges[j + 1 if j else 0] / _POINTS, (top - _ROW * (i + 0.8)) / _POINTS)
            )
        rule = [edges[[0, -1]] / _POINTS, [(top - 2.1 * _ROW) / _POINTS] * 2]
        self._figure.add_artist(
            Line2D(*rule, lw=0.4, color=INK, transform=self._figure.dpi_scale_trans)
        )
        return _ROW * (len(rows) - (not table.title)) + 4
