"""The examples that use vectors and indices, against answers derived without their F."""

import json

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy.integrate import solve_ivp
from scipy.optimize import lsq_linear, minimize
from scipy.spatial import ConvexHull

import vipcore
from vipcore.resources import ASSETS
from vipview.editing import links
from vipview.editing.draft import Draft

FIRST_WORDINGS = json.loads((ASSETS / "link_bases.json").read_bytes())


def only_solution(problem, **parameters):
    result = vipcore.solve(problem.changed(parameters=problem.spec.parameters | parameters))
    [solution] = result.solutions
    return solution.x


@pytest.mark.parametrize(("n", "gap"), [(1, 1), (2, 1), (5, 1), (8, 0.25), (20, 0.1)])
def test_the_oligopoly_has_its_closed_form(example, n, gap):
    # With the k cheapest firms selling, the price is (12 + their costs)/(k + 1).
    costs = 1 + gap * np.arange(n)
    price = ((12 + costs.cumsum()) / np.arange(2, n + 2)).min()
    found = only_solution(example("oligopoly"), n=n, gap=gap)
    np.testing.assert_allclose(found, np.maximum(price - costs, 0), atol=1e-7)


@pytest.mark.parametrize("n", [3, 11])
def test_a_string_without_load_is_the_hull_of_its_obstacle(example, n):
    t = np.linspace(0, 1, n + 2)
    heights = np.r_[0, 1 - 8 * (t[1:-1] - 0.5) ** 2, 0]
    top = sorted(i for i in ConvexHull(np.c_[t, heights]).vertices if heights[i] >= 0)
    found = only_solution(example("obstacle"), n=n, load=0)
    np.testing.assert_allclose(found, np.interp(t, t[top], heights[top])[1:-1], atol=1e-7)


def test_a_loaded_string_has_the_least_energy(example):
    t, h = np.linspace(0, 1, 13), 1 / 12
    slopes = (np.eye(12, 11) - np.eye(12, 11, -1)) / h
    # The energy is the squared distance, in slope, from the string that hangs freely.
    free = t * (t - 1) / 2
    bounds = (1 - 8 * (t[1:-1] - 0.5) ** 2, np.inf)
    least = lsq_linear(slopes, np.diff(free) / h, bounds, method="bvls").x
    np.testing.assert_allclose(only_solution(example("obstacle")), least, atol=1e-7)


@pytest.mark.parametrize(("north", "south"), [(8, 7), (2, 1), (20, 3)])
def test_the_traffic_minimises_beckmanns_potential(example, north, south):
    def potential(over_bridge):
        a, b = over_bridge
        links = [(11, 1, north - a), (2, 1, a), (3, 1, b), (2, 1, a + b), (7, 2, south - b)]
        return sum(free * flow + slope * flow**2 / 2 for free, slope, flow in links)

    a, b = minimize(potential, [0, 0], bounds=[(0, north), (0, south)], tol=1e-14).x
    found = only_solution(example("traffic"), north=north, south=south)
    np.testing.assert_allclose(found, [north - a, a, b, south - b], atol=1e-5)
    if (north, south) == (8, 7):
        np.testing.assert_allclose(example("traffic").evaluate(found[None]), 15)


def test_the_game_has_one_solution_and_a_cycle_around_it(example):
    z = Polynomial([0, 1])
    g = (z**2 / 4 - z**4 / 2 + z**6 / 6).deriv()
    roots = (z - 0.45 + g(g)).roots()
    [y] = [root.real for root in roots if abs(root.imag) < 1e-9]
    np.testing.assert_allclose(only_solution(example("limit_cycle")), [g(y), y], atol=1e-7)

    def flow(_, point):
        return [0.45 - point[1] - g(point[0]), point[0] - g(point[1])]

    late = np.linspace(40, 60, 2000)
    paths = [solve_ivp(flow, (0, 60), x, t_eval=late, rtol=1e-7).y for x in ([1.5, 1.5], [-1, 0])]
    np.testing.assert_allclose(*(np.ptp(path, axis=1) for path in paths), atol=0.01)
    assert np.hypot(paths[0][0] - g(y), paths[0][1] - y).min() > 0.5


def same_problem(first, second):
    points = np.random.default_rng(0).uniform(0.1, 2, (5, first.n))
    assert first.variables == second.variables
    for measure in (lambda p: p.evaluate(points), lambda p: p.set.project(points - 1)):
        np.testing.assert_allclose(measure(first), measure(second), rtol=1e-12, atol=1e-12)
    np.testing.assert_array_equal([*first.window, first.start], [*second.window, second.start])


@pytest.mark.parametrize("name", FIRST_WORDINGS)
def test_a_reworded_example_is_the_same_problem(example, name):
    first = Draft(Draft().text | FIRST_WORDINGS[name])
    same_problem(vipcore.Problem.from_spec(first.spec()), example(name))


@pytest.mark.parametrize(("name", "field"), [("nash_star", "F"), ("p6", "constraints")])
def test_a_link_takes_its_missing_fields_from_the_first_wording(name, field):
    state = {"base": name, "text": {field: "a = 1"}, "solver": "rjn"}
    opened = links.decode({"v": "1", "s": links._packed(state)})
    assert opened.text == Draft().text | FIRST_WORDINGS[name] | {field: "a = 1"}
