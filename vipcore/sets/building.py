"""Sorts constraints into a box, a polyhedron, a convex set or a moving set, or refuses them."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vipcore import limits
from vipcore.arrays import Array, row_norm
from vipcore.errors import InputError
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import ONE, Graph
from vipcore.formula.model import Constraint, Model
from vipcore.formula.parse.statements import located
from vipcore.sets.base import FeasibleSet
from vipcore.sets.box import Box
from vipcore.sets.convex import ConvexSet
from vipcore.sets.convexity import check_convex
from vipcore.sets.moving import MovingSet
from vipcore.sets.polyhedron import Polyhedron


def build_set(model: Model) -> FeasibleSet:
    """The set S of the model's constraints. An empty or non-convex one raises InputError."""
    graph, n = model.graph, len(model.variables)
    constraints = smooth_constraints(model)
    linear = [
        c for c in constraints if graph.degree[c.node] <= 1 and not graph.support[c.node] >> n
    ]
    curved = [c for c in constraints if c not in linear]
    region = _assemble(graph, n, linear, [])
    if region is not None and curved:
        check_convex(graph, curved, region)
        region = _assemble(graph, n, linear, curved)
    if region is None:
        raise _emptiness(graph, n, linear, curved)
    return region


def smooth_constraints(model: Model) -> list[Constraint]:
    """The constraints with convex kinks resolved: |x| + |y| <= 1 is four linear ones."""
    found: list[Constraint] = []
    for constraint in model.constraints:
        pending = [constraint.node]
        while pending:
            node = pending.pop()
            with located("constraints", constraint.line):
                pieces = [] if constraint.is_equality else _pieces(model.graph, node)
                if len(found) + len(pending) > 2 * limits.CONDITIONS:
                    raise InputError(
                        "Written without abs, min and max, there are too many constraints."
                    )
            pending += pieces
            found += [] if pieces else [replace(constraint, node=node)]
    # A repeated constraint is kept once, as it first stands.
    first: dict[tuple[int, bool], Constraint] = {}
    for constraint in found:
        first.setdefault((constraint.node, constraint.is_equality), constraint)
    return list(first.values())


def _pieces(graph: Graph, node: int) -> list[int]:
    """Formulas whose maximum is the node and that have a kink less, or none."""
    op, args, data = graph.nodes[node]
    offset, terms = (
        (data[0], list(zip(data[1], args, strict=True)))
        if op == "sum"
        else (0 * ONE, [(ONE, node)])
    )
    # The latest sum is opened first, so that a definition used twice is opened only once.
    sums = [i for i, (_, term) in enumerate(terms) if graph.nodes[term].op == "sum"]
    for place in [*reversed(sums), *range(len(terms))]:
        coefficient, term = terms[place]
        op, args, data = graph.nodes[term]
        others = terms[:place] + terms[place + 1 :]
        if op == "sum" and graph.degree[term] > 1:
            inner = [(coefficient * c, arg) for c, arg in zip(data[1], args, strict=True)]
            return [graph.sum(others + inner, offset + coefficient * data[0])]
        if op == "abs" and coefficient > 0:
            return [graph.sum([*others, (s * coefficient, args[0])], offset) for s in (1, -1)]
        if op == ("max" if coefficient > 0 else "min"):
            return [graph.sum([*others, (coefficient, arg)], offset) for arg in args]
    return []


def _assemble(
    graph: Graph, n: int, linear: Sequence[Constraint], curved: Sequence[Constraint]
) -> FeasibleSet | None:
    """The set, or None if it is empty."""
    function = VectorFunction(graph, [c.node for c in linear], n)
    rows, ends = function.jacobian(np.zeros((1, n)))[0], -function(np.zeros((1, n)))[0]
    lower, upper = np.full(n, -np.inf), np.full(n, np.inf)
    general: list[int] = []
    equal: list[int] = []
    for i, (constraint, row, end) in enumerate(zip(linear, rows, ends, strict=True)):
        if not np.abs([*row, end]).max() < 1e150:
            cause = "A number in this constraint is undefined or too large."
            raise InputError(cause, "constraints", constraint.line)
        used = np.flatnonzero(row)
        if len(used) > 1:
            (equal if constraint.is_equality else general).append(i)
        elif len(used) == 1:
            j, bound = used[0], float(end) / float(row[used[0]]) + 0.0
            if not abs(bound) < 1e100:
                raise InputError("This bound is beyond 1e100.", "constraints", constraint.line)
            upper[j] = min(upper[j], bound) if row[j] > 0 or constraint.is_equality else upper[j]
            lower[j] = max(lower[j], bound) if row[j] < 0 or constraint.is_equality else lower[j]
        elif end < 0 or (end > 0 and constraint.is_equality):
            return None
    if (lower - upper > 4e-16 * np.abs(lower)).any():
        return None
    largest = np.maximum(np.abs(rows).max(axis=1), 1e-300)
    lengths = np.maximum(largest * row_norm(rows / largest[:, None]), 1e-300)
    rows, ends = rows / lengths[:, None], np.where(rows.any(axis=1), ends, 0) / lengths
    kept = [equal[i] for i in _independent(rows[equal])]
    written = [*linear, *curved]
    moves = any(graph.support[c.node] >> n for c in curved)
    # A moving equality is two inequalities; each side is affine in the free point.
    curved = [
        *curved,
        *(replace(c, node=graph.scaled(-ONE, c.node)) for c in curved if c.is_equality),
    ]
    kind = MovingSet if moves else ConvexSet if curved else Polyhedron if general or kept else Box
    region = kind(
        *(np.minimum(lower, upper), upper, rows[general], ends[general], rows[kept], ends[kept]),
        VectorFunction(graph, [c.node for c in curved], n * (1 + moves)) if curved else None,
        [linear[i].label for i in general] + [c.label for c in curved],
        [linear[i].label for i in kept],
        lengths[general + kept].tolist(),
        written,
    )
    if type(region) is Polyhedron and region.is_too_thin:
        finest = min(general + kept, key=lambda i: np.abs(rows[i][rows[i] != 0]).min())
        cause = (
            "These coefficients differ so much in size that no point of S can be computed. "
            "Measure the variables in units that bring them closer."
        )
        raise InputError(cause, "constraints", linear[finest].line)
    gaps = np.abs(rows[equal] @ region.anchor - ends[equal])
    holds = (gaps <= 1e-12 * (np.abs(ends[equal]) + row_norm(region.anchor))).all()
    return region if holds and np.isfinite(region.anchor).all() else None


def _independent(rows: Array) -> list[int]:
    """DAQP fails on dependent equalities, so the redundant ones are left out."""
    kept: list[int] = []
    for i in range(len(rows)):
        if np.linalg.matrix_rank(rows[[*kept, i]], tol=1e-12) > len(kept):
            kept.append(i)
    return kept


def _emptiness(
    graph: Graph, n: int, linear: list[Constraint], curved: list[Constraint]
) -> InputError:
    """Names the first constraint that leaves no point."""

    def is_empty(count: int) -> bool:
        return _assemble(graph, n, linear[:count], curved[: max(0, count - len(linear))]) is None

    both = linear + curved
    count = len(linear) if is_empty(len(linear)) else len(both)
    culprit = both[bisect_left(range(1, count + 1), True, key=is_empty)]
    company = " together with the other constraints" if len(both) > 1 else ""
    cause = f"S is empty: no point satisfies {culprit.label[:120]}{company}."
    return InputError(cause, "constraints", culprit.line)
