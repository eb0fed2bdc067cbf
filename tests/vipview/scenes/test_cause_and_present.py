"""A frame shows what caused its step, and nothing that has not happened yet."""

import numpy as np
import pytest

import vipcore
from vipcore.merits import make_merit
from vipcore.merits.tunneling import Modification, Tunneling
from vipcore.solvers import SOLVERS
from vipview.scenes import scene_of
from vipview.scenes.continua import continuum_segments
from vipview.scenes.known import with_known
from vipview.scenes.landscapes import zero_layers


def visible(scene, frame, label=None, style=None):
    return [
        mark
        for layer in scene.layers
        if layer.label == label or layer.style == style
        for mark in layer.data[
            np.broadcast_to((layer.first <= frame) & (frame <= layer.last), len(layer.data))
        ].tolist()
    ]


def laid_over(problem, solver, **options):
    result = vipcore.solve(problem, solver, **options)
    return result, with_known(scene_of(result), result, vipcore.solve(problem, "auto"))


def test_a_solution_is_known_until_it_is_found_and_missed_only_at_the_end(example):
    result, scene = laid_over(example("waves"), "hea", max_solutions=3)
    *earlier, last = range(len(scene.frames))
    for k in earlier:
        found, waiting = (len(visible(scene, k, style=s)) for s in ("solution", "known"))
        assert (found, waiting) == (result.steps[k].solutions, 7 - result.steps[k].solutions)
        assert not visible(scene, k, style="missed")
    assert len(visible(scene, last, style="missed")) == 4


@pytest.mark.parametrize("solver", ["rjn", "jn", "newton", "projection", "ea"])
def test_a_method_that_seeks_one_solution_misses_none(example, solver):
    _, scene = laid_over(example("waves"), solver)
    last = len(scene.frames) - 1
    assert not any(layer.style == "missed" for layer in scene.layers)
    assert [len(visible(scene, k, style="solution")) for k in (0, last)] == [0, 1]
    assert len(visible(scene, last, "another solution")) == 6


@pytest.mark.parametrize("solver", ["hea", "ea"])
def test_a_generation_shows_parents_children_and_who_was_replaced(example, solver):
    result = vipcore.solve(example("himmelblau"), solver, max_evaluations=400, local_points=0)
    scene = scene_of(result)
    generations = [k for k, step in enumerate(result.steps) if step.phase == "generation"]
    for k in generations:
        before, after = (set(map(tuple, result.steps[i].members.tolist())) for i in (k - 1, k))
        kept, replaced = (
            set(map(tuple, visible(scene, k, label))) for label in ("child kept", "member replaced")
        )
        assert after == (before - replaced) | kept and replaced <= before
        arrows = visible(scene, k, "parent to child")
        assert {tuple(head) for _, head in arrows} == kept
        assert {tuple(tail) for tail, _ in arrows} <= before
    assert visible(scene, generations[0], "child kept")


def test_the_boxes_the_sentence_and_the_curve_of_rjn_agree(example):
    problem = example("himmelblau")
    result = vipcore.solve(problem, "rjn", **SOLVERS["rjn"].for_watching(problem))
    scene = scene_of(result)
    (curve,) = scene.charts[1].series.values()
    for k in range(1, len(scene.frames) - 1):
        (box,) = visible(scene, k, "next box")
        assert [box] == visible(scene, k + 1, "box of this step")
        assert np.diff(box, axis=0) / 2 == pytest.approx(curve[k])
        assert scene.frames[k].text.rstrip("$.").endswith(f"{curve[k]:.3g}")


def length(segments):
    return np.linalg.norm(np.diff(segments, axis=1), axis=2).sum()


@pytest.mark.parametrize("turn", [0.5, 0.8, 1.0])
def test_an_arc_or_a_circle_is_joined_along_itself(turn):
    angles = np.linspace(0, 2 * np.pi * turn, 60, endpoint=turn < 1)
    points = np.random.default_rng(0).permutation(np.c_[np.cos(angles), np.sin(angles)])
    assert length(continuum_segments(points, np.ones(2))) == pytest.approx(2 * np.pi * turn, 1e-3)


def test_a_continuum_is_a_line_in_a_run_and_on_a_landscape():
    problem = vipcore.Problem(["x + y - 1", "x + y - 1"], ["0 <= x, y <= 1"])
    result, scene = laid_over(problem, "auto")
    last = len(scene.frames) - 1
    assert length(visible(scene, last, style="continuum")) == pytest.approx(np.sqrt(2))
    assert not any(layer.shape == "points" and layer.style == "solution" for layer in scene.layers)
    hump = Tunneling([Modification(np.array([0.5, 0.5]), rho_h=0.25)])
    merit = make_merit("natural", problem)
    left, buried = zero_layers(problem, merit, result.solutions, "zero", hump)
    assert length(buried.data) == pytest.approx(0.5, abs=0.1)
    assert length(left.data) + length(buried.data) == pytest.approx(np.sqrt(2))


def test_a_run_that_finds_nothing_does_not_speak_of_another_solution():
    problem = vipcore.Problem("x^3 - 2x + y - 1; y - x/2 - 3", "-2 <= x, y <= 2; x + y <= 2.5")
    result, scene = laid_over(problem, "newton", max_iterations=1)
    assert not result.solutions
    assert len(visible(scene, len(scene.frames) - 1, "solution, not found")) == 1
