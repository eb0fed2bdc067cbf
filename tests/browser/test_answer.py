"""The Explore screen says the problem and the answer, and keeps the method until it is played."""

import pytest
from playwright.sync_api import expect

from benchmarks.screen import COUNT
from tests.browser.harness import (
    click_at,
    press,
    settle,
    shown_ranges,
    wait_until_drawn,
)
from tests.browser.steps import link_to, verdict

pytestmark = pytest.mark.browser


def test_the_first_screen_is_calm_and_ends_on_a_wall(page, server):
    page.goto(server)
    settle(page)
    seen = page.evaluate(COUNT)
    assert len(seen["words"]) < 180 and len(seen["controls"]) < 45
    expect(verdict(page)).to_contain_text("Found 1 solution, of exactly 7.")
    expect(page.locator(".vip-answer summary")).to_have_text("x = 2, y = −0.3977")
    expect(page.locator(".vip-line").first).to_be_hidden()

    right = shown_ranges(page)[0][1]
    page.locator(".vip-answer summary").click()
    wait_until_drawn(page)
    expect(page.locator(".vip-reason")).to_contain_text("1.2 × (1, 0) normal of x ≤ 2")
    expect(page.locator(".vip-point-name")).to_contain_text(["−F", "1.2 × normal"])
    assert shown_ranges(page)[0][1] > right  # there is room for the arrows

    press(page, "back")
    expect(page.locator(".vip-line").first).to_be_visible()
    expect(page.locator(".vip-reason")).to_be_hidden()
    assert shown_ranges(page)[0][1] == pytest.approx(right)

    press(page, "export")
    with page.expect_download() as download:
        page.get_by_role("button", name="Solutions (CSV)").click()
    assert download.value.path().read_text().splitlines()[1].startswith("2.0,-0.3976")


def test_a_star_opens_its_row_and_autos_sliders_wait_for_a_step(page, server):
    page.goto(f"{server}/{link_to('himmelblau')}")
    settle(page)
    slider = page.get_by_role("slider", name="Effort for the proof")
    expect(slider).to_be_hidden()
    click_at(page, 3, 2)
    expect(page.locator(".vip-answer details[open] summary")).to_contain_text("x = 3, y = 2")
    press(page, "back")
    expect(slider).to_be_visible()


def test_three_variables_have_a_cut_that_moves_and_other_views(page, server):
    page.goto(f"{server}/{link_to('cut_cube')}")
    settle(page)
    painted = "document.querySelector('.vip-player').player.panes[0].view.cut.canvas.toDataURL()"
    before = page.evaluate(painted)
    page.locator('[data-action="cut"]').fill("40")
    wait_until_drawn(page)
    assert page.evaluate(painted) != before
    for label, mode in (("Bars", "bars"), ("Slice", "flat")):
        page.get_by_text(label, exact=True).click()
        settle(page)
        expect(page.locator(".vip-pane").first).to_have_attribute("data-mode", mode)
    expect(page.locator(".vip-point-name").first).to_have_text("(0.8, 0.7, 0.5)")
