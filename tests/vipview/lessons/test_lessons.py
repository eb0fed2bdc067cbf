import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from streamlit.testing.v1 import AppTest

from vipcore.driver import drive
from vipcore.problem import Problem
from vipcore.resources import ROOT
from vipview.app import adapter
from vipview.app.widgets import literal
from vipview.editing import links
from vipview.lessons.__main__ import main
from vipview.lessons.checks import agrees
from vipview.lessons.files import FOLDER, read_folder, read_lesson
from vipview.lessons.measures import MEASURES
from vipview.lessons.scenario import RUN_LAYERS, STILL_LAYERS
from vipview.lessons.staging import stage
from vipview.lessons.truth import untruths

LESSONS, FAULTS = read_folder(FOLDER)
SOUND = """
title = "A wall"
idea = "A wall holds a push."

[[steps]]
title = "Rest"
text = "The one solution is 0.25."
checks = [{ says = "is 0.25", measure = "solutions" }]

[[steps.pictures]]
problem = { F = ["x - 1"], constraints = ["0 <= x <= 1/4"] }
run = { solver = "projection" }
"""
STILL = SOUND.replace('run = { solver = "projection" }', 'merit = "natural"')


def written(folder, text, name="9-wall.toml"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def test_the_course_is_whole():
    assert not FAULTS
    assert len(LESSONS) >= 8
    for lesson in LESSONS.values():
        *taught, first, second = lesson.steps
        assert 4 <= len(taught) <= 6
        assert all(step.question and step.checks for step in taught)
        assert first.exercise and second.exercise


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_tells_the_truth(name):
    assert list(untruths(LESSONS[name])) == []


@pytest.mark.parametrize("name", LESSONS)
def test_every_figure_is_checked_or_is_an_input(name):
    def figures(text):
        return {float(figure) for figure in re.findall(r"(?<![\w.^{])\d+(?:\.\d+)?", text)}

    for step in LESSONS[name].steps:
        prose = " ".join([step.text, step.question, step.answer])
        checked = figures(" ".join(check.says for check in step.checks))
        assert figures(prose) <= {0, 1, 2} | checked | figures(
            repr([step.answered, step.exercise])
        ), step.title


@pytest.mark.parametrize("name", LESSONS)
def test_a_run_opens_in_explore_as_it_was_shown(name):
    for scenario in [step.pictures[-1] for step in LESSONS[name].steps][:2]:
        draft = links.decode(links.encode(scenario.draft()))
        problem = Problem.from_spec(draft.spec())
        there, here = drive(problem, draft.settings(problem)), stage(scenario).result
        assert (there.message, there.evaluations) == (here.message, here.evaluations)


def test_the_tangent_of_a_frame_leads_to_its_point():
    scene = stage(LESSONS["newton"].steps[2].pictures[0]).scene()
    drawn = {layer.label: layer.data for layer in scene.layers}
    (left, low), (right, high) = drawn["tangent"][2]
    assert left - low * (right - left) / (high - low) == pytest.approx(drawn["current point"][2, 0])


def test_a_wrong_number_is_told(tmp_path, capsys):
    assert main([written(tmp_path, SOUND)]) == 0
    assert main([written(tmp_path, SOUND.replace("0.25", "0.27"))]) == 1
    told = "9-wall.toml, step 1: The text says 'is 0.27', but 'solutions' gives 0.25."
    assert told in capsys.readouterr().out


@pytest.mark.parametrize(
    ("phrase", "value", "holds"),
    [
        ("Nine of them", 9, True),
        ("no solution", 1, False),
        ("(−1, 1/3)", [-1, 1 / 3], True),
        ("(1, 2)", [1, 2, 3], False),
        ("at 3", 2.9, False),
        ("more than 700", 785, True),
        ("fewer than seven", 7, False),
    ],
)
def test_claims_are_read_from_the_phrase(phrase, value, holds):
    assert agrees(phrase, value) is holds


@given(st.floats(-1000, 1000), st.integers(1, 5))
def test_a_decimal_is_right_to_its_last_digit(value, digits):
    assert agrees(f"at {value:.{digits}f}.", value)
    assert not agrees(f"at {value:.{digits}f}.", value + 1.1 * 10**-digits)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('title = "Rest"', "title = Rest", "line 6, column 9: This is not valid TOML"),
        ('title = "A wall"', "", "9-wall.toml: 'title' is missing"),
        ("text =", "texts =", "step 1: Unknown key 'texts'. Did you mean 'text'?"),
        ('title = "Rest"', "title = 3", "step 1: 'title' must be text"),
        ("The one", "![a](b.png) The one", "step 1: The text cannot hold an image"),
        ("checks =", 'question = "Why?"\nchecks =', "step 1: A 'question' and its 'answer'"),
        ("is 0.25.", "is 0.251.", "step 1, check 1: The step does not say 'is 0.25'"),
        ('"solutions"', '"solution"', "check 1: Unknown measure 'solution'"),
        ('"solutions"', '"x", picture = 2', "check 1: The step has no picture 2"),
        ('"is 0.25"', '"solution is"', "check 1: 'solution is' holds no number"),
        ('"projection"', '"projektion"', "step 1, picture 1"),
        ("run =", "point = [0]\nrun =", "picture 1: 'point' is for a picture without 'run'"),
        ("run =", 'layers = ["stars"]\nrun =', "picture 1: Unknown layer 'stars'"),
        ("run =", 'example = "../gallery"\nrun =', "picture 1: There is no file or example"),
        ("run =", "answered = 3\nrun =", "picture 1: It and its 'answered' must be tables"),
        ('F = ["x - 1"], ', "", "picture 1: Name an 'example'"),
    ],
)
def test_a_faulty_file_is_named_and_spares_the_others(tmp_path, old, new, message):
    written(tmp_path, SOUND, "10-sound.toml")
    written(tmp_path, SOUND.replace(old, new))
    lessons, [fault] = read_folder(tmp_path)
    assert list(lessons) == ["sound"]
    assert str(fault).startswith("9-wall.toml")
    assert message in str(fault)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SOUND.replace("x - 1", "x - "), "F, line 1"),
        (SOUND.replace('"projection"', '"projection", stpe = 1'), "no option 'stpe'"),
        (SOUND.replace('"solutions"', '"members"'), "records no 'members'"),
        (SOUND + "inside = 1", "no scene of its own"),
        (SOUND + 'event = "tea"', "Unknown event 'tea'"),
        (STILL + "point = [1, 2]", "has 1 number, not 2"),
        (STILL + "corners = [[1], [0]]", "lowest corner"),
        (STILL + 'height = "x + w"', "height"),
    ],
)
def test_a_fault_that_shows_only_in_running_names_its_step(tmp_path, text, message):
    [told] = untruths(read_lesson(written(tmp_path, text)))
    assert told.startswith("9-wall.toml, step 1")
    assert message in told


