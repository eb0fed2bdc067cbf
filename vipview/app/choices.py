"""Choosing a solver, a merit function and their options. Every control comes from a declaration."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from vipcore.errors import InputError
from vipcore.merits import MERIT_OPTIONS, MERITS, TypedMerit
from vipcore.options import Option, Slider, as_typed
from vipcore.problem import Problem
from vipcore.settings import SEED, usual_merit
from vipcore.solvers import DEFAULT_SOLVER, GROUPS, SOLVERS, solver_class
from vipcore.solvers.base import Solver
from vipview.app import adapter, editor, fields, session, text_options, typed_merit
from vipview.app.fields import Control, Span, control_list
from vipview.app.widgets import literal
from vipview.editing import edits, watching
from vipview.editing.draft import Draft
from vipview.editing.edits import edit
from vipview.editing.work import Work

_STANDARD = "Standard"  # in place of "As published", where nothing was
_STARTING_POINTS = {
    watching.PUBLISHED: watching.publish,
    _STANDARD: watching.publish,
    watching.WATCHING: watching.watch,
}


def solver_picker(until_played: bool = False) -> None:
    """Draws the choices into the sidebar. `session.draft().settings(problem)` reads them.

    With `until_played`, the default solver's sliders wait until the viewer steps through its run.
    """
    if adapter.is_preview():
        return
    draft, problem = session.draft(), editor.edited().problem
    solver, merit = SOLVERS[draft.solver], draft.solver_options.get("merit")
    merit = merit if merit in list(MERITS) else _default_merit(draft)
    # While the text has a fault, the controls stay as they were for the last problem.
    controls = _controls(solver, merit, editor.last_problem())
    # The sliders of a rule's numbers belong beneath the rule.
    has_text = any(option.kind == "text" for option in solver.declared().values())
    label = "Merit function" if solver.uses_merit else "Merit function, for the picture only"
    is_default = solver.name == DEFAULT_SOLVER
    with st.sidebar:
        with fields.group("solver-group"):
            labels, summary = _solver_labels(problem), solver.summary
            groups = [(heading, len(members)) for heading, members in GROUPS.items()]
            fields.choice(
                "Solver",
                labels,
                solver.name,
                edit("solver"),
                key="solver",
                help=summary,
                groups=groups,
            )
            # A list of presets stands in for the two starting points.
            last = editor.last_problem()
            differ = solver.is_published or (last and solver.for_watching(last) and not is_default)
            if differ and not solver.presets():
                first = watching.PUBLISHED if solver.is_published else _STANDARD
                chosen = watching.starting_point(draft)
                fields.switch(
                    "Options",
                    [first, watching.WATCHING],
                    first if chosen == watching.PUBLISHED else chosen,
                    edit("starting point"),
                    key="starting-point",
                    is_unlabelled=True,
                )
            text_options.show(solver)
            if has_text:
                control_list(controls, "options", edit("option", solver=solver.name))
        with st.container(key="merit-label"):
            about = MERITS[merit]
            st.markdown(label, help=f"${about.latex}$\n\n{literal(about.validity)}")
        place = st.container(key="until-played" if until_played and is_default else "options")
        with place, fields.group("merit-group"):
            labels = _merit_labels(problem, solver)
            fields.choice(label, labels, merit, edit("merit"), key="merit", is_unlabelled=True)
            if merit == TypedMerit.name:
                typed_merit.show(draft)
            if not has_text:
                control_list(controls, "options", edit("option", solver=solver.name))


def _default_merit(draft: Draft) -> str:
    """The merit function that a run takes when none is named."""
    problem, solver = editor.edited().problem or editor.last_problem(), SOLVERS[draft.solver]()
    with suppress(InputError):
        solver = solver.with_values(draft.solver_options)
    return usual_merit(problem, solver, draft.solver_options) if problem else "regularized-gap"


@edits.kind("solver")
def _pick_solver(work: Work, value: str) -> None:
    watching.pick(work.draft, solver_class(value).name)


@edits.kind("starting point")
def _pick_starting_point(work: Work, value: str) -> None:
    if value in _STARTING_POINTS:
        _STARTING_POINTS[value](work.draft)


@edits.kind("merit")
def _pick_merit(work: Work, value: str) -> None:
    options = work.draft.solver_options
    options.pop("merit", None)
    options.update(typed_merit.latest(work.draft) if value == TypedMerit.name else {})
    if value == TypedMerit.name or value != _default_merit(work.draft):
        options["merit"] = value


def _solver_labels(problem: Problem | None) -> dict[str, str]:
    labels = {}
    for name, solver in SOLVERS.items():
        can_run = problem is None or watching.can_run(problem, name)
        labels[name] = f"{solver.label} · {name}" + ": ⊘ cannot run here" * (not can_run)
        if problem and can_run and problem.n > solver.copes_with:
            labels[name] += f": slow with {problem.n} variables"
    return labels


def _merit_labels(problem: Problem | None, solver: type[Solver]) -> dict[str, str]:
    # A fault in the typed formula is reported by itself, and bars no merit function.
    options = {key: own for key, own in session.draft().solver_options.items() if key != "theta"}
    fits = {
        name: problem is None or watching.can_run(problem, solver.name, options | {"merit": name})
        for name in MERITS
    }
    # If none can run, the fault is not the merit function's.
    return {
        name: merit.label + f" (⊘ not with {solver.name} here)" * (any(fits.values()) > fits[name])
        for name, merit in MERITS.items()
    }


def _controls(solver: type[Solver], merit: str, problem: Problem | None) -> list[Control]:
    draft = session.draft()
    options, in_force = draft.solver_options, {}
    chosen = solver()
    with suppress(InputError):
        chosen = solver.taken_from(options)
    if problem:
        try:
            in_force = chosen.in_force(problem)
        except InputError:
            in_force = solver().in_force(problem)
    side = float(problem.widths.max()) if problem else 1.0
    declared, controls = text_options.declared_with(solver, options), []
    for name, option in declared.items():
        if problem and option.slider and option.slider.relative:
            option = replace(option, slider=_around_usual(solver, name, option.slider, problem))
        if option.kind != "text":
            value = options.get(name)
            controls.append(
                _control(name, option, value, in_force.get(name), side, "Other options")
            )
    seed = Control("seed", "Seed", "", SEED.help, as_typed(draft.seed), button="dice")
    controls.append(seed if chosen.is_random else replace(seed, group="Other options"))
    for name, option in MERITS[merit].declared().items():
        if name not in declared and merit != TypedMerit.name:
            control = _control(name, option, options.get(name), None, side, "Merit function")
            # Until a merit function is chosen, its sliders are no part of the question.
            controls.append(
                control if "merit" in options else replace(control, group="Merit function")
            )
    return controls


def _around_usual(solver: type[Solver], name: str, slider: Slider, problem: Problem) -> Slider:
    """A relative slider's ends as numbers. They do not depend on where it stands now."""
    options = session.draft().solver_options
    texts = {
        key: options[key]
        for key, o in solver.declared().items()
        if o.kind == "text" and key in options
    }
    usual = solver.taken_from(texts).in_force(problem)[name]
    if 0 < usual < math.inf:
        low, high = (float(f"{end * usual:.1g}") for end in (slider.low, slider.high))
        return Slider(low, high, slider.log)
    reach = float(f"{-2 * usual:.1g}") if -math.inf < usual < -0.5 else 1.0
    return Slider(-reach, reach)


