"""What HEA records of a run."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from vipcore.arrays import Array
from vipcore.merits.tunneling import Modification
from vipcore.solvers.base import Step

# In a departure, local searches leave the pole on a new solution.
Phase = Literal["start", "generation", "intensification", "modification", "departure", "refinement"]
# A false alarm has f <= ε, but refines to a known solution or to none.
Kind = Literal["solution", "false alarm", "unpromising", "semi-local"]
# The stopping rules: the evaluations are spent, there are enough solutions, or none is new.
Criterion = Literal["S1", "S2", "S3"]


class Operator(IntEnum):
    """How a child was made from its parents."""

    GUIDED = 0  # towards the parents' best coordinates
    BETWEEN = 1  # one parent has all the best coordinates
    BEYOND = 2  # likewise, but past that parent
    MULTIPOINT = 3
    MUTATION = 4


class Clause(IntEnum):
    """The case of the update rule that decided whether a child survives."""

    WORST = 0  # dropped: no better than any member
    CROWDED = 1  # dropped: too near a better member
    BEST = 2  # kept as the new best
    NEIGHBOUR = 3  # kept in place of worse members near it
    DISTANT = 4  # kept in place of the worst member


@dataclass(frozen=True, eq=False)
class Brood:
    """One generation, child by child. Members and children are named by their row in `points`."""

    points: Array  # the members, best first; then the children; then rule 2's fresh points
    log_fitness: Array
    size: int  # of the population
    parents: Array  # (children, 2), a child's own parent first
    operators: Array
    clauses: Array
    rivals: Array  # the nearest better member, or -1
    changes: dict[int, tuple[list[int], list[int]]]  # by child: who left, and fresh points added


@dataclass(frozen=True, eq=False)
class Search:
    """A descent on the original merit function."""

    path: Array
    before: float
    after: float
    unpromising: bool = False  # it raised the current fitness


@dataclass(kw_only=True, eq=False)
class HEAStep(Step):
    """x is the best point so far by the original merit function."""

    phase: Phase
    generation: int
    members: Array  # best first
    ids: Array  # a child that survives takes the id of the member it replaces
    merits: Array
    log_fitness: Array
    newcomers: Array  # which members this step brought
    modifications: tuple[Modification, ...]  # all so far; a "modification" step placed the last
    solutions: int  # found so far
    ineffective: int  # modifications since the last new solution
    children: int = 0
    brood: Brood | None = None  # left out once a long run has recorded many
    searches: tuple[Search, ...] = ()
    stalled: tuple[float, float] | None = None  # the best ln f_c then and now, if that stalled
    kind: Kind | None = None  # of the modification placed
    basin: float | None = None  # the radius that its probe found
    criterion: Criterion | None = None  # in the last step: why the run ends
