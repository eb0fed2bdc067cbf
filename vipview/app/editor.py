"""The sidebar in which the problem is typed, shared by every page that works on it."""

import math
from dataclasses import dataclass, field, replace
from functools import cache, partial

import streamlit as st

from vipcore.errors import InputError
from vipcore.files import example_names, example_spec
from vipcore.problem import Problem
from vipview import typeset
from vipview.app import session, store
from vipview.app.widgets import bound, literal
from vipview.draft import LABELS, Draft, parameters_text

_MOST_SLIDERS = 8
_LETTERS_A_LINE = 27
_DETAILS = {
    "variables": ("Variables", "inferred, in natural order", "The order pairs Fᵢ with xᵢ."),
    "parameters": ("Parameters", "a = 0.5", "Named numbers. Each gets a slider."),
    "define": ("Definitions", "s = x + y", "Named formulas. Each may use those above it."),
    "start": ("Start", "0.5, 1", "Where a local method begins. A click on the picture sets it."),
    "window": ("Window", "x = -5, 5", "Where to draw and sample when S is unbounded."),
    "name": ("Name", "", None),
}


@dataclass
class Edited:
    """The problem, or the fault that keeps the draft from being one."""

    problem: Problem | None = None
    error: InputError | None = None
    notices: list[str] = field(default_factory=list)


@cache
def _example_titles() -> dict[str, str]:
    titles = {name: example_spec(name).name for name in example_names()}
    return dict(sorted(titles.items(), key=lambda item: item[1].lower()))


def problem_editor() -> Edited:
    """Draws the editor into the sidebar and reads the draft."""
    draft = session.draft()
    edited = _read(draft)
    with st.sidebar:
        titles = _example_titles()
        bound(
            st.selectbox,
            "Example",
            draft.example if draft.text["name"] and draft.example else None,
            _open_example,
            key="example",
            options=list(titles),
            format_func=titles.get,
            index=None,
            placeholder="Your own problem",
        )
        _text_area(draft, "F", "F, a component a line", "2x + y - 1\nx^2 - y")
        _text_area(draft, "constraints", "Constraints", "0 <= x <= 2\nx^2 + y^2 <= 4")
        with st.container():
            if edited.problem:
                _sliders(draft, edited.problem)
        at_fault = edited.error is not None and edited.error.section.split(",")[0] in _DETAILS
        if at_fault:
            st.session_state.details = True
        with st.expander("Variables, parameters, start", key="details", on_change="rerun"):
            for name, (label, hint, explanation) in _DETAILS.items():
                widget = (
                    st.text_area if name in ("parameters", "define", "window") else st.text_input
                )
                extra = {"height": 68} if widget is st.text_area else {}
                write = partial(_write, draft, name)
                bound(
                    widget,
                    label,
                    draft.text[name],
                    write,
                    key=f"text.{name}",
                    placeholder=hint,
                    help=explanation,
                    **extra,
                )
    return edited


def current_problem() -> Problem | None:
    """The editor and the typeset problem, or the fault in it: the top of a page."""
    edited = problem_editor()
    with st.container():
        show_echo(edited)
    return edited.problem


def show_echo(edited: Edited) -> None:
    if edited.problem is None:
        assert edited.error is not None
        show_error(edited.error)
        return
    problem = edited.problem
    with (
        st.container(key="echo"),
        st.container(
            horizontal=True,
            vertical_alignment="top" if typeset.is_tall(problem) else "center",
            gap="medium",
        ),
    ):
        with st.container(key="echo-f", width="content"):
            st.markdown(f"${typeset.mapping(problem)}$", width="content")
        items = typeset.conditions(problem) + typeset.givens(problem)
        st.markdown(",&emsp;".join(f"${item}$" for item in items))


def show_error(error: InputError) -> None:
    """The message, and the line that it is about with a mark under the place."""
    message = str(error)
    st.error(literal(message[0].upper() + message[1:]), icon=":material/error:")
    lines = session.draft().text.get(error.section, "").splitlines()
    if error.line and error.line <= len(lines):
        skipped = max(0, (error.column or 0) - 60)
        mark = "\n" + " " * (error.column - 1 - skipped) + "^" if error.column else ""
        st.code(lines[error.line - 1][skipped : skipped + 120] + mark, language=None)


def _read(draft: Draft) -> Edited:
    notices: list[str] = []
    try:
        spec = draft.spec()
        while True:
            try:
                return Edited(store.problem_of(spec), notices=notices)
            except InputError as error:
                # What is left from an earlier problem should not stand in the way of a new one.
                if error.section not in ("start", "window") or not getattr(spec, error.section):
                    raise
                notices.append(f"The {error.section} is not used. {error.cause}")
                spec = (
                    replace(spec, start=())
                    if error.section == "start"
                    else replace(spec, window={})
                )
    except InputError as error:
        return Edited(error=error)


def _open_example(name: str | None) -> None:
    if name:
        opened = Draft.of_example(name)
        opened.solver = session.draft().solver
        try:
            opened.settings(store.problem_of(opened.spec()))
        except InputError:
            opened.solver = Draft().solver
        session.adopt(opened)


def _write(draft: Draft, name: str, text: str) -> None:
    draft.text[name] = text
    if draft.example and name in ("F", "constraints", "define"):
        # It is the visitor's own problem now. What the example supplied and they did not type goes.
        original = Draft.of_example(draft.example).text
        for supplied in (*LABELS, *(["window"] if name == "constraints" else [])):
            if draft.text[supplied] == original[supplied]:
                draft.text[supplied] = ""


def _text_area(draft: Draft, name: str, label: str, hint: str) -> None:
    wrapped = sum(1 + len(line) // _LETTERS_A_LINE for line in draft.text[name].split("\n"))
    lines = min(max(wrapped, 2), 6)
    bound(
        st.text_area,
        label,
        draft.text[name],
        partial(_write, draft, name),
        key=f"text.{name}",
        placeholder=hint,
        height=58 + 20 * lines,
    )


def _sliders(draft: Draft, problem: Problem) -> None:
    ranges: dict[str, tuple[float, float, float]] = st.session_state.setdefault("ranges", {})
    parameters = problem.spec.parameters

    def write(name: str, value: float) -> None:
        draft.text["parameters"] = parameters_text(parameters | {name: float(f"{value:.12g}")})
        st.session_state.slid = draft.text["parameters"]

    if st.session_state.get("slid") != draft.text["parameters"]:
        ranges.clear()
    for name, value in list(parameters.items())[:_MOST_SLIDERS]:
        low, high, step = ranges.setdefault(name, slider_range(value))
        settings = {"min_value": low, "max_value": high, "step": step, "format": "%g"}
        bound(
            st.slider,
            literal(name),
            value,
            partial(write, name),
            key=f"parameter.{name}",
            **settings,
        )


def slider_range(value: float) -> tuple[float, float, float]:
    """Round ends that hold the value, 0 and twice the value, and a round step."""
    if abs(value) < 1e-100:
        return -1.0, 1.0, 0.01
    unit = 10.0 ** math.floor(math.log10(abs(value)))
    end = max(math.ceil(2 * abs(value) / unit) * unit, 1.0 if unit >= 0.01 else 0.0)
    return (0.0, end, unit / 20) if value > 0 else (-end, end, unit / 20)
