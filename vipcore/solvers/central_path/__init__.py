"""Follows the central path x(μ) through the inside of S, as interior-point methods do."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.linalg import eigvals

from vipcore.arrays import Array, solve_each
from vipcore.options import Slider, option
from vipcore.problem import Problem
from vipcore.solvers import symbols
from vipcore.solvers.base import Outcome, Run, Solver, Step, Steps, Stop, most_steps
from vipcore.solvers.central_path.barrier import Barrier, Linearised
from vipcore.solvers.central_path.curve import Point, Stretch, Tracer
from vipcore.solvers.loop import Loop
from vipcore.wording import count, number, point

_MOST_NEWTON_STEPS = 12  # for one μ, before the curve itself is followed
_OUTLINED_UP_TO = 12  # dimensions
_ALMOST = 1e-3  # of the window: how far the polish may go from where the path was lost

_LOOP = Loop(
    goal="Seeks one solution: the end of the path $x(μ)$, on which $−F$ balances the walls' push.",
    lines={
        "start": "Begin near the middle of $S$, with a large $μ$.",
        "lower": "Weaken the push: multiply $μ$ by $σ$.",
        "newton": "Take Newton steps until $x$ is within $β$ of $x(μ)$.",
        "follow": "Where $μ$ has to rise, follow the curve itself.",
        "stop": "Repeat from 2 until $x(μ)$ moves less than $ε$.",
    },
    symbols={
        **symbols.PROBLEM,
        "x(μ)": "the point inside $S$ where the walls' push balances $−F$",
        "μ": "the strength with which the walls push $x$ inwards",
        "σ": "the factor by which $μ$ falls",
        "β": "the size of the neighbourhood: the longest $δ$ that counts as near",
        "δ": "the estimated distance to $x(μ)$, as a share of the room to the walls",
        "ε": "the move that counts as 0, as a share of the window",
    },
)


@dataclass(kw_only=True, eq=False)
class PathStep(Step):
    """The start, a Newton step towards x(μ), or a walk along the curve."""

    kind: Literal["start", "newton", "follow", "turn back", "turn forward"]
    mu: float
    centre: Array  # x(μ)
    distance: float = 0.0  # δ, afterwards
    distance_before: float = np.nan
    outline: Array | None = None  # the edge of the neighbourhood of x(μ)
    curve: tuple[Point, ...] = ()  # the piece of the path since the μ of the step before


class Ending(NamedTuple):
    """An outcome's details."""

    is_anchored: bool
    turns: int
    path: Literal["reached", "infinity", "lost"]


