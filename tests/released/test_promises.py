"""Programs, problem files, lesson files and links of each release keep working.

A release has a folder, named by its commit. All in it was written by that release, or copied from
its manual, and is never edited. A lesson that the next release left alone is kept only there.
The JSON files record what each file and link meant there.
"""

import json
import shutil
import tomllib
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import vipcore
from vipcore.resources import ROOT
from vipcore.settings import choose
from vipview.cli import main
from vipview.editing import links
from vipview.lessons.files import read_lesson
from vipview.lessons.truth import untruths

HERE = Path(__file__).parent
PROGRAMS = sorted(HERE.glob("*/programs/*.py.txt"))
LESSONS = sorted(HERE.glob("*/lessons/*.toml"))


def recorded(kind):
    return [
        pytest.param(path.parent, name, meaning, id=f"{path.parent.name} {name}")
        for path in sorted(HERE.glob(f"*/{kind}.json"))
        for name, meaning in json.loads(path.read_text(encoding="utf-8")).items()
    ]


def assert_means(problem, settings, meaning):
    def close(found, expected):
        np.testing.assert_allclose(found, np.array(expected, dtype=float), rtol=1e-7, atol=1e-8)

    assert list(problem.variables) == meaning["variables"]
    close(problem.evaluate(np.array(meaning["points"])), meaning["F"])
    close(problem.start, meaning["start"])
    if meaning["projected"]:
        close(problem.set.project(np.array(meaning["outside"])), meaning["projected"])
    table = json.loads(json.dumps(settings.as_table()))
    if "solver" not in meaning["run"]:  # such a file asks for the default, whichever that is
        del table["solver"]
    assert table == meaning["run"]


@pytest.fixture
def beside_the_files(tmp_path, monkeypatch):
    shutil.copytree(HERE / "fc78f24" / "files", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: f"{path.parts[-3]} {path.name}")
def test_a_program_of_the_manual_runs(path, tmp_path, monkeypatch):
    shutil.copytree(path.parents[1] / "files", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    exec(path.read_text(encoding="utf-8"), {"__name__": __name__})


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("himmelblau --solver interval", 0),
        ("nash_star --solver rjn --set subsolver=ea --json", 0),
        ("mine.toml --solver hea --html run.html", 0),
        ("waves --merit d-gap --seed 3 --set starts=64", 0),
        ("no_solution --solver interval", 1),
        ("nowhere.toml", 2),
    ],
)
def test_a_command_keeps_its_exit_status(command, status, beside_the_files):
    assert main(["solve", *command.split()]) == status


def test_the_results_keep_their_fields(capsys):
    result = vipcore.solve(vipcore.load("disk"), "rjn", "d-gap", 0)
    fields = "status message solutions complete evaluations seconds notices"
    for owner, names in (
        (result, f"{fields} steps"),
        (result.solutions[0], "x F residual multipliers proved continuum"),
        (result.steps[0], "x value evaluations"),
    ):
        assert [name for name in names.split() if not hasattr(owner, name)] == []
    main(["solve", "disk", "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert printed.keys() >= {*fields.split(), "variables", "solver", "merit", "seed"}


@pytest.mark.parametrize(("release", "name", "meaning"), recorded("files"))
def test_a_saved_file_means_what_it_did(release, name, meaning):
    problem = vipcore.load(release / "files" / name)
    assert_means(problem, choose(problem, {}), meaning)


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: f"{path.parts[-3]} {path.name}")
def test_a_lesson_file_opens_whole_and_stays_true(path):
    lesson, table = read_lesson(path), tomllib.loads(path.read_text(encoding="utf-8"))
    found = [(step.text, len(step.pictures), len(step.checks)) for step in lesson.steps]
    assert found == [
        (step["text"].strip(), len(step["pictures"]), len(step.get("checks", [])))
        for step in table["steps"]
    ]
    assert list(untruths(lesson)) == []


@pytest.mark.parametrize(("release", "name", "meaning"), recorded("links"))
def test_a_saved_link_opens_whole(release, name, meaning):
    query = dict(parse_qsl(meaning["query"]))
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params.update(query)
    app.switch_page(f"pages/{meaning['page']}.py").run()
    assert not app.exception, app.exception[0].value
    assert not app.error and not app.toast
    for draft in (links.decode(query), app.session_state.visitor.work.draft):
        problem = vipcore.Problem.from_spec(draft.spec())
        assert_means(problem, draft.settings(problem), meaning)
        assert draft.text.items() >= meaning["text"].items()
        for page, choices in meaning["pages"].items():
            assert_holds(draft.page(page), choices)


def assert_holds(found, saved):
    """A page may add choices of its own to the saved ones."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_holds(found[key], value)
    else:
        assert found == saved
