"""Variational inequalities: state one, solve it, read the result. This is the whole public API."""

from vipcore.analysis.sweeps import Sweep, sweep
from vipcore.analysis.verification import Solution
from vipcore.driver import solve
from vipcore.errors import InputError
from vipcore.files import load
from vipcore.problem import Problem
from vipcore.result import Result

__all__ = ["InputError", "Problem", "Result", "Solution", "Sweep", "load", "solve", "sweep"]
