import re

import numpy as np
import pytest

import vipcore
from vipcore.files import example_names
from vipcore.solvers.lbb import LBB
from vipview.scenes import scene_of
from vipview.stage import View, modes, render
from vipview.stage.compose import compose

pytestmark = pytest.mark.filterwarnings("error")


def watched(problem):
    result = vipcore.solve(problem, "lbb", **LBB.for_watching(problem))
    return result, scene_of(result)


def shown(scene, label, frame):
    layer = next(layer for layer in scene.layers if layer.label == label)
    return layer.data[(layer.first <= frame) & (frame <= layer.last)]


def test_open_and_discarded_rectangles_tile_the_first_on_every_frame(example):
    _, scene = watched(example("waves"))
    for frame in range(len(scene.frames)):
        boxes = [shown(scene, x, frame) for x in ("open rectangle", "discarded", "just discarded")]
        assert np.ptp(np.concatenate(boxes), axis=1).prod(axis=1).sum() == pytest.approx(16)


@pytest.mark.parametrize("name", ["waves", "himmelblau", "braess", "herd", "cut_cube"])
def test_single_splits_come_first_and_show_a_discard_with_true_numbers(example, name):
    _, scene = watched(example(name))
    assert [f.title for f in scene.frames[1:21]] == [f"Split {k}" for k in range(1, 21)]
    assert len(scene.frames) <= 62 and any("goes" in f.text for f in scene.frames[:25])
    notes = next(layer.notes for layer in scene.layers if layer.label == "just discarded")
    reasons = [re.search(r"= (\S+) > .* = (\S+) × (\S+) = (\S+)\.$", note) for note in notes]
    assert all(found or "misses S" in note for found, note in zip(reasons, notes, strict=True))
    value, L, r, product = np.array([found.groups() for found in reasons if found], dtype=float).T
    assert (value >= product).all() and L * r == pytest.approx(product, rel=0.02)


def test_no_solution_lies_in_a_disc_that_is_ruled_out(example):
    result, scene = watched(example("waves"))
    discs = next(layer.data for layer in scene.layers if layer.style == "excluded")
    edges = np.diff(discs, axis=1)
    for solution in result.solutions:
        towards = solution.x - discs[:, :-1]
        turns = edges[..., 0] * towards[..., 1] - edges[..., 1] * towards[..., 0]
        assert (turns < -1e-12).any(axis=1).all()


@pytest.mark.parametrize("name", ["braess", "mathisum"])
def test_rectangles_in_an_affine_hull_stand_upright_around_the_solution(example, name):
    _, scene = watched(example(name))
    picture = compose(scene, View("space" if name == "mathisum" else "flat"))
    marks = {each.label: each for each in picture.marks}
    assert marks["open rectangle"].kind == "boxes"
    boxes = marks["open rectangle"].coordinates[
        marks["open rectangle"].showing(len(scene.frames) - 1)
    ]
    star = marks["solution"].coordinates[0, 0]
    assert ((boxes[:, 0] - 1e-9 <= star) & (star <= boxes[:, 1] + 1e-9)).all(axis=1).any()


@pytest.mark.parametrize("find", ["first", "all"])
@pytest.mark.parametrize(
    ("F", "constraints"),
    [
        (["1/x"], ["-1 <= x <= 1"]),
        (["x", "y"], ["x + y = 1", "x >= 0", "y >= 0"]),
        (["x", "y"], ["x + y = 2", "x - y = 0"]),
        (["log(x) + y", "sqrt(y) - 0.5"], ["x^2 + y^2 <= 4"]),
        (["x", "y - 0.2", "z - 0.3"], ["x = 2", "y >= 0", "z >= 0", "y + z <= 1"]),
        (["a", "b^2", "c", "d - 1", "f"], ["a + b + c + d + f = 1"]),
    ],
)
def test_every_view_renders(F, constraints, find):
    problem = vipcore.Problem(F, constraints)
    scene = scene_of(vipcore.solve(problem, "lbb", find=find, polish=False, max_evaluations=600))
    for mode in modes(problem):
        assert render(scene, View(mode, resolution=17)).frames == len(scene.frames)


def test_every_small_example_has_twenty_frames_of_subdivision(example):
    for name in example_names():
        problem = example(name)
        if problem.set.kind != "moving" and problem.set.hull[1].shape[1] <= 3:
            titles = [frame.title for frame in watched(problem)[1].frames]
            assert sum(title.startswith("Split") for title in titles) >= 20, name


def test_a_half_that_goes_lies_wholly_within_its_region_without_solutions():
    problem = vipcore.Problem("x^3 - 2x + y - 1; y - x/2 - 3", "-2 <= x, y <= 2; x + y <= 2.5")
    _, scene = watched(problem)
    frame = next(k for k, each in enumerate(scene.frames) if each.text.count("θ_R(c) =") == 2)
    halves = shown(scene, "just discarded", frame)
    x, y = np.moveaxis(shown(scene, "no solution nearer to $c$", frame), 2, 0)
    areas = (x[:, :-1] * y[:, 1:] - x[:, 1:] * y[:, :-1]).sum(axis=1) / 2
    assert areas == pytest.approx(np.ptp(halves, axis=1).prod(axis=1), rel=0.01)
