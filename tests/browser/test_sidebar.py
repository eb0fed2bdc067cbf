"""The sidebar in the real app: starting points, sliders, and undo."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.steps import field, link_to, pick, type_into, verdict
from vipcore import Problem
from vipcore.files import read_spec
from vipcore.solvers import SOLVERS
from vipview.editing import links

pytestmark = pytest.mark.browser
F = "F, a component a line"


def linked(page):
    return links.decode(dict(parse_qsl(urlsplit(page.url).query)))


def push(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settle(page)


def move_to(page, name, share):
    slider = page.get_by_role("slider", name=name, exact=True)
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=3)


def starting_point(page, name):
    return page.get_by_role("radiogroup", name="Options").get_by_role("radio", name=name)


def test_options_for_watching_follow_the_problem_and_a_misfit_offers_a_way_out(page, server):
    page.goto(server)
    settle(page)
    expect(starting_point(page, "For watching")).to_be_checked()
    type_into(page, "Smallest box", "0.05")
    type_into(page, "Constraints", "-40 <= x, y <= 40")
    fitted = SOLVERS["rjn"].for_watching(Problem.from_spec(linked(page).spec()))
    assert linked(page).solver_options == fitted | {"delta_min": 0.05}
    expect(field(page, "Largest box")).to_have_value(f"{fitted['delta_max']:g}")

    starting_point(page, "As published").click()
    settle(page)
    assert linked(page).solver_options == {}
    expect(field(page, "Largest box")).to_have_attribute("placeholder", "4")
    page.get_by_text("More options").click()
    page.get_by_role("combobox", name="Sub-solver").select_option("ea")
    settle(page)
    assert linked(page).solver_options == {"subsolver": "ea"}

    page.get_by_text("Variables, parameters, start").click()
    type_into(page, "Start", "0, 0")  # from the first start, Newton's method stalls on the next set
    type_into(page, "Constraints", "0 <= x, y <= 2\nx + y <= 1 + x'/4")
    solvers = page.get_by_role("combobox", name="Solver", exact=True)
    for name in SOLVERS:
        solvers.fill(name)
        first = page.get_by_role("option").first
        expect(first).to_contain_text(f"{SOLVERS[name].label} · {name}")
        if name in ("rjn", "hea"):
            assert ("cannot run" in first.inner_text()) == (name == "rjn")
    page.keyboard.press("Escape")
    push(page, "Use Semismooth Newton (newton)")
    expect(verdict(page)).to_contain_text("Found")
    expect(starting_point(page, "As published")).to_have_count(0)


def test_the_picture_follows_a_held_option_and_the_slide_is_one_step_of_undo(page, server):
    page.goto(server)
    settle(page)
    before, player = linked(page).solver_options, page.locator(".vip-player")
    move_to(page, "Largest box", 0.7)
    page.mouse.down()
    for share in (0.9, 0.4):
        picture = player.get_attribute("data-picture")
        move_to(page, "Largest box", share)
        expect(player).not_to_have_attribute("data-picture", picture)
    radius = field(page, "Largest box").input_value()
    expect(page.locator(".vip-entry", has_text=f"Largest box: {radius}")).to_be_visible()
    page.mouse.up()
    expect(page.locator(".vip-entry", has_text="Largest box")).to_have_count(0)
    settle(page)
    assert linked(page).solver_options["delta_max"] == float(radius)
    expect(page.locator(".vip-entry", has_text="before the change").first).to_be_visible()
    expect(page.locator(".st-key-changed")).to_contain_text(re.compile(r"\d+ → \d+ evaluations"))

    page.keyboard.press("Control+z")
    expect(field(page, "Largest box")).to_have_value(f"{before['delta_max']:g}")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    push(page, "Redo")
    expect(field(page, "Largest box")).to_have_value(radius)
    page.get_by_role("slider", name="Largest box").press("End")
    expect(field(page, "Seed")).to_be_hidden()  # this run draws no random number
    page.get_by_text("More options").click()
    push(page, "Roll a new seed")
    assert linked(page).solver_options["delta_max"] > float(radius)
    assert str(linked(page).seed) == field(page, "Seed").input_value() != "0"


def test_a_parameter_is_slid_given_a_range_and_played(page, server):
    page.goto(server + link_to("fold", solver="multistart"))
    settle(page)
    expect(verdict(page)).to_contain_text("5 solutions")
    move_to(page, "a", 0.5)
    page.mouse.down()
    move_to(page, "a", 1)
    expect(verdict(page)).to_contain_text("1 solution")
    page.mouse.up()
    expect(page.locator(".vip-solutions tr")).to_have_count(2)
    settle(page)
    assert linked(page).text["parameters"] == "a = 1"
    expect(page.locator(".st-key-changed")).to_contain_text("5 → 1 solution")

    type_into(page, "a, from", "0")
    type_into(page, "a, to", "0.8")
    assert (linked(page).text["parameters"], linked(page).pages["ranges"]) == (
        "a = 0.8",
        {"a": [0, 0.8]},
    )
    page.get_by_role("button", name="Play a", exact=True).click()
    for seen in ("5 solutions", "1 solution"):
        expect(verdict(page)).to_contain_text(seen)
    page.get_by_role("button", name="Pause a", exact=True).click()
    expect(page.locator(".vip-solutions")).to_be_visible()
    settle(page)
    value = page.get_by_role("textbox", name="a", exact=True).input_value()
    assert linked(page).text["parameters"] == f"a = {value}"


def test_an_unknown_name_becomes_a_slider_and_typed_work_outlives_examples(page, server):
    page.goto(server)
    settle(page)
    typed = "x - k + 0.001 sin(x + y) + 0.002 cos(x - y)\ny"
    type_into(page, F, typed)
    page.get_by_role("button", name="Make k a slider").click()
    expect(page.get_by_role("slider", name="k", exact=True)).to_be_visible()
    expect(verdict(page)).to_contain_text("1 solution")
    # The first component wraps, so the band behind the second begins two lines down.
    shading = field(page, F).evaluate("area => decodeURIComponent(area.style.backgroundImage)")
    assert 40 < float(re.search(r'<rect y=\\?"([\d.]+)', shading)[1]) < 60

    for example in ("Himmelblau", "Folds"):
        pick(page, "Example", example)
    expect(starting_point(page, "For watching")).to_be_checked()
    pick(page, "Example", "Yours")
    expect(field(page, F)).to_have_value(typed)
    push(page, "Undo")
    expect(field(page, F)).to_have_value(re.compile(r"x\^3"))


def test_an_edit_that_leaves_the_sidebar_alone_still_reaches_the_file_and_the_link(page, server):
    page.goto(server)
    settle(page)
    for constant in (1, 2, 3):
        type_into(page, F, f"x - 0.{constant}\ny")
    expect(page.locator(".vip-solutions")).to_contain_text("(0.3, 0)")
    assert linked(page).text["F"] == "x - 0.3\ny"
    with page.expect_download() as started:
        page.get_by_role("button", name="Save").click()
    assert read_spec(started.value.path().read_bytes()).F == ("x - 0.3", "y")
    push(page, "Undo")
    expect(field(page, F)).to_have_value("x - 0.2\ny")


def test_the_last_picture_is_marked_while_a_long_run_replaces_it(page, server, hold_runs):
    page.goto(server + link_to("waves", solver="hea", max_evaluations=300))
    settle(page)
    hold_runs()
    page.get_by_text("More options").click()
    budget = page.locator('[data-control="max_evaluations"] input[type="text"]')
    budget.fill("2000000")
    budget.blur()
    expect(page.get_by_test_id("stProgress")).to_be_visible()
    picture = page.locator(".st-key-explore-player > *").first
    expect(picture).to_have_css("opacity", "0.35")
    page.get_by_role("button", name="Stop", exact=True).last.click()
    expect(verdict(page)).to_contain_text("The run was stopped")
    expect(picture).to_have_css("opacity", "1")
