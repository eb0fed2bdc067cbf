"""Lays the page out and runs the solver."""

from html import escape

import streamlit as st

from vipcore.errors import InputError
from vipview.app import adapter, diagnosis, editor, feedback, jobs, layout, live, session, store
from vipview.app.choices import solver_picker
from vipview.app.explore import details, picture, verdict
from vipview.app.filing import filing_buttons

_FIRST_LESSON = {"lesson": "what-is-a-vi"}


def show() -> None:
    editor.problem_editor()
    solver_picker(until_played=True)
    filing_buttons()
    edited = editor.edited()
    # These places are always there, so that the player is never remounted and keeps its camera.
    header = layout.header_row()
    aside, stage = layout.aside_and_stage()
    echo, found, remedies = (aside.container() for _ in range(3))
    below = st.container()
    with echo:
        if edited.problem and edited.problem.spec.description:
            with st.container(key="story"):
                st.html(f"<p>{escape(edited.problem.spec.description)}</p>")
        editor.show_echo(edited)
        if not adapter.is_preview():
            _link_to_first_lesson(edited)
    result = survey = None
    with found:
        try:
            if problem := edited.problem:
                result = store.result_of(problem, session.draft().settings(problem), "explore")
                survey = store.survey_beside(result)
                verdict.show(result, survey, edited.notices)
                feedback.line(result)
        except InputError as error:
            result = None
            editor.show_error(error)
    if result is None or survey is None:
        jobs.forget("explore")
        with found:
            picture.note_last_picture()
        with stage:
            picture.show_last()
        return
    panels = picture.show(result, survey, header, aside, stage, below)
    if live.is_hurried():
        return
    with remedies, st.container(key="remedies"):
        diagnosis.show(result, survey, "explore")
    with below:
        details.show(result, survey, panels)


def _link_to_first_lesson(edited: editor.Edited) -> None:
    # It shares a line with "Written out", where there is one.
    is_second = edited.problem and edited.problem.model.is_compact
    with st.container(key="lesson-link-beside" if is_second else "lesson-link"):
        st.page_link("pages/lessons.py", label="New to this? Lesson 1", query_params=_FIRST_LESSON)