@dataclass(frozen=True, kw_only=True)
class CentralPath(Solver):
    """Path following with a logarithmic barrier and damped Newton steps.

    Args:
        sigma: The factor by which μ falls.
        beta: The size of the neighbourhood of the path.
        anchored: Whether the barrier always has a spring towards the window's middle.
        tolerance: The remaining move at which the run ends, as a share of the window.
        max_iterations: The most steps.
    """

    name = "central-path"
    label = "Central path"
    summary = "Follows a curve through the inside of S, by Newton steps, as the walls' push fades."
    uses_merit = False
    handles_moving_sets = True
    copes_with = 100

    sigma: float = option(
        0.25,
        "σ",
        "The factor by which μ falls. A smaller one needs fewer rounds, but more steps in each.",
        0.001,
        0.99,
        words="Factor a round",
        group="Path",
        slider=Slider(0.02, 0.95),
    )
    beta: float = option(
        0.25,
        "β",
        "μ falls once the Newton step is this short, in a norm in which 1 may reach a wall.",
        0.001,
        0.9,
        words="Neighbourhood",
        group="Path",
        slider=Slider(0.02, 0.9),
    )
    anchored: bool = option(
        False,
        "anchor",
        "Add a spring towards the middle of the window to the barrier, even if the walls alone "
        "give the path a beginning.",
        words="Anchor the path",
        group="Path",
    )
    tolerance: float = option(
        1e-5,
        "ε",
        "Stop when the rest of the path is about this share of the window.",
        1e-9,
        1.0,
        words="Tolerance",
        group="Stopping",
        slider=Slider(1e-8, 0.1, log=True),
    )
    max_iterations: int = most_steps(500)

    @property
    def seeks_many(self) -> bool:
        return False

    def loop(self) -> Loop:
        return _LOOP

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        # Later steps are too short to be seen, and the answer is refined anyway.
        return {"tolerance": 3e-3, "sigma": 0.3, "beta": 0.2}

    def steps(self, run: Run) -> Steps:
        problem = run.uncounted
        if not problem.set.hull[1].shape[1]:
            run.submit(problem.set.anchor)
            return Outcome(Stop.FINISHED, "S is a single point, so there is no path.", advice="")
        if isinstance(beginning := _beginning(run.problem, self.anchored), Outcome):
            return beginning
        barrier, x, mu = beginning
        # The curve is traced beside the run, and is paid for only where the run follows it.
        free = replace(barrier, problem=problem.watched(lambda points: run.check()))
        tracer, taken, turns = Tracer(free, x, mu), 0, 0
        yield (step := self._shown(run, free, _on_curve("start", [tracer.point], "start")))
        stretch = Stretch([])
        while stretch.ending == "reached" and not self._has_arrived(free, step):
            stretch = tracer.down_to(self.sigma * step.mu)
            moves = self._newton_steps(barrier, step.x, stretch)
            if not moves:
                run.evaluations += stretch.evaluations
            for move in moves or _walk(stretch):
                if taken == self.max_iterations:
                    return run.out_of_iterations(step.x, taken, f"μ is {number(step.mu)}")
                taken, turns = taken + 1, turns + (move.kind == "turn back")
                yield (step := self._shown(run, free, move))
        return _outcome(run, step, taken, Ending(barrier.anchor is not None, turns, stretch.ending))

    def _shown(self, run: Run, barrier: Barrier, step: PathStep) -> PathStep:
        step.value = run.shown_value(step.x)
        if step.curve and "turn" not in step.kind and barrier.basis.shape[1] <= _OUTLINED_UP_TO:
            step.outline = barrier.outline(step.centre, step.mu, self.beta)
        return step

    def _has_arrived(self, barrier: Barrier, step: PathStep) -> bool:
        """Whether the Newton step is short, and so is the move that μ = 0 would bring."""
        here = barrier.at(step.x[None], step.mu)
        moves = (
            np.vstack([here.newton_steps(), solve_each(here.slope, here.push)]) @ barrier.basis.T
        )
        return bool((np.abs(moves) <= self.tolerance * barrier.problem.widths).all())

    def _newton_steps(self, barrier: Barrier, x: Array, stretch: Stretch) -> list[PathStep]:
        """Those that lead to the stretch's end, or none if it turns or they do not get there."""
        if stretch.turns or stretch.ending != "reached":
            return []
        centre, mu, _ = stretch.points[-1]
        here, moves = barrier.at(x[None], mu), list[PathStep]()
        while len(moves) < _MOST_NEWTON_STEPS and (moved := barrier.newton_step(x, here, mu)):
            before, (x, here) = _distance(here), moved
            moves.append(
                PathStep(
                    x=x,
                    value=np.nan,
                    kind="newton",
                    mu=mu,
                    centre=centre,
                    distance=_distance(here),
                    distance_before=before,
                    lines=("newton",) if moves else ("lower", "newton"),
                    curve=() if moves else tuple(stretch.points),
                )
            )
            if moves[-1].distance <= self.beta:
                # For a non-monotone F, the steps may have led to another branch of the equation.
                gap = here.lengths((x - centre)[None] @ barrier.basis)[0]
                return moves if gap <= 3 * moves[-1].distance + 1e-3 else []
        return []


def _distance(here: Linearised) -> float:
    return float(here.lengths(here.newton_steps())[0])


def _on_curve(kind: Any, curve: list[Point], *lines: str) -> PathStep:
    x, mu, _ = curve[-1]
    return PathStep(x=x, value=np.nan, kind=kind, mu=mu, centre=x, curve=tuple(curve), lines=lines)


