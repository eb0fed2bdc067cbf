"""Why simulated annealing or tabu search missed solutions."""

from collections.abc import Sequence
from typing import Any, cast

from vipcore.analysis.diagnosis.base import Diagnosis, missed
from vipcore.result import Result
from vipcore.solvers.walks import Annealing, Tabu
from vipcore.solvers.walks.walk import Walk, WalkStep
from vipcore.verification.verify import Solution
from vipcore.wording import count, number


def wrong_temperature(result: Result, known: Sequence[Solution]) -> list[Diagnosis]:
    """Hardly an uphill move was accepted, or most still were at the lowest temperature."""
    solver, usual = cast(Annealing, result.solver), Annealing()
    levels = _moves(result, known)
    uphill = [trial for level in levels for trial in level.trials if trial.is_uphill]
    taken = sum(trial.accepted for trial in uphill)
    if taken < 0.05 * len(uphill) and solver.temperature < usual.temperature:
        return _remedies(
            result,
            "The search was too cold",
            f"Only {taken} of {len(uphill):,} uphill moves were accepted, so each round stayed "
            "in the basin where it began.",
            f"a first temperature of {number(usual.temperature)}",
            {"temperature": usual.temperature},
        )
    lowest = min((level.temperature for level in levels), default=0.0)
    last = [t for each in levels if each.temperature == lowest for t in each.trials if t.is_uphill]
    taken = sum(trial.accepted for trial in last)
    if taken <= 0.7 * len(last) or lowest < usual.temperature / 2:
        return []
    return _remedies(
        result,
        "The search never cooled",
        f"At the lowest temperature, {number(lowest)}, it still accepted {taken} of "
        f"{len(last):,} uphill moves, so it wandered and settled in no basin.",
        f"cooling from {number(usual.temperature)} by the factor {number(usual.cooling)}",
        {name: getattr(usual, name) for name in ("temperature", "cooling", "levels")},
    )


def boxed_in(result: Result, known: Sequence[Solution]) -> list[Diagnosis]:
    """The tabu boxes left the point no move."""
    choices, usual = _moves(result, known), Tabu().region
    stuck = sum(not choice.allowed and len(choice.forbidden) > 0 for choice in choices)
    if stuck <= len(choices) / 3 or cast(Tabu, result.solver).region <= usual:
        return []
    return _remedies(
        result,
        "The tabu boxes left no move",
        f"In {stuck} of {len(choices):,} steps every move ended in a tabu box, so the point "
        "could not leave the place where its round began.",
        f"tabu boxes that reach {number(usual)} of a move",
        {"region": usual},
    )


def gave_up(result: Result, known: Sequence[Solution]) -> Diagnosis | None:
    """The run of failures that ends a search came before the last solution did."""
    solver, last = cast(Walk, result.solver), cast(WalkStep, result.steps[-1])
    lost, more = missed(result, known), min(max(4 * solver.max_ineffective, 20), 500)
    if last.criterion != "S3" or not lost or more == solver.max_ineffective:
        return None
    return Diagnosis(
        "The search gave up too soon",
        f"It stopped after {count(solver.max_ineffective, 'failure')} in a row, with "
        f"{count(len(lost), 'solution')} still to find. A small basin is hit only now and then.",
        f"{more} failures allowed" + ", and exact tunnels" * (solver.tunnels != "exact"),
        {"max_ineffective": more, "tunnels": "exact"},
    )


def _remedies(
    result: Result, title: str, evidence: str, remedy: str, keywords: dict[str, Any]
) -> list[Diagnosis]:
    """The change alone, and then with the patience that it may need to show."""
    usual = type(cast(Walk, result.solver))().max_ineffective
    patient = f"{remedy}, and {usual} failures allowed", keywords | {"max_ineffective": usual}
    is_hasty = cast(Walk, result.solver).max_ineffective < usual
    changes = [(remedy, keywords), *[patient] * is_hasty]
    return [Diagnosis(title, evidence, *change) for change in changes]


def _moves(result: Result, known: Sequence[Solution]) -> list[Any]:
    """What each exploring step tried; nothing if the run found all that it was asked for."""
    steps = cast(list[WalkStep], result.steps)
    if steps[-1].criterion == "S2" or not missed(result, known):
        return []
    return [step.moves for step in steps if step.moves]
