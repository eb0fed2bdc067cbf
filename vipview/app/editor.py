"""The sidebar in which the problem is typed, shared by every page that works on it."""

import re
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import streamlit as st

from vipcore.errors import InputError
from vipcore.files import example_names, example_spec
from vipcore.options import as_typed
from vipcore.problem import Problem
from vipview.app import controls, echo, live, parameters, session, store
from vipview.app.widgets import bound, literal
from vipview.editing import watching
from vipview.editing.draft import LABELS, Draft

_FORMULAS = ("F", "constraints")
_SUPPLIED = ("variables", "define", "parameters")
_MOST_OFFERS = 3
_LETTERS_A_LINE = 26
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


def edited() -> Edited:
    """What the draft's text says now."""
    text = session.draft().text
    last = st.session_state.get("edited")
    if last is None or last[0] != text:
        last = st.session_state.edited = dict(text), _read(session.draft())
    if last[1].problem:
        st.session_state.last_problem = last[1].problem
    return last[1]


def last_problem() -> Problem | None:
    """The latest problem that had no fault."""
    return st.session_state.get("last_problem")


def take_stock() -> None:
    """Fits the options to the problem, and records the draft for Undo and in the address bar."""
    if live.held():
        return
    draft = session.draft()
    if draft.solver in draft.fitted and (problem := edited().problem):
        watching.refit(draft, problem)
    session.history().note(draft)
    session.keep_link()


def problem_editor() -> Edited:
    """Draws the editor into the sidebar and reads the draft."""
    draft, read = session.draft(), edited()
    live.sidebar_shows(_surroundings)
    with st.sidebar:
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xxsmall", wrap=False):
            _example_list(draft)
            controls.undo_buttons()
        _text_area(draft, "F", "F, a component a line", "2x + y - 1\nx^2 - y")
        _text_area(draft, "constraints", "Constraints", "0 <= x <= 2\nx^2 + y^2 <= 4")
        with st.container():
            parameters.sliders(last_problem)
        at_fault = read.error is not None and read.error.section.split(",")[0] in _DETAILS
        if at_fault:
            st.session_state.details = True
        with st.expander("Variables, parameters, start", key="details", on_change="rerun"):
            for name, (label, hint, explanation) in _DETAILS.items():
                widget = (
                    st.text_area if name in ("parameters", "define", "window") else st.text_input
                )
                extra = {"height": 68} if widget is st.text_area else {}
                write = partial(_write, name)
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
    return read


def _surroundings() -> tuple[Any, ...]:
    """All that the editor shows besides the text of F and the constraints."""
    draft, read, history = session.draft(), edited(), session.history()
    fields = {
        name: _height(text) if name in _FORMULAS else text for name, text in draft.text.items()
    }
    return fields, read.error is None or read.error.section, history.can_undo, history.can_redo


def current_problem() -> Problem | None:
    """The editor and the typeset problem, or the fault in it: the top of a page."""
    read = problem_editor()
    with st.container():
        show_echo(read)
    return read.problem


def show_echo(read: Edited) -> None:
    """The problem as it was understood, or the fault in its text."""
    if read.problem:
        echo.show(read.problem)
    elif read.error:
        show_error(read.error)


def show_error(error: InputError) -> None:
    """The message, and the line that it is about with a mark under the place, and any remedy."""
    message = str(error)
    st.error(literal(message[0].upper() + message[1:]), icon=":material/error:")
    draft = session.draft()
    is_in_option = error.section in draft.solver_options  # such as a typed rule
    typed = draft.solver_options[error.section] if is_in_option else draft.text.get(error.section)
    lines = as_typed(typed).splitlines()
    if error.line and error.line <= len(lines):
        skipped = max(0, (error.column or 0) - 60)
        mark = "\n" + " " * (error.column - 1 - skipped) + "^" if error.column else ""
        st.code(lines[error.line - 1][skipped : skipped + 120] + mark, language=None)
    if not is_in_option:
        _offer_remedy(error)


