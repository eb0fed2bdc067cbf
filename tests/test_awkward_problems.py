"""Every solver, with its scene, on awkward mathematics: a right answer or an honest one."""

import json
from functools import cache

import numpy as np
import pytest

from vipcore import InputError, Problem, solve
from vipcore.solvers import SOLVERS
from vipview.scenes import scene_of
from vipview.stage import View, render

# F, S, and every solution: a list, or a test of a point for a continuum.
AWKWARD = {
    "free": ("2u - 1", "", [[0.5]]),
    "constant component": ("x + 3; 4", "x, y >= 0", [[0, 0]]),
    "constant": ("1; -1", "0 <= x, y <= 2", [[0, 2]]),
    "zero": ("0", "0 <= x <= 1", lambda x: 0 <= x[0] <= 1),
    "unmentioned": ("x - 1; 0", "0 <= x, y <= 2", lambda x: abs(x[0] - 1) < 1e-9),
    "fixed": ("x - y; y", "0 <= x <= 3; y = 2", [[2, 2]]),
    "redundant": (
        "x - 2; y - 2",
        "x + y <= 1; 2x + 2y <= 2; x + y <= 1; x + y <= 7; x, y >= 0",
        [[0.5, 0.5]],
    ),
    "point": ("x - 5; y", "x = 1; y = 2", [[1, 2]]),
    "hidden point": ("x - 5; y + 1", "x, y >= 0; x + y <= 0", [[0, 0]]),
    "corner point": ("2x - 2y - 2; -2x - 2y", "x >= 0; -1 <= y <= 1; x + y = -1", [[0, -1]]),
    "curved point": ("x - 5; y + 1", "x^2 + y^2 <= 0", [[0, 0]]),
    "parabola": ("x - 3; y", "y >= x^2", [[1, 1]]),
    "none": ("x^2 + 1", "", []),
    "fading": ("-exp(-x)", "x >= 0", []),
    "saturating": ("tanh(x) - 1", "", []),
    "near miss": ("x^2 + 1e-12", "", []),
    "continuum": ("x + y - 1; x + y - 1", "0 <= x, y <= 2", lambda x: abs(sum(x) - 1) < 1e-9),
    "triple root": ("x^3 - 3x^2 + 3x - 1", "0 <= x <= 3", [[1]]),
    "pole": ("1/x", "-1 <= x <= 1", []),
    "pole and root": ("(x - 2)/(x - 1)", "0 <= x <= 3", [[0], [2]]),
    "root at the edge": ("sqrt(x)", "0 <= x <= 1", [[0]]),
    "logarithm": ("log(x); y^0.3 - 1", "0 <= x, y <= 3", [[1, 1]]),
    "undefined": ("log(-1 - x^2)", "0 <= x <= 1", []),
    "kink": ("|x - 1| + x - 1.5", "0 <= x <= 3", [[1.25]]),
    "overflow": ("exp(exp(x)) - e^e", "-10 <= x <= 10", [[1]]),
    "tiny F": ("1e-9(x - 1)", "0 <= x <= 5", [[1]]),
    "huge F": ("1e9(x^2 - 2); 1e9(y - x)", "0 <= x, y <= 5; x + y <= 9", [[2**0.5, 2**0.5]]),
    "tiny x": ("1e9x - 1", "0 <= x <= 5e-9", [[1e-9]]),
    "huge x": ("1e-9x - 1", "0 <= x <= 5e9", [[1e9]]),
}


@cache
def problem_of(case):
    return Problem(*AWKWARD[case][:2])


def is_listed(x, truth):
    return any(np.allclose(x, known, rtol=1e-7, atol=1e-16) for known in truth)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("case", AWKWARD)
def test_no_solver_claims_what_is_not_so(case):
    truth = AWKWARD[case][2]
    for solver in SOLVERS:
        try:
            result = solve(problem_of(case), solver, max_evaluations=600)
        except InputError as refusal:
            assert "Choose" in str(refusal) or "choose" in str(refusal), solver
            continue
        for solution in result.solutions:
            assert truth(solution.x) if callable(truth) else is_listed(solution.x, truth), solver
        # The table says which verdicts can be true, whatever the solver has listed.
        assert result.status in ("not_found", "solved" if truth else "no_solution"), solver
        if result.complete:
            kinds = [solution.continuum is not None for solution in result.solutions]
            assert kinds == ([True] if callable(truth) else [False] * len(truth)), solver
        json.dumps(result.as_json(), allow_nan=False)
        assert render(scene_of(result), View(resolution=17)).payload


@pytest.mark.parametrize("case", AWKWARD)
def test_the_default_solver_finds_everything(case):
    truth, result = AWKWARD[case][2], solve(problem_of(case))
    assert len(result.solutions) == (1 if callable(truth) else len(truth))
    assert all((s.continuum is not None) == callable(truth) for s in result.solutions)
