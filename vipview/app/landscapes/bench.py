"""The tunneling bench: place humps and tunnels, and see what they do to zeros and traps."""

from dataclasses import asdict, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vipcore.analysis.landscape import NEIGHBOURHOOD
from vipcore.arrays import Array, row_norm
from vipcore.merits.base import Merit
from vipcore.merits.tunneling import Modification, Tunneling, pole_at
from vipcore.wording import count, number, point
from vipview import player
from vipview.app import dragging, live, store
from vipview.app.landscapes.ground import Ground, read_point
from vipview.app.lessons import writing
from vipview.app.widgets import stored
from vipview.lessons.authoring import modification_table
from vipview.player import Bench
from vipview.player.handles import Drag, Handle
from vipview.scene import Scene
from vipview.scenes import landscapes
from vipview.scenes.common import layers
from vipview.scenes.landscapes import Minima

_KINDS = ["tunnel", "hump", "hump-tunnel", "pole"]
_MOST_PLACED = 30


def show(
    ground: Ground,
    name: str,
    choices: dict[str, Any],
    bar: DeltaGenerator,
    words: DeltaGenerator,
    stage: DeltaGenerator,
) -> None:
    _clear_for_another_problem(ground, choices)
    merit, sliders = ground.merit(name), _sliders(ground, choices)
    zeros = landscapes.zeros_of(merit, ground.known)
    tunneling = _tunneling(ground, merit, choices, sliders)
    state = (choices.get("placed"), sliders)
    with words, st.container():
        before = _traps(ground, name, Tunneling(), "traps.before")
        after = None if tunneling else before
        if tunneling and not live.held():
            after = _traps(ground, name, tunneling, "traps.after", state)
        live.alert("reading", "info", _reading(ground, merit, tunneling, zeros, before, after))
    with bar:
        kind = stored(
            st.segmented_control,
            "A click places a",
            choices,
            "kind",
            _KINDS[0],
            key="landscapes.kind",
            options=_KINDS,
            required=True,
            label_visibility="collapsed",
        )
        st.button("Clear", on_click=choices.pop, args=("placed", None), disabled=not tunneling)
    key = ground.key(name, "bench", state, after is None)
    panel = store.panel_of(
        key, partial(_scene, ground, merit, tunneling, after), dragging.steady(ground.view)
    )
    handles = [
        Handle(f"centre {i}", "centre", f"The centre of {placed.reason}", placed.centre)
        for i, placed in enumerate(tunneling.modifications)
    ]

    def move_centre(drag: Drag) -> None:
        choices["placed"] = [
            [
                placed.reason.removeprefix("a "),
                (
                    _settled(ground, before, drag.point, zeros if placed.order else None)
                    if handle.name == drag.name
                    else placed.centre
                ).tolist(),
            ]
            for handle, placed in zip(handles, tunneling.modifications, strict=True)
        ]

    marks = [modification_table(each) for each in tunneling.modifications]
    shown = {"layers": ["solutions", "false-minima"], "modifications": marks}
    writing.offer(ground.view, [(ground.problem, ground.picture_keys(name) | shown)])
    with stage:
        event = player.show(
            panel,
            key="bench.player",
            height="window",
            clickable=True,
            bench=sliders,
            keep_in_url=True,
            handles=handles,
            live=bool(live.held()),
            on_drag=dragging.follower(move_centre, ground.problem),
        )
    with words, st.container(horizontal=True):
        _demonstrations(ground, merit, choices, sliders, zeros, before)
    if event and event.bench:
        choices["sliders"] = asdict(event.bench)
    if event and event.point:
        x = _settled(ground, before, np.array(event.point), zeros if kind == "pole" else None)
        earlier = choices["placed"] if tunneling else []
        choices["placed"] = [*earlier, [kind, x.tolist()]][-_MOST_PLACED:]
    if event:
        st.rerun()


def _clear_for_another_problem(ground: Ground, choices: dict[str, Any]) -> None:
    """The marks and their sizes belong to the formulas. They stay while a parameter slides."""
    spec = ground.problem.spec
    formulas = store.key_of(spec.F, spec.constraints, spec.define, spec.variables)
    if choices.get("problem", formulas) != formulas:
        for name in ("placed", "sliders"):
            choices.pop(name, None)
    choices["problem"] = formulas


