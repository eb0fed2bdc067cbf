"""Under its options for watching, a method shows its idea whatever the problem's scale."""

import numpy as np
import pytest

from vipcore import Problem, load, solve
from vipcore.files import example_names
from vipcore.merits import MERITS
from vipcore.settings import choose
from vipcore.solvers import SOLVERS


def scaled(length, size):
    """A problem with seven solutions, with x and F in other units."""
    x, y = f"x/{length}", f"y/{length}"
    F = [f"{size}*(sin(2*{x}) + 0.6*{y} - 0.2)", f"{size}*(cos(2*{y}) - 0.5*{x} + 0.3)"]
    return Problem(F, [f"{-2 * length} <= x, y <= {2 * length}", f"x + y <= {2 * length}"])


@pytest.fixture(
    scope="module", params=["waves", (1000, 1), (1e-3, 1), (1, 1e-6), (1, 1e6)], ids=str
)
def problem(request):
    return load("waves") if request.param == "waves" else scaled(*request.param)


def watched(problem, solver):
    return solve(problem, solver, **SOLVERS[solver].for_watching(problem))


def test_the_box_is_small_and_holds_a_step_back(problem):
    result = watched(problem, "rjn")
    moves = result.steps[1:]
    assert result.status == "solved" and any(step.on_edge for step in moves)
    for step in moves:
        assert np.abs(step.x - step.origin.x).max() <= step.radius * (1 + 1e-9)
        assert step.radius < problem.widths.max() / 4


def test_humps_can_be_seen_and_most_solutions_are_found(problem):
    result = watched(problem, "hea")
    shares = [m.rho_h / problem.widths.max() for m in result.steps[-1].modifications if m.rho_h]
    assert len(result.solutions) >= 5 and 0.03 < min(shares) <= max(shares) < 0.08


@pytest.mark.parametrize("solver", ["ea", "projection", "extragradient"])
def test_the_run_is_neither_over_at_once_nor_endless(problem, solver):
    result = watched(problem, solver)
    assert result.status == "solved" and 5 <= len(result.steps) <= 100


def test_a_projection_that_would_end_in_one_step_is_slowed():
    assert len(watched(Problem(["x - 100", "y - 100"], ["0 <= x, y <= 1"]), "projection").steps) > 4


@pytest.mark.parametrize("name", example_names())
def test_they_are_valid_wherever_the_published_options_are(example, name):
    problem = example(name)
    for solver in ("rjn", "jn", "hea", "ea", "newton", "projection", "extragradient"):
        options, published = SOLVERS[solver].for_watching(problem), SOLVERS[solver]()
        merit = MERITS[published.default_merit(problem)]().on(problem)
        if not published.objection(problem, merit):
            chosen = choose(problem, {"solver": solver, **options}).solver
            assert None not in chosen.in_force(problem).values()


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_knows_whether_the_seed_changes_its_course(name):
    problem = load("lcp" if name == "lemke" else "himmelblau")
    runs = [solve(problem, name, seed=seed, max_evaluations=300) for seed in (1, 2)]
    first, second = ([(step.evaluations, *step.x) for step in run.steps] for run in runs)
    assert (first != second) == runs[0].solver.is_random
