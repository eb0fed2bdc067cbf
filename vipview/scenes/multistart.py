"""The scene of multistart: a sample of each round's starts, sliding to where they end."""

from typing import cast

import numpy as np

from vipcore.result import Result
from vipcore.solvers.multistart import Round
from vipcore.wording import count, number
from vipview.scene import Chart, Frame, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks

_MOST_ROUNDS = 12
_ITERATIONS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32)  # those that get a frame


class _Story:
    def __init__(self) -> None:
        self.trails = Marks("last move", "segments", "stream")
        self.moving = Marks("Newton iterate", "points", "member")
        self.stalled = Marks("gave up", "points", "rejected")
        self.deflated = Marks("deflated", "points", "found")
        self.frames: list[Frame] = []
        self.known: list[int] = []
        self.shares: list[float] = []

    def add_round(self, index: int, step: Round, before: Round | None) -> None:
        first, known = len(self.frames), before.known if before else 0
        began, last = before.evaluations if before else 0, len(step.trails) - 1
        ids = index * len(step.lasted) + np.arange(len(step.lasted))
        previous = step.trails[0]
        for k in [k for k in _ITERATIONS if k < last] or [0]:
            frame, points = len(self.frames), step.trails[k]
            going = (step.lasted > k) | step.arrived | (k == 0)
            self.moving.add(points[going], frame, ids=ids[going])
            self.stalled.add(points[~going], frame)
            self.trails.add(
                np.stack([previous, points], axis=1)[(previous != points).any(axis=1)], frame
            )
            title = f"Round {index + 1}: " + (f"Newton step {k}" if k else "the starts")
            # The run counts evaluations by the round; within one they follow the recorded starts.
            share = np.minimum(step.lasted + 1, k + 1).sum() / (step.lasted.sum() + len(ids) + 1)
            clock = began + int(share * (step.evaluations - began) / 2)
            text = _progress(step, k) if k else _opening(step)
            self._add(
                Frame(title, text, clock, "" if k else title), known, (step.lasted > k).mean()
            )
            previous = points
        frame = len(self.frames)
        self.moving.add(step.trails[-1][step.arrived], frame, ids=ids[step.arrived])
        self.stalled.add(step.trails[-1][~step.arrived], frame)
        self.deflated.add(step.deflated, first, frame)
        title = f"Round {index + 1}: the harvest"
        self._add(Frame(title, _harvest(step, known), step.evaluations, title), step.known, 0)

    def _add(self, frame: Frame, known: int, share: float) -> None:
        self.frames.append(frame)
        self.known.append(known)
        self.shares.append(100 * share)


def scene(result: Result) -> Scene:
    rounds, story = cast(list[Round], result.steps), _Story()
    shown = common.thinned(len(rounds), most=_MOST_ROUNDS)
    for index in shown:
        story.add_round(index, rounds[index], rounds[index - 1] if index else None)
    charts = [
        Chart("Solutions known", {"solutions": story.known}),
        Chart("Still moving, %", {"starts drawn": story.shares}),
    ]
    drawn, starts = len(rounds[0].lasted), len(rounds[0].starts)
    caption = f"At most {drawn} starts of a round are drawn. " * (drawn < starts)
    caption += f"{len(shown)} of {len(rounds)} rounds are shown." * (len(shown) < len(rounds))
    marks = [story.trails, story.stalled, story.deflated, story.moving]
    return common.run_scene(result, marks, story.frames, charts, caption=caption.strip())


def _opening(step: Round) -> str:
    starts = count(len(step.starts), "start")
    if step.widening > 1:
        return (
            f"The window gave nothing and S goes on, so {starts} are spread over a region about "
            f"{number(step.widening)} times as wide. Most are out of sight."
        )
    if len(step.deflated):
        return (
            "The residual is multiplied by a factor that is infinite at "
            f"{count(len(step.deflated), 'known solution')}, so Newton's method is driven away. "
            f"Of {starts}, a third lie close to a known solution."
        )
    return f"{starts}, spread inside S and over its faces, all take Newton steps together."


def _progress(step: Round, k: int) -> str:
    ended = step.lasted <= k
    return (
        f"Of the starts drawn, {(~ended).sum()} are moving, {(ended & step.arrived).sum()} have "
        f"converged and {(ended & ~step.arrived).sum()} have given up. A step may leave S."
    )


def _harvest(step: Round, known: int) -> str:
    new = step.known - known
    gain = count(new, "new solution") if new > 0 else "nothing new"
    return (
        f"{step.converged:,} of {count(len(step.starts), 'start')} converged. Merged and verified, "
        f"the ends give {gain}."
    )
