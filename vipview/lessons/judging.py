"""Decides by the mathematics whether an answer is right, and finds the reason if it is not."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from operator import itemgetter
from typing import Any

import numpy as np

from vipcore.analysis.geometry import Probe, probe
from vipcore.arrays import Array, row_dot
from vipcore.errors import InputError
from vipcore.picture import Network
from vipcore.problem import Problem
from vipcore.spec import read_number
from vipview.lessons.exercises import Choice, Exercise
from vipview.lessons.measures import EXACT, as_text, is_equal
from vipview.lessons.scenario import Scenario
from vipview.lessons.sliders import with_setting
from vipview.lessons.staging import Staged, point_in
from vipview.scenes.continua import continuum_segments

_NEAR_POINT = 0.02  # of the window: about as well as a hand can click
_NEAR_NUMBER = 0.005  # of the number: three figures, rounded either way
_WORDS = {"steps": "The number of steps", "evaluations": "The number of evaluations"}
_WORDS |= {"count": "The number of solutions", "zeros": "The number of zeros"}
_WORDS |= {"active": "The number of constraints that push", "solutions": "The solution"}
_WORDS |= {"merit": "The merit function", "false-minima": "The number of false minima"}

Stager = Callable[[Sequence[Scenario]], list[Staged]]


@dataclass(frozen=True)
class Verdict:
    is_right: bool
    reason: str = ""  # plain text
    pictures: tuple[Scenario, ...] = ()  # those that show the reason, if not the step's own
    why: str = ""  # the author's words on a wrong choice


def read_typed(text: str) -> tuple[float, ...]:
    """A number or a point as a student types it, with fractions such as 1/3."""
    if len(text) > 2000:
        raise InputError("That is too long for an answer.")
    bare = re.sub(r"\s*/\s*", "/", text.strip(" \t\n()[],;")).strip()
    if not bare:
        raise InputError("Type your answer first.")
    numbers = []
    for part in re.split(r"[\s,;]+", bare):
        above, slash, below = part.partition("/")
        if (divisor := read_number(below, "") if slash else 1) == 0:
            raise InputError(f"'{part[:40]}' divides by zero.")
        numbers.append(read_number(above, "") / divisor)
    return tuple(numbers)


def targets(exercise: Exercise, staged: list[Staged]) -> tuple[Array, Array]:
    """The right points as segments (k, 2, n), and how far off each coordinate may be."""
    assert exercise.measurement is not None
    shown = staged[exercise.measurement.picture - 1]
    problem = shown.problem
    if exercise.measurement.measure == "solutions":
        found = [
            np.array([[each.x, each.x]])
            if each.continuum is None
            else continuum_segments(each.continuum, problem.widths)
            for each in shown.search().solutions
        ]
    else:
        points = _numbers(exercise.measurement.taken(staged), problem.n).reshape(-1, problem.n)
        found = [np.stack([points, points], axis=1)]
    segments = np.concatenate([np.empty((0, 2, problem.n)), *found])
    if not len(segments):
        raise InputError("There is no such point to ask for.", "exercise")
    near = _NEAR_POINT * problem.widths if exercise.within is None else exercise.within
    return segments, np.maximum(np.broadcast_to(near, problem.n), EXACT)


def target(exercise: Exercise, staged: list[Staged]) -> tuple[float, float]:
    """The right number, and how far off an answer may be."""
    assert exercise.measurement is not None
    value = exercise.measurement.taken(staged)
    if len(numbers := _numbers(value, 1)) != 1 or not np.isfinite(numbers).all():
        raise InputError(f"The measure gives {as_text(value)}, and no one number.", "exercise")
    usual = 0 if isinstance(value, int) else _NEAR_NUMBER * abs(numbers[0])
    return float(numbers[0]), max(usual if exercise.within is None else exercise.within, EXACT)


def _numbers(value: Any, multiple: int) -> Array:
    if isinstance(value, str | None) or np.size(value) % multiple:
        raise InputError(f"The measure gives {as_text(value)}, which cannot be typed.", "exercise")
    return np.ravel(value).astype(float)


def judge_point(exercise: Exercise, staged: list[Staged], given: Sequence[float]) -> Verdict:
    assert exercise.measurement is not None
    place, is_of_solutions = (
        exercise.measurement.picture - 1,
        exercise.measurement.measure == "solutions",
    )
    shown = staged[place]
    x, (segments, near) = point_in(shown.problem, given), targets(exercise, staged)
    start, along = (segments[:, 0] - x) / near, (segments[:, 1] - segments[:, 0]) / near
    share = np.clip(-row_dot(start, along) / np.maximum(row_dot(along, along), 1e-300), 0, 1)
    misses = start + share[:, None] * along
    nearest = misses[np.abs(misses).max(axis=1).argmin()]
    probed = probe(shown.problem, x) if is_of_solutions else None
    if probed and probed.is_solution:
        return Verdict(True, f"{as_text(x, 4)} is a solution.")
    if np.abs(nearest).max() <= 1:
        return Verdict(True, f"That is near enough to {as_text(x + nearest * near, 4)}.")
    if probed is None:
        reason = f"It is not {as_text(x, 4)}, which is now marked."
        marked = replace(shown.scenario, tried=tuple(x.tolist()))
    else:
        reason = _in_terms_of_paths(shown.problem, probed) or probed.sentence
        marked = _at_the_point(shown.scenario, tuple(x.tolist()))
    pictures = [each.scenario for each in staged]
    return Verdict(False, reason, (*pictures[:place], marked, *pictures[place + 1 :]))


def _in_terms_of_paths(problem: Problem, probed: Probe) -> str:
    """On a network, the path in use that the violating y leaves, and the quicker one it takes."""
    network, y = problem.picture, probed.violator
    if not isinstance(network, Network) or y is None:
        return ""
    paths = [(network.stops(path), path) for path in network.paths if path.variable is not None]
    moved, F = y - probed.x, probed.F
    savings = [
        (F[slow.variable] - F[quick.variable], left, slow, taken, quick)
        for (left, slow), (taken, quick) in product(paths, repeat=2)
        if (left[0], left[-1]) == (taken[0], taken[-1])
        and moved[slow.variable] < -EXACT < EXACT < moved[quick.variable]
    ]
    if not savings or (most := max(savings, key=itemgetter(0)))[0] <= 0:
        return ""
    _, left, slow, taken, quick = most
    names = [f"the path {' '.join(stops)}" for stops in (left, taken)]
    if left == taken:  # parallel links
        names = [f"link {', '.join(str(k + 1) for k in path.links)}" for path in (slow, quick)]
    times = [as_text(F[path.variable], 4) for path in (slow, quick)]
    used = f"With these flows {names[0]} is in use and takes {times[0]}"
    return f"{used}, but {names[1]} takes only {times[1]}."


def _at_the_point(scenario: Scenario, x: tuple[float, ...]) -> Scenario:
    """A still of the problem that shows why x is no solution, and does not show which point is."""
    layers = [name for name in scenario.layers if name not in ("solutions", "tangent")]
    view = scenario.seen().mode
    return replace(scenario, run=None, edit="", view=view, point=x, layers=(*layers, "violation"))


def judge_number(exercise: Exercise, staged: list[Staged], given: Sequence[float]) -> Verdict:
    if len(given) != 1:
        raise InputError("Give one number, and write decimals with a point.")
    value, near = target(exercise, staged)
    if abs(given[0] - value) <= near:
        return Verdict(True, f"It is {as_text(value, 4)}.")
    return Verdict(False, f"{as_text(given[0])} is too {'large' if given[0] > value else 'small'}.")


def judge_setting(exercise: Exercise, staged: list[Staged]) -> Verdict:
    """Whether the pictures, as they are set, reach the goal."""
    asked = exercise.measurement
    assert asked is not None
    shown, value = staged[asked.picture - 1], asked.taken(staged)
    ending = shown.result.outcome.sentence
    if isinstance(value, str | bool | np.bool_ | None):
        return Verdict(is_equal(value, exercise.equals or False), ending)
    if shown.scenario.run and not shown.result.solutions:  # failing quickly is no way to be quick
        return Verdict(False, f"The run finds no solution. {ending}")
    numbers, wanted, holds = np.ravel(value), [], True
    if exercise.equals is not None:
        wanted.append(as_text(exercise.equals))
        holds &= is_equal(np.asarray(value, float), exercise.equals, exercise.within or EXACT)
    for word, limit, sign in (("above", exercise.above, 1), ("below", exercise.below, -1)):
        if limit is not None:
            wanted.append(f"{word} {as_text(limit)}")
            holds &= bool((sign * (numbers - limit) > 0).all())
    name = (
        exercise.called
        or asked.of
        or _WORDS.get(asked.measure, f"The {asked.measure.replace('-', ' ')}")
    )
    goal = "" if holds else f", and it should be {' and '.join(wanted)}"
    return Verdict(holds, f"{name} is {as_text(value, 4)}{goal}.")


def judge_choice(
    exercise: Exercise, pictures: Sequence[Scenario], choice: Choice, stage: Stager
) -> Verdict:
    if exercise.measurement is None:
        verdict = Verdict(choice.right)
    elif choice.at:
        verdict = judge_point(exercise, stage(pictures), choice.at)
    elif choice.setting:
        changed = tuple(replace(with_setting(each, choice.setting), frame=-1) for each in pictures)
        verdict = replace(judge_setting(exercise, stage(changed)), pictures=changed)
    else:
        assert choice.equals is not None
        value = exercise.measurement.taken(stage(pictures))
        verdict = Verdict(is_equal(value, choice.equals, exercise.within or EXACT))
    return verdict if verdict.is_right else replace(verdict, why=choice.why)
