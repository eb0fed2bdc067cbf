"""The live pictures of a step. A whole class shares their runs and panels."""

from dataclasses import replace
from html import escape

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vipcore.analysis.geometry import snapped
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.settings import Settings
from vipview import player
from vipview.app import dragging, jobs, layout, live, session, store
from vipview.app.lessons import visits
from vipview.lessons import screen as screens
from vipview.lessons.judging import Stager
from vipview.lessons.measures import as_text
from vipview.lessons.screen import Screen
from vipview.lessons.staging import Staged, limited, stage
from vipview.lessons.steps import Step
from vipview.player.handles import Drag, Handle
from vipview.stage import Panel

Places = tuple[DeltaGenerator, DeltaGenerator, DeltaGenerator]


def places() -> Places:
    """For progress bars, which must not displace the player; for a remark; and for the player."""
    aside, place = layout.aside_and_stage()
    return aside.container(key="lessons-progress"), aside, place


def stager(where: Places, seconds: float | None) -> Stager:
    """Stages pictures with progress and a stop button. `seconds` limits a stranger's runs."""
    results: dict[str, Result] = {}

    def solve(problem: Problem, settings: Settings) -> Result:
        settings = limited(settings, seconds) if seconds else settings
        if (key := store.key_of(problem, settings)) not in results:
            slot = f"lessons.{len(results)}"
            with where[0]:
                results[key] = store.result_of(problem, settings, slot)
                if not store.is_whole(results[key]):
                    label = "The run was cut short: run it again"
                    st.button(label, key=f"again.{slot}", on_click=jobs.forget, args=(slot,))
        return results[key]

    return screens.stager(lambda scenario: stage(scenario, store.problem_of, solve))


def show(step: Step, screen: Screen, key: str, where: Places, large: bool) -> None:
    asked = step.exercise.measurement if step.exercise and step.exercise.ask == "point" else None
    first, can_try = (
        screen.pictures[asked.picture - 1 if asked else 0],
        screens.can_try_a_point(step),
    )
    solutions = np.array([each.x for each in first.result.solutions]).reshape(-1, first.problem.n)
    probe = first.probe if can_try else None

    def move_probe(drag: Drag) -> None:
        point = dragging.probe_point(first.problem, drag, solutions)
        visits.change(session.work(), key, point=point.tolist())

    with where[2]:
        event = player.show(
            [_panel(each) for each in screen.pictures],
            key=f"lessons.player.{key}.{large}",
            height="window",
            frame=screen.pictures[0].first_frame(),
            clock=step.clock,
            clickable=can_try or asked is not None,
            large=large,
            present_label="Full screen",  # the page's own Present keeps the lesson's words
            handles=[Handle("probe", "probe", "The point", probe.x)] if probe else [],
            live=bool(live.held()),
            on_drag=dragging.follower(move_probe, first.problem),
        )
    if can_try:
        with where[1], st.container(key="lessons-probe"):
            hint = "Drag the point, or click to try another."
            live.html("probe", f"<p>{escape(screen.remark)} <em>{hint}</em></p>")
    if event and event.point and len(event.point) == first.problem.n:
        # A click that jumped to a solution would answer an exercise for the student.
        x = snapped(first.problem, np.array(event.point), solutions[: 0 if asked else None])
        if asked:
            session.edit(visits.hand_in, session.work(), key, ", ".join(as_text(v, 4) for v in x))
        else:
            session.edit(lambda: visits.change(session.work(), key, point=x.tolist()))
        st.rerun()


def _panel(staged: Staged) -> Panel:
    runs = [store.run_key(result) for result in (staged.result, staged.survey) if result]
    key = ("lessons", store.key_of(replace(staged.scenario, frame=0, event=""), runs))
    panel = store.panel_of(key, staged.scene, dragging.steady(staged.scenario.seen()))
    return replace(panel, beside=None)  # the lesson's words stand where a small landscape would
