"""Reads a matrix as a spreadsheet, MATLAB, NumPy or a Matrix Market file gives it."""

import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction

from vipcore import limits
from vipcore.builders.array_files import Arrays, is_array_file, read_arrays
from vipcore.builders.cells import Row, code_rows, table_rows, without_labels
from vipcore.builders.matrix_market import is_matrix_market, read_matrix_market
from vipcore.builders.numbers import MINUS_SIGNS, Matrix, exact, fault_in
from vipcore.builders.octave import is_octave_text, read_octave_text
from vipcore.decoding import decode
from vipcore.errors import InputError
from vipcore.formula.parse.statements import located

Text = bytes | str
Fits = Callable[[int, int], bool]  # whether so many rows and columns are right

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_FRACTION = re.compile(
    r"(\d *)?\\[dtns]?(?:ice)?frac *(?:\{([^{}]*)\}|(\d)) *(?:\{([^{}]*)\}|(\d))"
)
_LATEX_LAYOUT = re.compile(
    r"\\(?:begin|end)\{\w+\*?\}(?:\[[lcr]\]|\{[|lcr ]*\})?|\\(?:hline|(?:top|mid|bottom)rule)|\$"
    r"|\\(?:left|right)[][()]|(?<!\\)\\[][,;! ]|\\phantom\{[^{}]*\}|\\displaystyle"
    r"|(?<=\\\\)\[[\w.]+\]"
)


def plain_text(data: Text, name: str) -> str:
    """Decoded, with ordinary minus signs, and square brackets for braces."""
    with located(name):
        text = decode(data)
    # Normalising would turn 10² into 102, and 1½ into 11/2.
    text = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda power: "^" + power[0].translate(_RAISED), text)
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", "+", text)
    text = unicodedata.normalize("NFKC", text).translate(MINUS_SIGNS).replace("⁄", "/")
    if "\\begin{" in text or ("&" in text and "\\\\" in text):  # a LaTeX matrix or table
        return _without_latex(text, name)
    return text.translate(str.maketrans("{}", "[]"))


def _without_latex(text: str, name: str) -> str:
    """Rows of cells between tabs."""

    def fraction(found: re.Match[str]) -> str:
        whole = f"{found[1].strip()}+" if found[1] else ""  # a mixed number, which is refused
        return (
            f"{whole}{(found[2] or found[3] or '').strip()}/{(found[4] or found[5] or '').strip()}"
        )

    if matrix := re.fullmatch(
        r"(.*?)(\\begin\{\w*matrix.*\\end\{\w*matrix\*?\})(.*)", text, re.DOTALL
    ):
        # A factor before it or a power after it would be taken for a label or a note.
        before, after = (_LATEX_LAYOUT.sub("", side) for side in (matrix[1], matrix[3]))
        for side in (before.rpartition("=")[2].rpartition(":")[2].strip(), after.strip(" \n.,")):
            if side and not re.fullmatch(r"[^\W\d]{2}[\w\s.,]*|`+\w*", side):
                raise InputError(f"'{side[:30]}' beside the matrix is not understood.", name)
        text = "\n" * before.count("\n") + matrix[2]
    text = _FRACTION.sub(fraction, _LATEX_LAYOUT.sub("", text))
    text = re.sub(r"(?<=[-+]) +(?=\d)", "", text)
    return re.sub(r"\\\\[ \t]*\n?", "\n", text).replace("&", "\t")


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


def read_matrix(data: Text, name: str, variable: str = "", fits: Fits | None = None) -> Matrix:
    """Reads exact numbers from pasted text or from a file.

    Args:
        data: The text, or the file's bytes.
        name: What messages call the matrix.
        variable: Which array to take from a file of several, if not the one called `name`.
        fits: Which shapes are expected, if that is known. It tells pandas' header from a row.
    """
    if isinstance(data, bytes) and is_array_file(data):
        return chosen_matrix(named_matrices(data, name), name, variable or name)
    text = plain_text(data, name)
    is_latex_matrix = re.search(r"\\begin\{[pb]matrix", decode(data))
    if is_matrix_market(text):
        return read_matrix_market(text, name)
    if is_octave_text(text):
        with located(name):
            return chosen_matrix(read_octave_text(text), name, variable or name)
    text = re.sub(r"^[ \t]*[#%](?![A-Z/]+[!?0A]).*", "", text, flags=re.MULTILINE)
    is_code = re.match(r"\s*(?:[\w.]{1,30}\s*=\s*)?(?:[\w.]{1,30}\()?\s*\[", text)
    rows = code_rows(text, name) if is_code else table_rows(text, name)
    rows = [(line, [cell.strip() for cell in cells]) for line, cells in rows]
    # A table may have labels. In a matrix, a column of symbols is no column of names.
    is_bare = is_latex_matrix or (is_code and not re.search("[\"'][^\\W\\d]", text))
    rows = [row for row in rows if any(row[1])] if is_bare else without_labels(rows, name)
    if not is_code and _has_numbered_columns(text, rows, fits, name):
        rows = rows[1:]
    matrix = _numbers(rows, name)
    is_transposed = is_code and re.search(r"[\])](\.?'|\.T)[\s;]*$", text)
    return [list(column) for column in zip(*matrix, strict=True)] if is_transposed else matrix


def _has_numbered_columns(text: str, rows: list[Row], fits: Fits | None, name: str) -> bool:
    """Whether a first row 0,1,2 is the header that pandas writes for columns with no names."""
    numbers = [str(k) for k in range(len(rows[0][1]))] if len(rows) > 1 else []
    if not numbers or rows[0][1] != numbers:
        return False
    line = text.split("\n")[rows[0][0] - 1]
    if len(numbers) > 1 and not re.search("[,;\t]", line):
        return False
    cells = [cell for _, row in rows[1:] for cell in row]
    are_floats = all(re.search("[.,eE]", cell) for cell in cells)
    # Whatever writes 2.0 for an entry would have written 0.0 in the first row too.
    is_evident = are_floats and any(re.search("[.,]0$", cell) for cell in cells)
    is_as_exported = text.endswith("\n") and " " not in line
    if fits:
        is_likely = is_evident or (is_as_exported and (len(numbers) > 1 or are_floats))
        return is_likely and fits(len(rows) - 1, len(numbers))
    if (len(rows), len(numbers)) == (2, 2):
        return False
    if is_as_exported and len(numbers) > 1 and not is_evident:
        cause = "may be the numbers of the columns, as pandas writes them. If so, delete this line"
        raise InputError(
            f"{','.join(numbers)[:20]} {cause}; if not, write 0.0 for 0.", name, rows[0][0]
        )
    return is_evident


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
    matrix = read_matrix(data, name, fits=lambda *shape: sorted(shape) == [1, length])
    numbers = [number for row in matrix for number in row]
    if len(numbers) != length or 1 not in (len(matrix), len(matrix[0])):
        hint = " If its commas are decimal commas, write points." if len(matrix) == length else ""
        if len(matrix) == length + 1 and matrix[0] == [0]:
            hint = " If its first 0 is the header that pandas writes, delete that."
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
        cause = fault_in(cell) if cell else "is empty; write 0 for zero"
        raise InputError(f"Entry {column}{':' if cell else ''} {cause}.", name, line)
    return number
