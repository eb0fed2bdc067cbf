"""The Explore page: type a problem, watch a solver, read the verdict."""

from vipview.app.explore.page import show

__all__ = ["show"]
