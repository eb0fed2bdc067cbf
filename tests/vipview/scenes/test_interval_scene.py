from collections import Counter

import numpy as np
import pytest

from vipcore import Problem, solve
from vipcore.driver import drive
from vipcore.settings import choose
from vipview.scenes import scene_of
from vipview.stage import render

REPORTED_AS = {
    **dict.fromkeys(["OUTSIDE", "UNDEFINED"], "the domain of $F$:"),
    **dict.fromkeys(["SIGN", "MULTIPLIERS"], "The sign test removes"),
    **dict.fromkeys(["MEAN_VALUE", "KRAWCZYK"], "The Newton test removes"),
}


def marks(scene, style, shape, frame):
    found = [
        layer.data[(layer.first <= frame) & (frame <= layer.last)]
        for layer in scene.layers
        if (layer.style, layer.shape) == (style, shape)
    ]
    tail = (2, scene.problem.n) if shape != "points" else (scene.problem.n,)
    return np.concatenate([np.empty((0, *tail)), *found])


def test_a_frame_a_round_that_names_the_tests(example):
    result = solve(example("waves"), "interval")
    scene = scene_of(result)
    assert len(scene.frames) == len(result.steps)
    for frame, step in zip(scene.frames, result.steps, strict=True):
        reported = Counter()
        for test, amount in step.removed.items():
            reported[REPORTED_AS[test.name]] += amount - step.removed_later.get(test, 0)
        assert all(f"{words} {amount:,}" in frame.text for words, amount in (+reported).items())
        if (staying := step.examined - reported.total()) > 1:
            assert f" {staying:,} stay" in frame.text
    assert "The sign test removes" in scene.frames[1].text


def test_the_picture_is_true(example, reference):
    scene = scene_of(solve(example("himmelblau"), "interval"))
    last = len(scene.frames) - 1
    solutions = np.array(reference["himmelblau"]["solutions"])[:, None]
    low, high = marks(scene, "discarded", "boxes", last).swapaxes(0, 1)
    assert len(low) > 50
    assert not ((low < solutions) & (solutions < high)).all(axis=2).any()
    gaps = np.abs(marks(scene, "proved", "points", last) - solutions).max(axis=2)
    assert gaps.shape == (9, 9)
    assert gaps.min(axis=1).max() < 1e-5
    assert not len(marks(scene, "open", "boxes", last))


def test_a_pole_is_marked_undecided():
    scene = scene_of(solve(Problem(["1/(x - 0.3)"], ["0 <= x <= 1"]), "interval"))
    spots = marks(scene, "undecided", "points", len(scene.frames) - 1)
    assert len(spots)
    assert spots == pytest.approx(0.3)


@pytest.mark.parametrize("name", ["p1", "p4", "badfree", "billups", "kojshin"])
@pytest.mark.parametrize("stop_at", [10, np.inf])
def test_whole_and_stopped_runs_render(name, stop_at, example):
    problem = example(name)
    settings = choose(problem, {"solver": "interval"})
    result = drive(problem, settings, lambda run: run.evaluations > stop_at)
    scene = scene_of(result)
    assert scene.frames[-1].text.endswith(result.outcome.sentence)
    assert render(scene).frames == len(result.steps)


@pytest.mark.parametrize("name", ["himmelblau", "waves", "fold", "herd", "disk"])
def test_all_but_the_solutions_ends_up_shaded(name, example):
    problem = example(name)
    result = solve(problem, "interval", batch=8)
    scene = scene_of(result)
    shaded = marks(scene, "discarded", "boxes", len(scene.frames))

    def is_shaded(points):
        points = points[:, None]
        return ((shaded[:, 0] <= points) & (points <= shaded[:, 1])).all(axis=2).any(axis=1)

    assert not is_shaded(np.array([s.x for s in result.solutions])).any()
    points = np.random.default_rng(0).uniform(*problem.window, (500, problem.n))
    assert is_shaded(points[problem.set.contains(points)]).mean() > 0.85
    assert {"shaved", "just-discarded", "newton-discarded"} & {x.style for x in scene.layers}


def test_boxes_that_the_boundary_would_hide_are_drawn_clear_of_it_and_named():
    F = ["x^3 - 2x + y/2 + 0.2", "y^3 - y - x/3"]
    result = solve(Problem(F, ["-2 <= x, y <= 2", "x + 2y <= 3"]), "interval", batch=8)
    scene = scene_of(result)
    boxes, sides = marks(scene, "open", "boxes", 1), marks(scene, "open-side", "segments", 1)
    assert (len(boxes), len(sides), result.steps[1].left) == (1, 5, 8)
    assert np.isclose(sides @ [1, 2], 3).all(axis=1).sum() == 2
    assert (np.abs(boxes) > 2).all(axis=(1, 2)).sum() == 1
    assert len(marks(scene, "removed-side", "segments", 1)) == 2
    assert "leaves 8 to test, 5 of them on the sides" in scene.frames[1].text
    assert "removes 6 (2 on the sides, 4 unseen, at corners or off $S$)" in scene.frames[1].text


def test_pieces_of_a_slanted_side_are_drawn_on_it_and_all_of_it_ends_up_settled(example):
    problem = example("waves")
    result = solve(problem, "interval", batch=8)
    scene = scene_of(result)
    styles = {"open-side", "removed-side", "shaved-side", "discarded-side"}
    assert styles <= {layer.style for layer in scene.layers}
    ends = np.vstack([x.data.reshape(-1, 2) for x in scene.layers if x.style in styles])
    slacks = np.column_stack([2 - np.abs(ends), 2 - ends.sum(axis=1)])
    assert slacks.min(axis=1) == pytest.approx(0, abs=1e-6)

    gone = marks(scene, "discarded-side", "segments", len(scene.frames))
    slanted = np.sort(gone[(np.abs(gone.sum(axis=2) - 2) < 1e-6).all(axis=1)][:, :, 0], axis=1)
    x = np.linspace(0.01, 1.99, 100)[:, None]
    assert ((slanted[:, 0] <= x) & (x <= slanted[:, 1])).any(axis=1).all()
    for solution in result.solutions:
        low, high = gone.min(axis=1) - 1e-3, gone.max(axis=1) + 1e-3
        assert not ((low <= solution.x) & (solution.x <= high)).all(axis=1).any()


def test_auto_tells_of_a_round_as_interval_does(example):
    own, borrowed = (scene_of(solve(example("waves"), s, batch=8)) for s in ("interval", "auto"))
    assert "Splitting" in own.frames[4].text
    assert [f.text for f in borrowed.frames[:10]] == [f.text for f in own.frames[:10]]


def test_a_round_announces_as_many_boxes_as_the_next_one_tests(example):
    result = solve(example("waves"), "interval", batch=8)
    frames = scene_of(result).frames
    assert any("for a proof" in frame.text for frame in frames)
    for frame, following in zip(frames[1:-1], result.steps[2:], strict=True):
        assert f"leaves {following.examined} to test" in frame.text


def test_without_constraints_no_removal_is_blamed_on_a_side():
    frames = scene_of(solve(Problem(["x^3 - x", "y^3 - 2"]), "interval")).frames
    assert frames[-1].title == "Beyond the window"
    assert "a component of $F$ is never 0" in frames[-1].text
    assert not any("straight out" in frame.text for frame in frames)