def test_lessons_are_ordered_by_their_numbers_and_follow_edits(tmp_path):
    for name in ("10-b.toml", "2-c.toml", "a.toml", "3-c.toml"):
        written(tmp_path, SOUND, name)
    lessons, [fault] = read_folder(tmp_path)
    assert list(lessons) == ["c", "b", "a"]
    assert str(fault) == "3-c.toml: 2-c.toml has the same name."
    written(tmp_path, SOUND.replace('"A wall"', '"A fence"'), "a.toml")
    assert read_folder(tmp_path)[0]["a"].title == "A fence"


def test_the_manual_has_a_true_example_and_names_everything(tmp_path):
    manual = (ROOT / "docs" / "lessons.md").read_text(encoding="utf-8")
    example = re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1]
    assert list(untruths(read_lesson(written(tmp_path, example)))) == []
    for name in [*MEASURES, *RUN_LAYERS, *STILL_LAYERS]:
        assert f"`{name}`" in manual


def test_the_page_tells_faults_and_shows_the_rest(tmp_path, monkeypatch):
    written(tmp_path, SOUND.replace("x - 1", "x - "), "1-formula.toml")
    written(tmp_path, "title = ", "2-syntax.toml")
    monkeypatch.setattr("vipview.lessons.files.FOLDER", tmp_path)
    page = AppTest.from_file(ROOT / "pages" / "lessons.py", default_timeout=60)
    monkeypatch.setattr("vipview.app.shell.page", adapter.draw)
    page.run()
    assert not page.exception
    assert "The one solution" in page.markdown[0].value
    assert literal("1-formula.toml, step 1, picture 1, F") in page.error[0].value
    assert literal("2-syntax.toml") in page.warning[0].value
