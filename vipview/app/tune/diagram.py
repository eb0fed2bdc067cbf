"""The solutions over a range of one parameter."""

import math
import time
from dataclasses import replace
from itertools import count

import streamlit as st
from plotly.graph_objects import Figure
from streamlit.delta_generator import DeltaGenerator

from vipcore import wording
from vipcore.errors import InputError
from vipcore.experiments.branches import SECTIONS, Diagram, axes_of, variable_parameters
from vipcore.options import as_typed
from vipcore.problem import Problem
from vipcore.spec import read_numbers
from vipview import player
from vipview.app import jobs, parameters, session, store
from vipview.app.tune import pins
from vipview.app.widgets import literal, stored
from vipview.charts.diagrams import diagram_figure
from vipview.editing.draft import Draft

_SLOT, _EXAMPLE = "tune.diagram", "fold"
_LONGEST, _REDRAW = 90.0, 1.0  # seconds
_HEIGHT = 440
_MOST_STRETCHES = 9


def show(problem: Problem, bar: DeltaGenerator) -> None:
    """Draws the fields and the diagram."""
    values = variable_parameters(problem)
    if not values:
        st.info(
            "This problem has no parameter to vary. Put a name such as a in F or a constraint, "
            "and give it a value, a = 0.5, under *Variables, parameters, start* in the sidebar."
        )
        st.button(
            "Open an example that has one",
            type="primary",
            on_click=session.later,
            args=(_open_example,),
        )
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = _choice("Parameter", "parameter", list(values))
        typed = _range_field(name, values[name])
        axes = axes_of(problem)
        axis = axes.index(_choice("Draw", "variable", axes))
    if len(ends := read_numbers(typed, "range")) != 2:
        raise InputError("Give two numbers, as in -1, 1.", "range")
    value = values[name]
    with st.container():
        diagram = _diagram(problem, name, ends, axis)
    click = player.chart(
        diagram_figure(diagram, axis, value), key="tune.diagram.chart", height=_HEIGHT
    )
    _summary(diagram)
    if click and isinstance(click.x, int | float):
        session.edit(parameters.write, session.work(), name, f"{click.x:.10g}")
        st.rerun()


def _open_example() -> None:
    session.work().open(Draft.of_example(_EXAMPLE))


def _choice(label: str, name: str, options: list[str]) -> str:
    saved, key = pins.choices(), f"tune.{name}"
    return stored(st.selectbox, label, saved, name, options[0], key=key, options=options, width=150)


def _range_field(name: str, value: float) -> str:
    # The first range is kept, so that it stays put while the parameter's slider moves.
    usual, entry = ", ".join(map(as_typed, parameters.range_of(name, value))), f"range.{name}"
    pins.choices().setdefault(entry, usual)
    typed = stored(
        st.text_input, "From, to", pins.choices(), entry, usual, key="tune.range", width=200
    )
    return typed or usual


def _diagram(problem: Problem, name: str, ends: tuple[float, ...], axis: int) -> Diagram:
    fresh, drawings = Diagram(problem, name, *ends), count()
    others = {**problem.spec.parameters, name: 0.0}
    key = store.key_of(replace(problem.spec, parameters=others, start=()), name, ends)

    def compute(job: jobs.Job) -> Diagram:
        drawn_at = job.began
        for done in fresh.fill(
            lambda: job.should_stop() or time.monotonic() > job.began + _LONGEST
        ):
            job.share, job.note = done / (done + SECTIONS), f"{done} values of {literal(name)}."
            if time.monotonic() - drawn_at > _REDRAW:
                job.partial, drawn_at = diagram_figure(fresh, axis), time.monotonic()
        return fresh

    def preview(figure: Figure) -> None:
        player.chart(figure, key=f"tune.diagram.{next(drawings)}", height=_HEIGHT)

    return jobs.run(_SLOT, key, compute, "Following the solutions", preview)


def _summary(diagram: Diagram) -> None:
    stretches = [
        f"{found} from {wording.number(first)} to {wording.number(last)}"
        for first, last, found in diagram.counts()
    ]
    if stretches:
        listed = "; ".join(stretches[:_MOST_STRETCHES]) + "; …" * (len(stretches) > _MOST_STRETCHES)
        st.markdown(f"**Solutions found:** {literal(listed)}.")
    if continua := diagram.continua():
        listed = ", ".join(map(wording.number, continua[:_MOST_STRETCHES]))
        st.markdown(literal(f"The solutions form a continuum at {diagram.parameter} = {listed}."))
    if poles := [end.section.value for end in diagram.ends if end.escapes]:
        digits = 2 - math.floor(math.log10(diagram.high - diagram.low))
        near = ", ".join(dict.fromkeys(wording.number(round(a, digits), 6) for a in poles))
        st.markdown(literal(f"A branch runs off to infinity near {diagram.parameter} = {near}."))
    proved, total = sum(section.is_proved for section in diagram.sections), len(diagram.sections)
    doubt = " At the others every point is verified, but a branch may be missing." * (
        proved < total
    )
    st.caption(
        f"At {proved} of the {total} values drawn it is proved that these are all the solutions."
        f"{doubt} Click a point to set the parameter."
    )
    if diagram.faults:
        value, fault = next(iter(diagram.faults.items()))
        where = f"{wording.count(len(diagram.faults), 'value')}, such as {wording.number(value)}"
        st.caption(literal(f"There is no problem to solve at {where}. {fault}"))
    if not diagram.is_finished:
        st.button("It was stopped: start again", on_click=jobs.forget, args=(_SLOT,))
