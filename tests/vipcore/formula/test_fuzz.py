"""Text at random, and text past a limit: only InputError may come out."""

import random
import re
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vipcore import InputError, Problem, typeset
from vipcore.files import read_spec, write_spec
from vipcore.spec import Spec, parameter_text, read_parameter
from vipview.editing.draft import Draft

PARAMETERS = {"M": [[2, 1], [1, 2]], "A": [1, 1], "c": [1, "1/3"], "n": 2}
SEEDS = [
    {"F": "M x + c", "constraints": "A x <= 1; [0, 0] <= x <= c"},
    {"F": "0 <= x ⟂ M^T x - c >= 0"},
    {"F": "0 <= x[i] <= i ⟂ g(x[i]) for i = 1..n", "define": "g(z) = z^3 + sum(x)"},
    {"F": r"F_i = \sum_{j \ne i} M_{ij} x_j - c_i, \quad i = 1,\dots,n"},
    {"F": "x1 - 2\nx2", "constraints": "‖x - c‖_∞ <= 2\nx ∈ ℝ²₊\n||x|| <= 3"},
    {"F": "u - M", "variables": "u[1..n, 1..2]", "constraints": "sum(u[i,j] for j) <= c[i]"},
    {"F": "M^T t", "define": "f = M h\nt[k] = f[k]^2 + k for k = 1..n", "constraints": "h_i >= 0"},
    {"F": "u[i-1] - u[i] for i = 1..n", "variables": "u[1..n]", "define": "u[0] = 0"},
    {"F": "1. (x - 1)^+ = 0\n2. y   (3)", "constraints": "(x, y) in [0, 1] × [0, 2]"},
    {"F": r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix} x", "constraints": "x^T x' <= 1"},
    {"F": "Fy = g(x, [y; 1])\nFx = max(c .* y)", "define": "g(a, v) = a v[1] + norm(v, 3)"},
]
SIGNS = r"""
x y i j n M c A T e 0 1 2 99 -1 0.5 ( ) [ ] { } | || ‖ , ; + - * / @ .* ^ ^T ^+ _ _i ' = <= >= !=
.. ... : ⟂ ∑ \sum_ ∈ R inf sum( norm( max( g( dot( & \\ ⟨ ⟩ x[i] x1
"""
PIECES = [*SIGNS.split(), " for ", " in ", " if ", " ", "\n"]


def mutated(rng):
    keys = dict(rng.choice(SEEDS))
    for _ in range(rng.choice([1, 1, 2, 3])):
        key = rng.choice(sorted(keys))
        words = re.findall(r"\\?[A-Za-z]+|\.\.|[<>]=|.|\n", keys[key]) or [""]
        place = rng.randrange(len(words))
        other = rng.choice([*PIECES, *words, *[""] * 20])
        words[place : place + rng.choice([0, 1, 1, 2])] = [other]
        keys[key] = "".join(words)
    return keys


@pytest.mark.parametrize("keys", SEEDS, ids=range(len(SEEDS)))
def test_the_texts_that_are_mutated_are_sound(keys):
    assert Problem(**keys, parameters=PARAMETERS).n >= 2


def test_mutated_notation_is_read_or_refused():
    rng, read = random.Random(0), 0
    for _ in range(1200):
        with suppress(InputError):
            problem = Problem(**mutated(rng), parameters=PARAMETERS)
            shown = typeset.whole(problem) + str(typeset.written_out(problem))
            assert shown.count("{") == shown.count("}")
            read += 1
    assert read > 100


@given(st.lists(st.sampled_from([*"[](){},; \n/^-.'", "1", "0", "e9", "\\\\", "&"])).map("".join))
def test_any_parameter_is_read_or_refused(text):
    with suppress(InputError):
        value = read_parameter(text, "a")
        assert read_parameter(parameter_text(value), "a") == value


NUMBERS = st.floats(-1e9, 1e9) | st.fractions(-9, 9, max_denominator=30)
MATRICES = st.integers(1, 3).flatmap(
    lambda n: st.lists(st.lists(NUMBERS, min_size=n, max_size=n), min_size=1, max_size=3)
)


@given(NUMBERS | st.lists(NUMBERS, min_size=1, max_size=3) | MATRICES)
def test_a_parameter_survives_a_file_and_a_draft(value):
    spec = Spec(("x",), parameters={"a": value})
    assert read_spec(write_spec(spec)) == spec
    assert Draft.of_spec(spec).spec() == spec


@pytest.mark.parametrize(
    "typed",
    [
        "[2 -1; 1/3 2]",
        "[2,-1;1/3,2]",
        "[[2, -1], [1/3, 2]]",
        "[2 −1\n 1 / 3 2]",
        "[[2, -1],\n [1/3, 2],\n]",
        "np.array([[2, -1], [1/3, 2]])",
        "{{2, -1}, {1/3, 2}}",
        "[2 1/3; -1 2]'",
        r"\begin{pmatrix} 2 & -1 \\ 1/3 & 2 \end{pmatrix}",
    ],
)
def test_every_way_to_type_a_matrix(typed):
    draft = Draft(Draft().text | {"F": "x", "parameters": f"a = 1\nM = {typed}  # note\nb = 2"})
    assert draft.spec().parameters == {"a": 1, "M": ((2, -1), (Fraction(1, 3), 2)), "b": 2}


DOUBLING = ["g0(z) = z + z", *(f"g{i + 1}(z) = g{i}(z) + g{i}(z + 1)" for i in range(40))]
NESTED = ["g0(z) = z", *(f"g{i + 1}(z) = g{i}(z)" for i in range(500))]
PAST_A_LIMIT = {
    "family": ({"F": "x", "variables": "x[1..n]", "parameters": {"n": "10^9"}}, "limit is 400"),
    "grid": ({"F": "u", "variables": "u[1..21, 1..21]"}, "441 entries"),
    "components": ({"F": "x[i] for i = 1..10^9"}, "limit is 400"),
    "range": ({"F": "x[i] for i = 1..10^30"}, "too large"),
    "sum": ({"F": "sum(x^2 for i = 1..10^9)"}, "200,000"),
    "sums": ({"F": "sum(sum(sum(x for i = 1..999) for j = 1..999) for k = 1..999)"}, "200,000"),
    "constraints": ({"F": "x", "constraints": "x <= i j for i = 1..99, j = 1..99"}, "1,000"),
    "loops": ({"F": "x", "constraints": "x <= i" + " for i = 1..1" * 1100}, "12 ranges"),
    "definitions": ({"F": "x", "define": "a[i] = i for i = 1..10^6"}, "2,000"),
    "set": ({"F": "x", "constraints": "x in R^{10^9}"}, "400 dimensions"),
    "matrix": ({"F": "M x", "parameters": {"M": np.ones((2, 401))}}, "400 variables"),
    "array": ({"F": "x", "parameters": {"M": np.zeros((1000, 1000))}}, "20,000"),
    "doubling": ({"F": "g40(x)", "define": DOUBLING}, "200,000"),
    "nested": ({"F": "g500(x)", "define": NESTED}, "nested"),
    "shared": ({"F": "g(" * 50 + "x" + ")" * 50 + " y", "define": "g(z) = z + z"}, "2 variables"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_a_size_is_refused_by_name(case):
    keys, cause = PAST_A_LIMIT[case]
    with pytest.raises(InputError, match=cause):
        Problem(**keys)
