import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vipcore import Problem
from vipview.editing.draft import assignments
from vipview.editing.rewriting import Rewriter, start_text
from vipview.editing.walls import Fence

pytestmark = pytest.mark.filterwarnings("error")
SQUARE = "-2 <= x <= 2\n-2 <= y <= 2"
TRIANGLE = "x >= 0\ny >= 0\nx + y <= 4"


def problem_of(text, F=("x", "y")):
    parameters = assignments(text["parameters"], "parameters")
    return Problem(F, text["constraints"], variables="x, y", parameters=parameters)


def rewriter(constraints, parameters="", F=("x", "y")):
    text = {"constraints": constraints, "parameters": parameters}
    return Rewriter(problem_of(text, F), text)


def wall_at(fence, point):
    return int(np.argmin([abs(wall.excess(np.array(point))) for wall in fence.walls]))


def corner_at(fence, point):
    return int(np.argmin([np.linalg.norm(corner.at - point) for corner in fence.corners]))


@pytest.mark.parametrize(
    ("before", "grabbed", "move", "after"),
    [
        (SQUARE, (2, 0), (-0.513, 1), "-2 <= x <= 1.5\n-2 <= y <= 2"),
        (SQUARE, (0, -2), (0, 2.49), "-2 <= x <= 2\n0.5 <= y <= 2"),
        ("x in [0, 4]; y in [0, 4]", (2, 4), (0, 1), "x in [0, 4]; y in [0, 5]"),
        ("x,y>=0\n2x+3y<=12 # budget 3", (3, 2), (-1, 0), "x,y>=0\n2x+3y<=10 # budget 3"),
        ("x >= 0\ny >= 0\ny <= 4 - x", (2, 2), (1, 0), "x >= 0\ny >= 0\ny <= 5 - x"),
        (f"{SQUARE}\ny <= x + 1", (0, 1), (0, -2), f"{SQUARE}\ny <= x - 1"),
        (f"{SQUARE}\ny <= x", (0, 0), (0, 1), f"{SQUARE}\nx - y >= -1"),
        ("0 <= x, y <= 1", (1, 0.5), (0.5, 0), "x >= 0\ny >= 0\nx <= 1.5\ny <= 1"),
        ("x^2 + y^2 <= 4\n\ny <= 1", (0, 1), (0, -1), "x^2 + y^2 <= 4\n\ny <= 0"),
        (
            "0 <= x <= 1e6\n0 <= y <= 1e-3",
            (5e5, 1e-3),
            (0, 2e-4),
            "0 <= x <= 1e6\n0 <= y <= 0.0012",
        ),
        (SQUARE, (2, 0), (-100, 0), "-2 <= x <= -1.95\n-2 <= y <= 2"),
        ("0 <= x <= pi\n0 <= y <= 3", (3.14, 1), (0.001, 0), "0 <= x <= pi\n0 <= y <= 3"),
    ],
)
def test_a_wall_changes_as_little_text_as_it_can(before, grabbed, move, after):
    edit = rewriter(before)
    assert (
        edit.with_wall_moved(wall_at(edit.fence, grabbed), np.array(move))["constraints"] == after
    )


def test_a_wall_moves_its_parameter_unless_f_uses_that_too():
    constraints, move = "0 <= x <= cap\n0 <= y <= 3", np.array([1.0, 0])
    own, shared = (rewriter(constraints, "cap = 3", F) for F in (("x", "y"), ("x - cap", "y")))
    assert own.with_wall_moved(1, move) == {"constraints": constraints, "parameters": "cap = 4"}
    moved = shared.with_wall_moved(1, move)
    assert moved == {"constraints": "x >= 0\nx <= 4\n0 <= y <= 3", "parameters": "cap = 3"}


@pytest.mark.parametrize(
    ("before", "grabbed", "move", "after"),
    [
        (SQUARE, (2, -2), (-1, -1), "-2 <= x <= 1\n-3 <= y <= 2"),
        ("x in [0, 4]; y in [0, 4]", (4, 4), (0.5, 1), "x in [0, 4.5]; y in [0, 5]"),
        (TRIANGLE, (4, 0), (-1.02, 1.01), "x >= 0\nx - 3*y <= 0\nx + y <= 4"),
        (TRIANGLE, (0, 4), (0, -2), "x >= 0\ny >= 0\nx + 2*y <= 4"),
    ],
)
def test_a_corner_turns_its_walls_or_resizes_a_box(before, grabbed, move, after):
    edit = rewriter(before)
    moved = edit.with_corner_moved(corner_at(edit.fence, grabbed), np.array(move))
    assert moved["constraints"] == after


