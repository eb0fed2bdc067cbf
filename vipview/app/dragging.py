"""Turns drags on a picture into changes of the draft, before the page is drawn again."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vipcore.analysis.geometry import snapped
from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.problem import Problem
from vipview.app import adapter, editor, fields, live, session, store
from vipview.editing import edits
from vipview.editing.constants import with_q
from vipview.editing.draft import LABELS, Draft
from vipview.editing.rewriting import Rewriter, Text, start_text
from vipview.editing.walls import Fence, round_step, rounded
from vipview.editing.work import Work
from vipview.player.component import Printer
from vipview.player.handles import NEW_WALL, Drag, Handle
from vipview.stage import View
from vipview.views import cones

Mover = Callable[[Work, Problem, Drag], None]

_SHORTENINGS = 8  # halvings of a corner's move, in search of the farthest that keeps S convex
_Q_STEPS = 100  # across the picture, at most
_movers: dict[str, Mover] = {}


@dataclass
class _Reshaping:
    """A drag of a wall or a corner. Each of its moves starts from the text as the drag found it."""

    gesture: int
    found: dict[str, str]
    rewriter: Rewriter
    last: dict[str, str]  # of the latest move that left S an interior


class PlayerHost:
    """Puts what the viewer does to a page's players into the stream of edits."""

    @property
    def notes(self) -> dict[str, Any]:
        """Where the players remember what the browser holds."""
        return session.memory().setdefault("player", {})

    def takes(self, key: str, data: dict[str, Any], on_drag: Callable[[Drag], None] | None) -> bool:
        """Stamps a player's data, and says whether it goes by the route instead of the page."""
        session.memory().setdefault("followers", {})[key] = on_drag
        now = adapter.drawing()
        data["stamp"] = now and now.stamp | {"key": key}
        if now and now.preview:
            now.preview.pictures[key] = data
        return adapter.is_preview()

    def event(self, key: str, printer: Printer) -> Any:
        """A click on this player, when its turn has come."""
        press = fields.press_of(key)
        if press and isinstance(sent := press.get("value"), dict) and sent.get("kind") == "figure":
            fields.answer_with_file(press, lambda: printer(sent))
            return None
        return press.get("value") if press and adapter.visitor().answer(press) else None


def handle(*names: str) -> Callable[[Mover], Mover]:
    """Registers the function that writes a drag into the draft, by the first word of its name."""

    def register(mover: Mover) -> Mover:
        _movers.update(dict.fromkeys(names, mover))
        return mover

    return register


@edits.kind("drag")
def _drag(work: Work, key: str, value: dict[str, Any]) -> None:
    drag, problem = Drag.read(value), editor.edited().problem
    mover = drag and _movers.get(drag.name.partition(" ")[0])
    if drag and mover and problem:
        mover(work, problem, drag)
    elif drag and not mover and (follow := session.memory().get("followers", {}).get(key)):
        follow(drag)
    else:
        raise InputError("The picture changed under that drag, so it is left out.")


def follower(apply: Callable[[Drag], None], problem: Problem) -> Callable[[Drag], None]:
    """The player's `on_drag`, for a handle that changes only the page's own choices."""
    return lambda drag: apply(drag) if len(drag.point) == problem.n else None


def steady(view: View) -> View:
    """The view, with the axes held still while a handle is."""
    drag = Drag.read(held.move) if (held := live.held()) else None
    if drag and drag.on_drawing:
        return replace(view, rectangle=drag.extent)
    return replace(view, extent=drag.extent, span=drag.span) if drag else view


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


@handle("start")
def _move_start(work: Work, problem: Problem, drag: Drag) -> None:
    if len(drag.point) == problem.n:
        work.draft.text["start"] = start_text(problem, drag.point)


@handle("q")
def _move_q(work: Work, problem: Problem, drag: Drag) -> None:
    if not cones.suits(problem) or len(drag.point) != problem.n:
        return
    step = round_step((drag.extent[1][0] - drag.extent[0][0]) / _Q_STEPS)
    text, is_written_out = with_q(
        work.draft, problem, np.array([rounded(u, step) for u in drag.point])
    )
    work.draft.text.update(text)
    if is_written_out:
        work.said.append(
            "F is now written in numbers, to hold that q. Undo brings the formula back."
        )


@handle("wall", "corner", NEW_WALL.partition(" ")[0])
def _reshape(work: Work, problem: Problem, drag: Drag) -> None:
    draft = work.draft
    reshaping: _Reshaping | None = session.memory().get("reshaping")
    if reshaping is None or (reshaping.gesture, reshaping.found) != (drag.gesture, draft.text):
        typed = {name: draft.text[name] for name in ("constraints", "parameters")}
        found = dict(draft.text)
        reshaping = _Reshaping(drag.gesture, found, Rewriter(problem, typed), found)
        session.memory()["reshaping"] = reshaping
    changed = _reshaped(reshaping.rewriter, drag) if len(drag.point) == problem.n else None
    text = reshaping.found | dict(changed or reshaping.last)
    if draft.example and text["constraints"] != reshaping.found["constraints"]:
        # The example's name and description no longer fit.
        original = Draft.of_example(draft.example).text
        text |= {name: "" for name in LABELS if text[name] == original[name]}
    if _is_plane_figure(replace(draft, text=text)):
        reshaping.last = text
    draft.text.update(reshaping.last)
    if lost := reshaping.rewriter.parameters_lost(draft.text):
        work.said.append(
            f"No value of {' or '.join(lost)} gives that wall and leaves the rest alone, so it is "
            "now written in numbers. Undo brings the formula back."
        )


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
