"""Pictures, models and charts for print: as vector PDF or SVG by Matplotlib, or their numbers."""

from collections.abc import Sequence

from plotly.graph_objects import Figure

from vipcore.errors import InputError
from vipcore.options import Option
from vipview.figures import charts, drawings, numbers, pictures
from vipview.figures.sheet import sheet_of
from vipview.figures.still import Still

__all__ = ["FORMATS", "WIDTH", "Still", "chart_file", "picture_file"]

FORMATS = ("pdf", "svg", "csv")
WIDTH = Option(8.5, "width", "The figure's width in centimetres.", "number", 5, 50)


def picture_file(stills: Sequence[Still], format: str, width: float = WIDTH.default) -> bytes:
    """Up to four pictures as the panels of one figure, `width` centimetres wide."""
    if _checked(format) == "csv":
        return numbers.of_stills(stills).encode()
    if any(still.picture.kind == "space" for still in stills):
        raise InputError("A figure is flat. Choose the flat view, or parallel coordinates.", "view")
    width, columns = WIDTH.read(width, "width"), len(stills)
    narrowest = 7 if any(still.picture.terrain for still in stills) else 4  # with a colour scale
    if columns == 4 or width / columns < narrowest:
        columns = 2 if columns == 4 else 1
    with sheet_of(width, len(stills), columns) as sheet:
        for still, pen in zip(stills, sheet.pens, strict=True):
            (drawings if still.picture.drawing else pictures).draw(still, pen)
            if len(stills) > 1:
                pen.title(still.picture.title)
        return sheet.file(format, " ".join(dict.fromkeys(s.picture.caption for s in stills)))


def chart_file(chart: Figure, format: str, width: float = WIDTH.default) -> bytes:
    """One of `vipview.charts`, likewise."""
    if _checked(format) == "csv":
        return numbers.of_chart(chart).encode()
    with sheet_of(WIDTH.read(width, "width"), charts.rows_of(chart), 1) as sheet:
        charts.draw(chart, sheet.pens)
        return sheet.file(format)


def _checked(format: str) -> str:
    if format not in FORMATS:
        raise InputError(
            f"The name must end in .pdf, .svg or .csv, not '.{format[:20]}'.", "figure"
        )
    return format