def _settled(ground: Ground, traps: Minima | None, x: Array, zeros: Array | None) -> Array:
    """The false minimum that x is very near, or else x. For a pole, one of these zeros will do."""
    if zeros is not None and _is_near(ground, zeros, x, 4):
        return zeros[row_norm((zeros - x) / ground.problem.widths).argmin()]
    near = [] if traps is None else [m for m in traps.points if _is_near(ground, m[None], x, 2)]
    return near[0] if near else x


def _sliders(ground: Ground, choices: dict[str, Any]) -> Bench:
    saved, width = choices.get("sliders"), float(ground.problem.widths.min())
    usual = Bench(rho_t=float(f"{width / 4:.2g}"), rho_h=float(f"{width / 12:.2g}"))
    if not isinstance(saved, dict) or saved.keys() != asdict(usual).keys():
        return usual
    is_sound = all(
        isinstance(value, int | float) and 1e-30 < value < 1e30 for value in saved.values()
    )
    return Bench(**saved) if is_sound else usual


def _modification(kind: str, centre: Array, sliders: Bench) -> Modification:
    rho_t, rho_h = sliders.rho_t * ("tunnel" in kind), sliders.rho_h * ("hump" in kind)
    return Modification(centre, sliders.eps_t, rho_t, sliders.alpha_h, rho_h, f"a {kind}")


def _pole(ground: Ground, merit: Merit, centre: Array) -> Modification:
    confine = merit.set.project if merit.only_on_set else np.copy
    return replace(pole_at(centre, ground.problem.widths, confine, merit.over_x), reason="a pole")


def _tunneling(ground: Ground, merit: Merit, choices: dict[str, Any], sliders: Bench) -> Tunneling:
    placed, found = choices.get("placed"), []
    for item in placed[:_MOST_PLACED] if isinstance(placed, list) else []:
        match item:
            case [str(kind), saved] if (
                kind in _KINDS and (x := read_point(saved, ground.problem.n)) is not None
            ):
                found.append(
                    _pole(ground, merit, x) if kind == "pole" else _modification(kind, x, sliders)
                )
    return Tunneling(found)


def _traps(
    ground: Ground, name: str, tunneling: Tunneling, slot: str, *state: object
) -> Minima | None:
    return ground.searched(
        slot,
        name,
        lambda merit: landscapes.false_minima(ground.problem, merit, ground.plane, tunneling),
        *state,
    )


def _is_near(ground: Ground, points: Array, x: Array, neighbourhoods: float) -> bool:
    return bool(
        (
            np.abs((points - x) / ground.problem.widths).max(axis=1)
            <= neighbourhoods * NEIGHBOURHOOD
        ).any()
    )


def _scene(ground: Ground, merit: Merit, tunneling: Tunneling, traps: Minima | None) -> Scene:
    poles = [each for each in tunneling.modifications if each.order]
    # A pole's own mark stands for the solution that it removes.
    removes = Tunneling(poles).buries
    known = [s for s in ground.known if not removes(landscapes.zeros_of(merit, [s])).all()]
    marks = layers(
        landscapes.points_layer("pole", "pole", np.array([each.centre for each in poles])),
        *landscapes.zero_layers(ground.problem, merit, known, "zero", tunneling),
        None if traps is None else landscapes.minima_layer(traps, ground.plane),
    )
    scene = landscapes.blank_scene(ground.problem, ground.known, merit)
    return replace(scene, layers=marks, modifications=tunneling.modifications)


