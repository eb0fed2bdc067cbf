"""The derivative of a method's step at a solution, by differences of the step itself.

Lengths are in the solution's local units, which changes no eigenvalue.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
from scipy.linalg import block_diag, null_space

from vipcore.analysis.progress import tolerances
from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.problem import Problem
from vipcore.settings import Settings
from vipcore.solvers.base import Run, Step
from vipcore.solvers.typed import Typed
from vipcore.solvers.typed.iteration import Iteration
from vipcore.verification.isolation import active_normals
from vipcore.verification.tolerances import local_units
from vipcore.verification.verify import Solution

_DISTANCES = (1e-5, 1e-7)  # the shorter is for a constraint whose multiplier is small
_KINK = 1e-3  # forward and backward differences that differ by this share reveal one
_NOISE = 1e-5  # of a derivative
_AT_REST = 1e-9
_SETTLING_STEPS = 400
_MOST_RUNS_DIMENSION = 60

_NOT_SMOOTH = "The step has no derivative at this solution, so no linear map stands for it."


class NoLinearisation(InputError):
    """No linear map describes the method near this solution. The message says why."""


class Neighbourhood:
    """A solution with its units, and orthonormal bases of ever larger spaces through it."""

    def __init__(self, problem: Problem, solution: Solution) -> None:
        self.problem, self.x = problem, solution.x
        self.units = local_units(problem, solution.x[None])[0]
        hull = problem.set.hull[1]
        walls = active_normals(problem, solution)[0] @ hull
        walls = walls[np.abs(walls).max(axis=1, initial=0) > 1e-9]
        spans = hull @ null_space(walls, rcond=1e-9), hull, np.eye(problem.n)
        self.face, self.hull, self.space = (
            np.linalg.qr(span / self.units[:, None])[0] for span in spans
        )

    def errors(self, points: Array) -> Array:
        """How far each point is from the solution."""
        return np.linalg.norm((points - self.x) / self.units, axis=-1)

    def any_direction(self) -> Array:
        """A unit vector within the equalities that favours no eigenvector."""
        weights = np.random.default_rng(0).normal(size=self.hull.shape[1])
        return self.hull @ weights / (np.linalg.norm(weights) or 1.0)

    def path(self, settings: Settings, offset: Array, steps: int) -> Array:
        """The points of a run from the solution plus an offset, which no tolerance stops."""
        solver, problem = settings.solver, self.problem.with_start(self.x + offset * self.units)
        unending = dict.fromkeys(tolerances(solver), 0.0) | {"max_iterations": steps}
        solver = solver.with_values(unending)
        run = Run(problem, problem, settings.merit_on(problem), settings.seed)
        moves = (s.x if isinstance(s, Step) else s for s in solver.steps(run))
        points = [np.array(x, dtype=float).ravel() for x in islice(moves, steps + 1)]
        if not points or not np.allclose(points[0], problem.start, rtol=1e-12, atol=0):
            points.insert(0, problem.start)  # a solver need not yield its start
        return np.array(points[: steps + 1])


class RuleDerivative:
    """For a rule, whose state is x with all that it remembers from one step to the next."""

    def __init__(self, solver: Typed, near: Neighbourhood) -> None:
        rule, problem = solver.reading, near.problem
        self._counts_steps = "k" in rule.mentions
        numbers = {name: solver.in_force(problem)[name] for name in rule.numbers}
        self._near, self._iteration = near, Iteration(rule, numbers, problem, near.x[None])
        remembered = [*rule.carried, *(line.name for line in rule.first)]
        assigned = {line.name for line in rule.lines}
        self._names = list(dict.fromkeys(["x", *(n for n in remembered if n in assigned)]))

    def eigenvalues(self, changed: Mapping[str, float]) -> Array:
        """Those of the motions that show in x, with some of the rule's numbers changed."""
        rest = self._iteration.first_values(changed) | {"x0": self._near.problem.start[None]}
        if not self._counts_steps:
            return self._eigenvalues(rest)
        with suppress(NoLinearisation):
            first, later = (self._eigenvalues(rest | {"k": rest["k"] + k}) for k in (0, 20))
            sizes = np.sort(np.abs(first)), np.sort(np.abs(later))
            if len(first) == len(later) and np.allclose(*sizes, rtol=_NOISE, atol=_NOISE):
                return first
        raise NoLinearisation(
            "The rule changes with the step's number k, so no one linear map stands for it."
        )

    def _eigenvalues(self, values: dict[str, Array]) -> Array:
        near, rest = self._near, self._at_rest(values)
        is_vector = [rest[name].shape[1] == near.problem.n for name in self._names]
        probe = np.concatenate([near.any_direction() if v else [0.0] for v in is_vector])
        # A rule that ends with a projection stays on the face. Others, as Tseng's, leave it.
        for span in (near.face, near.hull, near.space):
            basis = block_diag(*(span if vector else 1.0 for vector in is_vector))
            images = self._derivatives(rest, basis.T)
            matrix = basis.T @ images.T
            probed = np.nan_to_num(self._moved(rest, _DISTANCES[1] * probe[None]))
            probed = probed[0, : near.problem.n] / _DISTANCES[1]
            leaks = [*(images.T - basis @ matrix).flat, *(probed - span @ (span.T @ probed))]
            if np.abs(leaks).max() <= _NOISE * max(1.0, np.abs(matrix).max(initial=0)):
                break
        if span is near.face:
            return np.linalg.eigvals(matrix)
        found, vectors = np.linalg.eig(matrix)
        found = found[np.linalg.norm(vectors[: span.shape[1]], axis=0) > _NOISE]
        found = found[np.argsort(-np.abs(found))]
        return found[: max(near.face.shape[1], np.count_nonzero(np.abs(found) > _NOISE))]

    def _at_rest(self, rest: dict[str, Array]) -> dict[str, Array]:
        """Holds x at the solution until what the rule remembers has settled."""
        for _ in range(_SETTLING_STEPS):
            self._iteration.advance(after := dict(rest))
            moves = [
                np.abs((after[name] - rest[name]) / self._unit(after[name])).max()
                for name in self._names
            ]
            if np.isnan(moves).any():
                raise NoLinearisation("The rule is undefined at the solution itself.")
            rest |= {name: after[name] for name in self._names[1:]}
            if max(moves) <= _AT_REST:
                return rest
            if max(moves[1:], default=0) <= _AT_REST:
                break
        raise NoLinearisation("The rule moves on from the solution, so it cannot converge to it.")

    def _unit(self, value: Array) -> Array:
        return self._near.units if value.shape[1] == len(self._near.x) else 1 + np.abs(value[0])

    def _derivatives(self, rest: dict[str, Array], directions: Array) -> Array:
        for distance in _DISTANCES if len(directions) else ():
            moved = self._moved(rest, distance * np.vstack([directions, -directions])) / distance
            if (found := _central(*np.split(moved, 2))) is not None:
                return found
        if len(directions):
            raise NoLinearisation(_NOT_SMOOTH)
        return directions

    def _moved(self, rest: dict[str, Array], offsets: Array) -> Array:
        """For each offset of the state from its rest, the offset after one step."""
        values = {name: np.repeat(value, len(offsets), axis=0) for name, value in rest.items()}
        ends = np.cumsum([rest[name].shape[1] for name in self._names])
        for name, part in zip(self._names, np.split(offsets, ends[:-1], axis=1), strict=True):
            values[name] = rest[name] + part * self._unit(rest[name])
        self._iteration.advance(values)
        return np.hstack([(values[n] - rest[n]) / self._unit(rest[n]) for n in self._names])


