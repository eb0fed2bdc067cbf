import json

import pytest

import vipcore
from vipview.player import delivery
from vipview.player.handles import Drag
from vipview.scenes import scene_of
from vipview.stage import View, render
from vipview.stage.compose import compose


def sent(problem, held=()):
    payload = render(scene_of(vipcore.solve(problem, "rjn"))).payload
    (parcel,), arrays = delivery.without_repeats([{"payload": payload, "digest": "whole"}], held)
    return payload, parcel, arrays


def test_a_new_start_sends_no_landscape_and_the_pieces_make_the_whole(example):
    _, _, first = sent(example("waves"))
    payload, parcel, second = sent(example("waves").changed(start=[0.5, -1]), first)
    between = [(first | second)[digest] for digest in parcel["digests"]]
    assert "".join(a + b for a, b in zip(parcel["pieces"], [*between, ""], strict=True)) == payload
    assert len(json.dumps([parcel, second])) < len(payload) / 4


def test_a_picture_that_the_browser_has_is_only_named(example):
    _, first, arrays = sent(example("waves"))
    _, again, none = sent(example("waves"), {"whole"})
    assert arrays and not none
    assert again == {"digest": "whole", "pieces": [], "digests": first["digests"]}


def test_a_remembered_landscape_belongs_to_its_problem_and_merit(example):
    def values(problem, merit, **options):
        scene = scene_of(vipcore.solve(problem, "rjn", merit, **options))
        return compose(scene, View(resolution=9)).terrain.values.tobytes()

    fold = example("fold")
    variants = [values(fold, "natural"), values(fold, "natural", power=2), values(fold, "d-gap")]
    variants.append(values(fold.changed(parameters={"a": 0.3}), "natural"))
    assert len(set(variants)) == 4 and values(fold.changed(start=[0, 0]), "natural") == variants[0]


def test_the_players_file_returns_if_it_is_cleared_away():
    delivery.player_file().unlink()
    assert "class Player" in json.loads(delivery.player_file().read_text())["code"]


MOVE = {"name": "start", "gesture": 1, "held": True, "grabbed": [0, 0], "point": [1, 2]}
MOVE["extent"] = [[0, 0], [1, 1]]


@pytest.mark.parametrize(
    "fault",
    [
        {"point": [None, 1]},
        {"point": [1]},
        {"point": "x"},
        {"extent": [[1], [1]]},
        {"gesture": None},
    ],
)
def test_an_unsound_move_is_ignored(fault):
    assert Drag.read(MOVE).point.tolist() == [1, 2] and Drag.read(MOVE | fault) is None
