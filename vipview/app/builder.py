"""The dialog that writes formulas into the editor from an objective, a game or matrices."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from vipcore.builders import from_bimatrix, from_matrices, from_payoff_pairs, from_zero_sum
from vipcore.builders.array_files import is_array_file
from vipcore.builders.gradients import from_game, from_objective
from vipcore.builders.matrices import chosen_matrix, named_matrices
from vipcore.builders.numbers import written_rows
from vipcore.decoding import decode
from vipcore.errors import InputError
from vipcore.spec import Spec
from vipview.app import session, store
from vipview.app.widgets import literal, stored
from vipview.editing.draft import Draft, assignments

_TYPES = ["csv", "tsv", "txt", "mtx", "mm", "mat", "npz", "npy"]
_SENSES = {"As written": None, "Minimise": "minimise", "Maximise": "maximise"}


def _typed() -> dict[str, Any]:
    """Kept apart from the draft: a link carries the formulas, not what they were made from."""
    return st.session_state.setdefault("builder.typed", {})


def _field(
    label: str, name: str, default: str, height: int = 92, explanation: str | None = None
) -> str:
    return stored(
        st.text_area,
        label,
        _typed(),
        name,
        default,
        key=f"builder.{name}",
        height=height,
        help=explanation,
    )


def _choice(label: str, name: str, options: list[str], explanation: str | None = None) -> str:
    return stored(
        st.segmented_control,
        label,
        _typed(),
        name,
        options[0],
        key=f"builder.{name}",
        options=options,
        required=True,
        help=explanation,
    )


def _matrix(label: str, name: str, default: str, fields: Sequence[str] = ()) -> str:
    """A field with an upload. `fields` are those that one file of several arrays may fill."""
    typed = _field(
        label,
        name,
        default,
        110,
        "Paste from a spreadsheet, MATLAB or NumPy, or upload a CSV, Matrix Market, .mat or .npz "
        "file. A file of several arrays fills every field that it names.",
    )
    st.file_uploader(
        f"{label} as a file",
        _TYPES,
        key=f"builder.file.{name}",
        label_visibility="collapsed",
        on_change=_fill,
        args=(name, fields or [name]),
    )
    return typed


def _fill(name: str, fields: Sequence[str]) -> None:
    """Writes an upload into the fields, where what was read can be seen and corrected."""
    if (file := st.session_state[f"builder.file.{name}"]) is None:
        return
    data = file.getvalue()
    try:
        if not is_array_file(data):
            _typed()[name] = decode(data)
            return
        arrays = named_matrices(data, file.name)
        variables = {field: field.rpartition(".")[2] for field in fields}
        named = [field for field in fields if variables[field] in arrays and len(arrays) > 1]
        _typed().update(
            {
                field: written_rows(chosen_matrix(arrays, file.name, variables[field]), "\n")
                for field in {name, *named}
            }
        )
    except InputError as error:
        st.session_state["builder.fault"] = f"The file was not opened. {error}"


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
        "is convex in those, and each payoff concave, the solutions are the Nash equilibria."
    )
    text = _field(
        "Players, as own variables: cost or payoff", "players", "x: x*(x + y - a)\ny: y*(x + y - 8)"
    )
    return _with_constraints(from_game, text, "game", "0 <= x, y <= 10", "a = 10")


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
    fields = ("payoffs.A", "payoffs.B")
    left, right = st.columns(2)
    with left:
        first = _matrix(f"Row player's {word}", fields[0], "3 0\n0 2", fields)
    with right:
        second = _matrix(f"Column player's {word}", fields[1], "2 0\n0 3", fields)
    return lambda: from_bimatrix(first, second, costs=costs)


def _affine() -> Callable[[], Spec]:
    st.caption("F(x) = Mx + q on Ax ≤ b. Leave A and b empty for a complementarity problem.")
    defaults = {"M": "2 1\n-1 1", "q": "-4 -1", "A": "", "b": ""}
    given = []
    for column, (name, default) in zip(st.columns(4), defaults.items(), strict=True):
        with column:
            given.append(_matrix(name, name, default, list(defaults)))
    nonnegative = st.checkbox("x ≥ 0", value=True, key="builder.nonnegative")
    return lambda: from_matrices(given[0], given[1], given[2], given[3], nonnegative)


_KINDS = {
    "Objective": _objective,
    "Nash game": _game,
    "Payoff matrices": _bimatrix,
    "M and q": _affine,
}


@st.dialog("Build a problem", width="large")
def build_dialog() -> None:
    with st.container(key="builder"):
        kind = st.segmented_control(
            "From", list(_KINDS), default="Objective", required=True, key="builder.kind"
        )
        build = _KINDS[kind]()
        if fault := st.session_state.pop("builder.fault", ""):
            st.error(literal(fault))
        if not st.button("Write it into the editor", type="primary"):
            return
        try:
            built = Draft.of_spec(build())
            store.problem_of(built.spec())
        except InputError as error:
            st.error(literal(str(error)))
            return
    session.adopt(built)
    if description := built.text["description"]:
        st.session_state["builder.said"] = description
    st.rerun()
