"""What a step asks of the student, as a lesson file describes it."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from vipcore.errors import InputError
from vipcore.spec import read_number, read_numbers
from vipview.lessons import measures
from vipview.lessons.entries import checked, one_of, within
from vipview.lessons.measures import Claim, Measurement
from vipview.lessons.scenario import Scenario
from vipview.lessons.sliders import Setting, read_values

# What can be asked for, and what is then measured unless the file says otherwise.
KINDS = {"point": "solutions", "number": "count", "choice": "solutions", "setting": "status"}
MOST_CHOICES = 6
_OF_WORDS = ("status", "stop", "rule")  # measures
_KEYS = measures.KEYS | {"ask": str, "hint": str, "called": str, "numbers": dict, "choices": list}
_KEYS |= dict.fromkeys(("within", "equals", "below", "above"), object)
_CHOICE = {"says": str, "why": str, "right": bool, "at": list, "set": dict, "equals": object}


@dataclass(frozen=True)
class Choice:
    """One answer on offer. It stands for a point, a setting or a value, or else is marked."""

    says: str
    why: str = ""  # told to whoever picks it wrongly
    right: bool = False
    at: tuple[float, ...] = ()
    setting: Setting = field(default_factory=dict)
    equals: Claim | None = None


@dataclass(frozen=True)
class Exercise:
    """A question whose answer is checked by the mathematics."""

    ask: str
    measurement: Measurement | None  # None only where the choices are marked
    within: float | None = None  # how far off an answer may be, if not the usual
    equals: Claim | None = None  # with `below` and `above`, the goal of a setting
    below: float | None = None
    above: float | None = None
    choices: tuple[Choice, ...] = ()
    hint: str = ""  # told after any wrong answer
    numbers: Mapping[str, Sequence[float]] = field(default_factory=dict)
    called: str = ""  # the measure's name in a sentence, if not its formula

    def drawn(self, seed: int, turn: int = 0) -> dict[str, float]:
        """A student's numbers. Each further turn gives others, until all have come."""
        firsts, drawn = random.Random(seed), {}
        for name, values in self.numbers.items():
            turn, place = divmod(turn, len(values))
            drawn[name] = values[(firsts.randrange(len(values)) + place) % len(values)]
        return drawn


def read_exercise(table: Any, pictures: Sequence[Scenario]) -> Exercise:
    """An exercise from its table in a lesson file, in a step with these pictures."""
    checked(table, _KEYS, ["ask"])
    ask = one_of(table["ask"], KINDS, "kind of answer")
    choices = _choices(table.get("choices", []), pictures) if ask == "choice" else ()
    if "choices" in table and ask != "choice":
        raise InputError("'choices' are for ask = \"choice\".")
    is_marked = any(choice.right for choice in choices)
    default = KINDS["setting" if any(choice.setting for choice in choices) else ask]
    asked = None if is_marked else measures.read_measurement(table, len(pictures), default)
    limits = {
        key: read_number(table[key], key) for key in ("within", "below", "above") & table.keys()
    }
    if limits.get("within", 0) < 0:
        raise InputError("It cannot be negative.", "within")
    equals = measures.read_claim(table)
    if default == "status" and asked and equals is None and not {"below", "above"} & table.keys():
        if asked.measure != "status":
            raise InputError("Give the goal, as 'equals', 'below' or 'above'.")
        equals = "solved"
    if default == "status" and asked and isinstance(equals, str) and asked.measure not in _OF_WORDS:
        read_number(equals, "equals")
    with within("numbers"):
        numbers = read_values(table.get("numbers", {}), pictures)
    hint = table.get("hint", "").strip()
    return Exercise(
        ask,
        asked,
        equals=equals,
        choices=choices,
        hint=hint,
        numbers=numbers,
        called=table.get("called", ""),
        **limits,
    )


def _choices(tables: list[Any], pictures: Sequence[Scenario]) -> tuple[Choice, ...]:
    if not 2 <= len(tables) <= MOST_CHOICES:
        raise InputError(f"Give from 2 to {MOST_CHOICES} choices.")
    choices = []
    for number, table in enumerate(tables, 1):
        with within(f"choice {number}"):
            checked(table, _CHOICE, ["says"])
            setting = read_values(table.get("set", {}), pictures)
            choices.append(
                Choice(
                    table["says"].strip(),
                    table.get("why", "").strip(),
                    table.get("right", False),
                    read_numbers(table.get("at", ()), "at"),
                    {name: values[0] for name, values in setting.items()},
                    measures.read_claim(table),
                )
            )
    can_be_tested = all(each.at or each.setting or each.equals is not None for each in choices)
    if not can_be_tested and not any(each.right for each in choices):
        raise InputError("Mark the right choice, or give every choice a point, setting or value.")
    return tuple(choices)
