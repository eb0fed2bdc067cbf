import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.lemke import lcp
from vipcore import solve
from vipview.scenes import scene_of
from vipview.stage import render
from vipview.views import cones, points_of


def shapes_of(drawing, label):
    return next(shapes for shapes in drawing.shapes if label in shapes.label)


@settings(max_examples=40)
@given(st.lists(st.integers(-2, 2), min_size=6, max_size=6))
def test_the_cones_that_hold_q_give_the_solutions(numbers):
    M, q = np.reshape(numbers[:4], (2, 2)), np.array(numbers[4:])
    scene = scene_of(result := solve(lcp(M, q)))
    drawing = cones.draw(scene, points_of(scene))
    cells = [row.split("\t")[1].replace("−", "-") for row in drawing.tables[0].rows.at()[1:]]
    pairs = {cell for cell in cells if cell != "misses q"}
    assert bool(pairs) == bool(result.solutions)
    if all(solution.continuum is None for solution in result.solutions):
        assert len(pairs) == len(result.solutions)
    for k in range(len(result.solutions)):
        reached = shapes_of(drawing.at(len(scene.frames) + k), "w − Mz").points
        assert reached.ravel() == pytest.approx(q, abs=1e-9)
    assert render(scene_of(solve(lcp(M, q), "lemke"))).mode == "cones"


def test_lemke_walks_along_the_covering_ray_with_its_pivot_marked(example):
    drawing = scene_of(solve(example("lcp"), "lemke")).drawing
    walked = shapes_of(drawing, "q + z_0 d").points[:, 0, 0]
    assert walked.tolist() == [[-3, -2], [0, 1], [-3, -2]]
    table = drawing.at(2).tables[0]
    cells = [row.split("\t") for row in table.rows.at()]
    assert cells[:2] == [["z₁ enters, z₀ leaves"], ["", "value", "z₁", "z₂", "w₁", "ratio"]]
    assert [cells[r][c] for r, c in np.argwhere(table.emphasis[0] == 2)] == [
        "z₁",
        "z₀ =",
        "−1",
        "3",
    ]


def test_a_larger_problem_has_bars_and_the_deciding_rows(example):
    scene = scene_of(result := solve(example("obstacle"), "lemke"))
    assert render(scene).mode == "tableau"
    for k, step in enumerate(result.steps[1:], 1):
        table = scene.drawing.at(k).tables[0]
        marked = np.argwhere(table.emphasis[0] == 2)[-1]
        assert table.rows.at()[marked[0]].startswith("wz"[step.leaving >= 11])
