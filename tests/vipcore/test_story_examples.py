"""Each story is solved from its own terms, without its F, and must agree with the example."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq, linprog, minimize

import vipcore


def assert_proved(problem, expected):
    result = vipcore.solve(problem, solver="interval")
    assert result.complete
    found = sorted(solution.x.round(9).tolist() for solution in result.solutions)
    np.testing.assert_allclose(found, sorted(np.round(expected, 9).tolist()), atol=1e-5)


@pytest.mark.parametrize("capacity", [1.0, 3.0, 5.0])
def test_cournot_is_where_best_replies_meet(example, capacity):
    def reply(cost, other, most):
        amounts = np.linspace(0, most, 6001)
        return amounts[np.argmax(amounts * (12 - amounts - other - cost))]

    x = y = 0.0
    for _ in range(30):
        x, y = reply(1, y, capacity), reply(2, x, 6)
    result = vipcore.solve(
        example("cournot").changed(parameters={"capacity": capacity}), "interval"
    )
    assert result.complete
    np.testing.assert_allclose([s.x for s in result.solutions], [[x, y]], atol=2e-3)


@pytest.mark.parametrize(("toll", "time"), [(0, 92), (13, 83), (20, 83)])
def test_braess_minimises_beckmanns_potential(example, toll, time):
    # A row a road, a column a route; a road's time is fixed + slope × flow.
    uses = np.array([[1, 0, 1], [1, 0, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1]])
    fixed, slope = np.array([0, 50, 50, 0, 10 + toll]), np.array([10, 1, 1, 10, 1])
    flows = minimize(
        lambda x: (fixed @ (uses @ x) + slope @ (uses @ x) ** 2 / 2) / 100,
        [6, 0, 0],
        bounds=[(0, 6)] * 3,
        constraints={"type": "eq", "fun": lambda x: x.sum() - 6},
        tol=1e-14,
    ).x
    assert_proved(example("braess").changed(parameters={"toll": toll}), [flows])
    assert ((fixed + slope * (uses @ flows)) @ uses).min() == pytest.approx(time, abs=1e-3)


def test_the_friends_have_three_profiles_with_no_better_reply(example):
    first, second, equilibria = np.diag([3, 2]), np.diag([2, 3]), []
    for i, j in product(range(21), repeat=2):
        p, q = np.array([i, 20 - i]), np.array([j, 20 - j])
        if p @ first @ q == 20 * max(first @ q) and p @ second @ q == 20 * max(p @ second):
            equilibria.append([i / 20, j / 20])
    assert len(equilibria) == 3
    assert_proved(example("coordination"), equilibria)


def test_rock_paper_scissors_is_the_maximin_strategy(example):
    wins = np.array([[0, -1, 1], [1, 0, -1], [-1, 1, 0]])
    best = linprog(
        [0, 0, 0, -1],
        A_ub=np.column_stack([-wins.T, np.ones(3)]),
        b_ub=np.zeros(3),
        A_eq=[[1, 1, 1, 0]],
        b_eq=[1],
        bounds=[(0, 1)] * 3 + [(None, None)],
    )
    problem = example("rock_paper_scissors")
    assert_proved(problem, [best.x[:3]])
    np.testing.assert_allclose(problem.evaluate(np.eye(3)).T, -wins)


def test_the_endless_climb_is_an_infeasible_complementarity_problem(example):
    problem = example("no_solution")
    q = problem.evaluate(np.zeros((1, 2)))[0]
    M = (problem.evaluate(np.eye(2)) - q).T
    assert linprog([0, 0], A_ub=-M, b_ub=q).status == 2  # no x >= 0 has F(x) >= 0
    assert vipcore.solve(problem, solver="interval").status == "no_solution"


@pytest.mark.parametrize("fence", [2.5, 4.0])
def test_the_herd_rests_where_it_cannot_grow(example, fence):
    def growth(size):
        return size * (size - 1) * (3 - size)

    top = fence if growth(fence) > 0 else brentq(growth, 2, fence)
    expected = [[0], [brentq(growth, 0.5, 2)], [top]]
    assert_proved(example("herd").changed(parameters={"fence": fence}), expected)


def test_the_cut_cube_passes_the_inequality_at_every_vertex(example):
    problem, x = example("cut_cube"), np.array([0.8, 0.7, 0.5])
    vertices = np.array([v for v in product((0, 1), repeat=3) if sum(v) <= 2])
    assert ((vertices - x) @ problem.evaluate(x[None])[0] >= -1e-12).all()
    slope = (problem.evaluate(np.eye(3)) - problem.evaluate(np.zeros((1, 3)))).T
    assert np.linalg.eigvalsh(slope + slope.T).min() > 0  # so there is no other
    assert_proved(problem, [x])
