"""Streamlit's command line, for a server whose long runs last until the test stops them.

While the folder named by VIP_TEST_HOLD exists, a run of HEA takes a file from it and goes on. If
there is none to take, it goes as far as its first solution and waits there to be stopped.
"""

import os
import time
from pathlib import Path

from streamlit.web import cli

from tests.clock import slow_the_drivers_clock
from vipcore.solvers import HEA

HOLD = Path(os.environ["VIP_TEST_HOLD"])
_own_steps = HEA.steps


def steps(solver, run):
    if not HOLD.exists() or any(ticket.unlink() is None for ticket in HOLD.iterdir()):
        return (yield from _own_steps(solver, run))
    for step in _own_steps(solver, run):
        yield step
        if run.solutions:
            break
    while True:
        run.check()
        time.sleep(0.02)


if __name__ == "__main__":
    HEA.steps = steps
    slow_the_drivers_clock()
    cli.main(prog_name="streamlit")
