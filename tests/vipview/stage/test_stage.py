import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull, HalfspaceIntersection

import vipcore
from tests.vipview.stage_scenes import AWKWARD, problem_named, residual, subdivision, swarm, walk
from vipview.scene import Landscape, Layer, Scene
from vipview.stage import View, modes, plane_of, render
from vipview.stage.clipping import box_rows, clip, faces, is_empty, rectangle
from vipview.stage.compose import compose
from vipview.stage.placing import FADED
from vipview.stage.view import LANDSCAPES

COARSE = 17


def area_of(polygon):
    x, y = polygon[np.isfinite(polygon).all(axis=1)].T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def marks_named(picture, label):
    return next(marks for marks in picture.marks if marks.label == label)


def cube(n=3):
    return vipcore.Problem([f"x{i}" for i in range(n)], [f"0 <= x{i} <= 1" for i in range(n)])


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([2, 3]))
def test_clipping_agrees_with_qhull(seed, d):
    rng, ones = np.random.default_rng(seed), np.ones(d)
    normals, offsets = rng.normal(size=(6, d)), rng.uniform(0.2, 2, 6)
    walls, ends = box_rows(-ones, ones)
    spaces = np.column_stack([np.vstack([normals, walls]), -np.concatenate([offsets, ends])])
    expected = ConvexHull(HalfspaceIntersection(spaces, np.zeros(d)).intersections).volume
    if d == 2:
        found = area_of(clip(rectangle(-ones, ones)[None], normals, offsets)[0])
    else:
        found = ConvexHull(faces(normals, offsets, -ones, ones).reshape(-1, 3), False, "QJ").volume
    assert found == pytest.approx(expected, rel=1e-6)


def test_each_polygon_of_a_batch_has_its_own_cut():
    squares = np.tile(rectangle(np.zeros(2), np.ones(2)), (3, 1, 1))
    cut = clip(squares, np.array([[1.0, 1.0]]), np.array([[-1.0], [1.0], [1.5]]))
    assert is_empty(cut).tolist() == [True, False, False]
    assert [area_of(polygon) for polygon in cut[1:]] == pytest.approx([0.5, 0.875])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("wiggle", ["flat"]),
        ("line", ["flat"]),
        ("waves", ["flat", "surface"]),
        ("simplex", ["flat", "surface", "parallel"]),
        ("tetrahedron", ["flat", "surface", "space", "parallel"]),
        ("kojshin", ["flat", "surface", "parallel"]),
    ],
)
def test_modes_follow_the_dimension_of_the_set(name, expected):
    assert [mode for mode in modes(problem_named(name)) if mode in LANDSCAPES] == expected


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_problems_render_in_every_mode(name):
    problem = problem_named(name)
    for scene in (walk(problem, 5), subdivision(problem, 7, 3)):
        for mode in modes(problem):
            panel = pickle.loads(pickle.dumps(render(scene, View(mode, resolution=COARSE))))
            picture = json.loads(panel.payload)
            assert (np.array(picture["high"]) > picture["low"]).all()
            assert len(picture["frames"]) == panel.frames == len(scene.frames)
            labels = [marks["label"] for marks in picture["marks"]]
            assert scene.layers[0].label in labels if mode in LANDSCAPES else picture["drawing"]


@pytest.mark.parametrize(
    ("name", "area"),
    [("waves", 14), ("simplex", 3**0.5 / 2), ("tiny", 0.875e-18), ("moving", 87.5)],
)
def test_the_outline_has_the_area_of_the_set(name, area):
    assert area_of(compose(Scene(problem_named(name)), View()).area) / area == pytest.approx(
        1, 2e-3
    )


def test_curved_sets_are_round():
    problem = problem_named("ball")
    ring = compose(Scene(problem, focus=np.array([0, 0, 0.6])), View()).area[:-1]
    assert np.linalg.norm(ring, axis=1) == pytest.approx(0.8, abs=1e-3)
    solid = compose(Scene(problem), View("space")).faces
    assert np.linalg.norm(solid, axis=2) == pytest.approx(1, abs=1e-3)


def test_an_unbounded_set_has_no_boundary_where_it_goes_on():
    picture = compose(Scene(problem_named("quadrant")), View())
    line = marks_named(picture, "boundary of S").coordinates[0]
    middles = (line[1:] + line[:-1]) / 2
    assert np.abs(middles[np.isfinite(middles[:, 0])]).min(axis=1) == pytest.approx(
        [0, 0], abs=1e-6
    )
    assert "boundary of S" not in [
        m.label for m in compose(Scene(problem_named("free")), View()).marks
    ]


def test_a_plane_within_equalities_keeps_them_and_keeps_distances():
    plane = plane_of(Scene(problem_named("tetrahedron")), View(axes=(2, 0), through=(1, 1, 0, 0)))
    points = plane.grid(5)
    assert points.sum(axis=1) == pytest.approx(1)
    assert plane.to_plane(points) == pytest.approx(plane.lattice(5))
    assert np.linalg.norm(points[0] - points[-1]) == pytest.approx(
        np.linalg.norm(plane.high - plane.low)
    )


