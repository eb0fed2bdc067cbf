"""A merit function is a frozen set of options, and a value at each point of a problem."""

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from vipcore.arrays import Array
from vipcore.numerics.inequality import Inequality
from vipcore.options import Options
from vipcore.sets.base import FeasibleSet

MeritOptions = dict  # released programs give `Settings` a merit function's options by this name


@dataclass(frozen=True, kw_only=True)
class Merit(Options, ABC):
    """A function of z that is zero exactly at the solutions. For most of them z is x.

    A subclass writes `value`, and declares options with `option`. Values are NaN where F is
    undefined. `value` and `gradient` take F and its Jacobian at `to_x(z)`, so that a solver never
    evaluates F twice at a point.

    Attributes:
        name: A short name. It is the class's name in lower case unless it is set.
        label: The name in words.
        problem: The variational inequality, in the copy that `on` returns.
        set: Its S.
    """

    name: ClassVar[str]
    label: ClassVar[str]
    latex: ClassVar[str] = r"\theta(x)"
    validity: ClassVar[str] = ""  # where it is a merit function, and where it is smooth
    only_on_set: ClassVar[bool] = False
    lives_in_x: ClassVar[bool] = True
    handles_moving_sets: ClassVar[bool] = False
    note: ClassVar[str] = ""  # how `over_x` differs from the function itself

    problem: Inequality = field(init=False, repr=False, compare=False)
    set: FeasibleSet = field(init=False, repr=False, compare=False)

    def __init_subclass__(cls) -> None:
        # A name is never inherited, since solvers rely on what they know of the function named.
        cls.name = vars(cls).get("name", cls.__name__.lower())
        cls.label = vars(cls).get("label", cls.__name__)

    def on(self, problem: Inequality) -> Self:
        """A copy that can be evaluated, as the merit function of this problem."""
        bound = copy(self)
        vars(bound).update(problem=problem, set=problem.set)
        return bound

    @abstractmethod
    def value(self, z: Array, F: Array) -> Array:
        """The value at each row of z, given F (m, n) at those points."""

    def gradient(self, z: Array, F: Array, J: Array) -> Array:
        """The gradient; at a crease, that of one of the pieces that meet there.

        Unless a subclass knows better, it comes from central differences, with F linearised.
        """
        n, lengths = z.shape[1], 1e-7 * (np.abs(z) + self.problem.widths)
        moves = np.multiply.outer([1.0, -1.0], lengths[:, :, None] * np.eye(n))
        points, values = z[:, None] + moves, F[:, None] + moves @ J.mT
        up, down = self.value(points.reshape(-1, n), values.reshape(-1, n)).reshape(2, -1, n)
        return (up - down) / (2 * lengths)

    def __call__(self, z: Array) -> Array:
        """The value at each row of z, with F evaluated here."""
        with np.errstate(all="ignore"):
            return self.value(z, self.problem.evaluate(self.to_x(z)))

    def value_and_gradient(self, z: Array) -> tuple[Array, Array]:
        """Both at each row of z, from one evaluation of F and its Jacobian."""
        x = self.to_x(z)
        F, J = self.problem.evaluate(x), np.nan_to_num(self.problem.jacobian(x))
        with np.errstate(all="ignore"):
            return self.value(z, F), self.gradient(z, F, J)

    def to_x(self, z: Array) -> Array:
        """The point x that each row of z stands for."""
        return z

    def lift(self, x: Array) -> Array:
        """The z that stands for x."""
        return x

    def over_x(self, x: Array) -> Array:
        """What is drawn over x."""
        return self(x)

    def active_set(self, x: Array) -> Array:
        """Which constraints shape the value at each point. Creases lie where this changes."""
        return np.zeros((len(x), 0), dtype=bool)

    def objection(self) -> str | None:
        """Why this is no merit function for the problem, if it is not."""
        if self.set.kind == "moving" and not self.handles_moving_sets:
            return (
                f"The {self.label} needs one fixed set S, and here S moves with x. "
                "Choose linearized-gap or linearized-d-gap."
            )
        return None
