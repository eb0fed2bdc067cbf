"""Exact partial derivatives, added to the graph as further nodes."""

from collections.abc import Sequence
from fractions import Fraction

from vipcore.formula.graph import ONE, Graph, times

# A coefficient stays beside its node until a sum needs it, which halves the nodes made.
_Term = tuple[Fraction, int]


def differentiate(graph: Graph, outputs: Sequence[int], variables: Sequence[int]) -> list[int]:
    """∂outputs/∂variables, row by row. At a kink it is one of the one-sided derivatives."""
    rows: dict[int, dict[int, _Term]] = {}
    wanted = set(variables)
    for node in graph.ancestors(outputs):
        op, args, data = graph.nodes[node]
        if op == "var":
            rows[node] = {data: (ONE, graph.one)} if data in wanted else {}
            continue
        terms: dict[int, list[_Term]] = {}
        for place, arg in enumerate(args):
            if not rows[arg]:
                continue
            is_sum = op == "sum"
            a, outer = (
                (data[1][place], graph.one)
                if is_sum
                else graph.factored(_partial(graph, node, place))
            )
            for variable, (b, inner) in rows[arg].items():
                terms.setdefault(variable, []).append(
                    (times(a, b), graph.bare_product(outer, inner))
                )
        rows[node] = {
            variable: graph.factored(graph.sum(parts)) if len(parts) > 1 else parts[0]
            for variable, parts in terms.items()
        }
    absent = (ONE, graph.zero)
    return [graph.scaled(*rows[output].get(v, absent)) for output in outputs for v in variables]


def _partial(graph: Graph, node: int, place: int) -> int:
    """The derivative of a node with respect to its argument number `place`."""
    op, args, data = graph.nodes[node]
    a, b = args[0], args[-1]

    def power(base: int, exponent: Fraction | int) -> int:
        return graph.power(base, graph.number(Fraction(exponent)))

    match op, place:
        case "mul", _:
            return args[1 - place]
        case "div", 0:
            return graph.divide(graph.one, b)
        case "div", 1:
            return graph.scaled(-ONE, graph.divide(node, b))
        case "pow", _:
            return graph.scaled(data, power(a, data - 1))
        case "power", 0:
            return graph.multiply(b, graph.power(a, graph.difference(b, graph.one)))
        case "power", 1:
            return graph.multiply(node, graph.call("log", a))
        case "min" | "max", _:
            first_wins = graph.call("step", graph.difference(*((a, b) if op == "max" else (b, a))))
            return graph.difference(graph.one, first_wins) if place else first_wins
        case "abs", _:
            return graph.sum([(Fraction(2), graph.call("step", a))], -ONE)
        case "sqrt", _:
            return graph.scaled(Fraction(1, 2), graph.divide(graph.one, node))
        case "cbrt", _:
            return graph.scaled(Fraction(1, 3), power(node, -2))
        case "exp", _:
            return node
        case "log", _:
            return graph.divide(graph.one, a)
        case "sin" | "sinh" | "cosh", _:
            return graph.call({"sin": "cos", "sinh": "cosh", "cosh": "sinh"}[op], a)
        case "cos", _:
            return graph.scaled(-ONE, graph.call("sin", a))
        case "tan", _:
            return graph.sum([(ONE, power(node, 2))], ONE)
        case "atan", _:
            return graph.divide(graph.one, graph.sum([(ONE, power(a, 2))], ONE))
        case "tanh", _:
            return power(graph.call("cosh", a), -2)
    return graph.zero  # step
