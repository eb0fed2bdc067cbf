"""What a student has done on each step, and which exercises they have solved.

All of it is kept in their browser. Progress and the seed are shared by its tabs.
"""

import secrets
from contextlib import suppress
from typing import Any

from vipcore.errors import InputError
from vipcore.spec import read_number, read_numbers
from vipview.app import session
from vipview.app.lessons import shelf
from vipview.editing import edits
from vipview.editing.work import ON_DEVICE, Work
from vipview.lessons.screen import Visit
from vipview.lessons.steps import Step

_SEED, _SOLVED = f"{ON_DEVICE}lessons.seed", f"{ON_DEVICE}lessons.solved."
_MOST_VISITS = 60
_JUDGED = {"attempt": None, "is_shown": False}  # what any change of the answer takes back


def is_solved(key: str) -> bool:
    """Whether the exercise with this key of `Lesson.key` has been answered rightly."""
    return session.work().kept.get(_SOLVED + key) is True


def note_solved(key: str) -> None:
    if not is_solved(key):
        session.edit(edits.keep, session.work(), _SOLVED + key, True)


def _seed() -> int:
    if type(session.work().kept.get(_SEED)) is not int:
        session.edit(edits.keep, session.work(), _SEED, secrets.randbelow(10**9))
    return session.work().kept[_SEED]


def typed(key: str) -> str:
    """What stands in the step's field for an answer."""
    return str(shelf.kept(session.work(), shelf.VISITS).get(key, {}).get("typed", ""))


def visit(key: str, step: Step) -> Visit:
    """The visit to a step. Whatever in it does not fit the step gives way."""
    done = shelf.kept(session.work(), shelf.VISITS).get(key, {})

    def own(name: str, *kinds: type) -> Any:
        return done[name] if isinstance(done.get(name), kinds) else None

    sliders, numbers = {}, {}
    point: tuple[float, ...] = ()
    with suppress(InputError):
        point = read_numbers(own("point", list), "")
    for slider in step.sliders:
        with suppress(InputError):
            sliders[slider.name] = slider.held(
                read_number((own("sliders", dict) or {}).get(slider.name), "")
            )
    if step.exercise and step.exercise.numbers:
        numbers = step.exercise.drawn(_seed() + int(key, 16), own("turn", int) or 0)
    attempt = own("attempt", str, int)
    return Visit(numbers, sliders, own("rule", str), point, attempt, bool(done.get("is_shown")))


def change(work: Work, key: str, **changes: Any) -> None:
    visits = shelf.kept(work, shelf.VISITS)
    changed = visits.pop(key, {}) | changes
    edits.keep(work, shelf.VISITS, dict([*visits.items(), (key, changed)][-_MOST_VISITS:]))


def _done(work: Work, key: str) -> dict[str, Any]:
    return shelf.kept(work, shelf.VISITS).get(key, {})


@edits.kind("lesson rule")
def _write_rule(work: Work, key: str, value: str) -> None:
    change(work, key, rule=value, **_JUDGED)


@edits.kind("lesson slider")
def _slide(work: Work, key: str, name: str, value: str, is_answer: bool) -> None:
    earlier = _done(work, key).get("sliders")
    sliders = (earlier if isinstance(earlier, dict) else {}) | {name: read_number(value, name)}
    change(work, key, sliders=sliders, **(_JUDGED if is_answer else {"attempt": None}))


@edits.kind("lesson typed")
def hand_in(work: Work, key: str, value: str) -> None:
    """Hands in a point or a number."""
    change(work, key, typed=value, attempt=value, is_shown=False)


@edits.kind("lesson check")
def _check(work: Work, key: str, choice: int = -1) -> None:
    attempt = _done(work, key).get("typed", "") if choice < 0 else choice
    change(work, key, attempt=attempt, is_shown=False)


@edits.kind("lesson answer")
def _show_answer(work: Work, key: str, on: bool) -> None:
    change(work, key, is_shown=on, attempt=None, point=[])


@edits.kind("lesson numbers")
def _draw_again(work: Work, key: str) -> None:
    turn = _done(work, key).get("turn")
    change(work, key, turn=turn + 1 if isinstance(turn, int) else 1, typed="", **_JUDGED)
