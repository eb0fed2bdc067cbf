"""One step: its words, its sliders and its exercise, beside its pictures."""

from dataclasses import replace
from functools import partial

import streamlit as st

from vipcore import limits
from vipcore.errors import InputError
from vipcore.options import as_typed
from vipcore.settings import choose
from vipview.app import fields, live, session, store
from vipview.app.lessons import picture, shelf, visits
from vipview.app.widgets import literal
from vipview.editing.edits import edit
from vipview.lessons.entries import within
from vipview.lessons.files import Lesson
from vipview.lessons.screen import Screen, Visit, pictures_of, screen_of
from vipview.lessons.sliders import Setting
from vipview.lessons.steps import Step
from vipview.lessons.truth import unfit

_PLACEHOLDERS = {"point": "Click the picture, or type a point", "number": "A number"}


def show(name: str, lesson: Lesson, index: int, is_presenting: bool, is_making: bool) -> None:
    step, key = lesson.steps[index], lesson.key(index)
    visit = visits.visit(key, step)
    with st.container(key="lessons-both" if step.pictures else "lessons-text"):
        words, stage = st.container(key="lessons-words"), st.container(key="lessons-stage")
    with stage:
        places = picture.places()
    staged = picture.stager(places, limits.LESSON_SECONDS if name.startswith("~") else None)
    fault, screen = "", None
    if rule_fault := _fault_of_rule(step, visit):
        rule_fault += " The picture shows the lesson's own rule."
    try:
        with within(lesson.place(index)):
            screen = screen_of(step, replace(visit, rule=None) if rule_fault else visit, staged)
            if screen.pictures:
                picture.show(step, screen, key, places, is_presenting)
            if is_making and step.exercise and not live.is_hurried():
                fault = unfit(step, Visit(visit.numbers), staged) or ""
    except InputError as error:
        stage.error(literal(str(error)))
    if screen and screen.verdict and screen.verdict.is_right and not live.is_hurried():
        visits.note_solved(key)
    with words:
        if lesson.idea and not is_presenting:
            st.caption(literal(lesson.idea))
        st.markdown(f"### {literal(step.title)}\n\n{(screen or step).text}", anchors=False)
        _rule(step, visit, key, rule_fault)
        if screen and screen.question:
            with st.container(key="lessons-question"):
                label = "Exercise" if step.exercise else "Predict"
                st.markdown(f"**{label}.** {screen.question}", anchors=False)
        _sliders(step, screen.setting if screen else visit.sliders, key)
        if screen:
            _exercise(step, screen, key)
            _actions(step, screen, visit, key, is_presenting)
        if fault:
            st.warning(literal(fault))


def _fault_of_rule(step: Step, visit: Visit) -> str:
    try:
        for each in pictures_of(step, visit) if visit.rule is not None else ():
            if each.edit:
                choose(store.problem_of(each.spec), each.run or {})
    except InputError as error:
        return "" if visit.is_shown else str(error)
    return ""


def _rule(step: Step, visit: Visit, key: str, fault: str) -> None:
    """The class's own text is kept while the answer stands in its place."""
    shown = step.answered if visit.is_shown else pictures_of(step, visit)
    if edited := next((each for each in shown if each.edit), None):
        label, text = (
            "Edit the rule, then press Ctrl+Enter",
            (edited.run or {}).get(edited.edit, ""),
        )
        fields.text(label, str(text), edit("lesson rule", key=key), key=f"lessons-edit-{key}")
    if fault:
        st.error(literal(fault))


def _sliders(step: Step, setting: Setting, key: str) -> None:
    controls = [
        fields.Control(
            each.name,
            words=each.words,
            typed=as_typed(setting.get(each.name, each.own)),
            span=fields.Span(each.values[0], each.values[-1], each.is_log, each.is_whole),
        )
        for each in step.sliders
    ]
    if controls:
        is_answer = step.exercise is not None and step.exercise.ask == "setting"
        sends = edit("lesson slider", key=key, is_answer=is_answer)
        fields.control_list(controls, f"lessons-sliders-{key}", sends)


def _exercise(step: Step, screen: Screen, key: str) -> None:
    ask, check = step.exercise.ask if step.exercise else "", partial(edit, "lesson check", key=key)
    with fields.group(f"lessons-exercise-{key}", "row") if ask else st.empty():
        if ask in _PLACEHOLDERS:
            sends, hint = edit("lesson typed", key=key), _PLACEHOLDERS[ask]
            fields.text(
                "Your answer",
                visits.typed(key),
                sends,
                lines=1,
                placeholder=hint,
                is_unlabelled=True,
            )
        for place, choice in enumerate(screen.choices):
            fields.button(choice, check(choice=place), key=f"choice-{place}")
        if ask and not screen.choices:
            fields.button("Check", check(), is_primary=True)
    if verdict := screen.verdict:
        with st.container(key=f"lessons-{'right' if verdict.is_right else 'wrong'}"):
            mark = "Right" if verdict.is_right else "Not yet"
            st.markdown(f"**{mark}.** {literal(verdict.reason)}\n\n{screen.hint}", anchors=False)
    if screen.complaint:
        st.warning(literal(screen.complaint))
    if screen.answer:
        with st.container(key="lessons-answer"):
            st.markdown(f"**Answer.** {screen.answer}", anchors=False)


def _actions(step: Step, screen: Screen, visit: Visit, key: str, is_presenting: bool) -> None:
    with fields.group("lessons-actions", "row"):
        if step.question and not (screen.verdict and screen.verdict.is_right):
            label = "Hide the answer" if visit.is_shown else "Show the answer"
            fields.button(
                label, edit("lesson answer", key=key, on=not visit.is_shown), key="reveal"
            )
        if visit.numbers:
            fields.button("Other numbers", edit("lesson numbers", key=key))
        is_opened = bool(screen.pictures) and fields.pressed("Open in Explore")
    if is_opened:
        shown = screen.pictures[-1].scenario
        draft = shown.draft()
        draft.pages["lessons"] = shelf.place(session.work())  # so that Lessons opens where it was
        session.explore(draft, 0 if shown.run else None, shown.view)
