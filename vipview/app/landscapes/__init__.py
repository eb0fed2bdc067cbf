"""The Landscapes page: merit functions side by side, and a bench for humps and tunnels."""

from vipview.app.landscapes.page import show

__all__ = ["show"]
