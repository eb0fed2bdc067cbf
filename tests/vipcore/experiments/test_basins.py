import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vipcore
from tests.any_options import posed
from vipcore.driver import drive
from vipcore.experiments.basins import Basins
from vipcore.numerics.lemke import lemke
from vipcore.settings import choose
from vipcore.solvers import SOLVERS
from vipcore.solvers.base import Stop
from vipcore.solvers.rjn.batch import ends_from


def mapped(problem, starts, **keywords):
    basins = Basins(problem, choose(problem, keywords), np.array(starts, dtype=float))
    list(basins.fill(workers=1))
    return [
        ending if isinstance(ending, Stop) else basins.solutions[ending].x
        for ending in basins.endings
    ]


def test_small_steps_follow_the_flow_to_the_root_on_their_side():
    starts = np.linspace(-1.95, 1.95, 40)
    problem = vipcore.Problem(["x^3 - x"], ["-2 <= x <= 2"])
    ends = mapped(problem, starts[:, None], solver="projection", step=0.05)
    assert np.ravel(ends) == pytest.approx(np.sign(starts))


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("himmelblau", {"solver": "newton"}),
        ("waves", {"solver": "newton"}),
        ("waves", {"solver": "rjn"}),
        ("billups", {"solver": "newton"}),
        ("himmelblau", {"solver": "projection", "step": 0.01, "max_iterations": 20}),
    ],
)
def test_each_start_fares_as_its_own_run_does(example, name, keywords):
    problem = example(name)
    starts = problem.set.project(np.random.default_rng(1).uniform(*problem.window, (12, problem.n)))
    for start, end in zip(starts, mapped(problem, starts, **keywords), strict=True):
        result = vipcore.solve(problem.changed(start=start), **keywords)
        assert end == (
            pytest.approx(result.solutions[0].x) if result.solutions else result.outcome.stop
        )


@pytest.mark.parametrize("solver", [name for name, each in SOLVERS.items() if each.uses_start])
@settings(max_examples=12)
@given(data=st.data())
def test_each_start_fares_as_its_own_run_does_with_any_options(solver, data):
    problem, keywords = data.draw(posed(solver))
    starts = problem.set.project(np.random.default_rng(1).uniform(*problem.window, (4, problem.n)))
    for start, end in zip(starts, mapped(problem, starts, **keywords), strict=True):
        result = vipcore.solve(problem.with_start(start), **keywords)
        assert end == (
            pytest.approx(result.solutions[0].x) if result.solutions else result.outcome.stop
        )


@pytest.mark.parametrize("solver", ["newton", "projection"])
def test_the_limit_on_evaluations_holds_for_each_start(example, solver):
    problem = example("himmelblau")
    starts = np.random.default_rng(1).uniform(*problem.window, (6, 2))
    assert mapped(problem, starts, solver=solver, max_evaluations=2) == [Stop.BUDGET] * 6


def test_resting_where_f_is_merely_tiny_is_no_solution():
    problem = vipcore.Problem(["-exp(-x^2)"], ["x >= 0"], window={"x": [0, 10]})
    ends = mapped(problem, [[8.0], [9.0]], solver="projection")
    assert ends == [Stop.CONVERGED] * 2


def test_a_continuum_is_one_basin():
    problem = vipcore.Problem(["x - y", "y - x"], ["-1 <= x <= 1", "-1 <= y <= 1"])
    starts = np.random.default_rng(0).uniform(-1, 1, (50, 2))
    known = vipcore.solve(problem).solutions
    basins = Basins(problem, choose(problem, {"solver": "projection"}), starts, known)
    list(basins.fill())
    assert basins.endings == [0] * 50


def test_a_stopped_map_leaves_the_rest_untried(example):
    problem = example("himmelblau")
    basins = Basins(problem, choose(problem, {"solver": "newton"}), np.zeros((3000, 2)))
    (done,) = basins.fill(lambda: basins.endings[0] is not None)
    assert basins.endings.count(None) == 3000 - done > 0


@pytest.mark.parametrize(
    ("F", "constraints", "keywords"),
    [
        (
            "sin(3x) + y; cos(2y) - x",
            "-2 <= x, y <= 2; x + y <= 1; x - 2y <= 2",
            {"delta_max": 0.5},
        ),
        ("x^3 - x + y; y^3 - y", "", {"merit": "d-gap", "max_iterations": 6}),
        ("log(x) + 1; y^2 - x", "-1 <= x, y <= 3", {"delta_min": 0.1}),
        ("sin(5x); cos(4y); z - x", "x + y + z = 1; x, y, z >= 0", {"merit": "natural"}),
        ("sin(2x) + 0.6y; cos(2y) - 0.5x", "x^2 + 2y^2 <= 4; x + y <= 1", {"max_iterations": 4}),
        ("y - 2; z - x; -y", "x^2 + y^2 + z^2 <= 2; x + y + z = 1", {"max_iterations": 4}),
    ],
)
def test_rjn_ends_from_a_batch_where_it_does_from_each_start(F, constraints, keywords):
    problem = vipcore.Problem(F.split(";"), constraints.split(";"))
    settings = choose(problem, {"solver": "rjn", **keywords})
    starts = problem.set.project(np.random.default_rng(2).uniform(-1.9, 1.9, (16, problem.n)))
    reported = []
    for piece in ends_from(settings.solver, problem, settings.merit_on(problem), starts):
        for place, end, stop in zip(*piece, strict=True):
            result = drive(problem.with_start(starts[place]), settings)
            assert end == pytest.approx(result.steps[-1].x, abs=1e-4)
            assert stop == result.outcome.stop
            reported.append(place)
    assert sorted(reported) == list(range(16))


def test_batched_pivoting_solves_each_complementarity_problem():
    rng = np.random.default_rng(0)
    roots = rng.integers(-2, 3, (200, 4, 4))  # whole numbers, for many ties
    M, q = roots @ roots.mT + np.eye(4), rng.integers(-2, 3, (200, 4)).astype(float)
    z = lemke(M, q, np.ones(4))
    w = np.einsum("mij,mj->mi", M, z) + q
    assert np.minimum(z, w) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("start", [(), (40.0, -3.0)])
def test_a_problem_with_another_start_is_the_one_that_would_be_parsed(start):
    problem = vipcore.Problem(["x", "y"], ["x, y >= 0"], start=[-1, 2])
    assert problem.start is not None and problem.widths is not None  # cached, and not to be kept
    quick, parsed = problem.with_start(start), problem.changed(start=start)
    assert (quick.spec, quick.notices) == (parsed.spec, parsed.notices)
    np.testing.assert_equal((quick.start, quick.widths), (parsed.start, parsed.widths))
