"""Turns drags on a picture into changes of the draft, before the page is drawn again."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import streamlit as st

from vipcore.analysis.geometry import snapped
from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.problem import Problem
from vipview.app import editor, live, session, store
from vipview.editing.draft import LABELS, Draft
from vipview.editing.rewriting import Rewriter, Text, start_text
from vipview.editing.walls import Fence
from vipview.player.handles import NEW_WALL, Drag, Handle
from vipview.stage import View

_SHORTENINGS = 8  # halvings of a corner's move, in search of the farthest that keeps S convex


@dataclass
class _Reshaping:
    """A drag of a wall or a corner. Each of its moves starts from the text as the drag found it."""

    gesture: int
    text: dict[str, str]
    rewriter: Rewriter


def follower(apply: Callable[[Drag], None], problem: Problem | None) -> Callable[[Drag], None]:
    """The player's `on_drag`: applies each move, and has the page do less until the release.

    Args:
        apply: Changes the draft, or the page's own choices, for one move.
        problem: The problem in the picture, or None if there is none.
    """

    def follow(drag: Drag) -> None:
        if problem and len(drag.point) == problem.n:
            apply(drag)
        if not drag.held:
            live.release()
            st.rerun(scope="app")
        st.session_state["dragging.extent"] = drag.extent
        live.hold_handle(drag.name)

    return follow


def steady(view: View) -> View:
    """The view, with the axes held still while a handle is."""
    held = live.held()
    if held and held.is_handle:
        return replace(view, extent=st.session_state["dragging.extent"])
    return view


def probe_point(problem: Problem, drag: Drag, landmarks: Array) -> Array:
    """A probe that is pulled out of S slides along the boundary, where the normal cone is."""
    inside = problem.set.project(drag.point[None])[0]
    is_usable = problem.set.kind != "moving" and np.isfinite(inside).all()
    return snapped(problem, inside if is_usable else drag.point, landmarks)


def problem_handles(problem: Problem, with_start: bool) -> tuple[list[Handle], bool]:
    """The handles of the start, the walls and the corners, and whether a wall can be drawn."""
    spec = problem.spec
    written = spec.constraints, spec.define, spec.parameters, problem.variables
    key = "fence", store.key_of(*written, np.array(problem.window).tolist())
    handles, is_plane = store.FACTS.get(key, lambda: _wall_handles(Fence(problem)))
    start = [Handle("start", "start", "The start", problem.start)] * with_start
    return [*start, *handles], is_plane


def _wall_handles(fence: Fence) -> tuple[list[Handle], bool]:
    walls = [
        Handle(f"wall {i}", "wall", f"The wall {wall.label}", edge)
        for i, (wall, edge) in enumerate(zip(fence.walls, fence.edges, strict=True))
        if edge is not None
    ]
    corners = [
        Handle(
            f"corner {i}",
            "corner",
            "The corner of " + " and ".join(fence.walls[k].label for k in corner.walls),
            corner.at,
        )
        for i, corner in enumerate(fence.corners)
    ]
    return [*walls, *corners], fence.is_plane


def move_in_problem(drag: Drag) -> None:
    """Writes a drag of the start, a wall or a corner into the draft's text."""
    draft, problem = session.draft(), editor.edited().problem
    if problem is None:
        return
    if drag.name == "start":
        draft.text["start"] = start_text(problem, drag.point)
        return
    reshaping: _Reshaping | None = st.session_state.get("dragging.reshaping")
    if reshaping is None or reshaping.gesture != drag.gesture:
        typed = {name: draft.text[name] for name in ("constraints", "parameters")}
        reshaping = _Reshaping(drag.gesture, dict(draft.text), Rewriter(problem, typed))
        st.session_state["dragging.reshaping"] = reshaping
    changed = _reshaped(reshaping.rewriter, drag)
    if changed is None:
        return
    text = reshaping.text | dict(changed)
    if draft.example and text["constraints"] != reshaping.text["constraints"]:
        # The example's name and description no longer fit.
        original = Draft.of_example(draft.example).text
        text |= {name: "" for name in LABELS if text[name] == original[name]}
    if _is_plane_figure(replace(draft, text=text)):
        draft.text.update(text)


def _reshaped(rewriter: Rewriter, drag: Drag) -> Text | None:
    fence, move = rewriter.fence, drag.point - drag.grabbed
    kind, _, number = drag.name.partition(" ")
    index = int(number) if number.isdecimal() and len(number) < 4 else len(fence.walls) ** 2
    if drag.name == NEW_WALL and fence.is_plane:
        return rewriter.with_wall_drawn(drag.grabbed, drag.point)
    if kind == "wall" and index < len(fence.walls):
        return rewriter.with_wall_moved(index, move)
    if kind != "corner" or index >= len(fence.corners):
        return None
    if text := rewriter.with_corner_moved(index, move):
        return text
    share = 0.0
    for halving in range(1, _SHORTENINGS):
        if farther := rewriter.with_corner_moved(index, (share + 0.5**halving) * move):
            text, share = farther, share + 0.5**halving
    return text


def _is_plane_figure(draft: Draft) -> bool:
    """Whether the text still gives a set with an interior. A move that does not is ignored."""
    spec = draft.spec()
    for tried in (spec, replace(spec, start=(), window={})):  # those two may be left over
        try:
            return store.problem_of(tried).set.hull[1].shape == (2, 2)
        except InputError:
            continue
    return False
