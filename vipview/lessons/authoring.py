"""Writes a lesson's table from a screen of the app, and from the text of the author's fields.

The table is what a saved file holds. Text that cannot be read goes into it as it was typed, so
that the step shows its fault and nothing is lost.
"""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from vipcore.errors import InputError
from vipcore.files import example_spec, spec_as_table
from vipcore.merits.tunneling import Modification
from vipcore.options import Option, as_typed
from vipcore.problem import Problem
from vipcore.spec import read_number, read_numbers
from vipview.lessons.judging import read_typed
from vipview.stage import View

Table = dict[str, Any]
GOALS = ("equals", "below", "above")
_WORDS = ("title", "text", "question", "answer")
_RIGHT, _WHY = "*", "|"


def picture_of(problem: Problem, example: str, view: View, **keys: Any) -> Table:
    """A picture's table, with these further keys. An example that is only moved goes by name."""
    spec, original = replace(problem.spec, run={}), example_spec(example) if example else None
    written = spec_as_table(replace(spec, variables=problem.listed_variables))
    keys["problem"] = {key: value for key, value in written.items() if key != "format"}
    if original:
        moved = replace(original, start=spec.start, parameters=spec.parameters, run={})
        if replace(moved, variables=spec.variables) == spec and len(original.start) in (
            0,
            len(spec.start),
        ):
            differing = [
                k
                for k in ("start", "parameters", "run")
                if getattr(spec, k) != getattr(original, k)
            ]
            keys |= {"example": example, "problem": {k: written.get(k, {}) for k in differing}}
    keys["view"] = "" if view.mode == "auto" else view.mode
    keys |= {"axes": [axis + 1 for axis in view.axes or ()], "through": view.through}
    plain = json.dumps({k: v for k, v in keys.items() if v}, default=lambda array: array.tolist())
    return dict(json.loads(plain))


def modification_table(placed: Modification) -> Table:
    """A hump, a tunnel or a pole, as a picture lists it."""
    table: Table = {"at": placed.centre}
    table |= {"rho_t": placed.rho_t, "eps_t": placed.eps_t} if placed.rho_t else {}
    table |= {"rho_h": placed.rho_h, "alpha_h": placed.alpha_h} if placed.rho_h else {}
    return table | ({"order": placed.order, "scale": placed.scale} if placed.order else {})


def usual_ends(value: float | None, option: Option | None) -> list[float]:
    """Ends for a new slider, on both sides of its value."""
    if option is None:
        return sorted([0.0, 2 * value]) if value else [-1.0, 1.0]
    middle = abs(value or 1.0)
    ends = [max(middle / 4, option.low), min(middle * 4, option.high)]
    return [round(end) if option.kind == "integer" else float(f"{end:.6g}") for end in ends]


def field_text(step: Mapping[str, Any], name: str) -> str:
    """What stands in one of the author's fields. The step may be faulty in any way."""
    exercise = table_in(step, "exercise")
    if name in _WORDS:
        return _text(step.get(name, ""))
    if name.startswith("slider "):
        return _text(table_in(step, "sliders").get(name.removeprefix("slider "), ""))
    if name == "numbers":
        return "\n".join(f"{key} = {_text(v)}" for key, v in table_in(exercise, name).items())
    if name == "choices":
        return "\n".join(map(_choice_line, _choices_in(exercise)))
    relation = next((key for key in GOALS if key in exercise), GOALS[1])
    if name == "relation":
        return relation
    return _text(exercise.get(relation if name == "goal" else name, ""))


def with_field(step: Mapping[str, Any], name: str, text: str) -> Table:
    """The step, with one of the author's fields changed. An empty field takes its key away."""
    if name in _WORDS:
        return _set(step, name, text)
    if name.startswith("slider "):
        sliders = _set(table_in(step, "sliders"), name.removeprefix("slider "), _numbers(text))
        return _set(step, "sliders", sliders)
    return _set(step, "exercise", _changed(table_in(step, "exercise"), name, text))


def _changed(exercise: Table, name: str, text: str) -> Table:
    relation = field_text({"exercise": exercise}, "relation")
    without_goal = {key: value for key, value in exercise.items() if key not in GOALS}
    if name == "ask":
        shared: Table = {key: exercise[key] for key in ("hint", "numbers") if key in exercise}
        return {"ask": text, **shared} if text else {}
    if name == "numbers":
        pairs = (line.partition("=") for line in text.splitlines() if line.strip())
        return _set(exercise, name, {key.strip(): _numbers(values) for key, _, values in pairs})
    if name == "choices":
        earlier = {_text(choice.get("says", "")): choice for choice in _choices_in(exercise)}
        lines = filter(str.strip, text.splitlines())
        return _set(exercise, name, [_choice(line, earlier) for line in lines])
    if name == "relation" and text in GOALS:
        return without_goal | {text: exercise.get(relation, "")}
    if name == "goal":
        return without_goal | {relation: _number(text)}
    if name == "measure":
        return _set(without_goal if text == "status" else exercise, name, text)
    if name not in ("of", "hint", "within"):
        raise InputError("A lesson has no such field.")
    return _set(exercise, name, _number(text) if name == "within" else text)


def _choice(line: str, earlier: Mapping[str, Table]) -> Table:
    """A line such as '* (1, 2) | why'. A point or 'name = number' is judged by the mathematics."""
    says, _, why = (part.strip() for part in line.partition(f" {_WHY} "))
    is_right, says = says.startswith(f"{_RIGHT} "), says.removeprefix(f"{_RIGHT} ").strip()
    choice = _set(_set(earlier.get(says, {"says": says}), "why", why), "right", is_right or "")
    with suppress(InputError):
        if says not in earlier and says.startswith("("):
            choice["at"] = list(read_typed(says))
        elif says not in earlier and (setting := re.fullmatch(r"(\w+) ?= ?(\S+)", says)):
            choice["set"] = {setting[1]: read_number(setting[2], "")}
    return choice


def _choice_line(choice: Table) -> str:
    why = f" {_WHY} {_text(choice['why'])}" if choice.get("why") else ""
    return f"{_RIGHT} " * bool(choice.get("right")) + _text(choice.get("says", "")) + why


def _choices_in(exercise: Table) -> list[Table]:
    choices = exercise.get("choices")
    return [each for each in choices if isinstance(each, dict)] if isinstance(choices, list) else []


def table_in(table: Mapping[str, Any], key: str) -> Table:
    """The table under a key, or an empty one."""
    return value if isinstance(value := table.get(key), dict) else {}


def _set(table: Mapping[str, Any], key: str, value: Any) -> Table:
    changed = {**table, key: value}
    if value in ("", [], {}):
        del changed[key]
    return changed


def _number(text: str) -> float | str:
    try:
        return read_number(text, "")
    except InputError:
        return text.strip()


def _numbers(text: str) -> list[float] | str:
    try:
        return list(read_numbers(text, ""))
    except InputError:
        return text.strip()


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return as_typed(value) if isinstance(value, float) else str(value)
