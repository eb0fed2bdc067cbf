"""Pinned runs. They are kept in the draft, so a link or a reload has them too."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from vipcore.errors import InputError
from vipcore.problem import Problem
from vipcore.settings import Settings, choose
from vipview.app import session, store
from vipview.editing import edits
from vipview.editing.work import Work

MOST = 7  # with the sidebar's run, as many as the theme has styles for
PART = "Pinned runs"
_LONGEST = 60.0  # seconds for each, whatever a link asks for


@dataclass(frozen=True)
class Pin:
    """A run to repeat on whatever the current problem is."""

    run: dict[str, Any]  # the keywords of `solve`
    start: tuple[float, ...] = ()  # none: the problem's own

    @classmethod
    def of(cls, problem: Problem, settings: Settings) -> "Pin":
        """The pin of a run. Only a local method's start is part of it."""
        start = problem.start.tolist() if settings.solver.uses_start else ()
        return cls(settings.as_table(), tuple(problem.spec.start or start) if start else ())

    def on(self, problem: Problem) -> tuple[Problem, Settings]:
        """What to run. A start with the wrong count of numbers, after an edit, is passed over."""
        if len(self.start) == problem.n and self.start != tuple(problem.start):
            problem = store.problem_of(replace(problem.spec, start=self.start))
        settings = choose(problem, self.run)
        if settings.solver.max_seconds > _LONGEST:
            settings = replace(settings, solver=replace(settings.solver, max_seconds=_LONGEST))
        return problem, settings

    def as_data(self) -> dict[str, Any]:
        """As a link or an edit holds it."""
        return {"run": _listed(self.run), "start": list(self.start)}

    def same_run(self, other: "Pin") -> bool:
        """Whether the two have the same settings and start."""
        # A matrix is tuples in a fresh pin and lists in one from a link.
        return _listed(self.run) == _listed(other.run) and self.start == other.start


def _listed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _listed(item) for key, item in value.items()}
    return [_listed(item) for item in value] if isinstance(value, list | tuple) else value


def choices() -> dict[str, Any]:
    """All that the Tune page remembers."""
    return session.draft().page("tune")


def read() -> list[Pin]:
    """The pins that are well formed. Their settings are checked when they are run."""
    saved = choices().get("pins")
    return _pins_in(saved[:MOST]) if isinstance(saved, list) else []


def _pins_in(entries: list[Any]) -> list[Pin]:
    pins = []
    for entry in entries:
        match entry:
            case {"run": dict(run), "start": list(start)}:
                with suppress(TypeError, ValueError, OverflowError):
                    pins.append(Pin(run, tuple(map(float, start))))
    return pins


def _add(*new: Pin) -> None:
    pinned = read()
    for pin in new:
        pinned += [] if any(map(pin.same_run, pinned)) else [pin]
    if len(pinned) > MOST:
        raise InputError(
            f"There is room for {MOST} pins, so nothing was pinned. Unpin a run first."
        )
    choices()["pins"] = [pin.as_data() for pin in pinned]


def compare(run: Pin, other: Pin) -> None:
    """Pins a run and another to set beside it, and turns the Tune page to them."""
    choices()["part"] = PART
    _add(run, other)


# An edit names its pin by the settings, since the places may have changed when its turn comes.
@edits.kind("pin")
def _pin(work: Work, pin: dict[str, Any]) -> None:
    _add(*_pins_in([pin]))


@edits.kind("unpin")
def _unpin(work: Work, pin: dict[str, Any]) -> None:
    pinned = read()
    gone = [each for each in pinned if any(map(each.same_run, _pins_in([pin])))][:1]
    choices()["pins"] = [each.as_data() for each in pinned if not any(each is g for g in gone)]


@edits.kind("use pin")
def _take_up(work: Work, pin: dict[str, Any]) -> None:
    """Puts a run's settings and start in the sidebar, for every page."""
    for each in _pins_in([pin]):
        table = choose(store.problem_of(work.draft.spec()), each.run).as_table()
        work.draft.adopt(table, alone=True)
        if each.start:
            work.draft.text["start"] = ", ".join(repr(x).removesuffix(".0") for x in each.start)
