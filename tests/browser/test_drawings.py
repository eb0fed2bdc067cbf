"""The views that are no landscape."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import drag, press, settle, wait_until_drawn
from tests.browser.steps import field
from tests.vipview.stage_scenes import MARKUP
from tests.vipview.views.test_drawing import drawn_scene
from vipcore import solve
from vipview.scenes import scene_of

pytestmark = pytest.mark.browser


def test_a_drawing_plays_beside_its_landscape_and_rests_on_a_chosen_solution(page, offline):
    scene = drawn_scene()
    offline(scene)
    expect(page.locator(".vip-panes .vip-pane")).to_have_attribute("data-mode", "sample")
    expect(page.locator(".vip-others .vip-pane")).to_have_attribute("data-mode", "flat")
    row = page.locator(".vip-tables tr").last
    for index in range(3):
        page.locator(".vip-choice button").nth(index).click()
        wait_until_drawn(page)
        still = scene.drawing.at(len(scene.frames) + index)
        assert row.inner_text() == still.tables[0].rows.at()[1]
    expect(page.locator(".vip-label", has_text="script")).to_contain_text(MARKUP + "{}")
    expect(page.locator(".vip-label", has_text="moved")).to_be_visible()
    row.hover()
    expect(page.locator(".vip-drawing-view")).to_have_attribute("data-lit", "line")
    press(page, "first")
    assert row.inner_text() == scene.drawing.at(0).tables[0].rows.at()[1]


_OVERLAPS = """() => {
  const boxes = [...document.querySelectorAll(".vip-label:not([hidden])")].map((node) => {
    const range = document.createRange();
    range.selectNodeContents(node);
    return [node.textContent, range.getBoundingClientRect()];
  });
  const meet = (a, b) =>
    a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 3 && b.top < a.bottom - 3;
  return boxes.flatMap(([text, a], i) =>
    boxes.slice(0, i).filter(([, b]) => meet(a, b)).map(([other]) => [text, other]));
}"""


@pytest.mark.parametrize("name", ["nguyen_dupuis", "coordination"])
def test_no_label_hides_another_on_a_laptop_or_a_phone(page, offline, example, name):
    offline(scene_of(solve(example(name))))
    for width in (1366, 390):
        page.set_viewport_size({"width": width, "height": 768})
        layout = "wide" if width > 720 else "stacked"
        expect(page.locator(".vip-player")).to_have_attribute("data-layout", layout)
        wait_until_drawn(page)
        assert page.locator(".vip-label:visible").count() > 15
        assert page.evaluate(_OVERLAPS) == []


def test_a_typed_network_is_built_closed_tolled_dragged_and_kept(page, server):
    page.goto(server)
    settle(page)
    page.get_by_role("button", name="Build").click()
    page.get_by_role("radio", name="Network").click()
    links = field(page, "Links, as from, to, cost")
    links.fill(links.input_value().replace("N", "<i>$N$"))
    page.get_by_role("button", name="Write it into the editor").click()
    paths, bridge = page.locator(".vip-tables table").first, page.locator('[data-key="link5"]')
    expect(paths).to_contain_text("92")
    settle(page)
    node = page.locator(".vip-label", has_text="<i>$N$")

    bridge.click()
    expect(paths).to_contain_text("83")
    expect(bridge).to_have_text("closed")
    settle(page)
    bridge.click()
    expect(paths).to_contain_text("92")
    settle(page)
    page.get_by_role("button", name="tolls it").click()
    bridge.click()
    expect(page.get_by_role("slider", name="toll5")).to_be_visible()
    expect(paths).to_contain_text("with tolls")
    settle(page)

    def middle():
        box = node.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    x, y = middle()
    drag(page, (x, y), (x - 80, y + 40))
    settle(page)
    assert middle() == pytest.approx((x - 80, y + 40), abs=4)
    page.reload()
    settle(page)
    assert middle() == pytest.approx((x - 80, y + 40), abs=25)
    expect(paths).to_contain_text("with tolls")
