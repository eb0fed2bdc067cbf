"""Reruns a table of the thesis row by row, and shows it filling in."""

from functools import partial

import streamlit as st

from vipcore.errors import InputError
from vipcore.experiments.tables import Rerun, Row, Table, rerun, thesis_tables
from vipcore.wording import count
from vipview.app import jobs, session, store
from vipview.app.widgets import literal, stored
from vipview.gallery.comparison import table_html

Reruns = dict[str, Rerun | str]

_SLOT = "gallery.tables"
_RUNS = [1, 5, 20]
_ROWS = store.Shelf(200)


class _Stopped(Exception):
    pass


def show() -> None:
    tables, choices = thesis_tables(), session.draft().page("gallery")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = stored(
            st.segmented_control,
            "Table of Majig (2009)",
            choices,
            "table",
            next(iter(tables)),
            key="gallery.table",
            options=list(tables),
            required=True,
        )
        runs = stored(
            st.segmented_control,
            "Runs a row",
            choices,
            "runs",
            _RUNS[0],
            key="gallery.runs",
            options=_RUNS,
            required=True,
            help="With seeds 0, 1, 2 and so on. The figures are averaged.",
        )
        key, table = (number, runs), tables[number]
        if st.button("Rerun this table", type="primary", icon=":material/play_arrow:"):
            jobs.forget(_SLOT)
            session.memory()["gallery.asked"] = key
    notes = f"The printed figures: {table.note} Ours come from {count(runs, 'run')} a row."
    st.markdown(f"**{literal(table.title)}.** {literal(notes)}")

    def draw(reruns: Reruns) -> None:
        st.html(table_html(table, reruns))

    if session.memory().get("gallery.asked") != key:
        jobs.forget(_SLOT)
        session.memory().pop("gallery.asked", None)
        draw({})
        return
    draw(jobs.run(_SLOT, key, partial(rerun_rows, table, runs), f"Table {number}", draw))


def rerun_rows(table: Table, runs: int, job: jobs.Job) -> Reruns:
    """Each row that can be run, or why it has no figures. `job.partial` holds those so far."""
    rows = [row for row in table.rows if row.example]
    done: Reruns = {}
    for index, row in enumerate(rows):
        job.share, job.note, job.partial = index / len(rows), literal(row.name), dict(done)
        try:
            key = (table.number, row.name, runs)
            done[row.name] = _ROWS.get(key, partial(_whole_rerun, row, runs, job))
        except InputError as error:
            done[row.name] = str(error)
        except _Stopped:
            return done | {row.name: "stopped"}
    return done


def _whole_rerun(row: Row, runs: int, job: jobs.Job) -> Rerun:
    """A stopped run is abandoned, since its figures would pass for those of a whole one."""

    def watch(_: object) -> bool:
        if job.should_stop():
            raise _Stopped
        return False

    return rerun(row, range(runs), watch)
