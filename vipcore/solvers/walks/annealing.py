"""Simulated annealing: Kirkpatrick, Gelatt and Vecchi (1983), with Metropolis's rule (1953)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from vipcore.options import Slider, option
from vipcore.problem import Problem
from vipcore.solvers.loop import Loop
from vipcore.solvers.walks.walk import Place, Walk, Walker


@dataclass(frozen=True, eq=False)
class Trial:
    """One random move that was proposed."""

    origin: Place
    target: Place
    chance: float  # of being accepted: 1 unless it leads uphill
    accepted: bool

    @property
    def is_uphill(self) -> bool:
        return self.target.log_fitness > self.origin.log_fitness


@dataclass(frozen=True, eq=False)
class Level:
    """The trials made at one temperature."""

    temperature: float
    trials: list[Trial]


@dataclass(frozen=True, kw_only=True)
class Annealing(Walk):
    """A random walk that accepts fewer uphill moves as it cools. Its arguments are its options."""

    name = "annealing"
    label = "Simulated annealing"
    copes_with = 50
    summary = (
        "A point moves at random, uphill too while it is hot, and fills in each basin it finds. "
        "The thesis only proposes this; the details are ours."
    )

    temperature: float = option(
        2.0,
        "T_0",
        "The first temperature. At T, a move that doubles the fitness has the chance 2^(−1/T).",
        1e-6,
        1e6,
        words="First temperature",
        group="Cooling",
        slider=Slider(0.02, 50.0, log=True),
    )
    cooling: float = option(
        0.6,
        "γ",
        "Each temperature is this share of the one before.",
        0.01,
        1.0,
        words="Cooling factor",
        group="Cooling",
        slider=Slider(0.1, 1.0),
    )
    levels: int = option(
        6, "K", "Temperatures in a round.", 1, 200, words="Temperatures", group="Cooling"
    )
    trials: int | None = option(
        None,
        "m",
        "Random moves proposed at each temperature.",
        1,
        1000,
        auto="min(2n + 4, 20)",
        words="Trials at a temperature",
        group="Cooling",
    )
    reach: float = option(
        0.2,
        "s",
        "Typical length of the first moves, as a share of the window. It shrinks like √T.",
        1e-6,
        10.0,
        words="Move's share of window",
        group="Cooling",
    )

    def loop(self) -> Loop:
        lines = {
            "start": "Start a round at a new point $x$, with $T = T_0$.",
            "try": "Try a few random moves. Take each that lowers $f_c$.",
            "uphill": "Take one uphill by chance: the hotter, the likelier.",
            "cool": "Cool: lower $T$, shorten the moves, and repeat from 2.",
        }
        symbols = {
            "T": "the temperature: a move that multiplies $f_c$ by $q$ has the chance $q^{−1/T}$",
            "T_0": "the first temperature of each round",
            "q": "the factor by which an uphill move raises $f_c$",
        }
        return self.loop_with(lines, symbols)

    @classmethod
    def for_watching(cls, problem: Problem) -> dict[str, Any]:
        return super().for_watching(problem) | {
            "levels": 5,
            "trials": 3,
            "cooling": 0.5,
            "reach": 0.3,
        }

    def in_force(self, problem: Problem) -> dict[str, Any]:
        return super().in_force(problem) | {"trials": self._trials(problem.n)}

    def explore(self, walker: Walker) -> Iterator[tuple[Level, tuple[str, ...]]]:
        n, rng = len(walker.widths), walker.rng
        for k in range(self.levels):
            temperature = max(self.temperature * self.cooling**k, 1e-300)
            lengths = self.reach * math.sqrt(self.cooling**k / n) * walker.widths
            trials = []
            for move in lengths * rng.standard_normal((self._trials(n), n)):
                here = walker.here
                (there,) = walker.places(walker.space.confine(here.z[None] + move))
                # On the logarithm of the fitness, so that T does not depend on the units of F.
                rise = there.log_fitness - here.log_fitness
                chance = math.exp(-rise / temperature) if rise > 0 else 1.0
                trials.append(Trial(here, there, chance, rng.random() < chance))
                if trials[-1].accepted:
                    walker.move(there)
            climbed = any(trial.accepted and trial.is_uphill for trial in trials)
            yield Level(temperature, trials), ("try", *["uphill"] * climbed, "cool")

    def _trials(self, n: int) -> int:
        return self.trials or min(2 * n + 4, 20)
