"""Up to four merit functions side by side, and the geometry at a clicked point."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vipcore.analysis.geometry import Probe, probe, snapped
from vipcore.merits import MERITS, TypedMerit
from vipcore.merits.base import Merit
from vipcore.verification.merit_check import Flaw, flaws_of
from vipcore.wording import count, number, point
from vipview import player
from vipview.app import adapter, dragging, live, store
from vipview.app.landscapes.ground import Ground, read_point
from vipview.app.lessons import writing
from vipview.app.widgets import literal, stored
from vipview.player.handles import Drag, Handle
from vipview.scene import Layer, Scene
from vipview.scenes import landscapes
from vipview.scenes.common import flaw_layers, layers
from vipview.scenes.landscapes import Minima

_LAYERS = {
    "creases": "Creases",
    "streams": "Streamlines",
    "curves": "Fᵢ = 0",
    "definite": "Positive definite",
}


class _Features(NamedTuple):
    minima: Minima
    creases: Layer
    flaws: list[Flaw]


def show(
    ground: Ground,
    names: list[str],
    choices: dict[str, Any],
    bar: DeltaGenerator,
    words: DeltaGenerator,
    stage: DeltaGenerator,
) -> None:
    problem = ground.problem
    with bar:
        wanted = stored(
            st.pills,
            "Layers",
            choices,
            "layers",
            ["creases"],
            key="landscapes.layers",
            options=list(_LAYERS),
            format_func=_LAYERS.get,
            selection_mode="multi",
            label_visibility="collapsed",
        )
    x = read_point(choices.get("point"), problem.n)
    probed = None if x is None else probe(problem, x)
    with words:
        if probed:
            live.alert("probe", "success" if probed.is_solution else "info", probed.sentence)
        else:
            st.info("Click any point, or drag the ring, to see why it is or is not a solution.")
        found = [
            ground.searched(f"features.{i}", name, partial(_features, ground))
            for i, name in enumerate(names)
        ]
        if flaws := [flaw.sentence for each in found if each for flaw in each.flaws]:
            st.warning(literal(" ".join(["The typed formula is no merit function here.", *flaws])))
    panels = [
        store.panel_of(
            ground.key(name, "compare", wanted, probed and probed.x.tolist(), features is None),
            partial(_scene, ground, name, features, wanted, probed),
            dragging.steady(ground.view),
        )
        for name, features in zip(names, found, strict=True)
    ]
    zeros = np.array([solution.x for solution in ground.known]).reshape(-1, problem.n)
    landmarks = np.vstack([zeros, *(features.minima.points for features in found if features)])

    def move_probe(drag: Drag) -> None:
        choices["point"] = dragging.probe_point(problem, drag, landmarks).tolist()

    shown = {"layers": ["solutions", "false-minima", *wanted, *["projection"] * bool(probed)]}
    point = {"point": probed.x.tolist()} if probed else {}
    writing.offer(
        ground.view, [(problem, ground.picture_keys(name) | shown | point) for name in names]
    )
    with stage:
        event = player.show(
            panels,
            key="landscapes.player",
            height="window",
            clickable=True,
            keep_in_url=True,
            handles=[Handle("probe", "probe", "The probe", probed.x if probed else problem.start)],
            live=bool(live.held()),
            on_drag=dragging.follower(move_probe, problem),
        )
    if event and event.point:
        choices["point"] = snapped(problem, np.array(event.point), landmarks).tolist()
        st.rerun()
    if adapter.is_preview():
        return
    for i, (name, features) in enumerate(zip(names, found, strict=True)):
        if i % 2 == 0:
            columns = st.columns(min(2, len(names)))
        with columns[i % 2]:
            _description(ground.merit(name), features and features.minima)
    if probed and not live.held():
        _values(ground, names, probed)


def _features(ground: Ground, merit: Merit) -> _Features:
    return _Features(
        landscapes.false_minima(ground.problem, merit, ground.plane),
        landscapes.crease_layer(merit, ground.plane),
        flaws_of(merit, ground.problem, ground.known),
    )


def _scene(
    ground: Ground,
    name: str,
    features: _Features | None,
    wanted: list[str],
    probed: Probe | None,
) -> Scene:
    problem, plane, merit = ground.problem, ground.plane, ground.merit(name)
    streams, flaws = None, features.flaws if features else []
    if "streams" in wanted:
        key = ("streams", store.key_of(problem, ground.view.axes, ground.view.through))
        streams = store.FACTS.get(key, lambda: landscapes.stream_layer(problem, plane))
    marks = layers(
        streams,
        features.creases if features and "creases" in wanted else None,
        *landscapes.zero_layers(problem, merit, ground.known, "solution" if flaws else "zero"),
        landscapes.minima_layer(features.minima, plane) if features else None,
        *flaw_layers(flaws),
        *(landscapes.probe_layers(problem, probed) if probed else []),
    )
    levels = landscapes.zero_curves(problem) if "curves" in wanted else []
    levels += [landscapes.definite_region(problem)] if "definite" in wanted else []
    return replace(
        landscapes.blank_scene(problem, ground.known, merit), layers=marks, levels=levels
    )


def _description(merit: Merit, minima: Minima | None) -> None:
    st.markdown(f"**{literal(merit.label[0].upper() + merit.label[1:])}**&emsp;${merit.latex}$")
    found = "The search for false minima was stopped."
    if minima is not None:
        places = ", ".join(point(x, 3) for x in minima.points[:3]) + " and more" * (
            len(minima.points) > 3
        )
        found = (
            f"{count(len(minima.points), 'false minimum', 'false minima')} "
            f"found{' at ' + places if places else ''}."
        )
    st.caption(literal(f"{merit.validity} {found}"))


def _values(ground: Ground, names: list[str], probed: Probe) -> None:
    values, remarks, x = {}, [], probed.x[None]
    for name, kind in MERITS.items():
        if (name != TypedMerit.name or name in names) and not ground.objection(name):
            merit, label = ground.merit(name), kind.label
            is_valid = probed.is_inside or not merit.only_on_set
            if not merit.lives_in_x and (z := merit.lift(x)).shape == x.shape:
                label += ", at z"
                if probed.is_inside and not np.allclose(z, x):
                    remarks.append(
                        f"The {kind.label} takes the point as z, as its picture does. As an x, it "
                        f"stands for z = {point(z[0])}, where the value is {number(merit(z)[0])}."
                    )
            values[label] = [literal(number(merit.over_x(x)[0]) if is_valid else "outside S")]
    st.markdown(f"**Every merit function at {literal(point(probed.x))}**")
    st.table(values, hide_index=True)
    for remark in remarks:
        st.caption(literal(remark))
