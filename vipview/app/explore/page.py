"""Lays the page out and runs the solver."""

import streamlit as st

from vipcore import wording
from vipcore.analysis.facts import match
from vipcore.errors import InputError
from vipcore.result import Result
from vipview.app import diagnosis, editor, feedback, jobs, layout, live, session, store
from vipview.app.choices import solver_picker
from vipview.app.explore import details, picture
from vipview.app.filing import filing_buttons

_BOXES: dict[str, tuple[live.Colour, str]] = {
    "solved": ("success", "check_circle"),
    "no_solution": ("info", "block"),
    "not_found": ("warning", "help"),
}


def show() -> None:
    editor.problem_editor()
    solver_picker()
    filing_buttons()
    edited = editor.edited()
    # These places are always there, so that the player is never remounted and keeps its camera.
    aside, stage = layout.aside_and_stage()
    echo, verdict, below = aside.container(), aside.container(), st.container()
    with echo:
        editor.show_echo(edited)
    result = survey = None
    with verdict:
        try:
            if problem := edited.problem:
                result = store.result_of(problem, session.draft().settings(problem), "explore")
                survey = result if result.complete else store.survey_of(problem)
                _verdict(result, survey, edited.notices)
                feedback.line(result)
        except InputError as error:
            result = None
            editor.show_error(error)
    if result is None or survey is None:
        jobs.forget("explore")
        with verdict:
            picture.note_last_picture()
        with stage:
            picture.show_last()
        return
    panels = picture.show(result, survey, aside, stage, below)
    if live.is_hurried():
        return
    with below:
        diagnosis.show(result, survey, "explore")
        details.show(result, survey, panels)


def _verdict(result: Result, survey: Result, notices: list[str]) -> None:
    found = match(result.problem, survey.solutions, result.solutions)
    total = (
        f"{len(found)}, proved separately to be the total"
        if survey.complete
        else f"the {len(found)} known"
    )
    is_news = not all(found) or (survey.complete and not result.complete)
    reading = f" It found {sum(found)} of {total}." if is_news else ""
    reading = " There is none, proved by a separate search." if is_news and not found else reading
    cost = (
        f"{wording.number(result.seconds, 2)} s, {wording.count(result.evaluations, 'evaluation')}."
    )
    headline, _, rest = result.message.partition(". ")
    kind, icon = _BOXES[result.status]
    live.alert("verdict", kind, f"{rest}{reading} {cost}", f"{headline.rstrip('.')}.", icon)
    if notices := [*notices, *result.notices]:
        live.caption("notices", " ".join(notices[:4]))
    if not store.is_whole(result):
        st.button("Run again", on_click=jobs.forget, args=("explore",))
