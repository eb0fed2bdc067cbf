"""What went wrong in a run, each point with a button that tries its remedy."""

from collections.abc import Sequence

import streamlit as st

from vipcore.result import Result
from vipview.app import adapter, session, store
from vipview.app.tune import pins
from vipview.app.widgets import literal
from vipview.scenes import diagnoses_of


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
    found = store.FACTS.get(
        ("diagnosis", store.run_key(result), store.run_key(survey)),
        lambda: [
            (each, pins.Pin.of(*each.remedied(result)))
            for each in diagnoses_of(result, survey.solutions)
        ],
    )
    for place, (diagnosis, remedy) in enumerate(found):
        words, action = st.columns([3, 1], vertical_alignment="center")
        words.markdown(
            f":orange[:material/stethoscope:] **{literal(prefix + diagnosis.title)}.** "
            f"{literal(diagnosis.evidence)}"
        )
        if outcomes := [text for pin, text in tried if pin.same_run(remedy)]:
            action.markdown(outcomes[0])
            continue
        is_pressed = action.button(
            literal(f"Try {diagnosis.remedy}"),
            key=f"{key}.remedy.{place}",
            width="stretch",
            on_click=session.later,
            args=(pins.compare, pins.Pin.of(result.problem, result.settings), remedy),
        )
        if is_pressed and not on_tune:
            adapter.switch_page("tune")
