"""Small problems on which a count is easy to get wrong, with their whole solution sets."""

import json
from pathlib import Path

import numpy as np
import pytest

from vipcore import Problem, solve

DATA = Path(__file__).parent / "data"
CASES = [
    case
    for name in ("answers", "proofs")
    for case in json.loads((DATA / f"{name}.json").read_text())
]
RUNS = [
    pytest.param(case, solver, id=f"{case['name']}, {solver or 'default'}")
    for case in CASES
    for solver in dict.fromkeys([None, case.get("also")])
]


def spans(points, ends):
    """Whether the points lie on the segment between the ends, and reach both."""
    first, chord = np.array(ends[0]), np.subtract(ends[1], ends[0])
    shares = (points - first) @ chord / (chord @ chord)
    is_on_line = np.allclose(points, first + np.outer(shares, chord), rtol=0, atol=1e-9)
    return is_on_line and np.allclose([shares.min(), shares.max()], [0, 1], atol=1e-4)


@pytest.mark.parametrize(("case", "solver"), RUNS)
def test_lists_the_whole_solution_set(case, solver):
    result = solve(Problem(**case["problem"]), solver)
    points = [s.x for s in result.solutions if s.continuum is None]
    continua = [s.continuum for s in result.solutions if s.continuum is not None]
    assert (len(points), len(continua)) == (len(case["solutions"]), len(case.get("continua", [])))
    for expected in case["solutions"]:
        assert any(x == pytest.approx(expected, rel=1e-11, abs=1e-11) for x in points)
    for ends in case.get("continua", []):
        assert any(spans(along, ends) for along in continua)
    if case.get("proved") and solver is None:
        assert result.complete
