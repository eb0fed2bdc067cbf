"""Outward-rounded interval arithmetic on batches of boxes."""

from vipcore.formula.intervals.evaluation import Enclosure, enclose
from vipcore.formula.intervals.signs import strict_signs

__all__ = ["Enclosure", "enclose", "strict_signs"]
