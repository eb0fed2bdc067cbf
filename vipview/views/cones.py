"""The four complementary cones of a 2 × 2 LCP, among which q can be dragged.

q = w - M z with one of each pair 0, so each cone that holds q gives a solution.
"""

from fractions import Fraction
from itertools import product

import numpy as np

from vipcore.arrays import Array
from vipcore.exact.complementarity import affine_map, as_float, is_plain_lcp
from vipcore.problem import Problem
from vipcore.wording import fraction
from vipview.drawing import Axis, Drawing, Shapes, Table, Words, without_noise
from vipview.scene import Scene

_NAMES = ("w₁", "w₂", "z₁", "z₂")
_COLUMNS = ("e₁", "e₂", "−M₁", "−M₂")
_CONES = [(first, second) for second, first in product((1, 3), (0, 2))]  # their two columns
_STYLES = ("stream", "series-0", "accepted", "series-4")


def suits(problem: Problem) -> bool:
    return problem.n == 2 and is_plain_lcp(problem)


def draw(scene: Scene, points: Array) -> Drawing:
    """For any solver, z is x, and w is the part of F that a bound of x holds."""
    z = without_noise(np.maximum(points, 0))
    w = np.where(z > 0, 0, np.maximum(scene.problem.function(points), 0))
    return cones(scene.problem, np.hstack([w, z]), np.empty((0, 2)))


def cones(problem: Problem, amounts: Array, seen: Array) -> Drawing:
    """The cones, and the point that amounts of their columns add up to.

    Args:
        problem: It passes `suits`.
        amounts: (states, 4), those of w₁, w₂, z₁ and z₂.
        seen: (k, 2), points that must be in view.
    """
    rows = affine_map(problem)[0]
    exact = [(1, 0), (0, 1), *((-rows[0][j], -rows[1][j]) for j in (1, 2))]
    columns = np.array([[as_float(entry) for entry in column] for column in exact])
    q = np.array([as_float(row[0]) for row in rows])
    # The columns keep the scale steady as q moves, unless q would be lost among them.
    steadying = columns[np.abs(columns).max(axis=1) < 30 * (np.abs(q).max() or np.inf)]
    reach = _reach(np.vstack([q, seen, steadying]))
    sizes = np.abs(columns).max(axis=1, keepdims=True)
    ends = reach * columns / np.where(sizes > 0, sizes, np.nan)
    held = [_weights(exact[i], exact[j], (rows[0][0], rows[1][0])) for i, j in _CONES]
    keys = [f"cone {_NAMES[i]} {_NAMES[j]}" for i, j in _CONES]
    areas, arcs = [], []
    for k, (pair, style, weights) in enumerate(zip(_CONES, _STYLES, held, strict=True)):
        arc, name = _arc(columns[list(pair)]), ", ".join(_NAMES[i] for i in pair)
        area = np.vstack([[0, 0], 20 * reach * arc])
        areas.append(
            Shapes("areas", style, area, opacity=np.array(1 if weights else 0.5), keys=[keys[k]])
        )
        arc = arc * reach * (0.5 + 0.1 * k)
        places = arc[[12, 8, 16, 4, 20]]
        arcs.append(
            Shapes("lines", style, arc, sizes=np.array(4 if weights else 1.5), keys=[keys[k]])
        )
        arcs.append(
            Shapes("texts", style, places, texts=Words([name]), box="paper", keys=[keys[k]])
        )
    along = ends[:, None] * np.array([0.9, 0.8, 0.97, 0.4])[:, None]
    labels = Words(
        [f"{name} along {column}" for name, column in zip(_NAMES, _COLUMNS, strict=True)]
    )
    shapes = [
        *areas,
        Shapes("lines", "path", np.stack([0 * ends, 20 * ends], axis=1), sizes=np.full(4, 1.2)),
        Shapes("texts", "start", q, texts=Words(["q"]), side=(-1, -1)),
        Shapes("texts", "path", along, texts=labels, box="paper"),
        *arcs,
        *_sum(columns, amounts),
        Shapes("points", "centre", q, "$q$"),
    ]
    return Drawing(
        "cones",
        [-reach, -reach],
        [reach, reach],
        shapes,
        [_table(held, keys)],
        (Axis.between(-reach, reach, "q₁"), Axis.between(-reach, reach, "q₂")),
        equal_scales=True,
        caption="Here z is x and w is F(x) = q + Mz, so q = w − Mz. Each cone takes one column "
        "from each pair, and gives a solution if it holds q. M₁ and M₂ are the columns of M.",
        handles={"q": q.tolist()},
    )


