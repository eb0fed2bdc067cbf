"""Runs a rule from a batch of starts."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.numerics.endings import CONVERGED, DIVERGED, STALLED, UNDEFINED, UNFINISHED
from vipcore.problem import Problem
from vipcore.solvers.projection import safe_step
from vipcore.solvers.typed.rule import Rule
from vipcore.solvers.undefined import steady_window

_FAR = 1e12  # times the size of the window


class Pass(NamedTuple):
    """One pass through the rule, as it went for the first start that is still running."""

    values: tuple[Array, ...]  # what each line gave
    projections: tuple[tuple[Array, Array], ...]  # each point that was projected, and its image


def lipschitz_estimate(problem: Problem) -> float:
    """The L that a rule may use: that behind the projection method's usual step, 1/(2L)."""
    return 0.5 / safe_step(problem, steady_window(problem))


class Iteration:
    """Starts on their way. `passes` fills in `x`, `endings` and `iterations` as each one ends."""

    def __init__(
        self, rule: Rule, numbers: Mapping[str, float], problem: Problem, starts: Array
    ) -> None:
        self.rule, self.problem, self.x = rule, problem, starts.copy()
        self.endings, self.iterations = np.full(len(starts), UNFINISHED), np.zeros(len(starts), int)
        self._lipschitz = lipschitz_estimate(problem)
        self._numbers = {"L": self._lipschitz, **numbers}
        # F is evaluated once at a point, even if another line or the next step asks again.
        self._known: list[tuple[Array, Array]] = []
        self._projections: list[tuple[Array, Array]] = []

    def passes(self, tolerance: float, most: int) -> Iterator[Pass]:
        """A start ends when a plain projection step would hardly move it, whatever the rule is."""
        rule, rows = self.rule, np.arange(len(self.x))
        low, high = steady_window(self.problem)
        safe = 0.5 / self._lipschitz
        step = self._numbers["t"] if 0 < self._numbers.get("t", 0) < np.inf else safe
        rest = tolerance * min(1.0, step / safe) * (high - low)
        far = _FAR * max(1.0, np.abs([low, high]).max())
        values = {name: np.full((len(rows), 1), value) for name, value in self._numbers.items()}
        values |= dict.fromkeys(["x", "x0", *rule.carried], self.x.copy())
        values["k"] = np.zeros((len(rows), 1))
        maps, is_fixed = {"F": self._F, "P": self._P}, np.zeros(len(rows), bool)
        for line in rule.first:
            values[line.name] = line.formula(values, maps, self.problem.n)
        for k in range(most + 1):
            x = values["x"]
            # The test is no part of the method, so its evaluations are not counted.
            F = self.problem.function(x)
            moves = np.abs(self.problem.set.project(x - step * F) - x)
            endings = np.select(
                [
                    np.isnan(x).any(axis=1),
                    ~(row_norm(x) <= far),
                    np.isnan(F).any(axis=1),
                    (moves <= rest + 1e-15 * np.abs(x)).all(axis=1),
                    is_fixed,
                ],
                [UNDEFINED, DIVERGED, UNDEFINED, CONVERGED, STALLED],
                UNFINISHED,
            )
            if (over := (endings != UNFINISHED) | (k == most)).any():
                done, rows = rows[over], rows[~over]
                self.x[done], self.endings[done], self.iterations[done] = x[over], endings[over], k
                values.update({name: value[~over] for name, value in values.items()})
                if not len(rows):
                    return
            before, given, self._projections = dict(values), [], []
            values["k"] = values["k"] + 1
            for line in rule.lines:
                values[line.name] = line.formula(values, maps, self.problem.n)
                given.append(values[line.name][0])
            is_fixed = np.full(len(rows), "k" not in rule.mentions)
            for name in before.keys() - {"k"}:
                is_fixed &= (values[name] == before[name]).all(axis=1)
            yield Pass(tuple(given), tuple(self._projections))

    def _F(self, points: Array) -> Array:
        for known, values in self._known:
            if np.array_equal(known, points):
                return values
        self._known = [(points, self.problem.evaluate(points)), *self._known[:3]]
        return self._known[0][1]

    def _P(self, points: Array) -> Array:
        images = self.problem.set.project(points)
        self._projections.append((points[0], images[0]))
        return images
