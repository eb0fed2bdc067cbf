"""Write a problem's formulas from another description of it."""

from vipcore.builders.gradients import from_game, from_objective
from vipcore.builders.linear import from_bimatrix, from_matrices

__all__ = ["from_bimatrix", "from_game", "from_matrices", "from_objective"]
