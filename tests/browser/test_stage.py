"""The stage: its size, Present, the loop and its symbols, the legend, Follow and the curves."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import vipcore
from tests.browser import harness
from tests.browser.harness import press, scrub, settle, shown_ranges, wait_until_drawn
from tests.browser.steps import link_to, verdict
from tests.vipview.stage_scenes import MARKUP, problem_named
from vipcore.solvers.loop import Loop
from vipview.player.bundle import player_data
from vipview.scene import Chart, Frame, Layer, Scene
from vipview.scenes import scene_of
from vipview.stage import render

pytestmark = pytest.mark.browser

LAPTOP, PROJECTOR = harness.SCREEN, {"width": 1920, "height": 1080}
# The parts of the stage whose content is larger than they are.
CUT_OFF = """() => [...document.querySelectorAll(
    '.vip-notes, .vip-legend, .vip-controls, .st-key-vip-aside')]
  .filter((node) => node.scrollHeight > node.clientHeight + 4
    || node.scrollWidth > node.clientWidth + 4)
  .map((node) => node.className)"""
POINTS = np.array([[0.8, 0.8], [0.3, 0.1], [0.101, 0.102], [0.1, 0.1]])


def halving():
    """A small run whose every mark, line and symbol is known."""
    loop = Loop(
        "It seeks a zero of $θ$.",
        {"try": "Try $x_{k+1}$.", "take": "Take it if $θ$ halves.", "stop": "Stop at $δ_{min}$."},
        {"θ": "the merit function", "x": "a point", "δ_{min}": "the least $δ$", "a": MARKUP},
    )
    texts = ["The start.", r"$max θ ≤ δ_{min}$ costs \$5.", "$a <b>2</b>$", "Done."]
    lines = [(), ("try", "take"), ("try",), ("stop",)]
    frames = [
        Frame(
            "A step", texts[k], 10 * k, lines=lines[k], action=POINTS[k - 1 : k + 1] if k else None
        )
        for k in range(4)
    ]
    layers = [
        Layer("path", "path", "path", POINTS, np.arange(4)),
        Layer("trial $x̄$", "points", "trial", [[-0.5, 0.5]], 1, 1),
        Layer("solution", "points", "solution", POINTS[-1:], 3),
    ]
    charts = [
        Chart("Merit", {"θ": [1, 0.1, 1e-3, 1e-9]}, log=True, better="lower"),
        Chart("Found", {"count": [0, 0, 0, 1]}, against="evaluations", better="higher"),
    ]
    return Scene(problem_named("rotation"), layers=layers, frames=frames, charts=charts, loop=loop)


def picture_height(page):
    return page.locator(".vip-marks").first.bounding_box()["height"]


def resize(page, size, layout="wide"):
    page.set_viewport_size(size)
    page.wait_for_function(
        "layout => { const node = document.querySelector('.vip-player');"
        " const gap = innerHeight - node.getBoundingClientRect().bottom;"
        " return node.dataset.layout === layout"
        " && (layout !== 'wide' || (gap >= 0 && gap < 20)); }",
        arg=layout,
    )
    wait_until_drawn(page)


@pytest.mark.parametrize(("path", "solver"), [("", "rjn"), ("", "lbb"), ("tune", "projection")])
def test_the_picture_fills_the_window_with_the_controls_in_view(page, server, path, solver):
    page.goto(f"{server}/{path}{link_to('waves', solver=solver)}")
    settle(page)
    outcome = page.locator(".st-key-tune-cards") if path else verdict(page)
    for size, least in ((LAPTOP, 560), (PROJECTOR, 820)):
        resize(page, size)
        heights = set()
        for action in ("first", "forward", "last"):
            press(page, action)
            heights.add(picture_height(page))
            assert not page.evaluate(CUT_OFF)
        assert len(heights) == 1 and heights.pop() >= least
        press(page, "back")  # the loop waits until someone steps through the run
        controls = page.locator(".vip-player .vip-controls")
        for seen in (outcome, controls, page.locator(".vip-lines")):
            expect(seen).to_be_in_viewport(ratio=1)


COMPARED = {
    "landscapes": ("landscapes", {}),
    "pinned": ("tune", {"tune": {"pins": [{"run": {"solver": "hea"}, "start": []}]}}),
    "sweep": ("tune", {"tune": {"part": "Sweep", "sweep.rjn": {"values": {"delta_min": "1"}}}}),
}


@pytest.mark.parametrize("name", COMPARED)
def test_a_picture_beside_others_or_beside_a_chart_is_as_large(page, server, name):
    path, choices = COMPARED[name]
    page.goto(f"{server}/{path}{link_to('waves', choices, solver='rjn')}")
    harness.wait_until_idle(page)
    if (asks := page.get_by_role("button", name="Run the sweep")).count():  # on a busy machine
        asks.click()
    settle(page)
    for size, least in ((LAPTOP, 560), (PROJECTOR, 820)):
        resize(page, size)
        assert picture_height(page) >= least and not page.evaluate(CUT_OFF)
        parts = page.locator(".vip-player .vip-controls, .vip-marks, .st-key-vip-aside .vip-chart")
        expect(parts).to_have_count(3)
        for part in parts.all():
            expect(part).to_be_in_viewport(ratio=0.99)


def test_the_enlarged_run_shows_its_loop_and_equal_sizes_show_each_sentence(page, offline):
    problem = vipcore.load("waves")
    scenes = [scene_of(vipcore.solve(problem, name)) for name in ("jn", "rjn")]
    offline(*scenes)
    lines, large = page.locator(".vip-line:visible"), page.locator(".vip-panes .vip-name b")
    for scene in scenes:
        expect(large).to_have_text(scene.title)
        expect(lines).to_have_count(len(scene.loop.lines))
        assert picture_height(page) >= 560
        press(page, "enlarge")
    press(page, "equal")
    expect(large).to_have_text([scene.title for scene in scenes])
    expect(page.locator(".vip-text:visible")).to_have_count(2)
    assert len({marks.bounding_box()["height"] for marks in page.locator(".vip-marks").all()}) == 1

    press(page, "enlarge")
    resize(page, {"width": 375, "height": 700}, "stacked")
    expect(large).to_have_count(2)


def test_present_gives_a_run_the_screen_and_escape_gives_it_back(page, server):
    page.goto(server + link_to("waves", solver="rjn"))
    settle(page)
    scrub(page, 1)

    def type_size():
        return page.locator(".vip-text").evaluate(
            "node => parseFloat(getComputedStyle(node).fontSize)"
        )

    usual = type_size(), picture_height(page)
    press(page, "present")
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    assert page.locator(".vip-player").bounding_box()["width"] > LAPTOP["width"] - 40
    assert type_size() > 1.1 * usual[0] and picture_height(page) > usual[1]
    expect(verdict(page)).to_be_in_viewport(ratio=1)
    assert not page.evaluate(CUT_OFF)
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Escape")
    expect(page.get_by_test_id("stSidebar")).to_be_visible()
    wait_until_drawn(page)
    assert (type_size(), picture_height(page), harness.current_step(page)) == (*usual, 2)


def test_three_variables_open_in_space_with_the_switch_in_view(page, server):
    page.goto(server + link_to("cut_cube", solver="rjn"))
    settle(page)
    expect(page.locator(".vip-pane")).to_have_attribute("data-mode", "space")
    switch = page.locator(".st-key-views").get_by_text("Slice", exact=True)
    expect(switch).to_be_in_viewport(ratio=1)
    switch.click()
    expect(page.locator(".vip-pane")).to_have_attribute("data-mode", "flat")


def test_an_exported_run_lights_its_lines_and_fits_every_window(page, offline):
    scene = scene_of(vipcore.solve(vipcore.load("waves"), "rjn"))
    offline(scene)
    keys = list(scene.loop.lines)
    for step, frame in enumerate(scene.frames):
        scrub(page, step)
        lit = [line.get_attribute("aria-current") for line in page.locator(".vip-line").all()]
        assert {key for key, state in zip(keys, lit, strict=True) if state} == set(frame.lines)
    assert picture_height(page) >= 560
    resize(page, PROJECTOR)
    assert picture_height(page) >= 820
    resize(page, {"width": 375, "height": 700}, "stacked")
    assert not page.evaluate(CUT_OFF)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_symbols_are_typeset_and_defined_and_never_become_markup(page, offline):
    offline(halving(), frame=1)
    text, tip = page.locator(".vip-text"), page.get_by_role("tooltip")
    expect(text).to_have_text("max θ ≤ δmin costs $5.")
    expect(text.locator("sub")).to_have_text("min")
    # The x of "max" is no symbol, and x_{k+1} is explained as x.
    expect(text.locator(".vip-symbol")).to_have_text(["θ", "δmin"])
    expect(page.locator(".vip-glossary > span")).to_contain_text(
        ["θ the merit function", "δmin the least δ"]
    )
    page.locator(".vip-line .vip-symbol").first.hover()
    expect(tip).to_have_text("x a point")
    page.mouse.move(300, 300)
    expect(tip).to_be_hidden()
    text.locator(".vip-symbol").last.focus()
    expect(tip).to_have_text("δmin the least δ")

    scrub(page, 2)
    expect(text).to_have_text("a <b>2</b>")
    text.locator(".vip-symbol").hover()
    expect(tip).to_contain_text("<img src=")
    expect(page.locator(".vip-text b, .vip-player img")).to_have_count(0)


def test_the_legend_lists_what_this_step_draws(page, offline):
    offline(halving())
    entries, always = page.locator(".vip-entry"), ["field −F", "boundary of S", "path"]
    for step, own in enumerate([[], ["trial x̄"], [], ["solution"]]):
        scrub(page, step)
        expect(entries).to_have_text(always + own)
    swatches = page.locator(".vip-swatch").evaluate_all(
        "all => all.map((each) => each.toDataURL())"
    )
    assert len(set(swatches)) == 4
    entries.last.click()
    expect(entries.last).to_have_attribute("aria-pressed", "false")
    expect(entries).to_have_count(4)


def test_follow_zooms_with_the_action_until_the_viewer_zooms(page, offline):
    offline(halving(), frame=0)
    whole, box = np.array(shown_ranges(page)), page.locator(".vip-marks").bounding_box()
    press(page, "follow")
    for step in (1, 2, 3):
        press(page, "forward")
        (low, high), action = np.transpose(shown_ranges(page)), POINTS[step - 1 : step + 1]
        assert (low < action).all() and (action < high).all()
        assert 1.5 < (high - low).max() / np.ptp(action, axis=0).max() < 3
        assert page.locator(".vip-marks").bounding_box() == pytest.approx(box, abs=1)
    expect(page.locator(".vip-magnified")).to_contain_text("×")
    expect(page.locator(".vip-entry")).to_have_text(["path", "solution"])
    press(page, "follow")
    assert shown_ranges(page) == pytest.approx(whole)

    press(page, "follow")
    harness.drag(page, harness.pixel_of(page, 0.1, 0.1), harness.pixel_of(page, 0.101, 0.101))
    expect(page.locator('[data-action="follow"]')).to_have_attribute("aria-pressed", "false")
    assert np.ravel(shown_ranges(page)) == pytest.approx([0.1, 0.101] * 2, abs=1e-4)


def test_curves_share_an_axis_and_fold_when_there_is_no_room(page, offline):
    offline(halving(), frame=2)
    expect(page.locator(".vip-scale")).to_have_text(
        ["log scale, lower is better", "higher is better"]
    )
    expect(page.locator(".vip-axis span")).to_have_text(["0", "step", "3"])
    assert len({cursor.bounding_box()["x"] for cursor in page.locator(".vip-cursor").all()}) == 1

    many = [Chart(f"Curve {i}", {"": [1, 2, 3, i]}) for i in range(12)]
    offline(replace(halving(), charts=many))
    last = page.locator(".vip-spark", has=page.locator("b", has_text="Curve 11"))
    expect(last.locator(".vip-spark-area")).to_be_hidden()
    last.get_by_role("button").click()
    expect(last.locator(".vip-spark-area")).to_be_visible()
    assert not page.evaluate(CUT_OFF)


def test_a_crowd_of_boxes_is_painted_like_a_few(page, offline):
    """Boxes beyond the picture change nothing but the way in which the layer is painted."""
    seen = [[[-0.8, -0.8], [0.2, 0.2]], [[-0.2, -0.2], [0.8, 0.8]]]
    opacities = """(canvas) => [[1, 3], [2, 2], [3, 1], [1, 1]].map(([x, y]) => canvas
      .getContext("2d").getImageData(x * canvas.width / 4, y * canvas.height / 4, 1, 1).data[3])"""
    painted = []
    for unseen in (0, 1000):
        boxes = Layer("boxes", "boxes", "undecided", seen + [[[50, 50], [51, 51]]] * unseen)
        offline(Scene(problem_named("rotation"), layers=[boxes], vector_field=np.zeros_like))
        painted.append(page.locator(".vip-marks").evaluate(opacities))
    assert painted[0][1] > painted[0][0] > painted[0][3] == 0
    assert painted[1] == pytest.approx(painted[0], abs=2)


def test_the_picture_keeps_its_size_while_something_is_dragged(page, offline):
    offline(halving())
    crowded = halving()
    crowded.layers += [Layer(f"a long label {i}", "points", "trial", POINTS) for i in range(20)]
    before = picture_height(page)
    page.locator("h1").hover()
    page.mouse.down()
    data = player_data(render(crowded), height="window", frame=None, clock="frames")
    page.locator(".vip-player").evaluate("(node, data) => node.player.update(data)", data)
    wait_until_drawn(page)
    assert picture_height(page) == before
    page.mouse.up()
    wait_until_drawn(page)
    assert picture_height(page) < before and not page.evaluate(CUT_OFF)


def test_a_solution_on_a_curve_lies_on_the_axis(page, offline):
    offline(scene_of(vipcore.solve(vipcore.load("herd"), "auto")))
    heights = page.locator(".vip-player").evaluate(
        "({ player }) => player.panes[0].view.groups.find((group) => group.role === 'solution')"
        ".items.map((item) => item.points[0][1])"
    )
    assert len(heights) > 1 and not any(heights)
