"""Reads a matrix as a spreadsheet, MATLAB, NumPy or a Matrix Market file gives it."""

import re
import unicodedata
from fractions import Fraction

from vipcore import limits
from vipcore.builders.array_files import Arrays, is_array_file, read_arrays
from vipcore.builders.cells import Row, code_rows, table_rows, without_labels
from vipcore.builders.matrix_market import is_matrix_market, read_matrix_market
from vipcore.builders.numbers import MINUS_SIGNS, Matrix, exact
from vipcore.decoding import decode
from vipcore.errors import InputError
from vipcore.formula.parse.statements import located

Text = bytes | str


def plain_text(data: Text, name: str) -> str:
    """Decoded, with ordinary minus signs, and square brackets for braces."""
    with located(name):
        text = unicodedata.normalize("NFKC", decode(data)).translate(MINUS_SIGNS)
    if "&" in text and "\\\\" in text:  # a LaTeX matrix or table
        text = re.sub(r"\\(?:begin|end)\{\w+\}(?:\{[|lcr ]*\})?|\\hline|\$", "", text)
        return re.sub(r"\\\\[ \t]*\n?", "\n", text).replace("&", "\t")
    return text.translate(str.maketrans("{}", "[]"))


def named_matrices(data: bytes, name: str) -> Arrays:
    """The arrays of a .mat, .npz or .npy file."""
    try:
        return read_arrays(data, limits.CONSTRAINTS)
    except ValueError as error:
        raise InputError(str(error), name) from None


def chosen_matrix(arrays: Arrays, name: str, variable: str) -> Matrix:
    """The array called `variable`, or the only one."""
    alike = [key for key in arrays if key.lower() == variable.lower()]
    keys = [variable] if variable in arrays else alike or list(arrays)
    if len(keys) != 1:
        held = ", ".join(key[:30] for key in list(arrays)[:10]) or "nothing"
        raise InputError(f"The file has no array called {variable}. It holds {held}.", name)
    if isinstance(rows := arrays[keys[0]], str):
        raise InputError(f"The array '{keys[0][:30]}' cannot be used. {rows}", name)
    return _numbers(list(enumerate(rows, 1)), name)


def read_matrix(data: Text, name: str, variable: str = "") -> Matrix:
    """Reads exact numbers from pasted text or from a file.

    Args:
        data: The text, or the file's bytes.
        name: What messages call the matrix.
        variable: Which array to take from a file of several, if not the one called `name`.
    """
    if isinstance(data, bytes) and is_array_file(data):
        return chosen_matrix(named_matrices(data, name), name, variable or name)
    text = plain_text(data, name)
    if is_matrix_market(text):
        return read_matrix_market(text, name)
    text = re.sub(r"^[ \t]*[#%](?![A-Z/]+[!?0A]).*", "", text, flags=re.MULTILINE)
    is_code = re.match(r"\s*(?:[\w.]{1,30}\s*=\s*)?(?:[\w.]{1,30}\()?\s*\[", text)
    rows = code_rows(text, name) if is_code else table_rows(text, name)
    rows = without_labels([(line, [cell.strip() for cell in cells]) for line, cells in rows], name)
    matrix = _numbers(rows, name)
    is_transposed = is_code and re.search(r"[\])](\.?'|\.T)[\s;]*$", text)
    return [list(column) for column in zip(*matrix, strict=True)] if is_transposed else matrix


def _numbers(rows: list[Row], name: str) -> Matrix:
    if not rows:
        raise InputError("There are no numbers in it.", name)
    if len(rows) > limits.CONSTRAINTS or len(rows[0][1]) > limits.CONSTRAINTS:
        raise InputError(f"It has more than {limits.CONSTRAINTS} rows or columns.", name)
    comma = _has_decimal_commas(rows, name)
    matrix = [
        [_number(cell, comma, name, line, i) for i, cell in enumerate(cells, 1)]
        for line, cells in rows
    ]
    for (line, _), row in zip(rows, matrix, strict=True):
        if len(row) != len(matrix[0]):
            raise InputError(
                f"This row has {len(row)} numbers, and the first has {len(matrix[0])}.", name, line
            )
    return matrix


def read_vector(data: Text, name: str, length: int) -> list[Fraction]:
    """A row or a column."""
    matrix = read_matrix(data, name)
    numbers = [number for row in matrix for number in row]
    if len(numbers) != length or 1 not in (len(matrix), len(matrix[0])):
        hint = " If its commas are decimal commas, write points." if len(matrix) == length else ""
        shape = f"{len(matrix)} × {len(matrix[0])}"
        raise InputError(
            f"It must be a row or a column of {length}, but it is {shape}.{hint}", name
        )
    return numbers


def _has_decimal_commas(rows: list[Row], name: str) -> bool:
    with_comma = [(line, cell) for line, cells in rows for cell in cells if "," in cell]
    grouped = [
        (line, cell) for line, cell in with_comma if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell)
    ]
    points = any("." in cell and "," not in cell for _, cells in rows for cell in cells)
    if with_comma and (points or len(grouped) == len(with_comma)):
        line, cell = with_comma[0]
        cause = (
            f"'{cell[:30]}' is ambiguous. Write decimals with a point, and no thousands separator."
        )
        raise InputError(cause, name, line)
    return bool(with_comma)


def _number(cell: str, decimal_comma: bool, name: str, line: int, column: int) -> Fraction:
    number = exact((cell.replace(",", ".") if decimal_comma else cell).lstrip("'"))
    if number is None:
        cause = f"'{cell[:30]}' is not a number" if cell else "is empty; write 0 for zero"
        raise InputError(f"Entry {column}{':' if cell else ''} {cause}.", name, line)
    return number
