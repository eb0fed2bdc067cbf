"""Lemke's complementary pivoting (1965), in exact fractions and a pivot a step."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from vipcore.arrays import Array
from vipcore.exact.complementarity import LCP, as_float, has_lcp, is_plain_lcp, lcp_of
from vipcore.exact.pivoting import LemkeTableau, RatioTest
from vipcore.merits.base import Merit
from vipcore.options import Slider, option
from vipcore.problem import Problem
from vipcore.solvers import symbols
from vipcore.solvers.auto.exact import proved_solutions
from vipcore.solvers.base import Outcome, Run, Solver, Step, Steps, Stop, most_steps
from vipcore.solvers.loop import Loop
from vipcore.wording import count, number, point

_MOST_ROWS, _MOST_COLUMNS = 10, 6  # of a tableau that a step keeps

_LOOP = Loop(
    goal="Seeks one solution: $z ≥ 0$ and $w = q + Mz ≥ 0$, with a 0 in each pair $z_i$, $w_i$. "
    "$z$ comes from $x$, and $w$ from $F(x)$.",
    lines={
        "start": "Begin at $z = 0$: only the basis, $w$, is not 0.",
        "cover": "Add $z_0$ times a fixed vector $d$ to $w$, until $w ≥ 0$.",
        "enter": "Raise the partner of the one that left.",
        "leave": "Ratio test: the first to reach 0 leaves.",
        "stop": "Repeat from 3 until $z_0$ leaves, or none can.",
    },
    symbols={
        **symbols.PROBLEM,
        "z": "$x$ above its bounds, and any other wall's multiplier",
        "w": "the partners of $z$: $F(x)$, and the room to any other wall",
        "z_0": "the artificial variable: 0 at a solution",
        "d": "the covering vector: the direction in which $z_0$ shifts $q$",
        "q": "the value of $w$ at $z = 0$",
        "M": "the matrix by which $w$ changes with $z$",
        "i": "the number of a pair",
    },
)


class Snapshot(NamedTuple):
    """A tableau, or of a large one the part that a ratio test reads."""

    basic: list[int]
    others: list[int]
    rows: list[list[Fraction]]  # each basic variable's value, and its rate with each of the others


@dataclass(kw_only=True, eq=False)
class LemkeStep(Step):
    """The start, a pivot, or a ray. Variables are numbered as in `LemkeTableau`."""

    values: Array  # of all variables, afterwards
    artificial: Fraction  # z₀, afterwards
    before: Snapshot
    after: Snapshot
    entering: int | None = None
    leaving: int | None = None  # None at the start, and on a ray
    ratios: dict[int, Fraction] | None = None  # by basic variable
    tied: tuple[int, ...] = ()  # the variables with the deciding ratio
    ray: Array | None = None  # how all variables change along it


class Ending(NamedTuple):
    """An outcome's details."""

    lcp: LCP
    ray_proves: Literal["", "no solution", "nothing"] = ""


@dataclass(frozen=True, kw_only=True)
class Lemke(Solver):
    """Lemke's method for an affine F on a polyhedron.

    Args:
        tilt: The last entry of the covering vector, whose entries run evenly from 1.
        max_iterations: The most pivots.
    """

    name = "lemke"
    label = "Lemke's method"
    copes_with = 50
    summary = "Pivots in exact fractions from basis to basis. It needs an affine F on a polyhedron."
    uses_merit = False

    tilt: float = option(
        1.0,
        "d_{last}",
        "The covering vector's entries run evenly from 1 to this. Another tilt gives another path.",
        0.01,
        100.0,
        words="Tilt of the cover",
        group="Covering vector",
        slider=Slider(0.1, 10, log=True),
    )
    max_iterations: int = most_steps(2000, Slider(1, 2000, log=True))

    @property
    def seeks_many(self) -> bool:
        return False

    def loop(self) -> Loop:
        return _LOOP

    def objection(self, problem: Problem, merit: Merit) -> str | None:
        if has_lcp(problem):
            return None
        fault = f"S is {problem.set.noun}" if problem.is_affine else "F is not affine"
        return (
            f"lemke needs F(x) = M x + q on a polyhedron, and here {fault}. "
            "Choose newton or central-path."
        )

    def cover(self, lcp: LCP) -> list[Fraction]:
        """d. A constraint that z = 0 meets is left out, so that it holds all along the path."""
        moving = len(lcp.coordinates)
        rise = (Fraction(f"{self.tilt:.3g}") - 1) / max(moving - 1, 1)
        return [
            1 + i * rise if i < moving else Fraction(row[0] < 0) for i, row in enumerate(lcp.rows)
        ]

    def steps(self, run: Run) -> Steps:
        lcp = lcp_of(run.uncounted)
        tableau = LemkeTableau(lcp.rows, self.cover(lcp), run.check)
        entering = tableau.artificial
        first = _snapshot(tableau, entering, tableau.ratio_test(entering))
        yield (step := _step(run, lcp, tableau, first, ("start",)))
        if all(row[0] >= 0 for row in lcp.rows):
            return _solved(run, lcp, step.x, "No entry of q is negative, so no pivot is needed.")
        for pivots in range(self.max_iterations):
            test = tableau.ratio_test(entering)
            before, basic = _snapshot(tableau, entering, test), tableau.basic[:]
            if test.blocking is None:
                step = _step(run, lcp, tableau, before, ("enter", "leave"))
                ray = [tableau.rate(variable, entering) for variable in range(2 * lcp.size + 1)]
                step.entering, step.ray = entering, np.array([*map(as_float, ray)])
                yield step
                return _on_ray(run.uncounted, lcp, ray[lcp.size : -1], pivots)
            leaving = tableau.pivot(test.blocking, entering)
            step = _step(run, lcp, tableau, before, ("enter", "leave") if pivots else ("cover",))
            step.entering, step.leaving = entering, leaving
            step.ratios = {basic[place]: ratio for place, ratio in test.ratios.items()}
            step.tied = tuple(basic[place] for place in test.tied)
            yield step
            if leaving == tableau.artificial:
                return _solved(run, lcp, step.x, f"After {count(pivots + 1, 'pivot')}, z₀ is 0.")
            entering = tableau.complement(leaving)
        pivots_allowed = count(self.max_iterations, "pivot")
        sentence = f"After the {pivots_allowed} allowed, z₀ is {number(step.values[-1])}."
        return Outcome(Stop.BUDGET, sentence, advice="Allow more pivots.", details=Ending(lcp))


