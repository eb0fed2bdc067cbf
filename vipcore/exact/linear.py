"""The affine and piecewise affine parts of a problem, with the coefficients as typed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from vipcore.caching import cached_property
from vipcore.exact.tableau import Tableau, rank, whole_numbers
from vipcore.formula.graph.graph import ONE, Graph
from vipcore.formula.model import Constraint
from vipcore.problem import Problem

CONSTANT = -1
Form = dict[int, Fraction]  # the coefficient of each variable, and of CONSTANT
Row = tuple[int, ...]  # (c, a₁, …, aₙ) stands for c + <a, x>
_TIDYING_WORK = 250_000  # (rows × variables)², above which redundant rows are left in


def piecewise_forms(
    graph: Graph, nodes: Sequence[int], n: int, region: "Constraints | None" = None
) -> tuple[list[Form], list[Form]] | None:
    """The nodes as affine forms, and the kinks u: variable n + k stands for max(0, uₖ).

    None unless the nodes are built from rational numbers, sums, abs, min and max alone.
    If a `region` is given, the forms hold on it only: a kink that its bounds keep x to one side of
    is left out.
    """
    forms: dict[int, Form] = {}
    kinks: list[Form] = []
    for node in graph.ancestors(nodes):
        op, args, data = graph.nodes[node]
        parts = [forms[arg] for arg in args]
        if op == "var":
            forms[node] = {data: ONE}
        elif op == "sum":
            forms[node] = _combined((ONE, {CONSTANT: data[0]}), *zip(data[1], parts, strict=True))
        elif op in ("abs", "max", "min"):
            a, b = parts if op != "abs" else (parts[0], _combined((-ONE, parts[0])))
            kink = _combined((ONE, a), (-ONE, b))
            side = region.sign_of(kink) if region else 0
            excess = {n + len(kinks): ONE} if not side else kink if side > 0 else {}
            kinks += [] if side else [kink]
            terms = [(ONE, a), (-ONE, excess)] if op == "min" else [(ONE, b), (ONE, excess)]
            forms[node] = _combined(*terms)
        else:
            return None
    return [forms[node] for node in nodes], kinks


def _affine_form(graph: Graph, node: int, n: int) -> Form | None:
    """The node as an affine form with rational coefficients, if it is one."""
    op, args, data = graph.nodes[node]
    if op == "sum" and all(graph.nodes[arg].op == "var" for arg in args):  # the usual case
        variables = [graph.nodes[arg].data for arg in args]
        return dict(zip([CONSTANT, *variables], [data[0], *data[1]], strict=True))
    forms = piecewise_forms(graph, [node], n)
    return None if forms is None or forms[1] else forms[0][0]


def _combined(*terms: tuple[Fraction, Form]) -> Form:
    total: Form = {}
    for weight, form in terms:
        for key, value in form.items():
            part = value if weight is ONE else weight if value is ONE else weight * value
            total[key] = total[key] + part if key in total else part
    return total


def dense(form: Form, variables: int) -> list[Fraction | int]:
    """The constant of a form, and then its coefficient of each variable."""
    return [form.get(key, 0) for key in range(CONSTANT, variables)]


def opposite(row: Row) -> Row:
    """The row with every sign changed."""
    return tuple([-entry for entry in row])


def axis_of(row: Sequence[Fraction | int]) -> int | None:
    """The one variable that a row mentions, if it is a bound."""
    entries = row[1:]
    if entries.count(0) != len(entries) - 1:
        return None
    return entries.index(max(entries) or min(entries)) if len(entries) > 1 else 0


@dataclass
class Constraints:
    """S as rational rows that are >= 0 or = 0, and the constraints that are not such rows."""

    n: int
    inequalities: list[Row] = field(default_factory=list)  # the bounds come first
    equalities: list[Row] = field(default_factory=list)
    others: list[Constraint] = field(default_factory=list)

    @classmethod
    def of(cls, problem: Problem) -> "Constraints":
        """Sorts the problem's constraints, keeping each row once."""
        found = cls(problem.n)
        for constraint in problem.set.written:
            if (form := _affine_form(problem.model.graph, constraint.node, problem.n)) is None:
                found.others.append(constraint)
                continue
            entries = [0] * (1 + problem.n)
            for key, entry in zip(form, whole_numbers(form.values()), strict=True):
                entries[key - CONSTANT] = -entry
            row = tuple(entries)
            rows = found.equalities if constraint.is_equality else found.inequalities
            always_holds = not any(row[1:]) and (
                not row[0] or (row[0] > 0 and not constraint.is_equality)
            )
            if row not in rows and not always_holds:
                rows.append(row)
        found.inequalities.sort(key=lambda row: axis_of(row) is None)
        return found

    def sign_of(self, form: Form) -> int:
        """1 if the bounds on x show that the form is >= 0, -1 if they show <= 0, and else 0."""
        for sign in (1, -1):
            least = sign * form.get(CONSTANT, 0)
            for axis, factor in form.items():
                if axis != CONSTANT and factor:
                    if (end := self._bounds.get((axis, (factor > 0) == (sign > 0)))) is None:
                        break
                    least += sign * factor * end
            else:
                if least >= 0:
                    return sign
        return 0

    @cached_property
    def _bounds(self) -> dict[tuple[int, bool], Fraction]:
        """A bound for each variable and side that has one. True stands for the lower side."""
        bounds = [(axis, row) for row in self.inequalities if (axis := axis_of(row)) is not None]
        return {(j, row[1 + j] > 0): Fraction(-row[0], row[1 + j]) for j, row in bounds}

    def tableau(self, check: Callable[[], None], extra: Sequence[Row] = ()) -> Tableau | None:
        """The polyhedron of the rational rows, whose inequality i is variable i."""
        rows = [*self.inequalities, *extra, *self.equalities]
        zero = range(len(rows) - len(self.equalities), len(rows))
        return Tableau.of(self.n, self.n, rows, zero, check)

    def is_empty(self, check: Callable[[], None]) -> bool:
        """Whether no point meets the rational rows."""
        if not self.is_box:
            return self.tableau(check) is None
        lower: dict[int, Fraction] = {}
        upper: dict[int, Fraction] = {}
        for row in self.inequalities + self.equalities + list(map(opposite, self.equalities)):
            j = axis_of(row) or 0
            end = Fraction(-row[0], row[1 + j])
            ends, tightest = (lower, max) if row[1 + j] > 0 else (upper, min)
            ends[j] = tightest(ends.get(j, end), end)
        return any(lower[j] > upper[j] for j in lower.keys() & upper.keys())

    @property
    def is_box(self) -> bool:
        """Whether every row is a bound on one variable."""
        return all(axis_of(row) is not None for row in self.inequalities + self.equalities)

    def tidied(self, check: Callable[[], None]) -> "Constraints | None":
        """The same set with hidden equalities named and needless rows gone; None if it is empty.

        Such rows would make every solution on them degenerate.
        """
        whole = self.tableau(check)
        if whole is None:
            return None
        loose: list[Row] = []
        tight = self.equalities[:]
        for i, row in enumerate(self.inequalities):
            (loose if whole.copy().make_positive(i) else tight).append(row)
        equalities: list[Row] = []
        for row in sorted(tight, key=lambda row: axis_of(row) is None):
            if rank(other[1:] for other in [*equalities, row]) > len(equalities):
                equalities.append(row)
        for row in reversed(loose) if (len(loose) * self.n) ** 2 <= _TIDYING_WORK else ():
            rest = [other for other in loose if other != row]
            beyond = Constraints(self.n, rest, equalities).tableau(check, [opposite(row)])
            if beyond is None or not beyond.make_positive(len(rest)):
                loose = rest
        return Constraints(self.n, loose, equalities, self.others)
