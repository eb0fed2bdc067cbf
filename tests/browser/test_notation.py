"""Vector notation, typed into the real app."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import settle, wait_until_idle
from tests.browser.steps import field, link_to, type_into, verdict

pytestmark = pytest.mark.browser


def test_a_typed_matrix_problem_is_echoed_compactly_and_written_out_on_request(page, server):
    page.goto(f"{server}/{link_to('rotation', solver='auto')}")
    settle(page)
    page.get_by_text("Variables, parameters, start").click()
    expect(field(page, "Parameters")).to_be_visible()
    type_into(page, "Parameters", "M = [2 1;\n     1 2]\nq = [-5, -6]")
    type_into(page, "Constraints", "x in R^2_+")
    type_into(page, "F, a component a line", "M x + q")
    expect(verdict(page)).to_contain_text("1 solution")
    echo = page.locator(".st-key-echo")
    expect(echo).to_contain_text("F=Mx+q")
    expect(echo).to_contain_text("x1,x2≥0")
    page.get_by_role("button", name="Written out").click()
    wait_until_idle(page)
    expect(page.locator(".st-key-echo-written")).to_contain_text("F2=x1+2x2−6")
    assert page.locator(".katex-error").count() == 0


def test_a_notice_about_the_reading_stands_by_the_verdict_until_the_text_is_plain(page, server):
    page.goto(f"{server}/{link_to('rotation', solver='auto')}")
    settle(page)
    type_into(page, "F, a component a line", "x^1 - 0.5\ny")
    notice = page.get_by_text("If 1 is a label")
    expect(notice).to_be_visible()
    type_into(page, "F, a component a line", "x - 0.5\ny")
    expect(notice).to_have_count(0)
    expect(verdict(page)).to_contain_text("1 solution")
