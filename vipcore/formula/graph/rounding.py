"""A first-order estimate of the rounding error in a program's values."""

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.graph.program import Program

_EPSILON = np.finfo(float).eps
_UNDERFLOW = 1e-290


def rounding_error(program: Program, points: Array) -> Array:
    """(m, outputs). It tells cancellation and underflow from a true zero; it proves nothing."""
    errors = _propagated(program, points, np.zeros_like(points))[1]
    return np.fmin(errors[program.outputs].T, np.inf)  # NaN becomes ∞


def beside_pole(program: Program, points: Array, shifts: Array) -> Array:
    """Whether moving each point by up to `shifts` could reach a pole, such as a divisor's zero."""
    near = np.zeros(len(points), dtype=bool)
    risky = [
        (stage, stage.operation.pole)
        for stage in program.stages
        if stage.operation and stage.operation.pole and all(p < 0 for p in stage.constants)
    ]
    if risky:
        values, errors = _propagated(program, points, shifts)
    for stage, pole in risky:
        with np.errstate(invalid="ignore"):
            place, distance = pole(*(values[indices] for indices in stage.args))
        near |= (np.abs(distance) <= 2 * errors[stage.args[place]]).any(axis=0)
    return near


def beside_kink(slopes: Program, points: Array, shifts: Array) -> Array:
    """Whether moving each point by up to `shifts` could make a Jacobian's entries jump."""
    near = np.zeros(len(points), dtype=bool)
    if jumps := [stage.args[0] for stage in slopes.stages if stage.op == "step"]:
        values, errors = _propagated(slopes, points, shifts)
        arguments = np.concatenate(jumps)
        near = ~(np.abs(values[arguments]) > 2 * errors[arguments]).all(axis=0)
    return near


def _propagated(program: Program, points: Array, input_errors: Array) -> tuple[Array, Array]:
    """The value of every register, and its error."""
    values = np.empty((program.size, len(points)))
    values[0], values[1 : 1 + program.inputs] = 1.0, points.T
    errors = np.zeros_like(values)
    errors[1 : 1 + program.inputs] = input_errors.T
    with np.errstate(all="ignore"):
        for stage in program.stages:
            values[stage.target] = result = stage.run(values)
            before = slice(stage.target.start)
            if stage.matrix is not None:
                terms = errors[before] + _EPSILON * np.abs(values[before])
                errors[stage.target] = stage.magnitudes @ terms
                continue
            error = _EPSILON * np.abs(result) + _UNDERFLOW
            for indices in stage.args:
                kept = values[indices]
                values[indices] = kept + 4 * errors[indices]
                error = error + np.abs(stage.run(values) - result) / 4
                values[indices] = kept
            errors[stage.target] = error
    return values, errors
