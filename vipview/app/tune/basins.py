"""A map of where each start leads, with the run from the current start played over it."""

import time
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vipcore.experiments.basins import Basins, takes_batches
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.settings import Settings
from vipcore.solvers import SOLVERS
from vipview import player
from vipview.app import editor, jobs, session, store
from vipview.app.lessons import writing
from vipview.app.tune import pins, runs
from vipview.app.viewing import view_picker
from vipview.app.widgets import literal, stored
from vipview.scene import Scene
from vipview.scenes.basins import StartGrid, map_scene, over_map
from vipview.scenes.landscapes import blank_scene
from vipview.stage import View, plane_of

_SLOT = "tune.basins"
# Starts along a side, for a solver that takes a batch and for one that does not.
_SIDES = {"Coarse": (40, 12), "Usual": (100, 24), "Fine": (200, 48)}
_LONGEST, _ONE_RUN, _REDRAW = 120.0, 5.0, 0.5  # seconds


def show(problem: Problem, aside: DeltaGenerator, stage: DeltaGenerator) -> None:
    """Draws the choices into `aside`, and the map into `stage`."""
    progress, stage = stage.container(), stage.container()
    with aside:
        settings = _local_settings(problem)
    with aside, st.container(horizontal=True, vertical_alignment="center"):
        detail = stored(
            st.segmented_control,
            "Detail",
            pins.choices(),
            "detail",
            "Usual",
            key="tune.detail",
            options=list(_SIDES),
            required=True,
            label_visibility="collapsed",
        )
        picked = view_picker(problem, only_flat=True)
    with progress:
        # The map is the same wherever the start is, so a click does not compute it again.
        plain = store.problem_of(replace(problem.spec, start=()))
        survey = store.survey_of(problem)
        blank = blank_scene(plain, survey.solutions)
        plane = plane_of(blank, View("flat", picked.axes, picked.through))
        view = View("flat", picked.axes, tuple(plane.through), span=plane.span)
        side = _SIDES[detail][not takes_batches(plain, settings)]
        grid = StartGrid(plain, plane, side)
        if not len(grid.starts):
            st.info("No start on this slice lies in S. Choose other variables or another point.")
            return
        key = store.key_of(plain, settings, view, side)
        result = store.result_of(problem, settings, "tune.basins.run")
    with aside:
        work = partial(_map, blank, grid, settings, survey)
        (done, scene), is_finished = jobs.latest(_SLOT, key, work, "Mapping")
    writing.offer_runs(view, result, show=["basins"])
    with stage:
        panel = store.panel_of(
            (key, scene.raster and scene.raster.codes.tobytes(), store.run_key(result)),
            lambda: over_map(result, scene),
            view,
        )
        event = player.show(panel, key="tune.basins.player", height="window", clickable=True)
    with aside:
        if is_finished and done < len(grid.starts):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button("Map again", on_click=jobs.forget, args=(_SLOT,))
                st.caption(f"The map stopped after {done:,} of {len(grid.starts):,} starts.")
    runs.footer(result, survey, "tune.basins")
    if event and event.kind == "click" and event.point:
        if (start := grid.start_at(event.point)) is None:
            session.say("That point is outside S.")
            return
        typed = ", ".join(repr(x).removesuffix(".0") for x in start)
        session.edit(editor.write, session.work(), "start", typed)
        st.rerun()
    if not is_finished:
        jobs.run_again()


def _local_settings(problem: Problem) -> Settings:
    """The sidebar's run if it has a start; otherwise the local method that takes any S."""
    draft = session.draft()
    if SOLVERS[draft.solver].uses_start:
        return draft.settings(problem)
    local = [solver for solver in SOLVERS.values() if solver.uses_start]
    usual = max(local, key=lambda solver: solver.handles_moving_sets)
    names = ", ".join(solver.name for solver in local)
    note = f"{draft.solver} has no start, so this is {usual.name}. The local methods: {names}."
    st.caption(literal(note))
    return draft.settings(problem, usual.name)


def _map(
    blank: Scene, grid: StartGrid, settings: Settings, survey: Result, job: jobs.Job
) -> tuple[int, Scene]:
    """How many starts are done, and the picture of them. The job has the same as they come."""
    brief = replace(settings.solver, max_seconds=min(settings.solver.max_seconds, _ONE_RUN))
    basins = Basins(blank.problem, replace(settings, solver=brief), grid.starts, survey.solutions)
    total, done, drawn_at = len(grid.starts), 0, 0.0
    for done in basins.fill(lambda: job.should_stop() or time.monotonic() > job.began + _LONGEST):
        job.share, job.note = done / total, f"{done:,} of {total:,} starts."
        if 0 < done < total and time.monotonic() - drawn_at > _REDRAW:
            job.publish((done, map_scene(blank, grid, basins)))
            drawn_at = time.monotonic()
    return done, map_scene(blank, grid, basins)
