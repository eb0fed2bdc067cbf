import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vipcore import Problem, solve
from vipview.scenes import scene_of


@pytest.mark.parametrize("solver", ["auto", "interval"])
@pytest.mark.parametrize(
    ("F", "constraints", "faces"),
    [
        ("x - 3; y", "0 <= x <= 2; y = 1", "the inside and 2 ends"),
        ("x - 3; y - x", "x >= 0; y >= 0", "the inside, 2 sides and 1 corner"),
        ("x - 3; y - 3", "x >= 0; y >= 0; x + y <= 2; x <= 5", "the inside, 3 sides and 3 corners"),
        ("x; y; z - 1", "x, y, z >= 0; x + y + z = 6", "the inside, 3 sides and 3 corners"),
        ("x; y - 3; z - x", "1 <= x, y, z <= 2", "the inside, 6 sides, 12 edges and 8 corners"),
    ],
)
def test_every_face_is_named_and_drawn(solver, F, constraints, faces):
    scene = scene_of(solve(Problem(F, constraints), solver))
    assert f"exactly: {faces}." in scene.frames[0].text
    drawn = sum((layer.first == 0).sum() for layer in scene.layers if "to test" in layer.label)
    assert drawn == 1 + sum(int(word) for word in faces.split() if word.isdigit())


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.integers(-4, 4), min_size=6, max_size=6))
def test_each_face_of_a_square_is_ruled_out_or_holds_a_solution(numbers):
    M, q = np.reshape(numbers[:4], (2, 2)) + 0.01 * np.eye(2), np.add(numbers[4:], 0.37)
    problem = Problem("M x + q", "-1 <= x <= 1", parameters={"M": M, "q": q})
    result = solve(problem, "interval")
    layers = scene_of(result).layers

    def faces(ending):
        middles = (
            x.data.reshape(len(x.data), -1, 2).mean(axis=1)
            for x in layers
            if x.label.endswith(ending)
        )
        return [tuple(middle.round(6) + 0.0) for some in middles for middle in some]

    solved = {tuple(np.where(np.abs(s.x) == 1, s.x, 0.0)) for s in result.solutions}
    assert set(faces("with a solution")) == solved
    assert len(faces("ruled out")) == 9 - len(solved) and not solved & set(faces("ruled out"))


def test_a_shaved_box_names_its_test():
    # F1 > 0 leaves only the side x = 0 of a box, which the sign test sees at once.
    problem = Problem("exp(x y) + 1; y^3 - 0.3", "0 <= x <= 1; 0 <= y <= 1")
    scene = scene_of(solve(problem, "interval", batch=1))
    labels = {layer.label for layer in scene.layers}
    assert {"shaved by the sign test", "side shaved by the Newton test"} <= labels
    assert "shaved off by the sign test" in scene.frames[1].text
