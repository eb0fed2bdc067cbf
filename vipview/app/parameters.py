"""A slider for each parameter that is a plain number."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import streamlit as st

from vipcore import limits
from vipcore.errors import InputError
from vipcore.options import as_typed
from vipcore.problem import Problem
from vipcore.spec import read_number, read_parameter
from vipview.app import live, session
from vipview.app.controls import Control, Span, control_list
from vipview.app.widgets import literal
from vipview.editing.draft import assignments, with_parameter

_MOST_SLIDERS = 8


def sliders(last_problem: Callable[[], Problem | None]) -> None:
    """Draws them from the typed text, so that they stay when a value makes the problem faulty.

    Args:
        last_problem: Gives the latest problem without a fault, for its whole-number parameters.
    """
    if controls := live.sidebar_shows(lambda: _controls(last_problem())):
        control_list(controls, "parameters", _write, _write_range)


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
        for name, value in list(_numbers().items())[:_MOST_SLIDERS]
    ]


def add(name: str) -> None:
    """Makes an unknown name a parameter."""
    _write(name, "1")


def range_of(name: str, value: float, is_whole: bool = False) -> tuple[float, float]:
    """The range that the visitor gave, or a round one, which stays while the value is within it."""
    ends = _ends(session.draft().page("ranges").get(name))
    if ends is None or not ends[0] <= value <= ends[1]:
        ends = _whole_range(value) if is_whole else round_range(value)
        session.draft().page("ranges")[name] = list(ends)
    return (math.floor(ends[0]), math.ceil(ends[1])) if is_whole else ends


def round_range(value: float) -> tuple[float, float]:
    """Round ends that hold the value, 0 and twice the value."""
    if abs(value) < 1e-100:
        return -1.0, 1.0
    unit = 10.0 ** math.floor(math.log10(abs(value)))
    end = float(f"{max(math.ceil(2 * abs(value) / unit) * unit, float(unit >= 0.01)):.3g}")
    return (0.0, end) if value > 0 else (-end, end)


def _whole_range(value: float) -> tuple[float, float]:
    return min(value, 1.0), max(min(2 * value, limits.VARIABLES), value, 10.0)


def _numbers() -> dict[str, float]:
    numbers = {}
    with suppress(InputError):
        for name, text in assignments(session.draft().text["parameters"], "parameters").items():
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


def _write(name: str, typed: str) -> None:
    text = session.draft().text
    try:
        text["parameters"] = with_parameter(text["parameters"], name, read_number(typed, name))
    except InputError as error:
        st.toast(literal(str(error)))


def _write_range(name: str, low: str, high: str) -> None:
    if (ends := _ends([low, high])) is None:
        st.toast(literal(f"The range of {name} needs two numbers, the smaller on the left."))
        return
    session.draft().page("ranges")[name] = list(ends)
    value = _numbers().get(name, ends[0])
    _write(name, repr(min(max(value, ends[0]), ends[1])))
