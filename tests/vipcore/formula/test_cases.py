"""Inputs that were once misread or refused, with their right answers."""

import json
from pathlib import Path

import numpy as np
import pytest

from vipcore import InputError, Problem, solve

CASES = json.loads((Path(__file__).parents[2] / "data" / "notation.json").read_text("utf-8"))
REFUSED = {"a negative fractional exponent": "exponent"}  # of those that may be refused


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_problem_that_was_meant_is_solved(case):
    if case.get("refuse") or (case.get("may_refuse") and case["name"] in REFUSED):
        with pytest.raises(InputError, match=REFUSED.get(case["name"])):
            Problem(**case["problem"])
        return
    problem = Problem(**case["problem"])
    assert bool(problem.notices) == bool(case.get("notice") or case.get("may_refuse"))
    if "solutions" in case:
        found = sorted(solution.x.tolist() for solution in solve(problem).solutions)
        np.testing.assert_allclose(found, case["solutions"], atol=1e-6)


HABITS = json.loads((Path(__file__).parents[2] / "data" / "reading.json").read_text("utf-8"))
HAVE_TWO_READINGS = {  # of those that may be refused
    "MATLAB's backslash is a product": "left division",
    "the star of an equilibrium value multiplies": "label or a product",
    "a superscript 0 makes free-flow times 1": "label or a power",
    "1^T x is a power once T is a parameter": "power or the row of ones",
    "e is ones and 2.718 in one line": "vector of ones here, and also",
    "an inner product in round brackets is a stacked vector": "inner product or one long vector",
    "MATLAB's x' makes a moving set that binds no variable": "transpose or the current point",
}


@pytest.mark.parametrize("case", HABITS, ids=lambda case: case["name"])
def test_text_written_by_habit_is_solved_as_meant_or_noticed_or_refused(case):
    if case.get("may_refuse") and case["name"] in HAVE_TWO_READINGS:
        with pytest.raises(InputError, match=HAVE_TWO_READINGS[case["name"]]):
            Problem(**case["problem"])
        return
    result = solve(Problem(**case["problem"]))
    if not case.get("may_refuse"):
        assert bool(result.problem.notices) == bool(case.get("notice"))
    assert {*result.problem.notices} <= {*result.notices}
    assert result.complete or not case.get("proved")
    if "solutions" in case:
        found = sorted(solution.x.tolist() for solution in result.solutions)
        np.testing.assert_allclose(found, case["solutions"], atol=1e-6)
