"""Answers are judged by the mathematics, here against closed forms."""

import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vipcore import InputError
from vipview.lessons.files import lesson_of
from vipview.lessons.judging import read_typed
from vipview.lessons.screen import Visit, screen_of, stager
from vipview.lessons.staging import remembering
from vipview.lessons.truth import untruths

STAGED = stager(remembering())
# The solution is the point of the unit square nearest to (a, 0.25).
SQUARE = """
[[steps.pictures]]
problem.F = ["x - a", "y - 0.25"]
problem.constraints = ["0 <= x <= 1", "0 <= y <= 1"]
problem.define = ["cost = x + 4y"]
problem.parameters = { a = 2 }
"""
# Each step multiplies the error by 1 - 4 step.
LINE = """
[[steps.pictures]]
problem = { F = ["4x"], start = [1] }
run = { solver = "projection", step = 0.6, max_iterations = 300 }
"""


def lesson(exercise, picture=SQUARE, more=""):
    head = f'title = "T"\n[[steps]]\ntitle = "S"\nquestion = "With {{{{a}}}}?"\n{more}\n'
    return lesson_of(tomllib.loads(f"{head}[steps.exercise]\n{exercise}\n{picture}"))


def screen(exercise, picture=SQUARE, more="", **visit):
    return screen_of(lesson(exercise, picture, more).steps[0], Visit(**visit), STAGED)


@given(st.floats(0, 1), st.floats(0, 1))
def test_a_wrong_point_is_shown_a_y_that_violates_the_inequality(x, y):
    seen = screen('ask = "point"', attempt=f"({x!r}, {y!r})")
    miss = max(abs(x - 1), abs(y - 0.25))
    if abs(miss - 0.02) > 1e-9:
        assert seen.verdict.is_right == (miss < 0.02)
    if not seen.verdict.is_right:
        drawn = {layer.label: layer.data for layer in seen.pictures[0].scene().layers}
        (violator,) = drawn["y"]
        assert (violator >= -1e-9).all() and (violator <= 1 + 1e-9).all()
        assert np.dot([x - 2, y - 0.25], violator - [x, y]) < 0
        assert not seen.answer and "solution" not in drawn


def test_a_near_point_is_accepted_and_is_not_called_a_solution():
    assert screen('ask = "point"', attempt="1 1/4").verdict.reason == "(1, 0.25) is a solution."
    assert screen('ask = "point"', attempt="0.99, 0.26").verdict.reason.endswith("to (1, 0.25).")
    assert "outside S" in screen('ask = "point"', attempt="2, 0.25").verdict.reason


def test_any_point_of_a_continuum_is_right():
    picture = SQUARE.replace('"y - 0.25"', '"0"')
    for attempt, is_right in (("1, 0.37", True), ("0.99, 0.81", True), ("0.9, 0.5", False)):
        assert screen('ask = "point"', picture, attempt=attempt).verdict.is_right == is_right


@pytest.mark.parametrize(
    ("attempt", "complaint"),
    [
        ("", "Type your answer"),
        ("1", "has 2 numbers"),
        ("1/0, 2", "zero"),
        ("a, b", "not a number"),
    ],
)
def test_an_unreadable_answer_is_neither_right_nor_wrong(attempt, complaint):
    seen = screen('ask = "point"', attempt=attempt)
    assert seen.verdict is None and complaint in seen.complaint


@given(st.text(max_size=30))
def test_any_text_is_read_or_refused(text):
    try:
        assert all(isinstance(value, float) for value in read_typed(text))
    except InputError as error:
        assert error.cause


def test_each_student_gets_their_own_numbers_and_their_own_answer():
    exercise = 'ask = "number"\nof = "cost"\nhint = "Project."\nnumbers = { a = [0.2, 0.5, 3] }'
    asked = lesson(exercise).steps[0].exercise
    assert {asked.drawn(seed)["a"] for seed in range(30)} == {0.2, 0.5, 3}
    assert {asked.drawn(7, turn)["a"] for turn in range(3)} == {0.2, 0.5, 3}
    for a in (0.2, 0.5, 3):
        cost, numbers = min(a, 1) + 1, {"a": a}
        assert screen(exercise, numbers=numbers, attempt=str(cost)).verdict.is_right
        wrong = screen(exercise, numbers=numbers, attempt=str(cost + 0.1))
        assert (wrong.question, wrong.hint, wrong.answer) == (f"With {a}?", "Project.", "")
        assert wrong.verdict.reason.endswith("is too large.")
        assert screen(exercise, numbers=numbers, is_shown=True).answer == f"The answer is {cost:g}."


