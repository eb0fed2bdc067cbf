"""A problem as it was typed, with what each of its names turned out to be."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from vipcore.caching import cached_property
from vipcore.formula.expand.scope import Scope
from vipcore.formula.expand.unrolling import Written
from vipcore.formula.lex.spelling import without_comment
from vipcore.formula.parse.parsing import Compact
from vipcore.formula.parse.statements import Statement
from vipcore.formula.tree import names, printing
from vipcore.formula.tree.syntax import Tree


@dataclass(frozen=True)
class Understood:
    """`lines` is the text by section. `shapes` are the expander's, by the id of a typed tree."""

    lines: Mapping[str, Sequence[str]]
    compact: Compact
    written: Written
    scope: Scope
    shapes: Mapping[int, tuple[int, ...]]

    def shape(self, tree: Tree) -> tuple[int, ...]:
        """() for a single number, even if it is held as a vector of length 1."""
        shape = self.shapes.get(id(tree), ())
        return shape if max(shape, default=1) > 1 else ()

    def is_matrix(self, tree: Tree) -> bool:
        return len(shape := self.shape(tree)) == 2 and 1 not in shape

    @cached_property
    def text(self) -> str:
        """All the lines, without their comments."""
        return "\n".join(without_comment(line) for lines in self.lines.values() for line in lines)

    @cached_property
    def parts(self) -> list[Tree]:
        """Every tree within the typed statements."""
        return [part for item in self.compact.statements() for part in parts_of(item)]

    @cached_property
    def outside_exponents(self) -> set[str]:
        """The names that occur somewhere other than as a whole exponent."""
        raised = {id(unsigned(part.parts[1])) for part in self.parts if part.kind == "power"}
        return {part.text for part in self.parts if id(part) not in raised}

    @cached_property
    def functions(self) -> dict[str, tuple[str, ...]]:
        """The arguments of each function that the problem defines."""
        return {item.name: item.arguments for item in self.compact.definitions if item.arguments}

    @cached_property
    def variables(self) -> set[str]:
        scope = self.scope
        return (scope.variables | scope.created) - scope.explained - scope.definitions.keys()

    @cached_property
    def varying(self) -> set[str]:
        """The variables, and the definitions that depend on one."""
        found = {*self.variables}
        for item in self.written.definitions:
            if not found.isdisjoint(names.mentioned([item.tree])):
                found.add(item.name)
        return found

    @cached_property
    def _varying_as_typed(self) -> set[str]:
        return (
            self.varying | {names.stem(name) for name in self.varying} - self.scope.numbers.keys()
        )

    def varies(self, tree: Tree) -> bool:
        return not self._varying_as_typed.isdisjoint(names.mentioned([tree]))


def parts_of(item: Statement) -> Iterator[Tree]:
    return (part for tree in (*item.trees(), *item.loops) for part in tree.walk())


def shown(tree: Tree) -> str:
    """The formula for a notice, if it is short."""
    return printing.text(tree) if tree.size < 20 else "…"


def unsigned(tree: Tree) -> Tree:
    """The tree without the brackets and minus signs around it."""
    while tree.kind in ("group", "negate"):
        tree = tree.parts[0]
    return tree
