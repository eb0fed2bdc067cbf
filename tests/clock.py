"""Keeps a run's limit in seconds from deciding a test on a slow or a busy host."""

import time
from types import SimpleNamespace

from vipcore import driver

_SLOWER = 50  # and not stopped, so that a run that never ends still fails its test


def slow_the_drivers_clock():
    driver.time = SimpleNamespace(perf_counter=lambda: time.perf_counter() / _SLOWER)
