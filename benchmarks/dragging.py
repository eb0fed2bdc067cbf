"""How many new pictures a second follow the hand, in Chromium on a warm server.

With --clicks it measures instead how long a click takes to become a new path. With
--checkout FOLDER, another commit's server takes turns with this one, so that both meet the same
host. Playwright's mouse makes at most 30 moves a second, and waits for the page after each. With
--free-hand the page moves the hand itself on every frame, as a real mouse does.
"""

import argparse
import math
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from benchmarks.report import print_table
from tests.browser import harness
from tests.browser.steps import link_to

SECONDS = 4.0
REPEATS = 5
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
_SLIDE_FREELY = """(slider, [first, last, milliseconds]) => new Promise((done) => {
  const [began, low, high] = [performance.now(), Number(slider.min), Number(slider.max)];
  const move = () => {
    const share = (performance.now() - began) / milliseconds;
    if (share >= 1) return done(window.vipSeen.length);
    slider.step = "any"; // a few dozen stops would bound the rate
    slider.valueAsNumber = low + (high - low) * (first + share * (last - first));
    slider.dispatchEvent(new Event("input", { bubbles: true }));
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
    page.mouse.move(*pixels[-1])
    page.evaluate(_TIME_RELEASE)
    page.mouse.up()
    final = page.evaluate("window.vipRelease")
    harness.settle(page)
    return pictures / seconds, (total - received) / 1000 / max(pictures, 1), final


def slide_rate(page: Any, name: str, first: float, last: float) -> float:
    """Pictures a second while a held slider moves on every frame, between two shares of its way.

    It goes one way only, so that no value comes twice and no cache can answer.
    """
    slider = page.get_by_role("slider", name=name, exact=True)
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    page.mouse.move(box["x"] + 8 + first * (box["width"] - 16), box["y"] + box["height"] / 2)
    page.mouse.down()
    page.evaluate(_COUNT)
    pictures: int = slider.evaluate(_SLIDE_FREELY, [first, last, 1000 * SECONDS])
    page.mouse.up()
    harness.settle(page)
    return pictures / SECONDS


def fresh_drag(page: Any, url: str, handle: str, turn: int, is_free: bool) -> tuple[float, ...]:
    # Another seed gives runs that are in no cache, and another bound does that for S.
    page.goto(url + link_to("waves", solver="rjn", seed=turn))
    harness.settle(page)
    if handle == "wall":
        constraints = page.get_by_role("textbox", name="Constraints")
        constraints.fill(f"-2.0{turn}1 <= x <= 2\n-2 <= y <= 2\nx + y <= 2")
        constraints.blur()
        harness.settle(page)
    return drag(page, inwards if handle == "wall" else spiral(turn), is_free)


def drag_rows(page: Any, servers: dict[str, str], is_free: bool) -> Iterator[list[str]]:
    for handle in ("start", "wall"):
        turns = [
            [fresh_drag(page, url, handle, turn, is_free) for url in servers.values()]
            for turn in range(REPEATS + 1)
        ][1:]  # the first warms the servers
        for name, figures in zip(servers, zip(*turns, strict=True), strict=True):
            rates, sizes, finals = zip(*figures, strict=True)
            rate = f"{statistics.median(rates):.1f} ({min(rates):.1f} to {max(rates):.1f})"
            yield [handle, name, rate, *(f"{statistics.median(x):.0f}" for x in (sizes, finals))]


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
    parser.add_argument("--checkout", type=Path)
    chosen = parser.parse_args()
    count_bytes = """window.vipBytes = 0;
        window.WebSocket = class extends WebSocket {
          constructor(...given) {
            super(...given);
            this.addEventListener("message", ({ data }) => {
              window.vipBytes += data.byteLength ?? data.length;
            });
          }
        };"""
    with ExitStack() as stack:
        servers = {"this": stack.enter_context(harness.streamlit_server())}
        if chosen.checkout:
            harness.ROOT = chosen.checkout.resolve()
            servers[harness.ROOT.name] = stack.enter_context(harness.streamlit_server())
        page = stack.enter_context(harness.watched_page(stack.enter_context(harness.chromium())))
        page.add_init_script(count_bytes)
        if chosen.clicks:
            rows = ([name, *click_row(page, url)] for name, url in servers.items())
            print_table("A click on waves, with rjn", ["commit", "ms", "paths a second"], rows)
            return
        print_table(
            "Drags on waves, with rjn",
            ["handle", "commit", "pictures a second", "kB a picture", "ms after the release"],
            drag_rows(page, servers, chosen.free_hand),
        )


if __name__ == "__main__":
    main()
