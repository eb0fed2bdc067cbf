"""One sentence on how many solutions a run found, and how many there are."""

from collections.abc import Sequence

from vipcore.analysis.facts import places_among
from vipcore.analysis.traffic import differ_only_in_paths
from vipcore.result import Result
from vipcore.verification.verify import Solution
from vipcore.wording import count


def count_sentence(result: Result, survey: Result) -> str:
    """What a run found, set against a search for all solutions, which may be the run itself."""
    found = result.solutions
    if differ_only_in_paths(result.problem, found) and len(survey.solutions) == 1:
        if result.complete:
            return "The link flows are unique, proved. The path flows form a continuum."
        return "Found one set of link flows, for which the path flows form a continuum."
    if result.complete:
        if not found:
            return "There is no solution, proved."
        return f"Exactly {_amount(found).replace('a continuum', '1 continuum')}, proved."
    places = places_among(result.problem, survey.solutions, found)
    extra = [solution for solution, place in zip(found, places, strict=True) if place is None]
    known = [*survey.solutions, *extra]
    reached = [s for place, s in enumerate(survey.solutions) if place in places] + extra
    # A solution that the proof's list lacks would refute it, so nothing is then claimed.
    is_proved = survey.complete and not extra
    if not found:
        if is_proved and not known:
            return "No solution found, and it is proved that there is none."
        if not known:
            return "No solution found."
        return f"No solution found, though the problem has {_total(known, is_proved)}."
    if any(solution.continuum is not None for solution in known):
        return _with_continua(found, places, known, reached, is_proved)
    if len(reached) < len(known):
        return (
            f"Found {_amount(reached)}, of {'exactly' if is_proved else 'at least'} {len(known):,}."
        )
    if not is_proved:
        return f"Found {_amount(known)}; there may be more."
    return "Found 1 solution, the only one." if len(known) == 1 else f"Found all {_amount(known)}."


def _with_continua(
    found: Sequence[Solution],
    places: Sequence[int | None],
    known: Sequence[Solution],
    reached: Sequence[Solution],
    is_proved: bool,
) -> str:
    """A method that cannot see a continuum reports each point of it as a solution."""
    on_continua = sum(
        solution.continuum is None and place is not None and known[place].continuum is not None
        for solution, place in zip(found, places, strict=True)
    )
    parts = [
        _amount([each for each in reached if each.continuum is None], "isolated solution"),
        _amount([each for each in reached if each.continuum is not None]),
    ]
    if on_continua:
        parts[1] = f"{count(on_continua, 'point')} of {parts[1]}"
    what = " and ".join(filter(None, parts))
    if len(reached) < len(known):
        return f"Found {what}; the problem has {_total(known, is_proved)}."
    return f"Found {what}; there {'is nothing else' if is_proved else 'may be more'}."


def _total(known: Sequence[Solution], is_proved: bool) -> str:
    if any(solution.continuum is not None for solution in known):
        return _amount(known)
    return f"{'exactly' if is_proved else 'at least'} {_amount(known)}"


def _amount(solutions: Sequence[Solution], noun: str = "solution") -> str:
    continua = sum(solution.continuum is not None for solution in solutions)
    points = len(solutions) - continua
    parts = [count(points, "isolated solution" if continua else noun)] if points else []
    if continua:
        parts.append(f"{'a continuum' if continua == 1 else f'{continua:,} continua'} of solutions")
    return " and ".join(parts)
