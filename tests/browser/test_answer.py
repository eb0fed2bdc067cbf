"""The Explore screen says the problem and the answer, and keeps the method until it is played."""

from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from benchmarks.screen import COUNT
from tests.browser.harness import (
    click_at,
    press,
    scrub,
    settle,
    shown_ranges,
    wait_until_drawn,
)
from tests.browser.steps import link_to, verdict
from vipcore.builders import from_network
from vipview.app.explore.details import FILES
from vipview.editing import links
from vipview.editing.draft import Draft

pytestmark = pytest.mark.browser

# Those of the answer and the step's sentence that are not wholly in sight.
CUT_OFF = """() => ['.vip-answer details', '.vip-side > .vip-notes .vip-text'].filter((name) => {
  const node = document.querySelector(name);
  const { top, bottom } = node.getBoundingClientRect();
  for (let part = node.parentElement; part; part = part.parentElement) {
    const box = part.getBoundingClientRect();
    const clips = getComputedStyle(part).overflowY !== 'visible' && box.height;
    if (clips && (top < box.top - 1 || bottom > box.bottom + 1)) return true;
  }
  return bottom === top;
})"""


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

    saved = {}
    for key, label in FILES.items():
        press(page, "export")
        with page.expect_download() as download:
            page.get_by_role("button", name=label).click()
        saved[key] = download.value.path().read_text()
    assert saved["solutions"].splitlines()[1].startswith("2.0,-0.3976")
    assert "vip-player" in saved["animation"] and "\\begin{tabular}" in saved["table"]
    assert "solve(" in saved["script"] and len(saved["steps"].splitlines()) > 2

    press(page, "last")
    page.get_by_role("link", name="New to this? Lesson 1").click()
    expect(page.get_by_role("heading", name="Follow the arrows")).to_be_visible()


def test_the_answer_and_the_sentence_stay_whole_in_a_crowded_column(page, server):
    roads = "H, A, 2 + f\nH, B, 4 + f/2\nA, B, 1 + f/2\nA, W, 9 + f\nB, W, 1 + f"
    draft = Draft.of_spec(from_network(roads, "H, W, 8"), "rjn")
    page.goto(f"{server}/?{urlencode(links.encode(draft))}")
    settle(page)
    assert page.evaluate(CUT_OFF) == []
    scrub(page, 1)
    assert page.evaluate(CUT_OFF) == []
    expect(page.locator(".vip-side > .vip-notes [aria-current]").first).to_be_in_viewport()

    page.goto(f"{server}/{link_to('nash_star', solver='rjn', delta_max=1)}")
    settle(page)
    page.get_by_text("Bars", exact=True).click()
    settle(page)
    page.locator(".vip-answer summary").click()
    settle(page)
    expect(page.locator(".vip-reason")).to_be_visible()
    assert page.evaluate(CUT_OFF) == []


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
