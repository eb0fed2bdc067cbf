"""Ties a phrase of a lesson to a measurement, so that the text cannot drift from the truth."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from vipcore.errors import InputError
from vipview.lessons import measures
from vipview.lessons.entries import checked
from vipview.lessons.measures import EXACT, Claim, Measurement
from vipview.lessons.staging import Staged

_WORDS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_NUMBER = re.compile(
    rf"(?<![\w.^])([-−]?\d+)(?:\.(\d+)|/([1-9]\d*))?|\b({'|'.join(_WORDS)})\b", re.IGNORECASE
)


@dataclass(frozen=True)
class Check:
    """A phrase of a lesson, and the measurement that must agree with it."""

    says: str  # a phrase of the step; the numbers in it are the claim
    measurement: Measurement
    equals: Claim | None = None  # the claim, where the phrase makes it in words

    def fault(self, pictures: list[Staged]) -> str | None:
        """How the phrase differs from the truth, if it does."""
        value = self.measurement.taken(pictures)
        if self.equals is not None:
            holds = measures.is_equal(value, self.equals)
        else:
            holds = not isinstance(value, str) and agrees(self.says, value)
        truth = f"'{self.measurement.measure}' gives {measures.as_text(value)}"
        return None if holds else f"The text says '{self.says}', but {truth}."


def read_check(table: Any, prose: str, pictures: int) -> Check:
    """A check from its table in a lesson file, in a step with these words and so many pictures."""
    checked(table, measures.KEYS | {"says": str, "equals": object}, ["says", "measure"])
    says, measurement = table["says"], measures.read_measurement(table, pictures)
    if "equals" not in table and not numbers_in(says):
        raise InputError(f"'{says[:60]}' holds no number, so the check needs 'equals'.")
    # The phrase must end where a number does, or '0.6' would vouch for '0.65'.
    words = r"\s+".join(map(re.escape, says.split()))
    if not re.search(rf"(?<![\w.−-]){words}(?![./]?\d)", prose):
        raise InputError(f"The step does not say '{says[:60]}'.")
    return Check(says, measurement, measures.read_claim(table))


def numbers_in(phrase: str) -> list[tuple[float, float]]:
    """Each number with its tolerance: decimals may be rounded, and all else is exact."""
    found = []
    for whole, decimals, divisor, word in _NUMBER.findall(phrase.replace("−", "-")):
        value = _WORDS.index(word.lower()) if word else float(f"{whole}.{decimals}")
        tolerance = 0.5001 * 10.0 ** -len(decimals) if decimals else EXACT
        found.append((value / float(divisor or 1), tolerance))
    return found


def agrees(phrase: str, value: Any) -> bool:
    """Whether the numbers in the phrase are the measured ones, or the bounds that it says."""
    claimed, tolerances = np.array(numbers_in(phrase)).T
    measured = np.ravel(value).astype(float)
    if len(measured) != len(claimed):
        return False
    if "more than" in phrase.lower():
        return bool((measured > claimed).all())
    if re.search("(fewer|less) than", phrase.lower()):
        return bool((measured < claimed).all())
    return bool((np.abs(measured - claimed) <= tolerances).all())
