"""A problem's KKT system as lean scalar Python, and SciPy's root run on it from many starts.

F and its exact Jacobian are straight-line code on plain floats. SciPy is run twice: with the
Fischer-Burmeister function in NumPy, and with that on plain floats too, which is faster. The
system is in z = (x, λ, μ), with bounds on z.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.optimize import root

from vipcore.arrays import Array
from vipcore.formula.graph.function import VectorFunction
from vipcore.numerics.kkt import KKTSystem
from vipcore.problem import Problem

Callbacks = tuple[Callable[[Array], Any], Callable[[Array], Any]]  # a residual and its Jacobian


def system_source(problem: Problem) -> str:
    """Defines values(z) and slopes(z), as lists, and the Fischer-Burmeister form of both."""
    system, n, region = KKTSystem(problem), problem.n, problem.set
    rows, ends = np.vstack([region.A, region.E]), np.concatenate([region.b, region.d])
    names = [f"z{i}" for i in range(system.size)]
    unpack = [f"{', '.join(names)}, = z.tolist()"]
    lines, F = _statements(problem.function)
    values = [F[i] + _terms(rows[:, i], names[n:]) for i in range(n)]
    values += [
        f"{float(end)}" + _terms(-row, names[:n]) for row, end in zip(rows, ends, strict=True)
    ]
    slope_lines, entries = _statements(problem.function.derivative)
    slopes = [[*entries[i * n : (i + 1) * n], *map(str, rows[:, i].tolist())] for i in range(n)]
    slopes += [[*map(str, (-row).tolist()), *["0.0"] * len(rows)] for row in rows]
    residual, chain = _fischer_burmeister(system)
    named = [*unpack, *lines, *(f"r{i} = {value}" for i, value in enumerate(values))]
    jacobian = [
        [f"t{i} * ({entry})" + f" + o{i}" * (i == j) for j, entry in enumerate(row)]
        for i, row in enumerate(slopes)
    ]
    return "".join(
        [
            _function("values", [*unpack, *lines], values),
            _function("slopes", [*unpack, *slope_lines], [_listed(row) for row in slopes]),
            _function("residual", [*named, *residual], [f"r{i}" for i in range(system.size)]),
            _function(
                "jacobian", [*named, *slope_lines, *chain], [_listed(row) for row in jacobian]
            ),
        ]
    )


def scalar_callbacks(source: str) -> Callbacks:
    made = _compiled(source)
    return made["residual"], made["jacobian"]


def numpy_callbacks(source: str, system: KKTSystem) -> Callbacks:
    """As one would usually write them: the same F, with the Fischer-Burmeister part in NumPy."""
    made = _compiled(source)
    values, slopes, lower, upper = made["values"], made["slopes"], system.lower, system.upper
    # Every problem compared bounds all its unknowns below; some are also bounded above.
    assert np.isfinite(lower).all()
    capped = np.flatnonzero(np.isfinite(upper))
    top = slice(None) if len(capped) == len(upper) else capped

    def residual(z: Array) -> Array:
        r = np.array(values(z))
        if len(capped):
            room = upper[top] - z[top]
            r[top] += np.hypot(room, r[top]) - room
        return r + (room := z - lower) - np.hypot(room, r)

    def jacobian(z: Array) -> Array:
        r, through, own = np.array(values(z)), np.ones(len(z)), np.zeros(len(z))
        if len(capped):
            norm = np.hypot(room := upper[top] - z[top], r[top]) + 1e-300
            through[top], own[top] = 1 + r[top] / norm, 1 - room / norm
            r[top] += norm - room
        norm = np.hypot(room := z - lower, r) + 1e-300
        by_value = 1 - r / norm
        diagonal = np.diag(1 - room / norm + by_value * own)
        return (by_value * through)[:, None] * np.array(slopes(z)) + diagonal

    return residual, jacobian


def _compiled(source: str) -> dict[str, Any]:
    made = dict(vars(math))
    exec(source, made)  # written by system_source from a shipped example's numbers
    return made


def scipy_root(callbacks: Callbacks, starts: Array) -> tuple[Array, float]:
    """The ends of MINPACK's hybrid method, SciPy's default, and the processor time it took."""
    ends, began = np.full(starts.shape, np.nan), time.process_time()
    for end, start in zip(ends, starts, strict=True):
        try:
            end[:] = root(callbacks[0], start, jac=callbacks[1]).x
        except (ArithmeticError, ValueError):
            continue
    return ends, time.process_time() - began


def _fischer_burmeister(system: KKTSystem) -> tuple[list[str], list[str]]:
    """Lines that turn each value rᵢ into its residual, and lines for its slopes tᵢ and oᵢ."""
    residual, chain = [], []
    for i, (low, high) in enumerate(zip(system.lower.tolist(), system.upper.tolist(), strict=True)):
        chain.append(f"t{i} = 1.0; o{i} = 0.0")
        if high < math.inf:
            norm = f"a = {high} - z{i}; h = hypot(a, r{i})"
            residual.append(f"{norm}; r{i} += h - a")
            chain.append(f"{norm} or 1.0; t{i} = 1 + r{i} / h; o{i} = 1 - a / h; r{i} += h - a")
        if low > -math.inf:
            norm = f"a = z{i} - {low}; h = hypot(a, r{i})"
            residual.append(f"{norm}; r{i} += a - h")
            chain.append(f"{norm} or 1.0; b = 1 - r{i} / h; t{i} *= b; o{i} = 1 - a / h + b * o{i}")
    return residual, chain


def _statements(function: VectorFunction) -> tuple[list[str], list[str]]:
    graph, lines = function.graph, []
    names: dict[int, str] = {}
    for number in graph.ancestors(function.nodes):
        op, args, data = graph.nodes[number]
        given = [names[arg] for arg in args]
        if op == "var" or (op == "sum" and not args):
            names[number] = f"z{data}" if op == "var" else str(float(data[0]))
            continue
        if op == "sum":
            text = str(float(data[0])) + _terms(data[1], given)
        elif op in ("mul", "div"):
            text = (" * " if op == "mul" else " / ").join(given)
        elif op == "step":
            text = f"1.0 if {given[0]} >= 0 else 0.0"
        else:
            text = f"pow({given[0]}, {float(data)})" if op == "pow" else f"{op}({', '.join(given)})"
        names[number] = f"v{number}"
        lines.append(f"v{number} = {text}")
    return lines, [names[node] for node in function.nodes]


def _terms(coefficients: Sequence[Any] | Array, names: Sequence[str]) -> str:
    return "".join(
        f" + {float(c)} * {name}" for c, name in zip(coefficients, names, strict=True) if c
    )


def _listed(items: Sequence[str]) -> str:
    return f"[{', '.join(items)}]"


def _function(name: str, lines: Sequence[str], results: Sequence[str]) -> str:
    return "\n    ".join([f"def {name}(z):", *lines, f"return {_listed(results)}\n"])
