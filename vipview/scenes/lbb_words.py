"""What the frames of branch and bound say: the rule that decided each rectangle, with numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.result import Result
from vipcore.solvers.lbb import LBB
from vipcore.solvers.lbb.rectangles import LBBStep, Verdict
from vipcore.solvers.lbb.rescaling import RESCALED_CONSTANT
from vipcore.wording import count, number, point

_PICKED = {
    None: "One open rectangle",
    "diving": "The rectangle with the lowest $λ$",
    "expansive": "The rectangle with the widest gap from $λ$ up to $θ$",
    "lowest value": "The rectangle with the lowest $θ$",
}
_CAUSES = {
    Verdict.BOUND: "as $θ(c) > L·r$",
    Verdict.RESCALED: "as $θ_R(c) > L_R·r$",
    Verdict.OUTSIDE: "for missing $S$",
    Verdict.UNDEFINED: "as F is undefined there",
}


@dataclass(frozen=True)
class Stretch:
    """The steps that one frame shows, and the step before them."""

    steps: Sequence[LBBStep]
    before: LBBStep | None

    @property
    def last(self) -> LBBStep:
        return self.steps[-1]

    @property
    def splits(self) -> int:
        return self.last.splits - (self.before.splits if self.before else 0)

    @property
    def rows(self) -> Array:
        """The rectangles that these steps made."""
        return np.arange(2 * self.before.splits + 1 if self.before else 0, 2 * self.last.splits + 1)

    @property
    def parents(self) -> Array:
        """The rectangles that these steps halved."""
        return self.last.rectangles["parent"][self.rows[self.rows % 2 == 1]]


class Narrator:
    """Titles, sentences and notes for one run."""

    def __init__(self, result: Result) -> None:
        last = cast(LBBStep, result.steps[-1])
        self._result, self._solver = result, cast(LBB, result.solver)
        self._table, self._cover = last.rectangles, last.cover

    def title(self, stretch: Stretch) -> str:
        step = stretch.last
        if stretch.splits > 1:
            return f"Splits {step.splits - stretch.splits + 1:,} to {step.splits:,}"
        titles = {
            "start": "The first rectangle",
            "polish": "Newton polish",
            "too small": "Too small to halve",
            "verify": "From rectangles to solutions",
        }
        return f"Split {step.splits:,}" if stretch.splits else titles[step.phase]

    def event(self, stretch: Stretch) -> str:
        step = stretch.last
        if step.phase in ("polish", "verify"):
            return "polish" if step.phase == "polish" else "solutions"
        discarded = self._table["discarded"]
        if discarded[stretch.rows].any() and not discarded[: stretch.rows[0]].any():
            return "first discarded"
        return "new best point" * (self._has_new_best(stretch) and stretch.splits == 1)

    def sentence(self, stretch: Stretch) -> str:
        step = stretch.last
        best = f"$θ = {number(step.value)}$ at {point(step.x, 3, 4)}"
        if stretch.splits:
            parts = [self._wave(stretch) if stretch.splits > 1 else self._split(stretch)]
            if self._has_new_best(stretch):
                parts.append(f"The best point now has {best}.")
            if not step.constant.is_valid and self._is_refuted(step):
                parts.append(f"L is too small: $θ$ has shown a slope of {number(step.steepest)}.")
            return " ".join(parts)
        if step.phase == "start":
            covered = "the window" if self._cover.is_window else "$S$"
            return f"One rectangle covers {covered}. It {self._decision(0)}."
        if step.phase == "verify":
            return "Only the open rectangles can hold a solution, so Newton's method starts there."
        if step.path is not None:
            effect = f"reaches {best}" if step.improved else "finds nothing better"
            taken = count(len(step.path) - 1, "step")
            return f"The best point is new, so Newton's method is tried: it {effect} in {taken}."
        return "No number lies between this rectangle's sides, so it leaves the queue unsplit."

    def note(self, row: int) -> str:
        """Why a rectangle was discarded, as plain text."""
        return f"It {self._decision(row)}.".replace("$", "").replace("_R", "ᵣ")

    def _has_new_best(self, stretch: Stretch) -> bool:
        return self._solver.find == "first" and any(step.improved for step in stretch.steps)

    def _is_refuted(self, step: LBBStep) -> bool:
        return self._solver.shares_constant and step.constant.is_refuted_by(step.steepest)

    def _split(self, stretch: Stretch) -> str:
        lower, upper = stretch.rows
        corners = self._table["corners"]
        axis = int(np.argmax(corners[upper, 0] != corners[lower, 0]))
        sides = ("first", "second")
        if self._cover.basis is None:
            name, cut = self._result.problem.variables[axis], corners[upper, 0, axis]
            size = self._cover.box[1, axis] - self._cover.box[0, axis]
            where = f" at {name} = {number(cut if abs(cut) > 1e-5 * size else 0.0, 4)}"
        else:
            where = ""
        if self._cover.dimension <= 2:
            is_across = axis == np.argmax(self._cover.box[1] > self._cover.box[0])
            sides = ("left", "right") if is_across else ("lower", "upper")
        pick = next(step.pick for step in stretch.steps if step.phase == "split")
        return (
            f"{_PICKED[pick]} is halved{where}. The {sides[0]} half {self._decision(lower)}. "
            f"The {sides[1]} half {self._decision(upper)}."
        )

    def _wave(self, stretch: Stretch) -> str:
        step, verdicts = stretch.last, self._table["verdict"][stretch.rows]
        amounts = {cause: int((verdicts == verdict).sum()) for verdict, cause in _CAUSES.items()}
        causes = [f"{amount:,} {cause}" for cause, amount in amounts.items() if amount]
        fallen = f"Discarded: {', '.join(causes)}." if causes else "No half can be discarded yet."
        return (
            f"{stretch.splits:,} rectangles are cut into {2 * stretch.splits:,} halves. {fallen} "
            f"With the older ones, {step.queue:,} are open, which cover "
            f"{number(100 * step.volume)}% of the first."
        )

    def _decision(self, row: int) -> str:
        """What became of a rectangle and why, to follow "It"."""
        verdict, (low, high) = self._table["verdict"][row], self._table["corners"][row]
        if verdict == Verdict.OUTSIDE:
            return "misses $S$, so it goes"
        if verdict == Verdict.UNDEFINED:
            return "goes, since F is defined nowhere in it"
        if verdict == Verdict.RESCALED:
            value, r = self._table["rescaled"][row]
            L = self._solver.safety * RESCALED_CONSTANT
            return f"goes, as $θ_R(c) = {number(value)} > L_R·r = {_product(L, r)}$"
        values, L = self._table["values"][row], self._table["constant"][row]
        if not np.isfinite(values).any():
            return "stays, since $θ$ is undefined at $c$"
        if not np.isfinite(L):
            return "stays, since the slope of $θ$ has no bound there"
        cones = values - L * np.linalg.norm(high - low) * np.array([1, 0.5, 1])
        value = values[np.argmax(np.where(np.isfinite(values), cones, -np.inf))]
        r = (value - self._table["bound"][row]) / L
        ending, relation = ("goes", ">") if verdict == Verdict.BOUND else ("stays", "≤")
        return f"{ending}, as $θ(c) = {number(value)} {relation} L·r = {_product(L, r)}$"


def _product(L: float, r: float) -> str:
    return f"{number(L)} × {number(r)} = {number(L * r)}"
