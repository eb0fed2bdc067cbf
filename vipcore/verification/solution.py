"""A solution, as every solver reports it."""

from dataclasses import dataclass, field

from vipcore.arrays import Array


@dataclass(frozen=True, eq=False)
class Solution:
    """A point that has passed verification, or a continuum of such points.

    Args:
        x: The point. For a continuum, one of its points.
        residual: The natural residual ‖x - Π(x - F(x))‖.
        F: The value of F at x.
        multipliers: Those of the active constraints, by the constraint's text.
        singular: Whether Newton's matrix is singular at x, as it is at a multiple root and on a
            continuum.
        proved: Whether interval or exact arithmetic has proved it.
        continuum: If it stands for a continuum, verified points (m, n) along that.
        extreme_points: The vertices (k, n) of a continuum that is known exactly, as polyhedra.
        values: By name, the value at x of each definition that takes no arguments: a number or an
            array. It is NaN where the definition is undefined.
    """

    x: Array
    residual: float
    F: Array
    multipliers: dict[str, float] = field(default_factory=dict)
    singular: bool = False
    proved: bool = False
    continuum: Array | None = None
    extreme_points: Array | None = None
    values: dict[str, float | Array] = field(default_factory=dict)
