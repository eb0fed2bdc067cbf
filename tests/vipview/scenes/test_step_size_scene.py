import numpy as np
import pytest

import vipcore
from vipcore.analysis.step_size import Linearised
from vipview.scenes.step_size import step_size_scenes, step_size_sentences
from vipview.stage import render


def shown(problem, **keywords):
    found = Linearised(vipcore.solve(problem, **keywords))
    scenes = step_size_scenes(found)
    marks = {each.label: each.points[0] for scene in scenes for each in scene.drawing.shapes}
    return [render(scene) for scene in scenes], marks, " ".join(step_size_sentences(found))


def test_no_step_saves_projection_on_a_rotation(example):
    panels, marks, words = shown(example("rotation"), solver="projection", step=0.5)
    assert [(each.mode, each.beside) for each in panels] == [("eigenvalues", None), ("rates", None)]
    assert np.abs(marks["eigenvalue not inside"][:, 0]) == pytest.approx(np.array([[1, 0.5]] * 2))
    assert marks["their path as τ grows"][..., 0] == pytest.approx(1)
    assert "Predicted rate 1.12, observed 1.12" in words and "No τ from" in words


def test_a_short_step_suits_extragradient(example):
    _, marks, words = shown(example("rotation"), solver="extragradient", step=0.5)
    assert {"eigenvalue inside", "limit, 1", "best, 0.707"} <= marks.keys()
    assert marks["observed"] == pytest.approx(marks["this step"])
    assert "gains a digit in 23 steps" in words


def test_a_method_without_a_step_size_has_its_eigenvalues_alone(example):
    panels, _, words = shown(example("himmelblau"), solver="newton")
    assert len(panels) == 1 and "faster than by any fixed factor" in words


def test_a_corner_has_no_eigenvalue():
    _, marks, words = shown(vipcore.Problem("x + 1; y + 1", "x, y >= 0"), solver="projection")
    assert "in a corner of S" in words and "eigenvalue inside" not in marks
