"""What went wrong in a run, each point with a button that pins its remedy beside it."""

from collections.abc import Sequence

import streamlit as st

from vipcore.analysis.diagnosis import Diagnosis
from vipcore.result import Result
from vipview.app import adapter, fields, jobs, live, session, store
from vipview.app.tune import pins
from vipview.app.widgets import literal
from vipview.scenes import diagnoses_of


def found(result: Result, survey: Result, key: str) -> list[Diagnosis]:
    """Remedies are run before they are offered, so this may wait. In a drag there are none."""
    if live.is_hurried():
        return []
    name = ("diagnosis", store.run_key(result), store.run_key(survey))

    def work(job: jobs.Job) -> list[Diagnosis]:
        return store.FACTS.get(
            name,
            lambda: diagnoses_of(result, survey.solutions, job.should_stop),
            lambda _: not job.should_stop(),
        )

    return jobs.run(f"{key}.diagnosis", name, work, "Trying remedies")


def show(
    result: Result,
    survey: Result,
    key: str,
    *,
    on_tune: bool = False,
    prefix: str = "",
    tried: Sequence[tuple[pins.Pin, str]] = (),
) -> None:
    """Draws nothing if there is nothing to say. A button pins both runs and opens them on Tune.

    A remedy that is among the `tried` runs has that run's Markdown in place of its button.
    """
    for place, diagnosis in enumerate(found(result, survey, key)):
        own, remedy = pins.Pin.of(result.problem, result.settings), diagnosis.remedied(result)
        words, action = st.columns([3, 1], vertical_alignment="center")
        words.markdown(
            f":orange[:material/stethoscope:] **{literal(prefix + diagnosis.title)}.** "
            + literal(diagnosis.evidence)
        )
        if outcomes := [text for pin, text in tried if pin.same_run(pins.Pin.of(*remedy))]:
            action.markdown(outcomes[0])
            continue
        with action:
            label, name = f"Try {diagnosis.remedy}", f"{key}.remedy.{place}"
            is_pressed = fields.pressed(label, key=name, width="stretch", is_single=True)
            st.caption(literal(diagnosis.gain))
        if is_pressed:
            session.edit(pins.compare, own, pins.Pin.of(*remedy))
            if on_tune:
                st.rerun()
            adapter.switch_page("tune")
