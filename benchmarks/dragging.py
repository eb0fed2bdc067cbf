"""How many new pictures a second follow the hand, in Chromium on a warm server.

With --clicks it measures instead how long a click takes to become a new path. With
--checkout FOLDER, another commit's server is measured. Playwright's mouse waits for the page after
each move, which bounds the rate; with --free-hand the page moves the hand itself, on every frame.
"""

import argparse
import math
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.report import print_table
from tests.browser import harness
from tests.browser.steps import link_to

SECONDS = 4.0
REPEATS = 3
_MOVES_A_SECOND = 30
# Notes the time of each new picture that reaches the screen.
_COUNT = """() => {
  const node = document.querySelector(".vip-player");
  window.vipSeen = [];
  let last = node.dataset.picture;
  const look = () => {
    if (node.dataset.picture !== last && node.dataset.ready === "true") {
      last = node.dataset.picture;
      window.vipSeen.push(performance.now());
    }
  };
  window.vipCounter?.disconnect();
  window.vipCounter = new MutationObserver(look);
  window.vipCounter.observe(node, { attributes: true });
}"""
# Timed in the page, since Playwright looks for a selector only every half second.
_TIME_RELEASE = """() => {
  const node = document.querySelector(".vip-player");
  window.vipRelease = new Promise((done) => addEventListener("pointerup", () => {
    const began = performance.now();
    const isFinal = () => node.dataset.stale === "false" && node.dataset.ready === "true";
    const observer = new MutationObserver(() => isFinal() && done(performance.now() - began));
    observer.observe(node, { attributes: true });
  }, { once: true }));
}"""
_MOVE_FREELY = """([pixels, milliseconds]) => new Promise((done) => {
  const began = performance.now();
  const move = () => {
    const share = (performance.now() - began) / milliseconds;
    if (share >= 1) return done();
    const [clientX, clientY] = pixels[Math.ceil(share * (pixels.length - 1))];
    dispatchEvent(new PointerEvent("pointermove", { clientX, clientY, pointerId: 1 }));
    requestAnimationFrame(move);
  };
  move();
})"""

Way = Callable[[float], tuple[float, float]]  # the hand's place in the picture, for 0 to 1


def spiral(turn: int) -> Way:
    """From waves' own start, through points that no earlier drag has put in a cache."""

    def way(share: float) -> tuple[float, float]:
        angle, radius = 0.75 * math.pi + (5 + turn) * share, 1.5 * math.sqrt(2) * (1 - 0.8 * share)
        return radius * math.cos(angle), radius * math.sin(angle)

    return way


def inwards(share: float) -> tuple[float, float]:
    return 1 - 2.4 * share, 1 - 2.4 * share


def drag(page: Any, way: Way, is_free: bool) -> tuple[float, float, float]:
    """Pictures a second, kB a picture, and milliseconds from the release to the final picture."""
    moves = int(SECONDS * _MOVES_A_SECOND)
    box, ((left, right), (bottom, top)) = (
        page.locator(".vip-marks").bounding_box(),
        harness.shown_ranges(page),
    )
    pixels = [
        (
            box["x"] + box["width"] * (u - left) / (right - left),
            box["y"] + box["height"] * (top - v) / (top - bottom),
        )
        for u, v in (way(k / moves) for k in range(moves + 1))
    ]
    page.evaluate(_COUNT)
    page.mouse.move(*pixels[0])
    page.mouse.down()
    received, began = page.evaluate("window.vipBytes"), time.perf_counter()
    if is_free:
        page.evaluate(_MOVE_FREELY, [pixels, 1000 * SECONDS])
    while (share := (time.perf_counter() - began) / SECONDS) < 1:
        page.mouse.move(*pixels[math.ceil(share * moves)])
        time.sleep(-(time.perf_counter() - began) % (1 / _MOVES_A_SECOND))
    pictures, total = page.evaluate("[window.vipSeen.length, window.vipBytes]")
    seconds = time.perf_counter() - began
    page.evaluate(_TIME_RELEASE)
    page.mouse.up()
    final = page.evaluate("window.vipRelease")
    harness.settle(page)
    return pictures / seconds, (total - received) / 1000 / max(pictures, 1), final


def drag_row(page: Any, url: str, handle: str, solver: str, is_free: bool) -> list[str]:
    figures = []
    for turn in range(REPEATS + 1):  # the first warms the server
        # Another seed gives runs that are in no cache, and another bound does that for S.
        page.goto(url + link_to("waves", solver=solver, seed=turn))
        harness.settle(page)
        if handle == "wall":
            page.get_by_role("textbox", name="Constraints").fill(
                f"-2.0{turn}1 <= x <= 2\n-2 <= y <= 2\nx + y <= 2"
            )
            page.get_by_role("textbox", name="Constraints").blur()
            harness.settle(page)
        figures.append(drag(page, inwards if handle == "wall" else spiral(turn), is_free))
    rate, size, final = (statistics.median(column) for column in zip(*figures[1:], strict=True))
    return [handle, solver, f"{rate:.1f}", f"{size:.0f}", f"{final:.0f}"]


def click_row(page: Any, url: str) -> list[str]:
    page.goto(url + link_to("waves", solver="rjn"))
    harness.settle(page)
    times = []
    for k in range(1, 13):
        pixel = harness.pixel_of(page, *spiral(0)(k / 13))
        page.evaluate(_COUNT)
        began = page.evaluate("performance.now()")
        page.mouse.click(*pixel)
        page.wait_for_function("window.vipSeen.length")
        times.append(page.evaluate("window.vipSeen[0]") - began)
        harness.settle(page)
    median = statistics.median(times[3:])
    return [f"{median:.0f}", f"{1000 / median:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clicks", action="store_true")
    parser.add_argument("--free-hand", action="store_true")
    parser.add_argument("--checkout", type=Path, default=harness.ROOT)
    chosen = parser.parse_args()
    only_clicks, harness.ROOT = chosen.clicks, chosen.checkout.resolve()
    count_bytes = """window.vipBytes = 0;
        window.WebSocket = class extends WebSocket {
          constructor(...given) {
            super(...given);
            this.addEventListener("message", ({ data }) => {
              window.vipBytes += data.byteLength ?? data.length;
            });
          }
        };"""
    with (
        harness.chromium() as browser,
        harness.streamlit_server() as url,
        harness.watched_page(browser) as page,
    ):
        page.add_init_script(count_bytes)
        if only_clicks:
            print_table(
                "A click on waves, with rjn", ["ms", "paths a second"], [click_row(page, url)]
            )
            return
        print_table(
            "Drags on waves",
            ["handle", "solver", "pictures a second", "kB a picture", "ms after the release"],
            (drag_row(page, url, handle, "rjn", chosen.free_hand) for handle in ("start", "wall")),
        )


if __name__ == "__main__":
    main()
