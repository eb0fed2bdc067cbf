"""The scene of auto: the frames of each stage that it went through, one after another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from vipcore.arrays import Array
from vipcore.result import Result
from vipcore.solvers.auto import Auto
from vipcore.solvers.auto.convex import Descent
from vipcore.solvers.auto.games import BestResponses, Matching
from vipcore.solvers.auto.pivoting import Pivoting
from vipcore.solvers.auto.proving import own_lines
from vipcore.solvers.auto.roots import LEAST_HALVINGS, RootCount, RootsFound
from vipcore.solvers.base import Step
from vipcore.solvers.interval.records import IntervalStep
from vipcore.solvers.multistart import Round
from vipcore.wording import count, number
from vipview.scene import FOREVER, Chart, Frame, Layer, Scene
from vipview.scenes import common, interval, multistart
from vipview.scenes.common import Marks

_MOST_HALVINGS = 40  # that get a frame
Kind = TypeVar("Kind", bound=Step)


class _Stages:
    """Collects the frames and marks of a run, stage by stage."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.frames: list[Frame] = []
        self.marks: list[Marks | Layer] = []
        self.captions: list[str] = []
        self.charts: list[Chart] = []

    def of_kind(self, kind: type[Kind]) -> list[Kind]:
        return [step for step in self.result.steps if isinstance(step, kind)]

    def add_frame(self, step: Step, title: str, text: str) -> None:
        self.frames.append(Frame(title, text, step.evaluations, title, lines=step.lines))

    def add_roots(self) -> None:
        empty = Marks("no root", "boxes", "discarded")
        single = Marks("exactly one root", "boxes", "proved")
        crowded = Marks("several roots", "boxes", "box")
        steps, problem = self.of_kind(RootCount), self.result.problem
        reach = common.reach(problem)
        for index, step in enumerate(steps):
            counts, frame = np.array(step.counts), len(self.frames)
            intervals = step.intervals.clip(*reach)
            empty.add(intervals[counts == 0], frame, FOREVER)
            single.add(intervals[counts == 1], frame, frame if index < LEAST_HALVINGS else FOREVER)
            if index < _MOST_HALVINGS or step is steps[-1]:
                crowded.add(intervals[counts > 1], frame)
                title = f"Halving {index}" if index else "Counting the roots"
                text = _counted(step, step is steps[-1]) if index else _first_count(step)
                action = intervals.reshape(-1, 1) if index else None
                self.frames.append(
                    Frame(title, text, step.evaluations, lines=step.lines, action=action)
                )
        for found in self.of_kind(RootsFound):
            self.add_frame(found, "The roots, and the ends of S", _roots_and_ends(found))
        self.marks += [empty, crowded, single]

    def add_game(self) -> None:
        for step in self.of_kind(BestResponses):
            own, other = step.player + 1, 2 - step.player
            marks = Marks(f"vertex for player {own}", "points", ("member", "child")[step.player])
            marks.add(step.sample, len(self.frames))
            self.marks.append(marks)
            text = (
                f"Player {own}'s mixes fall into regions with the same best responses of player "
                f"{other}. Pivoting finds their {count(step.vertices, 'vertex', 'vertices')}. "
                f"{'Each is' if len(step.sample) == step.vertices else 'Some are'} drawn with an "
                "even mix of those responses."
            )
            self.add_frame(step, f"Player {own}'s vertices", text)
        for matching in self.of_kind(Matching):
            marks = Marks("extreme equilibrium", "points", "proved")
            marks.add(matching.sample, len(self.frames))
            self.marks.append(marks)
            text = (
                "Two vertices are an equilibrium if every strategy in use is a best response. "
                f"That holds for {count(matching.extreme, 'pair')}."
            )
            self.add_frame(matching, "Matching the vertices", text)

    def add_descent(self) -> None:
        if not (steps := self.of_kind(Descent)):
            return
        self.marks += common.path_layers(np.array([step.x for step in steps]))
        text = (
            "$F$ is monotone wherever it was tested, so its solutions form one convex set, and "
            "one descent will find it."
        )
        for k, step in enumerate(steps):
            if k:
                moved = number(float(np.abs(step.x - steps[k - 1].x).max()))
                text = f"A damped Newton step changes no variable by more than {moved}."
            title = "A step" if k else "The start"
            self.frames.append(Frame(title, text, step.evaluations, lines=step.lines, x=step.x))

    def add_proof(self) -> None:
        """The scene of `interval`, moved on by the frames that came before."""
        result, shift = self.result, len(self.frames)
        if not (steps := self.of_kind(IntervalStep)):
            return
        assert isinstance(result.solver, Auto)
        proof = interval.scene(
            replace(
                result,
                steps=list(steps),
                settings=replace(result.settings, solver=result.solver.prover),
                outcome=replace(result.outcome, sentence=""),
            )
        )
        for layer in proof.layers:
            if layer.style not in ("solution", "continuum"):
                last = np.minimum(np.asarray(layer.last, dtype=np.int64) + shift, FOREVER)
                self.marks.append(replace(layer, first=layer.first + shift, last=last))
        for frame in proof.frames:
            lines = own_lines(frame.lines) or ("drop",)
            self.frames.append(replace(frame, text=frame.text.strip(), lines=lines))
        self.captions.append(proof.caption)
        self.charts += [] if shift else proof.charts

    def add_pivoting(self, step: Pivoting) -> None:
        marks = Marks("end of Lemke's path", "points", "trial")
        marks.add(step.ends, len(self.frames))
        self.marks.append(marks)
        what = "$F$" if self.result.problem.is_affine else "tangents of $F$"
        gain = count(step.new, "new solution") if step.new else "nothing new"
        text = (
            f"Lemke's method pivots from face to face for {what}, and cannot stall as Newton's "
            f"method can. Where it ends, verification finds {gain}."
        )
        self.add_frame(step, "Pivoting", text)

    def add_search(self) -> None:
        if not (steps := self.of_kind(Round)):
            return
        first = len(self.frames)
        rounds = multistart.Rounds(self.frames, self.frames[-1].evaluations if first else 0)
        self.captions.append(rounds.add(steps))
        self.marks += rounds.marks
        for frame in self.frames[first:]:
            frame.lines, frame.title = ("search",), f"Search, r{frame.title[1:]}"
        reason = "Not all of $S$ is settled" if first else "No proof is tried"
        self.frames[first].text = f"{reason}. {self.frames[first].text}"

    def close(self) -> list[Layer]:
        """Adds a last frame that is clear of all but the solutions and what is left undecided."""
        end, result = len(self.frames), self.result
        title = "All of S is settled" if result.complete else "What is known"
        self.frames.append(Frame(title, "", result.evaluations))
        self.charts = [
            replace(chart, series={k: _held(values, end + 1) for k, values in chart.series.items()})
            for chart in self.charts
        ]
        stays = () if result.complete else ("undecided", "proved")
        return [
            layer if layer.style in stays else replace(layer, last=np.minimum(layer.last, end - 1))
            for layer in common.layers(*self.marks)
        ]


