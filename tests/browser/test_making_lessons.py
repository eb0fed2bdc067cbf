"""A lecturer makes a lesson in the app, and students answer it there and with no server."""

import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import settle, streamlit_server, wait_until_drawn, wait_until_idle
from tests.browser.steps import link_to, type_into

pytestmark = pytest.mark.browser
TITLE = "Walls <b>&</b> $x$"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def write(page, label, text):
    page.get_by_role("textbox", name=label, exact=True).fill(text)


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).first.click()
    wait_until_idle(page)


def take(page):
    button(page, "Add this screen to a lesson").click()
    expect(page.get_by_test_id("stToast").last).to_contain_text("It is step")


def downloaded(page, label, folder):
    with page.expect_download() as download:
        button(page, label).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return Path(path)


def make_three_steps(page, server):
    page.goto(server + link_to("disk", solver="projection", step=0.2))
    settle(page)
    type_into(page, "F, a component a line", "x - 2\ny - 0.25")
    type_into(page, "Constraints", "0 <= x <= 1\n0 <= y <= 1")
    settle(page)
    harness.scrub(page, 2)
    take(page)
    page.get_by_role("link", name="Landscapes").click()
    settle(page)
    take(page)
    page.get_by_role("link", name="Lessons").click()
    settle(page)
    choose(page, "The question asks for", "A point")
    write(page, "The lesson's title", TITLE)
    write(page, "The title of step 2", "Your turn")
    write(page, "Question", "Where does it rest?")
    button(page, "Add a step of text").click()
    write(page, "The title of step 3", "Welcome")
    write(page, "Text", r"We need $\frac{1}{4}$ <img src=x> today.")
    button(page, "Move earlier").click()
    button(page, "Move earlier").click()
    page.reload()  # before the answer has come
    expect(page.get_by_role("textbox", name="The title of step 1")).to_have_value("Welcome")
    expect(page.get_by_role("heading", name="Welcome")).to_be_visible()
    button(page, "Next").click()
    settle(page)
    choose(page, "Add a slider", "(step)")
    write(page, "The class may slide step between", "0.1, 0.2, 0.5")


def test_a_lesson_is_made_saved_opened_elsewhere_exported_and_answered_offline(
    browser, page, server, tmp_path
):
    make_three_steps(page, server)
    file = downloaded(page, "Save", tmp_path)
    saved = tomllib.loads(file.read_text(encoding="utf-8"))
    first, second, third = saved["steps"]
    assert (saved["title"], first["title"], "pictures" in first) == (TITLE, "Welcome", False)
    assert second["sliders"] == {"step": [0.1, 0.2, 0.5]}
    assert (second["pictures"][0]["frame"], second["pictures"][0]["run"]["step"]) == (2, 0.2)
    assert third["exercise"] == {"ask": "point"} and third["pictures"][0]["merit"]
    button(page, "Link").click()
    expect(page.get_by_label("The link")).to_be_visible()
    query = page.get_by_label("The link").input_value().removeprefix(server)

    with streamlit_server() as elsewhere, harness.watched_page(browser) as other:
        other.goto(elsewhere + page.url.removeprefix(server))
        expect(other.get_by_test_id("stAlert")).to_contain_text("does not hold the whole lesson")
        other.get_by_role("button", name="More").click()
        other.get_by_label("Open a lesson file").set_input_files(file)
        expect(other.get_by_role("heading", name="Welcome")).to_be_visible()
        other.get_by_role("button", name="More").click()
        exported = downloaded(other, "Export as a page", tmp_path)
        with harness.watched_page(browser) as student:
            student.goto(elsewhere + query)
            answer_in_the_app(student)
    assert exported.stat().st_size < 8e6
    answer_offline(page, exported)


def answer_in_the_app(page):
    page.get_by_role("radio", name="3").click()
    settle(page)
    harness.click_at(page, 0.5, 0.5)
    expect(page.locator(".st-key-lessons-wrong")).to_contain_text("y = (1, 0) in S gives")
    write(page, "Your answer", "1, 1/4")
    button(page, "Check").click()
    expect(page.locator(".st-key-lessons-right")).to_contain_text("(1, 0.25) is a solution")
    expect(page.get_by_role("radio", name="3 ✓")).to_be_visible()
    wait_until_idle(page)
    page.reload()
    expect(page.get_by_role("radio", name="3 ✓")).to_be_visible()


def answer_offline(page, exported):
    page.context.set_offline(True)
    page.goto(exported.as_uri())
    expect(page.locator("h1")).to_have_text(TITLE)
    expect(page.locator(".course-text")).to_contain_text("<img src=x>")
    expect(page.locator(".course-text math mfrac")).to_be_visible()
    page.keyboard.press("PageDown")
    wait_until_drawn(page)
    assert harness.current_step(page) == 2
    picture = page.locator(".vip-player").get_attribute("data-picture")
    page.locator(".course-slider input").fill("2")
    expect(page.locator(".course-slider output")).to_have_text("0.5")
    expect(page.locator(".vip-player")).not_to_have_attribute("data-picture", picture)
    expect(page.locator(".course-step")).to_contain_text("Only in the app")
    page.keyboard.press("PageDown")
    expect(page.locator(".course-question")).to_have_text("Where does it rest?")
    wait_until_drawn(page)
    harness.click_at(page, 0.5, 0.5)
    expect(page.locator(".course-verdict")).to_contain_text("Not yet")
    write(page, "Your answer", "(1, 1/4)")
    button(page, "Check").click()
    expect(page.locator(".course-verdict")).to_contain_text("Right")
    page.reload()
    expect(button(page, "3 ✓")).to_be_visible()


def test_an_unknown_lesson_says_so(page, server):
    page.goto(f"{server}/lessons?lesson=trafic")
    expect(page.get_by_test_id("stAlert")).to_contain_text("no lesson 'trafic' on this server")
    expect(page.get_by_test_id("stAlert")).to_contain_text("Did you mean 'traffic'?")
    expect(page.locator(".vip-player")).to_have_count(0)


def test_a_toll_is_slid_until_the_bridge_is_empty(page, server):
    page.goto(f"{server}/lessons{link_to('disk', {'lessons': {'lesson': 'traffic', 'step': 5}})}")
    button(page, "Check").click()
    expect(page.locator(".st-key-lessons-wrong")).to_contain_text("The flow on the bridge is 2")
    page.locator('[data-control="toll"] input[type="text"]').fill("14")
    button(page, "Check").click()
    expect(page.locator(".st-key-lessons-right")).to_be_visible()
