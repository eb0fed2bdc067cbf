"""Reads a matrix as a spreadsheet, MATLAB or NumPy gives it."""

import csv
import re
import unicodedata
from fractions import Fraction

from vipcore import limits
from vipcore.decoding import decode
from vipcore.errors import InputError
from vipcore.formula.statements import located

Matrix = list[list[Fraction]]
_Row = tuple[int, list[str]]  # its line, and its cells

_DECIMAL = r"[-+]?(?:[0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][-+]?0?[0-9]{1,2})?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:/({_DECIMAL}))?")
_NOT_A_LABEL = re.compile(
    r"[-+(.,$€£]*[0-9]|[-+]?(nan|inf|n/?a|null|none)$|#|\.\.\.|-$", re.IGNORECASE
)


def read_matrix(data: bytes | str, name: str) -> Matrix:
    with located(name):
        text = unicodedata.normalize("NFKC", decode(data)).translate(
            dict.fromkeys(map(ord, "−–"), "-")
        )
    text = re.sub(r"^[ \t]*[#%](?![A-Z/]+[!?0A]).*", "", text, flags=re.MULTILINE)
    is_code = re.match(r"\s*(?:[\w.]{1,30}\s*=\s*)?(?:[\w.]{1,30}\()?\s*\[", text)
    rows = _code_rows(text, name) if is_code else _table_rows(text, name)
    rows = _without_labels([(line, [cell.strip() for cell in cells]) for line, cells in rows], name)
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
    is_transposed = is_code and re.search(r"[\])](\.?'|\.T)[\s;]*$", text)
    return [list(column) for column in zip(*matrix, strict=True)] if is_transposed else matrix


def read_vector(data: bytes | str, name: str, length: int) -> list[Fraction]:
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


def _code_rows(text: str, name: str) -> list[_Row]:
    start, end = text.index("["), text.rfind("]")
    if text.count("[") != text.count("]"):
        raise InputError("Its square brackets do not match.", name)
    if not re.fullmatch(r"(,\s*dtype=[\w.]+)?\s*\)?(\.?'|\.T)?[\s;]*", text[end + 1 :].strip()):
        raise InputError(
            f"'{text[end + 1 :].strip()[:30]}' after the matrix is not understood.", name
        )
    body = text[start + 1 : end]
    # NumPy's rows are bracketed and may wrap; MATLAB's end at a semicolon or with the line.
    pattern = r"\[([^\[\]]*)\]" if "[" in body else r"([^;\n]+)"
    rows, line, counted = [], 1 + text.count("\n", 0, start), 0
    for row in re.finditer(pattern, re.sub(r"\.\.\. *\n", lambda gap: " " * len(gap[0]), body)):
        line, counted = line + body.count("\n", counted, row.start()), row.start()
        rows.append((line, _spaced(row[1])))
    return rows


def _spaced(row: str) -> list[str]:
    """Cells between spaces or commas. In '1,5 2,5' the commas are decimal commas."""
    row = row.strip(" \t\n,")
    has_both = re.search(r"\d,\d", row) and re.search(r"\d\s+[-+\d]", row)
    return row.split() if has_both else re.split(r"\s*,\s*|\s+", row)


def _table_rows(text: str, name: str) -> list[_Row]:
    lines = [(i, line) for i, line in enumerate(text.split("\n"), 1) if line.strip()]
    declared = (
        re.fullmatch(r'"?sep=([,;|\t])"?[,; ]*', lines[0][1], re.IGNORECASE) if lines else None
    )
    lines = lines[1:] if declared else lines
    numeric = "\n".join(line for _, line in lines if not re.search(r"[^\W\deE]", line)) or text
    if len(lines) == 1 and ";" in numeric and not declared:
        if found := re.search(r"\d+,\d+", numeric):
            raise InputError(
                f"'{found[0][:20]}' is ambiguous. Write decimals with a point, or put [ ] around "
                "a MATLAB matrix.",
                name,
            )
        return [(lines[0][0], _spaced(row)) for row in numeric.split(";")]
    inner = "\n".join(line.strip().rstrip(";") for line in numeric.split("\n"))
    delimiter = declared[1] if declared else next((d for d in "\t;|" if d in inner), None)
    if delimiter is None and "," in inner and not re.search(r"\d +[-+\d]", inner):
        delimiter = ","
    if delimiter is None:
        return [(i, [cell.strip('"') for cell in _spaced(line.rstrip("; "))]) for i, line in lines]
    try:
        return [
            (
                i,
                next(
                    csv.reader([line.rstrip("; ")], delimiter=delimiter, skipinitialspace=True), []
                ),
            )
            for i, line in lines
        ]
    except csv.Error:
        raise InputError("A cell is far too long for a number.", name) from None


def _is_label(cell: str) -> bool:
    return not _NOT_A_LABEL.match(cell.lstrip("'"))


def _without_labels(rows: list[_Row], name: str) -> list[_Row]:
    """Drops empty rows and columns, titles and headers above, and a column of names on the left."""
    rows = [(line, cells) for line, cells in rows if any(cells)]
    first = next(
        (i for i, (_, cells) in enumerate(rows) if not _is_heading(cells, rows[-1][1])), len(rows)
    )
    rows = rows[first:]
    for _, cells in rows:
        while not cells[-1]:
            cells.pop()
    margin = min((next(i for i, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    rows = [(line, cells[margin:]) for line, cells in rows]
    if rows and re.fullmatch(r"(grand )?(totals?|sum):?", rows[-1][1][0], re.IGNORECASE):
        raise InputError("The last row is a total. Leave it out.", name, rows[-1][0])
    # A data frame numbers its columns in a first row whose corner is empty, and its rows too.
    is_frame = len(rows) > 1 and rows[0][1] == ["", *map(str, range(len(rows[0][1]) - 1))]
    if is_frame or (
        rows and all(len(cells) > 1 and cells[0] and _is_label(cells[0]) for _, cells in rows)
    ):
        rows = [(line, cells[1:]) for line, cells in rows[is_frame:] if len(cells) > 1]
    return rows


def _is_heading(cells: list[str], last: list[str]) -> bool:
    """A row of words, or a title with a number in it that is not shaped like the last row."""
    are_words = [_is_label(cell) for cell in cells if cell]
    is_title = are_words[0] and sum(are_words) >= 2 and len(are_words) != sum(map(bool, last))
    return all(are_words) or is_title


def _has_decimal_commas(rows: list[_Row], name: str) -> bool:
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
    found = _NUMBER.fullmatch((cell.replace(",", ".") if decimal_comma else cell).lstrip("'"))
    if not found or (found[2] and not Fraction(found[2])):
        cause = f"'{cell[:30]}' is not a number" if cell else "is empty; write 0 for zero"
        raise InputError(f"Entry {column}{':' if cell else ''} {cause}.", name, line)
    return Fraction(found[1]) / Fraction(found[2] or 1)
