"""Each variable between its bounds, with its component of F beside it."""

import numpy as np

from vipcore.arrays import Array
from vipcore.problem import Problem
from vipview.drawing import Drawing, Shapes, Words, verbatim
from vipview.scene import Scene

_X, _F = (0.1, 0.52), (0.7, 0.99)  # where the two columns of bars lie, across the drawing
_THICKNESS = 0.27  # half a bar's, in rows
_LEAST_ROWS = 7  # so that few variables do not get huge bars
_MOST_WRITTEN = 40  # variables; with more, the rows are too thin for numbers
_DECADES = 3  # of F that its bars tell apart
_SETTLED = 1e-6  # of the window: the natural residual of a variable that has arrived


def balance(problem: Problem, points: Array) -> tuple[Array, Array]:
    """F plus the pull of the constraints that are no bounds, and the natural residual.

    The multipliers are those of the projection of x - F(x). So each residual is 0 exactly where its
    variable and that sum are complementary, and at a solution the multipliers are its own.
    """
    region, values = problem.set, problem.function(points)
    forces, residuals = np.full((2, *points.shape), np.nan)
    if (known := np.isfinite(points + values).all(axis=1)).any():
        x, F = points[known], values[known]
        nearest, multipliers = region.nearest_linearised(x, x - F)
        bounds = region.linear_rows[0][: len(region.linear_rows[1]) - len(region.b)]
        residuals[known] = x - nearest
        forces[known] = x - nearest - multipliers[:, : len(bounds)] @ bounds
    return values if region.kind == "box" else forces, residuals


def draw(scene: Scene, points: Array) -> Drawing:
    problem, n = scene.problem, scene.problem.n
    rows, spread = -np.arange(n, dtype=float), _spread(scene, len(points))
    low, high = _ranges(problem, np.vstack([points, *spread.reshape(-1, len(points), n)]))
    forces, residuals = balance(problem, points)
    has_arrived = np.abs(residuals) <= _SETTLED * problem.widths
    largest = np.abs(forces[np.isfinite(forces)]).max(initial=0) or 1.0
    forces = np.where(has_arrived & (np.abs(forces) < 1e-7 * largest), 0.0, forces)

    def across(x: Array) -> Array:
        return _X[0] + (_X[1] - _X[0]) * np.clip((x - low) / (high - low), -0.02, 1.02)

    zero, ends = np.full(n, sum(_F) / 2), across(points)
    share = np.arcsinh(forces / largest * 10**_DECADES) / np.arcsinh(10**_DECADES)
    tips = zero + share * (_F[1] - _F[0]) / 2
    walls = np.concatenate(
        [_tick(across(_finite(b)), rows) for b in (problem.set.lower, problem.set.upper)]
    )
    G = "F" if problem.set.kind == "box" else "F + multipliers"
    shapes = [
        Shapes("areas", "track", _bar(across(low), across(high), rows)),
        Shapes("areas", "bar", _bar(across(np.clip(0, low, high)), ends, rows)),
        Shapes("lines", "set", walls, "bound"),
        Shapes("lines", "field", np.array([[[zero[0], 0.5], [zero[0], 0.5 - n]]])),
    ]
    if np.isfinite(spread).any():
        whole, half = (_bar(across(spread[i]), across(spread[3 - i]), rows, 0.4) for i in (0, 1))
        shapes += [Shapes("areas", "spread", whole, "population, and its middle half")]
        shapes += [Shapes("areas", "spread", half)]
    size = np.full(n, np.clip(300 / n, 2, 10))
    for style, label, shown in (
        ("arrived", f"{G} is 0, or holds the variable at its bound", has_arrived),
        ("unsettled", "not yet", ~has_arrived),
    ):
        shapes.append(Shapes("areas", style, _bar(zero, tips, rows), label, opacity=shown))
        shapes.append(Shapes("points", style, _at(tips, rows), sizes=size, opacity=shown))
    notes = Words(
        [f"{verbatim(name)} = {{}}, {G}: {{}}" for name in problem.variables],
        _paired(points, forces),
        5,
    )
    shapes.append(Shapes("points", "member", _at(ends, rows), sizes=size, notes=notes))
    headings = np.array([[[sum(_X) / 2, 0.6]], [[zero[0], 0.6]]])
    shapes.append(Shapes("texts", "start", headings, texts=Words(["Variable", G]), side=(0, 1)))
    names = Words(list(problem.variables))
    shapes.append(Shapes("texts", "start", _at(_X[0] - 0.015, rows), texts=names, side=(-1, 0)))
    if n <= _MOST_WRITTEN:
        tidy = np.where(np.abs(points) < 1e-10 * problem.widths, 0.0, points)
        values = Words(["{}"] * n, tidy, 4)
        shapes.append(
            Shapes("texts", "member", _at(_X[1] + 0.015, rows), texts=values, side=(1, 0))
        )
        # A number stands on the side of the axis that its bar leaves free.
        beside = _at(zero + np.where(forces < 0, 0.055, -0.055), rows)
        shapes.append(Shapes("texts", "start", beside, texts=Words(["{}"] * n, forces)))
    height = max(n, _LEAST_ROWS)
    return Drawing(
        "bars",
        (0, 0.4 - (n + height) / 2),
        (1, 0.6 + 0.06 * height + (height - n) / 2),
        shapes,
        caption=f"At a solution {G} is 0, but may be positive at a lower bound and negative at an "
        "upper one. Its bars have a logarithmic scale.",
    )


