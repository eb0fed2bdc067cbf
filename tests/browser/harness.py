"""Starts servers and Chromium, and drives the player. Shared by browser tests and benchmarks.

Hooks in the page:
  .vip-player     data-ready, -playing, -step (from 0), -steps, -mode, -theme, -panels, -layout,
                  -picture (changes with the first panel)
  .vip-pane       data-frame, -mode, -linked (the lit node of the search tree)
  .vip-marks      the canvas between a flat picture's axes; data-ranges is what it shows
  [data-action]   first, back, play, forward, last, event, scrub, speed, flat, surface,
                  original, current, inside, home, png, svg, follow, present
  [data-bench]    eps_t, rho_t, alpha_h, rho_h
  .vip-step, .vip-title, .vip-text, .vip-caption, .vip-entry, .vip-tip, .vip-spark, .vip-tree
  .vip-line       a line of the method's loop, with aria-current if this step ran it
  .vip-symbol     a typeset symbol; .vip-definition shows what it means
  .vip-fault      why the picture could not be drawn
  [data-handle]   start, wall, corner, probe, centre; data-label names each
  .vip-chart      data-ready
  html            data-behind, while the page does not yet show every edit
"""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
SCREEN = {"width": 1366, "height": 768}
PATIENCE_MS = 60_000

_IDLE = """() => {
  const app = document.querySelector('[data-testid="stApp"]');
  const busy = '[data-stale="true"], [data-testid="stSkeleton"], [data-testid="stAppSkeleton"]';
  const idle = app?.dataset.testScriptState === "notRunning"
    && app.dataset.testConnectionState === "CONNECTED"
    && document.querySelector('[data-testid="stElementContainer"]')
    && !document.querySelector(busy)
    && !window.vipStream?.isBehind
    && !(performance.now() - window.vipAskedAt < 5000);
  if (!idle) window.vipIdleSince = performance.now();
  return idle && performance.now() - window.vipIdleSince > 300;
}"""
# Streamlit still looks idle between asking for a rerun and the server's first answer.
_NOTE_REQUESTS = """{
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (data) {
    window.vipAskedAt = performance.now();
    this.addEventListener("message", () => (window.vipAskedAt = undefined), { once: true });
    return send.call(this, data);
  };
}"""
_SKIP_PLAY = """() => {
  const player = document.querySelector(".vip-player")?.player;
  if (player?.playing) player.act("last");
}"""
_NOTE_STEPS = """(node) => {
  window.vipSteps = [];
  const note = () => node.dataset.playing === "true" && window.vipSteps.push(+node.dataset.step);
  new MutationObserver(note).observe(node, { attributeFilter: ["data-step", "data-playing"] });
}"""
_DRAWN = """() => {
  const shown = [...document.querySelectorAll(".vip-player")].filter((node) => node.offsetParent);
  return shown.length > 0 && shown.every((node) => node.dataset.ready === "true");
}"""


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        # Without a GPU, WebGL needs the software renderer.
        browser = playwright.chromium.launch(
            executable_path=chromium_path(), args=["--enable-unsafe-swiftshader"]
        )
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def watched_page(browser, **context_options):
    """A fresh page. Leaving the block fails on a script error or a request beyond loopback."""
    context = browser.new_context(**{"viewport": SCREEN, **context_options})
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(_NOTE_REQUESTS)
    faults = []

    def check(url):
        parts = urlsplit(url)
        local = parts.hostname in ("localhost", "127.0.0.1", "::1")
        if parts.scheme in ("http", "https", "ws", "wss") and not local:
            faults.append(f"Outside request: {url}")

    def logged(message):
        if message.type == "error" and "BidiComponent" in message.text:
            faults.append(message.text)

    context.on("request", lambda request: check(request.url))
    context.on("weberror", lambda event: faults.append(event.error.stack or event.error.message))
    context.on("console", logged)
    page = context.new_page()
    page.on("websocket", lambda connection: check(connection.url))
    try:
        yield page
    finally:
        context.close()
    assert not faults, "\n".join(faults)