def _held(values: Sequence[float] | Array, length: int) -> Array:
    """The values, with the last repeated up to this length."""
    return np.pad(values, (0, length - len(values)), "edge")


def scene(result: Result) -> Scene:
    """The exact count or the proof, and then the search of what that left open."""
    stages = _Stages(result)
    stages.add_roots()
    stages.add_game()
    stages.add_descent()
    stages.add_proof()
    pivoting = stages.of_kind(Pivoting)
    if pivoting and result.problem.is_affine:
        stages.add_pivoting(pivoting.pop())
    stages.add_search()
    if pivoting:
        stages.add_pivoting(pivoting.pop())
    layers = stages.close()
    charts = [*stages.charts, multistart.solutions_chart(result, stages.frames)]
    caption = " ".join(filter(None, stages.captions))
    return common.run_scene(result, layers, stages.frames, charts, caption=caption)


def _first_count(step: RootCount) -> str:
    (low,), (high,) = step.intervals[0]
    halved = " Halving the interval will tell where." * (step.counts[0] > 0)
    return (
        "Sturm's theorem counts the roots of $F$ in any interval, with no rounding. It finds "
        f"{count(step.counts[0], 'distinct root')} above {number(low)} and up to {number(high)}, "
        f"and the inside of $S$ has no other.{halved}"
    )


def _counted(step: RootCount, is_last: bool) -> str:
    counts = [str(roots) for roots in step.counts]
    listed = f"{', '.join(counts[:-1])} and {counts[-1]}"
    if len(counts) > 12:
        listed = f"from {min(step.counts)} to {max(step.counts)}"
    ending = "Each root now has an interval to itself." if is_last else "The halving goes on."
    return f"From left to right, the {len(counts)} halves hold {listed} roots. {ending}"


def _roots_and_ends(step: RootsFound) -> str:
    parts = ["Bisection narrows each interval to its root."] if step.roots else []
    for end, is_lower, solves in step.ends:
        relation = ("≥" if solves else "<") if is_lower else ("≤" if solves else ">")
        verdict = "so it is a solution" if solves else "or undefined, so it is none"
        parts.append(
            f"At the end {number(end)}, $F {relation} 0$, {verdict}.".replace(", or", " or")
        )
    return " ".join(parts) or "$F$ has no root, and $S$ has no end that could be a solution."
