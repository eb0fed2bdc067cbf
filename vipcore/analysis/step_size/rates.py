"""The rate that the eigenvalues predict, against the step size and beside that of a real run."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from vipcore.analysis.facts import facts
from vipcore.analysis.step_size.derivatives import (
    Neighbourhood,
    NoLinearisation,
    RuleDerivative,
    RunDerivative,
)
from vipcore.arrays import Array
from vipcore.caching import cached_property
from vipcore.driver import solve
from vipcore.errors import InputError
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.solvers.base import Solver
from vipcore.solvers.projection import Projection
from vipcore.solvers.typed import Typed
from vipcore.verification.verify import Solution
from vipcore.wording import point

NEUTRAL = 1e-9  # a rate this near 1 counts as 1

_STEP_NAMES = ("step", "t", "tau", "τ")
_SHORTEST, _LONGEST = 0.02, 5.0  # steps on the curve, times the slope of F
_FLOOR, _NEAR = 1e-10, 1e-2  # errors between which a run shows its rate, in local units
_ENOUGH = 10  # steps within them
_TRIAL_STEPS = 200


@dataclass(frozen=True)
class RateCurve:
    """The predicted rate over a range of steps, with NaN where there is none."""

    steps: Array
    rates: Array
    eigenvalues: list[Array]
    best: float | None  # the step of the least rate, if any converges
    limit: float | None  # the least step above that which does not, if the range has one


class Observed(NamedTuple):
    rate: float
    steps: int  # over which it was measured
    is_own: bool  # from the given run, and not from one that was started beside the solution


def step_options(solver: Solver, problem: Problem) -> list[str]:
    """The options that a rate can be drawn against, with the step size first."""
    values = solver.option_values() | solver.in_force(problem)
    names = solver.reading.numbers if isinstance(solver, Typed) else values.keys() & _STEP_NAMES
    positive = (name for name in names if (values[name] or 0) > 0)
    return sorted(positive, key=lambda name: name not in _STEP_NAMES)


class Linearised:
    """A local method's step, linearised at a solution on the face that is active there.

    Each step multiplies the error along an eigenvector by its eigenvalue, so the largest modulus
    is the rate of convergence.

    Args:
        result: A run of the method.
        known: Solutions to choose from: that which the run found, or else the nearest to its end.
            Without any, the default solver looks for one.
        option: The option that counts as the step size, by default the first of `step_options`.

    Attributes:
        option: That option, or None for a method that has no step size, as Newton's.
        step: Its value in the run.

    Raises:
        NoLinearisation: With the reason, if no linear map describes the method there.
    """

    def __init__(
        self, result: Result, known: Sequence[Solution] = (), option: str | None = None
    ) -> None:
        self.result, problem, solver = result, result.problem, result.solver
        if not solver.uses_start:
            raise NoLinearisation(f"{solver.name} is no local method, so it has no one step.")
        if problem.set.kind == "moving":
            raise NoLinearisation("S moves with x, so there is no fixed face to linearise on.")
        self.solution = _chosen(result, known)
        self._near = Neighbourhood(problem, self.solution)
        self.dimension = self._near.face.shape[1]
        options = step_options(solver, problem)
        self.option = option if option in options else next(iter(options), None)
        values = solver.option_values() | solver.in_force(problem)
        self.step: float | None = values[self.option] if self.option else None
        self._name = self.option
        if isinstance(solver, Projection) and type(solver).steps is Projection.steps:
            rule = "extragradient" if solver.looks_ahead else "projection"
            solver, self._name = Typed(rule=rule, numbers={"t": self.step}), "t"
        self._derivative = (
            RuleDerivative(solver, self._near)
            if isinstance(solver, Typed)
            else RunDerivative(result.settings, self._near)
        )
        self.eigenvalues = self.eigenvalues_at(self.step)
        self.rate = _radius(self.eigenvalues)

    def eigenvalues_at(self, step: float | None) -> Array:
        """The eigenvalues, as complex numbers, for another value of `option`."""
        changed = {self._name: step} if self._name and step else {}
        with np.errstate(all="ignore"):
            return self._derivative.eigenvalues(changed).astype(complex)

    def rate_at(self, step: float) -> float:
        """The predicted rate for another value of `option`, or NaN if there is none."""
        return _radius(self._spectrum(step))

    def _spectrum(self, step: float) -> Array:
        with suppress(InputError):
            return self.eigenvalues_at(step)
        return np.array([complex("nan")])

    @cached_property
    def curve(self) -> RateCurve | None:
        """None for a method that has no step size."""
        if self.step is None:
            return None
        low, high = self._range(self.step)
        count = 121 if len(self.eigenvalues) <= 30 else 41
        steps = np.geomspace(low, high, count)
        spectra = [self._spectrum(step) for step in steps]
        rates = np.array([_radius(each) for each in spectra])
        if not (rates < 1 - NEUTRAL).any():
            return RateCurve(steps, rates, spectra, None, None)
        k, limit = int(np.nanargmin(rates)), None
        around = np.log(steps[[max(k - 1, 0), min(k + 1, count - 1)]])
        found = minimize_scalar(
            lambda s: self.rate_at(np.exp(s)), bounds=around, options={"xatol": 1e-8}
        )
        best = float(np.exp(found.x) if found.fun < rates[k] else steps[k])
        if len(beyond := k + np.flatnonzero(rates[k:] >= 1 - NEUTRAL)):
            with suppress(ValueError):  # a step between the two has no rate
                ends = steps[beyond[0] - 1], steps[beyond[0]]
                limit = brentq(lambda t: self.rate_at(t) - 1 + NEUTRAL, *ends, xtol=1e-9 * best)
        return RateCurve(steps, rates, spectra, best, limit)

    def _range(self, step: float) -> tuple[float, float]:
        """It stays put while the step's slider moves within it."""
        with np.errstate(all="ignore"):
            jacobian = self.result.problem.jacobian(self.solution.x[None])[0]
        near = self._near
        scaled = np.nan_to_num(jacobian) * near.units / near.units[:, None]
        slope = _radius(np.linalg.eigvals(near.face.T @ scaled @ near.face))
        unit = 1 / slope if self.option in _STEP_NAMES and slope > 1e-12 / step else step
        # Where F turns far more than it pulls, only very short steps converge.
        shorter = _SHORTEST * unit * 10.0 ** -np.arange(5)
        stable = next((t for t in shorter if self.rate_at(t) < 1 - NEUTRAL), None)
        low = shorter[0] if stable in (None, shorter[0]) else stable / 10
        return min(low, step / 1.5), max(_LONGEST * unit, 1.5 * step)

    @cached_property
    def observed(self) -> Observed | None:
        """By how much a step shrank the error near the solution, if that could be measured."""
        near = self._near
        with np.errstate(all="ignore"):
            errors = _last_approach(
                near.errors(np.array([s.x for s in self.result.steps] or [near.x]))
            )
            is_own = len(errors) >= (2 if self.rate < 0.1 else _ENOUGH)
            if not is_own:
                offset = near.any_direction() * (1e-8 if self.rate > 1 else _NEAR / 10)
                path = near.path(self.result.settings, offset, _TRIAL_STEPS)
                errors = _first_approach(near.errors(path))
        if len(errors) < 2:
            return None
        # The slowest motion takes over only when the quicker ones have died away.
        logs = np.log(errors[min(len(errors) // 2, len(errors) - 2) :])
        slope = np.polyfit(np.arange(len(logs)), logs, 1)[0]
        return Observed(float(np.exp(slope)), len(logs) - 1, is_own)


def _radius(eigenvalues: Array) -> float:
    return float(np.abs(eigenvalues).max(initial=0))


def _first_approach(errors: Array) -> Array:
    """The first stretch of errors that are small, and yet above rounding."""
    usable = (errors > _FLOOR) & (errors < _NEAR)
    first = int(usable.argmax())
    return errors[first:][np.logical_and.accumulate(usable[first:])]


def _last_approach(errors: Array) -> Array:
    return _first_approach(errors[::-1])[::-1]


def _chosen(result: Result, known: Sequence[Solution]) -> Solution:
    problem = result.problem
    candidates = known or result.solutions or solve(problem.changed(run={})).solutions
    if not candidates:
        raise NoLinearisation("No solution is known at which to linearise the step.")
    visited = [problem.start, *(step.x for step in result.steps[-1:])]
    end = [*visited, *(solution.x for solution in result.solutions)][-1]
    gaps = [np.linalg.norm((each.x - end) / problem.widths) for each in candidates]
    solution = candidates[int(np.argmin(gaps))]
    where, found = point(solution.x), facts(problem, solution)
    if found.isolated is False:
        raise NoLinearisation(
            f"The solution {where} lies on a continuum. Along it the step has the eigenvalue 1, "
            "which says nothing of the rate, so the picture does not apply."
        )
    if found.degenerate:
        raise NoLinearisation(
            f"The solution {where} is degenerate: a constraint is active there with a multiplier "
            "of 0. The step is then linear only piece by piece, so the picture does not apply."
        )
    return solution
