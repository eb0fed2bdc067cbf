"""Settles a problem in one variable whose F is a polynomial, or a quotient of two."""

from collections.abc import Generator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from vipcore.arrays import Array
from vipcore.exact import polynomials
from vipcore.exact.linear import Constraints
from vipcore.exact.polynomials import Polynomial, TooLarge, product, sign_at
from vipcore.formula.graph.graph import Graph
from vipcore.solvers.auto.exact import proved_solutions
from vipcore.solvers.base import Outcome, Run, Step, Stop
from vipcore.solvers.multistart.collector import list_in_order
from vipcore.wording import count

_LARGEST = Fraction(2) ** 1000  # roots beyond this, or nearer to 0 than its inverse, are no floats
LEAST_HALVINGS = 4  # also for a lone root, so that the steps show where it lies
_MOST_HALVINGS = 400


@dataclass(kw_only=True, eq=False)
class RootCount(Step):
    """Intervals of S, with the number of distinct roots of F that each holds."""

    intervals: Array  # (k, 2, 1)
    counts: list[int]


@dataclass(kw_only=True, eq=False)
class RootsFound(Step):
    """The isolated roots, and the test of the ends of S."""

    degree: int  # of F's numerator
    roots: int  # inside S
    ends: list[tuple[float, bool, bool]]  # each end, whether it is the lower, whether it solves


@dataclass(frozen=True)
class _Quotient:
    """top / bottom, wherever `poles` is not 0."""

    top: Polynomial
    bottom: Polynomial
    poles: Polynomial


def isolate(run: Run, constraints: Constraints) -> Generator[Step, None, Outcome | None]:
    """Lists every solution. It gives None if the problem is of another kind, or too large."""
    problem = run.uncounted
    if problem.n != 1 or constraints.others or constraints.equalities:
        return None
    try:
        F = _as_quotient(problem.model.graph, problem.function.nodes[0])
        if F is None or not F.top or not F.poles:
            return None
        repeated = polynomials.common_factor(F.top, polynomials.derivative(F.top))
        simple = polynomials.quotient(F.top, repeated)
        simple = polynomials.quotient(simple, polynomials.common_factor(simple, F.poles))
        multiple = polynomials.common_factor(simple, repeated)
        sturm = polynomials.remainders(simple, polynomials.derivative(simple))
    except TooLarge:
        return None
    if not all(row[1] for row in constraints.inequalities):
        return None
    bounds = [(Fraction(-c, a), a > 0) for c, a in constraints.inequalities]
    lower = max((end for end, is_lower in bounds if is_lower), default=None)
    upper = min((end for end, is_lower in bounds if not is_lower), default=None)
    reach = max(polynomials.root_bound(simple), *(2 * abs(end) for end, _ in bounds), Fraction(0))
    low, high = -reach if lower is None else lower, reach if upper is None else upper
    if low >= high or reach > _LARGEST:
        return None
    intervals = yield from _isolating_intervals(run, sturm, low, high)
    if intervals is None:
        return None
    # Each solution, and whether it is a multiple root. Two may round to the same number, so the
    # intervals say which roots are the end of S, and their rounded values do not.
    points = []
    for a, b in intervals:
        if b != upper or sign_at(simple, b):
            root = polynomials.refined(simple, a, b)
            near = sign_at(multiple, max(a, root - abs(root) / 2**63)) * sign_at(multiple, root)
            points.append((root, not sign_at(multiple, root) or near < 0))
    inside, ends = len(points), []
    for end, inward in ((lower, 1), (upper, -1)):
        if end is not None:
            solves = bool(sign_at(F.poles, end))
            solves &= inward * sign_at(F.top, end) * sign_at(F.bottom, end) >= 0
            ends.append((float(end), inward > 0, solves))
            points += [(end, not sign_at(multiple, end))] * solves
    solutions = proved_solutions(run, np.array([float(x) for x, _ in points]).reshape(-1, 1))
    if solutions is None:
        return None
    run.evaluations += len(intervals) + len(ends) + 1
    pairs = zip(solutions, (is_multiple for _, is_multiple in points), strict=True)
    list_in_order(
        run, [(replace(s, singular=is_multiple), run.evaluations) for s, is_multiple in pairs]
    )
    degree = len(F.top) - 1
    x = run.solutions[0].x if run.solutions else problem.start
    yield RootsFound(x=x, value=np.nan, lines=("roots",), degree=degree, roots=inside, ends=ends)
    what = "F" if len(F.poles) == 1 else "F's numerator"
    sentence = (
        f"{what} is a polynomial of degree {degree}, and exact arithmetic counts "
        f"{count(inside, 'root')} inside S."
    )
    if solving := sum(solves for _, _, solves in ends):
        sentence += (
            " Both ends of S are solutions." if solving > 1 else " One end of S is a solution."
        )
    return Outcome(Stop.FINISHED, sentence, complete=True)


def _isolating_intervals(
    run: Run, sturm: list[Polynomial], low: Fraction, high: Fraction
) -> Generator[Step, None, list[tuple[Fraction, Fraction]] | None]:
    """Halves (low, high] until each part has at most one root, and gives those that have one."""
    changes: dict[Fraction, int] = {}
    isolating, pending = [], [(low, high)]
    for halvings in range(_MOST_HALVINGS):
        for end in {end for interval in pending for end in interval} - changes.keys():
            run.check()
            changes[end] = polynomials.sign_changes(sturm, end)
            run.evaluations += 1
        counted = [(a, b, changes[a] - changes[b]) for a, b in pending]
        yield RootCount(
            x=run.problem.start,
            value=np.nan,
            lines=("roots",),
            intervals=np.array(pending, dtype=float)[:, :, None],
            counts=[roots for _, _, roots in counted],
        )
        enough = 0 if halvings < LEAST_HALVINGS else 1  # roots, with which a part is left alone
        isolating += [(a, b) for a, b, roots in counted if 0 < roots == enough]
        halved = [(a, (a + b) / 2, b) for a, b, roots in counted if roots > enough]
        pending = [half for a, middle, b in halved for half in ((a, middle), (middle, b))]
        if not pending:
            return isolating
    return None


def _as_quotient(graph: Graph, output: int) -> _Quotient | None:
    """The formula, if it is built from x and rational numbers by + - × / and whole powers."""
    parts: dict[int, tuple[Polynomial, Polynomial]] = {}
    poles = [1]  # the product of all that is divided by, since x/x has no value at 0
    for node in graph.ancestors([output]):
        op, args, data = graph.nodes[node]
        known = [parts[arg] for arg in args]
        if op == "var":
            top, bottom = [0, 1], [1]
        elif op == "sum":
            top, bottom = [data[0].numerator] if data[0] else [], [data[0].denominator]
            for weight, (p, q) in zip(data[1], known, strict=True):
                p, q = product(p, bottom), product(q, [weight.denominator])
                top = polynomials.combination(1, product(top, q), weight.numerator, p)
                top, bottom = polynomials.without_common_divisor(top, product(bottom, q))
        elif op in ("mul", "div"):
            (p, q), (r, s) = known[0], known[1][:: 1 if op == "mul" else -1]
            top, bottom = product(p, r), product(q, s)
            poles = poles if op == "mul" else product(poles, s)
        elif op == "pow" and data.denominator == 1:
            p, q = known[0][:: 1 if data > 0 else -1]
            top, bottom, poles = [1], [1], poles if data > 0 else product(poles, q)
            for _ in range(abs(data.numerator)):
                top, bottom = product(top, p), product(bottom, q)
        else:
            return None
        if not bottom:
            return None
        parts[node] = top, bottom
    return _Quotient(*parts[output], poles)
