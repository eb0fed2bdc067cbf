"""Pinned runs and the sidebar's own, on one clock of evaluations."""

from dataclasses import dataclass, replace
from string import ascii_uppercase
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vipcore import wording
from vipcore.errors import InputError
from vipcore.options import as_typed
from vipcore.problem import Problem
from vipcore.result import Result
from vipview import player
from vipview.app import diagnosis, jobs, session, store
from vipview.app.tune import pins, runs
from vipview.app.viewing import view_picker
from vipview.app.widgets import literal, stored
from vipview.charts.runs import convergence
from vipview.scenes import scene_of
from vipview.scenes.known import with_known
from vipview.scenes.overlay import overlay_scene
from vipview.stage import Panel, View

_LAYOUTS = ["Overlaid", "Side by side"]
_ABSENT = "–"


@dataclass
class _Entry:
    letter: str
    pin: pins.Pin
    place: int | None  # among the pins; None for the sidebar's run
    result: Result | None = None
    fault: str = ""
    label: str = ""


def show(problem: Problem, aside: DeltaGenerator, stage: DeltaGenerator) -> None:
    """Draws the runs' cards and player, and beneath them what tells the runs apart."""
    progress, cards = aside.container(), aside.container(horizontal=True, key="tune-cards")
    below = st.container()
    with progress:
        entries = _entries(problem)
        survey = store.survey_of(problem)
    ran = [(entry, entry.result) for entry in entries if entry.result]
    results = [result for _, result in ran]
    differences = _differences(results)
    for column, (entry, result) in enumerate(ran):
        entry.label = _label(entry.letter, result, {k: v[column] for k, v in differences.items()})
    labels = [entry.label for entry, _ in ran]
    with cards:
        for entry in entries:
            _card(entry, survey, is_alone=len(entries) == 1)
    if not results:
        return
    with aside, st.container(horizontal=True, vertical_alignment="center"):
        is_overlaid = len(results) > 1 and _layout(results) == _LAYOUTS[0]
        view = view_picker(problem)
    with below:
        tried = [(e.pin, f"Tried as {e.letter}: {runs.outcome(r, survey)}") for e, r in ran]
        for entry, result in ran:
            key, prefix = f"tune.{entry.letter}", f"Run {entry.letter}. " * (len(entries) > 1)
            diagnosis.show(result, survey, key, on_tune=True, prefix=prefix, tried=tried)
        _curves_and_settings(results, labels, differences)
    with stage:
        panels = _panels(results, labels, survey, view, is_overlaid)
        player.show(panels, key="tune.player", height="window", clock="evaluations")


def _entries(problem: Problem) -> list[_Entry]:
    pinned = pins.read()
    wanted: list[tuple[pins.Pin, int | None]] = [(pin, i) for i, pin in enumerate(pinned)]
    try:
        own = pins.Pin.of(problem, session.draft().settings(problem))
        if len(pinned) < pins.MOST and not any(map(own.same_run, pinned)):
            wanted.append((own, None))
    except InputError as error:
        if not pinned:
            raise
        st.warning(literal(f"The run in the sidebar is left out. {error}"))
    entries = [_Entry(letter, *pair) for letter, pair in zip(ascii_uppercase, wanted, strict=False)]
    for entry in entries:
        try:
            entry.result = store.result_of(*entry.pin.on(problem), f"tune.run.{entry.letter}")
        except InputError as error:
            entry.fault = str(error)
    return entries


def _card(entry: _Entry, survey: Result, is_alone: bool) -> None:
    key, result = f"tune.{entry.letter}", entry.result
    with st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key=f"{key}.card"
    ):
        name = f"**{literal(entry.label or entry.letter)}**"
        name += " (in the sidebar)" * (entry.place is None)
        state = runs.outcome(result, survey) if result else f":red[{literal(entry.fault)}]"
        if is_alone:
            state += ". Pin a run, then change the solver, merit function or an option to compare."
        st.markdown(f"{name}  \n{state}", width="stretch")
        if result and not store.is_whole(result):
            st.button(
                "Again",
                key=f"{key}.again",
                on_click=jobs.forget,
                args=(f"tune.run.{entry.letter}",),
            )
        if entry.place is None:
            if result:
                runs.pin_button(result, "tune.pin")
            return
        st.button(
            "Use",
            key=f"{key}.use",
            help="Puts these settings in the sidebar.",
            disabled=result is None,
            on_click=session.later,
            args=(pins.take_up, entry.pin),
        )
        st.button(
            "Unpin", key=f"{key}.unpin", on_click=session.later, args=(pins.remove, entry.place)
        )


