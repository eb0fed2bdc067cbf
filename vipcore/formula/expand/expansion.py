"""Expands vectors, sums, norms and the user's functions into scalar formulas."""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.expand import products
from vipcore.formula.expand.indexing import Bindings, entry_of, implied_range
from vipcore.formula.expand.lengths import Lengths
from vipcore.formula.expand.scope import Scope, TooLarge
from vipcore.formula.lex import hints
from vipcore.formula.parse.lines import Notices
from vipcore.formula.parse.statements import Formula
from vipcore.formula.tree import names, vectors
from vipcore.formula.tree.names import IDENTITY
from vipcore.formula.tree.syntax import Tree, branch, last_factor
from vipcore.formula.tree.vectors import Value
from vipcore.wording import count

_DEEPEST = 3 * limits.NESTING
_TESTS = {"!=": operator.ne, "=": operator.eq, "<": operator.lt, ">": operator.gt}
_TESTS |= {"<=": operator.le, ">=": operator.ge}
_ACTIONS = {"sum": "added to", "power": "raised to"}
_TWO = vectors.number(2)


class Expander:
    """Turns a tree into a value. A scalar formula of plain names comes back as it is.

    Args:
        scope: what the names stand for.
        notices: where to say how an ambiguous form was read.
        spent: the steps used up already, of `limits.EXPANSION`.

    Attributes:
        lengths: what the formulas have told so far about names that were not declared.
        shapes: by its id, the shape of each tree whose value was a vector or a matrix.
    """

    def __init__(self, scope: Scope, notices: Notices, spent: int = 0) -> None:
        self.scope, self.notices, self.spent = scope, notices, spent
        self.functions: dict[str, Formula] = {}
        self.in_constraints = False
        self.lengths = Lengths(scope)
        self.shapes: dict[int, tuple[int, ...]] = {}
        self._sizes: dict[str, int] = {}
        self._depth = 0
        self._repeats = 1

    def __call__(self, tree: Tree, bound: Bindings) -> Value:
        if tree.kind in ("number", "constant"):
            return tree
        self.spend(len(tree.parts) * (self._repeats > 1 or bool(bound)))
        self._depth += 1
        try:
            if self._depth > _DEEPEST and tree.parts:
                raise TooLarge(f"The functions are nested more than {limits.NESTING} deep.")
            value = self._name(tree, bound) if tree.kind == "name" else self._compound(tree, bound)
            if isinstance(value, np.ndarray):
                self.shapes[id(tree)] = value.shape
            return value
        except InputError as error:
            error.column = error.column or tree.column
            raise
        finally:
            self._depth -= 1

    def add_function(self, definition: Formula) -> None:
        """Makes a function known. It is measured first, with the functions that it calls."""
        size = definition.tree.size
        for part in definition.tree.walk():
            if part.kind == "apply" and part.text not in self.functions:
                raise InputError(f"'{part.text}' is used before it is defined.", column=part.column)
            size += self._sizes[part.text] if part.kind == "apply" else 0
        if size > limits.EXPANSION:
            raise _too_long()
        self.functions[definition.name], self._sizes[definition.name] = definition, size

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > limits.EXPANSION:
            raise _too_long()

    def scalar(self, tree: Tree, bound: Bindings, what: str) -> Tree:
        value = self(tree, bound)
        if isinstance(value, np.ndarray) and value.size > 1:
            raise InputError(
                f"{what} must be a single number, but it is {vectors.described(value)}."
            )
        return vectors.entries(value)[0]

    def whole_number(self, tree: Tree, bound: Bindings, what: str) -> int:
        return self.scope.whole_number(self.scalar(tree, bound, what), what)

    def repeat(
        self, loops: Sequence[Tree], body: Sequence[Tree], bound: Bindings, most: int | None = None
    ) -> Iterator[Bindings]:
        """The bindings for each turn of the loops, the last index running fastest.

        A range is measured before it runs. `most` is the limit on one range's length.
        """
        if not loops:
            yield bound
            return
        loop, rest = loops[0], loops[1:]
        if loop.kind == "filter":
            sides = [self.whole_number(side, bound, "Each side of a filter") for side in loop.parts]
            if _TESTS[loop.text](*sides):
                yield from self.repeat(rest, body, bound, most)
            return
        values = self._range(loop, body, bound)
        if most is not None and len(values) > most:
            cause = f"{loop.text} takes {len(values):,} values here; the limit is {most:,}."
            raise TooLarge(cause, column=loop.column)
        before = self._repeats
        if before * len(values) * sum(tree.size for tree in body) > 2 * limits.EXPANSION:
            raise _too_long()
        self._repeats *= max(len(values), 1)
        try:
            for value in values:
                self.spend(1)
                yield from self.repeat(
                    rest, body, {**bound, loop.text: vectors.number(value)}, most
                )
        finally:
            self._repeats = before

    def squared_norm(self, tree: Tree, bound: Bindings) -> Tree | None:
        """Σ xᵢ² if the tree is a vector's Euclidean norm. Unlike the norm, it is smooth at 0."""
        tree = tree.ungrouped()
        if tree.kind != "norm" or self._order(tree, bound) != 2:
            return None
        inside = self._vector(tree, bound)
        return vectors.total([vectors.raised(entry, _TWO) for entry in inside])

    def _name(self, tree: Tree, bound: Bindings) -> Value:
        name = tree.text
        if name in bound:
            return bound[name]
        if bound and (entry := names.as_entry(name)) and vectors.shape(bound.get(entry[0], tree)):
            return entry_of(entry[0], bound[entry[0]], entry[1])  # v[1] in g(v) = …
        if name in self.functions:  # p for p(Q), where Q has a meaning of its own
            arguments = [
                Tree("name", n, column=tree.column) for n in self.functions[name].arguments
            ]
            scope = self.scope
            if all(scope.is_scalar(a.text) or a.text in (*scope.arrays, *bound) for a in arguments):
                return self(branch("apply", name, arguments), bound)
            raise InputError(f"{name} is a function. Write {name}(…).", column=tree.column)
        if name == IDENTITY and self.scope.has_identity:
            cause = "I is the identity, which must be added to a square matrix, as in (M + 2I) x."
            raise InputError(f"{cause} List I under variables to make it one.", column=tree.column)
        if name.endswith("'"):
            return self._primed(self._name(Tree("name", name[:-1], column=tree.column), bound))
        return self.scope.value(tree)

    def _primed(self, value: Value) -> Value:
        def prime(tree: Tree) -> Tree:
            if not (self.in_constraints and self.scope.is_variable(tree.text)):
                raise names.prime_error(tree.text if tree.kind == "name" else "A parameter", None)
            return Tree("name", tree.text + "'", column=tree.column)

        return vectors.entrywise(prime, [value], "")

    def _compound(self, tree: Tree, bound: Bindings) -> Value:
        match tree.kind:
            case "index":
                return self._entry(tree, bound)
            case "entry":
                whole = self(tree.parts[0], bound)
                self.lengths.expect_vector(whole)
                index = (self.whole_number(part, bound, "An index") for part in tree.parts[1:])
                return entry_of("(…)", whole, tuple(index))
            case "product" | "juxtaposed" if any(map(_ends_in_prime, tree.parts[:-1])):
                tree, parts = self._with_transposed_primes(tree, bound)
                return products.multiply(tree, parts, self.lengths, self.spend)
            case "apply":
                return self._applied(tree, bound)
            case "loop":
                body = tree.parts[:1]
                turns = [self(body[0], turn) for turn in self.repeat(tree.parts[1:], body, bound)]
                return self._gathered(tree.text, turns)
            case "gradient":
                return self._gradient(tree, bound)
            case "norm":
                return self._norm(tree, bound)
            case "power" if tree.parts[1].ungrouped().text == "2":
                if squares := self.squared_norm(tree.parts[0], bound):
                    return squares
        parts = self._parts(tree, bound)
        is_plain = all(new is old for new, old in zip(parts, tree.parts, strict=True))
        match tree.kind:
            case "list":
                rows = (part.kind == "list" or part.text == "[" for part in tree.parts)
                has_rows = (
                    any(part.text == "," for part in tree.parts) if tree.text == ";" else all(rows)
                )
                return vectors.stacked(parts, has_rows)
            case "transpose":
                self.lengths.expect_vector(parts[0])
                if tree.text and isinstance(parts[0], Tree):
                    raise names.prime_error("A single number", None)
                return vectors.transposed(parts[0])
            case "reduce":
                return self._reduced(tree, parts)
            case "call" if tree.text in ("min", "max") and len(parts) == 1:
                self.lengths.expect_vector(parts[0])
                if isinstance(parts[0], Tree):
                    raise InputError(f"{tree.text} takes two or more arguments, or one vector.")
                return self._gathered(tree.text, vectors.entries(parts[0]))
            case "product" | "juxtaposed" if not is_plain or "@" in tree.text or "∘" in tree.text:
                return products.multiply(tree, parts, self.lengths, self.spend)
        return tree if is_plain else self._entrywise(tree, parts)

    def _parts(self, tree: Tree, bound: Bindings) -> list[Value]:
        """The value of each part. If a term fails, the others may still tell a missing length."""
        if tree.kind == "sum" and self.scope.has_identity and IDENTITY not in bound:
            bound = self._with_identity(tree, bound)
        parts, fault = [], None
        for part in tree.parts:
            try:
                parts.append(self(part, bound))
            except InputError as error:
                if tree.kind != "sum" or isinstance(error, TooLarge):
                    raise
                fault = fault or error
        if fault:
            self.lengths.suggest(parts)
            raise fault
        return parts

    def _with_transposed_primes(self, product: Tree, bound: Bindings) -> tuple[Tree, list[Value]]:
        """The product and its factors' values. Before a vector, a prime transposes: x'*Q*x."""
        factors, values = list(product.parts), [self(product.parts[-1], bound)]
        for place in reversed(range(len(factors) - 1)):
            is_product = product.text[place + 1 : place + 2] in ("", "*")
            if is_product and _ends_in_prime(factors[place]) and vectors.shape(values[-1]):
                name = last_factor(factors[place])
                plain = replace(name, text=name.text[:-1])
                value = self(plain, bound)
                may_be_vector = self.lengths.undetermined(value) and not self.in_constraints
                if vectors.shape(value) or may_be_vector:
                    factors[place] = _ending_in(factors[place], branch("transpose", "", [plain]))
            values.append(self(factors[place], bound))
        return product.with_parts(factors), values[::-1]

    def _with_identity(self, terms: Tree, bound: Bindings) -> Bindings:
        """Gives the I of M + 2I the size of M."""
        others = [term for term in terms.parts if IDENTITY not in names.mentioned([term])]
        shape = vectors.shape(self(others[0], bound)) if 0 < len(others) < len(terms.parts) else ()
        if len(shape) != 2 or shape[0] != shape[1]:
            return bound
        ones = (vectors.number(int(entry)) for entry in np.eye(shape[0]).flat)
        return {**bound, IDENTITY: vectors.array(ones).reshape(shape)}

    def _announce_single(self, value: Value) -> None:
        if (
            isinstance(value, Tree)
            and value.text in self.scope.variables
            and len(self.scope.variables) > 1
        ):
            self.notices.add(
                f"{value.text} is a single number here, and not the vector of variables."
            )

    def _entrywise(self, tree: Tree, parts: list[Value]) -> Value:
        first = parts[0]
        if isinstance(first, np.ndarray):
            if tree.kind == "group":
                return first
            if tree.kind == "power":
                _refuse_ambiguous_power(tree, first)
        is_spread = tree.kind == "sum" and len({isinstance(part, Tree) for part in parts}) > 1
        if is_spread and any(map(_is_times_e, tree.parts, parts)):
            raise InputError(
                "Beside a vector, e could be the vector of ones or 2.718…. Write 1, which goes "
                "with every entry, or exp(1)."
            )
        if (is_spread or tree.text in ("exp", "log", "sqrt")) and any(
            map(vectors.is_constant_matrix, parts)
        ):
            self.notices.add(
                "The number is added to every entry of the matrix. Write M + 2I for the diagonal."
                if is_spread
                else f"{tree.text} is taken of each entry of the matrix."
            )
        self.lengths.suggest(parts)
        result = vectors.entrywise(
            lambda *entries: vectors.rebuilt(tree, entries),
            parts,
            _ACTIONS.get(tree.kind, "paired with"),
        )
        if isinstance(result, Tree):
            return result
        self.spend(result.size * len(parts))
        shapes = {part.shape for part in parts if isinstance(part, np.ndarray)}
        return result.reshape(*shapes) if len(shapes) == 1 else result

    def _entry(self, tree: Tree, bound: Bindings) -> Value:
        stem = tree.text.rstrip("'")
        index = tuple(self.whole_number(part, bound, "An index") for part in tree.parts)
        if not index:
            return self.scope.family(stem)
        if stem in bound:  # a function's argument
            return entry_of(stem, bound[stem], index)
        if stem in self.scope.variables:
            self.lengths.unknown.add(stem)
        entry = self.scope.entry(stem, index, tree.column, not self.in_constraints)
        return self._primed(entry) if stem != tree.text else entry

    def _applied(self, tree: Tree, bound: Bindings) -> Value:
        function = self.functions.get(tree.text)
        if function is None:
            raise InputError(f"'{tree.text}' is used before it is defined.")
        if len(tree.parts) != len(function.arguments):
            wanted = count(len(function.arguments), "argument")
            raise InputError(f"{tree.text} takes {wanted}, but is given {len(tree.parts)}.")
        values = [self(part, bound) for part in tree.parts]
        try:
            return self(function.tree, dict(zip(function.arguments, values, strict=True)))
        except InputError as error:
            error.column = None  # it lies in the definition's line
            raise

    def _gradient(self, tree: Tree, bound: Bindings) -> Value:
        """A derivative for each variable. The graph works them out when they are lowered."""
        by = self(tree.parts[1], bound)
        self.lengths.expect_vector(by)
        formula = self.scalar(tree.parts[0], bound, "What grad differentiates")

        def derivative(variable: Tree) -> Tree:
            if not self.scope.is_variable(variable.text):
                raise InputError(hints.GRADIENT, column=tree.parts[1].column)
            return branch("gradient", "", [formula, variable], tree.column)

        return vectors.entrywise(derivative, [by], "")

    def _range(self, loop: Tree, body: Sequence[Tree], bound: Bindings) -> Sequence[int]:
        if len(loop.parts) == 1:
            return [self.whole_number(value, bound, "An index") for value in loop.parts[0].parts]
        if loop.parts:
            first, last = (self.whole_number(end, bound, "A range's end") for end in loop.parts)
            return range(first, last + 1)
        return implied_range(loop, body, bound, self.scope)

    def _gathered(self, how: str, values: Sequence[Value]) -> Value:
        """The sum, product, least, largest or list of the values."""
        if not values and how not in ("sum", "prod"):
            raise InputError("This range is empty.")
        if how == "list":
            return vectors.stacked(values, as_rows=False)

        def gather(*entries: Tree) -> Tree:
            if how == "sum":
                return vectors.total(entries)
            if how == "prod":
                return reduce(vectors.times, entries, vectors.number(1))
            return branch("call", how, entries) if len(entries) > 1 else entries[0]

        if how == "prod" and len(values) > limits.EXPONENT:
            raise TooLarge(f"A product has more than {limits.EXPONENT:,} factors.")
        self.spend(sum(len(vectors.entries(value)) for value in values))
        return vectors.entrywise(gather, values, "added to")

    def _reduced(self, tree: Tree, parts: list[Value]) -> Value:
        self.lengths.expect_vector(*parts)
        if tree.text == "dot" and vectors.is_matrix(parts[0]):  # as in NumPy
            self.lengths.require(parts[1], vectors.shape(parts[0])[1])
            return vectors.product(parts[0], parts[1], False, self.spend)
        if tree.text == "dot":
            length = max(len(vectors.entries(part)) for part in parts)
            parts = [
                products.as_ones(*pair, length * (length > 1))
                for pair in zip(tree.parts, parts, strict=True)
            ]
            for part, other in (parts, parts[::-1]):
                self.lengths.require(part, len(vectors.entries(other)))
            return vectors.dot(*parts)
        if isinstance(parts[0], Tree) and any(part.kind == "index" for part in tree.walk()):
            raise InputError(f"Say what this runs over, as in {tree.text}(x[j] for j = 1..n).")
        self._announce_single(parts[0])
        return self._gathered(tree.text, vectors.entries(parts[0]))

    def _order(self, norm: Tree, bound: Bindings) -> float | None:
        """The p of a norm, or None if it is no constant."""
        if len(norm.parts) == 1:
            return 2
        p = self.scalar(norm.parts[1], bound, "The p of a norm").ungrouped()
        if p.kind == "constant" and p.text == "inf":
            return np.inf
        value = self.scope.rational(p)
        return None if value is None or abs(value) > limits.EXPONENT else float(value)

    def _vector(self, norm: Tree, bound: Bindings) -> list[Tree]:
        inside = self(norm.parts[0], bound)
        self.lengths.expect_vector(inside)
        self._announce_single(inside)
        if isinstance(inside, np.ndarray):
            self._match_centre(norm.parts[0].ungrouped(), inside, bound)
        if vectors.is_matrix(inside):
            raise InputError("A matrix has many norms. Write the one you mean as a sum.")
        self.spend(len(vectors.entries(inside)))
        return vectors.entries(inside)

    def _match_centre(self, terms: Tree, inside: vectors.Entries, bound: Bindings) -> None:
        """The x of ‖x - c‖ is as long as c, if no other variable is in the norm."""
        if terms.kind == "sum":
            varying = names.mentioned(inside.flat) & (self.scope.variables | self.scope.created)
            for term in terms.parts:
                if {term.text} == varying and isinstance(value := self(term, bound), Tree):
                    self.lengths.require(value, inside.size)
                    self.notices.add(f"{term.text} is taken as a single number, not as a vector.")

    def _norm(self, tree: Tree, bound: Bindings) -> Tree:
        order = self._order(tree, bound)
        if order is None or order < 1:
            raise InputError("The p of a norm must be inf, or a number from 1 to 1,000.")
        inside = self._vector(tree, bound)
        sizes = [branch("call", "abs", [entry]) for entry in inside]
        if len(inside) == 1 or order in (1, np.inf):
            return vectors.entries(self._gathered("sum" if order == 1 else "max", sizes))[0]
        if order == 2:
            return branch(
                "call", "sqrt", [vectors.total([vectors.raised(e, _TWO) for e in inside])]
            )
        p = self.scalar(tree.parts[1], bound, "The p of a norm")
        powers = [vectors.raised(entry, p) for entry in (sizes if order % 2 else inside)]
        return vectors.raised(vectors.total(powers), vectors.over(vectors.number(1), p))