def _control(
    name: str, option: Option, value: Any, in_force: Any, side: float, group: str
) -> Control:
    in_force = option.default if in_force is None else in_force
    if isinstance(in_force, float):
        in_force = float(f"{in_force:.4g}")
    with suppress(InputError):  # a value with a fault is shown as typed, and the page names it
        value = value if value is None or option.kind == "matrix" else option.read(value, name)
    words = option.words or name.replace("_", " ").capitalize()
    rule = f" Left empty, it is {option.auto}." if option.auto else ""
    is_word = option.symbol.replace("-", "").replace(" ", "").isalpha() and len(option.symbol) > 3
    return Control(
        name,
        words,
        "" if is_word else option.symbol,
        f"{name}: {option.help} Range: {option.range_text()}.{rule}",
        as_typed(value),
        as_typed(in_force) or option.auto,
        ("true", "false") if option.kind == "switch" else option.choices,
        _span(option, side),
        "" if option.slider else option.group or group,
    )


def _span(option: Option, side: float) -> Span | None:
    if option.slider is None or option.kind not in ("number", "integer"):
        return None
    ends = (option.slider.low, option.slider.high)
    low, high = (float(f"{end * side:.2g}") for end in ends) if option.length else ends
    low, high = max(low, option.low), min(high, option.high)
    return Span(low, high, option.slider.log, option.kind == "integer") if low < high else None


@edits.kind("option")
def _write(work: Work, solver: str, name: str, value: str) -> None:
    typed: Any = value.strip()
    if name == "seed":
        work.draft.seed = typed or 0
        return
    options = work.draft.options.setdefault(solver_class(solver).name, {})
    option = {**MERIT_OPTIONS, **text_options.declared_with(solver_class(solver), options)}.get(
        name
    )
    with suppress(InputError):
        typed = typed if option is None or option.kind == "matrix" else option.read(typed, name)
    options.pop(name, None)
    if option and typed not in ("", option.default):
        options[name] = typed
