import json
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import vipcore
from tests.clock import slow_the_drivers_clock

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
slow_the_drivers_clock()


@pytest.fixture(scope="session")
def reference():
    """Solutions computed apart from the product, by example name."""
    return json.loads((Path(__file__).parent / "data" / "solutions.json").read_text())


@pytest.fixture(scope="session")
def example():
    """Loads an example once for all tests."""
    return cache(vipcore.load)
