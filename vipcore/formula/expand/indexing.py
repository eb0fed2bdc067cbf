"""The entries of a function's argument, and the range of an index that has none written."""

from collections.abc import Mapping, Sequence

import numpy as np

from vipcore.errors import InputError
from vipcore.formula.expand.scope import Scope
from vipcore.formula.tree import vectors
from vipcore.formula.tree.syntax import Tree
from vipcore.formula.tree.vectors import Value

Bindings = Mapping[str, Value]  # the values of loop indices and of a function's arguments


def entry_of(stem: str, value: Value, index: tuple[int, ...]) -> Value:
    """The entry of `value`, which goes by the name `stem`, with indices that begin at 1."""
    if isinstance(value, np.ndarray):
        array = np.asarray(vectors.flat(value))
        ends = zip(index, array.shape, strict=False)
        if len(index) <= array.ndim and all(1 <= i <= end for i, end in ends):
            return array[tuple(i - 1 for i in index)]
    raise InputError(f"There is no {stem}{list(index)}: {stem} is {vectors.described(value)}.")


def implied_range(loop: Tree, body: Sequence[Tree], bound: Bindings, scope: Scope) -> list[int]:
    """The values of the i in x_i >= 0: those of the families that it indexes in `body`."""
    ranges: dict[str, list[int]] = {}
    for part in (part for tree in body for part in tree.walk() if part.kind == "index"):
        stem = part.text.rstrip("'")
        for place, index in enumerate(part.parts):
            if index.text == loop.text and stem in bound:
                sizes = vectors.shape(bound[stem])[place:]
                ranges[stem] = list(range(1, sizes[0] + 1)) if sizes else []
            elif index.text == loop.text:
                ranges[stem] = scope.axis(stem, place, len(part.parts))
    known = {stem: values for stem, values in ranges.items() if values}
    if not known:
        cause = f"The range of {loop.text} is not known. Write 'for {loop.text} = 1..n'."
        raise InputError(cause, column=loop.column)
    longest = max(known, key=lambda stem: len(known[stem]))
    for stem, values in known.items():
        is_growing = not scope.declared and stem not in scope.arrays
        if values != known[longest] and not is_growing:
            raise InputError(
                f"The range of {loop.text} is ambiguous: {longest} has {len(known[longest])} "
                f"entries and {stem} has {len(values)}. Write 'for {loop.text} = 1..n'.",
                column=loop.column,
            )
    return known[longest]
