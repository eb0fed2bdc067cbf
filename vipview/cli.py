"""The command line: start the app, or solve one problem."""

import argparse
import io
import json
import os
import socket
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from vipcore import InputError, Result, __version__, load, wording
from vipcore.driver import drive
from vipcore.merits import MERITS
from vipcore.resources import ROOT
from vipcore.settings import choose
from vipcore.solvers import SOLVERS
from vipview import save_figure

SOLVED, NOT_SOLVED, BAD_INPUT = 0, 1, 2
INTERRUPTED, PIPE_CLOSED = 130, 141  # what a shell reports for SIGINT and SIGPIPE


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="vip-explorer", description="With no command, starts the app on localhost."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free from 8501")
    parser.add_argument(
        "--address",
        default=os.environ.get("STREAMLIT_SERVER_ADDRESS") or "localhost",
        help="0.0.0.0 serves a whole class; default: STREAMLIT_SERVER_ADDRESS, or else localhost",
    )
    commands = parser.add_subparsers(dest="command")
    lesson = commands.add_parser(
        "lesson",
        help="check a lesson, or write it as one page",
        epilog="Exit status: 0 done, 1 a claim or an exercise does not hold, 2 bad input.",
    )
    lesson.add_argument("lesson", metavar="FILE_OR_NAME")
    lesson.add_argument("--html", metavar="OUT", help="write a page that needs no server")
    solve = commands.add_parser(
        "solve",
        help="solve one problem",
        epilog="Exit status: 0 solved, 1 not solved, 2 bad input.",
    )
    solve.add_argument("problem", metavar="FILE_OR_EXAMPLE")
    solve.add_argument("--solver", metavar="NAME", help=", ".join(SOLVERS))
    solve.add_argument("--merit", metavar="NAME", help=", ".join(MERITS))
    solve.add_argument("--seed", metavar="N")
    solve.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="OPTION=VALUE",
        help="an option of the solver or the merit function",
    )
    solve.add_argument("--json", action="store_true", help="print the result as JSON")
    solve.add_argument("--html", metavar="OUT", help="write the animation to this file")
    solve.add_argument("--figure", metavar="OUT", help="write a figure: .pdf, .svg or .csv")
    solve.add_argument("--kind", default="picture", help="picture, convergence or eigenvalues")
    solve.add_argument("--width", default="8.5", metavar="CM", help="default: %(default)s")
    solve.add_argument("--view", default="auto", help="of a picture, such as flat or network")
    solve.add_argument("--against", default="evaluations", help="evaluations or steps")
    solve.add_argument(
        "--slope", action="append", default=[], metavar="P", help="add a line along 1/k^P"
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows console may lack θ
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            return _obey(_parser().parse_args(arguments))
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would otherwise fail again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED


def _obey(chosen: argparse.Namespace) -> int:
    try:
        if chosen.command == "lesson":
            return _lesson(chosen.lesson, chosen.html)
        return _solve(chosen) if chosen.command else _serve(chosen.address, chosen.port)
    except InputError as error:
        print(f"vip-explorer: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED


def _serve(address: str, port: int | None) -> int:
    if port is not None and not 0 < port < 65536:
        raise InputError("A port is a number from 1 to 65535.", "--port")
    from streamlit.web.cli import main as streamlit  # slow to import, and `solve` needs none of it

    flags = [f"--server.address={address}", *([f"--server.port={port}"] if port else [])]
    if address in ("0.0.0.0", "::"):
        # Without a name to print, Streamlit asks an outside service for this machine's address.
        flags.append(f"--browser.serverAddress={socket.gethostname()}")
    streamlit(["run", str(ROOT / "app.py"), *flags], prog_name="streamlit")
    return 0


def _lesson(source: str, out: str | None) -> int:
    from vipview.course.page import lesson_html
    from vipview.lessons.files import find_lesson
    from vipview.lessons.truth import untruths

    lesson = find_lesson(source)
    if out:
        _write_page(out, lesson_html(lesson))
        return 0
    faults = list(untruths(lesson))
    print("\n".join(faults) or f"{lesson.file}: every check holds.")
    return 1 if faults else 0


def _write_page(path: str, page: str) -> None:
    try:
        Path(path).write_text(page, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write '{path}': {error.strerror}.", "--html") from None


def _solve(chosen: argparse.Namespace) -> int:
    given = {"solver": chosen.solver, "merit": chosen.merit, "seed": chosen.seed}
    for assignment in chosen.set:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"Write OPTION=VALUE, not '{assignment[:60]}'.", "--set")
        given[name.strip()] = value
    problem = load(chosen.problem)
    result = drive(problem, choose(problem, given))
    print(json.dumps(result.as_json(), allow_nan=False) if chosen.json else _report(result))
    if chosen.html:
        from vipview.exports import animation_html

        _write_page(chosen.html, animation_html(result))
    if chosen.figure:
        options = {name: getattr(chosen, name) for name in ("kind", "width", "view", "against")}
        save_figure(chosen.figure, result, slopes=chosen.slope, **options)
    return SOLVED if result.solutions else NOT_SOLVED


def _report(result: Result) -> str:
    lines = [*result.notices, result.message]
    for solution in result.solutions:
        values = zip(result.problem.variables, solution.x, strict=True)
        where = ", ".join(f"{name} = {wording.number(x, 10)}" for name, x in values)
        where += " (on a continuum)" * (solution.continuum is not None)
        lines.append(f"  {where}  [residual {wording.number(solution.residual, 2)}]")
        for name in result.problem.definitions.shown:
            value = np.ravel(solution.values[name])
            lines.append(f"    {name} = {wording.point(value, 10, len(value))}")
    cost = wording.count(result.evaluations, "evaluation")
    return "\n".join([*lines, f"{result.solver.name}: {cost}, {result.seconds:.2g} s"])
