"""What went wrong in a run, each point with a button that tries its remedy."""

import streamlit as st

from vipcore.analysis.diagnosis import Diagnosis, diagnose
from vipcore.result import Result
from vipview.app import store
from vipview.app.tune import pins
from vipview.app.widgets import literal


def show(
    result: Result, survey: Result, key: str, *, on_tune: bool = False, prefix: str = ""
) -> None:
    """Draws nothing if there is nothing to say. A button pins both runs and opens them on Tune."""
    found = store.FACTS.get(
        ("diagnosis", store.run_key(result), store.run_key(survey)),
        lambda: diagnose(result, survey.solutions),
    )
    for place, diagnosis in enumerate(found):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                f":orange[:material/stethoscope:] **{literal(prefix + diagnosis.title)}.** "
                f"{literal(diagnosis.evidence)}",
                width="stretch",
            )
            is_pressed = st.button(
                literal(f"Try {diagnosis.remedy}"),
                key=f"{key}.remedy.{place}",
                help="Runs it, and shows both runs on the Tune page.",
                on_click=_try,
                args=(result, diagnosis),
            )
        if is_pressed and not on_tune:
            st.switch_page("pages/tune.py")


def _try(result: Result, diagnosis: Diagnosis) -> None:
    pins.compare(result, *diagnosis.remedied(result))
