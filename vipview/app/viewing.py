"""Choosing how to look at a problem of more than two variables."""

import streamlit as st

from vipcore.errors import InputError
from vipcore.problem import Problem
from vipcore.spec import read_numbers
from vipview.app import session
from vipview.app.widgets import literal, stored
from vipview.stage import View, modes
from vipview.stage.view import dimension

_LABELS = {"flat": "Slice", "space": "In space", "parallel": "Parallel coordinates"}


def view_picker(problem: Problem, *, only_flat: bool = False) -> View:
    """The view that all pages share, with its controls where there is a choice.

    Flat or surface is switched in the browser, so here it only follows a link.
    """
    choices = session.draft().page("view")
    flat = "surface" if session.opening().mode == "surface" else "flat"
    kinds = [
        mode for mode in modes(problem) if mode in _LABELS and (mode == "flat" or not only_flat)
    ]
    is_sliced = dimension(problem) > 2
    if len(kinds) == 1 and not is_sliced:
        return View(flat)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = "flat"
        if len(kinds) > 1:
            labels = _LABELS | ({} if is_sliced else {"flat": "Plane"})
            kind = stored(
                st.segmented_control,
                "View",
                choices,
                "kind",
                "flat",
                key="view.kind",
                options=kinds,
                format_func=labels.get,
                required=True,
            )
        if kind != "flat" or not is_sliced:
            return View(flat if kind == "flat" else kind)
        names = list(problem.variables)
        across = stored(
            st.selectbox,
            "Across",
            choices,
            "across",
            names[0],
            key="view.across",
            options=names,
            width=120,
        )
        others = [name for name in names if name != across]
        up = stored(
            st.selectbox, "Up", choices, "up", others[0], key="view.up", options=others, width=120
        )
        typed = stored(
            st.text_input,
            "Slice through",
            choices,
            "through",
            "",
            key="view.through",
            placeholder="a solution, or type a point",
        )
    return View(flat, (names.index(across), names.index(up)), _point(typed, problem))


def _point(typed: str, problem: Problem) -> tuple[float, ...] | None:
    try:
        point = read_numbers(typed, "Slice through")
        if point and len(point) != problem.n:
            raise InputError(f"Give {problem.n} numbers, one for each variable.", "Slice through")
    except InputError as error:
        st.warning(literal(str(error)))
        return None
    return point or None
