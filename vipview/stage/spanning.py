"""The three points of S through which a slice shows most: solutions first, and then the run.

S is convex, so a plane through three of its points that are not in line meets it in an area.
One along two axes may only touch it, or show solutions that are far apart in one place.
"""

from collections.abc import Iterator

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.sets.sampling import sample
from vipcore.verification.verify import is_solution
from vipview.scene import Scene

_APART = 1e-4  # of the window: a point nearer to the first counts as that point
_OFF_LINE = 0.04  # of the distance between the first two: a third point must be this far off
_SAMPLES = 24
_INNER_POINTS = np.array([[0.2, 0.3, 0.5], [0.5, 0.35, 0.15]])  # of a triangle, as weights


def solution_points(scene: Scene) -> Array:
    """The run's solutions and those known otherwise, (m, n). A continuum gives many points."""
    listed = [*scene.solutions, *scene.known]
    points = [each.x[None] if each.continuum is None else each.continuum for each in listed]
    return np.vstack([np.empty((0, scene.problem.n)), *points])


def spanning_points(scene: Scene) -> Array | None:
    """Three points (3, n), or None if the scene has neither solutions nor a run."""
    if not (scene.solutions or scene.known or any(each.x is not None for each in scene.frames)):
        return None
    chosen: list[Array] = []
    if len(scene.solutions) == 1 and scene.solutions[0].continuum is None:
        chosen.append(scene.solutions[0].x)  # where the run ended, however many others there are
    for candidates in _candidates(scene):
        candidates = candidates[np.isfinite(candidates).all(axis=1)]
        if not chosen and len(candidates):
            chosen.append(candidates[row_norm(candidates - candidates.mean(axis=0)).argmax()])
        while len(candidates) and len(chosen) < 3:
            offsets, least = candidates - chosen[0], _APART * scene.problem.widths.min()
            if len(chosen) == 2:
                line = chosen[1] - chosen[0]
                offsets -= np.outer(offsets @ line / (line @ line), line)
                least = _OFF_LINE * float(np.linalg.norm(line))
            if not row_norm(offsets).max() > least:
                break
            farthest = candidates[row_norm(offsets).argmax()]
            if len(chosen) == 2 and _is_amid_solutions(scene, np.array([*chosen, farthest])):
                break
            chosen.append(farthest)
        if len(chosen) == 3:
            return np.array(chosen)
    return None


def _is_amid_solutions(scene: Scene, corners: Array) -> bool:
    """A plane that holds only solutions has no landscape but rounding errors."""
    if all(each.continuum is None for each in [*scene.solutions, *scene.known]):
        return False
    return bool(is_solution(scene.problem, _INNER_POINTS @ corners).all())


def _candidates(scene: Scene) -> Iterator[Array]:
    problem = scene.problem
    low, high = problem.window + problem.widths * [[-1], [1]]

    def near_window(points: Array) -> Array:
        """A point far out would squeeze all the others into a corner."""
        return points[((points >= low) & (points <= high)).all(axis=1)]

    solutions = solution_points(scene)
    yield near_window(solutions) if len(near_window(solutions)) else solutions
    yield problem.start[None]
    run = np.reshape([each.x for each in scene.frames if each.x is not None], (-1, problem.n))
    near = near_window(run)
    near = near[:: 1 + len(near) // _SAMPLES]
    if len(near) and problem.set.kind != "moving":
        yield problem.set.project(near)  # Newton's method may leave S
    yield sample(problem.set, problem.window, _SAMPLES, np.random.default_rng(0))
