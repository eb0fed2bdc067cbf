import io
import json

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import current_step, press, scrub, settle, shown_ranges, wait_until_drawn
from tests.vipview.stage_scenes import MARKUP, problem_named, subdivision, swarm, walk
from vipcore.merits.tunneling import Modification, Tunneling
from vipview.stage import View, plane_of

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def app(browser):
    with harness.streamlit_server("tests/browser/player_app.py", "--server.baseUrlPath=a/b") as url:
        yield f"{url}/a/b/"


def received(page, containing):
    """What Python last got from the player, once that includes some text."""
    expect(page.get_by_test_id("stText")).to_contain_text(containing)
    harness.wait_until_idle(page)
    return json.loads(page.get_by_test_id("stText").inner_text())


def painted(page, canvas):
    return page.locator(canvas).first.evaluate("canvas => canvas.toDataURL()")


def rerun(page):
    page.get_by_role("button", name="Rerun").click()
    settle(page)


def test_a_run_is_played_and_answers_python(page, app):
    downloads = []
    page.on("request", lambda request: "plotly.min" in request.url and downloads.append(request))
    page.goto(app)
    settle(page)
    expect(page.locator(".vip-step")).to_have_text("Step 11 of 11")
    assert page.locator(".vip-player").bounding_box()["height"] == 480

    scrub(page, 2)
    press(page, "inside")
    assert received(page, "inside")["event"]["frame"] == 2
    harness.drag(page, harness.pixel_of(page, -1, -1), harness.pixel_of(page, 1, 1))
    zoomed = shown_ranges(page)
    assert np.ravel(zoomed) == pytest.approx([-1, 1, -1, 1], abs=0.05)
    harness.click_at(page, 0.5, -0.25)
    assert received(page, "click")["event"]["point"] == pytest.approx([0.5, -0.25], abs=0.02)

    page.keyboard.press("ArrowRight")
    page.wait_for_function("location.search.includes('step=3')")
    rerun(page)
    assert received(page, '"step": "3"')["query"]["mode"] == "flat"
    assert (current_step(page), shown_ranges(page)) == (3, zoomed)

    field = page.get_by_label("Problem", exact=True)
    field.fill("simplex")
    field.press("ArrowLeft")
    assert current_step(page) == 3
    field.press("Enter")
    expect(page.locator(".vip-player > .vip-caption")).to_contain_text("plane that holds S")
    settle(page)
    assert current_step(page) == 11
    harness.click_at(page, 0, 0)
    page.wait_for_function("!document.body.innerText.includes('-0.2')")
    assert received(page, "click")["event"]["point"] == pytest.approx([1 / 3] * 3, abs=0.02)
    assert len(downloads) == 1


def test_the_surface_keeps_its_camera_and_takes_a_click(page, app):
    page.goto(f"{app}?problem=rotation&frame=9")
    settle(page)
    press(page, "surface")
    home = harness.camera_eye(page)
    harness.rotate(page)
    turned = harness.camera_eye(page)
    assert turned != pytest.approx(home, abs=0.05)
    page.keyboard.press("Space")
    expect(page.locator(".vip-step")).to_have_text("Step 11 of 11")
    rerun(page)
    assert harness.camera_eye(page) == pytest.approx(turned, abs=1e-3)

    press(page, "home")
    assert harness.camera_eye(page) == pytest.approx(home, abs=0.02)
    page.locator(".vip-stage").hover()
    page.wait_for_function("document.querySelector('.vip-player').player.panes[0].view.pointed")
    page.locator(".vip-stage").click()
    event = received(page, "click")["event"]
    assert event["mode"] == "surface" and np.abs(event["point"]).max() <= 1


