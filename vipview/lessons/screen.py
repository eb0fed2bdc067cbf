"""What a student sees of a step after what they have done. The app and an export both use it."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from vipcore.errors import InputError
from vipcore.wording import number
from vipview.lessons import judging
from vipview.lessons.entries import within
from vipview.lessons.exercises import Exercise
from vipview.lessons.judging import Stager, Verdict
from vipview.lessons.measures import as_text
from vipview.lessons.scenario import Scenario
from vipview.lessons.sliders import Setting, with_setting
from vipview.lessons.staging import Staged, stage
from vipview.lessons.steps import Step

_BLANK = re.compile(r"\{\{(\w+)\}\}")


@dataclass(frozen=True)
class Visit:
    """What a student has done on one step."""

    numbers: Setting = field(default_factory=dict)  # drawn for this student
    sliders: Setting = field(default_factory=dict)
    rule: str | None = None  # in place of the text that the class may edit
    point: tuple[float, ...] = ()  # clicked or dragged, in place of the lesson's own
    # The answer that was handed in: the text of a point or a number, the place of a choice, or
    # True for the setting as it stands.
    attempt: str | int | None = None
    is_shown: bool = False  # whether the student asked to see the answer


@dataclass(frozen=True)
class Screen:
    """A step's pictures and words, with the student's numbers filled in."""

    pictures: list[Staged]
    text: str
    question: str
    answer: str  # empty until it is earned or asked for
    choices: tuple[str, ...]
    setting: Setting  # where the sliders stand
    verdict: Verdict | None = None
    hint: str = ""
    complaint: str = ""  # why the attempt could not be read
    remark: str = ""  # on a point that the student has tried


def stager(one: Callable[[Scenario], Staged] = stage) -> Stager:
    """Stages a step's pictures, and names the one that is at fault."""

    def staged(pictures: Sequence[Scenario]) -> list[Staged]:
        found = []
        for place, scenario in enumerate(pictures, 1):
            with within(f"picture {place}"):
                found.append(one(scenario))
        return found

    return staged


def settings_of(step: Step) -> Iterator[dict[str, float]]:
    """Every combination of the sliders' recorded values."""
    names = [slider.name for slider in step.sliders]
    for values in product(*(slider.values for slider in step.sliders)):
        yield dict(zip(names, values, strict=True))


def pictures_of(step: Step, visit: Visit, is_answered: bool = False) -> tuple[Scenario, ...]:
    """The step's pictures with the student's numbers, sliders and rule."""
    pictures = []
    for scenario in step.answered if is_answered else step.pictures:
        if scenario.edit and visit.rule is not None:
            scenario = replace(scenario, run={**(scenario.run or {}), scenario.edit: visit.rule})
        pictures.append(with_setting(scenario, {**visit.numbers, **visit.sliders}))
    return tuple(pictures)


def screen_of(step: Step, visit: Visit, staged: Stager) -> Screen:
    """Judges the visit's attempt, if it has one, and works out the pictures that go with it."""
    if step.fault:
        raise InputError(step.fault.cause, step.fault.section.partition(", ")[2])
    exercise, verdict, complaint = step.exercise, None, ""
    visit = _as_shown(step, visit, staged) if visit.is_shown else visit
    if exercise and visit.attempt is not None and not visit.is_shown:
        staged(pictures_of(step, visit))  # so that a faulty picture is not blamed on the student
        try:
            verdict = _judged(exercise, pictures_of(step, visit), visit.attempt, staged)
        except InputError as error:
            if error.section == "exercise":
                raise
            complaint = error.cause
    is_answered = visit.is_shown or bool(verdict and verdict.is_right)
    pictures = (verdict and verdict.pictures) or pictures_of(step, visit, is_answered)
    if step.question and not is_answered:
        pictures = tuple(replace(each, tells_ahead=False) for each in pictures)
    is_tried = can_try_a_point(step) and bool(visit.point)
    shown = staged([replace(pictures[0], point=visit.point)] if is_tried else pictures)
    blanks = {name: number(value, 6) for name, value in visit.numbers.items()}
    answer = step.answer or "The answer is {{answer}}." * visit.is_shown
    if exercise and is_answered:
        blanks["answer"] = _signed(_right_answer(step, visit, staged))
    # The verdict on the lesson's own point would answer the question that stands beside it.
    may_remark = can_try_a_point(step) and (is_tried or is_answered or not step.question)
    hints = [verdict.why, exercise.hint] if exercise and verdict and not is_answered else []
    return Screen(
        shown,
        _filled(step.text, blanks),
        _filled(step.question, blanks),
        _filled(answer, blanks) if is_answered else "",
        tuple(_filled(choice.says, blanks) for choice in exercise.choices) if exercise else (),
        {slider.name: slider.own for slider in step.sliders} | dict(visit.sliders),
        verdict and replace(verdict, reason=_signed(verdict.reason)),
        _filled(" ".join(hints).strip(), blanks),
        complaint,
        _signed(shown[0].probe.sentence) if may_remark and shown[0].probe else "",
    )


