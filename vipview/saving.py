"""Runs as a figure in a file."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from vipcore.analysis.step_size import Linearised
from vipcore.errors import InputError
from vipcore.options import Option
from vipcore.result import Result
from vipview.charts.runs import CLOCKS, convergence
from vipview.figures import Still, chart_file, picture_file
from vipview.scene import Scene
from vipview.scenes import scene_of
from vipview.scenes.naming import names_of
from vipview.scenes.overlay import overlay_scene
from vipview.scenes.step_size import step_size_scenes
from vipview.stage import View
from vipview.stage.compose import compose, mode_shown

KINDS = {"picture": 4, "convergence": 8, "eigenvalues": 1}  # and the most runs of each
_SLOPE = Option(1, "p", "", "number", 0.01, 10)


def save(
    path: Any,
    results: Sequence[Any],
    kind: str,
    width: float,
    view: str,
    labels: Sequence[str] | None,
    against: str,
    loglog: bool,
    slopes: Sequence[float],
) -> None:
    """The arguments are those of `vipview.save_figure`."""
    if not isinstance(path, str | os.PathLike):
        raise InputError('Give the file first, as in save_figure("run.pdf", result).', "figure")
    kind, against = _word(kind, "kind", KINDS), _word(against, "against", CLOCKS)
    if not 1 <= len(results) <= KINDS[kind] or not all(isinstance(r, Result) for r in results):
        count = f"from 1 to {KINDS[kind]} results" if KINDS[kind] > 1 else "one result"
        raise InputError(f"The kind {kind} takes {count} of vipcore.solve.", "figure")
    if labels is None:
        labels = names_of(results)
    elif not isinstance(labels, list | tuple) or len(labels) != len(results):
        raise InputError("Give a list with a name for each result.", "labels")
    format, names = Path(path).suffix[1:].lower(), [str(label) for label in labels]
    if kind == "convergence":
        listed = slopes if isinstance(slopes, list | tuple | range) else [slopes]
        powers = [_SLOPE.read(power, "slopes") for power in listed]
        content = chart_file(convergence(results, names, against, loglog, powers), format, width)
    else:
        chosen = View(str(view))
        scenes = (
            _scenes(results, names, chosen)
            if kind == "picture"
            else step_size_scenes(Linearised(results[0]))
        )
        chosen = chosen if kind == "picture" else View()
        stills = [Still(compose(scene, chosen), turned=view == "surface") for scene in scenes]
        content = picture_file(stills, format, width)
    try:
        Path(path).write_bytes(content)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"Cannot write '{path}': {cause}.", "figure") from None


def _word(value: Any, name: str, choices: Any) -> str:
    return Option("", name, "", "choice", choices=tuple(choices)).read(value, name)


def _scenes(results: Sequence[Result], names: Sequence[str], view: View) -> list[Scene]:
    """Paths on one problem share a landscape. Other runs get a panel each."""
    scenes = [replace(scene_of(r), title=name) for r, name in zip(results, names, strict=True)]
    problems = {repr(replace(result.problem.spec, start=(), run={})) for result in results}
    are_paths = all(result.solver.uses_start for result in results) and len(problems) == 1
    if len(results) == 1 or not are_paths or mode_shown(scenes[0], view) not in ("flat", "surface"):
        return scenes
    lettered = [f"{letter}: {name}" for letter, name in zip(ascii_uppercase, names, strict=False)]
    return [overlay_scene(results, lettered, results[0])]