def test_the_bench_reshapes_at_once_and_reports_on_release(page, app):
    page.goto(f"{app}?scene=still&bench=1")
    settle(page)
    expect(page.locator('[data-action="play"]')).to_be_hidden()
    before = painted(page, ".vip-backdrop")
    box = page.locator('[data-bench="rho_h"]').bounding_box()
    page.mouse.move(box["x"] + 0.85 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    wait_until_drawn(page)
    assert painted(page, ".vip-backdrop") != before
    assert received(page, "event")["event"] is None
    page.mouse.up()
    bench = received(page, "rho_h")["event"]["bench"]
    assert bench["rho_h"] > 1 and bench["rho_t"] == 0.5


def test_a_chart_returns_its_cell_and_a_player_waits_on_a_closed_tab(page, app):
    page.goto(f"{app}?chart=cells")
    box = page.locator(".vip-chart[data-ready] .nsewdrag").bounding_box()
    page.mouse.click(box["x"] + 0.85 * box["width"], box["y"] + 0.2 * box["height"], delay=100)
    event = received(page, "trace")["event"]
    assert (event["index"], event["x"], event["y"]) == ([1, 2], 30, "b")
    page.get_by_role("tab", name="Player").click()
    expect(page.locator(".vip-step")).to_have_text("Step 11 of 11")


def test_an_exported_run_plays_offline_and_saves_its_frame(page, offline):
    offline(walk(problem_named("waves")))
    assert page.locator("h1").inner_text() == MARKUP
    backdrop, marks = painted(page, ".vip-backdrop"), painted(page, ".vip-marks")
    page.locator('[data-action="speed"]').select_option("8")
    assert min(harness.play_through(page)) < 11
    assert current_step(page) == 11
    assert (painted(page, ".vip-backdrop"), painted(page, ".vip-marks")) == (backdrop, marks)

    for action, step in (("first", 0), ("event", 4), ("back", 3)):
        press(page, action)
        assert current_step(page) == step
    assert page.locator(".vip-text").inner_text() == MARKUP
    marks = painted(page, ".vip-marks")
    page.get_by_role("button", name="Trust region").click()
    wait_until_drawn(page)
    assert painted(page, ".vip-marks") != marks

    press(page, "export")
    expect(page.locator('[data-action="svg"]')).to_be_hidden()  # Matplotlib draws those
    with page.expect_download() as download:
        press(page, "png")
    saved = Image.open(io.BytesIO(download.value.path().read_bytes()))
    assert saved.convert("RGB").getcolors(500) is None

    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 375, "height": 700})
    expect(page.locator(".vip-player")).to_have_attribute("data-theme", "dark")
    expect(page.locator(".vip-player")).to_have_attribute("data-layout", "stacked")
    wait_until_drawn(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_browser_draws_the_fitness_that_python_computes(page, offline):
    scene, view = swarm(problem_named("tetrahedron"), 3, 4, every=1), View(resolution=21)
    plane = plane_of(scene, view)
    scene.landscape.only_on_set = False
    scene.modifications = [
        Modification(plane.through + 0.1 * np.array([1, 0, 1, -2]), 0.2, 0.3, 2.0, 0.5),
        Modification(plane.grid(21)[215], rho_t=0.1, reason="A trap"),
        Modification(plane.through + 0.05, alpha_h=0.3, rho_h=0.4, order=2, scale=0.3),
    ]
    offline(scene, view=view)
    script = """(node, points) => {
      const { terrain, relief } = node.player.panes[0];
      return [terrain.columns, points.map((point) => terrain.fitnessAt(point, relief.to))];
    }"""
    size = page.locator(".vip-player").evaluate(script, [])[0]
    points, merits = plane.grid(size), scene.landscape.function(plane.grid(size))

    def drawn():
        return page.locator(".vip-player").evaluate(script, plane.lattice(size).tolist())[1]

    pictures = set()
    for frame in (2, 0, 1):
        scrub(page, frame)
        pictures.add(painted(page, ".vip-backdrop"))
        expected = Tunneling(scene.modifications[: frame + 1]).log_fitness(points, merits)
        assert drawn() == pytest.approx(np.exp(expected), rel=1e-5, abs=1e-9)
    assert len(pictures) == 3
    press(page, "original")
    assert drawn() == pytest.approx(merits, rel=1e-5, abs=1e-9)
    page.mouse.move(*harness.pixel_of(page, *(plane.lattice(21)[215] - [0.1, 0])))
    expect(page.locator(".vip-tip")).to_contain_text("A trap")

    half_way = """({ player: { panes: [pane] } }) => {
      pane.goTo(2, 1000);
      pane.draw(pane.glide.began + 500);
      return pane.view.groups.at(-1).items.map((item) => item.points[0]);
    }"""
    members = plane.to_plane(scene.layers[0].data).reshape(3, 4, 2)
    assert page.locator(".vip-player").evaluate(half_way) == pytest.approx(members[1:].mean(axis=0))


def test_panels_share_zoom_and_a_clock_of_evaluations(page, offline):
    problem = problem_named("waves")
    slow, quick = walk(problem, length=0.1), walk(problem, length=0.3)
    offline(slow, quick, clock="evaluations", frame=0)
    scrub(page, 6)
    frames = [int(pane.get_attribute("data-frame")) for pane in page.locator(".vip-pane").all()]
    assert [slow.frames[frames[0]].evaluations, quick.frames[frames[1]].evaluations] == [60, 60]
    harness.drag(page, harness.pixel_of(page, 0, 0, 1), harness.pixel_of(page, 1, 1, 1))
    assert shown_ranges(page, 1)[1] == pytest.approx([0, 1], abs=0.05)
    assert np.ravel(shown_ranges(page, 0)) == pytest.approx(np.ravel(shown_ranges(page, 1)))
    press(page, "home")
    assert np.transpose(shown_ranges(page, 1)) == pytest.approx(np.array(plane_of(quick).extent))


def test_the_tree_and_its_boxes_are_linked(page, offline):
    offline(subdivision(problem_named("rotation"), 7, 4))
    page.mouse.move(*harness.pixel_of(page, 0.5, 0.5))
    expect(page.locator(".vip-pane")).to_have_attribute("data-linked", "6")
    tree = page.locator(".vip-tree-area")
    tree.click(position={"x": tree.bounding_box()["width"] / 2, "y": 6})
    page.mouse.move(0, 0)
    expect(page.locator(".vip-pane")).to_have_attribute("data-linked", "0")
