"""Why a run went badly, read from its recorded steps, and a remedy that was tried and helped."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from vipcore import wording
from vipcore.analysis.diagnosis.base import Diagnosis, Rule, missed
from vipcore.driver import drive
from vipcore.errors import InputError
from vipcore.result import Result
from vipcore.solvers.base import Stop
from vipcore.verification.verify import Solution

__all__ = ["Diagnosis", "Rule", "diagnose", "improves", "suspicions"]

# A trial may take this many evaluations, or this many times those of the run.
_TRIAL_EVALUATIONS, _TRIAL_FACTOR = 50_000, 10
_CHEAPER = 0.9  # the share of the evaluations that counts as a saving


def suspicions(
    result: Result, rules: Sequence[Rule], known: Sequence[Solution] = ()
) -> list[Sequence[Diagnosis]]:
    """For each fault that the rules find, its remedies, of which none has been tried."""
    with np.errstate(all="ignore"):
        found = [rule(result, known) for rule in rules] if result.steps else []
    return [[each] if isinstance(each, Diagnosis) else each for each in found if each]


def diagnose(
    result: Result,
    rules: Sequence[Rule],
    known: Sequence[Solution] = (),
    should_stop: Callable[[], bool] = lambda: False,
) -> list[Diagnosis]:
    """The faults for which a remedy improves the run. `known` are solutions found otherwise."""
    found: list[Diagnosis] = []
    for remedies in suspicions(result, rules, known):
        best, chosen = result, None
        for diagnosis in remedies:
            if (trial := _tried(diagnosis, result, should_stop)) and improves(trial, best):
                best, chosen = trial, diagnosis
                if not (trial.solver.seeks_many and missed(trial, known)):
                    break
        if chosen and all(chosen.title != other.title for other in found):
            found.append(replace(chosen, gain=_gain(best, result)))
    return found


def improves(trial: Result, result: Result) -> bool:
    """Whether it settles more, or finds as many solutions with clearly fewer evaluations."""
    if (new := _yield(trial)) != (old := _yield(result)):
        return new > old
    return bool(trial.solutions) and trial.evaluations < _CHEAPER * result.evaluations


def _yield(result: Result) -> tuple[int, bool]:
    return len(result.solutions), result.complete


def _tried(diagnosis: Diagnosis, result: Result, should_stop: Callable[[], bool]) -> Result | None:
    """The remedied run, if it comes to its own end."""
    most = max(_TRIAL_EVALUATIONS, _TRIAL_FACTOR * result.evaluations)
    try:
        trial = drive(
            *diagnosis.remedied(result), lambda run: run.evaluations > most or should_stop()
        )
    except InputError:
        return None
    return None if trial.outcome.stop in (Stop.CANCELLED, Stop.TIME) else trial


def _gain(trial: Result, result: Result) -> str:
    found, cost = len(trial.solutions), wording.count(trial.evaluations, "evaluation")
    if not found:
        return "That proves that there is no solution."
    if _yield(trial) == _yield(result):
        return f"That takes {cost}, not {result.evaluations:,}."
    if found == len(result.solutions):
        return "That proves that these are all."
    return f"That finds {wording.count(found, 'solution')} in {cost}."
