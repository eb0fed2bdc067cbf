"""Samples a landscape on the plane, as finely as time allows, and fixes its scale."""

import math
import threading
from collections.abc import Hashable
from time import perf_counter

import numpy as np
from cachetools import TTLCache
from scipy.ndimage import binary_dilation

from vipcore.arrays import Array
from vipcore.merits.tunneling import Tunneling
from vipview.scene import Landscape, Scene
from vipview.stage.outline import contains, nearest_on
from vipview.stage.picture import Outline, Ramp, Scale, Terrain, short
from vipview.stage.plane import Plane
from vipview.stage.view import MIN_RESOLUTION

SECONDS = 0.3  # for sampling one landscape
# Humps and tunnels rise above the landscape, so the scale's top is at least this many times higher.
HEADROOM = 30
MAX_VALLEYS = 30
CURVE_REFINEMENT = 10  # a curve has this many times the points of a side of a grid
# Not for long, since a sample that a busy server took is coarser than it need be.
_SAMPLES: TTLCache[Hashable, Array] = TTLCache(maxsize=32, ttl=300)
_REMEMBERING = threading.Lock()


def terrain_of(
    scene: Scene, landscape: Landscape, plane: Plane, outline: Outline, resolution: int
) -> Terrain:
    """The landscape on a grid of at most `resolution` points a side, with its colour scale."""
    finest = resolution if plane.dimension > 1 else CURVE_REFINEMENT * (resolution - 1) + 1
    values = _remembered_sample(scene, landscape, plane, outline, finest)
    # Straight under-estimators, which dip below zero, are straight only on a linear axis.
    linear = scene.problem.n == 1 and any(layer.shape == "graph" for layer in scene.layers)
    scale = _scale(values, linear, 1.0)
    if scene.modifications and not linear:
        scale = _scale(values, linear, _headroom(scene, plane, values, scale.top))
    if plane.dimension == 1:
        _deepen_valleys(values[0], scene, landscape, plane)
    with np.errstate(over="ignore"):
        relative = np.clip(values / scale.top, -1e30, 1e30).astype(np.float32)
    return Terrain(relative, scale, _ramp(landscape.label, scale), landscape.only_on_set)


def _headroom(scene: Scene, plane: Plane, values: Array, top: float) -> float:
    """The factor by which the scale's top must rise to hold most of the final fitness.

    Colours lose contrast sooner than a curve does, so a map gets the smaller factor.
    """
    points = plane.grid(values.shape[1])[::7]
    heights = Tunneling(scene.modifications).log_fitness(points, values.ravel()[::7])
    heights = heights[np.isfinite(heights)] - math.log(top)
    share, most = (0.95, 1e15) if plane.dimension == 1 else (0.6, 1e6)
    wanted = np.quantile(heights, share) if len(heights) else 0.0
    return max(HEADROOM, math.exp(min(wanted, math.log(most))))


def _remembered_sample(
    scene: Scene, landscape: Landscape, plane: Plane, outline: Outline, finest: int
) -> Array:
    """Runs from other starts or with other options share a landscape, which is sampled once."""
    if not landscape.key:
        return _affordable_sample(scene, landscape, plane, outline, finest)
    place = np.concatenate([plane.origin, plane.basis.ravel(), plane.low, plane.high])
    key = landscape.key, landscape.only_on_set, place.tobytes(), finest
    with _REMEMBERING:
        values = _SAMPLES.get(key)
    if values is None:
        values = _affordable_sample(scene, landscape, plane, outline, finest)
        with _REMEMBERING:
            _SAMPLES[key] = values
    return values.copy()


def _affordable_sample(
    scene: Scene, landscape: Landscape, plane: Plane, outline: Outline, finest: int
) -> Array:
    """Times a coarse grid, and then samples the finest grid that fits in the time left."""
    size, deadline = MIN_RESOLUTION, perf_counter() + SECONDS
    while True:
        began = perf_counter()
        values = _sample(scene, landscape, plane, outline, size)
        now = perf_counter()
        growth = (max(deadline - now, 0) / max(now - began, 1e-6)) ** (1 / plane.dimension)
        affordable = min(int(size * growth), finest)
        if size == finest or (affordable < finest and affordable < 1.3 * size):
            return values
        # A small batch overstates the cost of a point, so while there is time, measure again.
        size = 3 * size if affordable < finest and growth > 6 else affordable
        size = min(size, finest)