def _paired(first: Array, second: Array) -> Array:
    return np.stack([first, second], axis=-1).reshape(len(first), -1)


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def _at(across: Array | float, rows: Array) -> Array:
    return np.stack(np.broadcast_arrays(across, rows), axis=-1)[..., None, :]


def _tick(across: Array, rows: Array) -> Array:
    return np.concatenate([_at(across, rows + side * 0.38) for side in (-1, 1)], axis=-2)


def _bar(start: Array, end: Array, rows: Array, half: float = _THICKNESS) -> Array:
    start, end = np.broadcast_arrays(start, end)
    corners = (start, -half), (end, -half), (end, half), (start, half)
    return np.concatenate([_at(across, rows + up) for across, up in corners], axis=-2)


def _ranges(problem: Problem, points: Array) -> tuple[Array, Array]:
    """Each variable's bounds, and where it has none, as far as the points go near the window."""
    lower, upper, (first, last) = problem.set.lower, problem.set.upper, problem.window
    seen = np.vstack([problem.start, points]).clip(
        first - 2 * problem.widths, last + 2 * problem.widths
    )
    low, high = np.fmin(np.nanmin(seen, axis=0), 0), np.fmax(np.nanmax(seen, axis=0), 0)
    if np.ptp(np.log10(np.maximum(problem.widths, 1e-300))) < 1:  # then they can share a scale
        low, high = np.full(problem.n, low.min()), np.full(problem.n, high.max())
    low, high = np.where(np.isfinite(lower), lower, low), np.where(np.isfinite(upper), upper, high)
    room = np.where(high > low, 0.08 * (high - low), np.maximum(problem.widths, 1e-9) / 2)
    is_fixed = lower == upper
    return low - room * (np.isinf(lower) | is_fixed), high + room * (np.isinf(upper) | is_fixed)


def _spread(scene: Scene, states: int) -> Array:
    """(4, states, n): the least, the quartiles and the greatest of the population on each frame."""
    spread = np.full((4, states, scene.problem.n), np.nan)
    for layer in (x for x in scene.layers if (x.style, x.shape) == ("member", "points")):
        first, last = (np.broadcast_to(ends, len(layer.data)) for ends in (layer.first, layer.last))
        for frame in range(len(scene.frames)):
            if len(members := layer.data[(first <= frame) & (frame <= last)]):
                spread[:, frame] = np.quantile(members, [0, 0.25, 0.75, 1], axis=0)
    return spread
