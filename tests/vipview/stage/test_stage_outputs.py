"""The notebook figure, the offline page and the component, as far as they need no browser."""

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from tests.vipview import stage_scenes
from tests.vipview.stage_scenes import MARKUP, problem_named, still, swarm, walk
from vipcore import InputError, Problem, solve
from vipcore.merits.tunneling import Tunneling
from vipcore.resources import ROOT
from vipview.player import standalone_html
from vipview.scenes import scene_of
from vipview.stage import View, plane_of, plotly_figure, render
from vipview.stage.compose import compose
from vipview.theme import STYLES


def trace_named(traces, name):
    return next(trace for trace in traces if trace.name == name)


@pytest.mark.parametrize(
    ("name", "mode", "backdrop"),
    [
        ("wiggle", "flat", "scatter"),
        ("waves", "flat", "contour"),
        ("simplex", "surface", "surface"),
        ("polytope", "space", "mesh3d"),
        ("kojshin", "parallel", "scatter"),
    ],
)
def test_the_figure_animates_in_every_view(name, mode, backdrop):
    problem, view = problem_named(name), View(mode, resolution=17)
    for scene in (walk(problem, 4), stage_scenes.subdivision(problem, 7, 4)):
        figure = plotly_figure(scene, view)
        assert figure.data[0].type == backdrop
        assert len(figure.frames) == len(figure.layout.sliders[0].steps) == 4
        assert figure.layout.updatemenus[0].buttons[0].label == "Play"


def test_the_figure_shows_each_frames_own_marks():
    scene = walk(problem_named("waves"), 4)
    figure = plotly_figure(scene, View(resolution=17))
    for frame, point in zip(figure.frames, scene.layers[4].data, strict=True):
        current = trace_named(frame.data, "Current point")
        assert [*current.x, *current.y] == point.tolist()


def test_the_figures_landscape_is_the_fitness_of_its_frame():
    scene, view = swarm(problem_named("rotation"), steps=3, size=4, every=1), View(resolution=17)
    heights = np.array(plotly_figure(scene, view).frames[1].data[0].z)
    points = plane_of(scene, view).grid(len(heights))
    logs = Tunneling(scene.modifications[:2]).log_fitness(points, scene.landscape.function(points))
    expected = np.minimum(compose(scene, view).terrain.scale.height(np.exp(logs)), 1)
    inside = scene.problem.set.violation(points) == 0
    assert heights.ravel()[inside] == pytest.approx(expected[inside], abs=1e-5)


def test_still_figures_have_no_slider_and_keep_markup_as_text():
    problem = problem_named("waves")
    figure = plotly_figure(still(problem), View(resolution=17))
    assert not figure.frames and not figure.layout.sliders
    assert not set("<$") & set(figure.layout.title.text)
    assert plotly_figure(stage_scenes.signs(problem)).data[0].type == "heatmap"


def test_the_offline_page_holds_no_live_markup():
    panel = render(walk(problem_named("waves")), View(resolution=17))
    assert "<b>x</b>" not in standalone_html([panel], MARKUP, description=MARKUP)
    with pytest.raises(InputError, match="from 1 to 4"):
        standalone_html([panel] * 5, "Too many")


@pytest.mark.parametrize("query", [{}, {"chart": "cells"}])
def test_the_component_mounts_under_apptest(query):
    app = AppTest.from_file(str(ROOT / "tests/browser/player_app.py"), default_timeout=60)
    app.query_params.update(query)
    assert not app.run().exception
    assert '"event": null' in app.text[0].value


@pytest.mark.parametrize(
    "roles",
    [
        "start current trial rejected accepted solution found missed",
        "member newcomer parent child local solution centre",
        " ".join(f"series-{i}" for i in range(8)),
    ],
)
def test_roles_that_meet_differ_in_shape(roles):
    symbols = [STYLES[role].symbol for role in roles.split()]
    assert len(set(symbols)) == len(symbols)


def test_a_plotly_figure_of_a_continuum_is_bounded_and_still_spans_its_run():
    ring = Problem("x (x^2 + y^2 - 1); y (x^2 + y^2 - 1)", "-2 <= x, y <= 2")
    scene = scene_of(solve(ring))
    figure = plotly_figure(scene)
    shown = [int(frame.name) for frame in figure.frames]
    assert len(figure.to_json()) < 8e6
    assert 2 < len(shown) < len(scene.frames) and (shown[0], shown[-1]) == (
        0,
        len(scene.frames) - 1,
    )
