"""What a lesson can measure of a picture, for its checks and its exercises."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

from vipcore.analysis.geometry import definiteness, probe
from vipcore.analysis.monotonicity import problem_card
from vipcore.analysis.traffic import system_optimum
from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.picture import Network
from vipcore.spec import read_numbers
from vipcore.wording import point
from vipview.lessons.entries import one_of, within
from vipview.lessons.staging import Staged, formula_on, point_in
from vipview.scenes.methods import METHODS, method_of

KEYS = {"measure": str, "picture": int, "at": list, "step": int, "of": str}
EXACT = 1e-6
Claim = str | bool | tuple[float, ...]


@dataclass(frozen=True)
class Measurement:
    """A measure, and where it is taken. The fields are keys of a table in a lesson file."""

    measure: str
    picture: int = 1
    at: tuple[float, ...] = ()
    step: int = -1  # of the run: 0 is its start and -1 its end
    of: str = ""  # the formula whose `value` is wanted

    def taken(self, pictures: "list[Staged]") -> Any:
        return MEASURES[self.measure](pictures[self.picture - 1], self)


def read_measurement(table: Mapping[str, Any], pictures: int, default: str = "") -> Measurement:
    """From those keys of a table that describe a measurement, in a step with so many pictures."""
    values = {key: table[key] for key in KEYS.keys() & table.keys()}
    values["measure"] = table.get("measure", "value" if table.get("of") else default)
    values["at"] = read_numbers(table.get("at", ()), "at")
    asked = Measurement(**values)
    one_of(asked.measure, MEASURES, "measure")
    if asked.measure == "value" and not asked.of.strip():
        raise InputError("Give the formula whose value is meant, as 'of'.")
    if not 1 <= asked.picture <= pictures:
        raise InputError(f"The step has no picture {asked.picture}.")
    return asked


def read_claim(table: Mapping[str, Any]) -> Claim | None:
    """The table's `equals`: a word, true or false, or one or more numbers."""
    claim = table.get("equals")
    if claim is None or isinstance(claim, str | bool):
        return claim
    return read_numbers(claim if isinstance(claim, list) else [claim], "equals")


def is_equal(value: Any, claim: Claim, tolerance: float = EXACT) -> bool:
    if isinstance(claim, tuple) and isinstance(value, int | float | np.ndarray):
        return np.size(value) == len(claim) and np.allclose(np.ravel(value), claim, 0, tolerance)
    return np.array_equal(value, claim)


def as_text(value: Any, digits: int = 6) -> str:
    """A measured value as it reads in a sentence."""
    if isinstance(value, str | bool | np.bool_ | None):
        return str(value)
    values = np.ravel(value).astype(float)
    return point(np.where(np.abs(values) < 1e-9, 0, values), digits, most=20)


def _recorded(staged: Staged, asked: Measurement, name: str, later: int = 0) -> Any:
    measures: dict[str, Any] = {"x": attrgetter("x"), **method_of(staged.result).measures}
    try:
        return measures[name](staged.result.steps[asked.step + later])
    except (IndexError, KeyError, AttributeError):
        raise InputError(f"The run records no '{asked.measure}' at step {asked.step}.") from None


def _of_a_step(staged: Staged, asked: Measurement) -> Any:
    return _recorded(staged, asked, asked.measure)


def _place(staged: Staged, asked: Measurement) -> Array:
    """A batch of one point: `at`, or else the picture's own, or else the run's at `step`."""
    x = asked.at or staged.scenario.point or _recorded(staged, asked, "x")
    return point_in(staged.problem, x)[None]


def _in_order(points: Any, n: int) -> Array:
    return np.array(sorted(np.reshape(points, (-1, n)).round(9).tolist())).reshape(-1, n)


def _solutions(staged: Staged) -> Array:
    return _in_order([solution.x for solution in staged.result.solutions], staged.problem.n)


def _growth(staged: Staged, asked: Measurement) -> float:
    centre = point_in(staged.problem, asked.at)
    before, after = (np.linalg.norm(_recorded(staged, asked, "x", k) - centre) for k in (0, 1))
    return float(after / before)


def _lift(staged: Staged, asked: Measurement) -> Array:
    x = _place(staged, asked)
    values = staged.merit.over_x(x)
    return np.exp(staged.tunneling.log_fitness(x, values)) / values


def _value(staged: Staged, asked: Measurement) -> Any:
    """A definition or a formula: at the point that is named, or else at the first solution."""
    problem, solutions = staged.problem, _solutions(staged)
    if asked.at or staged.scenario.point or asked.step != -1 or not len(solutions):
        x = _place(staged, asked)
    else:
        x = staged.result.solutions[0].x[None]
    if asked.of in (defined := problem.definitions.at(x)[0]):
        return defined[asked.of]
    with within("of"):
        return formula_on(problem, asked.of)(x)[0]


def _multipliers(staged: Staged, _: Measurement) -> Array:
    return np.array(
        [*staged.result.solutions[0].multipliers.values()] if _solutions(staged).size else []
    )


def _on_the_rate_curve(staged: Staged, name: str) -> float:
    step = getattr(staged.linearised.curve, name, None)
    return np.nan if step is None else step


def _spectrum(matrix: Array) -> Array:
    is_finite = np.isfinite(matrix).all()
    return np.sort(np.linalg.eigvals(matrix).real) if is_finite else np.full(len(matrix), np.nan)


def _of_the_optimum(staged: Staged, name: str) -> float:
    is_network = isinstance(staged.problem.picture, Network)
    if not (optimum := is_network and system_optimum(staged.problem, None)):
        raise InputError("Only a network with paths and times has a system optimum.")
    return getattr(optimum, name)


MEASURES: dict[str, Callable[[Staged, Measurement], Any]] = {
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
    "projection": lambda s, c: probe(s.problem, _place(s, c)[0]).projection,
    "value": _value,
    "multipliers": _multipliers,
    "rate": lambda s, _: s.linearised.rate,
    "best-step": lambda s, _: _on_the_rate_curve(s, "best"),
    "step-limit": lambda s, _: _on_the_rate_curve(s, "limit"),
    "active": lambda s, c: int((np.abs(_multipliers(s, c)) > EXACT).sum()),
    "spectrum": lambda s, c: _spectrum(s.problem.jacobian(_place(s, c))[0]),
    "optimum": lambda s, _: _of_the_optimum(s, "total"),
    "anarchy": lambda s, _: _of_the_optimum(s, "price_of_anarchy"),
    "lift": _lift,
    "zeros": lambda s, _: s.zeros()[0].shape[0],
    "false-minima": lambda s, _: len(s.false_minima().points),
    "false-minima-at": lambda s, _: _in_order(s.false_minima().points, s.problem.n),
    "monotone": lambda s, _: problem_card(s.problem).monotone.holds,
    "modulus": lambda s, _: problem_card(s.problem).modulus or 0.0,
}
