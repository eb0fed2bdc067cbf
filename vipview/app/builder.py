"""The dialog that writes formulas into the editor from an objective, a game or matrices."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from vipcore.builders import (
    from_bimatrix,
    from_matrices,
    from_network,
    from_payoff_pairs,
    from_zero_sum,
)
from vipcore.builders.array_files import is_array_file
from vipcore.builders.gradients import from_game, from_objective
from vipcore.builders.matrices import chosen_matrix, named_matrices
from vipcore.builders.network_tables import table_text
from vipcore.builders.numbers import written_rows
from vipcore.decoding import decode
from vipcore.errors import InputError
from vipcore.spec import Spec
from vipview.app import fields, session, store
from vipview.app.filing import BUILDING
from vipview.app.widgets import literal
from vipview.editing import edits
from vipview.editing.draft import Draft, assignments
from vipview.editing.work import Work
from vipview.stage.panel import digest

_TYPES = ["csv", "tsv", "txt", "mtx", "mm", "mat", "npz", "npy"]
_SENSES = {"As written": None, "Minimise": "minimise", "Maximise": "maximise"}
_EQUILIBRIA: dict[str, Any] = {
    "The variational equilibrium": "variational",
    "All equilibria": "all",
}
_OPTIMA: dict[str, Any] = {"The drivers' equilibrium": "user", "The system optimum": "system"}
_BRAESS = "A, N, 10 f\nN, B, 50 + f\nA, S, 50 + f\nS, B, 10 f\nN, S, 10 + f"


def _field(
    label: str, name: str, default: str, lines: int = 3, explanation: str | None = None
) -> str:
    """Kept apart from the draft: a link carries the formulas, not what they were made from."""
    return fields.kept_text(label, f"builder.{name}", default, lines=lines, help=explanation)


def _choice(label: str, name: str, options: list[str], explanation: str | None = None) -> str:
    return fields.kept_switch(label, f"builder.{name}", options, help=explanation, width="content")


def _matrix(label: str, name: str, default: str, names: Sequence[str] = ()) -> str:
    """A field with an upload. `names` are the fields that one file of several arrays may fill."""
    explanation = (
        "Paste from a spreadsheet, MATLAB or NumPy, or upload a CSV, Matrix Market, .mat or .npz "
        "file. A file of several arrays fills every field that it names."
    )
    with fields.group(f"builder.matrix.{name}"):
        typed = _field(label, name, default, 4, explanation)
        sends = edits.edit("matrix file", name=name, names=list(names or [name]))
        key = f"builder.file.{name}"
        fields.upload(f"{label} as a file", _TYPES, sends, key=key, is_unlabelled=True)
    return typed


@edits.kind("matrix file")
def _fill(work: Work, name: str, names: list[str], value: dict[str, Any]) -> None:
    """Writes an upload into the fields, where what was read can be seen and corrected."""
    try:
        filled = _matrices_in(*fields.uploaded(value), name, [str(each) for each in names])
    except InputError as error:
        session.memory()["builder.fault"] = work.number, f"The file was not opened. {error}"
        return
    # A file of several arrays is a whole problem. What earlier files gave goes, unless retyped.
    earlier = fields.kept("builder.uploaded", {})
    if len(filled) > 1:
        for field in set(map(str, names)) - filled.keys():
            if earlier.get(field) == digest(fields.kept(f"builder.{field}", "")):
                edits.keep(work, f"builder.{field}", "")
    for field, text in filled.items():
        edits.keep(work, f"builder.{field}", text)
    edits.keep(work, "builder.uploaded", earlier | {k: digest(text) for k, text in filled.items()})


def _matrices_in(file_name: str, data: bytes, name: str, names: list[str]) -> dict[str, str]:
    if not is_array_file(data):
        return {name: decode(data)}
    arrays = named_matrices(data, file_name)
    variables = {field: field.rpartition(".")[2] for field in (name, *names)}
    named = [field for field in names if variables[field] in arrays and len(arrays) > 1]
    return {
        field: written_rows(chosen_matrix(arrays, file_name, variables[field]), "\n")
        for field in {name, *named}
    }


def _with_constraints(
    build: Callable[..., Spec], text: str, kind: str, constraints: str, parameters: str
) -> Callable[[], Spec]:
    left, right = st.columns(2)
    with left:
        constraints = _field("Constraints", f"{kind}.constraints", constraints)
    with right:
        parameters = _field("Parameters", f"{kind}.parameters", parameters)
    sense = _choice(
        "Minimise or maximise",
        f"{kind}.sense",
        list(_SENSES),
        "A word such as maximise before a formula always decides. As written, a formula called "
        "profit, payoff or utility is maximised, and any other is minimised.",
    )
    return lambda: build(text, constraints, assignments(parameters, "parameters"), _SENSES[sense])


def _objective() -> Callable[[], Spec]:
    st.caption(
        "F is the gradient, or minus the gradient for a maximum. The solutions are the stationary "
        "points on S, saddles among them."
    )
    text = _field("Objective", "objective", "(x^2 - 1)^2 + a*(y - x)^2")
    return _with_constraints(from_objective, text, "objective", "-2 <= x, y <= 2", "a = 1")


def _game() -> Callable[[], Spec]:
    st.caption(
        "Each player minimises a cost, or maximises a payoff, in their own variables. If each cost "
        "is convex in those, and each payoff concave, every solution is a Nash equilibrium."
    )
    text = _field(
        "Players, as own variables: cost or payoff", "players", "x: x*(x + y - a)\ny: y*(x + y - 8)"
    )
    sought = _choice(
        "Where players share a constraint, find",
        "game.equilibria",
        list(_EQUILIBRIA),
        "At the variational equilibrium all players have the same multiplier for a shared "
        "constraint. There is usually a whole continuum of other equilibria.",
    )
    build = partial(from_game, equilibria=_EQUILIBRIA[sought])
    return _with_constraints(build, text, "game", "0 <= x, y <= 10", "a = 10")


def _network() -> Callable[[], Spec]:
    st.caption(
        "Links are one-way. In a cost, f is the link's own flow and flow[k] that of link k. Type "
        "the lines, paste them from a spreadsheet, or upload a CSV file."
    )
    tables = {
        "links": ("Links, as from, to, cost", _BRAESS),
        "demands": ("Demands, as from, to, amount", "A, B, 6"),
    }
    typed = []
    for column, (name, (label, default)) in zip(st.columns(2), tables.items(), strict=True):
        with column, fields.group(f"builder.table.{name}"):
            typed.append(_field(label, name, default, 6))
            sends, key = edits.edit("table file", name=name), f"builder.file.{name}"
            fields.upload(f"{label} as a file", _TYPES[:3], sends, key=key, is_unlabelled=True)
    parameters = _field("Parameters", "network.parameters", "", 1)
    optimum = _OPTIMA[_choice("Find", "network.optimum", list(_OPTIMA))]
    return lambda: from_network(typed[0], typed[1], assignments(parameters, "parameters"), optimum)


@edits.kind("table file")
def _fill_table(work: Work, name: str, value: dict[str, Any]) -> None:
    try:
        edits.keep(work, f"builder.{name}", table_text(fields.uploaded(value)[1], name))
    except InputError as error:
        session.memory()["builder.fault"] = work.number, f"The file was not opened. {error}"


def _bimatrix() -> Callable[[], Spec]:
    st.caption(
        "The solutions are the equilibria in mixed strategies p and q. For more players, open a "
        "Gambit file (.nfg) with Open."
    )
    with st.container(horizontal=True, gap="large"):
        form = _choice("Written as", "payoffs.form", ["Two matrices", "Payoff pairs", "Zero-sum"])
        costs = _choice("The numbers are", "payoffs.sense", ["Payoffs", "Costs"]) == "Costs"
    word = "costs" if costs else "payoffs"
    if form == "Payoff pairs":
        pairs = _matrix(f"Pairs of {word}, the row player's first", "pairs", "3,3 0,5\n5,0 1,1")
        return lambda: from_payoff_pairs(pairs, costs=costs)
    if form == "Zero-sum":
        table = _matrix(f"Row player's {word}", "zero-sum.A", "0 -1 1\n1 0 -1\n-1 1 0")
        return lambda: from_zero_sum(table, costs=costs)
    names = ("payoffs.A", "payoffs.B")
    left, right = st.columns(2)
    with left:
        first = _matrix(f"Row player's {word}", names[0], "3 0\n0 2", names)
    with right:
        second = _matrix(f"Column player's {word}", names[1], "2 0\n0 3", names)
    return lambda: from_bimatrix(first, second, costs=costs)


def _affine() -> Callable[[], Spec]:
    st.caption("F(x) = Mx + q on Ax ≤ b. Leave A and b empty for a complementarity problem.")
    defaults = {"M": "2 1\n-1 1", "q": "-4 -1", "A": "", "b": ""}
    given = []
    for column, (name, default) in zip(st.columns(4), defaults.items(), strict=True):
        with column:
            given.append(_matrix(name, name, default, list(defaults)))
    nonnegative = fields.kept_checkbox("x ≥ 0", "builder.nonnegative", True)
    return lambda: from_matrices(given[0], given[1], given[2], given[3], nonnegative)


_KINDS = {
    "Objective": _objective,
    "Nash game": _game,
    "Payoff matrices": _bimatrix,
    "M and q": _affine,
    "Network": _network,
}


def _close() -> None:
    session.memory().pop(BUILDING, None)


@st.dialog("Build a problem", width="large", on_dismiss=_close)
def build_dialog() -> None:
    memory, work = session.memory(), session.work()
    with st.container(key="builder"):
        build = _KINDS[_choice("From", "kind", list(_KINDS))]()
        place = st.empty()
        if fields.pressed("Write it into the editor", is_primary=True):
            try:
                _write(build())
            except InputError as error:
                memory["builder.fault"] = work.number, str(error)
        number, fault = memory.get("builder.fault", (None, ""))
        if number == work.number:
            place.error(literal(fault))


def _write(spec: Spec) -> None:
    built = Draft.of_spec(spec)
    store.problem_of(built.spec())
    session.edit(session.work().open, built)
    if description := built.text["description"]:
        session.say(description)
    _close()
    st.rerun()
