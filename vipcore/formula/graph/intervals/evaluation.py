"""Runs a program's stages on intervals in place of numbers."""

from fractions import Fraction
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from vipcore.arrays import Array
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.graph.interval_arithmetic import EPSILON, Partial, around
from vipcore.formula.graph.program import Program, Stage
from vipcore.formula.graph.sparse_rows import SparseRows

_REGISTER_BUDGET = 400_000  # intervals held at once; longer batches go in pieces


class Enclosure(NamedTuple):
    """Bounds over the part of each box where a formula is defined. They are never NaN."""

    lower: Array  # (m, outputs)
    upper: Array
    defined: Array  # (m,) proved: every output is defined on the whole box
    nowhere: Array  # (m,) proved: at no point of the box are all outputs defined


def enclose(function: VectorFunction, low: Array, high: Array) -> Enclosure:
    """Encloses the function, with its constants as typed, on boxes (m, n) that may be unbounded.

    For `function.derivative` the bounds hold the generalised Jacobian, row by row. They bound the
    function's slopes on a box where both the function and the derivative are `defined`.
    """
    program = function.program
    piece = max(16, _REGISTER_BUDGET // program.size)
    if len(low) > piece:
        starts = range(0, len(low), piece)
        parts = [enclose(function, low[i : i + piece], high[i : i + piece]) for i in starts]
        return Enclosure(*(np.concatenate(part) for part in zip(*parts, strict=True)))
    registers, defined, nowhere = run_program(program, low, high)
    lower, upper = registers.take(program.outputs, 1)
    return Enclosure(lower.T, upper.T, defined, nowhere)


def run_program(program: Program, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """All registers (2, size, m), and the flags `defined` and `nowhere`."""
    if (sums := _SUMS.get(program)) is None:
        sums = _SUMS[program] = [
            _Sums(program, stage) if stage.op == "sum" else None for stage in program.stages
        ]
    count = len(low)
    registers = np.empty((2, program.size, count))
    registers[:, 0] = 1.0
    registers[0, 1 : 1 + program.inputs], registers[1, 1 : 1 + program.inputs] = low.T, high.T
    defined, nowhere = np.ones(count, dtype=bool), np.zeros(count, dtype=bool)
    with np.errstate(all="ignore"):
        for stage, summation in zip(program.stages, sums, strict=True):
            result = summation(registers) if summation else _run_stage(stage, registers)
            if isinstance(result, Partial):
                defined &= result.everywhere.all(axis=0)
                nowhere |= result.nowhere.any(axis=0)
                result = result.bounds
            registers[:, stage.target] = result
    return registers, defined & ~nowhere, nowhere


def _run_stage(stage: Stage, registers: Array) -> Array | Partial:
    assert stage.operation is not None
    args = [registers.take(indices, axis=1) for indices in stage.args]
    return stage.operation.interval(*args, *stage.constants)


class _Sums:
    """A stage of sums as one product, with the error bound of a dot product (Higham, 2002)."""

    def __init__(self, program: Program, stage: Stage) -> None:
        assert stage.matrix is not None
        count, matrix = len(stage.nodes), stage.matrix
        used = matrix.entries != 0
        entries, terms = matrix.entries[used], np.add.reduceat(used, matrix.starts[:-1], dtype=int)
        self.columns = np.unique(matrix.columns[used])
        width, places = len(self.columns), self.columns.searchsorted(matrix.columns[used])
        # Lower ends, and then negated upper ends: each row is a lower bound with weights >= 0.
        self.weights = SparseRows(
            np.abs(np.concatenate([entries, entries])),
            np.concatenate([places + width * (entries < 0), places + width * (entries > 0)]),
            np.concatenate([[0], terms, terms]).cumsum(),
            2 * width,
        )
        plain = np.array([_has_exact_terms(*program.graph.nodes[i].data) for i in stage.nodes])
        # One addition of exact terms errs only relative to its result, so 1 - x is 0 at x = 1.
        self.of_terms = np.where(plain & (terms <= 2), 0, terms + 3)[:, None] * EPSILON
        self.of_result = (plain & (terms == 2))[:, None] * EPSILON
        self.least = 1e-285 / min(1.0, np.abs(entries).min(initial=1.0))  # covers underflow
        self.count = count

    def __call__(self, registers: Array) -> Array:
        terms, shape = registers.take(self.columns, axis=1), (2, self.count, registers.shape[2])
        np.negative(terms[1], out=terms[1])
        terms = terms.reshape(self.weights.width, shape[2])
        sizes = (self.weights @ (np.abs(terms) + self.least * (terms != 0))).reshape(shape)
        sums = (self.weights @ terms).reshape(shape)
        sums -= self.of_terms * sizes + self.of_result * np.abs(sums)
        ends = np.fmax(sums, -np.inf)
        np.subtract(0.0, ends[1], out=ends[1])
        return ends


def _has_exact_terms(offset: Fraction, coefficients: tuple[Fraction, ...]) -> bool:
    return all(c in (1, -1, 0) for c in coefficients) and len(set(around(offset))) == 1


_SUMS: WeakKeyDictionary[Program, list[_Sums | None]] = WeakKeyDictionary()