def _sample(scene: Scene, landscape: Landscape, plane: Plane, outline: Outline, size: int) -> Array:
    coordinates = plane.lattice(size)
    shape = (size,) * plane.dimension if plane.dimension > 1 else (1, size)
    wanted = np.ones(len(coordinates), dtype=bool)
    if landscape.only_on_set:
        inside = contains(scene.problem, plane, coordinates)
        wanted = binary_dilation(inside.reshape(shape), np.ones((3,) * len(shape))).ravel()
        # Points just outside take the value at the boundary, so that colour reaches the outline.
        rim = wanted & ~inside
        if rim.any() and plane.dimension == 3 and scene.problem.set.kind != "moving":
            nearest = scene.problem.set.project(plane.from_plane(coordinates[rim]))
            coordinates[rim] = plane.to_plane(nearest)
        elif rim.any() and outline.area is not None and np.isfinite(outline.area).any():
            coordinates[rim] = nearest_on(outline.area, coordinates[rim])
    return _evaluate(landscape, plane, coordinates, wanted).reshape(shape)


def _evaluate(landscape: Landscape, plane: Plane, coordinates: Array, wanted: Array) -> Array:
    values = np.full(len(coordinates), np.nan)
    if wanted.any():
        with np.errstate(all="ignore"):
            values[wanted] = landscape.function(plane.from_plane(coordinates[wanted]))
    return np.where(np.isfinite(values), values, np.nan)


def _deepen_valleys(curve: Array, scene: Scene, landscape: Landscape, plane: Plane) -> None:
    """Gives the two points around each minimum its value, so that a zero reaches the axis.

    On a logarithmic scale, a zero between grid points would look like a false minimum.
    """
    x = plane.ticks(len(curve))[0]
    valleys = 1 + np.flatnonzero((curve[1:-1] < curve[:-2]) & (curve[1:-1] <= curve[2:]))
    valleys = valleys[np.argsort(curve[valleys])[:MAX_VALLEYS]]
    if not len(valleys):
        return
    best, reach, rows = x[valleys], x[1] - x[0], np.arange(len(valleys))
    for _ in range(3):
        trials = best[:, None] + reach * np.linspace(-1, 1, 17)
        wanted = contains(scene.problem, plane, trials.reshape(-1, 1)) | (not landscape.only_on_set)
        values = _evaluate(landscape, plane, trials.reshape(-1, 1), wanted).reshape(trials.shape)
        lowest = np.nan_to_num(values, nan=np.inf).argmin(axis=1)
        best, reach = trials[rows, lowest], reach / 8
    for nodes in (valleys, valleys + np.sign(best - x[valleys]).astype(int)):
        curve[nodes] = np.fmin(curve[nodes], values[rows, lowest])


def _scale(values: Array, linear: bool, headroom: float) -> Scale:
    positive = values[values > 0]
    if not len(positive):
        return Scale(1.0, 0.0 if linear else 0.01)
    is_curve = len(values) == 1
    # Quantiles, so that neither a pole nor a point that happens to hit a zero takes up the scale.
    low, high = np.quantile(positive, [0.002 if is_curve else 0.004, 0.98])
    top = float(np.clip(min(positive.max(), 10 * float(high)), 1e-290, 1e290))
    floor = float(np.clip(low, top * (1e-9 if is_curve else 1e-7), top / 30))
    return Scale(top * headroom, 0.0 if linear else floor)


def _ramp(label: str, scale: Scale) -> Ramp:
    if scale.floor:
        first, last = math.ceil(math.log10(2 * scale.floor)), math.floor(math.log10(scale.top))
        stride = max(1, math.ceil((last - first + 1) / 5))
        ticks = np.array([0, *(10.0**power for power in range(last, first - 1, -stride))])
    else:
        unit = 10.0 ** math.floor(math.log10(scale.top / 2))
        ticks = np.arange(-10, 11) * unit * next(k for k in (1, 2, 5) if scale.top <= 5 * k * unit)
    ticks.sort()
    return Ramp(label, scale.height(ticks).tolist(), [short(tick) for tick in ticks])