class RunDerivative:
    """For any other local method, by short runs from starts beside the solution."""

    def __init__(self, settings: Settings, near: Neighbourhood) -> None:
        self._settings, self._near = settings, near

    def eigenvalues(self, changed: Mapping[str, float]) -> Array:
        """Those on the face, with some of the solver's options changed."""
        near, face, distance = self._near, self._near.face, _DISTANCES[0]
        settings = replace(self._settings, solver=self._settings.solver.with_values(changed))

        def offsets(direction: Array, steps: int) -> Array:
            path = near.path(settings, distance * face @ direction, steps)
            padded = path[np.minimum(np.arange(steps + 1), len(path) - 1)]
            return (padded - near.x) / near.units @ face / distance

        if not face.size:
            return np.zeros(0)
        probed = offsets(face.T @ near.any_direction(), 4)
        sizes = np.linalg.norm(probed, axis=1)
        # Only the zero matrix takes a random vector to 0. Newton's method may first need a step or
        # two to find the multipliers.
        if sizes[1] < _KINK * sizes[0] or sizes[-1] < 1e-7 * sizes[0]:
            return np.zeros(face.shape[1])
        if face.shape[1] > _MOST_RUNS_DIMENSION:
            raise NoLinearisation(f"The face has more than {_MOST_RUNS_DIMENSION} dimensions.")
        directions = np.eye(face.shape[1])
        sides = (np.array([offsets(sign * each, 1)[1] for each in directions]) for sign in (1, -1))
        images = _central(*sides)
        if images is None or np.linalg.norm(probed[1] @ images - probed[2]) > 0.01 * sizes.max():
            raise NoLinearisation(
                "Near this solution the method's step is no smooth function of x alone, so no "
                "linear map stands for it."
            )
        return np.linalg.eigvals(images)


def _central(forward: Array, backward: Array) -> Array | None:
    """Central differences, or None at a kink."""
    is_smooth = np.abs(forward + backward).max() <= _KINK * max(1.0, np.abs(forward).max())
    return (forward - backward) / 2 if is_smooth else None
