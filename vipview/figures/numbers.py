"""The numbers behind a figure, as CSV with a row for each point."""

from collections.abc import Iterator, Sequence
from html import unescape
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from vipview.figures.lettering import lettered
from vipview.figures.pen import rings
from vipview.figures.still import Still
from vipview.spreadsheet import csv_text

Row = list[Any]


def traces_of(chart: Figure) -> list[Any]:
    """Without those that only mark the viewer's choice."""
    return [trace for trace in chart.data if trace.meta != "chosen"]


def row_of(trace: Any) -> int:
    """The place of a trace's panel, from the top."""
    return int((trace.yaxis or "y")[1:] or 1) - 1


def y_axis(chart: Figure, row: int) -> Any:
    return chart.layout[f"yaxis{row + 1}"]


def of_chart(chart: Figure) -> str:
    layout, rows = chart.layout, []

    def shown(axis: Any, value: Any) -> Any:
        """Where the ticks stand for a list of values, the value."""
        return value if axis.ticktext is None else _cell(unescape(axis.ticktext[value]))

    for trace in traces_of(chart):
        name = unescape(trace.name or "")
        if trace.type == "heatmap":
            rows += [
                [name, shown(layout.xaxis, j), shown(layout.yaxis, i), value]
                for (i, j), value in np.ndenumerate(np.array(trace.z, dtype=float))
            ]
            continue
        name += f": {unescape(y_axis(chart, row).title.text)}" if (row := row_of(trace)) else ""
        values = trace.y if trace.customdata is None else trace.customdata  # as they were computed
        pairs = (pair for pair in zip(trace.x, values, strict=True) if pair[0] is not None)
        rows += [[name, shown(layout.xaxis, x), y] for x, y in pairs]
    titles = [unescape(axis.title.text or "") for axis in (layout.xaxis, layout.yaxis)]
    return csv_text(["series", *titles, "value"][: max(map(len, rows), default=3)], rows)


def of_stills(stills: Sequence[Still]) -> str:
    """The tables of a model come first, each with its own heading."""
    blocks = []
    for still in stills:
        picture = still.picture
        titles = ["axis", "height"] if picture.kind == "parallel" else picture.titles
        titles = picture.variables if picture.is_tilted else titles
        if drawing := picture.drawing:
            for table in drawing.tables:
                head, *rows = (line.split("\t") for line in table.rows.at(still.state))
                blocks.append(csv_text(head, [list(map(_cell, row)) for row in rows]))
            titles = [axis.title for axis in drawing.axes] if drawing.axes else ["across", "up"]
        points = _of_drawing(still) if drawing else _of_picture(still)
        panel = [picture.title] * (len(stills) > 1)
        header = ["panel"] * len(panel) + ["layer", "mark", *titles, "value", "note"]
        blocks.append(csv_text(header, ([*panel, *row] for row in points)))
    return "\r\n".join(blocks)


def _cell(text: str) -> str | float:
    """A number that was written as text is one again, so that -1 is not taken for a formula."""
    try:
        return value if np.isfinite(value := float(text.replace("−", "-"))) else text
    except ValueError:
        return text


def _of_picture(still: Still) -> Iterator[Row]:
    picture = still.picture

    def placed(point: np.ndarray) -> list[float]:
        """The axes of a tilted plane mean nothing, so its points are given in the variables."""
        return (
            picture.origin + point @ picture.directions if picture.is_tilted else point
        ).tolist()

    for marks, rows in still.layers():
        for number, i in enumerate(rows.tolist(), 1):
            value = "" if marks.values is None else marks.values[i]
            notes = [lettered(marks.notes[i])] if marks.notes else []
            if marks.opacity is not None and marks.opacity[i] < 0.99 and picture.kind != "parallel":
                notes.append("projected onto the slice")
            for point in marks.coordinates[i][np.isfinite(marks.coordinates[i]).all(axis=1)]:
                row = point.tolist() if marks.kind == "graph" else [*placed(point), value]
                yield [lettered(marks.label or marks.tag), number, *row, "; ".join(notes)]
    if picture.raster is not None:
        codes, labels = picture.raster["codes"], picture.raster["labels"]
        ends = zip(picture.raster["low"], picture.raster["high"], codes.shape[::-1], strict=False)
        for point, code in zip(_grid([np.linspace(*e) for e in ends]), codes.flat, strict=True):
            if code >= 0:
                yield ["map", "", *placed(point), code, lettered(labels[code])]
    elif picture.terrain:
        ticks, values = still.landscape()
        points, kept, area = _grid(ticks), np.isfinite(values).ravel(), picture.area
        if picture.terrain.masked and area is not None:  # the rim holds the boundary's values
            kept &= (
                rings(area).contains_points(points)
                if len(ticks) == 2
                else (area.min() <= ticks[0]) & (ticks[0] <= area.max())
            )
        for point, value in zip(points[kept], values.ravel()[kept], strict=True):
            yield [lettered(still.landscape_label), "", *placed(point), float(f"{value:.7g}"), ""]


def _grid(ticks: list[np.ndarray]) -> np.ndarray:
    return np.stack(np.meshgrid(*ticks), axis=-1).reshape(-1, len(ticks))


def _of_drawing(still: Still) -> Iterator[Row]:
    drawing, state = still.picture.drawing, still.state
    assert drawing is not None
    is_log = [axis.logarithmic for axis in drawing.axes] if drawing.axes else [False, False]
    for shapes in (each for each in drawing.shapes if not still.hides(each.label)):
        words, points = shapes.texts or shapes.notes, shapes.at(state).points[0]
        notes = words.at(state) if words and shapes.kind != "sheet" else [""] * len(points)
        for number, (shape, note) in enumerate(zip(points, notes, strict=False), 1):
            for point in shape[np.isfinite(shape).all(axis=1)][: 1 if shapes.texts else None]:
                place = np.where(is_log, 10 ** np.minimum(point[:2], 300), point[:2]).tolist()
                height = point[2:].tolist() or [""]
                yield [lettered(shapes.label) or shapes.kind, number, *place, *height, _cell(note)]
