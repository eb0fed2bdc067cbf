"""A solver's two starting points, and the nearest choice that can run on a problem.

"As published" sets no option. "For watching" sets those of `Solver.for_watching`. They are
ordinary options of the draft, which also notes their values, so that it can fit them to the next
problem and leave alone any that the visitor has changed.
"""

import json
import math
from dataclasses import dataclass, replace
from typing import Any

from vipcore.errors import InputError
from vipcore.merits import MERIT_OPTIONS, MERITS
from vipcore.problem import Problem
from vipcore.settings import choose
from vipcore.solvers import DEFAULT_SOLVER, SOLVERS
from vipview.editing.draft import Draft
from vipview.stage.panel import digest

PUBLISHED, WATCHING = "As published", "For watching"


@dataclass(frozen=True)
class Offer:
    """A choice that can run, in place of one that cannot.

    Args:
        words: What it changes, for a button.
        solver: The solver's name.
        options: Its options, or None for its options for watching.
    """

    words: str
    solver: str
    options: dict[str, Any] | None = None


def starting_point(draft: Draft) -> str | None:
    """Which of the two the draft's options are, or None if the visitor has set others."""
    fitted = draft.fitted.get(draft.solver)
    if fitted is not None and draft.solver_options == fitted["values"]:
        return WATCHING
    return None if draft.solver_options else PUBLISHED


def publish(draft: Draft) -> None:
    """Gives the draft's solver its published options."""
    draft.solver_options.clear()
    draft.fitted.pop(draft.solver, None)


def watch(draft: Draft) -> None:
    """Gives the draft's solver its options for watching. `refit` fills them in."""
    draft.solver_options.clear()
    draft.fitted[draft.solver] = {"to": "", "values": {}}


def pick(draft: Draft, solver: str) -> None:
    """Turns to a solver: for watching, unless the visitor has set options of their own for it."""
    draft.solver = solver
    if solver not in draft.fitted and draft.solver_options in ({}, _example_options(draft)):
        watch(draft)


def carry_over(old: Draft, new: Draft) -> None:
    """Gives a newly opened problem the solver in use, with the visitor's own changes to it."""
    new.solver, fitted = old.solver, old.fitted.get(old.solver)
    if fitted is not None:
        watch(new)
    supplied = _example_options(old) | (fitted["values"] if fitted else {})
    new.solver_options.update(
        {name: value for name, value in old.solver_options.items() if value != supplied.get(name)}
    )


def typed_options(draft: Draft) -> dict[str, dict[str, Any]]:
    """By solver, the options that are text which the visitor typed, such as a rule."""
    typed: dict[str, dict[str, Any]] = {}
    for solver, options in draft.options.items():
        supplied = _example_options(replace(draft, solver=solver))
        for name, option in {**MERIT_OPTIONS, **SOLVERS[solver].declared()}.items():
            if option.kind == "text" and options.get(name) not in (None, supplied.get(name)):
                typed.setdefault(solver, {})[name] = options[name]
    return typed


def has_typo(draft: Draft) -> bool:
    """Whether a text among the solver's options has a mistake, on any problem."""
    try:
        SOLVERS[draft.solver].declared_with(draft.solver_options)
    except InputError:
        return True
    return False


def refit(draft: Draft, problem: Problem) -> None:
    """Fits the options for watching to another problem, but for those that were changed."""
    fitted, mark = draft.fitted.get(draft.solver), _fingerprint(problem)
    if fitted is None or fitted["to"] == mark:
        return
    options, old = draft.solver_options, fitted["values"]
    tuned = _example_options(draft) if draft.text["name"] else {}  # typing over it drops the name
    # Through JSON, so that the values equal those that come back from a link.
    new = json.loads(json.dumps(tuned | SOLVERS[draft.solver].for_watching(problem)))
    for name in {**old, **new}:
        if options.get(name) == old.get(name):
            options.pop(name, None)
            options.update({name: new[name]} if name in new else {})
    draft.fitted[draft.solver] = {"to": mark, "values": new}


def can_run(problem: Problem, solver: str, options: dict[str, Any] | None = None) -> bool:
    """Whether a solver runs with these options, or with None from either starting point."""
    if options is None:
        return can_run(problem, solver, {}) or can_run(
            problem, solver, SOLVERS[solver].for_watching(problem)
        )
    try:
        choose(problem, {**options, "solver": solver})
    except InputError:
        return False
    return True


def nearest(draft: Draft, problem: Problem) -> Offer | None:
    """The smallest change to a choice that cannot run: its merit, its options, or the solver."""
    solver, options = SOLVERS[draft.solver], draft.solver_options
    if can_run(problem, solver.name, options):
        return None
    for merit in (solver.default_merit(problem), *MERITS):
        if can_run(problem, solver.name, options | {"merit": merit}):
            return Offer(f"Use the {MERITS[merit].label}", solver.name, options | {"merit": merit})
    for name in options:
        others = {key: value for key, value in options.items() if key != name}
        if can_run(problem, solver.name, others):
            return Offer(f"Reset {name[:40]}", solver.name, others)
    if can_run(problem, solver.name):
        return Offer("Reset the options", solver.name)

    def distance(name: str) -> tuple[bool, bool, bool]:
        other = SOLVERS[name]
        return (
            other.uses_start != solver.uses_start,
            other.uses_merit != solver.uses_merit,
            name != DEFAULT_SOLVER,
        )

    runnable = (name for name in sorted(SOLVERS, key=distance) if can_run(problem, name))
    name = next(runnable, DEFAULT_SOLVER)
    return Offer(f"Use {SOLVERS[name].label} ({name})", name)


def accept(draft: Draft, offer: Offer) -> None:
    """Takes up what `nearest` offered."""
    draft.solver = offer.solver
    if offer.options is None:
        watch(draft)
    else:
        draft.options[offer.solver] = dict(offer.options)


def _example_options(draft: Draft) -> dict[str, Any]:
    """What the example's file set for the draft's solver, even if its text has been typed over."""
    return Draft.of_example(draft.example).options.get(draft.solver, {}) if draft.example else {}


def _fingerprint(problem: Problem) -> str:
    """Changes with the formulas and the size, but not as the start or a parameter moves."""
    spec = problem.spec
    size = round(math.log2(problem.widths.max() or 1.0)) if problem.set.is_bounded else None
    return digest(ascii([spec.F, spec.constraints, spec.define, spec.window, problem.n, size]))
