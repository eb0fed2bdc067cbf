"""The app under real browsers, on loopback: one visitor, a class of 30, and 500 edits.

`python -m benchmarks.classroom [edit] [class] [neighbour] [memory]`; all four take 12 minutes.
The browsers share the machine with the server, so the times are on the high side.
"""

import statistics
import sys
import time
from contextlib import ExitStack, suppress

import numpy as np
import psutil
from playwright.sync_api import Browser, Page

from benchmarks.report import print_table
from tests.browser import harness
from tests.browser.steps import field, link_to
from vipcore.resources import ASSETS

VISITORS, ROUNDS, PAUSE, EDITS = 30, 5, 20.0, 500
SOLVERS = ("rjn", "multistart", "hea")
F = "F, a component a line"

# Timed in the page, from leaving the field until a new picture is drawn.
_COMMIT = """area => {
  const picture = () => document.querySelector(".vip-player")?.dataset;
  const [before, began] = [picture().picture, performance.now()];
  window.vipWait = new Promise((done) => {
    const timer = setInterval(() => {
      const waited = (performance.now() - began) / 1000;
      if (waited < 60 && (picture()?.picture === before || picture()?.ready !== "true")) return;
      clearInterval(timer);
      done(waited);
    }, 15);
  });
  area.blur();
}"""


def constant(number: int) -> str:
    """An edit's own number. It ends in 1, so that no trailing zero is lost in the echo."""
    return f"0.21{number:03}1"


def begin_edit(page: Page, number: int) -> None:
    """Types a problem that nobody has typed before, so that no cache can answer."""
    area = field(page, F)
    area.fill(f"sin(2x) + 0.6y - {constant(number)}\ncos(2y) - 0.5x + 0.3")
    area.evaluate(_COMMIT)


def finish_edit(page: Page, number: int) -> float:
    seconds = page.evaluate("window.vipWait")
    assert not page.get_by_test_id("stException").count()
    assert constant(number) in page.locator(".st-key-echo").inner_text(), "not this visitor's F"
    return float(seconds)


def edit(page: Page, number: int) -> float:
    begin_edit(page, number)
    return finish_edit(page, number)


def megabytes(server: psutil.Process) -> float:
    total = 0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6


def cpu_seconds(server: psutil.Process) -> np.ndarray:
    """Used so far by the server, and by the browsers."""
    everyone = psutil.Process().children(recursive=True)
    browsers = [process for process in everyone if "chrom" in process.name()]
    return np.array([sum(sum(p.cpu_times()[:2]) for p in group) for group in ([server], browsers)])


def visit(stack: ExitStack, browser: Browser, url: str) -> Page:
    page = stack.enter_context(harness.watched_page(browser))
    page.goto(url)
    harness.settle(page)
    return page


def spread(times: list[float]) -> str:
    return (
        f"median {statistics.median(times):.2f} s, 95th percentile {np.percentile(times, 95):.2f} s"
    )


def one_visitor(
    stack: ExitStack, browser: Browser, url: str, server: psutil.Process
) -> list[list[str]]:
    rows = []
    for i, solver in enumerate(SOLVERS):
        page, times = visit(stack, browser, url + link_to("waves", solver=solver)), []
        for number in range(16):
            times.append(edit(page, 100 * i + number))
            harness.wait_until_idle(page)
        rows.append(
            [f"edit to picture, one visitor, `{solver}`", spread(times[1:]), "median 0.5 s"]
        )
    return rows


def whole_class(
    stack: ExitStack, browser: Browser, url: str, server: psutil.Process
) -> list[list[str]]:
    lessons = sorted(path.stem.partition("-")[2] for path in (ASSETS / "lessons").glob("*.toml"))
    pages = []
    for i in range(VISITORS):
        pages.append(
            page := visit(stack, browser, f"{url}/lessons?lesson={lessons[i % len(lessons)]}")
        )
        page.goto(url + link_to("waves", solver=SOLVERS[i % len(SOLVERS)]))
        harness.settle(page)
    began, used, times, peak = time.monotonic(), cpu_seconds(server), [], 0.0
    for number in range(VISITORS * (ROUNDS + 1)):
        time.sleep(max(0.0, began + number * PAUSE / VISITORS - time.monotonic()))
        page = pages[number % VISITORS]
        if number >= VISITORS:
            times.append(finish_edit(page, number - VISITORS))
        if number < VISITORS * ROUNDS:
            begin_edit(page, number)
        peak = max(peak, megabytes(server))
    pace = (time.monotonic() - began) / (ROUNDS + 1)
    ours, theirs = (cpu_seconds(server) - used) / len(times)
    return [
        [
            f"{VISITORS} visitors, {len(times)} edits {pace:.0f} s apart",
            spread(times),
            "95th percentile 5 s",
        ],
        ["the server's peak memory then", f"{peak:.0f} MB", "2 GB"],
        ["processor time for an edit then", f"server {ours:.2f} s, browser {theirs:.2f} s", ""],
    ]


def busy_neighbour(
    stack: ExitStack, browser: Browser, url: str, server: psutil.Process
) -> list[list[str]]:
    page = visit(stack, browser, url)
    endless = {
        "max_solutions": 500,
        "max_ineffective": 500,
        "max_seconds": 300,
        "max_evaluations": 2_000_000,
    }
    with harness.watched_page(browser) as neighbour:
        neighbour.goto(url + link_to("powell", solver="hea", **endless))
        neighbour.get_by_role("button", name="Stop", exact=True).last.wait_for()
        times = [edit(page, number) for number in range(12)]
        assert neighbour.get_by_test_id("stProgress").count(), "the long run ended too soon"
    left = time.monotonic()
    while server.cpu_percent(interval=0.5) > 10 and time.monotonic() - left < 60:
        pass
    return [
        ["edit to picture during another's long run", spread(times), ""],
        ["that run ends after its tab is closed", f"{time.monotonic() - left:.0f} s", ""],
    ]


def many_edits(
    stack: ExitStack, browser: Browser, url: str, server: psutil.Process
) -> list[list[str]]:
    page, readings = visit(stack, browser, url), []
    for number in range(1, EDITS + 1):
        edit(page, number)
        if number % 100 == 0:
            readings.append(f"{megabytes(server):.0f}")
    return [[f"memory after each 100 of {EDITS} edits", ", ".join(readings) + " MB", "flat"]]


PARTS = {
    "edit": one_visitor,
    "class": whole_class,
    "neighbour": busy_neighbour,
    "memory": many_edits,
}


def measured(part: str) -> list[list[str]]:
    with (
        harness.streamlit_process() as (url, process),
        harness.chromium() as browser,
        ExitStack() as stack,
    ):
        return PARTS[part](stack, browser, url, psutil.Process(process.pid))


if __name__ == "__main__":
    rows = (row for part in sys.argv[1:] or PARTS for row in measured(part))
    print_table("The app", ["what", "measured", "target"], rows)
