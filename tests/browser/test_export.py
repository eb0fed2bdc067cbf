"""The files of the Export menus."""

import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageSequence
from playwright.sync_api import expect
from pypdf import PdfReader

import vipcore
from tests.browser.harness import PATIENCE_MS, press, scrub, settle
from tests.browser.test_tune import visit
from vipview.scenes import scene_of

pytestmark = pytest.mark.browser


def exported(page, action, within=".vip-player"):
    menu = page.locator(f"{within} .vip-menu").first
    if not menu.locator(".vip-menu-list").is_visible():
        menu.locator('[data-action="export"]').click()
    with page.expect_download(timeout=3 * PATIENCE_MS) as download:
        menu.locator(f'[data-action="{action}"]').click()
    return download.value


def test_an_image_has_its_step_s_number_and_the_names_on_its_marks(page, offline, example):
    offline(scene_of(vipcore.solve(example("himmelblau"), "rjn")))
    scrub(page, 1)
    assert page.locator(".vip-step").inner_text().startswith("Step 1 of")
    named = exported(page, "png")
    assert named.suggested_filename == "step-1.png"
    page.add_style_tag(content=".vip-tag { visibility: hidden }")
    images = [np.asarray(Image.open(each.path())) for each in (named, exported(page, "png"))]
    assert (images[0] != images[1]).any(axis=2).sum() > 500
    press(page, "export")
    assert not page.locator('[data-action="pdf"]').is_visible()  # which needs a server


def test_a_quick_film_drops_frames_to_keep_its_speed(page, offline, example):
    result = vipcore.solve(example("rotation"), "projection", max_iterations=200)
    offline(scene_of(result))
    page.locator('[data-action="speed"]').select_option("8")
    film = Image.open(exported(page, "film").path())
    times = [frame.info["duration"] for frame in ImageSequence.Iterator(film)]
    # At 1× a run plays in 20 s. The film rests for 1 s on its first step and for 3 s on its last.
    assert sum(times) == pytest.approx(20_000 / 8 + 4_000, rel=0.03)
    assert len(times) < 70


def test_a_frame_and_a_chart_save_as_figures(page, server):
    visit(page, server, "himmelblau", {"solver": "rjn"})
    settle(page)
    scrub(page, 1)
    page.locator(".vip-entry", has_text="field").click()
    press(page, "export")
    page.locator(".vip-player .vip-figure-choices input").fill("12")
    figure = exported(page, "svg")
    assert figure.suggested_filename == "step-1.svg"
    texts = {*ElementTree.parse(figure.path()).getroot().itertext()}
    assert "x now" in texts and "field −F" not in texts
    settle(page)
    press(page, "export")
    page.get_by_label("What to save").first.select_option("curves")
    assert exported(page, "csv").path().read_text().startswith("series,step k,")
    settle(page)
    chart = exported(page, "pdf", ".vip-chart")
    (sheet,) = PdfReader(io.BytesIO(chart.path().read_bytes())).pages
    assert float(sheet.mediabox.width) == pytest.approx(12 / 2.54 * 72)
    assert "natural residual" in sheet.extract_text()
    settle(page)
    press(page, "export")
    page.locator(".vip-player .vip-figure-choices input").fill("0")
    page.locator('.vip-player [data-action="pdf"]').click()
    expect(page.get_by_text("No file was made")).to_contain_text("5 to 50")


def test_a_playing_parameter_is_filmed(page, server):
    visit(page, server, "fold", {"solver": "newton"}, path="")
    settle(page)
    page.get_by_role("button", name="Play a", exact=True).click()
    page.evaluate("document.querySelector('[data-period]').dataset.period = 1e9")  # until paused
    page.locator('.vip-player [data-action="export"]').click()
    with page.expect_download(timeout=3 * PATIENCE_MS) as download:
        page.locator('[data-action="film"]').click()
        for _ in range(4):
            shown = page.locator(".vip-player").get_attribute("data-picture")
            expect(page.locator(".vip-player")).not_to_have_attribute("data-picture", shown)
        page.get_by_role("button", name="Pause a", exact=True).click()
    assert download.value.suggested_filename == "parameter.gif"
    assert Image.open(download.value.path()).n_frames >= 2
