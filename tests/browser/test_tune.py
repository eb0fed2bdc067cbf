"""Walks through the Tune page in the real app."""

import csv
import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.browser.harness import click_at, press, scrub, settle, wait_until_idle
from vipview.editing import links
from vipview.editing.draft import Draft

pytestmark = pytest.mark.browser


def visit(page, server, example, run, path="tune", **choices):
    draft = Draft.of_example(example, run)
    draft.page("tune").update(choices)
    page.goto(f"{server}/{path}?{urlencode(links.encode(draft))}")
    wait_until_idle(page)


def push(page, name):
    page.get_by_role("button", name=name).click()
    wait_until_idle(page)


def choose(page, label, typed):
    page.get_by_role("combobox", name=label).fill(typed)
    page.get_by_role("option", name=typed).first.click()
    settle(page)


def card(page, letter):
    return page.locator(f".st-key-tune-{letter}-card")


def click_mark(page, mark):
    """Plotly hears a click on the layer over its marks, and only after a hover."""
    box = mark.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)
    page.locator(".vip-chart .hovertext").wait_for()
    page.mouse.down()
    page.mouse.up()
    wait_until_idle(page)


def test_on_p3_the_diagnosis_leads_to_a_hump_that_finds_more(page, server):
    visit(page, server, "p3", {"solver": "hea"}, path="")
    expect(page.get_by_text("A hump covered another solution")).to_be_visible()
    push(page, "Try a hump radius of 0.02")
    page.wait_for_url("**/tune?*")
    settle(page)
    expect(card(page, "A")).to_contain_text("3 of 5, proved")
    expect(card(page, "B")).to_contain_text("5 of 5, proved")
    expect(page.locator(".vip-player")).to_have_attribute("data-panels", "2")
    expect(page.locator(".st-key-tune-differences tbody")).to_have_text(
        re.compile(r"^\s*rho_h\s*0\.3\s*0\.02\s*$")
    )


def test_on_rotation_the_pinned_projection_and_extragradient_runs_part_ways(page, server):
    visit(page, server, "rotation", {"solver": "projection"})
    push(page, "Pin this run")
    choose(page, "Solver", "extragradient")
    push(page, "Pin this run")
    page.reload()
    settle(page)
    expect(card(page, "A")).to_contain_text("No solution found")
    expect(card(page, "B")).to_contain_text("1 solution")

    def residuals():
        text = page.locator(".vip-text").inner_text()
        return [float(value) for value in re.findall(r"residual (\S+?)\.(?: |$)", text)]

    press(page, "first")
    scrub(page, 1)
    assert min(residuals()) > 0.7
    scrub(page, 80)
    circling, closing = residuals()
    assert circling > 0.9
    assert closing < 0.05


def test_a_clicked_pixel_of_the_basin_map_is_run(page, server):
    visit(page, server, "himmelblau", {"solver": "newton"}, part="Basins")
    settle(page)
    expect(page.locator(".vip-entry", has_text="to (")).to_have_count(9)
    click_at(page, 3.25, 2.55)
    settle(page)
    expect(page.get_by_text("It found (3, 2)")).to_be_visible()


def test_a_clicked_point_of_a_sweep_is_replayed(page, server):
    form = {"sweep.extragradient": {"first": "step", "values": {"step": "0.7, 1.2"}}}
    run = {"solver": "extragradient", "max_iterations": 200}
    visit(page, server, "rotation", run, part="Sweep", measure="Success rate", **form)
    while page.get_by_role("button", name=re.compile("Go on|Run the sweep")).count():
        push(page, re.compile("Go on|Run the sweep"))  # on a busy machine it asks first
    settle(page)
    expect(page.get_by_text("Replay of step = 0.7")).to_be_visible()
    click_mark(page, page.locator(".vip-chart .point").nth(1))
    expect(page.get_by_text("Replay of step = 1.2")).to_be_visible()
    expect(page.get_by_text("The step is too long")).to_be_visible()
    push(page, "Adopt")
    expect(page.locator('[data-control="step"] input[type="text"]')).to_have_value("1.2")
    with page.expect_download() as download:
        page.get_by_role("button", name="Table as CSV").click()
    rows = list(csv.DictReader(download.value.path().read_text().splitlines()))
    assert [(row["step"], row["status"]) for row in rows] == [
        ("0.7", "solved"),
        ("1.2", "not_found"),
    ]


def test_a_double_click_pins_or_unpins_one_run(page, server):
    pinned = [{"run": {"solver": name}, "start": []} for name in ("newton", "jn")]
    visit(page, server, "rotation", {"solver": "extragradient"}, pins=pinned)

    def slow_double_click(button):
        button.click()
        settle(page)  # by now another button is under the pointer
        page.mouse.down(click_count=2)
        page.mouse.up(click_count=2)
        settle(page)

    slow_double_click(page.get_by_role("button", name="Pin this run"))
    expect(page.get_by_role("button", name="Unpin")).to_have_count(3)
    slow_double_click(page.get_by_role("button", name="Unpin").first)
    expect(page.get_by_role("button", name="Unpin")).to_have_count(2)


def test_the_eigenvalues_follow_the_step_s_slider(page, server):
    visit(page, server, "rotation", {"solver": "extragradient", "step": 0.5}, part="Step size")
    settle(page)
    words, legend = page.locator(".st-key-vip-aside"), page.locator(".vip-player")
    expect(words).to_contain_text("Predicted rate 0.901, observed 0.901")
    track = page.locator('[data-control="step"] input[type="range"]').bounding_box()
    page.mouse.move(track["x"] + 0.9 * track["width"], track["y"] + track["height"] / 2)
    page.mouse.down()
    expect(legend).to_contain_text("eigenvalue not inside")
    page.mouse.up()
    settle(page)
    push(page, "Use the best, 0.707")
    expect(words).to_contain_text("Predicted rate 0.866")


def test_the_diagram_offers_an_example_when_there_is_no_parameter(page, server):
    visit(page, server, "p1", {}, part="Solution diagram")
    push(page, "Open an example that has one")
    expect(page.get_by_text("5 from -0.385 to 0.385")).to_be_visible()
    page.locator('.vip-chart[data-ready="true"]').wait_for()
    click_mark(page, page.locator(".vip-chart .point").first)
    expect(page.locator(".st-key-echo")).to_contain_text("a=−1")


def test_a_map_that_is_finished_before_the_player_has_loaded_is_shown(page, server):
    held = []
    page.route("**/plotly.min.js", lambda route: held.append(route))
    visit(page, server, "himmelblau", {"solver": "rjn", "seed": 7}, part="Basins")
    page.get_by_text("Coarse", exact=True).click()
    wait_until_idle(page)
    page.unroute("**/plotly.min.js")  # which lets the waiting request go on
    assert held
    settle(page)
    expect(page.locator(".vip-player")).to_contain_text("each of 1,600 starts")
