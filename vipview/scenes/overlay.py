"""Several runs in one picture, on one clock of evaluations."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vipcore import wording
from vipcore.analysis.progress import Progress, progress
from vipcore.arrays import Array
from vipcore.result import Result
from vipview.scene import FOREVER, Chart, Frame, Layer, Scene
from vipview.scenes.common import Marks, layers, merit_landscape, solution_marks, thinned
from vipview.scenes.known import with_known


def overlay_scene(results: Sequence[Result], labels: Sequence[str], survey: Result) -> Scene:
    """`labels` begin with the letter that stands for each run."""
    tracks = [progress(result) for result in results]
    clock = np.unique(np.concatenate([track.evaluations for track in tracks]))
    endings = np.searchsorted(clock, [track.evaluations[-1] for track in tracks]).tolist()
    clock = clock[thinned(len(clock), endings)]
    # For each run, the step that it has reached in each frame.
    reached = [np.maximum(np.searchsorted(t.evaluations, clock, "right") - 1, 0) for t in tracks]
    frames = [
        _frame(int(time), results, labels, tracks, [steps[k] for steps in reached])
        for k, time in enumerate(clock)
    ]
    marks: list[Marks | Layer | None] = []
    for i, (result, label, track) in enumerate(zip(results, labels, tracks, strict=True)):
        marks += _run_layers(result, label, f"series-{i}", track, clock, reached[i])
    found = [solution for result in results for solution in result.solutions]
    times = [time for result in results for time in result.found_at]
    together = replace(results[0], solutions=found, found_at=times)
    # A curve ends with its run. Drawn on, it would seem to stall.
    curves = {
        label[0]: np.where(clock <= track.evaluations[-1], track.residuals[steps], np.nan)
        for label, track, steps in zip(labels, tracks, reached, strict=True)
    }
    scene = Scene(
        results[0].problem,
        title="Runs on one clock",
        landscape=merit_landscape(results[0].merit),
        layers=layers(*solution_marks(together, frames), *marks),
        frames=frames,
        charts=[
            Chart("Natural residual", dict(curves), log=True, against="evaluations", better="lower")
        ],
        focus=found[0].x if found else tracks[0].points[-1],
    )
    return with_known(scene, together, survey, any(run.solver.seeks_many for run in results))


def _run_layers(
    result: Result, label: str, style: str, track: Progress, clock: Array, steps: Array
) -> list[Marks | Layer | None]:
    frames = np.arange(len(clock))
    here = track.points[steps]
    if result.solver.uses_start:
        first = np.searchsorted(clock, track.evaluations)
        return [
            Layer(f"path of {label[0]}", "path", style, track.points, first),
            Layer(label, "points", style, here, frames, frames, ids=np.zeros_like(frames)),
        ]
    # A global method's best point jumps, so what it has found stays in place of a path.
    found = Marks(f"found by {label[0]}", "points", style)
    for solution, time in zip(result.solutions, result.found_at, strict=True):
        found.add([solution.x], min(int(np.searchsorted(clock, time)), len(clock) - 1), FOREVER)
    return [Layer(f"{label}, best point", "points", style, here, frames, frames), found]


def _frame(
    time: int,
    results: Sequence[Result],
    labels: Sequence[str],
    tracks: Sequence[Progress],
    steps: Sequence[int],
) -> Frame:
    sentences, events = [], []
    for result, label, track, step in zip(results, labels, tracks, steps, strict=True):
        letter, end = label[0], track.evaluations[-1]
        if time >= end:
            found = wording.count(len(result.solutions), "solution")
            sentences.append(
                f"{letter} has ended with {found if result.solutions else 'no solution'}."
            )
            events += [f"{letter} ends"] * int(time == end)
        elif time < track.evaluations[0]:
            sentences.append(f"{letter} is still on its first step.")
        else:
            where, residual = wording.point(track.points[step], 3), track.residuals[step]
            sentences.append(f"{letter} is at {where}, with residual {wording.number(residual)}.")
    title = f"After {wording.count(time, 'evaluation')}"
    return Frame(title, " ".join(sentences), time, ", ".join(events))
