"""What a visitor does on any page of the app."""

from urllib.parse import urlencode

from tests.browser.harness import wait_until_idle
from vipview.editing import links
from vipview.editing.draft import Draft


def link_to(example, pages=None, **run):
    """The query that opens an example with the keywords of `solve`."""
    draft = Draft.of_example(example, run)
    draft.pages = pages or {}
    return "?" + urlencode(links.encode(draft))


def field(page, label):
    return page.get_by_role("textbox", name=label)


def type_into(page, label, text):
    field(page, label).fill(text)
    field(page, label).blur()
    wait_until_idle(page)


def pick(page, label, words):
    box = page.get_by_role("combobox", name=label)
    box.click()
    box.fill(words)
    page.get_by_role("option").first.click()
    wait_until_idle(page)


def verdict(page):
    return page.get_by_test_id("stMain").get_by_test_id("stAlert").first
