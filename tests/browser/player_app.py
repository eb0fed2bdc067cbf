"""A page with nothing but the player, set up by its query, for tests and benchmarks."""

import json
from dataclasses import asdict

import plotly.graph_objects as go
import streamlit as st

from tests.vipview import stage_scenes
from vipview import player
from vipview.stage import View, render
from vipview.theme import SERIES


@st.cache_data
def panel(scene, problem, mode, **options):
    made = getattr(stage_scenes, scene)(stage_scenes.problem_named(problem), **options)
    return render(made, View(mode))


st.set_page_config(layout="wide")
query = st.query_params
problem = st.sidebar.text_input("Problem", query.get("problem", "waves"))
st.sidebar.button("Rerun")
if "chart" in query:
    cells = go.Heatmap(z=[[1, 2, 3], [4, 5, 6]], x=[10, 20, 30], y=["a", "b"])
    line = go.Scatter(x=[1, 2, 3], y=[4, 6, 5], customdata=[7, 8, 9], line_color=SERIES[0])
    front, back = st.tabs(["Chart", "Player"])
    with front:
        event = player.chart(go.Figure(cells if query["chart"] == "cells" else line), key="chart")
    with back:
        player.show(panel("walk", problem, "auto"), key="behind")
else:
    options = {name: int(query[name]) for name in ("steps", "count") if name in query}
    variants = [{"length": float(length)} for length in query.get_all("length")] or [options]
    scene, mode = query.get("scene", "walk"), query.get("view", "auto")
    event = player.show(
        [panel(scene, problem, mode, **variant) for variant in variants],
        key="player",
        frame=int(query["frame"]) if "frame" in query else None,
        clock="evaluations" if "evaluations" in query else "frames",
        clickable=True,
        bench=player.Bench() if "bench" in query else None,
        large="large" in query,
        keep_in_url=True,
    )
if event:
    st.session_state.event = event
last = st.session_state.get("event")
st.text(json.dumps({"event": last and asdict(last), "query": query.to_dict()}))
