"""Solves a strongly monotone affine problem exactly, from a guess at its active constraints.

The KKT equations of the guess are solved. If the answer breaks a constraint or has a negative
multiplier, the first such constraint joins or leaves the guess. This least-index rule (Murty, 1974)
ends for a monotone problem, given the exchange of the criss-cross method for dependent constraints.
"""

from collections.abc import Collection, Sequence
from fractions import Fraction

from vipcore.exact.elimination import Eliminator, Equation
from vipcore.exact.linear import CONSTANT, Constraints, Form
from vipcore.exact.tableau import Point


def is_strongly_monotone(forms: Sequence[Form], eliminator: Eliminator) -> bool:
    """Whether F = M x + q has M + Mᵀ positive definite."""
    rows: list[Form] = [{} for _ in forms]
    for i, form in enumerate(forms):
        for j, entry in form.items():
            if j != CONSTANT:
                rows[i][j] = rows[i].get(j, 0) + entry
                rows[j][i] = rows[j].get(i, 0) + entry
    return eliminator.is_positive_definite(rows)


def only_solution(
    forms: Sequence[Form], constraints: Constraints, guess: Collection[int], eliminator: Eliminator
) -> Point | None:
    """The solution, or None if S is empty. `guess` has places in `constraints.inequalities`."""
    n, count = constraints.n, len(constraints.inequalities)
    rows = [
        {key: entry for key, entry in enumerate(row, CONSTANT) if entry}
        for row in constraints.inequalities + constraints.equalities
    ]

    def solved(active: set[int]) -> dict[int, Fraction] | None:
        """x, with the multiplier of constraint k as unknown n + k."""
        used = [*sorted(active), *range(count, len(rows))]
        balances = _less_normals(forms, rows, used)
        return eliminator.solution([*(rows[k] for k in used), *balances])

    active = set(guess)
    if (z := solved(active)) is None:
        z = solved(active := set())
    while z is not None:
        active = {k for k in active if n + k in z}  # the others depend on these
        broken = (
            k
            for k in range(count)
            if (z[n + k] if k in active else sum(a * z.get(j, 0) for j, a in rows[k].items())) < 0
        )
        if (first := next(broken, None)) is None:
            return tuple(z.get(j, Fraction(0)) for j in range(n))
        if (z := solved(active ^ {first})) is None:
            # Its normal is a combination of the active ones, so one of those must make room.
            normal = [{CONSTANT: rows[first].get(j, 0)} for j in range(n)]
            used = [*sorted(active), *range(count, len(rows))]
            weights = eliminator.solution(_less_normals(normal, rows, used)) or {}
            if not (helpful := [k for k in active if weights.get(n + k, 0) > 0]):
                return None
            active.remove(min(helpful))
            z = solved(active | {first})
        active ^= {first}
    return None


def _less_normals(
    vector: Sequence[Equation], rows: Sequence[Equation], used: Sequence[int]
) -> list[Equation]:
    """Each entry of the vector less Σ unknown(n + k) · the normal of row k."""
    entries = [dict(entry) for entry in vector]
    for k in used:
        for j, a in rows[k].items():
            if j != CONSTANT:
                entries[j][len(vector) + k] = -a
    return [*entries]
