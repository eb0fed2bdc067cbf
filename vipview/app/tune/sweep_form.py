"""Choosing what to sweep. The options and their values come from the declarations."""

from typing import Any

import streamlit as st

from vipcore.analysis.diagnosis import suspicions
from vipcore.errors import InputError
from vipcore.experiments.sweeps import suggested_values
from vipcore.merits import MERITS
from vipcore.options import Option, as_typed
from vipcore.result import Result
from vipcore.settings import Settings
from vipcore.verification.verify import Solution
from vipview.app.tune import pins
from vipview.app.widgets import literal, stored
from vipview.editing.watching import can_run
from vipview.scenes.methods import method_of

MOST_VALUES, MOST_SEEDS = 12, 30
_NONE = "none"


def sweepable(settings: Settings) -> dict[str, Option]:
    """The solver's options, and the merit function with its own where the solver uses one."""
    options = dict(settings.solver.own_options())
    if settings.solver.uses_merit:
        options |= settings.merit_options.own_options()
        options["merit"] = Option(None, "merit", "", "choice", choices=tuple(MERITS))
    return {
        name: option
        for name, option in options.items()
        if option.kind not in ("matrix", "text") and name != "max_seconds"
    }


def axis_title(name: str, option: Option) -> str:
    """The option in words, with the name that files and Python know it by."""
    return f"{option.words} ({name})" if option.words else name


def read(current: Result, known: list[Solution]) -> tuple[dict[str, list[Any]], int]:
    """Draws the fields, and gives the values of each swept option and the count of seeds."""
    settings, options = current.settings, sweepable(current.settings)
    saved = _table(pins.choices(), f"sweep.{settings.solver.name}")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        likeliest = _likeliest(current, known, options)
        first = _option("Option", saved, "first", likeliest, options, label_visibility="collapsed")
        details = st.popover("Values and seeds")
    with details:
        texts = {first: _values_field(first, options[first], current, saved)}
        others = {name: option for name, option in options.items() if name != first}
        if (second := _option("Second option", saved, "second", _NONE, others)) != _NONE:
            texts[second] = _values_field(second, options[second], current, saved)
        seeds = stored(
            st.number_input,
            "Seeds",
            saved,
            "seeds",
            1 if settings.solver.uses_start else 5,
            key="tune.seeds",
            min_value=1,
            max_value=MOST_SEEDS,
        )
    return {name: _values(name, options[name], text) for name, text in texts.items()}, seeds


def _table(parent: dict[str, Any], name: str) -> dict[str, Any]:
    if not isinstance(parent.get(name), dict):
        parent[name] = {}
    return parent[name]


def _likeliest(current: Result, known: list[Solution], options: dict[str, Option]) -> str:
    """The option that a diagnosis blames, or one that has a slider, or the first number."""
    faults = suspicions(current, method_of(current).diagnoses, known)
    blamed = [name for remedies in faults for name in remedies[0].keywords]
    numbers = [name for name, option in options.items() if option.kind in ("number", "integer")]
    telling = [name for name in numbers if options[name].slider]
    changed = sorted(current.solver.changed(), key=lambda name: name not in telling)
    changed = [name for name in changed if not name.startswith("max_")]
    return next(n for n in (*blamed, *changed, *telling, *numbers) if n in numbers)


def _option(
    label: str,
    saved: dict[str, Any],
    name: str,
    default: str,
    options: dict[str, Option],
    **settings: Any,
) -> str:
    return stored(
        st.selectbox,
        label,
        saved,
        name,
        default,
        key=f"tune.{name}",
        options=[_NONE] * (default == _NONE) + list(options),
        format_func=lambda key: axis_title(key, options[key]) if key in options else key,
        **settings,
    )


def _usual_values(name: str, option: Option, run: Result) -> list[Any]:
    """Values around the present one, without those that clash with the other options."""
    settings = run.settings
    present = settings.merit_options.option_values() | settings.solver.option_values()
    current = present.get(name)
    if current is None and (in_force := settings.solver.in_force(run.problem).get(name)):
        current = float(f"{in_force:.2g}")
    values = suggested_values(option, current)
    solver, table = settings.solver.name, settings.as_table()
    return [each for each in values if can_run(run.problem, solver, table | {name: each})] or values


def _values_field(name: str, option: Option, run: Result, saved: dict[str, Any]) -> str:
    usual = ", ".join(map(as_typed, _usual_values(name, option, run)))
    typed = stored(
        st.text_input,
        literal(f"Values of {name}"),
        _table(saved, "values"),
        name,
        usual,
        key=f"tune.values.{name}",
        placeholder=usual,
        help=literal(f"{option.help} Range: {option.range_text()}."),
    )
    return typed if typed.strip(" ,;") else usual


def _values(name: str, option: Option, text: str) -> list[Any]:
    words = text.replace(",", " ").replace(";", " ").split()
    if not 1 <= len(words) <= MOST_VALUES:
        raise InputError(f"Give from 1 to {MOST_VALUES} values.", f"option {name}")
    values = list(dict.fromkeys(option.read(word, name) for word in words))
    is_numeric = option.kind in ("number", "integer") and None not in values
    return sorted(values) if is_numeric else values
