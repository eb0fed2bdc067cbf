from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import vipcore
from vipcore.builders import from_bimatrix, from_game, from_network
from vipview.app.choices import _solver_labels
from vipview.scenes import scene_of
from vipview.stage import modes, render
from vipview.stage.compose import compose
from vipview.stage.view import View, is_too_large
from vipview.views.layout import link_points, node_places


def at_rest(problem, solver="auto", **options):
    scene = scene_of(vipcore.solve(problem, solver, **options))
    return compose(scene, View()).drawing.at(len(scene.frames))


def labelled(drawing, label):
    return next(shapes for shapes in drawing.shapes if shapes.label == label)


def texts(drawing):
    return [text for shapes in drawing.shapes if shapes.texts for text in shapes.texts.at()]


def test_braess_shows_wardrops_principle_and_the_optimum(example):
    drawing = at_rest(example("braess"))
    paths, optimum = (table.rows.at() for table in drawing.tables)
    assert paths[1:] == ["A N B\t2\t92", "A S B\t2\t92", "A N S B\t2\t92"]
    assert drawing.tables[0].lights[3] == ["link1", "link5", "link4"]
    assert optimum[1] == "A → N\t4\t3\t30"
    assert {"4 (40)", "2 (12)", "Total time 552", "System optimum 498, price of anarchy 1.108"} <= {
        *texts(drawing)
    }
    widths = labelled(drawing, "link: flow (time)").sizes[0]
    assert widths[0] == widths[3] > widths[1] == pytest.approx(widths[4])


def test_a_table_shows_f_where_that_is_not_the_travel_time(example):
    braess = example("braess")
    system = vipcore.Problem.from_spec(
        from_network("A, B, 1\nA, B, f", "A, B, 1", optimum="system")
    )
    edited = braess.changed(F=["time1 + time2 + 7", *braess.spec.F[1:]])
    problems = [braess.changed(parameters={"toll": 5}), system, edited]
    headings = [at_rest(each).tables[0].rows.at()[0].split("\t")[-1] for each in problems]
    assert headings == ["with tolls", "marginal", "F"]


def test_links_stay_apart_from_each_other_and_from_other_nodes():
    links = "A, B, f\nA, B, f\nB, A, f\nB, C, f\nA, C, f"
    network = vipcore.Problem.from_spec(from_network(links, "A, C, 1")).picture
    in_line = np.array([[0, 0.5], [0.5, 0.5], [1, 0.5]])
    for places in (node_places(network), in_line):
        points = np.vstack([link_points(places, network.links, np.array([0.5]))[:, 0], places])
        assert pdist(points).min() > 0.05


def test_a_string_needs_no_declaration_and_is_pushed_only_where_it_touches(example):
    drawing = at_rest(example("obstacle"))
    assert labelled(drawing, "$u$").points[0, 0, [0, -1]].tolist() == [[0, 0], [12, 0]]
    touches = labelled(drawing, "on its bound").sizes[0] > 0
    pushes = np.diff(labelled(drawing, "$F$").points[0, :, :, 1]).ravel()
    assert np.flatnonzero(touches).tolist() == [3, 4, 5, 6, 7]
    assert ((pushes > 1e-6) == touches).all()


def test_a_membrane_of_400_points_is_read_and_drawn_without_a_landscape(example):
    problem = example("membrane").changed(parameters={"n": 20, "load": 2, "second": 1})
    result = vipcore.solve(problem)
    [solution] = result.solutions
    gaps = solution.x - problem.set.lower
    assert np.minimum(gaps, solution.F) == pytest.approx(0, abs=1e-8)
    panel = render(scene_of(result))
    assert (panel.mode, panel.beside) == ("profile", None)
    dots = labelled(panel.picture.drawing.at(panel.frames), "on its bound")
    assert ((dots.sizes[0] > 0) == (gaps < 1e-9)).all()


def test_best_responses_are_cut_off_by_the_constraints(example):
    drawing = at_rest(example("cournot"))
    first, second = (labelled(drawing, f"best response of firm {k}").points[0, 0] for k in (1, 2))
    (x, y), (u, v) = (curve[np.isfinite(curve).all(axis=1)].T for curve in (first, second))
    assert x == pytest.approx(np.minimum((11 - y) / 2, 3), abs=0.02)
    assert v == pytest.approx((10 - u) / 2, abs=0.02)
    assert (y.min(), y.max()) == pytest.approx((0, 6), abs=0.1)


def test_a_stationary_point_that_is_not_best_is_no_best_response():
    spec = from_game("x: x^4/4 - x^2/2 - x y\ny: (y + x/2)^2", "-2 <= x, y <= 2")
    x, _ = labelled(at_rest(vipcore.Problem.from_spec(spec)), "best response of x").points[0, 0].T
    assert np.nanmin(np.abs(x)) == pytest.approx(1, abs=0.03)


def test_a_matrix_game_has_its_table_and_an_upper_envelope():
    problem = vipcore.Problem.from_spec(from_bimatrix("3 3\n2 5\n0 6", "3 2\n2 6\n3 1"))
    scene = scene_of(vipcore.solve(problem))
    mixed = next(k for k, each in enumerate(scene.solutions) if each.x[0] == pytest.approx(0.8))
    drawing = compose(scene, View()).drawing.at(len(scene.frames) + mixed)
    rows = drawing.tables[0].rows.at()
    assert rows[1:4] == ["p1\t3, 3\t3, 2\t0.8\t3", "p2\t2, 2\t5, 6\t0.2\t3", "p3\t0, 3\t6, 1\t0\t2"]
    assert rows[4:] == ["chance\t0.667\t0.333", "expected\t2.8\t2.8"]
    heights = labelled(drawing, "envelope of the best responses").points[0, 0, :, 1]
    assert np.unique((heights - heights.min()).round(9)) / np.ptp(heights) == pytest.approx(
        [0, 1 / 6, 1 / 3, 1]
    )


@pytest.mark.parametrize(
    "name", ["braess", "spatial_prices", "obstacle", "oligopoly", "coordination"]
)
def test_a_run_that_flies_off_or_finds_nothing_is_still_drawn(example, name):
    problem = example(name)
    scene = scene_of(vipcore.solve(problem, "projection", max_iterations=3))
    for frame, value in zip(scene.frames[1:], (-1e300, np.nan, np.inf), strict=False):
        frame.x = np.full(problem.n, value)
    assert render(replace(scene, solutions=())).mode == modes(problem)[0] != "flat"


def test_solvers_and_views_that_do_not_cope_with_a_size_are_marked(example):
    large, small = example("membrane"), example("obstacle")
    labels = _solver_labels(large)
    assert "slow with 196 variables" in labels["hea"] and "slow" not in labels["newton"]
    assert "slow" not in "".join(_solver_labels(small).values())
    assert [is_too_large(each, "flat") for each in (large, small)] == [True, False]
