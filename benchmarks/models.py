"""The models' pictures: from text to picture, a toll that slides, and which solvers cope.

Words on the command line choose among `large`, `slide` and `solvers`.
"""

import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from typing import Any

import numpy as np

import vipcore
from benchmarks.report import print_table
from vipcore.builders import from_network
from vipcore.files import example_spec
from vipcore.solvers import SOLVERS
from vipcore.spec import Spec
from vipview.scenes import scene_of
from vipview.stage import View, render

PATIENCE = 10  # seconds


def grid_network() -> Spec:
    """A 5 × 5 grid of one-way streets with quartic costs, whose three demands have 100 paths."""
    rng = np.random.default_rng(1)
    links = [
        f"n{i}{j}, n{i + a}{j + b}, {rng.integers(3, 12)} + {rng.integers(1, 9) / 1000} f^4"
        for i, j in np.ndindex(5, 5)
        for a, b in ((1, 0), (0, 1))
        if max(i + a, j + b) < 5
    ]
    return from_network("\n".join(links), "n00, n44, 12\nn10, n43, 5\nn01, n24, 4")


def membrane(side: int = 20) -> Spec:
    spec = example_spec("membrane")
    return replace(spec, parameters=spec.parameters | {"n": side})


def in_new_process(work: Callable[..., Any], *given: Any) -> Any:
    """So that the peak of memory is that of this work alone."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *given).result()


def text_to_picture(write: Callable[[], Spec], solver: str, view: str) -> list[str]:
    times = [time.perf_counter()]
    problem = vipcore.Problem.from_spec(write())
    times.append(time.perf_counter())
    result = vipcore.solve(problem, solver)
    times.append(time.perf_counter())
    render(scene_of(result), View(view))
    times.append(time.perf_counter())
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    seconds = [f"{each:.2f}" for each in (*np.diff(times), times[-1] - times[0])]
    return [solver, view, result.status, *seconds, f"{megabytes:.0f}"]


def large() -> None:
    cases = [
        ("100 paths", grid_network, "auto", "auto"),
        ("20 × 20 membrane", membrane, "auto", "auto"),
        ("20 × 20 membrane", membrane, "newton", "auto"),
        ("20 × 20 membrane", membrane, "newton", "flat"),
    ]
    header = ["problem", "solver", "view", "status", "read", "solve", "draw", "all (s)", "peak MB"]
    rows = ([name, *in_new_process(text_to_picture, *case)] for name, *case in cases)
    print_table("From text to picture", header, rows)


def slide() -> None:
    from benchmarks.dragging import slide_rate
    from tests.browser import harness

    with (
        harness.chromium() as browser,
        harness.streamlit_server() as url,
        harness.watched_page(browser) as page,
    ):
        page.goto(f"{url}/?example=nguyen_dupuis")
        harness.settle(page)
        rates = [slide_rate(page, "toll", 0, 1) for _ in range(6)][1:]  # the first warms the server
    cells = [f"{statistics.median(rates):.1f} ({min(rates):.1f} to {max(rates):.1f})"]
    print_table("A toll slides on Nguyen-Dupuis", ["pictures a second"], [cells])


def timed(side: int, solver: str) -> str:
    problem = vipcore.Problem.from_spec(membrane(side))
    try:
        result = vipcore.solve(problem, solver, max_seconds=PATIENCE)
    except vipcore.InputError:
        return "refused"
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"{result.status}, {result.seconds:.1f} s, {megabytes:.0f} MB"


def solvers() -> None:
    sides = (10, 20)
    rows = ([name, *(in_new_process(timed, side, name) for side in sides)] for name in SOLVERS)
    header = ["solver", *(f"{side**2} variables" for side in sides)]
    print_table(f"The membrane, within {PATIENCE} s", header, rows)


if __name__ == "__main__":
    for part in (large, slide, solvers):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
