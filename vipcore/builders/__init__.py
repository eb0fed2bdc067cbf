"""Write a problem's formulas from another description of it."""

from typing import Any

from vipcore.builders.games import from_bimatrix, from_payoff_pairs, from_zero_sum
from vipcore.builders.linear import from_matrices
from vipcore.builders.networks import from_network

__all__ = [
    "from_bimatrix",
    "from_game",
    "from_matrices",
    "from_network",
    "from_objective",
    "from_payoff_pairs",
    "from_zero_sum",
]


def __getattr__(name: str) -> Any:
    """These two need SymPy, which takes a second to import, so opening a file does without them."""
    if name in ("from_game", "from_objective"):
        from vipcore.builders import gradients

        return getattr(gradients, name)
    raise AttributeError(name)
