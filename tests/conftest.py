import json
import sys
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


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """Streamlit's AppTest leaves its script as __main__, which a spawned process would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
