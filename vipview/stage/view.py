"""The viewer's choices, and which of them suit a problem."""

from dataclasses import dataclass

from vipcore.arrays import Array
from vipcore.errors import InputError, suggestion
from vipcore.problem import Problem
from vipview.views import VIEWS

LANDSCAPES = {
    "flat": "Flat",
    "surface": "Surface",
    "space": "In space",
    "parallel": "Parallel coordinates",
}
MODE_LABELS = {"auto": "Automatic"} | LANDSCAPES | {mode: VIEWS[mode].label for mode in VIEWS}
MIN_RESOLUTION, MAX_RESOLUTION = 9, 401
MOST_SLICED = 50  # variables


@dataclass(frozen=True)
class View:
    """How to look at a scene. Choices that do not fit the problem give way to the defaults.

    Args:
        mode: A key of `MODE_LABELS`. "auto" is the problem's own picture, or else the flat view.
        axes: The indices of the variables that span a slice. Without them or `through`, the slice
            is the plane that shows most.
        through: A point of the slice; by default the scene's focus.
        resolution: The most grid points along a side of the landscape.
        extent: The picture's lowest and highest corner, in the plane's coordinates, if they are
            not to be fitted to the scene.
        span: The slice itself, as in `Plane.span`, if it is to stay while the scene changes.
        rectangle: Like `extent`, but for a drawing and not for the landscape beside it.
    """

    mode: str = "auto"
    axes: tuple[int, ...] = ()
    through: tuple[float, ...] | None = None
    resolution: int = 129
    extent: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    span: tuple[tuple[float, ...], ...] | None = None
    rectangle: tuple[tuple[float, ...], tuple[float, ...]] | None = None

    def __post_init__(self) -> None:
        if self.mode not in MODE_LABELS:
            cause = f"There is no view '{self.mode}'.{suggestion(self.mode, MODE_LABELS)}"
            raise InputError(cause, "view")
        if not MIN_RESOLUTION <= self.resolution <= MAX_RESOLUTION:
            cause = f"The resolution must be from {MIN_RESOLUTION} to {MAX_RESOLUTION}."
            raise InputError(cause, "view")
        # Lists from JSON and arrays become tuples, so that a view can key a cache.
        object.__setattr__(self, "axes", tuple(int(axis) for axis in self.axes))
        if self.through is not None:
            object.__setattr__(self, "through", tuple(float(x) for x in self.through))


def free_directions(problem: Problem) -> Array | None:
    """An orthonormal basis of the directions within S, or None if S is a single point."""
    basis = problem.set.hull[1]
    return basis if basis.shape[1] else None


def dimension(problem: Problem) -> int:
    """The dimension there is to show. A single point is shown in the space around it."""
    basis = free_directions(problem)
    return problem.n if basis is None else basis.shape[1]


def modes(problem: Problem) -> list[str]:
    """The modes that make sense for a problem. The first is what "auto" means."""
    free = dimension(problem)
    suits = {"flat": True, "surface": free >= 2, "space": free == 3, "parallel": problem.n >= 3}
    drawn = [mode for mode, view in VIEWS.items() if view.suits(problem)]
    leading = [mode for mode in drawn if VIEWS[mode].leads(problem)]
    return list(dict.fromkeys([*leading, *(mode for mode in suits if suits[mode]), *drawn]))


def is_too_large(problem: Problem, mode: str) -> bool:
    """Whether a view of so many variables would be coarse and slow, and say little."""
    return mode in ("flat", "surface") and problem.n > MOST_SLICED


def mode_of(problem: Problem, view: View) -> str:
    available = modes(problem)
    return view.mode if view.mode in available else available[0]
