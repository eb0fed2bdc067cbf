import re
from html import unescape

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vipcore import Problem, load, solve
from vipcore.analysis.normals import normals_at
from vipcore.builders import from_network
from vipview.answer import answer_html, count_sentence


def text_of(result):
    return " ".join(unescape(re.sub(r"</?(div|td)[^>]*>", " ", answer_html(result))).split())


def words(result):
    return " ".join(re.sub(r"<[^>]*>", "", text_of(result)).split())


CUBIC = Problem("x^3 - x", "-2 <= x <= 2", start=[1.2])
SEGMENT = Problem(["x + y - 1", "x + y - 1"], "x >= 0; y >= 0", define=["s = x + y", "d = x - y"])


@pytest.mark.parametrize(
    ("problem", "solver", "sentence"),
    [
        (CUBIC, "auto", "Exactly 3 solutions, proved."),
        (CUBIC, "newton", "Found 1 solution, of exactly 3."),
        (CUBIC, "multistart", "Found all 3 solutions."),
        (Problem("x - 1"), "auto", "Exactly 1 solution, proved."),
        (Problem("x - 1"), "newton", "Found 1 solution, the only one."),
        (Problem("x^2 + 1"), "auto", "There is no solution, proved."),
        (Problem("x^2 + 1"), "newton", "No solution found, and it is proved that there is none."),
        (SEGMENT, "auto", "Exactly 1 continuum of solutions, proved."),
        (SEGMENT, "newton", "Found 1 point of a continuum of solutions; there is nothing else."),
    ],
)
def test_the_count_is_one_sentence(problem, solver, sentence):
    assert count_sentence(solve(problem, solver), solve(problem)) == sentence


def test_nothing_is_claimed_of_a_total_that_is_not_proved():
    one, many = solve(CUBIC, "newton"), solve(CUBIC, "multistart")
    assert count_sentence(one, many) == "Found 1 solution, of at least 3."
    assert count_sentence(many, one) == "Found 3 solutions; there may be more."


def test_the_points_of_a_continuum_are_not_counted_as_solutions():
    problem = load("badfree")
    result = solve(problem, "hea")
    assert len(result.solutions) > 1
    assert count_sentence(result, solve(problem)).startswith(
        f"Found {len(result.solutions)} points of a continuum of solutions;"
    )


def test_the_answer_gives_the_point_the_definitions_and_the_reason():
    problem = Problem(["x - 3", "y - 3"], "2x + 2y <= 4", define=["cost = x^2 + y", "k = 2"])
    assert words(solve(problem)).startswith("x = 1, y = 1 cost = 2 −F points straight out of S")
    assert words(solve(problem)).endswith("−F = (2, 2) = 1 × (2, 2) normal of 2*x + 2*y ≤ 4")
    assert "F = 0 here" in words(solve(CUBIC))


def test_a_continuum_is_given_by_its_ends_and_by_what_is_the_same_along_it():
    said = words(solve(SEGMENT))
    assert re.match(r"From x = [01], y = [01] to x = [01], y = [01] All along it: s = 1 At", said)


def test_close_solutions_get_the_figures_that_tell_them_apart():
    assert "x = 1.00001 " in words(solve(Problem("(x - 1)(x - 1.00001)")))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.integers(-9, 9), min_size=3, max_size=3), st.integers(0, 3))
def test_the_normals_add_up_to_minus_f(target, which):
    constraints = [
        "x >= 0; y >= 0; z >= 0; 3x + 3y + 3z = 6",
        "|x| + |y| <= 1; -1 <= z <= 2",
        "x^2 + 2y^2 + z^2 <= 4; 5x - z >= 1",
        "1 = x - 2y; 4z <= 1",
    ][which]
    F = [f"{name} - ({value})" for name, value in zip("xyz", target, strict=True)]
    problem = Problem(F, constraints)
    (solution,) = solve(problem, "newton").solutions
    normals = normals_at(problem, solution)
    total = sum((each.multiplier * each.vector for each in normals), np.zeros(3))
    assert total == pytest.approx(target - solution.x, abs=1e-7)
    assert all(each.multiplier >= 0 or each.is_equality for each in normals)


def test_unique_link_flows_are_told_from_their_continuum_of_path_flows():
    said = []
    for power in ("", "^2"):
        links = "\n".join(f"{ends}, {k} + f{power}" for ends in ("A, B", "B, C") for k in (1, 2))
        result = solve(Problem.from_spec(from_network(links, "A, C, 5")))
        said.append(count_sentence(result, result))
    assert said == [
        "The link flows are unique, proved. The path flows form a continuum.",
        "Found one set of link flows, for which the path flows form a continuum.",
    ]
