"""The scene of multistart: a sample of each round's starts, sliding to where they end."""

from typing import cast

import numpy as np

from vipcore.arrays import Array
from vipcore.result import Result
from vipcore.solvers.multistart.search import LINE_OF, PATIENCE, SLOW_AFTER, Purpose, Round
from vipcore.wording import count, number
from vipview.scene import Chart, Frame, Scene
from vipview.scenes import common
from vipview.scenes.common import Marks

_MOST_ROUNDS = 12
_ITERATIONS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32)  # those that get a frame


class Rounds:
    """The marks and frames of rounds of Newton's method.

    Args:
        frames: The frames that come before, to which these are added.
        evaluations: The count of evaluations before the first round.
    """

    def __init__(self, frames: list[Frame], evaluations: int = 0) -> None:
        self.frames, self._clock = frames, evaluations
        self.moving_shares: list[float] = []
        self._trails = Marks("last Newton step", "segments", "stream")
        self._moving = Marks("moving point", "points", "member", tag="moves")
        self._waiting = Marks("waits", "points", "waiting", tag="waits")
        self._converged = Marks("converged", "points", "accepted", tag="converged")
        self._dropped = Marks("dropped", "points", "rejected", tag="dropped")
        self._deflated = Marks("repels the points", "points", "found")
        self._rare = Marks("reached from one start", "points", "parent")
        self._last: Round | None = None

    @property
    def marks(self) -> list[Marks]:
        below = [self._trails, self._deflated, self._rare]
        return [*below, self._waiting, self._dropped, self._moving, self._converged]

    def add(self, rounds: list[Round]) -> str:
        """Adds the rounds, and gives a caption that says what is left out."""
        shown = common.thinned(len(rounds), most=_MOST_ROUNDS)
        for index in shown:
            self._last = rounds[index - 1] if index else None
            self._add_round(index, rounds[index])
        return f"{len(shown)} of {len(rounds)} rounds are shown." * (len(shown) < len(rounds))

    def _add_round(self, index: int, step: Round) -> None:
        first, last = len(self.frames), len(step.trails) - 1
        began = self._last.evaluations if self._last else self._clock
        ids = index * 64 + np.arange(len(step.lasted))
        previous = step.trails[0]
        for k in [k for k in _ITERATIONS if k < last] or [0]:
            frame, points = len(self.frames), step.trails[k]
            moves, waits, converged, dropped = _states(step, k)
            self._moving.add(points[moves], frame, ids=ids[moves])
            self._waiting.add(points[waits], frame, ids=ids[waits])
            self._converged.add(points[converged], frame, ids=ids[converged])
            self._dropped.add(points[dropped], frame)
            moved = (previous != points).any(axis=1)
            self._trails.add(np.stack([previous, points], axis=1)[moved], frame)
            title = f"Round {index + 1}: " + (f"Newton step {k}" if k else "the starts")
            # The run counts evaluations by the round; within one they follow the recorded starts.
            share = np.minimum(step.lasted + 1, k + 1).sum() / (step.lasted.sum() + len(ids) + 1)
            clock = began + 1 + int(share * (step.evaluations - began) / 2)
            text = _progress(step, k) if k else self._opening(step) + _sample(step)
            lines = ("newton",) if k else (LINE_OF[step.purpose],)
            self.frames.append(Frame(title, text, clock, "" if k else title, lines=lines))
            self.moving_shares.append(100 * (step.lasted > k).mean())
            previous = points
        frame, ends = len(self.frames), step.trails[-1]
        self._converged.add(ends[step.arrived], frame, ids=ids[step.arrived])
        self._dropped.add(ends[~step.arrived], frame)
        self._deflated.add(step.deflated, first, frame)
        self._rare.add(step.reached_once, frame)
        if step.purpose is Purpose.DOUBLED and self._last:
            self._rare.add(self._last.reached_once, first)
        title = f"Round {index + 1}: the end points"
        self.frames.append(Frame(title, _ending(step), step.evaluations, title, lines=("verify",)))
        self.moving_shares.append(0.0)

    def _opening(self, step: Round) -> str:
        starts = count(len(step.starts), "start")
        match step.purpose:
            case Purpose.FIRST:
                return f"$N$ = {starts} are spread inside $S$ and along its sides."
            case Purpose.AGAIN:
                return f"No solution is known yet, so {starts} try again, and slow ones get longer."
            case Purpose.WIDER:
                return (
                    f"The window gave no solution and $S$ goes on, so {starts} are spread over a "
                    f"region {number(step.widening)} times as wide. Most are out of sight."
                )
            case Purpose.OUTSIDE:
                return (
                    f"Several solutions lie outside the window, so {starts} are spread around "
                    f"them, over a region {number(step.widening)} times as wide."
                )
            case Purpose.DOUBLED:
                rare = count(len(self._last.reached_once) if self._last else 1, "solution")
                return (
                    f"No more than one start reached {rare}, so others as hard to reach may have "
                    f"been missed. The starts are doubled, to {len(step.starts):,}."
                )
        beyond = f", and {step.beyond:,} lie beyond the window" * (step.beyond > 0)
        if not len(step.deflated):
            return f"{starts} look for more{beyond}."
        return (
            f"$r$ is multiplied by a factor that is infinite at "
            f"{count(len(step.deflated), 'known solution')}, which drives Newton's method away. "
            f"Of {starts}, some look for close neighbours{beyond}."
        )


