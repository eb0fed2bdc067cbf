"""rJN with S linearised as well as F."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vipview
from benchmarks.generators.ellipses import planted_ellipse
from vipcore import InputError, Problem, solve
from vipcore.solvers import rjn
from vipview.scenes import scene_inside, scene_of
from vipview.stage import View, render


def errors_of(result, solution):
    return np.array([np.linalg.norm(step.x - solution) for step in result.steps])


def last_ratio(errors):
    """By how much the step shrinks the error that takes it below 1e-5."""
    k = int(np.argmax(errors < 1e-5))
    return errors[k] / errors[k - 1]


@pytest.mark.parametrize("start", [(0, 0), (-0.9, 0.2), (0.9, -0.4)])
def test_it_leaves_the_disk_and_converges_superlinearly(example, start):
    result = solve(example("disk").with_start(start), "rjn", linearise_set=True)
    assert result.solutions[0].x == pytest.approx([0.6, 0.8])
    assert max(np.linalg.norm(step.x) for step in result.steps) > 1.01
    assert last_ratio(errors_of(result, [0.6, 0.8])) < 0.01


@given(st.integers(0, 10**6), st.sampled_from([2, 3]))
def test_it_converges_superlinearly_on_ellipses(seed, n):
    problem, solution = planted_ellipse(np.random.default_rng(seed), n)
    result = solve(problem, "rjn", linearise_set=True)
    assert result.solutions[0].x == pytest.approx(solution, abs=1e-8)
    assert last_ratio(errors_of(result, solution)) < 0.05


def test_without_the_curvature_it_would_not(monkeypatch):
    monkeypatch.setattr(rjn, "curvature", lambda *_: 0.0)
    problem, solution = planted_ellipse(np.random.default_rng(0), 2)
    errors = errors_of(solve(problem, "rjn", linearise_set=True), solution)
    assert (errors[-3:] / errors[-4:-1]).min() > 0.05


def test_a_box_that_misses_the_polygon_grows(example):
    options = {"linearise_set": True, "delta_min": 1e-3, "delta_max": 5, "sigma": 0.01}
    problem = Problem(["x - 30", "y - 1"], ["x^4 + y^4 <= 1"], start=[0, 0])
    result = solve(problem, "rjn", **options)
    assert all(step.subproblem.solution is not None for step in result.steps[1:])
    assert result.solutions[0].x == pytest.approx(solve(problem).solutions[0].x)


def test_a_merit_function_of_s_alone_is_refused_and_a_polyhedron_is_unaffected(example):
    with pytest.raises(InputError, match="may leave S"):
        solve(example("disk"), "rjn", "regularized-gap", linearise_set=True)
    plain, same = (solve(example("waves"), "rjn", linearise_set=on) for on in (False, True))
    assert [s.x.tolist() for s in plain.steps] == [s.x.tolist() for s in same.steps]


def test_ea_solves_the_subproblems_on_the_polygon(example):
    result = solve(example("disk"), "rjn", linearise_set=True, subsolver="ea")
    assert result.status == "solved" and scene_inside(result, 1).frames


def test_the_polygon_drawn_is_the_box_cut_by_the_tangent(example):
    result = solve(example("disk").with_start((1, 0)), "rjn", linearise_set=True, delta_max=0.5)
    marks = render(scene_of(result), View("flat")).picture.marks
    (drawn,) = (each for each in marks if each.label.startswith("polygon"))
    corners = {tuple(corner) for corner in drawn.coordinates[0].round(6).tolist()}
    assert corners == {(0.5, -0.5), (1, -0.5), (1, 0.5), (0.5, 0.5)}


@pytest.mark.parametrize("n", [1, 3, 4])
def test_it_is_drawn_in_any_dimension(n):
    result = solve(planted_ellipse(np.random.default_rng(n), n)[0], "rjn", linearise_set=True)
    for view in ("auto", "flat", "parallel"):
        assert vipview.figure(result, view).data
