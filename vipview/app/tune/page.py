"""Lays the page out. Only the part that is chosen computes anything."""

import streamlit as st

from vipcore.errors import InputError
from vipview.app import editor, jobs, layout
from vipview.app.choices import solver_picker
from vipview.app.filing import filing_buttons
from vipview.app.tune import basins, diagram, pinned, pins, step_size, sweep
from vipview.app.widgets import bound

# These parts are a player with words beside it. The diagram is a chart under a row of controls.
_PLAYED = {
    pins.PART: pinned.show,
    step_size.PART: step_size.show,
    sweep.PART: sweep.show,
    "Basins": basins.show,
}
_PARTS = [*_PLAYED, "Solution diagram"]


def show() -> None:
    """Draws the Tune page."""
    switch = layout.header_row()
    aside, stage = layout.aside_and_stage()
    edited, saved = editor.problem_editor(), pins.choices().get("part")
    with aside, st.container():
        if saved != sweep.PART or edited.error:  # a sweep's chart stands in the problem's place
            editor.show_echo(edited)
    solver_picker()
    filing_buttons()
    if (problem := edited.problem) is None:
        return
    with switch:
        part = bound(
            st.segmented_control,
            "Show",
            saved if saved in _PARTS else pins.PART,
            _turn_to,
            key="tune.part",
            options=_PARTS,
            required=True,
            label_visibility="collapsed",
        )
    with st.container(key=f"tune-{_PARTS.index(part)}"):
        try:
            if part in _PLAYED:
                _PLAYED[part](
                    problem, aside, stage.container(key=f"tune-stage-{_PARTS.index(part)}")
                )
            else:
                diagram.show(problem, aside.container(horizontal=True))
        except InputError as error:
            editor.show_error(error)


def _turn_to(part: str) -> None:
    pins.choices()["part"] = part
    jobs.forget(sweep.SLOT)
    if part == sweep.PART:
        sweep.ask(sweep.OPENED)
