"""The kinds of edit, and the one function that applies an edit of any kind.

An edit is JSON: its `kind`, and the arguments of the function that is registered for that kind.
"""

import inspect
import json
import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar, get_origin

from vipcore.errors import InputError
from vipview.editing import links, watching
from vipview.editing.draft import Draft
from vipview.editing.work import Work
from vipview.stage import MODE_LABELS

Edit = Mapping[str, Any]
Change = Callable[[Work], object]
Kind = TypeVar("Kind", bound=Callable[..., None])

# From this start the first run that a visitor sees ends on a wall. One that ended where F = 0
# would teach that a variational inequality is root-finding.
_FIRST_EXAMPLE, _FIRST_SOLVER, _FIRST_START = "waves", "rjn", "1.6, -1.4"
_MOST_KEPT = 2_000_000  # characters, which must fit the browser's storage beside the history

_kinds: dict[str, Callable[..., None]] = {}
_sequels: list[Change] = []


def kind(name: str) -> Callable[[Kind], Kind]:
    """Registers `function(work, **arguments)`, which changes the work or raises InputError.

    It must depend on nothing but its arguments and the work, since the page may have moved on.
    The arguments come from the browser, and are checked against their annotations.
    """

    def register(function: Kind) -> Kind:
        if {"kind", "number", "field"} & inspect.signature(function).parameters.keys():
            raise TypeError("The stream itself sets an edit's kind, number and field.")
        _kinds[name] = function
        return function

    return register


def after_each(sequel: Change) -> Change:
    """Registers a function that completes every edit, so that no drawing of a page needs to."""
    _sequels.append(sequel)
    return sequel


def edit(name: str, /, **arguments: Any) -> Edit:
    """An edit for a field to send. A field adds what it holds as the argument `value`."""
    return {"kind": name, **arguments}


def change_of(sent: Edit) -> Change:
    """What an edit from the browser does."""

    def change(work: Work) -> None:
        function = _kinds.get(str(sent.get("kind")))
        wanted = list(inspect.signature(function).parameters.values())[1:] if function else []
        arguments = {each.name: sent.get(each.name, each.default) for each in wanted}
        if function is None or not all(_fits(arguments[each.name], each) for each in wanted):
            raise InputError("A change was not understood, and is left out.")
        function(work, **arguments)

    return change


def _fits(value: object, parameter: inspect.Parameter) -> bool:
    wanted = get_origin(parameter.annotation) or parameter.annotation
    is_plain = wanted in (str, int, bool, list, dict)
    return value is not parameter.empty and (not is_plain or isinstance(value, wanted))


def apply(work: Work, change: Change) -> None:
    """Takes the work to its next state. A change that is refused leaves a message instead."""
    before, work.draft = work.draft, _for_changing(work.draft)
    work.number += 1
    try:
        change(work)
        for sequel in _sequels:
            sequel(work)
    except Exception as error:  # even a fault of the app's must not hold up the edits behind it
        work.draft = before
        work.said.append(_message(error))
    work.history.note(work.draft)


def tried(work: Work, change: Change) -> Draft:
    """The draft as it would be if the hand let go now. The work stays as it is."""
    before, said = work.draft, work.said
    work.draft, work.said = _for_changing(before), []
    try:
        change(work)
        return work.draft
    except Exception:  # the release meets it again, and says so
        return before
    finally:
        work.draft, work.said = before, said


def _message(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    logging.getLogger(__name__).exception("An edit failed.")
    return "That change failed through a fault of the app, and is left out."


def _for_changing(draft: Draft) -> Draft:
    """A copy, since a page may be drawing the original. The pages' widgets hold on to `pages`."""
    return replace(replace(draft, pages={}).copy(), pages=draft.pages)


@kind("undo")
def _undo(work: Work) -> None:
    work.draft = work.history.undo(work.draft)


@kind("redo")
def _redo(work: Work) -> None:
    work.draft = work.history.redo(work.draft)


@kind("keep")
def keep(work: Work, name: str, value: Any) -> None:
    """Sets a kept value, which may be any JSON."""
    kept = work.kept | {name: value}
    if len(json.dumps(kept)) > _MOST_KEPT:
        raise InputError("The forms of this tab hold too much text. Empty one of them first.")
    work.kept = kept


@kind("address")
def open_address(work: Work, query: dict[str, Any], entry: str = "") -> None:
    """Opens a link, or returns to what was left at an entry of the browser's history."""
    if entry and entry == work.entry:
        return
    work.asked = asked = {key: str(value) for key, value in query.items()}
    step, mode = asked.get("step", ""), asked.get("mode", "")
    is_step = step.isascii() and step.isdigit() and len(step) < 9
    work.open(
        work.left[entry].draft() if entry in work.left else _draft_in(asked),
        int(step) if is_step else None,
        mode if mode in MODE_LABELS else "auto",
        entry,
        is_whole=True,
    )


def supplied_starts(example: str) -> set[str]:
    """The starts that an example opens with."""
    first = {_FIRST_START} if example == _FIRST_EXAMPLE else set()
    return {Draft.of_example(example).text["start"], *first}


def _draft_in(query: dict[str, str]) -> Draft:
    if links.TOO_LARGE in query:
        raise InputError("That problem was too large for a link. Open its file instead.", "link")
    if "s" in query:
        return links.decode(query)
    if "example" in query:
        return Draft.of_example(query["example"])
    first = Draft.of_example(_FIRST_EXAMPLE)
    first.text["start"] = _FIRST_START
    watching.pick(first, _FIRST_SOLVER)
    return first
