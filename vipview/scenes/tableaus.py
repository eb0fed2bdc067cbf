"""Lemke's tableau as a table, beside the cones of a 2 × 2 LCP or a bar for each variable."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from vipcore.exact.complementarity import LCP, as_float
from vipcore.problem import Problem
from vipcore.solvers.lemke import LemkeStep, Snapshot
from vipcore.wording import fraction, point
from vipview.drawing import Axis, Drawing, Shapes, Table, Words
from vipview.views import cones

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MOST_PAIRS, _MOST_NAMED = 40, 10  # that get bars, and that get words
_Row = tuple[list[str], list[int]]  # cells, and their emphasis


def letter_and_index(lcp: LCP, variable: int) -> tuple[str, int]:
    return "wz"[variable >= lcp.size], 0 if variable == 2 * lcp.size else variable % lcp.size + 1


def drawing(
    problem: Problem, lcp: LCP, cover: Sequence[Fraction], steps: Sequence[LemkeStep]
) -> Drawing:
    if cones.suits(problem):
        drawn = _on_cones(problem, cover, steps)
    else:
        drawn = _bars(problem, lcp, steps)
        drawn.caption += f" The covering vector d is {point(map(as_float, cover))}."
    drawn.caption += " A row's entries say how fast its variable changes with each column's."
    drawn.tables = [*_tables(lcp, steps), *drawn.tables]
    return drawn


def _name(lcp: LCP, variable: int) -> str:
    letter, index = letter_and_index(lcp, variable)
    return letter + str(index).translate(_LOWERED)


def _tables(lcp: LCP, steps: Sequence[LemkeStep]) -> list[Table]:
    """The tableau that a pivot reads, with its column and its row marked, and the one it leaves."""
    before, after = [], []
    for step in steps:
        heading = "The tableau"
        if step.entering is not None:
            leaving = "nothing" if step.leaving is None else _name(lcp, step.leaving)
            heading = f"{_name(lcp, step.entering)} enters, {leaving} leaves"
        before.append([([heading], [0]), *_rows(lcp, step.before, step)])
        rows = [(["After the pivot"], [0]), *_rows(lcp, step.after, None)]
        after.append(rows * (step.leaving is not None))
    return [_table(states) for states in (before, after) if any(states)]


def _table(states: list[list[_Row]]) -> Table:
    height, width = max(map(len, states)), max(len(row[0]) for rows in states for row in rows)
    emphasis = np.zeros((len(states), height, width))
    for k, rows in enumerate(states):
        for i, (_, levels) in enumerate(rows):
            emphasis[k, i, : len(levels)] = levels
    return Table(Words([["\t".join(cells) for cells, _ in rows] for rows in states]), emphasis)


def _rows(lcp: LCP, part: Snapshot, step: LemkeStep | None) -> list[_Row]:
    """A row says: this variable = value + Σ entry · column's variable."""
    entering, leaving = (step.entering, step.leaving) if step else (None, None)
    ratios = step.ratios or {} if step else {}
    last = ["ratio"] * (entering is not None)
    head = ["", "value", *(_name(lcp, other) for other in part.others), *last]
    rows = [(head, [0, 0, *(2 * (other == entering) for other in part.others)])]
    for variable, entries in zip(part.basic, part.rows, strict=True):
        ratio = [fraction(ratios[variable]) if variable in ratios else "–"][: len(last)]
        marked = 2 * (variable == leaving)
        column = [marked or 1 if other == entering else -bool(last) for other in part.others]
        cells = [f"{_name(lcp, variable)} =", *map(fraction, entries), *ratio]
        rows.append((cells, [marked, 0, *column, marked][: len(cells)]))
    if hidden := lcp.size - len(part.basic):
        rows.append(([f"and {hidden} more rows"], [-1]))
    return rows


def _on_cones(problem: Problem, cover: Sequence[Fraction], steps: Sequence[LemkeStep]) -> Drawing:
    values = np.array([step.values for step in steps])
    q, d = values[0, :2], np.array([*map(as_float, cover)])
    points = q + values[:, 4:] * d
    drawn = cones.cones(problem, values[:, :4] * (np.arange(len(steps)) > 0)[:, None], points)
    drawn.shapes = [shapes for shapes in drawn.shapes if shapes.style != "current"]
    far = q + d * 4 * drawn.high[0] / d.max()
    moves = np.stack([np.vstack([q, points[:-1]]), points], axis=1)
    if (ray := steps[-1].ray) is not None and ray[-1] > 0:
        moves[-1, 1] = points[-1] + d * ((drawn.high - points[-1]) / d).min()
    moves[(moves[:, 0] == moves[:, 1]).all(axis=1)] = np.nan
    drawn.shapes += [
        Shapes(
            "lines", "trial", np.array([q, far]), f"covering ray, from $q$ along $d$ = {point(d)}"
        ),
        Shapes("arrows", "current", moves[:, None], "this pivot"),
        Shapes("points", "current", points[:, None, None], "$q + z_0 d = w − Mz$"),
    ]
    return drawn


