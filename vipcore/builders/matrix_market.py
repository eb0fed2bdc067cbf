"""Reads the Matrix Market exchange format.

SciPy's reader is not used: it rounds to floating point, and drops what follows a number on its
line, so that 1,5 would be read as 1.
"""

from fractions import Fraction

from vipcore import limits, wording
from vipcore.builders.numbers import Matrix, exact, fault_in
from vipcore.errors import InputError

_MIRROR = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_Line = tuple[int, list[str]]


def is_matrix_market(text: str) -> bool:
    """The heading counts wherever it stands: read as a table, the file would give its indices."""
    return "%matrixmarket" in text.lower()


def read_matrix_market(text: str, name: str) -> Matrix:
    lines = [(i, line.split()) for i, line in enumerate(text.split("\n"), 1) if line.strip()]
    lines = lines[
        next(k for k, (_, words) in enumerate(lines) if is_matrix_market(" ".join(words))) :
    ]
    match [word.lower() for word in lines[0][1][1:]]:
        case ["matrix", "array" | "coordinate" as layout, field, symmetry] if symmetry in _MIRROR:
            mirror = _MIRROR[symmetry]
        case _:
            cause = "Expected a heading such as %%MatrixMarket matrix coordinate real general."
            raise InputError(cause, name, lines[0][0])
    if field not in ("real", "double", "integer", "unsigned-integer", "pattern"):
        raise InputError(f"The entries must be real, not {field[:20]}.", name, lines[0][0])
    lines = [(i, words) for i, words in lines if not words[0].startswith("%")]
    if not lines:
        raise InputError("There are no numbers in it.", name)
    head, *entries = lines
    sizes = _numbers(head, 3 if layout == "coordinate" else 2, name)
    rows, columns = (_index(size, limits.CONSTRAINTS, name, head[0]) + 1 for size in sizes[:2])
    if mirror and rows != columns:
        raise InputError(f"A {symmetry} matrix is square, not {rows} × {columns}.", name, head[0])
    # An array goes column by column, and leaves out what the symmetry gives.
    skip = {0: -columns, 1: 0, -1: 1}[mirror]
    places = [(i, j) for j in range(columns) for i in range(rows) if i >= j + skip]
    expected = sizes[2] if layout == "coordinate" else len(places)
    if len(entries) != expected:
        cause = f"This line calls for {expected} entries, but there are {len(entries)}."
        raise InputError(cause, name, head[0])
    matrix, given = [[Fraction(0)] * columns for _ in range(rows)], set()
    for k, entry in enumerate(entries):
        if layout == "array":
            (i, j), (value,) = places[k], _numbers(entry, 1, name)
        else:
            row, column, value, *_ = *_numbers(entry, 3 - (field == "pattern"), name), Fraction(1)
            i, j = _index(row, rows, name, entry[0]), _index(column, columns, name, entry[0])
        if mirror and i != j and (j, i) in given:
            cause = f"A {symmetry} matrix lists one triangle only, but this entry is in both."
            raise InputError(cause, name, entry[0])
        given.add((i, j))
        matrix[i][j] += value  # a repeated entry adds up, as in an assembled sparse matrix
        if mirror and i != j:
            matrix[j][i] += mirror * value
    return matrix


def _numbers(line: _Line, count: int, name: str) -> list[Fraction]:
    if len(line[1]) != count:
        raise InputError(f"This line must hold {wording.count(count, 'number')}.", name, line[0])
    numbers = []
    for word in line[1]:
        if (number := exact(word.lower().replace("d", "e"))) is None:  # Fortran writes 1.0D+00
            raise InputError(f"{fault_in(word)}.", name, line[0])
        numbers.append(number)
    return numbers


def _index(number: Fraction, most: int, name: str, line: int) -> int:
    if number.denominator != 1 or not 1 <= number <= most:
        raise InputError(f"{float(number):g} must be a whole number from 1 to {most}.", name, line)
    return int(number) - 1
