"""Choosing a solver, a merit function and their options. Every field comes from a declaration."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from vipcore.merits import MERITS
from vipcore.merits.base import MeritOptions
from vipcore.options import as_typed
from vipcore.problem import Problem
from vipcore.solvers import SOLVERS
from vipview.app import session
from vipview.app.widgets import bound, literal, option_fields


def solver_picker(problem: Problem | None) -> None:
    """Draws the choices into the sidebar. `session.draft().settings(problem)` reads them."""
    draft = session.draft()
    solver, options = SOLVERS[draft.solver], draft.solver_options
    own = solver.default_merit(problem) if problem else "regularized-gap"
    merit = options["merit"] if options.get("merit") in list(MERITS) else own

    def write_merit(name: str) -> None:
        options.pop("merit", None)
        options.update({} if name == own else {"merit": name})

    with st.sidebar:
        bound(
            st.selectbox,
            "Solver",
            draft.solver,
            lambda name: setattr(draft, "solver", name),
            key="solver",
            options=list(SOLVERS),
            format_func=lambda name: f"{name}: {SOLVERS[name].label}",
            help=literal(solver.summary),
        )
        bound(
            st.selectbox,
            "Merit function" if solver.uses_merit else "Merit function, for the picture only",
            merit,
            write_merit,
            key="merit",
            options=list(MERITS),
            format_func=lambda name: MERITS[name].label,
            help=f"${MERITS[merit].latex}$\n\n{literal(MERITS[merit].validity)}",
        )
        # Drawn only while open: thirty idle fields would slow every edit.
        with (folder := st.expander("Options, seed", key="options", on_change="rerun")):
            if folder.open:
                _options(solver.declared(), merit, options)


def _options(declared: Mapping[str, Any], merit: str, options: dict[str, Any]) -> None:
    draft = session.draft()

    def write_seed(text: str) -> None:
        draft.seed = text.strip() or 0

    bound(st.text_input, "Seed", as_typed(draft.seed), write_seed, key="seed")
    option_fields(MeritOptions.declared(), options, f"option.{draft.solver}", MERITS[merit].uses)
    option_fields(declared, options, f"option.{draft.solver}")
    st.button("Back to the defaults", on_click=options.clear, disabled=not options, width="stretch")
