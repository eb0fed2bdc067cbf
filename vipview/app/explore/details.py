"""Beneath the player: the table of solutions, what the run cost, and the problem card."""

from collections.abc import Callable, Sequence
from html import escape

import numpy as np
import streamlit as st

from vipcore.analysis.facts import facts, match
from vipcore.analysis.monotonicity import ProblemCard, problem_card
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.verification.verify import Solution
from vipcore.wording import count, number, point
from vipview import exports
from vipview.app import fields, store
from vipview.app.widgets import literal
from vipview.stage import Panel

FILES = {
    "animation": "Animation (HTML)",
    "solutions": "Solutions (CSV)",
    "steps": "Steps (CSV)",
    "table": "Solutions (LaTeX)",
    "script": "Python script",
}
_MOST_ROWS = 60


def show(result: Result, survey: Result, panels: Sequence[Panel]) -> None:
    _offer_files(result, panels)
    solutions, card = st.tabs(["Solutions", "The problem"], key="explore.tab", on_change="rerun")
    with solutions:
        key = ("table", store.run_key(result), store.run_key(survey))
        if solutions.open:
            st.html(store.FACTS.get(key, lambda: _table(result, survey)))
            _run(result)
    with card:
        if card.open:
            _card(result.problem)


def _table(result: Result, survey: Result) -> str:
    problem = result.problem
    hits = match(problem, survey.solutions, result.solutions)
    listed = [(solution, "found") for solution in result.solutions]
    listed += [
        (s, "missed") for s, is_found in zip(survey.solutions, hits, strict=True) if not is_found
    ]
    if not listed:
        return "<p>No solution is known.</p>"
    names = ", ".join(problem.variables[:5]) + ", …" * (problem.n > 5)
    header = [
        "This run",
        names,
        *problem.definitions.shown,
        "F(x)",
        "Signs of F",
        "Residual",
        "Active constraints: multiplier",
        "Kind",
        "Dynamics",
        "Certainty",
    ]
    rows = [[ending, *_cells(problem, solution)] for solution, ending in listed[:_MOST_ROWS]]
    head = "".join(f"<th>{escape(cell)}</th>" for cell in header)
    body = "".join(
        f'<tr class="{row[0]}">{"".join(f"<td>{escape(cell)}</td>" for cell in row)}</tr>'
        for row in rows
    )
    more = f"<p>The first {_MOST_ROWS} of {len(listed)}.</p>" if len(listed) > _MOST_ROWS else ""
    return f'<div class="vip-solutions"><table><tr>{head}</tr>{body}</table></div>{more}'


def _cells(problem: Problem, solution: Solution) -> list[str]:
    about = facts(problem, solution)
    isolation = {True: "isolated", False: "not isolated", None: "isolation undecided"}[
        about.isolated
    ]
    return [
        point(solution.x, 6, problem.n),
        *(point(np.ravel(solution.values[name]), 6, 12) for name in problem.definitions.shown),
        point(solution.F * [sign != 0 for sign in about.signs], 3, problem.n),
        " ".join("−0+"[sign + 1] for sign in about.signs),
        number(solution.residual, 1),
        "\n".join(
            f"{label[:60]}: {number(multiplier)}"
            for label, multiplier in solution.multipliers.items()
        )
        or "none",
        f"{isolation if solution.continuum is None else 'on a continuum'}, "
        f"{'degenerate' if about.degenerate else 'non-degenerate'}",
        about.stability,
        "proved" if solution.proved else "verified",
    ]


def _card(problem: Problem) -> None:
    card = store.FACTS.get(("card", store.key_of(problem)), lambda: problem_card(problem))
    spec = problem.spec
    for line in filter(
        None, (spec.name, spec.description, spec.source and f"Source: {spec.source}")
    ):
        st.text(line)
    modulus = f", with modulus {number(card.modulus)}" if card.modulus else ""
    left, right = st.columns([2, 3])
    left.markdown(
        f"- **S** is {problem.set.noun}, {'compact' if card.compact else 'unbounded'}\n"
        f"- **Monotone:** {card.monotone}\n"
        f"- **Strongly monotone:** {card.strongly_monotone}{modulus}\n"
        f"- **A gradient:** {card.gradient}" + _matrix_lines(card)
    )
    sentences = [f"F is not monotone. {card.witness}"] if card.witness else []
    right.markdown("\n".join(f"- {literal(sentence)}" for sentence in sentences + card.promises))


def _matrix_lines(card: ProblemCard) -> str:
    if card.matrix is None:
        return ""
    classes = {
        "In F = M x + q, M is positive semidefinite": card.matrix.semidefinite,
        "M is a P-matrix": card.matrix.p_matrix,
    }
    return "".join(f"\n- **{words}:** {literal(str(found))}" for words, found in classes.items())


def _run(result: Result) -> None:
    cost = f"{number(result.seconds, 2)} s and {count(result.evaluations, 'evaluation')} of F"
    st.caption(literal(f"{result.solver.label} took {cost}. {result.outcome.sentence}"))


def _offer_files(result: Result, panels: Sequence[Panel]) -> None:
    """Makes the file that was asked for in the player's Export menu."""
    stem = exports.file_stem(result.problem.name)
    files: dict[str, tuple[str, Callable[[], str]]] = {
        "animation": (".html", lambda: exports.animation_html(result, panels)),
        "solutions": ("-solutions.csv", lambda: exports.solutions_csv(result)),
        "steps": ("-steps.csv", lambda: exports.steps_csv(result)),
        "table": ("-solutions.tex", lambda: exports.solutions_latex(result)),
        "script": ("_run.py", lambda: exports.python_script(result)),
    }
    if key := next(filter(fields.press_of, files), None):
        ending, contents = files[key]
        fields.answer_with_file(fields.press_of(key) or {}, lambda: (stem + ending, contents()))