def can_try_a_point(step: Step) -> bool:
    """Whether a click moves the picture's own point."""
    return len(step.pictures) == 1 and bool(step.pictures[0].point) and not step.exercise


def _judged(
    exercise: Exercise, pictures: Sequence[Scenario], attempt: Any, staged: Stager
) -> Verdict:
    if exercise.ask == "setting":
        ended = tuple(replace(each, frame=-1, event="") for each in pictures)
        return replace(judging.judge_setting(exercise, staged(pictures)), pictures=ended)
    if exercise.ask == "choice":
        if attempt not in range(len(exercise.choices)):
            raise InputError("Pick one of the choices.")
        return judging.judge_choice(exercise, pictures, exercise.choices[attempt], staged)
    judge = judging.judge_point if exercise.ask == "point" else judging.judge_number
    return judge(exercise, staged(pictures), judging.read_typed(str(attempt)))


def _as_shown(step: Step, visit: Visit, staged: Stager) -> Visit:
    """The lesson's own rule, and for a setting the recorded one nearest its own that is right."""
    visit, exercise = replace(visit, rule=None), step.exercise
    if not exercise or exercise.ask != "setting":
        return visit

    def distance(setting: Setting) -> int:
        places = [(each.values.index(setting[each.name]), each) for each in step.sliders]
        return sum(abs(place - each.values.index(each.own)) for place, each in places)

    for setting in sorted(settings_of(step), key=distance):
        moved = replace(visit, sliders=setting)
        if judging.judge_setting(exercise, staged(pictures_of(step, moved, True))).is_right:
            return moved
    return visit


def _right_answer(step: Step, visit: Visit, staged: Stager) -> str:
    exercise, pictures = step.exercise, pictures_of(step, visit)
    assert exercise is not None
    if exercise.ask == "point":
        return as_text(judging.targets(exercise, staged(pictures))[0][0, 0], 4)
    if exercise.ask == "number":
        return as_text(judging.target(exercise, staged(pictures))[0], 4)
    if exercise.ask == "setting":
        moved = [f"{name} = {number(value, 4)}" for name, value in visit.sliders.items()]
        return " and ".join(moved) or "in the picture"
    right = [
        c for c in exercise.choices if judging.judge_choice(exercise, pictures, c, staged).is_right
    ]
    return " or ".join(f"“{choice.says.rstrip('.')}”" for choice in right)


def _filled(text: str, blanks: Mapping[str, str]) -> str:
    """Also keeps the numbers of a point on one line."""
    text = _BLANK.sub(lambda found: blanks.get(found[1], found[0]), text)
    return re.sub(r"(?<=\d,) (?=[−\d][\d./, −]{0,200}\))", "\u00a0", text)


def _signed(text: str) -> str:
    """With minus signs, since a line may break after a hyphen."""
    return re.sub(r"(?<!\w)-", "−", text)
