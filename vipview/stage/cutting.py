"""The landscape and the field throughout a space, so that the browser can cut it by any plane."""

import numpy as np

from vipcore.arrays import Array
from vipview.scene import Landscape, Scene
from vipview.stage.outline import contains
from vipview.stage.overlays import field_vectors
from vipview.stage.picture import Cut, Outline
from vipview.stage.plane import Plane
from vipview.stage.terrain import terrain_of

_FINEST = 33  # grid points a side, for the landscape
_FIELD = 17  # and for the field


def cut_of(scene: Scene, landscape: Landscape, plane: Plane, outline: Outline) -> Cut | None:
    """The cut opens through the scene's focus, across the axis that shows most of S there."""
    lattice = plane.lattice(_FIELD)
    inside = contains(scene.problem, plane, lattice)
    if not inside.any():
        return None
    span, focus = plane.high - plane.low, plane.to_plane(plane.through)
    centre = lattice[inside].mean(axis=0)

    def shown(at: Array) -> list[int]:
        """For each axis, how many points of S are in the layer of the lattice nearest to `at`."""
        nearest = np.abs(lattice[inside] - at) <= span / (_FIELD - 1) / 1.99
        return nearest.sum(axis=0).tolist()

    at = focus if max(shown(focus)) >= max(shown(centre)) / 3 else centre
    axis = 2 - int(np.argmax(shown(at)[::-1]))
    vectors = field_vectors(scene, plane, lattice, span / (_FIELD - 1) * 2)
    return Cut(
        terrain_of(scene, landscape, plane, outline, _FINEST),
        vectors.reshape(_FIELD, _FIELD, _FIELD, 3).astype(np.float32),
        centre.tolist(),
        np.clip(at, plane.low, plane.high).tolist(),
        axis,
    )
