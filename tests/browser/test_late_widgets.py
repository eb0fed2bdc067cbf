"""A widget that the browser draws only after the page has run again keeps its value."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.browser.harness import settle, wait_until_idle
from tests.browser.steps import field, link_to, type_into

pytestmark = pytest.mark.browser


@contextmanager
def delayed(page, component):
    """Holds back the script of one kind of Streamlit's widgets, as a slow network does."""
    waiting = []
    page.route(f"**/static/js/{component}.*.js", lambda route: waiting.append(route))
    yield
    assert waiting, f"Streamlit no longer loads {component} by itself."
    for route in waiting:
        route.continue_()


def open_details(page):
    page.get_by_text("Variables, parameters, start").click()


def test_the_choice_of_a_table_survives_late_buttons(page, server):
    with delayed(page, "ButtonGroup"):
        page.goto(f"{server}/gallery{link_to('disk', {'gallery': {'table': '4.2'}})}")
        page.get_by_role("tab", name="tables").click()
        page.get_by_role("button", name="Rerun this table").click()
        expect(page.locator(".vip-thesis").last).to_contain_text("of 1")
    wait_until_idle(page)
    expect(page.get_by_role("radio", name="4.2")).to_be_checked()


def test_a_popover_opens_with_the_values_of_the_link(page, server):
    slice_of = {"view": {"kind": "flat", "through": "1, 0, 2, 0"}}
    page.goto(f"{server}/{link_to('kojshin', slice_of, solver='rjn')}")
    settle(page)
    open_details(page)
    type_into(page, "Start", "1, 1, 1, 1")
    page.get_by_role("button", name="Which slice").click()
    expect(field(page, "Slice through")).to_have_value("1, 0, 2, 0")
