"""The faces of S that the exact search tests: its inside, its sides, its edges and its corners."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array
from vipcore.problem import Problem
from vipcore.solvers.interval.records import Cases
from vipcore.wording import count
from vipview.scene import FOREVER, Shape
from vipview.scenes.common import Marks
from vipview.stage.clipping import clip, faces, is_empty, rectangle

_FAR = 100  # windows; the faces of an unbounded S are sought so far out
_ON = 1e-5  # of the window: a point so near a constraint lies on it
_INSET = 0.07  # a face is drawn so much smaller, to stand apart from its neighbours
# For each state of a face, the legend's words and the styles of an area, a line and a point.
_STATES = {
    "earlier": ("ruled out before", "discarded", "discarded-side", "discarded"),
    "open": ("to test", "staying", "open-side", "undecided"),
    "removed": ("ruled out", "just-discarded", "removed-side", "rejected"),
    "solved": ("with a solution", "solved-face", "solved-side", "proved"),
}


@dataclass(frozen=True, eq=False)
class _Face:
    noun: str
    is_on: Array  # which inequalities hold with equality on it
    corners: Array | None  # (v, n), of the part in view


class Faces:
    """Follows the search from round to round, and collects the marks of the faces.

    Args:
        problem: A problem whose S is a polyhedron of at most three dimensions.
        rows: Its inequalities, as in `Cases`.
        points: Solutions, which the part in view must hold.
    """

    def __init__(self, problem: Problem, rows: Array, points: Array) -> None:
        spanned = np.vstack([*problem.window, points])
        box = np.array([spanned.min(axis=0), spanned.max(axis=0)])
        margins = problem.widths * [[-1], [1]]
        near = {key: corners for key, _, corners in _parts(problem, rows, box + 0.04 * margins)}
        whole = problem.set.hull[1].shape[1]
        self._open = [
            _Face(_noun(dimension, whole), np.array(key, dtype=bool), near.get(key))
            for key, dimension, _ in _parts(problem, rows, box + _FAR * margins)
        ]
        self._marks: dict[tuple[str, str], Marks] = {}

    @property
    def marks(self) -> list[Marks]:
        """The layers, lowest first."""
        order = list(_STATES)
        return [self._marks[key] for key in sorted(self._marks, key=lambda k: order.index(k[0]))]

    def opening(self) -> str:
        """Draws all the faces on the first frame, and gives its sentence."""
        self._draw(self._open, "open", 0)
        return (
            f"$F$ is linear, so each face of $S$ can be tested exactly: {_listed(self._open)}. "
            "A solution needs $F = 0$ inside $S$, or $−F$ pointing straight out of it."
        )

    def round(self, rounds: Iterable[Cases], frame: int) -> str:
        """Draws what became of the faces in some rounds, and gives the sentence for them."""
        solved: list[_Face] = []
        for cases in rounds:
            solved += [face for face in self._open if _is_among(face, cases.solved)]
        rest = [face for face in self._open if face not in solved]
        self._open = [face for face in rest if _is_among(face, cases.waiting)]
        removed = [face for face in rest if face not in self._open]
        self._draw(self._open, "open", frame)
        self._draw(removed, "removed", frame)
        self._draw(removed, "earlier", frame + 1, FOREVER)
        self._draw(solved, "solved", frame, FOREVER)
        parts = []
        if boundary := [face for face in removed if face.noun != "inside"]:
            parts.append(f"Ruled out: {_listed(boundary)}, where $−F$ never points straight out.")
        if len(boundary) < len(removed):
            parts.append("The inside is ruled out: $F$ is never 0 there.")
        if solved:
            parts.append(f"Solved exactly, with a solution on each: {_listed(solved)}.")
        if not parts:
            parts.append("The faces are tested in groups, and no whole group fails yet.")
        if self._open:
            parts.append(f"Still to test: {_listed(self._open)}.")
        return " ".join(parts)

    def _draw(self, some: list[_Face], state: str, first: int, last: int | None = None) -> None:
        words, *styles = _STATES[state]
        for face in some:
            if (corners := face.corners) is None:
                continue
            kind = 0 if len(corners) > 2 else 3 - len(corners)
            shape: Shape = ("polygons", "segments", "points")[kind]
            label = "" if state == "earlier" and kind else f"{face.noun} {words}"
            label = words if state == "earlier" and not kind else label
            tag = "ruled out" if state == "removed" and not kind else ""
            marks = Marks(label, shape, styles[kind], tag=tag)
            # The polygons of one layer need as many corners as each other.
            marks = self._marks.setdefault((state, f"{face.noun} {len(corners)}"), marks)
            inset = corners + _INSET * (corners.mean(axis=0) - corners)
            marks.add([inset[0] if kind == 2 else inset], first, last)


def _is_among(face: _Face, cases: Array) -> bool:
    return bool((cases != np.where(face.is_on, -1, 1)).all(axis=1).any())


def _noun(dimension: int, whole: int) -> str:
    if dimension == whole:
        return "inside"
    if dimension == 0:
        return "end" if whole == 1 else "corner"
    return "side" if dimension == whole - 1 else "edge"


def _listed(some: list[_Face]) -> str:
    amounts = Counter(face.noun for face in some)
    *others, last = ("the inside" if k == "inside" else count(v, k) for k, v in amounts.items())
    return f"{', '.join(others)} and {last}" if others else last


def _parts(
    problem: Problem, rows: Array, box: Array
) -> Iterator[tuple[tuple[bool, ...], int, Array]]:
    """Each face that meets the box: the inequalities it lies on, its dimension and its corners."""
    origin, basis = problem.set.hull
    middle, half = (box.mean(axis=0) - origin) @ basis, (box[1] - box[0]) / 2 @ np.abs(basis)
    normals, offsets = -rows[:, 1:] @ basis, rows[:, 0] + rows[:, 1:] @ origin
    reach = _ON * np.abs(rows[:, 1:]) @ problem.widths
    real = np.abs(normals).max(axis=1, initial=0) > 1e-12 * np.abs(rows[:, 1:]).max(axis=1)
    seen = set()
    for dimension, corners in _pieces(normals[real], offsets[real], middle - half, middle + half):
        key = tuple((offsets - normals @ corners.mean(axis=0) <= reach).tolist())
        if key not in seen:  # otherwise it is only where the box cuts a larger face
            seen.add(key)
            yield key, dimension, origin + corners @ basis.T


def _pieces(normals: Array, offsets: Array, low: Array, high: Array) -> Iterator[tuple[int, Array]]:
    """The dimension and corners of a polytope's faces, largest first. A solid is its middle."""
    whole = len(low)
    if whole == 3:
        rings = faces(normals, offsets, low, high)
    else:
        rings = clip(rectangle(low, high)[None], normals, offsets)
    rings = rings[~is_empty(rings)] if len(rings) else rings
    apart = [np.abs((r - np.roll(r, 1, axis=0)) / (high - low)).max(axis=1) > 1e-8 for r in rings]
    distinct = [ring[keep] for ring, keep in zip(rings, apart, strict=True) if keep.any()]
    if whole == 3 and distinct:
        yield 3, np.vstack(distinct).mean(axis=0, keepdims=True)
    if whole == 1:
        distinct = [np.array([ring.min(axis=0), ring.max(axis=0)]) for ring in distinct]
    yield from ((2, ring) for ring in distinct if len(ring) > 2)
    for ring in distinct:
        yield from ((1, np.array(ends)) for ends in zip(ring, np.roll(ring, 1, 0), strict=True))
    yield from ((0, corner[None]) for ring in distinct for corner in ring)
