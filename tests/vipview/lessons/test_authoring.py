"""A screen becomes a picture that runs as it did, and no field loses what was typed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vipcore
from vipview.lessons import sharing
from vipview.lessons.authoring import field_text, picture_of, with_field
from vipview.lessons.files import lesson_of
from vipview.lessons.staging import stage
from vipview.lessons.truth import untruths
from vipview.stage import View

TYPED = vipcore.Problem("M x + q", "x >= 0", parameters={"M": [[2, 1], [1, 2]], "q": ["-1/3", -1]})


def lesson(step):
    return lesson_of(sharing.from_file(sharing.as_file({"title": "T", "steps": [step]})))


@pytest.mark.parametrize(
    ("problem", "example", "is_named"),
    [
        (TYPED, "", False),
        (vipcore.load("braess").changed(parameters={"toll": 3}, start=[1, 1, 4]), "braess", True),
        (vipcore.load("billups"), "billups", True),
        (vipcore.load("disk").changed(F=["x", "y - 3"]), "disk", False),
    ],
)
def test_a_screen_is_taken_whole(problem, example, is_named):
    result = vipcore.solve(problem, "extragradient", max_iterations=9)
    picture = picture_of(problem, example, View("surface"), run=result.settings.as_table(), frame=3)
    assert ("example" in picture) == is_named
    staged = stage(lesson({"title": "S", "pictures": [picture]}).steps[0].pictures[0])
    assert np.array_equal([s.x for s in staged.result.steps], [s.x for s in result.steps])
    assert (staged.first_frame(), staged.scenario.seen().mode) == (3, "surface")
    assert staged.problem.spec.picture == problem.spec.picture


@pytest.mark.parametrize(
    "typed",
    [
        {"ask": "point", "within": "0.1", "numbers": "a = 0, 0.3"},
        {"ask": "number", "measure": "value", "of": "x + 1", "hint": "Add."},
        {"ask": "choice", "choices": "* Yes\nNo | Look again."},
        {"ask": "choice", "choices": "(0, 0)\n(1/2, 0)"},
        {"ask": "choice", "choices": "a = 0\na = 1"},
        {"ask": "setting", "slider a": "0, 1", "measure": "rate", "relation": "below", "goal": "1"},
    ],
)
def test_the_fields_make_a_sound_exercise_and_read_back(typed):
    run = {"solver": "projection", "step": 0.5, "tolerance": 1e-3}
    step = {"title": "S", "question": "Q", "pictures": [{"example": "rotation", "run": run}]}
    if "of" in typed:
        step["pictures"] = [{"example": "rotation"}]
    for name, text in typed.items():
        step = with_field(step, name, text)
    assert list(untruths(lesson(step))) == []
    assert {name: field_text(step, name) for name in typed} == typed


@given(
    st.sampled_from(["within", "goal", "of", "slider a", "choices", "text"]),
    st.text("ab1,*<= ", max_size=8),
)
def test_text_that_cannot_be_read_is_kept_and_saved(name, text):
    step = with_field({"title": "S", "exercise": {"ask": "choice"}}, name, text)
    letters = [sign for sign in text if sign in "ab<="]
    assert [sign for sign in field_text(step, name) if sign in "ab<="] == letters
    assert lesson(step).table["steps"] == [step]
