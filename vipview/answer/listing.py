"""The solutions as a short list. Each opens to show why it is one."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby, zip_longest

import numpy as np

from vipcore.analysis.facts import without_noise
from vipcore.analysis.normals import Normal, normals_at
from vipcore.arrays import Array
from vipcore.formula.lex.spelling import GREEK
from vipcore.formula.tree.names import as_entry
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.verification.verify import Solution
from vipcore.wording import count, number

MOST_LISTED = 40
_LEAST_VECTOR = 5  # so many variables x1, x2, … read as one vector x
_MOST_NUMBERS = 12  # of a vector
_MOST_BESIDE = 6  # definitions beside a solution; the others wait until it is opened
_MOST_TERMS = 6
_LETTERS = {name: letter for letter, name in GREEK.items()}


def answer_html(result: Result) -> str:
    """The element `.vip-answer`. The player follows whichever `data-solution` is open."""
    problem, listed = result.problem, result.solutions[:MOST_LISTED]
    digits = _digits([solution.x for solution in listed])
    rows = [
        _row(problem, solution, place, len(listed) > 1, digits)
        for place, solution in enumerate(listed)
    ]
    if more := len(result.solutions) - len(listed):
        rows.append(f"<p>and {more:,} more, under Export</p>")
    return f'<div class="vip-answer">{"".join(rows)}</div>'


def _digits(points: Sequence[Array]) -> int:
    """The fewest figures, from four, that tell the points apart."""
    for digits in range(4, 15):
        if len({tuple(number(x, digits) for x in point) for point in points}) == len(points):
            break
    return digits


def _row(problem: Problem, solution: Solution, place: int, is_numbered: bool, digits: int) -> str:
    names = problem.definitions.shown
    constant = names if solution.continuum is None else _constant_along(problem, solution)
    beside = constant[-(2 if is_numbered else _MOST_BESIDE) :]
    lines = [_coordinates(problem, solution.x, digits)]
    if solution.continuum is not None:
        lines = _extent(problem, solution)
    if beside:
        all_along = "<span>All along it:</span> " * (solution.continuum is not None)
        lines.append(all_along + _values(solution, beside))
    inside = [_values(solution, [name for name in names if name not in beside])]
    if solution.continuum is not None:
        inside[0] = f"<span>At</span> {_coordinates(problem, solution.x, digits)} {inside[0]}"
    inside.append(_reason(problem, solution))
    return (
        f'<details name="vip-solution" data-solution="{place}">'
        '<summary title="Why this is a solution">'
        f'<b class="vip-star">{place + 1 if is_numbered else ""}</b>'
        f'<div class="vip-values">{_blocks(lines)}</div></summary>'
        f'<div class="vip-reason">{_blocks(inside)}</div></details>'
    )


def _blocks(lines: Iterable[str]) -> str:
    return "".join(f"<div>{line}</div>" for line in lines if line)


def _extent(problem: Problem, solution: Solution) -> list[str]:
    """A continuum by its two ends, if it is known to be a segment, and otherwise by a point."""
    ends, along = solution.extreme_points, solution.continuum
    if ends is not None and along is not None and len(ends) == 2:
        detour = np.linalg.norm(along[:, None] - ends, axis=2).sum(axis=1).max()
        if detour <= (1 + 1e-9) * np.linalg.norm(ends[1] - ends[0]):
            first, last = (_coordinates(problem, end, 4) for end in ends)
            return [f"<span>From</span> {first}", f"<span>to</span> {last}"]
    return [f"<span>Through</span> {_coordinates(problem, solution.x, 4)}"]


def _constant_along(problem: Problem, solution: Solution) -> list[str]:
    """The definitions that have one value on the whole continuum, as a network's link flows do."""
    known = [each for each in (solution.continuum, solution.extreme_points) if each is not None]
    along = problem.definitions.at(np.vstack(known))
    spreads = {
        name: np.array([values[name] for values in along]) for name in problem.definitions.shown
    }
    return [
        name
        for name, values in spreads.items()
        if np.ptp(values, axis=0).max() <= 1e-7 * np.abs(values).max()
    ]


