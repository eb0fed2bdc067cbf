import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import settle
from tests.browser.steps import link_to, pick, verdict

pytestmark = pytest.mark.browser


def test_a_method_stalls_on_billups_and_a_tunnel_removes_the_trap(page, server):
    page.goto(server)
    settle(page)
    pick(page, "Example", "Billups")
    expect(verdict(page)).to_contain_text("vanished at 0")
    page.get_by_role("link", name="Landscapes").click()
    expect(page.get_by_text("1 false minimum found at 0.")).to_be_visible()
    page.get_by_text("Tunneling bench").click()
    page.get_by_role("button", name="Tunnel out of a false minimum").click()
    expect(verdict(page)).to_contain_text("The false minimum at 0 is lifted")
    expect(verdict(page)).to_contain_text("is gone")


def test_a_click_shows_the_geometry_on_four_landscapes(page, server):
    shown = {
        "merits": ["gap", "d-gap", "normal", "kkt"],
        "layers": ["streams", "curves", "definite"],
    }
    page.goto(f"{server}/landscapes{link_to('waves', {'landscapes': shown})}")
    settle(page)
    expect(page.locator(".vip-player")).to_have_attribute("data-panels", "4")
    harness.click_at(page, 2, -0.4, panel=1)
    expect(verdict(page)).to_contain_text("is a solution")
    settle(page)
    harness.click_at(page, -1, -1)
    expect(verdict(page)).to_contain_text("is no solution")
    expect(page.get_by_test_id("stTable")).to_contain_text("penalty form")


def test_the_bench_shows_both_failures(page, server):
    page.goto(
        f"{server}/landscapes{link_to('himmelblau', {'landscapes': {'half': 'Tunneling bench'}})}"
    )
    settle(page)
    harness.click_at(page, 3.1, 2.1)
    expect(verdict(page)).to_contain_text("The zero at (3, 2) is still there")
    page.get_by_role("button", name="a wide hump").click()
    expect(verdict(page)).to_contain_text("buries the neighbour")
    expect(page.locator(".vip-player")).to_contain_text("buried solution")
    page.get_by_role("button", name="an exact tunnel").click()
    expect(verdict(page)).to_contain_text("Every other stays, even its neighbour")
    settle(page)
    harness.click_at(page, 3.1, 2.1)
    expect(verdict(page)).to_contain_text("The pole removes the zero at (3, 2)")


def test_a_typed_merit_function_is_checked_and_goes_on_to_a_solver(page, server):
    page.goto(f"{server}/landscapes{link_to('waves', {'landscapes': {'merits': ['typed']}})}")
    settle(page)
    formula, main = page.get_by_role("textbox", name="Formula for θ"), page.get_by_test_id("stMain")
    formula.fill("||F(x)")
    formula.blur()
    expect(main).to_contain_text("theta, line 1")
    formula.fill("||F(x)||^2")
    formula.blur()
    expect(main).to_contain_text("not 0, at the solution (2, -0.3977)")
    expect(page.locator(".vip-player")).to_contain_text("is positive at a solution")
    page.get_by_role("link", name="Explore").click()
    settle(page)
    pick(page, "Merit function", "typed")
    expect(formula).to_have_value("||F(x)||^2")
    expect(page.locator(".vip-player")).to_contain_text("is positive at a solution")
    pick(page, "Begin from a formula", "Squared")
    expect(page.locator(".vip-player")).not_to_contain_text("is positive at a solution")
    pick(page, "Merit function", "regularized gap")
    expect(formula).to_have_count(0)
    expect(page.locator(".vip-player")).to_contain_text("regularized gap")
