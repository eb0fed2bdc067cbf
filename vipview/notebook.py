"""The player in a notebook, and the way from a notebook into the app."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlencode

import numpy as np

from vipcore import (
    InputError,
    Loop,
    Outcome,
    Problem,
    Result,
    Run,
    Solver,
    Stop,
    limits,
    solve,
    wording,
)
from vipcore.arrays import Array
from vipcore.files import example_names, example_spec
from vipcore.merits import MERITS
from vipcore.solvers import SOLVERS
from vipcore.solvers.symbols import MERIT, PROBLEM
from vipview.editing import links
from vipview.editing.draft import Draft
from vipview.player import standalone_html
from vipview.player.bundle import MAX_PANELS
from vipview.player.document import gzipped
from vipview.scene import Scene
from vipview.scenes import scene_of
from vipview.scenes.common import merit_landscape
from vipview.stage import Panel, View, render

_HEIGHTS = 300, 3000
_STILL_WIDTH, _LARGEST_STILL = 13, 1_000_000  # centimetres, and bytes
_UNTRUSTED = "To play this run, trust the notebook or run its cell again."
# The page carries Plotly. Compressed, it makes a notebook 2 MB larger and not 5.
_UNPACKING = """<!doctype html><script type="module">
const bytes = Uint8Array.from(atob("{packed}"), (letter) => letter.charCodeAt(0));
const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
const page = await new Response(stream).text();
document.open();
document.write(page);
document.close();
</script>"""


@dataclass(frozen=True)
class Player:
    """The player as a page that needs no network. A notebook displays it."""

    html: str = field(repr=False)
    title: str
    height: int
    panels: Sequence[Panel] = field(default=(), repr=False)

    def _repr_html_(self) -> str:
        packed = gzipped(self.html)
        return (
            f'<iframe title="{escape(self.title)}" allowfullscreen width="100%" '
            f'height="{self.height}" style="border: 0" '
            f'srcdoc="{escape(_UNPACKING.format(packed=packed))}"></iframe>'
            f'<div class="vip-still-only">{self._still()}<p>{_UNTRUSTED}</p></div>'
            "<style>iframe + .vip-still-only { display: none; }</style>"
        )

    def _still(self) -> str:
        """The last frame as an image, since a notebook that is not trusted drops the player."""
        from vipview.figures import Still, picture_file  # Matplotlib is slow to import

        try:
            drawn = picture_file(
                [Still(each.picture) for each in self.panels if each.picture], "svg", _STILL_WIDTH
            )
        except InputError:  # a picture in space has no figure
            return ""
        address = f"data:image/svg+xml;base64,{b64encode(drawn).decode()}"
        return f'<img alt="{escape(self.title)}" src="{address}">' * (len(drawn) < _LARGEST_STILL)

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the page to an HTML file, which any browser plays."""
        Path(path).write_text(self.html, encoding="utf-8")


def player_of(things: Sequence[Any], view: str, clock: str, height: int) -> Player:
    """What `vipview.show` returns."""
    if clock not in ("auto", "steps", "evaluations"):
        raise InputError("Choose auto, steps or evaluations.", "clock")
    if not (isinstance(height, Integral) and _HEIGHTS[0] <= height <= _HEIGHTS[1]):
        raise InputError(f"Give from {_HEIGHTS[0]} to {_HEIGHTS[1]} pixels.", "height")
    seen_from, subjects = View(str(view)), list(_subjects(things))
    if not 1 <= len(subjects) <= MAX_PANELS:
        raise InputError(f"show takes from 1 to {MAX_PANELS} results, not {len(subjects)}.")
    results = [each for each in subjects if isinstance(each, Result)]
    with np.errstate(all="ignore"):  # iterates may run off to infinity
        scenes = [scene_of(each) if isinstance(each, Result) else _still(each) for each in subjects]
    if len(results) == len(scenes) > 1:
        for scene, title in zip(scenes, _titles(results), strict=True):
            scene.title = title
    is_counted = len(results) > 1 and all(result.evaluations for result in results)
    by_cost = clock == "evaluations" or (clock == "auto" and is_counted)
    ticking: Literal["frames", "evaluations"] = "evaluations" if by_cost else "frames"
    alone = len(scenes) == 1
    title = ": ".join(filter(None, [scenes[0].problem.name, scenes[0].title] if alone else []))
    panels = [render(scene, seen_from) for scene in scenes]
    page = standalone_html(
        panels,
        title,
        description=results[0].message if alone and results else "",
        clock=ticking,
    )
    return Player(page, title or "VIP Explorer", int(height), panels)