@contextmanager
def streamlit_process(script="app.py", *flags, module="streamlit"):
    """A fresh server on a free loopback port: its URL, without a final slash, and its process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", module, "run", str(script), "--server.headless=true"]
    command += [f"--server.port={port}", "--server.address=127.0.0.1", *flags]
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "OMP_NUM_THREADS": "1"}
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=log, stderr=log)
        try:
            _wait_for_port(port, process, log)
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.terminate()
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@contextmanager
def streamlit_server(script="app.py", *flags, module="streamlit"):
    """The URL of a fresh server for a script. `flags` go to `streamlit run`."""
    with streamlit_process(script, *flags, module=module) as (url, _):
        yield url


def _wait_for_port(port, process, log):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    log.seek(0)
    raise RuntimeError(f"The server did not start:\n{log.read()}")


def wait_until_idle(page):
    """Waits until Streamlit has been at rest for a moment, and fails if it shows an exception."""
    page.evaluate("window.vipIdleSince = performance.now()")
    page.wait_for_function(_IDLE, polling=50)
    exceptions = page.get_by_test_id("stException").all_inner_texts()
    assert not exceptions, exceptions[0]


def wait_until_drawn(page):
    """Waits until every visible player has drawn its frame and is still."""
    page.wait_for_function(_DRAWN, polling=30)


def settle(page):
    """Waits for the rerun that an action began, and for its picture at the end of any play."""
    wait_until_idle(page)
    page.evaluate(_SKIP_PLAY)
    wait_until_drawn(page)


def press(page, action):
    """Presses one of the first player's buttons. Unless that starts play, waits for the picture."""
    page.locator(f'.vip-player [data-action="{action}"]').first.click()
    if action != "play":
        wait_until_drawn(page)


def play_through(page):
    """Plays the first player to its end, and gives the steps that it showed on the way."""
    page.locator(".vip-player").first.evaluate(_NOTE_STEPS)
    press(page, "play")
    page.wait_for_function("window.vipSteps.length > 0")
    wait_until_drawn(page)
    return page.evaluate("window.vipSteps")


def scrub(page, step):
    page.locator('[data-action="scrub"]').first.fill(str(step))
    wait_until_drawn(page)


def current_step(page):
    return int(page.locator(".vip-player").first.get_attribute("data-step"))


def shown_ranges(page, panel=0):
    """[[left, right], [bottom, top]] of a flat picture."""
    return json.loads(page.locator(".vip-marks").nth(panel).get_attribute("data-ranges"))


def pixel_of(page, u, v=0.5, panel=0):
    """Where a point of a flat picture is on the screen. On a curve, v is a height from 0 to 1."""
    canvas = page.locator(".vip-marks").nth(panel)
    canvas.scroll_into_view_if_needed()
    box, ((left, right), (bottom, top)) = canvas.bounding_box(), shown_ranges(page, panel)
    return (
        box["x"] + box["width"] * (u - left) / (right - left),
        box["y"] + box["height"] * (top - v) / (top - bottom),
    )


def click_at(page, u, v=0.5, panel=0):
    page.mouse.click(*pixel_of(page, u, v, panel))


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()
    wait_until_drawn(page)


def rotate(page, panel=0):
    """Turns a surface or a solid by dragging across it."""
    box = page.locator(".vip-stage").nth(panel).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    drag(page, (x, y), (x + 70, y + 15))
    page.wait_for_function(
        "document.querySelector('.vip-player').player.panes.every((pane) => !pane.view.held)"
    )
    wait_until_drawn(page)


def camera_eye(page, panel=0):
    script = "plot => Object.values(plot._fullLayout.scene._scene.getCamera().eye)"
    return page.locator(".vip-plot").nth(panel).evaluate(script)
