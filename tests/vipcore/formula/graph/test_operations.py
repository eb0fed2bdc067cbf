"""The forms of each declared operation agree with one another."""

from fractions import Fraction

import numpy as np
import pytest

from vipcore.formula.graph.derivatives import differentiate
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.graph import Graph, Node
from vipcore.formula.graph.intervals import enclose
from vipcore.formula.graph.operations import OPERATIONS
from vipcore.formula.graph.precise import evaluate_precisely
from vipcore.formula.graph.program import Program

POINTS = np.random.default_rng(0).uniform(0.1, 0.9, (12, 2))


def function_of(name):
    graph = Graph()
    args = [graph.variable(i) for i in range(OPERATIONS[name].arity)]
    if name == "pow":
        return VectorFunction(graph, [graph.power(args[0], graph.number(Fraction(-5, 3)))], 2)
    return VectorFunction(graph, [graph.call(name, *args)], 2)


@pytest.mark.parametrize("name", OPERATIONS)
def test_value_derivative_interval_and_precise_form_agree(name):
    function = function_of(name)
    values = function(POINTS)
    np.testing.assert_allclose(evaluate_precisely(function.program, POINTS), values, rtol=1e-14)
    bounds = enclose(function, POINTS, POINTS)
    assert (bounds.lower <= values).all()
    assert (values <= bounds.upper).all()
    np.testing.assert_allclose(bounds.lower, bounds.upper, rtol=1e-13)
    for j, step in enumerate(1e-6 * np.eye(2)):
        slopes = (function(POINTS + step) - function(POINTS - step)) / 2e-6
        np.testing.assert_allclose(function.jacobian(POINTS)[..., j], slopes, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("name", [name for name, op in OPERATIONS.items() if op.rational_at])
def test_declared_whole_values_are_right(name):
    arguments, values = np.array(list(OPERATIONS[name].rational_at.items()), dtype=float).T
    np.testing.assert_allclose(OPERATIONS[name].value(arguments), values, rtol=1e-15)


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operation_is_total_only_if_it_is_defined_everywhere(name):
    grid = np.array([[a, b] for a in (-2, 0, 0.5, 2) for b in (-0.5, 0, 2)], dtype=float)
    assert np.isfinite(function_of(name)(grid)).all() == (OPERATIONS[name].total or name == "tan")


def test_an_unknown_operation_fails_loudly():
    graph = Graph()
    x = graph.variable(0)
    with pytest.raises(NotImplementedError, match="gamma"):
        graph.call("gamma", x)
    with pytest.raises(TypeError, match="sin"):
        graph.call("sin", x, x)
    graph.nodes.append(Node("gamma", (x,)))
    for use in (lambda n: differentiate(graph, [n], [0]), lambda n: Program(graph, [n], 1)):
        with pytest.raises(NotImplementedError, match="gamma"):
            use(len(graph.nodes) - 1)
