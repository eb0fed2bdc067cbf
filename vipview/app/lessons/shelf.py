"""The lessons that a visitor can open, and the place that they are at.

Those that they made or opened are kept in the browser, as the tables of their files.
"""

import json
import secrets
from functools import lru_cache
from typing import Any

from vipcore.decoding import encoding_notices
from vipcore.errors import InputError
from vipview.app import fields, session
from vipview.editing import edits
from vipview.editing.work import Work
from vipview.lessons import files, sharing
from vipview.lessons.authoring import Table
from vipview.lessons.files import Lesson

OWN, MAKING, VISITS = "lessons.own", "lessons.making", "lessons.visits"  # names of kept values
_MOST_KEPT = 600_000  # characters in all of a visitor's own lessons


def kept(work: Work, name: str) -> dict[str, Table]:
    """A kept table of tables. It comes from the browser, and so may be anything."""
    value = work.kept.get(name)
    items = value.items() if isinstance(value, dict) else ()
    return {key: table for key, table in items if isinstance(table, dict)}


def lessons(work: Work) -> tuple[dict[str, Lesson], list[InputError]]:
    """The server's lessons and then the visitor's own, by name, and the faults of any left out."""
    found, faults = files.read_folder(files.FOLDER)
    for name, table in kept(work, OWN).items():
        try:
            found[name] = _read(json.dumps(table))
        except InputError as error:
            faults.append(error)
    return found, faults


@lru_cache(32)
def _read(table: str) -> Lesson:
    return files.lesson_of(json.loads(table))


def place(work: Work) -> dict[str, Any]:
    """The `lesson`, its `step` and whether to `present`. They travel in links."""
    return work.draft.page("lessons")


def store(work: Work, name: str, table: Table) -> None:
    """Keeps one of the visitor's own lessons."""
    own = kept(work, OWN) | {name: table}
    if len(json.dumps(own)) > _MOST_KEPT:
        raise InputError("This tab holds no more lessons. Save one, and then close it.")
    edits.keep(work, OWN, own)


def add(work: Work, table: Table) -> str:
    """Keeps a further lesson, unless it is there already, and turns to it."""
    same = (name for name, own in kept(work, OWN).items() if own == table)
    store(work, name := next(same, f"~{secrets.token_hex(4)}"), table)
    go(work, name)
    return name


@edits.kind("lesson")
def go(work: Work, value: str, step: int = 0) -> None:
    """Turns to a step. What was typed or slid on any step stays, and no answer stays in view."""
    place(work).update(lesson=value, step=step)
    lasting = ("sliders", "rule", "typed", "turn")
    visits = kept(work, VISITS).items()
    edits.keep(work, VISITS, {k: {n: v[n] for n in lasting if n in v} for k, v in visits})


@edits.kind("lesson step")
def _go_to_step(work: Work, name: str, value: str) -> None:
    number = value.partition(" ")[0]
    go(
        work,
        name,
        int(number) - 1 if number.isascii() and number.isdigit() and len(number) < 9 else 0,
    )


@edits.kind("lesson turn")
def _turn(work: Work, by: int) -> None:
    """From the place as it is now, so that quick presses all count."""
    known, here = lessons(work)[0], (place(work).get("lesson"), place(work).get("step"))
    is_own = here[0] in list(kept(work, OWN))
    run = [here[0]] if is_own else [name for name in known if name not in kept(work, OWN)]
    places = [(name, i) for name in run if name in known for i in range(len(known[name].steps))]
    if here in places and 0 <= (index := places.index(here) + by) < len(places):
        go(work, *places[index])


@edits.kind("lesson present")
def _present(work: Work, on: bool) -> None:
    place(work)["present"] = on


@edits.kind("lesson file")
def _open_file(work: Work, value: dict[str, Any]) -> None:
    try:
        data = fields.uploaded(value)[1]
        add(work, sharing.from_file(data))
    except InputError as error:
        raise InputError(f"The lesson was not opened. {error}") from None
    work.said.extend(encoding_notices(data))


def follow_address() -> None:
    """?lesson= names a lesson or holds one. It is read once, after which the link has the place."""
    if (asked := session.work().asked.pop("lesson", None)) is not None:
        session.edit(_open_link, session.work(), asked)


def _open_link(work: Work, asked: str) -> None:
    if not asked.startswith(sharing.PREFIX):
        return go(work, asked[:100])
    try:
        add(work, sharing.from_link(asked))
    except InputError as error:
        go(work, sharing.PREFIX)  # which names no lesson, so that none is taken for this one
        work.said.append(str(error))
    return None
