"""Exact partial derivatives, added to the graph as further nodes."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial, reduce

from vipcore.formula.graph.graph import ONE, ZERO, Graph, times
from vipcore.formula.graph.operations import operation

# A coefficient stays beside its node until a sum needs it, which halves the nodes made.
_Term = tuple[Fraction, int]
_MOST_FACTORS = 24  # a longer product is left as it is


def differentiate(
    graph: Graph, outputs: Sequence[int], variables: Sequence[int], cancels: bool = False
) -> list[int]:
    """∂outputs/∂variables, row by row. At a kink it is one of the one-sided derivatives.

    With `cancels`, powers of one base in a product are joined, so that the derivative of x sqrt(x)
    has a value at 0, and that of x log(x) has no factor x/x, which intervals cannot bound there.
    """
    multiply = partial(_cancelled, graph) if cancels else graph.bare_product
    rows: dict[int, dict[int, _Term]] = {}
    wanted = set(variables)
    for node in graph.ancestors(outputs):
        op, args, data = graph.nodes[node]
        if op == "var":
            rows[node] = {data: (ONE, graph.one)} if data in wanted else {}
            continue
        if op == "sum" and graph.degree[node] <= 1 and (row := _affine_row(graph, node, rows)):
            rows[node] = row
            continue
        terms: dict[int, list[_Term]] = {}
        for place, arg in enumerate(args):
            is_sum = op == "sum"
            if not rows[arg] or (is_sum and not data[1][place]):
                continue
            a, outer = (
                (data[1][place], graph.one)
                if is_sum
                else graph.factored(_partial(graph, node, place))
            )
            for variable, (b, inner) in rows[arg].items():
                terms.setdefault(variable, []).append((times(a, b), multiply(outer, inner)))
        rows[node] = {
            variable: graph.factored(graph.sum(parts)) if len(parts) > 1 else parts[0]
            for variable, parts in terms.items()
        }
    absent = (ONE, graph.zero)
    return [graph.scaled(*rows[output].get(v, absent)) for output in outputs for v in variables]


def gradient(graph: Graph, formula: int, variables: Sequence[int]) -> list[int]:
    """The partial derivatives, undefined where the formula is: that of log(x) is 1/x + 0 log(x)."""
    limiting = _restrictions(graph, formula)
    slopes = differentiate(graph, [formula], variables, cancels=bool(limiting))
    if not limiting:
        return slopes
    domain = graph.sum((ZERO, node) for node in limiting)
    return [
        slope
        if limiting.issubset(graph.ancestors([slope]))
        else graph.sum([(ONE, slope), (ONE, domain)])
        for slope in slopes
    ]


def _cancelled(graph: Graph, left: int, right: int) -> int:
    """The product, with any base that stands both above and below the line raised only once."""
    pending, powers = [(left, ONE), (right, ONE)], dict[int, list[Fraction]]()
    for _ in range(2 * _MOST_FACTORS):
        if not pending:
            break
        node, power = pending.pop()
        op, args, data = graph.nodes[node]
        if op in ("mul", "div"):
            pending += [(args[0], power), (args[1], power if op == "mul" else -power)]
        elif op == "pow" and data.denominator == 1:
            pending.append((args[0], power * data))
        elif op in ("pow", "sqrt"):  # its base is not opened, as sqrt(x^2) is not x
            powers.setdefault(args[0], []).append(power * (data or Fraction(1, 2)))
        elif node != graph.one:
            powers.setdefault(node, []).append(power)
    if pending or not any(min(each) < 0 < max(each) for each in powers.values()):
        return graph.bare_product(left, right)
    totals = {base: sum(each, ZERO) for base, each in powers.items()}
    factors = (graph.power(base, graph.number(total)) for base, total in totals.items() if total)
    return reduce(graph.multiply, factors, graph.one)


def _restrictions(graph: Graph, formula: int) -> set[int]:
    """The operations in a formula that are undefined for some values of the variables."""
    found = set()
    for node in graph.ancestors([formula]):
        op, args, data = graph.nodes[node]
        if graph.total[node] or op == "sum" or operation(op).total:
            continue
        is_whole_power = op == "pow" and data > 0 and data.denominator == 1
        if graph.support[args[-1] if op == "div" else node] and not is_whole_power:
            found.add(node)
    return found


def _affine_row(
    graph: Graph, node: int, rows: dict[int, dict[int, _Term]]
) -> dict[int, _Term] | None:
    """The slopes of a long sum of sums with rational slopes, such as a row of A^T (A x - b).

    They are added as whole numbers over one denominator, which is many times faster than adding
    fractions. For any other sum it returns None.
    """
    _, args, (_, coefficients) = graph.nodes[node]
    if sum(len(rows[arg]) for arg in args) < 4 * len(args) + 100:
        return None
    if any(inner != graph.one for arg in args for _, inner in rows[arg].values()):
        return None
    terms: dict[int, list[tuple[int, int]]] = {}
    for coefficient, arg in zip(coefficients, args, strict=True):
        top, bottom = coefficient.as_integer_ratio()
        for variable, (slope, _) in rows[arg].items():
            a, b = slope.as_integer_ratio()
            terms.setdefault(variable, []).append((top * a, bottom * b))
    row = {}
    for variable, parts in terms.items():
        common = math.lcm(*{bottom for _, bottom in parts})
        total = Fraction(sum(top * (common // bottom) for top, bottom in parts), common)
        row[variable] = graph.factored(graph.number(total))
    return row


def _partial(graph: Graph, node: int, place: int) -> int:
    """The derivative of a node with respect to its argument number `place`."""
    op, args, data = graph.nodes[node]
    constants = () if data is None else (data,)
    return operation(op).partials[place](graph, node, *args, *constants)
