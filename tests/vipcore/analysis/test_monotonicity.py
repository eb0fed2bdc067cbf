import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vipcore import Problem
from vipcore.analysis.monotonicity import problem_card

pytestmark = pytest.mark.filterwarnings("error")

SQUARE = ["-1 <= x <= 1", "-1 <= y <= 1"]
YES, NO, SEEMS, SEEMS_NOT = "yes, proved", "no, proved", "yes, sampled", "no, sampled"


@pytest.mark.parametrize(
    ("F", "constraints", "expected"),
    [
        (["y", "-x"], SQUARE, (YES, NO, NO)),
        (["x + y - 1"] * 2, SQUARE, (YES, NO, YES)),
        (["2x + y", "3y - x"], [], (YES, YES, NO)),
        (["x", "-1e-20*y"], SQUARE, (NO, NO, YES)),
        (["x + 5y", "-y"], ["y = 0.5"], (YES, YES, YES)),
        (["2x", "-y"], ["x + y = 1"], (YES, YES, YES)),
        (["x^3"], [], (YES, SEEMS_NOT, YES)),
        (["x^3 + x"], [], (YES, YES, YES)),
        (["x^2"], ["1 <= x <= 2"], (YES, YES, YES)),
        (["x^2"], ["-1 <= x <= 2"], (NO, NO, YES)),
        (["2x + sin(y)", "2y + abs(x)"], SQUARE, (YES, YES, NO)),
        (["sqrt(x)"], ["x >= 0"], (SEEMS, SEEMS_NOT, YES)),
        (["-1/x"], ["-1 <= x <= 1"], (NO, NO, SEEMS)),
        (["sqrt(-1 - x^2)"], [], ("undecided",) * 3),
    ],
)
def test_findings(F, constraints, expected):
    card = problem_card(Problem(F, constraints))
    assert (str(card.monotone), str(card.strongly_monotone), str(card.gradient)) == expected


@pytest.mark.parametrize("name", ["himmelblau", "waves", "kojshin", "p3", "josephy_star"])
def test_a_witness_lies_in_the_set_and_breaks_monotonicity(name, example):
    problem = example(name)
    witness = problem_card(problem).witness
    pair = np.array([witness.x, witness.y])
    assert problem.set.contains(pair).all()
    product = np.diff(problem.evaluate(pair), axis=0)[0] @ (witness.y - witness.x)
    assert product == pytest.approx(witness.product)
    assert product < 0


@given(st.lists(st.integers(-3, 3), min_size=6, max_size=6))
def test_a_proved_modulus_holds_on_a_fine_grid(c):
    F = [
        f"{c[0] + 3}*x + ({c[1]})*y + ({c[2]})*x^2",
        f"({c[3]})*x + {c[4] + 3}*y + ({c[5]})*sin(x*y)",
    ]
    card = problem_card(Problem(F, SQUARE))
    x, y = np.meshgrid(*[np.linspace(-1, 1, 41)] * 2)
    a, d = c[0] + 3 + 2 * c[2] * x, c[4] + 3 + c[5] * x * np.cos(x * y)
    b = (c[1] + c[3] + c[5] * y * np.cos(x * y)) / 2
    least = ((a + d) / 2 - np.hypot((a - d) / 2, b)).min()
    if card.monotone.proved:
        assert card.monotone.holds == (least >= -1e-12)
    if card.strongly_monotone.holds and card.strongly_monotone.proved:
        assert 0 < card.modulus <= least + 1e-12


def test_the_modulus_of_an_affine_map_is_its_least_eigenvalue():
    assert problem_card(Problem(["2x + y", "3y - x"])).modulus == pytest.approx(2)


@pytest.mark.parametrize(
    ("F", "constraints", "promise"),
    [
        (["x - 1"], [], "exactly one solution"),
        (["x^2"], ["-1 <= x <= 1"], "a solution exists"),
        (["-exp(-x)"], ["x >= 0"], "no solution is promised"),
        (["1/x"], ["-1 <= x <= 1"], "promise nothing"),
        (["tan(x)"], ["-2 <= x <= 2"], "promise nothing"),
        (["x", "y"], ["x + y' <= 1", "x' + y <= 1"], "promise nothing"),
    ],
)
def test_promises(F, constraints, promise):
    assert promise in problem_card(Problem(F, constraints)).promises[0]


def test_a_witness_lies_in_a_flat_curved_set():
    assert problem_card(Problem("-x; y", "x^2 <= 0; -1 <= y <= 1")).witness is None