def _offer_remedy(error: InputError) -> None:
    draft, problem = session.draft(), edited().problem
    unknown, last = getattr(error, "unknown", ()), last_problem()
    new = [name for name in unknown if not (last and name in last.variables)]
    if names := (new or unknown)[:_MOST_OFFERS]:
        with st.container(horizontal=True):
            for name in names:
                if st.button(literal(f"Make {name} a slider"), icon=":material/tune:"):
                    parameters.add(name)
                    st.rerun()
    elif (
        problem
        and (offer := watching.nearest(draft, problem))
        and st.button(literal(offer.words), type="primary")
    ):
        watching.accept(draft, offer)
        st.rerun()


def _read(draft: Draft) -> Edited:
    """The problem in a draft's text. A start or a window that does not fit it is set aside."""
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


def _example_list(draft: Draft) -> None:
    """The examples, after the visitor's own problems that something else was opened over."""
    own = {
        f"Yours, {place}: {kept.text['name'] or '; '.join(kept.text['F'].splitlines())}"[:80]: kept
        for place, kept in enumerate(session.typed_work(), 1)
    }
    titles = _example_titles()

    def open_choice(name: str | None) -> None:
        if name in own:
            session.adopt(own[name].copy())
        elif name in titles:
            _open_example(name)

    bound(
        st.selectbox,
        "Example",
        draft.example if draft.text["name"] and draft.example else None,
        open_choice,
        key="example",
        options=[*reversed(own), *titles],
        format_func=lambda name: titles.get(name, name),
        placeholder="Your own problem",
    )


def _open_example(name: str) -> None:
    """With the solver in use if it can run there, and otherwise with the example's own."""
    problem = store.problem_of(Draft.of_example(name).spec())
    old = session.draft()
    plain = replace(old, options={})
    for source in (old, plain):
        opened = Draft.of_example(name)
        watching.carry_over(source, opened)
        watching.refit(opened, problem)
        if watching.can_run(problem, opened.solver, opened.solver_options):
            break
    else:
        opened = Draft.of_example(name)
        watching.pick(opened, opened.solver)
    session.adopt(opened)


def _write(name: str, text: str) -> None:
    draft = session.draft()
    draft.text[name] = text
    if draft.example and name in ("F", "constraints", "define"):
        # It is the visitor's own problem now. What the example supplied and they did not type goes.
        original = Draft.of_example(draft.example).text
        for supplied in (*LABELS, *(["window"] if name == "constraints" else [])):
            if draft.text[supplied] == original[supplied]:
                draft.text[supplied] = ""
        _drop_leftovers(draft, original)
    if name in _FORMULAS:
        live.release()
        take_stock()
        live.after_edit()


def _drop_leftovers(draft: Draft, original: dict[str, str]) -> None:
    """Clears the example's own variables, definitions and parameters if they block a new F."""
    if draft.text["F"] == original["F"] or edited().problem:
        return
    left = [name for name in _SUPPLIED if draft.text[name] == original[name] != ""]
    for count in range(1, len(left) + 1):
        cleared = draft.text | dict.fromkeys(left[:count], "")
        if _read(replace(draft, text=cleared)).problem:
            draft.text.update(cleared)
            return
    # With the example's list of variables, the message would call the new ones unknown names.
    listed, used = (set(re.findall(r"[^\W\d_]+", draft.text[key])) for key in ("variables", "F"))
    if "variables" in left and not listed & used:
        draft.text["variables"] = ""


def _height(text: str) -> int:
    """Of a text area, in pixels, for browsers that do not fit it to its text."""
    wrapped = sum(1 + len(line) // _LETTERS_A_LINE for line in text.split("\n"))
    return 58 + 20 * min(max(wrapped, 2), 6)


def _text_area(draft: Draft, name: str, label: str, hint: str) -> None:
    bound(
        st.text_area,
        label,
        draft.text[name],
        partial(_write, name),
        key=f"text.{name}",
        placeholder=hint,
        height=_height(draft.text[name]),
    )
