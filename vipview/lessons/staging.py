"""Works a scenario out: its problem, its run, and the scene that shows them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np

from vipcore import limits
from vipcore.analysis.geometry import Probe, probe
from vipcore.analysis.step_size import Linearised
from vipcore.arrays import Array, BatchFunction
from vipcore.caching import cached_property
from vipcore.driver import drive
from vipcore.errors import InputError
from vipcore.experiments.basins import Basins, takes_batches
from vipcore.merits import make_merit
from vipcore.merits.base import Merit
from vipcore.merits.tunneling import Tunneling
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.settings import Settings, choose
from vipcore.solvers import DEFAULT_SOLVER
from vipcore.spec import Spec
from vipcore.wording import count
from vipview.lessons.entries import one_of, within
from vipview.lessons.scenario import PLAIN_MERIT, Scenario
from vipview.scene import FOREVER, Landscape, Layer, Scene
from vipview.scenes import basins, landscapes, scene_inside, scene_of
from vipview.scenes.common import layers
from vipview.scenes.known import with_known
from vipview.scenes.step_size import step_size_scenes
from vipview.stage import Plane, View, plane_of

_MAP_SIDES = {True: 80, False: 16}  # starts along a side, by whether they run as one batch


@dataclass(frozen=True, eq=False)
class Staged:
    """A scenario with its problem solved, ready to be drawn or measured."""

    scenario: Scenario
    result: Result  # of a still picture: the search for its solutions
    search: Callable[[], Result]  # for all the solutions, whichever a run finds

    @cached_property
    def survey(self) -> Result | None:
        """The solutions that a run is read against, if it shows them."""
        return self.search() if self.scenario.run and "solutions" in self.scenario.layers else None

    @property
    def problem(self) -> Problem:
        return self.result.problem

    @cached_property
    def merit(self) -> Merit:
        if self.scenario.run:
            return self.result.merit
        plain = "linearized-d-gap" if self.problem.set.kind == "moving" else PLAIN_MERIT
        return make_merit(self.scenario.merit or plain, self.problem, **self.scenario.options)

    @cached_property
    def tunneling(self) -> Tunneling:
        return Tunneling(self.scenario.modifications)

    @cached_property
    def probe(self) -> Probe | None:
        return probe(self.problem, np.array(self.scenario.point)) if self.scenario.point else None

    def zeros(self) -> tuple[Array, Array]:
        """The zeros of the merit function that are left, and those that humps have buried."""
        zeros = landscapes.zeros_of(self.merit, self.result.solutions)
        buried = np.isfinite(self.tunneling.log_fitness(zeros, np.zeros(len(zeros))))
        return zeros[~buried], zeros[buried]

    def false_minima(self) -> landscapes.Minima:
        return landscapes.false_minima(self.problem, self.merit, self._plane, self.tunneling)

    def scene(self) -> Scene:
        """What the player shows."""
        scene = self._run_scene() if self.scenario.run else self._still_scene()
        if tried := self.scenario.tried:
            mark = Layer("your answer", "points", "trial", np.array([tried]), tag="yours")
            scene = replace(scene, layers=[*scene.layers, mark])
        if not self.scenario.tells_ahead:
            scene = replace(scene, charts=[], tells_ahead=False)
        return replace(scene, title=self.scenario.title or scene.title)

    def first_frame(self) -> int:
        """The frame at which the picture opens. One beyond the run means its last."""
        if not self.scenario.event:
            return FOREVER if self.scenario.frame < 0 else self.scenario.frame
        events = [frame.event for frame in self._run_scene().frames]
        name = one_of(self.scenario.event, sorted(set(events) - {""}), "event")
        return max(events.index(name) - 1, 0)

    @cached_property
    def linearised(self) -> Linearised:
        return Linearised(self.result, self.search().solutions)

    def _about_the_method(self) -> Scene:
        if self.scenario.show == "basins":
            return basins.over_map(self.result, self._basins())
        eigenvalues, *rates = step_size_scenes(self.linearised)
        if self.scenario.show == "rates" and not rates:
            raise InputError("This method has no step size.", "show")
        return rates[0] if self.scenario.show == "rates" else eigenvalues

    def _basins(self) -> Scene:
        problem, known = self.problem, self.search().solutions
        if not self.result.solver.uses_start:
            raise InputError("Only a method with a start has basins.", "show")
        settings, blank = self.result.settings, landscapes.blank_scene(problem, known)
        plane = plane_of(blank, replace(self.scenario.seen(), mode="flat"))
        grid = basins.StartGrid(problem, plane, _MAP_SIDES[takes_batches(problem, settings)])
        found, deadline = (
            Basins(problem, settings, grid.starts, known),
            monotonic() + limits.LESSON_SECONDS,
        )
        for _ in found.fill(lambda: monotonic() > deadline):
            pass
        scene = basins.map_scene(blank, grid, found)
        return replace(scene, caption="The colour of a start says where it leads.")

    def _run_scene(self) -> Scene:
        if self.scenario.show:
            return self._about_the_method()
        scene, inside = scene_of(self.result), self.scenario.inside
        if "tangent" in self.scenario.layers:
            scene = _with_tangent(scene)
        if inside is None:
            return with_known(scene, self.result, self.survey)
        if not (0 <= inside < len(scene.frames) and scene.frames[inside].inside):
            raise InputError(f"Frame {inside} of this run has no scene of its own.", "inside")
        return scene_inside(self.result, inside)

    @cached_property
    def _blank(self) -> Scene:
        merit = self.merit if self.scenario.merit else None
        scene = landscapes.blank_scene(self.problem, self.result.solutions, merit)
        if not self.scenario.corners:
            return scene
        corners = np.array([point_in(self.problem, x) for x in self.scenario.corners])
        if len(corners) != 2 or (corners[0] >= corners[1]).any():
            raise InputError("Give the lowest corner and then the highest.", "corners")
        return replace(scene, bounds=(corners[0], corners[1]))

    @cached_property
    def _plane(self) -> Plane:
        return plane_of(self._blank, View("flat"))

    def _still_scene(self) -> Scene:
        problem, wanted = self.problem, self.scenario.layers
        levels = landscapes.zero_curves(problem) if "curves" in wanted else []
        levels += [landscapes.definite_region(problem)] if "definite" in wanted else []
        # A model is drawn at the problem's start, so that is where the picture's point goes.
        shown = self.scenario.point
        return replace(
            self._blank,
            problem=problem.with_start(shown)
            if shown and self.probe and self.probe.is_inside
            else problem,
            landscape=self._height() if self.scenario.height else self._blank.landscape,
            layers=self._marks(),
            levels=levels,
            solutions=self.result.solutions if "solutions" in wanted else (),
            modifications=self.scenario.modifications,
        )

    def _marks(self) -> list[Layer]:
        wanted, marks = self.scenario.layers, []
        if "streams" in wanted:
            marks.append(landscapes.stream_layer(self.problem, self._plane))
        if "creases" in wanted:
            marks.append(landscapes.crease_layer(self.merit, self._plane))
        if "false-minima" in wanted:
            marks.append(landscapes.minima_layer(self.false_minima(), self._plane))
        if self.probe:
            marks += self._probe_layers(self.probe)
        if "solutions" in wanted:
            found = self.result.solutions
            marks += landscapes.zero_layers(
                self.problem, self.merit, found, "solution", self.tunneling
            )
        return layers(*marks)

    def _probe_layers(self, probed: Probe) -> list[Layer]:
        """Only what the step is about: the point and its push, with its cone or its projection."""
        roles = {"current", "gradient"}
        if "projection" in self.scenario.layers:
            roles |= {"trial", "projection"}
        elif len(probed.cone):
            roles |= {"cone"}
        drawn = landscapes.probe_layers(self.problem, probed)
        kept = [layer for layer in drawn if layer.style in roles]
        if "violation" not in self.scenario.layers or (y := probed.violator) is None:
            return kept
        move = Layer(
            "a move that goes the push's way", "arrows", "trial", np.array([[probed.x, y]])
        )
        return [move, Layer("y", "points", "trial", y[None], tag="$y$"), *kept]

    def _height(self) -> Landscape:
        with within("height"):
            height = formula_on(self.problem, self.scenario.height)
        return Landscape("height", height, only_on_set=True)


def formula_on(problem: Problem, formula: str) -> BatchFunction:
    """A formula in the problem's variables, parameters and definitions, as a function."""
    copies = problem.changed(F=[formula] * problem.n, variables=problem.variables)
    return lambda x: copies.evaluate(x)[:, 0]


