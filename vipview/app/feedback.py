"""Shows what the visitor's last change did, and the length that they are sliding."""

from collections.abc import Hashable
from dataclasses import dataclass

import streamlit as st

from vipcore.result import Result
from vipview.app import live, session, store
from vipview.scene import Scene
from vipview.scenes import changes


@dataclass
class _Runs:
    settled: Result  # the last that was not part of a drag
    entry: str  # changes when another problem is opened
    earlier: Result | None = None


def before(result: Result) -> Result | None:
    """The run before the change that led to this one. A whole drag is one change."""
    memory, entry = session.memory(), session.work().entry
    runs: _Runs = memory.get("feedback") or _Runs(result, entry)
    runs = memory["feedback"] = runs if runs.entry == entry else _Runs(result, entry)
    if store.run_key(result) == store.run_key(runs.settled):
        earlier = runs.earlier
    else:
        earlier = runs.settled
        if not live.held():
            runs.settled, runs.earlier = result, earlier
    is_comparable = (
        earlier is not None
        and earlier.solver.name == result.solver.name
        and earlier.problem.variables == result.problem.variables
    )
    return earlier if is_comparable else None


def line(result: Result) -> None:
    """One line on what changed, if anything did."""
    earlier = before(result)
    if earlier is not None:
        with st.container(key="changed"):
            live.caption("changed", f"With this change: {changes.difference(earlier, result)}.")


def key(result: Result) -> Hashable:
    """Tells apart the scenes that `decorated` makes of one run."""
    earlier = before(result)
    return earlier and store.run_key(earlier), _held_length(result)


def decorated(scene: Scene, result: Result) -> Scene:
    """A run's scene with the ghost of the run before, and with the length that is held."""
    if earlier := before(result):
        scene = changes.with_ghost(scene, earlier)
    return changes.with_length(scene, result, _held_length(result))


def _held_length(result: Result) -> str:
    held = live.held()
    option = result.solver.declared().get(held.name) if held and held.is_option else None
    return held.name if held and option and option.length else ""
