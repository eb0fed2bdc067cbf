from itertools import pairwise

import pytest

import vipcore
from vipcore.experiments.branches import Diagram


def followed(problem, low, high):
    diagram = Diagram(problem, "a", low, high)
    list(diagram.fill())
    return diagram


def links(diagram):
    for left, right in pairwise(diagram.sections):
        for i, j in left.links.items():
            yield left.solutions[i].x[0], right.solutions[j].x[0]


def test_the_folds_are_where_the_cubic_says(example):
    diagram, turn = followed(example("fold"), -1, 1), 3**-0.5
    inner, outer = turn - turn**3, 1.2**3 - 1.2
    firsts, _, counts = zip(*diagram.counts(), strict=True)
    assert counts == (1, 3, 5, 3, 1)
    assert firsts == pytest.approx([-1, -outer, -inner, inner, outer], abs=1e-3)

    def branch(x):
        return sum([x > -1.2, x > -turn, x > turn, x >= 1.2])

    assert all(branch(x) == branch(y) for x, y in links(diagram))
    assert {branch(x) for x, _ in links(diagram)} == set(range(5))


def test_a_solution_that_jumps_is_not_joined_across_the_gap():
    diagram = followed(vipcore.Problem(["a"], ["0 <= x <= 1"], parameters={"a": 1}), -1, 0.9)
    assert set(links(diagram)) == {(0, 0), (1, 1)}


@pytest.mark.parametrize(
    ("F", "power"), [("a x - 1", -1), ("a^2 x - 1", -2), ("a x^3 - 1", -1 / 3)]
)
@pytest.mark.parametrize("high", [1, 1.7])
def test_a_branch_that_runs_off_to_infinity_has_no_end(F, power, high):
    diagram = followed(vipcore.Problem([F], parameters={"a": 1}), -1, high)
    assert [end.escapes for end in diagram.ends] == [True, True]
    assert all(x * y > 0 for x, y in links(diagram))
    for section in diagram.sections:
        expected = [abs(section.value) ** power] if section.value else []
        assert [abs(each.x[0]) for each in section.solutions] == pytest.approx(expected)


def test_the_ends_of_a_fold_are_ends():
    diagram = followed(vipcore.Problem(["(x - 3)^2 - a"], parameters={"a": 1}), -1, 1.3)
    assert diagram.ends and not any(end.escapes for end in diagram.ends)
    assert all(abs(end.section.value) < 1e-3 for end in diagram.ends)


@pytest.mark.parametrize(
    ("factor", "root"), [("a", 0), ("a^2", 0), ("(a - 0.37)", 0.37), ("(3a - 1)", 1 / 3)]
)
def test_a_continuum_at_one_value_is_found_between_the_even_ones(factor, root):
    problem = vipcore.Problem([f"{factor} (x - 0.5)"], ["0 <= x <= 1"], parameters={"a": 1})
    diagram = followed(problem, -1, 2)
    assert diagram.continua() == pytest.approx([root]) and not diagram.ends
    (heights,) = next(s.heights for s in diagram.sections if s.value == diagram.continua()[0])
    assert (heights.min(), heights.max()) == (0, 1)


def test_a_definition_is_an_axis():
    problem = vipcore.Problem(["x - a"], ["x >= 0"], define=["cost = a x^2"], parameters={"a": 1})
    diagram = followed(problem, -1, 2)
    assert diagram.axes == ["x", "cost"]
    for section in diagram.sections:
        assert section.heights[0][0, 1] == pytest.approx(max(section.value, 0) ** 3)


def test_values_that_empty_the_set_are_reported():
    problem = vipcore.Problem(["x - 2"], ["0 <= x <= a"], parameters={"a": 1})
    diagram = followed(problem, -0.2, 1)
    assert max(diagram.faults) < 0
    assert [count for *_, count in diagram.counts()] == [1]


@pytest.mark.parametrize("arguments", [("b", 0, 1), ("a", 1, 1), ("a", 2, 1)])
def test_a_bad_parameter_or_range_is_refused(example, arguments):
    with pytest.raises(vipcore.InputError, match="diagram"):
        Diagram(example("fold"), *arguments)