def _coordinates(problem: Problem, x: Array, digits: int) -> str:
    x = np.where(np.abs(x) < 1e-13 * np.abs(x).max(), 0.0, x)
    parts = []
    pairs = zip(problem.variables, x, strict=True)
    for stem, group in groupby(pairs, key=lambda pair: (as_entry(pair[0]) or pair)[0]):
        family = dict(group)
        if len(family) >= _LEAST_VECTOR:
            parts.append(_equation(stem, np.array([*family.values()]), digits))
        else:
            parts += [_equation(name, value, digits) for name, value in family.items()]
    return ", ".join(parts[: 2 * _MOST_NUMBERS]) + ", …" * (len(parts) > 2 * _MOST_NUMBERS)


def _values(solution: Solution, names: Sequence[str]) -> str:
    equations = [_equation(name, solution.values[name], 4) for name in names]
    commas = [","] * (len(names) - 1)
    return " ".join(
        f'<span class="vip-equation">{equation}{comma}</span>'
        for equation, comma in zip_longest(equations, commas, fillvalue="")
    )


def _equation(name: str, value: float | Array, digits: int) -> str:
    stem, index = as_entry(name) or (name, ())
    subscript = f"<sub>{','.join(map(str, index))}</sub>" if index else ""
    shown = _vector(np.ravel(value), digits) if np.ndim(value) else _number(float(value), digits)
    return f"<var>{escape(_LETTERS.get(stem, stem))}{subscript}</var>&nbsp;=&nbsp;<b>{shown}</b>"


def _number(value: float, digits: int = 4) -> str:
    is_whole = 10**digits <= abs(value) < 1e7  # 12350 reads better than 1.235e4
    return (f"{value:.0f}" if is_whole else number(value, digits)).replace("-", "−")


def _vector(values: Array, digits: int = 3, most: int = _MOST_NUMBERS) -> str:
    values = np.where(np.abs(values) < 1e-13 * np.fmax.reduce(np.abs(values)), 0.0, values)
    shown = [_number(value, digits) for value in values[:most]] + ["…"] * (len(values) > most)
    return f"({', '.join(shown)})" if len(values) > 1 else shown[0]


def _reason(problem: Problem, solution: Solution) -> str:
    """-F as the sum of the active constraints' normals, each times its multiplier."""
    F, normals = without_noise(problem, solution), normals_at(problem, solution)
    if not F.any():
        return "<var>F</var> = 0 here, so no constraint has to hold the point back."
    if normals is None:
        return (
            f"−<var>F</var> = {_vector(-F)} points out of <var>S</var> at a tip, "
            "which has a whole cone of normals."
        )
    pushing = [normal for normal in normals if normal.multiplier]
    rows = [("−<var>F</var>", f"= {_vector(-F)}", "")]
    rows += [_term(normal, i == 0) for i, normal in enumerate(pushing[:_MOST_TERMS])]
    if more := len(pushing[_MOST_TERMS:]):
        rows.append(("", f"+ {count(more, 'more term')}", ""))
    cells = "".join(
        f"<tr><td>{left}</td><td>{term} <small>{note}</small></td></tr>"
        for left, term, note in rows
    )
    return (
        "−<var>F</var> points straight out of <var>S</var>: it is the sum of the active "
        f"constraints' normals, each times its multiplier.<table>{cells}</table>"
    )


def _term(normal: Normal, is_first: bool) -> tuple[str, str, str]:
    sign = "=" if is_first else "−" if normal.multiplier < 0 else "+"
    multiplier = _number(normal.multiplier if is_first else abs(normal.multiplier), 3)
    label = (
        normal.label if len(normal.label) <= 40 else f"{normal.label[:16]} … {normal.label[-14:]}"
    )
    label = escape(label.replace("<=", "≤").replace(">=", "≥").replace("-", "−"))
    vector = f"{_vector(normal.vector)} " * (len(normal.vector) <= _MOST_TERMS)
    return "", f"{sign} <b>{multiplier}</b> × {vector}", f"normal of {label}"
