"""The scenes of simulated annealing and tabu search."""

from collections.abc import Callable, Sequence
from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.result import Result
from vipcore.solvers.walks import Annealing
from vipcore.solvers.walks.annealing import Level, Trial
from vipcore.solvers.walks.tabu import Choice
from vipcore.solvers.walks.walk import Place, Walk, WalkStep
from vipcore.wording import count, number, point
from vipview.scene import Chart, Frame, Scene
from vipview.scenes import common, tunnels
from vipview.scenes.common import Marks
from vipview.scenes.families import fitness_text

Told = tuple[str, str, Array]  # a step's title, its sentence, and the points to keep in view


def annealing_scene(result: Result) -> Scene:
    """The trials at each temperature, with the uphill moves that the round has accepted."""
    solver, steps = cast(Annealing, result.solver), _shown(result)
    refused = Marks("uphill move refused", "segments", "rejected")
    ends = Marks("", "points", "rejected", tag="refused")
    down = Marks("downhill move", "arrows", "gradient")
    up = Marks("uphill move accepted", "arrows", "uphill", tag="uphill")
    trail = Marks("earlier in this round", "segments", "ghost")
    for k, (step, last) in enumerate(zip(steps, _ends_of_exploring(steps), strict=True)):
        for trial in step.moves.trials if step.moves else ():
            move, note = [[trial.origin.z, trial.target.z]], [_trial_note(trial)]
            if trial.accepted:
                (up if trial.is_uphill else down).add(move, k, notes=note)
                trail.add(move, k + 1, last)
            else:
                refused.add(move, k)
                ends.add([trial.target.z], k, notes=note)
    hottest = {"start": solver.temperature}
    heat = [s.moves.temperature if s.moves else hottest.get(s.phase, 0.0) for s in steps]
    charts = [Chart("Temperature $T$", {"T": heat})]
    return _scene(result, steps, [trail, refused, ends, down, up], charts, _told_level)


def tabu_scene(result: Result) -> Scene:
    """The tabu boxes at each move, the moves that they forbade, and the one that was made."""
    steps = _shown(result)
    boxes = Marks("tabu box", "boxes", "tabu", tag="tabu")
    rays = Marks("", "segments", "field")
    forbidden = Marks("move forbidden", "points", "rejected", tag="forbidden")
    allowed = Marks("move allowed, but worse", "points", "member")
    down = Marks("move made", "arrows", "gradient")
    up = Marks("move made, uphill", "arrows", "uphill", tag="uphill")
    trail = Marks("earlier in this round", "segments", "ghost")
    for k, (step, last) in enumerate(zip(steps, _ends_of_exploring(steps), strict=True)):
        if (choice := step.moves) is None:
            continue
        others = [place for place in choice.allowed if place is not choice.chosen]
        boxes.add(choice.regions, k)
        forbidden.add(choice.forbidden, k)
        allowed.add([p.z for p in others], k, notes=[f"fitness {_fitness(p)}" for p in others])
        rays.add([[choice.origin.z, z] for z in (*choice.forbidden, *(p.z for p in others))], k)
        if choice.chosen:
            move = [[choice.origin.z, choice.chosen.z]]
            (up if choice.is_uphill else down).add(move, k)
            trail.add(move, k + 1, last)
    marks = [boxes, trail, rays, allowed, forbidden, down, up]
    return _scene(result, steps, marks, [], _told_choice)


def _shown(result: Result) -> list[WalkStep]:
    steps = cast(list[WalkStep], result.steps)
    return [steps[i] for i in tunnels.shown(steps)]


def _ends_of_exploring(steps: Sequence[WalkStep]) -> list[int]:
    """For each frame, the last one of its round before anything is raised."""
    last = {s.round: k for k, s in enumerate(steps) if s.phase in ("explore", "descent")}
    return [last.get(step.round, k) for k, step in enumerate(steps)]


