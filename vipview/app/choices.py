"""Choosing a solver, a merit function and their options. Every control comes from a declaration."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from vipcore.errors import InputError
from vipcore.merits import MERIT_OPTIONS, MERITS
from vipcore.options import Option, Slider, as_typed
from vipcore.problem import Problem
from vipcore.settings import SEED
from vipcore.solvers import SOLVERS
from vipcore.solvers.base import Solver
from vipview.app import editor, live, session, text_options
from vipview.app.controls import Control, Span, control_list
from vipview.app.widgets import bound, literal
from vipview.editing import watching

_STARTING_POINTS = {watching.PUBLISHED: watching.publish, watching.WATCHING: watching.watch}


@dataclass
class _Choices:
    """What the sidebar shows of them."""

    solvers: dict[str, str]  # labels by name
    merits: dict[str, str]
    merit: str
    default_merit: str
    starting_point: str | None
    controls: list[Control]


def _choices() -> _Choices:
    draft, problem = session.draft(), editor.edited().problem
    solver, options = SOLVERS[draft.solver], draft.solver_options
    # While the text has a fault, the controls stay as they were for the last problem.
    shown = editor.last_problem()
    own = solver.default_merit(shown) if shown else "regularized-gap"
    merit = options["merit"] if options.get("merit") in list(MERITS) else own
    return _Choices(
        _solver_labels(problem),
        _merit_labels(problem, solver),
        merit,
        own,
        watching.starting_point(draft),
        _controls(solver, merit, shown),
    )


def solver_picker() -> None:
    """Draws the choices into the sidebar. `session.draft().settings(problem)` reads them."""
    draft, shown = session.draft(), live.sidebar_shows(_choices)
    solver, merit = SOLVERS[draft.solver], shown.merit

    def write_merit(name: str) -> None:
        options = session.draft().solver_options
        options.pop("merit", None)
        options.update({} if name == shown.default_merit else {"merit": name})

    with st.sidebar:
        _labelled_choice(
            "Solver",
            shown.solvers,
            draft.solver,
            lambda name: watching.pick(session.draft(), name),
            key="solver",
            help=literal(solver.summary),
        )
        if not solver.presets():  # a list of presets stands in for the two starting points
            bound(
                st.segmented_control,
                "Options",
                shown.starting_point,
                lambda name: name and _STARTING_POINTS[name](session.draft()),
                key="starting-point",
                options=list(_STARTING_POINTS),
                required=True,
                label_visibility="collapsed",
                width="stretch",
            )
        text_options.show(solver)
        if has_text := any(option.kind == "text" for option in solver.declared().values()):
            # The sliders of a rule's numbers belong beneath the rule.
            control_list(shown.controls, "options", _write)
        _labelled_choice(
            "Merit function" if solver.uses_merit else "Merit function, for the picture only",
            shown.merits,
            merit,
            write_merit,
            key="merit",
            help=f"${MERITS[merit].latex}$\n\n{literal(MERITS[merit].validity)}",
        )
        if not has_text:
            control_list(shown.controls, "options", _write)


def _labelled_choice(
    label: str, labels: dict[str, str], name: str, write: Any, **settings: Any
) -> None:
    """A list whose labels may change. The widget holds the label, so that it is shown anew."""
    names = {text: name for name, text in labels.items()}
    bound(
        st.selectbox,
        label,
        labels[name],
        lambda text: text in names and write(names[text]),
        options=list(names),
        **settings,
    )


def _solver_labels(problem: Problem | None) -> dict[str, str]:
    labels = {}
    for name, solver in SOLVERS.items():
        if problem is None or watching.can_run(problem, name):
            labels[name] = f"{solver.label} · {name}: {'local' if solver.uses_start else 'global'}"
        else:
            labels[name] = f"{solver.label} · {name}: ⊘ cannot run on this problem"
    return labels


def _merit_labels(problem: Problem | None, solver: type[Solver]) -> dict[str, str]:
    options = session.draft().solver_options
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
    if problem:
        try:
            in_force = solver.taken_from(options).in_force(problem)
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
    controls.append(Control("seed", "Seed", "", SEED.help, as_typed(draft.seed), button="dice"))
    for name, option in MERITS[merit].declared().items():
        if name not in declared:
            controls.append(_control(name, option, options.get(name), None, side, "Merit function"))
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


def _write(name: str, text: str) -> None:
    draft = session.draft()
    if name == "seed":
        draft.seed = text.strip() or 0
        return
    declared = text_options.declared_with(SOLVERS[draft.solver], draft.solver_options)
    option = {**MERIT_OPTIONS, **declared}.get(name)
    value: Any = text.strip()
    with suppress(InputError):
        value = value if option is None or option.kind == "matrix" else option.read(value, name)
    draft.solver_options.pop(name, None)
    if option and value not in ("", option.default):
        draft.solver_options[name] = value
