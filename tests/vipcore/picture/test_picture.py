import re

import numpy as np
import pytest
from hypothesis import given, settings

from tests.vipcore.builders.test_networks import EDITS, damaged
from vipcore import InputError, Problem, solve
from vipcore.builders import from_game
from vipcore.picture import Game
from vipcore.verification.verify import is_solution

ROADS = """link A -> B: flow = x, time = g(x)  # the old road
link A -> B: flow = y, time = 2a
path 1: flow = x"""


def pictured(picture):
    given = {"define": "g(z) = 1 + z^2", "parameters": {"a": 3}, "picture": picture}
    return Problem("g(x); 2a", "x, y >= 0; x + y = 4", **given)


def test_a_picture_speaks_in_the_problems_own_notation_and_follows_its_parameters():
    problem = pictured(ROADS)
    point = np.array([[3.0, 1.0]])
    assert problem.picture.time(point).tolist() == [[10, 6]]
    assert problem.changed(parameters={"a": 1}).picture.total(point).item() == 32
    assert not problem.notices and not problem.definitions.varying


@pytest.mark.parametrize(
    ("picture", "message"),
    [
        ("lnk A -> B: flow = x", "line 1: A line begins with link.* Did you mean 'link'"),
        ("link A: flow = x", "Write it like this"),
        ("link A -> B: flwo = x", "Did you mean 'flow'"),
        ("link A -> B: time = x", "It needs 'flow = …'"),
        ("\nlink A -> B: flow = z + 1", "line 2"),
        ("link A -> B: flow = [x, y]", "one number"),
        ("link A -> B: flow = x\npath 1, 1: flow = x", "line 2: Link 1 does not begin"),
        ("link A -> B: flow = x\nnode A: x = y, y = 0", "plain numbers"),
        ("link A -> B: flow = x\nplayer A: chooses = x", "cannot be in one picture"),
        ("player A: chooses = x\nplayer B: chooses = x", "one variable each"),
        ("player A: mix = [x, y], payoffs = [1, 2]\nplayer B: mix = [x, y], payoffs = 1", "matrix"),
        ("curve a: heights = [x, y]\ncurve b: heights = [1, 2, 3]", "another has 3"),
    ],
)
def test_a_faulty_picture_is_named_and_the_problem_is_still_read(picture, message):
    problem = pictured(picture)
    [notice] = problem.notices
    assert problem.picture is None and re.search(message, notice)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(EDITS)
def test_a_damaged_picture_is_drawn_or_noticed(edits):
    problem = pictured(damaged(ROADS, edits))
    assert (problem.picture is None) == bool(problem.notices)


SHARED = "x: (x - 1)^2\ny: (y - 1/2)^2", "x, y >= 0\nx + y <= 1"


def test_a_shared_constraint_gives_the_variational_equilibrium_or_all():
    variational, every = (from_game(*SHARED, equilibria=kind) for kind in ("variational", "all"))
    assert "variational equilibrium" in variational.description
    assert "all the generalised" in every.description
    assert isinstance(Problem.from_spec(every).picture, Game)
    [one] = solve(Problem.from_spec(variational)).solutions
    [segment] = solve(Problem.from_spec(every)).solutions
    assert one.x == pytest.approx([0.75, 0.25])
    assert segment.continuum.sum(axis=1) == pytest.approx(1)
    ends = segment.continuum[:, 0].min(), segment.continuum[:, 0].max()
    assert ends == pytest.approx((0.5, 1), abs=0.02)


def test_without_a_shared_constraint_there_is_nothing_to_choose():
    plain = SHARED[0], "0 <= x, y <= 1"
    assert from_game(*plain, equilibria="all") == from_game(*plain)
    assert "variational" not in from_game(*plain).description
    with pytest.raises(InputError, match="variational or all"):
        from_game(*plain, equilibria="every")


def test_each_of_many_players_gets_a_copy_of_a_shared_constraint():
    players, lines = "q[i]: q[i]*(sum(q) - 9) for i = 1..3", "q >= 0\nsum(q) <= 3"
    problem = Problem.from_spec(from_game(players, lines, equilibria="all"))
    assert is_solution(problem, np.array([[3.0, 0, 0], [1, 1, 1], [1, 1, 0.5]])).tolist() == [
        1,
        1,
        0,
    ]
