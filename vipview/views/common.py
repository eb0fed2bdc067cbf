"""What several of the models' views need."""

import numpy as np

from vipcore.arrays import Array
from vipview.drawing import Axis
from vipview.scene import Scene


def final_states(scene: Scene) -> slice:
    """The solutions, or else the last frame. Scales fit these, which a wild start would flatten."""
    return slice(-max(len(scene.solutions), 1), None)


def placed(*coordinates: Array) -> Array:
    """Points from their coordinates, which are broadcast together."""
    return np.stack(np.broadcast_arrays(*coordinates), axis=-1)


def index_axis(low: float, high: float, title: str) -> Axis:
    """An axis with ticks at whole numbers only."""
    return Axis.between(low, high, title, most=min(12, high - low))


def span_of(values: list[Array], margin: float) -> tuple[float, float]:
    """A range around the finite values, with a share of it to spare at each end."""
    finite = np.concatenate([np.ravel(each) for each in values])
    finite = finite[np.abs(finite) < 1e100]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 1.0)
    spare = margin * (high - low) if high - low > 1e-9 * abs(high) else max(abs(high), 1) / 2
    return low - spare, high + spare