def _with_tangent(scene: Scene) -> Scene:
    """The graph of F in place of the merit function, with the tangent that each step used."""
    problem = scene.problem
    path = next((layer.data for layer in scene.layers if layer.label == "path"), None)
    if problem.n != 1 or path is None:
        raise InputError("A tangent needs one variable, and a method that moves one point.")
    frames = np.arange(len(path))
    origins = path[np.maximum(frames - 1, 0)]
    ends = np.concatenate(problem.window) + problem.widths * [-1, 1]
    heights = problem.evaluate(origins) + problem.jacobian(origins)[:, 0] * (ends - origins)
    tangents = np.stack(np.broadcast_arrays(ends, heights), axis=-1)
    lines = [
        Layer("zero", "graph", "stream", np.column_stack([ends, [0, 0]])[None]),
        Layer("tangent", "graph", "bound", tangents, frames, frames),
    ]
    # On this graph the solver's own lines would be taken for chords of F.
    kept = [layer for layer in scene.layers if layer.shape in ("points", "regions")]
    graph = Landscape("F(x)", lambda x: problem.evaluate(x)[:, 0])
    return replace(scene, landscape=graph, layers=[*lines, *kept])


def stage(
    scenario: Scenario,
    build: Callable[[Spec], Problem] = Problem.from_spec,
    solve: Callable[[Problem, Settings], Result] = drive,
) -> Staged:
    """The app hands in a `build` and a `solve` that share their work among visitors."""
    draft = scenario.draft()
    problem = build(draft.spec())
    for x in filter(None, [scenario.point, scenario.through, scenario.tried]):
        point_in(problem, x)
    if not set(scenario.axes) <= set(range(1, problem.n + 1)):
        raise InputError(f"The variables are numbered from 1 to {problem.n}.", "axes")
    for modification in scenario.modifications:
        point_in(problem, modification.centre)

    def survey() -> Result:
        return solve(problem, choose(problem, {"solver": DEFAULT_SOLVER}))

    if scenario.run:
        return Staged(scenario, solve(problem, draft.settings(problem)), survey)
    if scenario.merit:
        make_merit(scenario.merit, problem, **scenario.options)
    return Staged(scenario, survey(), survey)


def point_in(problem: Problem, x: Sequence[float] | Array) -> Array:
    """x as an array, or an InputError if its length does not fit the problem."""
    if len(x) != problem.n:
        raise InputError(f"A point of this problem has {count(problem.n, 'number')}, not {len(x)}.")
    return np.array(x)


def remembering(seconds: float = limits.SECONDS) -> Callable[[Scenario], Staged]:
    """A `stage` that makes each run once, and allows none of them more than so many seconds."""
    problems: dict[str, Problem] = {}
    results: dict[str, Result] = {}

    def build(spec: Spec) -> Problem:
        if (key := ascii(spec)) not in problems:
            problems[key] = Problem.from_spec(spec)
        return problems[key]

    def solve(problem: Problem, settings: Settings) -> Result:
        if (key := ascii([problem.spec, settings])) not in results:
            results[key] = drive(problem, limited(settings, seconds))
        return results[key]

    return lambda scenario: stage(scenario, build, solve)


def limited(settings: Settings, seconds: float) -> Settings:
    """The settings, with their time cut to so many seconds if it was longer."""
    if settings.solver.max_seconds <= seconds:
        return settings
    solver = settings.solver
    return replace(settings, solver=solver.with_values({"max_seconds": seconds}))
