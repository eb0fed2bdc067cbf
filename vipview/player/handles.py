"""What a page lets the viewer drag, and what it is told of a drag."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from vipcore.arrays import Array

NEW_WALL = "new wall"  # the name under which a drawn wall is reported


@dataclass(frozen=True)
class Handle:
    """Something on a flat picture that can be dragged.

    Args:
        name: What its drags are reported under.
        kind: How it looks.
        label: Its name for a screen reader.
        points: In all variables: one point, or the two ends of a wall.
    """

    name: str
    kind: Literal["start", "probe", "centre", "wall", "corner"]
    label: str
    points: Array

    def as_data(self) -> dict[str, Any]:
        return vars(self) | {"points": np.atleast_2d(self.points).tolist()}


@dataclass(frozen=True, eq=False)
class Drag:
    """One position of the hand.

    Args:
        name: That of the handle, or NEW_WALL.
        gesture: The same number from a press to its release.
        grabbed: Where the handle was taken, in all variables.
        point: Where it is now.
        held: False at the release.
        extent: The lowest and the highest corner that the picture should keep meanwhile.
        on_drawing: Whether the handle is a drawing's own, so that all is in its coordinates.
        span: The picture's plane, which a slice should keep too, as in `View.span`.
    """

    name: str
    gesture: int
    grabbed: Array
    point: Array
    held: bool
    extent: tuple[tuple[float, ...], tuple[float, ...]]
    on_drawing: bool = False
    span: tuple[tuple[float, ...], ...] | None = None

    @classmethod
    def read(cls, sent: Any) -> "Drag | None":
        """From the browser's message, or None if that is not a sound one."""
        try:
            points, extent = (
                np.array(rows, dtype=float)
                for rows in ([sent["grabbed"], sent["point"]], sent["extent"])
            )
            span = np.array(sent.get("span", []), dtype=float, ndmin=2)
            name, gesture, held = str(sent["name"]), int(sent["gesture"]), bool(sent["held"])
        except (KeyError, TypeError, ValueError, OverflowError):
            return None
        if points.ndim != 2 or extent.shape not in ((2, 1), (2, 2)):
            return None
        if (
            not (np.abs([*points.flat, *extent.flat]) < 1e100).all()
            or (extent[0] >= extent[1]).any()
        ):
            return None
        low, high = map(tuple, extent.tolist())
        is_plane = span.ndim == 2 and len(span) == 3 and (np.abs(span) < 1e100).all()
        is_plane = is_plane and np.allclose(span[1:] @ span[1:].T, np.eye(2))
        plane = tuple(map(tuple, span.tolist())) if is_plane else None
        return cls(
            name,
            gesture,
            points[0],
            points[1],
            held,
            (low, high),
            bool(sent.get("onDrawing")),
            plane,
        )
