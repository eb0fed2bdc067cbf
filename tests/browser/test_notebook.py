"""The example notebook, run on an installed wheel, and its players and films, offline."""

import io
import itertools
import os
import subprocess
import sys

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from PIL import Image, ImageSequence
from playwright.sync_api import expect

from tests.browser.harness import PATIENCE_MS, ROOT

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def outputs(browser, tmp_path_factory):
    """What the notebook's cells display, as tables from media type to content."""
    folder = tmp_path_factory.mktemp("notebook")
    site = folder / "site"
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile"]
    wheel = next(folder.glob("*.whl"))
    subprocess.run([*install, "--target", site, wheel], check=True, capture_output=True)

    notebook = nbformat.read(ROOT / "docs" / "notebook.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("print(vipcore.__file__, vipview.__file__)"))
    environment = {**os.environ, "PYTHONPATH": str(site), "IPYTHONDIR": str(folder / "ipython")}
    NotebookClient(notebook, timeout=300, startup_timeout=300).execute(cwd=folder, env=environment)
    shown = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output for output in shown if output.get("name") == "stderr"]
    assert shown.pop().text.count(str(site)) == 2
    return [output.get("data") or {"text/plain": output.text} for output in shown]


def open_player(page, tmp_path, outputs, index):
    players = [
        out["text/html"] for out in outputs if out.get("text/html", "").startswith("<iframe")
    ]
    path = tmp_path / "notebook.html"
    path.write_text(
        f'<meta charset="utf-8"><div style="width: 900px">{players[index]}</div>', "utf-8"
    )
    page.context.set_offline(True)
    page.goto(path.as_uri())
    player = page.frame_locator("iframe").locator(".vip-player")
    expect(player).to_have_attribute("data-ready", "true")
    return player


def test_the_notebook_shows_formulas_tables_and_a_link(outputs):
    assert sum("F_{2} =" in output.get("text/latex", "") for output in outputs) == 2
    tables = [out["text/html"] for out in outputs if "<table>" in out.get("text/html", "")[:999]]
    assert [table.count("<td>proved") + table.count("<td>verified") for table in tables] == [1, 3]
    assert outputs[-1]["text/plain"].startswith("http://localhost:8501/?v=1&s=")


def test_two_runs_play_on_one_clock(page, tmp_path, outputs):
    player = open_player(page, tmp_path, outputs, 1)
    expect(player.locator(".vip-head b").last).to_have_text("Your iterates")
    marks = player.locator(".vip-marks").last
    player.locator('[data-action="first"]').click()
    expect(player).to_have_attribute("data-ready", "true")
    before = marks.evaluate("canvas => canvas.toDataURL()")
    player.locator('[data-action="speed"]').select_option("8")
    player.locator('[data-action="play"]').click()
    expect(player.locator(".vip-pane").last).to_have_attribute("data-frame", "40")
    assert marks.evaluate("canvas => canvas.toDataURL()") != before


@pytest.mark.parametrize("view", ["flat", "surface"])
def test_a_film_decodes_and_shows_what_the_screen_does(page, tmp_path, outputs, view):
    player = open_player(page, tmp_path, outputs, 0)
    player.locator(f'[data-action="{view}"]').click()
    player.locator('[data-action="speed"]').select_option("4")
    player.locator('[data-action="export"]').click()
    with page.expect_download(timeout=3 * PATIENCE_MS) as download:
        player.locator('[data-action="film"]').click()
    film = Image.open(download.value.path())
    frames = [np.asarray(frame.convert("RGB"), dtype=int) for frame in ImageSequence.Iterator(film)]
    steps = int(player.get_attribute("data-steps"))
    assert len(frames) > steps > 3

    # The picture is on the left and the sentences are on the right. Both change with each step.
    for half in (np.s_[:, : film.width // 2], np.s_[:, -film.width // 4 :]):
        changes = [(a[half] != b[half]).any() for a, b in itertools.pairwise(frames)]
        assert sum(changes) >= steps - 1

    expect(player).to_have_attribute("data-ready", "true")
    page.keyboard.press("Escape")
    page.mouse.move(0, 0)
    corner = player.bounding_box()
    clip = {"x": corner["x"] - 8, "y": corner["y"] - 8, "width": film.width, "height": film.height}
    screen = Image.open(io.BytesIO(page.screenshot(clip=clip))).convert("RGB")
    last = Image.fromarray(frames[-1].astype(np.uint8))
    # Letters fall on slightly different pixels, so the two are compared in squares of 8.
    difference = np.abs(np.asarray(screen.reduce(8), int) - np.asarray(last.reduce(8), int))
    assert difference.mean() < 2 and (difference > 50).mean() < 0.002


def test_a_film_can_be_cancelled(page, tmp_path, outputs):
    player = open_player(page, tmp_path, outputs, 0)
    downloads = []
    page.on("download", lambda download: downloads.append(download))
    player.evaluate("""async (node) => {
      const button = node.querySelector('[data-action="film"]');
      const { film } = node.player.controls;
      const saved = film.save();
      button.click();
      await saved;
    }""")
    player.locator('[data-action="first"]').click()
    expect(player).to_have_attribute("data-step", "0")
    assert not downloads
