import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import settle, wait_until_idle
from tests.browser.steps import link_to
from vipcore.experiments.tables import thesis_tables
from vipcore.solvers import SOLVERS
from vipview.gallery.cards import read_groups

pytestmark = pytest.mark.browser

GROUPS = read_groups()[0]


@pytest.mark.parametrize("group", GROUPS)
def test_every_card_opens_its_problem(page, server, group):
    page.goto(f"{server}/gallery")
    for card in GROUPS[group]:
        if card.is_thesis:
            page.get_by_role("tab", name="tables").click()
        page.get_by_role("button", name=f"Open {card.title}", exact=True).click()
        expect(page.locator(".st-key-verdict")).to_contain_text(re.compile("solution|link flows"))
        settle(page)
        sidebar = page.get_by_test_id("stSidebar")
        assert chosen(sidebar, "Example") == card.title
        assert SOLVERS[card.draft().solver].label in chosen(sidebar, "Solver")
        expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
        page.get_by_role("link", name="Gallery").click()


def chosen(sidebar, label):
    return sidebar.get_by_role("combobox", name=label).first.input_value()


def open_table(page, server, **choices):
    page.goto(f"{server}/gallery{link_to('disk', {'gallery': choices})}")
    wait_until_idle(page)
    assert page.locator(".vip-card img").evaluate_all("all => all.every(i => i.naturalWidth)")
    page.get_by_role("tab", name="tables").click()
    expect(page.locator(".vip-thesis")).to_contain_text("not run")
    page.get_by_role("button", name="Rerun this table").click()


def test_a_table_is_rerun(page, server):
    open_table(page, server, table="4.2")
    rows = page.locator(".vip-thesis .ours", has_text="of 1")
    expect(rows).to_have_count(len(thesis_tables()["4.2"].rows))
    wait_until_idle(page)


def test_a_long_table_fills_in_and_can_be_stopped(page, server, hold_runs):
    hold_runs(after=5)
    open_table(page, server, table="3.2", runs=5)
    expect(page.locator(".vip-thesis").last).to_contain_text("of 5")
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.locator(".vip-thesis").last).to_contain_text("stopped")
    wait_until_idle(page)
    for words in ("of 5", "Missing.", "Not comparable."):
        expect(page.locator(".vip-thesis")).to_contain_text(words)
