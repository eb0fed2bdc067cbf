import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import vipcore
import vipview
from vipcore.resources import ROOT
from vipview.cli import main


def run(capsys, *arguments):
    status = main(list(map(str, arguments)))
    return status, *capsys.readouterr()


def test_json_has_the_promised_keys(capsys):
    status, out, _ = run(capsys, "solve", "kojshin", "--json")
    answer = json.loads(out, parse_constant=pytest.fail)
    assert (status, answer["status"], answer["complete"]) == (0, "solved", True)
    assert answer.keys() >= {"message", "evaluations", "seconds"}
    assert sorted(s["x"][2] for s in answer["solutions"]) == pytest.approx([0, 3])
    assert max(s["residual"] for s in answer["solutions"]) < 1e-12


def test_flags_reach_the_run(capsys):
    flags = [
        "--solver",
        "rjn",
        "--merit",
        "d-gap",
        "--seed",
        3,
        "--set",
        "a=0.5",
        "--set",
        "max_iterations=1",
    ]
    status, out, _ = run(capsys, "solve", "himmelblau", *flags, "--json")
    answer = json.loads(out)
    assert (status, answer["status"], answer["merit"], answer["seed"]) == (
        1,
        "not_found",
        "d-gap",
        3,
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "nowhere.toml"], "no file or example"),
        (["solve", "waves", "--solver", "hae"], "Did you mean 'hea'"),
        (["solve", "waves", "--set", "sigma"], "OPTION=VALUE"),
        (["solve", "waves", "--seed", "-1"], "outside its range"),
        (["solve", "harker", "--solver", "lbb"], "fixed set"),
        (["solve", "waves", "--html", "/no/such/folder/run.html"], "Cannot write"),
        (["--port", "70000"], "port"),
    ],
)
def test_bad_input_exits_with_2(capsys, arguments, cause):
    status, _, err = run(capsys, *arguments)
    assert status == 2
    assert cause in err


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"vip-explorer {vipcore.__version__}\n"


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_ends_the_command_quietly(unbuffered):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "vipview", "solve", "disk"]
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    done = subprocess.run(command, cwd=ROOT, env=environment, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("wrong", [None, 3, b"disk", ["disk"], {"F": 1}, "a\0b", "x" * 5000, ""])
def test_the_public_functions_refuse_a_wrong_argument_with_an_input_error(wrong, example):
    disk = example("disk")
    result = vipcore.solve(disk, "newton")
    for call in (
        lambda: vipcore.load(wrong),
        lambda: vipcore.solve(wrong),
        lambda: vipcore.solve(disk, wrong or 0),
        lambda: vipcore.solve(disk, merit=wrong or 0),
        lambda: vipcore.sweep(wrong, {"step": [0.1]}),
        lambda: vipcore.sweep(disk, wrong),
        lambda: vipview.figure(wrong),
        lambda: vipview.figure(disk),
        lambda: vipview.figure(result, wrong),
    ):
        with pytest.raises(vipcore.InputError):
            call()


def test_the_wheel_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    entry_points = next(site.glob("*.dist-info/entry_points.txt")).read_text()
    assert "vip-explorer = vipview.cli:main" in entry_points
    needed = [ROOT / "app.py", ROOT / ".streamlit" / "config.toml", *ROOT.glob("pages/*.py")]
    for path in [*needed, *ROOT.glob("assets/**/*.*")]:
        assert (site / "vipcore" / "_bundle" / path.relative_to(ROOT)).is_file()
    assert all((site / name / "py.typed").is_file() for name in ("vipcore", "vipview"))
    shutil.copy(ROOT / "assets" / "examples" / "disk.toml", tmp_path / "mine.toml")
    for source in (["disk", "--solver", "typed", "--set", "rule=golden"], [tmp_path / "mine.toml"]):
        command = [sys.executable, "-E", "-m", "vipview", "solve", *source, "--html", "run.html"]
        done = subprocess.run(command, cwd=site, capture_output=True, text=True, check=True)
        assert "x = 0.6, y = 0.8" in done.stdout
    assert "vip-player" in (site / "run.html").read_text(encoding="utf-8")
    command = [sys.executable, "-E", "-m", "vipview", "lesson", "games", "--html", "lesson.html"]
    subprocess.run(command, cwd=site, check=True)
    assert 1e6 < (site / "lesson.html").stat().st_size < 8e6


@pytest.mark.parametrize(
    ("variable", "flags", "address"),
    [("", [], "localhost"), ("127.0.0.2", [], "127.0.0.2"), ("a", ["--address", "::1"], "::1")],
)
def test_the_address_comes_from_the_flag_or_the_environment(monkeypatch, variable, flags, address):
    asked = []
    monkeypatch.setattr("streamlit.web.cli.main", lambda arguments, **_: asked.extend(arguments))
    monkeypatch.setenv("STREAMLIT_SERVER_ADDRESS", variable)
    assert main(flags) == 0
    assert f"--server.address={address}" in asked


def test_the_core_imports_no_pictures():
    code = "import sys, vipcore; print({'streamlit', 'plotly', 'vipview'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "set()"
