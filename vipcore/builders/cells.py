"""Splits a table, or a matrix written as code, into the cells that should hold numbers."""

import csv
import re

from vipcore.errors import InputError
from vipcore.formula.graph.operations import FUNCTIONS

Row = tuple[int, list[str]]  # its line, and its cells

_NOT_A_LABEL = re.compile(
    r"[-+(.,$€£]*[0-9]|[-+]?(nan|inf|n/?a|null|none)$|#|\.\.\.|-$"
    # A formula for a number, such as sqrt(2) or pi/4.
    r"|[-+=]?(√|∞|\\(sqrt|[dt]?frac|infty|[cvdl]dots)|(\\?pi|π|e) ?[/*^] ?[-{(\[]*\d)|[-+](\\?pi|π)"
    rf"|[-+=]?\\?(np\.|math\.)?({'|'.join(FUNCTIONS)}) ?[({{\[](-?[\d.]|\\?pi|π)",
    re.IGNORECASE,
)
_QUOTED = re.compile(r'(?:^|(?<=[,;|\t ]))"(?:[^"]|""){0,5000}+"(?=$|[,;|\t ])', re.MULTILINE)
_FLAT = str.maketrans("\t\n", " \0")  # decoded text holds no null, so it can mark a line break


def code_rows(text: str, name: str) -> list[Row]:
    """The rows of a matrix in brackets, as MATLAB and NumPy write it."""
    if re.fullmatch(r"(\s*\[[^\[\]]*\][ \t,;]*){2,}\s*", text):  # rows, with nothing around them
        text = f"[{text}]"
    start, end = text.index("["), text.rfind("]")
    if text.count("[") != text.count("]"):
        raise InputError("Its brackets do not match.", name)
    if not re.fullmatch(r"(,\s*dtype=[\w.]+)?\s*\)?(\.?'|\.T)?[\s;]*", text[end + 1 :].strip()):
        raise InputError(
            f"'{text[end + 1 :].strip()[:30]}' after the matrix is not understood.", name
        )
    body = text[start + 1 : end]
    if re.search(r"\[\s*\[", body):
        raise InputError("Its brackets are three deep, and a matrix has two levels.", name)
    if "[" in body and (stray := re.search(r"[^\s,;]+", re.sub(r"\[[^\[\]]*\]", " ", body))):
        raise InputError(f"'{stray[0][:30]}' stands outside the brackets of the rows.", name)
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


def _with_flat_notes(text: str) -> str:
    """Turns tabs and line breaks in quoted cells into spaces, and keeps the line numbers."""
    lines: list[str] = []
    for line in _QUOTED.sub(lambda cell: cell[0].translate(_FLAT), text).split("\n"):
        lines += [line.replace("\0", " "), *[""] * line.count("\0")]
    return "\n".join(lines)


def table_rows(text: str, name: str) -> list[Row]:
    """The rows of a CSV file or of pasted cells. The delimiter is found from the numbers."""
    text = _with_flat_notes(text)
    lines = [(i, line) for i, line in enumerate(text.split("\n"), 1) if line.strip()]
    declared = (
        re.fullmatch(r'"?sep=([,;|\t])"?[,; ]*', lines[0][1], re.IGNORECASE) if lines else None
    )
    lines = lines[1:] if declared else lines
    numeric = "\n".join(line for _, line in lines if not re.search(r"[^\W\deE]", line))
    # Where every line has a name or a note, the punctuation within those is no delimiter.
    numeric = numeric or re.sub(r'"[^"\n]*"', '""', text)
    # A tab that stands beside no number belongs to a note.
    if not re.search(r"\d[ \"]*\t|\t[ \"]*[-+.\d]", numeric):
        numeric = numeric.replace("\t", " ")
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


def without_labels(rows: list[Row], name: str) -> list[Row]:
    """Drops empty rows and columns, headers above, names on the left and notes on the right."""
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
    return _without_notes(rows)


def _without_notes(rows: list[Row]) -> list[Row]:
    """Words count as notes only if they follow the same count of numbers in every row."""
    ends = [next((i for i, c in enumerate(cells) if _is_note(c)), len(cells)) for _, cells in rows]
    # In a column of notes, one may begin with a number, as '26 °C' does.
    column = min(
        (end for (_, cells), end in zip(rows, ends, strict=True) if cells[end:]), default=0
    )
    ends = [
        column if column and re.search(r"[^\W\deE]", "".join(cells[column:][:1])) else end
        for (_, cells), end in zip(rows, ends, strict=True)
    ]
    kept = [(line, cells[:end]) for (line, cells), end in zip(rows, ends, strict=True)]
    for _, cells in kept:
        while cells and not cells[-1]:
            cells.pop()
    tails = [cells[end:] for (_, cells), end in zip(rows, ends, strict=True)]
    numbers_follow = all(len(tail) > 1 and not _is_label(tail[-1]) for tail in tails)
    is_even = len({len(cells) for _, cells in kept}) == 1 and kept[0][1]
    return kept if is_even and not numbers_follow else rows


def _is_note(cell: str) -> bool:
    """A single letter or a formula is more likely an entry that is no number."""
    is_ordinal = re.match(r"\d+(st|nd|rd|th) ", cell)
    is_formula = re.fullmatch(r"[-+=]?\w*\(.*\)|[-+]?pi|[-+=]\S*", cell)
    return bool(
        (_is_label(cell) or is_ordinal) and re.search(r"[^\W\d]{2}", cell) and not is_formula
    )


def _is_heading(cells: list[str], last: list[str]) -> bool:
    """A row of words, or a title with a number in it that is not shaped like the last row."""
    are_words = [_is_label(cell) for cell in cells if cell]
    is_title = are_words[0] and sum(are_words) >= 2 and len(are_words) != sum(map(bool, last))
    return all(are_words) or is_title
