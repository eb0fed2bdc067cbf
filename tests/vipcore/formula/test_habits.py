"""A sample of benchmarks/spellings.py: no habit's text is misread without a word."""

import pytest

from benchmarks.generators.habits import HABITS, spelling
from benchmarks.spellings import outcome


@pytest.mark.parametrize("habit", HABITS)
def test_nothing_is_silently_wrong(habit):
    found = {seed: outcome(spelling(habit, seed)) for seed in range(200)}
    wrong = [spelling(habit, seed).keys for seed in found if found[seed] == "silently wrong"]
    assert wrong == []
    assert sum(kind.startswith("right") for kind in found.values()) > 40
