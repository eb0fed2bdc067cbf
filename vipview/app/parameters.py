"""A slider for each parameter that is a plain number."""

import math
from contextlib import suppress
from typing import Any

from vipcore import limits
from vipcore.errors import InputError
from vipcore.options import as_typed
from vipcore.problem import Problem
from vipcore.spec import read_number, read_parameter
from vipview.app import session
from vipview.app.fields import Control, Span, control_list
from vipview.editing import edits
from vipview.editing.draft import Draft, assignments, with_parameter
from vipview.editing.work import Work

_MOST_SLIDERS = 8


def sliders(last_problem: Problem | None) -> None:
    """Draws them from the typed text, so that they stay when a value makes the problem faulty.

    Args:
        last_problem: The latest problem without a fault, for its whole-number parameters.
    """
    if controls := _controls(last_problem):
        control_list(controls, "parameters", edits.edit("parameter"))


def _controls(problem: Problem | None) -> list[Control]:
    whole = problem.model.whole_parameters if problem else ()
    return [
        Control(
            name,
            symbol=name,
            help=f"The parameter {name}. The ends of its slider can be typed too.",
            typed=as_typed(value),
            span=Span(*range_of(name, value, name in whole), whole=name in whole),
            button="play",
        )
        for name, value in list(_numbers(session.draft()).items())[:_MOST_SLIDERS]
    ]


def fix_ranges(draft: Draft, problem: Problem | None) -> None:
    """Notes each slider's range in the draft, so that it stays while the value is within it."""
    whole = problem.model.whole_parameters if problem else ()
    for name, value in list(_numbers(draft).items())[:_MOST_SLIDERS]:
        draft.page("ranges")[name] = list(range_of(name, value, name in whole))


def range_of(name: str, value: float, is_whole: bool = False) -> tuple[float, float]:
    """The range in the draft if it holds the value, and otherwise a round one."""
    ends = _ends(session.draft().page("ranges").get(name))
    if ends is None or not ends[0] <= value <= ends[1]:
        ends = _whole_range(value) if is_whole else round_range(value)
    return (float(math.floor(ends[0])), float(math.ceil(ends[1]))) if is_whole else ends


def round_range(value: float) -> tuple[float, float]:
    """Round ends that hold the value, 0 and twice the value."""
    if abs(value) < 1e-100:
        return -1.0, 1.0
    unit = 10.0 ** math.floor(math.log10(abs(value)))
    end = float(f"{max(math.ceil(2 * abs(value) / unit) * unit, float(unit >= 0.01)):.3g}")
    return (0.0, end) if value > 0 else (-end, end)


def _whole_range(value: float) -> tuple[float, float]:
    return min(value, 1.0), max(min(2 * value, limits.VARIABLES), value, 10.0)


def _numbers(draft: Draft) -> dict[str, float]:
    numbers = {}
    with suppress(InputError):
        for name, text in assignments(draft.text["parameters"], "parameters").items():
            with suppress(InputError):
                if not isinstance(value := read_parameter(text, name), tuple):
                    numbers[name] = float(value)
    return numbers


def _ends(saved: Any) -> tuple[float, float] | None:
    """Two numbers in order. They may come from a link, and so be anything."""
    if not (isinstance(saved, list) and len(saved) == 2):
        return None
    try:
        low, high = (read_number(end, "range") for end in saved)
    except InputError:
        return None
    return (low, high) if low < high else None


@edits.kind("parameter")
def write(work: Work, name: str, value: str) -> None:
    """Sets a parameter to a typed number, or makes an unknown name one."""
    text = work.draft.text
    text["parameters"] = with_parameter(text["parameters"], name, read_number(value, name))


@edits.kind("range")
def _write_range(work: Work, name: str, value: list[str]) -> None:
    if (ends := _ends(value)) is None:
        raise InputError(f"The range of {name} needs two numbers, the smaller on the left.")
    work.draft.page("ranges")[name] = list(ends)
    number = _numbers(work.draft).get(name, ends[0])
    if not ends[0] <= number <= ends[1]:
        write(work, name, repr(min(max(number, ends[0]), ends[1])))
