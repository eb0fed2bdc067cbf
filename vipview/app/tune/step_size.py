"""The eigenvalues of the sidebar's method at a solution, which follow its step's slider."""

from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vipcore import wording
from vipcore.analysis.step_size import Linearised, NoLinearisation, step_options
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.solvers import SOLVERS
from vipcore.verification.verify import Solution
from vipview import player
from vipview.app import fields, jobs, live, session, store
from vipview.app.lessons import writing
from vipview.app.tune import pins, runs
from vipview.app.widgets import stored
from vipview.editing.edits import edit
from vipview.editing.watching import can_run
from vipview.scenes.step_size import step_size_scenes, step_size_sentences
from vipview.stage import Panel, View, render

PART = "Step size"
_NEAREST = "nearest the run"
_MOST_LISTED = 30


def show(problem: Problem, aside: DeltaGenerator, stage: DeltaGenerator) -> None:
    """Draws the sentences in `aside`, and the two pictures on `stage`."""
    settings = session.draft().settings(problem)
    with aside:
        if not settings.solver.uses_start:
            st.info("Only a local method repeats one step. These have a step size:")
            _offer_methods(problem)
            return
        result = store.result_of(problem, settings, "tune.step_size.run")
        survey = store.survey_of(problem)
        words = st.container()
        with st.container(horizontal=True, vertical_alignment="bottom"):
            known, option = _solutions(survey.solutions), _option(result)
        key = store.key_of(store.run_key(result), [each.x.tolist() for each in known], option)
        try:
            with words:
                work = partial(_pictured, result, known, option, session.memory())
                panels, sentences, best = jobs.run("tune.step_size", key, work, "Linearising")
        except NoLinearisation as reason:
            with words:
                live.alert("step-size-reason", "info", str(reason))
            return
        with words:
            lines = "<br>".join(map(escape, sentences)).replace(" = ", "&nbsp;=&nbsp;")
            live.html("step-size", f'<p style="font-size:0.92em;line-height:1.35">{lines}</p>')
        if best:
            name, value = best
            sends = edit("option", solver=settings.solver.name, name=name, value=value)
            fields.button(f"Use the best, {value}", sends, key="tune.best")
    with stage:
        player.show(panels, key="tune.step_size.player", height="window", live=bool(live.held()))
    if not live.is_hurried():
        writing.offer_runs(View(), result, show=["eigenvalues", "rates"][: len(panels)])
        runs.footer(result, survey, "tune.step_size")


def _offer_methods(problem: Problem) -> None:
    with fields.group("tune.stepping", "row"):
        for name, kind in SOLVERS.items():
            if kind.uses_start and can_run(problem, name) and step_options(kind(), problem):
                fields.button(kind.label, edit("solver", value=name))


def _solutions(known: list[Solution]) -> list[Solution]:
    """The one that was chosen, or all of them for the run to choose from."""
    named = {f"{i}: {wording.point(s.x, 3, 3)}": [s] for i, s in enumerate(known[:_MOST_LISTED], 1)}
    if len(named) < 2:
        return known
    return named.get(_choice("At the solution", "solution", [_NEAREST, *named]), known)


def _option(result: Result) -> str | None:
    options = step_options(result.solver, result.problem)
    return _choice("Against", "against", options) if len(options) > 1 else None


def _choice(label: str, name: str, options: list[str]) -> str:
    saved, key = pins.choices(), f"tune.step_size.{name}"
    return stored(st.selectbox, label, saved, key, options[0], key=key, options=options, width=190)


def _pictured(
    result: Result, known: list[Solution], option: str | None, memory: dict[str, Any], _: jobs.Job
) -> tuple[list[Panel], list[str], tuple[str, str] | None]:
    """The panels, the sentences, and the option's name with its best value."""
    found = Linearised(result, known, option)
    # The curve takes most of the time, and is the same wherever the slider stands on it.
    others = {k: v for k, v in result.settings.as_table().items() if k != found.option}
    spec = replace(result.problem.spec, start=())
    key = store.key_of(spec, others, found.option, found.solution.x.tolist())
    last_key, curve = memory.get("tune.curve", (None, None))
    if key == last_key and curve and curve.steps[0] < found.step < curve.steps[-1]:
        found.curve = curve
    memory["tune.curve"] = key, found.curve
    best = found.curve.best if found.curve and len(found.eigenvalues) else None
    return (
        [render(scene) for scene in step_size_scenes(found)],
        step_size_sentences(found),
        (found.option, wording.number(best)) if found.option and best else None,
    )
