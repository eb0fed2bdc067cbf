"""Strict signs that closed intervals cannot show: exp(-x) on [0, ∞) lies in [0, 1] but is not 0."""

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.intervals.evaluation import run_program
from vipcore.formula.graph.program import Stage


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
        pattern = stage.matrix.with_entries(np.sign(stage.matrix.entries))
        used = pattern.with_entries(np.abs(pattern.entries))
        # A sum is positive if some term is, and no term can be negative.
        above, below = (lower >= 0) | (signs > 0), (upper <= 0) | (signs < 0)
        lean = pattern @ (above.astype(float) - below)[earlier]
        may_be_nonzero = used @ (~(above & below))[earlier].astype(float)
        strict = used @ np.abs(signs[earlier]) > 0
        return np.sign(lean) * (strict & (np.abs(lean) == may_be_nonzero))
    assert stage.operation is not None
    known = [signs[indices] for indices in stage.args]
    match stage.operation.sign:
        case "positive":
            return 1.0
        case "same":
            return known[0]
        case "magnitude":
            return np.abs(known[0])
        case "product":
            return known[0] * known[1]
        case "quotient":  # a divisor is not 0 where the quotient is defined
            weak = (lower[stage.args[1]] >= 0) * 1.0 - (upper[stage.args[1]] <= 0)
            return known[0] * np.where(known[1] != 0, known[1], weak)
        case "power" if stage.constants:
            return np.abs(known[0]) if stage.constants[0] % 2 == 0 else known[0]
        case "power":
            return (known[0] > 0) * 1.0
    return 0.0
