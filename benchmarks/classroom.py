"""The app in a real browser, on loopback: typing, sliding, and a basin map.

`python -m benchmarks.classroom [edit] [slide] [basins] [neighbour] [--checkout FOLDER]`. With a
checkout of another commit, that commit's server is measured. crowd.py has the figures for a class.
"""

import argparse
import re
import statistics
import time
from collections.abc import Collection
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import psutil
from playwright.sync_api import Browser, Page

from benchmarks.dragging import slide_rate
from benchmarks.report import print_table
from tests.browser import harness
from tests.browser.steps import field, link_to
from vipview.editing import links
from vipview.editing.draft import Draft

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


# Notes when each new picture is drawn, and its caption.
_WATCH = """() => {
  const began = performance.now();
  let last = document.querySelector(".vip-player")?.dataset.picture;
  window.vipPictures = [];
  setInterval(() => {
    const player = document.querySelector(".vip-player");
    if (player?.dataset.ready !== "true" || player.dataset.picture === last) return;
    last = player.dataset.picture;
    window.vipPictures.push([(performance.now() - began) / 1000, player.textContent]);
  }, 8);
}"""


def constant(number: int) -> str:
    """An edit's own number. It ends in 1, so that no trailing zero is lost in the echo."""
    return f"0.21{number:03}1"


def waves(solver: str) -> str:
    """A link to the example as the visitor's own problem, which keeps its start under a new F."""
    draft = replace(Draft.of_example("waves", {"solver": solver}), example="")
    return "?" + urlencode(links.encode(draft))


def edited_f(number: int) -> str:
    """A problem that nobody has typed before, so that no cache can answer."""
    return f"sin(2x) + 0.6y - {constant(number)}\ncos(2y) - 0.5x + 0.3"


def edit(page: Page, number: int) -> float:
    area = field(page, F)
    area.fill(edited_f(number))
    area.evaluate(_COMMIT)
    seconds = page.evaluate("window.vipWait")
    harness.wait_until_idle(page)
    assert constant(number) in page.locator(".st-key-echo").inner_text(), "not this visitor's F"
    return float(seconds)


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
        page = visit(stack, browser, url + waves(solver))
        times = [edit(page, 100 * i + number) for number in range(12)]
        page.close()
        rows.append([f"edit to picture, `{solver}`", spread(times[2:])])
    return rows


def slide(stack: ExitStack, browser: Browser, url: str, server: psutil.Process) -> list[list[str]]:
    draft, rows = Draft.of_example("waves", {"solver": "rjn"}), []
    draft.text |= {"F": "sin(2x) + 0.6y - a\ncos(2y) - 0.5x + 0.3", "parameters": "a = 0.2"}
    page = visit(stack, browser, address := f"{url}?{urlencode(links.encode(draft))}")
    # Near a = 0.6 the solution beside the start vanishes, and beyond that rJN takes 50 steps.
    for name, first, what in (
        ("a", 0.08, "a parameter, where the run converges,"),
        ("a", 0.6, "a parameter, where the run stalls,"),
    ):
        rates = []
        for _ in range(3):
            rates.append(slide_rate(page, name, first, first + 0.39))
            page.goto(address)
            harness.settle(page)
        rate = statistics.median(rates)
        rows.append([f"new pictures while {what} is slid", f"{rate:.1f} a second"])
    return rows


def basins(stack: ExitStack, browser: Browser, url: str, server: psutil.Process) -> list[list[str]]:
    warm = link_to("himmelblau", {"tune": {"part": "Basins", "detail": "Coarse"}}, solver="rjn")
    page = visit(stack, browser, f"{url}/tune{warm}")
    page.goto(f"{url}/tune{link_to('waves', solver='rjn')}")
    harness.settle(page)
    page.get_by_text("Basins", exact=True).evaluate(f"part => {{ ({_WATCH})(); part.click(); }}")
    page.wait_for_function("window.vipPictures.length")
    harness.settle(page)
    maps = [
        (seconds, found[1])
        for seconds, text in page.evaluate("window.vipPictures")
        if (found := re.search(r"each of ([\d,]+) starts", text))
    ]
    return [
        [f"rJN's basin map, {which} picture", f"{starts} starts after {seconds:.2f} s"]
        for which, (seconds, starts) in (("first", maps[0]), ("last", maps[-1]))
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
        ["edit to picture during another's long run", spread(times)],
        ["that run ends after its tab is closed", f"{time.monotonic() - left:.0f} s"],
    ]


PARTS = {"edit": one_visitor, "slide": slide, "basins": basins, "neighbour": busy_neighbour}


def chosen_parts(parts: Collection[str]) -> list[str]:
    """Reads the command line, and points the harness at the checkout whose server is to run."""
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--checkout", type=Path, default=harness.ROOT)
    chosen = parser.parse_args()
    if unknown := set(chosen.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    harness.ROOT = chosen.checkout.resolve()
    return chosen.parts or list(parts)


def measured(part: str) -> list[list[str]]:
    with (
        harness.streamlit_process() as (url, process),
        harness.chromium() as browser,
        ExitStack() as stack,
    ):
        return PARTS[part](stack, browser, url, psutil.Process(process.pid))


if __name__ == "__main__":
    rows = (row for part in chosen_parts(PARTS) for row in measured(part))
    print_table("The app", ["what", "measured"], rows)
