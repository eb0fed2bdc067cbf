"""Lays a step out, and moves between steps, lessons and presentation mode."""

import re
from dataclasses import replace
from typing import Any

import streamlit as st

from vipcore.errors import InputError, suggestion
from vipcore.resources import ASSETS
from vipcore.settings import choose
from vipview.app import fields, layout, session, store
from vipview.app.lessons import picture
from vipview.app.widgets import bound, literal
from vipview.editing import edits
from vipview.editing.work import Work
from vipview.lessons import files
from vipview.lessons.entries import within
from vipview.lessons.files import Lesson, Step
from vipview.lessons.scenario import Scenario


def show() -> None:
    st.html(ASSETS / "lessons.css")
    lessons, faults = files.read_folder(files.FOLDER)
    choices = session.draft().page("lessons")
    if lessons:
        _follow_address(lessons, choices)
        _settle(lessons, choices)
        if choices["present"]:
            st.html(ASSETS / "presenting.css")
        _bar(lessons, choices)
        _step(lessons[choices["lesson"]], choices)
    else:
        st.info("There is no lesson to show in assets/lessons.")
    for fault in faults:
        st.warning(literal(f"A lesson is left out. {fault}"))


def _follow_address(lessons: dict[str, Lesson], choices: dict[str, Any]) -> None:
    """?lesson=NAME is read once, after which the link holds the place."""
    name = session.work().asked.pop("lesson", None)
    if name in lessons:
        choices.update(lesson=name, step=0)
    elif name is not None:
        session.say(f"There is no lesson '{name[:60]}'.{suggestion(name, lessons)}")


def _settle(lessons: dict[str, Lesson], choices: dict[str, Any]) -> None:
    """The choices may come from a link, so any that does not fit gives way."""
    if choices.get("lesson") not in list(lessons):
        choices.update(lesson=next(iter(lessons)), step=0)
    step = choices.get("step")
    if type(step) is not int or not 0 <= step < len(lessons[choices["lesson"]].steps):
        choices["step"] = 0
    choices["present"] = choices.get("present") is True


def _bar(lessons: dict[str, Lesson], choices: dict[str, Any]) -> None:
    places = [(name, i) for name, lesson in lessons.items() for i in range(len(lesson.steps))]
    here = places.index((choices["lesson"], choices["step"]))
    titles = {name: f"{i}. {lesson.title}" for i, (name, lesson) in enumerate(lessons.items(), 1)}

    def go(name: str, step: int = 0) -> None:
        choices.update(lesson=name, step=step)

    def turn(label: str, by: int, key: str, **settings: Any) -> None:
        exists = 0 <= here + by < len(places)
        target = places[here + by * exists]
        st.button(
            label, key=f"lessons-{key}", on_click=go, args=target, disabled=not exists, **settings
        )

    name, is_presenting = choices["lesson"], choices["present"]
    steps = range(len(lessons[name].steps))
    row = st.container() if is_presenting else layout.header_row()
    with row, st.container(horizontal=True, vertical_alignment="center", key="lessons-bar"):
        hidden: dict[str, Any] = {"label_visibility": "collapsed"}
        if is_presenting:
            st.markdown(f"**{literal(titles[name])}**", width="stretch")
        else:
            listed: dict[str, Any] = {"options": list(titles), "format_func": titles.get}
            bound(
                st.selectbox, "Lesson", name, go, key="lessons-pick", width=300, **listed, **hidden
            )
        # A presenter's remote control sends the page keys.
        turn("Back", -1, "back", shortcut="PageUp")
        bound(
            st.segmented_control,
            "Step",
            choices["step"],
            lambda step: go(name, step),
            key=f"lessons-step-{name}",
            options=steps,
            format_func=lambda step: str(step + 1),
            required=True,
            **hidden,
        )
        is_last = choices["step"] == steps[-1] and here + 1 < len(places)
        turn("Next lesson" if is_last else "Next", 1, "next", shortcut="PageDown", type="primary")
        st.button(
            "Leave presentation" if is_presenting else "Present",
            key="lessons-present",
            icon=":material/close:" if is_presenting else ":material/co_present:",
            shortcut="Esc" if is_presenting else None,
            on_click=choices.update,
            kwargs={"present": not is_presenting},
        )


def _step(lesson: Lesson, choices: dict[str, Any]) -> None:
    step, place = lesson.steps[choices["step"]], lesson.place(choices["step"])
    # What the visitor did on this step; another step starts afresh.
    visit = session.memory().get("lessons.visit")
    if visit is None or visit.place != place:
        visit = session.memory()["lessons.visit"] = picture.Visit(place)
    scenarios = step.answered if visit.is_answered else step.pictures
    with st.container(key="lessons-both"):
        words, stage = st.container(key="lessons-words"), st.container(key="lessons-stage")
    with words:
        if not choices["present"]:
            st.caption(literal(lesson.idea))
        _prose(f"### {literal(step.title)}\n\n{step.text}")
        scenarios = tuple(_edited(each, visit) if each.edit else each for each in scenarios)
        _question(step, visit, scenarios[-1], choices)
    with stage:
        try:
            with within(place):
                picture.show(scenarios, visit, large=choices["present"])
        except InputError as error:
            st.error(literal(str(error)))


def _edited(scenario: Scenario, visit: picture.Visit) -> Scenario:
    """The run with the class's own text. That is kept while the answer stands in its place."""
    run = dict(scenario.run or {})
    name, text = f"lessons.rule.{visit.place}", run.get(scenario.edit, "")
    text = text if visit.is_answered else fields.kept(name, text)
    label = "Edit the rule, then press Ctrl+Enter"
    fields.text(label, text, edits.edit("lesson rule", name=name), key="lessons-edit")
    edited = replace(scenario, run=run | {scenario.edit: text})
    try:
        choose(store.problem_of(edited.spec), edited.run or {})
    except InputError as error:
        st.error(literal(f"{error} The picture shows the lesson's own rule."))
        return scenario
    return edited


@edits.kind("lesson rule")
def _write_rule(work: Work, name: str, value: str) -> None:
    edits.keep(work, name, value)
    if visit := session.memory().get("lessons.visit"):
        visit.is_answered = False


def _prose(markdown: str) -> None:
    """Keeps the numbers of a point on one line."""
    st.markdown(re.sub(r"(?<=\d,) (?=[−\d][\d./, −]*\))", "\u00a0", markdown), anchors=False)


def _question(step: Step, visit: picture.Visit, shown: Scenario, choices: dict[str, Any]) -> None:
    if step.question:
        with st.container(key="lessons-question"):
            _prose(f"**Predict.** {step.question}")
    if visit.is_answered:
        with st.container(key="lessons-answer"):
            _prose(f"**Answer.** {step.answer}")
    with st.container(horizontal=True, key="lessons-actions"):
        if step.question:
            label = "Hide the answer" if visit.is_answered else "Show the answer"
            st.button(label, key="lessons-reveal", on_click=visit.toggle_answer)
        if st.button("Open in Explore", icon=":material/open_in_new:"):
            draft = shown.draft()
            draft.pages["lessons"] = choices  # so that Lessons opens where it was left
            session.explore(draft, 0 if shown.run else None, shown.view)