def _reach(points: Array) -> float:
    """Half the picture's side: a round number with room beyond the points."""
    least = 1.15 * (np.abs(points[np.isfinite(points)]).max(initial=0.0) or 1.0)
    steps = 10.0 ** np.floor(np.log10(least)) * np.array([1, 1.5, 2, 3, 4, 6, 8, 10])
    return float(steps[np.argmax(steps >= least)])


def _arc(columns: Array) -> Array:
    """(25, 2): unit vectors from one column to the other, the short way round."""
    used = columns[columns.any(axis=1)]
    first, last = np.arctan2(used[:, 1], used[:, 0])[[0, -1]] if len(used) else (np.nan, np.nan)
    turn = (last - first + np.pi) % (2 * np.pi) - np.pi
    angles = first + turn * np.linspace(0, 1, 25)
    if abs(abs(turn) - np.pi) < 1e-12:  # opposite columns span a line, and no half plane
        angles = np.where(np.arange(25) < 12, first, last)
    return np.column_stack([np.cos(angles), np.sin(angles)])


Pair = tuple[Fraction | int, Fraction | int]


def _weights(a: Pair, b: Pair, q: Pair) -> tuple[Fraction, Fraction] | None:
    """Amounts >= 0 of a and b that add up to q, or None if there are none."""

    def cross(u: Pair, v: Pair) -> Fraction:
        return Fraction(u[0] * v[1] - u[1] * v[0])

    def share(u: Pair) -> Fraction:
        return Fraction(u[0] * q[0] + u[1] * q[1]) / ((u[0] ** 2 + u[1] ** 2) or 1)

    tried = [(share(a), Fraction(0)), (Fraction(0), share(b))]
    if area := cross(a, b):
        tried = [(cross(q, b) / area, cross(a, q) / area)]
    fits = (t for t in tried if all(t[0] * a[i] + t[1] * b[i] == q[i] for i in (0, 1)))
    return next((weights for weights in fits if min(weights) >= 0), None)


def _sum(columns: Array, amounts: Array) -> list[Shapes]:
    """An arrow for each column, head to tail, and the point that they reach."""
    heads = np.cumsum(amounts[:, :, None] * columns, axis=1)
    arrows = np.stack([heads - amounts[:, :, None] * columns, heads], axis=2)
    arrows[amounts == 0] = np.nan
    names = Words([f"{name} = {{}}" for name in _NAMES], amounts)
    middles = arrows[:, :, :1] + np.diff(arrows, axis=2) * np.array([0.5, 0.3, 0.7])[:, None]
    return [
        Shapes("arrows", "bound", arrows, "the columns, times $w$ and $z$"),
        Shapes("texts", "bound", middles, texts=names, box="paper"),
        Shapes("points", "current", heads[:, -1:, None], "$w − Mz$"),
    ]


def _table(held: list[tuple[Fraction, Fraction] | None], keys: list[str]) -> Table:
    rows = ["cone\tsolution z"]
    for pair, weights in zip(_CONES, held, strict=True):
        z = [fraction(weight * (i > 1)) for i, weight in zip(pair, weights or (), strict=False)]
        found = f"({', '.join(z)})" if weights else "misses q"
        rows.append(f"{_NAMES[pair[0]]}, {_NAMES[pair[1]]}\t{found}")
    emphasis = [[0], *([1 if weights else -1] for weights in held)]
    return Table(Words(rows), np.array(emphasis), [[], *([key] for key in keys)])
