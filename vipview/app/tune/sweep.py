"""A sweep of one or two options over seeds, and the replay of any run in it."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vipcore import wording
from vipcore.experiments.sweeps import Index, Sweep, fill, plan
from vipcore.options import as_typed
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.solvers import solver_class
from vipcore.spec import Spec
from vipview import player
from vipview.app import fields, jobs, live, session, store
from vipview.app.lessons import writing
from vipview.app.tune import pins, runs, sweep_form
from vipview.app.viewing import view_picker
from vipview.app.widgets import bound, literal, stored
from vipview.charts import sweeps as charts
from vipview.editing import edits
from vipview.editing.edits import edit
from vipview.editing.work import Work
from vipview.scenes import scene_of
from vipview.scenes.known import with_known
from vipview.spreadsheet import csv_text

PART, SLOT = "Sweep", "tune.sweep"
# Seconds.
_ONE_RUN = 30.0
OPENED, _PRESSED = 60.0, 600.0  # on turning to this part, and for each press of its button
_FEW_RUNS = 1000  # at most, in a sweep that starts unasked
_LIGHT, _UNASKED = 5.0, 15.0  # a sweep expected to be light starts by itself, for this long
_REDRAW = 1.0
_HEIGHT = 340


@dataclass
class _Work:
    """The visitor's sweep. It outlives its jobs, so that a stopped one can go on."""

    key: str
    sweep: Sweep
    origin: Result  # the sidebar's run when it was planned
    seconds: float  # that the next job may take
    attempt: int = 0


def ask(seconds: float) -> None:
    """Notes that the visitor pressed something to get a sweep, which a link cannot do."""
    session.memory()["tune.asked"] = seconds


def show(problem: Problem, aside: DeltaGenerator, stage: DeltaGenerator) -> None:
    """Draws the form and the chart in `aside`, and the replay of one run on `stage`."""
    top, form, bar, status, plot, heading = (aside.container() for _ in range(6))
    with top:
        current = store.result_of(*_own(problem).on(problem), "tune.current")
        survey = store.survey_of(problem)
    with form:
        work = _work(current, survey)
    options, sweep = sweep_form.sweepable(work.origin.settings), work.sweep
    titles = [sweep_form.axis_title(name, options[name]) for name in sweep.options]
    with bar:
        measure = _measure(work.origin, survey)
    with status:
        if work.seconds and sweep.remaining():
            _run(work, titles, measure)
        _status(sweep, current)
    chosen = _chosen(sweep)
    with plot:
        figure = charts.sweep_figure(sweep, measure, titles, chosen and chosen[:-1])
        click = player.chart(figure, key="tune.chart", height=_HEIGHT)
        st.caption(charts.sweep_caption(sweep, measure))
    if click and (cell := charts.clicked_cell(sweep, click.index)):
        pins.choices()["cell"] = [*cell, _first_done(sweep, cell)]
        st.rerun()
    if chosen:
        _replay(sweep, chosen, current, survey, heading, stage)
    if not live.is_hurried():
        _table(sweep)


def _own(problem: Problem) -> pins.Pin:
    return pins.Pin.of(problem, session.draft().settings(problem))


def _work(current: Result, survey: Result) -> _Work:
    work: _Work | None = session.memory().get("tune.work")
    # The form suggests values around the sidebar's. A swept option that is set there, as by
    # adopting a cell, must not move them, or the finished sweep would be lost.
    origin, swept = current, work.sweep.options if work else {}
    if work and _apart_from(swept, current) == _apart_from(swept, work.origin):
        origin = work.origin
    values, seeds = sweep_form.read(origin, survey.solutions)
    fixed = _apart_from(values, current)[1]
    first = fixed.pop("seed")
    fixed["max_seconds"] = min(current.solver.max_seconds, _ONE_RUN)
    key = store.key_of(current.problem, values, seeds, first, fixed)
    if work is None or work.key != key:
        jobs.forget(SLOT)
        sweep = plan(current.problem, values, range(first, first + seeds), fixed)
        count = sweep.solutions.size
        is_light = count <= _FEW_RUNS and current.seconds * count <= _LIGHT
        work = session.memory()["tune.work"] = _Work(key, sweep, origin, _UNASKED * is_light)
    if asked := session.memory().pop("tune.asked", 0):
        work.seconds, work.attempt = asked, work.attempt + 1
    return work


def _apart_from(swept: Mapping[str, Any], run: Result) -> tuple[Spec, dict[str, Any]]:
    table = run.settings.as_table()
    return run.problem.spec, {name: table[name] for name in table if name not in swept}


@edits.kind("adopt")
def _adopt(work: Work, solver: str, values: dict[str, Any]) -> None:
    """Puts a cell's values in the sidebar."""
    work.draft.adopt({**values, "solver": solver_class(solver).name})
    for name in (name for name, value in values.items() if value is None):
        work.draft.solver_options.pop(name, None)


def _table(sweep: Sweep) -> None:
    if not (rows := sweep.rows()):
        return
    cells = [["auto" if value is None else value for value in row.values()] for row in rows]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{wording.count(len(rows), 'run')}**", width="stretch")
        fields.download(
            "Table as CSV", "sweep.csv", lambda: csv_text(list(rows[0]), cells), icon="download"
        )
    brief = dict.fromkeys(("residual", "seconds"), st.column_config.NumberColumn(format="%.3g"))
    st.dataframe(rows, hide_index=True, column_config=brief, placeholder="auto")


