"""Why a run went badly, read from its recorded steps, and what to try instead."""

from collections.abc import Sequence

import numpy as np

from vipcore.analysis.diagnosis.base import Diagnosis, Rule
from vipcore.errors import InputError
from vipcore.result import Result
from vipcore.verification.verify import Solution

__all__ = ["Diagnosis", "Rule", "diagnose"]


def diagnose(
    result: Result, rules: Sequence[Rule], known: Sequence[Solution] = ()
) -> list[Diagnosis]:
    """What the rules find in the steps. `known` are solutions found by other means."""
    if not result.steps:
        return []
    with np.errstate(all="ignore"):
        found = [rule(result, known) for rule in rules]
    return [each for each in found if each and _can_be_tried(each, result)]


def _can_be_tried(diagnosis: Diagnosis, result: Result) -> bool:
    try:
        problem, settings = diagnosis.remedied(result)
    except InputError:
        return False
    return settings != result.settings or problem.spec.start != result.problem.spec.start
