import json

import numpy as np
import pytest

import vipcore
from tests.vipview.stage_scenes import MARKUP
from vipview.drawing import Axis, Drawing, Shapes, Table, Words, verbatim, written
from vipview.player.bundle import player_data
from vipview.scenes import scene_of
from vipview.stage import View, render
from vipview.views import points_of


def drawn_scene():
    """A run with a drawing of its own: a line as long as x and as wide as y."""
    scene = scene_of(vipcore.solve(vipcore.load("coordination"), "interval"))
    points = points_of(scene)
    ends = np.stack([0 * points, points], axis=1)[:, None]
    words = Words([verbatim(MARKUP + "{}") + " {}"], points[:, :1])
    shapes = [
        Shapes("arrows", "current", ends, "a line", 2 + 9 * points[:, 1:], keys=["line"]),
        Shapes("texts", "start", [[[0.5, 0.5]]], texts=words, box="paper"),
        Shapes("texts", "start", [[[0.5, 0.5], [0.5, 0.8]]], texts=Words(["moved"]), box="ring"),
    ]
    table = Table(Words(["p\tq", "{}\t{}"], points), lights=[[], ["line"]])
    axes = Axis.between(0, 1, "p"), Axis.between(0, 1, "q")
    scene.drawing = Drawing("sample", [0, 0], [1, 1], shapes, [table], axes)
    return scene


@pytest.mark.parametrize(
    ("value", "text"),
    [(92.04, "92"), (-0.5, "−0.5"), (12345.6, "12346"), (2.5e7, "2.5e7"), (np.nan, "–")],
)
def test_numbers_are_written_briefly(value, text):
    assert written(value) == text


def test_a_state_is_a_frame_or_a_solution_and_users_text_stays_text():
    scene = drawn_scene()
    mixed = next(i for i, each in enumerate(scene.solutions) if 0 < each.x[0] < 1)
    still = scene.drawing.at(len(scene.frames) + mixed)
    assert still.shapes[0].points[0, 0, 1] == pytest.approx([0.6, 0.4])
    assert still.shapes[1].texts.at() == [MARKUP + "{} 0.6"]
    assert still.tables[0].rows.at() == ["p\tq", "0.6\t0.4"]


def test_a_sheet_becomes_its_cells_with_the_farthest_first():
    grid = np.stack([*np.meshgrid([0, 1, 2], [0, 1, 2]), np.zeros((3, 3))], axis=-1)
    sheet = Shapes("sheet", "curve", grid, shades=grid[..., 1].ravel() / 2)
    (cells,) = Drawing("sample", [0, 0, 0], [2, 2, 1], [sheet]).at(0, turned=True).shapes
    assert cells.points.shape == (1, 4, 4, 2)
    assert cells.shades[0].tolist() == [0.75, 0.75, 0.25, 0.25]


def test_a_drawing_alone_has_its_landscape_beside_it():
    scene = drawn_scene()
    panel = render(scene)
    pictures = [json.loads(each["payload"]) for each in player_data(panel)["panels"]]
    assert [(each["mode"], each["is_beside"]) for each in pictures] == [
        ("sample", False),
        ("flat", True),
    ]
    assert len(player_data([panel, panel])["panels"]) == 2
    assert render(scene, View("flat")).beside is None
