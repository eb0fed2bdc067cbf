"""Why the hybrid evolutionary algorithm missed solutions."""

from collections.abc import Sequence
from typing import cast

import numpy as np
from scipy.spatial.distance import cdist

from vipcore.analysis.diagnosis.base import Diagnosis, missed, round_down
from vipcore.arrays import Array
from vipcore.result import Result
from vipcore.solvers.hea import HEA
from vipcore.solvers.hea.records import HEAStep
from vipcore.verification.verify import Solution
from vipcore.wording import count, number, point

# Lengths are shares of the window.
_SAME_PLACE = 0.03
_COLLAPSED = 0.03
_ROOMY = 0.1
_SPECK, _WIDE = 0.01, 0.5
_FEWEST_RETURNS = 4


def covering_hump(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """A known solution that the run missed lies under one of its humps."""
    humps = [each for each in _steps(result)[-1].modifications if each.rho_h]
    lost = [solution for solution in missed(result, known) if solution.continuum is None]
    if not humps or not lost:
        return None
    radius, places = humps[0].rho_h, _places(result, lost)
    apart = cdist(places, np.array([hump.centre for hump in humps])).min(axis=1)
    if not (covered := apart < radius).any():
        return None
    nearest = int(apart.argmin())
    # Once found, each covered solution gets a hump too, which must spare its own neighbours.
    gaps = cdist(places[covered], _places(result, known))
    smaller = round_down(0.9 * gaps[gaps > 0].min(initial=apart[nearest]))
    return Diagnosis(
        "A hump covered another solution",
        f"Humps of radius {number(radius)} hid {count(int(covered.sum()), 'solution')}: "
        f"{point(lost[nearest].x, 3)} is only {number(apart[nearest])} from the centre of one.",
        f"a hump radius of {number(smaller)}",
        {"rho_h": smaller},
    )


def collapse(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """The members gathered in one place, and solutions were missed."""
    spreads = _spreads(result)
    if not _has_collapsed(spreads) or not _falls_short(result, known):
        return None
    solver, problem = cast(HEA, result.solver), result.problem
    spacing = round_down(_ROOMY * problem.widths.max())
    size = max(solver.size(problem.n), HEA().size(problem.n))
    return Diagnosis(
        "The population collapsed",
        f"In {int((spreads < _COLLAPSED).sum())} of {len(spreads)} generations all "
        f"{solver.size(problem.n)} members lay within {_COLLAPSED:.0%} of the window of each "
        "other, so their children could not reach another basin.",
        f"{size} members kept {number(spacing)} apart",
        {"update_rule": 2, "eps_d": spacing, "population": size},
    )


def tunnel_radius(result: Result, known: Sequence[Solution]) -> list[Diagnosis]:
    """Solutions were missed, with tunnels that are specks in the window or half as wide."""
    steps, widths = _steps(result), result.problem.widths
    placed = [each for each in steps[-1].modifications if each.rho_t]
    if not placed or not _falls_short(result, known):
        return []
    radius = float(np.median([each.rho_t for each in placed]))
    share = radius / widths.max()
    centres = np.array([each.centre for each in steps[-1].modifications]) / widths
    near = cdist(centres, centres, "chebyshev") < _SAME_PLACE
    unsuccessful = np.array([step.kind != "solution" for step in steps if step.kind])
    returns = int((np.tril(near, -1).any(axis=1)[: len(unsuccessful)] & unsuccessful).sum())
    keeps_returning = returns >= max(_FEWEST_RETURNS, unsuccessful.sum() / 2)
    keeps_returning &= not _has_collapsed(_spreads(result))
    evidence = f"A radius of {number(radius)} is {number(100 * share, 2)}% of the window"
    if share >= _WIDE:
        title = "The tunnels were too wide"
        evidence = (
            f"A radius of {number(radius)} is {number(share, 2)} times the window's width, so each "
            "tunnel lifts the missed solutions' basins along with the one that it is meant to fill."
        )
    elif share < _SPECK or (keeps_returning and share <= _ROOMY / 2):
        title = "The tunnels were too narrow"
        evidence += ", which fills no basin." + bool(returns) * (
            f" The population came back: {returns} of {len(placed)} tunnels were placed within "
            f"{_SAME_PLACE:.0%} of the window of an earlier one."
        )
    else:
        return []
    radii = dict.fromkeys(round_down(each * _ROOMY * widths.max()) for each in (1, 0.5, 2))
    return [
        Diagnosis(
            title, evidence, f"a tunnel radius of {number(r)}", {"rho_t": r, "tunnels": "fixed"}
        )
        for r in radii
    ] + [Diagnosis(title, evidence, "tunnels fitted to their basins", {"tunnels": "adaptive"})]


def _steps(result: Result) -> list[HEAStep]:
    return cast(list[HEAStep], result.steps)


def _places(result: Result, solutions: Sequence[Solution]) -> Array:
    """Where the solutions are among the humps, which for the normal map is not at x."""
    points = np.array([solution.x for solution in solutions])
    return result.merit.lift(points) if result.merit.name == "normal" else points


def _falls_short(result: Result, known: Sequence[Solution]) -> bool:
    """Whether it missed a solution, other than by stopping at the count it was asked for."""
    return _steps(result)[-1].criterion != "S2" and bool(missed(result, known))


def _spreads(result: Result) -> Array:
    """The extent of each generation."""
    generations = (step for step in _steps(result) if step.phase == "generation")
    return np.array(
        [(np.ptp(s.members, axis=0) / result.problem.widths).max() for s in generations]
    )


def _has_collapsed(spreads: Array) -> bool:
    return len(spreads) >= 6 and bool(np.median(spreads) < _COLLAPSED)
