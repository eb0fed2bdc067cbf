"""Curves and columns over an index 1, 2, …"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vipcore.formula.graph.function import VectorFunction
from vipcore.picture.formulas import Formulas
from vipcore.picture.lines import Item


@dataclass(frozen=True)
class Series:
    name: str
    heights: VectorFunction
    base: VectorFunction | None  # what columns stand on; None for a curve


class Chart:
    """Declared series of one `length`, which a single number also serves."""

    def __init__(self, items: Sequence[Item], formulas: Formulas) -> None:
        self.length = max(formulas.nodes(item, "heights").size for item in items)

        def spread(item: Item, key: str) -> VectorFunction:
            is_given = key in item.formulas
            nodes = formulas.nodes(item, key).ravel() if is_given else [formulas.graph.zero]
            if len(nodes) not in (1, self.length):
                raise item.error(
                    f"'{key}' has {len(nodes)} numbers, and another has {self.length}."
                )
            return formulas.function(np.broadcast_to(nodes, self.length))

        self.series = [
            Series(
                ", ".join(item.names),
                spread(item, "heights"),
                spread(item, "base") if item.kind == "columns" else None,
            )
            for item in items
        ]