def _layout(results: list[Result]) -> str:
    # Paths compare well in one picture, while populations and boxes need one each.
    usual = _LAYOUTS[0 if all(result.solver.uses_start for result in results) else 1]
    return stored(
        st.segmented_control,
        "Layout",
        pins.choices(),
        "layout",
        usual,
        key="tune.layout",
        options=_LAYOUTS,
        required=True,
        label_visibility="collapsed",
    )


def _panels(
    results: list[Result], labels: list[str], survey: Result, view: View, is_overlaid: bool
) -> list[Panel]:
    keys, known = [store.run_key(result) for result in results], store.run_key(survey)
    if is_overlaid:
        key = ("overlay", *keys, *labels, known)
        return [store.panel_of(key, lambda: overlay_scene(results, labels, survey), view)]
    # Slices through one point show the same plane.
    found = [solution.x for result in results for solution in result.solutions]
    through = view.through or tuple(found[0] if found else results[0].problem.start)

    def panel(result: Result, key: str, label: str) -> Panel:
        return store.panel_of(
            (key, known, label),
            lambda: replace(with_known(scene_of(result), result, survey), title=label),
            replace(view, through=through),
        )

    return [panel(*each) for each in zip(results, keys, labels, strict=True)]


def _curves_and_settings(
    results: list[Result], labels: list[str], differences: dict[str, list[str]]
) -> None:
    curves, table = st.columns([3, 2])
    with curves:
        player.chart(convergence(results, labels), key="tune.curves", height=340)
    with table, st.container(key="tune-differences"):
        if differences:
            rows = [["Settings that differ", *(label[0] for label in labels)]]
            rows += [["-"] * len(rows[0])]
            rows += [[literal(cell) for cell in (k, *v)] for k, v in differences.items()]
            st.markdown("\n".join(f"| {' | '.join(row)} |" for row in rows))


def _settings(result: Result) -> dict[str, Any]:
    """Everything that had a say in a run."""
    solver, settings = result.solver, result.settings
    values: dict[str, Any] = {"solver": solver.name}
    if solver.uses_start:
        values["start"] = wording.point(result.problem.start, 6)
    values |= solver.option_values()
    values["merit"] = settings.merit
    values |= {n: v for n, v in settings.merit_options.option_values().items() if n not in values}
    return values | {"seed": settings.seed}


def _differences(results: list[Result]) -> dict[str, list[str]]:
    """By name, each run's value. An option that only some solvers have counts if it was set."""
    tables, rows = [_settings(result) for result in results], {}
    were_set = {name for result in results for name in result.settings.as_table()}
    for name in dict.fromkeys(name for table in tables for name in table):
        texts = [_cell(t[name]) if name in t else _ABSENT for t in tables]
        if len(set(texts)) > 1 and (name in were_set or name == "start"):
            rows[name] = texts
    return rows


def _cell(value: Any) -> str:
    """On one line, and a rule without its comments."""
    lines = (line.partition("#")[0].strip() for line in as_typed(value).splitlines())
    return "; ".join(filter(None, lines)) or "auto"


def _label(letter: str, result: Result, own: dict[str, str]) -> str:
    """The solver, and the first few settings that tell this run from the others."""
    declared, chosen = result.solver.own_options(), result.settings.as_table()
    if own.get("solver"):  # beside another solver, its defaults are not what sets it apart
        own = {name: text for name, text in own.items() if name in chosen and name != "merit"}
    words = {name: each.words[:1].lower() + each.words[1:] for name, each in declared.items()}
    parts = [
        f"{words.get(name) or name} = {text if len(text) < 24 else text[:22] + '…'}"
        for name, text in own.items()
        if name != "solver" and text != _ABSENT
    ]
    return ", ".join([f"{letter}: {result.solver.name}", *parts[:2]])