def _snapshot(tableau: LemkeTableau, entering: int, test: RatioTest) -> Snapshot:
    def interest(place: int) -> tuple[bool, bool, Fraction]:
        is_key = place == test.blocking or tableau.basic[place] == tableau.artificial
        own, deciding = (test.ratios.get(p, Fraction(0)) for p in (place, test.blocking or 0))
        return not is_key, place not in test.ratios, abs(own - deciding)

    basic = [
        tableau.basic[p] for p in sorted(sorted(range(tableau.size), key=interest)[:_MOST_ROWS])
    ]
    return _part(tableau, basic, [entering])


def _part(tableau: LemkeTableau, basic: list[int], columns: list[int]) -> Snapshot:
    others = tableau.others[:] if len(tableau.others) <= _MOST_COLUMNS else columns
    rows = [[tableau.rate(variable, other) for other in (None, *others)] for variable in basic]
    return Snapshot(basic, others, rows)


def _step(
    run: Run, lcp: LCP, tableau: LemkeTableau, before: Snapshot, lines: tuple[str, ...]
) -> LemkeStep:
    values = [tableau.value(variable) for variable in range(2 * lcp.size + 1)]
    x = lcp.x(values[lcp.size : -1])
    run.F(
        x
    )  # A pivot updates w = F(x), so it counts as an evaluation on the clock that runs share.
    return LemkeStep(
        x=x,
        value=run.shown_value(x),
        lines=lines,
        values=np.array([*map(as_float, values)]),
        artificial=values[-1],
        before=before,
        after=_part(tableau, tableau.basic[:_MOST_ROWS], []),
    )


def _solved(run: Run, lcp: LCP, x: Array, sentence: str) -> Outcome:
    if lcp.is_exact and np.isfinite(x).all() and (proved := proved_solutions(run, x[None])):
        run.record(proved[0])
    else:
        run.submit_answer(x)
    return Outcome(Stop.CONVERGED, sentence, details=Ending(lcp))


def _on_ray(problem: Problem, lcp: LCP, y: list[Fraction], pivots: int) -> Outcome:
    """What the ray's direction y >= 0 proves. For a copositive-plus M it passes the test below."""
    combined = [
        sum(a * row[j] for a, row in zip(y, lcp.rows, strict=True) if a)
        for j in range(lcp.size + 1)
    ]
    opening = f"After {count(pivots, 'pivot')} the path ends in a ray"
    direction = point(as_float(entry / (max(y) or 1)) for entry in y)
    if combined[0] < 0 and max(combined[1:]) <= 0:
        sentence = (
            f"{opening}, along which z grows by y = {direction}. As yᵀq < 0 and yᵀM ≤ 0, no z ≥ 0 "
            "makes w ≥ 0. A ray always shows this if M is positive semidefinite or copositive-plus."
        )
        advice = "That is no proof here, since some coefficients had to be rounded to fractions."
        return Outcome(Stop.FINISHED, sentence, lcp.is_exact, advice, Ending(lcp, "no solution"))
    classes = ", and no P-matrix" * is_plain_lcp(problem)
    return Outcome(
        Stop.NO_STEP,
        f"{opening}. That would rule out a solution if M were positive semidefinite or "
        f"copositive-plus. Here it only shows that M is neither{classes}.",
        advice="A solution may still exist. Try another tilt, or auto, which tries every basis.",
        details=Ending(lcp, "nothing"),
    )
