"""Reads all the formulas of a problem together, as they share names."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from vipcore import limits
from vipcore.caching import cached_property
from vipcore.errors import InputError
from vipcore.formula.expand import inference
from vipcore.formula.expand.expansion import Expander
from vipcore.formula.expand.pairing import pair
from vipcore.formula.expand.scope import Scope, TooLarge, as_fraction, parameter_array
from vipcore.formula.expand.unrolling import Written
from vipcore.formula.graph.graph import Graph
from vipcore.formula.lex.hints import UnknownName
from vipcore.formula.parse.lines import Notices, located
from vipcore.formula.parse.parsing import Compact, Declaration, parse_problem, read_declaration
from vipcore.formula.parse.statements import Chain, Formula
from vipcore.formula.review import Understood, review_formulas, review_problem
from vipcore.formula.tree import names, printing
from vipcore.formula.tree.lowering import Lowering
from vipcore.formula.tree.syntax import infinity
from vipcore.wording import count


@dataclass(frozen=True)
class Constraint:
    """node <= 0, or node = 0. Inputs n to 2n - 1 are the primed variables."""

    node: int
    is_equality: bool
    label: str
    line: int


class Text:
    """A problem's text, parsed and written out as scalar formulas, but not yet checked as a whole.

    Args:
        F, constraints, define: the lines of each.
        variables: names and families such as x[1..n]. Without them, the variables are inferred.
        parameters: numbers, and vectors and matrices as nested sequences.

    Attributes:
        compact: the statements as they were typed.
        written: the scalar statements that they expand to.
        variables: the scalar variables, as declared or else in natural order.
        whole_parameters: the parameters that count or index something, and so must be whole.
        notices: how ambiguous text was read.
    """

    _is_square = False

    def __init__(
        self,
        F: Sequence[str],
        constraints: Sequence[str] = (),
        define: Sequence[str] = (),
        variables: Sequence[str] = (),
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self.notices = Notices()
        with located("parameters"):
            given = [(names.read_name(name), value) for name, value in (parameters or {}).items()]
        with located("variables"):
            self.declarations = [read_declaration(text) for text in variables]
        self.parameters: dict[str, Any] = dict(given)
        self._arrays = {k: parameter_array(k, v) for k, v in given if isinstance(v, tuple | list)}
        self._numbers = {k: as_fraction(v) for k, v in given if k not in self._arrays}
        sections = {"F": F, "define": define, "constraints": constraints}
        self.compact: Compact = parse_problem(
            sections, self.declarations, self._numbers, self._arrays, self.notices
        )
        _refuse_repeats(self.declarations, [name for name, _ in given], self.compact.definitions)
        self._declared: list[str] = []
        reader = inference.Reader(self.compact.statements(), self._new_scope, self._is_square)
        reading = reader.read(self.compact.free)
        self.written: Written = reading.written
        self.variables = tuple(
            self._declared or sorted(reading.expand.scope.variables, key=names.natural_order)
        )
        self.whole_parameters = frozenset(reading.expand.scope.whole)
        self.notices += reading.expand.notices
        expand = reading.expand
        self._understood = Understood(
            sections, self.compact, self.written, expand.scope, expand.shapes
        )
        review_formulas(self._understood, self.notices)

    @cached_property
    def is_compact(self) -> bool:
        """Whether writing the statements out changes anything."""
        typed = [tree for item in self.compact.statements() for tree in item.trees()]
        written = [tree for item in self.written.statements() for tree in item.trees()]
        kept = {id(tree) for tree in typed}
        return any(id(tree) not in kept for tree in written)

    def family(self, stem: str) -> list[str]:
        """The variables that a name stands for: itself, or x1, x2, … for x."""
        if stem in self.variables:
            return [stem]
        return [name for name in self.variables if (names.as_entry(name) or [""])[0] == stem]

    def _new_scope(self) -> Scope:
        scope = Scope(self._numbers, self._arrays)
        scope.later = {item.name for item in self.compact.definitions}
        scope.has_identity = self.compact.has_identity
        scope.declared = bool(self.declarations)
        with located("variables"):
            self._declared = [name for item in self.declarations for name in _declare(item, scope)]
            if len(self._declared) > limits.VARIABLES:
                raise TooLarge(
                    f"{len(self._declared):,} variables; the limit is {limits.VARIABLES}."
                )
            for name in self._declared:
                if self._declared.count(name) > 1 or name in self.parameters:
                    section = "parameters" if name in self.parameters else "variables"
                    raise InputError(f"'{name}' is already named under {section}.")
        scope.listed, scope.variables = self._declared, {*self._declared}
        return scope


class Model(Text):
    """A whole problem: its variables, the graph, and the nodes of F and of the constraints.

    It takes the arguments of `Text`. Component i pairs with variable i.
    """

    _is_square = True

    def __init__(self, *sections: Any, **named: Any) -> None:
        super().__init__(*sections, **named)
        declared = bool(self.declarations)
        if len(self.variables) != len(self.written.components) or not self.variables:
            raise _count_error(self.written, self.variables, declared, self.compact.free)
        self.variables = pair(self.written, self.variables, declared, self.notices)
        review_problem(self._understood, self.variables, self.parameters, self.notices)
        self.graph = Graph()
        self.components, self.constraints = self._lowered()
        if self.constraints and any(item.is_equation for item in self.written.components):
            self.notices.add(
                "An equation gives its left side minus its right as the component of F. On the "
                "boundary of S that need not be 0."
            )

    def _lowered(self) -> tuple[list[int], list[Constraint]]:
        graph, n = self.graph, len(self.variables)
        nodes = {name: graph.variable(i) for i, name in enumerate(self.variables)}
        nodes |= {f"{name}'": graph.variable(n + i) for i, name in enumerate(self.variables)}
        with located("parameters"):
            nodes |= {name: graph.number(value) for name, value in self._numbers.items()}
        lower = Lowering(graph, nodes)
        for item in self.written.definitions:
            with located("define", item.line):
                nodes[item.name] = lower(item.tree)
        components: list[int] = []
        constraints: list[Constraint] = []
        for item in self.written.components:
            with located("F", item.line):
                components.append(lower(item.tree))
        general = 0
        for chain in self.written.chains:
            with self.notices.at(chain.section, chain.line):
                found = list(_constraints(chain, lower))
                general += chain.size() * any(not _is_bound(graph, each.node) for each in found)
                if general > limits.CONSTRAINTS:
                    raise InputError(
                        f"There are more than {limits.CONSTRAINTS} constraints, "
                        "not counting the bounds of single variables."
                    )
                if found and not any(graph.support[constraint.node] for constraint in found):
                    self.notices.add(
                        f"{found[0].label[:80]} holds no variable, so it bounds nothing."
                    )
                constraints += found
        return components, constraints


def declared_variables(variables: Sequence[str], parameters: Mapping[str, Any]) -> list[str]:
    """The names in a list of variables, with x[1..n] written out."""
    return list(Text(["0"], variables=variables, parameters=parameters).variables)


def read_formula(
    text: str,
    variables: Sequence[str] = (),
    parameters: Mapping[str, Any] | None = None,
    constraints: Sequence[str] = (),
) -> Text:
    """The reading of one formula whose value is a single number, such as x^T Q x/2 + c^T x.

    Args:
        text: the formula.
        variables: names and families. Without them, the variables are inferred.
        parameters: as `Spec` keeps them.
        constraints: lines that may tell the length of a vector.

    Raises:
        InputError: with a column but no section, if the fault is in the formula.
    """
    try:
        read = Text(text.splitlines(), constraints, variables=variables, parameters=parameters)
    except InputError as error:
        if error.section != "F":
            raise
        raise InputError(error.cause, column=error.column) from None
    found = len(read.written.components)
    if found != 1 and not (len(read.compact.components) == 1 and read.compact.components[0].loops):
        raise InputError(f"This must be one formula, but it has {found} components.")
    return read


def _declare(declaration: Declaration, scope: Scope) -> list[str]:
    """The variables of one item of the list. A family is measured before it is made."""
    if not declaration.ranges:
        return [declaration.name]
    expand = Expander(scope, Notices())
    ranges = []
    for ends in declaration.ranges:
        trees = (names.resolve(end, scope.numbers) for end in ends)
        first, last = (expand.whole_number(tree, {}, "A range's end") for tree in trees)
        if not 0 <= first <= last:
            cause = (
                f"The indices of {declaration.name} must go up from 0 or more, not {first}..{last}."
            )
            raise InputError(cause)
        ranges.append(range(first, last + 1))
    if (size := math.prod(map(len, ranges))) > limits.VARIABLES:
        raise TooLarge(
            f"{declaration.name} has {size:,} entries; the limit is {limits.VARIABLES} variables."
        )
    return scope.declare(declaration.name, product(*ranges))


def _refuse_repeats(
    variables: list[Declaration], parameters: list[str], defined: list[Formula]
) -> None:
    seen: dict[str, str] = {}
    places: list[tuple[str, str, int | None]] = [
        (item.name, "variables", None) for item in variables
    ]
    places += [(name, "parameters", None) for name in parameters]
    # An entry such as u[0] = 0 may stand beside the family u[1..n].
    places += [(item.name, "define", item.line) for item in defined if not item.indices]
    for name, section, line in places:
        if name in seen:
            raise InputError(f"'{name}' is already named under {seen[name]}.", section, line)
        seen[name] = section


def _count_error(
    written: Written, variables: Sequence[str], declared: bool, typed: Sequence[str]
) -> InputError:
    wanted = len(written.components)
    listed = f" ({', '.join(variables[:12])}{', …' * (len(variables) > 12)})" if variables else ""
    cause = (
        f"F has {count(wanted, 'component')} but the problem has "
        f"{count(len(variables), 'variable')}{listed}. "
    )
    if not wanted:
        return InputError("F has no component, as its ranges are empty.", "F")
    if len(variables) < wanted:
        advice = "Remove a component, or list every name under variables."
        return InputError(cause + advice, "F", written.components[len(variables)].line)
    if declared:
        advice = "Add a component, or correct the list of variables."
        return InputError(cause + advice, "F", written.components[-1].line)
    # The name that is used least, and last, is the likeliest slip.
    uses: dict[str, list[tuple[str, int]]] = {}
    for item in written.statements():
        for tree in item.trees():
            for name in sorted(names.mentioned([tree]).intersection(variables, typed)):
                uses.setdefault(name, []).append((item.section, item.line))
    if not uses:
        advice = "It needs a component for each. To minimise a formula, build F from an objective."
        return InputError(cause + advice, "F", written.components[-1].line)
    latest_first = list(reversed(uses))
    suspects = sorted(latest_first, key=lambda name: (_looks_like_variable(name), len(uses[name])))
    suspect = suspects[0]
    advice = f"If '{suspect}' is a variable, add a component; if not, it is an unknown name: "
    error = UnknownName(cause + advice + "correct it or make it a parameter.", *uses[suspect][0])
    return error.naming(suspects)


def _looks_like_variable(name: str) -> bool:
    return name.rstrip("0123456789") in ("x", "y", "z")


def _is_bound(graph: Graph, node: int) -> bool:
    return graph.degree[node] <= 1 and graph.support[node].bit_count() <= 1


def _constraints(chain: Chain, lower: Lowering) -> Iterator[Constraint]:
    for left, relation, right in chain.comparisons():
        if left.kind != "name" and not names.mentioned([left]):
            left, right, relation = right, left, {"<=": ">=", ">=": "<="}.get(relation, "=")
        label = chain.label or f"{printing.text(left)} {relation} {printing.text(right)}"
        small, large = (right, left) if relation == ">=" else (left, right)
        if infinity(small) or infinity(large):
            if relation == "=" or infinity(small) > 0 or infinity(large) < 0:
                raise InputError(f"S is empty: no point satisfies {label}.")
            continue
        node = lower.graph.difference(lower(small), lower(large))
        yield Constraint(node, relation == "=", label, chain.line)