def _scene(
    result: Result,
    steps: Sequence[WalkStep],
    own_marks: list[Marks],
    own_charts: list[Chart],
    told: Callable[[WalkStep], Told],
) -> Scene:
    solver, frames = cast(Walk, result.solver), []
    current = Marks("current point", "points", "current", tag="$x$ now")
    before = Marks("", "points", "previous", tag="$x$ before")
    best = Marks("best point of this round", "points", "best", tag="best so far")
    descent = Marks("walk downhill", "arrows", "local")
    for k, step in enumerate(steps):
        action: Array | None = None
        if step.phase == "start":
            title, text = f"Round {step.round} begins", _start_report(solver, step)
        elif step.phase == "explore":
            title, text, action = told(step)
            before.add(action[:1], k)
        elif step.phase == "descent":
            title, text, action = "Walking downhill", _descent_report(step), step.searches[0].path
            descent.add_path(action, k)
        else:
            title, action = tunnels.title(step), tunnels.action(step)
            text = tunnels.report(solver, step, "The walk", "The walk is")
        if step.phase in ("start", "explore", "descent"):
            current.add([step.here.z], k, ids=[step.round])
        if step.phase in ("explore", "descent") and step.best is not step.here:
            best.add([step.best.z], k)
        frame = Frame(title, text, step.evaluations, step.kind or "", len(step.modifications))
        frame.lines, frame.action, frame.x = step.lines, action, step.x
        frames.append(frame)
    fitness = np.exp(np.minimum([step.here.log_fitness for step in steps], 700))
    charts = [
        *own_charts,
        Chart("Fitness $f_c$ at $x$", {"fitness": fitness}, log=True, better="lower"),
        Chart("Solutions found", {"solutions": [s.solutions for s in steps]}, better="higher"),
    ]
    return common.run_scene(
        result,
        [*tunnels.marks(solver, steps), *own_marks, descent, best, before, current],
        frames,
        charts,
        modifications=steps[-1].modifications,
        caption=common.thinning_caption(len(steps), len(result.steps)),
    )


def _fitness(place: Place) -> str:
    return fitness_text(place.log_fitness)


def _start_report(solver: Walk, step: WalkStep) -> str:
    where = point(step.x, most=4)
    text = f"$x$ starts at a random point, {where}, with the fitness $f_c = {_fitness(step.here)}$."
    if isinstance(solver, Annealing):
        text += f" The temperature is at its highest, $T = {number(solver.temperature)}$."
    return text


def _descent_report(step: WalkStep) -> str:
    (search,) = step.searches
    if len(search.path) == 1:
        return f"No way leads down from the round's best point, at $θ = {number(search.before)}$."
    return (
        f"From the round's best point, {count(len(search.path) - 1, 'step')} of a local search "
        f"take{'s' * (len(search.path) == 2)} $θ$ from {number(search.before)} to "
        f"{number(search.after)}."
    )


def _chance(trial: Trial) -> str:
    return f"{trial.chance:.0%}" if trial.chance >= 0.01 else "under 1%"


def _trial_note(trial: Trial) -> str:
    change = f"fitness from {_fitness(trial.origin)} to {_fitness(trial.target)}"
    return change + f", chance {_chance(trial)}" * trial.is_uphill


def _told_level(step: WalkStep) -> Told:
    level: Level = step.moves
    uphill = [trial for trial in level.trials if trial.is_uphill]
    taken, down = [trial for trial in uphill if trial.accepted], len(level.trials) - len(uphill)
    text = f"Of {count(len(level.trials), 'random move')}, "
    text += f"{count(down, 'leads', 'lead')} downhill" if down else "none leads downhill"
    text += f" and {'is' if down == 1 else 'are'} taken." if down else "."
    if uphill:
        accepted = count(len(taken), "is", "are") if taken else "none is"
        text += f" Of {len(uphill)} uphill, {accepted} accepted"
        by_chance = sorted(taken or uphill, key=lambda trial: trial.chance)
        shown = by_chance[0 if taken else -1]
        if shown.target.log_fitness < np.inf:
            which = "The largest rise accepted" if taken else "The smallest rise"
            text += (
                f". {which}, from $f_c = {_fitness(shown.origin)}$ to {_fitness(shown.target)}, "
                f"had a chance of {_chance(shown)} at this temperature"
            )
        text += "."
    points = [level.trials[0].origin.z, *(trial.target.z for trial in level.trials)]
    return f"Random moves at T = {number(level.temperature)}", text, np.array(points)


def _told_choice(step: WalkStep) -> Told:
    choice: Choice = step.moves
    origin, barred = choice.origin, len(choice.forbidden)
    text = f"Of {count(len(choice.allowed) + barred, 'move')}, "
    text += (
        f"{count(barred, 'ends', 'end')} in a tabu box, around a recent point, and "
        f"{'is' if barred == 1 else 'are'} forbidden. "
        if barred
        else "none ends in a tabu box. "
    )
    if choice.chosen is None:
        title, text = "No move is left", text + "No move is left, so $x$ stays."
    else:
        change = f"$f_c$ from {_fitness(origin)} to {_fitness(choice.chosen)}"
        title = "Forced uphill" if choice.is_uphill else "The best move allowed"
        text += (
            f"Every move allowed leads uphill, so $x$ takes the least bad, which raises {change}."
            if choice.is_uphill
            else f"The best move allowed lowers {change}."
        )
    if "repeat" in step.lines:
        text += " The best point has stopped improving, so the exploring ends."
    points = [origin.z, *choice.forbidden, *(place.z for place in choice.allowed)]
    return title, text, np.array(points)
