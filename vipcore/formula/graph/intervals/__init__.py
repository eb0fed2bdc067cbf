"""Outward-rounded interval arithmetic on batches of boxes."""

from vipcore.formula.graph.intervals.evaluation import Enclosure, enclose
from vipcore.formula.graph.intervals.signs import strict_signs

__all__ = ["Enclosure", "enclose", "strict_signs"]
