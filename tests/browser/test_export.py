"""The files of the Export menus."""

import numpy as np
import pytest
from PIL import Image, ImageSequence

import vipcore
from tests.browser.harness import PATIENCE_MS, press, scrub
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
