"""Turns a scene, which lives in n variables, into a picture in one, two or three."""

from vipview.stage.figure import plotly_figure
from vipview.stage.panel import Panel, render
from vipview.stage.plane import Plane, plane_of
from vipview.stage.view import MODE_LABELS, View, modes

__all__ = ["MODE_LABELS", "Panel", "Plane", "View", "modes", "plane_of", "plotly_figure", "render"]