def _too_long() -> TooLarge:
    return TooLarge(
        f"Written out, the sums and vectors would have over {limits.EXPANSION:,} terms."
    )


def _ends_in_prime(factor: Tree) -> bool:
    last = last_factor(factor)
    return last.kind == "name" and last.text.endswith("'")


def _ending_in(factor: Tree, last: Tree) -> Tree:
    """The factor with another `last_factor`."""
    if factor.kind not in ("juxtaposed", "negate"):
        return last
    return factor.with_parts([*factor.parts[:-1], _ending_in(factor.parts[-1], last)])


def _is_times_e(term: Tree, value: Value) -> bool:
    """Whether the term is a single number that ends in the constant e, as -t e and t*e do."""
    last = last_factor(term)
    if last.text.endswith("*"):
        return _is_times_e(last.parts[-1], value)
    return isinstance(value, Tree) and last.kind == "constant" and last.text == "e"


def _refuse_ambiguous_power(power: Tree, base: vectors.Entries) -> None:
    if power.parts[1].ungrouped().text == "T" and not power.text:
        raise InputError(
            "T has a meaning of its own here, so ^T is ambiguous. Write ^\\top or .T for the "
            "transpose, or .^T for a power."
        )
    if vectors.is_constant_matrix(base) and not power.text:
        raise InputError(
            "A power of a matrix is ambiguous. Write M M for a product, or M.^2 for a power of "
            "each entry. There is no inverse."
        )
