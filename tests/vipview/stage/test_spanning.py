import json

import numpy as np
import pytest

import vipcore
from vipcore.files import example_names
from vipview.scenes import scene_of
from vipview.scenes.known import with_known
from vipview.stage import View, plane_of, render
from vipview.stage.compose import compose
from vipview.stage.outline import contains
from vipview.stage.view import dimension


def scene_for(name, solver="newton", **options):
    return scene_of(vipcore.solve(vipcore.load(name), solver, **options))


def is_within(ring, points):
    """For a convex ring that runs anticlockwise."""
    sides, offsets = np.diff(ring, axis=0), points[:, None] - ring[:-1]
    return (sides[:, 0] * offsets[..., 1] - sides[:, 1] * offsets[..., 0] > -1e-7).all(axis=1)


def test_solutions_keep_their_true_distance_and_coordinates():
    scene = scene_for("kojshin", "multistart")
    plane, points = plane_of(scene), np.array([each.x for each in scene.solutions])
    assert plane.remoteness(points) == pytest.approx([0, 0], abs=1e-12)
    assert np.linalg.norm(np.diff(plane.to_plane(points), axis=0)) == pytest.approx(
        3.0497, abs=1e-4
    )
    texts = {label.text for label in compose(scene, View()).labels}
    assert {"(1, 0, 3, 0)", "(1.22, 0, 0, 0.5)"} <= texts
    assert plane_of(scene, View("flat", (0, 1))).aligned  # the other slices remain


def test_a_local_run_ends_on_the_plane_whatever_else_is_known():
    problem = vipcore.load("p3")
    result = vipcore.solve(problem, "newton")
    plane = plane_of(with_known(scene_of(result), result, vipcore.solve(problem)))
    assert plane.remoteness(result.solutions[0].x[None])[0] < 1e-12


def test_a_plane_can_be_held_while_the_run_changes():
    first, second = scene_for("mathisum"), scene_for("mathisum", "rjn")
    held = plane_of(second, View(span=plane_of(first).span))
    assert np.array(held.span) == pytest.approx(np.array(plane_of(first).span))


@pytest.mark.parametrize("name", example_names())
def test_every_slice_opens_on_an_area_of_s(name):
    problem = vipcore.load(name)
    if dimension(problem) > 2:
        solver = "multistart" if problem.set.kind == "moving" else "newton"
        plane = plane_of(scene_of(vipcore.solve(problem.changed(run={}), solver)), View("flat"))
        assert contains(problem, plane, plane.lattice(31)).mean() > 0.1


def test_a_simplex_names_its_points_and_has_no_numbers_on_its_axes():
    picture = compose(scene_for("braess"), View("flat"))
    assert picture.is_tilted and picture.titles == ["", ""]
    assert {"(2, 2, 2)", "(6, 0, 0)"} <= {label.text for label in picture.labels}


def test_no_point_of_s_seems_to_leave_it():
    scene = scene_for("josephy_star", "hea", max_evaluations=600)
    picture, plane = compose(scene, View("flat")), plane_of(scene)
    shadow = next(marks for marks in picture.marks if marks.style == "shadow").coordinates[0]
    ring = shadow[: np.isnan(shadow[:, 0]).argmax()]
    members = next(layer for layer in scene.layers if layer.style == "member").data
    members = members[scene.problem.set.contains(members)]
    assert not contains(scene.problem, plane, plane.to_plane(members)).all()
    assert is_within(ring, plane.to_plane(members)).all()


def test_theta_is_drawn_along_each_step():
    result = vipcore.solve(vipcore.load("kojshin"), "rjn")
    chart = compose(scene_of(result), View("flat")).charts[0]
    values = chart["series"][0]["values"]
    between = (len(values) - 1) // (len(result.steps) - 1)
    assert values[::between] == pytest.approx([step.value for step in result.steps], abs=1e-12)
    middle = (result.steps[0].x + result.steps[1].x) / 2
    assert values[between // 2] == pytest.approx(result.merit.over_x(middle[None])[0])


def test_a_cut_holds_theta_and_the_field_of_the_whole_space():
    problem = vipcore.Problem("x - 1; 2y; 3z", "-2 <= x, y, z <= 2")
    scene = scene_of(vipcore.solve(problem, "rjn", "natural"))
    cut, plane = compose(scene, View("space")).cut, plane_of(scene, View("space"))
    grid = plane.grid(len(cut.terrain.values))
    inside = problem.set.contains(grid)
    sent = cut.terrain.values.ravel() * cut.terrain.scale.top
    assert sent[inside] == pytest.approx(scene.landscape.function(grid[inside]), rel=1e-5, abs=1e-6)
    F = problem.evaluate(plane.grid(len(cut.field)))
    assert np.cross(cut.field.reshape(-1, 3), F) == pytest.approx(0, abs=1e-5)
    assert ((cut.field.reshape(-1, 3) * F).sum(axis=1) <= 0).all()
    assert cut.through == pytest.approx([1, 0, 0])


def test_the_arrows_at_a_solution_add_up():
    problem = vipcore.Problem("x - 3; y - 4", "x <= 1; x + 2y <= 3")
    (choice,) = json.loads(render(scene_of(vipcore.solve(problem))).payload)["choices"]
    force, *normals = (np.subtract(arrow["head"], choice["at"]) for arrow in choice["arrows"])
    assert len(normals) == 2 and sum(normals) == pytest.approx(force)
    assert force[1] / force[0] == pytest.approx(3 / 2)


def test_a_plane_does_not_lie_within_a_wide_continuum_of_solutions():
    scene = scene_for("nguyen_dupuis", "auto")
    anchors = plane_of(scene, View("flat")).anchors
    gaps = scene.landscape.function(anchors)
    assert np.abs(gaps[:2]).max() < 1e-8 and gaps[2] > 1
