import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.vipcore.solvers.test_typed_maps import MONOTONE
from vipcore import Problem, solve
from vipview.scenes import diagnoses_of, scene_of

# Along the path μ = -F(x) (1 - x²)/(2x), which falls, rises and falls again.
TURNING = Problem("(x - 0.3)^2 (x - 0.8) - 0.01", "-1 <= x <= 1")


def curve_of(result):
    points = [point for step in result.steps for point in step.curve]
    return np.array([point.x for point in points]), np.array([point.mu for point in points])


@pytest.mark.parametrize("name", [*MONOTONE.split(), "harker"])
def test_it_solves_every_monotone_example_from_inside(example, name):
    problem = example(name)
    result = solve(problem, "central-path")
    assert result.solutions[0].x == pytest.approx(result.steps[-1].x, abs=1e-3)
    assert (problem.set.inequalities(np.array([step.x for step in result.steps])) < 0).all()
    assert not result.outcome.details.turns


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.integers(1, 5))
def test_the_curve_of_an_lcp_has_equal_products(seed, n):
    rng = np.random.default_rng(seed)
    root, skew = rng.integers(-2, 3, (2, n, n))
    M, q = root @ root.T + skew - skew.T + np.eye(n), rng.integers(-3, 4, n)
    problem = Problem("M x + q", "x >= 0", variables=f"x[1..{n}]", parameters={"M": M, "q": q})
    result = solve(problem, "central-path", tolerance=1e-3)
    x, mu = curve_of(result)
    assert x * (x @ M.T + q) / mu[:, None] == pytest.approx(1, abs=1e-5)
    assert result.solutions[0].x == pytest.approx(solve(problem, "lemke").solutions[0].x)


def test_on_a_disk_the_path_is_the_closed_form(example):
    x, mu = curve_of(solve(example("disk"), "central-path"))
    radius = np.linalg.norm(x, axis=1)
    assert x / radius[:, None] == pytest.approx(np.tile([0.6, 0.8], (len(x), 1)))
    assert (2 - radius) * (1 - radius**2) / (2 * radius) == pytest.approx(mu, rel=1e-5)


def test_the_outline_is_where_the_newton_step_has_length_beta():
    """For a constant F, δ is the Newton decrement of ⟨F, x⟩/μ + B."""
    result = solve(Problem("1 + 0x; 2 + 0y", "0 <= x, y <= 1"), "central-path", beta=0.3)
    for step in [step for step in result.steps if step.curve][:5]:
        x = np.vstack([step.outline, step.x])
        slope = np.array([1, 2]) / step.mu - 1 / x + 1 / (1 - x)
        decrement = np.sqrt((slope**2 / (x**-2 + (1 - x) ** -2)).sum(axis=1))
        assert decrement[:-1] == pytest.approx(0.3, abs=0.01)
        assert decrement[-1] == pytest.approx(step.distance, abs=1e-6)


def test_it_says_where_the_path_turns_back_and_goes_on():
    result = solve(TURNING, "central-path")
    x = np.linspace(0.05, 0.8, 5000)
    mu = -TURNING.evaluate(x[:, None])[:, 0] * (1 - x**2) / (2 * x)
    folds = np.flatnonzero(np.diff(np.sign(np.diff(mu)))) + 1
    turns = [step for step in result.steps if "turn" in step.kind]
    assert [step.kind for step in turns] == ["turn back", "turn forward"]
    assert [step.x[0] for step in turns] == pytest.approx(x[folds], abs=0.01)
    assert [step.mu for step in turns] == pytest.approx(mu[folds], rel=1e-3)
    assert result.solutions and "turned back in μ once, since F is not monotone" in result.message
    assert "The path turns back in μ" in [frame.event for frame in scene_of(result).frames]


@pytest.mark.parametrize(
    ("F", "constraints", "solution"),
    [
        ("y - 1; 2 - x", "", [2, 1]),
        ("x - y; y - x", "x, y >= 0", None),  # no point has F > 0, so the walls alone give no path
        ("x + 1; y - 1", "x + y <= 1; x + y >= 1; x >= 0", [0, 1]),
        ("x - 5; y", "x = 1; y = 2", [1, 2]),
        ("1e-6 x - 1; 1e6 y + 1", "0 <= x <= 1e7; 0 <= y <= 1e-5", [1e6, 0]),
        ("max(x, 3x) - 1; y + 1", "-2 <= x, y <= 1", [1 / 3, -1]),
    ],
)
def test_sets_without_walls_or_without_an_inside(F, constraints, solution):
    (found,) = solve(Problem(F, constraints), "central-path").solutions
    assert found.x == pytest.approx(solution or found.x[::-1], abs=1e-9)


def test_a_path_to_infinity_is_no_solution_and_is_diagnosed(example):
    result = solve(example("no_solution"), "central-path")
    assert result.status == "not_found" and "infinity" in result.message
    slow = solve(example("disk"), "central-path", sigma=0.99)
    assert [each.title for each in diagnoses_of(slow)] == ["μ falls too slowly"]
