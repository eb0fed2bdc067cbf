"""Runs a lesson, and tells where its words or its exercises differ from the mathematics."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from vipcore.errors import InputError
from vipview.lessons.entries import within
from vipview.lessons.files import Lesson
from vipview.lessons.judging import Stager
from vipview.lessons.screen import Visit, screen_of, stager
from vipview.lessons.staging import remembering
from vipview.lessons.steps import Step
from vipview.stage import render

_MOST_DRAWS = 30


def untruths(lesson: Lesson) -> Iterator[str]:
    """Runs and draws every picture, and tells each fault and each claim that does not hold."""
    for index, step in enumerate(lesson.steps):
        try:
            with within(lesson.place(index)):
                faults = list(dict.fromkeys(_faults(step, stager(remembering()))))
        except InputError as error:
            yield str(error)
        else:
            yield from (f"{lesson.place(index)}: {fault}" for fault in faults if fault)


def draws(step: Step, most: int) -> list[dict[str, float]]:
    """Different sets of the numbers that the step may draw; one empty set if it draws none."""
    if not step.exercise:
        return [{}]
    count = math.prod(len(values) for values in step.exercise.numbers.values())
    turns = sorted({turn * count // min(count, most) for turn in range(min(count, most))})
    return [step.exercise.drawn(0, turn) for turn in turns]


def _faults(step: Step, staged: Stager) -> Iterator[str | None]:
    for turn, numbers in enumerate(draws(step, _MOST_DRAWS)):
        visit = Visit(numbers)
        answered = screen_of(step, replace(visit, is_shown=True), staged)
        for each in answered.pictures if turn == 0 else ():
            render(each.scene(), replace(each.scenario.seen(), resolution=9))
            each.first_frame()
        yield from (check.fault(answered.pictures) for check in step.checks)
        if step.exercise and (fault := unfit(step, visit, staged)):
            drawn = ", ".join(f"{name} = {value:g}" for name, value in numbers.items())
            yield f"With {drawn}: {fault}" if drawn else fault


def unfit(step: Step, visit: Visit, staged: Stager) -> str | None:
    """An exercise must have a right answer, and must not begin with it."""

    def is_right(asked: Step, **changes: Any) -> bool:
        verdict = screen_of(asked, replace(visit, **changes), staged).verdict
        return bool(verdict and verdict.is_right)

    assert step.exercise is not None
    if step.exercise.ask == "choice":
        right = [is_right(step, attempt=place) for place in range(len(step.exercise.choices))]
        if all(right) or not any(right):
            return f"{'Every' if any(right) else 'No'} choice is right."
    elif step.exercise.ask == "setting":
        if is_right(step, attempt=True):
            return "The goal is reached before anything is changed."
        shown = screen_of(step, replace(visit, is_shown=True), staged).setting
        if not is_right(replace(step, pictures=step.answered), attempt=True, sliders=shown):
            return "No recorded setting reaches the goal."
    return None