def _reading(
    ground: Ground,
    merit: Merit,
    tunneling: Tunneling,
    zeros: Array,
    before: Minima | None,
    after: Minima | None,
) -> str:
    """What the latest hump or tunnel did."""
    if not tunneling:
        return (
            "Click the picture to place a tunnel, a hump, both, or a pole, which is an exact "
            "tunnel. Then drag it, or move the sliders."
        )
    last, said = tunneling.modifications[-1], []
    distances = row_norm(zeros - last.centre)
    covered = zeros[np.argsort(distances)][: int((distances < last.rho_h).sum())]
    if last.order and Tunneling([last]).buries(zeros).any():
        removed, *others = zeros[np.argsort(distances)]
        said.append(f"The pole removes the zero at {point(removed)}, with no radius to choose.")
        said += [f"Every other stays, even its neighbour {point(x)}." for x in others[:1]]
    elif len(covered) > 1:
        said.append(
            f"The hump is too wide: it buries the neighbour {point(covered[1])} as well, and a "
            "search would never find that."
        )
    elif len(covered):
        said.append(f"The hump lifts the zero at {point(covered[0])}, and no other.")
    elif _is_near(ground, alive := zeros[~tunneling.buries(zeros)], last.centre, 4):
        nearest = alive[row_norm(alive - last.centre).argmin()]
        said.append(
            f"The zero at {point(nearest)} is still there: a tunnel only multiplies, so beside an "
            "inexact solution it leaves a narrow well."
        )
    if before is not None and after is not None:
        if _is_near(ground, before.points, last.centre, 2):
            value = merit.over_x(last.centre[None])
            power = tunneling.log_fitness(last.centre[None], value)[0] / np.log(10)
            lift = f"from {number(value[0])} to {'∞' if last.order else f'10^{power:.1f}'}"
            stays = _is_near(ground, after.points, last.centre, 2)
            remainder = (
                "but a dip remains: lower ε_t or ρ_t, or add a hump" if stays else "and is gone"
            )
            said.append(f"The false minimum at {point(last.centre)} is lifted {lift}, {remainder}.")
        said.append(
            f"{count(len(after.points), 'false minimum', 'false minima')} now, "
            f"{len(before.points)} before."
        )
    return " ".join(said) or (
        "Let go to count the false minima."
        if live.held()
        else "The search for false minima was stopped."
    )


def _demonstrations(
    ground: Ground,
    merit: Merit,
    choices: dict[str, Any],
    sliders: Bench,
    zeros: Array,
    traps: Minima | None,
) -> None:
    def place(kind: str, centre: Array, changed: Bench) -> None:
        choices.update(placed=[[kind, centre.tolist()]], kind=kind, sliders=asdict(changed))

    if traps is not None and len(traps.points) and st.button("Tunnel out of a false minimum"):
        place("tunnel", traps.points[0], _strong_enough(ground, merit, traps.points[0], sliders))
        st.rerun()
    if len(zeros) and st.button("Failure: a tunnel at an inexact solution"):
        way = ground.plane.basis[:, 0] * ground.problem.widths * 2 * NEIGHBOURHOOD
        sides = np.array([zeros[0] + way, zeros[0] - way])
        place("tunnel", sides[ground.problem.set.violation(sides).argmin()], sliders)
        st.rerun()
    if len(zeros) > 1 and st.button("Failure: a wide hump buries a neighbour"):
        reach = np.sort(row_norm(zeros - zeros[0]))[1]
        place("hump", zeros[0], replace(sliders, rho_h=float(f"{1.4 * reach:.2g}")))
        st.rerun()
    if len(zeros) and st.button("Remedy: an exact tunnel removes one zero alone"):
        place("pole", zeros[0], sliders)
        st.rerun()


def _strong_enough(ground: Ground, merit: Merit, centre: Array, sliders: Bench) -> Bench:
    """The gentlest tunnel after which some way leads steadily downhill from the centre."""
    ways = np.vstack([ground.plane.basis.T, -ground.plane.basis.T]) * ground.problem.widths
    rings = centre + NEIGHBOURHOOD * np.array([0, 0.9, 2, 3])[:, None, None] * ways
    points = rings.reshape(-1, len(centre))
    values = np.where(
        merit.set.contains(points, 1e-9) | (not merit.only_on_set), merit.over_x(points), np.nan
    )
    for share, eps_t in product((1.0, 0.5), (sliders.eps_t, 0.05, 0.02, 0.01)):
        tried = replace(sliders, eps_t=eps_t, rho_t=share * sliders.rho_t)
        heights = (
            Tunneling([_modification("tunnel", centre, tried)])
            .log_fitness(points, values)
            .reshape(4, -1)
        )
        if (heights[1:] < heights[:-1]).all(axis=0).any():
            break
    return tried
