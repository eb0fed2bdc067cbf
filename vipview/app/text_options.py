"""The sidebar's fields for options that are text, such as a typed rule, and a solver's presets."""

from collections.abc import Mapping
from typing import Any

from vipcore.errors import InputError
from vipcore.merits import MERIT_OPTIONS, TypedMerit
from vipcore.options import Option, as_typed
from vipcore.solvers import solver_class
from vipcore.solvers.base import Solver
from vipview.app import fields, session
from vipview.editing import edits
from vipview.editing.draft import as_unicode
from vipview.editing.edits import edit
from vipview.editing.work import Work


def declared_with(solver: type[Solver], options: Mapping[str, Any]) -> Mapping[str, Option]:
    """The solver's options. While a text has a fault, those that it would bring are left out."""
    try:
        return solver.declared_with(options)
    except InputError:
        return solver.declared()


def show(solver: type[Solver]) -> None:
    options = session.draft().solver_options
    texts = {
        name: as_typed(options.get(name, option.default))
        for name, option in solver.declared().items()
        if option.kind == "text"
    }
    if presets := solver.presets():
        alike = [label for label, preset in presets.items() if texts.items() <= preset.items()]
        fields.choice(
            "Begin from",
            {label: label for label in presets},
            alike[0] if alike else None,
            edit("preset", solver=solver.name),
            key="preset",
            placeholder="Begin from a published rule",
            is_unlabelled=True,
        )
    for name, text in texts.items():
        option, sends = solver.declared()[name], edit("text option", solver=solver.name, name=name)
        fields.text(option.words, text, sends, key=f"option.{name}", help=option.help)


@edits.kind("preset")
def _take(work: Work, solver: str, value: str) -> None:
    method = solver_class(solver)
    if preset := method.presets().get(value):
        options = work.draft.options.get(method.name, {})
        kept = ("merit", *TypedMerit.declared()) if options.get("merit") == "typed" else ("merit",)
        merit = {key: options[key] for key in kept if key in options}
        work.draft.options[method.name] = {**merit, **preset}


@edits.kind("text option")
def _write(work: Work, solver: str, name: str, value: str) -> None:
    """A slider's value goes when its number leaves the text, or when the text gives it one."""
    method = solver_class(solver)
    options = work.draft.options.setdefault(method.name, {})
    if options.get(name) == value:
        return
    options[name] = as_unicode(value)
    try:
        numbers = method.declared_with(options)
    except InputError:
        return
    for key in options.keys() - {
        "merit",
        *MERIT_OPTIONS.keys() - numbers.keys(),
        *method.declared(),
    }:
        if key not in numbers:
            del options[key]
        elif "".join(numbers[key].auto.split()) in "".join(value.split()):
            slid = as_typed(options.pop(key))
            work.said.append(f"The text now sets {key}. Its slider stood at {slid}.")
