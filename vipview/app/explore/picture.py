"""The player on the Explore page, with the known solutions laid over the run."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vipcore.errors import InputError
from vipcore.result import Result
from vipcore.settings import choose
from vipview import player
from vipview.app import dragging, editor, feedback, fields, live, session, store
from vipview.app.explore import details, verdict
from vipview.app.lessons import writing
from vipview.app.viewing import view_picker
from vipview.app.widgets import literal, stored
from vipview.editing import edits
from vipview.editing.work import Opening, Work
from vipview.scenes import scene_inside, scene_of
from vipview.scenes.known import with_known
from vipview.stage import Panel, View, modes

_KEY = "explore.player"
_LONG_RUN = 20  # frames


def show(
    result: Result,
    survey: Result,
    header: DeltaGenerator,
    aside: DeltaGenerator,
    stage: DeltaGenerator,
    below: DeltaGenerator,
) -> list[Panel]:
    choices, run = session.draft().page("explore"), store.run_key(result)
    problem, own = result.problem, _own_mode(result)
    row = below.container(horizontal=True, vertical_alignment="center", gap="medium")
    # A landscape shows all of a small problem, so its other views can wait below.
    with header if own or problem.n > 2 or modes(problem)[0] != "flat" else row:
        view = dragging.steady(view_picker(problem, own=own))
    with row:
        overlay = stored(
            st.toggle, "Show the known solutions", choices, "known", True, key="explore.known"
        )
        other = _comparison(result)
    inside = _inside(result)
    if inside is not None:
        panels = [
            store.panel_of((run, "inside", inside), lambda: scene_inside(result, inside), view)
        ]
    else:
        known = survey if overlay else None
        panels = [_own_panel(result, known, view), *([_panel(other, known, view)] if other else [])]
    opening = session.opening()
    opening.run = opening.run or run
    frame = opening.step if opening.run == run else 0 if inside is not None else None
    session.memory()["explore.last"] = panels
    has_start = result.solver.uses_start and inside is None
    handles, can_draw = dragging.problem_handles(result.problem, has_start)
    writing.offer_runs(view, *filter(None, [result, other]))
    with stage:
        event = _play(
            panels,
            frame=frame,
            clickable=has_start,
            handles=handles if inside is None else (),
            can_draw_wall=can_draw and inside is None,
            autoplay=_autoplay(panels[0]),
            editable=inside is None,
            has_answer=inside is None,
            ending=verdict.ending(result, survey),
            files=details.FILES,
        )
    if inside is not None:
        with aside:
            fields.button(
                "Back to the whole run", edits.edit("whole run", frame=inside), icon="arrow_back"
            )
    if event and event.kind == "click" and event.point:
        digits = (
            f"{x:.4g}" if abs(x) < 10 * w else repr(x)
            for x, w in zip(event.point, result.problem.widths, strict=True)
        )
        session.edit(editor.write, session.work(), "start", ", ".join(digits))
        st.rerun()
    if event and event.kind == "inside" and event.panel == 0:
        choices["inside"] = [result.evaluations, len(result.steps), event.frame]
        session.work().opening = Opening(0, event.mode)
        st.rerun()
    return panels


def note_last_picture() -> None:
    if "explore.last" in session.memory():
        st.caption("The picture is still that of the last run.")


def show_last() -> None:
    if panels := session.memory().get("explore.last"):
        _play(panels, stale=True)


def _own_mode(result: Result) -> str:
    """The mode of the solver's own drawing, if its scene has one for a problem of this kind."""
    problem = result.problem
    kind = result.solver.name, problem.n, problem.is_affine, problem.set.kind, len(result.steps) > 1
    bounds = np.isfinite([problem.set.lower, problem.set.upper]).tobytes(), problem.set.lower.any()
    return store.FACTS.get(
        ("own mode", *kind, *bounds), lambda: getattr(scene_of(result).drawing, "mode", "")
    )


def _autoplay(panel: Panel) -> str:
    """Changes when a long run follows the choice of another solver or example.

    The last frame of a short run shows its whole path. That of a long one hides how it worked.
    """
    draft = session.draft()
    chosen = draft.solver, draft.example
    before, plays = session.memory().get("explore.autoplay", (chosen, 0))
    plays += chosen != before and panel.frames >= _LONG_RUN and not live.held()
    session.memory()["explore.autoplay"] = chosen, plays
    return str(plays or "")


def _play(panels: Sequence[Panel], **settings: Any) -> player.Event | None:
    return player.show(
        panels,
        key=_KEY,
        height="window",
        keep_in_url=True,
        clock="evaluations" if len(panels) > 1 else "frames",
        live=bool(live.held()),
        **settings,
    )


def _own_panel(result: Result, survey: Result | None, view: View) -> Panel:
    """The visitor's run, over the ghost of the one before."""
    return store.panel_of(
        (store.run_key(result), survey and store.run_key(survey), feedback.key(result)),
        lambda: feedback.decorated(with_known(scene_of(result), result, survey), result),
        view,
    )


def _panel(result: Result, survey: Result | None, view: View) -> Panel:
    key = (store.run_key(result), survey and store.run_key(survey))
    return store.panel_of(key, lambda: with_known(scene_of(result), result, survey), view)


def _comparison(result: Result) -> Result | None:
    """The run of the solver that this one asks to be seen beside, if the viewer wants it."""
    other, draft = dict(result.solver.compare_with), session.draft()
    name = str(other.get("solver", ""))
    if not name or not stored(
        st.toggle, f"Beside {name}", draft.page("explore"), "beside", False, key="explore.beside"
    ):
        return None
    try:
        return store.result_of(
            result.problem, choose(result.problem, other | draft.options.get(name, {})), "beside"
        )
    except InputError as error:
        st.caption(literal(str(error)))
        return None


def _inside(result: Result) -> int | None:
    """The frame whose own scene is open. It closes when the run changes."""
    choices = session.draft().page("explore")
    match choices.get("inside"):
        case [result.evaluations, int(steps), int(frame)] if steps == len(result.steps):
            frames = scene_of(result).frames
            if 0 <= frame < len(frames) and frames[frame].inside:
                return frame
    choices.pop("inside", None)
    return None


@edits.kind("whole run")
def _leave(work: Work, frame: int) -> None:
    work.draft.page("explore").pop("inside", None)
    work.opening = Opening(frame, work.opening.mode)
