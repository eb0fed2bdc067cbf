import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import current_step, press, scrub, settle
from tests.browser.steps import field, link_to, pick, type_into, verdict
from vipcore import load, solve

pytestmark = pytest.mark.browser
F = "F, a component a line"


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=name).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_a_newcomer_types_plays_turns_clicks_and_recovers(page, server):
    page.goto(server)
    settle(page)
    for seen in (verdict(page), page.locator(".vip-marks"), page.locator('[data-action="play"]')):
        expect(seen).to_be_in_viewport(ratio=1)
    type_into(page, F, "u^3 - 1\nv + u - 3")
    type_into(page, "Constraints", "-3 <= u, v <= 3")
    settle(page)
    expect(verdict(page)).to_contain_text("Found 1 solution, the only one.")
    expect(page.locator(".vip-answer")).to_contain_text("u = 1, v = 2")
    expect(page.locator(".vip-solutions")).to_contain_text("(1, 2)")

    sent = []
    page.on("request", lambda request: sent.append(request.url))
    last = current_step(page)
    assert min(harness.play_through(page)) < last
    expect(page.locator(".vip-player")).to_have_attribute("data-step", str(last))
    scrub(page, 1)
    expect(page.locator(".vip-text")).to_contain_text("θ is at least halved")
    assert not [url for url in sent if url.startswith("http")]

    harness.click_at(page, 2, -2)
    settle(page)
    scrub(page, 0)
    page.get_by_text("Variables, parameters, start").click()
    start = [float(x) for x in field(page, "Start").input_value().split(",")]
    assert start == pytest.approx([2, -2], abs=0.05)
    expect(page.locator(".vip-text")).to_contain_text(f"({start[0]:g}, {start[1]:g})")

    press(page, "surface")
    before = harness.camera_eye(page)
    harness.rotate(page)
    turned = harness.camera_eye(page)
    assert not np.allclose(turned, before)
    type_into(page, F, "u^3 - 1\nv + (u - 3")
    expect(verdict(page)).to_contain_text("line 2, column 5: This '(' is never closed")
    expect(field(page, F)).to_have_value("u^3 - 1\nv + (u - 3")
    type_into(page, F, "u^3 - 1\nv + (u - 2)")
    settle(page)
    expect(page.locator(".vip-solutions")).to_contain_text("(1, 1)")
    np.testing.assert_allclose(harness.camera_eye(page), turned, atol=1e-6)

    type_into(page, "Constraints", "u >= 0 and")
    type_into(page, F, "half typed (")
    page.reload()
    expect(field(page, F)).to_have_value("half typed (")
    expect(field(page, "Constraints")).to_have_value("u >= 0 and")


def test_a_link_repeats_the_screen_on_a_fresh_server_entered_by_any_page(page, server):
    page.goto(server + link_to("himmelblau", solver="ea", seed=3, population=6))
    settle(page)
    scrub(page, 2)
    narration, table = (page.locator(part).inner_text() for part in (".vip-text", ".vip-solutions"))
    page.get_by_role("button", name="Link", exact=True).click()
    expect(field(page, "The link")).to_have_value(re.compile("step=2"))
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    link = field(page, "The link").input_value()
    with harness.streamlit_server("app.py") as fresh:
        page.goto(f"{fresh}/tune?{link.partition('?')[2]}")
        harness.wait_until_idle(page)
        expect(page.get_by_test_id("stTopNavLink")).to_have_count(5)
        expect(field(page, "Constraints")).to_have_value("-5 <= x <= 5\n-5 <= y <= 5")
        page.goto(link.replace(server, fresh))
        settle(page)
        assert current_step(page) == 2
        assert page.locator(".vip-text").inner_text() == narration
        assert page.locator(".vip-solutions").inner_text() == table


def test_ea_is_watched_inside_a_step_of_rjn(page, server):
    page.goto(server + link_to("waves", solver="rjn", subsolver="ea"))
    settle(page)
    scrub(page, 2)
    press(page, "inside")
    settle(page)
    expect(page.locator(".vip-text")).to_contain_text("on rays from the centre")
    page.get_by_role("button", name="Back to the whole run").click()
    settle(page)
    assert current_step(page) == 2


def test_a_long_run_is_stopped_and_keeps_what_it_found(page, server, hold_runs):
    hold_runs()
    page.goto(server + link_to("himmelblau", solver="hea", max_evaluations=1_999_999))
    expect(page.get_by_test_id("stProgress")).to_contain_text(re.compile(r" [1-9]\d* solution"))
    page.get_by_role("button", name="Stop", exact=True).last.click()
    expect(verdict(page)).to_contain_text(re.compile(r"Found.* The run was stopped"))


def test_files_go_in_and_out_and_text_stays_text(page, server, tmp_path):
    name = "**a** <img src=x> $x$ :smile: [b](c)"
    text = f'Name = "{name}"\r\nF = ["x − 1", "y·2"]\r\n[run]\r\nsolver = "jn"\r\n'
    (tmp_path / "mine.toml").write_bytes(text.encode("utf-16"))
    page.goto(server)
    settle(page)
    page.get_by_test_id("stPopoverButton").click()
    page.locator("input[type=file]").set_input_files(tmp_path / "mine.toml")
    expect(field(page, F)).to_have_value("x − 1\ny·2")
    page.keyboard.press("Escape")
    settle(page)
    page.get_by_role("tab", name="The problem").click()
    expect(page.get_by_text(name, exact=True)).to_be_visible()
    saved = solve(load(download(page, "Save", tmp_path)))
    assert (saved.solver.name, saved.problem.name, saved.solutions[0].x.tolist()) == (
        "jn",
        name,
        [1, 0],
    )
    press(page, "export")
    animation = download(page, "Animation (HTML)", tmp_path)
    page.context.set_offline(True)
    page.goto(animation.as_uri())
    harness.wait_until_drawn(page)
    expect(page.locator("h1")).to_contain_text(name)
    scrub(page, 0)
    press(page, "play")
    expect(page.locator(".vip-title")).to_have_text("Newton step")


def test_a_builder_writes_the_formulas_and_a_misfit_is_explained(page, server):
    page.goto(server)
    settle(page)
    page.get_by_role("button", name="Build").click()
    page.get_by_text("Payoff matrices").click()
    type_into(page, "Row player's payoffs", "3\t0\n0\tx")
    page.get_by_role("button", name="Write it into the editor").click()
    expect(page.get_by_role("dialog")).to_contain_text("line 2: Entry 2: 'x' is not a number")
    type_into(page, "Row player's payoffs", "[3 0; 0 2]")
    page.get_by_role("button", name="Write it into the editor").click()
    expect(field(page, F)).to_have_value("-A q\n-B^T p")
    expect(verdict(page)).to_contain_text("3 solutions")
    pick(page, "Solver", "lbb")
    settle(page)
    expect(page.locator(".vip-text").first).to_contain_text("open rectangles")
