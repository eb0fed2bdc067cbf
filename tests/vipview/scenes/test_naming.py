import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vipcore
from tests.any_options import posed
from vipcore.solvers import SOLVERS
from vipview.scenes.naming import differences, names_of


@pytest.mark.parametrize(
    ("runs", "names"),
    [
        (
            [{"solver": "rjn"}, {"solver": "rjn", "merit": "d-gap"}, {"solver": "newton"}],
            ["rjn, merit = regularized-gap", "rjn, merit = d-gap", "newton"],
        ),
        (
            [{"rule": "popov"}, {"rule": "popov", "t": 0.1}, {"rule": "x = P(x - F(x)/9)"}],
            ["popov rule, t = auto", "popov rule, t = 0.1", "own rule"],
        ),
        (
            [{"rule": "# Damped\nx = x - F(x)/9"}, {"rule": "# Goldstein (1964)\nx = x - F(x)/5"}],
            ["Damped 1", "own rule 2"],
        ),
    ],
)
def test_a_name_says_what_sets_its_run_apart(example, runs, names):
    brief = {"solver": "typed", "max_iterations": 2}
    assert names_of([vipcore.solve(example("rotation"), **brief | run) for run in runs]) == names


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=3)
@given(data=st.data())
def test_runs_that_differ_have_different_names(solver, data):
    runs = [data.draw(posed(solver)) for _ in range(2)]
    results = [vipcore.solve(problem, **run | {"max_evaluations": 3}) for problem, run in runs]
    assert len(set(names_of(results))) == 2 or not differences(results)
