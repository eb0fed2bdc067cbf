"""Ordinary Plotly charts, which the player's `chart` draws in the page's theme."""
