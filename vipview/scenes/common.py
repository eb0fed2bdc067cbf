"""What the scenes of all solvers are made from."""

from collections.abc import Sequence
from dataclasses import replace
from hashlib import blake2b
from typing import Any

import numpy as np

from vipcore import wording
from vipcore.arrays import Array
from vipcore.merits import MERITS
from vipcore.merits.base import Merit
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.solvers.base import Step, Stop
from vipcore.verification.merit_check import Flaw
from vipcore.verification.verify import Solution
from vipview.scene import FOREVER, Chart, Frame, Landscape, Layer, Scene, Shape
from vipview.scenes.continua import continuum_segments

MOST_FRAMES = 300
CONTINUUM = "continuum of solutions", "continuum"  # its label and its style
_WIDEST_MARGIN = 0.5  # of the window


class Marks:
    """Collects one layer's marks, frame by frame. The arguments are those of a `Layer`."""

    def __init__(self, label: str, shape: Shape, style: str, **settings: Any) -> None:
        self._head, self._settings = (label, shape, style), settings
        self._data: list[Array] = []
        self._first: list[int] = []
        self._last: list[int] = []
        self._ids: list[int] = []
        self._notes: list[str] = []

    def add(
        self,
        marks: Sequence[Any] | Array,
        first: int,
        last: int | None = None,
        ids: Sequence[int] | Array | None = None,
        notes: Sequence[str] | None = None,
    ) -> None:
        """Adds marks that show on frame `first`, or from there to `last`."""
        if not (count := len(marks)):
            return
        self._data.append(np.asarray(marks, dtype=float))
        self._first += [first] * count
        self._last += [first if last is None else last] * count
        self._ids += [-1] * count if ids is None else list(ids[:count])
        self._notes += notes[:count] if notes else [""] * count

    def add_path(self, path: Array, first: int, last: int | None = None) -> None:
        """Adds a polyline to a layer of segments or arrows."""
        self.add(np.stack([path[:-1], path[1:]], axis=1), first, last)

    def layer(self) -> Layer | None:
        """The marks so far, or None if there are none."""
        if not self._data:
            return None
        return Layer(
            *self._head,
            np.concatenate(self._data),
            np.array(self._first),
            np.array(self._last),
            ids=np.array(self._ids) if max(self._ids) >= 0 else None,
            notes=tuple(self._notes) if any(self._notes) else None,
            **self._settings,
        )


class SolutionMarks:
    """Collects solutions: an isolated one as a point, and a continuum as a line.

    Args:
        problem: The problem that they solve.
        label: The legend's entry for the points.
        style: The points' style.
        line: The label and style of the lines, if not those of the points.
    """

    def __init__(
        self, problem: Problem, label: str, style: str, line: tuple[str, str] | None = None
    ) -> None:
        line_label, line_style = line or (f"{label} (a continuum)", style)
        self._widths = problem.widths
        self.points = Marks(label, "points", style)
        self.lines = Marks(line_label, "segments", line_style)

    def add(self, solution: Solution, first: int, last: int = FOREVER) -> None:
        """Adds a solution that shows from frame `first` to `last`."""
        if solution.continuum is None:
            self.points.add([solution.x], first, last, notes=[wording.point(solution.x, 6)])
        else:
            self.lines.add(continuum_segments(solution.continuum, self._widths), first, last)

    def marks(self) -> list[Marks]:
        """The lines and then the points."""
        return [self.lines, self.points]


def layers(*collected: Marks | Layer | None) -> list[Layer]:
    """Those that hold any mark."""
    built = (item.layer() if isinstance(item, Marks) else item for item in collected)
    return [layer for layer in built if layer is not None and len(layer.data)]


def merit_landscape(merit: Merit) -> Landscape:
    """A merit function as the colours behind the marks."""
    key = ""
    if isinstance(merit.problem, Problem) and merit.name in MERITS:
        named = ascii([replace(merit.problem.spec, start=(), run={}), merit])
        key = blake2b(named.encode(), digest_size=16).hexdigest()
    return Landscape(merit.label, merit.over_x, merit.only_on_set, merit.note, key)


def flaw_layers(flaws: Sequence[Flaw]) -> list[Layer]:
    """The points that show a user's function to be no merit function."""
    styles = {"negative": "series-3", "zero at a non-solution": "missed"}
    return [
        Layer(
            words,
            "points",
            styles.get(flaw.kind, "parent"),
            flaw.x[None],
            notes=[flaw.sentence],
            tag=words,
        )
        for flaw in flaws
        for words in [f"$θ$ is {flaw.kind}"]
    ]


def merit_chart(steps: Sequence[Step]) -> Chart:
    """The merit function at the point that each step reached."""
    return Chart("Merit $θ$", {"θ": [step.value for step in steps]}, log=True, better="lower")


