import numpy as np
import pytest

import vipcore
from vipcore.solvers import SOLVERS
from vipview.scenes import scene_of
from vipview.stage import View, render


def layer(scene, label):
    return next(each for each in scene.layers if each.label == label)


@pytest.mark.parametrize("solver", ["multistart", "newton", "projection", "extragradient"])
@pytest.mark.parametrize("name", ["billups", "waves", "p2", "kojshin"])
def test_every_dimension_has_a_narrated_picture(solver, name, example):
    result = vipcore.solve(example(name), solver, max_iterations=20)
    scene = scene_of(result)
    assert scene.frames[-1].text.endswith(result.outcome.sentence)
    clock = [frame.evaluations for frame in scene.frames]
    assert clock == sorted(clock)
    assert all(len(s) == len(clock) for chart in scene.charts for s in chart.series.values())
    assert render(scene, View(resolution=9)) is not None


def test_projection_shows_the_step_leaving_the_set_and_coming_back(example):
    problem = example("rotation")
    scene = scene_of(vipcore.solve(problem, "projection", max_iterations=320))
    tails, heads = layer(scene, "projection onto S").data.transpose(1, 0, 2)
    assert (np.abs(tails).max(axis=1) > 1).all()
    assert heads == pytest.approx(np.clip(tails, -1, 1))
    assert (scene.bounds[1] >= tails.max(axis=0)).all()
    assert scene.frames[-1].text.startswith("21 steps later")


def test_newton_marks_where_it_stalls(example):
    scene = scene_of(vipcore.solve(example("billups"), "newton"))
    assert abs(layer(scene, "stalled here").data[0, 0]) < 0.02


def test_multistart_shows_solutions_from_the_end_of_their_round(example):
    scene = scene_of(vipcore.solve(example("himmelblau"), "multistart"))
    solutions = layer(scene, "solution")
    assert {scene.frames[k].title for k in solutions.first} == {"Round 1: the end points"}
    assert layer(scene, "repels the points").data.shape == solutions.data.shape == (9, 2)


@pytest.mark.parametrize("solver", ["projection", "extragradient"])
def test_a_step_for_watching_is_long_enough_to_see_and_still_converges(solver):
    F = ["x^3 - 2x + y/2 + 0.2", "y^3 - y - x/3"]
    problem = vipcore.Problem(F, ["-2 <= x, y <= 2", "x + 2y <= 3"], start=[-0.5, 0])
    result = vipcore.solve(problem, solver, **SOLVERS[solver].for_watching(problem))
    assert len(result.solutions) == 1
    assert np.linalg.norm(result.steps[1].x - result.steps[0].x) > 0.05 * problem.widths.max()


def test_the_ending_gives_the_move_that_the_tolerance_bounds():
    # Each step halves x, and the window is 4 wide: from 1/32 the next move is 1/256 of it.
    problem = vipcore.Problem("x", "-2 <= x <= 2", start=[1])
    result = vipcore.solve(problem, "projection", step=0.5, tolerance=0.005)
    assert result.steps[-1].x == pytest.approx([1 / 32])
    assert "only 0.00391 of the window" in scene_of(result).frames[-1].text
