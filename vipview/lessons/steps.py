"""One screen of a lesson, as its file describes it."""

import math
from dataclasses import dataclass
from typing import Any

from vipcore import limits
from vipcore.errors import InputError
from vipview.lessons.checks import Check, read_check
from vipview.lessons.entries import checked, one_of, within
from vipview.lessons.exercises import Exercise, read_exercise
from vipview.lessons.scenario import Scenario, read_scenario
from vipview.lessons.sliders import Slider, read_sliders
from vipview.player.bundle import MAX_PANELS

_PROSE = ("title", "text", "question", "answer")
_KEYS: dict[str, type] = {"pictures": list, "checks": list, "sliders": dict, "exercise": dict}
_KEYS |= dict.fromkeys((*_PROSE, "clock"), str)


@dataclass(frozen=True)
class Step:
    """Words, beside up to four pictures."""

    title: str
    text: str = ""
    question: str = ""
    answer: str = ""
    pictures: tuple[Scenario, ...] = ()
    answered: tuple[Scenario, ...] = ()  # the pictures once the answer is shown
    checks: tuple[Check, ...] = ()
    sliders: tuple[Slider, ...] = ()
    exercise: Exercise | None = None
    clock: Any = "frames"  # or "evaluations": what keeps several runs in time
    fault: InputError | None = None  # why the step could not be read


def read_step(table: Any) -> Step:
    """A step from its table in a lesson file."""
    checked(table, _KEYS, ["title"])
    title, text, question, answer = prose = [table.get(key, "").strip() for key in _PROSE]
    pictures, answered = _pictures(table.get("pictures", []))
    sliders, exercise = read_sliders(table.get("sliders", {}), pictures), None
    if math.prod(len(slider.values) for slider in sliders) > limits.LESSON_SETTINGS:
        cause = f"Their values may combine in at most {limits.LESSON_SETTINGS} ways."
        raise InputError(cause, "sliders")
    if "exercise" in table:
        with within("exercise"):
            exercise = read_exercise(table["exercise"], pictures)
            if not question:
                raise InputError("Write the step's 'question'.")
            if exercise.ask == "setting" and not (sliders or any(each.edit for each in pictures)):
                raise InputError("A setting needs a slider, or a rule to edit.")
            if both := exercise.numbers.keys() & {slider.name for slider in sliders}:
                raise InputError(f"'{both.pop()}' cannot be both drawn and slid.")
        prose += [exercise.hint, *(f"{each.says} {each.why}" for each in exercise.choices)]
    elif bool(question) != bool(answer):
        raise InputError("A 'question' and its 'answer' come together.")
    if any("![" in part for part in prose):
        raise InputError("The text cannot hold an image: the app makes no outside request.")
    checks = []
    for number, check in enumerate(table.get("checks", []), 1):
        with within(f"check {number}"):
            checks.append(read_check(check, " ".join(prose), len(pictures)))
    clock = one_of(table.get("clock", "frames"), ("frames", "evaluations"), "clock")
    parts = (pictures, answered, tuple(checks), sliders, exercise, clock)
    return Step(title, text, question, answer, *parts)


def _pictures(tables: list[Any]) -> tuple[tuple[Scenario, ...], tuple[Scenario, ...]]:
    """As they are at first, and once the answer is shown."""
    if len(tables) > MAX_PANELS:
        raise InputError(f"A step has room for {MAX_PANELS} pictures.")
    pictures, answered = [], []
    for number, picture in enumerate(tables, 1):
        with within(f"picture {number}"):
            if not isinstance(picture, dict) or not isinstance(picture.get("answered", {}), dict):
                raise InputError("It and its 'answered' must be tables.")
            before = {key: value for key, value in picture.items() if key != "answered"}
            pictures.append(read_scenario(before))
            answered.append(read_scenario(before | picture.get("answered", {})))
    return tuple(pictures), tuple(answered)
