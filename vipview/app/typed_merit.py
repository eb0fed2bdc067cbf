"""The fields of the typed merit function. Landscapes and every solver share one formula."""

from collections.abc import Mapping
from typing import Any

from vipcore.merits import TypedMerit
from vipview.app import fields
from vipview.editing import edits
from vipview.editing.draft import Draft, as_unicode
from vipview.editing.edits import edit
from vipview.editing.work import Work

_FORMULA, _ON_SET = (TypedMerit.declared()[name] for name in ("theta", "only_on_set"))


def latest(draft: Draft) -> dict[str, Any]:
    """The options as they were last typed on any page."""
    stores = (draft.solver_options, draft.page("landscapes"), *draft.options.values())
    holder = next(filter(_has_formula, stores), {})
    return {
        "theta": holder.get("theta", _FORMULA.default),
        "only_on_set": holder.get("only_on_set") is True,
    }


def show(draft: Draft) -> None:
    """The shipped formulas, the formula itself, and where it is meant to be valid."""
    own, presets = latest(draft), TypedMerit.presets()
    alike = next((label for label, text in presets.items() if text == own["theta"]), None)
    fields.choice(
        "Begin from a formula",
        {label: label for label in presets},
        alike,
        edit("shipped merit"),
        placeholder="Begin from a published formula",
        is_unlabelled=True,
    )
    fields.text(_FORMULA.words, own["theta"], edit("merit formula"), help=_FORMULA.help)
    fields.checkbox(_ON_SET.words, own["only_on_set"], edit("merit on S"), help=_ON_SET.help)


def _has_formula(options: Mapping[str, Any]) -> bool:
    return isinstance(options.get("theta"), str)  # a typed rule may have a number of that name


def _set(draft: Draft, **changed: Any) -> None:
    own = latest(draft) | changed
    draft.page("landscapes").update(own)
    for options in draft.options.values():
        if _has_formula(options) or options.get("merit") == TypedMerit.name:
            options.update(own)


@edits.kind("merit formula")
def _write(work: Work, value: str) -> None:
    _set(work.draft, theta=as_unicode(value))


@edits.kind("shipped merit")
def _take(work: Work, value: str) -> None:
    if text := TypedMerit.presets().get(value):
        _set(work.draft, theta=text, only_on_set=False)


@edits.kind("merit on S")
def _restrict(work: Work, value: bool) -> None:
    _set(work.draft, only_on_set=value)
