import numpy as np
import pytest

import vipcore
from benchmarks.auto import game
from vipcore.driver import drive
from vipcore.settings import choose
from vipview.scenes import scene_of
from vipview.stage import View, render

COORDINATION = game(*[np.eye(3, dtype=int)] * 2)


def shown(scene, label, frame):
    (layer,) = (layer for layer in scene.layers if layer.label == label)
    return layer.data[(layer.first <= frame) & (frame <= layer.last)]


@pytest.mark.parametrize(
    ("problem", "options", "lines"),
    [
        (vipcore.Problem("x^3 - x", "-2 <= x <= 2"), {}, {"roots"}),
        (COORDINATION, {}, {"game"}),
        (COORDINATION, {"effort": 0}, {"pivot", "search"}),
        (vipcore.load("waves"), {}, {"drop", "prove"}),
        (vipcore.Problem("tan(x)", "1 <= x <= 4"), {}, {"drop", "prove", "search"}),
    ],
)
def test_each_stage_lights_its_own_lines(problem, options, lines):
    result = vipcore.solve(problem, **options)
    scene = scene_of(result)
    assert {line for frame in scene.frames for line in frame.lines} == lines | {"stop"}
    assert [k for k, f in enumerate(scene.frames) if "stop" in f.lines] == [len(scene.frames) - 1]
    assert scene.charts[-1].series["solutions"][-1] == len(result.solutions)
    assert sum(layer.label == "solution" for layer in scene.layers) == 1
    assert render(scene, View(resolution=17)).payload


def test_each_root_ends_in_a_green_interval_of_its_own():
    scene = scene_of(vipcore.solve(vipcore.Problem("(x - 1)(x - 1.1)(x + 2)", "-3 <= x <= 3")))
    low, high = shown(scene, "exactly one root", len(scene.frames) - 2).swapaxes(0, 1)
    holds = (low < [-2, 1, 1.1]) & (high >= [-2, 1, 1.1])
    assert holds.sum(axis=0).tolist() == holds.sum(axis=1).tolist() == [1, 1, 1]
    assert not len(shown(scene, "solution", len(scene.frames) - 3))
    assert not len(shown(scene, "no root", len(scene.frames) - 1))


@pytest.mark.parametrize("name", ["herd", "waves", "mathisum"])
def test_a_stopped_run_has_a_scene(name, example):
    problem = example(name)
    for limit in (3, 300, 11_000):
        result = drive(problem, choose(problem, {}), lambda run, k=limit: run.evaluations >= k)
        assert bool(scene_of(result).frames) == bool(result.steps)
