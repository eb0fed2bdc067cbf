import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.vipcore.solvers.test_hea import found_among
from vipcore import Problem, solve
from vipcore.sets.sampling import sample

SETS = ["-1 <= x, y <= 2", "x^2 + 2y^2 <= 3", "x, y >= 0; x + y = 2", "x, y >= 0", "y = 1; x >= 0"]


@given(
    st.integers(0, 10**6),
    st.sampled_from(SETS),
    st.sampled_from([0.01, 1, 50]),
    st.sampled_from([None, "9 0.2", "2 1.9; 1.9 2"]),
)
def test_no_two_points_show_a_slope_above_the_constant(seed, constraints, c, G):
    rng = np.random.default_rng(seed)
    a, b, d, e = rng.normal(0, 2, 4).round(2)
    problem = Problem([f"sin({a} x) + ({b}) y", f"({d}) x y + ({e})"], constraints.split(";"))
    result = solve(problem, "lbb", "regularized-gap", c=c, G=G, max_evaluations=1)
    constant, x = result.steps[0].constant, sample(problem.set, problem.window, 200, rng)
    y = x + 0.01 * (x[::-1] - x)
    rises = np.abs(result.merit(x) - result.merit(y))
    assert constant.is_valid
    assert (rises <= constant.value * np.linalg.norm(x - y, axis=1) + 1e-9).all()


def test_the_constant_of_a_line_is_the_closed_form():
    # θ = F²/2c inside, with |F| ≤ 3.5 and slope 5: L = 3.5 + 5 min(1, 3.5/c).
    line = Problem(["5(x - 0.3)"], ["0 <= x <= 1"])
    for c, L in ((1, 8.5), (10, 5.25)):
        result = solve(line, "lbb", "regularized-gap", c=c)
        assert result.steps[0].constant.value == pytest.approx(L)
        assert result.solutions[0].x == pytest.approx([0.3])


@pytest.mark.parametrize("name", ["waves", "himmelblau", "disk", "p2"])
def test_all_solutions_are_found(example, reference, name):
    result, known = solve(example(name), "lbb", "regularized-gap", find="all"), reference[name]
    assert len(found_among(result, known["solutions"])) == len(known["solutions"])
