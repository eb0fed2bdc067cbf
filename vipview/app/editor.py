"""The sidebar in which the problem is typed, shared by every page that works on it."""

import re
from dataclasses import dataclass, field, replace
from functools import cache

import streamlit as st

from vipcore.errors import InputError
from vipcore.files import example_names, example_spec
from vipcore.options import as_typed
from vipcore.picture import Network
from vipcore.picture.lines import KINDS
from vipcore.problem import Problem
from vipview.app import adapter, echo, fields, live, parameters, session, store
from vipview.editing import edits, watching
from vipview.editing.draft import LABELS, Draft, as_unicode
from vipview.editing.edits import edit
from vipview.editing.work import Work

_SUPPLIED = ("variables", "define", "parameters")
_MOST_OFFERS = 3
_PICTURE_HELP = "\n".join(
    ["A picture of the model, in its own formulas. A line is like one of these:"]
    + [sample for _, sample in KINDS.values()]
)
_DETAILS = {
    "variables": ("Variables", "inferred, in natural order", "The order pairs Fᵢ with xᵢ."),
    "parameters": ("Parameters", "a = 0.5", "Named numbers. Each gets a slider."),
    "define": ("Definitions", "s = x + y", "Named formulas. Each may use those above it."),
    "start": ("Start", "0.5, 1", "Where a local method begins. A click on the picture sets it."),
    "window": ("Window", "x = -5, 5", "Where to draw and sample when S is unbounded."),
    "picture": ("Picture", "link A -> B: flow = x, time = 10 x", _PICTURE_HELP),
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
    draft, memory = session.draft(), session.memory()
    last = memory.get("edited")
    if last is None or last[0] != draft.text:
        last = memory["edited"] = dict(draft.text), _read(draft)
    if last[1].problem:
        memory["last_problem"] = last[1].problem
    return last[1]


def last_problem() -> Problem | None:
    """The latest problem that had no fault."""
    return session.memory().get("last_problem")


@edits.after_each
def _fit_to_problem(work: Work) -> None:
    problem = edited().problem
    if problem:
        watching.refit(work.draft, problem)
    parameters.fix_ranges(work.draft, problem)


def problem_editor() -> Edited:
    """Draws the editor into the sidebar and reads the draft."""
    draft, read = session.draft(), edited()
    if adapter.is_preview():
        return read

    def text(name: str, label: str, hint: str, explanation: str | None = None) -> None:
        lines = 1 if name in ("variables", "start", "name") else 2
        sends = edit("text", name=name)
        more = {"key": f"text.{name}", "placeholder": hint, "help": explanation}
        fields.text(label, draft.text[name], sends, lines=lines, **more)

    with st.sidebar, fields.group("editor"):
        with fields.group("opening", "row"):
            _example_list(draft)
            history = session.work().history
            fields.part("undo", "Undo", can_undo=history.can_undo, can_redo=history.can_redo)
        text("F", "F, a component a line", "2x + y - 1\nx^2 - y")
        text("constraints", "Constraints", "0 <= x <= 2\nx^2 + y^2 <= 4")
        fields.part("skip", "Skip to the picture")
        parameters.sliders(last_problem())
        at_fault = read.error is not None and read.error.section.split(",")[0] in _DETAILS
        with fields.group("details", "folder", "Variables, parameters, start", is_open=at_fault):
            for name, details in _DETAILS.items():
                text(name, *details)
    return read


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
        show_error(read.error, "text")


def show_error(error: InputError, key: str = "run") -> None:
    """The message, and the line that it is about with a mark under the place, and any remedy."""
    message = str(error)
    live.alert(f"fault-{key}", "error", message[0].upper() + message[1:], icon="error")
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
                sends = edit("parameter", name=name, value="1")
                fields.button(f"Make {name} a slider", sends, key=f"slider.{name}", icon="tune")
    elif problem and (offer := watching.nearest(draft, problem)):
        fields.button(offer.words, edit("remedy"), key="remedy", is_primary=True)


@edits.kind("remedy")
def _take_remedy(work: Work) -> None:
    if (problem := edited().problem) and (offer := watching.nearest(work.draft, problem)):
        watching.accept(work.draft, offer)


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
    own = {}
    for place, record in enumerate(session.work().yours, 1):
        text = record.draft().text
        words = text["name"] or "; ".join(text["F"].splitlines())
        own[f"yours {record.name}"] = f"Yours, {place}: {words}"[:80]
    titles = _example_titles()
    fields.choice(
        "Example",
        dict(reversed(own.items())) | titles,
        draft.example if draft.text["name"] == titles.get(draft.example) else None,
        edit("example"),
        key="example",
        placeholder="Your own problem",
        opens=True,
    )


@edits.kind("example")
def _open_example(work: Work, value: str, entry: str = "") -> None:
    """With the solver in use if it can run there, and otherwise with the example's own."""
    for record in work.yours:
        if value == f"yours {record.name}":
            work.open(record.draft(), entry=entry)
            return
    problem, old = store.problem_of(Draft.of_example(value).spec()), work.draft
    for options in (old.options, watching.typed_options(old)):
        opened = Draft.of_example(value)
        watching.carry_over(replace(old, options=options), opened)
        watching.refit(opened, problem)
        if watching.can_run(problem, opened.solver, opened.solver_options):
            break
        if watching.has_typo(opened):  # the page says where it is
            break
    else:
        opened = Draft.of_example(value)
        watching.pick(opened, opened.solver)
    for solver, typed in watching.typed_options(old).items():
        opened.options[solver] = opened.options.get(solver, {}) | typed
    work.open(opened, entry=entry)


@edits.kind("text")
def write(work: Work, name: str, value: str) -> None:
    """Sets the text of one of the draft's fields."""
    draft, text = work.draft, as_unicode(value)
    if draft.text.get(name, text) == text:
        return
    draft.text[name] = text
    if draft.example and name in ("F", "constraints", "define"):
        # It is the visitor's own problem now. What the example supplied and they did not type goes.
        original = Draft.of_example(draft.example).text
        for supplied in (*LABELS, *(["window"] if name == "constraints" else [])):
            if draft.text[supplied] == original[supplied]:
                draft.text[supplied] = ""
        if name == "F" and draft.text["start"] in edits.supplied_starts(draft.example):
            draft.text["start"] = ""
        _drop_leftovers(draft, original)
        # A network shows where F differs from its times. No other picture can tell a new F.
        is_left = draft.text["F"] != original["F"] and draft.text["picture"] == original["picture"]
        if is_left and (problem := edited().problem) and not isinstance(problem.picture, Network):
            draft.text["picture"] = ""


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
