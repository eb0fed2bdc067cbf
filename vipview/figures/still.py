"""One moment of a picture, as its viewer has set it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vipcore.arrays import Array
from vipcore.merits.tunneling import Modification, Tunneling
from vipview.stage.picture import Marks, Picture


@dataclass(frozen=True)
class Still:
    """A frame of a picture.

    Args:
        picture: What `vipview.stage.compose` gives.
        frame: Its index; by default the last.
        hidden: The labels that are switched off, if not those that start so.
        ranges: The low and the high end of each axis, after a zoom.
        original: Leaves humps and tunnels out of the landscape.
        solution: The one that a model shows on the last frame, if not the nearest.
        turned: Whether a solid model is seen in space, and not from above.
    """

    picture: Picture
    frame: int = -1
    hidden: Collection[str] | None = None
    ranges: Sequence[Sequence[float]] | None = None
    original: bool = False
    solution: int | None = None
    turned: bool = False

    @property
    def index(self) -> int:
        """The frame, counted from the first."""
        return self.frame % max(len(self.picture.frames), 1)

    @property
    def is_last(self) -> bool:
        return self.index >= len(self.picture.frames) - 1

    @property
    def state(self) -> int:
        """The state of a drawing."""
        picture = self.picture
        chosen = self.solution if self.solution in range(picture.solutions) else picture.rests_on
        if not self.is_last or chosen is None:
            return self.index
        return max(len(picture.frames), 1) + chosen

    def hides(self, label: str) -> bool:
        if self.hidden is None:
            return any(marks.hidden for marks in self.picture.marks if marks.label == label)
        return label in self.hidden

    def layers(self) -> list[tuple[Marks, Array]]:
        """Each layer that is in sight, with the indices of its marks on this frame."""
        shown = ((marks, marks.showing(self.index)) for marks in self.picture.marks)
        return [(marks, rows) for marks, rows in shown if len(rows) and not self.hides(marks.label)]

    @property
    def modifications(self) -> list[dict[str, Any]]:
        """The humps and tunnels in force."""
        frames = self.picture.frames
        count = 0 if self.original else frames[self.index]["modifications"] if frames else None
        return self.picture.modifications[:count]

    @property
    def landscape_label(self) -> str:
        assert self.picture.terrain is not None
        return self.picture.terrain.ramp.label + " with tunnels" * bool(self.modifications)

    def landscape(self) -> tuple[list[Array], Array]:
        """The grid's places along each axis, and the values on it with the humps and tunnels."""
        picture, terrain = self.picture, self.picture.terrain
        assert terrain is not None
        values = terrain.values.astype(float) * terrain.scale.top
        ticks = [
            np.linspace(*ends, values.shape[1])
            for ends in zip(picture.low, picture.high, strict=True)
        ]
        if not self.modifications:
            return ticks, values
        # A centre's distance from the plane serves as one more coordinate.
        points = np.stack([*np.meshgrid(*ticks), np.zeros(values.shape[-len(ticks) :])], axis=-1)
        lifts = []
        for each in map(dict, self.modifications):
            each["centre"] = np.array([*each["centre"], each.pop("off") ** 0.5])
            lifts.append(Modification(**each))
        logs = Tunneling(lifts).log_fitness(points.reshape(values.size, -1), values.ravel())
        fitness = np.exp(np.minimum(logs, 700)).reshape(values.shape)
        return ticks, np.where(np.isnan(values), np.nan, fitness)