def scene(result: Result) -> Scene:
    """A frame for the starts of each round, for its early Newton steps, and for its end."""
    rounds = Rounds([])
    caption = rounds.add(cast(list[Round], result.steps))
    charts = [
        solutions_chart(result, rounds.frames),
        Chart("Starts not yet ended, %", {"of those drawn": rounds.moving_shares}),
    ]
    return common.run_scene(result, rounds.marks, rounds.frames, charts, caption=caption)


def solutions_chart(result: Result, frames: list[Frame]) -> Chart:
    """How many of the run's solutions were known at each frame."""
    clock = [frame.evaluations for frame in frames]
    known: Array = np.searchsorted(np.sort(result.found_at), clock, side="right")
    known[-1] = len(result.solutions)
    return Chart("Solutions known", {"solutions": known.tolist()}, better="higher")


def _states(step: Round, k: int) -> tuple[Array, Array, Array, Array]:
    """Which of the drawn points move in step k, which wait, have converged, and are dropped."""
    ended = (step.lasted <= k) & (k > 0)
    waits = ~ended & (step.trails[k] == step.trails[k - 1]).all(axis=1) & (k > 0)
    return ~ended & ~waits, waits, ended & step.arrived, ended & ~step.arrived


def _sample(step: Round) -> str:
    is_sampled = len(step.lasted) < len(step.starts)
    return f" The picture follows {len(step.lasted)} of them." * is_sampled


def _progress(step: Round, k: int) -> str:
    moves, waits, converged, dropped = (int(state.sum()) for state in _states(step, k))
    residual = "the deflated $r$" if len(step.deflated) else "$r$"
    states = {
        count(moves, "moves", "move"): moves,
        f"{count(waits, 'waits', 'wait')} to try a shorter step": waits,
        f"{count(converged, 'has', 'have')} converged": converged,
        f"{count(dropped, 'is', 'are')} dropped": dropped,
    }
    text = (
        f"Each point takes a Newton step if that lowers {residual}, even out of $S$. Of the "
        f"{len(step.lasted)} drawn, {', '.join(words for words, some in states.items() if some)}."
    )
    return f"{text} A point is dropped {_dropping_rule(step, k)}." if dropped else text


def _dropping_rule(step: Round, k: int) -> str:
    if step.purpose in (Purpose.AGAIN, Purpose.WIDER):
        return "when $r$ has all but stopped falling"
    rule = f"if $r^2$ does not halve in {PATIENCE} steps"
    if k < SLOW_AFTER or not (step.lasted[~step.arrived] >= SLOW_AFTER).any():
        return rule
    if step.purpose is Purpose.DEFLATED:
        return f"{rule}, or from step {SLOW_AFTER} on fall tenfold in each"
    return f"{rule}, or if nine in ten of the others have ended"


def _ending(step: Round) -> str:
    gain = count(step.new, "new solution") if step.new else "nothing new"
    starts, drawn = len(step.starts), len(step.lasted)
    among = f" ({int(step.arrived.sum())} of the {drawn} drawn)" * (drawn < starts)
    rest = f", and the other {starts - step.converged:,} did not" * (0 < step.converged < starts)
    text = (
        f"Of {count(starts, 'start')}, {step.converged:,} converged{among}{rest}. Merged and "
        f"verified, their end points give {gain}."
    )
    if rare := len(step.reached_once):
        text += f" So far {count(rare, 'solution was', 'solutions were')} reached from one start."
    return text
