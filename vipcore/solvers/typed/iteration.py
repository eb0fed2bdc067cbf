"""Runs a rule from a batch of starts."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vipcore.arrays import Array, row_dot, row_norm
from vipcore.numerics.endings import CONVERGED, DIVERGED, STALLED, UNDEFINED, UNFINISHED
from vipcore.problem import Problem
from vipcore.solvers.projection import safe_step
from vipcore.solvers.typed.maps import Call, Maps
from vipcore.solvers.typed.rule import Assignment, Rule
from vipcore.solvers.undefined import steady_window

_FAR = 1e12  # times the size of the window


class Pass(NamedTuple):
    """One pass through the rule, as it went for the first start that is still running."""

    values: tuple[Array, ...]  # what each line gave; of a matrix, only whether it is defined
    calls: tuple[Call, ...]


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
        self._maps = Maps(problem)

    def passes(self, tolerance: float, most: int) -> Iterator[Pass]:
        """A start ends when a plain projection step would hardly move it, whatever the rule is.

        Steps towards argmin's points leave traces on many faces, which such a step would still
        remove. So for them the tolerance is the share of the first gap that may remain.
        """
        rows = np.arange(len(self.x))
        low, high = steady_window(self.problem)
        safe = 0.5 / self._lipschitz
        step = self._numbers["t"] if 0 < self._numbers.get("t", 0) < np.inf else safe
        by_gap = "argmin" in self.rule.mentions
        rest = (1e-9 if by_gap else tolerance) * min(1.0, step / safe) * (high - low)
        small_gaps = tolerance * self._gaps(self.x) if by_gap else None
        far = _FAR * max(1.0, np.abs([low, high]).max())
        values, is_fixed = self.first_values(), np.zeros(len(rows), bool)
        for k in range(most + 1):
            x = values["x"]
            # The test is no part of the method, so its evaluations are not counted.
            F = self.problem.function(x)
            moves = np.abs(self.problem.set.project(x - step * F) - x)
            is_near = (moves <= rest + 1e-15 * np.abs(x)).all(axis=1)
            if small_gaps is not None:
                is_near |= self._gaps(x) <= small_gaps[rows]
            endings = np.select(
                [
                    np.isnan(x).any(axis=1),
                    ~(row_norm(x) <= far),
                    np.isnan(F).any(axis=1),
                    is_near,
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
            before = dict(values)
            work = self.advance(values)
            is_fixed = np.full(len(rows), "k" not in self.rule.mentions)
            for name in before.keys() - {"k"}:
                is_fixed &= (values[name] == before[name]).all(axis=1)
            yield work

    def _gaps(self, x: Array) -> Array:
        F = self.problem.function(x)
        return row_dot(F, x - self.problem.set.maximise(-F))

    def first_values(self, changed: Mapping[str, float] | None = None) -> dict[str, Array]:
        """What the names stand for before the first step, with some numbers `changed`."""
        numbers = {**self._numbers, **(changed or {}), "k": 0.0}
        values = {name: np.full((len(self.x), 1), value) for name, value in numbers.items()}
        values |= dict.fromkeys(["x", "x0", *self.rule.carried], self.x.copy())
        self._run(self.rule.first, values)
        return values

    def advance(self, values: dict[str, Array]) -> Pass:
        """Takes one step, in place."""
        values["k"] = values["k"] + 1
        return self._run(self.rule.lines, values)

    def _run(self, lines: Sequence[Assignment], values: dict[str, Array]) -> Pass:
        given, self._maps.calls = [], []
        for line in lines:
            self._maps.x = values["x"]
            value = values[line.name] = line.value(values, self._maps, self.problem.n)
            given.append(value[0].sum(keepdims=True) if line.shape == "matrix" else value[0])
        return Pass(tuple(given), tuple(self._maps.calls))
