"""Every rectangle of a run, and the priority queue Ω of those still open."""

from fractions import Fraction
from heapq import heappop, heappush
from math import inf
from typing import Literal

import numpy as np

from vipcore.arrays import Array

Pick = Literal["diving", "expansive", "lowest value"]
NEVER = np.iinfo(np.int32).max


class Rectangles:
    """A table that only grows, shared by all steps. Split k makes the rows 2k - 1 and 2k."""

    def __init__(self, n: int) -> None:
        columns = [
            ("corners", float, (2, n)),  # o(R) and d(R)
            ("values", float, (3,)),  # θ at o(R), the centre and d(R); ∞ where undefined
            ("constant", float),  # the L of its bound
            ("bound", float),  # λ(R)
            ("parent", np.int32),
            ("depth", np.int32),
            ("closed", np.int32),  # the split at which it left the queue, or NEVER
            ("discarded", bool),
        ]
        self._rows, self.count = np.empty(64, dtype=columns), 0

    def __getitem__(self, column: str) -> Array:
        return self._rows[column][: self.count]

    def add(self, *row: object) -> int:
        if self.count == len(self._rows):
            self._rows = np.concatenate([self._rows, np.empty_like(self._rows)])
        self._rows[self.count] = row
        self.count += 1
        return self.count - 1


class Queue:
    """A heap for each way of picking. A rectangle taken from one is skipped in the others."""

    def __init__(self) -> None:
        self._heaps: dict[Pick, list[tuple[float, int, int]]] = {
            "diving": [],
            "expansive": [],
            "lowest value": [],
        }
        self._depths: dict[int, int] = {}
        self.volume = Fraction(0)  # as a share of S; exact, so that it ends at 0

    def __len__(self) -> int:
        return len(self._depths)

    def push(self, rectangle: int, bound: float, value: float, depth: int) -> None:
        """Of equals the newest comes first; where F is undefined the oldest, which is larger."""
        tie, spread = (-rectangle, bound - value) if value < inf else (rectangle, 0.0)
        for heap, key in zip(self._heaps.values(), (bound, spread, value), strict=True):
            heappush(heap, (key, tie, rectangle))
        self._depths[rectangle] = depth
        self.volume += Fraction(1, 1 << depth)

    def pop(self, pick: Pick) -> int:
        rectangle = self._first(pick)[2]
        self.volume -= Fraction(1, 1 << self._depths.pop(rectangle))
        return rectangle

    @property
    def lower_bound(self) -> float:
        """Λ: the smallest λ(R) in the queue."""
        return self._first("diving")[0] if self._depths else np.nan

    def _first(self, pick: Pick) -> tuple[float, int, int]:
        heap = self._heaps[pick]
        while heap[0][2] not in self._depths:
            heappop(heap)
        return heap[0]
