"""Choosing how to look at a problem: which view, and of more than two variables, which slice."""

from typing import Any

import streamlit as st

from vipcore.errors import InputError
from vipcore.problem import Problem
from vipcore.spec import read_numbers
from vipview.app import session
from vipview.app.widgets import literal, stored
from vipview.stage import MODE_LABELS, View, modes
from vipview.stage.view import LANDSCAPES, dimension, is_too_large

_SLICES = ("The plane that shows most", "Along two variables")


def view_picker(problem: Problem, *, only_flat: bool = False, own: str = "") -> View:
    """The view that all pages share, with a row of controls where there is a choice.

    A problem opens on its own picture if it has one, and a solid in three variables in space.
    Flat or surface is switched in the browser, so here it only follows a link.

    Args:
        problem: The problem on the screen.
        only_flat: The page can show only a plane, so the choice is that of the slice.
        own: The mode of the solver's own drawing, if it has one. The run opens on that.
    """
    choices, opened = session.draft().page("view"), session.opening().mode
    flat = "surface" if opened == "surface" else "flat"
    is_sliced, kinds = dimension(problem) > 2, ["flat"] if only_flat else _kinds(problem, own)
    if len(kinds) == 1 and not is_sliced:
        return View(flat)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="views"):
        kind = "flat"
        if len(kinds) > 1:
            labels = MODE_LABELS | {"parallel": "Parallel axes"}
            labels["flat"] = "Slice" if is_sliced else "Landscape"
            for mode in labels.keys() & kinds:
                labels[mode] += " (slow)" * is_too_large(problem, mode)
            linked = "flat" if opened == "surface" else opened
            kind = stored(
                st.segmented_control,
                "View",
                choices,
                "kind",
                linked if linked in kinds else kinds[0],
                key=f"view.kind.{kinds[0]}",  # or the last run's view would pass for a choice
                options=kinds,
                format_func=lambda mode: labels.get(mode, mode.capitalize()),
                required=True,
                label_visibility="collapsed",
            )
        if kind != "flat" or not is_sliced:
            return View(flat if kind == "flat" else "auto" if kind == own else kind)
        with st.popover("Which slice"):
            axes, typed = _slice_fields(list(problem.variables), choices)
    return View(flat, axes, _point(typed, problem))


def _kinds(problem: Problem, own: str) -> list[str]:
    suited = [mode for mode in modes(problem) if mode != "surface"]
    if "space" in suited and problem.n == 3 and suited[0] in LANDSCAPES:
        suited.insert(0, "space")
    return list(dict.fromkeys(filter(None, [own, *suited])))


def _slice_fields(names: list[str], choices: dict[str, Any]) -> tuple[tuple[int, ...], str]:
    """The two variables that span the slice, if any, and a point of it as it was typed."""

    def axis(label: str, options: list[str]) -> str:
        name = label.lower()
        return stored(
            st.selectbox, label, choices, name, options[0], key=f"view.{name}", options=options
        )

    # An older link names its variables without saying that it wants them.
    usual = _SLICES[any(choices.get(name) for name in ("across", "up", "through"))]
    settings: dict[str, Any] = {"options": _SLICES, "label_visibility": "collapsed"}
    settings |= {"required": True, "key": "view.slice"}
    if stored(st.segmented_control, "Slice", choices, "slice", usual, **settings) == _SLICES[0]:
        return (), ""
    across = axis("Across", names)
    up = axis("Up", [name for name in names if name != across])
    typed = stored(
        st.text_input,
        "Slice through",
        choices,
        "through",
        "",
        key="view.through",
        placeholder="a solution, or type a point",
    )
    return (names.index(across), names.index(up)), typed


def _point(typed: str, problem: Problem) -> tuple[float, ...] | None:
    try:
        point = read_numbers(typed, "Slice through")
        if point and len(point) != problem.n:
            raise InputError(f"Give {problem.n} numbers, one for each variable.", "Slice through")
    except InputError as error:
        st.warning(literal(str(error)))
        return None
    return point or None
