import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import settle, watched_page
from tests.browser.steps import field, link_to, verdict
from vipview.lessons.files import FOLDER, read_folder

pytestmark = pytest.mark.browser

LESSONS = read_folder(FOLDER)[0]


def button(page, name):
    return page.get_by_role("button", name=name)


def arrive(page, step):
    expect(page.get_by_role("heading", name=step.title)).to_be_visible()
    settle(page)


def reveal(page):
    button(page, "Show the answer").click()
    expect(page.locator(".st-key-lessons-answer")).to_be_visible()
    settle(page)


def overflow(page, side="Height"):
    return page.get_by_test_id("stMain").evaluate(f"main => main.scroll{side} - main.client{side}")


@pytest.mark.parametrize("name", LESSONS)
def test_every_step_can_be_presented(page, server, name):
    place = {"lesson": name, "present": True}
    page.goto(f"{server}/lessons{link_to('disk', {'lessons': place})}")
    for number, step in enumerate(LESSONS[name].steps):
        if number:
            page.keyboard.press("PageDown")
        arrive(page, step)
        player = page.locator(".vip-player.vip-large")
        expect(player).to_have_attribute("data-panels", str(len(step.pictures)))
        expect(page.locator(".st-key-lessons-answer")).to_have_count(0)
        if step.pictures[0].run and not step.pictures[0].show:
            assert (harness.current_step(page) == 0) != bool(step.pictures[0].event)
            # This leaves the focus on the scrubber, where Page Down must still turn the step.
            harness.scrub(page, int(player.get_attribute("data-steps")) - 1)
        reveal(page)
        expect(page.locator('[data-testid="stAlert"], .katex-error')).to_have_count(0)
        assert overflow(page) <= 0, step.title
    button(page, "Leave presentation").click()
    expect(page.get_by_role("combobox", name="Lesson")).to_be_visible()
    settle(page)
    assert overflow(page) <= 0


def test_a_lecturers_round_trip(page, server):
    steps = LESSONS["projection"].steps
    page.goto(f"{server}/lessons?lesson=projection")
    arrive(page, steps[0])
    assert overflow(page) <= 0
    button(page, "Present").click()
    expect(page.get_by_test_id("stHeader")).to_be_hidden()
    settle(page)
    page.keyboard.press("PageDown")
    arrive(page, steps[1])
    page.reload()
    arrive(page, steps[1])
    page.keyboard.press("Escape")
    expect(page.get_by_test_id("stHeader")).to_be_visible()
    settle(page)
    button(page, "Open in Explore").click()
    expect(verdict(page)).to_contain_text("After the 40 steps allowed")
    expect(field(page, "Constraints")).to_have_value("-1 <= x <= 1\n-1 <= y <= 1")
    page.get_by_role("link", name="Lessons").click()
    arrive(page, steps[1])


def test_a_link_with_nonsense_opens_the_start_where_a_click_tries_a_point(page, server):
    place = {"lesson": ["x"], "step": 99, "present": "yes"}
    page.goto(f"{server}/lessons{link_to('disk', {'lessons': place})}")
    arrive(page, LESSONS["what-is-a-vi"].steps[0])
    sentence = page.locator(".st-key-lessons-probe")
    expect(sentence).not_to_contain_text("solution")  # that is what the step asks
    harness.click_at(page, 0.2, -0.3)
    expect(sentence).to_contain_text("is no solution")
    harness.click_at(page, 0.6, 0.8)
    expect(sentence).to_contain_text("(0.6, 0.8) is a solution")


def test_a_phone_stacks_the_words_above_the_picture(browser, server):
    with watched_page(browser, viewport={"width": 390, "height": 800}) as page:
        page.goto(f"{server}/lessons?lesson=newton")
        arrive(page, LESSONS["newton"].steps[0])
        words = page.locator(".st-key-lessons-words").bounding_box()
        assert page.locator(".vip-player").bounding_box()["y"] >= words["y"] + words["height"]
        assert overflow(page, "Width") <= 0


def test_on_a_phone_the_menu_gives_way_to_the_page_that_was_chosen(browser, server):
    with watched_page(browser, viewport={"width": 390, "height": 800}) as page:
        page.goto(f"{server}/gallery")
        harness.wait_until_idle(page)
        page.get_by_test_id("stExpandSidebarButton").click()
        page.get_by_role("link", name="Lessons").click()
        arrive(page, LESSONS["what-is-a-vi"].steps[0])
        expect(page.get_by_role("link", name="Gallery")).not_to_be_in_viewport()


def test_words_on_blue_can_be_read_in_the_dark_theme(browser, server):
    def luminance(colour):
        shares = np.array(re.findall(r"[\d.]+", colour)[:3], dtype=float) / 255
        linear = np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722] + 0.05

    with watched_page(browser, color_scheme="dark") as page:
        page.goto(f"{server}/lessons?lesson=projection")
        arrive(page, LESSONS["projection"].steps[0])
        for shown in (
            page.get_by_role("button", name=name, exact=True) for name in ("Next", "Play")
        ):
            colours = shown.evaluate(
                "b => (s => [s.color, s.backgroundColor])(getComputedStyle(b))"
            )
            darker, lighter = sorted(map(luminance, colours))
            assert lighter / darker >= 4.5


def test_play_is_three_keys_from_f(page, server):
    page.goto(server)
    settle(page)
    field(page, "F, a component a line").focus()
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator('[data-action="play"]')).to_be_focused()
