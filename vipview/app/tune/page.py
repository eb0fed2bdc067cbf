"""Lays the page out. Only the part that is chosen computes anything."""

import streamlit as st

from vipcore.errors import InputError
from vipview.app import editor, jobs
from vipview.app.choices import solver_picker
from vipview.app.filing import filing_buttons
from vipview.app.tune import basins, diagram, pinned, pins, sweep
from vipview.app.widgets import bound

_PARTS = {
    pins.PART: pinned.show,
    "Sweep": sweep.show,
    "Basins": basins.show,
    "Solution diagram": diagram.show,
}


def show() -> None:
    problem = editor.current_problem()
    solver_picker(problem)
    filing_buttons(problem)
    if problem is None:
        return
    saved = pins.choices().get("part")
    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        part = bound(
            st.segmented_control,
            "Show",
            saved if saved in list(_PARTS) else pins.PART,
            _turn_to,
            key="tune.part",
            options=list(_PARTS),
            required=True,
            label_visibility="collapsed",
        )
    with st.container(key=f"tune-{list(_PARTS).index(part)}"):
        try:
            _PARTS[part](problem, bar)
        except InputError as error:
            editor.show_error(error)


def _turn_to(part: str) -> None:
    pins.choices()["part"] = part
    jobs.forget(sweep.SLOT)
    if _PARTS[part] is sweep.show:
        sweep.ask(sweep.OPENED)
