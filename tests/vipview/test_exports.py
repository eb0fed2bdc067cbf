import csv
import io

import pytest

import vipview
from vipcore import Problem, solve
from vipview import exports
from vipview.spreadsheet import csv_text

HOSTILE = "=1+1 \"\"\" ''' \\input{x} $a$ & 100% </script><img src=x onerror=alert(1)>\nimport os"


@pytest.fixture(scope="module")
def result():
    F, constraints = ["x_1 - 2", "lambda + a"], ["-x1 + lambda >= -1", "lambda >= 0"]
    keys = {"name": HOSTILE, "description": HOSTILE, "source": HOSTILE, "parameters": {"a": 3}}
    problem = Problem(F, constraints, variables="x1 λ", start=[0, 2], **keys)
    return solve(problem, "rjn", "d-gap", 7, G=[2, 1], sigma=0.25)


def test_the_script_repeats_the_run(result, capsys):
    namespace = {}
    exec(exports.python_script(result), namespace)
    assert namespace["problem"].spec == result.problem.spec
    assert namespace["result"].settings == result.settings
    assert "os" not in namespace
    assert capsys.readouterr().out == "[1.0, 0.0]\nsolved\n"


def test_spreadsheets_get_numbers_and_harmless_text(result):
    header, row = csv.reader(io.StringIO(exports.solutions_csv(result)))
    assert (header[:2], list(map(float, row[:4]))) == (["x1", "lambda"], [1, 0, -1, 3])
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in row[5:])
    assert csv_text(["=a"], [["-x <= 1", -1.5]]) == "'=a\r\n'-x <= 1,-1.5\r\n"
    steps = list(csv.DictReader(io.StringIO(exports.steps_csv(result))))
    assert [float(step["merit"]) for step in steps] == [step.value for step in result.steps]


def test_latex_gets_the_name_as_text(result):
    table = exports.solutions_latex(result)
    assert r"\textbackslash{}input\{x\} \$a\$ \& 100\%" in table
    assert r"$x_{1}$ & ${\lambda}$ & residual" in table
    assert r"$1$ & $0$ & $0$ & verified \\" in table


def test_html_gets_the_name_as_text(result):
    page = exports.animation_html(result)
    assert "<img src=x" not in page
    assert "&lt;img src=x" in page
    assert exports.file_stem(HOSTILE).replace("-", "").isalnum()


def test_a_notebook_figure_has_a_frame_for_each_step(result):
    assert len(vipview.figure(result).frames) == len(result.steps)
