"""Pinned runs and the sidebar's own, on one clock of evaluations."""

from dataclasses import dataclass, replace
from string import ascii_uppercase

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vipcore.errors import InputError
from vipcore.problem import Problem
from vipcore.result import Result
from vipview import player
from vipview.app import diagnosis, fields, jobs, live, session, store
from vipview.app.lessons import writing
from vipview.app.tune import pins, runs
from vipview.app.viewing import view_picker
from vipview.app.widgets import literal, stored
from vipview.charts.runs import CLOCKS, USUAL_SLOPES, convergence
from vipview.editing.edits import edit
from vipview.player.bundle import MAX_PANELS
from vipview.scenes import scene_of
from vipview.scenes.known import with_known
from vipview.scenes.naming import differences, names_of
from vipview.scenes.overlay import overlay_scene
from vipview.stage import Panel, View

_LAYOUTS = ["Overlaid", "Side by side"]
_AXES = ["Semi-log", "Log-log"]


@dataclass
class _Entry:
    letter: str
    pin: pins.Pin
    is_pinned: bool  # or else it is the sidebar's run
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
    for (entry, _), name in zip(ran, names_of(results), strict=True):
        entry.label = f"{entry.letter}: {name}"
    labels = [entry.label for entry, _ in ran]
    with cards:
        for entry in entries:
            _card(entry, survey, is_alone=len(entries) == 1)
    if not results:
        return
    with aside, st.container(horizontal=True, vertical_alignment="center"):
        is_overlaid = len(results) > 1 and _layout(results) == _LAYOUTS[0]
        view = view_picker(problem)
        if not is_overlaid and len(results) > MAX_PANELS:
            st.caption(f"These are the last {MAX_PANELS}. Overlaid shows all.")
    with stage:
        shown = slice(None if is_overlaid else -MAX_PANELS, None)
        panels = _panels(results[shown], labels[shown], survey, view, is_overlaid)
        player.show(panels, key="tune.player", height="window", clock="evaluations")
    if live.is_hurried():
        return
    writing.offer_runs(view, *results)
    with below:
        advice = st.container()
        _curves_and_settings(results, labels)
    with advice:
        tried = [(e.pin, f"Tried as {e.letter}: {runs.outcome(r, survey)}") for e, r in ran]
        for entry, result in ran:
            key, prefix = f"tune.{entry.letter}", f"Run {entry.letter}. " * (len(entries) > 1)
            diagnosis.show(result, survey, key, on_tune=True, prefix=prefix, tried=tried)


def _entries(problem: Problem) -> list[_Entry]:
    pinned = pins.read()
    entries = [_Entry(ascii_uppercase[i], pin, True) for i, pin in enumerate(pinned)]
    for entry in entries:
        _run(entry, problem)
    try:
        own = pins.Pin.of(problem, session.draft().settings(problem))
    except InputError as error:
        if not pinned:
            raise
        st.warning(literal(f"The run in the sidebar is left out. {error}"))
        return entries
    as_run = [pins.Pin.of(e.result.problem, e.result.settings) for e in entries if e.result]
    if not any(map(own.same_run, [*pinned, *as_run])):
        entries.append(_Entry(ascii_uppercase[len(entries)], own, False))
        _run(entries[-1], problem)
    return entries


def _run(entry: _Entry, problem: Problem) -> None:
    try:
        entry.result = store.result_of(*entry.pin.on(problem), f"tune.run.{entry.letter}")
    except InputError as error:
        entry.fault = str(error)


def _card(entry: _Entry, survey: Result, is_alone: bool) -> None:
    key, result = f"tune.{entry.letter}", entry.result
    with st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key=f"{key}.card"
    ):
        name = f"**{literal(entry.label or entry.letter)}**"
        name += " (in the sidebar)" * (not entry.is_pinned)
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
        if not entry.is_pinned:
            if result:
                runs.pin_button(result, "tune.pin")
            return
        pin, hint = entry.pin.as_data(), "Puts these settings in the sidebar."
        with fields.group(f"{key}.buttons", "row", width="content"):
            fields.button("Use", edit("use pin", pin=pin), help=hint, is_disabled=result is None)
            fields.button("Unpin", edit("unpin", pin=pin), is_single=True)


def _layout(results: list[Result]) -> str:
    # Paths compare well in one picture, while populations and boxes need one each.
    is_crowded = len(results) > MAX_PANELS
    are_paths = all(result.solver.uses_start for result in results)
    return _switch("Layout", _LAYOUTS, _LAYOUTS[0 if are_paths or is_crowded else 1])


def _switch(label: str, options: list[str], usual: str) -> str:
    return stored(
        st.segmented_control,
        label,
        pins.choices(),
        label.lower(),
        usual,
        key=f"tune.{label.lower()}",
        options=options,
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


def _curves_and_settings(results: list[Result], labels: list[str]) -> None:
    curves, table = st.columns([3, 2]) if len(results) < 4 else (st.container(), st.container())
    with curves:
        with st.container(horizontal=True):
            clocks = [name.capitalize() for name in CLOCKS]
            against = _switch("Clock", clocks, clocks[0]).lower()
            slopes = USUAL_SLOPES if _switch("Axes", _AXES, _AXES[0]) == _AXES[1] else ()
        figure = convergence(results, labels, against, slopes=slopes)
        player.chart(figure, key="tune.curves", height=360)
    with table, st.container(key="tune-differences"):
        if differing := differences(results):
            rows = [["Settings that differ", *(label[0] for label in labels)]]
            rows += [["-"] * len(rows[0])]
            rows += [[literal(cell) for cell in (k, *v)] for k, v in differing.items()]
            st.markdown("\n".join(f"| {' | '.join(row)} |" for row in rows))
