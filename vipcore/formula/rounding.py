"""A first-order estimate of the rounding error in a program's values."""

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.program import Program, run_stage

_EPSILON = np.finfo(float).eps
_UNDERFLOW = 1e-290


def rounding_error(program: Program, points: Array) -> Array:
    """(m, outputs). It tells cancellation and underflow from a true zero; it proves nothing."""
    values = np.empty((program.size, len(points)))
    values[0], values[1 : 1 + program.inputs] = 1.0, points.T
    errors = np.zeros_like(values)
    with np.errstate(all="ignore"):
        for stage in program.stages:
            values[stage.target] = result = run_stage(stage, values)
            before = slice(stage.target.start)
            if stage.matrix is not None:
                terms = errors[before] + _EPSILON * np.abs(values[before])
                errors[stage.target] = stage.magnitudes @ terms
                continue
            error = _EPSILON * np.abs(result) + _UNDERFLOW
            for indices in stage.args:
                kept = values[indices]
                values[indices] = kept + 4 * errors[indices]
                error = error + np.abs(run_stage(stage, values) - result) / 4
                values[indices] = kept
            errors[stage.target] = error
    return np.nan_to_num(errors[program.outputs].T, nan=np.inf)