@pytest.mark.parametrize("step", [0.05, 0.3, 0.45, 0.51, 0.9])
def test_a_step_size_is_right_if_it_converges(step):
    seen = screen(
        'ask = "setting"', LINE, "sliders.step = [0.05, 1]", sliders={"step": step}, attempt=True
    )
    assert seen.verdict.is_right == (abs(1 - 4 * step) < 1)


def test_a_run_that_fails_quickly_reaches_no_goal_and_the_answer_shown_does():
    goal, slider = (
        'ask = "setting"\nmeasure = "steps"\nbelow = 200',
        "sliders.step = [0.1, 0.6, 99]",
    )
    assert not screen(goal, LINE, slider, sliders={"step": 99}, attempt=True).verdict.is_right
    assert screen(goal, LINE, slider, is_shown=True).answer == "The answer is step = 0.1."


@pytest.mark.parametrize(
    ("exercise", "picture"),
    [
        ('choices = [{ says = "A", at = [0, 0] }, { says = "B", at = [1, 0.25] }]', SQUARE),
        ('choices = [{ says = "A", set.step = 0.7 }, { says = "B", set.step = 0.2 }]', LINE),
        ('of = "y"\nchoices = [{ says = "A", equals = 0 }, { says = "B", equals = 0.25 }]', SQUARE),
        ('choices = [{ says = "A", why = "No." }, { says = "B", right = true }]', ""),
    ],
)
def test_a_choice_stands_for_a_point_a_setting_or_a_value(exercise, picture):
    exercise = f'ask = "choice"\n{exercise}'
    assert [screen(exercise, picture, attempt=k).verdict.is_right for k in (0, 1)] == [False, True]
    assert screen(exercise, picture, is_shown=True).answer == "The answer is “B”."


@pytest.mark.parametrize(
    ("exercise", "picture", "more", "message"),
    [
        ('ask = "pont"', SQUARE, "", "exercise: Unknown kind of answer 'pont'"),
        ('ask = "point"', "", "", "The step has no picture 1"),
        ('ask = "setting"', LINE, "", "needs a slider"),
        ('ask = "setting"\nof = "x"', LINE, "sliders.step = [0.1, 1]", "Give the goal"),
        ('ask = "setting"', LINE, "sliders.stpe = [0.1, 1]", "Did you mean 'step'?"),
        ('ask = "setting"', LINE, "sliders.step = [-1, 1]", "outside its range"),
        ('ask = "setting"', LINE, "sliders.step = [0.6, 1]", "No recorded setting reaches"),
        ('ask = "setting"', LINE.replace("0.6", "0.1"), "sliders.step = [0.1, 1]", "is reached"),
        ('ask = "number"\nmeasure = "solutions"', SQUARE, "", "and no one number"),
        ('ask = "number"\nof = "cost +"', SQUARE, "", "step 1, of"),
        ('ask = "choice"\nchoices = [{ says = "A" }, { says = "B" }]', "", "", "Mark the right"),
        (
            'ask = "choice"\nchoices = [{says="A", at=[0,0]}, {says="B", at=[0,1]}]',
            SQUARE,
            "",
            "No choice",
        ),
    ],
)
def test_an_unsound_exercise_is_told(exercise, picture, more, message):
    [told] = untruths(lesson(exercise, picture, more))
    assert message in told


def test_the_verdict_on_the_marked_point_waits_for_the_question():
    table = tomllib.loads(f'title = "T"\n[[steps]]\ntitle = "S"\n{SQUARE}point = [0, 1]')
    table["steps"][0] |= {"question": "Is it a solution?", "answer": "No."}
    step = lesson_of(table).steps[0]
    assert screen_of(step, Visit(), STAGED).remark == ""
    assert "no solution" in screen_of(step, Visit(is_shown=True), STAGED).remark
    assert "is a solution" in screen_of(step, Visit(point=(1, 0.25)), STAGED).remark
