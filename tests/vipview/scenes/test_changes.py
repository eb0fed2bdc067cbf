import pytest

import vipcore
from vipview.scenes.changes import difference


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        ([1, 2], [1, 3], "solution (1, 2) → (1, 3)"),
        ([1, 2], [1, 2.0001], "the same solution"),
        ([1, 0], [1, 1e-17], "the same solution"),
        ([1, 2, 3, 4, 5], [1, 2, 3, 4.5, 7], "x5 moved most, 5 → 7"),
    ],
)
def test_a_change_of_the_solution_is_told_wherever_it_is(before, after, words):
    runs = [vipcore.solve(vipcore.Problem("x - c", parameters={"c": c})) for c in (before, after)]
    assert difference(*runs).startswith(words + ", ")
