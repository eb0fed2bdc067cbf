"""The figure that a viewer asks for in an Export menu: see assets/player/export/figure.js."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from vipcore.errors import InputError
from vipview.stage import Panel

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

File = tuple[str, bytes]  # its name and its contents


def picture_asked_for(panels: Sequence[Panel], request: Mapping[str, Any]) -> File:
    """`panels` are those of the player, with any landscape that stands beside a drawing."""
    # Matplotlib is imported on use, so that the app starts without it.
    from vipview.charts.runs import curves
    from vipview.figures import Still, picture_file

    stills = []
    try:
        for seen in request["stills"][: len(panels)]:
            picture = panels[seen["panel"]].picture
            assert picture is not None
            stills.append(
                Still(
                    picture,
                    min(int(seen["frame"]), len(picture.frames) - 1),
                    [str(label) for label in seen["hidden"]],
                    _ranges(seen["ranges"]),
                    bool(seen["original"]),
                    None if seen["solution"] is None else int(seen["solution"]),
                    bool(seen["turned"]),
                )
            )
        if not stills:
            raise LookupError
    except (LookupError, TypeError, ValueError, OverflowError):
        raise InputError("The picture has changed meanwhile. Try again.") from None
    if request.get("part") == "curves":
        return chart_asked_for(curves(stills[0].picture), request)
    name = re.sub(r"[^a-z0-9-]", "", str(request.get("name")))[:40]
    format = str(request.get("format"))
    return f"{name}.{format}", picture_file(stills, format, request.get("width", ""))


def chart_asked_for(chart: "Figure", request: Mapping[str, Any]) -> File:
    from vipview.figures import chart_file

    format = str(request.get("format"))
    return f"chart.{format}", chart_file(chart, format, request.get("width", ""))


def _ranges(sent: Any) -> list[list[float]] | None:
    if sent is None:
        return None
    (left, right), (bottom, top) = ranges = [[float(end) for end in pair] for pair in sent]
    return ranges if 0 < right - left < math.inf and 0 < top - bottom < math.inf else None
