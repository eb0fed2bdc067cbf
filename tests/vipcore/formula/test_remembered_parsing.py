"""A text is parsed once while its parameters' values change."""

import numpy as np
import pytest

from vipcore import InputError, Problem


def test_one_text_takes_each_value_and_each_shape_of_its_parameters():
    for a, expected in [(2, [2, 4]), (3, [3, 6]), ([[0, 1], [5, 0]], [2, 5]), (2, [2, 4])]:
        problem = Problem("a x", variables="x[1..2]", parameters={"a": a})
        assert problem.evaluate(np.array([[1.0, 2.0]]))[0].tolist() == expected
    with pytest.raises(InputError, match="'a'"):
        Problem("a x", variables="x[1..2]")


def test_a_second_reading_gets_the_same_notices():
    first, second = (Problem("1. x - a", parameters={"a": a}).notices for a in (0, 0.5))
    assert first and first == second
