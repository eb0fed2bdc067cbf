"""Reads a network's links or demands: lines 'from, to, formula', typed or from a spreadsheet."""

import csv
import io
import re
import unicodedata
from typing import NamedTuple

from vipcore import limits
from vipcore.decoding import decode
from vipcore.errors import InputError
from vipcore.formula.parse.lines import located

_HEADINGS = (
    r"from|origin|source|tail|start|init",
    r"to|destination|dest|target|sink|head|end|term",
    r"cost|(travel )?time|delay|latency|amount|demand|trips|volume|flow",
)
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\d.,])|\d[.,]\d+[.,]\d|\d[ ']\d{3}(?!\d)")
_CALL, _COMMA = re.compile(r"[^\W\d]\w{1,9} ?[(\[]"), re.compile(r"(?<=\d),(?=\d)")
_AMBIGUOUS = "'{}' is ambiguous. Write decimals with a point, and no thousands separator."


class Row(NamedTuple):
    line: int
    tail: str
    head: str
    formula: str


def table_text(data: str | bytes, section: str) -> str:
    """The text of a typed table or of a file."""
    if not isinstance(data, str | bytes):
        raise InputError("This must be text, or the bytes of a file.", section)
    if data[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        raise InputError("This is a workbook. Paste its cells, or save it as CSV.", section)
    with located(section):
        text = decode(data)
    if len(text) > limits.TEXT_BYTES:
        raise InputError(f"It is longer than {limits.TEXT_BYTES // 1000} kB.", section)
    return text


def read_rows(data: str | bytes, section: str, third: str) -> list[Row]:
    """The rows of a table. A header may name its columns, which can then be many, in any order.

    Args:
        data: The text, or a file's bytes.
        section: What messages call the table.
        third: What they call its third column.
    """
    text = table_text(data, section)
    # The delimiter is the one that gives the most rows of three cells or more.
    tables = {delimiter: _cells(text, delimiter, section) for delimiter in "\t;|,"}
    delimiter = max(tables, key=lambda d: sum(sum(map(bool, row)) > 2 for _, row in tables[d]))
    rows, header = tables[delimiter], None
    for place, (_, cells) in enumerate(rows):
        if columns := _columns(cells):
            if lost := next((line for line, row in rows[:place] if _is_data(row)), None):
                raise InputError("This row stands above the header.", section, lost)
            rows, header = [row for row in rows[place + 1 :] if row[1] != cells], cells
            break
    margin = min((next(i for i, cell in enumerate(row) if cell) for _, row in rows), default=0)
    found = []
    for line, cells in rows:
        with located(section, line):
            cells = _rejoined(cells, delimiter)
            if header and not any(cells[len(header) :]):
                cells = [cells[i] if i < len(cells) else "" for i in columns or ()]
            elif not header:
                cells = cells[margin:]
            found.append(_row(line, cells, third, is_too_long=bool(header) and len(cells) > 3))
    if not found:
        raise InputError(f"Write a line 'from, to, {third}' for each.", section)
    return _with_decimal_points(found, section)


def _cells(text: str, delimiter: str, section: str) -> list[tuple[int, list[str]]]:
    """The numbered rows that hold something, without comments and empty cells at their ends."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for written in reader:
            cells = [unicodedata.normalize("NFC", " ".join(cell.split())) for cell in written]
            remarks = (i for i, cell in enumerate(cells) if re.search(r"(^|\s)#(\s|$)", cell))
            if (remark := next(remarks, None)) is not None:
                cells[remark:] = [re.split(r"(?:^|\s)#(?:\s|$)", cells[remark])[0]]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not re.fullmatch(r"sep=.?", "".join(cells), re.IGNORECASE):
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError("A cell is far too long. Is a quote left open?", section, line) from None
    return rows


def _columns(cells: list[str]) -> list[int] | None:
    """Where the three columns are, if this row is a header."""
    words = [re.sub(r"[\W_]+", " ", cell).strip().lower() for cell in cells]
    places = [
        [i for i, word in enumerate(words) if re.match(rf"({heading})(s|node)?\b", word)]
        for heading in _HEADINGS
    ]
    # A link from 'start' to 'end' that costs 'flow[2]' or 'delay + f' is no header.
    values = [i for i in places[2] if not re.search(r"[-+*^]|\[\d", cells[i])]
    return [places[0][0], places[1][0], values[0]] if all(places) and values else None


def _is_data(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > 2 and bool(re.search(r"\d|\bf\b", cells[-1]))


def _rejoined(cells: list[str], delimiter: str) -> list[str]:
    """With max(f, 1) in one cell again."""
    joined: list[str] = []
    for cell in cells:
        is_open = joined[2:] and len(re.findall(r"[(\[]", joined[-1])) > len(
            re.findall(r"[)\]]", joined[-1])
        )
        joined[len(joined) - bool(is_open) :] = [
            f"{joined[-1]}{delimiter} {cell}" if is_open else cell
        ]
    return joined


def _row(line: int, cells: list[str], third: str, is_too_long: bool) -> Row:
    if len(cells) > 3 or is_too_long:
        raise InputError(
            f"It has more cells than from, to and {third}. Write decimals with a point, and name "
            "any further columns in a header."
        )
    if len(cells) < 3:
        raise InputError(f"Write from, to and {third}, with commas between them.")
    if not all(cells):
        empty = ("from", "to", third)[cells.index("")]
        raise InputError(f"Its cell '{empty}' is empty. Leave out rows of units or totals.")
    tail, head, formula = (cell.removeprefix("'") for cell in cells)
    if not (tail and head) or max(len(tail), len(head)) > limits.NAME_LENGTH:
        raise InputError(f"A node's name has from 1 to {limits.NAME_LENGTH} characters.")
    if tail == head:
        raise InputError(f"It leads from '{tail}' to itself.")
    if grouped := _GROUPED.search(formula):
        raise InputError(_AMBIGUOUS.format(grouped[0]))
    return Row(line, tail, head, formula.removeprefix("="))


def _with_decimal_points(rows: list[Row], section: str) -> list[Row]:
    """Beside decimal commas, the point of 1.200 may be a thousands separator."""
    # In a formula with a function, a comma may part the arguments.
    changed = [
        row if _CALL.search(row.formula) else row._replace(formula=_COMMA.sub(".", row.formula))
        for row in rows
    ]
    for row in rows if changed != rows else ():
        if grouped := re.search(r"(?<![\d.])[1-9]\d{0,2}\.\d{3}(?!\d)", row.formula):
            raise InputError(_AMBIGUOUS.format(grouped[0]), section, row.line)
    return changed
