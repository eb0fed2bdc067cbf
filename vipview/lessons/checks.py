"""Ties a phrase of a lesson to a measurement, so that the text cannot drift from the truth."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

from vipcore.analysis.geometry import definiteness, probe
from vipcore.analysis.monotonicity import problem_card
from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.spec import read_numbers
from vipcore.wording import point
from vipview.lessons.entries import checked, one_of
from vipview.lessons.staging import Staged, point_in
from vipview.scenes.methods import METHODS, method_of

_WORDS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_NUMBER = re.compile(
    rf"(?<![\w.^])([-−]?\d+)(?:\.(\d+)|/([1-9]\d*))?|\b({'|'.join(_WORDS)})\b", re.IGNORECASE
)
_EXACT = 1e-6
_KEYS = {"says": str, "measure": str, "picture": int, "at": list, "step": int, "equals": object}


@dataclass(frozen=True)
class Check:
    """A phrase of a lesson, and the measurement that must agree with it."""

    says: str  # a phrase of the step; the numbers in it are the claim
    measure: str
    picture: int = 1
    at: tuple[float, ...] = ()
    step: int = -1  # of the run: 0 is its start and -1 its end
    equals: Any = None  # the claim, where the phrase makes it in words

    def fault(self, staged: Staged) -> str | None:
        """How the phrase differs from the truth, if it does."""
        value = MEASURES[self.measure](staged, self)
        if self.equals is not None:
            holds = _is_equal(value, self.equals)
        else:
            holds = not isinstance(value, str) and agrees(self.says, value)
        if holds:
            return None
        truth = (
            value if isinstance(value, str | bool | None) else point(np.ravel(value), 6, most=20)
        )
        return f"The text says '{self.says}', but '{self.measure}' gives {truth}."


def read_check(table: Any) -> Check:
    """A check from its table in a lesson file."""
    checked(table, _KEYS, ["says", "measure"])
    one_of(table["measure"], MEASURES, "measure")
    if "equals" not in table and not numbers_in(table["says"]):
        raise InputError(f"'{table['says'][:60]}' holds no number, so the check needs 'equals'.")
    values = table | {"at": read_numbers(table.get("at", ()), "at")}
    if not isinstance(equals := table.get("equals", ""), str | bool):
        values["equals"] = read_numbers(equals if isinstance(equals, list) else [equals], "equals")
    return Check(**values)


def numbers_in(phrase: str) -> list[tuple[float, float]]:
    """Each number with its tolerance: decimals may be rounded, and all else is exact."""
    found = []
    for whole, decimals, divisor, word in _NUMBER.findall(phrase.replace("−", "-")):
        value = _WORDS.index(word.lower()) if word else float(f"{whole}.{decimals}")
        tolerance = 0.5001 * 10.0 ** -len(decimals) if decimals else _EXACT
        found.append((value / float(divisor or 1), tolerance))
    return found


def agrees(phrase: str, value: Any) -> bool:
    """Whether the numbers in the phrase are the measured ones, or the bounds that it says."""
    claimed, tolerances = np.array(numbers_in(phrase)).T
    measured = np.ravel(value).astype(float)
    if len(measured) != len(claimed):
        return False
    if "more than" in phrase.lower():
        return bool((measured > claimed).all())
    if re.search("(fewer|less) than", phrase.lower()):
        return bool((measured < claimed).all())
    return bool((np.abs(measured - claimed) <= tolerances).all())


def _is_equal(value: Any, claim: str | bool | tuple[float, ...]) -> bool:
    if isinstance(claim, tuple) and isinstance(value, int | float | np.ndarray):
        return np.size(value) == len(claim) and np.allclose(np.ravel(value), claim, 0, _EXACT)
    return np.array_equal(value, claim)


def _recorded(staged: Staged, check: Check, name: str, later: int = 0) -> Any:
    measures: dict[str, Any] = {"x": attrgetter("x"), **method_of(staged.result).measures}
    try:
        return measures[name](staged.result.steps[check.step + later])
    except (IndexError, KeyError, AttributeError):
        raise InputError(f"The run records no '{check.measure}' at step {check.step}.") from None


def _of_a_step(staged: Staged, check: Check) -> Any:
    return _recorded(staged, check, check.measure)


def _place(staged: Staged, check: Check) -> Array:
    """A batch of one point: `at`, or else the picture's own, or else the run's at `step`."""
    x = check.at or staged.scenario.point or _recorded(staged, check, "x")
    return point_in(staged.problem, x)[None]


def _in_order(points: Any, n: int) -> Array:
    return np.array(sorted(np.reshape(points, (-1, n)).round(9).tolist())).reshape(-1, n)


def _solutions(staged: Staged) -> Array:
    return _in_order([solution.x for solution in staged.result.solutions], staged.problem.n)


def _growth(staged: Staged, check: Check) -> float:
    centre = point_in(staged.problem, check.at)
    before, after = (np.linalg.norm(_recorded(staged, check, "x", k) - centre) for k in (0, 1))
    return float(after / before)


def _lift(staged: Staged, check: Check) -> Array:
    x = _place(staged, check)
    values = staged.merit.over_x(x)
    return np.exp(staged.tunneling.log_fitness(x, values)) / values


MEASURES: dict[str, Callable[[Staged, Check], Any]] = {
    "count": lambda s, _: len(s.result.solutions),
    "solutions": lambda s, _: _solutions(s),
    "continua": lambda s, _: sum(each.continuum is not None for each in s.result.solutions),
    "definite": lambda s, _: int((definiteness(s.problem, _solutions(s)) > 0).sum()),
    "closest": lambda s, _: pdist(_solutions(s)).min(initial=np.inf),
    "status": lambda s, _: s.result.status,
    "stop": lambda s, _: s.result.outcome.stop.name.lower(),
    "proved": lambda s, _: s.result.complete,
    "steps": lambda s, _: len(s.result.steps) - 1,
    "evaluations": lambda s, _: s.result.evaluations,
    "x": _of_a_step,
    **{name: _of_a_step for method in METHODS.values() for name in method.measures},
    "growth": _growth,
    "F": lambda s, c: s.problem.evaluate(_place(s, c)),
    "push": lambda s, c: -s.problem.evaluate(_place(s, c)),
    "merit": lambda s, c: s.merit.over_x(_place(s, c)),
    "solves": lambda s, c: probe(s.problem, _place(s, c)[0]).is_solution,
    "lift": _lift,
    "zeros": lambda s, _: s.zeros()[0].shape[0],
    "false-minima": lambda s, _: len(s.false_minima().points),
    "false-minima-at": lambda s, _: _in_order(s.false_minima().points, s.problem.n),
    "monotone": lambda s, _: problem_card(s.problem).monotone.holds,
    "modulus": lambda s, _: problem_card(s.problem).modulus or 0.0,
}
