"""Picking branch and bound shows rectangles being halved, with no further click."""

from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.steps import link_to, pick, type_into, verdict
from vipcore import load
from vipcore.resources import ASSETS
from vipview.editing import links
from vipview.stage.view import dimension

pytestmark = pytest.mark.browser
_PROBLEMS = {path.stem: load(path.stem) for path in sorted((ASSETS / "examples").glob("*.toml"))}
SMALL = [n for n, p in _PROBLEMS.items() if p.set.kind != "moving" and dimension(p) <= 3]
# Notes how many frames of subdivision each picture has that starts to play. With `skip`, it then
# goes to the end, so that twenty examples do not take twenty seconds each.
_WATCH = """(skip) => {
  window.vipPlayed = {};
  const note = ({ target }) => {
    if (target.dataset.playing !== "true") return;
    const { frames, digest } = target.player.panes[0].picture;
    window.vipPlayed[digest] = frames.filter(({ title }) => title.startsWith("Split")).length;
    if (skip) target.player.act("last");
  };
  const watched = { subtree: true, attributeFilter: ["data-playing"] };
  new MutationObserver((changes) => changes.forEach(note)).observe(document.body, watched);
}"""
_PLAYED = """() => window.vipPlayed[document.querySelector(".vip-player").dataset.picture]"""


def pick_lbb_on(page, server, name):
    page.goto(server + link_to(name, solver="newton"))
    harness.wait_until_idle(page)
    page.evaluate(_WATCH, True)
    pick(page, "Solver", "lbb")


def assert_plays(page):
    assert page.wait_for_function(_PLAYED, polling=100).json_value() >= 20


@pytest.mark.parametrize("name", [n for n in SMALL if n == "waves" or n.endswith("_star")])
def test_on_picking_the_solver(page, server, name):
    pick_lbb_on(page, server, name)
    assert_plays(page)


def test_on_the_other_small_examples(page, server):
    pick_lbb_on(page, server, "waves")
    for name in SMALL:  # the solver stays picked, and is fitted to each example
        if name != "waves" and not name.endswith("_star"):  # a star defeats the list's search
            pick(page, "Example", _PROBLEMS[name].name)
            assert links.decode(dict(parse_qsl(urlsplit(page.url).query))).example == name
            assert_plays(page)


def test_on_a_typed_polygon_to_its_end(page, server):
    page.goto(server)
    harness.wait_until_idle(page)
    type_into(page, "F, a component a line", "u^2 - 1\nv - u/2")
    type_into(page, "Constraints", "u >= -2\nv >= -2\nu + v <= 3\nv - u <= 2.5")
    page.evaluate(_WATCH, False)
    pick(page, "Solver", "lbb")
    assert_plays(page)
    expect(page.locator(".vip-title").first).to_have_text("From rectangles to solutions")
    expect(verdict(page)).to_contain_text("3 solutions")
