"""The Gallery page: a card for every example, and the thesis's tables rerun on demand."""

from vipview.app.gallery.page import show

__all__ = ["show"]