def _bars(problem: Problem, lcp: LCP, steps: Sequence[LemkeStep]) -> Drawing:
    """z₀, and then each pair side by side. Of many pairs, those that pivot first are drawn."""
    size = lcp.size
    moved = [step.leaving % size for step in steps if step.leaving is not None]
    pairs = sorted(list(dict.fromkeys([*moved, *range(size)]))[:_MOST_PAIRS])
    variables = np.array([2 * size, *(v for i in pairs for v in (size + i, i))])
    places = np.array([0.0, *(k + side for k in range(1, len(pairs) + 1) for side in (-0.2, 0.2))])
    values = np.nan_to_num([step.values[variables] for step in steps], posinf=0, neginf=0)
    high = max(values.max(), 0)
    low = max(min(values.min(), 0), -high / 4 or -np.inf)  # only the start has negative values
    margin = 0.1 * (high - low or 1)
    across = np.broadcast_to(places[:, None] + [-0.17, 0.17, 0.17, -0.17], (*values.shape, 4))
    bars = np.stack([across, values[:, :, None] * [0, 0, 1, 1]], axis=-1)
    bars[values == 0] = np.nan
    tops = np.stack([across.mean(axis=2), values], axis=-1)[:, :, None]
    groups = [
        ("chosen", "$z_0$, which must fall to 0", variables == 2 * size),
        ("series-0", "$z$", (size <= variables) & (variables < 2 * size)),
        ("proved", "$w$", variables < size),
    ]
    shapes = [
        Shapes("lines", "path", np.array([[-0.5, 0], [len(pairs) + 0.6, 0]]), sizes=np.ones(1))
    ]
    shapes += [Shapes("areas", style, bars[:, own], label) for style, label, own in groups]
    for style, label, field in (
        ("accepted", "enters", "entering"),
        ("rejected", "leaves", "leaving"),
    ):
        is_it = np.array([variables == getattr(step, field) for step in steps])
        marks = np.where(is_it[:, :, None, None], tops, np.nan)
        shapes.append(Shapes("points", style, marks, f"{label} the basis"))
    axis = Axis("pair", [*range(len(pairs) + 1)], ["0", *(str(i + 1) for i in pairs)])
    if len(pairs) <= _MOST_NAMED:
        axis = Axis("", places.tolist(), [_name(lcp, variable) for variable in variables.tolist()])
    return Drawing(
        "tableau",
        [-0.5, low - margin],
        [len(pairs) + 0.6, high + margin],
        shapes,
        axes=(axis, Axis.between(low - margin, high + margin, "value")),
        caption=f"{_meanings(problem, lcp)} {_meaning_of_w(lcp)}".strip(),
    )


def _meaning_of_w(lcp: LCP) -> str:
    parts = ["w lists F"]
    if lcp.constraints:
        parts[0] += " plus the multipliers' terms"
    if any(sign < 0 for _, sign in lcp.coordinates):
        parts.append("negated where z lowers a variable")
    if lcp.constraints:
        parts.append("then the room to each of their walls")
    return f"{', '.join(parts)}. q is w at z = 0, and M holds its slopes."


def _meanings(problem: Problem, lcp: LCP) -> str:
    """What each z stands for."""
    if lcp.size > _MOST_NAMED:
        return ""
    meanings = []
    axes = [axis for axis, _ in lcp.coordinates]
    for axis, sign in lcp.coordinates:
        name, end = problem.variables[axis], lcp.origin[axis]
        if axes.count(axis) > 1:
            meanings.append(f"the {'positive' if sign > 0 else 'negative'} part of {name}")
        elif sign < 0:
            meanings.append(f"{fraction(end)} − {name}")
        else:
            meanings.append(name + f" {'+−'[end > 0]} {fraction(abs(end))}" * bool(end))
    meanings += [f"the multiplier of {label[:40]}" for label in lcp.constraints]
    named = (f"{_name(lcp, lcp.size + i)} is {meaning}" for i, meaning in enumerate(meanings))
    return "; ".join(named) + "."
