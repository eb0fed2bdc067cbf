"""Strict signs that closed intervals cannot show: exp(-x) on [0, ∞) lies in [0, 1] but is not 0."""

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.function import VectorFunction
from vipcore.formula.intervals.evaluation import run_program
from vipcore.formula.program import Stage

_KEEP_SIGN = {"cbrt", "sinh", "tanh", "atan", "sqrt"}


def strict_signs(function: VectorFunction, low: Array, high: Array) -> Array:
    """(m, outputs): 1 or -1 where an output has that sign wherever it is defined, and else 0."""
    program = function.program
    (lower, upper), _, _ = run_program(program, low, high)
    signs = (lower > 0).astype(float) - (upper < 0)
    for stage in program.stages:
        known = signs[stage.target]
        signs[stage.target] = np.where(known != 0, known, _inferred(stage, signs, lower, upper))
    return signs[program.outputs].T


def _inferred(stage: Stage, signs: Array, lower: Array, upper: Array) -> Array | float:
    if stage.matrix is not None:
        earlier = slice(stage.target.start)
        pattern = stage.matrix.sign()
        # A sum is positive if some term is, and no term can be negative.
        above, below = (lower >= 0) | (signs > 0), (upper <= 0) | (signs < 0)
        lean = pattern @ (above.astype(float) - below)[earlier]
        may_be_nonzero = abs(pattern) @ (~(above & below))[earlier].astype(float)
        strict = abs(pattern) @ np.abs(signs[earlier]) > 0
        return np.sign(lean) * (strict & (np.abs(lean) == may_be_nonzero))
    if stage.op in ("exp", "pi"):
        return 1.0
    first, last = signs[stage.args[0]], signs[stage.args[-1]]
    if stage.op == "mul":
        return first * last
    if stage.op == "div":  # a divisor is not 0 where the quotient is defined
        divisor = stage.args[1]
        return first * np.where(
            last != 0, last, (lower[divisor] >= 0) * 1.0 - (upper[divisor] <= 0)
        )
    if stage.op == "abs" or (stage.op == "pow" and stage.exponent % 2 == 0):
        return np.abs(first)
    if stage.op == "power":
        return (first > 0) * 1.0
    return first if stage.op == "pow" or stage.op in _KEEP_SIGN else 0.0