def _measure(current: Result, survey: Result) -> str:
    finds_many = len(survey.solutions) > 1 and len(current.solutions) > 1
    return stored(
        st.segmented_control,
        "Measure",
        pins.choices(),
        "measure",
        charts.FOUND if finds_many else charts.COST,
        key="tune.measure",
        options=charts.MEASURES,
        required=True,
        label_visibility="collapsed",
    )


def _run(work: _Work, titles: list[str], measure: str) -> None:
    sweep, drawings = work.sweep, count()

    def compute(job: jobs.Job) -> None:
        deadline, drawn_at = job.began + work.seconds, time.monotonic()
        total = sweep.solutions.size - len(sweep.refused) * len(sweep.seeds)
        job.partial = 0
        for _ in fill(sweep, None, lambda: job.should_stop() or time.monotonic() > deadline):
            done = int(np.isfinite(sweep.solutions).sum())
            job.share, job.note = done / total, f"{done:,} of {total:,} runs."
            if time.monotonic() - drawn_at > _REDRAW:
                job.partial, drawn_at = done, time.monotonic()

    def preview(_: int) -> None:
        figure = charts.sweep_figure(sweep, measure, titles)
        player.chart(figure, key=f"tune.preview.{next(drawings)}", height=_HEIGHT)

    jobs.run(SLOT, (work.key, work.attempt), compute, "Sweeping", preview)
    work.seconds = 0


def _status(sweep: Sweep, current: Result) -> None:
    done = int(np.isfinite(sweep.solutions).sum())
    if left := len(sweep.remaining()):
        with st.container(horizontal=True, vertical_alignment="center"):
            label = "Go on" if done else "Run the sweep"
            st.button(label, type="primary", on_click=ask, args=(_PRESSED,))
            st.caption(
                f"{done:,} of {wording.count(done + left, 'run')} done. The run in the sidebar "
                f"took {wording.number(current.seconds, 2)} s."
            )
    if sweep.refused:
        reason = next(iter(sweep.refused.values()))
        st.caption(literal(f"{wording.count(len(sweep.refused), 'cell')} left blank. {reason}"))
    if late := int(sweep.timed_out.sum()):
        st.caption(f"{wording.count(late, 'run')} ran out of time, so a replay may differ.")


def _first_done(sweep: Sweep, cell: Index) -> int:
    return int(np.isfinite(sweep.solutions[cell]).argmax())


def _chosen(sweep: Sweep) -> Index | None:
    """The finished run that was clicked, or else the first of those that did best."""
    index, shape = pins.choices().get("cell"), sweep.solutions.shape
    if isinstance(index, list) and len(index) == len(shape):
        fits = all(type(i) is int and 0 <= i < size for i, size in zip(index, shape, strict=True))
        if fits and np.isfinite(sweep.solutions[tuple(index)]):
            return tuple(index)
    done = [tuple(i) for i in np.argwhere(np.isfinite(sweep.solutions)).tolist()]
    return min(done, key=lambda i: (-sweep.solutions[i], sweep.evaluations[i]), default=None)


def _replay(
    sweep: Sweep,
    index: Index,
    current: Result,
    survey: Result,
    heading: DeltaGenerator,
    stage: DeltaGenerator,
) -> None:
    cell, keywords = index[:-1], sweep.keywords(index)

    def describe(i: int) -> str:
        found = wording.count(int(sweep.solutions[(*cell, i)]), "solution")
        return f"seed {sweep.seeds[i]}: {found}"

    with heading:
        with st.container(horizontal=True, vertical_alignment="center", key="tune-replay"):
            where = (f"{name} = {as_typed(keywords[name]) or 'auto'}" for name in sweep.options)
            st.markdown(f"**Replay of {literal(', '.join(where))}**", width="stretch")
            done = np.flatnonzero(np.isfinite(sweep.solutions[cell])).tolist()
            labels = {describe(i): i for i in done}
            if len(labels) > 1:
                bound(
                    st.selectbox,
                    "Seed to replay",
                    describe(index[-1]),
                    lambda label: pins.choices().update(cell=[*cell, labels[label]]),
                    key="tune.replay.seed",
                    options=list(labels),
                    label_visibility="collapsed",
                    width=165,
                )
        with st.container():
            result = store.result_of(sweep.problem, sweep.settings(index), "tune.replay")
        with st.container(horizontal=True, vertical_alignment="center", key="tune-outcome"):
            st.markdown(runs.outcome(result, survey), width="stretch")
            values = {name: keywords[name] for name in sweep.options}
            tables = [run.settings.as_table() for run in (result, current)]
            is_adopted = all(tables[0].get(name) == tables[1].get(name) for name in values)
            fields.button(
                "Adopted" if is_adopted else "Adopt",
                edit("adopt", solver=result.solver.name, values=values),
                key="tune.adopt",
                help="Puts this cell's values in the sidebar.",
                is_disabled=is_adopted,
            )
        view = view_picker(sweep.problem)
    with stage:
        key = (store.run_key(result), store.run_key(survey))
        panel = store.panel_of(key, lambda: with_known(scene_of(result), result, survey), view)
        player.show(panel, key="tune.replay.player", height="window")
    writing.offer_runs(view, result)
    runs.footer(result, survey, "tune.replay")
