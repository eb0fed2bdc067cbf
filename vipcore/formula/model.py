"""Reads all the formulas of a problem together, as they share names."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula import names, printing, statements
from vipcore.formula.graph import Graph
from vipcore.formula.lowering import lower
from vipcore.formula.statements import Chain, Formula, Heading, located
from vipcore.formula.syntax import Tree
from vipcore.wording import count


@dataclass(frozen=True)
class Constraint:
    """node <= 0, or node = 0. Inputs n to 2n - 1 are the primed variables."""

    node: int
    is_equality: bool
    label: str
    line: int


@dataclass
class Written:
    """The formulas as syntax trees."""

    components: list[Formula]
    definitions: list[Formula]
    chains: list[Chain]

    def mapped(self, change: Callable[[Tree, str], Tree]) -> "Written":
        def formulas(section: str, items: list[Formula]) -> Iterator[Formula]:
            for item in items:
                with located(section, item.line):
                    yield replace(item, tree=change(item.tree, section))

        def chains() -> Iterator[Chain]:
            for chain in self.chains:
                with located("constraints", chain.line):
                    sides = [tuple(change(t, "constraints") for t in side) for side in chain.sides]
                    yield replace(chain, sides=tuple(sides))

        definitions = list(formulas("define", self.definitions))
        return Written(list(formulas("F", self.components)), definitions, list(chains()))

    def places(self) -> Iterator[tuple[str, int, Tree]]:
        yield from (("F", item.line, item.tree) for item in self.components)
        yield from (("define", item.line, item.tree) for item in self.definitions)
        for chain in self.chains:
            yield from (("constraints", chain.line, t) for side in chain.sides for t in side)


class Model:
    """The variables, the graph, and the nodes of F and of the constraints."""

    def __init__(
        self,
        F: Sequence[str],
        constraints: Sequence[str] = (),
        define: Sequence[str] = (),
        variables: Sequence[str] = (),
        parameters: Mapping[str, float] | None = None,
    ) -> None:
        self.notices: list[str] = []
        sections = {"F": F, "define": define, "constraints": constraints}
        for name, lines in sections.items():
            statements.refuse_floods(lines, name)
        tokens = {name: statements.tokenised(lines, name) for name, lines in sections.items()}
        components, headings = statements.read_components(tokens["F"])
        if not components:
            raise InputError("F is empty. Write one formula for each variable.", "F")
        definitions = statements.read_definitions(tokens["define"])
        numbers = _read_names(parameters or {}, "parameters")
        declared = _read_names(variables, "variables")
        _refuse_repeats(declared, numbers, definitions)
        self.parameters = dict(zip(numbers, (parameters or {}).values(), strict=True))
        given = {*numbers, *(item.name for item in definitions), *names.CONSTANTS} - {*declared}
        chains = statements.read_constraints(tokens["constraints"], given, self.notices)
        written = Written(components, definitions, chains)
        self.variables, self.written = self._resolved(written, declared)
        self._pair(headings, bool(declared))
        self.graph = Graph()
        self.components, self.constraints = self._lowered()

    def _resolved(self, written: Written, declared: list[str]) -> tuple[tuple[str, ...], Written]:
        given = {*self.parameters, *(item.name for item in written.definitions)}
        known = {*given, *declared, *names.CONSTANTS}
        written = written.mapped(lambda tree, _: names.with_indices(tree, known))
        written.chains = _with_vectors_spread(written, known)
        wanted = len(written.components)
        trees = [tree for _, _, tree in written.places()]
        variables = declared or names.infer_variables(trees, given, wanted)
        usable, primed = {*given, *variables}, {f"{name}'" for name in variables}
        written = written.mapped(
            lambda tree, section: names.resolve(
                tree, usable, primed if section == "constraints" else ()
            )
        )
        if len(variables) != wanted:
            raise _count_error(written, variables, bool(declared))
        return tuple(variables), written

    def _pair(self, headings: list[Heading], declared: bool) -> None:
        """Pairs components with variables as Fy = … or F(q, p) = … says, if either is written."""
        variables = self.variables
        listed = (tuple(name for name in h.arguments if name in variables) for h in headings)
        orders = {order for order in listed if sorted(order) == sorted(variables)}
        if len(orders) == 1 and not declared:
            self.variables = variables = orders.pop()
        elif not declared and variables[0][0] != "x" and self._opening_variable() in ("x", "x1"):
            self.notices.append(
                f"The components of F pair with {', '.join(variables)}, in that order. "
                "List the variables for another."
            )
        subscripts = [heading.subscript for heading in headings]
        if sorted(subscripts) == sorted(variables):
            components = self.written.components
            self.written.components = [components[subscripts.index(name)] for name in variables]
        elif any(s != v and s in variables for s, v in zip(subscripts, variables, strict=True)):
            raise InputError("Name every component once (Fx, Fy, …), or none of them.", "F")

    def _opening_variable(self) -> str | None:
        parts = (part for item in self.written.components for part in item.tree.walk())
        return next((part.text for part in parts if part.text in self.variables), None)

    def _lowered(self) -> tuple[list[int], list[Constraint]]:
        graph, n = self.graph, len(self.variables)
        nodes = {name: graph.variable(i) for i, name in enumerate(self.variables)}
        nodes |= {f"{name}'": graph.variable(n + i) for i, name in enumerate(self.variables)}
        with located("parameters"):
            nodes |= {k: graph.number(Fraction(repr(v))) for k, v in self.parameters.items()}
        for item in self.written.definitions:
            with located("define", item.line):
                if early := sorted(
                    name for name in names.mentioned([item.tree]) if name not in nodes
                ):
                    raise InputError(f"'{early[0]}' is used before it is defined.")
                nodes[item.name] = lower(item.tree, graph, nodes)
        components: list[int] = []
        constraints: list[Constraint] = []
        for item in self.written.components:
            with located("F", item.line):
                components.append(lower(item.tree, graph, nodes))
        for chain in self.written.chains:
            with located("constraints", chain.line):
                constraints += _constraints(chain, graph, nodes)
        return components, constraints


def _read_names(texts: Sequence[str] | Mapping[str, float], section: str) -> list[str]:
    with located(section):
        return [names.read_name(text) for text in texts]


def _refuse_repeats(variables: list[str], parameters: list[str], defined: list[Formula]) -> None:
    seen: dict[str, str] = {}
    places: list[tuple[str, str, int | None]] = [(name, "variables", None) for name in variables]
    places += [(name, "parameters", None) for name in parameters]
    for name, section, line in places + [(item.name, "define", item.line) for item in defined]:
        if name in seen:
            raise InputError(f"'{name}' is already named under {seen[name]}.", section, line)
        seen[name] = section


def _with_vectors_spread(written: Written, known: set[str]) -> list[Chain]:
    """Reads x >= 0 as x1, x2, … >= 0 where F has those and no x."""
    in_use = known | names.mentioned(i.tree for i in written.components + written.definitions)
    defined = {item.name for item in written.definitions}

    def spread(tree: Tree) -> list[Tree]:
        if tree.kind != "name" or tree.text in in_use:
            return [tree]
        entries = [name for name in in_use - defined if name.rstrip("0123456789") == tree.text]
        entries = sorted(entries, key=names.natural_order)[: limits.VARIABLES]
        return [replace(tree, text=name) for name in entries] or [tree]

    chains = []
    for chain in written.chains:
        sides = tuple(tuple(t for tree in side for t in spread(tree)) for side in chain.sides)
        grown = sum(len(new) > len(old) for new, old in zip(sides, chain.sides, strict=True))
        chains.append(replace(chain, sides=sides) if grown == 1 else chain)
    if sum(chain.size() for chain in chains) > limits.CONSTRAINTS:
        raise InputError(f"There are more than {limits.CONSTRAINTS} constraints.", "constraints")
    return chains


def _count_error(written: Written, variables: Sequence[str], declared: bool) -> InputError:
    wanted = len(written.components)
    listed = f" ({', '.join(variables[:12])}{', …' * (len(variables) > 12)})" if variables else ""
    cause = (
        f"F has {count(wanted, 'component')} but the problem has "
        f"{count(len(variables), 'variable')}{listed}. "
    )
    if len(variables) < wanted:
        advice = "Remove a component, or list every name under variables."
        return InputError(cause + advice, "F", written.components[len(variables)].line)
    if declared:
        advice = "Add a component, or correct the list of variables."
        return InputError(cause + advice, "F", written.components[-1].line)
    # The name that is used least, and last, is the likeliest slip.
    uses: dict[str, list[tuple[str, int]]] = {}
    for section, line, tree in written.places():
        for name in sorted(names.mentioned([tree]).intersection(variables)):
            uses.setdefault(name, []).append((section, line))
    suspect = min(reversed(uses), key=lambda name: len(uses[name]))
    advice = f"If '{suspect}' is a variable, add a component; if not, it is an unknown name: "
    return InputError(cause + advice + "correct it or make it a parameter.", *uses[suspect][0])


def _infinity(tree: Tree) -> int:
    """1 for inf, -1 for -inf, and 0 for anything else."""
    if tree.kind == "negate":
        return -_infinity(tree.parts[0])
    return int(tree.kind == "constant" and tree.text == "inf")


def _constraints(chain: Chain, graph: Graph, nodes: Mapping[str, int]) -> Iterator[Constraint]:
    for left, relation, right in chain.comparisons():
        if left.kind != "name" and not names.mentioned([left]):
            left, right, relation = right, left, {"<=": ">=", ">=": "<="}.get(relation, "=")
        label = f"{printing.text(left)} {relation} {printing.text(right)}"
        small, large = (right, left) if relation == ">=" else (left, right)
        if _infinity(small) or _infinity(large):
            if relation == "=" or _infinity(small) > 0 or _infinity(large) < 0:
                raise InputError(f"S is empty: no point satisfies {label}.")
            continue
        node = graph.difference(lower(small, graph, nodes), lower(large, graph, nodes))
        yield Constraint(node, relation == "=", label, chain.line)
