"""Enumerates the faces of S in exact arithmetic, for an affine or piecewise affine F.

The KKT conditions are then linear, but for pairs of variables >= 0 of which one must be 0: a
slack and its multiplier, or the two sides of a kink. Each pair gives the cases "the first is 0"
and "the first is above 0, the second is 0". A case whose linear program is infeasible is dropped
with all that lies below it.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from vipcore.arrays import Array
from vipcore.exact.linear import Constraints, Form, Row, axis_of, dense, opposite
from vipcore.exact.tableau import Tableau, whole_numbers
from vipcore.formula.graph.interval_arithmetic import around
from vipcore.solvers.base import Run
from vipcore.solvers.interval.pieces import Piece, SolutionSet
from vipcore.solvers.interval.records import (
    TESTS,
    Cases,
    Findings,
    IntervalStep,
    Reason,
    Region,
    Test,
    stop_if_too_many,
)

_ROUND = 16  # cases that are branched in a round
_MOST_DRAWN = 32  # of the cases that wait
_MOST_DIMENSIONS = 3  # of an S whose faces are recorded for a picture
_ALWAYS_LISTED = 10  # up to this many variables, no number of solutions ends the search
_FIRST_REPORT = 256  # faces; solutions are verified then, and each time the count has grown by half


@dataclass(slots=True)
class _Case:
    tableau: Tableau
    zeros: tuple[int, ...]
    pairs: tuple[tuple[int, int], ...]  # those still open
    box: list[float]  # the part of the window that it stands for: lower ends, then upper ends
    is_drawn: bool = True  # not if it lies on a slanted face, which no box shows


class FaceSearch:
    """The search by faces.

    Args:
        run: Counts the work, and receives the solutions.
        constraints: S, which must have rational linear constraints only.
        forms: The components of F, and `kinks` its kinks, from `piecewise_forms`.
    """

    def __init__(
        self, run: Run, constraints: Constraints, forms: list[Form], kinks: list[Form]
    ) -> None:
        self.run, self.n = run, constraints.n
        self.found = SolutionSet(run)
        self._limits: dict[int, tuple[int, float, float] | None] = {}  # on x, if a variable is 0
        self._whole, pairs = self._conditions(constraints, forms, kinks)
        box = np.ravel(run.problem.window).tolist()
        self._stack = [_Case(self._whole.without_x(), (), pairs, box)] if self._whole else []
        self._rows: Array | None = None
        if not kinks and self.n - len(constraints.equalities) <= _MOST_DIMENSIONS:
            rows = constraints.inequalities
            scaled = [[entry / (max(map(abs, row)) or 1) for entry in row] for row in rows]
            self._rows = np.reshape(scaled, (-1, self.n + 1))
            self._multipliers = [second for _, second in sorted(pairs)]
        self._no_boxes = np.empty((0, 2, self.n))

    def steps(self) -> Generator[IntervalStep, None, Findings]:
        """Yields each round, and returns what was left open."""
        run, report_at = self.run, _FIRST_REPORT
        run.evaluations += 1
        yield self._step("cover", 1, int(not self._stack), [], [])
        while self._stack and not run.spent:
            cases, self._stack = self._stack[-_ROUND:], self._stack[:-_ROUND]
            dropped: list[_Case] = []
            pieces: list[Piece] = []
            examined = 0
            for case in cases:
                if case.pairs:
                    examined += 2
                    dropped += self._branch(case)
                else:
                    assert self._whole is not None
                    closure = case.tableau.with_x(self._whole)
                    pieces.append(Piece.of(closure, case.zeros, run.problem.widths))
                    self.found.add(pieces[-1])
            run.evaluations += examined
            if self.n > _ALWAYS_LISTED:
                stop_if_too_many(run, self.found.isolated)
            if run.evaluations >= report_at or run.spent or not self._stack:
                self.found.publish()
                report_at = 3 * run.evaluations // 2 + _FIRST_REPORT
            yield self._step("faces", examined, len(dropped), dropped, pieces)
        regions = self.found.regions
        if self._stack:
            regions = [*regions, Region(Reason.BUDGET, np.array([run.problem.set.extent]))]
        return Findings(regions, run.evaluations, exact=True)

    def _conditions(
        self, constraints: Constraints, forms: list[Form], kinks: list[Form]
    ) -> tuple[Tableau | None, tuple[tuple[int, int], ...]]:
        """The KKT system in the columns x, μ, the positive parts of the kinks, and λ."""
        n, slacks, equalities = self.n, constraints.inequalities, constraints.equalities
        free, k = n + len(equalities), len(kinks)
        # F in whole numbers keeps the multipliers' columns small.
        scaled = iter(whole_numbers(entry for form in forms for entry in dense(form, n + k)))

        def spread(row: Sequence[int]) -> list[int]:
            head = [*row[: n + 1], *[0] * len(equalities), *row[n + 1 :]]
            return head + [0] * (1 + free + k + len(slacks) - len(head))

        rows = [spread(row) for row in slacks]
        for i, kink in enumerate(kinks):
            below = whole_numbers(dense(kink | {n + i: Fraction(-1)}, n + k))  # p - u, negated
            rows.append(spread(opposite(tuple(below))))
        rows += [spread(row) for row in equalities]
        for i in range(1, n + 1):
            F = [next(scaled) for _ in range(1 + n + k)]
            normals = [[-row[i] for row in group] for group in (equalities, slacks)]
            rows.append([*F[: n + 1], *normals[0], *F[n + 1 :], *normals[1]])
        first_kink = len(rows) + free
        pairs = [(first_kink + i, len(slacks) + i) for i in range(k)]
        for (rising, falling), kink in zip(pairs, kinks, strict=True):
            row = tuple(whole_numbers(dense(kink, n + k)))
            self._limits[rising] = self._limit(opposite(row), False)
            self._limits[falling] = self._limit(row, False)
        for i, slack in enumerate(slacks):
            pairs.append((i, first_kink + k + i))
            self._limits[i] = self._limit(slack, True)
        zero = range(len(slacks) + k, len(rows))
        pairs.sort(key=lambda pair: (self._limits[pair[0]] or (n,))[0])
        return Tableau.of(n, free, rows, zero, self.run.check), tuple(pairs)

    def _limit(self, row: Row, pinned: bool) -> tuple[int, float, float] | None:
        """What row >= 0, or if pinned row = 0, says of one variable; None if it has several."""
        axis = axis_of(row)
        if axis is None or axis >= self.n:
            return None
        end = around(Fraction(-row[0], row[1 + axis]))[0]
        rising = row[1 + axis] > 0
        return axis, end if pinned or rising else -np.inf, end if pinned or not rising else np.inf

    def _branch(self, case: _Case) -> list[_Case]:
        """Stacks the feasible cases of one pair, and gives the others."""
        value, pairs = case.tableau.values().get, case.pairs
        products = [value(first, 0) * value(second, 0) for first, second in pairs]
        worst = products.index(max(products))
        (first, second), rest = pairs[worst], pairs[:worst] + pairs[worst + 1 :]
        apart, touching = case.tableau.copy(), case.tableau
        dropped: list[_Case] = []
        for zero, tableau, feasible in (
            (second, apart, apart.make_positive(first, second)),
            (first, touching, touching.make_zero(first)),
        ):
            child = _Case(tableau, case.zeros, rest, case.box, case.is_drawn)
            self._note_zero(child, zero)
            (self._stack if feasible and self._close_forced(child) else dropped).append(child)
        return dropped

    def _close_forced(self, case: _Case) -> bool:
        """Closes the pairs of which one member cannot be 0. False if that leaves nothing.

        With x on its lower bound, for one, the multiplier of its upper bound must be 0.
        """
        positive, still_open, forced = case.tableau.surely_positive(), [], []
        for pair in case.pairs:
            if pair[0] in positive or pair[1] in positive:
                forced.append(pair[pair[0] in positive])
            else:
                still_open.append(pair)
        if forced and not case.tableau.make_zero(*forced):
            return False
        case.pairs = tuple(still_open)
        for zero in forced:
            self._note_zero(case, zero)
        return True

    def _note_zero(self, case: _Case, zero: int) -> None:
        """Records that a variable is 0 in the case, and narrows the box that is drawn for it."""
        case.zeros += (zero,)
        if limit := self._limits.get(zero):
            axis, low, high = limit
            case.box = case.box[:]
            for place in (axis, axis + self.n):
                case.box[place] = min(max(case.box[place], low), high)
        elif zero in self._limits:
            case.is_drawn = False

    def _cases(self, pieces: list[Piece]) -> Cases | None:
        if (rows := self._rows) is None:
            return None

        def signs(cases: Sequence[_Case | Piece]) -> Array:
            found = [
                [(i in zeros) or -(k in zeros) for i, k in enumerate(self._multipliers)]
                for zeros in (set(case.zeros) for case in cases)
            ]
            return np.array(found, dtype=np.int8).reshape(len(cases), len(rows))

        return Cases(rows, signs(self._stack), signs(pieces))

    def _step(
        self, line: str, examined: int, removed: int, dropped: list[_Case], pieces: list[Piece]
    ) -> IntervalStep:
        def boxes(cases: list[_Case]) -> Array:
            drawn = [case.box for case in cases if case.is_drawn]
            return np.array(drawn).reshape(-1, 2, self.n) if drawn else self._no_boxes

        covers = [box for piece in pieces for box in piece.cover()]
        discarded, is_last = boxes(dropped), not self._stack or self.run.spent
        return IntervalStep(
            lines=(line, "stop") if is_last else (line,),
            x=self.run.problem.start,
            noun="face",
            examined=examined,
            removed={Test.EXACT: removed},
            left=len(self._stack),
            waiting=boxes(self._stack[-_MOST_DRAWN:]),
            discarded=discarded,
            discarded_by=np.array([TESTS.index(Test.EXACT)] * len(discarded), dtype=int),
            shaved=np.empty((0, 2, 2, self.n)),
            proved=np.array(covers) if covers else self._no_boxes,
            undecided=self._no_boxes,
            cases=self._cases(pieces),
        )
