"""Inputs past a limit, and inputs at random: only InputError may come out."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vipcore import InputError, Problem, solve
from vipcore.files import read_spec
from vipcore.settings import choose

PAST_A_LIMIT = {
    "tower": ({"F": ["9^9^9^9 + x"]}, "exponent"),
    "computed exponent": ({"F": ["x^(40*40)"]}, "exponent"),
    "big power": ({"F": ["(10^1000)^1000 x"]}, "too large"),
    "big number": ({"F": ["1e999999999 x"]}, "outside"),
    "digits": ({"F": ["9" * 5000 + "x"]}, "digits"),
    "brackets": ({"F": ["(" * 10_000 + "x" + ")" * 10_000]}, "nested"),
    "signs": ({"F": ["-" * 10_000 + "x"]}, "nested"),
    "powers": ({"F": ["x^" * 10_000 + "x"]}, "nested"),
    "fractions": ({"F": [r"\frac{" * 5000 + "x" + "}{2}" * 5000]}, "nested"),
    "variables": ({"F": [f"x{i}" for i in range(401)]}, "limit is 400"),
    "constraints": ({"F": "x; y", "constraints": [f"x + y <= {i}" for i in range(201)]}, "200"),
    "bounds": ({"F": ["x"], "constraints": [f"x <= {i}" for i in range(1001)]}, "1,000"),
    "definitions": ({"F": ["x"], "define": [f"a{i} = x" for i in range(2001)]}, "2,000"),
    "flood": ({"F": "x;" * 90_000 + "?"}, "more than 400 components"),
    "text": ({"F": ["x + " * 60_000 + "x"]}, "200 kB"),
    "squaring": (
        {"F": ["a99 x"], "define": ["a0 = 3", *(f"a{i + 1} = a{i}*a{i}" for i in range(99))]},
        "too large",
    ),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_a_limit_is_refused_by_name(case):
    keys, cause = PAST_A_LIMIT[case]
    with pytest.raises(InputError, match=cause):
        Problem(**keys)


def test_definitions_that_double_stay_shared():
    define = ["a0 = x", *(f"a{i + 1} = (sin(a{i}) + a{i})/2" for i in range(300))]
    problem = Problem(["a300"], ["-1 <= x <= 1"], define=define, start=[0.01])
    assert len(problem.model.graph.nodes) < 10 * len(define)
    assert solve(problem, "rjn").solutions[0].x == pytest.approx([0])


def test_the_limits_themselves_are_allowed():
    names = [f"x{i}" for i in range(1, 51)]
    constraints = [f"-{k} <= x{k % 50 + 1} + x{(k + 7) % 50 + 1} <= {k}" for k in range(1, 201)]
    problem = Problem([f"{name} - 0.25" for name in names], constraints)
    assert solve(problem, "rjn").solutions[0].x == pytest.approx([0.25] * 50)


WORDS = (
    "x y x1 x' 0 1 2.5 1e300 1e-300 ( ) [ ] { } | + - * / ^ , ; <= >= = < in inf pi e sin max log "  # noqa: SIM905
    r"sqrt abs \frac \le _ ² √ − F1 # . and".split()
)
LINES = st.lists(st.sampled_from([*WORDS, " ", "\n"]), max_size=12).map("".join) | st.text(
    max_size=12
)
FORMULAS = st.recursive(
    st.sampled_from(["x", "y", "0", "1", "-2", "1e200", "1e-200", "pi", "y'"]),
    lambda parts: (
        st.builds("({}){}({})".format, parts, st.sampled_from("+-*/^"), parts)
        | st.builds("{}({})".format, st.sampled_from(["log", "sqrt", "exp", "abs", "tan"]), parts)
    ),
    max_leaves=4,
)


@settings(max_examples=200)
@given(LINES, LINES, LINES)
def test_any_text_is_read_or_refused(F, constraint, define):
    for keys in ({"F": F}, {"F": "x; y", "constraints": constraint}, {"F": "x", "define": define}):
        with suppress(InputError):
            assert Problem(**keys).n >= 1


@settings(max_examples=80)
@given(FORMULAS, st.sampled_from(["<=", ">=", "="]), FORMULAS)
def test_any_constraint_is_sorted_or_refused(left, relation, right):
    with suppress(InputError):
        low, high = Problem("x; y", [f"{left} {relation} {right}"]).window
        assert (low < high).all()


KEYS = [
    "F",
    "f",
    "format",
    "start",
    "window",
    "window.x",
    "parameters",
    "parameters.a",
    "run",
    "run.rjn",
]
KEYS += [
    "run.solver",
    "run.seed",
    "run.merit",
    "run.G",
    "run.rjn.sigma",
    "name",
    "variables",
    "define",
]
VALUES = [
    '"x"',
    '["x"]',
    "1",
    "nan",
    "[1, 2]",
    "[[1]]",
    "{a = 1}",
    "true",
    "1979-05-27",
    '"rjn"',
    "[]",
]
VALUES += ["9" * 400, "[{}]", '""']


@settings(max_examples=300)
@given(
    st.dictionaries(st.sampled_from(KEYS), st.sampled_from(VALUES), max_size=3),
    st.binary(max_size=30),
)
def test_any_file_is_read_or_refused(table, noise):
    text = "\n".join(f"{key} = {value}" for key, value in ({"F": '["x"]'} | table).items())
    for data in (text, noise):
        with suppress(InputError):
            assert choose(Problem.from_spec(read_spec(data)), {}).seed >= 0
