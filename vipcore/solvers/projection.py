"""The projection method (Goldstein, 1964) and the extragradient method (Korpelevich, 1976)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.numerics.endings import CONVERGED, DIVERGED, UNDEFINED, UNFINISHED
from vipcore.options import Slider, option
from vipcore.problem import Problem
from vipcore.sets.sampling import sample
from vipcore.solvers import symbols
from vipcore.solvers.base import NEARBY, Outcome, Run, Step, Steps, Stop, most_steps
from vipcore.solvers.batched import STOPS, BatchedSolver
from vipcore.solvers.loop import Loop
from vipcore.solvers.scales import rounded
from vipcore.solvers.undefined import single_start, steady_window
from vipcore.wording import count, number, point

_HALVINGS = 30
_FAR = 1e12  # a point this many times as large as the window has diverged
_VISIBLE = 0.05  # of the window: a shorter step is hidden by the marks at its ends
_TRIAL_STARTS, _TRIAL_STEPS = 8, 150  # on which a longer step for watching is tried

_STOP = "Repeat until a move is shorter than $ε$."
_SYMBOLS = (
    symbols.PROBLEM
    | symbols.MERIT
    | symbols.PROJECTION
    | {
        "τ": "the step size, which multiplies $F$",
        "z": "where the step ends before it is projected",
        "ε": "the move that counts as 0, as a share of the picture",
    }
)
_PROJECTION_LOOP = Loop(
    symbols.SEEKS_ONE,
    {
        "step": "Step against $F$, to $z = x − τF(x)$.",
        "inside": "If $z$ is in $S$, move there.",
        "project": "Else move to $Π(z)$, the nearest point of $S$.",
        "stop": _STOP,
    },
    _SYMBOLS,
)
_EXTRAGRADIENT_LOOP = Loop(
    symbols.SEEKS_ONE,
    {
        "look": "Look ahead, to $y = Π(x − τF(x))$.",
        "step": "Step from $x$ with the $F$ of $y$, to $z = x − τF(y)$.",
        "inside": "If $z$ is in $S$, move there.",
        "project": "Else move to $Π(z)$, the nearest point of $S$.",
        "stop": _STOP,
    },
    _SYMBOLS | {"y": "the point ahead, where $F$ is read for the real step"},
)


class Stride(NamedTuple):
    """x - τF before and after projection. `landing` falls short of that if F is undefined there."""

    target: Array
    projected: Array
    landing: Array
    F: Array  # at the landing

    @property
    def leaves_set(self) -> bool:
        """Whether the projection moved the target."""
        return bool(np.abs(self.target - self.projected).max() > 1e-12 * np.abs(self.target).max())

    def rows(self, index: Array | int) -> "Stride":
        """The part of a batch that belongs to some of its starts."""
        return Stride(*(array[index] for array in self))


@dataclass(kw_only=True, eq=False)
class ProjectionStep(Step):
    """The move from `origin` to x."""

    length: float  # τ
    origin: Array | None = None  # None on the first step, which only shows the start
    strides: tuple[Stride, ...] = ()  # the extragradient method's first is its look ahead


class _Iteration:
    """The method from a batch of starts. `strides` fills in `x`, `endings` and `iterations`."""

    def __init__(self, method: "Projection", problem: Problem, starts: Array) -> None:
        self.method, self.problem, window = method, problem, steady_window(problem)
        self.x = starts.copy()
        self.endings, self.iterations = np.full(len(starts), UNFINISHED), np.zeros(len(starts), int)
        safe = safe_step(problem, window)
        self.length = method.step or safe
        # A tiny τ makes tiny moves anywhere, which must not pass for convergence.
        self._rest = method.tolerance * min(1.0, self.length / safe) * (window[1] - window[0])
        self._far = _FAR * max(1.0, np.abs(window).max())

    def strides(self) -> Iterator[tuple[Stride, ...]]:
        rows, x, last = np.arange(len(self.x)), self.x.copy(), self.method.max_iterations
        F = self.problem.evaluate(x)
        for k in range(last + 1):
            target = x - self.length * F
            projected = self.problem.set.project(target)
            resting = (np.abs(projected - x) <= self._rest + 1e-15 * np.abs(x)).all(axis=1)
            undefined, far = np.isnan(row_norm(F)), ~(row_norm(projected) <= self._far)
            if (over := resting | undefined | far | (k == last)).any():
                endings = np.select(
                    [undefined, far, resting], [UNDEFINED, DIVERGED, CONVERGED], UNFINISHED
                )
                done = rows[over]
                self.x[done], self.endings[done], self.iterations[done] = (
                    x[over],
                    endings[over],
                    k,
                )
                rows, x, target, projected = (a[~over] for a in (rows, x, target, projected))
                if not len(rows):
                    return
            strides = [self._land(x, target, projected)]
            if self.method.looks_ahead:
                target = x - self.length * strides[0].F
                strides.append(self._land(x, target, self.problem.set.project(target)))
            x, F = strides[-1].landing, strides[-1].F
            yield tuple(strides)

    def _land(self, x: Array, target: Array, projected: Array) -> Stride:
        """Halves the way from x to the projection, which stays in S, until F is defined."""
        landing = np.where(np.isfinite(projected), projected, x)
        F = self.problem.evaluate(landing)
        for _ in range(_HALVINGS):
            if not (lost := np.isnan(row_norm(F))).any():
                break
            landing[lost] = (landing[lost] + x[lost]) / 2
            F[lost] = self.problem.evaluate(landing[lost])
        F[np.isnan(row_norm(projected))] = np.nan
        return Stride(target, projected, landing, F)


@dataclass(frozen=True, kw_only=True)
class Projection(BatchedSolver):
    """Repeats x ← Π(x − τF(x)).

    Args:
        step: τ. By default it is fitted to the slope of F.
        tolerance: The move at which the run ends, as a share of the window.
        max_iterations: The most steps.
    """

    name = "projection"
    label = "Projection method"
    summary = "Steps against F and projects back onto S. It needs a strongly monotone F."
    looks_ahead: ClassVar[bool] = False

    step: float | None = option(
        None,
        "τ",
        "The step length: x moves by τ times −F before it is projected.",
        1e-30,
        1e30,
        auto="1/(2L), for a Lipschitz constant L sampled over the window",
        words="Step length",
        group="Step",
        slider=Slider(1e-3, 10.0, log=True),
    )
    tolerance: float = option(
        1e-9,
        "ε",
        "Stop when a step moves x by this share of the window.",
        0.0,
        1.0,
        words="Tolerance",
        group="Stopping",
        slider=Slider(1e-12, 0.01, log=True),
    )
    max_iterations: int = most_steps(1000, Slider(1, 2000, log=True))

    def loop(self) -> Loop:
        return _EXTRAGRADIENT_LOOP if self.looks_ahead else _PROJECTION_LOOP

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        if problem.set.kind == "moving":
            return {}
        start = problem.start[None]
        with np.errstate(all="ignore"):
            step = rounded(safe_step(problem, steady_window(problem)), 1e-30, 1e30)
            stop = cls(step=step, max_iterations=2).from_starts(problem, start)[1][0]
            speed = float(row_norm(problem.evaluate(start))[0])
        if stop is Stop.CONVERGED and speed > 0:  # over at once, so cross the window in five steps
            step = min(step, rounded(problem.widths.max() / (5 * speed), 1e-30, 1e30))
        elif problem.n <= 3 and step * speed < _VISIBLE * problem.widths.max():
            step = cls._longer_step(problem, step)
        return {"step": step, "tolerance": 1e-5}

    @classmethod
    def _longer_step(cls, problem: Problem, safe: float) -> float:
        """Four times or twice the safe step, if that soon converges from starts all over S."""
        with np.errstate(all="ignore"):
            window, rng = steady_window(problem), np.random.default_rng(0)
            starts = np.vstack([problem.start, sample(problem.set, window, _TRIAL_STARTS, rng)])
            for factor in (4, 2):
                step = rounded(factor * safe, 1e-30, 1e30)
                trial = cls(step=step, tolerance=1e-4, max_iterations=_TRIAL_STEPS)
                if all(stop is Stop.CONVERGED for stop in trial.from_starts(problem, starts)[1]):
                    return step
        return safe

    def in_force(self, problem: Problem) -> dict[str, Any]:
        with np.errstate(all="ignore"):
            step = self.step or safe_step(problem, steady_window(problem))
        return super().in_force(problem) | {"step": step}

    def steps(self, run: Run) -> Steps:
        iteration = _Iteration(self, run.problem, single_start(run))
        x, moved = iteration.x[0].copy(), 0.0
        yield ProjectionStep(x=x, value=run.shown_value(x), length=iteration.length)
        for batch in iteration.strides():
            strides = tuple(stride.rows(0) for stride in batch)
            origin, x = x, strides[-1].landing
            moved = float(row_norm(x - origin))
            ending = "project" if strides[-1].leaves_set else "inside"
            yield ProjectionStep(
                lines=("look",) * self.looks_ahead + ("step", ending),
                x=x,
                value=run.shown_value(x),
                length=iteration.length,
                origin=origin,
                strides=strides,
            )
        stop, steps = STOPS[iteration.endings[0]], count(int(iteration.iterations[0]), "step")
        if stop is Stop.CONVERGED:
            run.submit_answer(x)
            rest = f"x came to rest after {steps} with τ = {number(iteration.length)}."
            return Outcome(stop, f"{rest} {_next_move(run.uncounted, x, iteration.length)}")
        if stop is Stop.DIVERGED:
            return Outcome(stop, f"After {steps} x is {point(x)}, and the next is far longer.")
        if stop is Stop.UNDEFINED:
            return Outcome(stop, f"After {steps} F is undefined at {point(x)} and near it.")
        run.submit(x[None], NEARBY)
        other = "multistart" if self.looks_ahead else "extragradient"
        return Outcome(
            stop,
            f"After the {steps} allowed, x still moves by {number(moved)} a step.",
            advice=f"If it creeps, allow more or longer steps; if it circles, try {other}.",
        )

    def _run_batch(self, problem: Problem, starts: Array) -> tuple[Array, Array, Array]:
        iteration = _Iteration(self, problem, starts)
        for _ in iteration.strides():
            pass
        return iteration.x, iteration.endings, iteration.iterations


@dataclass(frozen=True, kw_only=True)
class Extragradient(Projection):
    """Repeats y = Π(x − τF(x)) and x ← Π(x − τF(y)), with the arguments of `Projection`."""

    name = "extragradient"
    label = "Extragradient method"
    summary = "Looks a step ahead and moves against F as it is there. A monotone F is enough."
    looks_ahead = True


def _next_move(problem: Problem, x: Array, length: float) -> str:
    """The quantity that the tolerance bounds, which is not the length of the last move."""
    low, high = steady_window(problem)
    move = problem.set.project(x - length * problem.evaluate(x[None]))[0] - x
    share = float((np.abs(move) / (high - low)).max())
    amount = f"move it by only {number(share)} of the window" if share else "not move it"
    return f"One more projection step would {amount}."


def safe_step(problem: Problem, window: tuple[Array, Array]) -> float:
    """1/(2L). L leaves out the steepest tenth of the sample, which a pole would otherwise set."""
    points = sample(problem.set, window, 40, np.random.default_rng(0))
    slopes = problem.jacobian(points)
    slopes = slopes[np.isfinite(slopes).all(axis=(1, 2))]
    if len(slopes) and (steep := np.quantile(np.linalg.norm(slopes, 2, axis=(1, 2)), 0.9)) > 1e-290:
        return float(0.5 / steep)
    largest = np.nan_to_num(np.abs(problem.evaluate(points))).max()
    return float(0.1 * (window[1] - window[0]).max() / largest) if largest > 1e-290 else 1.0
