"""The numbers of a step that may vary: those that the class slides, and those drawn from a seed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vipcore.errors import InputError
from vipcore.options import Option
from vipcore.solvers import solver_class
from vipcore.spec import read_numbers
from vipview.lessons.entries import one_of, within
from vipview.lessons.scenario import Scenario

MOST_SLIDERS, MOST_VALUES = 3, 13
_RECORDED = {1: 9, 2: 5, 3: 3}  # values of each slider, by the number of sliders
_LOGARITHMIC = 50  # the least ratio of a logarithmic slider's ends
Setting = Mapping[str, float]


@dataclass(frozen=True)
class Slider:
    """A parameter or an option that the class may move."""

    name: str
    words: str
    own: float  # the lesson's value
    values: tuple[float, ...]  # those that an exported page holds, from the lowest to the highest
    is_log: bool
    is_whole: bool

    def held(self, value: float) -> float:
        """The nearest value that the slider can take."""
        value = min(max(value, self.values[0]), self.values[-1])
        return float(round(value) if self.is_whole else value)


def _options(scenario: Scenario) -> dict[str, Option]:
    if not scenario.run:
        return {}
    declared = solver_class(scenario.run["solver"]).declared_with(scenario.run)
    return {name: o for name, o in declared.items() if o.kind in ("number", "integer")}


def _parameters(scenario: Scenario) -> dict[str, float]:
    numbers = scenario.spec.parameters.items()
    return {name: float(value) for name, value in numbers if not isinstance(value, tuple | list)}


def movable(pictures: Sequence[Scenario]) -> dict[str, tuple[float | None, Option | None]]:
    """By name, each number's value in the first picture that has it, and its option if any."""
    found: dict[str, tuple[float | None, Option | None]] = {}
    for scenario in pictures:
        for name, value in _parameters(scenario).items():
            found.setdefault(name, (value, None))
        for name, option in _options(scenario).items():
            given = option.read((scenario.run or {}).get(name, option.default), name)
            found.setdefault(name, (given, option))
    return found


def with_setting(scenario: Scenario, setting: Setting) -> Scenario:
    """The picture with those of these numbers that it has. A parameter goes before an option."""
    if not setting:
        return scenario
    parameters = {name: setting[name] for name in setting.keys() & _parameters(scenario).keys()}
    others = setting.keys() - parameters.keys()
    options = {name: setting[name] for name in others & _options(scenario).keys()}
    spec = replace(scenario.spec, parameters={**scenario.spec.parameters, **parameters})
    return replace(scenario, spec=spec, run=scenario.run and {**scenario.run, **options})


def read_values(table: Mapping[str, Any], pictures: Sequence[Scenario]) -> dict[str, list[float]]:
    """A table that gives some numbers for each name, all of which the pictures must have."""
    known = movable(pictures)
    if table and not known:
        raise InputError("The step's pictures have no parameter or option.")
    lists = {
        one_of(name, known, "parameter or option"): list(read_numbers(values, name))
        for name, values in table.items()
    }
    for name, values in lists.items():
        if not 1 <= len(values) <= MOST_VALUES:
            raise InputError(f"Give from 1 to {MOST_VALUES} values.", name)
        for value in values if (option := known[name][1]) else ():
            assert option is not None
            option.read(value, name)
    return lists


def read_sliders(table: Mapping[str, Any], pictures: Sequence[Scenario]) -> tuple[Slider, ...]:
    """Two numbers are a slider's ends. More are the values that an exported page holds."""
    with within("sliders"):
        if len(table) > MOST_SLIDERS:
            raise InputError(f"A step has room for {MOST_SLIDERS} sliders.")
        known = movable(pictures) if table else {}
        return tuple(
            _slider(name, sorted(set(values)), *known[name], _RECORDED[len(table)])
            for name, values in (read_values(table, pictures) if table else {}).items()
        )


def _slider(
    name: str, values: list[float], own: float | None, option: Option | None, count: int
) -> Slider:
    if len(values) < 2:
        raise InputError("Give the slider's two ends.", name)
    low, high = values[0], values[-1]
    is_log, is_whole = 0 < _LOGARITHMIC * low <= high, bool(option and option.kind == "integer")
    if len(values) == 2:
        spread = (np.geomspace if is_log else np.linspace)(low, high, count)[1:-1]
        values += [round(v) if is_whole else float(f"{v:.{2 if is_log else 4}g}") for v in spread]
    own = sorted(values)[len(values) // 2] if own is None else own
    words = option.words if option and option.words else name
    return Slider(name, words, own, tuple(map(float, sorted({*values, own}))), is_log, is_whole)
