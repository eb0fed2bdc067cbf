"""Runs Siconos's Newton methods from many starts. It is run by the Python that has Siconos.

Usage: python3 multistart_siconos.py JOB.json ANSWER.json
"""

import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import siconos.numerics as siconos


def main(job_file: str, answer_file: str) -> None:
    job = json.loads(Path(job_file).read_text())
    made: dict[str, Any] = dict(vars(math))
    exec(job["source"], made)  # written by multistart_peers.py
    lower, upper, starts = (np.array(job[key], dtype=float) for key in ("lower", "upper", "starts"))
    size = len(lower)

    def filling(function: Any) -> Any:
        def fill(_: int, z: Any, out: Any) -> None:
            try:
                out[:] = function(z)
            except (ArithmeticError, ValueError):
                out[:] = 1e100

        return fill

    values, slopes = filling(made["values"]), filling(made["slopes"])
    if not lower.any() and np.isinf(upper).all():
        problem, solve = siconos.NCP(size, values, slopes), siconos.ncp_newton_FBLSA
        options = siconos.SolverOptions(siconos.SICONOS_NCP_NEWTON_FB_FBLSA)
    elif np.isinf([lower, upper]).all():
        problem, solve = siconos.MCP(size, 0, values, slopes), siconos.mcp_newton_FB_FBLSA
        options = siconos.SolverOptions(siconos.SICONOS_MCP_NEWTON_FB_FBLSA)
    else:
        problem, solve = siconos.VI(size, values), siconos.variationalInequality_box_newton_QiLSA
        problem.set_compute_nabla_F(slopes)
        problem.set_box_constraints(lower, np.minimum(upper, 1e6))
        options = siconos.SolverOptions(siconos.SICONOS_VI_BOX_QI)
    options.iparam[siconos.SICONOS_IPARAM_MAX_ITER] = job["iterations"]
    options.dparam[siconos.SICONOS_DPARAM_TOL] = 1e-8
    scratch, began = np.zeros(size), time.process_time()
    for z in starts:
        solve(problem, z, scratch, options)
    seconds = time.process_time() - began
    Path(answer_file).write_text(json.dumps({"ends": starts.tolist(), "seconds": seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
