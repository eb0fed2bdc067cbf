"""Lays the page out, and holds the sliders of the merit functions."""

from typing import Any

import streamlit as st

from vipcore.merits import MERIT_OPTIONS, MERITS, TypedMerit
from vipcore.problem import Problem
from vipview.app import editor, fields, layout, session, store, typed_merit
from vipview.app.filing import filing_buttons
from vipview.app.landscapes import bench, comparison
from vipview.app.landscapes.ground import Ground
from vipview.app.viewing import view_picker
from vipview.app.widgets import literal, stored
from vipview.scenes.landscapes import blank_scene
from vipview.stage import View, plane_of

_HALVES = ["Compare", "Tunneling bench"]
_WEIGHTS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 1.0, 1.1, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0]
_SLIDERS = {
    "c": _WEIGHTS,
    "G": _WEIGHTS,
    "a": _WEIGHTS,
    "b": _WEIGHTS,
    "power": [0.5, 1.0, 1.5, 2.0, 3.0, 4.0],
    "penalty_weight": [*_WEIGHTS, 1000.0],
}


def show() -> None:
    switch = layout.header_row()
    aside, stage = layout.aside_and_stage()
    with aside:
        problem = editor.current_problem()
    if problem is None:
        filing_buttons()
        return
    choices = session.draft().page("landscapes")
    with switch:
        half = stored(
            st.segmented_control,
            "Show",
            choices,
            "half",
            _HALVES[0],
            key="landscapes.half",
            options=_HALVES,
            required=True,
            label_visibility="collapsed",
        )
    with st.sidebar:
        names = _merit_picker(problem, choices, several=half == _HALVES[0])
        if TypedMerit.name in names:
            with fields.group("typed-merit"):
                typed_merit.show(session.draft())
        options = _sliders(problem, choices, names) | typed_merit.latest(session.draft())
    filing_buttons()
    with aside:
        bar = st.container(horizontal=True, vertical_alignment="center")
        with bar:
            view = view_picker(problem, only_flat=True)
        known = store.survey_of(problem).solutions
        plane = plane_of(blank_scene(problem, known), View("flat", view.axes, view.through))
        ground = Ground(problem, known, options, view, plane)
        objections = {name: ground.objection(name) for name in names}
        with st.container():
            for objection in filter(None, objections.values()):
                st.warning(literal(objection))
        words = st.container()
    if not (names := [name for name in names if not objections[name]]):
        words.info("Choose a merit function in the sidebar.")
    elif half == _HALVES[0]:
        comparison.show(ground, names, choices, bar, words, stage)
    else:
        bench.show(ground, names[0], choices, bar, words, stage)


def _merit_picker(problem: Problem, choices: dict[str, Any], several: bool) -> list[str]:
    moves = problem.set.kind == "moving"
    usual = ["linearized-gap", "linearized-d-gap"] if moves else ["regularized-gap", "natural"]
    fitting = [name for name, merit in MERITS.items() if merit.handles_moving_sets or not moves]
    settings: dict[str, Any] = {"options": fitting, "format_func": lambda name: MERITS[name].label}
    if several:
        return stored(
            st.multiselect,
            "Merit functions, up to four",
            choices,
            "merits",
            usual,
            key="landscapes.merits",
            max_selections=4,
            **settings,
        )
    return [
        stored(
            st.selectbox,
            "Merit function",
            choices,
            "merit",
            usual[0],
            key="landscapes.merit",
            **settings,
        )
    ]


def _sliders(problem: Problem, choices: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """A slider for each option that a chosen merit function uses."""
    values: dict[str, Any] = {}
    used = [name for name in _SLIDERS if any(name in MERITS[each].declared() for each in names)]
    for name in used:
        option = MERIT_OPTIONS[name]
        symbol, explanation = option.symbol, option.help
        if name == "G":
            symbol, explanation = "G₁₁", "G is the identity but for this first entry."
        values[name] = stored(
            st.select_slider,
            f"{option.words} {symbol}",
            choices,
            name,
            option.default or 1.0,
            key=f"landscapes.{name}",
            options=_SLIDERS[name],
            format_func="{:g}".format,
            help=explanation,
        )
    first = values.pop("G", 1.0)
    return values | {"G": None if first == 1 else (first, *[1.0] * (problem.n - 1))}
