"""What a tab keeps over a reload, Back, Esc and a restart, and what another tab does not get."""

import random
import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import settle, streamlit_server, wait_until_idle
from tests.browser.relay import port_of, relay_to
from tests.browser.steps import field, link_to, pick, type_into

pytestmark = pytest.mark.browser
F = "F, a component a line"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_a_reload_keeps_typing_undo_yours_and_build_and_another_tab_has_none(page, server):
    page.goto(server + link_to("fold", solver="newton"))
    settle(page)
    type_into(page, F, "x - 0.1\ny")
    pick(page, "Example", "disk")
    disk = field(page, F).input_value()
    button(page, "Build").click()
    page.get_by_role("radio", name="M and q").click()
    page.get_by_role("checkbox", name="x ≥ 0").uncheck()
    page.get_by_role("textbox", name="q", exact=True).fill("-7 1")
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)
    wait_until_idle(page)
    field(page, F).fill("still being (typed")
    page.reload()
    expect(field(page, F)).to_have_value("still being (typed")

    other = page.context.new_page()
    other.goto(server + link_to("fold", solver="newton"))
    type_into(other, F, "x - 0.9\ny")
    other.get_by_role("combobox", name="Example").click()
    expect(other.get_by_role("option").first).not_to_contain_text("Yours")
    other.close()

    button(page, "Undo").click()
    expect(field(page, F)).to_have_value(disk)
    pick(page, "Example", "Yours")
    expect(field(page, F)).to_have_value("x - 0.1\ny")
    button(page, "Build").click()
    expect(page.get_by_role("textbox", name="q", exact=True)).to_have_value("-7 1")
    expect(page.get_by_role("checkbox", name="x ≥ 0")).not_to_be_checked()


def test_back_returns_from_a_card_and_from_a_link(page, server):
    page.goto(server + link_to("disk", solver="newton"))
    settle(page)
    type_into(page, F, "x - 0.1\ny")
    page.get_by_role("link", name="Gallery").click()
    page.get_by_role("button", name="Open Folds").click()
    expect(page.get_by_role("slider", name="a", exact=True)).to_be_visible()
    wait_until_idle(page)
    page.go_back()
    expect(page.get_by_role("button", name="Open Folds")).to_be_attached()
    page.get_by_role("link", name="Explore").click()
    expect(field(page, F)).to_have_value("x - 0.1\ny")
    wait_until_idle(page)
    page.goto(server + link_to("fold", solver="newton"))
    expect(page.get_by_role("slider", name="a", exact=True)).to_be_visible()
    wait_until_idle(page)
    page.go_back()
    expect(field(page, F)).to_have_value("x - 0.1\ny")


def test_a_problem_too_large_for_a_link_outlives_a_restart_and_a_reload(page, server):
    large = f"x - 0.1  # {random.Random(0).randbytes(8000).hex()}\ny"
    with relay_to(server, longest_delay=0) as relay, streamlit_server() as restarted:
        page.goto(relay.url + link_to("disk", solver="newton"))
        settle(page)
        type_into(page, F, large)
        button(page, "Link").click()
        expect(page.get_by_role("dialog")).to_contain_text("too large for a link")
        page.keyboard.press("Escape")
        relay.port = port_of(restarted)
        relay.drop()
        type_into(page, "Constraints", "0 <= x, y <= 3")
        page.reload()
        settle(page)
        expect(field(page, F)).to_have_value(large)
        expect(field(page, "Constraints")).to_have_value("0 <= x, y <= 3")
        other = page.context.new_page()
        other.goto(page.url)
        expect(other.get_by_test_id("stToast")).to_contain_text("too large for a link")


def test_back_leads_to_the_earlier_problem_after_a_restart(page, server):
    with relay_to(server, longest_delay=0) as relay, streamlit_server() as restarted:
        page.goto(relay.url + link_to("fold", solver="newton"))
        settle(page)
        type_into(page, F, "x - 0.1\ny")
        pick(page, "Example", "disk")
        entries = page.evaluate("history.length")
        relay.port = port_of(restarted)
        relay.drop()
        type_into(page, "Constraints", "0 <= x, y <= 3")
        assert page.evaluate("history.length") == entries
        page.go_back()
        expect(field(page, F)).to_have_value("x - 0.1\ny")


@pytest.mark.parametrize(
    ("role", "name", "late"), [("combobox", "Example", "Folds"), ("textbox", F, "x\\^3")]
)
def test_typing_replaces_selected_text_that_a_late_answer_has_changed(
    page, server, role, name, late
):
    page.goto(server + link_to("fold", solver="newton"))
    settle(page)
    type_into(page, F, "x - 0.1\ny")
    box = page.get_by_role(role, name=name)
    box.press("Control+a")
    button(page, "Undo").dispatch_event("click")
    expect(box).to_have_value(re.compile(late))
    page.keyboard.type("disk")
    expect(box).to_have_value("disk")


def test_a_lessons_rule_outlives_a_reload(page, server):
    label, rule = "Edit the rule", "z = P(x - t F(x))\nx = P(x - t F(z))"
    place = {"lessons": {"lesson": "your-own-method", "step": 1}}
    page.goto(f"{server}/lessons{link_to('rotation', place)}")
    field(page, label).fill(rule)
    page.reload()
    settle(page)
    expect(field(page, label)).to_have_value(rule)
    expect(page.locator(".vip-line", has_text="F(z)")).to_have_count(1)


def test_the_route_is_found_under_a_base_path(page):
    with streamlit_server("app.py", "--server.baseUrlPath=class/vip") as url:
        page.goto(f"{url}/class/vip/{link_to('disk', solver='newton')}")
        page.wait_for_function("window.vipStream?.route?.socket?.readyState === WebSocket.OPEN")
        assert page.evaluate("vipStream.route.socket.url").endswith("/class/vip/vip-edits")
        settle(page)  # the player, too, is fetched from under that path
