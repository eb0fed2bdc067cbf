"""Making and handing out a lesson: its menu, and the author's fields in the sidebar."""

import json
from collections.abc import Callable
from typing import Any

import streamlit as st

from vipcore.errors import InputError
from vipview.app import adapter, fields, jobs, session
from vipview.app.lessons import shelf, writing
from vipview.editing import edits
from vipview.editing.edits import edit
from vipview.exports import file_stem
from vipview.lessons import authoring, sharing
from vipview.lessons.authoring import Table, field_text, table_in
from vipview.lessons.files import Lesson

_ASKS = {"": "Nothing that is checked", "point": "A point that is a solution", "number": "A number"}
_ASKS |= {"choice": "A choice", "setting": "A setting of the sliders"}
_VALUES = {"value": "A formula's value at the solution", "count": "The number of solutions"}
_VALUES |= {"steps": "The number of steps", "rate": "The predicted rate"}
_MEASURES = {"number": _VALUES, "setting": {"status": "The run finds a solution"} | _VALUES}


def is_open(name: str) -> bool:
    """Whether this is the lesson that the visitor is writing."""
    return session.work().kept.get(shelf.MAKING) == name and name.startswith("~")


def menu(name: str, lesson: Lesson | None) -> None:
    """Making, opening and handing out lessons."""
    # Another key closes the menu, once one of its buttons has done its work.
    with st.popover("More", key=f"lessons-menu-{name}-{is_open(name)}"):
        with fields.group("lessons-making"):
            fields.button("Make a new lesson", edit("lesson new"))
            if lesson and not is_open(name):
                label = "Edit this lesson" if name.startswith("~") else "Edit a copy of this lesson"
                fields.button(label, edit("lesson edit", name=name))
            fields.upload("Open a lesson file", ["toml", "txt"], edit("lesson file"))
        if lesson and not is_open(name):
            _handing_out(lesson)
        if lesson and name.startswith("~"):
            with fields.group("lessons-closing", "folder", "Close this lesson"):
                fields.button(
                    "Close it, and lose what is not saved", edit("lesson close", name=name)
                )


def _handing_out(lesson: Lesson) -> None:
    stem, packed = file_stem(lesson.title), sharing.as_link(lesson.table)
    progress = st.container()

    def page() -> str:
        from vipview.course.page import lesson_html  # its typesetter is slow to import

        def work(job: jobs.Job) -> str:
            def watch(share: float) -> None:
                job.share = share
                if job.should_stop():
                    raise InputError("It was stopped.")

            return lesson_html(lesson, watch=watch)

        with progress:
            return jobs.run("lessons.export", json.dumps(lesson.table), work, "Recording")

    with fields.group("lessons-handing-out", "row"):
        fields.download("Save", f"{stem}.toml", lambda: _file(lesson), key="lesson-save")
        fields.part("link", "Link", save=edit("press", key="lesson-save"), lesson=packed or "")
        about = "One HTML file that plays the lesson and checks its exercises, with no server."
        fields.download("Export as a page", f"{stem}.html", page, help=about)


def _file(lesson: Lesson) -> str:
    sharing.from_file(written := sharing.as_file(lesson.table))  # so that it opens again
    return written


def sidebar(name: str, lesson: Lesson, index: int) -> None:
    """The author's fields for one step. The page beside them is the preview."""
    if adapter.is_preview():
        return
    found = lesson.table["steps"][index]
    step = found if isinstance(found, dict) else {}

    def field(label: str, key: str, lines: int = 1, **more: Any) -> None:
        own = f"{name}-{index}-{key}"
        fields.text(label, field_text(step, key), sends(key), lines=lines, key=own, **more)

    def sends(key: str) -> edits.Edit:
        return edit("lesson field", name=name, index=index, part=key)

    with st.sidebar:
        with fields.group("lessons-head"):
            for label, key in (
                ("The lesson's title", "title"),
                ("Its idea, in a sentence", "idea"),
            ):
                text, change = lesson.table.get(key, ""), edit("lesson head", name=name, part=key)
                fields.text(label, text, change, lines=1, key=f"{name}-{key}")
        with fields.group("lessons-order", "row"):
            for label, action in (
                ("Move earlier", "earlier"),
                ("Move later", "later"),
                ("Remove", "remove"),
                ("Add a step of text", "text"),
            ):
                fields.button(label, edit("lesson order", name=name, action=action))
            if isinstance(fields.kept(writing.REMOVED, {}).get(name), dict):
                fields.button("Bring it back", edit("lesson order", name=name, action="restore"))
        with fields.group("lessons-fields"):
            field(f"The title of step {index + 1}", "title")
            field("Text", "text", 4, placeholder="Markdown, with $formulas$")
            field("Question", "question", 2)
            field("Answer", "answer", 2, help="{{answer}} stands for an exercise's right answer.")
            _sliders(step, sends, field)
            _exercise(step, sends, field)
        _handing_out(lesson)
        fields.button("Done", edit("keep", name=shelf.MAKING, value=""))
        st.caption(
            "For a picture, press “Add this screen to a lesson” on Explore, Landscapes or Tune."
        )


Sends = Callable[[str], edits.Edit]
Field = Callable[..., None]


def _sliders(step: Table, sends: Sends, field: Field) -> None:
    chosen = table_in(step, "sliders")
    for name in chosen:
        field(f"The class may slide {name} between", f"slider {name}", help="Empty takes it away.")
    offered = {
        name: f"{option.words} ({name})" if option and option.words else name
        for name, (_, option) in writing.movable_in(step).items()
        if name not in chosen and name not in ("max_seconds", "max_evaluations")
    }
    if offered:
        fields.choice("Add a slider", offered, None, sends("slider"), key=f"slider-{len(chosen)}")


def _exercise(step: Table, sends: Sends, field: Field) -> None:
    ask = field_text(step, "ask")
    fields.choice("The question asks for", _ASKS, ask if ask in _ASKS else None, sends("ask"))
    if ask in _MEASURES:
        usual = "value" if field_text(step, "of") else "count" if ask == "number" else "status"
        measure = field_text(step, "measure") or usual
        label = "Which number" if ask == "number" else "The goal"
        fields.choice(label, {measure: measure} | _MEASURES[ask], measure, sends("measure"))
        if measure == "value":
            field("The formula", "of", placeholder="Such as total, or x + y")
        if ask == "setting" and measure != "status":
            fields.switch(
                "It must be", authoring.GOALS, field_text(step, "relation"), sends("relation")
            )
            field("This number", "goal")
    if ask == "choice":
        example = "* The right one\nA wrong one | Why it is wrong"
        about = "With no star, points such as (1, 2) and settings such as step = 0.5 are tried."
        field("Choices, one a line", "choices", 3, placeholder=example, help=about)
    if ask in ("point", "number"):
        usual = "2% of the picture" if ask == "point" else "0.5% of the answer"
        field("How far off it may be", "within", placeholder=usual)
    if ask:
        field("A hint after a wrong answer", "hint")
        about = "Each student gets one value of each. {{a}} in the words stands for theirs."
        field("Numbers drawn for each student", "numbers", 2, placeholder="a = 1, 2, 3", help=about)