def test_a_slice_fades_what_is_off_it_and_says_so():
    layers = [
        Layer("points", "points", "member", [[0.2, 0.5, 0.3], [0.2, 0.9, 0.3]]),
        Layer("boxes", "boxes", "box", [[[0, 0.4, 0], [1, 0.6, 1]], [[0, 0.7, 0], [1, 0.8, 1]]]),
        Layer("balls", "balls", "hump", [[0, 0.8, 0, 0.5], [0, 0.8, 0, 0.1]]),
    ]
    picture = compose(Scene(cube(), layers=layers), View(axes=[2, 0], through=[0, 0.5, 0]))
    assert picture.titles == ["x2", "x0"]
    assert "through (0, 0.5, 0)" in picture.caption
    assert marks_named(picture, "points").coordinates[0, 0].tolist() == [0.3, 0.2]
    for layer in layers:
        assert marks_named(picture, layer.label).opacity == pytest.approx([1, FADED])
    assert np.linalg.norm(marks_named(picture, "balls").coordinates[0], axis=1) == pytest.approx(
        0.4
    )


def test_a_region_is_cut_by_the_set():
    layer = Layer("region", "regions", "region", [[[0, 0], [3, 3]]])
    picture = compose(Scene(problem_named("waves"), layers=[layer]), View())
    assert area_of(marks_named(picture, "region").coordinates[0]) == pytest.approx(2, abs=1e-5)


def test_the_extent_holds_the_path_but_not_a_runaway():
    path = Layer("path", "path", "path", [[0, 0], [2, 0.5], [1e9, 0.5], [np.nan, np.nan]])
    assert 2 < plane_of(Scene(cube(2), layers=[path])).high[0] < 2.2


def test_a_view_from_another_problem_gives_way():
    plane = plane_of(Scene(cube(2)), View("space", axes=(7, 1), through=(1, 2, 3)))
    assert sorted(plane.axes) == [0, 1]
    for bad in ({"mode": "surfase"}, {"resolution": 10**6}):
        with pytest.raises(vipcore.InputError):
            View(**bad)


def test_the_terrain_holds_the_landscape_and_is_blank_outside_the_set():
    problem = problem_named("waves")
    scene, view = Scene(problem, landscape=residual(problem)), View(resolution=COARSE)
    terrain = compose(scene, view).terrain
    points = plane_of(scene, view).grid(len(terrain.values))
    values, violation = terrain.values.ravel() * terrain.scale.top, problem.set.violation(points)
    inside = violation == 0
    assert values[inside] == pytest.approx(scene.landscape.function(points[inside]), rel=1e-5)
    assert np.isnan(values[violation > 1]).all()


@pytest.mark.parametrize("value", [np.nan, np.inf, 0.0, -1.0, 7.0, 1e-300, 1e300])
@pytest.mark.parametrize("n", [1, 2])
def test_a_featureless_landscape_has_a_usable_scale(value, n):
    scene = Scene(cube(n), landscape=Landscape("flat", lambda x: np.full(len(x), value)))
    picture = compose(scene, View(resolution=COARSE))
    assert 0 < picture.terrain.scale.floor < picture.terrain.scale.top < np.inf
    assert all(0 <= place <= 1 + 1e-9 for place in picture.terrain.ramp.places)
    assert ("undefined" in picture.caption) == (not np.isfinite(value))


def test_on_a_curve_a_zero_reaches_the_axis_and_a_false_minimum_does_not():
    def valleys(x):
        return np.minimum(np.abs(x[:, 0] - 0.31234), np.abs(x[:, 0] - 0.7) + 0.01)

    terrain = compose(Scene(cube(1), landscape=Landscape("f", valleys)), View()).terrain
    left, right = np.array_split(terrain.scale.height(terrain.values[0] * terrain.scale.top), 2)
    assert left.min() < 0.01 < 0.2 < right.min()


def test_a_slow_landscape_gets_a_coarser_grid(monkeypatch):
    spent = [0.0]

    def slow(points):
        spent[0] += 1e-4 * len(points)
        return points[:, 0] ** 2

    monkeypatch.setattr("vipview.stage.terrain.perf_counter", lambda: spent[0])
    terrain = compose(Scene(cube(2), landscape=Landscape("slow", slow)), View()).terrain
    assert 40 < len(terrain.values) < 60
    assert spent[0] <= 0.3


def test_the_field_points_along_minus_f():
    problem = problem_named("rotation")
    arrows = marks_named(compose(Scene(problem), View()), "field −F").coordinates
    steps, values = arrows[:, 1] - arrows[:, 0], problem.evaluate(arrows.mean(axis=1))
    lengths = np.linalg.norm(steps, axis=1) * np.linalg.norm(values, axis=1)
    assert (steps * values).sum(axis=1) == pytest.approx(-lengths)


def test_a_deforming_landscape_is_sent_once_and_views_share_their_run():
    scene = swarm(problem_named("waves"), steps=40, size=5, every=1)
    flat, surface = render(scene), render(scene, View("surface"))
    assert len(flat.payload) < 200_000
    assert flat.run == surface.run != render(walk(scene.problem)).run
    assert flat.digest != surface.digest
