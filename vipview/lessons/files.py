"""Lesson files: one TOML file a lesson, in the order of their names."""

import os
import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from vipcore import limits
from vipcore.errors import InputError
from vipcore.files import read_toml
from vipcore.resources import ASSETS
from vipview.lessons.entries import checked, within
from vipview.lessons.steps import Step, read_step
from vipview.stage.panel import digest

FOLDER = ASSETS / "lessons"


@dataclass(frozen=True)
class Lesson:
    """A lesson as its file describes it."""

    file: str
    title: str
    idea: str
    steps: tuple[Step, ...]
    table: dict[str, Any] = field(repr=False, compare=False)  # as it was read

    def key(self, index: int) -> str:
        """Names a step wherever it is opened, so that a student's progress stays with it."""
        step = self.steps[index]
        return digest(f"{self.title}\n{step.title}\n{step.question or index}")

    def place(self, index: int) -> str:
        return f"{self.file or self.title}, step {index + 1}"


def read_folder(folder: Path) -> tuple[dict[str, Lesson], list[InputError]]:
    """The sound lessons by name, and the fault of each other file. 3-merit.toml is 'merit'."""
    lessons: dict[str, Lesson] = {}
    faults = []
    paths = sorted(folder.glob("*.toml"), key=lambda path: (_split(path)[0], path.name))
    for path in paths:
        try:
            if (name := _split(path)[1]) in lessons:
                raise InputError(f"{lessons[name].file} has the same name.", path.name)
            lessons[name] = read_lesson(path)
        except InputError as error:
            faults.append(error)
    return lessons, faults


def find_lesson(source: str) -> Lesson:
    """The lesson in a file, or else the shipped one of that name."""
    shipped = {_split(path)[1]: path for path in FOLDER.glob("*.toml")}
    return read_lesson(
        Path(source) if os.path.exists(source) else shipped.get(source, Path(source))
    )


def _split(path: Path) -> tuple[float, str]:
    numbered = re.fullmatch(r"(\d+)-(.+)", path.stem)
    return (int(numbered[1]), numbered[2]) if numbered else (float("inf"), path.stem)


def read_lesson(path: Path) -> Lesson:
    """Reads a lesson file, or raises an InputError that names the place at fault."""
    with within(path.name):
        try:
            return _lesson(path.name, path.read_bytes())
        except OSError as error:
            raise InputError(f"It cannot be read: {error.strerror}.") from None


# By content, so that an edited file shows on the next reload.
@lru_cache(64)
def _lesson(file: str, content: bytes) -> Lesson:
    lesson = lesson_of(read_toml(content), file)
    for step in lesson.steps:
        if step.fault:
            raise step.fault
    return lesson


def lesson_of(table: Any, file: str = "") -> Lesson:
    """The lesson in a file's table. A faulty step keeps its place, and holds its fault."""
    checked(table, {"title": str, "idea": str, "steps": list}, ["title", "steps"])
    if len(table["steps"]) > limits.LESSON_STEPS:
        raise InputError(f"A lesson has room for {limits.LESSON_STEPS} steps.")
    steps = []
    for number, step in enumerate(table["steps"], 1):
        try:
            with within(f"step {number}"):
                steps.append(read_step(step))
        except InputError as error:
            steps.append(Step(f"Step {number}", fault=error))
    return Lesson(file, table["title"], table.get("idea", ""), tuple(steps), table)
