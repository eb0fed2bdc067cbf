"""The Lessons page: a few steps of text, each beside a live picture."""

from vipview.app.lessons.page import show

__all__ = ["show"]
