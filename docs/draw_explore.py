"""Redraws explore.gif, the README's moving picture, from the real app: `make picture`."""

import io
import sys
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from PIL import Image

from tests.browser.harness import chromium, settle, streamlit_server, watched_page
from vipview.editing import links, watching
from vipview.editing.draft import Draft

PICTURE = Path(__file__).with_name("explore.gif")
MOST_BYTES = 2_000_000
PAUSE_MS = 1500  # at the end of each run
# The example, solver and view; the stretch to play, in shares of the run; milliseconds a step.
RUNS = [
    ("braess", "projection", "network", (0.0, 0.12), 280),
    ("waves", "hea", "surface", (0.0, 0.11), 490),
    ("waves", "lbb", "flat", (0.66, 1.0), 420),
    ("cut_cube", "lbb", "space", (0.72, 0.92), 420),
]
_BEGIN = """async ({ player }, [shares, stepMs]) => {
  await player.controls.film.hold();
  const [first, last] = shares.map((share) => Math.round(share * player.timeline.last));
  window.moments = player.controls.film.moments(first, last, stepMs);
}"""


def link(address: str, example: str, solver: str, view: str) -> str:
    """The link to a run as picking the solver in the app would give it."""
    draft = Draft.of_example(example)
    watching.pick(draft, solver)
    return f"{address}/?{urlencode(links.encode(draft) or {})}&mode={view}"


def filmed(page: Any, shares: tuple[float, float], step_ms: int) -> list[Image.Image]:
    """Screenshots in one palette, so that a frame need hold only what changed."""
    page.locator(".vip-player").evaluate(_BEGIN, [shares, step_ms])
    shots, durations = [], []
    while duration := page.evaluate("moments.next().value"):
        shots.append(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
        durations.append(min(duration, PAUSE_MS))
    durations[-1] = PAUSE_MS
    width, height = shots[0].size
    samples = Image.new("RGB", (width, 3 * height))
    for row, shot in enumerate((shots[0], shots[len(shots) // 2], shots[-1])):
        samples.paste(shot, (0, row * height))
    palette = samples.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
    frames = [shot.quantize(palette=palette, dither=Image.Dither.NONE) for shot in shots]
    for frame, duration in zip(frames, durations, strict=True):
        frame.info["duration"] = duration
    return frames


def main() -> int:
    frames = []
    with streamlit_server() as address, chromium() as browser:
        for example, solver, view, shares, step_ms in RUNS:
            with watched_page(browser) as page:
                page.goto(link(address, example, solver, view))
                settle(page)
                frames += filmed(page, shares, step_ms)
    durations = [frame.info["duration"] for frame in frames]
    frames[0].save(PICTURE, save_all=True, append_images=frames[1:], duration=durations, loop=0)
    size = PICTURE.stat().st_size
    print(f"{PICTURE.name}: {len(frames)} frames, {sum(durations) / 1000:.0f} s, {size:,} bytes")
    return int(size >= MOST_BYTES)


if __name__ == "__main__":
    sys.exit(main())
