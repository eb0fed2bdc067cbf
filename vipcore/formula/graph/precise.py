"""Evaluates nodes to 80 digits and without underflow, where rounding hides the sign of F."""

import threading
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, ClassVar

import mpmath
import numpy as np

from vipcore.arrays import Array
from vipcore.formula.graph.graph import Graph, Node
from vipcore.formula.graph.operations import operation
from vipcore.formula.graph.program import Program

_TINY = 1e-280
_local = threading.local()  # an mpmath context changes its own precision while it works


def evaluate_precisely(program: Program, points: Array) -> Array:
    """Like calling the program, but a value that is not zero never rounds to zero."""
    mp, graph, order = context(), program.graph, program.graph.ancestors(program.nodes)
    results = np.empty((len(points), len(program.nodes)))
    base, base_values = np.full(program.inputs, np.nan), dict[int, Any]()
    for row, point in zip(results, points, strict=True):
        # The shortest decimal, so that 0.1 meets the 0.1 of the formula exactly.
        inputs = [mp.mpf(repr(x)) for x in point.tolist()]
        # Secants move one variable at a time, and what does not depend on that one is kept.
        if base_values and len(moved := np.flatnonzero(point != base)) == 1:
            stale = [node for node in order if graph.support[node] >> int(moved[0]) & 1]
            values = node_values(mp, graph, stale, inputs, base_values)
        else:
            base, values = point, (base_values := node_values(mp, graph, order, inputs))
        row[:] = [_rounded(values[number]) for number in program.nodes]
    return results


def context(digits: int = 80) -> Any:
    """This thread's mpmath context, set to that many digits until it is asked for again."""
    if not hasattr(_local, "loan"):
        _local.loan = _Loan()
    _local.loan.context.dps = digits
    return _local.loan.context


class _Loan:
    """A context takes milliseconds to make, so a thread that ends hands its own to a later one."""

    _spare: ClassVar[list[Any]] = []

    def __init__(self) -> None:
        try:
            self.context = self._spare.pop()
        except IndexError:
            self.context = mpmath.mp.clone()

    def __del__(self) -> None:
        self._spare.append(self.context)


def node_values(
    mp: Any, graph: Graph, order: Sequence[int], point: Sequence[Any], known: Mapping[int, Any] = {}
) -> dict[int, Any]:
    """The value of each node, or None where it is undefined.

    Args:
        mp: From `context`.
        graph: The formulas.
        order: The nodes to evaluate, from `graph.ancestors`.
        point: The variables, as numbers of `mp`.
        known: The values of any nodes that `order` leaves out.
    """
    values = dict(known)
    for number in order:
        node = graph.nodes[number]
        args = [values[arg] for arg in node.args]
        is_undefined = any(arg is None for arg in args)
        values[number] = None if is_undefined else _checked(mp, node, args, point)
    return values


def _rounded(value: Any) -> float:
    if value is None or abs(value) > 1e308:
        return np.nan
    return float(value) if not value or abs(value) > _TINY else _TINY * (1 if value > 0 else -1)


def _checked(mp: Any, node: Node, args: list[Any], point: Sequence[Any]) -> Any:
    """The node's value, or None where it is undefined or absurdly far from 1."""
    try:
        value = _value(mp, node, args, point)
    except (ZeroDivisionError, OverflowError, ValueError):
        return None
    if not isinstance(value, mp.mpf) or not mp.isfinite(value):
        return None
    return None if value and not -(10**30) < mp.mag(value) < 2000 else value


def _value(mp: Any, node: Node, args: list[Any], point: Sequence[Any]) -> Any:
    def exact(number: Fraction) -> Any:
        top, bottom = number.as_integer_ratio()
        if top == 1 == bottom:  # by far the commonest, and converting takes longer than adding
            return mp.one
        return top if bottom == 1 else mp.mpf(top) / bottom

    if node.op == "var":
        return point[node.data]
    if node.op == "sum":
        total = mp.fdot(map(exact, node.data[1]), args)
        return total + exact(node.data[0]) if node.data[0] else total
    constants = () if node.data is None else (node.data,)
    return operation(node.op).precise(mp, *args, *constants)
