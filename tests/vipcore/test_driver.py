import numpy as np
import pytest

from vipcore import InputError, solve
from vipcore.driver import drive
from vipcore.merits import MERITS
from vipcore.settings import choose
from vipcore.solvers import SOLVERS
from vipcore.solvers.base import Stop
from vipview.scenes import scene_of


def suited(example, solver):
    return example("p6" if solver == "lemke" else "himmelblau")  # lemke needs an affine F


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_seed_fixes_the_run(example, solver):
    first, second = (
        solve(suited(example, solver), solver, seed=5, max_evaluations=1500) for _ in range(2)
    )
    assert first.evaluations == second.evaluations
    np.testing.assert_array_equal(
        [step.x for step in first.steps], [step.x for step in second.steps]
    )


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("checks", [0, 3])
def test_a_stopped_run_still_has_a_verdict_and_a_scene(example, solver, checks):
    problem, turns = suited(example, solver), iter(range(10**6))
    result = drive(problem, choose(problem, {"solver": solver}), lambda run: next(turns) >= checks)
    assert result.outcome.stop is Stop.CANCELLED
    assert not result.complete
    assert "stopped" in result.message
    assert scene_of(result).problem is problem


def test_stopping_keeps_what_was_found(example):
    problem = example("himmelblau")
    result = drive(problem, choose(problem, {"solver": "hea"}), lambda run: len(run.solutions) >= 2)
    assert (result.status, result.outcome.stop) == ("solved", Stop.CANCELLED)
    assert 2 <= len(result.solutions) < 9


def test_the_polish_is_not_counted(example):
    result = solve(example("josephy_star"), "rjn")
    assert result.evaluations == len(result.steps)


@pytest.mark.parametrize("merit", MERITS)
@pytest.mark.parametrize("name", ["himmelblau", "waves", "disk"])
def test_every_solver_and_merit_is_run_or_explained(example, reference, name, merit):
    known = np.array(reference[name]["solutions"])
    for solver in (name for name, kind in SOLVERS.items() if kind.uses_merit):
        try:
            result = solve(example(name), solver, merit, max_evaluations=150)
        except InputError as refusal:
            assert "hoose" in str(refusal), solver
            continue
        for solution in result.solutions:
            assert np.abs(known - solution.x).max(axis=1).min() < 1e-8, solver
