"""Two players, each with a variable or with a mix of strategies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.formula.graph.function import VectorFunction
from vipcore.picture.formulas import Formulas
from vipcore.picture.lines import Item


@dataclass(frozen=True)
class Mix:
    """A player of a matrix game."""

    strategies: tuple[str, ...]
    probabilities: VectorFunction
    payoffs: Array  # with a row for each strategy of the first player
    are_costs: bool


class Game:
    """A declared game.

    Attributes:
        names: Of the two players.
        variables: The index of each one's variable, if those are all the problem's.
        mixes: Each one's strategies, if it is a matrix game.
    """

    def __init__(self, items: Sequence[Item], formulas: Formulas) -> None:
        if len(items) != 2:
            raise InputError(f"A game's picture has two players, not {len(items)}.", "picture")
        self.names = [item.names[0] for item in items]
        self.variables: list[int] = []
        self.mixes: list[Mix] = []
        if any("chooses" in item.formulas for item in items):
            chosen = [formulas.variable(formulas.node(item, "chooses")) for item in items]
            if formulas.n != 2 or set(chosen) != {0, 1}:
                cause = "The players must choose one variable each, of a problem that has two."
                raise items[1].error(cause)
            self.variables = [chosen.index(0), chosen.index(1)]
        if not self.variables or any(item.formulas.keys() - {"chooses"} for item in items):
            sizes = tuple(formulas.nodes(item, "mix").size for item in items)
            self.mixes = [_mix(item, formulas, sizes) for item in items]


def _mix(item: Item, formulas: Formulas, sizes: tuple[int, ...]) -> Mix:
    key = "costs" if "costs" in item.formulas else "payoffs"
    mix, table = formulas.nodes(item, "mix").ravel(), formulas.nodes(item, key)
    if table.shape != sizes and (1 not in sizes or table.size != max(sizes)):
        raise item.error(f"The {key} must be a matrix of {sizes[0]} rows and {sizes[1]} columns.")
    entries = formulas.function(table.flat)
    payoffs = entries(np.zeros((1, formulas.n))).reshape(sizes)
    if max(entries.degrees) > 0 or not np.isfinite(payoffs).all():
        raise item.error(f"The {key} must be numbers that do not depend on the variables.")
    strategies = item.names[1:] or tuple(str(k + 1) for k in range(len(mix)))
    if len(strategies) != len(mix):
        raise item.error(f"It names {len(strategies)} strategies, but its mix has {len(mix)}.")
    return Mix(strategies, formulas.function(mix), payoffs, key == "costs")
