import csv
import io
import json

import numpy as np
import pytest

from vipcore import Problem, load, solve
from vipview import cli, exports


def test_numbers_vectors_matrices_and_families_keep_their_shapes():
    define = [
        "Q = sum(x)",
        "g(z) = z^2",
        "v = 2 x",
        "v9 = 7",
        "M = x x^T",
        "c[i] = i + g(x[i]) for i = 1..2",
        "c[0] = a",
        "w2 = x + 1",
    ]
    problem = Problem("x - [1, 2]", variables="x[1..2]", define=define, parameters={"a": 0.5})
    (solution,) = solve(problem, "newton").solutions
    assert {name: np.array(value).tolist() for name, value in solution.values.items()} == {
        "Q": 3,
        "v": [2, 4],
        "v9": 7,
        "M": [[1, 2], [2, 4]],
        "c": [0.5, 2, 6],
        "w2": [2, 3],
    }
    assert type(solution.values["Q"]) is float
    assert problem.definitions.varying == ["Q", "v", "M", "c", "w2"]


def test_boundary_values_are_no_vector_beside_the_variables_of_their_name():
    assert solve(load("obstacle")).solutions[0].values == {"h": 1 / 12, "u0": 0, "u12": 0}


def test_the_values_reach_every_table(capsys):
    result = solve(load("traffic"))
    solution = result.solutions[0]
    flow = np.array(result.problem.spec.parameters["A"], dtype=float) @ solution.x
    assert solution.values["f"] == pytest.approx(flow)
    assert result.as_json()["solutions"][0]["values"]["f"] == pytest.approx(flow)
    row = next(csv.DictReader(io.StringIO(exports.solutions_csv(result))))
    assert float(row["f2"]) == pytest.approx(flow[1])
    assert "$f$ & $t$ & residual" in exports.solutions_latex(result)
    assert "<th>f</th><th>t</th>" in result._repr_html_()
    cli.main(["solve", "traffic"])
    assert f"    f = ({flow[0]:.10g}, " in capsys.readouterr().out


def test_an_undefined_value_is_null_in_json():
    result = solve(Problem("x + 1", "x >= 0", define=["r = 1/x", "v = [x, log(x)]"]))
    text = json.dumps(result.as_json(), allow_nan=False)
    assert json.loads(text)["solutions"][0]["values"] == {"r": None, "v": [0, None]}
    assert "undefined" in exports.solutions_latex(result)
