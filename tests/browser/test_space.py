"""The three-dimensional views, in exported pages."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import press, scrub, wait_until_drawn
from vipcore import Problem
from vipcore.merits.tunneling import Modification
from vipview.player import standalone_html
from vipview.scene import Frame, Landscape, Layer, Scene
from vipview.stage import View, render

pytestmark = pytest.mark.browser
SQUARE = Problem(F=["x", "y"], constraints=["-1 <= x <= 1", "-1 <= y <= 1"])
CUBE = Problem(F=["x", "y", "z"], constraints=["0 <= x <= 1", "0 <= y <= 2", "0 <= z <= 1"])


def show(page, tmp_path, scene, mode):
    path = tmp_path / "run.html"
    path.write_text(standalone_html(render(scene, View(mode)), "", frame=0), encoding="utf-8")
    page.goto(path.as_uri())
    wait_until_drawn(page)


def of_view(page, expression, argument=None):
    script = f"({{ player: {{ panes: [{{ view }}] }} }}, argument) => {expression}"
    return page.locator(".vip-player").evaluate(script, argument)


def opacities(page, label):
    found = "view.projected.find((group) => group.label === argument)"
    return of_view(
        page, f"Object.fromEntries({found}.items.map((i) => [i.index, i.opacity]))", label
    )


def solid_pixel(page, point):
    """The red, green, blue and alpha of the painted solids where a point is drawn."""
    place = "...view.pixelOf(argument).map((at) => at * view.image.ratio)"
    pixel = f"view.solids.getContext('2d').getImageData({place}, 1, 1)"
    return of_view(page, f"[...{pixel}.data]", point)


def test_a_tunnel_swells_and_hides_what_is_behind_it(page, tmp_path):
    bowl = Landscape("θ", lambda x: 1 + (x**2).sum(axis=1))
    members = Layer("member", "points", "member", [[-0.5, -0.7], [0.12, 0.25]])
    frames = [Frame("", "", modifications=count) for count in (0, 1)]
    tunnel = Modification(np.zeros(2), eps_t=0.1, rho_t=0.12)
    show(page, tmp_path, Scene(SQUARE, "", bowl, [members], frames, [], [tunnel]), "surface")
    assert opacities(page, "member") == {"0": 1, "1": 1}
    before = of_view(page, "view.pixelOf([0, 0])")

    rising = """[0, 150, 300, 450, 600].map((ms) => {
      if (!ms) view.pane.player.seek(1);
      view.pane.draw(view.pane.relief.began + ms + 1e-6);
      return view.pixelOf([0, 0])[1];
    })"""
    tops = of_view(page, rising)
    assert tops[0] == pytest.approx(before[1], abs=0.5) and (np.diff(tops) < -3).all()
    wait_until_drawn(page)
    hidden = opacities(page, "member")
    assert hidden["0"] == 1 and hidden["1"] < 0.7

    # The pointer finds the point of the plane that is drawn under it.
    box, (x, y) = (
        page.locator(".vip-space").bounding_box(),
        of_view(page, "view.pixelOf([.6, -.4])"),
    )
    page.mouse.move(box["x"] + x, box["y"] + y)
    assert of_view(page, "view.pointed") == pytest.approx([0.6, -0.4], abs=0.03)
    expect(page.locator(".vip-tip")).to_contain_text("θ ≈")

    with page.expect_download() as download:
        of_view(page, "view.pane.player.controls.buttons.png.click()")
    saved = Image.open(io.BytesIO(download.value.path().read_bytes())).convert("RGB")
    assert saved.getcolors(5000) is None


def test_a_surface_turns_while_it_plays_and_rests_while_only_marks_move(page, tmp_path):
    steps = np.arange(400)
    walk = np.column_stack([np.cos(steps / 9), np.sin(steps / 9)]) / 2
    layer = Layer("member", "points", "member", walk, steps, steps)
    bowl = Landscape("θ", lambda x: (x**2).sum(axis=1))
    show(page, tmp_path, Scene(SQUARE, "", bowl, [layer], [Frame("", "")] * 400), "surface")
    of_view(page, "{ view.painter.paint = () => { throw new Error('The ground was repainted'); } }")
    before = of_view(page, "view.canvas.toDataURL()")
    scrub(page, 5)
    assert of_view(page, "view.canvas.toDataURL()") != before

    of_view(page, "{ delete view.painter.paint; view.pane.player.memory.speed = 0.25; }")
    eye, box = harness.camera_eye(page), page.locator(".vip-space").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 210, steps=2)
    step = harness.current_step(page)
    of_view(page, "void view.pane.player.act('play')")
    page.wait_for_function(f"document.querySelector('.vip-pane').dataset.frame > {step + 1}")
    assert harness.camera_eye(page) != pytest.approx(eye, abs=0.1)


def test_open_boxes_are_solids_that_stand_in_plotlys_axes(page, tmp_path):
    whole, small = [[0, 0, 0], [1, 2, 1]], [[0.6, 0.2, 0.6], [0.62, 0.24, 0.62]]
    boxes = Layer("open box", "boxes", "box", [whole, small], np.array([0, 1]), np.array([0, 1]))
    point = Layer("best", "points", "current", [[0.5, 1, 0.5]])
    frames = [Frame("", ""), Frame("", "", action=np.array(small))]
    show(page, tmp_path, Scene(CUBE, layers=[boxes, point], frames=frames), "space")
    faces = [solid_pixel(page, at) for at in ([1, 1, 0.5], [0.5, 0, 0.5], [0.5, 1, 1])]
    assert len(set(map(tuple, faces))) == 3 and all(face[3] > 200 for face in faces)
    assert opacities(page, "best")["0"] < 0.7

    scrub(page, 1)
    assert solid_pixel(page, [0.61, 0.22, 0.61])[3] > 200 > solid_pixel(page, [0.5, 1.5, 0.2])[3]
    assert opacities(page, "best") == {"0": 1}

    # Plotly's own matrices put a point where the canvases do.
    harness.rotate(page)
    script = """{
      const { glplot, dataScale } = view.plot._fullLayout.scene._scene;
      const { model, projection } = glplot.cameraParams;
      const camera = view.plot._fullLayout.scene._scene.getCamera();
      return [[...model], [...projection], dataScale, camera, view.size, view.pixelOf(argument)];
    }"""
    corner = np.array([1.0, 2.0, 0.0])
    model, projection, scale, camera, size, drawn = of_view(page, script, corner.tolist())
    eye, centre = (np.array([camera[key][axis] for axis in "xyz"]) for key in ("eye", "center"))
    back = (eye - centre) / np.linalg.norm(eye - centre)
    right = np.cross([0, 0, 1], back) / np.linalg.norm(np.cross([0, 0, 1], back))
    placed = ([*corner * scale, 1] @ np.reshape(model, (4, 4)))[:3] - eye
    seen = [placed @ right, placed @ np.cross(back, right), placed @ back, 1]
    x, y, _, w = seen @ np.reshape(projection, (4, 4))
    assert drawn == pytest.approx([size[0] * (1 + x / w) / 2, size[1] * (1 - y / w) / 2], abs=1)

    press(page, "follow")
    expect(page.locator(".vip-magnified")).to_contain_text("magnified")
    low, high = of_view(page, "view.plot.layout.scene.xaxis.range")
    assert 0.5 < low < 0.6 and 0.62 < high < 0.7
