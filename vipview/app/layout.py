"""The main area of a page: the player, with the page's own words at the top of its side column."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator


def aside_and_stage() -> tuple[DeltaGenerator, DeltaGenerator]:
    """Two containers: one for a few short elements, such as the verdict, and one for the player.

    The first stands beside a single picture. It stands above several pictures, on a narrow screen,
    and while there is no player. Both go along when the viewer presses Present.
    A page has one such pair.
    """
    # The player finds them by these names: see assets/player/shell/room.js. The names are whole,
    # since a style that matches part of a class name is worked out anew on every rerun.
    with st.container(key="vip-host"):
        return st.container(key="vip-aside"), st.container()


def header_row() -> DeltaGenerator:
    """A row for switching between the parts of a page. On a wide screen it joins the navigation."""
    return st.container(horizontal=True, vertical_alignment="center", key="header-row")