def thinned(count: int, keep: Sequence[int] = (), most: int = MOST_FRAMES) -> list[int]:
    """Which steps get a frame: all, or the first third in full and the rest evenly spread."""
    if count <= most:
        return list(range(count))
    spread = np.linspace(most // 3, count - 1, most - most // 3).round().astype(int)
    return sorted({*range(most // 3), *spread.tolist(), *keep[:most]})


def thinning_caption(shown: int, count: int) -> str:
    """Says so if only `shown` of `count` steps have a frame."""
    return f"{shown:,} of the run's {count:,} steps have a frame." if shown < count else ""


def path_layers(points: Array, label: str = "current point", behind: bool = False) -> list[Layer]:
    """The path so far, the start, and a local method's point before and after each step.

    Args:
        points: A point for each frame.
        label: The legend's entry for the gliding point.
        behind: Leaves the latest step out of the path until the last frame, so that an arrow
            along that step can be seen.
    """
    frames, still = np.arange(len(points)), np.zeros(len(points), dtype=int)
    return [
        Layer("path", "path", "path", points, np.minimum(frames + behind, len(points) - 1)),
        Layer("start", "points", "start", points[:1]),
        Layer("", "points", "previous", points[:-1], frames[1:], frames[1:], tag="$x$"),
        Layer(label, "points", "current", points, frames, frames, ids=still, tag="$x$ now"),
    ]


def frames_of_discovery(result: Result, frames: Sequence[Frame]) -> list[int]:
    """For each of the run's solutions, the first frame by which it had been found."""
    clock = [frame.evaluations for frame in frames]
    places = np.searchsorted(clock, result.found_at).tolist()
    return [max(0, min(place, len(frames) - 1)) for place in places]


def solution_marks(result: Result, frames: Sequence[Frame], style: str = "solution") -> list[Marks]:
    """Each solution, from the frame in which it was found."""
    found = SolutionMarks(result.problem, "solution", style, CONTINUUM)
    for solution, first in zip(result.solutions, frames_of_discovery(result, frames), strict=True):
        found.add(solution, first)
    return found.marks()


def reach(problem: Problem) -> Array:
    """(2, n): a box far beyond the window, at which endless marks are cut off."""
    return np.asarray(np.array(problem.window) + 1e3 * problem.widths * [[-1], [1]])


def bounds_around(problem: Problem, points: Array) -> tuple[Array, Array] | None:
    """The window, grown a little so that points outside it can be seen; None if there are none."""
    (low, high), widths = problem.window, problem.widths
    points = points[np.isfinite(points).all(axis=1)]
    below, above = (low - points).max(axis=0) / widths, (points - high).max(axis=0) / widths
    if max(below.max(), above.max()) <= 0.01:
        return None
    below, above = (np.clip(side + 0.03, 0, _WIDEST_MARGIN) for side in (below, above))
    return low - below * widths, high + above * widths


def _fill_in_points(result: Result, frames: Sequence[Frame]) -> None:
    """A search has no one point, so a frame without `x` takes the latest solution, if any."""
    found = list(zip(frames_of_discovery(result, frames), result.solutions, strict=True))
    for k, frame in enumerate(frames):
        if frame.x is None:
            so_far = [solution.x for first, solution in found if first <= k]
            frame.x = so_far[-1] if so_far else result.problem.start


def run_scene(
    result: Result,
    marks: Sequence[Marks | Layer | None],
    frames: list[Frame],
    charts: list[Chart],
    solution_style: str = "solution",
    **settings: Any,
) -> Scene:
    """The solver's marks over its merit function, with the solutions and how the run ended.

    The last frame lights the loop's line with the key "stop". `settings` are fields of `Scene`.
    """
    _fill_in_points(result, frames)
    if frames:
        frames[-1].text += " " + result.outcome.sentence.replace("$", "\\$")
        by_its_rule = result.outcome.stop not in (Stop.TIME, Stop.CANCELLED)
        if by_its_rule and "stop" in result.solver.loop().lines and "stop" not in frames[-1].lines:
            frames[-1].lines += ("stop",)
    last = result.steps[-1].x if result.steps else result.problem.start
    defaults: dict[str, Any] = {
        "title": result.solver.label,
        "loop": result.solver.loop(),
        "solutions": result.solutions,
        "landscape": merit_landscape(result.merit),
        "focus": result.solutions[0].x if result.solutions else last,
    }
    settings = defaults | settings
    if result.flaws and "θ" in (loop := settings["loop"]).symbols:
        flawed = {"θ": "your function, which fails as a merit function where marked"}
        settings["loop"] = replace(loop, symbols={**loop.symbols, **flawed})
    drawn = layers(
        *marks, *flaw_layers(result.flaws), *solution_marks(result, frames, solution_style)
    )
    return Scene(result.problem, layers=drawn, frames=frames, charts=charts, **settings)
