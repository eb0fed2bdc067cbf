"""The edits that write a visitor's own lesson, and the button that takes a screen into it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from vipcore import limits
from vipcore.errors import InputError
from vipcore.problem import Problem
from vipcore.result import Result
from vipview.app import adapter, editor, fields, session
from vipview.app.lessons import shelf
from vipview.editing import edits
from vipview.editing.draft import as_unicode
from vipview.editing.work import Work
from vipview.lessons import authoring
from vipview.lessons.authoring import Table
from vipview.lessons.scenario import read_scenario
from vipview.lessons.sliders import movable
from vipview.player.bundle import MAX_PANELS
from vipview.scenes.naming import names_of
from vipview.stage import MODE_LABELS, View

REMOVED = "lessons.removed"  # kept: by lesson, the step that was removed last
_NEW_TITLE, _NEW_STEP = "My lesson", "A new step"
_TAKE = "lesson-take"


def take_button() -> None:
    """The page answers it with `offer`."""
    about = "Its problem, run, view and frame become a step. Write the words on the Lessons page."
    sends = edits.edit("press", key=_TAKE)
    fields.button("Add this screen to a lesson", sends, key=_TAKE, with_view=True, help=about)


def offer(view: View, pictures: Sequence[tuple[Problem, Table]], **step: Any) -> None:
    """If the button has been pressed, adds a step to the lesson that is being made, or a new one.

    Args:
        view: How the pictures are seen. The browser knows the frame, and whether they are turned.
        pictures: Each one's problem, with the further keys of its table.
        step: Further keys of the step.
    """
    if not ((press := fields.press_of(_TAKE)) and adapter.visitor().answer(press)):
        return
    frame, mode = press.get("frame"), press.get("mode")
    # A view that is the method's own, such as a tableau, is the one that "auto" gives.
    view = replace(view, mode=mode if mode in list(MODE_LABELS) else "auto")
    tables = []
    for problem, keys in pictures:
        shown = {"frame": frame} if "run" in keys and type(frame) is int else {}
        tables.append(authoring.picture_of(problem, session.draft().example, view, **shown | keys))
    title = pictures[0][0].name or _NEW_STEP
    session.edit(_append, session.work(), {"title": title, **step, "pictures": tables})


def offer_runs(view: View, *results: Result, show: Sequence[str] = ("",)) -> None:
    """Like `offer`, for runs on one clock, or for the pictures to `show` of one run."""
    if not fields.press_of(_TAKE):
        return
    results = results[-MAX_PANELS:]
    titles = names_of(results) if len(results) > 1 else [""]
    pictures = [
        (result.problem, {"title": title, "run": result.settings.as_table(), "show": each})
        for result, title in zip(results, titles, strict=True)
        for each in show
    ]
    offer(view, pictures, **({"clock": "evaluations"} if len(results) > 1 else {}))


def offer_the_run() -> None:
    """For a page that has offered nothing of its own: the sidebar's run."""
    if fields.press_of(_TAKE) and (problem := editor.edited().problem):
        offer(View(), [(problem, {"run": session.draft().settings(problem).as_table()})])


def _append(work: Work, step: Table) -> None:
    name, own = work.kept.get(shelf.MAKING), shelf.kept(work, shelf.OWN)
    if name not in list(own):
        name = _begin(work, {"title": _NEW_TITLE, "steps": [step]})
        number = 1
    else:
        steps = [each for each in _steps(work, name) if each != {"title": _NEW_STEP}]
        _store_steps(work, name, [*steps, step], len(steps))
        number = len(steps) + 1
    title = shelf.kept(work, shelf.OWN)[name]["title"]
    work.said.append(f"It is step {number} of “{title}”. Write its words on the Lessons page.")


def _begin(work: Work, table: Table) -> str:
    edits.keep(work, shelf.MAKING, name := shelf.add(work, table))
    return name


def _own(work: Work, name: str) -> Table:
    if (table := shelf.kept(work, shelf.OWN).get(name)) is None:
        raise InputError("That lesson has been closed.")
    return table


def _steps(work: Work, name: str) -> list[Table]:
    steps = _own(work, name).get("steps")
    return (
        [each if isinstance(each, dict) else {} for each in steps]
        if isinstance(steps, list)
        else []
    )


def _store_steps(work: Work, name: str, steps: list[Table], turn_to: int | None = None) -> None:
    if len(steps) > limits.LESSON_STEPS:
        raise InputError(f"A lesson has room for {limits.LESSON_STEPS} steps.")
    shelf.store(work, name, _own(work, name) | {"steps": steps or [{"title": _NEW_STEP}]})
    if turn_to is not None:
        shelf.go(work, name, max(0, min(turn_to, len(steps) - 1)))


@edits.kind("lesson new")
def _new(work: Work) -> None:
    _begin(work, {"title": _NEW_TITLE, "steps": [{"title": _NEW_STEP}]})


@edits.kind("lesson edit")
def _edit(work: Work, name: str) -> None:
    if lesson := shelf.lessons(work)[0].get(name):
        step = shelf.place(work).get("step", 0)
        shelf.go(work, _begin(work, lesson.table), step)


@edits.kind("lesson close")
def _close(work: Work, name: str) -> None:
    own = shelf.kept(work, shelf.OWN)
    edits.keep(work, shelf.OWN, {key: table for key, table in own.items() if key != name})
    shelf.go(work, "")


@edits.kind("lesson head")
def _write_head(work: Work, name: str, part: str, value: str) -> None:
    text = as_unicode(value).strip()
    change = {"title": text or _NEW_TITLE} if part == "title" else {"idea": text}
    shelf.store(work, name, _own(work, name) | change)


@edits.kind("lesson field")
def _write_field(work: Work, name: str, index: int, part: str, value: str) -> None:
    steps, text = _steps(work, name), as_unicode(value)
    if not 0 <= index < len(steps):
        raise InputError("That step has been removed.")
    if part == "slider":
        ends = authoring.usual_ends(*movable_in(steps[index]).get(text, (None, None)))
        part, text = f"slider {text}", ", ".join(map(str, ends))
    steps[index] = authoring.with_field(steps[index], part, text)
    _store_steps(work, name, steps)


@edits.kind("lesson order")
def _reorder(work: Work, name: str, action: str) -> None:
    """Acts on the step that the visitor is at by now, so that quick presses all count."""
    steps, removed = _steps(work, name), shelf.kept(work, REMOVED)
    index = shelf.place(work).get("step")
    if type(index) is not int or not 0 <= index < len(steps):
        return
    if action == "remove":
        edits.keep(work, REMOVED, {name: steps.pop(index)})
    elif action == "restore" and name in removed:
        steps.insert(index, removed[name])
        edits.keep(work, REMOVED, {})
    elif action == "text":
        steps.insert(index := index + 1, {"title": _NEW_STEP})
    elif action in ("earlier", "later"):
        step = steps.pop(index)
        steps.insert(index := max(0, index + (1 if action == "later" else -1)), step)
    _store_steps(work, name, steps, index)


def movable_in(step: Table) -> dict[str, Any]:
    """The parameters and options of a step's pictures; none if they are faulty."""
    try:
        tables = [{k: v for k, v in each.items() if k != "answered"} for each in step["pictures"]]
        return movable([read_scenario(table) for table in tables])
    except (InputError, KeyError, TypeError, AttributeError):
        return {}
