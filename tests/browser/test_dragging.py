"""Each kind of handle is dragged, and the typed text, the link and the verdict must follow."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import pixel_of, settle
from tests.browser.steps import field, link_to, type_into, verdict
from vipcore import Problem, load, solve
from vipview.editing import links

pytestmark = pytest.mark.browser
_LINKED = "new URLSearchParams(location.search).get('s')"
WAVES = "-2 <= x <= 2\n-2 <= y <= 2\nx + y <= 2"


def opened(page, url):
    page.goto(url)
    settle(page)


def linked(page):
    return links.decode(dict(parse_qsl(urlsplit(page.url).query)))


def picture(page):
    return page.locator(".vip-player").get_attribute("data-picture")


def pull(page, start, end, release=True):
    """Drags between two points of the picture, and waits for a new one while still holding."""
    before, start, end = picture(page), pixel_of(page, *start), pixel_of(page, *end)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=5)
    expect(page.locator(".vip-player")).not_to_have_attribute("data-picture", before)
    if release:
        page.mouse.up()
        settle(page)


def swipe(page, start, end):
    """Drags a finger between two points of the picture."""
    touch, before = page.context.new_cdp_session(page), picture(page)
    for kind, place in (("touchStart", start), ("touchMove", end)):
        x, y = pixel_of(page, *place)
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    expect(page.locator(".vip-player")).not_to_have_attribute("data-picture", before)
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    settle(page)


def step_by_key(page, handle, key):
    """Presses a key on a handle, and waits until the link has the change."""
    before = page.evaluate(_LINKED)
    page.locator(handle).first.press(key)
    page.wait_for_function(f"before => {_LINKED} !== before", arg=before)
    settle(page)


def assert_follows(page, constraints):
    """The text, the link and the verdict all belong to waves on this set."""
    expect(field(page, "Constraints")).to_have_value(constraints)
    assert linked(page).text["constraints"] == constraints
    spec = load("waves").spec
    proof = solve(Problem(spec.F, constraints, parameters=spec.parameters), "interval")
    expect(verdict(page)).to_contain_text(f"Exactly {len(proof.solutions)} solution")


def test_the_start_by_mouse_and_keyboard_and_undone(page, server):
    opened(page, server + link_to("waves", solver="rjn"))
    ranges = harness.shown_ranges(page)
    pull(page, (-1.5, 1.5), (0.5, -1), release=False)
    assert harness.shown_ranges(page) == ranges
    page.mouse.up()
    settle(page)
    assert linked(page).text["start"] == "0.5, -1"
    run = solve(load("waves").changed(start=[0.5, -1]), "rjn")
    expect(page.locator(".st-key-vip-host")).to_contain_text(run.outcome.sentence)
    page.get_by_text("Variables, parameters, start").click()
    expect(field(page, "Start")).to_have_value("0.5, -1")

    step = harness.current_step(page)
    page.locator('[data-handle="start"]').press("Shift+ArrowUp")
    expect(field(page, "Start")).to_have_value("0.5, -0.57")
    assert step and harness.current_step(page)
    for earlier in ("0.5, -1", "-1.5, 1.5"):
        settle(page)
        page.get_by_role("button", name="Undo").click()
        expect(field(page, "Start")).to_have_value(earlier)


def test_walls_corners_and_a_drawn_wall(page, server):
    opened(page, server + link_to("waves", solver="interval"))
    assert page.locator('[data-handle="start"]').count() == 0
    pull(page, (1, 1), (0.5, 0.5))
    assert_follows(page, text := WAVES.replace("y <= 2\nx + y <= 2", "y <= 2\nx + y <= 1"))
    pull(page, (2, -1), (2, -1.5))
    assert_follows(page, text := "-2 <= x <= 2\n-2 <= y <= 2\n7*x + 6*y <= 5")
    page.get_by_role("button", name="Add wall").click()
    pull(page, (-2, -1), (-1, -2))
    assert_follows(page, text := f"{text}\nx + y >= -3")
    page.locator('[data-label="The wall y >= -2"]').press("Shift+ArrowUp")
    expect(field(page, "Constraints")).to_have_value(text := text.replace("-2 <= y", "-1.55 <= y"))
    settle(page)
    assert_follows(page, text)


def test_a_wall_stops_short_of_an_empty_set(page, server):
    opened(page, server + link_to("coordination"))
    pull(page, (1, 0.5), (-0.5, 0.5))
    expect(field(page, "Constraints")).to_have_value("0 <= p <= 0.01\n0 <= q <= 1")
    expect(verdict(page)).to_contain_text("Exactly 1 solution")


def test_a_finger_drags_the_start_a_wall_and_a_corner_on_a_phone(browser, server):
    phone = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
    with harness.watched_page(browser, **phone) as page:
        opened(page, server + link_to("waves", solver="rjn"))
        swipe(page, (-1.5, 1.5), (-0.5, -0.5))
        start = [float(x) for x in linked(page).text["start"].split(",")]
        assert start == pytest.approx([-0.5, -0.5], abs=0.03)
        swipe(page, (1, 1), (0.5, 0.5))
        assert linked(page).text["constraints"] == WAVES.replace("x + y <= 2", "x + y <= 1")
        swipe(page, (2, -1), (2, -1.5))
        assert linked(page).text["constraints"] == WAVES.replace("x + y <= 2", "7*x + 6*y <= 5")


def test_a_finger_and_the_keys_move_the_probe_and_a_hump(browser, server):
    choices = {"point": [0.2, 0.8], "merits": ["natural"], "placed": [["hump", [0.2, 0.8]]]}
    with harness.watched_page(browser, has_touch=True) as page:
        for half, handle, place in (
            ({}, "probe", lambda saved: saved["point"]),
            ({"half": "Tunneling bench"}, "centre", lambda saved: saved["placed"][0][1]),
        ):
            link = link_to("coordination", {"landscapes": choices | half})
            opened(page, f"{server}/landscapes{link}")
            swipe(page, (0.2, 0.8), (0.7, 0.2))
            assert place(linked(page).pages["landscapes"]) == pytest.approx([0.7, 0.2], abs=0.02)
            step_by_key(page, f'[data-handle="{handle}"]', "Shift+ArrowRight")
            assert place(linked(page).pages["landscapes"]) == pytest.approx([0.81, 0.2], abs=0.03)


def test_the_keys_move_a_corner_and_add_a_wall(page, server):
    opened(page, server + link_to("coordination"))
    step_by_key(page, '[data-label="The corner of p <= 1 and q <= 1"]', "Shift+ArrowDown")
    expect(field(page, "Constraints")).to_have_value("0 <= p <= 1\n0 <= q <= 0.89")
    walls = page.locator('[data-handle="wall"]').count()
    step_by_key(page, '[data-action="wall"]', "Enter")
    expect(page.locator('[data-handle="wall"]')).to_have_count(walls + 1)


def test_the_probe_slides_along_the_boundary(page, server):
    choices = {"landscapes": {"point": [0.0, 0.0], "merits": ["natural"]}}
    opened(page, f"{server}/landscapes{link_to('coordination', choices)}")
    pull(page, (0, 0), (1.03, 0.5))
    expect(verdict(page)).to_contain_text(re.compile(r"x = \(1, 0\.\d+\) is no solution"))
    pull(page, linked(page).pages["landscapes"]["point"], (1.02, 1.02))
    expect(verdict(page)).to_contain_text("x = (1, 1) is a solution")
    assert linked(page).pages["landscapes"]["point"] == [1, 1]


def test_a_hump_on_the_bench(page, server):
    choices = {"landscapes": {"half": "Tunneling bench", "placed": [["hump", [0.8, 0.2]]]}}
    opened(page, f"{server}/landscapes{link_to('coordination', choices)}")
    pull(page, (0.8, 0.2), (0.98, 0.98))
    expect(verdict(page)).to_contain_text("The hump lifts the zero at (1, 1)")
    ((kind, centre),) = linked(page).pages["landscapes"]["placed"]
    assert (kind, centre) == ("hump", pytest.approx([0.98, 0.98], abs=0.01))


def test_the_probe_in_a_lesson(page, server):
    place = {"lessons": {"lesson": "what-is-a-vi"}}
    opened(page, f"{server}/lessons{link_to('disk', place)}")
    words, handle = page.locator(".st-key-lessons-probe"), page.locator('[data-handle="probe"]')
    before, box = words.inner_text(), handle.bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    harness.drag(page, middle, (middle[0] - 60, middle[1] + 40))
    settle(page)
    assert words.inner_text() != before and handle.bounding_box()["x"] < box["x"] - 20


def test_an_outdated_picture_is_marked_and_arrays_are_not_sent_twice(page, server):
    sizes = []
    page.on("websocket", lambda ws: ws.on("framereceived", lambda data: sizes.append(len(data))))
    opened(page, server + link_to("waves", solver="rjn"))
    first = max(sizes)
    sizes.clear()
    page.evaluate("window.vipArrays.clear()")  # as if an answer had been lost
    pull(page, (-1.5, 1.5), (0, 0))
    assert max(sizes) > first / 2
    sizes.clear()
    pull(page, (0, 0), (1, -1))
    assert max(sizes) < first / 3
    type_into(page, "Constraints", "x <= ")
    expect(page.locator('[data-outdated="error"] .vip-player')).to_be_visible()
    expect(page.locator(".vip-handle")).to_have_count(0)