@pytest.mark.parametrize(
    ("constraints", "grabbed", "move", "after", "cap"),
    [
        ("x >= 0\ny >= 0\nx + y <= cap # all", (4, 0), (-1, 0), None, "3"),
        ("x >= 0\ny >= 0\nx + y <= cap", (4, 0), (1, 1), "x >= 0\nx - 5*y <= 0\nx + y <= cap", "6"),
        ("0 <= x <= cap\n0 <= y <= 4", (4, 4), (-1, -2), "0 <= x <= cap\n0 <= y <= 2", "3"),
    ],
)
def test_a_corner_moves_the_parameter_of_its_wall(constraints, grabbed, move, after, cap):
    own = rewriter(constraints, "cap = 4  # in tonnes")
    text = own.with_corner_moved(corner_at(own.fence, grabbed), np.array(move))
    assert text == {"constraints": after or constraints, "parameters": f"cap = {cap}  # in tonnes"}
    assert own.parameters_lost(text) == []


def test_a_parameter_that_f_uses_too_is_reported_when_a_wall_loses_it():
    own = rewriter("x >= 0\ny >= 0\nx + y <= cap  # cap is 4", "cap = 4", ("x - cap", "y"))
    text = own.with_corner_moved(corner_at(own.fence, (4, 0)), np.array([-1, 0]))
    assert text["constraints"] == "x >= 0\ny >= 0\n4*x + 3*y <= 12  # cap is 4"
    assert (text["parameters"], own.parameters_lost(text)) == ("cap = 4", ["cap"])


def test_a_corner_cannot_turn_the_polygon_inside_out():
    edit = rewriter(TRIANGLE)
    assert edit.with_corner_moved(corner_at(edit.fence, (0, 4)), np.array([1, -6])) is None


def test_a_drawn_wall_keeps_the_larger_part():
    edit, ends = rewriter(SQUARE), np.array([[-2.01, 0.02], [0.03, 2.0]])
    for first, second in (ends, ends[::-1]):
        assert edit.with_wall_drawn(first, second)["constraints"] == f"{SQUARE}\nx - y >= -2"
    assert edit.with_wall_drawn(*np.add(ends, [-3, 3]))["constraints"] == SQUARE
    assert rewriter("").with_wall_drawn(*np.array([[1.0, 0], [1, 3]]))["constraints"] == "x <= 1"


SETS = [SQUARE, TRIANGLE, "|x| + |y| <= 2", "x, y >= 0", f"{SQUARE}\nx/3 + y/7 <= 1/2"]
SETS += ["x^2 + y^2 <= 4; x + y >= 1/3; y <= 1", "0 <= x <= y <= 3"]
moves = st.tuples(*[st.floats(-8, 8)] * 2).map(np.array)


@settings(max_examples=60)
@given(st.sampled_from(SETS), st.integers(0, 20), moves)
def test_a_wall_goes_where_it_is_pulled_and_s_keeps_an_interior(constraints, index, move):
    edit = rewriter(constraints)
    index %= len(edit.fence.walls)
    old, new = edit.fence.walls, Fence(problem_of(edit.with_wall_moved(index, move)))
    assert new.is_plane
    assert all(any(w.is_like(v) for v in new.walls) for i, w in enumerate(old) if i != index)
    pulled = edit.fence.edges[index].mean(axis=0) + move
    if old[index].excess(pulled) > 0 or edit.problem.set.contains(pulled[None])[0]:
        assert min(abs(wall.excess(pulled)) for wall in new.walls) < 0.11


@settings(max_examples=60)
@given(st.sampled_from(SETS), st.integers(0, 20), moves)
def test_a_corner_never_empties_s(constraints, index, move):
    edit = rewriter(constraints)
    if text := edit.with_corner_moved(index % len(edit.fence.corners), move / 2):
        assert Fence(problem_of(text)).is_plane


@given(st.sampled_from(["waves", "disk", "braess", "cut_cube", "herd"]), st.integers(0, 999))
def test_a_dragged_start_lies_in_s_near_the_pointer(example, name, seed):
    problem = example(name)
    point = np.random.default_rng(seed).uniform(*problem.window)
    moved = problem.changed(start=start_text(problem, point))
    assert not moved.notices
    assert (np.abs(moved.start - problem.set.project(point[None])) <= 0.01 * problem.widths).all()


def test_a_dragged_start_is_round(example):
    assert start_text(example("waves"), np.array([0.123456, -1.0000001])) == "0.12, -1"