def _walk(stretch: Stretch) -> Iterator[PathStep]:
    """A step along the curve to each turn, and one to the end."""
    first = 0
    for k, last in enumerate([*stretch.turns, len(stretch.points) - 1]):
        kind = "follow" if k == len(stretch.turns) else "turn forward" if k % 2 else "turn back"
        if last > first:
            lines = ("follow",) if k else ("lower", "follow")
            yield _on_curve(kind, stretch.points[first : last + 1], *lines)
        first = last


def _beginning(problem: Problem, anchored: bool) -> tuple[Barrier, Array, float] | Outcome:
    """A first point of the path, at a μ so large that the walls outweigh F."""
    plain = Barrier(problem)
    if (inner := plain.inner_point()) is None:
        return Outcome(Stop.NO_STEP, "S has no inside for a path.", advice="Try newton or auto.")
    barrier = plain if problem.set.is_bounded and not anchored else Barrier(problem, inner)
    middle = barrier.centre(inner, np.inf, 200)
    middle = inner if middle is None else middle
    walls, both = barrier.at(middle[None], np.inf), barrier.at(middle[None], 1.0)
    if not np.isfinite(both.slope).all() or not np.isfinite(both.residual).all():
        sentence = f"F is undefined at {point(middle)}, in the middle of S, where the path begins."
        return Outcome(Stop.UNDEFINED, sentence, advice="Add constraints that keep F defined.")
    values = problem.function(middle[None]) @ barrier.basis
    slope = barrier.basis.T @ problem.jacobian(middle[None])[0] @ barrier.basis
    # Only where F is not monotone do its slopes work against the walls.
    softest = -np.nan_to_num(eigvals(slope + slope.T, walls.metric[0]).real).min()
    mu = float(max((6 if barrier is plain else 2) * walls.errors(values)[0], softest)) or 1.0
    if barrier is not plain and not anchored:
        for weaker in mu / 4.0 ** np.arange(4):
            x = plain.centre(middle, weaker, 25)
            if (
                x is not None
                and _is_stable(plain, x, weaker)
                and (np.abs(x - middle) <= problem.widths).all()
            ):
                return plain, x, weaker
    for stronger in mu * 4.0 ** np.arange(12):
        if (x := barrier.centre(middle, stronger)) is not None and _is_stable(barrier, x, stronger):
            return barrier, x, stronger
    sentence = f"Newton's method found no point of the path near {point(middle)}."
    return Outcome(Stop.NO_STEP, sentence, advice="Try multistart or auto.")


def _is_stable(barrier: Barrier, x: Array, mu: float) -> bool:
    """Whether the walls hold x in every direction, and outweigh what is not monotone in F."""
    here = barrier.at(x[None], mu)
    scale = 1 / np.sqrt(here.metric[0].diagonal())
    both = np.array([here.metric[0], here.slope[0] + here.slope[0].T]) * scale * scale[:, None]
    return bool(np.isfinite(both).all() and np.linalg.eigvalsh(both).min() > 1e-12)


def _outcome(run: Run, last: PathStep, taken: int, ending: Ending) -> Outcome:
    state = f"After {count(taken, 'step')}, with μ = {number(last.mu)}"
    turned = ""
    if ending.turns:
        times = "once" if ending.turns == 1 else f"{ending.turns} times"
        turned = f" It turned back in μ {times}, since F is not monotone."
    if ending.path == "reached":
        run.submit_answer(last.x)
        sentence = f"{state}, the path has ended.{turned}"
        if not taken:
            sentence = "That point would not move as μ falls, so the path is a single point."
        return Outcome(Stop.CONVERGED, sentence, details=ending)
    if ending.path == "infinity":
        sentence = f"{state}, the path runs off to infinity.{turned}"
        advice = "For a monotone F, that means that there is no solution. " * (not ending.turns)
        advice += "Try auto."
        return Outcome(Stop.DIVERGED, sentence, advice=advice, details=ending)
    if run.submit(last.x[None], _ALMOST) != [None]:  # rounding hides the last of the path
        sentence = f"{state}, the path has all but ended.{turned}"
        return Outcome(Stop.CONVERGED, sentence, details=ending)
    return Outcome(
        Stop.NO_STEP,
        f"{state}, the path cannot be followed beyond {point(last.x)}.{turned}",
        advice="F may have a pole or a sharp kink there. Try multistart or auto.",
        details=ending,
    )
