"""Frames a second in play, in headless Chromium, and the cost of preparing a picture.

Words on the command line choose the runs whose names contain one of them.
"""

import statistics
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import vipcore
from tests.browser.harness import chromium, scrub, wait_until_drawn, watched_page
from tests.vipview import stage_scenes
from vipcore.solvers import SOLVERS
from vipview.player import standalone_html
from vipview.scenes import scene_of
from vipview.stage import View, render

LONGEST_PLAY = 12  # seconds; a longer run is played faster, so that its end is measured too


@dataclass
class Case:
    """A real run, under the solver's options for watching unless others are given."""

    name: str
    problem: str
    solver: str
    view: str
    options: dict[str, Any] = field(default_factory=dict)
    turning: bool = False


LONG_RUN = {"merit": "gap", "polish": False, "max_evaluations": 100_000}
CASES = [
    Case("HEA on waves, flat", "waves", "hea", "flat"),
    Case("HEA on waves, on the surface", "waves", "hea", "surface"),
    Case("HEA on waves, on the surface, while it is turned", "waves", "hea", "surface", {}, True),
    Case("LBB on waves, on the surface", "waves", "lbb", "surface"),
    Case("LBB on cut_cube, in space", "cut_cube", "lbb", "space"),
    Case("LBB on cut_cube, in space, while it is turned", "cut_cube", "lbb", "space", {}, True),
    Case("LBB on P4, 100,000 evaluations, a slice", "p4", "lbb", "flat", LONG_RUN),
    Case("LBB on P4, 100,000 evaluations, in space", "p4", "lbb", "space", LONG_RUN),
    Case("Model: Nguyen-Dupuis", "nguyen_dupuis", "extragradient", "network"),
    Case("Model: the membrane, in 3-D", "membrane", "projection", "profile"),
    Case("Model: concert or match", "coordination", "extragradient", "responses"),
]

# Adds up the time in every script that asks for a screen frame, Plotly's too.
TIME_SCRIPTS = """{
  const request = window.requestAnimationFrame.bind(window);
  window.scriptMs = new Map();
  window.requestAnimationFrame = (callback) => request(async (stamp) => {
    const began = performance.now();
    await callback(stamp);
    scriptMs.set(stamp, (scriptMs.get(stamp) ?? 0) + performance.now() - began);
  });
}"""
# Plays to the end. For each screen frame: its time, its time in script, and whether it drew.
PLAY = """async ({ player }, [seconds, turning]) => {
  const length = (player.stepMs * player.timeline.last) / 1000;
  player.memory.speed = Math.max(1, length / seconds);
  const { view } = player.panes[0];
  const frames = [];
  view.held = turning;
  player.act("play");
  for (let draws = player.draws; player.playing; draws = player.draws) {
    if (turning) view.turn(0.01, 0);
    frames.push([await new Promise(requestAnimationFrame), player.draws > draws]);
  }
  await new Promise(requestAnimationFrame);
  return frames.map(([stamp, drew]) => [stamp / 1000, scriptMs.get(stamp), Number(drew)]);
}"""


def page_of(case: Case) -> str:
    problem = vipcore.load(case.problem)
    options = case.options or SOLVERS[case.solver].for_watching(problem)
    panel = render(scene_of(vipcore.solve(problem, case.solver, **options)), View(case.view))
    return standalone_html(panel, case.name)


def play(page: Any, path: Path, turning: bool) -> str:
    """The cells of one run's row."""
    page.add_init_script(TIME_SCRIPTS)
    page.goto(path.as_uri())
    wait_until_drawn(page)
    scrub(page, 0)
    page.wait_for_timeout(1000)  # the software renderer is still compiling Plotly's shaders
    frames = page.locator(".vip-player").evaluate(PLAY, [LONGEST_PLAY, turning])
    times, script, drew = np.array(frames).T
    rates = [(len(part) - 1) / np.ptp(part) for part in (times, times[times > times[-1] - 2])]
    median, slow = np.percentile(script[drew > 0], [50, 95])
    box = page.locator(".vip-stage").first.bounding_box()
    size = f"{box['width']:.0f}×{box['height']:.0f}"
    return f"{size} | {rates[0]:.0f} | {rates[1]:.0f} | {median:.1f} | {slow:.0f}"


def print_play(cases: list[Case]) -> None:
    print(
        "| Run | Picture (px) | Frames a second | In the last 2 s "
        "| Script in the median frame (ms) | 95th percentile |"
    )
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = Path(folder) / "run.html"
        for case in cases:
            path.write_text(page_of(case), encoding="utf-8")
            with watched_page(browser) as page:
                print(f"| {case.name} | {play(page, path, case.turning)} |", flush=True)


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
    words = sys.argv[1:]
    print_play([case for case in CASES if not words or any(word in case.name for word in words)])
    if not words:
        print()
        print_rendering()
