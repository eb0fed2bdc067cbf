"""Undo and redo, and a slider's edit of the typed parameters."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vipview.editing.draft import Draft, with_parameter
from vipview.editing.history import History


@given(st.lists(st.sampled_from(["undo", "redo", "x", "y", "z"]), max_size=25))
def test_the_history_is_a_list_with_a_cursor(actions):
    history, draft, texts, place = History(), Draft(), [""], 0
    history.note(draft)
    for action in actions:
        if action == "undo":
            draft, place = history.undo(draft), max(place - 1, 0)
        elif action == "redo":
            draft, place = history.redo(draft), min(place + 1, len(texts) - 1)
        elif action != texts[place]:
            draft.text["F"], texts, place = action, [*texts[: place + 1], action], place + 1
        history.note(draft)
        assert draft.text["F"] == texts[place]
        assert (history.can_undo, history.can_redo) == (place > 0, place < len(texts) - 1)


def test_looking_at_a_page_differently_is_no_edit_and_is_not_undone():
    history, draft = History(), Draft.of_example("fold")
    history.note(draft)
    draft.seed = 3
    history.note(draft)
    draft.page("view")["kind"] = "flat"
    draft = history.undo(draft)
    assert (draft.seed, draft.pages, history.can_undo) == (0, {"view": {"kind": "flat"}}, False)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "a = 0.3"),
        ("ba = 1\naa = 2", "ba = 1\naa = 2\na = 0.3"),
        ("b=1, a=-2e3; c = 4  # a = 5", "b=1, a=0.3; c = 4  # a = 5"),
        (
            "# so, a = 1\nM = [2 1; 1 2]\n a = 2 # cost",
            "# so, a = 1\nM = [2 1; 1 2]\n a = 0.3 # cost",
        ),
    ],
)
def test_a_slider_rewrites_its_own_number_alone(text, expected):
    assert with_parameter(text, "a", 0.1 + 0.2) == expected
