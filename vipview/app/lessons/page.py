"""Lays the page out, and moves between steps, lessons and presentation mode."""

from typing import Any

import streamlit as st

from vipcore.errors import suggestion
from vipcore.resources import ASSETS
from vipview.app import adapter, fields, layout, session
from vipview.app.lessons import making, shelf, step, visits
from vipview.app.widgets import literal
from vipview.editing.edits import edit
from vipview.lessons.files import Lesson

_MOST_IN_A_ROW = 12  # steps that get a button each


def show() -> None:
    st.html(ASSETS / "lessons.css")
    shelf.follow_address()
    lessons, faults = shelf.lessons(session.work())
    place = _settled(shelf.place(session.work()), lessons)
    name = place["lesson"]
    if place["present"]:
        st.html(ASSETS / "presenting.css")
    is_making = name in lessons and making.is_open(name) and not place["present"]
    bar = st.container() if place["present"] or is_making else layout.header_row()
    if name in lessons:
        if is_making:
            making.sidebar(name, lessons[name], place["step"])
        step.show(name, lessons[name], place["step"], place["present"], is_making)
    else:
        st.warning(literal(_missing(name, lessons)))
    # The bar comes last, so that it marks an exercise that has just been solved.
    with bar, st.container(horizontal=True, vertical_alignment="center", key="lessons-bar"):
        if not adapter.is_preview():
            _bar(lessons, place)
    for fault in faults:
        st.warning(literal(f"A lesson is left out. {fault}"))


def _settled(place: dict[str, Any], lessons: dict[str, Lesson]) -> dict[str, Any]:
    """The place may come from a link, so what does not fit gives way. An unknown name stays."""
    if not isinstance(place.get("lesson"), str) or not place["lesson"]:
        place.update(lesson=next(iter(lessons), ""), step=0)
    count = len(lessons[place["lesson"]].steps) if place["lesson"] in lessons else 0
    if type(place.get("step")) is not int or not 0 <= place["step"] < count:
        place["step"] = 0
    place["present"] = place.get("present") is True and count > 0
    return place


def _missing(name: str, lessons: dict[str, Lesson]) -> str:
    if name.startswith("~"):
        cause = "This link does not hold the whole lesson that it leads to."
    else:
        shipped = [each for each in lessons if not each.startswith("~")]
        cause = f"There is no lesson '{name[:60]}' on this server.{suggestion(name, shipped)}"
    return f"{cause} Ask its author for its file or for the link from its menu, or pick a lesson."


def _bar(lessons: dict[str, Lesson], place: dict[str, Any]) -> None:
    name, is_presenting = place["lesson"], place["present"]
    titles = {each: _title(i, each, lesson) for i, (each, lesson) in enumerate(lessons.items(), 1)}
    if is_presenting:
        st.markdown(f"**{literal(titles[name])}**", width="stretch")
    else:
        chosen = name if name in lessons else None
        hidden: dict[str, Any] = {"is_unlabelled": True, "key": "lessons-pick", "width": 300}
        fields.choice("Lesson", titles, chosen, edit("lesson"), **hidden)
    if name in lessons:
        with fields.group("lessons-turning", "row", width="content"):
            _turning(lessons, name, place["step"])
            fields.button(
                "Leave presentation" if is_presenting else "Present",
                edit("lesson present", on=not is_presenting),
                key=f"lessons-present-{is_presenting}",
                shortcut="Escape" if is_presenting else None,
            )
    if not is_presenting:
        making.menu(name, lessons.get(name))


def _title(number: int, name: str, lesson: Lesson) -> str:
    exercises = [lesson.key(i) for i, each in enumerate(lesson.steps) if each.exercise]
    tick = " ✓" * bool(exercises and all(map(visits.is_solved, exercises)))
    return ("Yours: " if name.startswith("~") else f"{number}. ") + lesson.title + tick


def _turning(lessons: dict[str, Lesson], name: str, index: int) -> None:
    lesson = lessons[name]
    run = [name] if name.startswith("~") else [each for each in lessons if not each.startswith("~")]
    is_last = index == len(lesson.steps) - 1
    # A presenter's remote control sends the page keys.
    fields.button(
        "Back",
        edit("lesson turn", by=-1),
        key="lessons-back",
        shortcut="PageUp",
        is_disabled=index == 0 and name == run[0],
    )
    numbers = [f"{i + 1}{' ✓' * visits.is_solved(lesson.key(i))}" for i in range(len(lesson.steps))]
    first = max(0, min(index - _MOST_IN_A_ROW // 2, len(numbers) - _MOST_IN_A_ROW))
    shown, sends = numbers[first : first + _MOST_IN_A_ROW], edit("lesson step", name=name)
    fields.switch("Step", shown, numbers[index], sends, key="lessons-step", is_unlabelled=True)
    fields.button(
        "Next lesson" if is_last and name != run[-1] else "Next",
        edit("lesson turn", by=1),
        key="lessons-next",
        shortcut="PageDown",
        is_primary=True,
        is_disabled=is_last and name == run[-1],
    )