def _subjects(things: Sequence[Any]) -> Iterator[Result | Problem]:
    """A result for each picture, or a problem if no iterates follow it."""
    flat = [x for thing in things for x in (thing if _holds_results(thing) else [thing])]
    problem = None
    for thing, following in zip(flat, [*flat[1:], None], strict=False):
        if isinstance(thing, Result):
            problem = thing.problem
            yield thing
        elif isinstance(thing, Problem):
            problem = thing
            if following is None or isinstance(following, Problem | Result):
                yield problem
        elif problem is None:
            raise InputError(
                "show takes results, or a problem and then its iterates, "
                f"and cannot begin with a {type(thing).__name__}."
            )
        else:
            yield _replayed(problem, _iterates(thing, problem.n))


def _holds_results(thing: object) -> bool:
    return isinstance(thing, list | tuple) and any(isinstance(x, Result | Problem) for x in thing)


def _iterates(given: Any, n: int) -> Array:
    wanted = f"Give an array with a row of {wording.count(n, 'number')} for each step"
    try:
        points = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{wanted}.", "iterates") from None
    points = points[:, None] if n == 1 and points.ndim == 1 else points
    points = points[:, :, 0] if points.shape[1:] == (n, 1) else points
    if points.shape[1:] != (n,) or not len(points):
        raise InputError(f"{wanted}, not one of shape {points.shape}.", "iterates")
    if len(points) > limits.RECORDED_STEPS:
        raise InputError(f"There are more than {limits.RECORDED_STEPS:,}.", "iterates")
    if not np.isfinite(points[0]).all():
        raise InputError("The first point is not finite.", "iterates")
    return points


def _replayed(problem: Problem, points: Array) -> Result:
    """The iterates as a run, so that their end is verified as any solver's is."""
    finite = np.isfinite(points).all(axis=1)
    count = len(points) if finite.all() else int(finite.argmin())

    class Iterates(Solver):
        """Points that were computed elsewhere."""

        label = "Your iterates"
        uses_merit, handles_moving_sets = False, True

        def steps(self, run: Run) -> Any:
            yield from points[:count]
            if count < len(points):
                return Outcome(Stop.DIVERGED, f"Point {count} is not finite.", advice="")
            return None

        def loop(self) -> Loop:
            return Loop("Your iterates, in the order given.", symbols=PROBLEM | MERIT)

    return solve(problem.changed(run={}), Iterates(), _merit_everywhere(problem))


def _merit_everywhere(problem: Problem) -> str:
    """A merit function that is defined outside S too, where iterates may stray."""
    return "linearized-d-gap" if problem.set.kind == "moving" else "d-gap"


def _still(problem: Problem) -> Scene:
    merit = MERITS[_merit_everywhere(problem)]().on(problem)
    return Scene(problem, landscape=merit_landscape(merit), focus=problem.start)


def _titles(results: list[Result]) -> list[str]:
    """Each solver's name, with the settings that tell its runs apart."""
    titles = []
    for result in results:
        own = result.settings.as_table()
        twins = [each.settings.as_table() for each in results if each.solver.name == own["solver"]]
        differing = [k for k, value in own.items() if any(twin.get(k) != value for twin in twins)]
        settings = [f"{key} = {own[key]!s:.20}" for key in differing]
        titles.append(", ".join([result.solver.label, *settings]))
    return titles


def link_to(subject: Result | Problem, address: str) -> str:
    """What `vipview.link` returns."""
    if isinstance(subject, Result):
        if type(subject.solver) is not SOLVERS.get(subject.solver.name):
            raise InputError(
                f"The app does not have your solver '{subject.solver.name}', so this result has no "
                "link. Link to result.problem, or write the method as a rule for the solver typed."
            )
        if subject.settings.merit not in MERITS:
            raise InputError(
                f"The app does not have your merit function '{subject.settings.merit}', so this "
                "result has no link. Link to result.problem."
            )
        spec = replace(subject.problem.spec, run=subject.settings.as_table())
    elif isinstance(subject, Problem):
        spec = subject.spec
    else:
        raise InputError(f"link takes a Result or a Problem, not {type(subject).__name__}.")
    draft = Draft.of_spec(spec)
    # An example that is too long for a link goes by its name.
    draft.example = next((x for x in example_names() if example_spec(x).F == spec.F), "")
    if (query := links.encode(draft)) is None:
        raise InputError(
            "This problem is too large for a link. Save it as a .toml file, with the text from "
            "vipcore.files.write_spec(problem.spec), and open that in the app."
        )
    return f"{str(address).rstrip('/')}/?{urlencode(query)}"
