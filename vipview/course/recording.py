"""Records all that a lesson can show: each slider's values, each draw, and each right answer."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from vipcore import limits
from vipview.course.prose import prose
from vipview.lessons import judging
from vipview.lessons.entries import within
from vipview.lessons.files import Lesson
from vipview.lessons.screen import (
    Screen,
    Visit,
    can_try_a_point,
    pictures_of,
    screen_of,
    settings_of,
    stager,
)
from vipview.lessons.staging import Staged, remembering
from vipview.lessons.steps import Step
from vipview.lessons.truth import draws
from vipview.player.bundle import player_data
from vipview.player.document import gzipped
from vipview.stage import Panel, render
from vipview.theme import palette

_DRAWS = 4
# Grid points along a side of a landscape. Many pictures of one step share the room of a few.
_FINE, _COARSE = 97, 57


class Recorder:
    """The data of assets/course/main.js, whose types are in course.d.ts beside it."""

    def __init__(self, lesson: Lesson, watch: Callable[[float], None]) -> None:
        self._lesson, self._watch = lesson, watch
        self._staged = stager(remembering(limits.LESSON_SECONDS))
        self._panels: dict[str, Panel] = {}
        self._payloads: dict[str, str] = {}
        self._resolution, self._share = _FINE, 0.0

    def data(self) -> dict[str, Any]:
        lesson, steps = self._lesson, []
        for index, step in enumerate(lesson.steps):
            self._share = index / len(lesson.steps)
            with within(lesson.place(index)):
                steps.append(self._step(step, lesson.key(index)))
        return {
            "title": lesson.title,
            "idea": lesson.idea,
            "steps": steps,
            "payloads": self._payloads,
            "palette": palette(),
        }

    def _step(self, step: Step, key: str) -> dict[str, Any]:
        settings, drawn = list(settings_of(step)), draws(step, _DRAWS)
        self._resolution = _FINE if len(settings) * len(drawn) == 1 else _COARSE
        visits = [[Visit(numbers, setting) for setting in settings] for numbers in drawn]
        is_checked = step.exercise and (step.exercise.ask != "setting" or step.sliders)
        return {
            "key": key,
            "title": step.title,
            "ask": step.exercise.ask if step.exercise and is_checked else "",
            "sliders": [
                {"words": each.words, "values": each.values, "own": each.values.index(each.own)}
                for each in step.sliders
            ],
            "clock": step.clock,
            "live": _only_live(step),
            "draws": [[self._state(step, visit) for visit in row] for row in visits],
        }

    def _state(self, step: Step, visit: Visit) -> dict[str, Any]:
        """The step as one student has it, with the sliders at one setting."""

        def screen(**changes: Any) -> Screen:
            self._watch(self._share)
            return screen_of(step, replace(visit, **changes), self._staged)

        asked, exercise = screen(), step.exercise
        state: dict[str, Any] = {
            "text": prose(asked.text),
            "question": prose(asked.question),
            "choices": asked.choices,
            "asked": self._outcome(step, asked),
            "shown": self._outcome(step, screen(is_shown=True)),
        }
        if exercise is None:
            return state
        if exercise.ask in ("choice", "setting"):
            attempts = range(len(exercise.choices) or 1)
            return state | {"verdicts": [self._outcome(step, screen(attempt=k)) for k in attempts]}
        pictures, state["hint"] = self._staged(pictures_of(step, visit)), prose(exercise.hint)
        if exercise.ask == "number":
            value, near = judging.target(exercise, pictures)
            return state | {"targets": [[[value], [value]]], "near": [near]}
        segments, widths = judging.targets(exercise, pictures)
        return state | {"targets": segments.tolist(), "near": widths.tolist()}

    def _outcome(self, step: Step, screen: Screen) -> dict[str, Any]:
        verdict, pictures = screen.verdict, screen.pictures
        sent = player_data([self._panel(each) for each in pictures])["panels"] if pictures else []
        for panel in sent:
            payload = panel.pop("payload")
            if panel["digest"] not in self._payloads:
                self._payloads[panel["digest"]] = gzipped(payload)
        return {
            "panels": sent,
            "frame": pictures[0].first_frame() if pictures else None,
            "places": [each.values.index(screen.setting[each.name]) for each in step.sliders],
            "right": verdict and verdict.is_right,
            "reason": verdict.reason if verdict else screen.remark,
            "hint": prose(screen.hint),
            "answer": prose(screen.answer),
        }

    def _panel(self, staged: Staged) -> Panel:
        view = replace(staged.scenario.seen(), resolution=self._resolution)
        key = ascii([replace(staged.scenario, frame=0, event=""), view])
        if key not in self._panels:
            self._panels[key] = replace(render(staged.scene(), view), beside=None)
        return self._panels[key]


def _only_live(step: Step) -> str:
    """What the step offers in the app, and cannot offer here."""
    is_point = step.exercise is not None and step.exercise.ask == "point"
    offers = {
        "move a slider between its recorded values": bool(step.sliders),
        "edit the rule": any(each.edit for each in step.pictures),
        "try a point of your own": can_try_a_point(step),
        "see the reason drawn for a wrong point": is_point,
    }
    listed = " and ".join(words for words, applies in offers.items() if applies)
    return f"Only in the app can you {listed}." if listed else ""
