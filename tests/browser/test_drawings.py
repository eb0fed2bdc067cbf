"""The views that are no landscape."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import press, wait_until_drawn
from tests.vipview.stage_scenes import MARKUP
from tests.vipview.views.test_drawing import drawn_scene

pytestmark = pytest.mark.browser


def test_a_drawing_plays_beside_its_landscape_and_rests_on_a_chosen_solution(page, offline):
    scene = drawn_scene()
    offline(scene)
    expect(page.locator(".vip-panes .vip-pane")).to_have_attribute("data-mode", "sample")
    expect(page.locator(".vip-others .vip-pane")).to_have_attribute("data-mode", "flat")
    row = page.locator(".vip-tables tr").last
    for index in range(3):
        page.locator(".vip-choice button").nth(index).click()
        wait_until_drawn(page)
        still = scene.drawing.at(len(scene.frames) + index)
        assert row.inner_text() == still.tables[0].rows.at()[1]
    expect(page.locator(".vip-label", has_text="script")).to_contain_text(MARKUP + "{}")
    expect(page.locator(".vip-label", has_text="moved")).to_be_visible()
    row.hover()
    expect(page.locator(".vip-drawing-view")).to_have_attribute("data-lit", "line")
    press(page, "first")
    assert row.inner_text() == scene.drawing.at(0).tables[0].rows.at()[1]
