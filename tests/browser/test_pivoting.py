"""The cones, the tableau and the list of solvers, in the real app."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import scrub, settle
from tests.browser.steps import link_to
from tests.browser.test_dragging import linked
from vipcore.solvers import GROUPS

pytestmark = pytest.mark.browser


def test_solutions_vanish_as_q_is_dragged_out_of_their_cones(page, server):
    page.goto(server + link_to("lcp"))
    settle(page)
    page.get_by_role("combobox", name="Solver", exact=True).click()
    expect(page.get_by_role("listbox").get_by_role("group")).to_have_count(len(GROUPS))
    page.get_by_role("group", name="Pivots and paths").get_by_role("option").first.click()
    pane = page.locator('.vip-pane[data-mode="cones"]')
    expect(pane).to_be_visible()
    settle(page)
    scrub(page, 1)
    expect(pane.locator('td[data-emphasis="2"]')).to_have_text(["z₀", "w₁ =", "1", "3"])
    expect(pane.get_by_text("misses q")).to_have_count(1)

    box = pane.locator(".vip-rectangle").bounding_box()
    pane.locator('[data-handle][data-label*="q"]').hover()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + box["height"] / 4, steps=6)
    expect(pane.get_by_text("misses q")).to_have_count(3)
    page.mouse.up()
    settle(page)
    assert linked(page).spec().parameters["q"] == (-2, 2)
    page.get_by_role("button", name="Undo").click()
    expect(pane.get_by_text("misses q")).to_have_count(1)
