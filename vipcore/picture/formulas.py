"""A picture's formulas, which may use all that the problem names."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.formula.definitions import Definitions
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.model import Model
from vipcore.picture.lines import Item
from vipcore.spec import Spec

_NUMBER = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,15})?")
_AS_LETTERS = str.maketrans("0123456789", "abcdefghij")  # digits would make a name an entry


class Formulas:
    """Turns the formulas of a picture's lines into nodes of one graph.

    A number or a scalar's name is looked up. For anything else the problem is read a second time,
    with those formulas as further definitions, so that they have its whole notation.
    """

    def __init__(self, spec: Spec, model: Model, items: Sequence[Item]) -> None:
        self.n = len(model.variables)
        known = {*model.variables, *spec.scalar_parameters}
        known |= {item.name for item in model.written.definitions}
        self._names: dict[str, Array] = {}
        others: dict[str, Item] = {}
        for item in items:
            for text in item.formulas.values():
                name = re.sub(r"^([^\W\d_]+)\[([1-9][0-9]*)\]$", r"\1\2", text)
                if name in known:
                    self._names[text] = np.array(name)
                elif not _NUMBER.fullmatch(text):
                    others.setdefault(text, item)
        definitions = self._defined(spec, model, others) if others else Definitions(model)
        self.graph, self._nodes = definitions.lowered()

    def _defined(self, spec: Spec, model: Model, formulas: dict[str, Item]) -> Definitions:
        names = [f"pictured{str(k).translate(_AS_LETTERS)}" for k in range(len(formulas))]
        lines = [f"{name} = {text}" for name, text in zip(names, formulas, strict=True)]
        items = list(formulas.values())
        try:
            whole = Model(
                spec.F, spec.constraints, (*spec.define, *lines), spec.variables, spec.parameters
            )
        except InputError as error:
            place = (error.line or 0) - len(spec.define) - 1 if error.section == "define" else -1
            line = items[place].line if 0 <= place < len(items) else None
            raise InputError(error.cause, "picture", line) from None
        definitions = Definitions(whole)
        for name, (text, item) in zip(names, formulas.items(), strict=True):
            if whole.variables != model.variables or name not in definitions:
                raise item.error(f"'{text[:40]}' is no formula in the problem's own names.")
            self._names[text] = definitions.scalar_names(name)
        return definitions

    def nodes(self, item: Item, key: str) -> Array:
        """The nodes of one of a line's formulas, in an array of its shape."""
        if (text := item.formulas.get(key)) is None:
            raise item.error(f"It needs '{key} = …'.")
        if text not in self._names:
            return np.array(self.graph.number(Fraction(text)))
        names = self._names[text]
        return np.reshape([self._nodes[str(name)] for name in names.flat], names.shape)

    def node(self, item: Item, key: str) -> int:
        nodes = self.nodes(item, key)
        if nodes.size != 1:
            raise item.error(f"'{key}' must be one number, but it has {nodes.size}.")
        return int(nodes.item())

    def variable(self, node: int) -> int | None:
        """The index of the variable that a node is, if it is one."""
        op, _, index = self.graph.nodes[node]
        return index if op == "var" else None

    def function(self, nodes: Iterable[int]) -> VectorFunction:
        return VectorFunction(self.graph, [int(node) for node in nodes], self.n)
