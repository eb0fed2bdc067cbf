"""Variational inequalities: state one, solve it, read the result. This is the whole public API."""

from vipcore.driver import solve
from vipcore.errors import InputError
from vipcore.experiments.sweeps import Sweep, sweep
from vipcore.files import load
from vipcore.merits.base import Merit
from vipcore.options import option
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.solvers.base import Outcome, Run, Solver, Step, Stop
from vipcore.solvers.loop import Loop
from vipcore.verification.verify import Solution

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "Loop",
    "Merit",
    "Outcome",
    "Problem",
    "Result",
    "Run",
    "Solution",
    "Solver",
    "Step",
    "Stop",
    "Sweep",
    "load",
    "option",
    "solve",
    "sweep",
]
