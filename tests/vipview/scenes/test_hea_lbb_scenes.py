import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vipcore
from vipcore.driver import drive
from vipcore.settings import choose
from vipview.scenes import scene_inside, scene_of
from vipview.stage import View, modes, render

pytestmark = pytest.mark.filterwarnings("error")


def visible(scene, label, frame):
    layer = next(layer for layer in scene.layers if layer.label == label)
    shown = (layer.first <= frame) & (frame <= layer.last)
    return layer.data[np.broadcast_to(shown, len(layer.data))]


def drawn_fitness(scene, frame, points):
    """(3.3.4), written out from what the scene gives the player."""
    merit, exponent = np.maximum(scene.landscape.function(points), 0), 0.0
    for m in scene.modifications[: scene.frames[frame].modifications]:
        squared = ((points - m.centre) ** 2).sum(axis=1)
        merit = merit + (m.alpha_h * np.maximum(0, 1 - squared / m.rho_h**2) if m.rho_h else 0)
        exponent += 1 / (m.eps_t + squared / m.rho_t**2)
    return merit * np.exp(exponent)


@settings(max_examples=12)
@given(
    st.integers(0, 1000),
    st.sampled_from(["gap", "regularized-gap", "d-gap", "natural", "normal", "kkt"]),
    st.sampled_from([1, 2]),
    st.sampled_from(["fixed", "adaptive"]),
)
def test_the_landscape_drawn_is_the_fitness_used(example, seed, merit, rule, tunnels):
    options = {"update_rule": rule, "tunnels": tunnels, "max_solutions": 3, "max_ineffective": 3}
    result = vipcore.solve(example("himmelblau"), "hea", merit, seed, **options)
    scene = scene_of(result)
    assert scene.modifications
    for frame, step in enumerate(result.steps):
        drawn = drawn_fitness(scene, frame, visible(scene, "member", frame))
        assert drawn == pytest.approx(np.exp(step.log_fitness), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("rule", [1, 2])
def test_a_generation_replays_to_the_next_population(example, rule):
    result = vipcore.solve(example("himmelblau"), "hea", update_rule=rule, eps_d=2, max_solutions=2)
    for frame in [k for k, f in enumerate(scene_of(result).frames) if f.inside][:5]:
        inside = scene_inside(result, frame)
        sizes = {len(visible(inside, "member", k)) for k in range(len(inside.frames))}
        assert sizes == {8} and all(("replaces" in f.text) == bool(f.event) for f in inside.frames)
        for k, step in ((0, frame - 1), (len(inside.frames), frame)):
            members = visible(inside, "member", k).tolist()
            assert sorted(members) == sorted(result.steps[step].members.tolist())


def test_every_modification_is_an_event_with_its_reason(example):
    result = vipcore.solve(example("billups"), "hea")
    scene = scene_of(result)
    counts = [frame.modifications for frame in scene.frames]
    assert all(scene.frames[k + 1].event for k in np.flatnonzero(np.diff(counts)))
    assert all(modification.reason for modification in scene.modifications)
    found = next(k for k, frame in enumerate(scene.frames) if frame.event == "solution")
    assert [len(visible(scene, "solution", k)) for k in (found - 1, found)] == [0, 1]


def test_a_long_run_is_thinned_and_shows_the_true_queue(example):
    result = vipcore.solve(example("p3"), "lbb", polish=False, max_evaluations=4000)
    scene = scene_of(result)
    assert len(scene.frames) <= 62 < len(result.steps) and scene.frames[-2].title.startswith(
        "Splits"
    )
    queues = {step.evaluations: step.queue for step in result.steps}
    for k, frame in enumerate(scene.frames):
        assert len(visible(scene, scene.tree.layer, k)) == queues[frame.evaluations]


@pytest.mark.parametrize("find", ["first", "all"])
def test_the_saw_teeth_stay_below_the_merit_function(find):
    problem = vipcore.Problem(["sin(3*x) + 0.4*x - 0.3"], ["-1 <= x <= 3"])
    result = vipcore.solve(problem, "lbb", polish=False, find=find)
    scene = scene_of(result)
    for frame in range(0, len(scene.frames), 5):
        for tooth in visible(scene, "lowest that θ can be", frame):
            x = np.linspace(tooth[0, 0], tooth[-1, 0], 50)
            assert (np.interp(x, *tooth.T) <= result.merit(x[:, None]) + 1e-12).all()


def test_an_invalid_constant_is_named_in_the_picture(example):
    scene = scene_of(vipcore.solve(example("p1"), "lbb", polish=False, lipschitz=1.5))
    assert "below the valid bound 4" in scene.caption
    assert any("L is too small" in frame.text for frame in scene.frames)


@pytest.mark.parametrize("solver", ["hea", "lbb"])
@pytest.mark.parametrize(
    ("F", "constraints"),
    [
        (["1/x"], ["-1 <= x <= 1"]),
        (["x", "y"], ["x = 2", "y = 1"]),
        (["log(x) + y", "sqrt(y) - 0.5"], ["-1 <= x <= 2", "-1 <= y <= 1"]),
        (["y - 0.2", "z^2 - 0.3", "x - 0.4"], ["0 <= x <= 1", "0 <= y <= 1", "0 <= z <= 1"]),
    ],
)
def test_every_view_renders_with_short_narration(solver, F, constraints):
    problem = vipcore.Problem(F, constraints)
    scene = scene_of(vipcore.solve(problem, solver, max_evaluations=600))
    assert max(len(frame.text) for frame in scene.frames) <= 320
    for mode in modes(problem):
        assert render(scene, View(mode, resolution=17)).frames == len(scene.frames)


@pytest.mark.parametrize("options", [{"solver": "hea"}, {"solver": "lbb", "polish": False}])
def test_a_stopped_run_has_a_scene(example, options):
    problem = example("himmelblau")
    result = drive(problem, choose(problem, options), lambda run: run.evaluations > 200)
    scene = scene_of(result)
    assert "stopped" in scene.frames[-1].text and render(scene).frames == len(result.steps)
