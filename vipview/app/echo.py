"""The problem as it was understood, typeset."""

from dataclasses import replace

import streamlit as st

from vipcore import typeset
from vipcore.problem import Problem
from vipview.app import live, store

_ROOM = r"\vphantom{\bigg|}"  # keeps the fractions of neighbouring lines apart
_PAIRING = (
    "⟂ pairs a component of F with its variable. At a solution inside S the component is 0. It "
    "may be positive where the variable is at its lower bound, and negative at its upper bound."
)


def show(problem: Problem) -> None:
    """The inequality, F with its pairing, S and the givens. What they expand to is a click away."""
    place = live.depending_on(store.key_of(replace(problem.spec, start=())))
    if place is None:
        return
    with place, st.container(key="echo", gap=None):
        with st.container(key="echo-f"):
            lines = [typeset.statement(problem), *typeset.components(problem)]
            st.markdown(_lines(lines), help=_PAIRING if problem.set.kind == "box" else None)
        for items in filter(None, (typeset.conditions(problem), typeset.givens(problem))):
            st.markdown(",&emsp;".join(f"${item}$" for item in items))
    if problem.model.is_compact:
        _written_out(problem)


def _lines(formulas: list[str]) -> str:
    return "  \n".join(f"${formula}$" for formula in formulas)


def _written_out(problem: Problem) -> None:
    popover = st.popover("Written out", type="tertiary", key="written-out", on_change="rerun")
    if popover.open:  # fifty long rows are slow to typeset, so they wait until they are wanted
        with popover, st.container(key="echo-written"):
            st.caption("Each component of F stands with its variable.")
            for heading, formulas in typeset.written_out(problem).items():
                formulas = [_ROOM * ("frac" in formula) + formula for formula in formulas]
                st.markdown(f"**{heading}**  \n{_lines(formulas)}")
