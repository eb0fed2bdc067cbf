"""The live picture of a step. A whole class shares its runs and panels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape

import numpy as np
import streamlit as st

from vipcore.analysis.geometry import snapped
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.settings import Settings
from vipview import player
from vipview.app import dragging, jobs, layout, live, store
from vipview.app.widgets import literal
from vipview.lessons.entries import within
from vipview.lessons.scenario import Scenario
from vipview.lessons.staging import Staged, stage
from vipview.player.handles import Drag, Handle
from vipview.stage import Panel, View


@dataclass
class Visit:
    place: str
    is_answered: bool = False
    point: tuple[float, ...] = ()  # clicked or dragged, in place of the lesson's own

    def toggle_answer(self) -> None:
        self.is_answered, self.point = not self.is_answered, ()


def show(scenarios: Sequence[Scenario], visit: Visit, large: bool) -> None:
    is_clickable = len(scenarios) == 1 and bool(scenarios[0].point)
    if is_clickable and visit.point:
        scenarios = [replace(scenarios[0], point=visit.point)]
    staged, panels = [], []
    # Progress bars have a place of their own, so that they do not displace the player.
    aside, place = layout.aside_and_stage()
    with aside, st.container(key="lessons-progress"):
        for number, scenario in enumerate(scenarios, 1):
            with within(f"picture {number}"):
                staged.append(_staged(scenario, f"lessons.{number}"))
                panels.append(_panel(staged[-1]))
    first, handles = staged[0], []
    if is_clickable and first.probe:
        handles = [Handle("probe", "probe", "The point", first.probe.x)]
    solutions = np.array([each.x for each in first.result.solutions]).reshape(-1, first.problem.n)

    def move_probe(drag: Drag) -> None:
        visit.point = tuple(dragging.probe_point(first.problem, drag, solutions).tolist())

    with place:
        event = player.show(
            panels,
            key=f"lessons.player.{store.key_of(visit.place, large)}",
            height="window",
            frame=first.first_frame(),
            clickable=is_clickable,
            large=large,
            present_label="Full screen",  # the page's own Present keeps the lesson's words
            handles=handles,
            live=bool(live.held()),
            on_drag=dragging.follower(move_probe, first.problem),
        )
    if is_clickable and first.probe:
        with aside, st.container(key="lessons-probe"):
            hint, sentence = "Drag the point, or click to try another.", first.probe.sentence
            with live.words("probe", lambda: f"<p>{escape(sentence)} <em>{hint}</em></p>"):
                st.markdown(f"{literal(sentence)} *{hint}*")
    if event and event.point:
        visit.point = tuple(snapped(first.problem, np.array(event.point), solutions).tolist())
        st.rerun()


def _staged(scenario: Scenario, slot: str) -> Staged:
    def solve(problem: Problem, settings: Settings) -> Result:
        own = f"{slot}.{settings.solver.name}"
        result = store.result_of(problem, settings, own)
        if not store.is_whole(result):
            label = "The run was cut short: run it again"
            st.button(label, key=f"again.{own}", on_click=jobs.forget, args=(own,))
        return result

    return stage(scenario, store.problem_of, solve)


def _panel(staged: Staged) -> Panel:
    runs = [store.run_key(result) for result in (staged.result, staged.survey) if result]
    key = ("lessons", store.key_of(staged.scenario, runs))
    return store.panel_of(key, staged.scene, dragging.steady(View(staged.scenario.view)))
