"""What the formulas tell about the lengths of names that were not declared."""

from collections.abc import Sequence

import numpy as np

from vipcore.formula.expand.scope import Scope
from vipcore.formula.tree import names
from vipcore.formula.tree.vectors import Value


class Lengths:
    """The evidence of one pass over the statements, in which each such name is a single number.

    Attributes:
        certain: the length that a name must have, as x does in M x.
        likely: the length that it has unless it is one number, as x does in x - c.
        unknown: the names that are used as vectors of any length, as x is in sum(x).
    """

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self.certain: dict[str, int] = {}
        self.likely: dict[str, int] = {}
        self.unknown: set[str] = set()

    def undetermined(self, value: Value) -> list[str]:
        """The variables in a scalar value that could yet turn out to be vectors."""
        if isinstance(value, np.ndarray) or self._scope.declared:
            return []
        found = names.mentioned([value]) & self._scope.variables
        return sorted(name for name in found if not name[-1].isdigit())

    def require(self, value: Value, length: int) -> None:
        """Notes that a scalar value stands where a vector of this length is needed."""
        for name in self.undetermined(value) if length > 1 else ():
            self.certain.setdefault(name, length)

    def suggest(self, values: Sequence[Value]) -> None:
        """Notes that the values are added or compared, so that they may be equally long."""
        if sizes := [value.size for value in values if isinstance(value, np.ndarray)]:
            for value in values:
                for name in self.undetermined(value):
                    self.likely.setdefault(name, sizes[0])

    def expect_vector(self, *values: Value) -> None:
        """Notes that the values stand where a vector of any length is usual."""
        self.unknown.update(name for value in values for name in self.undetermined(value))
