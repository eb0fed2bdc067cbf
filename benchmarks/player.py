"""Frames a second in play, in headless Chromium, and the cost of preparing a picture."""

import statistics
import time
from typing import Any

from tests.browser.harness import chromium, press, settle, streamlit_server, watched_page
from tests.vipview import stage_scenes
from vipview.stage import render

SECONDS = 4
CASES = {
    "2-D: a path and its trust region, 300 steps": "scene=walk&steps=300",
    "2-D: 30 gliding members, the landscape deforming 20 times": "scene=swarm",
    "2-D: 20,000 boxes and their tree, 300 steps": "scene=subdivision",
    "Surface: 30 gliding members, the landscape deforming": "scene=swarm&view=surface",
}
# Asks for a new step on every screen frame, from the middle of the run to its end and round again.
FLAT_OUT = """async (node, seconds) => {
  const { player } = node;
  const { last } = player.timeline;
  const [began, draws, half] = [performance.now(), player.draws, Math.floor(last / 2)];
  for (let step = 0; performance.now() - began < 1000 * seconds; step++) {
    player.seek(half + (step % (last - half)));
    await new Promise(requestAnimationFrame);
  }
  return (1000 * (player.draws - draws)) / (performance.now() - began);
}"""
# While the player plays by itself, counts the screen frames that the page manages.
SCREEN_RATE = """async (seconds) => {
  const began = performance.now();
  let frames = 0;
  for (; performance.now() - began < 1000 * seconds; frames++) {
    await new Promise(requestAnimationFrame);
  }
  return (1000 * frames) / (performance.now() - began);
}"""


def play(page: Any, url: str) -> tuple[float, float]:
    page.goto(f"{url}&frame=120")
    settle(page)
    press(page, "play")
    in_play = page.evaluate(SCREEN_RATE, SECONDS)
    return in_play, page.locator(".vip-player").evaluate(FLAT_OUT, SECONDS)


def print_play() -> None:
    print("| Scene | Frames a second in play | With a new step on every frame |")
    print("| --- | ---: | ---: |")
    with streamlit_server("tests/browser/player_app.py") as url, chromium() as browser:
        for name, query in CASES.items():
            with watched_page(browser) as page:
                in_play, flat_out = play(page, f"{url}/?{query}")
            print(f"| {name} | {in_play:.0f} | {flat_out:.0f} |", flush=True)
    print("\nThe target in 2-D is 30. The screen allows 60 at most.")


def print_rendering() -> None:
    print("| Picture | Median time to prepare (ms) | Size (kB) |\n| --- | ---: | ---: |")
    waves = stage_scenes.problem_named("waves")
    scenes = {
        "waves, 30 steps": stage_scenes.walk(waves, 30),
        "waves, 30 members for 200 steps": stage_scenes.swarm(waves),
        "waves, 20,000 boxes": stage_scenes.subdivision(waves),
        "disk, 30 steps": stage_scenes.walk(stage_scenes.problem_named("disk"), 30),
        "a slice of choi*, 30 steps": stage_scenes.walk(
            stage_scenes.problem_named("choi_star"), 30
        ),
    }
    for name, scene in scenes.items():
        times = []
        for _ in range(7):
            began = time.perf_counter()
            panel = render(scene)
            times.append(1000 * (time.perf_counter() - began))
        print(f"| {name} | {statistics.median(times):.0f} | {len(panel.payload) / 1000:.0f} |")


if __name__ == "__main__":
    print_rendering()
    print()
    print_play()
