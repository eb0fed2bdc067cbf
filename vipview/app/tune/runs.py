"""One run as every part of the page shows it."""

import streamlit as st

from vipcore import wording
from vipcore.analysis.facts import match
from vipcore.result import Result
from vipview.app import diagnosis, fields, store
from vipview.app.tune import pins
from vipview.app.widgets import literal
from vipview.editing.edits import edit


def outcome(result: Result, survey: Result) -> str:
    """Markdown: what a run found of the known solutions, and at what cost."""
    hits = match(result.problem, survey.solutions, result.solutions)
    headline = result.message.partition(". ")[0].partition(",")[0].rstrip(".")
    basis = ", proved" if survey.complete else " known"
    known = f" ({sum(hits)} of {len(hits)}{basis})" if len(hits) > 1 and result.solutions else ""
    cost = wording.count(result.evaluations, "evaluation")
    cut = "" if store.is_whole(result) else ", cut short"
    colour = "orange" if result.status == "not_found" else "green"
    return f":{colour}[**{literal(headline)}**]{known}, {cost}{cut}"


def pin_button(result: Result, key: str) -> None:
    """A button that pins the run, unless it is pinned."""
    pin = pins.Pin.of(result.problem, result.settings)
    is_pinned = any(map(pin.same_run, pins.read()))
    fields.button(
        "Pinned" if is_pinned else "Pin this run",
        edit("pin", pin=pin.as_data()),
        icon="push_pin",
        key=key,
        is_disabled=is_pinned,
        is_single=True,
        help=f"Keeps it under {pins.PART}, where up to {pins.MOST} play together.",
    )


def footer(result: Result, survey: Result, key: str) -> None:
    """What goes under a replayed run."""
    sentence = result.outcome.sentence
    if len(result.solutions) == 1:
        sentence += f" It found {wording.point(result.solutions[0].x, 4, 4)}."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{outcome(result, survey)}. {literal(sentence)}", width="stretch")
        pin_button(result, f"{key}.pin")
    diagnosis.show(result, survey, key, on_tune=True)
