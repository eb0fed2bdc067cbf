import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vipcore
from tests.any_options import posed
from vipcore.analysis.progress import progress
from vipcore.solvers import SOLVERS
from vipview.scenes.overlay import overlay_scene


def residual(problem, x):
    return np.linalg.norm(x - problem.set.project(x - problem.evaluate(x[None]))[0])


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=8)
@given(data=st.data())
def test_a_curve_is_the_residual_of_its_points_and_ends_as_its_run_did(solver, data):
    problem, keywords = data.draw(posed(solver))
    result = vipcore.solve(problem, **keywords)
    track = progress(result)
    truth = [residual(problem, x) for x in track.points]
    assert track.residuals == pytest.approx(truth, abs=1e-9)
    assert (np.diff(track.evaluations) >= 0).all() and track.evaluations[-1] <= result.evaluations
    if result.solver.uses_start and result.steps:
        assert track.points.tolist() == [step.x.tolist() for step in result.steps]
        return
    assert (np.diff(track.residuals) <= 0).all()
    if result.solutions:
        later = track.residuals[track.evaluations > min(result.found_at)]
        assert later.max(initial=track.residuals[-1]) < 1e-9


@pytest.mark.parametrize("solver", ["auto", "interval"])
@pytest.mark.parametrize("name", ["waves", "braess", "billups", "rock_paper_scissors"])
def test_a_proof_reaches_its_solution(example, solver, name):
    assert progress(vipcore.solve(example(name), solver)).residuals[-1] < 1e-9


def test_a_long_run_keeps_its_first_steps_and_its_last(example):
    result = vipcore.solve(example("rotation"), "projection", max_iterations=200)
    steps = progress(result, most=30).steps.tolist()
    assert len(steps) == 30 and steps[:10] == list(range(10)) and steps[-1] == 200


def test_a_finished_run_is_not_drawn_on_beside_a_longer_one(example):
    runs = [vipcore.solve(example("rotation"), name) for name in ("newton", "extragradient")]
    scene = overlay_scene(runs, ["A", "B"], runs[0])
    drawn = np.isfinite(scene.charts[0].series["A"])
    assert drawn.tolist() == [f.evaluations <= runs[0].evaluations for f in scene.frames]
    assert np.isfinite(scene.charts[0].series["B"]).all()
