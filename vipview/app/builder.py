"""The dialog that writes formulas into the editor from an objective, a game or matrices."""

from collections.abc import Callable

import streamlit as st

from vipcore.builders import from_bimatrix, from_game, from_matrices, from_objective
from vipcore.errors import InputError
from vipcore.spec import Spec
from vipview.app import session, store
from vipview.app.widgets import literal, stored
from vipview.draft import Draft, assignments

_TYPES = ["csv", "tsv", "txt"]


def _field(
    label: str, name: str, default: str, height: int = 92, explanation: str | None = None
) -> str:
    # Kept apart from the draft: a link carries the formulas, not what they were made from.
    typed = st.session_state.setdefault("builder.typed", {})
    return stored(
        st.text_area,
        label,
        typed,
        name,
        default,
        key=f"builder.{name}",
        height=height,
        help=explanation,
    )


def _matrix(label: str, name: str, default: str) -> bytes | str:
    typed = _field(
        label,
        name,
        default,
        110,
        "Paste from a spreadsheet, MATLAB or NumPy, or upload a CSV file.",
    )
    file = st.file_uploader(
        f"{label} as a file", _TYPES, key=f"builder.file.{name}", label_visibility="collapsed"
    )
    return typed if file is None else file.getvalue()


def _with_constraints(
    build: Callable[..., Spec], text: str, kind: str, constraints: str, parameters: str
) -> Callable[[], Spec]:
    left, right = st.columns(2)
    with left:
        constraints = _field("Constraints", f"{kind}.constraints", constraints)
    with right:
        parameters = _field("Parameters", f"{kind}.parameters", parameters)
    return lambda: build(text, constraints, assignments(parameters, "parameters"))


def _objective() -> Callable[[], Spec]:
    st.caption(
        "F is the gradient, so the solutions are the stationary points on S: minima, and also "
        "saddles and maxima."
    )
    text = _field("Objective", "objective", "(x^2 - 1)^2 + a*(y - x)^2")
    return _with_constraints(from_objective, text, "objective", "-2 <= x, y <= 2", "a = 1")


def _game() -> Callable[[], Spec]:
    st.caption(
        "Each player minimises a cost in their own variables. If each cost is convex in those, "
        "the solutions are the Nash equilibria."
    )
    text = _field(
        "Players, as own variables: cost", "players", "x: x*(x + y - a)\ny: y*(x + y - 8)"
    )
    return _with_constraints(from_game, text, "game", "0 <= x, y <= 10", "a = 10")


def _bimatrix() -> Callable[[], Spec]:
    st.caption(
        "Both players maximise. The solutions are the equilibria in mixed strategies p and q."
    )
    left, right = st.columns(2)
    with left:
        first = _matrix("Row player's payoffs", "rows", "3 0\n0 2")
    with right:
        second = _matrix("Column player's payoffs", "columns", "2 0\n0 3")
    return lambda: from_bimatrix(first, second)


def _affine() -> Callable[[], Spec]:
    st.caption("F(x) = Mx + q on Ax ≤ b. Leave A and b empty for a complementarity problem.")
    defaults = {"M": "2 1\n-1 1", "q": "-4 -1", "A": "1 1", "b": "2"}
    given = []
    for column, (name, default) in zip(st.columns(4), defaults.items(), strict=True):
        with column:
            given.append(_matrix(name, name, default))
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
        if not st.button("Write it into the editor", type="primary"):
            return
        try:
            built = Draft.of_spec(build())
            store.problem_of(built.spec())
        except InputError as error:
            st.error(literal(str(error)))
            return
    session.adopt(built)
    st.rerun()
