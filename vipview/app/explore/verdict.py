"""What the run found: one sentence, the solutions, and what the visitor should know beside them."""

from collections.abc import Sequence

import streamlit as st

from vipcore.result import Result, Stop
from vipcore.wording import point
from vipview.answer import answer_html, count_sentence
from vipview.app import jobs, live, store

_BOXES: dict[str, tuple[live.Colour, str]] = {
    "solved": ("success", "check_circle"),
    "no_solution": ("info", "block"),
    "not_found": ("warning", "help"),
}
_MOST_NOTICES = 4


def show(result: Result, survey: Result, notices: Sequence[str]) -> None:
    """How the text was read may change the answer, so that stands out from the other `notices`."""
    sentence, answer = store.FACTS.get(
        ("answer", store.run_key(result), store.run_key(survey)),
        lambda: (count_sentence(result, survey), answer_html(result)),
    )
    kind, icon = _BOXES[result.status]
    with st.container(key="verdict", gap=None):
        live.alert("verdict", kind, _why_it_ended(result), sentence, icon)
        live.html("answer", answer)
    if readings := result.problem.notices:
        live.alert("readings", "warning", " ".join(readings), icon="visibility")
    if others := [notice for notice in (*notices, *result.notices) if notice not in readings]:
        live.caption("notices", " ".join(others[:_MOST_NOTICES]))
    if not store.is_whole(result):
        st.button("Run again", on_click=jobs.forget, args=("explore",))


def _why_it_ended(result: Result) -> str:
    """Said only if the run found nothing or was cut short. Otherwise its last step says it."""
    if not result.solutions:
        return result.message.partition(". ")[2]
    return result.outcome.sentence * (result.outcome.stop in (Stop.CANCELLED, Stop.TIME))


def ending(result: Result, survey: Result) -> str:
    """Why the run stopped, or where, if the verdict has said why."""
    if _why_it_ended(result):
        has_path = result.steps and result.solver.uses_start
        return f"Its last point is {point(result.steps[-1].x)}." if has_path else ""
    has_tolerance = any(name.startswith(("tolerance", "eps")) for name in result.solver.declared())
    is_met = has_tolerance and result.outcome.stop is Stop.CONVERGED
    is_counted_apart = survey.complete and not result.complete
    return (
        result.outcome.sentence
        + " That met its tolerance, so it stopped." * is_met
        + " The total above comes from a separate proof." * is_counted_apart
    )
